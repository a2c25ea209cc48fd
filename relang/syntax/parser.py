"""Text to a syntax tree, with every independent syntax error."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

from relang.diagnostics import Diagnostic, RelangError, Source, Span, error
from relang.syntax import tree
from relang.syntax.automaton import Lexeme, Stuck, automaton, too_deep
from relang.syntax.commas import BETWEEN_DIGITS, refuse_split_numbers
from relang.syntax.documentation import attach_docs
from relang.syntax.quantities import SPACES
from relang.syntax.recovery import declared_name, next_declaration

MAX_ERRORS = 100

_NOTHING = re.compile(rf"(?:[{SPACES}\n;]++|#[^\n]*+)*+")
_COMMENT = re.compile("#.*")
_DEEPENS = re.compile(r"[-+−–^(\[{.]|\b(?:not|if)\b")


def parse(source: Source) -> tree.File:
    """Never raises for bad text: see `File.diagnostics`."""
    file = tree.File(source, "", [], [], set())
    position = _skip(source, 0)
    with collector_paused():
        while position < len(source.text):
            try:
                declaration, end = _parse_one("declaration", source, position)
                file.declarations.append(declaration)
            except RelangError as fault:
                diagnostic = fault.diagnostics[0]
                assert diagnostic.span is not None
                end = next_declaration(source, position, diagnostic.span.start)
                if name := declared_name(source, position, end):
                    file.broken.add(name)
                file.diagnostics.append(diagnostic)
                if len(file.diagnostics) == MAX_ERRORS:
                    return _abandoned(file, end)
            position = _skip(source, end)
    attach_docs(file)
    return file


def parse_expression(source: Source) -> tree.Expression:
    """One expression and nothing else, such as the value of `--set`."""
    expression, end = _parse_one("expression", source, 0)
    if (rest := _skip(source, end)) < len(source.text):
        raise error("only one value can stand here", Span(source, rest, len(source.text)))
    return cast(tree.Expression, expression)


def lexemes(source: Source) -> list[Lexeme]:
    """Every token and comment of a file, with `_END` after each declaration."""
    record: list[Lexeme] = []
    end = 0
    with collector_paused():
        while True:
            start = _skip(source, end)
            for comment in _COMMENT.finditer(source.text, end, start):
                record.append(Lexeme("COMMENT", Span(source, *comment.span())))
            if start == len(source.text):
                return record
            try:
                _, end = _parse_one("declaration", source, start, record)
            except RelangError:
                raise RelangError(*parse(source).diagnostics) from None
            record.append(Lexeme("_END", Span(source, end, end)))


def _parse_one(
    symbol: str, source: Source, start: int, record: list[Lexeme] | None = None
) -> tuple[Any, int]:
    try:
        node, end = automaton().run(symbol, source, start, record)
    except Stuck:
        raise _explained(symbol, source, start) from None
    if BETWEEN_DIGITS.search(source.text, start, end):
        refuse_split_numbers(node)
    if end - start > tree.MAX_DEPTH:
        _refuse_depth(node)
    return node, end


def _explained(symbol: str, source: Source, start: int) -> RelangError:
    """Parses again, keeping the tokens, which a correct file should not pay for."""
    from relang.syntax.mistakes import explain

    try:
        automaton().run(symbol, source, start, [])
    except Stuck as stuck:
        return explain(stuck)
    raise AssertionError("the same text parsed differently")


def _refuse_depth(root: tree.Node) -> None:
    source, start, end = root.span
    # Each level takes a bracket or a prefix, and between two of them lie at most seven operators.
    if 8 * len(_DEEPENS.findall(source.text, start, end)) < tree.MAX_DEPTH:
        return
    pending = [(root, 0)]
    while pending:
        node, depth = pending.pop()
        if depth > tree.MAX_DEPTH:
            raise too_deep(node.span)
        depth += isinstance(node, tree.Expression)
        pending += [(child, depth) for child in tree.children(node)]


def _abandoned(file: tree.File, position: int) -> tree.File:
    """Without declarations, since the unread rest may declare any name that they use."""
    message = f"stopped after {MAX_ERRORS} syntax errors"
    file.diagnostics.append(Diagnostic("note", message, Span(file.source, position, position)))
    file.broken.update(d.name.text for d in file.declarations if not isinstance(d, tree.Require))
    file.declarations.clear()
    return file


def _skip(source: Source, position: int) -> int:
    match = _NOTHING.match(source.text, position)
    assert match is not None
    return match.end()


@contextmanager
def collector_paused() -> Iterator[None]:
    """The tree has no cycles, and searching it for some would double the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
