"""Commas inside numbers, which would otherwise pass for two arguments."""

import re
from collections.abc import Sequence
from itertools import pairwise

from relang.diagnostics import RelangError, Span, error
from relang.syntax import tree

BETWEEN_DIGITS = re.compile(r",(?<=[0-9],)[0-9]")

_WITH_COMMAS = re.compile(r"(?<![\w.])[0-9]++(?:\.[0-9]{3})*+(?:,[0-9]++)++(?:\.[0-9]++)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?")
_REACH = 40


def decimal_comma_hint(span: Span) -> str | None:
    """The repair of the first number with a comma in `span`."""
    match = _WITH_COMMAS.search(span.source.text, span.start, span.end)
    return _repair(match[0]) if match and len(match[0]) <= _REACH else None


def comma_in_number(comma: Span, in_list: bool = False) -> RelangError | None:
    """The error for this comma, if digits stand on both sides of it."""
    text = comma.source.text
    for match in _WITH_COMMAS.finditer(text, max(comma.start - _REACH, 0), comma.end + _REACH):
        if match.start() < comma.start < match.end():
            other = "; between two values, put a space after the comma" if in_list else ""
            span = Span(comma.source, *match.span())
            return error("a number cannot hold a comma", span, _repair(match[0]) + other)
    return None


def refuse_split_numbers(root: tree.Node) -> None:
    """`kofn(2,3*fan)` and `[1,2,3]` are lists; `v = 1,25 kV` and `max(x, 0,5)` are not."""
    for node, _ in tree.walk(root):
        if isinstance(node, tree.Call):
            is_vote = isinstance(node.function, tree.Name) and node.function.text == "kofn"
            _check_items(node.arguments[is_vote:])
        elif isinstance(node, tree.List):
            _check_items(node.items)


def _check_items(items: Sequence[tree.Node]) -> None:
    spaced = any(right.span.start > left.span.end + 1 for left, right in pairwise(items))
    for left, right in pairwise(items):
        source, end = left.span.source, left.span.end
        if not BETWEEN_DIGITS.match(source.text, end):
            continue
        leading_zero = re.match("0[0-9]", source.text[end + 1 : end + 3])
        doubtful = spaced and not _labelled(right)
        if (_labelled(left) != _labelled(right) or leading_zero or doubtful) and (
            fault := comma_in_number(Span(source, end, end + 1), in_list=True)
        ):
            raise fault


def _labelled(item: tree.Node) -> bool:
    return isinstance(item, tree.Argument) and (item.name or item.share) is not None


def _repair(number: str) -> str:
    joined = number.replace(",", "")
    pointed = number.replace(".", "").replace(",", ".")
    if not _THOUSANDS.fullmatch(number):
        return f"write `{pointed if number.count(',') == 1 else joined}`"
    if "." in number or number.count(",") > 1:
        return f"write `{joined}`"
    return f"write `{joined}` if the comma marks thousands, `{pointed}` if it marks decimals"
