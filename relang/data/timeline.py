"""The time of each row, in seconds from the first, from however the table gives it."""

import re
from collections.abc import Sequence

import numpy as np

from relang.arrays import Array
from relang.data import stamps
from relang.data.column import Column
from relang.data.faults import TableError, quoted
from relang.data.stamps import Stamps, read_stamps
from relang.units import HOUR, TIME, Unit

DATE_ORDERS: Sequence[str] = ("day first", "month first", "year first")
CLOCKS = ("hh:mm", "mm:ss")

_DAY = 24 * HOUR
_UNIX_MILLISECONDS = (1e11, 1e13)
_ORDER_IN_TITLE = (
    r"\b(dd?|tt|jj)[-/.]mm?[-/.][yja]{2}",
    r"\bmm?[-/.]dd?[-/.]yy",
    r"\b(yy)+[-/.]mm?[-/.]dd?",
)
_CLOCK_IN_TITLE = (r"\bhh?:m", r"(?<!:)\b(mm?|min):s")
# As in POSIX: 69 is 1969 and 68 is 2068.
_FIRST_SHORT_YEAR = 69


def counted_times(column: Column, count: int, unit: Unit | None) -> Array:
    """A column of numbers, in seconds from the first row."""
    unit = unit or column.unit
    if unit is None or unit.dimension != TIME:
        column.numbers(blanks=True)
        raise column.fault(
            None,
            f"the unit of time of {quoted(column.title)} is not known",
            f'say it, as in time = "{column.title}" in s (`in d` for a spreadsheet\'s dates)',
        )
    values = _filled(column, count, unit)
    if unit.factor == 1 and _UNIX_MILLISECONDS[0] < values[0] < _UNIX_MILLISECONDS[1]:
        raise column.fault(
            0,
            f"{quoted(column.text(0))} is too large for a Unix time in seconds",
            f'if it counts milliseconds, write time = "{column.title}" in ms',
        )
    # Subtracting first keeps the digits of a Unix time.
    with np.errstate(over="ignore"):
        values -= values[0]
        values *= unit.factor
    return values


def stamped_times(
    column: Column, count: int, unit: Unit | None, order: str | None, clock: str | None
) -> Array:
    """A column of dates, with or without clock times, or of clock times alone."""
    found = read_stamps(column, count)
    _check_alike(column, found, stamps.DATED, "a date")
    _check_alike(column, found, stamps.ZONED, "an offset from UTC")
    if found.flags[0] & stamps.DATED:
        return _from_first(_days(column, found, order), found.seconds)
    if (found.flags & stamps.TWO_PART_CLOCK).any() and _minutes_first(column, found, unit, clock):
        found.seconds[found.flags & stamps.TWO_PART_CLOCK > 0] /= 60
        return _from_first(np.zeros(count), found.seconds)
    return _from_first(_midnights(column, found), found.seconds)


def dated_times(
    date: Sequence[Column], time: Column | None, count: int, unit: Unit | None, order: str | None
) -> Array:
    """One column of dates, or one for each field from the year down; and a time of day."""
    if len(date) == 1:
        found = read_stamps(date[0], count)
        _require(date[0], found.flags & stamps.DATED > 0, "is not a date")
        if time is not None:
            _require(date[0], found.seconds == 0, "has a clock time of its own")
        days, seconds = _days(date[0], found, order), found.seconds
    else:
        fields = [_filled(column, count, None) for column in date]
        for column, values in zip(date[:3], fields, strict=False):
            _require(column, (values == values.round()) & (abs(values) < 1e4), "is not in a date")
        days, valid = _calendar(*(values.astype(int) for values in fields[:3]))
        _require(date[2], valid, "is not a day of that month and year")
        seconds = np.zeros(count)
        for column, values, size in zip(date[3:], fields[3:], (HOUR, 60, 1), strict=False):
            _require(column, (values >= 0) & (values <= 60), "is not in a time of day")
            seconds += size * values
    if time is not None and stamps.is_stamp(time.text(0)):
        found = read_stamps(time, count)
        _require(time, found.flags & stamps.DATED == 0, "has a date of its own")
        _check_alike(time, found, stamps.ZONED, "an offset from UTC")
        seconds = seconds + found.seconds
    elif time is not None:
        within = counted_times(time, count, unit)
        _require(time, abs(within) <= _DAY, "is not a time of day")
        seconds = seconds + within
    return _from_first(days, seconds)


