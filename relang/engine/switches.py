"""The comparisons, roundings and bands that may turn inside a phase, and so make a value jump."""

from __future__ import annotations

import math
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
from relang.symbolic.guards import Guard, guards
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
            reaches = [stage.reach(argument) & WITHIN_PHASE for argument in call.args]
            varying = frozenset(n for n, reach in enumerate(reaches) if reach)
            for formula, reads in switches_of(call.formula, varying):
                reach = reduce(int.__or__, (reaches[n] for n in reads))
                found.setdefault((formula, reads, reach), {}).setdefault(call, []).append(row)
    switches = []
    for (formula, reads, reach), calls in found.items():
        feeds = np.zeros((len(roots), len(calls)))
        for column, rows in enumerate(calls.values()):
            feeds[rows, column] = 1
        switches.append(Switch(formula, reads, list(calls), reach, feeds))
    return switches


@lru_cache(maxsize=4096)
def switches_of(formula: Formula, varying: frozenset[int]) -> list[tuple[Formula, tuple[int, ...]]]:
    """Those that the `varying` arguments reach, each with all the arguments that it reads.

    One that serves only a check is left out. One in a branch never taken has a state of NaN.
    """
    found = []
    for number, guard in sorted(guards(formula.steps, formula.outputs).items()):
        op, operands, _ = formula.steps[number]
        if op not in _COMPARISONS | _STAIRS or not _reads(formula, [number]) & varying:
            continue
        steady = [c for c in _implied(formula, guard) if not _reads(formula, c[:1]) & varying]
        steps = [*formula.steps, Step("const", (), math.nan)]
        level, state, unknown = operands[0], number, len(formula.steps)
        for condition, truth in steady:
            steps.append(
                Step("if", (condition, *((state, unknown) if truth else (unknown, state))))
            )
            state = len(steps) - 1
        if op in _COMPARISONS:
            steps.append(Step("sub", operands))
            level = len(steps) - 1
        alone = Formula(formula.arity, tuple(steps), (level, state))
        found.append((alone, tuple(sorted(_reads(alone, alone.outputs)))))
    return found


def _implied(formula: Formula, guard: Guard) -> list[tuple[int, bool]]:
    """The guard's conditions, and those of their operands that follow from them."""
    conditions = sorted(guard)
    for condition, truth in conditions:
        op, operands, _ = formula.steps[condition]
        if op == "not" or op == ("and" if truth else "or"):
            implied = dict.fromkeys((operand, truth != (op == "not")) for operand in operands)
            conditions += [each for each in implied if each not in conditions]
    return conditions


def _reads(formula: Formula, last: Sequence[int]) -> set[int]:
    steps = (formula.steps[number] for number in guards(formula.steps, last))
    return {int(s.data) for s in steps if s.op == "arg" and isinstance(s.data, int | float)}


def _varying_calls(root: Node, stage: Stage) -> list[Apply]:
    seen, stack = {root: None}, [root]
    while stack:
        for operand in stage.operands(stack.pop()):
            if operand not in seen and stage.reach(operand) & WITHIN_PHASE:
                seen[operand] = None
                stack.append(operand)
    return [node for node in seen if isinstance(node, Apply)]
