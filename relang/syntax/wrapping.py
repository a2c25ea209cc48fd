"""Spaces within one statement, and where it breaks when it is too long for a line.

A line breaks at a gap if what follows, up to the next gap that binds no tighter, does not fit.
So the loosest operators and the outermost commas give way first.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from relang.diagnostics import display_width

WIDTH = 100
MAX_INDENT = 40
_HANG = 4

_VALUE_ENDS = ("NAME", "NUMBER", "TEXT", ")", "]", "}")
_CALLABLE = ("NAME", ")", "]")
_VALUE, _ITEM, _ELSE, _THEN = range(4)
_BINDING = {
    **dict.fromkeys(("->", "<->"), _ITEM),
    "else": _ELSE,
    "then": _THEN,
    "or": 4,
    "and": 5,
    **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), 6),
    **dict.fromkeys("+-", 7),
    **dict.fromkeys("*/", 8),
}

Rank = tuple[int, int]
"""The depth in brackets, then how tightly the operator binds."""


class Word(NamedTuple):
    """A token in its canonical spelling. It is `enclosed` directly inside ( ) or [ ]."""

    kind: str
    text: str
    enclosed: bool = False
    breaks_before: int = 0


def flat(words: Sequence[Word]) -> str:
    return "".join(space + word.text for space, word in zip(_spaces(words), words, strict=True))


def wrapped(words: list[Word], indent: int) -> list[str]:
    text = " " * indent + flat(words)
    if display_width(text) <= WIDTH and all(word.kind != "COMMENT" for word in words):
        return [text]
    words, forced = _with_commented_lists_opened(words)
    spaces, ranks = _spaces(words), _ranks(words)
    reaches = _reaches(words, spaces, ranks, forced)
    lines = [" " * indent + words[0].text]
    # For each open bracket: the indent of its line, and where its last operators broke.
    margins = [indent]
    broken: list[Rank] = []
    margin = indent
    for place, word in enumerate(words[1:], 1):
        before, rank = words[place - 1], ranks[place]
        if before.kind in ("(", "["):
            margins.append(margin)
        hang = min(margins[-1] + _HANG, MAX_INDENT)
        if word.kind in (")", "]") and len(margins) > 1:
            hang = margins.pop()
        if word.kind == "COMMENT" and not word.breaks_before and before.kind != "COMMENT":
            lines[-1] += "  " + word.text
            continue
        breaks = place in forced or "COMMENT" in (word.kind, before.kind)
        if rank:
            column = display_width(lines[-1]) + len(spaces[place])
            gains = column > hang + _HANG or rank[1] == _VALUE
            overflows = column + reaches[place] > WIDTH and gains
            breaks = breaks or overflows or _follows_suit(rank, broken)
            while broken and broken[-1] >= rank:
                broken.pop()
            broken += [rank] * breaks
        if breaks:
            margin = hang
            lines.append(" " * hang + word.text)
        else:
            lines[-1] += spaces[place] + word.text
    return lines


def _follows_suit(rank: Rank, broken: list[Rank]) -> bool:
    """What comes after an item of several lines starts a line, and so does each case of an `if`."""
    if not broken or rank[1] == _THEN:
        return False
    if rank[1] == _ELSE and broken[-1] in (rank, (rank[0], _VALUE)):
        return True
    return rank[1] in (_ITEM, _ELSE) and broken[-1] > rank


def _is_sign(words: Sequence[Word], place: int) -> bool:
    if words[place].kind not in ("+", "-"):
        return False
    place -= 1
    while place >= 0 and words[place].kind == "COMMENT":
        place -= 1
    return place < 0 or words[place].kind not in _VALUE_ENDS


def _spaces(words: Sequence[Word]) -> list[str]:
    spaces = [""]
    for place in range(1, len(words)):
        before, kind = words[place - 1].kind, words[place].kind
        touches = (
            kind in (",", ";", ":", ".", ")", "]")
            or before in ("(", "[", ".")
            or (kind in ("(", "[") and before in _CALLABLE)
            or (before, kind) == ("{", "}")
            or (kind not in ("+", "-") and _is_sign(words, place - 1))
        )
        spaces.append("" if touches else " ")
    return spaces


def _ranks(words: list[Word]) -> list[Rank | None]:
    """Of the gap before each word; None where a line may not or should not end."""
    ranks: list[Rank | None] = [None]
    depth = 0
    for place, word in enumerate(words[:-1]):
        kind, following = word.kind, words[place + 1].kind
        depth += (kind in ("(", "[")) - (kind in (")", "]"))
        binding = None if _is_sign(words, place) else _BINDING.get(kind)
        if kind == "," and word.enclosed:
            binding = _ITEM
        elif kind in ("(", "[") and following not in (")", "]"):
            binding = _ITEM if _opens_list(words, place) else None
        elif kind == "=" and following in ("if", "TEXT") and not word.enclosed:
            binding = _VALUE
        ranks.append(None if binding is None else (depth, binding))
    return ranks


def _opens_list(words: list[Word], place: int) -> bool:
    """Unlike a parenthesis that groups, or the bracket of an index, it may end in a comma."""
    place, kind = place - 1, words[place].kind
    while place >= 0 and words[place].kind == "COMMENT":
        place -= 1
    before = words[place].kind if place >= 0 else ""
    return before in (*_CALLABLE, "with") if kind == "(" else before not in _CALLABLE


def _reaches(
    words: list[Word], spaces: list[str], ranks: list[Rank | None], forced: set[int]
) -> dict[int, int]:
    """For each gap, the width of what must stay together after it."""
    widths = (len(s) + display_width(w.text) for s, w in zip(spaces, words, strict=True))
    columns = [0, *accumulate(widths)]
    reaches = {}
    waiting: list[tuple[Rank, int]] = []
    for place, rank in enumerate([*ranks, None]):
        ends = place == len(words) or place in forced or words[place].kind == "COMMENT"
        while waiting and (ends or (rank and rank <= waiting[-1][0])):
            gap = waiting.pop()[1]
            reaches[gap] = columns[place] - columns[gap] - len(spaces[gap])
        if rank:
            waiting.append((rank, place))
    return reaches


def _with_commented_lists_opened(words: list[Word]) -> tuple[list[Word], set[int]]:
    """A list with comments has one item a line. Returns the words that must start a line."""
    result: list[Word] = []
    forced: set[int] = set()
    lists: list[tuple[int, list[int]]] = []
    commented: set[int] = set()
    for word in words:
        if word.kind in (")", "]") and lists:
            opener, commas = lists.pop()
            if opener in commented and _opens_list(result, opener):
                last = len(result) - 1
                while result[last].kind == "COMMENT":
                    last -= 1
                if last != opener:
                    result.insert(last + 1, Word(",", ",", True))
                forced.update([opener + 1, *(comma + 1 for comma in commas), len(result)])
        elif word.kind in ("(", "["):
            lists.append((len(result), []))
        elif word.kind == "," and lists and word.enclosed:
            lists[-1][1].append(len(result))
        elif word.kind == "COMMENT" and lists:
            commented.add(lists[-1][0])
        result.append(word)
    return result, forced