def _from_first(days: Array, seconds: Array) -> Array:
    return np.asarray((days - days[0]) * _DAY + (seconds - seconds[0]))


def _filled(column: Column, count: int, unit: Unit | None) -> Array:
    values = column.numbers(unit, blanks=True)[:count]
    if (empty := np.isnan(values)).any():
        raise column.gap(int(empty.argmax()))
    return values


def _require(column: Column, valid: Array, complaint: str) -> None:
    if not valid.all():
        row = int(valid.argmin())
        raise column.fault(row, f"{quoted(column.text(row))} {complaint}")


def _check_alike(column: Column, found: Stamps, flag: int, what: str) -> None:
    has = found.flags & flag > 0
    verb = "lacks" if has[0] else "has"
    _require(column, has == has[0], f"{verb} {what}, unlike the rows above it")


def _said_by_title(column: Column, patterns: Sequence[str], answers: Sequence[str]) -> str | None:
    title = f"{column.title} {column.label or ''}".lower()
    return next((a for p, a in zip(patterns, answers, strict=True) if re.search(p, title)), None)


def _minutes_first(column: Column, found: Stamps, unit: Unit | None, clock: str | None) -> bool:
    if clock := clock or _said_by_title(column, _CLOCK_IN_TITLE, CLOCKS):
        return clock == "mm:ss"
    if (found.flags & stamps.MINUTES_FIRST).any():
        return True
    unit = unit or column.unit
    two_parts = found.flags & stamps.TWO_PART_CLOCK > 0
    if unit.factor < HOUR if unit else found.seconds.max() > _DAY or not two_parts.all():
        row = int(np.where(two_parts, found.seconds, -1).argmax())
        raise TableError(
            column.place(row),
            f"{quoted(column.text(row))} could be hours and minutes, or minutes and seconds",
            option=("clock", *CLOCKS),
        )
    return False


def _midnights(column: Column, found: Stamps) -> Array:
    """How often midnight has passed: the clock falls by more than half a day, never rising so."""
    steps = np.diff(found.seconds, prepend=found.seconds[0])
    passed = (steps < -_DAY / 2) & (np.ptp(found.seconds) <= _DAY)
    if passed.any():
        _require(column, steps < _DAY / 2, "could be earlier or later than the row above it")
    return np.cumsum(passed)


def _days(column: Column, found: Stamps, order: str | None) -> Array:
    is_open = found.flags & stamps.OPEN_ORDER > 0
    order = order or _said_by_title(column, _ORDER_IN_TITLE, DATE_ORDERS)
    orders = DATE_ORDERS if (found.flags[is_open] & stamps.SHORT_YEAR).all() else DATE_ORDERS[:2]
    if order or not is_open.any():
        orders = (order or DATE_ORDERS[0],)
    readings = {order: _calendar(*_ordered(found, is_open, order)) for order in orders}
    possible = {order: days - days[0] for order, (days, valid) in readings.items() if valid.all()}
    if not possible:
        order = max(readings, key=lambda order: int(readings[order][1].argmin()))
        how = f" when read {order}" if is_open.any() else ""
        _require(column, readings[order][1], f"is not a date of the calendar{how}")
    first, *others = possible.values()
    for other in others:
        if (differs := other != first).any():
            row = int(differs.argmax())
            raise TableError(
                column.place(row),
                f"{quoted(column.text(row))} could be written {' or '.join(possible)}",
                option=("dates", *possible),
            )
    return np.asarray(first)


def _ordered(found: Stamps, is_open: Array, order: str) -> tuple[Array, Array, Array]:
    year, month, day = found.year, found.month, found.day
    if order == "month first":
        month, day = np.where(is_open, day, month), np.where(is_open, month, day)
    elif order == "year first":
        year, day = np.where(is_open, day, year), np.where(is_open, year, day)
    short = found.flags & stamps.SHORT_YEAR > 0
    if short.any():
        year = year + short * np.where(year < _FIRST_SHORT_YEAR, 2000, 1900)
    return year, month, day


def _calendar(year: Array, month: Array, day: Array) -> tuple[Array, Array]:
    """Days since 1970, and whether each date exists."""
    months = (year.astype(np.int32) - 1970) * 12 + month.clip(1, 12) - 1
    earliest = months.min()
    span = np.arange(earliest, months.max() + 2).astype("datetime64[M]")
    starts = span.astype("datetime64[D]").astype(np.int32)
    months -= earliest
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= np.diff(starts)[months])
    return starts[months] + day - 1, valid
