"""The functions that ask about a device or a block."""

from __future__ import annotations

from relang import units
from relang.diagnostics import error
from relang.semantics.arguments import bind, called_name
from relang.semantics.blocks import single_part
from relang.semantics.parts import Pick
from relang.semantics.scope import Scope
from relang.semantics.terms import Value, special
from relang.semantics.types import NUMBER, RATE, TIME, Type
from relang.syntax import tree

RESULTS: dict[str, tuple[tuple[str, ...], Type]] = {
    "reliability": (("x", "t"), NUMBER),
    "unreliability": (("x", "t"), NUMBER),
    "hazard": (("x", "t"), RATE),
    "rate": (("x",), RATE),
    "mttf": (("x",), TIME),
    "b_life": (("x", "failed"), TIME),
    "availability": (("x",), NUMBER),
    "unavailability": (("x",), NUMBER),
    "birnbaum": (("x", "part", "t"), NUMBER),
}


def result(scope: Scope, call: tree.Call) -> Value:
    op = called_name(call)
    names, type_ = RESULTS[op]
    arguments = bind(call, names, [name for name in names if name != "t"])
    parts = [single_part(scope, arguments[name]) for name in ("x", "part") if name in arguments]
    if op == "birnbaum" and isinstance(parts[1], Pick) and parts[1].cause:
        message = "`birnbaum` has no value for one of the copies that share a `common_cause`"
        raise error(message, arguments["part"].span, "ask for the block that holds them")
    terms = [
        scope.typed(arguments[name], wanted, what).term
        for name, wanted, what in (("t", TIME, "`t`"), ("failed", NUMBER, "the share that failed"))
        if name in arguments
    ]
    data = tuple(parts) if op == "birnbaum" else parts[0]
    unit = units.usual_unit(type_.dimension)
    return Value(special(op, call.span, *terms, data=data), type_, unit)
