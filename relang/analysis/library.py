"""What the library's own files say about its models, functions, tables and values."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from relang.diagnostics import error, nearest
from relang.phrasing import listed
from relang.semantics.library import Library, module_names
from relang.semantics.types import text_code
from relang.symbolic.notation import one_line
from relang.syntax import tree

_Callable = tree.Function | tree.Model
_Member = tree.Function | tree.Model | tree.Table | tree.Let | tree.Param
_KINDS = {
    tree.Model: "model",
    tree.Function: "fn",
    tree.Table: "table",
    tree.Let: "let",
    tree.Param: "param",
}


class Argument(NamedTuple):
    name: str
    type: str
    """A private table reads as `text`."""
    default: str | None
    doc: str
    keys: tuple[str, ...]


class Limit(NamedTuple):
    is_error: bool
    condition: str | None
    """None where it is stated in a function that the entry calls, in that function's names."""
    message: str


@dataclass(frozen=True)
class Entry:
    """Limits, sources and notes include those of all the functions that it calls."""

    module: str
    name: str
    kind: str
    file: str
    """The file's name without its ending, which in a large module names a family."""
    doc: str
    arguments: tuple[Argument, ...] = ()
    lines: tuple[str, ...] = ()
    """The formulas, as written."""
    limits: tuple[Limit, ...] = ()
    sources: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    """A table's heading and rows."""

    @property
    def full_name(self) -> str:
        return f"{self.module}.{self.name}"

    @property
    def summary(self) -> str:
        return _first_sentence(self.doc)


class Module:
    def __init__(self, name: str) -> None:
        library = Library(name)
        self.name = name
        self.doc = library.doc
        self.summary = _first_sentence(self.doc)
        self._members = {
            each.name.text: each
            for each in map(library.declaration, library)
            if isinstance(each, _Member)
        }

    @property
    def names(self) -> list[str]:
        """The public ones, in the order of the files."""
        return [name for name in self._members if not name.startswith("_")]

    def entries(self) -> list[Entry]:
        return [self.entry(name) for name in self.names]

    def entry(self, name: str) -> Entry:
        """A private name is served too, since explanations show the formulas that use it."""
        if name not in self._members:
            hint = _did_you_mean(f"{self.name}.{name}", [self])
            raise error(f"`{self.name}` has nothing named `{name}`", hint=hint)
        member = self._members[name]
        family = Path(member.span.source.name).stem
        head = (self.name, name, _KINDS[type(member)], family, member.doc)
        if isinstance(member, tree.Table):
            rows: list[Sequence[tree.Node]] = [member.columns, *(row.cells for row in member.rows)]
            return Entry(*head, rows=tuple(tuple(c.span.text for c in row) for row in rows))
        if isinstance(member, tree.Let | tree.Param):
            return Entry(*head, lines=(f"{name} = {one_line(member.value.span.text)}",))
        clauses = [(each is member, c) for each in self._reached(member) for c in each.clauses]
        remarks = [clause for _, clause in clauses if isinstance(clause, tree.Remark)]
        limits = [_limit(c, own) for own, c in clauses if isinstance(c, tree.Guard)]
        lines = [one_line(c.span.text) for c in member.clauses if isinstance(c, tree.Definition)]
        if isinstance(member, tree.Function):
            lines.append(f"return {one_line(member.result.span.text)}")
        return Entry(
            *head,
            arguments=tuple(self._argument(member, each) for each in member.parameters),
            lines=tuple(lines),
            limits=tuple(dict.fromkeys(limits)),
            sources=tuple(dict.fromkeys(r.text for r in remarks if r.kind == "source")),
            notes=tuple(dict.fromkeys(r.text for r in remarks if r.kind == "note")),
        )

    def _find(self, written: str) -> tuple[Module, _Member | None]:
        prefix, _, name = written.rpartition(".")
        owner = module(prefix) if prefix and prefix in module_names() else self
        return owner, owner._members.get(name if owner is not self else written)

    def _reached(self, root: _Callable) -> list[_Callable]:
        """`root`, then all that it calls, directly or not."""
        found: dict[_Callable, Module] = {root: self}
        order = [root]
        for caller in order:
            for node, _ in tree.walk(caller):
                if isinstance(node, tree.Call):
                    owner, callee = found[caller]._find(node.function.span.text)
                    if isinstance(callee, _Callable) and callee not in found:
                        found[callee] = owner
                        order.append(callee)
        return order

    def _argument(self, member: _Callable, parameter: tree.Parameter) -> Argument:
        name, type_name = parameter.name.text, parameter.type.text
        table = self._find(type_name)[1]
        keys = []
        if isinstance(table, tree.Table):
            type_name = "text" if table.name.text.startswith("_") else type_name
            keys = [
                key.value
                for key in (row.cells[0] for row in table.rows)
                if isinstance(key, tree.Text) and not self._lacks_value(member, {name: key})
            ]
        default = one_line(parameter.default.span.text) if parameter.default else None
        return Argument(name, type_name, default, parameter.doc, tuple(keys))

    def _lacks_value(self, member: _Callable, given: dict[str, tree.Expression]) -> bool:
        """Whether a key is sure to meet a `none` cell or a missing row."""
        return any(
            isinstance(cell := self._cell(node, given), tree.Name) and cell.text == "none"
            for clause in member.clauses
            if isinstance(clause, tree.Definition) and clause.kind in ("base", "factor")
            for node in _unconditional(clause.value)
            if isinstance(node, tree.Member)
        )

    def _cell(self, node: tree.Node, given: dict[str, tree.Expression]) -> tree.Expression | None:
        """The cell that an expression reads, where that follows from the given keys alone."""
        match node:
            case tree.Name(text=name):
                return given.get(name)
            case tree.Call(function=function, arguments=[tree.Argument(name=None, value=value)]):
                owner, callee = self._find(function.span.text)
                if isinstance(callee, tree.Function) and (key := self._cell(value, given)):
                    return owner._cell(callee.result, {callee.parameters[0].name.text: key})
            case tree.Member(owner=tree.Index() as index, name=column):
                table, key = self._find(index.owner.span.text)[1], self._cell(index.key, given)
                if isinstance(table, tree.Table) and isinstance(key, tree.Text):
                    return _look_up(table, key.value, column.text)
        return None


