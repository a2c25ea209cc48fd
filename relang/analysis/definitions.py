"""The params, lets and outputs behind an explained name, with their formulas and values."""

from __future__ import annotations

from typing import NamedTuple

from relang.analysis.chain import (
    Call,
    calls_of,
    mentioned,
    node_values,
)
from relang.analysis.names import is_changed, names_of, operands, reachable
from relang.analysis.subject import Subject, mode_nodes, standard_params
from relang.analysis.values import Label, Value
from relang.engine.run import Run
from relang.semantics.graph import Apply, Default, Input, Node, Output, Param
from relang.semantics.model import Mission, Named, Phase, Setting
from relang.semantics.types import RATE
from relang.symbolic.notation import one_line

_MOST_VALUES = 30


class Definition(NamedTuple):
    """A param, a let or an output; or a model that is called inside a formula."""

    value: Value
    formula: str | None
    """None for a built-in param, and where the value was set from outside."""
    uses: tuple[Value, ...]
    settings: tuple[tuple[str, str], ...]
    """The mission and the phases that set it, each with the setting as written."""
    call: Call | None
    is_set: bool
    doc: str


def definitions_behind(run: Run, subject: Subject) -> tuple[list[Definition], int]:
    def following(node: Node) -> list[Node]:
        if isinstance(node, Param | Default):
            return [stage.meaning(node) for stage in run.stages]
        return [] if isinstance(node, Output) else list(operands(node))

    declared = {n.node: n for n in standard_params(run.model).values()}
    declared |= names_of(run.evaluator).declared
    own = [named.node for named in subject.values]
    explained = {*own, *(mode.call for _, mode in subject.modes)}
    wanted = list(subject.values)
    for node in reachable([*own, *mode_nodes(subject.modes)], following):
        if named := declared.get(node.param if isinstance(node, Default) else node):
            wanted.append(named)
        elif isinstance(node, Apply) and node not in explained and _is_model(node):
            name, unit = node.origin.name or "", RATE.usual_unit
            wanted.append(Named(name, node, RATE, unit, node.span, expression=node.span))
    wanted = list({(named.name, named.node): named for named in wanted}.values())
    shown = wanted[:_MOST_VALUES]
    return [_definition(run, named) for named in shown], len(wanted) - len(shown)


def _is_model(call: Apply) -> bool:
    return any(link.role in ("base", "rate") for link in call.origin.links)


def _definition(run: Run, named: Named) -> Definition:
    node, settings, is_set = named.node, [], False
    [value] = node_values(run, [(node, Label(named.name, named.type, named.unit))])
    if isinstance(node, Param) and node.name == named.name:
        places: list[Mission | Phase] = [run.mission, *run.mission.phases]
        for place in places:
            if setting := place.settings.get(node):
                settings.append((place.name, _setting_text(run, setting)))
        node = run.whole.meaning(Default(node))
    if isinstance(node, Input) and node.address == named.name:
        is_set = is_changed(node, run.scenario)
    formula = None if is_set else one_line(named.expression.text) or None
    [uses] = mentioned(run, [([node], named.expression)]) if formula else [()]
    uses = tuple(use for use in uses if use.name != named.name)
    is_call = isinstance(node, Apply) and node.origin.name and node.span == named.expression
    call = calls_of(run, [node])[0] if isinstance(node, Apply) and is_call else None
    return Definition(value, formula, uses, tuple(settings), call, is_set, named.doc)


def _setting_text(run: Run, setting: Setting) -> str:
    text = one_line(setting.span.text).partition("=")[2].strip()
    changed = [n for n in reachable([setting.node], operands) if is_changed(n, run.scenario)]
    values = node_values(
        run, [(n, Label(n.address, n.type, n.unit)) for n in changed if isinstance(n, Input)]
    )
    return ", ".join([text, *(f"but {value.name} is set to {value.text()}" for value in values)])
