"""The syntax tree. Nothing changes a node once the parser has returned it.

Parentheses leave no node: they only widen the span of what they hold. `none`, `start`, `end`,
`pi` and the like are ordinary `Name`s. The nodes are not frozen, which would treble their cost.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Literal

from relang.diagnostics import Diagnostic, Source, Span
from relang.units import Unit

MAX_DEPTH = 5000
"""Expressions inside expressions. This is past Python's recursion limit: walk with a stack."""


@dataclass(slots=True, eq=False)
class Node:
    span: Span


# Expressions


@dataclass(slots=True, eq=False)
class Name(Node):
    text: str


@dataclass(slots=True, eq=False)
class Number(Node):
    """`unit.exact(digits)` is the value. A minus sign is part of `digits`, except in `-2 ^ 2`.

    `unit` is `units.ONE` for a bare number. `possible_names` are the units after a `/` or `*`,
    as `h` in `1/h` and `10 V/h`: if one is also a name in scope, the number is ambiguous.
    """

    digits: str
    unit: Unit
    possible_names: tuple[str, ...]


@dataclass(slots=True, eq=False)
class Text(Node):
    value: str


@dataclass(slots=True, eq=False)
class Tolerance(Node):
    """`1050 V ± 1%`"""

    value: Number
    width: Number


@dataclass(slots=True, eq=False)
class Distributed(Node):
    """`70 degC ~ normal(sd = 5 K)`"""

    value: Number
    law: Call


@dataclass(slots=True, eq=False)
class Unary(Node):
    operator: Literal["-", "+", "not"]
    operand: Expression


@dataclass(slots=True, eq=False)
class Chain(Node):
    """Operands joined from the left: by `+` and `-`, by `*` and `/`, by `and`, or by `or`."""

    operands: list[Expression]
    operators: list[str]


@dataclass(slots=True, eq=False)
class Power(Node):
    base: Expression
    exponent: Expression


@dataclass(slots=True, eq=False)
class Comparison(Node):
    """The operator is one of `< <= > >= == !=`."""

    left: Expression
    operator: str
    right: Expression


@dataclass(slots=True, eq=False)
class If(Node):
    condition: Expression
    then: Expression
    otherwise: Expression


@dataclass(slots=True, eq=False)
class Member(Node):
    owner: Expression
    name: Name


@dataclass(slots=True, eq=False)
class Index(Node):
    owner: Expression
    key: Expression


@dataclass(slots=True, eq=False)
class Argument(Node):
    """`value`, `name = value`, or `share: value`. The parser accepts them in any order."""

    value: Expression
    name: Name | None = None
    share: Expression | None = None


@dataclass(slots=True, eq=False)
class Call(Node):
    function: Expression
    arguments: list[Argument]


@dataclass(slots=True, eq=False)
class With(Node):
    """`target with (pi_T = 5.7)`"""

    target: Expression
    overrides: list[Setting]


@dataclass(slots=True, eq=False)
class List(Node):
    items: list[Expression]


@dataclass(slots=True, eq=False)
class Route(Node):
    """`a, b -> c <-> d`: each arrow, `->` or `<->`, links all of one stage to all of the next."""

    stages: list[list[Expression]]
    arrows: list[str]


@dataclass(slots=True, eq=False)
class Network(Node):
    routes: list[Route]


Expression = (
    Name
    | Number
    | Text
    | Tolerance
    | Distributed
    | Unary
    | Chain
    | Power
    | Comparison
    | If
    | Member
    | Index
    | Call
    | With
    | List
    | Network
)


# Parts of declarations


@dataclass(slots=True, eq=False)
class UnitName(Node):
    """The unit after `in`."""

    unit: Unit


@dataclass(slots=True, eq=False)
class TypeName(Node):
    """`V`, `K/W`, `number`, `grades` or `parts.grades`. `unit` is set if the text spells one."""

    text: str
    unit: Unit | None


@dataclass(slots=True, eq=False)
class Parameter(Node):
    name: Name
    type: TypeName
    default: Expression | None
    doc: str = ""


@dataclass(slots=True, eq=False)
class Setting(Node):
    """`name = value`. Only a profile's can have `in UNIT`, and only a mission's a dotted name."""

    name: Name
    value: Expression
    unit: UnitName | None = None
    doc: str = ""


@dataclass(slots=True, eq=False)
class Definition(Node):
    """`KIND name = value` in a body. In `rate = ...` and `repair = ...` the name is the keyword."""

    kind: Literal["let", "base", "factor", "stress", "rate", "mode", "repair"]
    name: Name
    value: Expression
    doc: str = ""


