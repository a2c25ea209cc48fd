"""Lifetime laws, and the likelihood of observed lifetimes under competing ones."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from relang.arrays import Array
from relang.physics.life_data import LifeData

Family = Literal["exponential", "weibull", "lognormal"]


class Law(NamedTuple):
    """ln(life) = location + width * Z, with Z normal or else of the smallest extreme value.

    A Weibull has shape 1 / width and scale exp(location); an exponential has width 1.
    """

    family: Family
    location: float
    width: float

    def score(self, failed: Array | float) -> Array:
        """The Z by which that share has failed: the ordinate of probability paper."""
        if self.family == "lognormal":
            return np.asarray(special.ndtri(failed))
        return np.asarray(np.log(-np.log1p(-np.asarray(failed))))

    def cumulative_hazard(self, times: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            z = (np.log(times) - self.location) / self.width
            return np.asarray(-special.log_ndtr(-z) if self.family == "lognormal" else np.exp(z))

    def log_hazard(self, times: Array) -> Array:
        log_times = np.log(times)
        z = (log_times - self.location) / self.width
        if self.family == "lognormal":
            z = -z * z / 2 - math.log(2 * math.pi) / 2 - special.log_ndtr(-z)
        return np.asarray(z - math.log(self.width) - log_times)


def cumulative_hazard(laws: Sequence[Law], times: Array) -> Array:
    return np.asarray(sum(law.cumulative_hazard(times) for law in laws))


def share_failed(laws: Sequence[Law], times: Array) -> Array:
    return np.asarray(-np.expm1(-cumulative_hazard(laws, times)))


def log_likelihood(laws: Sequence[Law], data: LifeData) -> float:
    """Minus infinity for laws under which the data cannot occur."""
    with np.errstate(all="ignore"):
        before = cumulative_hazard(laws, data.lower)
        hazards = [law.log_hazard(data.lower[data.exact]) for law in laws]
        total = data.count[data.exact] @ np.logaddexp.reduce(hazards) - data.count @ before
        if data.within.any():
            during = cumulative_hazard(laws, data.upper[data.within]) - before[data.within]
            total += data.count[data.within] @ np.log(-np.expm1(-during))
    return float(total) if total < math.inf else -math.inf
