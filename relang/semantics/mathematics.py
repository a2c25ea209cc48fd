"""The built-in functions of numbers, and `given` and `unsettled`."""

from __future__ import annotations

from fractions import Fraction

from relang.diagnostics import Span, error
from relang.semantics import operators
from relang.semantics.arguments import bind, called_name, spread_out
from relang.semantics.conversion import unify
from relang.semantics.scope import Scope
from relang.semantics.terms import Refusal, Term, Value, checked, const, operation
from relang.semantics.types import NUMBER, TRUTH, UNSET_TEXT
from relang.syntax import tree

OF_A_NUMBER = ("exp", "ln", "log10", "floor", "ceil", "round", "sin", "cos", "acos", "gamma")


def of_a_number(scope: Scope, call: tree.Call) -> Value:
    name = called_name(call)
    x = scope.typed(bind(call, ("x",))["x"], NUMBER, f"the argument of `{name}`")
    return Value(operation(name, call.span, x.term), NUMBER)


def square_root(scope: Scope, call: tree.Call) -> Value:
    x = scope.quantity(bind(call, ("x",))["x"], "the argument of `sqrt`")
    type_ = operators.raise_to(x, Fraction(1, 2), call.span).type
    return Value(operation("sqrt", call.span, x.term), type_)


def magnitude(scope: Scope, call: tree.Call) -> Value:
    x = scope.quantity(bind(call, ("x",))["x"], "the argument of `abs`")
    return x.with_term(operation("abs", call.span, x.term))


def extreme(scope: Scope, call: tree.Call) -> Value:
    """`min` and `max`."""
    name = called_name(call)
    arguments, what = spread_out(call)[0], f"the arguments of `{name}`"
    if len(arguments) < 2:
        hint = "the highest value over a mission is `peak(x)`" if name == "max" else None
        raise error(f"`{name}` needs two values or more", call.span, hint)
    (term, *others), pattern = unify([(scope.quantity(a, what), a.span) for a in arguments], what)
    for other in others:
        term = operation(name, call.span, term, other)
    return pattern.with_term(term)


def chi_squared(scope: Scope, call: tree.Call) -> Value:
    arguments, span = bind(call, ("p", "dof")), call.span
    p, dof = (scope.typed(arguments[name], NUMBER, f"`{name}`") for name in ("p", "dof"))
    failing = operation(
        "or",
        span,
        operation("le", span, dof.term, const(0)),
        outside_of_unit_interval(p, span),
    )
    message = "`chi2` needs a probability between 0 and 1, and positive degrees of freedom"
    refusal = Refusal(message, span, labels=(p.label("p"), dof.label("dof")))
    quantile = operation("chi2", span, p.term, dof.term)
    return Value(checked(quantile, failing, refusal, p.term, dof.term), NUMBER)


def outside_of_unit_interval(p: Value, span: Span) -> Term:
    """True also at 0 and at 1."""
    too_low = operation("le", span, p.term, const(0))
    return operation("or", span, too_low, operation("ge", span, p.term, const(1)))


def given(scope: Scope, call: tree.Call) -> Value:
    name = bind(call, ("x",))["x"]
    parameters = scope.function.parameters if scope.function else {}
    parameter = parameters.get(name.text) if isinstance(name, tree.Name) else None
    if parameter is None and isinstance(name, tree.Name) and name.text == "environment":
        unset = operation("same", call.span, scope.value(name).term, const(UNSET_TEXT))
        return Value(operation("not", call.span, unset), TRUTH)
    if parameter is None or not parameter.optional:
        hint = "declare the parameter as `x: V = none`"
        raise error("`given` takes an optional parameter of this function", name.span, hint)
    return Value(const(not scope.value(name).missing), TRUTH)


def unsettled(scope: Scope, call: tree.Call) -> Value:
    why = bind(call, ("why",))["why"]
    message = why.value if isinstance(why, tree.Text) else "this is not settled yet"
    raise error(message, call.span, "replace `unsettled(...)` with a value")
