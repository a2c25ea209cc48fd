"""Reads a table of lifetimes: times or intervals, what became of each unit, counts and modes."""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from relang import display, units
from relang.analysis.fit_columns import check_rows, check_size, stated_unit, unused_titles
from relang.arrays import Array
from relang.data.body import Body
from relang.data.column import Column
from relang.data.faults import quoted
from relang.data.headings import folded, label_units, same_unit
from relang.data.numbers import split_number
from relang.data.table import Table
from relang.diagnostics import error
from relang.physics.life_data import LifeData
from relang.units import Unit

MOST_MODES = 20
MOST_IN_A_ROW = 1e12

_FAILED = {"f", "fail", "failed", "failure", "dead", "died", "broken", "defective", "exact"}
_FAILED |= {"event", "uncensored", "notcensored", "interval", "intervalcensored", "i"}
_SUSPENDED = {"s", "susp", "suspended", "suspension", "c", "cens", "censored", "rightcensored"}
_SUSPENDED |= {"right", "rc", "survived", "survivor", "surviving", "running", "working", "alive"}
_SUSPENDED |= {"ok", "good", "pass", "passed", "removed", "runout", "intact", "operating"}
_SUSPENDED |= {"notfailed", "nofailure", "unfailed", "inservice", "stillrunning", "withdrawn"}
_FAILED_EARLIER = {"left", "leftcensored", "lc"}
_STATES = _FAILED | _SUSPENDED | _FAILED_EARLIER
_YES, _NO = {"1", "1.0", "1,0", "yes", "y", "true"}, {"0", "0.0", "0,0", "no", "n", "false"}
_NO_MODE = {"", "none", "n/a", "na", "0", "–"} | {word for word in _SUSPENDED if len(word) > 2}
_NOT_GIVEN, _ENDLESS = {"*", "-", "na", "n/a", "nan"}, {"inf", "+inf", "infinity", "∞"}
_HOUR = units.parse_unit("h")


@dataclass(frozen=True, eq=False)
class Records:
    """Rows as in `LifeData`, in `unit`. A suspension's mode is empty."""

    lower: Array
    upper: Array
    count: Array
    modes: Array | None
    unit: Unit
    notes: tuple[str, ...]

    def of_all_modes(self) -> LifeData:
        return LifeData.of(self.lower, self.upper, self.count)

    def mode_names(self) -> list[str]:
        if self.modes is None:
            return []
        return list(dict.fromkeys(self.modes[np.isfinite(self.upper) & (self.count > 0)].tolist()))

    def of_mode(self, mode: str) -> LifeData:
        """A unit that another mode ended is a suspension for this one."""
        other = np.isfinite(self.upper) & (self.modes != mode)
        lower = np.where(other, (self.lower + self.upper) / 2, self.lower)
        return LifeData.of(lower, np.where(other, math.inf, self.upper), self.count)


def read_records(table: Table, unit_option: str | None) -> Records:
    notes: list[str] = []
    start_role, end_role = _time_roles(table)
    unit, start, end = _times(table, start_role, end_role, unit_option)
    failed, suspended, earlier, roles = _outcomes(table, end, start_role is not None, notes)
    last = table[end_role]
    seen = np.fmax(start, end)
    check_rows(last, np.isnan(end) & (failed > 0), "should give the time of a failure")
    check_rows(last, np.isnan(seen) & (suspended > 0), "should give a time")
    check_rows(last, end < start, "is before the start of its interval")
    check_rows(
        last,
        (end == 0) & (failed > 0),
        "is a failure at time zero, which no lifetime law gives",
        "model units that are dead on arrival with `probability(p)`, and leave them out here",
    )
    if start_role and (np.isnan(start) & (failed > 0)).any():
        notes.append(
            f"A failure without {quoted(table[start_role].title)} may be at any earlier time."
        )
    lower = np.where(earlier, 0.0, np.nan_to_num(start) if start_role else end)
    if unused := unused_titles(table, {*roles, "count", "mode", start_role or "", end_role}):
        notes.append("Columns not used: " + ", ".join(map(quoted, unused)) + ".")
    count = np.concatenate([failed, suspended])
    kept = count > 0
    modes = _modes(table["mode"], failed > 0, notes) if "mode" in table else None
    return Records(
        np.concatenate([lower, seen])[kept],
        np.concatenate([end, np.full(len(end), math.inf)])[kept],
        count[kept],
        None if modes is None else np.array(modes + [""] * len(modes))[kept],
        unit,
        tuple(notes),
    )


