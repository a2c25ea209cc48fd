"""Dates and clock times, split into their fields.

Cells that differ only in their digits have one shape. Each shape is matched once, and its fields
are then cut from all its cells together, so a million stamps cost little more than ten.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from relang.arrays import Array
from relang.data.column import Column
from relang.data.faults import quoted

DATED, CLOCKED, ZONED, OPEN_ORDER, SHORT_YEAR, TWO_PART_CLOCK, MINUTES_FIRST = (
    1 << bit for bit in range(7)
)

_LONGEST = 64
_MONTHS = (
    "january januar janvier",
    "february februar février",
    "march märz mrz mars",
    "april avril",
    "may mai",
    "june juni juin",
    "july juli juillet",
    "august août",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember décembre",
)
# Hours east of UTC. A name that is not here must be the same in every row.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2}
_ZONES |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

_NAME = r"(?P<name>[a-z\x80-\xff]{3,10})\.?"
_YEAR = r"(?P<year>0000|00)"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th)?"
_DATES = (
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    rf"(?P<day>00?)\. ?(?P<month>00?)\. ?{_YEAR}",
    rf"(?P<day>00?)(?P<open>[-/])(?P<month>00?)[-/]{_YEAR}",
    rf"{_DAY}\.?[-/ ]?{_NAME},?[-/ ]?{_YEAR}",
    rf"{_NAME}[-/ ]{_DAY},?[-/ ]{_YEAR}",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_FRACTION = r"(?:[.,](?P<fraction>0+))?"
_ZONE = r" ?(?P<zone>[a-z]{1,4})?(?:(?P<sign>[-+])(?P<east>00?)(?::?(?P<east_minute>00))?)?"
_HALF = r"(?:(?: |\xe2\x80\xaf|\xc2\xa0)?(?P<half>[ap])\.?m\.?)?"
_CLOCK = rf"(?P<hour>0{{1,6}}):(?P<minute>00)(?::(?P<second>00))?{_FRACTION}{_HALF}{_ZONE}"
# After a date, these looser forms can mean nothing else: `9:5:0`, `09.05.00` and `9 AM`.
_TIME_OF_DAY = (
    r"(?P<hour>00?)(?:[:.](?P<minute>00?)[:.](?P<second>00?)|(?=[^0:.]*[ap]\.?m))"
    rf"{_FRACTION}{_HALF}{_ZONE}"
)
_ELAPSED_DAYS = r"(?:(?P<days>0{1,5}) days?,? )?"
_COMPACT_CLOCK = rf"(?P<hour>00)(?P<minute>00)(?:(?P<second>00){_FRACTION})?{_ZONE}"
_RUN_TOGETHER = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d[0-2]\d([0-5]\d){1,2}")
_DIGITS_TO_ZERO = bytes.maketrans(b"123456789", b"0" * 9)


@dataclass(frozen=True)
class Stamps:
    """With `OPEN_ORDER`, `day`, `month` and `year` are just the three fields from the left."""

    flags: Array
    year: Array
    month: Array
    day: Array
    seconds: Array
    """Since midnight UTC, or local midnight where there is no zone."""


def is_stamp(cell: str) -> bool:
    """Eight bare digits are a date only in a column of dates. Twelve or fourteen can be one."""
    if re.fullmatch(r"\d+(?:[.,]\d*)?", cell):
        return _RUN_TOGETHER.fullmatch(cell) is not None
    return _match_cell(cell) is not None


def is_bare_date(cell: str) -> bool:
    match = _match_cell(cell) if is_stamp(cell) else None
    return match is not None and match.groupdict().get("hour") is None


def is_clock(cell: str) -> bool:
    match = _match_cell(cell)
    return match is not None and "year" not in match.groupdict()


def read_stamps(column: Column, count: int) -> Stamps:
    """Of the first `count` rows."""
    dates = [np.zeros(count, np.int16) for _ in range(3)]
    stamps = Stamps(np.zeros(count, np.uint8), dates[0], dates[1], dates[2], np.zeros(count))
    unknown_zones: set[str] = set()
    for first_row, cells in column.encoded(_LONGEST):
        cells = cells[: max(0, count - first_row)]
        letters = cells.view(np.uint8).reshape(len(cells), cells.itemsize)
        for shape, rows in _by_shape(cells):
            row = first_row + int(rows[0])
            if not shape.strip():
                raise column.gap(row)
            match = _match(shape)
            if match is None:
                raise column.fault(
                    row,
                    f"{quoted(column.text(row))} is not a date or a clock time",
                    "write it as 2024-03-31 14:05:00",
                )
            fields = match.groupdict()
            if fields.get("zone") and fields["zone"] not in _ZONES:
                unknown_zones.add(fields["zone"])
                if len(unknown_zones) > 1:
                    hint = "write offsets from UTC, as in 14:05+02:00"
                    raise column.fault(row, "the time zone changes here to an unknown one", hint)
            chosen = letters if len(rows) == len(cells) else letters[rows]
            valid = _fill(stamps, first_row + rows, chosen, match)
            if not valid.all():
                row = first_row + int(rows[valid.argmin()])
                raise column.fault(row, f"{quoted(column.text(row))} is not a possible time")
    return stamps


def _by_shape(cells: Array) -> list[tuple[bytes, Array]]:
    """Each shape with its rows, in order of appearance."""
    if not len(cells):
        return []
    shapes = np.frombuffer(cells.tobytes().translate(_DIGITS_TO_ZERO), cells.dtype)
    if shapes.tobytes() == shapes[:1].tobytes() * len(shapes):
        return [(bytes(shapes[0]), np.arange(len(cells)))]
    starts = np.flatnonzero(np.r_[True, shapes[1:] != shapes[:-1]])
    distinct, kinds = np.unique(shapes[starts], return_inverse=True)
    kinds = np.repeat(kinds, np.diff(np.r_[starts, len(cells)]))
    groups = np.split(np.argsort(kinds, kind="stable"), np.cumsum(np.bincount(kinds))[:-1])
    return sorted(zip(map(bytes, distinct), groups, strict=True), key=lambda pair: pair[1][0])


def _match_cell(cell: str) -> re.Match[str] | None:
    return _match(cell[:_LONGEST].encode().translate(_DIGITS_TO_ZERO))


@lru_cache(maxsize=1024)
def _match(shape: bytes) -> re.Match[str] | None:
    # Latin-1 keeps one character for each byte, so that a group's span cuts the bytes.
    text = shape.lower().decode("latin-1")
    patterns = (
        _DATES[1] + "[t_: ]?" + _COMPACT_CLOCK,
        _ELAPSED_DAYS + _CLOCK,
        *(rf"{_WEEKDAY}{date}(?:(?:t|_|,? +|:){_CLOCK})?" for date in _DATES),
        *(rf"{_WEEKDAY}{date}(?:t|_|,? +){_TIME_OF_DAY}" for date in _DATES),
        rf"{_WEEKDAY}{_NAME} +{_DAY} {_CLOCK} (?P<year>0000)",
    )
    for pattern in patterns:
        match = re.fullmatch(rf"[ \t]*{pattern}[ \t]*", text)
        if match and ("name" not in match.groupdict() or _month(match["name"])):
            return match
    return None


def _month(name: str) -> int:
    name = name.encode("latin-1").decode(errors="replace").lower()
    fits = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(full.startswith(name) for full in names.split())
    ]
    return fits[0] if len(fits) == 1 else 0


def _fill(stamps: Stamps, rows: Array, letters: Array, match: re.Match[str]) -> Array:
    """Stores the cells of one shape, and tells which of them hold a possible clock time."""
    fields = {name: text for name, text in match.groupdict().items() if text}

    def number(name: str) -> Array:
        value = np.zeros(len(rows), np.int32)
        for position in range(*match.span(name))[:9] if name in fields else ():
            value = 10 * value + (letters[:, position] - ord("0"))
        return value

    flags, valid = 0, np.ones(len(rows), bool)
    if "year" in fields:
        flags |= DATED | OPEN_ORDER * ("open" in fields) | SHORT_YEAR * (len(fields["year"]) == 2)
        stamps.year[rows], stamps.day[rows] = number("year"), number("day")
        stamps.month[rows] = _month(fields["name"]) if "name" in fields else number("month")
    if "hour" in fields:
        flags |= CLOCKED
        hour, minute, second = number("hour"), number("minute"), number("second")
        fraction = number("fraction") / 10.0 ** min(9, len(fields.get("fraction", "")))
        valid = (minute < 60) & (second <= 60)
        if "half" in fields:
            valid &= hour <= 12
            hour = hour % 12 + 12 * (fields["half"] == "p")
        if not fields.keys() & {"second", "half", "year", "zone", "sign"}:
            flags |= TWO_PART_CLOCK | MINUTES_FIRST * ("fraction" in fields)
        seconds = 86400.0 * number("days") + 3600.0 * hour + 60 * minute + second
        seconds += fraction if "second" in fields else 60 * fraction
        if "year" in fields:
            valid &= seconds <= 86400
        if "sign" in fields or fields.get("zone") in _ZONES:
            flags |= ZONED
            east = 3600.0 * number("east") + 60 * number("east_minute")
            seconds -= -east if fields.get("sign") == "-" else east
            seconds -= 3600 * _ZONES.get(fields.get("zone", ""), 0) * ("sign" not in fields)
        stamps.seconds[rows] = seconds
    stamps.flags[rows] = flags
    return valid
