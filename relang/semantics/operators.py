"""The dimensions and temperature kinds that operators give."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

from relang import units
from relang.diagnostics import RelangError, Span, error
from relang.semantics.conversion import (
    Operand,
    above_absolute_zero,
    convert,
    known_text,
    scaled_reading,
    unify,
)
from relang.semantics.temperatures import LEAST_READING, Cause, Undecided, use_as
from relang.semantics.terms import Term, Value, const, operation
from relang.semantics.types import DIFFERENCE, EITHER, READING, TRUTH, Type
from relang.semantics.wording import as_difference, describe, quoted, repair
from relang.syntax import tree
from relang.units import Dimension

MAX_DIMENSION_EXPONENT = 100
_COLDEST_REFERENCE = 20

_COMPARISONS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"}


@lru_cache(maxsize=1024)
def computed(dimension: Dimension) -> Type:
    """The type of a product or a power: never a reading."""
    return DIFFERENCE if dimension == units.TEMPERATURE else Type("quantity", dimension)


@lru_cache(maxsize=1024)
def _product_type(left: Dimension, right: Dimension, divides: bool) -> Type:
    return computed(left.over(right) if divides else left.times(right))


def joined(first: Span, last: Span) -> Span:
    return Span(first.source, first.start, last.end)


def multiply(left: Value, right: Value, divides: bool, span: Span) -> Value:
    type_ = _product_type(left.type.dimension, right.type.dimension, divides)
    result = Value(Term("div" if divides else "mul", (left.term, right.term), None, span), type_)
    if type_.dimension != units.NUMBER:
        if type_.dimension == left.type.dimension:
            result.unit = left.unit
        elif type_.dimension == right.type.dimension:
            result.unit = right.unit
    if type_.dimension.temperature == 1:
        result.scaled = _holds_reading(left) or (_holds_reading(right) and not divides)
    return result


def refuse_degrees_as_step(dividend: Value, divisor: Operand) -> None:
    """`(t - 25 degC) / 10 degC` would divide by 283 K, and `t / 1 degC` by 274 K."""
    value, span = divisor
    if value.type != READING or not isinstance(value.literal, tree.Number):
        return
    degrees = float(value.literal.digits)
    # In `ea / boltzmann / 25 degC` a reference temperature is meant, and those are warmer.
    is_step = dividend.term.op == "sub" or 0 < degrees < _COLDEST_REFERENCE
    if dividend.type == READING and degrees == 1:
        hint = "for the number of degrees Celsius, write `(t - 0 degC) / 1 K`"
    elif dividend.type == DIFFERENCE and is_step and degrees > 0:
        hint = as_difference(value)
    else:
        return
    kelvin = value.literal.unit.exact(value.literal.digits)
    message = (
        f"{quoted(span)} is a temperature, not a difference, so this divides by {kelvin:.5g} K"
    )
    raise error(message, span, hint)


def _holds_reading(value: Value) -> bool:
    return value.scaled or value.type.temperature == "reading"


def negate(value: Value, span: Span) -> Value:
    term = operation("neg", span, value.term)
    use_as(value.undecided, "difference", span)
    return Value(term, computed(value.type.dimension), value.unit, scaled=_holds_reading(value))


def raise_to(base: Value, exponent: Fraction, span: Span) -> Value:
    dimension = base.type.dimension.power(exponent)
    if any(max(abs(e.numerator), e.denominator) > MAX_DIMENSION_EXPONENT for e in dimension):
        hint = "divide by a reference value first, as in `(v / 1 V) ^ 2.43`"
        raise error(f"{quoted(span)} has no meaningful unit", span, hint)
    term = operation("pow", span, base.term, const(float(exponent)))
    return Value(term, computed(dimension), scaled=exponent == 1 and _holds_reading(base))


def add(left: Operand, right: Operand, subtracts: bool, span: Span) -> Value:
    (a, a_span), (b, b_span) = left, right
    if a.type.dimension != b.type.dimension:
        raise _unlike_terms(left, right, subtracts)
    term = Term("sub" if subtracts else "add", (a.term, b.term), None, span)
    kinds = a.type.temperature, b.type.temperature
    if kinds[0] is None or kinds == ("difference", "difference"):
        return Value(term, a.type, a.unit or b.unit, scaled=a.scaled or b.scaled)
    if a.scaled or b.scaled:
        raise scaled_reading(a_span if a.scaled else b_span)
    if "reading" not in kinds:
        return _sum_without_reading(left, right, subtracts, term)
    if subtracts and kinds[1] == "reading":
        if kinds[0] == "difference":
            message = f"cannot subtract the temperature {quoted(b_span)} from a difference"
            raise error(message, span, as_difference(b))
        convert(a, READING, "", a_span)
        return Value(term, DIFFERENCE)
    is_small = b.literal is not None and _size(b) < LEAST_READING
    if subtracts and kinds[1] == "either" and not is_small:
        # `t - x` is a reading for 10 K and a difference for 300 K; only the use can tell.
        size = 300 - (b.undecided.size if b.undecided else 0)
        undecided = Undecided(abs(size), [Cause(b.undecided, "difference", "reading")])
        return Value(term, EITHER, a.unit if size > 150 else None, undecided=undecided)
    if kinds[0] == kinds[1]:
        message = f"cannot add two temperatures, {quoted(a_span)} and {quoted(b_span)}"
        hint = as_difference(a if a.literal and not b.literal else b)
        if not a.literal and not b.literal:
            hint += "; midway between two is `a + (b - a) / 2`"
        raise error(message, span, hint)
    reading, (rise, rise_span) = (a, right) if kinds[0] == "reading" else (b, left)
    use_as(rise.undecided, "difference", rise_span)
    return Value(above_absolute_zero(term, span), READING, reading.unit)


def _sum_without_reading(left: Operand, right: Operand, subtracts: bool, term: Term) -> Value:
    (a, _), (b, b_span) = left, right
    if subtracts and a.type == DIFFERENCE:
        use_as(b.undecided, "difference", b_span)
        return Value(term, DIFFERENCE)
    if subtracts and b.type == EITHER:
        causes = [Cause(a.undecided, "reading", None), Cause(b.undecided, "difference", None)]
        return Value(term, EITHER, undecided=Undecided(abs(_size(a) - _size(b)), causes))
    (larger, _), (smaller, smaller_span) = (left, right) if _size(a) >= _size(b) else (right, left)
    use_as(smaller.undecided, "difference", smaller_span)
    return Value(term, EITHER, undecided=Undecided(_size(larger), [Cause(larger.undecided)]))


def _size(value: Value) -> float:
    return -1 if value.type == DIFFERENCE else value.undecided.size if value.undecided else 0


def _unlike_terms(left: Operand, right: Operand, subtracts: bool) -> RelangError:
    sides = [f"{quoted(span)} ({describe(value.type)})" for value, span in (left, right)]
    action = f"subtract {sides[1]} from {sides[0]}" if subtracts else f"add {' and '.join(sides)}"
    left_is_bare = left[0].literal is not None and left[0].type.dimension == units.NUMBER
    (model, _), (odd, odd_span) = (right, left) if left_is_bare else (left, right)
    wanted, unit = (DIFFERENCE, None) if model.type.temperature else (model.type, model.unit)
    return error(f"cannot {action}", odd_span, repair(wanted, odd, odd_span, unit))


def compare(left: Operand, operator: str, right: Operand, span: Span) -> Value:
    terms, pattern = unify([left, right], f"the two sides of `{operator}`")
    if pattern.type.kind == "quantity":
        return Value(operation(_COMPARISONS[operator], span, *terms), TRUTH)
    if pattern.type.kind == "truth":
        hint = "join two comparisons with `and` or `or`"
        raise error(f"`{operator}` cannot compare conditions", span, hint)
    if operator not in ("==", "!="):
        raise error(f"text has no order, so `{operator}` cannot compare it", span, "use `==`")
    same = operation("same", span, known_text(*left), known_text(*right))
    return Value(same if operator == "==" else invert(same, span), TRUTH)


# These three fold constants, so that `given(x)` leaves nothing of the branch that it rules out.


def invert(condition: Term, span: Span) -> Term:
    if condition.op == "const":
        return const(not condition.data)
    return operation("not", span, condition)


def connect(operator: str, left: Term, right: Term, span: Span) -> Term:
    if left.op == "const":
        return right if bool(left.data) == (operator == "and") else left
    return operation(operator, span, left, right)


def choose(condition: Term, then: Term, otherwise: Term, span: Span) -> Term:
    if condition.op == "const":
        return then if condition.data else otherwise
    return operation("if", span, condition, then, otherwise)