def _time_roles(table: Table) -> tuple[str | None, str]:
    ends = [role for role in ("to", "time") if role in table]
    if "from" in table and ends:
        if len(ends) == 2:
            raise table["time"].fault(
                None,
                f"the lifetimes could be {quoted(table['time'].title)}, or lie between "
                f"{quoted(table['from'].title)} and {quoted(table['to'].title)}",
                "rename the columns that are not meant; an exact time has `from` equal to `to`",
            )
        return "from", ends[0]
    if ends == ["to", "time"]:
        return "time", "to"
    if "time" in table or "cycles" in table:
        return None, "time" if "time" in table else "cycles"
    raise next(iter(table.columns.values())).fault(
        None,
        "no column holds lifetimes; the columns are " + ", ".join(map(quoted, table.titles[:20])),
        "title one `time [h]`, or two `from [h]` and `to [h]`, or add --column time=TITLE",
    )


def _times(
    table: Table, start_role: str | None, end_role: str, option: str | None
) -> tuple[Unit, Array, Array]:
    """The unit of the results, and both ends of each row in it: NaN where one is not given."""
    columns = [table[role] for role in (start_role, end_role) if role]
    given, multiple = _unit_option(option) if option else (None, 1.0)
    stated = [stated_unit(column, units.TIME) for column in columns]
    unit = given or stated[-1] or stated[0]
    if unit is None:
        raise columns[-1].fault(
            None,
            f"the unit of {quoted(columns[-1].title)} is not known",
            "add --unit h (or s, min, d, yr); for cycles, weeks or months, the length of one: "
            '--unit "30 s"',
        )
    shown = _HOUR if multiple != 1 else unit
    ends = [np.full(len(table), np.nan)]
    for column, own in zip(columns, stated, strict=True):
        if given and own and (multiple != 1 or not same_unit(given, own)):
            message = f"{quoted(column.title)} is in {own.text}, but --unit says {option}"
            raise column.fault(None, message, "leave --unit out")
        empty = _NOT_GIVEN | (_ENDLESS if column is columns[-1] else set())
        relabelled = replace(column, label=own.text) if own else column
        values = relabelled.numbers(own or unit, blanks=True, as_empty=empty)
        check_size(column, values)
        ends.append(values * multiple * float(Fraction((own or unit).scale, shown.scale)))
    return shown, ends[-2], ends[-1]


def _unit_option(option: str) -> tuple[Unit, float]:
    multiple, label = split_number(option.strip(), ".") or (1.0, option)
    for unit in label_units(label):
        if unit.dimension == units.TIME and 1e-12 < multiple < 1e12:
            return unit, multiple
    raise error(
        f"--unit: {quoted(option)} is not a time",
        hint='give s, min, h, d or yr, or the length of one cycle, week or month: --unit "7 d"',
    )


