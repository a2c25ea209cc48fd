"""A review as one self-contained file of HTML or Markdown."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias

from relang.diagnostics import Diagnostic, error

if TYPE_CHECKING:
    from relang.analysis.review import Review

Format: TypeAlias = Literal["html", "markdown"]
_FORMATS: dict[str, Format] = {
    ".html": "html",
    ".htm": "html",
    ".md": "markdown",
    ".markdown": "markdown",
}


@dataclass(frozen=True)
class Report:
    text: str = field(repr=False)
    holds: bool
    """Whether every requirement holds in every mission."""
    warnings: Sequence[Diagnostic]


def format_of(path: Path) -> Format:
    if path.suffix.lower() not in _FORMATS:
        hint = "use .html or .md; for a PDF, print the HTML from a browser"
        raise error(f"cannot tell the kind of report from `{path.name}`", hint=hint)
    return _FORMATS[path.suffix.lower()]


def check_format(form: str) -> None:
    if form not in _FORMATS.values():
        raise error(f'a report\'s format is "html" or "markdown", not `{form}`')


def report(review: Review, form: Format) -> Report:
    from relang.report.review.contents import document
    from relang.report.review.html import html
    from relang.report.review.markdown import markdown

    text = (html if form == "html" else markdown)(document(review))
    return Report(text, review.holds, review.warnings)
