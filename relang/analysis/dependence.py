"""Which inputs a value depends on, and which of them reach it through a step."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from relang.engine.run import Run
from relang.engine.stage import Stage
from relang.semantics.formula import Formula
from relang.semantics.graph import Apply, Default, Input, Node, Output, Param, Special
from relang.semantics.parts import Block, Device, Pick

_STEPPING_OPS = {"floor", "ceil", "round", "band", "lt", "le", "gt", "ge", "eq", "ne"}


class Dependence(NamedTuple):
    """Sets of `Input.index`."""

    stepped: frozenset[int]
    """Those that reach a comparison, a rounding or a band, in any branch."""
    counted: frozenset[int]
    """Those behind a k or a number of copies."""


def behind(roots: Iterable[Node], stages: Sequence[Stage] = ()) -> set[Node]:
    """Every node behind the roots; through params only in the stages given."""
    seen = set(roots)
    stack = list(seen)
    while stack:
        node = stack.pop()
        following: Sequence[Node] = ()
        if isinstance(node, Apply | Special):
            following = node.args
        elif isinstance(node, Output):
            following = (node.apply,)
        elif isinstance(node, Param | Default):
            following = [stage.meaning(node) for stage in stages]
        for each in following:
            if each not in seen:
                seen.add(each)
                stack.append(each)
    return seen


def dependence(run: Run, target: Node) -> Dependence:
    """For a target that `run` has evaluated."""

    def find() -> Dependence:
        stepped = [
            node.args[position]
            for node in _everything_behind(run, target)
            if isinstance(node, Apply)
            for position in _stepped_arguments(node.formula)
        ]
        return Dependence(inputs_behind(run, stepped), inputs_behind(run, run.counted))

    return run.evaluator.remembered((Dependence, target, run.whole), find)


def inputs_behind(run: Run, nodes: Iterable[Node]) -> frozenset[int]:
    found = behind(nodes, [run.whole, *run.stages])
    return frozenset(node.index for node in found if isinstance(node, Input))


def _everything_behind(run: Run, target: Node) -> set[Node]:
    """Also through the devices of the parts that result functions ask about."""
    found: set[Node] = set()
    roots: set[Node] = {target, *(phase.length for phase in run.mission.phases)}
    while roots:
        fresh = behind(roots, [run.whole, *run.stages]) - found
        found |= fresh
        roots = set()
        for node in fresh:
            if isinstance(node, Special):
                part = node.data[0] if isinstance(node.data, tuple) and node.data else node.data
                if isinstance(part, Device | Block | Pick):
                    modes = [m for device in run.survival(part).counts for m in device.modes]
                    roots.update(n for m in modes for n in (m.value, m.shape) if n is not None)
        roots -= found
    return found


@lru_cache(maxsize=4096)
def _stepped_arguments(formula: Formula) -> tuple[int, ...]:
    """A comparison that serves only an `assert` or a `valid` makes no step in the value."""
    used = set(formula.outputs)
    stepped: set[int] = set()
    for number in range(len(formula.steps) - 1, -1, -1):
        step = formula.steps[number]
        if number in used:
            used.update(step.args)
            if step.op in _STEPPING_OPS or number in stepped:
                stepped.update(step.args)
    steps = [formula.steps[number] for number in stepped]
    return tuple(int(s.data) for s in steps if s.op == "arg" and isinstance(s.data, int | float))
