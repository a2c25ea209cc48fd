"""Users' names, units and expressions as one line of text and as LaTeX. Needs no SymPy."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from relang.diagnostics import RelangError, Source
from relang.syntax import tree

# Deeper expressions are shown as they were typed.
_DEEPEST = 60

_GREEK: dict[str, str] = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        re.findall(
            r"\w+",
            "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma "
            "tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega",
        ),
        strict=True,
    )
)
_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    **{letter: f"\\ensuremath{{\\{name}}}" for letter, name in _GREEK.items()},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "°": r"\textdegree{}",
}
OPERATORS = {
    "<=": r"\le",
    ">=": r"\ge",
    "==": "=",
    "!=": r"\ne",
    "and": r"\land",
    "or": r"\lor",
    "not": r"\lnot",
}
_FUNCTIONS = {
    **{name: "\\" + name for name in ("exp", "ln", "min", "max", "sin", "cos")},
    "log10": r"\log_{10}",
    "acos": r"\arccos",
    "gamma": r"\Gamma",
}
_BRACKETS = {
    "sqrt": (r"\sqrt{", "}"),
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor"),
    "ceil": (r"\left\lceil ", r"\right\rceil"),
}
_CHOICE, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(9)
_LEVELS = {"or": _OR, "and": _AND, "+": _SUM, "-": _SUM}
_TEXT_OR_GAP = re.compile(r'("(?:[^"\\\n]|\\.)*")|(?:\s|#.*)+')


class Typeset(NamedTuple):
    text: str
    latex: str
    """For math mode, with amsmath."""


class Equation(NamedTuple):
    left: Typeset
    right: Typeset


def one_line(written: str) -> str:
    """Source text without its comments and line breaks."""

    def kept(match: re.Match[str]) -> str:
        before, after = written[match.start() - 1], written[match.end() : match.end() + 1]
        return match[1] or ("" if before in "([" or after in ")]" else " ")

    return _TEXT_OR_GAP.sub(kept, written).strip()


def escaped(text: str) -> str:
    """For LaTeX's text mode."""
    plain = unicodedata.normalize("NFKC", text)
    return "".join(_ESCAPES.get(c, c) if c.isprintable() else " " for c in plain)


def name_latex(name: str) -> str:
    """`pi_T` and `v_dc` get a subscript; `bond_wires` stays a word."""
    head, _, tail = name.partition("_")
    if tail and (len(head) == 1 or head in _GREEK.values()):
        return f"{_word(head)}_{{{_word(tail)}}}"
    return _word(name)


def quantity_latex(digits: str, unit: str = "") -> str:
    """`1.5e-3` and `K/W`."""
    mantissa, _, exponent = digits.lower().partition("e")
    if not re.fullmatch(r"[-+]?[\d.]+(e[-+]?\d+)?", digits.lower()):
        number = rf"\text{{{escaped(digits)}}}"
    else:
        number = rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
    if not unit:
        return number
    parts = re.split(r"\^(-?[\d.]+)", unit.replace("degC", "°C").replace("degF", "°F"))
    return rf"{number}\," + "".join(
        f"^{{{part}}}" if position % 2 else rf"\text{{{escaped(part)}}}"
        for position, part in enumerate(parts)
        if part
    )


def expression_latex(written: str) -> str:
    """An expression in the order and with the names that the user wrote."""
    if re.fullmatch(r"[^\W\d]\w*(\.\w+)*", written):
        return ".".join(map(name_latex, written.split(".")))
    root = _parsed(one_line(written))
    if root is None or any(depth > _DEEPEST for _, depth in tree.walk(root)):
        return _verbatim(written)
    return _latex(root)


def with_values(formula: str, values: Mapping[str, str]) -> str | None:
    """A one-line formula with names replaced. None unless each of `values` finds its place."""
    root = _parsed(formula)
    places: list[tuple[int, int, str]] = []
    missing = set(values)
    pending: list[tuple[tree.Node, tree.Node | None]] = [(root, None)] if root else []
    while pending:
        node, parent = pending.pop()
        name = node.text if isinstance(node, tree.Name) else node.span.text
        if name in values:
            missing.discard(name)
            text = values[name]
            is_signed = text[0] == "-" and isinstance(parent, tree.Chain | tree.Unary)
            is_raised = isinstance(parent, tree.Power) and not text.replace(".", "").isdigit()
            places.append((*node.span[1:], f"({text})" if is_signed or is_raised else text))
        elif isinstance(node, tree.Call):
            if node.function.span.text == "given":
                missing -= {argument.span.text for argument in node.arguments}
                continue
            pending += [(part, node) for a in node.arguments for part in (a.share, a.value) if part]
        elif isinstance(node, tree.Member):
            pending += [(node.owner.key, node)] if isinstance(node.owner, tree.Index) else []
        else:
            pending += [(child, node) for child in tree.children(node)]
    for start, end, text in sorted(places, reverse=True):
        formula = formula[:start] + text + formula[end:]
    return None if missing else formula


