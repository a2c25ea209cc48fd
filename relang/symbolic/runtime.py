"""What generated kernels call besides NumPy.

The engine finds overflow by floating-point flags. So comparisons, rounding and look-ups never
raise one, and the special functions raise one where SciPy would keep quiet.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from relang.arrays import Array
from relang.semantics.formula import CLOSENESS

# Comparisons shrink a side rather than subtract, which could overflow or meet inf - inf.
_SHRINK = np.float64(1 - CLOSENESS)
# Many values against a few limits take one pass if the limits move instead.
_LOPSIDED = 500
_LARGEST = np.finfo(np.float64).max
# From this gamma shape on, the quantile's expansion is good to 1e-9 and the series is slow.
_LARGE_SHAPE = 1e4
_COMING_ALIVE = 100.5


def le(a: Array, b: Array) -> Any:
    if a.size > _LOPSIDED * b.size:
        return a <= _widened(b)
    if b.size > _LOPSIDED * a.size:
        return -_widened(-a) <= b
    return (a * _SHRINK <= b) | (a <= b * _SHRINK)


def lt(a: Array, b: Array) -> Any:
    if a.size > _LOPSIDED * b.size:
        return a < -_widened(-b)
    if b.size > _LOPSIDED * a.size:
        return _widened(a) < b
    return (a * _SHRINK < b) & (a < b * _SHRINK)


def _widened(limit: Array) -> Array:
    """The largest value that counts as equal."""
    with np.errstate(over="ignore"):
        return np.where(limit > 0, limit / _SHRINK, limit * _SHRINK)


def eq(a: Array, b: Array) -> Any:
    return le(a, b) & le(b, a)


def floor(x: Array) -> Array:
    nearest = np.rint(x)
    return np.where(eq(x, nearest), nearest, np.floor(x))


def ceil(x: Array) -> Array:
    nearest = np.rint(x)
    return np.where(eq(x, nearest), nearest, np.ceil(x))


def round_away(x: Array) -> Any:
    size = np.abs(x)
    whole = np.floor(size)
    # In a huge number, even a whole one is within CLOSENESS of the next half.
    return np.copysign(whole + (le(whole + 0.5, size) & (size > whole + 0.25)), x)


class Rows:
    """Finds text codes."""

    def __init__(self, codes: Sequence[float]) -> None:
        ordered, rows = np.unique(np.array(codes, dtype=float), return_index=True)
        self._codes = np.append(ordered, np.inf)
        self._rows = np.append(rows, -1)

    def __call__(self, code: Array) -> Array:
        place = self._codes[:-1].searchsorted(code)
        return np.where(self._codes[place] == code, self._rows[place], -1)


class Bands:
    """Finds the first of the rising bounds that is not under a value."""

    def __init__(self, bounds: Sequence[float]) -> None:
        exact = np.array(bounds, dtype=float)
        with np.errstate(all="ignore"):
            self._bounds = np.maximum(exact / _SHRINK, exact * _SHRINK)
        self._rows = np.append(np.arange(len(exact)), -1)

    def __call__(self, value: Array) -> Any:
        return self._rows[self._bounds.searchsorted(value)]


class Cells:
    """Reads a column. A row outside it gives a finite entry, which a check then refuses."""

    def __init__(self, entries: Sequence[float]) -> None:
        column = np.array(entries, dtype=float)
        finite = column[np.isfinite(column)]
        self._entries = np.append(column, finite[-1] if finite.size else 1.0)

    def __call__(self, row: Array) -> Any:
        if row.dtype.kind == "f":
            row = np.fmin(np.fmax(row, -1), len(self._entries) - 1).astype(np.intp)
        return self._entries.take(row, mode="wrap")


def masked(switch: Array, live: Array) -> Array:
    """Coming alive reads as several turns at once, so that the integrator looks there for a narrow
    window, as in `if x < a then 0 else if x < b then 1 else 0`."""
    return np.where(live, switch + _COMING_ALIVE, 0.0)


def chain(adjoint: Array, *factors: Array) -> Any:
    """A product in which an exact zero outweighs an infinite or undefined factor."""
    product = factors[0]
    for factor in factors[1:]:
        product = product * factor
    product = product * adjoint
    undefined = product != product
    if not np.count_nonzero(undefined):
        return product
    vanishes = adjoint == 0
    for factor in factors:
        vanishes = vanishes | (factor == 0)
    return np.where(vanishes, 0.0, product)


def gamma(x: Array) -> Any:
    from scipy import special

    return _flagged(special.gamma(x))


def polygamma(order: int, x: Array) -> Any:
    from scipy import special

    return special.polygamma(order, x)


def chi2(p: Array, dof: Array) -> Any:
    from scipy import special

    return _flagged(2 * special.gammaincinv(dof / 2, p))


def chi2_density(x: Array, dof: Array) -> Any:
    from scipy import special

    shape = dof / 2
    return np.exp(special.xlogy(shape - 1, x / 2) - x / 2 - special.gammaln(shape)) / 2


def chi2_by_dof(p: Array, dof: Array) -> Array:
    """The derivative of the quantile by the degrees of freedom, which has no closed form."""
    from scipy import special

    p, shape = np.broadcast_arrays(p, dof / 2)
    x = special.gammaincinv(shape, p)
    slope = np.where(x == 0, 0.0, np.nan)
    regular = np.isfinite(x) & (x > 0)
    small, large = regular & (shape < _LARGE_SHAPE), regular & (shape >= _LARGE_SHAPE)
    slope[small] = _quantile_slope_series(shape[small], x[small], special.digamma(shape[small] + 1))
    # The Cornish-Fisher expansion of the gamma quantile, differentiated by the shape.
    z, a = special.ndtri(p[large]), shape[large]
    slope[large] = (
        1
        + z / (2 * np.sqrt(a))
        - (z**3 - 7 * z) / (72 * a**1.5)
        + (3 * z**4 + 7 * z**2 - 16) / (810 * a**2)
    )
    return slope


def _quantile_slope_series(shape: Array, x: Array, digamma: Array) -> Array:
    """-(∂P/∂shape) / (∂P/∂x), term by term from P = Σ x^(shape+n) e^-x / Γ(shape+n+1)."""
    logarithm, term = np.log(x), x / shape
    total, size = np.zeros_like(x), np.zeros_like(x)
    while np.any(term > 1e-17 * size):
        total = total + term * (digamma - logarithm)
        size = size + term
        shape = shape + 1
        term, digamma = term * x / shape, digamma + 1 / shape
    return total


def _flagged(result: Array) -> Array:
    if not np.isfinite(result).all():
        if np.isnan(result).any():
            np.subtract(np.inf, np.inf)
        else:
            np.multiply(_LARGEST, 2.0)
    return result
