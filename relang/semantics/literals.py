"""Literals: inputs where they have an address, and constants elsewhere."""

from __future__ import annotations

import math
from functools import lru_cache

from relang import units
from relang.diagnostics import Diagnostic, Span, error
from relang.semantics.conversion import under_absolute_zero
from relang.semantics.graph import Constant, Input, Tolerance
from relang.semantics.scope import Scope
from relang.semantics.temperatures import Undecided
from relang.semantics.terms import Term, Value
from relang.semantics.types import EITHER, READING, TEXT, Type
from relang.semantics.wording import quoted
from relang.syntax import tree
from relang.units import Unit


def type_of_unit(unit: Unit) -> Type:
    if unit.dimension != units.TEMPERATURE:
        return Type("quantity", unit.dimension)
    return READING if unit.is_reading else EITHER


@lru_cache(maxsize=65536)
def _measured(digits: str, unit_text: str) -> tuple[float, Type]:
    unit = units.parse_unit(unit_text)
    return unit.exact(digits), type_of_unit(unit)


def measure(number: tree.Number) -> tuple[float, Type]:
    """The value in SI, and its type."""
    value, type_ = _measured(number.digits, number.unit.text)
    if not math.isfinite(value):
        raise error(f"{quoted(number.span)} is too large a number", number.span)
    if value < 0 and type_ is READING:
        raise under_absolute_zero(number.span)
    return value, type_


def number_value(
    scope: Scope,
    number: tree.Number,
    whole: tree.Expression | None = None,
    tolerance: Tolerance | None = None,
) -> Value:
    """`whole` is the literal with its tolerance."""
    for name in number.possible_names:
        _refuse_ambiguity(scope, number, name)
    magnitude, type_ = measure(number)
    term = _term(scope, whole or number, magnitude, type_, number.unit, number.span)
    value = Value(term, type_, number.unit, number)
    if type_ is EITHER:
        value.undecided = Undecided(abs(magnitude))
    if isinstance(term.node, Input):
        term.node.tolerance = tolerance
        if value.undecided:
            scope.program.undecided.append((term.node, value.undecided))
    elif tolerance and whole:
        hint = f"declare it as `param NAME = {whole.span.text}` and use the name here"
        message = "only a literal of a param, a device or a mission can have a tolerance"
        raise error(message, whole.span, hint)
    return value


def text_value(scope: Scope, text: tree.Text) -> Value:
    code = scope.program.code(text.value)
    return Value(_term(scope, text, code, TEXT, units.ONE, text.span), TEXT, None, text)


def _term(
    scope: Scope, literal: tree.Expression, value: float, type_: Type, unit: Unit, span: Span
) -> Term:
    if scope.function:
        return Term("const", (), value, span)
    if scope.address is None:
        return Term("leaf", (), None, span, Constant(value))
    inputs = scope.program.inputs
    node = Input(len(inputs), scope.address, value, type_, unit, span, None, (), scope.mission)
    inputs.append(node)
    if literal is not scope.whole:
        scope.program.numbered.add(node)
    return Term("leaf", (), None, span, node)


def _is_about(diagnostic: Diagnostic, number: tree.Number) -> bool:
    span, source = diagnostic.span, number.span.source
    return (
        span is not None
        and span.source is source
        and source.position(span.start)[0] == source.position(number.span.start)[0]
    )


def _refuse_ambiguity(scope: Scope, number: tree.Number, name: str) -> None:
    """`1/h` always; `10 V/h` if the name `h` is a time, or if that line has an error anyway."""
    module, names = scope.module, scope.locals
    if names is None or name not in names or name == scope.defining:
        declaration = module.names.declarations.get(name) if module.declares(name) else None
        if not isinstance(declaration, tree.Param | tree.Let):
            return
        if scope.owner == module.qualified(name):
            return
        names = module.names
    text = number.span.text
    at = max(text.rfind(f"/{name}"), text.rfind(f"*{name}"))
    before, operator, after = text[:at], text[at], text[at + 1 :]
    problem = error(
        f"{quoted(number.span)} is ambiguous: `{name}` is both a unit and a name here",
        number.span,
        f"for the name, write `{before} {operator} {after}`; "
        f"for the unit, `{before} {operator} 1 {after}`",
    )
    if number.unit.text.startswith(("/", "1/")):
        raise problem

    def refuse_if_alike() -> None:
        value = names.entities.get(name)
        if not isinstance(value, Value):
            return
        is_alike = value.type[:2] == type_of_unit(units.parse_unit(name))[:2]
        if is_alike or any(_is_about(found, number) for found in scope.program.diagnostics):
            scope.program.report(problem)

    # Checking the name now could close a cycle that the model does not have.
    scope.program.last_checks.append(refuse_if_alike)
