"""Devices and their failure modes."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from relang.diagnostics import error
from relang.semantics import operators
from relang.semantics.arguments import bind, called_name
from relang.semantics.blocks import is_structure
from relang.semantics.calls import call_function, split_overrides
from relang.semantics.conversion import convert
from relang.semantics.entities import Builtin, DeviceView, Entity, Function
from relang.semantics.functions import check_in_general
from relang.semantics.mathematics import outside_of_unit_interval
from relang.semantics.modules import Module
from relang.semantics.names import callee
from relang.semantics.namespace import Namespace
from relang.semantics.parts import AddedLink, Device, Mode
from relang.semantics.program import Faults
from relang.semantics.scope import Scope, as_value
from relang.semantics.terms import Refusal, Term, Value, checked, const, operation
from relang.semantics.types import NUMBER, RATE, TIME
from relang.semantics.wording import brief, declared_twice, quoted
from relang.syntax import tree

LAWS = ("weibull", "lognormal", "probability")


class _Factor(NamedTuple):
    expression: tree.Expression
    divides: bool


def define_device(module: Module, declaration: tree.Device) -> DeviceView:
    name = module.qualified(declaration.name.text)
    scope = Scope(module.program, module, name)
    device = Device(name, (), declaration.name.span, declaration.shared, doc=declaration.doc)
    if declaration.value is None:
        return _braced(scope, device, declaration.clauses)
    mode, view = _mode(scope, None, declaration.value)
    device.modes, view.device = (mode,), device
    return view


def _braced(scope: Scope, device: Device, clauses: list[tree.Definition]) -> DeviceView:
    def define_let(let: tree.Definition) -> Value:
        inner, address = replace(scope, defining=let.name.text), f"{device.name}.{let.name.text}"
        value = inner.sealed(inner.addressed(let.value, address), let.value.span)
        scope.program.inner_values[address] = value.named(address, let)
        return value

    lets = scope.locals = Namespace(scope.program, define_let)
    faults = Faults(scope.program)
    distinct: dict[str, tree.Definition] = {}
    for clause in clauses:
        first = distinct.setdefault(clause.name.text, clause)
        if first is not clause:
            faults.note(declared_twice(clause.name, first.name.span))
        elif clause.kind == "let":
            lets.declare(clause)
    view = DeviceView(device, {})
    for name, clause in distinct.items():
        with faults.apart():
            if clause.kind == "let":
                view.members[name] = lets.get(name)
            elif clause.kind == "repair":
                repair = scope.sealed(scope.input(clause.value, name, TIME), clause.value.span)
                device.repair, view.members[name] = repair.term.node, repair
            else:
                inner = replace(scope, owner=f"{device.name}.{name}")
                mode, mode_view = _mode(inner, name, clause.value)
                device.modes += (mode,)
                view.members[name] = mode_view
                view.head = mode_view.head if len(device.modes) == 1 else None
    faults.stop_if_any()
    if not device.modes:
        hint = "add one, such as `mode random = 100 FIT`"
        raise error(f"the device `{device.name}` has no failure mode", device.span, hint)
    return view


def _mode(scope: Scope, name: str | None, expression: tree.Expression) -> tuple[Mode, DeviceView]:
    if isinstance(expression, tree.Call):
        law = callee(scope, expression.function)
        if isinstance(law, Builtin) and law.name in LAWS:
            return _lifetime(scope, name, law.name, expression)
    factors = _factors(expression)
    found = _head(scope, factors)
    scope.address, scope.whole = f"{scope.owner}.rate", expression
    scope.taken = frozenset(found[1].parameters if found else ())
    values: list[Value] = []
    faults = Faults(scope.program)
    for factor in factors:
        if found and factor is found[0]:
            call, overrides = split_overrides(factor.expression)
            assert isinstance(call, tree.Call)
            span, prefix = factor.expression.span, f"{scope.owner}."
            values.append(call_function(scope, found[1], call, overrides, span, prefix))
        else:
            with faults.apart():
                values.append(_factor_value(scope, factor.expression))
    faults.stop_if_any()

    pairs = list(zip(values, factors, strict=True))
    head = next((v for v, f in pairs if v.called and v.type == RATE and not f.divides), None)
    added = []
    for position, (value, (written, divides)) in enumerate(pairs):
        if head and value is not head:
            values[position] = scope.sealed(value, written.span)
            node = scope.node(values[position], written.span)
            added.append(AddedLink(node, value.type, written.span, divides))
    rate = values[0]
    for value, factor in zip(values[1:], factors[1:], strict=True):
        span = operators.joined(expression.span, factor.expression.span)
        rate = operators.multiply(rate, value, factor.divides, span)
    node = scope.node(_as_rate(rate, expression), expression.span)
    apply = head.called.apply if head and head.called else None
    mode = Mode(name, "rate", node, None, expression.span, apply, tuple(added))
    return mode, DeviceView(None, {}, head)


def _factors(expression: tree.Expression) -> list[_Factor]:
    if not isinstance(expression, tree.Chain) or expression.operators[0] not in "*/":
        return [_Factor(expression, False)]
    factors = []
    for operator, operand in zip(["*", *expression.operators], expression.operands, strict=True):
        factors += _factors(operand) if operator == "*" else [_Factor(operand, True)]
    return factors


def _head(scope: Scope, factors: list[_Factor]) -> tuple[_Factor, Function] | None:
    """The call whose arguments are addressed by name: a model, or a function that gives a rate."""
    for factor in factors:
        call = split_overrides(factor.expression)[0]
        if isinstance(call, tree.Call) and not factor.divides:
            function = callee(scope, call.function)
            if isinstance(function, Function):
                if function.is_model or len(factors) == 1:
                    return factor, function
                general = check_in_general(function)
                if general and general.result.type == RATE:
                    return factor, function
    return None


def _factor_value(scope: Scope, expression: tree.Expression) -> Value:
    entity, span = scope.entity(expression), expression.span
    if is_structure(entity):
        hint = f"a structure is a `block`; for several alike, `block b = series(2 * {brief(span)})`"
        raise error(
            f"a device needs a rate or a lifetime, but {quoted(span)} is a part", span, hint
        )
    value = as_value(entity, span)
    return value if value.type.kind == "quantity" else _as_rate(value, expression)


def _as_rate(value: Value, expression: tree.Expression) -> Value:
    span = expression.span
    if value.type == NUMBER and isinstance(value.literal, tree.Number):
        text = value.literal.span.text
        hint = f"for a chance of failure, write `probability({text})`"
        if not value.literal.unit.text:
            hint = f"add the unit, as in `{text} FIT` or `{text}/h`; {hint}"
        raise error(f"a device needs a rate, but {quoted(span)} is a plain number", span, hint)
    return convert(value, RATE, "a device's value", span)


def _lifetime(scope: Scope, name: str | None, law: str, call: tree.Call) -> tuple[Mode, DeviceView]:
    if law == "probability":
        arguments = bind(call, ("p",))
    elif law == "lognormal":
        arguments = bind(call, ("sigma", "median"))
    else:
        named = {argument.name.text for argument in call.arguments if argument.name}
        by_quantile = named & {"life", "failed"}
        if by_quantile and "scale" in named:
            raise error("`weibull` takes `scale`, or `life` and `failed`, but not both", call.span)
        arguments = bind(call, ("shape", "life", "failed") if by_quantile else ("shape", "scale"))
    values: dict[str, Value] = {}
    faults = Faults(scope.program)
    for key, argument in arguments.items():
        with faults.apart():
            wanted = TIME if key in ("scale", "median", "life") else NUMBER
            values[key] = scope.sealed(scope.input(argument, key, wanted), argument.span)
    faults.stop_if_any()
    if "life" in values:
        values["scale"] = scope.sealed(_scale_from_quantile(values, call), call.span)
    nodes = {key: scope.node(value, call.span) for key, value in values.items()}
    if law == "probability":
        mode = Mode(name, "probability", nodes["p"], None, call.span)
    elif law == "lognormal":
        mode = Mode(name, "lognormal", nodes["median"], nodes["sigma"], call.span)
    else:
        mode = Mode(name, "weibull", nodes["scale"], nodes["shape"], call.span)
    return mode, DeviceView(None, dict(values))


def _scale_from_quantile(values: dict[str, Value], call: tree.Call) -> Value:
    def step(op: str, *args: Term) -> Term:
        return operation(op, call.span, *args)

    failed, shape = values["failed"], values["shape"]
    message = "`weibull` needs a positive `shape`, and `failed` between 0% and 100%"
    refusal = Refusal(message, call.span, labels=(shape.label("shape"), failed.label("failed")))
    failing = step(
        "or", step("le", shape.term, const(0)), outside_of_unit_interval(failed, call.span)
    )
    f = checked(failed.term, failing, refusal, shape.term, failed.term)
    # -ln(1 - f) loses digits for a small f, where three terms of its series are exact enough.
    tail = step("mul", f, step("add", const(1 / 2), step("mul", f, const(1 / 3))))
    series = step("mul", f, step("add", const(1), tail))
    closed = step("neg", step("ln", step("sub", const(1), f)))
    hazard = step("if", step("lt", f, const(1e-4)), series, closed)
    root = step("pow", hazard, step("div", const(1), shape.term))
    return values["life"].with_term(step("div", values["life"].term, root))


def misplaced_law(scope: Scope, call: tree.Call) -> Entity:
    name = called_name(call)
    message = f"`{name}(...)` stands only as the whole of a device or a mode"
    hint = f"write `device NAME = {name}(...)`; for a second way to fail, add a `mode`"
    raise error(message, call.span, hint)
