"""Markdown in which a user's text stays text."""

from __future__ import annotations

import re
from collections.abc import Sequence

from relang.diagnostics import printable

_MARKUP = re.compile(r"([\\`*_\[\]#|~$!])")
# Entities, since a backslash stops neither a mention nor a bare address from becoming a link.
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "@": "&#64;"})


def escaped(text: str) -> str:
    text = _MARKUP.sub(r"\\\1", printable(" ".join(text.split())))
    return text.translate(_ENTITIES).replace("://", "&#58;//").replace("www.", "www&#46;")


def table(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> list[str]:
    """The first row is the header. Every cell is escaped."""
    header, *body = ([escaped(cell) for cell in row] for row in rows)
    rule = ["---:" if number in right else "---" for number in range(len(header))]
    return [f"| {' | '.join(cells)} |" for cells in (header, rule, *body)]
