"""The reliability of a small block as a formula of its parts' reliabilities, for reading.

Where branches hold the same part, the formula splits on it: R(part) times the block with the
part working, plus 1 - R(part) times the block with it failed.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import comb, prod
from typing import NamedTuple, TypeAlias

import sympy

from relang.semantics.graph import Node
from relang.semantics.parts import END, START, Block, CommonCause, Copies, Device, Part, Pick
from relang.symbolic.lowering import Expression
from relang.symbolic.notation import Equation, Typeset, derivative_of, escaped, one_line
from relang.symbolic.printing import Labels

# Past any of these, the formula is no longer one that people read.
_MOST_PARTS = 100
_MOST_STEPS = 2000
_MOST_TERMS = 12
_MOST_NETWORK_PARTS = 8
_MOST_OPERATIONS = 120

_Scope: TypeAlias = tuple[Hashable, ...]
"""The copies that a part lies in, from the outside."""


class ClosedForm(NamedTuple):
    labels: Labels
    definitions: dict[Expression, Expression]
    """The block's own first, then those of the independent blocks that it names."""
    leaves: dict[Expression, Device | Block]
    """The devices, and the standby blocks, whose reliability is an integral over time."""

    @property
    def equations(self) -> list[Equation]:
        return [self.labels.equation(*item) for item in self.definitions.items()]

    @property
    def expression(self) -> Expression:
        """In the leaves alone."""
        whole, *_ = self.definitions.values()
        for symbol, definition in self.definitions.items():
            whole = whole.xreplace({symbol: definition})
        return whole

    def derivative(self, moved: Collection[Device | Block], address: str) -> Equation:
        """By an input that reaches the block through the `moved` leaves alone."""
        total = sympy.S.Zero
        for symbol, leaf in self.leaves.items():
            if leaf in moved:
                slope = self.labels.symbol(derivative_of(self.labels.of[symbol], address), True)
                total += self.expression.diff(symbol) * slope
        subject = self.labels.of[next(iter(self.definitions))]
        return Equation(derivative_of(subject, address), self.labels.typeset(total))


class _Event(NamedTuple):
    owner: Hashable
    scope: _Scope
    survival: Expression


class _Branch(NamedTuple):
    unit: _Gate | _Event
    copies: int = 1
    mark: Hashable = None
    """In the scope of the events that each copy has for itself."""


@dataclass(frozen=True, eq=False)
class _Gate:
    needed: int | None
    """None for a network."""
    branches: list[_Branch]
    block: Block | None = None

    @cached_property
    def events(self) -> dict[_Event, None]:
        return {event: None for branch in self.branches for event in _events(branch.unit)}


class _NoClosedForm(Exception):
    pass


def closed_form(block: Block, value: Callable[[Node], float]) -> ClosedForm | None:
    """None for a block that is too large. `value` gives counts, k and beta."""
    builder = _Builder(value)
    try:
        root = builder.unit(block, ())
        if isinstance(root, _Event):
            return None
        expression = builder.solve_gate(root, {})
    except _NoClosedForm:
        return None
    definitions = {builder.symbol(block): expression, **dict(reversed(builder.named.items()))}
    if sum(map(sympy.count_ops, definitions.values())) > _MOST_OPERATIONS:
        return None
    return ClosedForm(builder.labels, definitions, builder.leaves)


def _events(unit: _Gate | _Event) -> Mapping[_Event, None]:
    return unit.events if isinstance(unit, _Gate) else {unit: None}


