"""What it takes to use OxiDD safely: room on the stack, and its diagrams as arrays."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from typing import Any, TypeVar

import numpy as np

from relang.arrays import Array

T = TypeVar("T")

_SHALLOW = 500
"""This many levels fit on the stack of any thread."""
_STACK_BYTES = 64 << 20

# Each manager starts a worker, idle here, for which OxiDD would otherwise reserve a gigabyte.
os.environ.setdefault("OXIDD_STACK_SIZE", str(_STACK_BYTES))


def with_stack_for(levels: int, work: Callable[[], T]) -> T:
    """OxiDD recurses once a level, and a native stack that overflows ends the process."""
    if levels <= _SHALLOW:
        return work()
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as problem:
            outcome.set_exception(problem)

    usual = threading.stack_size(_STACK_BYTES)
    try:
        threading.Thread(target=run, daemon=True).start()
    finally:
        threading.stack_size(usual)
    return outcome.result()


def export(root: Any, terminals: Iterable[Any], depth: int) -> tuple[Array, Array, Array, int]:
    """Each node's level and two children, and the root: terminals first, then from the bottom."""
    numbers = dict(zip(terminals, (0, 1), strict=True))
    levels, highs, lows = [depth, depth], [0, 1], [0, 1]
    found = [] if root in numbers else [root]
    top = numbers.setdefault(root, 2)
    size, number_of = len(numbers), numbers.setdefault
    for node in found:
        levels.append(node.node_level())
        high, low = node.cofactors()
        highs.append(number := number_of(high, size))
        if number == size:
            found.append(high)
            size += 1
        lows.append(number := number_of(low, size))
        if number == size:
            found.append(low)
            size += 1
    order = np.argsort(-np.array(levels), kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    return np.array(levels)[order], place[highs][order], place[lows][order], int(place[top])
