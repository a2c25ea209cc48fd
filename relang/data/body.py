"""The rows under a header, in blocks.

A block of a large file is read by Arrow if it is regular, and otherwise like a small file, by the
`csv` module. So Arrow decides nothing, and one odd row slows only its own block.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING

from relang.data.faults import TableError
from relang.data.grid import SPACES, Grid, TextGrid
from relang.data.header import Header
from relang.data.numbers import is_number, proven_mark

if TYPE_CHECKING:
    from relang.arrays import Array

# Below this many characters, importing Arrow takes longer than it saves.
LARGE_TEXT = 600_000
BLOCK_SIZE = 1 << 20
_SAMPLE_ROWS = 100


@dataclass(frozen=True, eq=False)
class Block:
    grid: Grid
    first_row: int
    count: int
    numbers: Mapping[int, Array] = field(default_factory=dict)
    words: Mapping[int, Array] = field(default_factory=dict)
    mark: str | None = None
    """The decimal mark with which `numbers` were read; None if they are all whole."""


class Body:
    def __init__(
        self, header: Header, first_line: int, indices: Sequence[int], decimal: str | None
    ) -> None:
        self.header, self.mark = header, decimal
        self.blocks: list[Block] = []
        self._first_line, self._indices = first_line, indices
        self._latest: tuple[Grid, list[int], dict[int, list[str]]] | None = None
        grid = header.grid
        if isinstance(grid, TextGrid) and len(grid.text) > LARGE_TEXT:
            for stretch in grid.stretches(first_line, BLOCK_SIZE):
                self.blocks.append(self._regular(stretch) or self._irregular(stretch))
        else:
            self.blocks.append(self._irregular(grid))
        self.blocks = [block for block in self.blocks if block.count]

    def __len__(self) -> int:
        return self.blocks[-1].first_row + self.blocks[-1].count if self.blocks else 0

    def block_of(self, row: int) -> Block:
        return self.blocks[bisect_right(self.blocks, row, key=lambda block: block.first_row) - 1]

    def line(self, row: int) -> int:
        block = self.block_of(row)
        return self._cells(block.grid)[0][row - block.first_row]

    def row(self, row: int) -> Sequence[str]:
        block = self.block_of(row)
        return next(islice(self._rows(block.grid), row - block.first_row, None))[1]

    def texts(self, block: Block, index: int) -> list[str]:
        return self._cells(block.grid)[1][index]

    def _rows(self, grid: Grid) -> Iterator[tuple[int, Sequence[str]]]:
        return filled_rows(grid, len(self.header.titles), self._first_line)

    def _cells(self, grid: Grid) -> tuple[list[int], dict[int, list[str]]]:
        """Only the latest block is kept as text, which takes ten times the room of numbers."""
        if self._latest is None or self._latest[0] is not grid:
            lines: list[int] = []
            columns: dict[int, list[str]] = {index: [] for index in self._indices}
            for line, cells in self._rows(grid):
                lines.append(line)
                for index, column in columns.items():
                    column.append(cells[index].strip())
            self._latest = grid, lines, columns
        return self._latest[1:]

    def _irregular(self, grid: Grid) -> Block:
        lines, columns = self._cells(grid)
        self.mark = self.mark or proven_mark(cell for cells in columns.values() for cell in cells)
        return Block(grid, len(self), len(lines))

    def _regular(self, grid: TextGrid) -> Block | None:
        from relang.data.bulk import read_regular

        sample = [cells for _, cells in islice(self._rows(grid), _SAMPLE_ROWS)]
        columns = {index: [cells[index].strip() for cells in sample] for index in self._indices}
        self.mark = self.mark or proven_mark(cell for cells in columns.values() for cell in cells)
        numeric = {index: not cells or _is_numeric(cells[0]) for index, cells in columns.items()}
        mark = self.mark or (None if grid.separator == ";" else ".")
        found = read_regular(grid, len(self.header.titles), numeric, mark)
        if found is None:
            return None
        numbers = {index: found[index] for index in found if numeric[index]}
        words = {index: found[index] for index in found if not numeric[index]}
        return Block(grid, len(self), len(found[self._indices[0]]), numbers, words, mark)


def filled_rows(grid: Grid, width: int, first_line: int) -> Iterator[tuple[int, Sequence[str]]]:
    """The rows that are neither blank nor comments, each at least `width` cells wide."""
    comment = "#" if grid.separator == SPACES else "# "
    for line, cells in grid.rows(first_line):
        if not "".join(cells).strip() or cells[0].startswith(comment):
            continue
        if len(cells) == 1 < width and cells[0].startswith("#"):
            continue
        if len(cells) != width:
            if "".join(cells[width:]).strip() or grid.separator == SPACES:
                raise TableError(
                    grid.place(line, min(width, len(cells))),
                    f"this row has {len(cells)} cells, but the header has {width}",
                    "a cell that holds the separator, as `1,5` may, needs quotation marks",
                )
            cells = [*cells, *[""] * (width - len(cells))]
        yield line, cells


def _is_numeric(cell: str) -> bool:
    return not cell or (cell[-1].isdigit() and is_number(cell) and "T" not in cell)
