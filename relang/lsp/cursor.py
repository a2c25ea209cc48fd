"""What surrounds the cursor. It reads tokens, since a line that is being typed does not parse."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, field

from relang.diagnostics import Span
from relang.lsp.documents import Document
from relang.syntax import tree
from relang.syntax.lexer import CLOSERS, scan
from relang.syntax.recovery import starts_declaration

Path = tuple[str, ...]
"""A dotted name, without its indices: `grades[g].pi_Q` is ("grades", "pi_Q")."""


@dataclass
class Bracket:
    """An open bracket, the name before it, and the arguments so far."""

    kind: str
    owner: Path
    labels: list[str] = field(default_factory=list)
    label: str | None = None
    position: int = 0
    overrides: bool = False


@dataclass
class Cursor:
    """`word` is the name or text under the cursor, and is empty between tokens."""

    word: Span
    in_text: bool = False
    in_comment: bool = False
    before: str = "\n"
    """The previous token; a line end at the start of a statement, and "0" for any number."""
    owner: Path = ()
    """What stands before the dot, if `before` is one."""
    head: str = ""
    """The keyword of the declaration."""
    brackets: list[Bracket] = field(default_factory=list)
    declaration: tree.Declaration | None = None
    tokens: list[tuple[str, Span]] = field(default_factory=list)
    """Those of the declaration, up to the cursor."""

    @property
    def bracket(self) -> Bracket:
        return self.brackets[-1] if self.brackets else Bracket("", ())

    @property
    def starts_argument(self) -> bool:
        return self.bracket.kind == "(" and self.before in ("(", ",")

    @property
    def is_label(self) -> bool:
        source, _, end = self.word
        return self.starts_argument and scan(source, end)[0] == "="


def cursor_at(document: Document, offset: int) -> Cursor:
    source, declarations = document.source, document.file.declarations
    place = bisect_right(declarations, offset, key=lambda each: each.span.start)
    position = declarations[place - 1].span.start if place else 0
    cursor = Cursor(Span(source, offset, offset))
    path: Path = ()
    at_line_start = True
    while True:
        kind, _, start, position = scan(source, position)
        is_word = kind in ("NAME", "KEYWORD")
        if kind == "EOF" or start > offset or (start == offset and not is_word):
            break
        in_body = any(bracket.kind == "{" for bracket in cursor.brackets)
        if at_line_start and is_word and starts_declaration(source, start, in_body):
            cursor = Cursor(cursor.word)
        if offset < position + (kind != "TEXT"):
            cursor.in_text = kind in ("TEXT", "OPEN_TEXT")
            cursor.in_comment = kind == "COMMENT"
            if is_word or kind == "NUMBER" or cursor.in_text or cursor.in_comment:
                cursor.word = Span(source, start, position)
                break
        at_line_start = kind in ("NEWLINE", ";")
        if kind != "COMMENT":
            path = _advance(cursor, kind, Span(source, start, position), path)
    cursor.owner = path if cursor.before == "." else ()
    if place and offset <= declarations[place - 1].span.end:
        cursor.declaration = declarations[place - 1]
    return cursor


def _advance(cursor: Cursor, kind: str, span: Span, path: Path) -> Path:
    """Takes in one token, and gives the dotted name that it ends."""
    bracket, before = cursor.bracket, cursor.before
    if kind in ("NEWLINE", ";"):
        if bracket.kind in ("", "{") and (kind == ";" or before not in ("=", "+", "*", "else")):
            cursor.before, bracket.label = "\n", None
            if not cursor.brackets:
                cursor.head, cursor.tokens = "", []
        return path
    cursor.before = "0" if kind == "NUMBER" else "\n" if kind == "{" else span.text
    cursor.tokens.append((kind, span))
    if kind in ("NAME", "KEYWORD"):
        if not cursor.head and span.text != "shared":
            cursor.head = span.text
        if span.text == "with" and before == ")":
            return path
        return (*path, span.text) if before == "." else (span.text,)
    if kind in CLOSERS:
        cursor.brackets.append(Bracket(kind, path, overrides=before == "with"))
    elif kind in CLOSERS.values() and cursor.brackets:
        return cursor.brackets.pop().owner
    elif kind == "=" and path:
        bracket.label = path[-1]
        bracket.labels.append(path[-1])
    elif kind == ",":
        bracket.label = None
        bracket.position += 1
    return path if kind == "." else ()
