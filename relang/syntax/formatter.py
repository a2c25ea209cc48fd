"""The canonical layout of a file: one statement a line, indented bodies, aligned tables.

It works on tokens, so every comment and parenthesis stays. Of the author's layout it keeps only
blank lines, and whether a comment has a line of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, zip_longest

from relang.diagnostics import Source, display_width, error
from relang.syntax.automaton import Lexeme
from relang.syntax.lexer import CLOSERS, quoted, scan
from relang.syntax.parser import collector_paused, lexemes
from relang.syntax.quantities import SPACES
from relang.syntax.tree import Number, Text
from relang.syntax.wrapping import MAX_INDENT, WIDTH, Word, flat, wrapped

_INDENT = 2
_SPELLED_AS_WRITTEN = ("NAME", "UNIT", "TYPE", "COMMENT")


@dataclass(slots=True)
class _Line:
    """A statement, or its part before or after a body. `owner` opened the body that holds it."""

    level: int
    owner: str
    after_blank: bool
    words: list[Word] = field(default_factory=list)
    comment: str = ""

    @property
    def indent(self) -> int:
        return min(self.level * _INDENT, MAX_INDENT)

    @property
    def opens(self) -> bool:
        return bool(self.words) and self.words[-1].kind == "{"

    @property
    def closes(self) -> bool:
        return bool(self.words) and self.words[0].kind == "}"

    @property
    def is_plain(self) -> bool:
        return bool(self.words) and all(w.kind not in ("{", "}", "COMMENT") for w in self.words)

    @property
    def is_row(self) -> bool:
        is_setting = len(self.words) > 1 and self.words[1].kind == "="
        return self.owner in ("table", "profile") and self.is_plain and not is_setting


@collector_paused()
def format_source(source: Source) -> str:
    """The same model in the canonical layout. Raises RelangError if it has syntax errors."""
    words = _words(source)
    text = "".join(line + "\n" for line in _rendered(_with_short_bodies_joined(_lines(words))))
    if text != source.text and _meaning(_words(Source(source.name, text))) != _meaning(words):
        raise error(f"{source.name} cannot be laid out without changing its meaning")
    return text


def _meaning(words: list[Word]) -> tuple[list[tuple[str, str]], list[str]]:
    code = [(word.kind, word.text) for word in words if word.kind not in ("COMMENT", "_END")]
    return code, [word.text for word in words if word.kind == "COMMENT"]


def _words(source: Source) -> list[Word]:
    """In their canonical spelling, without trailing commas, and with commas before comments."""
    words: list[Word] = []
    brackets = [""]
    last, end = -1, 0
    for lexeme in lexemes(source):
        kind, span = lexeme
        if kind in ("NEWLINE", ";"):
            continue
        if kind in (")", "]", "}", "_END", "->", "<->") and words[last].kind == ",":
            del words[last]
        if kind in CLOSERS.values():
            brackets.pop()
        breaks = source.text.count("\n", end, span.start)
        word = Word(kind, _spelling(lexeme), brackets[-1] in ("(", "["), breaks)
        if kind in CLOSERS:
            brackets.append(kind)
        if kind != "_END":
            end = span.end
        if kind == ",":
            last += 1
            words.insert(last, word)
            continue
        if kind != "COMMENT":
            last = len(words)
        words.append(word)
    return words


def _spelling(lexeme: Lexeme) -> str:
    kind, span = lexeme
    if kind in _SPELLED_AS_WRITTEN:
        return span.text.rstrip(SPACES)
    if kind not in ("NUMBER", "TEXT"):
        return kind
    literal = scan(span.source, span.start)[1]
    if isinstance(literal, Text):
        return span.text if span.text[0] == '"' else quoted(literal.value)
    assert isinstance(literal, Number)
    unit = literal.unit.text
    return literal.digits + ("" if unit in ("", "%", "°") or unit[0] in "%/" else " ") + unit


def _lines(words: list[Word]) -> list[_Line]:
    lines: list[_Line] = []
    owners = [""]
    statement: list[Word] = []

    def add_comment(comment: Word) -> None:
        if lines and not comment.breaks_before and not lines[-1].comment:
            lines[-1].comment = comment.text
        else:
            blank = comment.breaks_before > 1
            lines.append(_Line(len(owners) - 1, owners[-1], blank, [], comment.text))

    def finish() -> None:
        comments = []
        while statement and statement[-1].kind == "COMMENT":
            comments.append(statement.pop())
        if statement:
            blank = statement[0].breaks_before > 1
            lines.append(_Line(len(owners) - 1, owners[-1], blank, statement.copy()))
            statement.clear()
        for comment in reversed(comments):
            add_comment(comment)

    for word in words:
        if word.kind == "COMMENT" and not statement:
            add_comment(word)
            continue
        if word.kind in ("_END", "}"):
            finish()
        if word.kind == "}":
            owners.pop()
        if word.kind != "_END":
            statement.append(word)
        if word.kind == "{":
            owner = _owner(statement)
            finish()
            owners.append(owner)
    return lines


def _owner(head: list[Word]) -> str:
    kinds = [word.kind for word in head]
    if kinds[-2] == "network":
        return "network"
    return "settings" if kinds[0] in ("mission", "phase", "NAME") or "from" in kinds else kinds[0]


def _with_short_bodies_joined(lines: list[_Line]) -> list[_Line]:
    """An empty body goes on one line, and so does one of settings alone, if it fits."""
    result: list[_Line] = []
    for line in lines:
        first = len(result)
        if line.closes:
            while _is_joinable(result[first - 1]):
                first -= 1
            head, body = result[first - 1], result[first:]
            if head.opens and not head.comment:
                words = head.words.copy()
                for place, member in enumerate(body):
                    words += [Word(";", ";")] * bool(place) + member.words
                words += line.words
                if not body or head.indent + display_width(flat(words)) <= WIDTH:
                    head.words, head.comment = words, line.comment
                    del result[first:]
                    continue
        result.append(line)
    return result


def _is_joinable(line: _Line) -> bool:
    is_setting = line.owner == "settings" and line.is_plain and line.words[0].kind != "phase"
    return is_setting and not line.comment


def _rendered(lines: list[_Line]) -> Iterator[str]:
    at_start = True
    for _, group in groupby(lines, lambda line: line.level):
        body = list(group)
        rows = _aligned([_cells(line.words) for line in body if line.is_row])
        for line in body:
            if line.after_blank and not at_start and not line.closes:
                yield ""
            at_start = line.opens
            if not line.words:
                yield " " * line.indent + line.comment
                continue
            texts = [" " * line.indent + next(rows)] if line.is_row else None
            texts = texts or wrapped(line.words, line.indent)
            if line.comment:
                texts[-1] += "  " + line.comment
            yield from texts


def _cells(row: list[Word]) -> list[str]:
    cuts = [place + 1 for place, word in enumerate(row) if word.kind == "," and not word.enclosed]
    return [flat(row[start:end]) for start, end in zip([0, *cuts], [*cuts, None], strict=True)]


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(display_width, column)) for column in zip_longest(*rows, fillvalue="")]
    for row in rows:
        padded = (c + " " * (w - display_width(c)) for c, w in zip(row, widths, strict=False))
        yield " ".join(padded).rstrip(" ")
