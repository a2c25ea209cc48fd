"""A part's cumulative hazard over time: its devices' lifetimes put through its structure."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from relang.arrays import Array
from relang.engine.clock import Moments, Spots
from relang.engine.leaves import Leaves, slope_through, through
from relang.engine.tape import Var, assemble, where
from relang.semantics.parts import Block, Device, Part
from relang.structure import outline
from relang.structure.outline import Item
from relang.structure.phases import PhasedSystems
from relang.structure.plan import Plan

if TYPE_CHECKING:
    from relang.engine.run import Run


@dataclass(frozen=True)
class View:
    """A structure as it stands at some moments, with the earlier ones at which phases ended."""

    plan: Plan
    leaves: Leaves
    moments: tuple[Moments, ...]
    """NOW, then -1, -2 and so on."""

    def by_part(self) -> list[Var]:
        return [self.leaves.hazards(moments) for moments in self.moments]

    def cumulative_hazard(self) -> Var:
        return through(self.plan, self.leaves.spread(*self.by_part()))

    def hazard_rate(self) -> Var:
        now = self.leaves.rates(self.moments[0])
        still = [Var(np.zeros((now.shape[0], 1, 1)))] * (len(self.moments) - 1)
        rows = self.leaves.spread(*self.by_part())
        return slope_through(self.plan, rows, self.leaves.spread(now, *still))


class Survival:
    """Results are (1, moments, samples). Blocks and picks in `whole` are leaves of the plan."""

    def __init__(self, run: Run, part: Part, whole: tuple[Part, ...] = ()) -> None:
        self._run, self._part, self._whole = run, part, whole
        self.phased = run.evaluator.remembered(
            (PhasedSystems, part, run.mission), lambda: PhasedSystems(part, run.mission.phases)
        )
        self._needs = self.phased.outlook(0, is_first_pass=False).needs
        self.plan, self.leaves = self._solve(self._needs)
        """Under `needs`, those of a later pass: they hold the parts of every phase."""
        self.width = self.leaves.width
        """About how many elements one moment of one sample takes."""
        bundle = self.leaves.bundle
        if self.leaves.blocks:
            bundle = run.lifetimes.of(list(self.counts))
        assert bundle is not None
        self.is_timeless = bundle.is_timeless and not self._needs
        """Whether reliability is the same at all times."""
        self.is_cyclic = not bundle.exposure.is_steady or bool(self._needs)
        """Whether it matters where in the sequence of phases a time falls."""

    @property
    def counts(self) -> dict[Device, int]:
        """How many physical parts of each device there are."""
        return {d: n for d, n in self.plan.census.items() if isinstance(d, Device) and n}

    @cached_property
    def in_standby(self) -> set[Item]:
        """All that the part's standby blocks hold."""
        standbys = [b for b in self.leaves.blocks if isinstance(b, Block) and b.op == "standby"]
        return set(outline.everything(part for b in standbys for part in outline.contents(b)))

    def constant_rate(self, by_shape: bool = False) -> Var | None:
        bundle = self.leaves.bundle
        if bundle is None or self.leaves.blocks or self._needs or self.plan.weights is None:
            return None
        rates = bundle.constant_rates(by_shape)
        if rates is None:
            return None
        return (self.leaves.spread(rates) * self.plan.weights.reshape(-1, 1, 1)).sum(0)

    def cumulative_hazard(self, moments: Moments) -> Var:
        return self.measure(moments, View.cumulative_hazard)

    def hazard_rate(self, moments: Moments) -> Var:
        return self.measure(moments, View.hazard_rate)

    def measure(self, moments: Moments, of: Callable[[View], Var]) -> Var:
        if not self._needs:
            return of(self.view(moments))
        total = Var(np.zeros((1, 1, 1)))
        for chosen, applies, view in self._views(moments):
            piece = where(applies, of(view), 0.0)
            total = total + assemble(moments.count, [(chosen, piece)], axis=1)
        return total

    def view(self, moment: Moments) -> View:
        """At a single moment of a single sample; at any moments where no phase has `needs`."""
        if self._needs:
            return next(self._views(moment))[2]
        return View(self.plan, self.leaves, (moment,))

    def phase_end(self, moments: Moments, phase: int, back: int) -> Moments:
        """For moments in `phase`, the end of the phase `back` before it."""
        if back == 0 or moments.passes is None:
            return moments
        ended = np.array([[(phase - back) % len(self._run.mission.phases)]])
        passes = np.maximum(moments.passes - (back > phase), 0)
        spots = Spots(ended, Var(np.ones((1, 1, 1))))
        return self._run.clock.inside(passes, spots, np.zeros(passes.shape[1], dtype=int))

    def _views(self, moments: Moments) -> Iterator[tuple[Array, Array, View]]:
        """Each view, with the moments that need it and which of their samples do."""
        time, passes, spots, spot = moments.time, moments.passes, moments.spots, moments.spot
        assert passes is not None and spots is not None and spot is not None
        cases = 2 * spots.phase[spot] + (passes[0] < 1)
        for case in np.unique(cases).tolist():
            phase, is_first_pass = divmod(case, 2)
            chosen = np.flatnonzero((cases == case).any(1))
            now = Moments(time[:, chosen], passes[:, chosen], spots, spot[chosen])
            needs, steps = self.phased.outlook(phase, bool(is_first_pass))
            earlier = tuple(self.phase_end(now, phase, back) for back in steps)
            # Through the run, so that it is on the tape even if a search is the first to ask.
            solved = self._run.remembered((self, needs), partial(self._solve, needs))
            yield chosen, cases[None, chosen] == case, View(*solved, earlier)

    def _solve(self, needs: outline.FrozenNeeds) -> tuple[Plan, Leaves]:
        plan = self._run.evaluator.plan(self._part, self._run.count, needs, self._whole)
        return plan, Leaves(self._run, plan)
