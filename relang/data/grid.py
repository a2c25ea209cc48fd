"""A file as rows of cells, before anything is known of their meaning."""

import csv
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Protocol

from relang.data.faults import Place, TableError

SPACES = " "
"""As a separator: any run of spaces and tabs."""
ONE_COLUMN = "\x1f"
"""As a separator: none, so that a lone column can hold decimal commas."""
SEPARATORS = (",", ";", "\t", "|", SPACES)

_BLOCK = 1 << 14
_MOST_LINES_IN_A_CELL = 1000


class Grid(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def separator(self) -> str | None:
        """None in a workbook."""

    def rows(self, first_line: int = 1) -> Iterator[tuple[int, Sequence[str]]]:
        """Each row's first line and its cells, blank rows included."""

    def place(self, line: int, index: int) -> Place:
        """The cell at `index`, counted from 0, in the row that starts on `line`."""


@dataclass(frozen=True)
class TextGrid:
    name: str
    text: str
    separator: str
    start: int = 0
    end: int = sys.maxsize
    lines_above: int = 0
    """The last three make a stretch of whole lines into a grid, without copying the text."""

    def rows(self, first_line: int = 1) -> Iterator[tuple[int, Sequence[str]]]:
        first_line = max(first_line, self.lines_above + 1)
        lines = self._lines(first_line)
        if self.separator == SPACES:
            lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        line = first_line
        try:
            for cells in reader:
                following = first_line + reader.line_num
                if cells and (following > line + 1 or cells[-1].endswith("\n")):
                    self._check_quotes(line, following - line)
                yield line, cells
                line = following
        except csv.Error:
            raise self._open_quote(line) from None

    def place(self, line: int, index: int) -> Place:
        text = next(self._lines(line), "").rstrip("\n")
        between = r" \t" if self.separator == SPACES else re.escape(self.separator)
        gap = r"[ \t]*" if self.separator == SPACES else " *"
        cells = re.finditer(rf'{gap}((?:"[^"]*")*[^{between}]*)(?:[{between}]|$)', text)
        cell = next(islice(cells, index, None), None)
        start, end = cell.span(1) if cell else (len(text), len(text))
        return Place(self.name, line, index + 1, text, start, end)

    def stretches(self, first_line: int, size: int) -> Iterator["TextGrid"]:
        """From a line on, in pieces of about `size` characters that end between rows."""
        start, lines_above = 0, first_line - 1
        for _ in range(lines_above):
            start = self._line_end(start)
        while start < len(self.text):
            end = self._line_end(start + size)
            quotes = self.text.count('"', start, end) if self.text.find('"', start, end) >= 0 else 0
            for _ in range(_MOST_LINES_IN_A_CELL):
                if quotes % 2 == 0:
                    break
                previous, end = end, self._line_end(end)
                quotes += self.text.count('"', previous, end)
            yield replace(self, start=start, end=end, lines_above=lines_above)
            start, lines_above = end, lines_above + self.text.count("\n", start, end)

    def _line_end(self, position: int) -> int:
        return self.text.find("\n", position) + 1 or len(self.text)

    def _lines(self, first_line: int) -> Iterator[str]:
        start, to_skip = self.start, first_line - 1 - self.lines_above
        while start < min(self.end, len(self.text)):
            end = min(self.end, self._line_end(start + _BLOCK))
            lines = self.text[start:end].removesuffix("\n").split("\n")
            yield from [line + "\n" for line in lines[to_skip:]]
            start, to_skip = end, max(0, to_skip - len(lines))

    def _check_quotes(self, line: int, count: int) -> None:
        """A stray quote would otherwise swallow the rows below it."""
        lines = (re.sub('" +', '"', text) for text in islice(self._lines(line), count))
        list(csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True))

    def _open_quote(self, line: int) -> TableError:
        place = self.place(line, 0)
        if '"' not in place.text:
            return TableError(place, "this line is too long to be a row of a table")
        return TableError(place, "a quotation mark in this row is not closed")
