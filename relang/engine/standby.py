"""Standby blocks: one member runs at a time, while the spares age at a share of their pace.

A part's hazard is a function of its "ages", the exposures of its modes. A spare that takes over
at τ has, at t, the ages A(t) - (1 - dormant) A(τ).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from relang import display
from relang.diagnostics import error
from relang.engine import standby_closed
from relang.engine.clock import Moments
from relang.engine.leaves import Leaves, beta_of, slope_through, through
from relang.engine.standby_chain import LOWEST_FLOOR, At, Line, Problem, Solver
from relang.engine.standby_passes import PassLine, Places
from relang.engine.standby_steady import AgeLine
from relang.engine.tape import Var, join, product
from relang.semantics.graph import Node
from relang.semantics.parts import Block, CommonCause, Copies, Device, Part
from relang.structure import outline

if TYPE_CHECKING:
    from relang.engine.run import Run

MOST_ALIKE_MEMBERS = 1000
MOST_MEMBERS = 30
"""Of a block that has no closed form."""
MOST_NESTED = 4
_SAMPLES_ON_A_MESH = 256


def standby_hazard(run: Run, block: Block, moments: Moments, rate: bool) -> Var:
    """(1, moments, samples): the block's cumulative hazard, or with `rate` its derivative."""
    return _standby(run, block).at(moments, rate)


def _standby(run: Run, block: Block) -> Standby:
    return run.remembered((Standby, block), lambda: Standby(run, block), block.span)


class Member:
    """A member's hazard as a function of its ages: its own modes', then its standby blocks'."""

    def __init__(self, run: Run, part: Part, share: Var | None) -> None:
        self._plan = run.plan(part)
        self._leaves = Leaves(run, self._plan)
        self._bundle, self._share = self._leaves.bundle, share
        self.nested = [_standby(run, b) for b in self._leaves.blocks if isinstance(b, Block)]
        own = [len(self._bundle.selection.modes)] if self._bundle else []
        self._cuts = np.cumsum([0, *own, *(block.size for block in self.nested)])
        self.size: int = int(self._cuts[-1])
        self.width = self._leaves.width
        laws = list(self._bundle.selection.laws) if self._bundle else []
        self.is_memoryless = laws == ["rate"] and self._plan.weights is not None and not self.nested

    def ages(self, moments: Moments) -> Var:
        own = [self._bundle.exposure.at(moments)] if self._bundle else []
        return join(own + [block.ages(moments) for block in self.nested], 0)

    def paces(self, moments: Moments) -> Var:
        own = [self._bundle.exposure.pace(moments)] if self._bundle else []
        return join(own + [block.paces(moments) for block in self.nested], 0)

    def hazard(self, ages: Var) -> Var:
        return self._shared(self.whole_hazard(ages))

    def rate(self, ages: Var, paces: Var) -> Var:
        return self._shared(self.whole_rate(ages, paces))

    def whole_hazard(self, ages: Var) -> Var:
        """With the share that a common cause takes."""
        rows = self._rows(ages)
        return rows if len(self._plan.terms) == 1 else through(self._plan, rows)

    def whole_rate(self, ages: Var, paces: Var) -> Var:
        laws: list[Callable[[Var, Var], Var]] = [self._bundle.rates_after] if self._bundle else []
        laws += [block.rate_after for block in self.nested]
        pieces = zip(laws, self._split(ages), self._split(paces), strict=True)
        rates = self._leaves.spread(join([law(age, pace) for law, age, pace in pieces], 0))
        return slope_through(self._plan, self._rows(ages), rates)

    def _rows(self, ages: Var) -> Var:
        laws: list[Callable[[Var], Var]] = [self._bundle.hazards_after] if self._bundle else []
        laws += [block.tabulated_hazard for block in self.nested]
        pieces = zip(laws, self._split(ages), strict=True)
        return self._leaves.spread(join([law(age) for law, age in pieces], 0))

    def _split(self, rows: Var) -> list[Var]:
        if len(self._cuts) == 2:
            return [rows]
        return [rows[start:end] for start, end in zip(self._cuts, self._cuts[1:], strict=False)]

    def _shared(self, whole: Var) -> Var:
        return whole if self._share is None else product(whole, self._share)


