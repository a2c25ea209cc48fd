"""Least-squares fits, in the logarithm, of the cosmic-ray and Coffin-Manson laws."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from relang.arrays import Array
from relang.physics.life_data import FitError
from relang.physics.life_fit import Estimate


class CurveFit(NamedTuple):
    constants: dict[str, Estimate]
    """The bounds are NaN where there are only as many points as constants."""
    scatter: float
    """The standard deviation of ln(point / curve); NaN likewise."""
    curve: Callable[[Array], Array]


def fit_coffin_manson(swings: Array, cycles: Array, confidence: float) -> CurveFit:
    """cycles = a * swing^-n."""
    _need_distinct(swings, 2, "a and n", "swings")
    log_a, slope, residuals = _line(np.log(swings), np.log(cycles))
    if slope > -1e-9 or log_a > 700:
        raise FitError(
            "the cycles to failure do not fall as a power of the swing",
            "check that the columns are the right ones",
        )
    jacobian = np.column_stack([np.ones(len(swings)), -np.log(swings)])
    reach, scatter = _reach(jacobian, residuals, confidence)
    return CurveFit(
        {"a": _by_factor(log_a, reach[0]), "n": _by_difference(-slope, reach[1])},
        scatter,
        lambda swing: np.exp(log_a + slope * np.log(swing)),
    )


def fit_cosmic(voltages: Array, rates: Array, confidence: float) -> CurveFit:
    """rate = C3 * exp(C2 / (C1 - voltage)). Given C1 it is a line, so only C1 is sought."""
    _need_distinct(voltages, 3, "C1, C2 and C3", "voltages")
    log_rates, lowest, span = np.log(rates), float(voltages.min()), float(np.ptp(voltages))

    def line(log_gap: float) -> tuple[float, float, Array]:
        return _line(-1 / (voltages - lowest + span * math.exp(log_gap)), log_rates)

    gaps = np.linspace(-9, 6, 151)
    nearest = int(np.argmin([np.sum(line(gap)[2] ** 2) for gap in gaps]))
    log_gap = optimize.least_squares(
        lambda x: line(x[0])[2], gaps[nearest], "3-point", (-10, 7), xtol=1e-14, gtol=None
    ).x[0]
    c1 = lowest - span * math.exp(log_gap)
    log_c3, c2, residuals = line(log_gap)
    if c2 <= 0 or np.ptp(log_rates) == 0:
        raise FitError(
            "the rates do not rise with the voltage", "check that the columns are the right ones"
        )
    if nearest in (0, len(gaps) - 1) or log_c3 > 700:
        raise FitError(
            "the points do not fix C1: on a logarithmic axis the rates must rise ever more slowly",
            "add points over a wider range of voltages, or interpolate in a table of the points",
        )
    inverse = 1 / (c1 - voltages)
    jacobian = np.column_stack([-c2 * inverse**2, inverse, np.ones(len(voltages))])
    reach, scatter = _reach(jacobian, residuals, confidence)
    constants = {
        "C1": _by_difference(c1, reach[0]),
        "C2": _by_factor(math.log(c2), reach[1] / c2),
        "C3": _by_factor(log_c3, reach[2]),
    }
    return CurveFit(constants, scatter, lambda voltage: np.exp(log_c3 + c2 / (c1 - voltage)))


def _need_distinct(values: Array, fewest: int, constants: str, what: str) -> None:
    if (distinct := len(np.unique(values))) < fewest:
        raise FitError(
            f"fitting {constants} needs points at {fewest} different {what}, "
            f"and the data have {distinct}"
        )


def _line(x: Array, y: Array) -> tuple[float, float, Array]:
    """The intercept, the slope and the residuals."""
    centred = x - x.mean()
    slope = float(centred @ (y - y.mean()) / (centred @ centred))
    return float(y.mean() - slope * x.mean()), slope, y - y.mean() - slope * centred


def _reach(jacobian: Array, residuals: Array, confidence: float) -> tuple[Array, float]:
    """Half the width of each constant's Student interval, and the points' scatter."""
    freedom = len(residuals) - jacobian.shape[1]
    if freedom == 0:
        return np.full(jacobian.shape[1], math.nan), math.nan
    scatter = math.sqrt(residuals @ residuals / freedom)
    sizes = np.linalg.norm(jacobian, axis=0)
    errors = scatter * np.linalg.norm(np.linalg.pinv(jacobian / sizes), axis=1) / sizes
    return errors * special.stdtrit(freedom, (1 + confidence) / 2), scatter


def _by_difference(value: float, reach: float) -> Estimate:
    return Estimate(value, float(value - reach), float(value + reach))


def _by_factor(log_value: float, reach: float) -> Estimate:
    with np.errstate(over="ignore"):
        return Estimate(*np.exp(_by_difference(log_value, reach)).tolist())
