"""The values of a model, as a graph. Nodes compare by identity and never change once checked."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

from relang.diagnostics import Span
from relang.semantics.formula import Formula, Origin
from relang.semantics.types import Type
from relang.units import Unit


class Tolerance(NamedTuple):
    """In SI. The literal is the normal's mean, the lognormal's median and the triangle's mode."""

    law: Literal["uniform", "triangular", "normal", "lognormal"]
    parameters: tuple[float, ...]
    """(low, high), (low, high), (sd,) or (error factor,)."""
    relative: bool = False
    """Written as a share of the literal, as in `± 2%`."""


@dataclass(eq=False, slots=True)
class Input:
    """A literal that can be changed from outside; `index` is its place in `CheckedModel.inputs`."""

    index: int
    address: str
    value: float
    """In SI, or a text's code."""
    type: Type
    unit: Unit
    span: Span | None
    """None for a built-in param that the file leaves at its default."""
    tolerance: Tolerance | None = None
    keys: tuple[str, ...] = ()
    """For text: the alternatives that every table it is given to accepts, if known."""
    mission: str | None = None
    """The mission that holds it. `address` is then the shortest form, without the mission's name
    in front of a phase's, so two missions can each have a `brake.v_dc`."""


@dataclass(eq=False, slots=True)
class Constant:
    value: float


@dataclass(eq=False, slots=True)
class Param:
    """Has the value that the phase or else the mission sets, or else its `Default`."""

    name: str
    default: Node
    type: Type
    span: Span | None
    pin: Input | None = None
    """Where `default` is no single literal: an input at the param's address, with the value NaN,
    that replaces `default` once it is set."""
    doc: str = ""


@dataclass(eq=False, slots=True)
class Default:
    """A param's value outside every mission."""

    param: Param


@dataclass(eq=False, slots=True)
class Apply:
    """The first output of a formula."""

    formula: Formula
    args: tuple[Node, ...]
    origin: Origin
    span: Span
    """The user's expression or call, at which failed checks are reported."""
    owner: str = ""
    """The declaration that holds it, such as `igbt.cosmic`."""


@dataclass(eq=False, slots=True)
class Output:
    """A later output of a formula: `Origin.links[position - 1]`."""

    apply: Apply
    position: int


@dataclass(eq=False, slots=True)
class Special:
    """A value that only the engine can give.

    | op | args | data | value |
    |---|---|---|---|
    | progress | | | 0 to 1 over the phase: `ramp` is a formula of it |
    | column | | (Profile, name) | a profile's column |
    | choice | shares | | 0, 1, ... for those shares of the time: `mix` is a formula of it |
    | normal, uniform | | | standard normal cut at ±8; uniform on 0 to 1: for `spread` |
    | mean, peak | signal | | |
    | reliability, unreliability, hazard | time, or none for the life | Part | |
    | rate, mttf, availability, unavailability | | Part | |
    | b_life | share | Part | |
    | birnbaum | time, or none for the life | (Part, Part) | |
    """

    op: str
    args: tuple[Node, ...]
    span: Span
    data: Any = None


Node: TypeAlias = Input | Constant | Param | Default | Apply | Output | Special
