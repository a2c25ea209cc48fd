"""What it takes to use OxiDD safely: room on the stack, and its diagrams as arrays."""

from __future__ import annotations

import os
import tempfile
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from relang.arrays import Array

T = TypeVar("T")

_SHALLOW = 500
"""This many levels fit on the stack of any thread."""
_STACK_BYTES = 64 << 20
_WORTH_A_FILE = 2_000

# Each manager starts a worker, idle here, for which OxiDD would otherwise reserve a gigabyte.
os.environ.setdefault("OXIDD_STACK_SIZE", str(16 << 20))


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
    table = None
    if type(root).__name__ == "BDDFunction" and root.node_count() > _WORTH_A_FILE:
        with suppress(OSError):
            table = _through_file(root)
    levels, highs, lows, top = table or _walk(root, terminals)
    levels[:2] = depth
    order = np.argsort(-levels, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    return levels[order], place[highs][order], place[lows][order], int(place[top])


def _walk(root: Any, terminals: Iterable[Any]) -> tuple[Array, Array, Array, int]:
    numbers = dict(zip(terminals, (0, 1), strict=True))
    levels, children = [0, 0], [0, 0, 1, 1]
    found = [] if root in numbers else [root]
    top = numbers.setdefault(root, 2)
    for node in found:
        levels.append(node.node_level())
        for child in node.cofactors():
            size = len(numbers)
            children.append(number := numbers.setdefault(child, size))
            if number == size:
                found.append(child)
    return np.array(levels), np.array(children[::2]), np.array(children[1::2]), top


def _through_file(root: Any) -> tuple[Array, Array, Array, int]:
    """Several times faster than a walk, and without a Python object for each node."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "diagram")
        root.manager.export_dddmp(path, [root], ascii=True)
        with open(path, encoding="ascii") as file:
            lines = iter(file.readline, ".nodes\n")
            header = {key: values for key, *values in map(str.split, lines)}
            false_first = file.readline().split()[1] == "F"
            file.readline()
            nodes = np.loadtxt(file, np.int32, comments=".", usecols=(1, 2, 3))
    # The file counts nodes from 1, and variables among those that the root depends on.
    number = np.arange(-1, len(nodes) + 2)
    number[1:3] = (0, 1) if false_first else (1, 0)
    levels = np.array(header[".permids"], dtype=int)[nodes[:, 0]]
    highs, lows = (np.append([0, 1], number[nodes[:, column]]) for column in (1, 2))
    return np.append([0, 0], levels), highs, lows, int(number[int(header[".rootids"][0])])