@dataclass(slots=True, eq=False)
class Guard(Node):
    """`assert condition else "message"`; the message may be left out."""

    kind: Literal["assert", "valid"]
    condition: Expression
    message: str | None
    doc: str = ""


@dataclass(slots=True, eq=False)
class Remark(Node):
    kind: Literal["source", "note"]
    text: str
    doc: str = ""


Clause = Definition | Guard | Remark


@dataclass(slots=True, eq=False)
class Row(Node):
    cells: list[Expression]


@dataclass(slots=True, eq=False)
class Needs(Node):
    system: Name
    structure: Expression
    doc: str = ""


@dataclass(slots=True, eq=False)
class Phase(Node):
    """`length` is a share or a duration."""

    name: Name
    length: Expression
    settings: list[Setting]
    needs: list[Needs]
    doc: str = ""


@dataclass(slots=True, eq=False)
class Section(Node):
    """`region die { ... }` or `edges { ... }` in a plate."""

    kind: Name
    name: Name | None
    settings: list[Setting]
    doc: str = ""


# Declarations


@dataclass(slots=True, eq=False)
class Use(Node):
    """`target` is a library module or a path. Without `as`, `name` is the module's name."""

    name: Name
    target: Name | Text
    doc: str = ""


@dataclass(slots=True, eq=False)
class Param(Node):
    name: Name
    value: Expression
    doc: str = ""


@dataclass(slots=True, eq=False)
class Let(Node):
    name: Name
    value: Expression
    doc: str = ""


@dataclass(slots=True, eq=False)
class Function(Node):
    """Its clauses are `let`s, guards and remarks."""

    name: Name
    parameters: list[Parameter]
    clauses: list[Clause]
    result: Expression
    doc: str = ""


@dataclass(slots=True, eq=False)
class Model(Node):
    """Its clauses are of any kind but `mode` and `repair`."""

    name: Name
    parameters: list[Parameter]
    clauses: list[Clause]
    doc: str = ""


@dataclass(slots=True, eq=False)
class Table(Node):
    """Every row has one cell per column."""

    name: Name
    columns: list[Name]
    rows: list[Row]
    doc: str = ""


@dataclass(slots=True, eq=False)
class Device(Node):
    """Either `value`, or a braced body of `mode`, `let` and `repair` clauses."""

    name: Name
    shared: bool
    value: Expression | None
    clauses: list[Definition]
    doc: str = ""


@dataclass(slots=True, eq=False)
class Block(Node):
    kind: Literal["block", "system", "group"]
    name: Name
    shared: bool
    value: Expression
    doc: str = ""


@dataclass(slots=True, eq=False)
class Mission(Node):
    name: Name
    life: Expression | None
    settings: list[Setting]
    phases: list[Phase]
    doc: str = ""


@dataclass(slots=True, eq=False)
class Profile(Node):
    """From a file, with settings only; or inline, where every row has one cell per column."""

    name: Name
    path: Text | None
    settings: list[Setting]
    columns: list[Name]
    rows: list[Row]
    doc: str = ""


@dataclass(slots=True, eq=False)
class Plate(Node):
    name: Name
    settings: list[Setting]
    sections: list[Section]
    doc: str = ""


@dataclass(slots=True, eq=False)
class Output(Node):
    name: Name
    value: Expression
    unit: UnitName | None
    doc: str = ""


@dataclass(slots=True, eq=False)
class Require(Node):
    condition: Expression
    doc: str = ""


NamedDeclaration = (
    Use
    | Param
    | Let
    | Function
    | Model
    | Table
    | Device
    | Block
    | Mission
    | Profile
    | Plate
    | Output
)
Declaration = NamedDeclaration | Require


@dataclass(slots=True, eq=False)
class File:
    """`broken` names the declarations that were lost to the syntax errors in `diagnostics`."""

    source: Source
    doc: str
    declarations: list[Declaration]
    diagnostics: list[Diagnostic]
    broken: set[str]


def children(node: Node) -> Iterator[Node]:
    for field in fields(node):
        value = getattr(node, field.name)
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, list):
                yield from item
            elif isinstance(item, Node):
                yield item


def walk(root: Node) -> Iterator[tuple[Node, int]]:
    """Every node with its depth below `root`, parents first."""
    pending = [(root, 0)]
    while pending:
        node, depth = pending.pop()
        yield node, depth
        pending += reversed([(child, depth + 1) for child in children(node)])
