"""The columns that `relang fit` knows, under the names that people give them, and their units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import product

import numpy as np

from relang import units
from relang.arrays import Array
from relang.data.column import Column
from relang.data.faults import quoted
from relang.data.headings import folded, hinted_units, label_units, split_title
from relang.data.numbers import split_number
from relang.data.table import Table, read_table
from relang.diagnostics import error
from relang.units import Dimension, Unit

_TIME_UNITS = "hours, days, years, minutes, seconds, h, hr, hrs, d, yr, s"


def _names(stems: str, suffixes: str = "") -> list[str]:
    pairs = product(["", *filter(None, suffixes.split(", "))], stems.split(", "))
    return [f"{stem} {suffix}".strip() for suffix, stem in pairs]


_TIMES = (
    "time, time to failure, failure time, failure times, ttf, life, lifetime, age, duration, t, "
    "operating time, run time, test time, time in service, time on test, survival time"
)
_SPANS = "hours, days, years, minutes, seconds, hrs, weeks, months"
NAMES = {
    "time": [
        *_names(_TIMES, _TIME_UNITS),
        *_names(_SPANS, "to failure, on test, in service, run, at failure"),
        *_names("operating, running, run, test, service, failure", _SPANS),
        *_names("day, hour"),
    ],
    "from": _names(
        "from, lower, left, start, after, last good, last ok, last inspected, last inspection, "
        "last seen working, last working, interval start, start time, lower bound, time from, "
        "time lower, t lower",
        _TIME_UNITS,
    ),
    "to": _names(
        "to, upper, right, end, by, found failed, first failed, failed by, first bad, "
        "interval end, end time, state end time, upper bound, time to, time upper, t upper",
        _TIME_UNITS,
    ),
    "status": _names(
        "status, state, event, outcome, result, f/s, s/f, f or s, state f or s, condition, type"
    ),
    "failed": _names("failed, failure, failures, fail, fails, failed?, number failed, n failed"),
    "suspended": _names(
        "suspended, censored, suspension, suspensions, survivors, survived, removed, censor, "
        "censoring, right censored, is censored, censored?, suspended?, number suspended"
    ),
    "count": _names("count, counts, quantity, qty, number in state, n, frequency, freq, units"),
    "mode": _names("mode, failure mode, cause, failure cause, mechanism, failure mechanism"),
    "voltage": _names("voltage, v, vdc, u, udc, dc voltage, vce, vds, blocking voltage", "V, kV"),
    "rate": _names("rate, failure rate, fit, fit rate, lambda, λ", "FIT"),
    "swing": _names("swing, temperature swing, delta t, delta tj, dt, dtj, Δt, Δtj, ∆t, ∆tj", "K"),
    "cycles": _names("cycles, cycles to failure, nf, number of cycles, life cycles"),
}


@dataclass(frozen=True)
class Reading:
    """The user's choices on how to read the file."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """A column's title for some of the keys of `NAMES`."""
    unit: str | None = None
    sheet: str | None = None
    decimal: str | None = None


def read_columns(data: bytes, name: str, reading: Reading) -> Table:
    for role in reading.columns:
        if role not in NAMES:
            raise error(
                f"--column: {quoted(role)} is not a column that a fit reads",
                hint="choose among " + ", ".join(NAMES),
            )
    taken = {folded(split_title(title)[0]) for title in reading.columns.values()}
    optional = {
        role: [spelling for spelling in spellings if folded(spelling) not in taken]
        for role, spellings in NAMES.items()
        if role not in reading.columns
    }
    required = {role: [title] for role, title in reading.columns.items()}
    read = partial(
        read_table, data, name, required, optional, sheet=reading.sheet, decimal=reading.decimal
    )
    table = read()
    # `F` and `S` are units too, so a first row that lacks its time can pass for a row of units.
    worded = [table[role] for role in ("status", "failed", "suspended", "mode") if role in table]
    if any(c.label not in (None, "", "-", split_title(c.title)[1]) for c in worded):
        return read(units_row=False)
    return table


def stated_unit(column: Column, dimension: Dimension) -> Unit | None:
    """The unit in the column's title, or else in every one of its cells."""
    if column.label:
        candidates = label_units(column.label) + label_units(column.label.lower())
    else:
        words = [word for word in re.split(r"[\s_]+", column.title) if len(word) > 2]
        candidates = [unit for word in words for unit in label_units(word)]
    candidates += hinted_units(column.title, column.label)
    cells = [split_number(cell, ".") or split_number(cell, ",") for cell in column.texts]
    if (labels := [cell[1] for cell in cells if cell]) and all(labels):
        candidates += label_units(labels[0])
    return next((unit for unit in candidates if unit.dimension == dimension), None)


def needed_unit(column: Column, dimension: Dimension, example: str) -> Unit:
    if unit := stated_unit(column, dimension):
        return unit
    raise column.fault(
        None,
        f"{quoted(column.title)} does not give the unit of {units.describe_dimension(dimension)}",
        f"title it {quoted(f'{split_title(column.title)[0]} [{example}]')}, or as is right",
    )


def check_rows(column: Column, faulty: Array, complaint: str, hint: str | None = None) -> None:
    if faulty.any():
        row = int(faulty.argmax())
        cell = quoted(column.texts[row]) if column.texts[row] else "the empty cell"
        raise column.fault(row, f"{cell} in {quoted(column.title)} {complaint}", hint)


def check_size(column: Column, values: Array) -> None:
    """Refuses what is no measurement, and would overflow in a fit."""
    check_rows(column, values < 0, "is negative")
    check_rows(column, np.isfinite(values) & (values > 1e30), "is too large")
    check_rows(column, (values > 0) & (values < 1e-30), "is too small")


def unused_titles(table: Table, roles: set[str]) -> list[str]:
    used = {table[role].index for role in roles if role in table}
    return [title for index, title in enumerate(table.titles) if title and index not in used]
