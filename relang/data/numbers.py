"""Numbers as tables hold them: either decimal mark, grouped thousands, a unit after the digits."""

import re
from collections.abc import Iterable

LONGEST_NUMBER = 100

_FULL_WIDTH = 0xFEE0
_TIDY = str.maketrans(
    {"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"},
) | {ord(sign) + _FULL_WIDTH: sign for sign in "0123456789.,+-"}


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{other} '])\d{{3}}(?:(?P=group)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if other == "," else ""
    digits = rf"[-+]?(?:(?:{grouped}{lakhs}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    return re.compile(rf"(?P<digits>{digits}) ?(?P<unit>[^-+\d.,:'/ ].*)?", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def split_number(cell: str, decimal: str) -> tuple[float, str] | None:
    """A cell's number and the text after it; None if it does not start with a number."""
    if len(cell) > LONGEST_NUMBER:
        return None
    match = _NUMBER[decimal].fullmatch(cell if cell.isascii() else cell.translate(_TIDY))
    if match is None:
        return None
    return float(match["digits"].translate(_TO_PYTHON[decimal])), match["unit"] or ""


def is_number(cell: str) -> bool:
    return any(split_number(cell, mark) for mark in ".,")


def proven_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way, as `0,5` can."""
    for cell in cells:
        if "," in cell or "." in cell:
            marks = [mark for mark in ".," if split_number(cell, mark)]
            if len(marks) == 1:
                return marks[0]
    return None
