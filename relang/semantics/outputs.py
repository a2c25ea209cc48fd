"""Outputs and requirements."""

from __future__ import annotations

from relang import units
from relang.diagnostics import error
from relang.semantics import operators
from relang.semantics.conversion import convert, known_text, unify
from relang.semantics.model import Comparison, Requirement
from relang.semantics.modules import Module
from relang.semantics.scope import Scope
from relang.semantics.terms import Value
from relang.semantics.types import READING, TRUTH
from relang.semantics.wording import declared_twice, describe, quoted
from relang.syntax import tree


def define_output(module: Module, output: tree.Output) -> Value:
    name, span = output.name.text, output.value.span
    namesake = module.names.declarations.get(name)
    if isinstance(namesake, tree.Param | tree.Let) and not _mentions(output.value, name):
        raise declared_twice(output.name, namesake.name.span)
    scope = Scope(module.program, module, name)
    value = scope.value(output.value)
    found = f"{quoted(span)} is {describe(value.type)}"
    if value.type.kind != "quantity" and output.unit:
        raise error(f"{found}, which has no unit", output.unit.span, "leave out `in ...`")
    if value.unset:
        value = Value(known_text(value, span), value.type)
    unit = output.unit.unit if output.unit else units.ONE
    usual = f"`in {value.shown_unit.text}`"
    if output.unit is None:
        if value.type.dimension != units.NUMBER:
            raise error(f"{found}, so the output needs a unit", span, f"add {usual}")
    elif unit.dimension != value.type.dimension:
        hint = f"write {usual}"
        if value.type.dimension == units.NUMBER:
            hint = "leave out `in ...`, or write `in %`"
        elif unit.dimension == value.type.dimension.power(-1):
            hint += ", or take the inverse"
        raise error(f"{found}, which cannot be shown in {unit.text}", output.unit.span, hint)
    elif unit.is_reading:
        if value.type.temperature == "difference":
            message = f"{found}, which cannot be shown in {unit.text}"
            raise error(message, output.unit.span, "write `in K`")
        value = convert(value, READING, "", span)
    result = scope.sealed(value, span)
    result = result.with_term(result.term)
    result.unit = unit
    return result


def _mentions(expression: tree.Expression, name: str) -> bool:
    return any(isinstance(n, tree.Name) and n.text == name for n, _ in tree.walk(expression))


def check_requirement(module: Module, require: tree.Require) -> Requirement:
    scope, written = Scope(module.program, module, ""), require.condition
    comparison = None
    if isinstance(written, tree.Comparison):
        sides = [written.left, written.right]
        operands = [(scope.sealed(scope.value(side), side.span), side.span) for side in sides]
        left, right = operands
        condition = operators.compare(left, written.operator, right, written.span)
        pattern = unify(operands, "")[1]
        if pattern.type.kind == "quantity":
            limit = left[0] if left[0].literal and not right[0].literal else right[0]
            pattern.unit = limit.unit
            nodes = [scope.node(value, span) for value, span in operands]
            unit = pattern.shown_unit
            comparison = Comparison(nodes[0], written.operator, nodes[1], pattern.type, unit)
    else:
        condition = scope.typed(written, TRUTH, "a requirement")
    text = " ".join(written.span.text.split())
    return Requirement(
        text, scope.node(condition, written.span), comparison, written.span, require.doc
    )
