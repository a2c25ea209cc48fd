"""Rainflow counting after ASTM E1049-85: section 5.4.4, and 5.4.5 for a history that repeats.

Cycles are given as positions in the signal, so a caller can read times and derivatives there.
"""

from typing import NamedTuple

import numpy as np

from relang.arrays import Array

# Whole-array sweeps stop once one removes less than this share of the points. Their total cost
# is then linear, and so is that of the stack which finishes the count.
_LEAST_YIELD = 1 / 24
_FEWEST_TO_SWEEP = 64


class Cycles(NamedTuple):
    """`first` and `second` are a cycle's extremes in order of time; its count is 1 or 1/2.

    In a repeating history, `second < first` means that the cycle ends in the next pass.
    """

    first: Array
    second: Array
    counts: Array


def turning_points(signal: Array, repeating: bool = False, resolution: float = 0.0) -> Array:
    """The positions of peaks and valleys, and of both ends unless the history repeats.

    A plateau turns at its last sample. Steps no larger than `resolution` are flat.
    """
    steps = np.diff(signal, append=signal[:1]) if repeating else np.diff(signal)
    rising = steps > resolution
    moving = rising | (steps < -resolution)
    moves = None if moving.all() else np.flatnonzero(moving)
    if moves is not None:
        rising = rising[moves]
    if not len(rising):
        return np.zeros(0, np.intp)
    turns = rising != np.roll(rising, 1)
    turns[0] |= not repeating
    points = np.flatnonzero(turns) if moves is None else moves[turns]
    return points if repeating else np.append(points, len(signal) - 1)


def count_cycles(
    signal: Array, repeating: bool = False, threshold: float = 0.0, resolution: float = 0.0
) -> Cycles:
    """The cycles whose swing is at least `threshold`.

    A repeating history closes its residue into full cycles; otherwise each range left over is
    half a cycle. Values within `resolution` of each other are equal, so that rounding noise does
    not decide which extremes belong together.
    """
    points = turning_points(signal, repeating, resolution)
    if len(points) < 2:
        return Cycles(points[:0], points[:0], np.zeros(0))
    if repeating:
        # Starting from the lowest valley makes the largest cycle's duration its heating time.
        lowest = int(np.argmin(signal[points]))
        points = np.concatenate([points[lowest:], points[: lowest + 1]])
    # With valleys negated, "reaches at least as far" is one comparison for both kinds of extreme.
    reach = signal[points].astype(float, copy=False)
    reach[int(reach[0] > reach[1]) :: 2] *= -1

    firsts, seconds, residue = _close_inner_cycles(points, reach, resolution)
    stride = 2 if repeating else 1
    first = np.concatenate([*firsts, residue[:-1:stride]])
    second = np.concatenate([*seconds, residue[1::stride]])
    count = np.ones(len(first))
    if not repeating:
        count[len(first) - len(residue) + 1 :] = 0.5
    if threshold > 0:
        kept = np.abs(signal[first] - signal[second]) >= threshold - resolution
        return Cycles(first[kept], second[kept], count[kept])
    return Cycles(first, second, count)


def _close_inner_cycles(
    points: Array, reach: Array, resolution: float
) -> tuple[list[Array], list[Array], Array]:
    """Remove every range that is smaller than the one before and no larger than the one after.

    Removing one only widens its neighbours, so the order of removal does not matter.
    """
    firsts, seconds = [], []
    while len(points) >= _FEWEST_TO_SWEEP:
        overtaken = reach[2:] >= reach[:-2] - resolution
        inner = np.flatnonzero(overtaken[1:] & ~overtaken[:-1]) + 1
        if 2 * len(inner) < _LEAST_YIELD * len(points):
            break
        firsts.append(points[inner])
        seconds.append(points[inner + 1])
        kept = np.ones(len(points), bool)
        kept[inner] = kept[inner + 1] = False
        remaining = np.flatnonzero(kept)
        points, reach = points[remaining], reach[remaining]

    heights = reach.tolist()
    stack: list[int] = []
    closed: list[int] = []
    for position, height in enumerate(heights):
        while (
            len(stack) > 2
            and height >= heights[stack[-2]] - resolution
            and heights[stack[-1]] < heights[stack[-3]] - resolution
        ):
            closed += stack[-2:]
            del stack[-2:]
        stack.append(position)
    pairs = points[np.array(closed, np.intp)]
    return [*firsts, pairs[::2]], [*seconds, pairs[1::2]], points[stack]
