"""Tests of how well a fitted law explains lifetimes, each only on data for which it is valid."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from relang.arrays import Array
from relang.physics.life_data import LifeData
from relang.physics.life_fit import Fit
from relang.physics.life_laws import Family, share_failed

SEED = 1
SIMULATIONS = 1999
_LARGEST_SIMULATED = 500
_FEWEST_UNITS = 5
_FEWEST_EXPECTED = 5.0


class Goodness(NamedTuple):
    test: str
    statistic: float
    p_value: float
    method: str


def goodness_of_fit(data: LifeData, fit: Fit) -> Goodness | str:
    """The test that suits the data, or the reason why none does."""
    if data.exact.all():
        return _kolmogorov_smirnov(data, fit)
    if data.exact.any():
        return "Kolmogorov-Smirnov needs every unit's time of failure, and χ² grouped data"
    return _chi_squared(data, fit)


def _kolmogorov_smirnov(data: LifeData, fit: Fit) -> Goodness | str:
    units = data.units
    if len(fit.laws) > 1:
        return "Kolmogorov-Smirnov has no known distribution for two fitted Weibulls"
    if units < _FEWEST_UNITS:
        return f"Kolmogorov-Smirnov needs at least {_FEWEST_UNITS} failures"
    if data.count.max() > max(2.0, 0.2 * math.sqrt(units)):
        return "many times are equal, so they were rounded; give them as intervals for a χ² test"
    fitted, seen = share_failed(fit.laws, data.lower), np.cumsum(data.count) / units
    distance = float(np.maximum(seen - fitted, fitted - seen + data.count / units).max())
    # The usual tables hold only for a law chosen before seeing the data. With fitted parameters
    # the distance's distribution depends on the family and the size alone, so it is simulated.
    size = min(units, _LARGEST_SIMULATED)
    simulated = _simulated_distances(fit.laws[0].family, fit.free == 2, size)
    as_large = np.count_nonzero(_scaled(simulated, size) >= _scaled(distance, units))
    return Goodness(
        "Kolmogorov-Smirnov",
        distance,
        float(as_large + 1) / (SIMULATIONS + 1),
        f"{SIMULATIONS} refitted simulations, seed {SEED}",
    )


def _scaled(distance: Array | float, size: int) -> Array | float:
    """Bolshev's scaling, under which large samples of all sizes share one distribution."""
    return (6 * size * distance + 1) / (6 * math.sqrt(size))


def _simulated_distances(family: Family, free_width: bool, size: int) -> Array:
    random = np.random.default_rng(SEED)
    if family == "lognormal":
        z = np.sort(random.standard_normal((SIMULATIONS, size)))
        z -= z.mean(axis=1, keepdims=True)
        fitted = special.ndtr(z / z.std(axis=1, keepdims=True) if free_width else z)
    else:
        z = np.sort(np.log(random.standard_exponential((SIMULATIONS, size))))
        z -= z.mean(axis=1, keepdims=True)
        hazards = np.exp(z * _weibull_shapes(z) if free_width else z)
        fitted = -np.expm1(-hazards / hazards.mean(axis=1, keepdims=True))
    above = np.arange(1, size + 1) / size - fitted
    return np.asarray(np.maximum(above, 1 / size - above).max(axis=1))


def _weibull_shapes(centred_logs: Array) -> Array:
    """Newton's method on the likelihood equation of every row at once, from the moment estimate."""
    shapes = math.pi / math.sqrt(6) / centred_logs.std(axis=1, keepdims=True)
    for _ in range(6):
        weights = special.softmax(shapes * centred_logs, axis=1)
        mean = (weights * centred_logs).sum(axis=1, keepdims=True)
        variance = (weights * centred_logs**2).sum(axis=1, keepdims=True) - mean**2
        shapes = shapes - (mean - 1 / shapes) / (variance + 1 / shapes**2)
    return np.asarray(shapes)


def _chi_squared(data: LifeData, fit: Fit) -> Goodness | str:
    lower, upper = data.lower[data.within], data.upper[data.within]
    removals = data.lower[data.suspended]
    if np.any(lower[1:] < upper[:-1]) or np.any(removals < max(upper[-1], data.lower[-1])):
        return "χ² needs all units inspected together, and none taken out before the end"
    edges = np.unique(np.concatenate([[0.0, math.inf], lower, upper, removals]))
    seen = np.bincount(np.searchsorted(edges, data.lower), data.count, len(edges) - 1)
    expected = data.units * np.diff(share_failed(fit.laws, edges))
    starts, gathered = [0], 0.0
    for cell, count in enumerate(expected):
        gathered += count
        if gathered >= _FEWEST_EXPECTED:
            starts.append(cell + 1)
            gathered = 0.0
    freedom = len(starts) - 2 - fit.free
    if freedom < 1:
        return f"χ² needs {fit.free + 2} groups that each expect 5 units; the data are too few"
    seen, expected = np.add.reduceat(seen, starts[:-1]), np.add.reduceat(expected, starts[:-1])
    statistic = float(((seen - expected) ** 2 / expected).sum())
    method = f"{len(seen)} groups, {freedom} degree{'s' * (freedom > 1)} of freedom"
    return Goodness("χ²", statistic, float(special.chdtrc(freedom, statistic)), method)
