"""Params and lets, and what the uses of a param ask of every value that it is given."""

from __future__ import annotations

import math
from dataclasses import replace

from relang import units
from relang.diagnostics import RelangError, Span, error
from relang.semantics import tables
from relang.semantics.conversion import convert
from relang.semantics.graph import Input, Param
from relang.semantics.modules import Module
from relang.semantics.names import STANDARD_PARAMS
from relang.semantics.program import Program
from relang.semantics.scope import Scope
from relang.semantics.temperatures import Cause, Undecided
from relang.semantics.terms import Value, leaf
from relang.semantics.types import DIFFERENCE, EITHER, READING
from relang.syntax import tree


def define_let(module: Module, let: tree.Let) -> Value:
    scope = Scope(module.program, module, module.qualified(let.name.text))
    # A value of its own even for `let a = b`, since a setting of `b` tells the two names apart.
    return replace(scope.sealed(scope.value(let.value), let.value.span))


def define_param(module: Module, declaration: tree.Param) -> Value:
    program, name = module.program, module.qualified(declaration.name.text)
    scope, span = Scope(program, module, name), declaration.value.span
    value = scope.addressed(declaration.value, name)
    if name in STANDARD_PARAMS:
        value = convert(value, STANDARD_PARAMS[name][1], f"`{name}`", span)
    if value.type.kind == "truth":
        hint = 'use text such as "on" and "off", or make it a `let`'
        raise error("a param cannot be a condition", span, hint)
    default = scope.node(value, span)
    param = Param(name, default, value.type, declaration.name.span, doc=declaration.doc)
    result = value.with_term(leaf(param, declaration.name.span))
    result.table = None
    if not (isinstance(default, Input) and default.address == name):
        unit = value.shown_unit if value.type.kind == "quantity" else units.ONE
        param.pin = Input(len(program.inputs), name, math.nan, value.type, unit, param.span)
        program.inputs.append(param.pin)
    if value.type == EITHER:
        size = value.undecided.size if value.undecided else 0
        result.undecided = Undecided(size, [Cause(value.undecided)])
        program.undecided += [(node, result.undecided) for node in (param, param.pin) if node]
    program.params[name] = param
    program.given[param] = [(value, span)]
    return result


def give(program: Program, param: Param, declared: Value, value: Value, span: Span) -> Value:
    """A setting's value, held against its param as that was declared."""
    value = convert(value, declared.type, f"`{param.name}`", span, declared.unit)
    if declared.undecided:
        declared.undecided.stands_for(value.undecided)
    program.given.setdefault(param, []).append((value, span))
    return value


def settle_inputs(program: Program) -> None:
    """Once every use is known: which bare temperatures are differences, and which keys fit."""
    for holder, undecided in program.undecided:
        if undecided.role:
            holder.type = READING if undecided.role == "reading" else DIFFERENCE
            if isinstance(holder, Param):
                _check_temperatures(program, holder, undecided.uses[undecided.role])
    for param, keyed in program.keyed.items():
        given = program.given.get(param, [])
        for table in keyed:
            for node in (param.pin or param.default, *[v.term.node for v, _ in given if v.literal]):
                if isinstance(node, Input):
                    tables.restrict(node, table)
        for value, _ in given:
            try:
                for table in keyed:
                    tables.refuse_wrong_literal(value, table, f"`{param.name}`")
            except RelangError as problem:
                program.report(problem)


def _check_temperatures(program: Program, param: Param, use: Span) -> None:
    for value, span in program.given[param]:
        try:
            convert(value, param.type, f"`{param.name}`", span)
        except RelangError as problem:
            first = problem.diagnostics[0]
            note = f"`{param.name}` is used as a {param.type.temperature} at {use.place}"
            program.report(error(first.message, first.span, first.hint, [note]))