class _Builder:
    def __init__(self, value: Callable[[Node], float]) -> None:
        self.labels = Labels()
        self.leaves: dict[Expression, Device | Block] = {}
        self.named: dict[Expression, Expression] = {}
        self._value = value
        self._symbols: dict[Device | Block, Expression] = {}
        self._inside_standby: dict[_Event, Mapping[_Event, None]] = {}
        self._parts = self._steps = 0

    def symbol(self, part: Device | Block) -> Expression:
        if part not in self._symbols:
            name = part.name or one_line(part.span.text)
            label = Typeset(f"R({name})", rf"R_{{\text{{{escaped(name)}}}}}")
            self._symbols[part] = self.labels.symbol(label)
        return self._symbols[part]

    def unit(self, part: Part, scope: _Scope) -> _Gate | _Event:
        self._parts += 1
        if self._parts > _MOST_PARTS:
            raise _NoClosedForm
        if isinstance(part, Pick):
            branches = self._branches(part.cause or part.group, scope)
            return branches[self._count(part.index) - 1].unit
        scope = () if part.shared else scope
        if isinstance(part, Device):
            return self._leaf(part, scope)
        branches = [each for member in part.members for each in self._branches(member.part, scope)]
        total = sum(branch.copies for branch in branches)
        needed = (
            self._count(part.k) if part.k else {"series": total, "network": None}.get(part.op, 1)
        )
        gate = _Gate(needed, branches, part)
        if part.op != "standby":
            return gate
        # Its parts age at a pace of their own, so it is no function of their reliabilities.
        event = self._leaf(part, scope)
        self._inside_standby[event] = gate.events
        return event

    def solve_gate(self, gate: _Gate, fixed: Mapping[_Event, int]) -> Expression:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise _NoClosedForm
        if pivot := self._shared_event(gate, fixed):
            works, failed = (self.solve_gate(gate, {**fixed, pivot: state}) for state in (1, 0))
            return _either(pivot.survival, works, failed)
        survivals = [self._solve(branch.unit, fixed) for branch in gate.branches]
        if gate.needed is None:
            assert gate.block
            if len(survivals) > _MOST_NETWORK_PARTS or any(b.copies != 1 for b in gate.branches):
                raise _NoClosedForm
            if len(survivals) != len(gate.block.members):
                raise _NoClosedForm
            return _connected(gate.block.links, survivals, frozenset([START]), frozenset())
        alike: Counter[Expression] = Counter()
        for survival, branch in zip(survivals, gate.branches, strict=True):
            alike[survival] += branch.copies
        return _at_least(gate.needed, alike)

    def _solve(self, unit: _Gate | _Event, fixed: Mapping[_Event, int]) -> Expression:
        if isinstance(unit, _Event):
            return sympy.Integer(fixed[unit]) if unit in fixed else unit.survival
        expression = self.solve_gate(unit, fixed)
        if not (unit.block and unit.block.name) or any(event in fixed for event in unit.events):
            return expression
        self.named.setdefault(self.symbol(unit.block), expression)
        return self.symbol(unit.block)

    def _shared_event(self, gate: _Gate, fixed: Mapping[_Event, int]) -> _Event | None:
        uses: Counter[_Event] = Counter()
        hidden: set[_Event] = set()
        for branch in gate.branches:
            free = [event for event in _events(branch.unit) if event not in fixed]
            inside = {each for event in free for each in self._inside_standby.get(event, ())}
            hidden |= inside
            for event in dict.fromkeys([*free, *inside]):
                uses[event] += 1 if branch.mark in event.scope else branch.copies
        shared = [event for event, count in uses.items() if count > 1]
        whole = {each for event in shared for each in self._inside_standby.get(event, ())}
        if hidden.intersection(shared) - whole or any(
            not whole.isdisjoint(_events(branch.unit)) for branch in gate.branches
        ):
            raise _NoClosedForm
        return next((event for event in shared if event not in hidden), None)

    def _leaf(self, part: Device | Block, scope: _Scope) -> _Event:
        self.leaves[self.symbol(part)] = part
        return _Event(part, scope, self.symbol(part))

    def _count(self, node: Node) -> int:
        return round(self._value(node))

    def _branches(self, part: Part | Copies | CommonCause, scope: _Scope) -> list[_Branch]:
        if isinstance(part, CommonCause):
            return self._common_cause(part, scope)
        if not isinstance(part, Copies):
            return [_Branch(self.unit(part, scope))]
        count = self._count(part.count)
        if part.name is None and isinstance(part.of, Device | Block):
            return [_Branch(self.unit(part.of, (*scope, part)), count, part)] if count else []
        if count > _MOST_PARTS or len(scope) > _MOST_PARTS:
            raise _NoClosedForm
        # The members of a group can be picked one by one.
        return [b for n in range(count) for b in self._branches(part.of, (*scope, (part, n)))]

    def _common_cause(self, cause: CommonCause, scope: _Scope) -> list[_Branch]:
        if cause.copies.name or not isinstance(cause.copies.of, Device):
            raise _NoClosedForm
        whole = self._leaf(cause.copies.of, scope).survival
        beta = sympy.Float(self._value(cause.beta))
        common = _Branch(_Event(cause, scope, whole**beta))
        own = _Branch(_Event(cause, (*scope, cause), whole ** (1 - beta)))
        return [_Branch(_Gate(2, [common, own]), self._count(cause.copies.count), cause)]


def _either(survival: Expression, works: Expression, failed: Expression) -> Expression:
    if works == failed:
        return works
    return survival * works + (1 - survival) * failed


def _at_least(needed: int, alike: Counter[Expression]) -> Expression:
    needed -= alike.pop(sympy.S.One, 0)
    alike.pop(sympy.S.Zero, 0)
    total = alike.total()
    if needed <= 0 or needed > total:
        return sympy.Integer(needed <= 0)
    if needed == total:
        return sympy.Mul(*[survival**count for survival, count in alike.items()])
    if needed == 1:
        return 1 - sympy.Mul(*[(1 - survival) ** count for survival, count in alike.items()])
    spare = total - needed
    if prod(min(count, spare) + 1 for count in alike.values()) > _MOST_STEPS:
        raise _NoClosedForm
    every = product(*[range(min(count, spare) + 1) for count in alike.values()])
    states = [failures for failures in every if sum(failures) <= spare]
    if len(states) > _MOST_TERMS:
        raise _NoClosedForm
    terms = []
    for failures in states:
        groups = list(zip(alike.items(), failures, strict=True))
        powers = [f for (r, n), lost in groups for f in (r ** (n - lost), (1 - r) ** lost)]
        terms.append(sympy.Mul(prod(comb(n, lost) for (_, n), lost in groups), *powers))
    return sympy.Add(*terms)


def _connected(
    links: tuple[tuple[int, int], ...],
    survivals: list[Expression],
    reached: frozenset[int],
    failed: frozenset[int],
) -> Expression:
    """Splits on one part after another at the edge of what `start` is known to reach."""
    edge = [to for source, to in links if source in reached and to not in reached | failed]
    if END in edge or not edge:
        return sympy.Integer(END in edge)
    part = edge[-1]
    return _either(
        survivals[part],
        _connected(links, survivals, reached | {part}, failed),
        _connected(links, survivals, reached, failed | {part}),
    )
