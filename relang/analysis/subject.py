"""What a name given to `relang explain` stands for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from relang.analysis.chain import (
    modes_of,
)
from relang.analysis.names import reachable
from relang.diagnostics import Span, error, nearest
from relang.engine.cohorts import mode_label
from relang.phrasing import listed
from relang.semantics.graph import Input, Node
from relang.semantics.library import module_names
from relang.semantics.model import CheckedModel, Named
from relang.semantics.parts import Block, CommonCause, Copies, Device, Mode, Pick


class Subject(NamedTuple):
    """An output may share its name with a declaration; then both are explained."""

    part: Device | Block | Copies | None
    modes: list[tuple[Device, Mode]]
    values: list[Named]


def find(model: CheckedModel, name: str) -> Subject:
    modes = {mode_label(*each): each for each in modes_of(model.devices.values())}
    values = {**standard_params(model), **model.values, **model.inner_values}
    part = model.devices.get(name) or model.blocks.get(name) or model.groups.get(name)
    subject = Subject(
        part,
        modes_of([part]) if isinstance(part, Device) else [modes[name]] if name in modes else [],
        [output for output in model.outputs if output.name == name]
        + ([values[name]] if name in values else []),
    )
    if any(subject):
        return subject
    known = [*model.devices, *modes, *model.blocks, *model.groups, *values]
    known += [output.name for output in model.outputs]
    owner = name.rpartition(".")[0]
    close = nearest(name, known)
    if name.partition(".")[0] in module_names() and not close:
        hint = f"for the library, run `relang doc {name}`"
    elif owner in modes or (owner in model.devices and close[:1] in ([], [owner])):
        hint = f"explain `{owner}`, which shows all its arguments and links"
    elif close:
        hint = f"did you mean {listed(close, last='or')}?"
    else:
        hint = f"the names include {', '.join(f'`{n}`' for n in list(dict.fromkeys(known))[:12])}"
    raise error(f"there is no device, mode, block, param, let or output `{name}`", hint=hint)


def standard_params(model: CheckedModel) -> dict[str, Named]:
    nowhere = Span(model.source, 0, 0)
    return {
        name: Named(name, param, param.type, param.default.unit, nowhere, expression=nowhere)
        for name, param in model.params.items()
        if param.span is None and isinstance(param.default, Input)
    }


def pieces(root: Block) -> list[Device | Block | Copies | Pick | CommonCause]:
    def inside(piece: object) -> list[Device | Block | Copies | Pick | CommonCause]:
        match piece:
            case Block():
                return [member.part for member in piece.members]
            case Copies():
                return [piece.of]
            case Pick():
                return [piece.cause or piece.group]
            case CommonCause():
                return [piece.copies]
        return []

    return reachable([root], inside)


def mode_nodes(modes: Sequence[tuple[Device, Mode]]) -> list[Node]:
    return [node for _, mode in modes for node in (mode.value, mode.shape) if node]
