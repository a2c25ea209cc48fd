"""Whether working members link `start` to `end`, as a decision diagram built member by member.

Deciding a member removes it from the network; if it works, all that led to it now leads to all
that it led to. The state is the links so gained between undecided members. There are few states
while few undecided members touch decided ones, and no path is ever listed.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

from relang.semantics.parts import END, START
from relang.structure.diagram import FAILS, WORKS

Links: TypeAlias = Sequence[tuple[int, int]]


class Layer(NamedTuple):
    """The states that test one member. State i of the next layer is numbered i + 2."""

    member: int
    high: list[int]
    low: list[int]


def member_order(size: int, links: Links) -> list[int]:
    """An order that keeps the border between decided and undecided members short."""
    neighbours = _neighbours(links)
    candidates = [
        _sweep(size, neighbours, first, greedy) for first in (START, END) for greedy in (0, 1)
    ]
    return min(
        candidates, key=lambda order: sum(1 << width for width in _widths(order, neighbours))
    )


def layers(order: Sequence[int], links: Links, budget: int) -> list[Layer]:
    """Raises MemoryError once the states outgrow the budget."""
    neighbours = _neighbours(links)
    # A state is a square bit matrix in one integer, a row and a column for each slot of the border.
    # Slot 0 is `start` as a row and `end` as a column.
    width = max(_widths(order, neighbours)) + 2
    first_row = (1 << width) - 1
    first_column = sum(1 << width * row for row in range(width))
    off_diagonal = ~sum(1 << (width + 1) * slot for slot in range(1, width))
    slots, free = {START: 0, END: 0}, list(range(1, width))
    position = {member: place for place, member in enumerate(order)}
    due = defaultdict(list)
    for tail, head in links:
        if tail != END and head != START and tail != head and (tail, head) != (START, END):
            due[min(position.get(end, len(order)) for end in (tail, head))].append((tail, head))
    last_source = max(
        (position[head] for tail, head in links if tail == START and head >= 0), default=0
    )
    last_sink = max(
        (position[tail] for tail, head in links if head == END and tail >= 0), default=0
    )

    result = []
    states = {0: 2}
    for place, member in enumerate(order):
        added = 0
        for end in (member, *(end for link in due[place] for end in link)):
            if end not in slots:
                slots[end] = heappop(free)
        for tail, head in due[place]:
            added |= 1 << width * slots[tail] + slots[head]
        slot = slots.pop(member)
        heappush(free, slot)
        keep = ~(first_row << width * slot | first_column << slot) & off_diagonal
        following: dict[int, int] = {}
        layer = Layer(member, [], [])
        needs_source, needs_sink = place >= last_source, place >= last_sink
        for state in states:
            state |= added
            bridged = (state >> slot & first_column) * (state >> width * slot & first_row)
            for after, branch in (
                ((state | bridged) & keep, layer.high),
                (state & keep, layer.low),
            ):
                reached, reaching = after & first_row, after & first_column
                if after & 1:
                    branch.append(WORKS)
                elif (needs_source and not reached) or (needs_sink and not reaching):
                    branch.append(FAILS)
                else:
                    # No further way to a member that `start` reaches, or from one that reaches
                    # `end`, can matter. Forgetting them makes equal futures equal states.
                    after &= ~(first_column * reached | reaching * first_row)
                    branch.append(
                        following.setdefault(after | reached | reaching, len(following) + 2)
                    )
            if len(following) * (8 + width * width // 256) > budget:
                raise MemoryError
        budget -= 4 * len(following)
        result.append(layer)
        states = following
    return result


def _neighbours(links: Links) -> dict[int, dict[int, None]]:
    neighbours: dict[int, dict[int, None]] = defaultdict(dict)
    for tail, head in links:
        neighbours[tail][head] = neighbours[head][tail] = None
    return neighbours


def _widths(order: Sequence[int], neighbours: dict[int, dict[int, None]]) -> list[int]:
    """How many undecided members touch decided ones, after each decision."""
    touched, widths = {START, END}, []
    for decided, member in enumerate(order, 1):
        touched.add(member)
        touched.update(neighbours[member])
        widths.append(len(touched) - 2 - decided)
    return widths


def _sweep(size: int, neighbours: dict[int, dict[int, None]], first: int, greedy: int) -> list[int]:
    """Breadth first from a terminal, or always on to the member that widens the border least."""
    arrival: dict[int, int] = {}
    touched = {START, END}
    growth = {member: len(neighbours[member].keys() - touched) + 1 for member in range(size)}
    queue: list[tuple[int, int, int]] = []
    order: dict[int, None] = {}

    def offer(member: int) -> None:
        if member >= 0 and member not in order:
            rank = arrival.setdefault(member, len(arrival))
            heappush(queue, (greedy * growth[member], rank, member))

    for member in neighbours[first]:
        offer(member)
    while queue:
        member = heappop(queue)[2]
        if member in order:
            continue
        order[member] = None
        for new in [m for m in (member, *neighbours[member]) if m not in touched]:
            touched.add(new)
            for affected in (new, *neighbours[new]):
                if affected >= 0:
                    growth[affected] -= 1
                    if affected == new or (greedy and affected in arrival):
                        offer(affected)
    return [*order, *(member for member in range(size) if member not in order)]
