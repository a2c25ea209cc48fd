"""Where an expression stands: the names that it sees, and what its literals become."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from relang.diagnostics import Span, error
from relang.semantics.conversion import convert
from relang.semantics.entities import DeviceView, Entity, Function, TableRow
from relang.semantics.graph import Constant, Node
from relang.semantics.namespace import Namespace
from relang.semantics.sealing import node_of
from relang.semantics.terms import Value, const, leaf, operation
from relang.semantics.types import Type
from relang.semantics.wording import describe_entity, quoted
from relang.syntax import tree

if TYPE_CHECKING:
    from relang.semantics.modules import Module
    from relang.semantics.program import Program


@dataclass(eq=False, slots=True)
class Scope:
    program: Program
    module: Module
    owner: str
    """The declaration, such as `igbt.cosmic`."""
    locals: Namespace[Any] | None = None
    defining: str | None = None
    """The local being defined. In its own definition its name means the one outside."""
    function: Function | None = None
    """The function whose body this is."""
    mission: str | None = None
    in_phase: bool = False
    outside: tuple[Value, Value] | None = None
    """In a setting: its param, and the value for which that stands on the right side."""
    address: str | None = None
    """Literals become inputs at this address; without one, constants."""
    whole: tree.Expression | None = None
    """The expression that has the address."""
    taken: frozenset[str] | None = None
    """In a device's rate: the argument names kept for the call at the head of its chain."""
    guarded: bool = False
    """In a branch that may not be taken."""
    mentioned: dict[str, Value] | None = None
    """Collects the values that are read by name."""

    def entity(self, expression: tree.Expression) -> Entity:
        return self.program.evaluate(self, expression)

    def value(self, expression: tree.Expression) -> Value:
        entity = self.program.evaluate(self, expression)
        return entity if type(entity) is Value else as_value(entity, expression.span)

    def typed(self, expression: tree.Expression, wanted: Type, what: str) -> Value:
        """`what` starts a sentence, such as "`v_dc`" or "a share"."""
        return convert(self.value(expression), wanted, what, expression.span)

    def quantity(self, expression: tree.Expression, what: str) -> Value:
        """A value of any dimension."""
        return as_quantity(self.entity(expression), expression.span, what)

    def branch(self, expression: tree.Expression) -> Value:
        before, self.guarded = self.guarded, True
        try:
            return self.value(expression)
        finally:
            self.guarded = before

    def addressed(self, expression: tree.Expression, address: str) -> Value:
        """A value whose literals are inputs at `address`, numbered unless it is just one."""
        before = self.address, self.whole
        self.address, self.whole = address, expression
        try:
            return self.value(expression)
        finally:
            self.address, self.whole = before

    def input(self, expression: tree.Expression, name: str, wanted: Type) -> Value:
        """The value at the address `OWNER.name`."""
        value = self.addressed(expression, f"{self.owner}.{name}")
        return convert(value, wanted, f"`{name}`", expression.span)

    def node(self, value: Value, span: Span) -> Node:
        return value.term.node or node_of(value.term, span, self.owner)

    def count(self, value: Value, span: Span) -> Node:
        """A node that stands at `span` even for a param, so a wrong count is reported there."""
        if not isinstance(value.term.node, Constant):
            value = value.with_term(operation("add", span, value.term, const(0)))
        return self.node(value, span)

    def sealed(self, value: Value, span: Span) -> Value:
        """The value as one leaf, so that all who read it share one computation."""
        if value.term.op == "leaf":
            return value
        result = value.with_term(leaf(self.node(value, span), span))
        result.called = value.called
        return result


def as_value(entity: Entity, span: Span) -> Value:
    if isinstance(entity, Value):
        return entity
    hint = None
    if isinstance(entity, DeviceView) and entity.device:
        hint = f"in an output, its failure rate is `rate({span.text})`"
    elif isinstance(entity, TableRow):
        hint = f"name a column, as in `{span.text}.{list(entity.table.columns)[-1]}`"
    elif describe_entity(entity) in ("a function", "a model"):
        hint = f"call it: `{span.text}(...)`"
    raise error(f"{quoted(span)} is {describe_entity(entity)}, not a value", span, hint)


def as_quantity(entity: Entity, span: Span, what: str) -> Value:
    value = as_value(entity, span)
    if value.type.kind != "quantity":
        found = f"{quoted(span)} is {describe_entity(value)}"
        raise error(f"{what} must be a number or a quantity, but {found}", span)
    return value
