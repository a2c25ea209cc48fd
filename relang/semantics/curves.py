"""`band` and `interpolate`: reading a table whose keys are rising numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable

from relang import display
from relang.diagnostics import Span, error
from relang.semantics import tables
from relang.semantics.arguments import bind, option
from relang.semantics.entities import TableColumn, TableRow
from relang.semantics.scope import Scope
from relang.semantics.terms import Refusal, Term, Value, checked, const, operation
from relang.semantics.wording import brief, describe_entity, quoted
from relang.syntax import tree


def column_argument(scope: Scope, expression: tree.Expression, what: str) -> TableColumn:
    column = scope.entity(expression)
    if not isinstance(column, TableColumn):
        found = f"{quoted(expression.span)} is {describe_entity(column)}"
        message = f"{what} must be a table's column, but {found}"
        raise error(message, expression.span, "write `TABLE.COLUMN`")
    return column


def band(scope: Scope, call: tree.Call) -> Value:
    column, row = _band_of(scope, bind(call, ("column", "x")))
    return tables.cell(row, column, call.span)


def interpolate(scope: Scope, call: tree.Call) -> Value:
    arguments = bind(call, ("column", "x", "scale", "below"), ("column", "x"))
    scale = option(arguments.get("scale"), "scale", ("linear", "log"))
    below = option(arguments.get("below"), "below", ("error", "hold", "zero"))
    column, row = _band_of(scope, arguments)
    xs, ys, span = list(column.table.rows), tables.filled_cells(column), call.span
    if column.type.kind != "quantity" or len(xs) < 2:
        raise error("interpolation needs a column of numbers with two rows or more", span)
    if scale == "log" and min(ys) <= 0:
        raise error(f"a log scale needs every `{column.name}` to be positive", span)

    # Each row's line runs back to the row before; the first row borrows the second's slope.
    heights = [math.log(y) for y in ys] if scale == "log" else ys
    slopes = [(heights[i] - heights[i - 1]) / (xs[i] - xs[i - 1]) for i in range(1, len(xs))]
    gaps = [None in column.cells[max(i - 1, 0) : i + 1] for i in range(len(xs))]
    position = tables.refuse_gaps(row, column, gaps)

    def of_row(numbers: Iterable[float]) -> Term:
        return Term("cell", (position,), tuple(numbers), span)

    offset = operation("sub", span, row.key.term, of_row(xs))
    change = operation("mul", span, of_row([slopes[0], *slopes]), offset)
    if scale == "log":
        term = operation("mul", span, of_row(ys), operation("exp", span, change))
    else:
        term = operation("add", span, of_row(ys), change)
    is_under = operation("lt", span, row.key.term, const(xs[0]))
    if below == "error":
        refusal = _out_of_range(column, row.key, row.span, "starts", xs[0])
        term = checked(term, is_under, refusal, row.key.term)
    else:
        term = operation("if", span, is_under, of_row(ys) if below == "hold" else const(0), term)
    return Value(term, column.type, column.unit)


def _band_of(scope: Scope, arguments: dict[str, tree.Expression]) -> tuple[TableColumn, TableRow]:
    column = column_argument(scope, arguments["column"], "the first argument")
    table, span = column.table, arguments["x"].span
    if table.keys:
        hint = f"write `{table.name}[KEY].{column.name}`"
        raise error(f"the keys of `{table.name}` are text", arguments["column"].span, hint)
    x = scope.typed(arguments["x"], table.key_column.type, f"a key of `{table.name}`")
    position = Term("band", (x.term,), tuple(table.rows), span)
    refusal = _out_of_range(column, x, span, "ends", next(reversed(table.rows)))
    position = checked(position, operation("lt", span, position, const(0)), refusal, x.term)
    return column, TableRow(table, position, x, span)


def _out_of_range(column: TableColumn, x: Value, span: Span, verb: str, bound: float) -> Refusal:
    keys = column.table.key_column
    unit = keys.unit or keys.type.usual_unit
    message = f"the table `{column.table.name}` {verb} at {display.quantity(bound, unit)}"
    label = x.label(keys.name if x.literal else brief(span))._replace(unit=unit)
    return Refusal(message, span, labels=(label,))
