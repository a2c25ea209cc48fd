"""The declaration of a plate, and its temperatures.

Each temperature is a `Special` with the op `plate`, a `Probe` as its data, and every value of the
declaration as its args.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from relang.diagnostics import Span, error
from relang.phrasing import listed
from relang.semantics.entities import Composite, Entity
from relang.semantics.graph import Constant, Node, Special
from relang.semantics.modules import Module
from relang.semantics.program import Faults
from relang.semantics.scope import Scope
from relang.semantics.terms import Value, leaf
from relang.semantics.types import NUMBER, READING, Type
from relang.semantics.wearout import type_in
from relang.semantics.wearout_laws import Law, check_law, named_function
from relang.semantics.wording import choices, declared_twice
from relang.syntax import tree

READINGS = ("hottest", "mean")
MOST_SECTIONS = 200
_USUAL_CELLS = 40
_MOST_CELLS_A_SIDE = 10_000

_SIZE = dict.fromkeys(("width", "length"), type_in("m"))
_PLACE = {**dict.fromkeys(("x", "y"), type_in("m")), **_SIZE}
_MATERIAL = {
    "conductivity": type_in("W/m/K"),
    "density": type_in("kg/m^3"),
    "specific_heat": type_in("J/kg/K"),
}
_BODY = {**_SIZE, "thickness": type_in("m"), **_MATERIAL}
_COOLING = {"convection": type_in("W/m^2/K"), "emissivity": NUMBER, "ambient": READING}
_SETTINGS: dict[str, tuple[dict[str, Type], dict[str, Type]]] = {
    "plate": (_BODY, {"initial": READING, "cells": NUMBER}),
    "region": (_PLACE, _MATERIAL),
    "source": ({**_PLACE, "power": type_in("W")}, {}),
    "face": ({}, _COOLING),
    "edges": ({}, _COOLING),
}
"""For each kind of section, the settings that it needs and those that it may have."""


@dataclass(eq=False)
class Section:
    name: str
    span: Span
    values: dict[str, Node] = field(default_factory=dict)
    spans: dict[str, Span] = field(default_factory=dict)
    law: Law | None = None
    """Convection as a function of `t_surface` and `t_ambient`."""
    law_arguments: tuple[Node, ...] = ()


@dataclass(frozen=True, eq=False)
class PlateDesign:
    body: Section
    cells: tuple[int, int]
    regions: tuple[Section, ...]
    sources: tuple[Section, ...]
    face: Section
    edges: Section

    @property
    def places(self) -> tuple[Section, ...]:
        return self.body, *self.regions, *self.sources

    def nodes(self) -> Iterator[Node]:
        for section in (*self.places, self.face, self.edges):
            yield from (*section.values.values(), *section.law_arguments)


class Probe(NamedTuple):
    design: PlateDesign
    reading: int
    """A position in READINGS."""
    place: int
    """A position in `PlateDesign.places`."""


class _Temperatures(Composite):
    def __init__(self, description: str, members: Mapping[str, Entity]) -> None:
        self._description, self._members = description, members

    @property
    def description(self) -> str:
        return self._description

    def member(self, scope: Scope, name: tree.Name) -> Entity:
        if name.text not in self._members:
            hint = choices(name.text, self._members, "names that it has")
            raise error(f"{self.description} has no `{name.text}`", name.span, hint)
        return self._members[name.text]


def define_plate(module: Module, declaration: tree.Plate) -> Composite:
    design = _design(module, declaration)
    nodes = tuple(design.nodes())

    def temperatures(place: int) -> dict[str, Entity]:
        span = design.places[place].span
        return {
            name: Value(leaf(Special("plate", nodes, span, Probe(design, n, place))), READING)
            for n, name in enumerate(READINGS)
        }

    members = temperatures(0)
    for place, section in enumerate(design.places[1:], 1):
        members[section.name.rpartition(".")[2]] = _Temperatures(
            "a part of a plate", temperatures(place)
        )
    return _Temperatures("a plate", members)


def _design(module: Module, declaration: tree.Plate) -> PlateDesign:
    if len(declaration.sections) > MOST_SECTIONS:
        raise error(f"a plate may have up to {MOST_SECTIONS} sections", declaration.name.span)
    name = module.qualified(declaration.name.text)
    body = Section(name, declaration.name.span)
    sections: dict[str, list[Section]] = {kind: [] for kind in _SETTINGS if kind != "plate"}
    labels: dict[str, tree.Name] = {}
    faults = Faults(module.program)
    with faults.apart():
        _fill(module, body, "plate", declaration.settings)
    for written in declaration.sections:
        with faults.apart():
            label = _label(written, list(sections))
            if labels.setdefault(label.text, label) is not label:
                raise declared_twice(label, labels[label.text].span)
            section = Section(f"{name}.{label.text}", label.span)
            _fill(module, section, written.kind.text, written.settings)
            sections[written.kind.text].append(section)
    faults.stop_if_any()

    face, edges = ((sections[k] or [Section(name, body.span)])[0] for k in ("face", "edges"))
    outside = Scope(module.program, module, name).value(tree.Name(body.span, "ambient")).term.node
    assert outside is not None
    for side in face, edges:
        usual = {"convection": Constant(0.0), "emissivity": Constant(0.0), "ambient": outside}
        side.values = usual | side.values
    cells = _cells(next((s.value for s in declaration.settings if s.name.text == "cells"), None))
    return PlateDesign(
        body, cells, tuple(sections["region"]), tuple(sections["source"]), face, edges
    )


def _label(section: tree.Section, kinds: list[str]) -> tree.Name:
    kind, name = section.kind, section.name
    if kind.text not in kinds:
        hint = choices(kind.text, kinds, "sections")
        raise error(f"a plate has no section `{kind.text}`", kind.span, hint)
    if kind.text in ("face", "edges"):
        if name:
            raise error(f"`{kind.text}` takes no name", name.span)
        return kind
    if name is None:
        raise error(f"a {kind.text} needs a name", kind.span, f"write `{kind.text} chip {{ ... }}`")
    if name.text in (*READINGS, "face", "edges"):
        raise error(f"`{name.text}` already means something in a plate", name.span)
    return name


def _fill(module: Module, section: Section, kind: str, settings: list[tree.Setting]) -> None:
    scope = Scope(module.program, module, section.name)
    required, optional = _SETTINGS[kind]
    types = required | optional
    for setting in settings:
        name, expression = setting.name.text, setting.value
        if name not in types:
            hint = choices(name, types, "settings")
            raise error(f"`{name}` is not a setting of `{kind}`", setting.name.span, hint)
        if name in section.spans:
            raise declared_twice(setting.name, section.spans[name], "set")
        span = section.spans[name] = expression.span
        if name == "convection" and _is_law(scope, expression):
            offered = {"t_surface": READING, "t_ambient": READING}
            role = "the heat transfer coefficient"
            section.law, terms = check_law(scope, expression, offered, types[name], role)
            section.law_arguments = tuple(scope.node(Value(t, NUMBER), span) for t in terms)
        elif name != "cells":
            section.values[name] = scope.node(scope.input(expression, name, types[name]), span)
    if absent := [name for name in required if name not in section.values]:
        raise error(f"the {kind} `{section.name}` needs {listed(absent)}", section.span)


def _is_law(scope: Scope, expression: tree.Expression) -> bool:
    function = named_function(scope, expression)
    if function is None:
        return False
    takes_temperature = not function.parameters.keys().isdisjoint(("t_surface", "t_ambient"))
    return takes_temperature or not isinstance(expression, tree.Call)


def _cells(expression: tree.Expression | None) -> tuple[int, int]:
    if expression is None:
        return _USUAL_CELLS, _USUAL_CELLS
    items = expression.items if isinstance(expression, tree.List) else [expression] * 2
    counts = [float(n.digits) for n in items if isinstance(n, tree.Number) and not n.unit.text]
    if (
        len(counts) != 2
        or len(items) != 2
        or not all(2 <= count <= _MOST_CELLS_A_SIDE and count.is_integer() for count in counts)
    ):
        message = f"`cells` takes whole numbers from 2 to {_MOST_CELLS_A_SIDE:,}, written out"
        raise error(message, expression.span, "write `cells = 60`, or `cells = [80, 40]`")
    return int(counts[0]), int(counts[1])
