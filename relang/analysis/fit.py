"""From a user's table to a fitted lifetime law or curve."""

from relang.analysis.fit_columns import Reading, read_columns
from relang.analysis.fit_curves import CurveResult, curve_in, fit_curve
from relang.analysis.fit_life import Distribution, LifeResult, fit_life
from relang.analysis.fit_records import read_records
from relang.diagnostics import error
from relang.physics.life_data import FitError

SHAPES = (0.05, 200.0)


def fit_table(
    data: bytes,
    name: str,
    reading: Reading,
    distribution: Distribution | None = None,
    shape: float | None = None,
    confidence: float = 0.95,
) -> LifeResult | CurveResult:
    """The columns say whether the table holds lifetimes or the points of a curve."""
    if shape is not None and distribution in ("exponential", "competing"):
        raise error(f"--shape does not go with --dist {distribution}")
    if shape is not None and not SHAPES[0] <= shape <= SHAPES[1]:
        raise error(f"--shape must lie between {SHAPES[0]:g} and {SHAPES[1]:g}")
    table = read_columns(data, name, reading)
    wants_lifetimes = distribution or shape or reading.unit or "time" in reading.columns
    try:
        if (curve := curve_in(table)) and not wants_lifetimes:
            return fit_curve(table, curve, confidence)
        return fit_life(read_records(table, reading.unit), distribution, shape, confidence)
    except FitError as fault:
        raise error(f"{name}: {fault}", hint=fault.hint) from None
