"""How messages name things, and the repairs that they propose."""

from __future__ import annotations

import re
from collections.abc import Collection

from relang import units
from relang.diagnostics import RelangError, Span, error
from relang.phrasing import did_you_mean, listed
from relang.semantics import entities, parts
from relang.semantics.model import Profile
from relang.semantics.terms import Value
from relang.semantics.types import Type
from relang.syntax import tree

_LONGEST_QUOTE = 60
_FRACTION = re.compile(r"(\d+(?:\.\d+)?)\s*/\s*(\d+(?:\.\d+)?)\s*([^\W\d]\S*)")
_KINDS: dict[type, str] = {
    entities.Builtin: "a function",
    entities.Table: "a table",
    entities.TableColumn: "a table's column",
    entities.TableRow: "a table's row",
    parts.Block: "a block",
    parts.Copies: "several copies",
    parts.CommonCause: "several copies",
    parts.Pick: "one of a group",
    Profile: "a profile",
}


def brief(span: Span) -> str:
    text = " ".join(span.text.split())
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."


def quoted(span: Span) -> str:
    return f"`{brief(span)}`"


def as_operand(span: Span) -> str:
    """Source text that can stand after `/` or `*` in a hint."""
    text = brief(span)
    return f"({text})" if re.search(r"\s[-+*/]\s", text) else text


def choices(word: str, candidates: Collection[str], what: str, quote: str = "`") -> str | None:
    """The nearest candidates, or else all of them."""
    lead = f"the {what} are" if len(candidates) > 1 else "there is only"
    everything = f"{lead} {listed(candidates, quote)}" if candidates else None
    return did_you_mean(word, candidates, quote) or everything


def describe(type_: Type) -> str:
    if type_.kind != "quantity":
        return "text" if type_.kind == "text" else "a condition"
    if type_.temperature == "difference":
        return "a temperature difference"
    return units.describe_dimension(type_.dimension)


def describe_entity(entity: entities.Entity) -> str:
    match entity:
        case Value():
            return describe(entity.type)
        case entities.Function():
            return "a model" if entity.is_model else "a function"
        case entities.DeviceView():
            return "a device" if entity.device else "a failure mode"
        case entities.Composite():
            return entity.description
    return _KINDS[type(entity)]


def declared_twice(name: tree.Name, first: Span, verb: str = "declared") -> RelangError:
    where = first.place
    if first.source is name.span.source:
        where = f"line {first.source.position(first.start)[0]}"
    return error(f"`{name.text}` is {verb} twice", name.span, notes=[f"the first is at {where}"])


def as_difference(value: Value) -> str:
    """The hint for a reading that stands where a difference is wanted."""
    if isinstance(value.literal, tree.Number):
        kelvin = float(value.literal.digits) * value.literal.unit.factor
        return f"for a difference, write `{kelvin:.6g} K`"
    return "a difference is written in K, as in `10 K`; degC and degF give temperatures"


def repair(wanted: Type, value: Value, span: Span, unit: units.Unit | None = None) -> str | None:
    """How the text at `span` could get the wanted type."""
    got, text = value.type, brief(span)
    if wanted.kind == "text":
        return f'text stands in quotes: `"{text}"`' if value.literal else None
    if wanted.kind == "truth":
        return "compare it with a limit, using `<`, `<=`, `>`, `>=`, `==` or `!=`"
    if got.kind == "text":
        is_quoted_number = re.match(r'"[-+]?\.?\d', text)
        return f"leave out the quotes: `{text[1:-1]}`" if is_quoted_number else None
    if got.kind == "truth":
        return "`if CONDITION then A else B` gives a value"
    if got.dimension == units.NUMBER:
        symbol = (unit if unit and unit.text else wanted.usual_unit).text.removeprefix("1")
        if isinstance(value.literal, tree.Number) and value.literal.span.text == span.text:
            gap = "" if symbol.startswith("/") else " "
            return f"add the unit, as in `{value.literal.digits}{gap}{symbol}`"
        return f"a unit is missing: give it to one of the numbers, such as `1 {symbol}`"
    if wanted.dimension == units.NUMBER:
        if got.dimension == units.ENERGY.over(units.TEMPERATURE):
            return "`boltzmann` is missing: the Arrhenius exponent is `ea / (boltzmann * t)`"
        symbol = units.usual_unit(got.dimension).text
        return f"divide it by a reference value, as in `{as_operand(span)} / 1 {symbol}`"
    if got.dimension == wanted.dimension.power(-1):
        fraction = _FRACTION.fullmatch(text)
        if fraction and float(fraction[2]):
            meant = f"{float(fraction[1]) / float(fraction[2]):g} {fraction[3]}"
            return f"a unit belongs to the number before it; write `{meant}`"
        lead = "if that is an MTBF, the rate is" if got.dimension == units.TIME else "did you mean"
        return f"{lead} `1 / {as_operand(span)}`" + ("" if got.dimension == units.TIME else "?")
    return None
