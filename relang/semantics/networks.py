"""`network { start -> a, b; ... }`"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import product

from relang.diagnostics import error
from relang.semantics.blocks import identity, single_part
from relang.semantics.parts import END, START, Block, Member
from relang.semantics.program import Faults
from relang.semantics.scope import Scope
from relang.semantics.wording import quoted
from relang.syntax import tree

_TERMINALS = {"start": START, "end": END}


def network(scope: Scope, written: tree.Network) -> Block:
    members: list[Member] = []
    positions: dict[Hashable, int] = {}
    links: dict[tuple[int, int], None] = {}
    faults = Faults(scope.program)

    def position(expression: tree.Expression) -> int:
        if isinstance(expression, tree.Name) and expression.text in _TERMINALS:
            return _TERMINALS[expression.text]
        part = single_part(scope, expression)
        if positions.setdefault(identity(part), len(members)) == len(members):
            members.append(Member(part, expression.span))
        return positions[identity(part)]

    for route in written.routes:
        with faults.apart():
            stages = [[position(expression) for expression in stage] for stage in route.stages]
            for arrow, tails, heads in zip(route.arrows, stages, stages[1:], strict=False):
                for tail, head in product(tails, heads):
                    if arrow == "->" and (tail == END or head == START):
                        hint = "links run from `start` towards `end`"
                        raise error("a link cannot enter `start` or leave `end`", route.span, hint)
                    for link in [(tail, head), (head, tail)][: 1 if arrow == "->" else 2]:
                        if link[0] not in (END, link[1]) and link[1] != START:
                            links[link] = None
    faults.stop_if_any()

    onward, backward = _reached(START, links), _reached(END, [(b, a) for a, b in links])
    if END not in onward:
        raise error("no path leads from `start` to `end`", written.span)
    for place, member in enumerate(members):
        if place not in onward or place not in backward:
            gap = "to it from `start`" if place not in onward else "from it to `end`"
            message = f"{quoted(member.span)} plays no part in the network: no path leads {gap}"
            faults.note(error(message, member.span, "add the missing link, or leave the part out"))
    faults.stop_if_any()
    return Block(None, "network", tuple(members), written.span, links=tuple(links))


def _reached(origin: int, links: Iterable[tuple[int, int]]) -> set[int]:
    following = defaultdict(list)
    for tail, head in links:
        following[tail].append(head)
    reached, pending = {origin}, [origin]
    while pending:
        fresh = [head for head in following[pending.pop()] if head not in reached]
        reached.update(fresh)
        pending += fresh
    return reached
