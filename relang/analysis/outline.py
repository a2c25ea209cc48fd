"""A block's structure as an indented list with figures, folded where it is large."""

from __future__ import annotations

from typing import NamedTuple

from relang import display
from relang.analysis.summary import result_node
from relang.engine.run import Run
from relang.semantics.graph import Node
from relang.semantics.parts import END, START, Block, CommonCause, Copies, Device, Part, Pick
from relang.symbolic.notation import one_line
from relang.units import FIT

_MOST_ROWS = 60
_MOST_MEMBERS = 12
_DEEPEST = 6
_MOST_LINKS = 30


class Figures(NamedTuple):
    """Over the mission's life; None where that takes a life and there is none."""

    rate_fit: float | None
    reliability: float | None
    unreliability: float | None


class Row(NamedTuple):
    depth: int
    name: str
    """With its copies, as in `3 * leg`."""
    description: str
    figures: Figures | None = None
    """Of one copy."""


def figures(run: Run, part: Part) -> Figures:
    has_rate, has_reliability = has_figures(run, part)

    def figure(op: str) -> float:
        return number(run, result_node(run.evaluator, op, part))

    return Figures(
        figure("rate") / FIT if has_rate else None,
        figure("reliability") if has_reliability else None,
        figure("unreliability") if has_reliability else None,
    )


def has_figures(run: Run, part: Part) -> tuple[bool, bool]:
    """Whether `rate(part)` and `reliability(part)` have a value."""
    survival, has_life = run.survival(part), run.clock.life is not None
    return has_life or survival.constant_rate() is not None, has_life or survival.is_timeless


def number(run: Run, node: Node) -> float:
    return float(run.constant(node, "a block's setting", None).value.item())


def outline(run: Run, root: Block | Copies) -> list[Row]:
    walk = _Walk(run)
    walk.add(root, 0)
    for phase in run.mission.phases:
        if isinstance(root, Block) and root in phase.needs and len(walk.rows) < 2 * _MOST_ROWS:
            walk.rows.append(Row(0, f"in phase {phase.name}", "it needs instead"))
            walk.add(phase.needs[root], 1, with_figures=False)
    return walk.rows


class _Walk:
    def __init__(self, run: Run) -> None:
        self.rows: list[Row] = []
        self._run = run
        self._opened: set[Block] = set()

    def add(
        self, member: Part | Copies | CommonCause, depth: int, with_figures: bool = True
    ) -> None:
        remarks, name = [], ""
        if isinstance(member, CommonCause):
            beta = display.percent(number(self._run, member.beta))
            remarks.append(f"common cause with beta = {beta}")
            member = member.copies
        if isinstance(member, Pick):
            name = f"{member.group.name}[{self._run.count(member.index)}]: "
            member = member.group.of
            while isinstance(member, Copies):
                member = member.of
        while isinstance(member, Copies):
            name += f"{member.name}: " * bool(member.name) + f"{self._run.count(member.count)} * "
            member = member.of
        remarks = [self._description(member), *["shared"] * member.shared, *remarks]
        opens = isinstance(member, Block) and member not in self._opened
        if isinstance(member, Block) and not opens:
            remarks.append("as above")
        elif opens and (depth >= _DEEPEST or len(self.rows) >= _MOST_ROWS):
            remarks.append("folded")
            opens = False
        shown = figures(self._run, member) if with_figures else None
        name += member.name or ("(block)" if isinstance(member, Block) else "")
        self.rows.append(Row(depth, name, ", ".join(remarks), shown))
        if opens and isinstance(member, Block):
            self._open(member, depth + 1, with_figures)

    def _open(self, block: Block, depth: int, with_figures: bool) -> None:
        self._opened.add(block)
        for position, member in enumerate(block.members):
            left = len(block.members) - position
            if left > 1 and (position >= _MOST_MEMBERS or len(self.rows) >= _MOST_ROWS):
                self.rows.append(Row(depth, f"and {left:,} more", ""))
                break
            self.add(member.part, depth, with_figures)
        self.rows += [Row(depth, "", route) for route in _routes(block)]

    def _description(self, part: Device | Block) -> str:
        if isinstance(part, Device):
            first = part.modes[0]
            if len(part.modes) > 1:
                return f"{len(part.modes)} modes"
            return (first.call.origin.name if first.call else None) or first.law
        if part.k:
            return f"at least {self._run.count(part.k)} of"
        settings = {"switch": part.switch, "dormant": part.dormant}
        given = [
            f"{k} = {display.percent(number(self._run, n), 6)}" for k, n in settings.items() if n
        ]
        return ", ".join([part.op, *given])


def _routes(block: Block) -> list[str]:
    def name(place: int) -> str:
        if place in (START, END):
            return "start" if place == START else "end"
        return one_line(block.members[place].span.text)

    onward: dict[int, list[str]] = {}
    for source, target in block.links[:_MOST_LINKS]:
        onward.setdefault(source, []).append(name(target))
    routes = [f"{name(source)} -> {', '.join(targets)}" for source, targets in onward.items()]
    left = len(block.links) - _MOST_LINKS
    return routes + [f"and {left:,} more links"] * (left > 0)
