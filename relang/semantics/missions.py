"""Missions, their phases and their settings."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from relang.diagnostics import RelangError, error
from relang.semantics.blocks import structure
from relang.semantics.graph import Default, Param
from relang.semantics.model import Mission, Phase, Setting
from relang.semantics.modules import Module
from relang.semantics.names import STANDARD_PARAMS, find
from relang.semantics.params import give
from relang.semantics.parts import Block
from relang.semantics.program import Faults
from relang.semantics.scope import Scope
from relang.semantics.terms import Value, leaf
from relang.semantics.types import NUMBER, TIME
from relang.semantics.wording import (
    choices,
    declared_twice,
    describe,
    describe_entity,
    quoted,
    repair,
)
from relang.syntax import tree

DEFAULT_MISSION = Mission("default", None, "share", {}, (), None)


def check_mission(module: Module, declaration: tree.Mission) -> Mission:
    name, program = declaration.name.text, module.program
    scope = Scope(program, module, name, mission=name)
    faults = Faults(program)
    life = None
    with faults.apart():
        _refuse_device_name(module, declaration.name, "mission")
        if declaration.life:
            life = scope.node(scope.input(declaration.life, "life", TIME), declaration.life.span)
    settings = _settings(scope, declaration.settings, {}, faults)

    phases: dict[str, Phase] = {}
    lengths: list[Value] = []
    for written in declaration.phases:
        inner = replace(scope, owner=written.name.text)
        own = _settings(replace(inner, in_phase=True), written.settings, settings, faults)
        with faults.apart():
            if inner.owner in phases:
                raise declared_twice(written.name, phases[inner.owner].span)
            _refuse_device_name(module, written.name, "phase")
            length = _length(inner, written)
            if lengths and length.type != lengths[0].type:
                raise _mixed_timing(next(iter(phases)), written, length)
            needs = _needs(inner, written, length)
            node = inner.node(length, written.length.span)
            phases[inner.owner] = Phase(
                inner.owner, node, own, needs, written.name.span, written.doc
            )
            lengths.append(length)
    faults.stop_if_any()

    timing: Literal["share", "duration"]
    timing = "duration" if lengths and lengths[0].type == TIME else "share"
    if timing == "share":
        program.group_shares(lengths)
        if life is None:
            hint = f"write `mission {name} for 10 yr`; only phases by duration can do without"
            raise error(f"the mission `{name}` needs a life", declaration.name.span, hint)
    span = declaration.name.span
    return Mission(name, life, timing, settings, tuple(phases.values()), span, declaration.doc)


def _refuse_device_name(module: Module, name: tree.Name, what: str) -> None:
    if isinstance(module.names.declarations.get(name.text), tree.Device):
        hint = f"rename one, so that an address such as `{name.text}.v_dc` has one meaning"
        raise error(f"a {what} cannot share the name of the device `{name.text}`", name.span, hint)


def _length(scope: Scope, phase: tree.Phase) -> Value:
    inputs = scope.program.inputs
    first = len(inputs)
    address = f"{scope.owner}.share"
    length = scope.addressed(phase.length, address)
    if length.type == TIME:
        for literal in inputs[first:]:
            if literal.address == address:
                literal.address = f"{scope.owner}.duration"
    elif length.type != NUMBER:
        found = f"{quoted(phase.length.span)} is {describe(length.type)}"
        hint = repair(TIME, length, phase.length.span)
        raise error(f"a phase lasts for a share or a time, but {found}", phase.length.span, hint)
    return length


def _mixed_timing(first: str, phase: tree.Phase, length: Value) -> RelangError:
    this, that = ("duration", "share") if length.type == TIME else ("share", "duration")
    return error(
        f"`{phase.name.text}` goes by {this}, but `{first}` goes by {that}",
        phase.length.span,
        "give every phase of a mission a share, or every phase a duration",
    )


def _settings(
    scope: Scope, written: list[tree.Setting], outer: Mapping[Param, Setting], faults: Faults
) -> dict[Param, Setting]:
    settings: dict[Param, Setting] = {}
    for setting in written:
        with faults.apart():
            param, declared = _target(scope, setting.name)
            if param in settings:
                raise declared_twice(setting.name, settings[param].span, "set")
            outside = outer[param].node if param in outer else Default(param)
            inner = replace(scope, outside=(declared, declared.with_term(leaf(outside))))
            value = inner.addressed(setting.value, f"{scope.owner}.{setting.name.text}")
            value = give(scope.program, param, declared, value, setting.value.span)
            settings[param] = Setting(inner.node(value, setting.value.span), setting.span)
    return settings


def _target(scope: Scope, name: tree.Name) -> tuple[Param, Value]:
    module, (*path, last) = scope.module, name.text.split(".")
    hint: str | None
    for step in path:
        inner = module.get(step) if module.declares(step) else None
        if not isinstance(inner, Module):
            hint = "give the value to a param, use that in the device, and set the param here"
            raise error(f"`{name.text}` is not a param, so it cannot be set", name.span, hint)
        module = inner
    if not module.declares(last) and (path or last not in STANDARD_PARAMS):
        hint = choices(name.text, scope.program.params, "params")
        raise error(f"there is no param `{name.text}` to set", name.span, hint)
    entity = module.names.get(last) if module.declares(last) else find(scope, name)
    declaration = module.names.declarations.get(last)
    if isinstance(declaration, tree.Let):
        hint = f"declare it as `param {last}`, or set the params that it is derived from"
        raise error(f"`{name.text}` is a `let`, so it cannot be set", name.span, hint)
    if not isinstance(entity, Value) or not isinstance(entity.term.node, Param):
        raise error(f"`{name.text}` is {describe_entity(entity)}, not a param", name.span)
    return entity.term.node, entity


def _needs(scope: Scope, phase: tree.Phase, length: Value) -> dict[Block, Block]:
    needs: dict[Block, Block] = {}
    for need in phase.needs:
        if length.type != TIME:
            hint = "give each phase a duration, such as `for 20 min`"
            raise error("`needs` takes an order in time, which shares lack", need.span, hint)
        name, system = need.system.text, scope.entity(need.system)
        declaration = scope.module.names.declarations.get(name)
        is_system = isinstance(declaration, tree.Block) and declaration.kind == "system"
        if not is_system or not isinstance(system, Block):
            message = f"`needs` replaces a system, but `{name}` is {describe_entity(system)}"
            raise error(message, need.system.span)
        if system in needs:
            raise declared_twice(need.system, needs[system].span, "replaced")
        needs[system] = structure(replace(scope, owner=f"{scope.owner}.{name}"), need.structure)
    return needs
