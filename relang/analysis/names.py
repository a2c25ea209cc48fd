"""The names by which a user knows the nodes of a model."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from relang.analysis.values import Label
from relang.diagnostics import Span
from relang.engine.evaluator import Evaluator
from relang.engine.scenario import Scenario
from relang.semantics.graph import Apply, Default, Input, Node, Output, Param, Special
from relang.semantics.model import CheckedModel, Named
from relang.semantics.results import RESULTS
from relang.symbolic.notation import one_line

T = TypeVar("T")


class Names:
    def __init__(self, model: CheckedModel) -> None:
        self.declared: dict[Node, Named] = {}
        """Params and lets. A `let` that only renames a param yields to it."""
        for named in (*model.values.values(), *model.inner_values.values()):
            if not isinstance(named.node, Param) or named.node.name == named.name:
                self.declared.setdefault(named.node, named)

    def label(self, node: Node) -> Label | None:
        """None for a part of an expression, and for a value whose type is not on record."""
        if named := self.declared.get(node):
            return Label(named.name, named.type, named.unit)
        match node:
            case Input():
                return Label(node.address, node.type, node.unit)
            case Param():
                unit = node.default.unit if isinstance(node.default, Input) else None
                return Label(node.name, node.type, unit)
            case Default():
                inside = self.label(node.param)
                return inside and inside._replace(name=f"{inside.name} (outside)")
            case Output():
                link = node.apply.origin.links[node.position - 1]
                return Label(f"{node.apply.owner}.{link.name}", link.type, link.unit)
            case Special(op="column"):
                profile, name = node.data
                column = profile.columns[name]
                return Label(f"{profile.name}.{name}", column.type, column.unit)
            case Special() if node.op in RESULTS:
                return Label(one_line(node.span.text), RESULTS[node.op][1])
            case Special(op="mean" | "peak"):
                signal = self.label(node.args[0])
                return signal and signal._replace(name=one_line(node.span.text))
        return None

    def mentioned(
        self, roots: Sequence[Node], span: Span, scenario: Scenario
    ) -> list[tuple[Node, Label]]:
        """The named values that the expression at `span` reads, and its changed literals."""

        def is_written_here(node: Node) -> bool:
            at = getattr(node, "span", None)
            inside = at and at.source is span.source and span.start <= at.start < span.end
            return bool(inside) and not isinstance(node, Param)

        def is_part(node: Node) -> bool:
            return (node in roots and is_written_here(node)) or not self.label(node)

        found = []
        for node in reachable(roots, lambda node: operands(node) if is_part(node) else ()):
            is_typed = isinstance(node, Input) and is_written_here(node)
            if is_changed(node, scenario) or not (is_typed or is_part(node)):
                found += [(node, label)] if (label := self.label(node)) else []
        return found


def names_of(evaluator: Evaluator) -> Names:
    return evaluator.remembered(Names, lambda: Names(evaluator.model))


def is_changed(node: Node, scenario: Scenario) -> bool:
    """Whether it is an input that no longer has the value written."""
    if not isinstance(node, Input):
        return False
    return scenario.is_set(node) and bool(scenario.values[node.index] != node.value)


def operands(node: Node) -> Iterable[Node]:
    if isinstance(node, Output):
        return (node.apply,)
    return node.args if isinstance(node, Apply | Special) else ()


def reachable(roots: Iterable[T], following: Callable[[T], Iterable[T]]) -> list[T]:
    """The roots and all that they lead to, nearest first."""
    order = list(seen := dict.fromkeys(roots))
    for node in order:
        for each in following(node):
            if each not in seen:
                seen[each] = None
                order.append(each)
    return order
