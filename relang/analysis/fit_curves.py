"""Fits the constants of a law to measured points: rate against voltage, cycles against swing."""

from dataclasses import dataclass
from typing import Literal

from relang import units
from relang.analysis.fit_columns import check_rows, check_size, needed_unit, unused_titles
from relang.arrays import Array
from relang.data.column import Column
from relang.data.faults import quoted
from relang.data.table import Table
from relang.physics.curve_fit import CurveFit, fit_coffin_manson, fit_cosmic
from relang.units import Unit

Curve = Literal["cosmic", "coffin-manson"]
_ROLES: dict[Curve, tuple[str, str]] = {
    "cosmic": ("voltage", "rate"),
    "coffin-manson": ("swing", "cycles"),
}


@dataclass(frozen=True, eq=False)
class CurveResult:
    curve: Curve
    x: Array
    """In V, or in K."""
    y: Array
    """In FIT, or in cycles."""
    fit: CurveFit
    confidence: float
    notes: tuple[str, ...]


def curve_in(table: Table) -> Curve | None:
    """The curve whose two columns the table has."""
    return next((curve for curve, (x, y) in _ROLES.items() if x in table and y in table), None)


def fit_curve(table: Table, curve: Curve, confidence: float) -> CurveResult:
    for role in ("status", "failed", "suspended", "count"):
        if role in table:
            raise table[role].fault(
                None,
                f"a curve is fitted to plain points, so {quoted(table[role].title)} would be lost",
                "fit the lifetimes of each condition first (--dist), and give one point for each",
            )
    across, up = (table[role] for role in _ROLES[curve])
    if curve == "cosmic":
        x = _positive(across, needed_unit(across, units.VOLTAGE, "V"))
        y = _positive(up, needed_unit(up, units.RATE, "FIT"), units.FIT)
        fit = fit_cosmic(x, y, confidence)
    else:
        x = _positive(across, needed_unit(across, units.TEMPERATURE, "K"))
        y = _positive(up, units.ONE)
        fit = fit_coffin_manson(x, y, confidence)
    notes = []
    if unused := unused_titles(table, set(_ROLES[curve])):
        notes.append("Columns not used: " + ", ".join(map(quoted, unused)) + ".")
    if len(x) == len(fit.constants):
        notes.append("With as many constants as points, nothing shows how good the fit is.")
    else:
        notes.append("The constants' errors are strongly correlated: do not vary them one by one.")
    return CurveResult(curve, x, y, fit, confidence, tuple(notes))


def _positive(column: Column, unit: Unit, per: float = 1.0) -> Array:
    """A swing is a difference, so a unit's offset is left out."""
    values = column.numbers(unit)
    check_size(column, values)
    check_rows(column, values == 0, "has no logarithm", "leave out points at which nothing failed")
    return values * (unit.factor / per)
