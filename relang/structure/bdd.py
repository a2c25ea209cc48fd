"""Builds the decision diagram of a graph with OxiDD, within a budget of nodes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager

from relang.diagnostics import error
from relang.semantics.parts import END, START, Block
from relang.structure import network, ordering
from relang.structure.diagram import FAILS, WORKS, Diagram
from relang.structure.limits import MAX_BUDGET, MAX_DIAGRAM_PARTS, describe
from relang.structure.logic import Gate


def build_diagram(gates: Sequence[Gate], budget: int, owner: Block) -> Diagram:
    """`gates` has children first and the root last. Its units, in order, are the members."""
    units = {node: place for place, node in enumerate(g for g in gates if g.op == "unit")}
    if len(units) > MAX_DIAGRAM_PARTS:
        raise error(
            f"{describe(owner)} ties {len(units):,} parts together through what they share; "
            f"the limit is {MAX_DIAGRAM_PARTS:,}",
            owner.span,
            "name each shared part once, outside the blocks that need it",
        )
    order = ordering.depth_first(gates)
    try:
        return _export(_build(gates, order, min(budget, MAX_BUDGET)), [units[g] for g in order])
    except MemoryError:
        raise error(
            f"{describe(owner)} needs a decision diagram of more than {budget:,} nodes",
            owner.span,
            f"raise the limit, as in `--max-nodes {4 * budget}`, or share fewer parts in it",
        ) from None


def _build(gates: Sequence[Gate], order: Sequence[Gate], budget: int) -> BDDFunction:
    manager = BDDManager(budget, 1 << 18, 1)
    manager.add_vars(len(order))
    functions = {node: manager.var(level) for level, node in enumerate(order)}
    uses = Counter(member for node in gates for member in node.inputs)
    for node in gates:
        if node.op == "unit":
            continue
        inputs = [functions[member] for member in node.inputs]
        if node.op == "constant":
            functions[node] = manager.true() if node.number else manager.false()
        elif node.op == "choose":
            functions[node] = inputs[0].ite(inputs[1], inputs[2])
        elif node.block:
            functions[node] = _connected(node.block, inputs, budget)
        else:
            functions[node] = _at_least(node.number, inputs, budget)
        for member in node.inputs:
            uses[member] -= 1
            if not uses[member]:
                del functions[member]
    return functions[gates[-1]]


def _at_least(k: int, inputs: list[BDDFunction], budget: int) -> BDDFunction:
    # From the lowest variable up, each step only adds nodes on top of what is there.
    inputs = sorted(inputs, key=lambda function: -(function.node_level() or 0))
    size, result = len(inputs), inputs[0]
    if k in (1, size):
        for function in inputs[1:]:
            result = result & function if k == size else result | function
        return result
    if k * (size - k + 1) > budget:
        raise MemoryError
    enough = [result.manager.true(), *[result.manager.false()] * k]
    for taken, function in enumerate(inputs, 1):
        for needed in range(min(k, taken), max(0, k - 1 - size + taken), -1):
            enough[needed] = function.ite(enough[needed - 1], enough[needed])
    return enough[k]


def _connected(block: Block, members: list[BDDFunction], budget: int) -> BDDFunction:
    manager = members[0].manager
    if (START, END) in block.links:
        return manager.true()
    order = network.member_order(len(members), block.links)
    below = terminals = [manager.false(), manager.true()]
    for member, high, low in reversed(network.layers(order, block.links, budget)):
        test = members[member].ite
        below = terminals + [test(below[a], below[b]) for a, b in zip(high, low, strict=True)]
    return below[2]


def _export(root: BDDFunction, members: Sequence[int]) -> Diagram:
    numbers = {root.manager.false(): FAILS, root.manager.true(): WORKS}
    levels, highs, lows = [len(members)] * 2, [FAILS, WORKS], [FAILS, WORKS]
    found = [] if root in numbers else [root]
    top = numbers.setdefault(root, 2)
    for node in found:
        levels.append(node.node_level() or 0)
        for child, branch in zip(node.cofactors() or (), (highs, lows), strict=True):
            size = len(numbers)
            number = numbers.setdefault(child, size)
            if number == size:
                found.append(child)
            branch.append(number)
    order = np.argsort(-np.array(levels), kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    tested = np.array([*members, -1])[levels][order]
    return Diagram(tested, place[highs][order], place[lows][order], int(place[top]))
