"""Declarations of `fn` and `model`, and the checking of their bodies."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, TypeAlias

from relang import units
from relang.diagnostics import error
from relang.phrasing import did_you_mean
from relang.semantics import operators, tables
from relang.semantics.conversion import convert, known_text
from relang.semantics.curves import column_argument
from relang.semantics.entities import Entity, Function, Parameter, Table, TableColumn
from relang.semantics.graph import Param
from relang.semantics.modules import Module
from relang.semantics.namespace import Namespace
from relang.semantics.program import Faults
from relang.semantics.scope import Scope
from relang.semantics.templates import Line, Template
from relang.semantics.terms import Refusal, Term, Value, checked, const, operation
from relang.semantics.types import NUMBER, RATE, READING, TEXT, TRUTH, Type
from relang.semantics.wording import brief, declared_twice, describe
from relang.syntax import tree
from relang.syntax.quantities import unit_hint

Given: TypeAlias = Literal["value", "unset", "missing"] | TableColumn | None
"""What is known of an argument before anything is computed. None if the call leaves it out."""

_NAMED_TYPES: dict[str, Type | None] = {"number": NUMBER, "text": TEXT, "column": None}
_PROGRAMMERS_TYPES = ("float", "int", "real", "double", "str", "string", "bool")


def define_function(module: Module, declaration: tree.Function | tree.Model) -> Function:
    name = module.qualified(declaration.name.text)
    scope = Scope(module.program, module, name)
    parameters: dict[str, Parameter] = {}
    faults = Faults(module.program)
    for written in declaration.parameters:
        with faults.apart():
            if written.name.text in parameters:
                raise declared_twice(written.name, parameters[written.name.text].span)
            parameters[written.name.text] = _parameter(scope, written)
    faults.stop_if_any()
    required = tuple(p.name for p in parameters.values() if p.default is None and not p.optional)
    function = Function(name, declaration, module, parameters, required)
    if module.library is None:
        check_in_general(function)
    return function


def check_in_general(function: Function) -> Template | None:
    """The body with every argument given. None if that depends on a column's type."""
    parameters = function.parameters.values()
    if any(parameter.type is None for parameter in parameters):
        return None
    general = template_of(function, tuple(["value" for _ in parameters]))
    if any(parameter.default for parameter in parameters):
        template_of(function, tuple([None if p.default else "value" for p in parameters]))
    return general


def _parameter(scope: Scope, written: tree.Parameter) -> Parameter:
    type_, table = _parameter_type(scope, written.type)
    default, unit = written.default, None if table else written.type.unit
    optional = isinstance(default, tree.Name) and default.text == "none"
    if optional and type_ is None:
        raise error("a column cannot be optional", written.span)
    default = None if optional else default
    return Parameter(written.name.text, type_, unit, table, default, optional, written.name.span)


def _parameter_type(scope: Scope, written: tree.TypeName) -> tuple[Type | None, Table | None]:
    module, (head, *path) = scope.module, written.text.split(".")
    if written.text in _NAMED_TYPES:
        return _NAMED_TYPES[written.text], None
    if module.declares(head) and (
        path or head in module.names.faulty or type(module.names.declarations[head]) is tree.Table
    ):
        entity = module.get(head)
        for name in path:
            if isinstance(entity, Module):
                entity = entity.member(scope, tree.Name(written.span, name))
        if isinstance(entity, Table):
            if not entity.keys:
                message = f"the keys of `{entity.name}` are numbers, so it is not a type"
                raise error(message, written.span, "use the unit of its keys, or `number`")
            return TEXT, entity
    if written.unit:
        return READING if written.unit.is_reading else operators.computed(
            written.unit.dimension
        ), None
    known = [n for n, d in module.names.declarations.items() if isinstance(d, tree.Table)]
    close = did_you_mean(written.text, [*_NAMED_TYPES, *known]) or unit_hint(written.text)
    hint = (None if written.text in _PROGRAMMERS_TYPES else close) or (
        "a type is a unit such as `V` or `degC`, `number`, `text`, `column`, or a table's name"
    )
    raise error(f"`{written.text}` is not a type", written.span, hint)


