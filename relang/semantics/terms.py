"""An expression while it is being checked: a small graph of terms, with a type."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from relang.diagnostics import Span
from relang.semantics.graph import Apply, Node
from relang.semantics.model import Named
from relang.semantics.temperatures import Undecided
from relang.semantics.types import Type
from relang.syntax import tree
from relang.units import ONE, Unit

if TYPE_CHECKING:
    from relang.semantics.entities import Table
    from relang.semantics.templates import Template


@dataclass(eq=False, slots=True)
class Term:
    """A `Step` whose operands are terms, or one of these:

    | op | args | meaning |
    |---|---|---|
    | leaf | | the graph node `node` |
    | slot | | an argument of a template |
    | absent | | stands in for an optional argument that was left out |
    | special | any | the `Special` whose op and data are the pair `data` |
    | check | value, failing, shown... | the value; where live and failing, the `Refusal` `data` |
    | after | first, value | the value; the checks in `first` are live too, and come first |
    """

    op: str
    args: tuple[Term, ...] = ()
    data: Any = None
    span: Span | None = None
    node: Node | None = None
    """What the term has been sealed into."""


class Label(NamedTuple):
    name: str
    type: Type
    unit: Unit | None


@dataclass(frozen=True, eq=False)
class Refusal:
    """A `Check` whose shown values have no steps yet."""

    message: str
    span: Span
    hint: str | None = None
    labels: tuple[Label, ...] = ()
    keys: tuple[str, ...] = ()
    severity: Literal["error", "warning"] = "error"
    is_omission: bool = False


class Called(NamedTuple):
    apply: Apply
    template: Template


@dataclass(eq=False, slots=True)
class Value:
    term: Term
    type: Type
    unit: Unit | None = None
    """The unit that it was written in, where that carries over."""
    literal: tree.Number | tree.Text | None = None
    undecided: Undecided | None = None
    scaled: bool = False
    """A multiple of a reading, such as `2 * 10 degC`: no difference that anyone means."""
    table: Table | None = None
    """Text that is known to be a key of this table."""
    unset: bool = False
    """Text that may be `environment` without a value."""
    missing: bool = False
    """An optional argument that the call left out."""
    called: Called | None = None

    @property
    def shown_unit(self) -> Unit:
        unit = self.unit
        if unit is None or (unit.is_reading and self.type.temperature != "reading"):
            return self.type.usual_unit
        return unit

    def label(self, name: str) -> Label:
        return Label(name, self.type, self.shown_unit if self.type.kind == "quantity" else None)

    def named(
        self, name: str, written: tree.Param | tree.Let | tree.Output | tree.Definition
    ) -> Named:
        """The value must be sealed."""
        assert self.term.node is not None
        unit = self.shown_unit if self.type.kind == "quantity" else ONE
        spans = written.name.span, written.value.span
        return Named(name, self.term.node, self.type, unit, *spans, written.doc)

    def with_term(self, term: Term) -> Value:
        """A value of the same nature that comes from elsewhere."""
        return Value(
            term, self.type, self.unit, None, self.undecided, self.scaled, self.table, self.unset
        )


def leaf(node: Node, span: Span | None = None) -> Term:
    return Term("leaf", (), None, span, node)


def const(number: float) -> Term:
    return Term("const", (), float(number))


def operation(op: str, span: Span | None, *args: Term) -> Term:
    return Term(op, args, None, span)


def special(op: str, span: Span, *args: Term, data: object = None) -> Term:
    return Term("special", args, (op, data), span)


def checked(value: Term, failing: Term, refusal: Refusal, *shown: Term) -> Term:
    return Term("check", (value, failing, *shown), refusal)


def operands_first(roots: Iterable[Term], into_specials: bool = False) -> list[Term]:
    """Each term that the roots reach, once."""
    order: list[Term] = []
    seen: set[Term] = set()
    pending = [(root, False) for root in roots][::-1]
    while pending:
        term, finished = pending.pop()
        if finished:
            order.append(term)
        elif term not in seen:
            seen.add(term)
            if term.args and (into_specials or term.op != "special"):
                pending.append((term, True))
                pending += [(arg, False) for arg in reversed(term.args)]
            else:
                order.append(term)
    return order
