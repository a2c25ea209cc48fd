"""Derivatives by finite differences, for what the tape cannot follow.

That is a plate, and a switch whose place moves with the inputs. Each input that the value depends
on is nudged in a run of its own, and only when a reverse sweep gets there.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from relang.arrays import Array
from relang.diagnostics import RelangError
from relang.engine.tape import Var, derived, is_tracking, recording, scaled
from relang.semantics.graph import Input, Node, Special
from relang.semantics.parts import Block, Device, Pick

if TYPE_CHECKING:
    from relang.engine.run import Run

CENTRAL = (1e-4, -1e-4, 0.0)
FORWARD = (1e-5, 0.0, -1e-5)
"""Relative nudges, of which the first two that give a value are used."""


def by_differences(result: Var) -> tuple[str, ...]:
    """What a tracked result's derivatives pass through by differences; empty if all are exact."""
    reached, stack, reasons = {result.birth}, [result], {}
    while stack:
        variable = stack.pop()
        if isinstance(variable.pull, _Pull):
            reasons[variable.pull.differences.reason] = True
        for parent in variable.parents:
            if parent.tracked and parent.birth not in reached:
                reached.add(parent.birth)
                stack.append(parent)
    return tuple(reasons)


def switches_in(run: Run, node: Node) -> bool:
    """Whether a response behind `node` kinks at a time that inputs move, as its extremes may."""
    signals = (signal for stage in run.stages for signal in stage.timed_signals([node]))
    return any(getattr(run.timed_signal(signal), "has_moving_kinks", False) for signal in signals)


def original_of(run: Run) -> Run | None:
    """The run of which this one is a nudged copy."""
    return run.remembered(original_of, lambda: None)


@dataclass(frozen=True)
class Differences:
    run: Run
    node: Special
    reason: str
    nudges: tuple[float, ...] = CENTRAL

    def attach(self, value: Var, evaluate: Callable[[Run], Var]) -> Var:
        """`value`, which is on the tape through no input, with the derivatives of `evaluate`."""
        if not is_tracking(self.run.inputs):
            return value
        return derived(value.value, (value, self.run.inputs), _Pull(self, evaluate))

    def slopes(self, evaluate: Callable[[Run], Var]) -> Iterator[tuple[int, Array]]:
        run = self.run
        for entry in run.remembered((Differences, self.node), lambda: _inputs_of(run, self.node)):
            now = run.scenario.values[entry.index]
            size = abs(now) or entry.unit.factor
            # A nudged share rescales the others. `Run.derivatives` does that too, so undo it here.
            weight = 1 - now if any(entry in group for group in run.model.shares) else 1.0
            if weight == 0:
                continue
            found: list[tuple[float, Array]] = []
            for nudge in self.nudges:
                if len(found) < 2:
                    with suppress(RelangError), recording(False):
                        value = evaluate(_nudged(run, entry, nudge * size)).value
                        found += [] if np.isnan(value).any() else [(nudge * size, value)]
            if len(found) < 2:
                yield entry.index, np.array(np.nan)
            else:
                (one, first), (other, second) = found
                slope = np.where(first == second, 0.0, (first - second) / (one - other))
                yield entry.index, slope * weight


@dataclass(frozen=True)
class _Pull:
    differences: Differences
    evaluate: Callable[[Run], Var]

    def __call__(self, adjoint: Array) -> tuple[Array, Array]:
        partials = np.zeros(self.differences.run.inputs.shape)
        for index, slope in self.differences.slopes(self.evaluate):
            partials[index] = scaled(adjoint, slope).sum()
        return adjoint, partials


def _nudged(run: Run, entry: Input, change: float) -> Run:
    def make() -> Run:
        scenario = run.scenario.changed({entry: run.scenario.values[entry.index] + change})
        other = run.evaluator.run(run.mission, scenario)
        other.remembered(original_of, lambda: run)
        return other

    return run.remembered((_nudged, entry if change else None, change), make)


def _inputs_of(run: Run, root: Special) -> list[Input]:
    seen: set[Node] = {root, *(phase.length for phase in run.mission.phases)}
    stack = list(seen)
    while stack:
        node = stack.pop()
        operands = [operand for stage in run.stages for operand in stage.operands(node)]
        if isinstance(node, Special):
            is_result = isinstance(node.data, Device | Block | Pick) or node.op == "birnbaum"
            operands += run.model.inputs if is_result else node.args
        stack += set(operands) - seen
        seen.update(operands)
    return [
        entry
        for entry in run.model.inputs
        if entry in seen
        and entry.type.kind == "quantity"
        and not np.isnan(run.scenario.values[entry.index])
    ]
