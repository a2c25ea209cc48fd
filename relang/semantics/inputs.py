"""Finding an input by its address, and reading a new value for it."""

from __future__ import annotations

import math

from relang import units
from relang.diagnostics import RelangError, Source, Span, error
from relang.phrasing import did_you_mean, listed
from relang.semantics.conversion import convert
from relang.semantics.graph import Input
from relang.semantics.literals import measure
from relang.semantics.model import CheckedModel
from relang.semantics.temperatures import LEAST_READING
from relang.semantics.terms import Value, const
from relang.semantics.types import EITHER, text_code
from relang.semantics.wording import as_difference, choices, describe
from relang.syntax import tree
from relang.syntax.parser import parse_expression


def find_input(model: CheckedModel, address: str, mission: str | None = None) -> Input:
    """`mission` settles a phase's name that several missions have."""
    found = model.addresses.get(address.strip(), ())
    if len(found) > 1 and mission:
        found = tuple(each for each in found if each.mission in (None, mission)) or found
    if len(found) == 1:
        return found[0]
    if found:
        spellings = [f"{i.mission}.{i.address}" if i.mission else i.address for i in found]
        raise error(f"`{address}` is ambiguous", hint=f"write {listed(spellings, last='or')}")
    raise _no_such_input(model, address.strip())


def _no_such_input(model: CheckedModel, address: str) -> RelangError:
    is_let = address in model.values or address in model.inner_values
    if is_let and f"{address}.1" not in model.addresses:
        hint = f"set the params that it is derived from, or declare it as `param {address}`"
        return error(f"`{address}` is a `let`, not an input", hint=hint)
    usual = dict.fromkeys(each.address for each in model.inputs)
    owner = address.rpartition(".")[0] + "."
    if below := [known for known in usual if known.startswith(address + ".")]:
        hint = f"the inputs within it are {listed(below)}"
    elif ending := [known for known in usual if known.endswith("." + address)]:
        hint = f"did you mean {listed(ending, last='or')}?"
    elif beside := [known for known in usual if known.startswith(owner)]:
        hint = f"only a literal that the file gives is an input; here those are {listed(beside)}"
    else:
        hint = did_you_mean(address, model.addresses) or f"the inputs are {listed(usual)}"
    return error(f"there is no input `{address}`", hint=hint)


def parse_value(input: Input, value: str | float) -> float:
    """In SI, or a text's code. A number serves only for an input that has no dimension."""
    if input.type.kind == "text":
        return _key(input, str(value).strip())
    if not isinstance(value, str) and not math.isfinite(value):
        raise error(f"`{input.address}` must be finite, but is set to {value}")
    text = value.strip() if isinstance(value, str) else repr(float(value))
    try:
        return _quantity(input, text)
    except RelangError as problem:
        first = problem.diagnostics[0]
        raise error(f"cannot set `{input.address}`: {first.message}", hint=first.hint) from None


def _quantity(input: Input, text: str) -> float:
    source = Source(input.address, text)
    number = parse_expression(source) if text else None
    if not isinstance(number, tree.Number):
        example = f"2 {input.unit.text}".strip()
        wanted = f"{describe(input.type)} written as one number, such as `{example}`"
        raise error(f"`{text}` is not {wanted}")
    magnitude, type_ = measure(number)
    value = Value(const(magnitude), type_, number.unit, number)
    convert(value, input.type, "it", Span(source, 0, len(text)), input.unit)
    if input.type == EITHER and number.unit.is_reading and abs(input.value) < LEAST_READING:
        message = f"it looks like a temperature difference, but `{text}` is a temperature"
        raise error(message, hint=f"{as_difference(value)}; for a temperature, give it in K")
    is_percentage = input.unit.text == "%" and input.type.dimension == units.NUMBER
    if is_percentage and not number.unit.text and magnitude > 1:
        hint = f"for {text} per cent, write `{text}%`; for {text} times, `{100 * magnitude:g}%`"
        raise error(f"it is a percentage, and `{text}` is ambiguous", hint=hint)
    return magnitude


def _key(input: Input, text: str) -> float:
    if len(text) >= 2 and text[0] == text[-1] and text[0] in "\"'":
        text = text[1:-1]
    code = text_code(text)
    if input.keys and code not in map(text_code, input.keys):
        hint = choices(text, input.keys, "choices", '"')
        raise error(f'"{text}" is not a choice for `{input.address}`', hint=hint)
    return code
