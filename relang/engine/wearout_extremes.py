"""The peaks and valleys of a signal over one pass, those between its samples included."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from relang.arrays import Array
from relang.engine.tape import Var, is_tracking, recording, where
from relang.engine.wearout_mesh import NODES, Fit, Mesh, Signals, polynomial, run_apart
from relang.physics.rainflow import turning_points

if TYPE_CHECKING:
    from relang.engine.run import Run

_NOISE = 1e-12
_LAST = len(NODES) - 1
_LOOKS = np.linspace(0, 1, 9)
_PROBE = 1e-3
"""The share of a piece over which a smooth extreme's parabola is taken."""


class Extremes(NamedTuple):
    """Arrays are (1, extremes, samples or 1). A sample that has fewer is padded."""

    values: Var
    times: Var
    counts: list[int]
    resolution: Array
    """For each sample, the size of its rounding noise."""


def lasting(run: Run, fit: Fit) -> Array:
    """The pieces outside phases of no duration, whose values never occur."""
    lasts = run.clock.lengths.value[0] != 0
    run_apart(np.unique(lasts, axis=1, return_inverse=True)[1].ravel())
    return np.flatnonzero(lasts[fit.mesh.phase, 0] | ~lasts.any())


def padded(columns: Sequence[Array]) -> Array:
    """(entries, samples), with at least one entry, and zeros after each sample's own."""
    table = np.zeros((max(1, *map(len, columns)), len(columns)), columns[0].dtype)
    for sample, column in enumerate(columns):
        table[: len(column), sample] = column
    return table


def find_extremes(run: Run, signal: Signals, fit: Fit, repeating: bool) -> Extremes:
    kept = lasting(run, fit)
    with recording(False):
        fit = fit._replace(mesh=fit.mesh.take(kept), values=Var(fit.values.value[:, :, kept]))
        mesh, powers = fit.mesh, fit.powers().value
    series = fit.values.value[0].transpose(2, 1, 0).reshape(-1, len(mesh) * len(NODES))
    resolution = _NOISE * np.abs(series).max(1)
    found = [turning_points(s, repeating, r) for s, r in zip(series, resolution, strict=True)]
    counts, turns, samples = list(map(len, found)), padded(found), np.arange(len(series))
    piece, node = np.divmod(turns, len(NODES))
    u, values = NODES[node], series[samples, turns]

    sign = np.sign(values - np.roll(values, -1, 0))
    last = np.maximum(np.array(counts) - 1, 0)
    sign[last, samples] = -sign[last - 1, samples]
    if not repeating:
        sign[0] = sign[last, samples] = 0
    is_smooth = np.zeros(turns.shape, bool)
    if len(powers) > 2:
        # A turn at the start of a piece may stand for one near the end of the piece before.
        brackets = [
            (piece, NODES[np.maximum(node - 1, 0)], NODES[np.minimum(node + 1, _LAST)]),
            (
                np.where(node == 0, piece - 1, piece) % len(mesh),
                NODES[np.where(node == 0, _LAST - 1, node)],
                np.where(node == 0, 1.0, u),
            ),
        ]
        for inside, low, high in brackets:
            guess = _highest(sign * powers[:, inside, samples], low, high)
            better = (guess > low) & (guess < high) & (sign != 0)
            rows = np.flatnonzero(better.any(1))
            if len(rows):
                with recording(False):
                    shift = _to_vertex(signal, mesh, inside[rows], guess[rows]).value[0]
                    guess[rows] = np.clip(guess[rows] + shift, low[rows], high[rows])
                    reached = values.copy()
                    reached[rows] = signal.at(mesh, inside[rows], guess[rows]).value[0]
                better &= sign * (reached - values) > resolution
                piece, u = np.where(better, inside, piece), np.where(better, guess, u)
                values, is_smooth = np.where(better, reached, values), is_smooth | better

    if not is_tracking(run.inputs):
        return Extremes(Var(values[None]), mesh.times(run, piece, Var(u[None])), counts, resolution)
    # An extreme's value is blind to a small move in time, but a cycle's duration is not.
    shift_of = where(is_smooth, _to_vertex(signal, mesh, piece, u), 0.0)
    times = mesh.times(run, piece, shift_of - shift_of.value + u)
    return Extremes(signal.at(mesh, piece, u), times, counts, resolution)


def _highest(powers: Array, low: Array, high: Array) -> Array:
    """Where each polynomial is highest in its bracket: the best of a few looks, then Newton."""
    best, height = low, polynomial(powers, low)
    for share in _LOOKS[1:]:
        look = low + share * (high - low)
        tried = polynomial(powers, look)
        best, height = np.where(tried > height, look, best), np.maximum(tried, height)
    slope = np.polynomial.polynomial.polyder(powers)
    bend = np.polynomial.polynomial.polyder(slope)
    for _ in range(3):
        curvature = polynomial(bend, best)
        step = np.where(curvature < 0, polynomial(slope, best) / curvature, 0.0)
        best = np.clip(best - step, low, high)
    return best


def _to_vertex(signal: Signals, mesh: Mesh, piece: Array, u: Array) -> Var:
    """From `u` to the vertex of the true signal's parabola near it; 0 where that is not close."""
    middle = np.clip(u, _PROBE, 1 - _PROBE)
    before, at, after = (signal.at(mesh, piece, middle + side * _PROBE) for side in (-1, 0, 1))
    shift = (before - after) / (before - 2 * at + after) * (_PROBE / 2) + (middle - u)
    return where(np.abs(shift.value) < 0.1, shift, 0.0)
