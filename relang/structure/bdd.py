"""Builds the decision diagram of a graph with OxiDD, within a budget of nodes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import TypeAlias

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager

from relang.diagnostics import error
from relang.semantics.parts import END, START, Block
from relang.structure import network, ordering
from relang.structure.diagram import Diagram
from relang.structure.limits import MAX_BUDGET, MAX_DIAGRAM_PARTS, describe
from relang.structure.logic import FALSE, Gate
from relang.structure.native import export, with_stack_for

_TRIALS = (150_000, 1_000_000)
"""Nodes for a trial of every order, then of the finalists. The furthest gets the whole budget."""
_FINALISTS = 3

_MOST_COLLECTIONS = 4
"""A build that fills its budget more often than this is making little but garbage."""

_Layers: TypeAlias = dict[Gate, list[network.Layer]]


def build_diagram(gates: Sequence[Gate], budget: int, owner: Block) -> Diagram:
    """`gates` has children first and the root last. Its units, in order, are the members."""
    units = {node: place for place, node in enumerate(g for g in gates if g.op == "unit")}
    if len(units) > MAX_DIAGRAM_PARTS:
        raise error(
            f"{describe(owner)} ties {len(units):,} parts together; "
            f"the limit for one decision diagram is {MAX_DIAGRAM_PARTS:,}",
            owner.span,
            "name each shared part once, outside the blocks that need it",
        )
    try:
        root, order = with_stack_for(len(units), _Builder(gates, min(budget, MAX_BUDGET)).search)
    except MemoryError:
        raise error(
            f"{describe(owner)} needs a decision diagram of more than {budget:,} nodes",
            owner.span,
            f"raise the limit, as in `--max-nodes {4 * budget}`, or share fewer parts in it",
        ) from None
    terminals = root.manager.false(), root.manager.true()
    levels, high, low, top = export(root, terminals, len(order))
    return Diagram(np.array([*(units[node] for node in order), -1])[levels], high, low, top)


class _Builder:
    def __init__(self, gates: Sequence[Gate], budget: int) -> None:
        self._budget = budget
        self._inputs: dict[Gate, Sequence[Gate]] = {node: node.inputs for node in gates}
        self._layers: _Layers = {}
        for node in gates:
            if node.block and (START, END) not in node.block.links:
                order = network.member_order(len(node.inputs), node.block.links)
                self._inputs[node] = [node.inputs[member] for member in order]
                self._layers[node] = network.layers(order, node.block.links, budget)

    def search(self) -> tuple[BDDFunction, list[Gate]]:
        """The root's function and the order of the units. Raises MemoryError over the budget."""
        progress: dict[tuple[Gate, ...], int] = {}
        states = sum(len(layer.high) for layers in self._layers.values() for layer in layers)
        for limit in (limit for limit in _TRIALS if states < limit):
            limit = min(limit, self._budget // 2)
            tried = sorted(progress, key=progress.__getitem__, reverse=True)
            for order in tried[:_FINALISTS] or map(tuple, ordering.candidates(self._inputs)):
                attempt = _Attempt(limit, len(self._inputs), is_trial=True)
                with suppress(MemoryError):
                    return attempt.build(self._inputs, self._layers, order), list(order)
                progress[order] = attempt.gates_built
        best = max(progress, key=progress.__getitem__, default=None)
        final = list(best) if best else next(ordering.candidates(self._inputs))
        attempt = _Attempt(self._budget, len(self._inputs), is_trial=False)
        return attempt.build(self._inputs, self._layers, final), final


class _Attempt:
    """One order, with a limit on nodes. A trial counts all that it makes, not only those alive.

    Its spare room keeps the collector's thread out of it, so the order that wins is repeatable.
    """

    def __init__(self, limit: int, size: int, is_trial: bool) -> None:
        self._limit, self._is_trial = limit, is_trial
        capacity = max(1, 2 * limit if is_trial else limit)
        self._manager = BDDManager(capacity, max(16, min(capacity // 4, size**3, 1 << 22)), 1)
        self.gates_built = 0

    def build(self, inputs: ordering.Inputs, layers: _Layers, order: Sequence[Gate]) -> BDDFunction:
        self._manager.add_vars(len(order))
        functions = {node: self._manager.var(level) for level, node in enumerate(order)}
        deepest = {node: level for level, node in enumerate(order)}
        uses = Counter(member for node in inputs for member in node.inputs)
        for node in inputs:
            if node.op == "unit":
                continue
            members = node.inputs
            deepest[node] = max((deepest[member] for member in members), default=0)
            if node.op == "vote":
                # From the lowest variable up, each step only adds nodes on top of what is there.
                depth = {m: (functions[m].node_level() or 0, deepest[m]) for m in members}
                members = tuple(sorted(members, key=depth.__getitem__, reverse=True))
            make = partial(self._combine, node, [functions[m] for m in members], layers.get(node))
            with suppress(MemoryError):
                functions[node] = make()
            if node not in functions:
                self._check(is_full=True)
                self._manager.gc()
                functions[node] = make()
            self._check()
            self.gates_built += 1
            for member in members:
                uses[member] -= 1
                if not uses[member]:
                    del functions[member]
        return functions[node]

    def _check(self, is_full: bool = False) -> None:
        collections = self._manager.gc_count()
        if not self._is_trial:
            if collections > _MOST_COLLECTIONS:
                raise MemoryError
        elif is_full or collections or self._manager.approx_num_inner_nodes() > self._limit:
            raise MemoryError

    def _combine(
        self, node: Gate, inputs: list[BDDFunction], layers: list[network.Layer] | None
    ) -> BDDFunction:
        if node.op == "vote":
            return self._at_least(node.number, inputs)
        if node.op == "choose":
            return inputs[0].ite(inputs[1], inputs[2])
        if layers is not None:
            return _connected(layers, inputs)
        return self._manager.false() if node is FALSE else self._manager.true()

    def _at_least(self, k: int, inputs: list[BDDFunction]) -> BDDFunction:
        size = len(inputs)
        if k * (size - k + 1) > self._limit:
            raise MemoryError
        enough = [self._manager.true(), *[self._manager.false()] * k]
        for taken, function in enumerate(inputs, 1):
            if k == 1:
                enough[1] |= function
            else:
                for needed in range(min(k, taken), max(0, k - 1 - size + taken), -1):
                    enough[needed] = function.ite(enough[needed - 1], enough[needed])
            if self._manager.gc_count():
                self._check()
        return enough[k]


def _connected(layers: Sequence[network.Layer], members: list[BDDFunction]) -> BDDFunction:
    manager = members[0].manager
    below = terminals = [manager.false(), manager.true()]
    for member, high, low in reversed(layers):
        test = members[member].ite
        below = terminals + [test(below[a], below[b]) for a, b in zip(high, low, strict=True)]
    return below[2]
