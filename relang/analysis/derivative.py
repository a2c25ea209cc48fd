"""The derivatives that `relang explain --wrt` shows for a name."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from relang.analysis.chain import (
    RESULT_LABELS,
    SHAPE_LABELS,
    modes_of,
)
from relang.analysis.names import names_of
from relang.analysis.outline import has_figures
from relang.analysis.slopes import Differentiator, Slope
from relang.analysis.subject import Subject, mode_nodes, pieces
from relang.analysis.summary import result_node
from relang.analysis.values import Label
from relang.engine.cohorts import mode_label
from relang.semantics.graph import Apply, Node, Special
from relang.semantics.model import Named
from relang.semantics.parts import Block, CommonCause, Device, Mode
from relang.semantics.results import RESULTS
from relang.symbolic.notation import Equation

if TYPE_CHECKING:
    from relang.symbolic.closed_form import ClosedForm

_MOST_MODES_DERIVED = 6


class Derivative(NamedTuple):
    by: str
    """The input's address."""
    slopes: list[Slope]
    """Of the name, then of the results and failure modes through which the input acts."""
    block: Equation | None
    """For a block with a closed form: the derivative of its reliability."""
    omitted: int
    """How many more modes depend on the input."""


def derivative(by: Differentiator, subject: Subject, form: ClosedForm | None) -> Derivative:
    run, part = by.run, subject.part
    slopes = [
        by.slope(named.node, Label(named.name, named.type, named.unit), _own_call(named))
        for named in subject.values
    ]
    names = names_of(run.evaluator)
    results = [node for node, slope in by.results.items() if slope != 0]
    results += [named.node for named in subject.values if isinstance(named.node, Special)]
    parts = [part] if isinstance(part, Device | Block) else []
    for node in results:
        if node not in [named.node for named in subject.values] and (label := names.label(node)):
            slopes.append(by.slope(node, label))
        asked = node.data[0] if node.op == "birnbaum" else node.data
        parts += [asked] if node.op in RESULTS else []
    if isinstance(part, Device | Block):
        slopes += _result_slopes(by, part)
    modes = subject.modes or modes_of(
        dict.fromkeys(d for p in parts for d in run.survival(p).counts)
    )
    moved = by.moved(mode_nodes(modes), run.stages)
    moving = [each for each in modes if not moved.isdisjoint(mode_nodes([each]))]
    for device, mode in (moving or subject.modes)[:_MOST_MODES_DERIVED]:
        slopes += _mode_slopes(by, device, mode, moved)
    devices = {device for device, _ in moving}
    block_slope = None
    if form and isinstance(part, Block) and devices and not _acts_on_structure(by, part):
        leaves = [p for p in form.leaves.values() if not devices.isdisjoint(run.survival(p).counts)]
        block_slope = form.derivative(leaves, by.entry.address)
    omitted = max(0, len(moving) - _MOST_MODES_DERIVED)
    return Derivative(by.entry.address, slopes, block_slope, omitted)


def _own_call(named: Named) -> Apply | None:
    node = named.node
    return node if isinstance(node, Apply) and node.origin.name else None


def _result_slopes(by: Differentiator, part: Device | Block) -> Iterator[Slope]:
    has_rate, has_reliability = has_figures(by.run, part)
    ops = ["rate"] * has_rate + ["reliability"] * has_reliability
    for op in ops or ["mttf"]:
        node = result_node(by.run.evaluator, op, part)
        yield by.slope(node, Label(f"{op}({part.name})", RESULTS[op][1]))


def _mode_slopes(
    by: Differentiator, device: Device, mode: Mode, moved: set[Node]
) -> Iterator[Slope]:
    def qualified(label: Label) -> Label:
        return label._replace(name=f"{mode_label(device, mode)}.{label.name}")

    if mode.shape in moved and mode.shape:
        yield by.slope(mode.shape, qualified(SHAPE_LABELS[mode.law]))
    if mode.value in moved or mode.shape not in moved:
        yield by.slope(mode.value, qualified(RESULT_LABELS[mode.law]), mode.call, bool(mode.shape))


def _acts_on_structure(by: Differentiator, block: Block) -> bool:
    """Whether the input also moves a beta, a switch or the phases, which the closed form omits."""
    nodes: list[Node | None] = [by.run.mission.life, *(p.length for p in by.run.mission.phases)]
    for piece in pieces(block):
        if isinstance(piece, Block):
            nodes += [piece.switch, piece.dormant]
        elif isinstance(piece, CommonCause):
            nodes.append(piece.beta)
    return bool(by.moved(filter(None, nodes), by.run.stages))
