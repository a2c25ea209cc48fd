"""Says why the parser is stuck, in the modeller's words and with the likely repair.

Each function knows one family of mistakes. They are asked in order, the most specific first.
"""

import re
import unicodedata
from collections.abc import Callable

from relang.diagnostics import RelangError, Span, error, nearest
from relang.syntax.automaton import Stuck
from relang.syntax.commas import comma_in_number
from relang.syntax.lexer import CLOSERS, DECLARATION_KEYWORDS, KEYWORDS, OPERATORS
from relang.syntax.quantities import SPACES, unit_hint, unit_or_none, unknown_word
from relang.syntax.recovery import starts_declaration
from relang.syntax.wording import FOREIGN_KEYWORDS, FORMS, STRAY_HINTS, WHERE_IT_BELONGS

_ENDS = ("$END", "_END", "EOF")
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_VALUE_ENDS = ("NAME", "NUMBER", "TEXT", ")", "]")
_LONGEST_QUOTE = 40
_SPACED_UNIT = re.compile(rf"[\w°%]++(?:[{SPACES}]*+[*/^·][{SPACES}]*+[-\w°%()]++)++")
_GROUPED_DIGITS = re.compile(rf"[0-9]{{1,3}}(?:[{SPACES}_'’.][0-9]{{3}})+(?![0-9])")


class _Scene:
    """What the parser had read when it got stuck."""

    def __init__(self, stuck: Stuck) -> None:
        self.kind, self.span = stuck.found
        self.expected = stuck.expected
        self.source = self.span.source
        self.text = _short(self.span.text)
        self.read = [t for t in stuck.before if t.kind not in ("NEWLINE", "COMMENT", ";")]
        self.last, self.last_span = self.read[-1] if self.read else ("", self.span)
        self.last_text = _short(self.last_span.text)
        self.touching = self.last_span.end == self.span.start
        self.after = self.source.text[self.span.end : self.span.end + _LONGEST_QUOTE].lstrip(SPACES)
        self.open = []
        heads = [0]
        for place, token in enumerate(self.read):
            if token.kind in CLOSERS:
                self.open.append(token)
            elif token.kind in CLOSERS.values():
                self.open.pop()
            if token.kind == "{":
                heads.append(place + 1)
            elif token.kind == "}":
                heads.pop()
            elif token.kind == "_END":
                heads[-1] = place + 1
        self.statement = self.read[heads[-1] :]
        self.owners = [self._keyword(head) for head in heads]
        self.bracket = self.open[-1].kind if self.open else ""

    def _keyword(self, place: int) -> str:
        kinds = [token.kind for token in self.read[place : place + 2] if token.kind != "shared"]
        return kinds[0] if kinds else ""

    @property
    def form(self) -> str | None:
        """How the innermost statement that has a keyword is written."""
        known = [owner for owner in self.owners if owner in FORMS]
        return f"the form is {FORMS[known[-1]]}" if known else None

    @property
    def wants_value(self) -> bool:
        return "NUMBER" in self.expected

    def error(self, message: str, hint: str | None = None) -> RelangError:
        return error(message, self.span, hint)


def explain(stuck: Stuck) -> RelangError:
    scene = _Scene(stuck)
    for family in _FAMILIES:
        if fault := family(scene):
            return fault
    return _unexpected(scene)