def typeset(written: str) -> Typeset:
    return Typeset(one_line(written), expression_latex(written))


def derivative_of(subject: Typeset, address: str) -> Typeset:
    by = expression_latex(address)
    return Typeset(f"d {subject.text} / d {address}", rf"\frac{{d\,{subject.latex}}}{{d\,{by}}}")


def _parsed(formula: str) -> tree.Expression | None:
    from relang.syntax.parser import parse_expression

    try:
        return parse_expression(Source("formula", formula))
    except RelangError:
        return None


def _word(word: str) -> str:
    if word in _GREEK or word in _GREEK.values():
        return "\\" + _GREEK.get(word, word)
    return word if re.fullmatch(r"[A-Za-z]|[0-9]+", word) else rf"\text{{{escaped(word)}}}"


def _verbatim(written: str) -> str:
    return rf"\text{{{escaped(one_line(written))}}}"


def _latex(node: tree.Node, least: int = _CHOICE) -> str:
    """In parentheses if it binds less tightly than `least`."""
    text, level = _bound(node)
    return text if level >= least else rf"\left({text}\right)"


def _bound(node: tree.Node) -> tuple[str, int]:
    match node:
        case tree.Name(text=name):
            return name_latex(name), _ATOM
        case tree.Number(digits=digits, unit=unit):
            bare = _PRODUCT if unit.text or "e" in digits.lower() else _ATOM
            return quantity_latex(digits, unit.text), _SUM if digits[0] == "-" else bare
        case tree.Tolerance(value=value) | tree.Distributed(value=value):
            return _bound(value)
        case tree.Unary(operator="not", operand=operand):
            return rf"\lnot {_latex(operand, _SUM)}", _NOT
        case tree.Unary(operator=prefix, operand=operand):
            return prefix + _latex(operand, _PRODUCT), _SUM
        case tree.Chain(operands=operands, operators=operators) if operators[0] in _LEVELS:
            level = _LEVELS[operators[0]]
            rest = "".join(
                f" {OPERATORS.get(operator, operator)} {_latex(operand, level + 1)}"
                for operator, operand in zip(operators, operands[1:], strict=True)
            )
            return _latex(operands[0], level) + rest, level
        case tree.Chain():
            return _product(node), _PRODUCT
        case tree.Power(base=base, exponent=exponent):
            return f"{{{_latex(base, _ATOM)}}}^{{{_latex(exponent)}}}", _POWER
        case tree.Comparison(left=left, operator=operator, right=right):
            sign = OPERATORS.get(operator, operator)
            return f"{_latex(left, _SUM)} {sign} {_latex(right, _SUM)}", _COMPARISON
        case tree.If():
            return _cases(node), _CHOICE
        case tree.Member(owner=owner, name=name):
            return f"{_latex(owner, _ATOM)}.{name_latex(name.text)}", _ATOM
        case tree.Index(owner=owner, key=key):
            return rf"{_latex(owner, _ATOM)}\left[{_latex(key)}\right]", _ATOM
        case tree.Call():
            return _call(node), _ATOM
        case tree.Argument(name=tree.Name() as name, value=value):
            return f"{_latex(name)} = {_latex(value)}", _ATOM
        case tree.Argument(value=value, share=share):
            return (f"{_latex(share)}: " if share else "") + _latex(value), _ATOM
    return _verbatim(node.span.text), _ATOM


def _product(chain: tree.Chain) -> str:
    factors = [(chain.operands[0], "*"), *zip(chain.operands[1:], chain.operators, strict=True)]
    above, below = (
        [operand for operand, operator in factors if (operator == "/") == divides]
        for divides in (False, True)
    )

    def joined(operands: list[tree.Expression]) -> str:
        least = _PRODUCT if len(operands) > 1 else _CHOICE
        return r" \cdot ".join(_latex(operand, least) for operand in operands)

    return rf"\frac{{{joined(above)}}}{{{joined(below)}}}" if below else joined(above)


def _cases(choice: tree.Expression) -> str:
    rows = []
    while isinstance(choice, tree.If):
        rows.append(rf"{_latex(choice.then)} & \text{{if }} {_latex(choice.condition)}")
        choice = choice.otherwise
    rows.append(rf"{_latex(choice)} & \text{{otherwise}}")
    return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"


def _call(call: tree.Call) -> str:
    name = call.function.text if isinstance(call.function, tree.Name) else ""
    arguments = ", ".join(map(_latex, call.arguments))
    if name in _BRACKETS and len(call.arguments) == 1:
        return arguments.join(_BRACKETS[name])
    return rf"{_FUNCTIONS.get(name) or _latex(call.function, _ATOM)}\left({arguments}\right)"
