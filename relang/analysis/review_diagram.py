"""A system's block diagram as sheets of nested boxes with their shares, folded where large."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from relang.analysis.outline import number
from relang.analysis.results import SystemResult
from relang.engine.run import Run
from relang.semantics.parts import Block, CommonCause, Copies, Device, Pick
from relang.structure import outline
from relang.structure.outline import Item

MOST_DETAIL_SHEETS = 3
MOST_PHASE_SHEETS = 6
MOST_NETWORK_MEMBERS = 40
_MOST_MEMBERS = {"series": 12, "network": 12}
_MOST_BRANCHES = 6
_MOST_MEMBERS_INLINE = 5
_BOXES_A_SHEET = 20
_DEEPEST = 3


@dataclass(frozen=True)
class Box:
    name: str
    kind: Literal["device", "rest", "series", "parallel", "kofn", "standby", "network"]
    """ "rest" stands for the `size` members of a block that are not drawn."""
    share: float | None
    """Of the system's failures, for all the parts that the box stands for."""
    copies: int = 1
    size: int = 0
    """How many members a block has, copies counted."""
    members: tuple[Box, ...] = ()
    """Empty for a folded block."""
    is_shared: bool = False
    """Declared so, or the same physical thing in several places."""
    counts_others: bool = False
    """Whether the share includes what the same parts, or their copies, contribute elsewhere."""
    beta: float | None = None
    k: int | None = None
    switch: float | None = None
    dormant: float | None = None
    links: tuple[tuple[int, int], ...] = ()
    """Empty for a network that is too large to draw."""


class Sheet(NamedTuple):
    box: Box
    phases: Sequence[str] = ()
    """Those that need this structure in place of the system's own."""


class Diagram(NamedTuple):
    sheets: Sequence[Sheet]
    unopened: int
    """How many folded blocks, and structures of phases, have no sheet."""


def diagram(run: Run, system: Block, result: SystemResult) -> Diagram:
    drafter = _Drafter(run, system, result)
    sheets = [Sheet(drafter.sheet(system))]
    needed: dict[tuple[Block, str], tuple[Block, list[str]]] = {}
    for phase in run.mission.phases:
        for owner, structure in phase.needs.items():
            if owner in drafter.census:
                needed.setdefault((owner, structure.span.text), (structure, []))[1].append(
                    phase.name
                )
    for (owner, _), (structure, phases) in list(needed.items())[:MOST_PHASE_SHEETS]:
        sheets.append(Sheet(replace(drafter.sheet(structure), name=_name(owner)), phases))
    for _ in range(MOST_DETAIL_SHEETS):
        if folded := drafter.folded():
            sheets.append(Sheet(drafter.sheet(max(folded, key=folded.__getitem__))))
    return Diagram(sheets, len(drafter.folded()) + max(0, len(needed) - MOST_PHASE_SHEETS))


