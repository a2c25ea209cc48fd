"""Orders of the variables of a decision diagram, on which its size depends."""

from __future__ import annotations

from collections.abc import Sequence

from relang.structure import logic
from relang.structure.logic import Gate
from relang.structure.network import member_order


def depth_first(gates: Sequence[Gate]) -> list[Gate]:
    def inputs(node: Gate) -> Sequence[Gate]:
        if node.block:
            return [node.inputs[i] for i in member_order(len(node.inputs), node.block.links)]
        return node.inputs

    return [node for node in logic.post_order(gates[-1:], inputs) if node.op == "unit"]
