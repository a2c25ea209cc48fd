"""The highest value of a signal over a mission."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from relang.arrays import Array
from relang.diagnostics import Span
from relang.engine.averaging import PhaseAverage
from relang.engine.draws import SPREAD_EDGES, limited_draws, mix_shares
from relang.engine.points import BATCH_ELEMENTS, Points, Sampled
from relang.engine.stage import TIMED, Stage
from relang.engine.tape import Var, is_tracking, join, recording, where
from relang.semantics.graph import Node, Special

if TYPE_CHECKING:
    from relang.engine.run import Run

_SPREAD_LOOKS = 65
_CELL_LOOKS = np.array([0.0, 0.25, 0.5, 0.75, 1.0])
_CLOSER_LOOKS = np.linspace(-1, 1, 17).reshape(1, -1, 1)
_ROUNDS = 12
_SIDES = np.array([-1e-3, 0.0, 1e-3]).reshape(1, -1, 1)


def peak(run: Run, node: Node, span: Span | None, sign: float = 1.0) -> Var:
    """(1, 1, samples). With `sign` -1, the lowest value. A share of zero does not count."""
    return located_peak(run, node, span, sign)[0]


def located_peak(run: Run, node: Node, span: Span | None, sign: float = 1.0) -> tuple[Var, bool]:
    """`peak`, and on a tape whether it lies at a switch, whose place the inputs may move."""
    searches = [_Search(run, stage, node, sign) for stage in run.stages]
    peaks = join([search.highest(span) for search in searches], 1)
    peaks = where(run.clock.lengths.value == 0, -np.inf, peaks)
    winner = peaks.value[0].argmax(0, keepdims=True)
    return peaks.pick(winner) * sign, searches[winner[0, 0]].is_at_switch


class _Search:
    """Looks over a grid of every axis that the signal has, then closes in on the best point."""

    def __init__(self, run: Run, stage: Stage, node: Node, sign: float) -> None:
        self._run, self._stage, self._node, self._sign = run, stage, node, sign
        self._signal = run.signal((node,))
        self._draws = limited_draws(stage, stage.reach(node))
        self._is_timed = bool(stage.reach(node) & TIMED)
        self._mesh = np.array([0.0, 1.0])
        self.is_at_switch = False
        self._shares = {d: mix_shares(run, d, stage) for d in self._draws if d.op == "choice"}

    def highest(self, span: Span | None) -> Var:
        with recording(False):
            if self._is_timed:
                average = PhaseAverage(self._run, self._stage, (self._node,), self._signal, span)
                self._mesh = average.mesh
            best = self._best_on_grid()
            steps: dict[Special | None, float] = {None: 0.25} if self._is_timed else {}
            for draw in self._draws:
                if draw.op != "choice":
                    steps[draw] = float(np.ptp(SPREAD_EDGES[draw.op])) / (_SPREAD_LOOKS - 1)
            for closeness in 4.0 ** -np.arange(_ROUNDS):
                for axis, step in steps.items():
                    best[axis] = self._closer(best, axis, step * closeness)
        if is_tracking(self._run.inputs):
            self.is_at_switch = any(self._turns(best, *each) for each in steps.items())
        return self._sample(best).values

    def _turns(self, best: dict[Special | None, Array], axis: Special | None, step: float) -> bool:
        """Whether the signal falls away on both sides of the best point, by different branches."""
        _, (values, branches) = self._around(best, axis, step * _SIDES)
        before, top, after = values.value[0, :, 0]
        assert branches is not None
        return bool(before < top > after and np.ptp(branches) > 1e-6)

    def _best_on_grid(self) -> dict[Special | None, Array]:
        """Time is the axis None, counted in cells; it looks at both sides of every edge."""
        grids: dict[Special | None, Array] = {}
        for draw in self._draws:
            if draw.op == "choice":
                grids[draw] = np.arange(len(draw.args), dtype=float)
            else:
                edges = SPREAD_EDGES[draw.op]
                grids[draw] = np.linspace(edges[0], edges[-1], _SPREAD_LOOKS)
        looks = _CELL_LOOKS if self._is_timed else _CELL_LOOKS[:1]
        sizes = [len(self._mesh) - 1, len(looks), *map(len, grids.values())]

        def located(flat: Array) -> dict[Special | None, Array]:
            # NumPy 2.4 unravels wrongly past 8192 elements if the last axis has length 1.
            indices = np.unravel_index(flat.ravel(), sizes)
            cell, look, *others = (index.reshape(flat.shape) for index in indices)
            found = {axis: grids[axis][n] for axis, n in zip(grids, others, strict=True)}
            return {None: np.minimum(cell + looks[look], np.nextafter(cell + 1.0, 0)), **found}

        highest, winner = np.full(1, -np.inf), np.zeros(1, dtype=int)
        size = max(1, BATCH_ELEMENTS // self._run.samples)
        for first in range(0, math.prod(sizes), size):
            flat = np.arange(first, min(first + size, math.prod(sizes)))
            values = self._sample(located(flat.reshape(1, -1, 1))).values.value[0]
            better = ~(values.max(0) <= highest) & ~np.isnan(highest)
            winner = np.where(better, first + values.argmax(0), winner)
            highest = np.where(better, values.max(0), highest)
        return located(winner.reshape(1, 1, -1))

    def _closer(
        self, best: dict[Special | None, Array], axis: Special | None, step: float
    ) -> Array:
        tried, (values, _) = self._around(best, axis, step * _CLOSER_LOOKS)
        return np.take_along_axis(tried, values.value.argmax(1, keepdims=True), 1)

    def _around(
        self, best: dict[Special | None, Array], axis: Special | None, offsets: Array
    ) -> tuple[Array, Sampled]:
        last_cell = np.nextafter(len(self._mesh) - 1.0, 0)
        low, high = SPREAD_EDGES[axis.op][[0, -1]] if axis else (0.0, last_cell)
        tried = np.clip(best[axis] + offsets, low, high)
        around = {other: np.broadcast_to(at, tried.shape) for other, at in best.items()}
        return tried, self._sample({**around, axis: tried})

    def _sample(self, at: dict[Special | None, Array]) -> Sampled:
        cell = at[None].astype(int)
        low, high = self._mesh[cell], self._mesh[cell + 1]
        at_end = at[None] == np.nextafter(cell + 1.0, 0)
        progress = np.where(at_end, high, low + (at[None] - cell) * (high - low))
        draws = {draw: at[draw] for draw in self._draws}
        points = Points(self._stage, cell.shape[1], Var(progress), (low + high) / 2, draws)
        values, branches = self._signal(points)
        values = values * self._sign
        for mix, shares in self._shares.items():
            values = where(shares.pick(at[mix][0].astype(int)).value == 0, -np.inf, values)
        return Sampled(values, branches)