def _outcomes(
    table: Table, end: Array, has_intervals: bool, notes: list[str]
) -> tuple[Array, Array, Array, set[str]]:
    """For each row the units failed, those suspended, and whether the failures came earlier."""
    count = _counts(table["count"], False) if "count" in table else np.ones(len(table))
    earlier = np.zeros(len(table), bool)
    tallies = {role: table[role] for role in ("failed", "suspended") if role in table}
    if _are_tallies(list(tallies.values())):
        for role in {"count", "status"} & set(table.columns):
            message = f"{quoted(table[role].title)} may contradict the numbers failed or suspended"
            raise table[role].fault(None, message, "keep one way of counting, and rename the other")
        if len(tallies) == 1 and "suspended" in tallies:
            raise table["suspended"].fault(None, "there is no column `failed` beside this one")
        if len(tallies) == 1:
            notes.append("No column `suspended` counts survivors, so all the units failed.")
        failed, *rest = (_counts(column, True) for column in tallies.values())
        return failed, rest[0] if rest else 0 * failed, earlier, set(tallies)
    role = next(iter(tallies), "status")
    if role in table:
        is_failed, earlier = _states(table[role], role != "suspended", notes)
    else:
        _refuse_unnamed_status(table)
        is_failed = ~np.isnan(end) if has_intervals else np.ones(len(table), bool)
        if "mode" in table and not has_intervals:
            is_failed = np.array([folded(cell) not in _NO_MODE for cell in table["mode"].texts])
            if not is_failed.all():
                notes.append("Rows without a mode are taken as suspensions.")
        elif is_failed.all():
            notes.append("There is no `status` column, so every row is taken as a failure.")
    return count * is_failed, count * ~is_failed, earlier, {role}


def _are_tallies(columns: list[Column]) -> bool:
    cells = {folded(cell) for column in columns for cell in column.texts}
    if not cells or cells & (_STATES | {"yes", "no", "y", "n", "true", "false"}):
        return False
    return len(columns) == 2 or not cells <= _YES | _NO | {""}


def _counts(column: Column, blanks: bool) -> Array:
    counts = np.nan_to_num(column.numbers(units.ONE, blanks=blanks))
    check_rows(column, (counts < 0) | (counts % 1 != 0), "is not a whole number of units")
    check_rows(column, counts > MOST_IN_A_ROW, f"is over {display.number(MOST_IN_A_ROW)} units")
    return counts


def _states(column: Column, yes_is_failed: bool, notes: list[str]) -> tuple[Array, Array]:
    words = [folded(cell).rstrip(".") for cell in column.texts]
    check_rows(
        column,
        np.array([word not in _STATES and word not in _YES | _NO for word in words]),
        "does not say whether the unit failed",
        "write `failed` or `suspended` (or F or S)",
    )
    if not _STATES.issuperset(words):
        meaning = "a failure" if yes_is_failed else "a suspension"
        notes.append(f"In {quoted(column.title)}, 1 or yes is taken as {meaning}.")
    suspended = _SUSPENDED | (_NO if yes_is_failed else _YES)
    return (
        np.array([word not in suspended for word in words]),
        np.array([word in _FAILED_EARLIER for word in words]),
    )


def _refuse_unnamed_status(table: Table) -> None:
    """Overlooking such a column would count every survivor as a failure."""
    used = {column.index for column in table.columns.values()}
    unused = [index for index in range(len(table.titles)) if index not in used]
    body = Body(table.body.header, table.body.line(0), unused or [0], None)
    for index in unused:
        column = Column(body, index, title := table.titles[index], None)
        words = set(map(folded, column.texts)) - {""}
        if words and words <= _STATES | _YES | _NO:
            raise column.fault(
                None,
                f"column {index + 1}, {quoted(title)}, seems to say which units failed",
                "if so, title it `failed` or `suspended` after what it marks; if not, add a "
                "`status` column",
            )


def _modes(column: Column, failed: Array, notes: list[str]) -> list[str]:
    spellings: dict[str, str] = {}
    modes = [
        spellings.setdefault(folded(cell), re.sub(r"\s+", " ", cell) or "unknown") if fails else ""
        for cell, fails in zip(column.texts, failed, strict=True)
    ]
    if "" in spellings:
        notes.append("Failures without a mode are fitted as a mode named `unknown`.")
    if len(spellings) > MOST_MODES:
        raise column.fault(
            None,
            f"{quoted(column.title)} names {len(spellings)} modes, and the limit is {MOST_MODES}",
            "merge them, or rename the column to fit all failures together",
        )
    return modes
