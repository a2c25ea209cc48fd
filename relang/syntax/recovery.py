"""Where to go on after a syntax error, and which names were lost to it."""

import re
import unicodedata

from relang.diagnostics import Source
from relang.syntax.lexer import CLOSERS, OPERATORS, scan
from relang.syntax.quantities import SPACES

_GAP = f"[{SPACES}]"
_NAME = r"[^\W\d]\w*+"
_HEAD = re.compile(
    rf"""(?:shared{_GAP}++)?(?:param|let|device|block|system|group|output){_GAP}++{_NAME}{_GAP}*+[={{]
    | (?:fn|model){_GAP}++{_NAME}{_GAP}*+\(
    | (?:table|plate|profile|mission){_GAP}++{_NAME}{_GAP}*+(?:\{{|for\b|from\b)
    | (?:use|require|mission){_GAP}++(?!(?:and|or|then|else|with|in)\b)[\w"]""",
    re.VERBOSE,
)
_DECLARED = re.compile(rf"(?:shared{_GAP}+)?({_NAME})(?:{_GAP}+({_NAME}))?")
_ALIAS = re.compile(rf"\bas{_GAP}+({_NAME})|({_NAME})\.rel\b")


def starts_declaration(source: Source, position: int, in_body: bool) -> bool:
    """Whether the first token of a line looks like a declaration. A body may hold `let`s."""
    text = source.text
    if in_body and text.startswith("let", position) and text[position - 1] != "\n":
        return False
    return _HEAD.match(text, position) is not None


def next_declaration(source: Source, start: int, fault: int) -> int:
    """The end of the declaration at `start`, which has an error at `fault`."""
    text, position = source.text, start
    brackets: list[str] = []
    bodies = 0
    last = separator = ""
    # A `let` at the margin is the body's if the body is closed later, and else the file's.
    first_let = None
    while True:
        kind, _, start, position = scan(source, position)
        if kind == "EOF":
            return first_let or start
        if kind in ("NEWLINE", ";"):
            separator = kind
        if kind in ("NEWLINE", ";", "COMMENT"):
            continue
        word = text[start:position]
        if separator and kind in ("KEYWORD", "NAME"):
            if starts_declaration(source, start, bodies > 0):
                if not bodies or word != "let":
                    return first_let or start
                if start > fault:
                    first_let = first_let or start
            goes_on = brackets or last in OPERATORS or last == "," or word in OPERATORS
            if start > fault and not goes_on and text[start - 1] == "\n":
                return start
        if kind in CLOSERS:
            brackets.append(kind)
            bodies += kind == "{"
        elif kind == "}":
            while bodies and brackets.pop() != "{":
                pass
            bodies, first_let = max(bodies - 1, 0), None
        elif kind in (")", "]") and brackets and brackets[-1] != "{":
            brackets.pop()
        last, separator = word if kind == "KEYWORD" else kind, ""


def declared_name(source: Source, start: int, end: int) -> str | None:
    """The name that a broken declaration was to have, so that its uses cause no more errors."""
    match = _DECLARED.match(source.text, start, end)
    if match is None or match[1] == "require":
        return None
    name = match[2] or match[1]
    if match[1] in ("use", "import") and (found := _ALIAS.findall(source.text, start, end)):
        name = "".join(found[-1])
    return unicodedata.normalize("NFC", name)