def template_of(
    function: Function, given: tuple[Given, ...], overridden: tuple[str, ...] = ()
) -> Template:
    key = given, overridden
    template = function.templates.get(key)
    if template is None:
        plain = template_of(function, given) if overridden else None
        if function.is_being_checked:
            raise error(f"`{function.name}` calls itself", function.declaration.name.span)
        function.is_being_checked = True
        try:
            overrides = {name: plain.lines[name].value for name in overridden if plain}
            template = function.templates[key] = _Body(function, overrides).check(given)
        finally:
            function.is_being_checked = False
    return template


def accept(scope: Scope, parameter: Parameter, value: Value, expression: tree.Expression) -> Value:
    """An argument or a default, held against its parameter."""
    if value.type is not parameter.type or value.scaled:
        assert parameter.type is not None
        what, was_missing = f"`{parameter.name}`", value.missing
        value = convert(value, parameter.type, what, expression.span, parameter.unit)
        value.missing = was_missing
    if parameter.table:
        tables.expect_key(scope, value, parameter.table, f"`{parameter.name}`")
    return value


class _Body:
    def __init__(self, function: Function, overrides: dict[str, Value]) -> None:
        self.function = function
        program = function.module.program
        self.names: Namespace[tree.Definition] = Namespace(program, self._define)
        self.scope = Scope(program, function.module, function.name, self.names, function=function)
        self.faults = Faults(program)
        self.overrides = overrides
        self.slots: dict[str, Term] = {}
        self.parameters: dict[str, Value] = {}
        self.keys: list[Term] = []
        self.keyed: list[tuple[Param, Table]] = []
        self.lines: dict[str, Line] = {}

    def check(self, given: tuple[Given, ...]) -> Template:
        declaration = self.function.declaration
        for parameter, how in zip(self.function.parameters.values(), given, strict=True):
            self.names.faulty.add(parameter.name)
            self.scope.defining = parameter.name
            with self.faults.apart():
                self.names.entities[parameter.name] = self._bind(parameter, how)
        self.scope.defining = None
        self.slots |= {name: Term("slot") for name in self.overrides}

        definitions = [c for c in declaration.clauses if isinstance(c, tree.Definition)]
        named = [definition for definition in definitions if definition.kind != "rate"]
        for definition in named:
            if clash := self.function.parameters.get(definition.name.text):
                self.faults.note(declared_twice(definition.name, clash.span))
            elif not self.names.declare(definition):
                self.faults.found = True
        for definition in named:
            self.faults.found |= self.names.settle(definition.name.text) is None
        guards = []
        for clause in declaration.clauses:
            if isinstance(clause, tree.Guard):
                with self.faults.apart():
                    guards.append(self._guard(clause))
        with self.faults.apart():
            if isinstance(declaration, tree.Model):
                result = self._rate(definitions)
            else:
                result = self.scope.value(declaration.result)
        self.faults.stop_if_any()

        term = result.term
        for precondition in reversed([*self.keys, *guards]):
            term = Term("after", (precondition, term))
        remarks = [c for c in declaration.clauses if isinstance(c, tree.Remark)]
        return Template(
            self.function.name,
            declaration.name.span,
            self.slots,
            self.parameters,
            {d.name.text: self.lines[d.name.text] for d in definitions},
            result.with_term(term),
            self.keyed,
            tuple(remark.text for remark in remarks if remark.kind == "source"),
            tuple(remark.text for remark in remarks if remark.kind == "note"),
        )

    def _bind(self, parameter: Parameter, how: Given) -> Entity:
        name, default = parameter.name, parameter.default
        if isinstance(how, TableColumn):
            return how
        if parameter.type is None:
            assert default is not None
            return column_argument(self.scope, default, f"`{name}`")
        if how is not None:
            self.slots[name] = Term("slot", span=parameter.span)
            value = Value(self.slots[name], parameter.type, parameter.unit)
            value.unset, value.missing = how == "unset", how == "missing"
        elif default is not None:
            value = accept(self.scope, parameter, self.scope.value(default), default)
            value = replace(value, unit=parameter.unit, called=None)
        else:
            message = f"`{self.function.name}` needs `{name}` here"
            hint = f"add `{name} = ...` to the call"
            refusal = Refusal(message, parameter.span, hint, is_omission=True)
            term = checked(Term("absent"), const(True), refusal)
            value = Value(term, parameter.type, parameter.unit, missing=True)
        if parameter.table and not value.missing:
            self.keys.append(tables.checked_key(value, parameter.table, name, parameter.span))
            if how is None and isinstance(value.term.node, Param):
                self.keyed.append((value.term.node, parameter.table))
            value = value.with_term(self.keys[-1])
            value = Value(known_text(value, parameter.span, parameter.table.keys), TEXT)
        value.table, value.literal = parameter.table or value.table, None
        self.parameters[name] = value
        return value

    def _define(self, definition: tree.Definition) -> Value:
        name, kind = definition.name.text, definition.kind
        if name in self.overrides:
            plain = self.overrides[name]
            value = Value(self.slots[name], plain.type, plain.unit)
            self.lines[name] = Line(definition, value, {}, overridden=True)
            return value
        mentioned: dict[str, Value] = {}
        scope = replace(self.scope, defining=None if kind == "rate" else name, mentioned=mentioned)
        if kind == "let":
            value = scope.value(definition.value)
        elif kind in ("stress", "rate"):
            wanted = NUMBER if kind == "stress" else RATE
            value = scope.typed(definition.value, wanted, f"a model's {kind}")
        else:
            value = scope.quantity(definition.value, f"a {kind}")
        self.lines[name] = Line(definition, value, mentioned, overridden=False)
        return value

    def _guard(self, guard: tree.Guard) -> Term:
        mentioned: dict[str, Value] = {}
        scope, span = replace(self.scope, mentioned=mentioned), guard.condition.span
        condition = scope.typed(guard.condition, TRUTH, f"what follows `{guard.kind}`")
        is_error = guard.kind == "assert"
        refusal = Refusal(
            guard.message or f"`{self.function.name}` expects `{brief(span)}`",
            span,
            labels=tuple(value.label(name) for name, value in mentioned.items()),
            severity="error" if is_error else "warning",
        )
        failing = operation("not", span, condition.term)
        return checked(condition.term, failing, refusal, *[v.term for v in mentioned.values()])

    def _rate(self, definitions: list[tree.Definition]) -> Value:
        model = self.function.declaration.name
        rates = [d for d in definitions if d.kind == "rate"]
        if rates:
            for other in definitions:
                if other.name.text == "rate" and other is not rates[0]:
                    raise declared_twice(other.name, rates[0].name.span)
            return self._define(rates[0])
        bases = [d for d in definitions if d.kind == "base"]
        if len(bases) != 1:
            problem = "several `base` lines" if bases else "no `base`"
            hint = "give it one `base NAME = RATE`, or say how its links combine: `rate = ...`"
            raise error(f"the model `{model.text}` has {problem}", model.span, hint)
        self.faults.stop_if_any()
        product = self.lines[bases[0].name.text].value
        odd = []
        for factor in [d for d in definitions if d.kind == "factor"]:
            value = self.lines[factor.name.text].value
            product = operators.multiply(product, value, False, factor.span)
            odd += [factor] if value.type.dimension != units.NUMBER else []
        if product.type != RATE:
            if not odd:
                base = bases[0].value
                convert(self.lines[bases[0].name.text].value, RATE, "a model's base", base.span)
            message = f"the base times the factors must be a rate, but is {describe(product.type)}"
            found = describe(self.lines[odd[0].name.text].value.type)
            raise error(message, odd[0].value.span, f"`{odd[0].name.text}` is {found}")
        return product
