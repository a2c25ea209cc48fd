"""A table as values over time, in SI: what a profile reads."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from relang.arrays import Array
from relang.data import timeline
from relang.data.column import Column
from relang.data.faults import quoted
from relang.data.headings import folded, split_title
from relang.data.stamps import is_bare_date, is_clock, is_stamp
from relang.data.table import Table, read_table
from relang.units import ONE, Unit

# Keys of the table that no profile's column can have.
_TIME, _DATE = " time", " date"
_USUAL_DATE_TITLES = ("date", "datum")
_USUAL_CLOCK_TITLES = ("time", "zeit", "uhrzeit", "heure")


class Wanted(NamedTuple):
    title: str
    unit: Unit | None = None


@dataclass(frozen=True)
class Layout:
    """How a table gives its time, and what it leaves open. `step` is in seconds."""

    time: Wanted | None = None
    date: Sequence[str] = ()
    step: float | None = None
    dates: str | None = None
    clock: str | None = None
    decimal: str | None = None
    sheet: str | None = None


class Series(NamedTuple):
    times: Array
    """Seconds from the first row."""
    values: dict[str, Array]
    units: dict[str, Unit]


class Disorder(NamedTuple):
    row: int
    message: str
    hint: str


def read_series(data: bytes, name: str, wanted: Mapping[str, Wanted], layout: Layout) -> Series:
    required = {_TIME: [layout.time.title]} if layout.time else {}
    required |= {f"{_DATE}{index}": [title] for index, title in enumerate(layout.date)}
    required |= {key: [column.title] for key, column in wanted.items()}
    table = read_table(data, name, required, sheet=layout.sheet, decimal=layout.decimal)
    if completed := _with_other_half(table, layout):
        del table  # Or a large file is held twice.
        return read_series(data, name, wanted, completed)
    units = {key: column.unit or table[key].unit or ONE for key, column in wanted.items()}
    values = {key: table[key].numbers(wanted[key].unit, blanks=True) for key in wanted}
    count = _common_length(table, values)
    values = {key: _in_si(table[key], values[key][:count], units[key]) for key in wanted}
    if layout.step is not None:
        _check_no_row_is_missing(table, count)
        return Series(np.arange(count) * layout.step, values, units)
    times, column = _times(table, count, layout)
    if fault := disorder(times, list(values.values())):
        raise column.fault(*fault)
    return Series(times, values, units)


def disorder(times: Array, columns: Sequence[Array]) -> Disorder | None:
    """The first row at which time does not pass as a profile needs it to."""
    if not (finite := np.isfinite(times)).all():
        return Disorder(int(finite.argmin()), "this time is too large", "check its unit")
    if (falls := times[1:] < times[:-1]).any():
        return Disorder(
            int(falls.argmax()) + 1,
            "time runs backwards here",
            "put the rows in order; where they are evenly spaced and the clock jumps, as at the "
            "end of summer time, give `step` in place of the time",
        )
    if times[-1] == 0:
        return Disorder(len(times) - 1, "no time passes", "a profile needs rows at two times")
    # Of three rows at one time, the middle one would never count.
    crowded = np.flatnonzero(times[2:] == times[:-2]) + 1
    for values in columns:
        lost = (values[crowded] != values[crowded - 1]) & (values[crowded] != values[crowded + 1])
        if lost.any():
            return Disorder(
                int(crowded[lost.argmax()]) + 1,
                "this is the third row at the same time; two make a jump, but a third is lost",
                "if the times were rounded and the rows are evenly spaced, give `step` instead",
            )
    return None


def _with_other_half(table: Table, layout: Layout) -> Layout | None:
    """Where `time` names only the clock or only the date, and the table has the other beside it."""
    if layout.time is None or layout.date or layout.clock == "mm:ss":
        return None
    own = table[_TIME].text(0)
    for title, cell in zip(table.titles, table.body.row(0), strict=False):
        stem, other = folded(split_title(title)[0]), cell.strip()
        if stem in _USUAL_DATE_TITLES and is_clock(own) and is_stamp(other):
            return replace(layout, date=[title])
        if stem in _USUAL_CLOCK_TITLES and is_bare_date(own) and is_clock(other):
            return replace(layout, date=[layout.time.title], time=Wanted(title))
    return None


def _common_length(table: Table, values: Mapping[str, Array]) -> int:
    """Empty cells at the foot of a column end it; anywhere else they are a gap."""
    lengths = {}
    for key, column in values.items():
        empty = np.isnan(column)
        lengths[key] = int(empty.argmax()) if empty.any() else len(column)
        if not lengths[key] or not empty[lengths[key] :].all():
            raise table[key].gap(lengths[key])
    shortest, longest = min(lengths, key=lengths.__getitem__), max(lengths, key=lengths.__getitem__)
    if lengths[shortest] < lengths[longest]:
        raise table[shortest].fault(
            lengths[shortest],
            f"{quoted(table[shortest].title)} ends here, "
            f"but {quoted(table[longest].title)} goes on",
            "the columns of a profile last equally long: give each of these a profile of its own",
        )
    return lengths[shortest]


def _in_si(column: Column, values: Array, unit: Unit) -> Array:
    with np.errstate(over="ignore"):
        values *= unit.factor
        values += float(unit.offset)
    for wrong, what in (
        (np.isinf(values), "is too large a number"),
        (values < 0 if unit.is_reading else np.False_, f"{unit.text} is below absolute zero"),
    ):
        if wrong.any():
            row = int(wrong.argmax())
            raise column.fault(row, f"{quoted(column.text(row))} {what}")
    return values


def _check_no_row_is_missing(table: Table, count: int) -> None:
    """With a fixed step, skipping a missing value would shift all that follows."""
    if len(table.titles) > 1:
        return
    line, first_line = table.body.line, table.body.line(0)
    if line(count - 1) - first_line >= count:
        row = bisect_left(range(count), True, key=lambda row: line(row) - row > first_line)
        raise next(iter(table.columns.values())).fault(
            row, "the line above has no value", "with `step`, each line stands for one step"
        )


def _times(table: Table, count: int, layout: Layout) -> tuple[Array, Column]:
    """The times, and the column at which to report their faults."""
    time = table.columns.get(_TIME)
    unit = layout.time.unit if layout.time else None
    date = [table[f"{_DATE}{index}"] for index in range(len(layout.date))]
    if time and not date:
        if not is_stamp(time.text(0)):
            return timeline.counted_times(time, count, unit), time
        return timeline.stamped_times(time, count, unit, layout.dates, layout.clock), time
    return timeline.dated_times(date, time, count, unit, layout.dates), time or date[0]
