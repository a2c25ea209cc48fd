"""The comparisons, roundings and bands that may turn inside a phase, and so make a value jump."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from relang.arrays import Array
from relang.engine.points import Points, Sampled, Signal, in_batches
from relang.engine.stage import WITHIN_PHASE, Stage
from relang.engine.tape import Var, derived, join
from relang.semantics.formula import Formula, Step
from relang.semantics.graph import Apply, Node
from relang.symbolic.kernels import kernel

if TYPE_CHECKING:
    from relang.engine.run import Run

_COMPARISONS = {"lt", "le", "gt", "ge"}
_STAIRS = {"floor", "ceil", "round", "band"}


class Switch(NamedTuple):
    """One step of a formula, in some calls that vary with the same things."""

    formula: Formula
    """Gives the level, which is what the step holds against fixed bounds, and then the step."""
    reads: tuple[int, ...]
    calls: list[Apply]
    reach: int
    feeds: Array
    """(roots, calls): whether the root depends on the call."""

    @property
    def operands(self) -> list[Node]:
        return [call.args[n] for n in self.reads for call in self.calls]

    def signal(self, run: Run) -> Signal:
        """The level of each call, and then the state of each."""
        count, code = len(self.calls), kernel(self.formula)
        operands = run.signal(self.operands)

        def sample(points: Points) -> Sampled:
            given = operands(points).values.reshape(len(self.reads), count, points.count, 1)
            read = {n: given[row] for row, n in enumerate(self.reads)}
            arguments = [read.get(n, Var(0.0)) for n in range(self.formula.arity)]
            values = [argument.value for argument in arguments]
            level, state = (
                np.broadcast_to(output, given.shape[1:]) for output in code.values(values)[0]
            )
            moving = derived(level, arguments, lambda a: code.pullback(values, 0, a))
            return Sampled(join([moving, Var(state)], 0), None)

        return in_batches(sample, count * len(self.reads))


def switches_behind(roots: Sequence[Node], stage: Stage) -> list[Switch]:
    found: dict[tuple[Formula, tuple[int, ...], int], dict[Apply, list[int]]] = {}
    for row, root in enumerate(roots):
        for call in _varying_calls(root, stage):
            for formula, reads in switches_of(call.formula):
                reach = reduce(int.__or__, (stage.reach(call.args[n]) for n in reads), 0)
                if reach & WITHIN_PHASE:
                    alike = found.setdefault((formula, reads, reach & WITHIN_PHASE), {})
                    alike.setdefault(call, []).append(row)
    switches = []
    for (formula, reads, reach), calls in found.items():
        feeds = np.zeros((len(roots), len(calls)))
        for column, rows in enumerate(calls.values()):
            feeds[rows, column] = 1
        switches.append(Switch(formula, reads, list(calls), reach, feeds))
    return switches


@lru_cache(maxsize=4096)
def switches_of(formula: Formula) -> list[tuple[Formula, tuple[int, ...]]]:
    """Each with the arguments that it reads. One that serves only a check is left out."""
    steps, found = formula.steps, []
    for number in sorted(_steps_behind(formula, formula.outputs)):
        op, operands, _ = steps[number]
        if op in _COMPARISONS:
            alone = Formula(formula.arity, (*steps, Step("sub", operands)), (len(steps), number))
        elif op in _STAIRS:
            alone = Formula(formula.arity, steps, (operands[0], number))
        else:
            continue
        read = (steps[n] for n in _steps_behind(formula, operands))
        reads = {int(s.data) for s in read if s.op == "arg" and isinstance(s.data, int | float)}
        found.append((alone, tuple(sorted(reads))))
    return found


def _steps_behind(formula: Formula, last: Sequence[int]) -> set[int]:
    used = set(last)
    for number in range(max(used), -1, -1):
        if number in used:
            used.update(formula.steps[number].args)
    return used


def _varying_calls(root: Node, stage: Stage) -> list[Apply]:
    seen, stack = {root: None}, [root]
    while stack:
        for operand in stage.operands(stack.pop()):
            if operand not in seen and stage.reach(operand) & WITHIN_PHASE:
                seen[operand] = None
                stack.append(operand)
    return [node for node in seen if isinstance(node, Apply)]
