"""A `fn` or `model` checked once for all the calls that give it the same arguments."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from relang.diagnostics import Span, error
from relang.semantics.entities import Table
from relang.semantics.formula import Formula, Link, Origin
from relang.semantics.graph import Apply, Constant, Input, Node, Output, Param
from relang.semantics.sealing import Sealer
from relang.semantics.terms import Term, Value, operands_first
from relang.syntax import tree

MAX_TERMS = 50_000
"""Operations in one function, with those of the functions that it calls."""


class Line(NamedTuple):
    """A named line of a body."""

    definition: tree.Definition
    value: Value
    mentioned: dict[str, Value]
    overridden: bool


class Sealed(NamedTuple):
    formula: Formula
    origin: Origin
    nodes: tuple[Node, ...]
    """The arguments after the call's own: the declarations that the body reads."""
    outputs: dict[str, int]
    """The position of each link that is checked in full whenever the formula runs."""


@dataclass(eq=False)
class Template:
    name: str
    span: Span
    slots: dict[str, Term]
    """The arguments given, then the links overridden."""
    parameters: dict[str, Value]
    lines: dict[str, Line]
    result: Value
    keyed: list[tuple[Param, Table]]
    """The params that stand in as defaults, with the tables of which they must be keys."""
    sources: tuple[str, ...]
    notes: tuple[str, ...]
    _inlined: dict[tuple[Term, ...], Term] = field(default_factory=dict)

    def __post_init__(self) -> None:
        terms = operands_first([self.result.term], into_specials=True)
        if len(terms) > MAX_TERMS:
            raise error(
                f"`{self.name}` grows to more than {MAX_TERMS:,} operations",
                self.span,
                "each call of a function counts in full; call the inner functions less often",
            )
        self._following = _following_slots(terms)

    @cached_property
    def is_formula(self) -> bool:
        """False if it hands an argument to a function such as `mean`, and so must be inlined."""
        terms = operands_first(self._roots(), into_specials=True)
        return all(term.op != "special" for term in _following_slots(terms))

    def inline(self, arguments: tuple[Term, ...]) -> Term:
        if arguments not in self._inlined:
            copy = dict(zip(self.slots.values(), arguments, strict=True))
            for term in self._following:
                args = tuple([copy.get(arg, arg) for arg in term.args])
                copy[term] = Term(term.op, args, term.data, term.span)
            self._inlined[arguments] = copy.get(self.result.term, self.result.term)
        return self._inlined[arguments]

    def apply(self, arguments: list[Node], span: Span, owner: str) -> Apply:
        formula, origin, nodes, _ = self.sealed
        return Apply(formula, (*arguments, *nodes), origin, span, owner)

    def read(self, name: str, apply: Apply, span: Span, of_device: bool) -> Node:
        """A link or a parameter of one call.

        A device's call is checked anyway, so its link is cut loose from the arguments that it does
        not need: `d.pi_Q` stays one number while the temperature varies.
        """
        given = dict(zip(self.slots.values(), apply.args, strict=False))
        if name in self.slots and name not in self.sealed.outputs:
            return given[self.slots[name]]
        term = (self.parameters.get(name) or self.lines[name].value).term
        slots = [each for each in operands_first([term]) if each in given]
        sealer = Sealer([term], slots, span, self.name)
        arguments = (*map(given.__getitem__, slots), *sealer.nodes)
        needs_all = all(n in arguments or isinstance(n, Input | Constant) for n in apply.args)
        if name in self.sealed.outputs and (needs_all or not of_device):
            return Output(apply, self.sealed.outputs[name])
        sealer.add_checks([term])
        origin = Origin(tuple(sealer.spans), tuple(sealer.checks))
        return Apply(sealer.formula([term]), arguments, origin, apply.span, apply.owner)

    def _roots(self) -> list[Term]:
        values = [self.result, *self.parameters.values()]
        for line in self.lines.values():
            values += [line.value, *line.mentioned.values()]
        return [value.term for value in values]

    @cached_property
    def sealed(self) -> Sealed:
        sealer = Sealer(self._roots(), list(self.slots.values()), self.span, self.name)
        absent = _lacking_an_argument(operands_first(self._roots()))
        lines = {name: line for name, line in self.lines.items() if line.value.term not in absent}
        stresses = [line.value.term for line in lines.values() if line.definition.kind == "stress"]
        sealer.add_checks([self.result.term, *stresses])
        parameters = tuple(
            sealer.shown(value.label(name), value.term)
            for name, value in self.parameters.items()
            if value.term not in absent
        )
        links = tuple(_link(line, sealer, absent) for line in lines.values())
        formula = sealer.formula([self.result.term, *[line.value.term for line in lines.values()]])
        spans, checks = tuple(sealer.spans), tuple(sealer.checks)
        origin = Origin(spans, checks, self.name, parameters, links, self.sources, self.notes)
        outputs = {
            name: position
            for position, (name, line) in enumerate(lines.items(), 1)
            if sealer.is_covered(line.value.term)
        }
        return Sealed(formula, origin, tuple(sealer.nodes), outputs)


def _following_slots(terms: list[Term]) -> list[Term]:
    """The operations that depend on a slot, operands first."""
    reached = {term for term in terms if term.op == "slot"}
    following = []
    for term in terms:
        if not reached.isdisjoint(term.args):
            reached.add(term)
            following.append(term)
    return following


def _lacking_an_argument(terms: list[Term]) -> set[Term]:
    """The terms that cannot be computed, because an optional argument was left out."""
    lacking: set[Term] = set()
    for term in terms:
        args = term.args
        if term.op == "check":
            lacks = args[0] in lacking or args[0].op == "absent"
        elif term.op == "if":
            lacks = args[0] in lacking or (args[1] in lacking and args[2] in lacking)
        elif term.op == "after":
            lacks = args[1] in lacking
        else:
            lacks = not lacking.isdisjoint(args[:1] if term.op in ("and", "or") else args)
        if lacks:
            lacking.add(term)
    return lacking


def _link(line: Line, sealer: Sealer, absent: set[Term]) -> Link:
    definition, value = line.definition, line.value
    role = definition.kind
    assert role != "mode" and role != "repair"
    shown = tuple(
        sealer.shown(mentioned.label(name), mentioned.term)
        for name, mentioned in line.mentioned.items()
        if mentioned.term not in absent
    )
    label = value.label(definition.name.text)
    span = definition.value.span
    return Link(
        label.name, role, label.type, label.unit, span, shown, line.overridden, definition.doc
    )
