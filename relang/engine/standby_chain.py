"""A standby block of any members, by adding one spare at a time.

With perfect switches, let G be the probability that the first k members are used up by a time, and
S(t, τ) that the next one works at t if it takes over at τ. Then the first k + 1 survive with
1 - G(t) + ∫ S(t, τ) dG(τ). The first switch that fails cuts the list short, so the block is a
mixture of these prefixes. R and Q are both sums of positive terms.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Generic, Protocol, TypeVar

import numpy as np

from relang.arrays import Array
from relang.diagnostics import Span, error
from relang.engine.points import BATCH_ELEMENTS
from relang.engine.standby_closed import hazard_of
from relang.engine.standby_integral import Path, Unresolved, capped, integrate, mass_between
from relang.engine.tape import Var, assemble, is_tracking, join, product, recording, where

if TYPE_CHECKING:
    from relang.engine.standby import Member

At = TypeVar("At")
Hazard = Callable[[At], Var]

MOST_POINTS = 100_000_000
"""At which one block's integrands are evaluated in one run."""
LOWEST_FLOOR = -290.0
_DEEP_FLOOR = -100.0
_SHALLOW_FLOOR = -12.0
"""Powers of ten under which a probability is not resolved. Each step's floor lies above the last
one's, whose errors it inherits."""


class Line(Protocol[At]):
    """Time, as far as a block's members feel it. `At` is some moments on it."""

    points_each: int
    """About how many points one moment's integral takes."""

    def count(self, at: At) -> int: ...

    def take(self, at: At, chosen: Array) -> At: ...

    def part_of(self, at: At, share: float) -> At:
        """Moments by which a part has aged no more than in any such share of the time."""

    def is_interpolated(self, at: At) -> Array:
        """Which moments are better read from a table than integrated."""

    def ages(self, member: Member, at: At) -> Var: ...

    def paces(self, member: Member, at: At) -> Var: ...

    def path(self, at: At, earlier: Hazard[At], spare: Member, dormant: Var) -> Path: ...

    def tabulate(self, hazard: Hazard[At], floor: float) -> Hazard[At]: ...


@dataclass(frozen=True)
class Problem(Generic[At]):
    line: Line[At]
    members: Sequence[Member]
    switch: Var
    dormant: Var
    source: Var
    """What results may be differentiated by."""
    floor: float
    """That of the standby blocks inside the members."""
    span: Span


class Solver(Generic[At]):
    """The far tails cost the most, so they are resolved only for a moment that needs them."""

    def __init__(self, problem: Problem[At]) -> None:
        self._problem, count = problem, len(problem.members)
        self.floor = problem.floor + 0.6 * (_DEEP_FLOOR - problem.floor)
        self._deep = self._shallow = _Chain(problem, problem.floor, self.floor)
        if count > 2:
            lowest = max(problem.floor, _SHALLOW_FLOOR - 3 * (count - 1))
            self._shallow = _Chain(problem, lowest, _SHALLOW_FLOOR)

    def hazard(self, at: At, slack: Array | float) -> Var:
        line = self._problem.line
        slack = np.nan_to_num(slack) * np.ones((1, line.count(at), 1))
        with self._refusing():
            hazards = self._shallow.hazard(at, slack)
            unsure = self._is_unsure(at, hazards.value, slack)
            if not len(index := np.flatnonzero(unsure.any((0, 2)))):
                return hazards
            deeper = self._deep.hazard(line.take(at, index), slack[:, index])
        return where(unsure, assemble(line.count(at), [(index, deeper)], axis=1), hazards)

    def rate(self, at: At) -> Var:
        with self._refusing():
            with recording(False):
                hazards = self._shallow.hazard(at, np.zeros((1, self._problem.line.count(at), 1)))
                is_deep = self._is_unsure(at, hazards.value, 0.0).any()
            return (self._deep if is_deep else self._shallow).rate(at)

    def tabulated(self, at: At) -> Var:
        with self._refusing():
            return self._deep.table(at)

    def _is_unsure(self, at: At, hazards: Array, slack: Array | float) -> Array:
        if self._shallow is self._deep:
            return np.zeros(hazards.shape, bool)
        is_over = self._deep.is_over(len(self._problem.members) - 1, at)
        allowed = np.maximum(slack, 3e-7 * np.minimum(hazards, np.exp(-hazards)))
        return np.asarray(~is_over & (allowed < self._shallow.noise))

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except Unresolved:
            raise error(
                "this `standby` cannot be solved to 1e-6: its members' hazards change too "
                "abruptly or too often",
                self._problem.span,
                "give the phases by share, or use fewer spares or a less extreme shape",
            ) from None


