"""From a Boolean graph to terms: closed forms for modules, decision diagrams for the rest."""

from __future__ import annotations

from collections import Counter, defaultdict

from relang.diagnostics import error
from relang.semantics.parts import Block
from relang.structure import logic
from relang.structure.limits import MAX_EXPANDED, MAX_UNLIKE_VOTES, describe, too_many_to_expand
from relang.structure.logic import Gate
from relang.structure.rewriting import expose_modules
from relang.structure.terms import NOW, Leaf, Term, Terms


class Reducer:
    def __init__(self, root: Block, budget: int) -> None:
        self.terms = Terms()
        self.entangled: set[Block] = set()
        """Blocks that share parts with their surroundings, and so have no term of their own."""
        self._root = root
        self._budget = budget
        self._solved: dict[Gate, int] = {}

    def term(self, root: Gate) -> int:
        """The hazard of a graph, taken on its own."""
        if root.op == "unit":
            return root.number
        if root not in self._solved:
            self._solved[root] = self._reduce(root, self._root, rewritten=False)
        return self._solved[root]

    def _reduce(self, root: Gate, owner: Block, rewritten: bool) -> int:
        order, modules = logic.find_modules(root)
        _check_standbys(order, modules)
        if any(node.op == "standby" for node in order):
            order = logic.post_order([root], lambda g: () if g.op == "standby" else g.inputs)
        owners = {root: owner}
        for node in reversed(order):
            if node.inputs:
                if node.block and node.block.name:
                    owners[node] = node.block
                owners.update(dict.fromkeys(node.inputs, owners[node]))
        terms: dict[Gate, int] = {}
        for node in order:
            if node.op == "unit":
                terms[node] = node.number
            elif node in modules and node.op != "constant":
                term = self._module(node, terms, owners[node], rewritten)
                if node.block and node.block.name and node.op != "standby" and not rewritten:
                    term = self.terms.named(term, node.block)
                terms[node] = term
            elif node.block:
                self.entangled.add(node.block)
        return terms[root]

    def _module(self, node: Gate, terms: dict[Gate, int], owner: Block, rewritten: bool) -> int:
        if node.op == "standby" and node.block:
            return self.terms.leaf(Leaf(node.block))
        inputs = node.inputs
        if node.op == "vote" and all(g in terms for g in inputs) and len({*inputs}) == len(inputs):
            members = [(terms[member], member.count) for member in inputs]
            _check_vote(node, members, owner)
            return self.terms.vote(node.number, members)
        core = _core(node, terms, owner)
        if rewritten:
            return self._diagram(core, owner)
        return self._reduce(expose_modules(self._over_time(core)), owner, rewritten=True)

    def _diagram(self, core: Gate, owner: Block) -> int:
        from relang.structure.bdd import build_diagram

        gates = logic.gates_under(core)
        place = {node: position for position, node in enumerate(gates)}
        shape = tuple(
            (
                node.op,
                node.op != "unit" and node.number,
                tuple(place[member] for member in node.inputs),
                node.block.links if node.block else (),
            )
            for node in gates
        )
        solver = self.terms.solver(shape, lambda: build_diagram(gates, self._budget, owner))
        return self.terms.add(Term(solver, tuple(g.number for g in gates if g.op == "unit")))

    def _over_time(self, core: Gate) -> Gate:
        """Without `at` gates: a unit works at a moment if it got through each interval before.

        The intervals are independent, since nothing is repaired.
        """
        if all(node.op != "at" for node in logic.gates_under(core)):
            return core

        def below(state: tuple[Gate, int]) -> list[tuple[Gate, int]]:
            node, moment = state
            return [(g, node.number if node.op == "at" else moment) for g in node.inputs]

        states = logic.post_order([(core, NOW)], below)
        moments = defaultdict(list)
        for node, moment in states:
            if node.op == "unit":
                moments[node].append(moment)
        gates: dict[tuple[Gate, int], Gate] = {}
        for node, seen in moments.items():
            intervals: list[Gate] = []
            earlier = None
            for moment in sorted(seen):
                hazard = self.terms.at(node.number, moment)
                gained = hazard if earlier is None else self.terms.increase(hazard, earlier)
                intervals.append(logic.unit(gained))
                gates[node, moment], earlier = logic.series(intervals), hazard
        for state in states:
            node, inputs = state[0], [gates[member] for member in below(state)]
            if node.op == "at":
                gates[state] = inputs[0]
            elif node.op != "unit":
                gates[state] = logic.with_inputs(node, inputs) if inputs else node
        return gates[core, NOW]


def _core(module: Gate, terms: dict[Gate, int], owner: Block) -> Gate:
    """The module down to the modules in it, each of those a single unit."""
    spread: dict[Gate, list[Gate]] = {}
    for node in logic.post_order([module], lambda g: () if g in terms else g.inputs):
        if node.op == "constant":
            spread[node] = [node]
        elif node not in terms:
            inputs = [each for member in node.inputs for each in spread[member]]
            block = node.block if node.op == "network" else None
            spread[node] = [logic.gate(node.op, inputs, node.number, block)]
        elif node.count > MAX_EXPANDED:
            raise too_many_to_expand(describe(owner), owner.span)
        else:
            spread[node] = [logic.unit(terms[node]) for _ in range(node.count)]
    return spread[module][0]


def _check_vote(node: Gate, members: list[tuple[int, int]], owner: Block) -> None:
    deciding = min(node.number, node.size - node.number + 1)
    if deciding > MAX_UNLIKE_VOTES and len({term for term, _ in members}) > 1:
        block = node.block or owner
        raise error(
            f"{describe(block)} is too large: it needs {node.number:,} of {node.size:,} members",
            block.span,
            f"with unlike members, k or n - k must be under {MAX_UNLIKE_VOTES:,}; "
            "copies of one part have no such limit",
        )


def _check_standbys(order: list[Gate], modules: set[Gate]) -> None:
    standbys = [node for node in order if node.op == "standby"]
    uses = Counter(member for node in order for member in node.inputs) if standbys else Counter()
    for node in standbys:
        if node.block and any(g not in modules or uses[g] > 1 for g in node.inputs):
            raise error(
                f"a member of {describe(node.block)} shares a part with another member, "
                "or with something outside it",
                node.block.span,
                "move the shared part out: `series(supply, standby(...))`",
                ["a spare ages by the time it has run, so it cannot also be in use elsewhere"],
            )
