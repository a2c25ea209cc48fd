"""Systems whose structure changes with the phase: which structures must hold at which moments."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from relang.diagnostics import Diagnostic, error
from relang.semantics.model import Phase
from relang.semantics.parts import Block, Copies, Member, Part
from relang.structure import outline
from relang.structure.limits import describe
from relang.structure.logic import post_order
from relang.structure.outline import Item
from relang.structure.terms import NOW


class Outlook(NamedTuple):
    """What must have held for a part to have survived to some time in some phase."""

    needs: outline.FrozenNeeds
    steps_back: tuple[int, ...]
    """For the moments NOW, -1, -2, ...: how many phases ago each was."""


class PhasedSystems:
    """The systems in a part that some phase gives another structure."""

    def __init__(self, part: Part, phases: Sequence[Phase]) -> None:
        changing = {system for phase in phases for system in phase.needs}
        held = outline.everything([part]) if changing else []
        self.structures = {
            system: _structures(system, phases, changing)
            for system in held
            if isinstance(system, Block) and system in changing
        }
        """For each such system, its structure in each phase."""
        self._phases = len(phases)
        for standby in held if self.structures else ():
            if isinstance(standby, Block) and standby.op == "standby":
                _refuse_inside(standby, outline.contents(standby), changing)

    def outlook(self, phase: int, is_first_pass: bool) -> Outlook:
        """Nothing is repaired, so the last time that a structure was needed decides."""
        history = range(phase + 1 if is_first_pass else self._phases)
        last_needed: dict[Block, dict[Block, int]] = {system: {} for system in self.structures}
        for system, structures in self.structures.items():
            for back in history:
                last_needed[system].setdefault(structures[phase - back], back)
        steps = sorted({0, *(back for each in last_needed.values() for back in each.values())})
        needs = tuple(
            (system, tuple((NOW - steps.index(back), s) for s, back in each.items()))
            for system, each in last_needed.items()
        )
        return Outlook(needs, tuple(steps))

    def all_at_once(self) -> list[Block]:
        """Each system with all its structures in series, for checks that span the phases."""
        return [
            Block(s.name, "series", tuple(Member(b, b.span) for b in dict.fromkeys(each)), s.span)
            for s, each in self.structures.items()
        ]

    def warnings(self) -> list[Diagnostic]:
        """`4 * engine` in two phases is eight engines, which is seldom what was meant."""
        found = []
        for system, structures in self.structures.items():
            copied = {
                structure: [c for c in outline.everything([structure]) if isinstance(c, Copies)]
                for structure in structures
            }
            originals = {s: {outline.original(c) for c in each} for s, each in copied.items()}
            sets = {structure: set(each) for structure, each in copied.items()}
            tops: list[Item] = list(copied)
            # Copies in a named block are that block's own, whatever else copies the same part.
            in_place = post_order(tops, lambda i: () if _is_named(i) else outline.contents(i))
            for copies in (item for item in in_place if isinstance(item, Copies)):
                part, written = outline.original(copies), copies.span.text
                elsewhere = any(part in originals[s] and copies not in sets[s] for s in copied)
                if elsewhere and not copies.name:
                    message = (
                        f"`{written}` makes new copies, not those that {describe(system)} "
                        "relies on in its other phases"
                    )
                    hint = f"if they are the same parts, name them once: `group NAME = {written}`"
                    found.append(Diagnostic("warning", message, copies.span, hint))
        return found


def _is_named(item: Item) -> bool:
    return isinstance(item, Block | Copies) and bool(item.name)


def _structures(system: Block, phases: Sequence[Phase], changing: set[Block]) -> list[Block]:
    declared = replace(system, name=None, shared=False)
    structures = [
        _with_declared(phase.needs[system], system, declared) if system in phase.needs else declared
        for phase in phases
    ]
    _refuse_inside(system, structures, changing)
    return structures


def _with_declared(structure: Block, system: Block, declared: Block) -> Block:
    """In `needs s = series(s, gear)`, the inner `s` is the structure that it is declared with."""
    new: dict[Item, Block] = {system: declared}
    for item in outline.everything([structure]):
        if isinstance(item, Block) and any(member.part in new for member in item.members):
            members = (Member(new.get(part, part), span) for part, span in item.members)
            new[item] = replace(item, members=tuple(members))
    return new.get(structure, structure)


def _refuse_inside(holder: Block, contents: Sequence[Item], changing: set[Block]) -> None:
    for item in outline.everything(contents):
        if isinstance(item, Block) and item in changing:
            raise error(
                f"{describe(holder)} cannot hold `{item.name}`, whose structure `needs` changes",
                holder.span,
                "a system with `needs` may not stand in a `standby` or in another with `needs`; "
                "give the outermost system all the `needs`",
            )