def _ran_on(scene: _Scene) -> RelangError | None:
    """An open bracket or a trailing operator has swallowed the next declaration."""
    text, in_body = scene.source.text, any(token.kind == "{" for token in scene.open)
    ended = scene.kind == "EOF"
    opener, last = scene.open[-1] if scene.open else None, scene.read[-1:]
    for span, before in ((scene.span, scene.read[-1:]), (scene.last_span, scene.read[-2:-1])):
        starts_line = before and "\n" in text[before[0].span.start : span.start]
        if starts_line and starts_declaration(scene.source, span.start, in_body):
            ended, last = True, before
    if ended and last[0].kind in OPERATORS:
        return error(f"a value is missing after `{last[0].span.text}`", last[0].span)
    if opener is None:
        return None
    closer = CLOSERS[opener.kind]
    if scene.kind in CLOSERS.values() and scene.kind != closer:
        line, column = scene.source.position(scene.span.start)
        hint = f"add `{closer}` before the `{scene.kind}` at line {line}, column {column}"
        if all(CLOSERS[token.kind] != scene.kind for token in scene.open):
            hint = f"the `{scene.kind}` at line {line}, column {column} does not match it"
        if opener.kind == "{":
            return scene.error(f"this `{scene.kind}` closes nothing", "remove it")
        return error(f"this `{opener.kind}` is never closed", opener.span, hint)
    next_clause = scene.last_text in KEYWORDS and scene.last == "NAME" and in_body
    if ended or (opener.kind != "{" and (next_clause or _clause_follows(scene))):
        return error(f"this `{opener.kind}` is never closed", opener.span, f"add `{closer}`")
    return None


def _clause_follows(scene: _Scene) -> bool:
    on_new_line = "\n" in scene.source.text[scene.last_span.end : scene.span.start]
    return on_new_line and scene.text in WHERE_IT_BELONGS and scene.after[:1] not in "=,)"


def _number(scene: _Scene) -> RelangError | None:
    if scene.kind == "," and (fault := comma_in_number(scene.span)):
        return fault
    if scene.kind == "NUMBER" and scene.last == "," and scene.touching:
        return comma_in_number(scene.last_span)
    if scene.last != "NUMBER":
        return None
    if grouped := _GROUPED_DIGITS.match(scene.source.text, scene.last_span.start):
        span = Span(scene.source, *grouped.span())
        if span.end > scene.span.start:
            digits = re.sub("[^0-9]", "", grouped[0])
            return error("a number cannot hold separators", span, f"write `{_short(digits)}`")
    if scene.kind == "NUMBER" and scene.text.startswith("1/"):
        return scene.error("a unit is written without its `1`", "write it as in `2e-6/h`")
    if scene.kind == "NUMBER" and scene.touching:
        return scene.error("this number is malformed", "write it as in `1250`, `0.5` or `2.5e-6`")
    return None


def _unit(scene: _Scene) -> RelangError | None:
    if scene.kind == "UNKNOWN_UNIT":
        word = unknown_word(scene.span.text)
        return scene.error(f"`{_short(word)}` is not a unit", unit_hint(word))
    if scene.last in ("UNIT", "TYPE") and scene.kind in ("*", "/", "^"):
        spaced = _SPACED_UNIT.search(scene.source.text, scene.last_span.start, scene.span.end + 40)
        joined = "".join(spaced[0].split()) if spaced else ""
        if unit_or_none(joined) and joined:
            return scene.error("a unit has no spaces inside", f"write `{joined}`")
    if scene.last == "in":
        if scene.statement[-2].kind == "NUMBER" and scene.kind in _ENDS:
            return error("a unit is missing after `in`", scene.last_span, "inches are `inch`")
        return scene.error("a unit is missing after `in`", "as in `in FIT` or `in yr`")
    is_word = scene.kind == "NAME" or scene.kind in KEYWORDS or scene.text == "°"
    if scene.last not in ("NUMBER", "UNIT", "TYPE") or not is_word:
        return None
    if scene.kind == "in" and scene.after[:1] in "\n,;)}*/+-#":
        return scene.error("`in` is not a unit", "write `inch`")
    if scene.text in KEYWORDS or re.match("=[^=]", scene.after):
        return None
    if "\n" in scene.source.text[scene.last_span.end : scene.span.start]:
        return None
    if scene.last_text[-1] in "0123456789." and scene.last == "NUMBER":
        product = f"to multiply, write `{scene.last_text} * {scene.text}`"
        if scene.after.startswith("("):
            return scene.error(f"an operator is missing before `{scene.text}`", product)
        if scene.touching and scene.text in ("e", "E"):
            return scene.error("this number's exponent has no digits", "write it as in `2.5e-6`")
        if scene.touching and "NAME" not in scene.expected and re.fullmatch(r"x10", scene.text):
            return scene.error("`x` does not multiply", "write a power of ten as in `2.5e-6`")
        return scene.error(f"`{scene.text}` is not a unit", unit_hint(scene.span.text) or product)
    first = scene.last_text.lstrip("0123456789." + SPACES)
    for joined in (first + scene.text, f"{first}*{scene.text}"):
        if unit_or_none(joined):
            return scene.error("a unit has no spaces inside", f"write `{joined}`")
    return None


