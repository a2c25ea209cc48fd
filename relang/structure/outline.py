"""Walks over the parts of a structure that leave copies unexpanded."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

from relang.semantics.graph import Node
from relang.semantics.parts import Block, CommonCause, Copies, Device, Part, Pick
from relang.structure.logic import post_order

Item: TypeAlias = Device | Block | Pick | Copies | CommonCause
Counter: TypeAlias = Callable[[Node], int]
Needs: TypeAlias = Mapping[Block, Sequence[tuple[int, Block]]]
"""For a system whose structure changes: each moment, and the structure that must hold at it."""
FrozenNeeds: TypeAlias = tuple[tuple[Block, tuple[tuple[int, Block], ...]], ...]
"""The items of a `Needs`, fit for a key."""


def contents(item: Item, needs: Needs | None = None) -> Sequence[Item]:
    if isinstance(item, Device):
        return ()
    if isinstance(item, Block):
        if needs and item in needs:
            return [structure for _, structure in needs[item]]
        return [member.part for member in item.members]
    if isinstance(item, Copies):
        return (original(item),)
    return ((item.cause or item.group) if isinstance(item, Pick) else item.copies,)


def everything(roots: Iterable[Item], needs: Needs | None = None) -> list[Item]:
    """All that the roots hold or copy, contents first."""
    return post_order(roots, lambda item: contents(item, needs))


def original(copies: Copies) -> Device | Block:
    part = copies.of
    while isinstance(part, Copies):
        part = part.of
    return part


def size(item: Item, count: Counter) -> int:
    """How many members the item spreads into."""
    total = 1
    if isinstance(item, CommonCause):
        item = item.copies
    while isinstance(item, Copies):
        total *= count(item.count)
        item = item.of
    return total


def is_shared(item: Item) -> bool:
    return isinstance(item, Device | Block) and item.shared


def census(root: Part, count: Counter, needs: Needs | None = None) -> dict[Item, int]:
    """How many physical things each device and block stands for."""

    def present(item: Item) -> Sequence[Item]:
        return () if isinstance(item, Copies) and not size(item, count) else contents(item, needs)

    def uncopied(item: Item) -> list[Item]:
        if isinstance(item, Copies):
            return []
        return [part for part in contents(item, needs) if not is_shared(part)]

    items: list[Item] = post_order([root], present)
    totals = dict.fromkeys(items, 0)
    copies: dict[Item, int] = {}

    def take(tops: list[Item], times: int) -> None:
        for item in post_order(tops, uncopied):
            totals[item] += times
            if isinstance(item, Copies) and (made := times * size(item, count)):
                copies[original(item)] = copies.get(original(item), 0) + made

    take([root, *filter(is_shared, items)], 1)
    for item in reversed(items):
        if isinstance(item, Device):
            totals[item] += copies.get(item, 0)
        elif item in copies:
            take([item], copies[item])
    return totals
