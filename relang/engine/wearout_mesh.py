"""One pass of a mission's phases, cut into pieces on which some signals are polynomials."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from relang.arrays import Array
from relang.diagnostics import Span, error
from relang.engine.points import BATCH_ELEMENTS, Points, Sampled, in_batches
from relang.engine.signals import progress_of
from relang.engine.stage import TIMED, Stage
from relang.engine.tape import Var, derived, is_tracking, join, recording
from relang.semantics.graph import Node

if TYPE_CHECKING:
    from relang.engine.run import Run

NODES = (1 - np.cos(np.pi * np.arange(5) / 4)) / 2
"""Where a piece is sampled: the extremes of a Chebyshev polynomial, both ends included."""
MOST_PIECES = 6_000_000
_MOST_SHARED = 2_000_000
"""Pieces times samples, beyond which the samples are run in halves."""
_TO_POWERS = np.linalg.inv(np.vander(NODES, increasing=True))
_TO_CHEBYSHEV = np.linalg.inv(np.cos(np.outer(np.arange(5), np.arange(5)) * np.pi / 4))
_ROUNDING = 1e-13
_NARROWEST = 1e-14
_POLE = 1e3
"""An error of this many times the range first seen, in the narrowest piece, marks a pole."""
_BISECTIONS = 40


@dataclass(frozen=True, eq=False)
class Mesh:
    """Pieces in order of time: the phase of each, and the progress at its ends."""

    phase: Array
    low: Array
    high: Array

    def __len__(self) -> int:
        return len(self.phase)

    def take(self, index: Array | slice) -> Mesh:
        return Mesh(self.phase[index], self.low[index], self.high[index])

    def in_phase(self, number: int) -> slice:
        return slice(*np.searchsorted(self.phase, [number, number + 1]))

    def breaks(self, run: Run, stage: Stage) -> Array:
        lows = self.low[self.in_phase(run.stages.index(stage))]
        return np.concatenate([[0.0], lows[1:], [1.0]])

    def durations(self, run: Run) -> Var:
        """(1, pieces, samples or 1)"""
        return run.clock.lengths[:, self.phase] * (self.high - self.low).reshape(1, -1, 1)

    def times(self, run: Run, piece: Array, u: Var) -> Var:
        """Since the start of the pass, at the fractions `u` of pieces (points, samples or 1)."""
        phase, clock = self.phase[piece], run.clock
        progress = u * (self.high - self.low)[piece] + self.low[piece]
        return clock.starts.pick(phase) + clock.lengths.pick(phase) * progress

    def locate(self, run: Run, points: Points) -> tuple[Array, Var]:
        """Each point's piece, and its fraction of that piece."""
        progress, own = progress_of(points), self.in_phase(run.stages.index(points.stage))
        piece = own.start + np.searchsorted(self.low[own][1:], progress.value[0], "right")
        width = self.high[piece] - self.low[piece]
        u = np.clip((progress.value - self.low[piece]) / width, 0, 1)
        return piece, progress.mapped(u, lambda: 1 / width)


class Fit(NamedTuple):
    mesh: Mesh
    values: Var
    """(signals, NODES, pieces, samples or 1)"""
    has_kinks: bool
    has_jumps: bool
    """Both say whether an `if`, `max` or the like switches at a time that inputs may move."""

    def powers(self, row: int = 0) -> Var:
        """One signal's coefficients of 1, u, u² and so on, as (powers, pieces, samples or 1)."""
        values = self.values[row]
        # From the first node, so that a constant piece comes out exactly constant.
        powers = np.tensordot(_TO_POWERS, values.value - values.value[0], 1)
        powers[0] = values.value[0]
        if not is_tracking(values):
            # No input's derivative needs the higher powers, so those that are zero can go.
            # The more pieces there are, the fewer digits of a progress lie within one.
            noise = _ROUNDING * max(1e3, len(self.mesh) / 2) * np.abs(powers[0]).max()
            needed = [m for m in range(1, len(powers)) if not np.abs(powers[m]).max() <= noise]
            return Var(powers[: max(needed, default=0) + 1])
        return derived(powers, (values,), lambda a: (np.tensordot(_TO_POWERS.T, a, 1),))