def _stray(scene: _Scene) -> RelangError | None:
    if scene.kind == "/" and (scene.last == "/" or not scene.statement):
        return scene.error("a comment starts with `#`")
    if scene.kind == "*" and scene.last == "/" and scene.touching:
        return scene.error("a comment starts with `#`")
    if scene.kind == "OPEN_TEXT":
        return scene.error("this text has no closing quote", 'add `"` before the end of the line')
    if scene.kind != "STRAY":
        return None
    character = scene.span.text
    if character == "**":
        return scene.error("`**` is not an operator", "write a power with `^`")
    if character in "%°℃℉":
        hint = "a unit stands directly after its number, as in `5%` or `25 °C`"
        return scene.error(f"`{character}` has no number before it", hint)
    usual = "remove it" if character.isascii() else "if it was not typed so, save the file as UTF-8"
    hint = next((hint for marks, hint in STRAY_HINTS if character in marks), usual)
    if character.isascii() and character.isprintable():
        return scene.error(f"`{character}` has no meaning here", hint)
    name = unicodedata.name(character, "a control character").lower()
    return scene.error(f"U+{ord(character):04X} ({name}) has no meaning here", hint)


def _statement_start(scene: _Scene) -> RelangError | None:
    if scene.statement or scene.kind in _ENDS or (not scene.open and scene.wants_value):
        return None
    if scene.kind == "{":
        return scene.error("a `{` cannot start a line", "move it to the end of the line above")
    if scene.text in ("then", "else") or scene.kind in OPERATORS or scene.text in OPERATORS:
        hint = "to go on, end the line above with it, or put the whole value in parentheses"
        return scene.error(f"a line cannot start with `{scene.text}`", hint)
    if scene.kind in CLOSERS.values() and not scene.open:
        return scene.error(f"this `{scene.kind}` closes nothing", "remove it")
    if scene.wants_value or scene.kind == "}":
        return None
    allowed = [k for k in (*DECLARATION_KEYWORDS, *WHERE_IT_BELONGS) if k in scene.expected]
    allowed = list(dict.fromkeys(allowed))
    if scene.text in WHERE_IT_BELONGS:
        return scene.error(f"`{scene.text}` belongs {WHERE_IT_BELONGS[scene.text]}")
    is_assignment = scene.kind == "NAME" and scene.after.startswith("=")
    if scene.text in DECLARATION_KEYWORDS and not is_assignment:
        return scene.error(f"`{scene.text}` belongs at the top level, outside all braces")
    what = f"a line of a {scene.owners[-2].replace('fn', 'function')}" if scene.open else ""
    if is_assignment:
        choices = [k for k in ("param", "base", "factor", "mode", "let") if k in allowed]
        hint = "write " + _either([f"{keyword} {scene.text} = ..." for keyword in choices])
        return scene.error(f"a keyword is missing before `{scene.text}`", hint)
    meant = [k for k in [FOREIGN_KEYWORDS.get(scene.text.lower())] if k in allowed]
    meant = meant or nearest(scene.text, allowed, 1)
    repair = f"did you mean `{meant[0]}`?" if meant else scene.form
    return scene.error(
        f"`{scene.text}` does not start {what or 'a declaration'}",
        repair or "a line starts with what it declares, as in `device fan = 2000 FIT`",
    )


