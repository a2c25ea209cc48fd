"""What a name means, from the syntax trees alone, so that it works while a model has errors."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from relang.diagnostics import Span
from relang.lsp.cursor import Cursor, Path
from relang.lsp.documents import Document, Documents, Module
from relang.syntax import tree
from relang.syntax.lexer import scan

_Node = tree.NamedDeclaration | tree.Parameter | tree.Definition | tree.Setting | tree.Name
_LOCAL_KEYWORDS = ("let", "base", "factor", "stress", "mode")


class Symbol(NamedTuple):
    node: _Node
    module: Module

    @property
    def span(self) -> Span:
        """Of the name where it is declared."""
        return self.node.span if isinstance(self.node, tree.Name) else self.node.name.span

    @property
    def doc(self) -> str:
        return "" if isinstance(self.node, tree.Name) else self.node.doc


class Symbols:
    """The names that can be seen from the cursor."""

    def __init__(self, documents: Documents, document: Document, cursor: Cursor) -> None:
        self._documents = documents
        self._cursor = cursor
        self._module = document.module
        self.locals = _by_name(_locals(cursor), self._module)
        self.visible = _by_name(self._module.names.values(), self._module) | self.locals

    def at_cursor(self) -> Symbol | None:
        cursor = self._cursor
        word, declaration = cursor.word, cursor.declaration
        if isinstance(declaration, tree.Use):
            return Symbol(declaration, self._module)
        if cursor.in_text or cursor.in_comment:
            return None
        if isinstance(declaration, tree.NamedDeclaration) and declaration.name.span == word:
            return Symbol(declaration, self._module)
        if cursor.is_label:
            return self.labels().get(word.text)
        if cursor.before == "in":
            return None
        return self.find((*cursor.owner, word.text))

    def find(self, path: Path) -> Symbol | None:
        return self._follow(self.visible.get(path[0]), path[1:]) if path else None

    def module_of(self, symbol: Symbol) -> Module | None:
        """What a `use` loads."""
        node = symbol.node
        return self._documents.used(node, symbol.module) if isinstance(node, tree.Use) else None

    def members(self, symbol: Symbol | None) -> dict[str, Symbol]:
        """What may follow the name and a dot."""
        if symbol is None:
            return {}
        node, module = symbol
        if used := self.module_of(symbol):
            public = [
                declaration
                for name, declaration in used.names.items()
                if not name.startswith("_") and not isinstance(declaration, tree.Use)
            ]
            return _by_name(public, used)
        match node:
            case tree.Table():
                return _by_name(node.columns, module)
            case tree.Profile():
                columns = [s for s in node.settings if s.unit or s.name.text == "time"]
                return _by_name([*node.columns, *columns], module)
            case tree.Device(value=None) | tree.Model():
                return _by_name([c for c in node.clauses if isinstance(c, tree.Definition)], module)
            case tree.Device(value=value):
                callee = self._in_module(module, _called(value))
                return (
                    self.members(callee) if callee and isinstance(callee.node, tree.Model) else {}
                )
        return {}

    def labels(self) -> dict[str, Symbol]:
        """What may stand before `=` in the call or the `with` that holds the cursor."""
        callee = self.find(self._cursor.bracket.owner)
        if callee is None or not isinstance(callee.node, tree.Model | tree.Function):
            return {}
        if self._cursor.bracket.overrides:
            return self.members(callee)
        return _by_name(callee.node.parameters, callee.module)

    def type_of(self, parameter: Symbol) -> Symbol | None:
        if not isinstance(parameter.node, tree.Parameter):
            return None
        return self._in_module(parameter.module, tuple(parameter.node.type.text.split(".")))

    def _in_module(self, module: Module, path: Path) -> Symbol | None:
        if not path or path[0] not in module.names:
            return None
        return self._follow(Symbol(module.names[path[0]], module), path[1:])

    def _follow(self, symbol: Symbol | None, path: Path) -> Symbol | None:
        for name in path:
            symbol = self.members(symbol).get(name)
        return symbol


def _by_name(nodes: Iterable[_Node], module: Module) -> dict[str, Symbol]:
    return {
        node.text if isinstance(node, tree.Name) else node.name.text: Symbol(node, module)
        for node in nodes
    }


def _locals(cursor: Cursor) -> list[_Node]:
    declaration = cursor.declaration
    if isinstance(declaration, tree.Model | tree.Function | tree.Device):
        parameters = [] if isinstance(declaration, tree.Device) else declaration.parameters
        return [*parameters, *(c for c in declaration.clauses if isinstance(c, tree.Definition))]
    if declaration or cursor.head not in ("model", "fn", "device"):
        return []
    return [
        tree.Name(span, span.text)
        for (_, before), (kind, span) in zip(cursor.tokens, cursor.tokens[1:], strict=False)
        if kind in ("NAME", "KEYWORD")
        and (before.text in _LOCAL_KEYWORDS or scan(span.source, span.end)[0] == ":")
    ]


def _called(value: tree.Expression | None) -> Path:
    """The function at the head of `model(...) with (...) * link`."""
    while isinstance(value, tree.Chain | tree.With):
        if isinstance(value, tree.With):
            value = value.target
        else:
            value = next((o for o in value.operands if isinstance(o, tree.Call | tree.With)), None)
    if not isinstance(value, tree.Call):
        return ()
    function = value.function
    if isinstance(function, tree.Member) and isinstance(function.owner, tree.Name):
        return function.owner.text, function.name.text
    return (function.text,) if isinstance(function, tree.Name) else ()
