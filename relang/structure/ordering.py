"""Orders of the variables of a decision diagram. Its size depends on them, and none always wins."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from relang.structure import logic
from relang.structure.logic import Gate

Inputs: TypeAlias = Mapping[Gate, Sequence[Gate]]
"""Each gate's inputs, children first and the root last. A network's are in its own best order."""

_MOST_STEPS = 5_000_000
"""A heuristic whose cost is quadratic is left out, or simplified, beyond this."""


def candidates(inputs: Inputs) -> Iterator[list[Gate]]:
    """Different orders of the units, each worked out only when it is asked for."""
    seen = []
    for heuristic in (_as_written, _by_weight, _fewest_new_first, _largest_first):
        if (order := heuristic(inputs)) and order not in seen:
            seen.append(order)
            yield order


def _as_written(inputs: Inputs) -> list[Gate]:
    found = logic.post_order([next(reversed(list(inputs)))], inputs.__getitem__)
    return [node for node in found if node.op == "unit"]


def _supports(inputs: Inputs) -> dict[Gate, int]:
    """The units under each gate, as a bit mask."""
    supports = {node: 1 << bit for bit, node in enumerate(g for g in inputs if g.op == "unit")}
    for node, members in inputs.items():
        support = supports.get(node, 0)
        for member in members:
            support |= supports[member]
        supports[node] = support
    return supports


def _largest_first(inputs: Inputs) -> list[Gate]:
    sizes = {node: -support.bit_count() for node, support in _supports(inputs).items()}
    return _as_written(
        {
            g: members if g.block else sorted(members, key=sizes.__getitem__)
            for g, members in inputs.items()
        }
    )


def _fewest_new_first(inputs: Inputs) -> list[Gate]:
    """Depth first, always into the input that is nearest to having all its units placed."""
    supports = _supports(inputs)
    uses = Counter(member for members in inputs.values() for member in members)
    order: list[Gate] = []
    unplaced = -1

    def cost(node: Gate) -> tuple[int, int]:
        return (supports[node] & unplaced).bit_count(), -uses[node]

    stack = [(False, [next(reversed(list(inputs)))])]
    while stack:
        is_fixed, waiting = stack[-1]
        if not is_fixed:
            waiting[:] = [node for node in waiting if supports[node] & unplaced]
            waiting.sort(key=cost, reverse=True)
        if not waiting:
            stack.pop()
        elif supports[node := waiting.pop()] & unplaced:
            if node.op == "unit":
                order.append(node)
                unplaced ^= supports[node]
            else:
                members = list(reversed(inputs[node]))
                stack.append((bool(node.block) or len(members) ** 2 > _MOST_STEPS, members))
    return order


def _by_weight(inputs: Inputs) -> list[Gate]:
    """Minato's dynamic weights: each gate shares its weight among its inputs, the heaviest unit
    goes next and is taken out, and the weights are shared again."""
    gates = list(inputs)
    place = {node: number for number, node in enumerate(gates)}
    units = [place[node] for node in gates if node.op == "unit"]
    if any(g.block for g in gates) or len(units) * sum(map(len, inputs.values())) > _MOST_STEPS:
        return []
    below = {place[g]: [place[m] for m in inputs[g]] for g in reversed(gates) if inputs[g]}
    above: list[list[int]] = [[] for _ in gates]
    for number, members in below.items():
        for member in members:
            above[member].append(number)
    order = []
    while units:
        weights = [0.0] * (len(gates) - 1) + [1.0]
        for number, members in below.items():
            share = weights[number] / len(members)
            for member in members:
                weights[member] += share
        emptied = [max(units, key=weights.__getitem__)]
        units.remove(emptied[0])
        order.append(gates[emptied[0]])
        for member in emptied:
            for number in above[member]:
                below[number].remove(member)
                if not below[number]:
                    del below[number]
                    emptied.append(number)
    return order
