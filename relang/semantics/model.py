"""The checked model: all that later stages know of a file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from relang.diagnostics import Diagnostic, Source, Span
from relang.semantics.graph import Input, Node, Param
from relang.semantics.parts import Block, Copies, Device
from relang.semantics.types import Type
from relang.units import Unit

if TYPE_CHECKING:
    from relang.arrays import Array


class Column(NamedTuple):
    times: Array
    """Seconds from the profile's first row, never falling. A repeated time is a jump."""
    values: Array
    """In SI."""
    type: Type
    unit: Unit


@dataclass(frozen=True, eq=False)
class Profile:
    name: str
    columns: Mapping[str, Column]
    duration: float
    hold: bool
    span: Span


class Setting(NamedTuple):
    """In `node`, the param's own name is already its value outside: the mission's setting, or
    its `Default`."""

    node: Node
    span: Span


@dataclass(frozen=True, eq=False)
class Phase:
    name: str
    length: Node
    """A share or a duration, as `Mission.timing` says."""
    settings: Mapping[Param, Setting]
    needs: Mapping[Block, Block]
    span: Span
    doc: str = ""


@dataclass(frozen=True, eq=False)
class Mission:
    name: str
    life: Node | None
    """None for one pass of phases by duration, and for the mission named `default`."""
    timing: Literal["share", "duration"]
    """ "share" also where there are no phases."""
    settings: Mapping[Param, Setting]
    phases: tuple[Phase, ...]
    span: Span | None
    doc: str = ""


@dataclass(frozen=True, eq=False)
class Named:
    """A `param`, `let` or `output`."""

    name: str
    node: Node
    type: Type
    unit: Unit
    span: Span
    expression: Span
    """The right side as written."""
    doc: str = ""


class Comparison(NamedTuple):
    left: Node
    op: str
    """As written: `<`, `<=`, `>`, `>=`, `==` or `!=`."""
    right: Node
    type: Type
    unit: Unit
    """The unit in which the limit was written, or else the usual one."""


@dataclass(frozen=True, eq=False)
class Requirement:
    text: str
    node: Node
    comparison: Comparison | None
    """None unless the requirement is a single comparison of quantities."""
    span: Span
    doc: str = ""


@dataclass(frozen=True, eq=False)
class CheckedModel:
    source: Source
    doc: str
    inputs: tuple[Input, ...]
    addresses: Mapping[str, tuple[Input, ...]]
    """Every spelling of every address. Several inputs mean that the spelling is ambiguous."""
    shares: tuple[tuple[Input, ...], ...]
    """The literal shares of each mission's phases and of each `mix`: they rescale together."""
    texts: Mapping[float, str]
    """A spelling for each text code."""
    params: Mapping[str, Param]
    values: Mapping[str, Named]
    """The params and lets of the file being run."""
    inner_values: Mapping[str, Named]
    """The lets of devices, as `igbt.t_j`, and the params and lets of other files, as `parts.x`."""
    devices: Mapping[str, Device]
    """Those of the file being run, and those of other files that it uses, as `parts.fan`."""
    blocks: Mapping[str, Block]
    """Likewise; systems included."""
    groups: Mapping[str, Copies]
    systems: Mapping[str, Block]
    profiles: Mapping[str, Profile]
    missions: tuple[Mission, ...]
    """At least one."""
    outputs: tuple[Named, ...]
    requirements: tuple[Requirement, ...]
    files: tuple[Path, ...]
    """Every file that was read: the model, its imports, library files and data."""
    diagnostics: tuple[Diagnostic, ...]
    """If any is an error, the model lacks the faulty declarations and all that depend on them."""
    unused: tuple[Diagnostic, ...] = ()
    """Notes on names that nothing uses, for `check`."""