class _Drafter:
    def __init__(self, run: Run, system: Block, result: SystemResult) -> None:
        self._run = run
        survival = run.survival(system)
        self.census = survival.plan.census
        self._is_series = survival.plan.weights is not None and not survival.in_standby
        self._shares: dict[str, float] = {}
        for each in result.contributions:
            self._shares[each.device] = self._shares.get(each.device, 0.0) + each.share
        self._entangled = survival.plan.entangled
        self._repeated = _in_several_places(system)
        self._inside: dict[Item, Mapping[Device, int]] = {}
        self._opened: set[Block] = set()
        self._closed: dict[Block, float] = {}
        self._room = 0

    def folded(self) -> dict[Block, float]:
        return {block: share for block, share in self._closed.items() if block not in self._opened}

    def sheet(self, block: Block) -> Box:
        """Its shares are those of all the block's copies together."""
        self._room = _BOXES_A_SHEET
        times = self.census.get(block) or 1
        return replace(self._open(block, self._closed_box(block, times), times, 0), copies=times)

    def _member(self, item: Item, times: int, depth: int) -> Box:
        part, copies = _original(item), outline.size(item, self._run.count)
        times = 1 if part.shared else times * copies
        box = self._closed_box(part, times)
        if isinstance(part, Block):
            size = len(part.members)
            is_small = size <= min(_MOST_MEMBERS_INLINE, self._room) and part.op != "network"
            if is_small and depth < _DEEPEST and part not in self._opened:
                box = self._open(part, box, times, depth)
            else:
                self._closed[part] = max(self._closed.get(part, 0.0), self._weight(item, times))
        if isinstance(item, Pick):
            if box.share is None:
                whole = self._closed_box(part, self.census.get(part, 0))
                box = replace(box, share=whole.share, counts_others=True)
            box = replace(box, name=f"{item.group.name}[{self._run.count(item.index)}]")
        beta = number(self._run, item.beta) if isinstance(item, CommonCause) else None
        return replace(
            box, copies=copies, beta=beta, is_shared=part.shared or item in self._repeated
        )

    def _closed_box(self, part: Device | Block, times: int) -> Box:
        share = self._share(self._devices([part], times))
        if isinstance(part, Device):
            whole = self._shares.get(part.name)
            counts_others = share is None and whole is not None
            return Box(
                part.name, "device", whole if share is None else share, counts_others=counts_others
            )
        run = self._run
        return Box(
            _name(part),
            part.op,
            share,
            size=sum(outline.size(member.part, run.count) for member in part.members),
            counts_others=part in self._entangled,
            k=run.count(part.k) if part.k else None,
            switch=number(run, part.switch) if part.switch else None,
            dormant=number(run, part.dormant) if part.dormant else None,
        )

    def _open(self, block: Block, box: Box, times: int, depth: int) -> Box:
        self._opened.add(block)
        items = [member.part for member in block.members]
        is_drawn_network = block.op == "network" and len(items) <= MOST_NETWORK_MEMBERS
        most = len(items) if is_drawn_network else _MOST_MEMBERS.get(block.op, _MOST_BRANCHES)
        ranked = [n for n, item in enumerate(items) if is_drawn_network or self._size(item)]
        if block.op != "standby":
            ranked.sort(key=lambda n: -round(self._weight(items[n], times), 12))
        cut = len(ranked) if len(ranked) <= most else most - 1
        self._room -= cut
        inner = _DEEPEST if block.op == "network" else depth + 1
        drawn = {n: self._member(items[n], times, inner) for n in ranked[:cut]}
        members = [drawn[n] for n in (drawn if ranked[cut:] else sorted(drawn))]
        if rest := [items[n] for n in ranked[cut:]]:
            share = self._share(self._devices(rest, times))
            parts = set(map(_original, rest))
            overlaps = bool(parts & self._entangled or parts & self._repeated)
            size = sum(map(self._size, rest))
            members.append(Box("", "rest", share, size=size, counts_others=overlaps))
        return replace(box, members=tuple(members), links=block.links if is_drawn_network else ())

    def _size(self, item: Item) -> int:
        return outline.size(item, self._run.count)

    def _devices(self, items: Sequence[Item], times: int) -> dict[Device, int]:
        """At least as many of each device as the items hold; a shared one may count too often."""
        found: dict[Device, int] = {}
        for item in items:
            part, copies = _original(item), times * self._size(item)
            if part not in self._inside:
                census = (
                    outline.census(part, self._run.count) if isinstance(part, Block) else {part: 1}
                )
                self._inside[part] = {d: n for d, n in census.items() if isinstance(d, Device)}
            for device, count in self._inside[part].items():
                found[device] = found.get(device, 0) + copies * count
        return found

    def _portions(self, devices: Mapping[Device, int]) -> Iterator[tuple[float, float]]:
        for device, count in devices.items():
            if total := self.census.get(device):
                yield self._shares[device.name], min(1.0, count / total)

    def _weight(self, item: Item, times: int) -> float:
        return sum(share * part for share, part in self._portions(self._devices([item], times)))

    def _share(self, devices: Mapping[Device, int]) -> float | None:
        """Outside a pure series, copies of one device in different places do not share alike."""
        portions = list(self._portions(devices))
        if not portions or not (self._is_series or all(part == 1 for _, part in portions)):
            return None
        return sum(share * part for share, part in portions)


def _original(item: Item) -> Device | Block:
    if isinstance(item, Pick):
        item = item.group
    elif isinstance(item, CommonCause):
        item = item.copies
    return outline.original(item) if isinstance(item, Copies) else item


def _name(block: Block) -> str:
    return block.name or f"line {block.span.source.position(block.span.start)[0]}"


def _in_several_places(system: Block) -> set[Item]:
    """The parts that are named twice outside every copy, and so are one physical thing."""
    seen: set[Item] = set()
    repeated: set[Item] = set()
    blocks = [system]
    for block in blocks:
        for item, _ in block.members:
            if item in seen:
                repeated.add(item)
            elif isinstance(item, Block):
                blocks.append(item)
            seen.add(item)
    return repeated
