"""The peaks and valleys of a signal over one pass, those between its samples included."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from relang.arrays import Array
from relang.engine.tape import Var, is_tracking, recording, where
from relang.engine.wearout_mesh import NODES, Fit, Mesh, Signals, run_apart
from relang.physics.rainflow import turning_points

if TYPE_CHECKING:
    from relang.engine.run import Run

_NOISE = 1e-12
_GAPS = np.array([NODES[1], *np.diff(NODES), 0.0])
_ROUNDS = 10
_MANY = 50_000
_PROBE = 2e-3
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
    mesh, sampled = fit.mesh.take(kept), fit.values.value[0][:, kept]
    series = sampled.transpose(2, 1, 0).reshape(-1, len(mesh) * len(NODES))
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
    search = _Search(signal, mesh, sign, resolution)
    with recording(False):
        if len(fit.powers().value) > 2:
            piece, u, values = search.close_in(piece, node, values)

    if not is_tracking(run.inputs):
        return Extremes(Var(values[None]), mesh.times(run, piece, Var(u[None])), counts, resolution)
    # An extreme's value is blind to a small move in time, but a cycle's duration is not.
    shift = search.to_vertex(piece, u)
    times = mesh.times(run, piece, shift - shift.value + u)
    return Extremes(signal.at(mesh, piece, u), times, counts, resolution)


@dataclass(frozen=True)
class _Search:
    """`sign` is 1 at a peak, -1 at a valley, and 0 at an end that must stay where it is."""

    signal: Signals
    mesh: Mesh
    sign: Array
    resolution: Array

    def close_in(self, piece: Array, node: Array, values: Array) -> tuple[Array, Array, Array]:
        """Halves the gaps around each turn, then takes a parabola. Gives pieces, u and values."""
        u, before, after = NODES[node], _GAPS[node], _GAPS[node + 1]
        for _ in range(_ROUNDS if len(piece) < _MANY else _ROUNDS // 2):
            before, after = before / 2, after / 2
            early, late = self._values(piece, u - before), self._values(piece, u + after)
            goes_back = self._beats(early, values) & ~self._beats(late, early)
            goes_on = self._beats(late, values) & ~goes_back
            u = u + np.select([goes_back, goes_on], [-before, after], 0.0)
            values = np.select([goes_back, goes_on], [early, late], values)
            before, after = np.where(goes_on, after, before), np.where(goes_back, before, after)
        piece, u = self._wrapped(piece, u)
        vertex = np.clip(u + self.to_vertex(piece, u).value[0], 0, 1)
        reached = self._values(piece, vertex)
        moves = (self.sign != 0) & (vertex != u) & ~self._beats(values, reached)
        return piece, np.where(moves, vertex, u), np.where(moves, reached, values)

    def to_vertex(self, piece: Array, u: Array) -> Var:
        """From `u` to the vertex of the signal's parabola; 0 at a corner or on a plateau."""
        middle = np.clip(u, _PROBE, 1 - _PROBE)
        looks = middle - _PROBE, middle, middle + _PROBE
        early, at, late = (self.signal.at(self.mesh, piece, look) for look in looks)
        bend = early - 2 * at + late
        shift = (early - late) / bend * (_PROBE / 2) + (middle - u)
        is_smooth = (u > 0) & (u < 1) & (-self.sign * bend.value > self.resolution)
        return where(is_smooth & (np.abs(shift.value) < 0.1), shift, 0.0)

    def _beats(self, one: Array, other: Array) -> Array:
        better: Array = self.sign * (one - other) > self.resolution
        return better

    def _wrapped(self, piece: Array, u: Array) -> tuple[Array, Array]:
        """A turn at the start of a piece may stand for one near the end of the piece before."""
        return (piece - (u < 0)) % len(self.mesh), u + (u < 0)

    def _values(self, piece: Array, u: Array) -> Array:
        values: Array = self.signal.at(self.mesh, *self._wrapped(piece, u)).value[0]
        return values
