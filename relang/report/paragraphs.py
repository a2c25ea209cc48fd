"""Running text and formulas, broken into lines for a terminal."""

import re

from relang.diagnostics import display_width, printable

_WIDTH = 100
_NARROWEST = 40
# Quoted text stays whole, and so do a number with its unit and `name = value` in a list.
_WORD = re.compile(
    r"(?:\w+: )?(?:\w+ = )?"
    r'(?:"[^"]{0,40}"|\(1 - |\d (?=[A-Za-zµ°])(?!to |then |else |and |or )|\S)+'
)


def wrapped(text: str, head: str = "") -> list[str]:
    """The first line starts with `head`, and the others line up after it. No text, no lines."""
    head, text = printable(head), printable(text)
    indent = min(display_width(head), _WIDTH - _NARROWEST)
    lines: list[str] = []
    end = 0
    for word in _WORD.finditer(text):
        longer = lines[-1] + text[end : word.end()] if lines else head + word[0]
        if lines and display_width(longer) > _WIDTH:
            lines.append(" " * indent + word[0])
        else:
            lines[-1:] = [longer]
        end = word.end()
    return lines
