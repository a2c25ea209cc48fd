"""Rewrites a graph of single units so that more of it is modules, and less a decision diagram."""

from __future__ import annotations

from collections import Counter, defaultdict

from relang.structure import logic
from relang.structure.logic import Gate


def expose_modules(root: Gate) -> Gate:
    return _separate(_gather(_flatten(_factor(_flatten(root)))))


def _join(kind: str, inputs: list[Gate]) -> Gate:
    inputs = list(dict.fromkeys(inputs))
    return logic.series(inputs) if kind == "series" else logic.parallel(inputs)


def _flatten(root: Gate) -> Gate:
    """A series that only one series holds becomes part of it; likewise a parallel."""
    order = logic.gates_under(root)
    uses = Counter(member for node in order for member in node.inputs)
    kinds = {node: node.kind for node in order if node.inputs}
    absorbed = {
        member
        for node, kind in kinds.items()
        for member in node.inputs
        if kind and uses[member] == 1 and kinds.get(member) == kind
    }
    flat: dict[Gate, Gate] = {}
    for node, kind in kinds.items():
        if not kind:
            flat[node] = logic.with_inputs(node, (flat.get(g, g) for g in node.inputs))
        elif node not in absorbed:
            found = logic.post_order(node.inputs, lambda g: g.inputs if g in absorbed else ())
            flat[node] = _join(kind, [flat.get(g, g) for g in found if g not in absorbed])
    return flat.get(root, root)


def _factor(root: Gate) -> Gate:
    """What every member of a vote has in series, such as one supply, goes in series with the vote.

    Likewise in parallel.
    """
    order = [node for node in logic.gates_under(root) if node.inputs]
    uses = Counter(member for node in order for member in node.inputs)
    new: dict[Gate, Gate] = {}
    for node in order:
        inputs = [new.get(member, member) for member in node.inputs]
        new[node] = logic.with_inputs(node, inputs)
        if node.op != "vote" or any(uses[member] > 1 for member in node.inputs):
            continue
        kind = inputs[0].kind
        if kind and all(member.kind == kind for member in inputs):
            common = set(inputs[0].inputs).intersection(*(member.inputs for member in inputs))
            if common:
                rests = [_join(kind, [g for g in m.inputs if g not in common]) for m in inputs]
                shared = [g for g in inputs[0].inputs if g in common]
                new[node] = _join(kind, [*shared, logic.vote(node.number, rests)])
    return new.get(root, root)


def _gather(root: Gate) -> Gate:
    """Members that always stand together, in series or in parallel, become one gate."""
    order = [node for node in logic.gates_under(root) if node.inputs]
    kinds = {node: node.kind for node in order}
    parents = defaultdict(list)
    for node in order:
        for member in node.inputs:
            parents[member].append(node)
    together = defaultdict(list)
    for member, holders in parents.items():
        if member.op == "unit" and {kinds[g] for g in holders} in ({"series"}, {"parallel"}):
            together[tuple(holders)].append(member)
    new: dict[Gate, Gate] = {}
    for (holder, *_), members in together.items():
        new.update(dict.fromkeys(members, _join(kinds[holder] or "", members)))
    for node in order:
        inputs = [new.get(member, member) for member in node.inputs]
        kind = kinds[node]
        new[node] = _join(kind, inputs) if kind else logic.with_inputs(node, inputs)
    return new.get(root, root)


def _separate(root: Gate) -> Gate:
    """Sorts the members of a series or parallel into groups that share nothing."""
    kind = root.kind
    if not kind:
        return root
    leader: dict[Gate, Gate] = {}

    def find(node: Gate) -> Gate:
        while (above := leader.get(node, node)) is not node:
            leader[node] = leader.get(above, above)
            node = leader[node]
        return node

    for node in logic.gates_under(root)[:-1]:
        for member in node.inputs:
            leader[find(member)] = node
    groups = defaultdict(list)
    for member in root.inputs:
        groups[find(member)].append(member)
    return _join(kind, [_join(kind, members) for members in groups.values()])
