"""How far an input may move: its declared tolerance, or a default step."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np

from relang import units
from relang.arrays import Array
from relang.semantics.graph import Input, Tolerance

DEFAULT_STEPS = "±10 K on a temperature, ±1% on a voltage, ±1 on a count, ±10% on the rest"
DECLARED_RANGES = "a normal tolerance is taken at ±2 sd, a lognormal at its error factor"

_Z95 = 1.6448536269514722

Basis = Literal["tolerance", "default"]


def tolerance_at(entry: Input, value: float) -> Tolerance | None:
    """The input's tolerance, moved along with a value that `--set` has changed."""
    tolerance = entry.tolerance
    if tolerance is None or value == entry.value or tolerance.law in ("normal", "lognormal"):
        return tolerance
    if tolerance.relative and entry.value:
        bounds = [bound * value / entry.value for bound in tolerance.parameters]
    else:
        bounds = [bound + value - entry.value for bound in tolerance.parameters]
    return tolerance._replace(parameters=tuple(sorted(bounds)))


def swing_range(entry: Input, value: float, is_count: bool) -> tuple[float, float, Basis]:
    tolerance = tolerance_at(entry, value)
    if tolerance is None or is_count:
        step = 1.0 if is_count else _default_step(entry, value)
        return value - step, value + step, "default"
    first = tolerance.parameters[0]
    if tolerance.law == "normal":
        return value - 2 * first, value + 2 * first, "tolerance"
    if tolerance.law == "lognormal":
        return value / first, value * first, "tolerance"
    return first, tolerance.parameters[1], "tolerance"


def quantiles(tolerance: Tolerance, value: float, shares: Array) -> Array:
    """The values under which those shares of the distribution lie."""
    from scipy.special import ndtri

    found: Array
    if tolerance.law == "normal":
        found = value + tolerance.parameters[0] * ndtri(shares)
    elif tolerance.law == "lognormal":
        found = value * tolerance.parameters[0] ** (ndtri(shares) / _Z95)
    elif tolerance.law == "uniform":
        low, high = tolerance.parameters
        found = low + (high - low) * shares
    else:
        low, high = tolerance.parameters
        rising = low + np.sqrt(shares * (high - low) * (value - low))
        falling = high - np.sqrt((1 - shares) * (high - low) * (high - value))
        found = np.where(shares * (high - low) < value - low, rising, falling)
    return found


def _default_step(entry: Input, value: float) -> float:
    if entry.type.temperature == "reading":
        return 10.0
    if value == 0:
        # No percentage of zero moves it.
        usual = {units.LENGTH: 100.0, units.NUMBER: 0.01}
        return usual.get(entry.type.dimension, entry.unit.factor)
    if entry.type.dimension == units.VOLTAGE:
        return _rounded(0.01 * abs(value), 1)
    is_share = entry.unit.text == "%" or entry.address.endswith((".share", ".p"))
    size = min(value, 1 - value) if is_share and 0 < value < 1 else abs(value)
    return 0.1 * size


def _rounded(value: float, digits: int) -> float:
    return round(value, digits - 1 - math.floor(math.log10(value))) if value else 0.0