@cache
def module(name: str) -> Module:
    return Module(name)


def look_up(name: str) -> Module | Entry:
    """`mil217` or `mil217.diode`."""
    prefix, _, member = name.partition(".")
    if prefix not in module_names():
        hint = _did_you_mean(name, map(module, module_names()))
        raise error(f"the library has no module `{prefix}`", hint=hint)
    return module(prefix).entry(member) if member else module(prefix)


def _did_you_mean(wanted: str, modules: Iterable[Module]) -> str:
    searched = list(modules)
    prefix, _, word = wanted.rpartition(".")
    members = [(each.name, name) for each in searched for name in each.names]
    close = nearest(word, [name for _, name in members])
    close += [name for _, name in members if len(word) > 2 and word.casefold() in name.casefold()]
    found = [f"{owner}.{name}" for best in close for owner, name in members if name == best]
    if len(searched) > 1:
        found += nearest(prefix or word, module_names())
    if found:
        return f"did you mean {listed(list(dict.fromkeys(found))[:4], last='or')}?"
    if len(searched) == 1:
        return f"`relang doc {searched[0].name}` lists what it has"
    return f"the modules are {listed(module_names())}"


def _first_sentence(text: str) -> str:
    return re.split(r'(?<=\.) (?=[A-Z`"])', " ".join(text.split()))[0]


def _limit(guard: tree.Guard, is_own: bool) -> Limit:
    condition = one_line(guard.condition.span.text)
    message = guard.message or f"`{condition}` must hold"
    return Limit(guard.kind == "assert", condition if is_own else None, message)


def _unconditional(root: tree.Node) -> Iterator[tree.Node]:
    pending = [root]
    while pending:
        yield (node := pending.pop())
        pending += () if isinstance(node, tree.If) else tree.children(node)


def _look_up(table: tree.Table, key: str, column: str) -> tree.Expression:
    position = [each.text for each in table.columns].index(column)
    for row in table.rows:
        if isinstance(first := row.cells[0], tree.Text) and text_code(first.value) == text_code(
            key
        ):
            return row.cells[position]
    return tree.Name(table.span, "none")