class Signals:
    """Values that need an order in time. `user` names the function that reads them."""

    def __init__(self, run: Run, nodes: Sequence[Node], user: str, span: Span) -> None:
        self._run, self._nodes, self._span = run, tuple(nodes), span
        self._signal = in_batches(run.signal(nodes), len(nodes) * run.samples)
        if run.mission.phases and not run.clock.is_sequence:
            raise error(
                f"{user} needs an order in time, but the phases of mission `{run.mission.name}` "
                "go by share",
                span,
                "give each phase a duration, as in `phase on for 2 s`",
            )
        for stage in run.stages:
            for node in nodes:
                if draws := stage.draws(stage.reach(node)):
                    raise error(
                        f"{user} needs an order in time, which a `mix` or `spread` does not have",
                        span,
                        "use phases by duration, a ramp or a profile",
                        [f"it depends on the one at {draws[0].span.place}"],
                    )

    @cached_property
    def first_mesh(self) -> Mesh:
        """The rows of profiles and the pieces of other signals."""
        edges = []
        for stage in self._run.stages:
            signals = map(self._run.timed_signal, stage.timed_signals(self._nodes))
            breaks = [signal.breaks(stage) for signal in signals]
            edges.append(np.unique(np.concatenate([[0.0, 1.0], *breaks])))
        phase = np.repeat(np.arange(len(edges)), [len(each) - 1 for each in edges])
        return Mesh(
            phase, np.concatenate([e[:-1] for e in edges]), np.concatenate([e[1:] for e in edges])
        )

    def at(self, mesh: Mesh, piece: Array, u: Array) -> Var:
        """(signals, points, samples or 1); `piece` and `u` are (points, samples or 1)."""
        piece, u = np.broadcast_arrays(piece, u)
        phases, parts, done = mesh.phase[piece], [], 0
        position = np.zeros(piece.shape, int)
        for number in np.unique(phases):
            mine = phases == number
            rows = np.flatnonzero(mine.any(1))
            # A sample whose point lies in another phase borrows one of this phase meanwhile.
            own = np.where(mine[rows], piece[rows], mesh.in_phase(number).start)
            parts.append(self._sample(number, mesh.low[own], mesh.high[own], u[rows]).values)
            position[rows] += mine[rows] * (done + np.arange(len(rows)))[:, None]
            done += len(rows)
        return join(parts, 1).pick(position)

    def on(self, mesh: Mesh) -> Var:
        """As `Fit.values`."""
        return join([values for values, _ in self._at_nodes(mesh)], 2)

    def fit(self, tolerance: float, fewest: int = 16) -> Fit:
        """Refines until each piece's error is under `tolerance` times its signal's range.

        A phase in which anything moves has at least `fewest` pieces, so no wave hides in one.
        """
        with recording(False):
            fit = self._refined(self._divided(fewest), tolerance)
        return fit._replace(values=self.on(fit.mesh)) if is_tracking(self._run.inputs) else fit

    def _divided(self, fewest: int) -> Mesh:
        mesh = self.first_mesh
        moves = np.array([any(s.reach(n) & TIMED for n in self._nodes) for s in self._run.stages])
        parts = np.where(moves[mesh.phase], np.ceil((mesh.high - mesh.low) * fewest), 1).astype(int)
        self._check_size(int(parts.sum()))
        whole = mesh.take(np.repeat(np.arange(len(mesh)), parts))
        part = np.arange(len(whole)) - np.repeat(np.cumsum(parts) - parts, parts)
        low, high = (
            _between(whole.low, whole.high, (part + n) / parts.repeat(parts)) for n in (0, 1)
        )
        return Mesh(whole.phase, low, high)

    def _refined(self, mesh: Mesh, tolerance: float) -> Fit:
        meshes: list[Mesh] = []
        kept = []
        lowest: Array | float = np.inf
        highest: Array | float = -np.inf
        first_range: Array | float = 0.0
        has_kinks = has_jumps = False
        while len(mesh):
            self._check_size(len(mesh) + sum(map(len, meshes)))
            parts = list(self._at_nodes(mesh))
            values = join([values for values, _ in parts], 2).value
            branches = np.concatenate([branches for _, branches in parts], 1)
            lowest = np.fmin(lowest, values.min((1, 2))[:, None])
            highest = np.fmax(highest, values.max((1, 2))[:, None])
            allowed = tolerance * (highest - lowest) + _ROUNDING * np.fmax(highest, -lowest)
            first_range = first_range if meshes else highest - lowest
            switched = np.abs(branches - branches[0]) > 1e-6
            rough = switched.any(0)
            has_kinks = has_kinks or bool(rough.any())
            third, fourth = (
                np.abs(np.einsum("n,rnps->rps", row, values)) for row in _TO_CHEBYSHEV[3:]
            )
            errors = fourth + np.where(rough, 1.0, 0.01)[:, None] * third
            is_divisible = mesh.high - mesh.low > _NARROWEST
            stuck = ~is_divisible & ~rough
            if (errors[:, stuck] > np.fmax(allowed, _POLE * first_range)).any():
                hint = "look for a division by a value that passes through zero"
                raise error("this reads a signal that changes without bound", self._span, hint)
            bad = (errors > allowed).any((0, 2)) & is_divisible
            meshes.append(mesh.take(~bad))
            kept.append(Var(values[:, :, ~bad] if bad.any() else values))

            mesh, rough = mesh.take(bad), rough[bad]
            before, after = np.full((2, len(mesh)), 0.5)
            if rough.any():
                first = switched[:, bad][:, rough].argmax(0)
                before[rough], after[rough], step = self._switch(
                    mesh.take(rough), NODES[first - 1], NODES[first], branches[0, bad][rough]
                )
                has_jumps = has_jumps or bool((step > 10 * allowed).any())
            mesh = _split(mesh, before, after)
        whole = Mesh(
            *map(np.concatenate, zip(*((m.phase, m.low, m.high) for m in meshes), strict=True))
        )
        if len(meshes) == 1:
            return Fit(whole, kept[0], has_kinks, has_jumps)
        order = np.lexsort((whole.low, whole.phase))
        return Fit(whole.take(order), join(kept, 2)[:, :, order], has_kinks, has_jumps)

    def _switch(
        self, mesh: Mesh, before: Array, after: Array, branch: Array
    ) -> tuple[Array, Array, Array]:
        """Closes in on where each piece leaves `branch`: both sides, and the step between them."""
        for _ in range(_BISECTIONS):
            middle = (before + after) / 2
            # Twice, because a lone point's branch is not comparable with those of several.
            found = np.concatenate([b[0] for _, b in self._at(mesh, np.array([middle, middle]))])
            same = np.abs(found - branch) <= 1e-6
            before, after = np.where(same, middle, before), np.where(same, after, middle)
        sides = join([v for v, _ in self._at(mesh, np.array([before, after]))], 2).value
        return before, after, np.abs(sides[:, 1] - sides[:, 0])

    def _at_nodes(self, mesh: Mesh) -> Iterator[tuple[Var, Array]]:
        return self._at(mesh, np.broadcast_to(NODES[:, None], (len(NODES), len(mesh))))

    def _at(self, mesh: Mesh, u: Array) -> Iterator[tuple[Var, Array]]:
        """The values and branches at `u`, which is (looks, pieces), for runs of pieces in turn."""
        size = max(1, BATCH_ELEMENTS // (len(u) * len(self._nodes) * self._run.samples))
        for number in np.unique(mesh.phase):
            own = mesh.in_phase(number)
            for start in range(own.start, own.stop, size):
                part = slice(start, min(start + size, own.stop))
                values, branches = self._sample(
                    number, mesh.low[part], mesh.high[part], u[:, part], 1
                )
                assert branches is not None
                by_look = values.reshape(len(self._nodes), len(u), -1, values.shape[2])
                yield by_look, branches.reshape(len(u), -1)

    def _sample(self, phase: int, low: Array, high: Array, u: Array, samples: int = 0) -> Sampled:
        shape = (1, -1, samples or u.shape[1])
        progress = _between(low, high, u).reshape(shape)
        anchor = np.broadcast_to((low + high) / 2, u.shape).reshape(shape)
        stage = self._run.stages[phase]
        return self._signal(Points(stage, progress.shape[1], Var(progress), anchor))

    def _check_size(self, pieces: int) -> None:
        samples = self._run.samples
        if samples > 1 and pieces * samples > _MOST_SHARED:
            run_apart(np.arange(samples) * 2 // samples)
        if pieces > MOST_PIECES:
            raise error(
                f"following this signal takes more than {MOST_PIECES:,} pieces",
                self._span,
                "give a fast oscillation a short mission of its own",
            )


def run_apart(groups: Array) -> None:
    """Asks for a run of its own for each group of samples, unless all are in one."""
    # Late, because `run` imports this module's users.
    from relang.engine.run import UnevenCounts

    if len(np.unique(groups)) > 1:
        raise UnevenCounts(groups)


def _between(low: Array, high: Array, u: Array) -> Array:
    return np.where(u == 1, high, low + u * (high - low))


def _split(mesh: Mesh, before: Array, after: Array) -> Mesh:
    """The parts up to `before` and from `after`. One that lasts a mere instant is left out."""
    low = np.column_stack([mesh.low, _between(mesh.low, mesh.high, after)]).ravel()
    high = np.column_stack([_between(mesh.low, mesh.high, before), mesh.high]).ravel()
    lasts = np.column_stack([before, 1 - after]).ravel() > 1e-9
    return Mesh(mesh.phase.repeat(2), low, high).take(lasts & (high > low))
