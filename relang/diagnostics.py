"""Located messages about a user's input, and the one exception that carries them."""

from __future__ import annotations

import unicodedata
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

Severity = Literal["error", "warning", "note"]

_EXCERPT_WIDTH = 120


@dataclass(frozen=True, eq=False)
class Source:
    """A decoded file whose lines end in "\\n"."""

    name: str
    text: str = field(repr=False)
    is_library: bool = False

    @cached_property
    def line_starts(self) -> list[int]:
        starts = [0]
        for line in self.text.split("\n")[:-1]:
            starts.append(starts[-1] + len(line) + 1)
        return starts

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of a character, both counted from 1."""
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def line(self, number: int) -> str:
        start = self.line_starts[number - 1]
        end = self.text.find("\n", start)
        return self.text[start:] if end < 0 else self.text[start:end]


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def place(self) -> str:
        line, column = self.source.position(self.start)
        return f"{self.source.name}:{line}:{column}"


@dataclass(frozen=True)
class Diagnostic:
    """One finding. Only a fault outside every file, such as a wrong option, has no span."""

    severity: Severity
    message: str
    span: Span | None = None
    hint: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def file(self) -> str | None:
        return self.span.source.name if self.span else None

    @property
    def line(self) -> int | None:
        return self.span.source.position(self.span.start)[0] if self.span else None

    @property
    def column(self) -> int | None:
        return self.span.source.position(self.span.start)[1] if self.span else None

    def __str__(self) -> str:
        place = self.span.place if self.span else "relang"
        lines = [f"{place}: {self.severity}: {self.message}"]
        if self.span:
            lines += _excerpt(self.span)
        lines += [f"  note: {note}" for note in self.notes]
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return "\n".join(printable(line) for line in lines)


class RelangError(Exception):
    """The input is wrong. `diagnostics` says where and why."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = in_order(diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def error(
    message: str, span: Span | None = None, hint: str | None = None, notes: Iterable[str] = ()
) -> RelangError:
    return RelangError(Diagnostic("error", message, span, hint, tuple(notes)))


def in_order(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """Without repeats, by file and position."""
    return tuple(
        sorted(
            dict.fromkeys(diagnostics),
            key=lambda d: (d.span.source.name, d.span.start) if d.span else ("", 0),
        )
    )


def nearest(word: str, candidates: Iterable[str], count: int = 3) -> list[str]:
    """The candidates that a misspelt word most likely meant, best first."""
    from difflib import get_close_matches

    by_folded = {candidate.casefold(): candidate for candidate in candidates}
    return [by_folded[m] for m in get_close_matches(word.casefold(), by_folded, count, 0.6)]


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that it cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cf", "Cs") else c for c in text
    )


def display_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


def _excerpt(span: Span) -> list[str]:
    number, column = span.source.position(span.start)
    line = span.source.line(number).replace("\t", " ")
    before, rest = line[: column - 1], line[column - 1 :]
    if len(before) > _EXCERPT_WIDTH:
        before = "..." + before[-_EXCERPT_WIDTH // 2 :]
    if len(rest) > _EXCERPT_WIDTH:
        rest = rest[:_EXCERPT_WIDTH] + "..."
    indent = " " * display_width(printable(before))
    carets = "^" * max(1, display_width(printable(rest[: span.end - span.start])))
    return [f"  {number} | {before}{rest}", f"  {' ' * len(str(number))} | {indent}{carets}"]
