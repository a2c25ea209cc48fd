"""Whether a value has the type that its place asks for."""

from __future__ import annotations

from collections.abc import Sequence

from relang import units
from relang.diagnostics import RelangError, Span, error
from relang.semantics.temperatures import Cause, Undecided, use_as
from relang.semantics.terms import (
    Label,
    Refusal,
    Term,
    Value,
    checked,
    const,
    operation,
)
from relang.semantics.types import READING, UNSET_TEXT, Type
from relang.semantics.wording import as_difference, brief, describe, quoted, repair
from relang.syntax import tree
from relang.units import Unit

Operand = tuple[Value, Span]


def convert(value: Value, wanted: Type, what: str, span: Span, unit: Unit | None = None) -> Value:
    """`unit` is the one to propose for a bare number."""
    got = value.type
    if got == wanted and not (value.scaled and wanted.temperature):
        return value
    if got[:2] != wanted[:2]:
        hint = repair(wanted, value, span, unit)
    elif wanted.temperature == "either" and not value.scaled:
        return value
    elif got.temperature == "either":
        return _decided(value, wanted, span)
    elif value.scaled:
        raise scaled_reading(span)
    elif got.temperature == "reading":
        hint = as_difference(value)
    elif value.term.op == "sub":
        hint = "one temperature less another is a difference; to lower one, subtract `10 K`"
    else:
        hint = f"add the temperature that it rises from, as in `ambient + {brief(span)}`"
    message = f"{what} must be {describe(wanted)}, but {quoted(span)} is {describe(got)}"
    raise error(message, span, hint)


def scaled_reading(span: Span) -> RelangError:
    return error(
        f"{quoted(span)} scales a temperature, so it is neither a temperature nor a difference",
        span,
        "write a difference in K, as in `10 K`; midway between two temperatures is "
        "`a + (b - a) / 2`",
    )


def _decided(value: Value, wanted: Type, span: Span) -> Value:
    term = value.term
    if wanted.temperature == "difference":
        use_as(value.undecided, "difference", span)
    else:
        use_as(value.undecided, "reading", span)
        if not isinstance(value.literal, tree.Number):
            term = above_absolute_zero(term, span)
        elif float(value.literal.digits) < 0:
            raise under_absolute_zero(span)
    return Value(term, wanted, value.unit, value.literal)


def under_absolute_zero(span: Span) -> RelangError:
    return error(f"{quoted(span)} is under absolute zero", span)


def above_absolute_zero(term: Term, span: Span) -> Term:
    label = Label(brief(span), READING, READING.usual_unit)
    refusal = Refusal("this temperature is under absolute zero", span, labels=(label,))
    return checked(term, operation("lt", span, term, const(0)), refusal, term)


def known_text(value: Value, span: Span, keys: Sequence[str] = ()) -> Term:
    """Text that is about to be used, which an `environment` without a value cannot be."""
    if not value.unset:
        return value.term
    example = keys[0] if keys else "GB"
    hint = f'write `param environment = "{example}"`, or set it in the mission or the call'
    refusal = Refusal("`environment` is needed here, but has no value", span, hint)
    return checked(value.term, operation("same", span, value.term, const(UNSET_TEXT)), refusal)


def unify(operands: Sequence[Operand], what: str) -> tuple[list[Term], Value]:
    """Alternatives of one type: their terms, and a pattern for the value that is one of them."""
    model, model_span = max(operands, key=lambda operand: _weight(operand[0]))
    for value, span in operands:
        clash = {value.type.temperature, model.type.temperature} == {"reading", "difference"}
        if value.type[:2] != model.type[:2] or clash:
            raise _unlike(what, (model, model_span), (value, span))
    values = [value for value, _ in operands]
    if model.type.temperature in ("reading", "difference"):
        values = [
            convert(value, model.type, what, span) if value.type != model.type else value
            for value, span in operands
        ]
    pattern = Value(model.term, model.type, model.unit)
    pattern.scaled = any(value.scaled for value in values)
    pattern.unset = any(value.unset for value in values)
    if all(value.table is model.table for value in values):
        pattern.table = model.table
    if model.type.temperature == "either":
        sizes = [value.undecided.size for value in values if value.undecided]
        pattern.undecided = Undecided(max(sizes, default=0), [Cause(v.undecided) for v in values])
    return [value.term for value in values], pattern


def _weight(value: Value) -> int:
    """How much a value says about the type that was meant."""
    if value.type.temperature in ("reading", "difference"):
        return 3 if value.type.temperature == "reading" and not value.literal else 2
    is_bare = value.type.kind == "quantity" and value.type.dimension == units.NUMBER
    return 0 if is_bare and value.literal else 1


def _unlike(what: str, model: Operand, odd: Operand) -> RelangError:
    first, (value, span) = model[0], odd
    if first.type[:2] != value.type[:2]:
        hint = repair(first.type, value, span, first.unit)
    else:
        hint = as_difference(first if first.type.temperature == "reading" else value)
    sides = [f"{quoted(s)} is {describe(v.type)}" for v, s in sorted([model, odd], key=_start)]
    return error(f"{what} must be of one kind, but {sides[0]} and {sides[1]}", span, hint)


def _start(operand: Operand) -> int:
    return operand[1].start
