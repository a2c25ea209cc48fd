"""A `fn` handed to a built-in, which supplies some of its arguments by name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from relang.diagnostics import error
from relang.phrasing import listed
from relang.semantics.arguments import bind
from relang.semantics.curves import column_argument
from relang.semantics.entities import Function
from relang.semantics.functions import Given, accept, template_of
from relang.semantics.graph import Apply
from relang.semantics.names import callee
from relang.semantics.scope import Scope
from relang.semantics.terms import Term, leaf
from relang.semantics.types import Type
from relang.semantics.wording import brief, describe, describe_entity, quoted
from relang.syntax import tree


@dataclass(frozen=True, eq=False)
class Law:
    call: Apply
    """Its formula, origin and place. The arguments are in `slots`."""
    slots: tuple[str | None, ...]
    """For each argument, the name that supplies it, or None for the next of the fixed ones."""


def named_function(scope: Scope, expression: tree.Expression) -> Function | None:
    """The function in `f` or `f(...)`."""
    head = expression.function if isinstance(expression, tree.Call) else expression
    entity = callee(scope, head) if isinstance(head, tree.Name | tree.Member) else None
    return entity if isinstance(entity, Function) else None


def check_law(
    scope: Scope, expression: tree.Expression, offered: Mapping[str, Type], result: Type, role: str
) -> tuple[Law, list[Term]]:
    """The law in `f`, or in `f(...)` with its other arguments, and the terms of the fixed ones."""
    function, span = named_function(scope, expression), expression.span
    if function is None:
        found = f"{quoted(span)} is {describe_entity(scope.entity(expression))}"
        hint = f"it may take {listed(offered)} by name"
        raise error(f"a `fn` that gives {role} is needed here, but {found}", span, hint)
    written = bind(expression, function.parameters, ()) if isinstance(expression, tree.Call) else {}
    if absent := [n for n in function.required if n not in written and n not in offered]:
        head = brief(expression.function.span if isinstance(expression, tree.Call) else span)
        hint = f"write `{head}({absent[0]} = ...)`; only {listed(offered)} are supplied here"
        raise error(f"`{function.name}` needs {listed(absent)}", span, hint)

    given: list[Given] = []
    fixed: dict[str, Term] = {}
    for name, parameter in function.parameters.items():
        if name in written and parameter.type is None:
            given.append(column_argument(scope, written[name], f"`{name}`"))
        elif name in written:
            value = scope.value(written[name])
            fixed[name] = accept(scope, parameter, value, written[name]).term
            given.append("missing" if value.missing else "unset" if value.unset else "value")
        elif name in offered:
            if not _takes(parameter.type, offered[name]):
                message = f"`{name}` of `{function.name}` must take {describe(offered[name])}"
                raise error(message, span, f"declare it `{name}: {offered[name].usual_unit.text}`")
            given.append("value")
        else:
            given.append(None)

    template = template_of(function, tuple(given))
    if template.result.type[:2] != result[:2]:
        wanted = f"{role}, which is {describe(result)}"
        message = f"`{function.name}` gives {describe(template.result.type)}, not {wanted}"
        raise error(message, span)
    if not template.is_formula:
        message = f"`{function.name}` hands an argument to a function such as `mean`"
        raise error(message, span, "work that value out first, and pass it in")
    formula, origin, nodes, _ = template.sealed
    slots = (*(None if name in fixed else name for name in template.slots), *[None] * len(nodes))
    terms = [fixed[name] for name in template.slots if name in fixed]
    law = Law(Apply(formula, (), origin, span, scope.owner), slots)
    return law, [*terms, *(leaf(node, span) for node in nodes)]


def _takes(declared: Type | None, offered: Type) -> bool:
    if declared is None or declared[:2] != offered[:2]:
        return False
    return (declared.temperature == "reading") == (offered.temperature == "reading")
