"""Time for a standby block whose modes keep different paces over a repeating sequence of phases.

The first passes and the last are integrated phase by phase. A long run of passes in between is
integrated as if the paces were their means, and each pass then adds the small loop between its
true course and that straight one. The loops change slowly, so a few stand for all.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from relang.arrays import Array
from relang.engine.clock import Clock, Moments, Spots
from relang.engine.standby_integral import CELL, SLIVER, Kernel, Rule, halves
from relang.engine.standby_table import EDGE, Patch, Table
from relang.engine.tape import Var, assemble, where

if TYPE_CHECKING:
    from relang.engine.standby import Member

_RULE, _LOOP_RULE = Rule.of_order(8), Rule.of_order(4)
_FIRST_PASSES = 8
"""Tables know these at whole numbers only."""
_SHORTEST_RUN = 4
_COUNTLESS = 1e12
"""After so many passes the loops add less than their own rounding error."""
_FINEST = 1024
_BATCH_POINTS = 50_000
_LOG_WIDTH = 8.0
_PASS_GROWTH = 16.0


@dataclass(frozen=True)
class Places:
    """Moments that all samples share."""

    passes: Array
    phase: Array
    progress: Var
    """(1, places, 1)"""
    shared: tuple[Spots, Array] | None = None
    """Where many places have the same phase and progress: those, and each place's number."""

    @staticmethod
    def of(moments: Moments) -> Places | None:
        spots, passes = moments.spots, moments.passes
        assert spots is not None and passes is not None
        progress = spots.progress.value[0]
        if any((each != each[:, :1]).any() for each in (passes[0], spots.phase, progress)):
            return None
        progress_there = spots.progress[:, moments.spot, :1]
        return Places(passes[0, :, 0], spots.phase[moments.spot, 0], progress_there)

    def __getitem__(self, index: Array) -> Places:
        return Places(self.passes[index], self.phase[index], self.progress[:, index])


Hazard = Callable[[Places], Var]


class PassLine:
    """The MTTF also asks between whole passes, which is answered from a table or an integral.

    A table there needs paces that are smooth within a phase. An integral there needs only two
    members, whose hazards are smooth from pass to pass.
    """

    def __init__(self, clock: Clock, members: int, has_curves: bool) -> None:
        self._clock = clock
        self._interpolated = np.inf if members > 2 else 0 if has_curves else 1024
        self.phases = clock.lengths.shape[1]
        self.points_each = 100 * self.phases

    def count(self, at: Places) -> int:
        return len(at.passes)

    def take(self, at: Places, chosen: Array) -> Places:
        return at[chosen]

    def part_of(self, at: Places, share: float) -> Places:
        passes = np.maximum(np.floor(at.passes * share) - 1, 0)
        return Places(passes, 0 * at.phase, Var(0 * at.progress.value))

    def is_interpolated(self, at: Places) -> Array:
        return np.asarray((at.passes % 1 > 0) & (at.passes < self._interpolated))

    def ages(self, member: Member, at: Places) -> Var:
        return member.ages(self._moments(at))

    def paces(self, member: Member, at: Places) -> Var:
        return member.paces(self._moments(at))

    def _moments(self, at: Places) -> Moments:
        own = Spots(at.phase.reshape(-1, 1), at.progress), np.arange(len(at.phase))
        return self._clock.inside(at.passes.reshape(1, -1, 1), *(at.shared or own))

    def path(self, at: Places, earlier: Hazard, spare: Member, dormant: Var) -> _Path:
        return _Path(self, at, earlier, spare, dormant)

    def tabulate(self, hazard: Hazard, floor: float) -> Hazard:
        phases = self.phases

        def at_nodes(phase: Array, x: Array, passes: Array) -> Var:
            progress = np.where(passes == 0, np.exp(x), x)
            return hazard(Places(passes, phase, Var(progress.reshape(1, -1, 1))))

        def early_root(key: int) -> Patch:
            # In the very first pass the hazard rises from zero, so x is the progress's logarithm.
            step, phase = divmod(key, phases)
            if step > 0:
                return Patch(phase, 0.0, 1.0, step, step)
            return Patch(phase, (step - 1) * _LOG_WIDTH, step * _LOG_WIDTH)

        def late_root(key: int) -> Patch:
            step, phase = divmod(key, phases)
            first = _FIRST_PASSES * _PASS_GROWTH**step
            return Patch(phase, 0.0, 1.0, first, first * _PASS_GROWTH)

        early = Table(at_nodes, early_root, floor, order=12)
        late = Table(at_nodes, late_root, floor, order=6, pass_order=10)

        def tabulated(at: Places) -> Var:
            pieces = []
            if len(index := np.flatnonzero(at.passes < _FIRST_PASSES)):
                some = at[index]
                is_first = some.passes == 0
                logs = where(some.progress.value > 1e-300, some.progress, 1e-300).log()
                step = np.where(
                    is_first, np.ceil(logs.value.ravel() / _LOG_WIDTH - EDGE), some.passes
                )
                x = where(is_first.reshape(1, -1, 1), logs, some.progress)
                pieces.append((index, early.at(step.astype(int) * phases + some.phase, x)))
            if len(index := np.flatnonzero(at.passes >= _FIRST_PASSES)):
                some = at[index]
                step = np.abs(np.log(some.passes / _FIRST_PASSES) - EDGE) // np.log(_PASS_GROWTH)
                roots = step.astype(int) * phases + some.phase
                pieces.append((index, late.at(roots, some.progress, some.passes)))
            hazards = assemble(len(at.passes), pieces, axis=1)
            return where(hazards.value < floor, 0.0, hazards)

        return tabulated


