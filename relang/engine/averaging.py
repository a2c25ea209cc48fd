"""The mean of a signal over a phase, and its integral up to any point of the phase."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from relang.arrays import Array
from relang.diagnostics import Span
from relang.engine.draws import over_draws
from relang.engine.points import BATCH_ELEMENTS, Points, Sampled, Signal
from relang.engine.quadrature import LOBATTO, TOLERANCE, Cells, integrate, weighted
from relang.engine.stage import TIMED, Stage
from relang.engine.tape import Var, is_tracking, join
from relang.semantics.graph import Node, Special

if TYPE_CHECKING:
    from relang.engine.jumps import JumpTerms
    from relang.engine.run import Run

_FEWEST_CELLS = 32
_KEPT_TOTALS = 2_000_000
"""Running totals kept for one phase. Between them the integral is worked out again when asked."""
_LONGEST_STRIDE = 16


class PhaseAverage:
    """For rows that all vary with the same things. `signal` gives them; `nodes` are its roots."""

    def __init__(
        self, run: Run, stage: Stage, nodes: Sequence[Node], signal: Signal, span: Span | None
    ) -> None:
        reach = reduce(int.__or__, map(stage.reach, nodes))
        self.is_timed = bool(reach & TIMED)
        self._stage = stage
        self._width = len(nodes) * run.samples
        self._signal = over_draws(run, signal, nodes, stage, reach)
        if self.is_timed:
            self._jumps: list[JumpTerms] = []
            self._integrate(run, nodes, stage.draws(reach), span)
        else:
            self.mean = self._signal(Points(stage)).values

    @property
    def mesh(self) -> Array:
        """The edges of cells inside which the signal is resolved. Only if `is_timed`."""
        return self._mesh

    def at(self, progress: Var) -> Var:
        """The signal, averaged over its mixes and spreads; at a jump, the value before it."""
        cell = np.clip(np.searchsorted(self._mesh, progress.value) - 1, 0, len(self._mesh) - 2)
        anchor = (self._mesh[cell] + self._mesh[cell + 1]) / 2
        return self._signal(Points(self._stage, progress.shape[1], progress, anchor)).values

    def up_to(self, progress: Var, blur: float = 0.0) -> Var:
        """The integral from the start of the phase, in units of the phase's length.

        Where running totals are kept within `blur` of each other, a line between two will do.
        """
        if self._widest_gap <= blur:
            ends = np.nan_to_num(progress.value[0])
            kept = self._kept_before(ends)
            share = (ends - self._knots[kept]) / (self._knots[kept + 1] - self._knots[kept])
            line: Var = self._totals.pick(kept) * (1 - share) + self._totals.pick(kept + 1) * share
            return line
        size = max(1, 2 * BATCH_ELEMENTS // (self._width * self._stride * len(LOBATTO.nodes)))
        ends = np.nan_to_num(progress.value[0])
        pieces = [self._up_to(ends[start : start + size]) for start in range(0, len(ends), size)]
        total = join(pieces, 1)
        if self._jumps and is_tracking(self._jumps[0].terms):
            positions = np.concatenate([each.position for each in self._jumps])
            passed = join([each.terms for each in self._jumps], 1).running_total()
            total = total + passed.pick(np.searchsorted(positions, ends))
        if is_tracking(progress):
            # Leibniz's rule for the moving end: a term that is zero, with the right derivative.
            total = total + (progress - progress.value) * self.at(Var(progress.value)).value
        return total

    def _kept_before(self, ends: Array) -> Array:
        kept: Array = np.maximum(np.searchsorted(self._knots[:-1], ends, "right") - 1, 0)
        return kept

    def _up_to(self, ends: Array) -> Var:
        kept = self._kept_before(ends)
        following = self._kept[kept] + np.arange(self._stride + 1).reshape(-1, 1, 1)
        edges = self._mesh[np.minimum(following, len(self._mesh) - 1)]
        samples = edges.shape[2]
        low = np.minimum(edges[:-1], ends).reshape(1, -1, samples)
        high = np.minimum(edges[1:], ends).reshape(1, -1, samples)
        progress = (low + LOBATTO.nodes.reshape(-1, 1, 1) * (high - low)).reshape(1, -1, samples)
        anchor = np.tile((low + high) / 2, (1, len(LOBATTO.nodes), 1))
        values = self._signal(Points(self._stage, progress.shape[1], Var(progress), anchor)).values
        cells = weighted(values, LOBATTO) * (high - low)
        rest: Var = cells.reshape(cells.shape[0], self._stride, len(ends), -1).sum(
            1, keepdims=False
        )
        return self._totals.pick(kept) + rest

    def _integrate(
        self, run: Run, nodes: Sequence[Node], draws: Sequence[Special], span: Span | None
    ) -> None:
        signals = [run.timed_signal(node) for node in self._stage.timed_signals(nodes)]
        edges = _first_mesh([signal.breaks(self._stage) for signal in signals])
        seamless = all(signal.is_continuous(self._stage) for signal in signals)
        self._stride = 1 + len(edges) * self._width // _KEPT_TOTALS
        if run.samples == 1:
            self._stride = min(self._stride, _LONGEST_STRIDE)
        lows, kept, sums = [], [], []
        size: Array | float = 0.0
        count = 0
        for part in _stretches(edges, max(2 * _FEWEST_CELLS, BATCH_ELEMENTS // (4 * self._width))):
            # What came before bounds the whole from below, so a quiet stretch need not be exact.
            floor = size * (part[-1] - part[0])
            cells, integrals = integrate(
                self._integrand,
                Cells.between(part),
                LOBATTO,
                span,
                tracked=is_tracking(run.inputs),
                tolerance=1e-4 if run.is_lenient else TOLERANCE,
                seamless=seamless,
                floor=floor,
                narrowest=np.inf if run.is_lenient else 1e-6,
            )
            if is_tracking(run.inputs):
                from relang.engine.jumps import Jumps

                jumps = Jumps(run, self._stage, nodes, None, draws)
                if found := jumps.terms(self._integrand, self._place, cells):
                    self._jumps.append(found)
            starts = np.arange(0, len(cells.low), self._stride)
            sums.append(integrals.sum_runs(starts, 1))
            size = size + np.abs(sums[-1].value).sum(1, keepdims=True)
            lows.append(cells.low)
            kept.append(count + starts)
            count += len(cells.low)
        self._mesh = np.concatenate([*lows, [1.0]])
        self._kept = np.concatenate(kept)
        self._knots: Array = np.append(self._mesh[self._kept], 1.0)
        self._widest_gap: float = np.diff(self._knots).max()
        self._totals: Var = join(sums, 1).running_total()
        self.mean = self._totals[:, -1:]
        if self._jumps:
            self.mean = self.mean + join([each.terms for each in self._jumps], 1).sum(1)

    def _integrand(self, owners: Array, at: Array, middles: Array) -> Sampled:
        return self._signal(self._place(owners, at, middles))

    def _place(self, _: Array, at: Array, middles: Array) -> Points:
        return Points(self._stage, len(at), Var(at.reshape(1, -1, 1)), middles.reshape(1, -1, 1))


def _first_mesh(breaks: Sequence[Array]) -> Array:
    distinct = list({id(each): each for each in breaks}.values())
    edges = distinct[0] if len(distinct) == 1 else np.unique(np.concatenate(distinct))
    widths = np.diff(edges)
    wide = np.flatnonzero(widths > 1 / _FEWEST_CELLS)
    extra = [
        np.linspace(edges[n], edges[n + 1], int(np.ceil(widths[n] * _FEWEST_CELLS)) + 1)[1:-1]
        for n in wide
    ]
    return np.sort(np.concatenate([edges, *extra])) if extra else edges


def _stretches(edges: Array, cells: int) -> Iterator[Array]:
    for start in range(0, len(edges) - 1, cells):
        yield edges[start : start + cells + 1]
