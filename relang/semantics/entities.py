"""All that a name or an expression can stand for."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from relang.diagnostics import Span
from relang.semantics.model import Profile
from relang.semantics.parts import Block, CommonCause, Copies, Device, Pick
from relang.semantics.terms import Term, Value
from relang.semantics.types import Type
from relang.syntax import tree
from relang.units import Unit

if TYPE_CHECKING:
    from relang.semantics.modules import Module
    from relang.semantics.scope import Scope
    from relang.semantics.templates import Template


class Composite(ABC):
    """Something with members, such as a module. A new kind of declaration derives from it."""

    @property
    @abstractmethod
    def description(self) -> str:
        """For messages: "a module"."""

    @abstractmethod
    def member(self, scope: Scope, name: tree.Name) -> Entity:
        """What `owner.name` stands for."""


@dataclass(eq=False)
class Table:
    name: str
    keys: tuple[str, ...]
    """The first column as written, if that is text."""
    rows: dict[float, int]
    """By text code, or by number in rising order."""
    columns: dict[str, TableColumn] = field(default_factory=dict)

    @property
    def key_column(self) -> TableColumn:
        return next(iter(self.columns.values()))


@dataclass(eq=False)
class TableColumn:
    table: Table
    name: str
    type: Type
    unit: Unit | None
    cells: tuple[float | None, ...]


@dataclass(eq=False)
class TableRow:
    table: Table
    position: Term
    key: Value
    span: Span


class Parameter(NamedTuple):
    name: str
    type: Type | None
    """None for a parameter that takes a table's column."""
    unit: Unit | None
    table: Table | None
    default: tree.Expression | None
    optional: bool
    """Its default is `none`."""
    span: Span


@dataclass(eq=False)
class Function:
    """A `fn` or a `model`."""

    name: str
    declaration: tree.Function | tree.Model
    module: Module
    parameters: dict[str, Parameter]
    required: tuple[str, ...]
    templates: dict[Hashable, Template] = field(default_factory=dict)
    is_being_checked: bool = False
    call_depth: int = 1

    @property
    def is_model(self) -> bool:
        return isinstance(self.declaration, tree.Model)


@dataclass(frozen=True)
class Builtin:
    name: str
    check: Callable[[Scope, tree.Call], Entity]


@dataclass(eq=False, slots=True)
class DeviceView:
    """A device or one of its modes, with what can be read from it after a dot."""

    device: Device | None
    """None for a mode."""
    members: dict[str, Entity]
    head: Value | None = None
    """The call at the head of its chain."""


Structure: TypeAlias = Block | Copies | Pick | CommonCause
Entity: TypeAlias = (
    Value
    | Function
    | Builtin
    | Table
    | TableColumn
    | TableRow
    | DeviceView
    | Structure
    | Profile
    | Composite
)
