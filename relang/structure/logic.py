"""A structure as a Boolean graph over physical things, between the language and the solvers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

from relang.semantics.parts import Block

T = TypeVar("T")

Op = Literal["unit", "vote", "choose", "network", "standby", "at", "constant"]


@dataclass(eq=False, slots=True)
class Gate:
    """True while it works. One object is one physical thing.

    | op | meaning |
    |---|---|
    | unit | `count` independent things, each with the hazard of the term `number` |
    | vote | at least `number` of the inputs, a unit standing for all its things |
    | choose | the second input if the first works, else the third |
    | network, standby | as `block` says |
    | at | the input as it was at the moment `number` |
    """

    op: Op
    inputs: tuple[Gate, ...] = ()
    number: int = 0
    count: int = 1
    block: Block | None = None
    own: bool = False
    """It holds something of which each copy of the enclosing block has its own."""
    common: bool = False
    """It holds something that is there once, however often the enclosing block is copied."""

    @property
    def size(self) -> int:
        return sum([member.count for member in self.inputs])

    @property
    def kind(self) -> Literal["series", "parallel"] | None:
        if self.op != "vote":
            return None
        return "series" if self.number == self.size else "parallel" if self.number == 1 else None


TRUE, FALSE = Gate("constant", number=1), Gate("constant", number=0)


def unit(term: int, own: bool = False, count: int = 1) -> Gate:
    return Gate("unit", (), term, count, None, own, not own)


def gate(op: Op, inputs: Iterable[Gate], number: int = 0, block: Block | None = None) -> Gate:
    inputs = tuple(inputs)
    own = common = False
    for member in inputs:
        own |= member.own
        common |= member.common
    return Gate(op, inputs, number, 1, block, own, common)


def vote(k: int, inputs: Sequence[Gate]) -> Gate:
    """At least k, with constants folded in."""
    k -= inputs.count(TRUE)
    inputs = [member for member in inputs if member.op != "constant"]
    size = sum(member.count for member in inputs)
    if not 0 < k <= size:
        return TRUE if k <= 0 else FALSE
    return inputs[0] if size == 1 else gate("vote", inputs, k)


def series(inputs: Sequence[Gate]) -> Gate:
    return vote(sum(member.count for member in inputs), inputs)


def parallel(inputs: Sequence[Gate]) -> Gate:
    return vote(1, inputs)


def choose(test: Gate, then: Gate, otherwise: Gate) -> Gate:
    if test.op == "constant" or then is otherwise:
        return then if test is TRUE else otherwise
    if otherwise is FALSE:
        return series([test, then])
    if then is TRUE:
        return parallel([test, otherwise])
    return gate("choose", (test, then, otherwise))


def with_inputs(original: Gate, inputs: Iterable[Gate]) -> Gate:
    return gate(original.op, inputs, original.number, original.block)


def post_order(roots: Iterable[T], children: Callable[[T], Iterable[T]]) -> list[T]:
    """Everything under the roots, once each, children first. No depth is too great."""
    order: list[T] = []
    seen: set[T] = set()
    path: list[T] = []
    stack = [iter(roots)]
    while stack:
        for node in stack[-1]:
            if node not in seen:
                seen.add(node)
                if below := children(node):
                    path.append(node)
                    stack.append(iter(below))
                    break
                order.append(node)
        else:
            stack.pop()
            if path:
                order.append(path.pop())
    return order


def gates_under(root: Gate) -> list[Gate]:
    return post_order([root], lambda node: node.inputs)


def find_modules(root: Gate) -> tuple[list[Gate], set[Gate]]:
    """All gates, children first, and those whose insides nothing else refers to.

    Dutuit and Rauzy's test: all visits to what is under a module fall within its first visit.
    """
    first, last, left = {root: 0}, {root: 0}, {}
    order = []
    clock = 0
    stack = [(root, iter(root.inputs))]
    while stack:
        node, remaining = stack[-1]
        for child in remaining:
            clock += 1
            last[child] = clock
            if child not in first:
                first[child] = clock
                if child.inputs:
                    stack.append((child, iter(child.inputs)))
                    break
                order.append(child)
        else:
            left[node] = clock
            order.append(stack.pop()[0])
    modules = set()
    for node in order:
        if node.inputs:
            earliest = min(map(first.__getitem__, node.inputs))
            latest = max(map(last.__getitem__, node.inputs))
            if earliest <= first[node] or latest > left[node]:
                first[node], last[node] = min(first[node], earliest), max(last[node], latest)
                continue
        modules.add(node)
    return order, modules
