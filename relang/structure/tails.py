"""Arithmetic on cumulative hazards, H = -ln R, that is accurate where R or 1 - R is tiny.

An imaginary part, where there is one, is an infinitesimal: it carries a directional derivative.
NumPy's own complex `log1p` and `expm1` would lose the small real parts that matter here.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from relang.arrays import Array

CERTAIN = 1e200
"""Stands for an infinite hazard inside a plan, so that no difference or product gives NaN."""

FAR_TAIL = 1e-200
"""Under this reliability, plain products come near underflow and a solver changes its method."""

CHUNK_ELEMENTS = 1 << 22
"""About how many numbers a solver holds at once; wider work is done in slices of columns."""


def _carrying(
    function: Callable[[Array], Array], slope: Callable[[Array], Array]
) -> Callable[[Array], Array]:
    def apply(x: Array) -> Array:
        if x.dtype.kind != "c":
            return function(x)
        result = function(x.real).astype(complex)
        result.imag = np.where(x.imag == 0, 0.0, slope(x.real) * x.imag)
        return result

    return apply


exp = _carrying(np.exp, np.exp)
expm1 = _carrying(np.expm1, np.exp)
log = _carrying(np.log, np.reciprocal)
log1p = _carrying(np.log1p, lambda x: 1 / (1 + x))


def chances(hazard: Array) -> tuple[Array, Array]:
    """The probabilities of working and of having failed."""
    exponent = -hazard
    return exp(exponent), -expm1(exponent)


def hazard_of(working: Array, failed: Array) -> Array:
    return -np.where(failed.real < 0.5, log1p(-failed), log(working))


def log_failed(hazard: Array) -> Array:
    """ln(1 - R), held finite at H = 0."""
    working, failed = chances(hazard)
    return np.where(hazard.real < 1e-300, np.log(1e-300), -hazard_of(failed, working))


def split(logit: Array) -> tuple[Array, Array, Array]:
    """The probability with these log odds, its complement, and -ln of the greater of them."""
    positive = logit.real > 0
    ratio = exp(np.where(positive, -logit, logit))
    greater = 1 / (1 + ratio)
    lesser = ratio * greater
    return np.where(positive, greater, lesser), np.where(positive, lesser, greater), log1p(ratio)


def logaddexp(x: Array, y: Array) -> Array:
    total: Array
    if x.dtype.kind == "c":
        total = np.where(x.real > y.real, x, y) + split(x - y)[2]
    else:
        total = np.logaddexp(x, y)
    return total


def column_slices(columns: int, elements_per_column: int) -> list[slice]:
    step = max(1, CHUNK_ELEMENTS // max(1, elements_per_column))
    return [slice(start, start + step) for start in range(0, columns, step)]


class Scatter:
    """`target[indices] += values` for indices that may repeat; much faster than `np.add.at`."""

    def __init__(self, indices: Array) -> None:
        self._order = np.argsort(indices, kind="stable")
        ordered = indices[self._order]
        self._starts = np.flatnonzero(np.diff(ordered, prepend=-1))
        self._repeats = len(self._starts) < len(indices)
        self._targets = ordered[self._starts] if self._repeats else indices

    def add(self, target: Array, values: Array) -> None:
        if self._repeats:
            values = np.add.reduceat(values[self._order], self._starts)
        target[self._targets] += values
