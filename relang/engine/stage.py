"""What each param means in one mission or phase, and so what each node varies with."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from relang.diagnostics import RelangError, error
from relang.semantics.graph import Apply, Constant, Default, Input, Node, Output, Param, Special
from relang.semantics.model import Mission, Phase, Setting

# Bits of a node's reach. Each mix and spread takes a further one.
SET = 1
"""Depends on a setting of the mission."""
REDUCED = 2
"""Depends on a result or on a reduction over the mission."""
PHASED = 4
"""Depends on a setting of some phase."""
TIMED = 8
"""Moves with the time inside a phase."""
_FIRST_DRAW = 16
VARYING = ~(SET | REDUCED)
WITHIN_PHASE = VARYING & ~PHASED

DRAW_OPS = ("choice", "normal", "uniform")
# A new signal that moves with time goes here and in `specials.SIGNALS`.
TIMED_OPS = {"progress", "column", "foster", "plate"}


class Stage:
    """A mission as a whole (`phase` is None), or one of its phases."""

    def __init__(self, mission: Mission, phase: Phase | None, pinned: frozenset[Param]) -> None:
        self.mission = mission
        self.phase = phase
        self.settings: dict[Param, Setting] = {
            **mission.settings,
            **(phase.settings if phase else {}),
        }
        self._pinned = pinned
        self._phased = {param for each in mission.phases for param in each.settings}
        self._reach: dict[Node, int] = {}
        self._draws: list[Special] = []

    def meaning(self, node: Param | Default) -> Node:
        if isinstance(node, Param) and node in self.settings:
            return self.settings[node].node
        param = node if isinstance(node, Param) else node.param
        return param.pin if param.pin and param in self._pinned else param.default

    def resolved(self, node: Node) -> Node:
        while isinstance(node, Param | Default):
            node = self.meaning(node)
        return node

    def operands(self, node: Node) -> Sequence[Node]:
        if isinstance(node, Apply):
            return node.args
        if isinstance(node, Output):
            return (node.apply,)
        if isinstance(node, Param | Default):
            return (self.meaning(node),)
        return ()

    def reach(self, root: Node) -> int:
        """What a node depends on, as bits. Refuses settings that depend on each other."""
        known = self._reach
        if root in known:
            return known[root]
        path = {root: iter(self.operands(root))}
        while path:
            node = next(reversed(path))
            for operand in path[node]:
                if operand not in known and not isinstance(operand, Input | Constant):
                    if operand in path:
                        raise self._cycle(list(path)[list(path).index(operand) :])
                    path[operand] = iter(self.operands(operand))
                    break
            else:
                bits = self._own_bits(node)
                for operand in self.operands(node):
                    bits |= known.get(operand, 0)
                known[node] = bits
                del path[node]
        return known[root]

    def draws(self, reach: int) -> list[Special]:
        return [draw for n, draw in enumerate(self._draws) if reach & (_FIRST_DRAW << n)]

    def timed_signals(self, roots: Iterable[Node]) -> list[Special]:
        seen = dict.fromkeys(root for root in roots if self.reach(root) & TIMED)
        stack = list(seen)
        while stack:
            for operand in self.operands(stack.pop()):
                if operand not in seen and self._reach.get(operand, 0) & TIMED:
                    seen[operand] = None
                    stack.append(operand)
        return [node for node in seen if isinstance(node, Special)]

    def _own_bits(self, node: Node) -> int:
        if isinstance(node, Param):
            return SET * (node in self.settings) | (SET | PHASED) * (node in self._phased)
        if not isinstance(node, Special):
            return 0
        if node.op in DRAW_OPS:
            self._draws.append(node)
            return _FIRST_DRAW << (len(self._draws) - 1)
        return TIMED if node.op in TIMED_OPS else REDUCED

    def _cycle(self, loop: list[Node]) -> RelangError:
        params = [node for node in loop if isinstance(node, Param)]
        names = " -> ".join(param.name for param in [*params, params[0]])
        setting = next(self.settings[param] for param in params if param in self.settings)
        return error(
            f"this setting depends on itself: {names}",
            setting.span,
            "in a setting only the param's own name means its value outside; "
            "every other name, and every `let`, means its value inside",
        )
