"""One token at a time. The parser asks for a unit where one stands, and settles the keywords."""

import re
import unicodedata

from relang.diagnostics import Source, Span
from relang.syntax.quantities import SPACES, UNIT_PATTERN, leading_unit, unit_or_none
from relang.syntax.tree import Name, Number, Text, TypeName, UnitName
from relang.units import ONE

Token = tuple[str, object, int, int]
"""Kind, value, start and end. The kind of a symbol is its plain spelling."""

DECLARATION_KEYWORDS = (
    *("use", "param", "let", "fn", "model", "table", "device", "block", "system", "group"),
    *("shared", "mission", "profile", "plate", "output", "require"),
)
KEYWORDS = frozenset(
    (
        *DECLARATION_KEYWORDS,
        *("as", "in", "for", "from", "with", "if", "then", "else", "and", "or", "not"),
        *("return", "base", "factor", "stress", "rate", "assert", "valid", "source", "note"),
        *("mode", "repair", "phase", "needs", "network"),
    )
)
OPERATORS = frozenset(
    (
        *("+", "-", "*", "/", "^", "<", "<=", ">", ">=", "==", "!=", "and", "or", "not"),
        *("=", "then", "else", "with", "->", "<->", "±", "~"),
    )
)
"""A statement goes on past a line that ends in one of these."""

CLOSERS = {"(": ")", "[": "]", "{": "}"}

_PASTED = {
    **dict.fromkeys("−–‑", "-"),
    **dict.fromkeys("×·⋅∗", "*"),
    **dict.fromkeys(("+-", "+/-"), "±"),
    **dict(zip("÷≤≥≠→↔∼", ("/", "<=", ">=", "!=", "->", "<->", "~"), strict=True)),
}
_SPACE = f"[{SPACES}]*+"
_TOKEN = re.compile(
    rf"""{_SPACE}(?:
      ([A-Za-z_][A-Za-z0-9_]*+)(?![^\x00-\x7f])
    | ([(),\[\]{{}};:^~±]|==?+|\*(?!\*)|/|<->|->|[<>!]=|[<>]|-|\+(?!/?-)|\.(?![0-9]))
    | ((?:[0-9]++(?:\.[0-9]++|\.(?![.\w])|\.(?=[eE][-+−]?[0-9]))?|\.[0-9]++)
       (?:[eE][-+−–]?[0-9]++)?)
      ({_SPACE}{UNIT_PATTERN}(?=([(\[]|\.[^\W\d])?))?
    | ("(?:[^"\\\n]++|\\.)*+"|[“”„][^"“”\n]*+["“”])
    | (\n)
    | (\#[^\n]*+)
    | (\+/?-|\*\*|["“”„].*|.|\Z)
    )""",
    re.VERBOSE,
)
_NAME, _SYMBOL, _DIGITS, _UNIT, _AFTER_UNIT, _TEXT, _NEWLINE, _COMMENT, _OTHER = range(1, 10)
_BARE_UNIT = re.compile(rf"{_SPACE}((?:1(?=/))?{UNIT_PATTERN}(?:\.[^\W\d]\w*)*+)")
_ESCAPE = re.compile(r'\\(["\\])')

_match = _TOKEN.match
# Twice as fast as calling the class, which counts at one span per token.
_new = tuple.__new__


def scan(source: Source, position: int) -> Token:
    """The next token. Its kind is KEYWORD for a name that may be one, and STRAY for no token."""
    match = _match(source.text, position)
    assert match is not None
    group = match.lastindex or _OTHER
    start, end = match.span(group)
    text = match[group]
    if group == _NAME:
        name = Name(_new(Span, (source, start, end)), text)
        return "KEYWORD" if text in KEYWORDS else "NAME", name, start, end
    if group == _SYMBOL:
        return text, text, start, end
    if group in (_DIGITS, _UNIT):
        start, end = match.span(_DIGITS)
        digits = match[_DIGITS]
        if not digits.isascii():
            digits = digits.replace("−", "-").replace("–", "-")
        unit = ONE
        names: tuple[str, ...] = ()
        if group == _UNIT:
            length, unit, names = leading_unit(text, match[_AFTER_UNIT] is not None)
            end += length
        return "NUMBER", Number(_new(Span, (source, start, end)), digits, unit, names), start, end
    if group == _TEXT:
        value = _ESCAPE.sub(r"\1", text[1:-1]) if "\\" in text else text[1:-1]
        return "TEXT", Text(_new(Span, (source, start, end)), value), start, end
    if group == _NEWLINE:
        return "NEWLINE", text, start, end
    if group == _COMMENT:
        return "COMMENT", text, start, end
    if text in _PASTED:
        return _PASTED[text], _PASTED[text], start, end
    if text.isidentifier():
        return _unicode_name(source, start)
    if text.startswith(tuple('"“”„')):
        return "OPEN_TEXT", text, start, end
    return "STRAY" if text else "EOF", text, start, end


def scan_unit(source: Source, position: int) -> Token:
    """The token after `in`."""
    if match := _BARE_UNIT.match(source.text, position):
        start, end = match.span(1)
        if unit := unit_or_none(match[1]):
            return "UNIT", UnitName(Span(source, start, end), unit), start, end
        return "UNKNOWN_UNIT", match[1], start, end
    return scan(source, position)


def scan_type(source: Source, position: int) -> Token:
    """The token after a parameter's `:`."""
    kind, value, start, end = scan_unit(source, position)
    text = unicodedata.normalize("NFC", source.text[start:end])
    if isinstance(value, UnitName):
        return "TYPE", TypeName(value.span, text, value.unit), start, end
    if all(part.isidentifier() for part in text.split(".")):
        return "TYPE", TypeName(Span(source, start, end), text, None), start, end
    return kind, value, start, end


def quoted(text: str) -> str:
    """The literal for a text, which is one line: line ends become spaces."""
    escaped = re.sub(r'"|\\(?=["\\]|\Z)', r"\\\g<0>", re.sub(r"[\r\n\0]+", " ", text))
    return f'"{escaped}"'


def _unicode_name(source: Source, start: int) -> Token:
    text, end = source.text, start + 1
    # Unicode lets the middle dot continue a name; here it multiplies.
    while end < len(text) and text[end] != "·" and f"_{text[end]}".isidentifier():
        end += 1
    name = Name(Span(source, start, end), unicodedata.normalize("NFC", text[start:end]))
    return "KEYWORD" if name.text in KEYWORDS else "NAME", name, start, end