def _is_whole(passes: Array) -> Array:
    return np.asarray(np.abs(passes - np.round(passes)) < 1e-9)


class _Path:
    """A cell is a range of progress in one phase or, with a `fineness`, a run of passes."""

    def __init__(
        self, line: PassLine, at: Places, earlier: Hazard, spare: Member, dormant: Var
    ) -> None:
        self._line, self._at, self._earlier = line, at, earlier
        self._spare, self._dormant, self._phases = spare, dormant, line.phases
        whole = Places(np.zeros(1), np.array([line.phases - 1]), Var(np.ones((1, 1, 1))))
        self._per_pass = line.ages(spare, whole)
        self._this_pass = line.ages(spare, Places(0 * at.passes, at.phase, at.progress))
        self._reach = at.progress * (1 - SLIVER)

    def cells(self) -> Array:
        passes, owners = self._at.passes, np.arange(len(self._at.passes))
        last = self._whole_passes(owners, passes)
        last = last[last["phase"] <= self._at.phase[last["owner"]]]
        last["lean"] = np.where(last["phase"] == self._at.phase[last["owner"]], 1, last["lean"])
        runs = np.zeros(len(owners), CELL)
        runs["owner"], runs["high"], runs["fineness"] = owners, passes, 1
        is_long = passes >= _FIRST_PASSES + 2 * _SHORTEST_RUN
        opening, rest = runs.copy(), runs[is_long]
        opening["high"][is_long] = rest["low"] = _FIRST_PASSES
        rest = halves(rest, np.floor((rest["low"] + rest["high"]) / 2))
        rest["lean"] = np.repeat([-1, 1], is_long.sum())
        return np.concatenate([last, self._unrolled(opening), rest])

    def _whole_passes(self, owners: Array, passes: Array) -> Array:
        cells = np.zeros(len(owners) * self._phases, CELL)
        cells["owner"], cells["passes"] = owners.repeat(self._phases), passes.repeat(self._phases)
        cells["phase"], cells["high"] = np.tile(np.arange(self._phases), len(owners)), 1.0
        cells["lean"] = np.where(cells["passes"] == 0, -1, 0)
        return cells

    def _unrolled(self, runs: Array) -> Array:
        lengths = np.round(runs["high"] - runs["low"]).astype(int)
        steps = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        return self._whole_passes(
            runs["owner"].repeat(lengths), runs["low"].repeat(lengths) + steps
        )

    def split(self, cells: Array) -> Array:
        is_run, length = cells["fineness"] > 0, cells["high"] - cells["low"]
        is_short = is_run & (length < 2 * _SHORTEST_RUN)
        # The MTTF also asks between whole passes, and so leaves one run of a broken length.
        is_unrolled = is_short & _is_whole(length)
        is_refined = is_run & cells["is_coarse"] & (cells["fineness"] < _FINEST) & ~is_unrolled
        finer = cells[is_refined]
        finer["fineness"] *= 4
        cut = cells[~is_unrolled & ~is_refined]
        low, high, lean = cut["low"], cut["high"], cut["lean"]
        reach = (high - low) * np.where(lean == 0, 1 / 2, 1 / 5)
        whole = np.maximum(np.floor(reach), np.where(high - low < 3, 0, 1))
        reach = np.where(cut["fineness"] > 0, whole, reach)
        is_late = (lean > 0) | ((lean == 0) & ~_is_whole(low))
        middles = np.where(is_late, high - reach, low + reach)
        is_cut = (low < middles) & (middles < high)
        pieces = halves(cut[is_cut], middles[is_cut])
        length = pieces["high"] - pieces["low"]
        is_tiny = (pieces["fineness"] > 0) & (length < _SHORTEST_RUN) & _is_whole(length)
        unrolled = self._unrolled(np.concatenate([cells[is_unrolled], pieces[is_tiny]]))
        return np.concatenate([finer, cut[~is_cut], pieces[~is_tiny], unrolled])

    def measure(self, cells: Array, kernel: Kernel) -> tuple[Var, Array]:
        values, errors = [], []
        for fineness in np.unique(cells["fineness"]):
            alike = np.flatnonzero(cells["fineness"] == fineness)
            points = len(alike) * (25 * self._phases * fineness + len(_RULE.nodes))
            for index in np.array_split(alike, min(points // _BATCH_POINTS + 1, len(alike))):
                if fineness:
                    value, error, is_coarse = self._runs(cells[index], fineness, kernel)
                    cells["is_coarse"][index] = is_coarse
                else:
                    value, error = self._stretches(cells[index], kernel)
                values.append((index, value))
                errors.append((index, Var(error)))
        return assemble(len(cells), values, 1), assemble(len(cells), errors, 1).value

    def _stretches(self, cells: Array, kernel: Kernel) -> tuple[Var, Array]:
        count, owner = len(_RULE.nodes), cells["owner"]
        shares = cells["low"] + np.outer(_RULE.nodes, cells["high"] - cells["low"])
        is_last = cells["passes"] == self._at.passes[owner]
        is_last &= cells["phase"] == self._at.phase[owner]
        reach = where(is_last.reshape(1, -1, 1), self._reach[:, owner], 1.0)
        progress = (reach * shares[:, :, None]).reshape(1, -1, 1)
        places = Places(np.tile(cells["passes"], count), np.tile(cells["phase"], count), progress)
        return _RULE.integrals(*self._sampled(places, np.tile(owner, count), kernel))

    def _runs(self, cells: Array, fineness: int, kernel: Kernel) -> tuple[Var, Array, Array]:
        """Also whether each run's error comes from too few cells in a pass."""
        owner, low, length = cells["owner"], cells["low"], cells["high"] - cells["low"]
        passes = (low + np.outer(_RULE.nodes, length)).ravel()
        straight = Places(passes, np.zeros(len(passes), int), Var(np.zeros((1, len(passes), 1))))
        value, error = _RULE.integrals(
            *self._sampled(straight, np.tile(owner, len(_RULE.nodes)), kernel)
        )

        # Gauss's rules of three and of two points for a sum over `length` whole numbers.
        outer, inner = np.sqrt((3 * length**2 - 7) / 20), np.sqrt((length**2 - 1) / 12)
        is_counted = self._at.passes[owner] < _COUNTLESS
        outer, inner = np.where(is_counted, outer, 1.0), np.where(is_counted, inner, 1.0)
        side = (inner / outer) ** 2 / 2
        three = np.array([side, 1 - 2 * side, side, 0 * side, 0 * side]) * length * is_counted
        two = np.outer([0, 0, 0, 0.5, 0.5], length * is_counted)
        starts = low + (length - 1) / 2 + np.array([-outer, 0 * outer, outer, -inner, inner])
        loops, loop_errors = self._loops(starts.ravel(), np.tile(owner, 5), fineness, kernel)
        shape = (loops.shape[0], 5, len(cells), loops.shape[2])
        loops = loops.reshape(*shape)
        across = np.abs((loops.value * (three - two)[:, :, None]).sum(1)) / 4
        # Over so few passes three points are all but exact.
        across *= (length >= _SHORTEST_RUN)[:, None]
        within = (loop_errors.reshape(shape) * three[:, :, None]).sum(1) / 4
        total = value + (loops * three[:, :, None]).sum(1, keepdims=False)
        error = error + across + within
        size = np.abs(total.value) + error + 1e-300
        is_coarse = np.fmax.reduce(within / size, (0, 2)) > np.fmax.reduce(error / size, (0, 2)) / 2
        return total, error, is_coarse

    def _loops(
        self, starts: Array, owner: Array, fineness: int, kernel: Kernel
    ) -> tuple[Var, Array]:
        """The integral through each pass and straight back to its start."""
        nodes, count = _LOOP_RULE.nodes[:, None, None], len(starts)
        steps = np.arange(self._phases * fineness + 1)[:, None]
        is_back = steps == self._phases * fineness
        shape = (len(nodes), len(steps), count)
        passes = starts + np.where(is_back, 1 - nodes, 0.0)
        phase = np.tile(np.where(is_back, 0, steps // fineness).ravel(), len(nodes))
        progress = np.where(is_back, 0.0, (steps % fineness + nodes) / fineness).reshape(1, -1, 1)
        spot = np.arange(len(phase)).repeat(count)
        shared = Spots(phase.reshape(-1, 1), Var(progress)), spot
        places = Places(passes.ravel(), phase[spot], Var(progress[:, spot]), shared)
        values, hazards = self._sampled(places, np.broadcast_to(owner, shape).ravel(), kernel)
        rows, _, samples = values.shape
        # A constant adds nothing to a closed loop but rounding error, a million times over.
        values = values.reshape(rows, -1, count, samples)
        values = (values - values[:, :1]).reshape(rows, -1, samples)
        parts, errors = _LOOP_RULE.integrals(values, hazards)
        by_step = (rows, len(steps), count, parts.shape[2])
        return parts.reshape(*by_step).sum(1, keepdims=False), errors.reshape(by_step).sum(1)

    def ends(self) -> tuple[Var, Var, Var]:
        at = self._at
        start = Places(np.zeros(1), np.zeros(1, int), Var(np.zeros((1, 1, 1))))
        last = Places(at.passes, at.phase, self._reach)
        return self._earlier(start), self._earlier(last), self._ages(last, np.arange(len(at.phase)))

    def _sampled(self, takeover: Places, owner: Array, kernel: Kernel) -> tuple[Var, Var]:
        return kernel(self._ages(takeover, owner), owner), self._earlier(takeover)

    def _ages(self, takeover: Places, owner: Array) -> Var:
        """Whole passes and the rest are subtracted apart, so that a young age keeps its digits."""
        passes = takeover.passes.reshape(1, -1, 1)
        in_pass = replace(takeover, passes=0 * takeover.passes)
        then = self._line.ages(self._spare, in_pass)
        since = self._per_pass * (self._at.passes[owner].reshape(1, -1, 1) - passes)
        since = since + (self._this_pass[:, owner] - then)
        return where(since.value <= 0, 0.0, since) + self._dormant * (
            self._per_pass * passes + then
        )
