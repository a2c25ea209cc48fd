"""Devices and block diagrams. Identity matters: one object is one physical thing."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from relang.diagnostics import Span
from relang.semantics.graph import Apply, Node
from relang.semantics.types import Type


class AddedLink(NamedTuple):
    """An operand of a device's product other than its model: `f(x)` in `model(...) * f(x)`."""

    node: Node
    type: Type
    span: Span
    divides: bool = False


@dataclass(eq=False, slots=True)
class Mode:
    name: str | None
    """None for the single mode of `device x = EXPR`."""
    law: Literal["rate", "weibull", "lognormal", "probability"]
    value: Node
    """The rate, the scale, the median or the probability."""
    shape: Node | None
    """The Weibull shape or the lognormal sigma."""
    span: Span
    call: Apply | None = None
    """The call of a model, or of a function that gives a rate, at the head of the chain."""
    added: tuple[AddedLink, ...] = ()


@dataclass(eq=False, slots=True)
class Device:
    name: str
    modes: tuple[Mode, ...]
    span: Span
    shared: bool = False
    repair: Node | None = None
    doc: str = ""


@dataclass(eq=False, slots=True)
class Copies:
    """`count * of`: new, independent copies. Named by `group`, they are the same wherever used."""

    count: Node
    of: Device | Block | Copies
    span: Span
    name: str | None = None


@dataclass(eq=False, slots=True)
class Pick:
    """`group[index]`, counted from 1."""

    group: Copies
    index: Node
    span: Span
    cause: CommonCause | None = None
    """For a group declared as `common_cause(...)`."""


@dataclass(eq=False, slots=True)
class CommonCause:
    """Copies of a device that one event can fail together. Spreads as `copies` does."""

    copies: Copies
    beta: Node
    span: Span


class Member(NamedTuple):
    part: Device | Block | Pick | Copies | CommonCause
    span: Span


START, END = -1, -2
"""The terminals in `Block.links`."""


@dataclass(eq=False, slots=True)
class Block:
    """`block b = a`, a single part, is a series of one."""

    name: str | None
    op: Literal["series", "parallel", "kofn", "standby", "network"]
    members: tuple[Member, ...]
    span: Span
    shared: bool = False
    k: Node | None = None
    switch: Node | None = None
    dormant: Node | None = None
    links: tuple[tuple[int, int], ...] = ()
    """A network's one-way links, between positions in `members`, START and END."""
    doc: str = ""


Part: TypeAlias = Device | Block | Pick
"""What has a reliability."""
