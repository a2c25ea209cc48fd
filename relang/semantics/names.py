"""What a name means where it stands."""

from __future__ import annotations

import math

from relang import units
from relang.diagnostics import RelangError, error
from relang.phrasing import did_you_mean
from relang.semantics.entities import Entity
from relang.semantics.graph import Constant, Input, Param
from relang.semantics.library import module_names
from relang.semantics.program import Program
from relang.semantics.scope import Scope
from relang.semantics.terms import Term, Value, leaf
from relang.semantics.types import NUMBER, READING, TEXT, UNSET_TEXT, Type, text_code
from relang.syntax import tree

STANDARD_PARAMS = {
    "altitude": (0.0, Type("quantity", units.LENGTH), "m"),
    "ambient": (298.15, READING, "degC"),
    "environment": (UNSET_TEXT, TEXT, ""),
}
_CONSTANTS = {
    "pi": (math.pi, NUMBER),
    "boltzmann": (1.380649e-23, Type("quantity", units.ENERGY.over(units.TEMPERATURE))),
}
_FROM_ELSEWHERE = {
    "log": "write `ln` or `log10`",
    "pow": "write a power as `x ^ y`",
    "exponential": "a constant rate stands on its own, as in `device fan = 2000 FIT`",
    "mtbf": "write `mttf`",
    "true": "a condition is a comparison, such as `x > 0`",
    "false": "a condition is a comparison, such as `x > 0`",
}


def add_standard_params(program: Program) -> None:
    for name, (default, type_, unit_text) in STANDARD_PARAMS.items():
        if isinstance(program.main.names.declarations.get(name), tree.Param):
            continue
        unit = units.parse_unit(unit_text)
        program.inputs.append(Input(len(program.inputs), name, default, type_, unit, None))
        param = program.params[name] = Param(name, program.inputs[-1], type_, None)
        program.standard_params[name] = Value(leaf(param), type_, unit, unset=type_ == TEXT)


def look_up(scope: Scope, name: tree.Name) -> Entity:
    return as_read(scope, find(scope, name), name.text)


def as_read(scope: Scope, entity: Entity, spelling: str) -> Entity:
    """A named thing as an expression in this scope sees it."""
    if type(entity) is not Value:
        return entity
    node = entity.term.node
    if scope.outside and entity is scope.outside[0]:
        return scope.outside[1]
    if scope.function and type(node) is Constant:
        entity = entity.with_term(Term("const", (), node.value, entity.term.span))
    if scope.mentioned is not None and not entity.missing:
        scope.mentioned[spelling] = entity
    return entity


def find(scope: Scope, name: tree.Name) -> Entity:
    text, module, program = name.text, scope.module, scope.program
    is_local = scope.locals is not None and text in scope.locals
    if is_local and scope.locals is not None and text != scope.defining:
        return scope.locals.get(text)
    if module.declares(text):
        return module.get(text)
    if text in STANDARD_PARAMS:
        return program.standard_params.get(text) or program.main.get(text)
    if text in _CONSTANTS:
        number, type_ = _CONSTANTS[text]
        return Value(Term("const", (), number, name.span), type_)
    if text in module.outputs and module is program.main:
        return module.outputs.get(text)
    if is_local and scope.locals is not None:
        return scope.locals.get(text)
    if text in program.builtins:
        return program.builtins[text]
    raise _unknown(scope, name)


def callee(scope: Scope, function: tree.Expression) -> Entity:
    """Only a function hides a built-in one, so `let rate = rate(x)` is fine."""
    if type(function) is tree.Name and function.text in scope.program.builtins:
        name, names = function.text, scope.module.names
        if not scope.module.declares(name) or not (
            name in names.faulty or isinstance(names.declarations[name], tree.Function | tree.Model)
        ):
            return scope.program.builtins[name]
        return scope.module.get(name)
    return scope.entity(function)


def _unknown(scope: Scope, name: tree.Name) -> RelangError:
    text, span = name.text, name.span
    known = [*scope.module.all_names(), *scope.module.outputs.declarations]
    if scope.locals is not None:
        known += [*scope.locals.declarations, *scope.locals.entities]
    following = span.source.text[span.end : span.end + 1]
    known += scope.program.builtins if following == "(" else [*STANDARD_PARAMS, *_CONSTANTS]
    modules = scope.program.modules.values()
    holder = next((m for m in modules if m is not scope.module and m.declares(text)), None)
    hint: str | None
    if text in module_names():
        hint = f"add `use {text}` to the file"
    elif holder is scope.program.main:
        hint = "a file does not see the names of the file that uses it; pass it as an argument"
    elif holder and holder.prefixes:
        hint = f"did you mean `{holder.qualified(text)}`?"
    elif text == "none":
        hint = "`none` stands only in a table's cell, or as a parameter's default"
    elif text in _FROM_ELSEWHERE:
        hint = _FROM_ELSEWHERE[text]
    elif units.named_unit(text) and span.source.text[: span.start].rstrip().endswith(("*", "/")):
        hint = f"a unit follows its number with no spaces inside; on its own, write `1 {text}`"
    else:
        hint = did_you_mean(text, set(known) - {text})
        may_be_text = text_code(text) in scope.program.texts or (scope.address or "").endswith(
            "environment"
        )
        if may_be_text and hint is None:
            hint = f'if it is text, put it in quotes: `"{text}"`'
    return error(f"`{text}` is not declared", span, hint)
