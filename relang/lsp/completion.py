"""What could be typed at the cursor."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from relang.lsp.cursor import Cursor
from relang.lsp.hover import signature
from relang.lsp.symbols import Symbol, Symbols
from relang.semantics.builtins import BUILTINS
from relang.semantics.library import module_names
from relang.semantics.names import STANDARD_PARAMS
from relang.syntax import tree
from relang.syntax.lexer import DECLARATION_KEYWORDS, quoted

Kind = Literal["Keyword", "Module", "Function", "Field", "EnumMember", "Variable", "Unit"]

_BODY_KEYWORDS = {
    "model": ("source", "note", "assert", "valid", "let", "stress", "base", "factor", "rate"),
    "fn": ("source", "note", "assert", "valid", "let", "return"),
    "device": ("mode", "let", "repair"),
}
_SHOWN_UNITS = ("FIT", "fpmh", "h", "d", "yr", "%", "ppm", "degC", "K", "V", "A", "W", "m")
_BUILTIN_LABELS = {
    "weibull": ("shape", "scale", "life", "failed"),
    "lognormal": ("sigma", "median", "ef"),
    "normal": ("mean", "sd"),
    "standby": ("switch", "dormant"),
    "common_cause": ("beta",),
    "foster": ("r", "tau"),
    "interpolate": ("scale", "below"),
}


class Suggestion(NamedTuple):
    text: str
    kind: Kind
    detail: str = ""
    doc: str = ""


def suggestions(cursor: Cursor, symbols: Symbols) -> list[Suggestion]:
    """The likeliest first. Each takes the place of `cursor.word`."""
    if cursor.in_comment or cursor.word.text[:1].isdigit() or cursor.before == "0":
        return []
    if cursor.in_text:
        return _keys(cursor, symbols)
    if cursor.before == ".":
        return _named(symbols.members(symbols.find(cursor.owner)))
    if cursor.before == "in":
        return _plain(_SHOWN_UNITS, "Unit")
    if cursor.before == "\n":
        return _statements(cursor, symbols)
    if cursor.before == cursor.head != "require" and len(cursor.tokens) <= 2:
        return _plain(module_names(), "Module") if cursor.head == "use" else []
    standard = (*STANDARD_PARAMS, "pi", "boltzmann")
    return [
        *(_labels(cursor, symbols) if cursor.starts_argument else []),
        *_keys(cursor, symbols),
        *_named(symbols.locals | symbols.visible),
        *_plain((name for name in standard if name not in symbols.visible), "Variable"),
        *_plain((name for name in BUILTINS if name not in symbols.visible), "Function"),
    ]


def _statements(cursor: Cursor, symbols: Symbols) -> list[Suggestion]:
    if not cursor.brackets:
        return _plain(DECLARATION_KEYWORDS, "Keyword")
    if cursor.bracket.owner == ("network",):
        parts = symbols.visible.items()
        names = [name for name, part in parts if isinstance(part.node, tree.Device | tree.Block)]
        return _plain(("start", "end"), "Keyword") + _plain(names, "Variable")
    if cursor.head != "mission":
        return _plain(_BODY_KEYWORDS.get(cursor.head, ()), "Keyword")
    params = [name for name, each in symbols.visible.items() if isinstance(each.node, tree.Param)]
    settings = [f"{name} = " for name in dict.fromkeys([*params, *STANDARD_PARAMS])]
    keyword = "phase" if len(cursor.brackets) == 1 else "needs"
    return [*_plain(settings, "Field"), Suggestion(keyword, "Keyword")]


def _labels(cursor: Cursor, symbols: Symbols) -> list[Suggestion]:
    bracket = cursor.bracket
    equals = "" if cursor.is_label else " = "
    known = _named(symbols.labels()) or _plain(
        _BUILTIN_LABELS.get(".".join(bracket.owner), ()), "Field"
    )
    by_position = 0 if bracket.overrides else bracket.position - len(bracket.labels)
    return [
        each._replace(text=each.text + equals, kind="Field")
        for each in known[by_position if symbols.labels() else 0 :]
        if each.text not in bracket.labels
    ]


def _keys(cursor: Cursor, symbols: Symbols) -> list[Suggestion]:
    table = _table_wanted(cursor, symbols)
    if table is None or not isinstance(table.node, tree.Table):
        return []
    keys = [row.cells[0] for row in table.node.rows]
    return _plain((quoted(key.value) for key in keys if isinstance(key, tree.Text)), "EnumMember")


def _table_wanted(cursor: Cursor, symbols: Symbols) -> Symbol | None:
    """The table of which a key belongs at the cursor."""
    bracket = cursor.bracket
    if bracket.kind == "[":
        return symbols.find(bracket.owner)
    if bracket.kind == "(":
        labels = symbols.labels()
        by_position = dict(enumerate(labels.values())).get(bracket.position)
        parameter = labels.get(bracket.label or "", None if bracket.labels else by_position)
        return symbols.type_of(parameter) if parameter else None
    if [span.text for _, span in cursor.tokens[-2:]] != ["environment", "="]:
        return None
    # The built-in param has no table of its own: the models in use say what it may be.
    for symbol in symbols.visible.values():
        for member in symbols.members(symbol).values() if symbols.module_of(symbol) else [symbol]:
            for each in member.node.parameters if isinstance(member.node, tree.Model) else []:
                if each.name.text == "environment":
                    return symbols.type_of(Symbol(each, member.module))
    return None


def _named(symbols: dict[str, Symbol]) -> list[Suggestion]:
    return [
        Suggestion(name, _kind(symbol), signature(symbol).partition("\n")[0], symbol.doc)
        for name, symbol in symbols.items()
    ]


def _kind(symbol: Symbol) -> Kind:
    if isinstance(symbol.node, tree.Model | tree.Function):
        return "Function"
    return "Module" if isinstance(symbol.node, tree.Use) else "Variable"


def _plain(texts: Iterable[str], kind: Kind) -> list[Suggestion]:
    return [Suggestion(text, kind) for text in texts]
