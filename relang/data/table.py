"""The one reader of users' tables: CSV, TSV and xlsx, as people save them.

    table = read_table(data, "life.csv", {"time": ["time", "hours"]}, {"state": ["state"]})
    hours = table["time"].numbers()          # with .unit, if the header gives one
    if "state" in table:
        states = table["state"].texts
        raise table["state"].fault(row, "...")

Every fault is a `TableError`, which is a `RelangError` located in the table.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from relang.data.body import Body
from relang.data.column import Column
from relang.data.faults import TableError, quoted
from relang.data.grid import ONE_COLUMN, SEPARATORS, Grid, TextGrid
from relang.data.header import Header, Names, best_header, missing_column
from relang.data.headings import label_units, split_title
from relang.data.numbers import is_number
from relang.data.workbook import is_workbook, read_sheets
from relang.encoding import decode


@dataclass(frozen=True)
class Table:
    body: Body
    columns: dict[str, Column]

    def __len__(self) -> int:
        return len(self.body)

    def __contains__(self, key: str) -> bool:
        return key in self.columns

    def __getitem__(self, key: str) -> Column:
        return self.columns[key]

    @property
    def titles(self) -> list[str]:
        """Of every column, wanted or not."""
        return self.body.header.titles

    @property
    def lines(self) -> Sequence[int]:
        """The line of the file on which each row starts."""
        return self.body.lines


def read_table(
    data: bytes,
    name: str,
    required: Names,
    optional: Names | None = None,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    units_row: bool = True,
) -> Table:
    """The columns that have the given names, under the caller's keys.

    Each key lists its names, best first. They match without regard to letter case, spaces, `_`,
    `-` and a unit in the title. `required` may be empty; one optional column must then be there.
    """
    grids = _grids(data, name, sheet)
    header = best_header(grids, required, optional or {})
    for key, names in (required or optional or {}).items():
        if header is None or (required and key not in header.matches):
            raise missing_column(grids, header, names)
    assert header is not None
    if len(header.titles) == 1 and isinstance(header.grid, TextGrid):
        header = replace(header, grid=replace(header.grid, separator=ONE_COLUMN))
    chosen = {key: _only_match(header, key) for key in header.matches}
    indices = sorted(set(chosen.values()))
    labels = {index: split_title(header.titles[index])[1] for index in indices}
    below = header.grid.rows(header.line)
    next(below)
    first_line = next(below, (header.line + 1_000_000,))[0]
    body = Body(header, first_line, indices)
    first = next(body.rows(), None)
    if units_row and first and _is_units_row([first[1][index] for index in indices]):
        labels = {index: first[1][index].strip(" []()") or labels[index] for index in indices}
        body = Body(header, first[0] + 1, indices)
    if not len(body):
        raise TableError(header.grid.place(header.line, 0), "there are no rows under the header")
    columns = {
        key: Column(body, index, header.titles[index], labels[index], decimal)
        for key, index in chosen.items()
    }
    return Table(body, columns)


def _grids(data: bytes, name: str, sheet: str | None) -> Sequence[Grid]:
    if is_workbook(data):
        return read_sheets(data, name, sheet)
    text = decode(data)
    return [TextGrid(name, text, separator) for separator in SEPARATORS]


def _only_match(header: Header, key: str) -> int:
    first, *others = header.matches[key]
    if others:
        raise TableError(
            header.grid.place(header.line, others[0]),
            f"columns {first + 1} ({quoted(header.titles[first])}) and {others[0] + 1} "
            f"({quoted(header.titles[others[0]])}) have the same name",
            "give the whole title, or rename one of them",
        )
    return first


def _is_units_row(cells: Sequence[str]) -> bool:
    filled = [cell.strip(" []()") for cell in cells if cell.strip()]
    return not any(map(is_number, filled)) and any(map(label_units, filled))
