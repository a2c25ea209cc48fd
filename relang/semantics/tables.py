"""Tables, and looking a row up by its key."""

from __future__ import annotations

from relang.diagnostics import Span, error
from relang.phrasing import listed
from relang.semantics.conversion import convert, known_text, unify
from relang.semantics.entities import Table, TableColumn, TableRow
from relang.semantics.graph import Input, Param
from relang.semantics.literals import measure
from relang.semantics.modules import Module
from relang.semantics.program import Faults, Program
from relang.semantics.scope import Scope
from relang.semantics.terms import Refusal, Term, Value, checked, const, operation
from relang.semantics.types import NUMBER, TEXT, UNSET_TEXT, text_code
from relang.semantics.wording import brief, choices, declared_twice, quoted
from relang.syntax import tree


def define_table(module: Module, declaration: tree.Table) -> Table:
    if not declaration.rows:
        raise error(f"the table `{declaration.name.text}` has no rows", declaration.name.span)
    table = Table(module.qualified(declaration.name.text), (), {})
    faults = Faults(module.program)
    first_of: dict[str, tree.Name] = {}
    for position, name in enumerate(declaration.columns):
        with faults.apart():
            if first_of.setdefault(name.text, name) is not name:
                raise declared_twice(name, first_of[name.text].span)
            cells = [row.cells[position] for row in declaration.rows]
            table.columns[name.text] = _column(module.program, table, name.text, cells)
            if position == 0:
                _index_rows(table, cells)
    faults.stop_if_any()
    return table


def _column(program: Program, table: Table, name: str, cells: list[tree.Expression]) -> TableColumn:
    values = [_cell(program, cell) for cell in cells]
    filled = [(value, cell.span) for value, cell in zip(values, cells, strict=True) if value]
    pattern = unify(filled, f"the cells of `{name}`")[1] if filled else Value(const(0), NUMBER)
    numbers = tuple([value.term.data if value else None for value in values])
    return TableColumn(table, name, pattern.type, pattern.unit, numbers)


def _cell(program: Program, cell: tree.Expression) -> Value | None:
    if isinstance(cell, tree.Number):
        magnitude, type_ = measure(cell)
        return Value(const(magnitude), type_, cell.unit, cell)
    if isinstance(cell, tree.Text):
        return Value(const(program.code(cell.value)), TEXT, None, cell)
    if isinstance(cell, tree.Name) and cell.text == "none":
        return None
    hint = f'text stands in quotes: `"{cell.text}"`' if isinstance(cell, tree.Name) else None
    raise error("a cell holds one number, quantity or text, or `none`", cell.span, hint)


def _index_rows(table: Table, cells: list[tree.Expression]) -> None:
    column = table.key_column
    table.keys = tuple(cell.value for cell in cells if isinstance(cell, tree.Text))
    for position, (key, cell) in enumerate(zip(column.cells, cells, strict=True)):
        if key is None:
            raise error("a row's key cannot be `none`", cell.span)
        if table.keys and key in table.rows:
            hint = "keys match without regard to letter case, spaces, `_` and `-`"
            message = f"the key {brief(cell.span)} repeats {brief(cells[table.rows[key]].span)}"
            raise error(message, cell.span, hint)
        if not table.keys and table.rows and key <= next(reversed(table.rows)):
            follows = f"{quoted(cell.span)} follows {quoted(cells[position - 1].span)}"
            raise error(f"the first column must rise, but {follows}", cell.span)
        table.rows[key] = position


def column_of(table: Table, name: tree.Name) -> TableColumn:
    if name.text not in table.columns:
        hint = choices(name.text, table.columns, "columns")
        raise error(f"the table `{table.name}` has no column `{name.text}`", name.span, hint)
    return table.columns[name.text]


def refuse_wrong_literal(key: Value, table: Table, what: str | None = None) -> None:
    literal = key.literal
    if isinstance(literal, tree.Text) and text_code(literal.value) not in table.rows:
        place = f"a choice for {what}" if what else f"a key of the table `{table.name}`"
        hint = choices(literal.value, table.keys, "choices", '"')
        notes = []
        if hint and hint.endswith("?"):
            notes = ["the choices are " + listed(table.keys, '"')]
        raise error(f"{brief(literal.span)} is not {place}", literal.span, hint, notes)


def expect_key(scope: Scope, key: Value, table: Table, what: str | None = None) -> None:
    """Refuses a wrong literal now, and tells the input behind the key what it may be set to."""
    refuse_wrong_literal(key, table, what)
    if scope.guarded or scope.function:
        return
    if type(key.term.node) is Input:
        restrict(key.term.node, table)
    elif type(key.term.node) is Param:
        scope.program.keyed.setdefault(key.term.node, {})[table] = None


def restrict(text: Input, table: Table) -> None:
    if text.keys:
        text.keys = tuple(key for key in text.keys if text_code(key) in table.rows)
    else:
        text.keys = table.keys


def checked_key(key: Value, table: Table, name: str, span: Span) -> Term:
    """The key, refused if the table lacks it. Being unset is left to whoever uses it."""
    if key.table is table or (key.literal and not isinstance(key.term.node, Input)):
        return key.term
    failing = operation("lt", span, _row(key.term, table, span), const(0))
    if key.unset:
        unset = operation("same", span, key.term, const(UNSET_TEXT))
        failing = operation("and", span, failing, operation("not", span, unset))
    message = f"`{name}` is not one of its choices"
    refusal = Refusal(message, span, labels=(key.label(name),), keys=table.keys)
    return checked(key.term, failing, refusal, key.term)


def _row(key: Term, table: Table, span: Span) -> Term:
    return Term("row", (key,), tuple(table.rows), span)


def look_up_row(scope: Scope, table: Table, index: tree.Index) -> TableRow:
    span = index.key.span
    column = table.key_column
    key = convert(scope.value(index.key), column.type, f"a key of `{table.name}`", span)
    if table.keys:
        expect_key(scope, key, table)
        member = key.with_term(
            checked_key(key, table, column.name if key.literal else brief(span), span)
        )
        return TableRow(table, _row(known_text(member, span, table.keys), table, span), key, span)
    position = Term("band", (key.term,), tuple(table.rows), span)
    failing = operation("ne", span, Term("cell", (position,), tuple(table.rows), span), key.term)
    refusal = Refusal(
        f"the table `{table.name}` has no row with this key",
        span,
        "between rows, use `band` or `interpolate`",
        (key.label(column.name),),
    )
    return TableRow(table, checked(position, failing, refusal, key.term), key, span)


def cell(row: TableRow, column: TableColumn, span: Span) -> Value:
    position = refuse_gaps(row, column, [number is None for number in column.cells])
    term = Term("cell", (position,), filled_cells(column), span)
    return Value(term, column.type, column.unit)


def filled_cells(column: TableColumn) -> tuple[float, ...]:
    filler = next((number for number in column.cells if number is not None), 1.0)
    return tuple([filler if number is None else number for number in column.cells])


def refuse_gaps(row: TableRow, column: TableColumn, gaps: list[bool]) -> Term:
    """The row's position, refused where `gaps` says that the column has no value."""
    if not any(gaps):
        return row.position
    marks = Term("cell", (row.position,), tuple(map(float, gaps)), row.span)
    refusal = Refusal(
        f"the table `{row.table.name}` has no `{column.name}` for this key",
        row.span,
        labels=(row.key.label(row.table.key_column.name),),
    )
    return checked(row.position, operation("gt", row.span, marks, const(0)), refusal, row.key.term)
