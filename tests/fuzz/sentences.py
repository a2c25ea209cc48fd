"""Random text that follows the grammar, laid out as carelessly as the language allows."""

from collections import defaultdict
from functools import cache

from relang.syntax.lexer import CLOSERS, OPERATORS
from relang.syntax.tables import tables

_WORDS = {
    "NAME": "a b c x h λ_b rate source phase start end none altitude ambient environment exp min "
    "series parallel kofn standby weibull probability mix ramp mean mttf reliability "
    "a_name_that_is_long_enough_to_make_lines_break",
    "NUMBER": "0 1 2 3 0.5 1e308 1e-320 50% 100% 10FIT 2e-6/h 1050V 25°C 300K 1yr 2h 0.6K/W",
    "TEXT": '"GM" "" "#;" “curly” "lib.rel"',
    "UNIT": "FIT h degC % W/(m*K) 1/h",
    "TYPE": "number text column V degC K a 1/h",
}


@cache
def _productions():
    """For each symbol, its expansions with the length of the shortest text that each gives."""
    rules = tables().rules
    shortest = dict.fromkeys((rule.symbol for rule in rules), 999)
    for _ in range(20):
        for rule in rules:
            length = sum(shortest.get(symbol, 1) for symbol in rule.expansion)
            shortest[rule.symbol] = min(shortest[rule.symbol], length)
    productions = defaultdict(list)
    for rule in sorted(rules, key=lambda rule: rule.expansion):
        length = sum(shortest.get(symbol, 1) for symbol in rule.expansion)
        productions[rule.symbol].append((length - shortest[rule.symbol], rule.expansion))
    return dict(productions)


def terminals(random, symbol="<declaration>", budget=40):
    pending = [symbol]
    while pending:
        symbol = pending.pop()
        if symbol not in _productions():
            yield symbol
            continue
        choices = _productions()[symbol]
        if symbol == "<declaration>":
            extra, expansion = 0, random.choice(choices)[1]
        else:
            growth = 0.6 if symbol.startswith(("<separated", "<body", "<parenthesised")) else 0.08
            weights = [
                (growth if budget > 0 else 0) if extra else 1 - growth for extra, _ in choices
            ]
            extra, expansion = random.choices(choices, weights)[0]
        budget -= extra
        pending += reversed(expansion)


def sentence(random, budget=40):
    """One declaration. It may still break a rule outside the grammar, such as a table's width."""
    text, brackets = "", ["{"]
    for terminal in terminals(random, budget=budget):
        if terminal == "_END":
            text += random.choice([";", "\n", "\n\n", " # end\n", "\n  # own\n", ";\n"])
            continue
        text += random.choice(_WORDS[terminal].split()) if terminal in _WORDS else terminal
        if terminal in CLOSERS:
            brackets.append(terminal)
        elif terminal in CLOSERS.values():
            brackets.pop()
        may_break = brackets[-1] != "{" or terminal in OPERATORS or terminal == "{"
        if may_break and random.random() < 0.1:
            text += random.choice(["\n", " # inner\n", "\n# own\n"])
        text += random.choice([" ", " ", "  ", "\t", "\u00a0"])
    return text


def program(random, declarations=5):
    separators = ["\n", "\n\n\n", ";", " # after\n", "\n## Doc.\n", "\n\n# Loose.\n\n"]
    return "".join(sentence(random) + random.choice(separators) for _ in range(declarations))
