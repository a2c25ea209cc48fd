"""Calls. At the top level one is a single `Apply`; in a body or a branch it is inlined."""

from __future__ import annotations

from collections.abc import Mapping

from relang.diagnostics import RelangError, Span, error
from relang.semantics.arguments import bind
from relang.semantics.conversion import convert
from relang.semantics.curves import column_argument
from relang.semantics.entities import Builtin, Entity, Function, TableColumn
from relang.semantics.functions import Given, accept, template_of
from relang.semantics.names import callee
from relang.semantics.namespace import Poisoned
from relang.semantics.program import Faults
from relang.semantics.scope import Scope
from relang.semantics.templates import Template
from relang.semantics.terms import Called, Term, Value
from relang.semantics.wording import choices, declared_twice, describe_entity, quoted
from relang.syntax import tree

Argument = tuple[Value | TableColumn, Span]

MAX_CALL_DEPTH = 500
"""Each function holds a copy of those that it calls, so a chain costs the square of its length."""


def split_overrides(expression: tree.Expression) -> tuple[tree.Expression, list[tree.Setting]]:
    overrides: list[tree.Setting] = []
    while isinstance(expression, tree.With):
        overrides[:0] = expression.overrides
        expression = expression.target
    return expression, overrides


def check_call(scope: Scope, expression: tree.Call | tree.With) -> Entity:
    call, overrides = split_overrides(expression)
    function = callee(scope, call.function) if isinstance(call, tree.Call) else None
    if isinstance(call, tree.Call) and isinstance(function, Function):
        return call_function(scope, function, call, overrides, expression.span)
    hint: str | None
    if overrides or not isinstance(call, tree.Call) or function is None:
        hint = "write `model(...) with (pi_T = 5.7)`, before any further factor"
        raise error("`with` must follow the call of a model", call.span, hint)
    if isinstance(function, Builtin):
        return function.check(scope, call)
    found = f"{quoted(call.function.span)} is {describe_entity(function)}"
    hint = "to multiply, write `*` before the bracket" if isinstance(function, Value) else None
    raise error(f"{found}, not a function", call.function.span, hint)


def call_function(
    scope: Scope,
    function: Function,
    call: tree.Call,
    overrides: list[tree.Setting],
    span: Span,
    prefix: str | None = None,
) -> Value:
    """With a `prefix`, each argument has the address `prefix` + its parameter's name."""
    arguments: dict[str, Argument] = {}
    faults = Faults(scope.program)
    written = bind(call, function.parameters, function.required)
    is_in_rate = scope.address == f"{scope.owner}.rate"
    if is_in_rate and scope.taken is not None and scope.taken.isdisjoint(written):
        prefix = prefix or f"{scope.owner}."
    for name, expression in written.items():
        parameter = function.parameters[name]
        try:
            if parameter.type is None:
                arguments[name] = column_argument(scope, expression, f"`{name}`"), expression.span
                continue
            value = (
                scope.addressed(expression, prefix + name) if prefix else scope.value(expression)
            )
            arguments[name] = accept(scope, parameter, value, expression), expression.span
        except (RelangError, Poisoned) as problem:
            faults.note(problem)
    faults.stop_if_any()
    links = {}
    if overrides:
        plain = _template(scope, function, arguments, ())
        links = _overrides(scope, plain, overrides, prefix)
    return apply_function(scope, function, arguments, span, links)


def apply_function(
    scope: Scope,
    function: Function,
    arguments: Mapping[str, Argument],
    span: Span,
    links: Mapping[str, Argument] | None = None,
) -> Value:
    """Calls a function with arguments that already have its parameters' types."""
    template = _template(scope, function, arguments, tuple(sorted(links or ())))
    if scope.function:
        scope.function.call_depth = max(scope.function.call_depth, function.call_depth + 1)
        if function.call_depth >= MAX_CALL_DEPTH:
            raise error(f"functions call one another more than {MAX_CALL_DEPTH} deep", span)
    named = {**arguments, **links} if links else arguments
    values = [(v, at) for v, at in map(named.__getitem__, template.slots) if type(v) is Value]
    if scope.function or scope.guarded or not template.is_formula:
        return template.result.with_term(template.inline(tuple([v.term for v, _ in values])))
    apply = template.apply([scope.node(value, at) for value, at in values], span, scope.owner)
    for param, table in template.keyed:
        scope.program.keyed.setdefault(param, {})[table] = None
    result = template.result.with_term(Term("leaf", (), None, span, apply))
    result.called = Called(apply, template)
    return result


def _template(
    scope: Scope, function: Function, arguments: Mapping[str, Argument], overridden: tuple[str, ...]
) -> Template:
    """A body that takes a column is checked for each, so the column is what a fault points at."""
    given = _given(function, arguments)
    if template := function.templates.get((given, overridden)):
        return template
    diagnostics = scope.program.diagnostics
    known = len(diagnostics)
    try:
        return template_of(function, given, overridden)
    except Poisoned:
        columns = [span for value, span in arguments.values() if isinstance(value, TableColumn)]
        if not columns or scope.function or len(diagnostics) == known:
            raise
        cause = diagnostics.pop(known)
        message = f"`{function.name}` cannot take {quoted(columns[0])}: {cause.message}"
        notes = [f"found at {cause.span.place}"] if cause.span else []
        raise error(message, columns[0], notes=notes) from None


def _given(function: Function, arguments: Mapping[str, Argument]) -> tuple[Given, ...]:
    given: list[Given] = []
    for name, parameter in function.parameters.items():
        value = arguments[name][0] if name in arguments else None
        if not isinstance(value, Value):
            given.append(value)
        elif value.missing and parameter.optional:
            given.append("missing")
        else:
            given.append("unset" if value.unset else "value")
    return tuple(given)


def _overrides(
    scope: Scope, plain: Template, overrides: list[tree.Setting], prefix: str | None
) -> dict[str, Argument]:
    links: dict[str, Argument] = {}
    for setting in overrides:
        name, expression = setting.name.text, setting.value
        if name in links:
            raise declared_twice(setting.name, links[name][1], "overridden")
        if name not in plain.lines:
            hint = choices(name, plain.lines, "links")
            if name in plain.parameters:
                hint = f"`{name}` is a parameter: give it inside the call"
            raise error(f"`{plain.name}` has no link `{name}`", setting.name.span, hint)
        link = plain.lines[name].value
        value = scope.addressed(expression, prefix + name) if prefix else scope.value(expression)
        value = convert(value, link.type, f"`{name}`", expression.span, link.unit)
        links[name] = value, expression.span
    return links
