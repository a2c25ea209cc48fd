"""Lark's LALR tables for the grammar, as plain data, so that a warm run need not import Lark."""

import json
from functools import cache
from typing import Any, NamedTuple

from relang.bundled import GRAMMAR
from relang.cache import remembered

START_SYMBOLS = ("declaration", "expression")


class Rule(NamedTuple):
    """`picks` are the places, from the end, of the builder's arguments; 0 is an absent option."""

    symbol: str
    expansion: list[str]
    builder: str | None
    picks: list[int]


class Tables(NamedTuple):
    """An action is the state to go to, or `~n` to reduce by rule n.

    A keyword or an operator goes by its text, and a rule by its name in angle brackets.
    """

    rules: list[Rule]
    actions: list[dict[str, int]]
    starts: dict[str, int]
    ends: dict[str, int]


@cache
def tables() -> Tables:
    grammar = (GRAMMAR / "relang.lark").read_bytes()
    stored = remembered("syntax", grammar, lambda: json.dumps(_analyse(grammar.decode())).encode())
    rules, *rest = json.loads(stored)
    return Tables([Rule(*rule) for rule in rules], *rest)


def _analyse(grammar: str) -> Tables:
    from lark.common import ParserConf
    from lark.load_grammar import load_grammar
    from lark.parsers.lalr_analysis import LALR_Analyzer, Shift

    loaded, _ = load_grammar(grammar, "relang.lark", [], False)  # type: ignore[no-untyped-call]
    terminals, lark_rules, _ = loaded.compile(list(START_SYMBOLS), set())
    spelling = {terminal.name: terminal.pattern.value for terminal in terminals}
    spelling |= {rule.origin.name: f"<{rule.origin.name}>" for rule in lark_rules}
    analyser = LALR_Analyzer(ParserConf(lark_rules, {}, list(START_SYMBOLS)), strict=True)
    analyser.compute_lalr()  # type: ignore[no-untyped-call]
    table: Any = analyser.parse_table

    rules = []
    for rule in lark_rules:
        size, options = len(rule.expansion), rule.options
        places = iter(range(-size, 0))
        picks = []
        for absent in options.empty_indices or [False] * size:
            place = 0 if absent else next(places)
            dropped = getattr(rule.expansion[place], "filter_out", False)
            if absent or options.keep_all_tokens or not dropped:
                picks.append(place)
        passes_on = options.expand1 and size == 1 and not rule.alias
        builder = None if passes_on else str(rule.alias or rule.origin.name)
        expansion = [spelling.get(symbol.name, symbol.name) for symbol in rule.expansion]
        rules.append(Rule(spelling[rule.origin.name], expansion, builder, picks))

    numbers = {rule: number for number, rule in enumerate(lark_rules)}
    actions = [
        {
            spelling.get(symbol, symbol): target if action is Shift else ~numbers[target]
            for symbol, (action, target) in table.states[state].items()
        }
        for state in range(len(table.states))
    ]
    return Tables(rules, actions, table.start_states, table.end_states)