class _Chain(Generic[At]):
    def __init__(self, problem: Problem[At], lowest: float, highest: float) -> None:
        self._line, self._members = problem.line, problem.members
        self._switch, self._dormant, self._source = problem.switch, problem.dormant, problem.source
        self._floors = np.logspace(lowest, highest, len(self._members))
        self.noise = 30 * self._floors[-2:][0]
        """The absolute error in R and Q that the floors cause."""
        self._points = 0
        self._prefixes: list[Hazard[At]] = [self._first]
        for spare in range(1, len(self._members) - 1):
            hazard = partial(self._prefix_hazard, spare)
            self._prefixes.append(self._line.tabulate(hazard, self._floors[spare]))
        self.table = self._line.tabulate(lambda at: hazard_of(*self._mixed(at)), self._floors[-1])

    def hazard(self, at: At, slack: Array) -> Var:
        is_interpolated = self._line.is_interpolated(at)
        if not is_interpolated.any():
            return self._integrated(at, slack)
        between, whole = np.flatnonzero(is_interpolated), np.flatnonzero(~is_interpolated)
        pieces = [(between, self.table(self._line.take(at, between)))]
        if len(whole):
            pieces.append((whole, self._integrated(self._line.take(at, whole), slack[:, whole])))
        return assemble(len(is_interpolated), pieces, axis=1)

    def _integrated(self, at: At, slack: Array) -> Var:
        survived, failed = self._mixed(at, slack)
        least = np.where(slack > self.noise, self.noise, 1e6 * self.noise)
        return hazard_of(where(survived.value < least, 0.0, survived), failed)

    def rate(self, at: At) -> Var:
        first = self._members[0]
        ages = self._line.ages(first, at)
        survived = (-first.hazard(ages)).exp()
        states = [(survived, product(first.rate(ages, self._line.paces(first, at)), survived))]
        for spare in range(1, len(self._members)):
            rows = self._step(spare, at, density=states[-1][1])
            states.append((rows[:1], rows[2:]))
        survived, density = self._mixture(states)
        return density / where(survived.value < 1e6 * self.noise, np.nan, survived)

    def _first(self, at: At) -> Var:
        return self._members[0].hazard(self._line.ages(self._members[0], at))

    def _prefix_hazard(self, spare: int, at: At) -> Var:
        rows = self._step(spare, at)
        return hazard_of(rows[:1], rows[1:])

    def _mixed(self, at: At, slack: Array | float = 0.0) -> tuple[Var, Var]:
        hazards = [prefix(at) for prefix in self._prefixes]
        states = [((-hazard).exp(), 0.0 - (-hazard).expm1()) for hazard in hazards]
        if len(self._members) > 1:
            rows = self._step(len(self._members) - 1, at, slack)
            states.append((rows[:1], rows[1:]))
        return self._mixture(states)

    def _mixture(self, prefixes: Sequence[tuple[Var, Var]]) -> tuple[Var, Var]:
        works, fails = self._switch, 1.0 - self._switch
        a, b = prefixes[-1]
        for shorter_a, shorter_b in reversed(prefixes[:-1]):
            a, b = works * a + fails * shorter_a, product(works, b) + product(fails, shorter_b)
        return a, b

    def is_over(self, spare: int, at: At) -> Array:
        """Whether R is under the floor, as no member can last its share of the time."""
        members = self._members[: spare + 1]
        early, least = self._line.part_of(at, 1 / len(members)), -np.log(self._floors[spare - 1])
        is_over = np.ones(1, bool)
        with recording(False):
            for member in dict.fromkeys(members):
                is_over = is_over & (member.hazard(self._line.ages(member, early)).value > least)
        return is_over

    def _step(
        self, spare: int, at: At, slack: Array | float = 0.0, density: Var | None = None
    ) -> Var:
        """Rows R and Q with one more member; given the density so far, the new density too."""
        line, count = self._line, self._line.count(at)
        is_over = self.is_over(spare, at)
        is_settled: Array = np.asarray(is_over.all((0, 2)))
        if spare > 1 and len(rest := np.flatnonzero(~is_settled)):
            with recording(False):
                is_settled[rest] = ~self._prefixes[spare - 1](line.take(at, rest)).value.any((0, 2))
        live = np.flatnonzero(~is_settled | (density is not None))
        samples = max(is_over.shape[2], self._dormant.shape[2])
        size = max(1, BATCH_ELEMENTS // (line.points_each * samples * self._members[spare].width))
        floors = np.maximum(np.full((1, count, 1), 30 * self._floors[spare - 1]), slack)
        pieces = []
        for start in range(0, len(live), size):
            batch = live[start : start + size]
            so_far = None if density is None else density[:, batch]
            pieces.append(
                (batch, self._batch(spare, line.take(at, batch), floors[:, batch], so_far))
            )
        if len(live) < count:
            failed = is_over[:, is_settled].astype(float)
            pieces.append((np.flatnonzero(is_settled), Var(np.concatenate([1 - failed, failed]))))
        return assemble(count, pieces, axis=1)

    def _batch(self, spare: int, at: At, floors: Array, density: Var | None) -> Var:
        line, member, dormant = self._line, self._members[spare], self._dormant
        earlier = self._prefixes[spare - 1]
        paces = None if density is None else line.paces(member, at)

        def kernel(ages: Var, owner: Array) -> Var:
            self._points += len(owner)
            if self._points > MOST_POINTS:
                raise Unresolved
            exponent = -member.hazard(ages)
            rows = [exponent.exp(), -exponent.expm1()]
            if paces is not None:
                pace = paces if paces.shape[1] == 1 else paces[:, owner]
                # Takeovers that leave no age at all have no probability, however great their rate.
                rate = member.rate(ages, pace)
                rows.append(product(where(np.isinf(rate.value), 0.0, rate), rows[0]))
            return join(rows, 0)

        path = line.path(at, earlier, member, dormant)
        everyone = np.arange(line.count(at))
        start, end, last_ages = path.ends()
        now, ages = capped(earlier(at)), line.ages(member, at)
        at_end = kernel(last_ages, everyone)
        sliver = at_end * mass_between(capped(end), now)
        rest = [(-now).exp() + sliver[:1], sliver[1:2]]
        if density is not None:
            # A young spare's density may be unbounded, but its integral over the sliver is known.
            dead = 0.0 - (-member.hazard(dormant * ages)).expm1()
            is_cold = dormant.value < 0.5
            gained = (at_end[1:2] - dead) / where(is_cold, 1.0 - dormant, 1.0)
            rest.append(product(density, dead + where(is_cold, gained, 0.0)))
            rest[-1] = rest[-1] + where(is_cold, 0.0, sliver[2:])
        known = join(rest, 0) - kernel(ages, everyone) * (-start).expm1()
        tracked = is_tracking(self._source)
        total = known + integrate(path, kernel, known.value, floors, tracked)
        return where(total.value < 0, 0.0, total)
