"""What each rule of the grammar makes. A builder takes the rule's span, then its parts."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeVar

from relang.diagnostics import Span, error
from relang.syntax import tree
from relang.syntax.commas import decimal_comma_hint
from relang.syntax.tree import Expression, Name, Node

Item = TypeVar("Item")


def _further(_: Span, items: list[Item], item: Item) -> list[Item]:
    items.append(item)
    return items


def _only(kind: type[Item], items: Sequence[object] | None) -> list[Item]:
    return [item for item in items or () if isinstance(item, kind)]


def _parentheses(span: Span, inner: Expression) -> Expression:
    inner.span = span
    return inner


def _longer_chain(span: Span, chain: tree.Chain, operator: str, operand: Expression) -> Node:
    chain.span = span
    chain.operators.append(operator)
    chain.operands.append(operand)
    return chain


def _longer_route(span: Span, route: tree.Route, arrow: str, stage: list[Expression]) -> Node:
    route.span = span
    route.arrows.append(arrow)
    route.stages.append(stage)
    return route


def _unary(span: Span, operator: Literal["-", "+", "not"], operand: Expression) -> Node:
    """A sign joins its literal: -40 degC is 233.15 K, not the negative of 313.15 K."""
    number = operand.value if isinstance(operand, tree.Tolerance | tree.Distributed) else operand
    first = span.source.text[operand.span.start]
    if operator == "not" or not isinstance(number, tree.Number) or first not in "0123456789.":
        return tree.Unary(span, operator, operand)
    if operator == "-":
        number.digits = "-" + number.digits
    number.span = Span(span.source, span.start, number.span.end)
    operand.span = span
    return operand


def _exponentiation(span: Span, base: Expression, exponent: Expression) -> Node:
    text, end = span.source.text, base.span.end
    has_unit = isinstance(base, tree.Number) and base.unit.text
    if has_unit and text[end] == "^" and text[base.span.start] != "(":
        raise error(
            "this power could belong to the unit or to the whole quantity",
            span,
            f"for the whole quantity write `({base.span.text})^...`; "
            "a unit takes only a whole power from -9 to 9",
        )
    return tree.Power(span, base, exponent)


def _distributed(span: Span, value: tree.Number, law: Name, arguments: list[tree.Argument]) -> Node:
    call = tree.Call(Span(span.source, law.span.start, span.end), law, arguments)
    return tree.Distributed(span, value, call)


def _guard(
    span: Span, kind: Literal["assert", "valid"], condition: Expression, message: tree.Text | None
) -> Node:
    return tree.Guard(span, kind, condition, message.value if message else None)


def _keyword_definition(
    span: Span, kind: Literal["rate", "repair"], _: str, value: Expression
) -> Node:
    name = Name(Span(span.source, span.start, span.start + len(kind)), kind)
    return tree.Definition(span, kind, name, value)


def _dotted_name(span: Span, owner: Name, member: Name) -> Node:
    return Name(span, f"{owner.text}.{member.text}")


def _use(span: Span, target: Name | tree.Text, alias: Name | None) -> Node:
    name = alias or target
    assert isinstance(name, Name)
    return tree.Use(span, name, target)


def _columns(name: Name, rows: list[tree.Row]) -> list[Name]:
    """The header's names, once every row is known to fit it."""
    if not rows:
        raise error(f"`{name.text}` is empty", name.span, "give a line of column names, then rows")
    header = rows[0].cells
    for cell in header:
        if not isinstance(cell, Name):
            raise error(
                f"the first line of `{name.text}` must name its columns",
                cell.span,
                "write plain names, without quotes; units go with the values below",
            )
    for row in rows[1:]:
        if (count := len(row.cells)) != len(header):
            comma = decimal_comma_hint(row.span) if count > len(header) else None
            raise error(
                f"this row has {count} {'cell' if count == 1 else 'cells'}, "
                f"but the header has {len(header)}",
                row.span,
                comma or "give one cell per column, with commas between them",
            )
    return _only(Name, header)


def _profile(span: Span, name: Name, path: tree.Text | None, items: list[Node]) -> Node:
    rows, settings = _only(tree.Row, items), _only(tree.Setting, items)
    if path is None:
        return tree.Profile(span, name, None, settings, _columns(name, rows), rows[1:])
    if rows:
        raise error(
            "a profile that is read from a file has no rows of its own",
            rows[0].span,
            'name a column of the file: `height = "Altitude" in ft`',
        )
    return tree.Profile(span, name, path, settings, [], [])


BUILDERS: dict[str, Callable[..., Any]] = {
    "first": lambda _, item: [item],
    "further": _further,
    "inner": lambda _, inner: inner,
    "empty": lambda _: [],
    "use": _use,
    "param": tree.Param,
    "let": tree.Let,
    "output": tree.Output,
    "require": tree.Require,
    "short_function": lambda span, name, parameters, result: tree.Function(
        span, name, parameters, [], result
    ),
    "function": lambda span, name, parameters, clauses, result: tree.Function(
        span, name, parameters, clauses or [], result
    ),
    "model": tree.Model,
    "parameter": tree.Parameter,
    "definition": lambda span, kind, name, _, value: tree.Definition(span, kind, name, value),
    "keyword_definition": _keyword_definition,
    "guard": _guard,
    "remark": lambda span, kind, text: tree.Remark(span, kind, text.value),
    "table": lambda span, name, rows: tree.Table(span, name, _columns(name, rows), rows[1:]),
    "row": tree.Row,
    "device": lambda span, shared, name, value: tree.Device(span, name, bool(shared), value, []),
    "braced_device": lambda span, shared, name, clauses: tree.Device(
        span, name, bool(shared), None, clauses
    ),
    "block": lambda span, shared, kind, name, _, value: tree.Block(
        span, kind, name, bool(shared), value
    ),
    "unshared_block": lambda span, kind, name, _, value: tree.Block(span, kind, name, False, value),
    "mission": lambda span, name, life, items: tree.Mission(
        span, name, life, _only(tree.Setting, items), _only(tree.Phase, items)
    ),
    "phase": lambda span, name, length, items: tree.Phase(
        span, name, length, _only(tree.Setting, items), _only(tree.Needs, items)
    ),
    "needs": tree.Needs,
    "setting": tree.Setting,
    "dotted_name": _dotted_name,
    "profile": _profile,
    "plate": lambda span, name, items: tree.Plate(
        span, name, _only(tree.Setting, items), _only(tree.Section, items)
    ),
    "section": tree.Section,
    "conditional": tree.If,
    "chain": lambda span, left, operator, right: tree.Chain(span, [left, right], [operator]),
    "longer_chain": _longer_chain,
    "unary": _unary,
    "comparison": tree.Comparison,
    "exponentiation": _exponentiation,
    "tolerance": tree.Tolerance,
    "distributed": _distributed,
    "items": lambda span, items=(): tree.List(span, list(items)),
    "parentheses": _parentheses,
    "member": tree.Member,
    "index": tree.Index,
    "call": tree.Call,
    "overridden": tree.With,
    "argument": tree.Argument,
    "named_argument": lambda span, name, value: tree.Argument(span, value, name),
    "shared_argument": lambda span, share, value: tree.Argument(span, value, None, share),
    "network": tree.Network,
    "route": lambda span, left, arrow, right: tree.Route(span, [left, right], [arrow]),
    "longer_route": _longer_route,
}
