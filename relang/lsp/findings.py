"""What checking and evaluating an open file shows."""

from functools import cached_property

from relang import api
from relang.diagnostics import Diagnostic, Span
from relang.lsp.documents import Document, Documents
from relang.semantics.checker import check
from relang.semantics.model import CheckedModel
from relang.syntax import tree


class Findings:
    def __init__(self, documents: Documents, document: Document) -> None:
        self._documents = documents
        self._document = document

    @cached_property
    def model(self) -> CheckedModel:
        return check(self._document.source, self._document.path, self._documents.read)

    def diagnostics(self) -> list[tuple[Span, Diagnostic]]:
        """Each with the place in this file at which to show it."""
        return [(self._place(diagnostic), diagnostic) for diagnostic in self._diagnosed]

    @cached_property
    def _diagnosed(self) -> tuple[Diagnostic, ...]:
        if self._document.library_name:
            # One file of a library module is no model: it lacks the names of the others.
            return tuple(self._document.file.diagnostics)
        try:
            return api.diagnose(self.model)
        except Exception as fault:
            # Otherwise the editor would go on showing the findings of an older text.
            message = f"a fault in relang itself, not in your input: {fault!r}"
            return (Diagnostic("error", message, hint="please report it with the model"),)

    def _place(self, diagnostic: Diagnostic) -> Span:
        """A fault in another file is shown at the `use` that leads there."""
        source, span = self._document.source, diagnostic.span
        if span is None or span.source is source:
            return span or Span(source, 0, 0)
        uses = [d for d in self._document.file.declarations if isinstance(d, tree.Use)]
        for use in uses:
            used = self._documents.used(use, self._document.module)
            names = used.names.values() if used else ()
            if any(each.span.source.text == span.source.text for each in names):
                return use.span
        files = [use for use in uses if isinstance(use.target, tree.Text)]
        return files[0].span if files else Span(source, 0, 0)
