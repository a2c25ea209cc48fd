"""Runs the LALR tables over one declaration or expression."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple

from relang.diagnostics import Source, Span, error
from relang.syntax.builders import BUILDERS
from relang.syntax.lexer import CLOSERS, OPERATORS, Token, scan, scan_type, scan_unit
from relang.syntax.quantities import SPACES
from relang.syntax.tables import Rule, tables
from relang.syntax.tree import MAX_DEPTH

# No level of nesting takes more than five places on the stack.
_MAX_STACK = 5 * MAX_DEPTH + 20

_NEEDS_CONTEXT = frozenset(("KEYWORD", "NEWLINE", "COMMENT", ";", "EOF"))
_BRACKETS = frozenset("()[]{}")
_IS_A_LABEL = re.compile(rf"[{SPACES}]*(?:=|\.(?![0-9]))")
_OPENS_A_BODY = re.compile(rf"[{SPACES}]*\{{")

_new = tuple.__new__


class Lexeme(NamedTuple):
    """A token as the parser understood it."""

    kind: str
    span: Span


@dataclass
class Stuck(Exception):
    """The parser met `found`, and only the kinds in `expected` could have stood there."""

    found: Lexeme
    before: list[Lexeme]
    expected: set[str]


class _Reduction(NamedTuple):
    symbol: str
    size: int
    build: Callable[..., Any] | None
    parts: Callable[[list[Any]], Any]


def too_deep(span: Span) -> Exception:
    return error(
        f"this expression is nested more than {MAX_DEPTH} levels deep",
        span,
        "name its inner parts with `let` or `block`",
    )


class Automaton:
    def __init__(self) -> None:
        rules, self.actions, self.starts, self.ends = tables()
        self.reductions = [_reduction(rule) for rule in rules]
        self.scanners = [
            scan_unit if "UNIT" in row else scan_type if "TYPE" in row else scan
            for row in self.actions
        ]
        self.shortcuts: dict[tuple[int, int, str], int] = {}

    def run(
        self, symbol: str, source: Source, position: int, record: list[Lexeme] | None = None
    ) -> tuple[Any, int]:
        """The node that starts at `position`, and where the next one may start.

        `record` receives every token, line ends and comments included.
        """
        actions, reductions, scanners = self.actions, self.reductions, self.scanners
        shortcuts, final = self.shortcuts, self.ends[symbol]
        state = self.starts[symbol]
        states, starts = [state], [position]
        values: list[Any] = [None]
        brackets: list[str] = []
        last_kind, last_end = "_END", position

        while True:
            kind, value, start, position = token = scanners[state](source, position)
            if kind in _NEEDS_CONTEXT:
                settled = self._settle(token, source, state, brackets, last_kind)
                if not settled:
                    if record is not None:
                        record.append(Lexeme(kind, Span(source, start, position)))
                    continue
                if kind == "KEYWORD" and settled != "NAME":
                    value = settled
                kind = settled

            while (action := actions[state].get(kind)) is not None and action < 0:
                name, size, build, parts = reductions[~action]
                if build is None:
                    key = (states[-2], state, kind)
                    state = states[-1] = shortcuts.get(key) or self._shortcut(key)
                else:
                    node = build(_new(Span, (source, starts[-size], last_end)), *parts(values))
                    if size > 1:
                        del states[1 - size :], starts[1 - size :], values[1 - size :]
                    values[-1] = node
                    state = states[-1] = actions[states[-2]][name]
            if action is None:
                if state == final and kind == "$END":
                    return values[-1], position
                found = Lexeme(kind, Span(source, start, position))
                raise Stuck(found, record or [], self._expected(states, final))

            state = action
            states.append(state)
            starts.append(start)
            values.append(value)
            last_kind, last_end = kind, position
            if kind in _BRACKETS:
                if kind not in CLOSERS:
                    brackets.pop()
                elif len(states) > _MAX_STACK:
                    raise too_deep(Span(source, start, position))
                else:
                    brackets.append(kind)
            if record is not None:
                record.append(Lexeme(kind, Span(source, start, position)))

    def _settle(
        self, token: Token, source: Source, state: int, brackets: list[str], last_kind: str
    ) -> str | None:
        """What a keyword or a line end is in this place; None if it is nothing."""
        kind, _, start, end = token
        if kind == "KEYWORD":
            word, row = source.text[start:end], self.actions[state]
            if word not in row:
                return "NAME"
            if "NAME" not in row:
                return word
            if word == "network":
                return word if _OPENS_A_BODY.match(source.text, end) else "NAME"
            return "NAME" if _IS_A_LABEL.match(source.text, end) else word
        if kind == "COMMENT":
            return None
        if kind == "EOF":
            return "EOF" if brackets else "$END"
        if brackets and brackets[-1] != "{":
            return None if kind == "NEWLINE" else kind
        if last_kind in ("_END", "{") or (kind == "NEWLINE" and last_kind in OPERATORS):
            return None
        return "_END" if brackets else "$END"

    def _shortcut(self, key: tuple[int, int, str]) -> int:
        """A lone name climbs a dozen rules to become an expression; this does it in one step."""
        below, state, kind = key
        while (action := self.actions[state].get(kind, 0)) < 0:
            if self.reductions[~action].build:
                break
            state = self.actions[below][self.reductions[~action].symbol]
        self.shortcuts[key] = state
        return state

    def _expected(self, states: list[int], final: int) -> set[str]:
        """LALR merges look-aheads, so each candidate is tried against the real stack."""
        expected = set()
        for kind in [*self.actions[states[-1]], "$END"]:
            height, state = len(states), states[-1]
            while (action := self.actions[state].get(kind)) is not None and action < 0:
                symbol, size, _, _ = self.reductions[~action]
                height -= size - 1
                state = self.actions[states[height - 2]][symbol]
            if action is not None or (state == final and kind == "$END"):
                expected.add(kind)
        return expected


@cache
def automaton() -> Automaton:
    return Automaton()


def _reduction(rule: Rule) -> _Reduction:
    parts: Callable[[list[Any]], Any]
    if len(rule.picks) > 1:
        parts = itemgetter(*rule.picks)
    elif rule.picks:
        parts = itemgetter(slice(rule.picks[0], rule.picks[0] + 1 or None))
    else:
        parts = itemgetter(slice(0))
    build = BUILDERS[rule.builder] if rule.builder else None
    return _Reduction(rule.symbol, len(rule.expansion), build, parts)
