"""All minimal cut sets of a decision diagram, held as a zero-suppressed diagram."""

from __future__ import annotations

from typing import NamedTuple

from oxidd.zbdd import ZBDDFunction, ZBDDManager

from relang.structure.diagram import Diagram
from relang.structure.native import export, with_stack_for

_ROOM = 20
"""Nodes allowed for each node of the diagram."""


class SetDiagram(NamedTuple):
    """Node i has the sets of `skipped[i]`, and those of `taken[i]` with the member `tested[i]`.

    Node 0 has no set and node 1 only the empty one. Children come before their parents.
    """

    tested: list[int]
    taken: list[int]
    skipped: list[int]
    root: int


def minimal_cut_sets(diagram: Diagram) -> SetDiagram:
    """Raises MemoryError if they take far more room than the diagram."""
    members = list(dict.fromkeys(reversed(diagram.tested[2:].tolist())))
    root = with_stack_for(len(members), lambda: _build(diagram, members))
    terminals = root.manager.empty(), root.manager.base()
    levels, taken, skipped, top = export(root, terminals, len(members))
    members.append(-1)
    return SetDiagram(
        [members[level] for level in levels.tolist()], taken.tolist(), skipped.tolist(), top
    )


def _build(diagram: Diagram, members: list[int]) -> ZBDDFunction:
    size = len(diagram.tested)
    manager = ZBDDManager(_ROOM * size + 10_000, min(4 * size + 16, 1 << 22), 1)
    manager.add_vars(len(members))
    alone = {member: manager.singleton(level) for level, member in enumerate(members)}
    sets = [manager.base(), manager.empty()]
    nodes = zip(
        *(part[2:].tolist() for part in (diagram.tested, diagram.high, diagram.low)), strict=True
    )
    for member, works, fails in nodes:
        # In a monotone structure, a set needs the member unless it is a cut set without it.
        sets.append(alone[member].make_node(sets[fails] - sets[works], sets[works]))
    return sets[diagram.root]
