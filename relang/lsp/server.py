"""The Language Server Protocol, over the plain functions of this package."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from relang.diagnostics import Diagnostic, RelangError, Source, Span
from relang.lsp.completion import suggestions
from relang.lsp.cursor import Cursor, cursor_at
from relang.lsp.documents import Document, Documents, path_of
from relang.lsp.findings import Findings
from relang.lsp.hover import hover_text
from relang.lsp.symbols import Symbols
from relang.syntax.formatter import format_source
from relang.version import VERSION

_PAUSE_IN_TYPING = 0.15
_MOST_DIAGNOSTICS = 1000
_STACK_BYTES = 64 * 2**20
_SEVERITIES = {
    "error": lsp.DiagnosticSeverity.Error,
    "warning": lsp.DiagnosticSeverity.Warning,
    "note": lsp.DiagnosticSeverity.Hint,
}

Result = TypeVar("Result")


class Server(LanguageServer):
    """Models are evaluated on one worker thread, so that a slow one does not hold up typing."""

    def __init__(self) -> None:
        super().__init__("relang", VERSION, text_document_sync_kind=lsp.TextDocumentSyncKind.Full)
        self.documents = Documents()
        self._findings: dict[Document, Findings] = {}
        self._worker = ThreadPoolExecutor(1)
        self._publishing: asyncio.Task[None] | None = None

    def edit(self, uri: str, text: str) -> None:
        path = to_fs_path(uri) if uri.startswith("file:") else None
        self.documents[uri] = Document(Path(path) if path else None, text)
        self.refresh(uri)

    def refresh(self, first: str) -> None:
        """Checks every open file again, since any may use the one that changed."""
        self._findings.clear()
        if self._publishing:
            self._publishing.cancel()
        self._publishing = asyncio.get_running_loop().create_task(self._publish(first))

    def findings(self, document: Document) -> Findings:
        return self._findings.setdefault(document, Findings(self.documents, document))

    async def on_worker(self, work: Callable[[], Result]) -> Result:
        return await asyncio.get_running_loop().run_in_executor(self._worker, work)

    def look(self, uri: str, position: lsp.Position) -> tuple[Cursor, Symbols]:
        document = self.documents[uri]
        cursor = cursor_at(document, self._offset(document.source, position))
        return cursor, Symbols(self.documents, document, cursor)

    def range(self, span: Span) -> lsp.Range:
        return lsp.Range(*(self._position(span.source, end) for end in (span.start, span.end)))

    def location(self, span: Span, uri: str) -> lsp.Location:
        """`uri` is the file from which it is asked for."""
        if span.source is not self.documents[uri].source:
            uri = path_of(span.source).absolute().as_uri()
        return lsp.Location(uri, self.range(span))

    async def _publish(self, first: str) -> None:
        await asyncio.sleep(_PAUSE_IN_TYPING)
        for uri in sorted(self.documents, key=lambda each: each != first):
            found = await self.on_worker(self.findings(self.documents[uri]).diagnostics)
            found.sort(key=lambda each: each[1].severity != "error")
            shown = [self._diagnostic(*each, uri) for each in found[:_MOST_DIAGNOSTICS]]
            self.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, shown))

    def _diagnostic(self, place: Span, found: Diagnostic, uri: str) -> lsp.Diagnostic:
        lines = [found.message, *(f"note: {note}" for note in found.notes)]
        lines += [f"hint: {found.hint}"] if found.hint else []
        shown = lsp.Diagnostic(
            self.range(place), "\n".join(lines), _SEVERITIES[found.severity], source="relang"
        )
        if found.span and found.span != place:
            shown.message = f"{found.span.place}: {shown.message}"
            origin = self.location(found.span, uri)
            shown.related_information = [lsp.DiagnosticRelatedInformation(origin, found.message)]
        return shown

    # pygls splits lines as Python does, also at form feeds and the like; editors do not.
    def _position(self, source: Source, offset: int) -> lsp.Position:
        line, column = source.position(offset)
        before = source.text[offset - column + 1 : offset]
        return lsp.Position(line - 1, self.workspace.position_codec.client_num_units(before))

    def _offset(self, source: Source, position: lsp.Position) -> int:
        if position.line >= len(source.line_starts):
            return len(source.text)
        offset, left = source.line_starts[position.line], position.character
        for character in source.line(position.line + 1):
            left -= self.workspace.position_codec.client_num_units(character)
            if left < 0:
                break
            offset += 1
        return offset


server = Server()


def serve() -> None:
    # Some systems give a thread far less stack than the main one.
    threading.stack_size(_STACK_BYTES)
    server.start_io()


@server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
def opened(params: lsp.DidOpenTextDocumentParams) -> None:
    server.edit(params.text_document.uri, params.text_document.text)


@server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
def changed(params: lsp.DidChangeTextDocumentParams) -> None:
    uri = params.text_document.uri
    server.edit(uri, server.workspace.get_text_document(uri).source)


@server.feature(lsp.TEXT_DOCUMENT_DID_SAVE)
def saved(params: lsp.DidSaveTextDocumentParams) -> None:
    server.refresh(params.text_document.uri)


@server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
def closed(params: lsp.DidCloseTextDocumentParams) -> None:
    uri = params.text_document.uri
    server.documents.pop(uri, None)
    server.refresh(uri)
    server.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, []))


@server.feature(lsp.TEXT_DOCUMENT_HOVER)
async def hover(params: lsp.HoverParams) -> lsp.Hover | None:
    uri = params.text_document.uri
    cursor, symbols = server.look(uri, params.position)
    findings = server.findings(server.documents[uri])
    text = await server.on_worker(lambda: hover_text(cursor, symbols, findings))
    if text is None:
        return None
    return lsp.Hover(lsp.MarkupContent(lsp.MarkupKind.Markdown, text), server.range(cursor.word))


@server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(trigger_characters=[*'."(']))
def complete(params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
    cursor, symbols = server.look(params.text_document.uri, params.position)
    replaced = server.range(cursor.word)
    if cursor.in_text and cursor.word.text.count('"') == 1:
        replaced.end = params.position
    return [
        lsp.CompletionItem(
            label=each.text.rstrip(),
            kind=lsp.CompletionItemKind[each.kind],
            detail=each.detail or None,
            documentation=each.doc or None,
            sort_text=f"{place:07}",
            text_edit=lsp.TextEdit(replaced, each.text),
        )
        for place, each in enumerate(suggestions(cursor, symbols))
    ]


@server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
def definition(params: lsp.DefinitionParams) -> lsp.Location | None:
    uri = params.text_document.uri
    _, symbols = server.look(uri, params.position)
    symbol = symbols.at_cursor()
    if symbol is None:
        return None
    used = symbols.module_of(symbol)
    if used and used.names:
        return server.location(Span(next(iter(used.names.values())).span.source, 0, 0), uri)
    return server.location(symbol.span, uri)


@server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
def formatting(params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit]:
    source = server.documents[params.text_document.uri].source
    try:
        text = format_source(source)
    except RelangError:
        return []  # The syntax errors are on show already.
    whole = server.range(Span(source, 0, len(source.text)))
    return [] if text == source.text else [lsp.TextEdit(whole, text)]