def _misplaced_statement(scene: _Scene) -> RelangError | None:
    """In a body of settings or rows, a wrong keyword has been read as a name."""
    if not scene.open or len(scene.statement) != 1 or (scene.last, scene.kind) != ("NAME", "NAME"):
        return None
    word = scene.last_text
    if word in WHERE_IT_BELONGS:
        return error(f"`{word}` belongs {WHERE_IT_BELONGS[word]}", scene.last_span)
    if word in DECLARATION_KEYWORDS:
        hint = f"to change a param here, write `{scene.text} = ...`" if word == "param" else None
        return error(f"`{word}` belongs at the top level", scene.last_span, hint)
    allowed = {"mission": ["phase"], "phase": ["needs"]}.get(scene.owners[-2], [])
    if meant := nearest(word, allowed, 1):
        return error(f"`{word}` is not a keyword", scene.last_span, f"did you mean `{meant[0]}`?")
    return None


def _operator(scene: _Scene) -> RelangError | None:
    kind, last = scene.kind, scene.last
    if kind == "=" and last == "==":
        return scene.error("`===` is not an operator", "write `==`")
    if (last, kind) in (("=", ">"), ("=", "<"), ("<", ">")) and scene.touching:
        meant = "!=" if last == "<" else f"{kind}="
        return scene.error(f"`{last}{kind}` is not an operator", f"write `{meant}`")
    compares = scene.owners[-1] in ("require", "assert", "valid") or "then" in scene.expected
    if kind == "=" and last in _VALUE_ENDS and compares:
        written = "=" + scene.after[:1]
        if written in ("=>", "=<"):
            return scene.error(f"`{written}` is not an operator", f"write `{written[::-1]}`")
        return scene.error("`=` gives a value; it does not compare", "write `==`")
    if kind == "==" and "=" in scene.expected:
        return scene.error("`==` compares; it does not give a value", "write `=`")
    if kind in _COMPARISONS and last in _VALUE_ENDS and scene.expected & {"and", "or"}:
        return scene.error("comparisons cannot be chained", "write it as `a < x and x < b`")
    if kind in ("±", "~") and last in _VALUE_ENDS:
        hint = "write it as in `param v = 1050 V ± 1%`; to add a negative value, write `+ -`"
        return scene.error("an uncertainty can only follow a number, once", hint)
    if last == "±":
        return scene.error("a tolerance is a number without a sign", "as in `± 2%` or `± 20 V`")
    if last == "~" or [token.kind for token in scene.read[-2:]] == ["~", "NAME"]:
        return scene.error("a distribution must follow `~`", "as in `~ normal(sd = 5 K)`")
    if kind in ("->", "<->") and last in _VALUE_ENDS and not scene.expected & {"{"}:
        return scene.error(
            f"`{kind}` belongs in a network", "as in `network { start -> a -> end }`"
        )
    if kind == "in" or (scene.text == "in" and last in _VALUE_ENDS):
        hint = "it chooses the unit that is shown: `output NAME = VALUE in UNIT`"
        return scene.error("`in` stands only at the end of an output or a profile's column", hint)
    if last == "NAME" and scene.last_text == "if" and len(scene.read) > 1:
        hint = "write `(if ... then ... else ...)`"
        return error("an `if` after an operator needs parentheses", scene.last_span, hint)
    return None


