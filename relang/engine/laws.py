"""The lifetime laws: a mode's cumulative hazard H, and dH/dE, from its exposure E."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relang.arrays import Array
from relang.engine.tape import Var, where


class Law(NamedTuple):
    """Functions of the exposure and of the shape, sigma or probability."""

    hazard: Callable[[Var, Var], Var]
    slope: Callable[[Var, Var], Var]


def _mills(z: Array) -> Array:
    """The standard normal's hazard."""
    from scipy.special import erfcx

    ratio: Array = math.sqrt(2 / math.pi) / erfcx(z / math.sqrt(2))
    return ratio


def _lognormal_hazard(exposure: Var, sigma: Var) -> Var:
    from scipy.special import log_ndtr

    z = exposure.log() / sigma
    return z.mapped(0.0 - log_ndtr(-z.value), lambda: _mills(z.value))


def _lognormal_slope(exposure: Var, sigma: Var) -> Var:
    started = exposure.value != 0
    exposure = where(started, exposure, 1.0)
    z = exposure.log() / sigma
    ratio = _mills(z.value)
    return where(
        started, z.mapped(ratio, lambda: ratio * (ratio - z.value)) / (sigma * exposure), 0
    )


LAWS = {
    "rate": Law(lambda exposure, _: exposure, lambda exposure, _: Var(np.ones(exposure.shape))),
    "weibull": Law(
        lambda exposure, shape: exposure.power(shape),
        lambda exposure, shape: shape * exposure.power(shape - 1),
    ),
    "lognormal": Law(_lognormal_hazard, _lognormal_slope),
    "probability": Law(
        lambda exposure, p: np.zeros(exposure.shape) - (-p).log1p(),
        lambda exposure, _: Var(np.zeros(exposure.shape)),
    ),
}
