"""From devices and blocks to a Boolean graph, counting copies wherever they are alike."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import TypeAlias

from relang.semantics.parts import Block, CommonCause, Copies, Device, Part, Pick
from relang.structure import logic, outline
from relang.structure.limits import MAX_EXPANDED, describe, too_many_to_expand
from relang.structure.logic import FALSE, TRUE, Gate
from relang.structure.modules import Reducer
from relang.structure.outline import Counter, Item, Needs
from relang.structure.terms import Leaf

_MAX_CASES = 200
"""States of their shared parts in which copies are counted; beyond that they are expanded."""

_Placed: TypeAlias = tuple[Item, bool]
"""An item, and whether it is meant as it is inside a copy rather than as the thing of that name."""


class _Uncountable(Exception):
    """The copies must be told apart."""


class Lowering:
    """`whole` are blocks and picks to treat as leaves. `monotone` forbids `choose` gates."""

    def __init__(
        self,
        reducer: Reducer,
        count: Counter,
        needs: Needs,
        whole: Collection[Part],
        monotone: bool,
    ) -> None:
        self._reducer, self._count, self._needs = reducer, count, needs
        self._whole, self._monotone = whole, monotone
        self._whole_picks = {(p.group, count(p.index)): p for p in whole if isinstance(p, Pick)}
        self._gates: dict[_Placed, Gate] = {}
        self._picked: defaultdict[Copies, set[int]] = defaultdict(set)
        self._uses: defaultdict[Copies, set[str | Block]] = defaultdict(set)
        self._causes: dict[Copies, CommonCause] = {}
        self._events: dict[tuple[Copies, bool], Gate] = {}
        self._instances: dict[tuple[Copies, bool, int], Gate] = {}
        self._counted: dict[tuple[Copies, bool], Gate | None] = {}
        self.is_monotone = True
        self._expanded = 0
        self._cases = 0

    def lower(self, root: Part) -> Gate:
        placed: list[_Placed] = logic.post_order([(root, False)], self._contents)
        for group, index in self._whole_picks:
            self._picked[group].add(index)
        for item, _ in placed:
            if not isinstance(item, Device):
                self._note_use(item)
        terms = self._reducer.terms
        for item, copied in placed:
            if isinstance(item, Device) or (isinstance(item, Block) and item in self._whole):
                self._gates[item, copied] = logic.unit(terms.leaf(Leaf(item)), copied)
            elif isinstance(item, Block):
                self._gates[item, copied] = self._phased(item, copied)
            elif isinstance(item, Pick):
                index = self._count(item.index)
                self._gates[item, copied] = self._instance(item.group, copied, index)
        return self._gates[root, False]

    def _contents(self, placed: _Placed) -> list[_Placed]:
        item, copied = placed
        if isinstance(item, Device) or (isinstance(item, Block) and item in self._whole):
            return []
        copied = copied or isinstance(item, Copies)
        return [_place(part, copied) for part in outline.contents(item, self._needs)]

    def _note_use(self, item: Item) -> None:
        if isinstance(item, Pick):
            self._picked[item.group].add(self._count(item.index))
        elif isinstance(item, CommonCause):
            self._causes[item.copies] = item
        elif isinstance(item, Block) and item not in self._needs and item not in self._whole:
            use = item if item.op in ("kofn", "standby") else item.op
            for member in item.members:
                if group := _group(member.part):
                    self._uses[group].add(use)

    def _phased(self, block: Block, copied: bool) -> Gate:
        if block not in self._needs:
            return self._block(block, copied)
        moments = [
            logic.gate("at", [self._gates[_place(structure, copied)]], moment)
            for moment, structure in self._needs[block]
        ]
        return logic.gate("vote", moments, len(moments), block)

    def _block(self, block: Block, copied: bool) -> Gate:
        parts = [member.part for member in block.members]
        if block.op == "network":
            return logic.gate(
                "network", (self._gates[_place(p, copied)] for p in parts), block=block
            )
        if block.op == "standby":
            # These gates are never solved: they only show whether a member shares anything.
            op = "series" if len(parts) == 1 and isinstance(parts[0], CommonCause) else None
            members = [g for part in parts for g in self._spread(part, copied, op)]
            return logic.gate("standby", members, block=block)
        if block.k is None:
            members = [g for part in parts for g in self._spread(part, copied, block.op)]
            k = 1 if block.op == "parallel" else sum(member.count for member in members)
            return logic.gate("vote", members, k, block)
        k, group = self._count(block.k), _group(parts[0])
        alone = group is not None and len(parts) == 1 and not self._picked[group]
        if group and alone and (counted := self._tally(group, copied, k)):
            return logic.gate("vote", [counted], 1, block)
        members = [g for part in parts for g in self._spread(part, copied, None)]
        return logic.gate("vote", members, k, block)

    def _spread(self, item: Item, copied: bool, op: str | None) -> list[Gate]:
        """The members that an item adds to a series, to a parallel or, for None, to any block."""
        group = _group(item)
        if group is None:
            return [self._gates[_place(item, copied)]]
        size, picked = outline.size(group, self._count), self._picked[group]
        rest: list[Gate] | None = None
        if size == len(picked):
            rest = []
        elif op is not None:
            counted = self._tally(group, copied, size - len(picked) if op == "series" else 1)
            rest = None if counted is None else [counted]
        elif len(self._uses[group]) == 1 and group not in self._causes:
            pattern = self._pattern(group)
            if not pattern.common:
                rest = [logic.unit(self._reducer.term(pattern), copied, size - len(picked))]
        if rest is None and size > MAX_EXPANDED:
            raise too_many_to_expand(describe(group), group.span)
        indices = range(1, size + 1) if rest is None else sorted(picked)
        return [*(self._instance(group, copied, index) for index in indices), *(rest or ())]

    def _pattern(self, group: Copies) -> Gate:
        """What each copy looks like, apart from a common cause."""
        part = outline.original(group)
        if cause := self._causes.get(group):
            return logic.unit(self._reducer.terms.leaf(Leaf(part, cause)), own=True)
        return self._gates[part, True]

    def _with_cause(self, group: Copies, copied: bool, survivors: Gate) -> Gate:
        if group not in self._causes:
            return survivors
        if (group, copied) not in self._events:
            leaf = Leaf(outline.original(group), self._causes[group], is_common=True)
            self._events[group, copied] = logic.unit(self._reducer.terms.leaf(leaf), copied)
        return logic.series([self._events[group, copied], survivors])

    def _instance(self, group: Copies, copied: bool, index: int) -> Gate:
        key = group, copied, index
        if key not in self._instances:
            if pick := self._whole_picks.get((group, index)):
                self._instances[key] = logic.unit(self._reducer.terms.leaf(Leaf(pick)), copied)
            else:
                self._instances[key] = self._with_cause(group, copied, self._clone(group, copied))
        return self._instances[key]

    def _clone(self, group: Copies, copied: bool) -> Gate:
        pattern = self._pattern(group)
        if not pattern.common:
            pattern = logic.unit(self._reducer.term(pattern), own=True)
        clones: dict[Gate, Gate] = {}
        for node in _own_gates(pattern):
            if node.op == "unit":
                clones[node] = logic.unit(node.number, copied, node.count)
            else:
                clones[node] = logic.with_inputs(node, (clones.get(g, g) for g in node.inputs))
        self._expanded += len(clones)
        if self._expanded > MAX_EXPANDED:
            raise too_many_to_expand(describe(group), group.span)
        return clones.get(pattern, pattern)

    def _tally(self, group: Copies, copied: bool, k: int) -> Gate | None:
        """At least k of the copies that are not picked, if they can be counted."""
        if len(self._uses[group]) > 1:
            return None
        if (group, copied) not in self._counted:
            size = outline.size(group, self._count) - len(self._picked[group])
            self._cases = 0
            try:
                counted = self._condition(self._pattern(group), k, size, copied)
                self._counted[group, copied] = self._with_cause(group, copied, counted)
            except _Uncountable:
                self._counted[group, copied] = None
        return self._counted[group, copied]

    def _condition(self, pattern: Gate, k: int, size: int, copied: bool) -> Gate:
        """Given the state of what they share, copies are independent and alike."""
        if not pattern.own:
            return pattern
        if not pattern.common:
            return logic.vote(k, [logic.unit(self._reducer.term(pattern), copied, size)])
        mixed = [node for node in _own_gates(pattern) if node.common]
        self._cases += 1
        if self._cases > _MAX_CASES or any(node.op not in ("vote", "choose") for node in mixed):
            raise _Uncountable
        self._reducer.entangled.update(node.block for node in mixed if node.block)
        shared = next(g for node in reversed(mixed) for g in node.inputs if g.common and not g.own)
        then, otherwise = (
            self._condition(_restrict(mixed, shared, state), k, size, copied)
            for state in (TRUE, FALSE)
        )
        if then is not TRUE and otherwise is not FALSE:
            if self._monotone:
                raise _Uncountable
            self.is_monotone = False
        return logic.choose(shared, then, otherwise)


def _place(item: Item, copied: bool) -> _Placed:
    return item, copied and not outline.is_shared(item)


def _group(item: Item) -> Copies | None:
    if isinstance(item, CommonCause):
        return item.copies
    return item if isinstance(item, Copies) else None


def _own_gates(pattern: Gate) -> Iterator[Gate]:
    found = logic.post_order([pattern], lambda node: node.inputs if node.own else ())
    return (node for node in found if node.own)


def _restrict(mixed: Sequence[Gate], shared: Gate, state: Gate) -> Gate:
    known = {shared: state}
    for node in mixed:
        inputs = [known.get(member, member) for member in node.inputs]
        known[node] = (
            logic.vote(node.number, inputs) if node.op == "vote" else logic.choose(*inputs)
        )
    return known[mixed[-1]]
