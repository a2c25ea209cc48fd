"""Orders the nodes behind some roots into batches: one kernel call serves all of one formula."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from relang.arrays import Array
from relang.engine.stage import Stage
from relang.semantics.formula import Formula
from relang.semantics.graph import Apply, Constant, Default, Input, Node, Output, Param, Special

Supplier: TypeAlias = "Batch | Special | type[Input] | type[Constant]"


class Piece(NamedTuple):
    """Rows of one source, and the positions that they fill."""

    source: Supplier
    output: int
    rows: Array
    """Row numbers, input indices, or the constants themselves."""
    positions: Array


class Gather(NamedTuple):
    size: int
    """1 where every member wants the same value, which then broadcasts."""
    pieces: tuple[Piece, ...]


@dataclass(eq=False)
class Batch:
    formula: Formula
    level: int
    reach: int
    members: list[Apply] = field(default_factory=list)
    outputs: set[int] = field(default_factory=lambda: {0})
    arguments: tuple[Gather, ...] = ()


class Schedule:
    def __init__(self, roots: Sequence[Node], stage: Stage) -> None:
        self._stage = stage
        self._places: dict[Apply, tuple[Batch, int]] = {}
        self._batches: dict[tuple[Formula, int, int], Batch] = {}
        for root in roots:
            stage.reach(root)
            self._place(root)
        self.batches = sorted(self._batches.values(), key=lambda batch: batch.level)
        for batch in self.batches:
            columns = zip(*(member.args for member in batch.members), strict=True)
            batch.arguments = tuple(map(self._gather, columns))
        self.roots = self._gather(roots)

    def _producer(self, node: Node) -> Apply | None:
        if isinstance(node, Param | Default):
            node = self._stage.resolved(node)
        return node if isinstance(node, Apply) else node.apply if isinstance(node, Output) else None

    def _place(self, root: Node) -> None:
        first = self._producer(root)
        stack = [first] if first else []
        while stack:
            node = stack[-1]
            level, height = 0, len(stack)
            for argument in node.args:
                if type(argument) is Input or type(argument) is Constant:
                    continue
                if producer := self._producer(argument):
                    if producer in self._places:
                        level = max(level, self._places[producer][0].level + 1)
                    else:
                        stack.append(producer)
            if len(stack) == height and stack.pop() not in self._places:
                key = (node.formula, level, self._stage.reach(node))
                batch = self._batches.get(key) or self._batches.setdefault(key, Batch(*key))
                self._places[node] = (batch, len(batch.members))
                batch.members.append(node)

    def _gather(self, nodes: Sequence[Node]) -> Gather:
        if all(node is nodes[0] for node in nodes):
            nodes = nodes[:1]
        found: dict[tuple[Supplier, int], tuple[list[float], list[int]]] = {}
        for position, node in enumerate(nodes):
            source, output, row = self._locate(node)
            rows, positions = found.get((source, output)) or found.setdefault(
                (source, output), ([], [])
            )
            rows.append(row)
            positions.append(position)
        pieces = [
            Piece(source, output, np.array(rows), np.array(positions))
            for (source, output), (rows, positions) in found.items()
        ]
        if len(pieces) == 1 and (pieces[0].rows == pieces[0].rows[0]).all():
            only = pieces[0]
            return Gather(1, (only._replace(rows=only.rows[:1], positions=only.positions[:1]),))
        return Gather(len(nodes), tuple(pieces))

    def _locate(self, node: Node) -> tuple[Supplier, int, float]:
        if isinstance(node, Input):
            return Input, 0, node.index
        if isinstance(node, Constant):
            return Constant, 0, float(node.value)
        if isinstance(node, Param | Default):
            return self._locate(self._stage.resolved(node))
        if isinstance(node, Special):
            return node, 0, 0
        apply, output = (node, 0) if isinstance(node, Apply) else (node.apply, node.position)
        batch, row = self._places[apply]
        batch.outputs.add(output)
        return batch, output, row
