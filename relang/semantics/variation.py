"""Values that vary over a mission, and the functions that reduce them."""

from __future__ import annotations

from relang.diagnostics import Span, error
from relang.semantics.arguments import bind, called_name
from relang.semantics.conversion import above_absolute_zero, unify
from relang.semantics.operators import computed
from relang.semantics.scope import Scope
from relang.semantics.terms import Refusal, Term, Value, checked, const, operation, special
from relang.semantics.types import NUMBER, READING
from relang.semantics.wording import quoted
from relang.syntax import tree


def require_phase(scope: Scope, what: str, span: Span) -> None:
    if not scope.in_phase:
        hint = "set a param to it in a phase: `phase climb for 20 min { altitude = ... }`"
        raise error(f"{what} stands only in the settings of a phase", span, hint)


def _require_top_level(scope: Scope, call: tree.Call) -> None:
    if scope.function:
        message = f"{quoted(call.function.span)} cannot stand in a function or a model"
        raise error(message, call.span, "pass the value in as an argument")


def _between(
    scope: Scope, ends: list[tree.Expression], what: str, along: Term, rising: bool = False
) -> Value:
    operands = [(scope.quantity(end, what), end.span) for end in ends]
    (first, last), pattern = unify(operands, what)
    if rising:
        span, labels = ends[0].span, (pattern.label("lo"), pattern.label("hi"))
        refusal = Refusal("`uniform` takes the lower bound first", span, labels=labels)
        first = checked(first, operation("gt", span, first, last), refusal, first, last)
    change = operation("mul", along.span, operation("sub", along.span, last, first), along)
    return pattern.with_term(operation("add", along.span, first, change))


def ramp(scope: Scope, call: tree.Call) -> Value:
    require_phase(scope, "a ramp", call.span)
    arguments = bind(call, ("start", "end"))
    ends = [arguments["start"], arguments["end"]]
    return _between(scope, ends, "the ends of a ramp", special("progress", call.span))


def mix(scope: Scope, call: tree.Call) -> Value:
    _require_top_level(scope, call)
    shares, entries = [], []
    for argument in call.arguments:
        if argument.share is not None:
            shares.append(scope.typed(argument.share, NUMBER, "a share"))
            entries.append((scope.value(argument.value), argument.value.span))
    if not entries or len(entries) < len(call.arguments):
        hint = "write `mix(98%: 1050 V, 2%: 1100 V)`"
        raise error("each entry of `mix` is a share, a colon and a value", call.span, hint)
    scope.program.group_shares(shares)
    terms, pattern = unify(entries, "the values of `mix`")
    choice = special("choice", call.span, *[share.term for share in shares])

    def among(start: int, stop: int) -> Term:
        if stop - start == 1:
            return terms[start]
        middle = (start + stop) // 2
        is_early = operation("lt", call.span, choice, const(middle - 0.5))
        return operation("if", call.span, is_early, among(start, middle), among(middle, stop))

    # A single entry still reads the choice, so that its share is held against 100%.
    return pattern.with_term(Term("after", (choice, among(0, len(terms)))))


def spread(scope: Scope, call: tree.Call) -> Value:
    _require_top_level(scope, call)
    law, span = bind(call, ("distribution",))["distribution"], call.span
    name = called_name(law) if isinstance(law, tree.Call) else None
    if not isinstance(law, tree.Call) or name not in ("normal", "uniform"):
        message = "`spread` takes `normal(mean = ..., sd = ...)` or `uniform(lo, hi)`"
        raise error(message, law.span)
    if name == "uniform":
        arguments = bind(law, ("lo", "hi"))
        ends = [arguments["lo"], arguments["hi"]]
        along = special("uniform", span)
        return _between(scope, ends, "the bounds of `uniform`", along, rising=True)
    arguments = bind(law, ("mean", "sd"))
    centre = scope.quantity(arguments["mean"], "`mean`")
    sd = scope.typed(arguments["sd"], computed(centre.type.dimension), "`sd`")
    refusal = Refusal("`sd` cannot be negative", arguments["sd"].span, labels=(sd.label("sd"),))
    width = checked(sd.term, operation("lt", span, sd.term, const(0)), refusal, sd.term)
    offset = operation("mul", span, width, special("normal", span))
    term = operation("add", span, centre.term, offset)
    return centre.with_term(above_absolute_zero(term, span) if centre.type == READING else term)


def distribution(scope: Scope, call: tree.Call) -> Value:
    name = called_name(call)
    hint = f"for an uncertain input, write `VALUE ~ {name}(...)`"
    if name != "triangular":
        hint += f"; for one that varies over the time, `spread({name}(...))`"
    raise error(f"`{name}` is a distribution, not a value", call.span, hint)


def reduce(scope: Scope, call: tree.Call) -> Value:
    """`mean` and `peak`."""
    name = called_name(call)
    signal = scope.quantity(bind(call, ("x",))["x"], f"the argument of `{name}`")
    return signal.with_term(special(name, call.span, signal.term))
