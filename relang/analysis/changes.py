"""Turns `--set ADDRESS=VALUE`, or the `set` of the Python API, into a scenario."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

from relang.analysis.dependence import behind
from relang.diagnostics import Diagnostic, RelangError, error
from relang.engine.evaluator import Evaluator
from relang.engine.scenario import Scenario
from relang.semantics.graph import Input, Node, Param
from relang.semantics.inputs import find_input, parse_value

Changes: TypeAlias = Mapping[str, str | float]
"""A value is written as in a model, such as "1100 V"; a Python number is a plain number."""


def changed_scenario(
    evaluator: Evaluator, changes: Changes | None, mission: str | None
) -> Scenario:
    values: dict[Input, float] = {}
    problems: list[Diagnostic] = []
    for address, value in (changes or {}).items():
        try:
            entry = settable_input(evaluator, address, mission)
            if entry in values:
                raise error(f"`{entry.address}` is set twice")
            values[entry] = given_value(evaluator, entry, value)
        except RelangError as problem:
            problems += problem.diagnostics
    if problems:
        raise RelangError(*problems)
    return evaluator.as_written.changed(values) if values else evaluator.as_written


def given_value(evaluator: Evaluator, entry: Input, value: str | float) -> float:
    """In SI; or a text's code, whose spelling is then kept for messages."""
    number = parse_value(entry, value)
    if entry.type.kind == "text":
        evaluator.texts.setdefault(number, str(value).strip().strip('"'))
    return number


def settable_input(evaluator: Evaluator, address: str, mission: str | None) -> Input:
    """The input at an address, unless changing it could change nothing in the missions chosen."""
    model = evaluator.model
    missions = evaluator.missions(mission)
    entry = find_input(model, address, mission)
    if entry.mission and mission and entry.mission != mission:
        raise error(f"`{address}` belongs to mission `{entry.mission}`, not to `{mission}`")
    if not any(each.settings or each.phases for each in missions):
        return entry
    owner = evaluator.remembered("input owners", lambda: _owners(evaluator)).get(entry)
    if owner is None:
        return entry
    param, setting = owner
    instead: list[str] = []
    for each in missions:
        if entry.mission in (None, each.name):
            for stage in evaluator.stages(each, evaluator.as_written)[1]:
                found = behind([param], [stage])
                if entry in found or (setting is None and found & {param.default, param.pin}):
                    return entry
                instead += sorted(leaf.address for leaf in found if isinstance(leaf, Input))
    names = ", ".join(f"`{name}`" for name in dict.fromkeys(instead))
    raise error(
        f"changing `{address}` would do nothing: the mission replaces `{param.name}` throughout",
        entry.span,
        f"the addresses that apply are {names}" if names else "edit the mission's own setting",
    )


def _owners(evaluator: Evaluator) -> dict[Input, tuple[Param, Node | None]]:
    """For the literals of params that some mission sets, and of missions' own settings: the param,
    and the setting that holds the literal."""
    owners: dict[Input, tuple[Param, Node | None]] = {}
    for mission in evaluator.model.missions:
        for phase in mission.phases:
            for param in phase.settings:
                owners |= dict.fromkeys(_own_literals(param), (param, None))
        for param, setting in mission.settings.items():
            owners |= dict.fromkeys(_own_literals(param), (param, None))
            prefix = f"{mission.name}.{param.name}"
            owners |= dict.fromkeys(_literals(setting.node, prefix), (param, setting.node))
    return owners


def _own_literals(param: Param) -> list[Input]:
    return _literals(param.default, param.name) + ([param.pin] if param.pin else [])


def _literals(root: Node, address: str) -> list[Input]:
    found = [node for node in behind([root]) if isinstance(node, Input)]
    return [e for e in found if e.address == address or e.address.rpartition(".")[0] == address]
