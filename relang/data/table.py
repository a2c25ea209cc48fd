"""The one reader of users' tables: CSV, TSV and xlsx, as people save them.

    table = read_table(data, "life.csv", {"time": ["time", "hours"]}, {"state": ["state"]})
    hours = table["time"].numbers()          # with .unit, if the header gives one
    if "state" in table:
        states = table["state"].texts
        raise table["state"].fault(row, "...")

Every fault is a `TableError`, which is a `RelangError` located in the table.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from relang.data.body import Body, filled_rows
from relang.data.column import Column
from relang.data.faults import TableError, quoted
from relang.data.grid import ONE_COLUMN, SEPARATORS, SPACES, Grid, TextGrid
from relang.data.header import Header, Names, best_header, missing_column
from relang.data.headings import NO_UNIT, label_units, same_unit, split_title
from relang.data.workbook import Sheet, is_workbook, read_sheets
from relang.encoding import decode

MOST_LINES = 20_000_000

_SAMPLE_SIZE = 4096
# Campbell's loggers say under the units how each column was sampled.
_LOGGER_STATISTICS = {"", "Smp", "Avg", "Min", "Max", "Std", "Tot", "WVc", "TMn", "TMx"}
_FORMAT = re.compile(r"(?i)(hh?|mm|dd|yy(yy)?)[-:/.]")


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

    @cached_property
    def lines(self) -> Sequence[int]:
        """The line of the file on which each row starts."""
        return [self.body.line(row) for row in range(len(self))]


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
    header = _header(data, name, required, optional or {}, sheet)
    chosen = {key: _only_match(header, key) for key in header.matches}
    indices = sorted(set(chosen.values()))
    labels = {index: split_title(header.titles[index])[1] for index in indices}
    # A quoted title may run over several lines, so reading starts at the header where it can.
    start = header.line + (header.grid.separator == SPACES)
    rows = filled_rows(header.grid, len(header.titles), start)
    rows = (row for row in rows if row[0] > header.line and not _is_ruler(row[1]))
    first = next(rows, None)
    if units_row and first and _is_units_row(first[1], indices):
        labels = {index: _label(header, first, index, labels[index]) for index in indices}
        first = next(rows, None)
        if first and {cell.strip() for cell in first[1]} <= _LOGGER_STATISTICS:
            first = next(rows, None)
    if first is None:
        raise TableError(header.grid.place(header.line, 0), "there are no rows under the header")
    body = Body(header, first[0], indices, decimal)
    columns = {
        key: Column(body, index, header.titles[index], labels[index])
        for key, index in chosen.items()
    }
    return Table(body, columns)


def _header(data: bytes, name: str, required: Names, optional: Names, sheet: str | None) -> Header:
    grids = read_sheets(data, name, sheet) if is_workbook(data) else _text_grids(data, name)
    header = best_header(grids, required, optional)
    for key, names in required.items():
        if header is None or key not in header.matches:
            raise missing_column(grids, header, names)
    if header is None:
        raise missing_column(grids, None, next(iter(optional.values())))
    if isinstance(header.grid, TextGrid):
        if len(header.titles) == 1:
            return replace(header, grid=replace(header.grid, separator=ONE_COLUMN))
        return header
    sheets = [
        grid.title
        for grid in grids
        if isinstance(grid, Sheet)
        and (rival := best_header([grid], required, optional))
        and rival.matches.keys() >= (required or header.matches).keys()
    ]
    if len(sheets) > 1:
        raise TableError(name, "several sheets have these columns", option=("sheet", *sheets))
    return header


def _text_grids(data: bytes, name: str) -> Sequence[Grid]:
    if not data:
        raise TableError(name, "the file is empty")
    # DOS ended a text file with this character, and some instruments still do.
    text = decode(data).removesuffix("\x1a")
    if text.count("\0", 0, _SAMPLE_SIZE) > 2 or data.startswith((b"\x1f\x8b", b"%PDF")):
        raise TableError(
            name, "this is binary data, not a table", "save it as CSV or xlsx, uncompressed"
        )
    if len(text) > MOST_LINES and text.count("\n") > MOST_LINES:
        raise TableError(
            name, f"a table may have at most {MOST_LINES:,} lines", "resample it, or split it up"
        )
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


def _is_ruler(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and all(re.fullmatch(r"\s*([-=_]{3,}\s*)?", cell) for cell in cells)


def _is_units_row(cells: Sequence[str], indices: Sequence[int]) -> bool:
    filled = [cells[index].strip() for index in indices if cells[index].strip()]
    if filled and NO_UNIT.issuperset(filled):
        # A dash also marks a missing value, so the other columns decide.
        others = [cell.strip() for index, cell in enumerate(cells) if index not in indices]
        filled = [cell for cell in others if cell] or filled * (len(cells) > 1)
    if any(re.match(r"[-+−.,]?\d(?!/[^\W\d])", cell) for cell in filled):
        return False
    return any(cell[0] in "[(" or label_units(cell) or _FORMAT.match(cell) for cell in filled)


def _label(
    header: Header, units: tuple[int, Sequence[str]], index: int, in_title: str | None
) -> str | None:
    line, cells = units
    label = _bare(cells[index])
    above, below = (
        [] if text in NO_UNIT else label_units(text) for text in (in_title or "", label)
    )
    if above and below and not any(same_unit(one, other) for one in above for other in below):
        raise TableError(
            header.grid.place(line, index),
            f"this row gives {quoted(header.titles[index])} another unit, {quoted(label)}",
            "correct whichever is wrong",
        )
    return in_title if above and not below else label or in_title


def _bare(label: str) -> str:
    name, bracketed = split_title(label.strip())
    return bracketed if bracketed is not None and not name else label.strip()