def _missing(scene: _Scene) -> RelangError | None:
    expected, last = scene.expected, scene.last_text
    place = scene.span
    if scene.kind in _ENDS and scene.read:
        place = Span(scene.source, scene.last_span.end, scene.last_span.end)
    if scene.kind == "}" and scene.owners[-2:-1] == ["fn"] and expected & {"_END", "return"}:
        return scene.error("this function returns nothing", "end its body with `return VALUE`")
    if scene.wants_value:
        return error(f"a value is missing{f' after `{last}`' if scene.read else ''}", place)
    if expected == {":"} or "TYPE" in expected:
        hint = "give a unit, `number`, `text` or a table's name, as in `t_j: degC`"
        return error("this parameter has no type", scene.last_span, hint)
    if expected == {"NAME"} or expected == {"NAME", ")"}:
        if scene.kind in _ENDS or scene.kind in ("=", "{", "(", ","):
            return error(f"a name is missing after `{last}`", place, scene.form)
        hint = "a name starts with a letter, and holds letters, digits and `_`"
        return scene.error(f"`{scene.text}` is not a name", hint)
    if "=" in expected and "*" not in expected and scene.kind in ("NUMBER", "TEXT", ":"):
        return scene.error(f"`=` is missing after `{last}`", scene.form)
    if expected == {"TEXT"}:
        return error(f"text in double quotes must follow `{last}`", place, scene.form)
    if expected == {"as"}:
        return error("a file needs a name to go by", place, f"write `use {last} as NAME`")
    for keyword in ("then", "else"):
        if keyword in expected and not expected & {"_END", "}"}:
            hint = "the form is `if CONDITION then VALUE else VALUE`"
            if scene.kind in _ENDS:
                hint += f"; over several lines, end a line with `{keyword}` or use parentheses"
            return error(f"this `if` has no `{keyword}`", place, hint)
    if "->" in expected and "}" not in expected:
        return error("this line links nothing", place, "write a link as `a -> b` or `a <-> b`")
    return None


def _separator(scene: _Scene) -> RelangError | None:
    kind, expected = scene.kind, scene.expected
    if kind in CLOSERS.values() and not scene.open and "$END" in expected:
        return scene.error(f"this `{kind}` closes nothing", "remove it")
    if kind == ";" and "," in expected:
        return scene.error("`;` does not separate values", "write `,`")
    if kind == "," and "_END" in expected:
        return scene.error("`,` does not separate the lines of a body", "write `;` or a new line")
    if kind == "," and scene.bracket == "(" and ")" in expected:
        return scene.error("parentheses hold one value", "a list is `[a, b]`; a call is `f(a, b)`")
    starts_value = kind in ("NAME", "NUMBER", "TEXT", "(")
    if not starts_value or scene.last not in (*_VALUE_ENDS, "}", "TYPE", "UNIT"):
        return None
    if meant := nearest(scene.text, expected & KEYWORDS, 1) if len(scene.text) > 2 else None:
        return scene.error(f"`{scene.text}` is not a keyword", f"did you mean `{meant[0]}`?")
    if scene.text == "with":
        hint = "write `model(...) with (pi_T = 5.7)`, before any further factor"
        return scene.error("`with` must follow the call of a model", hint)
    if "," in expected:
        return scene.error(f"a comma or an operator is missing before `{scene.text}`")
    if expected & {"_END", "$END"} and (scene.text in FORMS or scene.after.startswith("=")):
        return scene.error(f"`;` or a new line is missing before `{scene.text}`")
    if "*" in expected:
        return scene.error(f"an operator is missing before `{scene.text}`", "a product needs `*`")
    return None


def _unexpected(scene: _Scene) -> RelangError:
    hint = scene.form
    in_name = scene.kind in ("-", ".") or (scene.kind == "NAME" and scene.after.startswith("="))
    if scene.last == "NAME" and len(scene.statement) == 2 and in_name:
        hint = "a name holds only letters, digits and `_`"
    if scene.kind in _ENDS and "{" in scene.expected and scene.after.startswith("{"):
        hint = "move the `{` up to the end of this line"
    if scene.last == "shared":
        hint = "only a `device` or a `block` can be shared"
    if scene.kind in _ENDS:
        end = Span(scene.source, scene.last_span.end, scene.last_span.end)
        return error(f"this line ends too early, after `{scene.last_text}`", end, hint)
    return scene.error(f"`{scene.text}` cannot follow `{scene.last_text}` here", hint)


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."


def _either(choices: list[str]) -> str:
    return " or ".join(f"`{choice}`" for choice in choices)


_FAMILIES: tuple[Callable[[_Scene], RelangError | None], ...] = (
    _ran_on,
    _number,
    _stray,
    _unit,
    _statement_start,
    _misplaced_statement,
    _operator,
    _missing,
    _separator,
)