class Standby:
    """Unless its modes keep different paces over a sequence of phases, it has `ages` itself."""

    def __init__(self, run: Run, block: Block) -> None:
        self._run, self._block = run, block
        _refuse_deep_nesting(block)
        self._switch = self._share(block.switch, "switch")
        self._dormant = self._share(block.dormant, "dormant")
        first = block.members[0].part
        self._beta = beta_of(run, first) if isinstance(first, CommonCause) else None
        counts = [(_part(m.part), outline.size(m.part, run.count)) for m in block.members]
        share = None if self._beta is None else 1.0 - self._beta
        distinct = {part: Member(run, part, share) for part, count in counts if count}
        self._first = next(iter(distinct.values()))
        self._are_alike = len(distinct) == 1 and self._first.is_memoryless
        self._refuse_too_many(sum(count for _, count in counts))
        self._members = [distinct[part] for part, count in counts for _ in range(count)]
        self._nested = [inner for member in distinct.values() for inner in member.nested]
        for inner in self._nested:
            inner.refuse_nesting()

        devices = [part for part in outline.everything(distinct) if isinstance(part, Device)]
        bundle = run.lifetimes.of(devices)
        ageing = np.flatnonzero([mode.law != "probability" for mode in bundle.selection.modes])
        self._is_steady = bundle.exposure.is_steady or not len(ageing)
        self._clock = None if self._is_steady else bundle.exposure.select(ageing[:1])
        self._has_curves = bool(bundle.exposure.curves)
        self._has_ages = self._is_steady or self._are_alike or len(ageing) == 1
        self._is_pair = (
            self._is_steady
            and len(self._members) == 2
            and all(member.is_memoryless for member in self._members)
        )
        self.size: int = self._first.size if self._are_alike else 1
        self._line = AgeLine(self._per_age)
        self._solvers: dict[Var, Solver[Any]] = {}

    def at(self, moments: Moments, rate: bool) -> Var:
        if not self._has_ages:
            return self._over_passes(moments, rate)
        ages = self.ages(moments)
        if rate:
            return self.rate_after(ages, self.paces(moments))
        return self._hazard(ages, lambda: self._solver.hazard(ages, moments.slack))

    def ages(self, moments: Moments) -> Var:
        if self._are_alike:
            return self._first.ages(moments)
        return moments.time if self._clock is None else self._clock.at(moments)

    def paces(self, moments: Moments) -> Var:
        if self._are_alike:
            return self._first.paces(moments)
        return Var(np.ones((1, 1, 1))) if self._clock is None else self._clock.pace(moments)

    def tabulated_hazard(self, ages: Var) -> Var:
        """For an enclosing block, which asks at very many ages."""
        return self._hazard(ages, lambda: self._solver.tabulated(ages))

    def _hazard(self, ages: Var, integrated: Callable[[], Var]) -> Var:
        switch, dormant, first = self._switch, self._dormant, self._first
        own = ages if self._are_alike else self._line.ages(first, ages)
        if self._are_alike:
            total = standby_closed.alike(first.hazard(own), len(self._members), switch, dormant)[0]
        elif self._is_pair:
            a, b = (member.hazard(self._line.ages(member, ages)) for member in self._members)
            total = standby_closed.pair_hazard(a, b, switch, dormant)
        else:
            total = integrated()
        return total if self._beta is None else total + product(first.whole_hazard(own), self._beta)

    def rate_after(self, ages: Var, paces: Var) -> Var:
        switch, dormant, first = self._switch, self._dormant, self._first
        own, own_paces = ages, paces
        if self._are_alike:
            slope = standby_closed.alike(first.hazard(own), len(self._members), switch, dormant)[1]
            total = slope * first.rate(own, paces)
        else:
            own, own_paces = self._line.ages(first, ages), self._per_age(first) * paces
            if self._is_pair:
                a, b = (member.hazard(self._per_age(member)) for member in self._members)
                total = product(standby_closed.pair_rate(a, b, ages, switch, dormant), paces)
            else:
                total = product(self._solver.rate(ages), paces)
        if self._beta is None:
            return total
        return total + product(first.whole_rate(own, own_paces), self._beta)

    def _per_age(self, member: Member) -> Var:
        """A member's ages at one unit of the block's."""
        if self._is_steady:
            return member.paces(Moments(Var(np.ones((1, 1, 1)))))
        return Var(np.ones((member.size, 1, 1)))

    @property
    def floor(self) -> float:
        """The power of ten under which `tabulated_hazard` takes a probability for zero."""
        return LOWEST_FLOOR if self._are_alike or self._is_pair else self._solver.floor

    @property
    def _solver(self) -> Solver[Var]:
        return self._solver_on(self._line)

    def _solver_on(self, line: Line[At]) -> Solver[At]:
        if self._run.samples > _SAMPLES_ON_A_MESH:
            raise _in_groups(self._run, _SAMPLES_ON_A_MESH)
        # What a solver tabulates holds only under the emphasis that it was made with.
        source = self._run.lifetimes.emphasis or self._run.inputs
        if source not in self._solvers:
            floor = max((inner.floor for inner in self._nested), default=LOWEST_FLOOR)
            members, switch, dormant = self._members, self._switch, self._dormant
            problem = Problem(line, members, switch, dormant, source, floor, self._block.span)
            self._solvers[source] = Solver(problem)
        return self._solvers[source]

    def _over_passes(self, moments: Moments, rate: bool) -> Var:
        places = Places.of(moments)
        if places is None:
            # Samples whose moments fall in different phases cannot share a mesh.
            raise _in_groups(self._run, 1)
        solver = self._solver_on(PassLine(self._run.clock, len(self._members), self._has_curves))
        total = solver.rate(places) if rate else solver.hazard(places, moments.slack)
        if self._beta is None:
            return total
        first, ages = self._first, self._first.ages(moments)
        common = first.whole_rate(ages, first.paces(moments)) if rate else first.whole_hazard(ages)
        return total + product(common, self._beta)

    def _share(self, node: Node | None, name: str) -> Var:
        assert node is not None
        value = self._run.constant(node, f"`{name}`", self._block.span)
        return self._run.faults.refuse(
            value,
            (value.value < 0) | (value.value > 1),
            self._block.span,
            lambda share: f"`{name}` must be between 0% and 100%, not {display.percent(share)}",
        )

    def _refuse_too_many(self, count: int) -> None:
        most = MOST_ALIKE_MEMBERS if self._are_alike else MOST_MEMBERS
        if count > most:
            raise error(
                f"this `standby` has {count:,} members, and the limit is {most:,}",
                self._block.span,
                f"copies of one part with a plain rate may number {MOST_ALIKE_MEMBERS:,}, "
                f"and other members {MOST_MEMBERS}",
            )

    def refuse_nesting(self) -> None:
        if not self._has_ages:
            raise error(
                "this `standby` cannot be solved inside another, because its modes age at "
                "different paces over the phases",
                self._block.span,
                "give the phases by share, or list the members in one `standby`",
            )


def _in_groups(run: Run, size: int) -> Exception:
    """Asks for the samples again, in runs of this size."""
    from relang.engine.run import UnevenCounts

    return UnevenCounts(np.arange(run.samples) // size)


def _part(item: outline.Item) -> Part:
    item = item.copies if isinstance(item, CommonCause) else item
    return outline.original(item) if isinstance(item, Copies) else item


def _refuse_deep_nesting(block: Block) -> None:
    depths: dict[outline.Item, int] = {}
    for item in outline.everything([block]):
        inside = max((depths[part] for part in outline.contents(item)), default=0)
        depths[item] = inside + (isinstance(item, Block) and item.op == "standby")
    if depths[block] > MOST_NESTED:
        raise error(f"`standby` blocks are nested more than {MOST_NESTED} deep", block.span)
