"""The uncertainty that follows a literal: `± 2%` and `~ normal(sd = 5 K)`."""

from __future__ import annotations

from relang import display, units
from relang.diagnostics import RelangError, error
from relang.semantics.arguments import bind, called_name
from relang.semantics.conversion import convert
from relang.semantics.graph import Tolerance
from relang.semantics.literals import measure, number_value
from relang.semantics.scope import Scope
from relang.semantics.terms import Value, const
from relang.semantics.types import DIFFERENCE, EITHER, NUMBER, Type
from relang.semantics.wording import choices, quoted
from relang.syntax import tree

_LAWS = {
    "uniform": ("lo", "hi"),
    "triangular": ("lo", "hi"),
    "normal": ("sd",),
    "lognormal": ("ef",),
}


def plus_or_minus(scope: Scope, literal: tree.Tolerance) -> Value:
    centre, _ = measure(literal.value)
    if literal.value.unit.text == literal.width.unit.text == "%":
        raise _percent_of_percent(literal)
    width = _width(literal.value, literal.width, "the tolerance", "± {}")
    tolerance = Tolerance(
        "uniform", (centre - width, centre + width), _is_relative(literal.value, literal.width)
    )
    if literal.value.unit.is_reading and width > centre:
        raise error("this tolerance reaches under absolute zero", literal.span)
    return number_value(scope, literal.value, literal, tolerance)


def distributed(scope: Scope, literal: tree.Distributed) -> Value:
    law, number = called_name(literal.law), literal.value
    if law not in _LAWS:
        hint = choices(law, _LAWS, "distributions")
        raise error(f"`{law}` is not a distribution", literal.law.function.span, hint)
    arguments = bind(literal.law, _LAWS[law])
    first, *others = [_literal(arguments[name]) for name in _LAWS[law]]
    centre, type_ = measure(number)
    if law == "normal":
        sd = _width(number, first, "`sd`", "sd = {}")
        tolerance = Tolerance("normal", (sd,), _is_relative(number, first))
    elif law == "lognormal":
        factor = _measure_as(first, NUMBER, "`ef`")
        if factor < 1:
            hint = "`ef` is the 95th percentile over the median"
            raise error("an error factor cannot be under 1", first.span, hint)
        if centre <= 0 or number.unit.is_reading:
            found = "a temperature" if number.unit.is_reading else "not positive"
            message = f"{quoted(number.span)} cannot be lognormal, as it is {found}"
            raise error(message, number.span)
        tolerance = Tolerance("lognormal", (factor,))
    else:
        low, high = _measure_as(first, type_, "`lo`"), _measure_as(others[0], type_, "`hi`")
        if not low <= centre <= high:
            bounds = f"{quoted(first.span)} and {quoted(others[0].span)}"
            hint = "the bounds are values, not offsets, and the lower comes first"
            raise error(f"{quoted(number.span)} is not between {bounds}", literal.law.span, hint)
        tolerance = Tolerance("uniform" if law == "uniform" else "triangular", (low, high))
    return number_value(scope, number, literal, tolerance)


def _literal(expression: tree.Expression) -> tree.Number:
    if not isinstance(expression, tree.Number):
        raise error("the bounds of an uncertainty are written out as numbers", expression.span)
    return expression


def _measure_as(number: tree.Number, wanted: Type, what: str) -> float:
    magnitude, type_ = measure(number)
    convert(Value(const(magnitude), type_, number.unit, number), wanted, what, number.span)
    return magnitude


def _is_relative(number: tree.Number, width: tree.Number) -> bool:
    return width.unit.text in ("%", "ppm") and width.unit.text != number.unit.text


def _width(number: tree.Number, width: tree.Number, what: str, spelling: str) -> float:
    centre, type_ = measure(number)
    if width.digits.startswith("-"):
        raise error(f"{what} cannot be negative", width.span)
    if not _is_relative(number, width):
        return _measure_as(width, DIFFERENCE if type_.temperature else type_, what)
    share = measure(width)[0]
    if type_.temperature:
        of_digits = abs(float(number.digits)) * number.unit.factor * share
        sizes = dict.fromkeys([of_digits] if type_ is EITHER else [of_digits, centre * share])
        spellings = [f"`{spelling.format(display.with_unit(size, 'K'))}`" for size in sizes]
        hint = f"give it in kelvin: {' or '.join(spellings)}"
        raise error("a percentage of a temperature is ambiguous", width.span, hint)
    return abs(centre) * share


def _percent_of_percent(literal: tree.Tolerance) -> RelangError:
    centre, share = measure(literal.value)[0], measure(literal.width)[0]

    def spelled(width: float) -> str:
        bounds = [display.quantity(centre + w, units.parse_unit("%")) for w in (-width, width)]
        return f"`{literal.value.span.text} ~ uniform({', '.join(bounds)})`"

    hint = f"for points, write {spelled(share)}; for a part of it, {spelled(centre * share)}"
    return error("a percentage tolerance on a percentage is ambiguous", literal.span, hint)
