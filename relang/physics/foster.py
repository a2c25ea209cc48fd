"""One branch of a Foster network, tau dx/dt = p - x, solved exactly for piecewise-polynomial p.

Pieces lie along the last axis. On each, p = Σ coefficients[m] u^m as u goes from 0 to 1, and
`span` is the piece's duration over tau. Pieces need not join, so p may jump. A network's rise is
the sum over its branches of r x. Each function has an adjoint, named `..._pullback`.
"""

from math import factorial

import numpy as np

from relang.arrays import Array

# Below this span the upward recurrence of `_responses` cancels, and a series takes over.
_SHORT_SPAN = 0.25
_SERIES_TERMS = 11


def advance(start: Array, coefficients: Array, span: Array, u: Array | float = 1.0) -> Array:
    """The state at the fraction `u` of each piece, from the state `start` at its beginning."""
    elapsed = span * u
    responses = _responses(elapsed, len(coefficients))
    driven = coefficients[-1] * responses[-1]
    for coefficient, response in zip(coefficients[-2::-1], responses[-2::-1], strict=True):
        driven = driven * u + coefficient * response
    state: Array = start * np.exp(-elapsed) + elapsed * driven
    return state


def advance_pullback(
    adjoint: Array, start: Array, coefficients: Array, span: Array, u: Array | float = 1.0
) -> tuple[Array, Array, Array]:
    """The adjoints of `start`, `coefficients` and `span`, not summed over broadcast axes."""
    elapsed = span * u
    responses = _responses(elapsed, len(coefficients))
    decay = np.exp(-elapsed)
    slope = (coefficients[0] - start) * decay
    for m in range(1, len(coefficients)):
        slope = slope + coefficients[m] * u**m * m * (responses[m - 1] - responses[m])
    weights = [adjoint * elapsed * u**m * response for m, response in enumerate(responses)]
    return adjoint * decay, np.stack(weights), adjoint * u * slope


def periodic_starts(coefficients: Array, span: Array) -> Array:
    """The state at the beginning of each piece, once the pieces have repeated for ever."""
    return _periodic_recurrence(span, advance(np.zeros(()), coefficients, span))


def periodic_starts_pullback(
    adjoint: Array, starts: Array, coefficients: Array, span: Array
) -> tuple[Array, Array]:
    """The adjoints of `coefficients` and `span`, given the result `starts`."""
    of_ends = _periodic_recurrence(span[..., ::-1], adjoint[..., ::-1])[..., ::-1]
    return advance_pullback(of_ends, starts, coefficients, span)[1:]


def _responses(span: Array, count: int) -> list[Array]:
    """∫ exp(-span (1 - s)) s^m ds from 0 to 1, for each m below `count`."""
    is_short = span < _SHORT_SPAN
    if is_short.all():
        return _short_responses(span, count)
    long = np.maximum(span, _SHORT_SPAN)
    responses = [-np.expm1(-long) / long]
    for m in range(1, count):
        responses.append((1 - m * responses[-1]) / long)
    if is_short.any():
        for response, short in zip(responses, _short_responses(span[is_short], count), strict=True):
            response[is_short] = short
    return responses


def _short_responses(span: Array, count: int) -> list[Array]:
    highest = np.zeros_like(span)
    for term in reversed(range(_SERIES_TERMS)):
        highest *= span
        highest += (-1) ** term * factorial(count - 1) / factorial(count + term)
    responses = [highest]
    for m in range(count - 1, 0, -1):
        responses.append((1 - span * responses[-1]) / m)
    return responses[::-1]


def _periodic_recurrence(span: Array, gain: Array) -> Array:
    """The x for which x[k + 1] = exp(-span[k]) x[k] + gain[k], the last leading to the first."""
    from_rest = _recurrence(np.exp(-span), gain)
    elapsed = np.cumsum(span, axis=-1)
    first = from_rest[..., -1:] / -np.expm1(-elapsed[..., -1:])
    ends: Array = from_rest + first * np.exp(-elapsed)
    return np.roll(ends, 1, axis=-1)


def _recurrence(decay: Array, gain: Array) -> Array:
    """y[k] = decay[k] y[k - 1] + gain[k] from rest, by joining neighbours: linear work in all."""
    if gain.shape[-1] == 1:
        return gain
    odd = _recurrence(
        decay[..., 1::2] * decay[..., :-1:2], decay[..., 1::2] * gain[..., :-1:2] + gain[..., 1::2]
    )
    result = np.empty((*odd.shape[:-1], gain.shape[-1]))
    result[..., 0] = gain[..., 0]
    result[..., 1::2] = odd
    result[..., 2::2] = decay[..., 2::2] * odd[..., : (gain.shape[-1] - 1) // 2] + gain[..., 2::2]
    return result
