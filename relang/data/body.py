"""The rows under a header."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from relang.data.faults import TableError
from relang.data.grid import SPACES
from relang.data.header import Header
from relang.data.numbers import proven_mark

if TYPE_CHECKING:
    from relang.arrays import Array

MOST_ROWS = 20_000_000


@dataclass(frozen=True, eq=False)
class Body:
    header: Header
    first_line: int
    indices: Sequence[int]
    """The columns to keep."""

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def lines(self) -> Sequence[int]:
        return self._cells[0]

    def texts(self, index: int) -> list[str]:
        return self._cells[1][index]

    def plain_numbers(self, index: int) -> Array | None:
        return None

    def proven_mark(self) -> str | None:
        return proven_mark(cell for index in self.indices for cell in self.texts(index))

    def rows(self) -> Iterator[tuple[int, Sequence[str]]]:
        """The rows that hold something, each as wide as the header."""
        grid, width = self.header.grid, len(self.header.titles)
        for line, cells in grid.rows(self.first_line):
            if not "".join(cells).strip() or cells[0].startswith("# "):
                continue
            if len(cells) != width:
                if "".join(cells[width:]).strip() or grid.separator == SPACES:
                    raise TableError(
                        grid.place(line, min(width, len(cells))),
                        f"this row has {len(cells)} cells, but the header has {width}",
                        "a cell that holds the separator needs quotation marks around it",
                    )
                cells = [*cells, *[""] * (width - len(cells))]
            yield line, cells

    @cached_property
    def _cells(self) -> tuple[Sequence[int], dict[int, list[str]]]:
        lines = array("q")
        columns: dict[int, list[str]] = {index: [] for index in self.indices}
        for line, cells in self.rows():
            lines.append(line)
            for index, column in columns.items():
                column.append(cells[index].strip())
        return lines, columns
