"""A derivative as formulas to read: the chain rule, one line for each named value on the way.

Only the branches in force are shown, with the conditions under which they are.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, Protocol

import sympy

from relang.diagnostics import Span
from relang.semantics.graph import Apply, Constant, Default, Input, Node, Output, Param, Special
from relang.symbolic.lowering import Expression, lower
from relang.symbolic.notation import OPERATORS, Equation, Typeset, derivative_of, typeset
from relang.symbolic.printing import Choice, Labels

# Past these, the formula is no longer one that people read.
_DEEPEST = 100
_MOST_STEPS = 600
_LONGEST_LINE = 16
"""Operations; a longer part gets a name of its own."""

_PLAIN_NUMBER = re.compile(r"[-+−(]*[\d._]+([eE][-+−]?\d+)?\)*")
_SIGNS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}
_OPPOSITES = {"lt": "ge", "le": "gt", "gt": "le", "ge": "lt", "eq": "ne", "ne": "eq"}
_INTERPOLATED = (
    ("y_row", "the value in the next row up of "),
    ("slope_row", "the slope, on the scale used, between the two rows of "),
    ("x_row", "the key of the next row up of "),
)
_DRAWS = {
    "progress": "the progress through the phase, from 0 to 1",
    "choice": "the entry of the mix, counted from 0",
    "normal": "the spread's standard normal variable",
    "uniform": "the spread's variable, uniform from 0 to 1",
}


class Circumstances(Protocol):
    """One phase of one evaluation, and the input by which to differentiate."""

    entry: Input

    def meaning(self, node: Param | Default) -> Node: ...

    def name(self, node: Node) -> str | None: ...

    def literal(self, node: Input) -> float | str | None:
        """For an input that has only a number for a name: its value, as text if it has a unit."""

    def is_declared(self, name: str) -> bool: ...

    def moves(self, node: Node) -> bool:
        """Whether the node depends on the input."""

    def is_at_most(self, apply: Apply, left: int, right: int) -> bool | None:
        """Of two steps. None if that changes within the phase."""

    def holds(self, apply: Apply, step: int) -> bool | None: ...


class Derivation(NamedTuple):
    equations: tuple[Equation, ...]
    """From the input outwards: the last is the one asked for."""
    definitions: tuple[Equation, ...]
    """Of the symbols that the model itself does not name."""
    conditions: tuple[Typeset, ...]
    has_steps: bool
    """Whether the input also acts through rounding or a band, which no slope shows."""


class _TooLarge(Exception):
    pass


def derivation(root: Node, name: str, head: Apply | None, at: Circumstances) -> Derivation | None:
    """None if it is too large to read. The links and parameters of `head` keep their names."""
    builder = _Builder(root, head, at)
    try:
        builder.define(typeset(name), builder.opened(root), is_asked=True)
    except _TooLarge:
        return None
    return builder.finished()


class _Builder:
    def __init__(self, root: Node, head: Apply | None, at: Circumstances) -> None:
        self._at, self._head = at, head
        self._labels = Labels()
        self._nodes: dict[Node, Expression] = {}
        self._steps: dict[tuple[Apply, int], Expression] = {}
        self._moving: dict[Apply, list[bool]] = {}
        self._slopes: dict[Expression, Expression] = {}
        self._equations: list[tuple[Typeset, Expression]] = []
        self._definitions: dict[Expression, Expression | Typeset] = {}
        self._mentions: dict[Expression, set[Expression]] = {}
        self._conditions: list[Expression] = []
        self._has_steps = False
        self._depth = 0
        self._step_names = _step_names(head, root is head, at) if head else {}

    def finished(self) -> Derivation:
        show = self._labels.typeset
        used = set(self._conditions).union(*(right.free_symbols for _, right in self._equations))
        for symbol in reversed(self._labels.of):
            if symbol in used:
                used |= self._mentions.get(symbol, set())
        return Derivation(
            tuple(Equation(left, show(right)) for left, right in self._equations),
            tuple(
                Equation(show(symbol), right if isinstance(right, Typeset) else show(right))
                for symbol, right in self._definitions.items()
                if symbol in used
            ),
            tuple(dict.fromkeys(map(show, self._conditions))),
            self._has_steps,
        )

    def define(self, label: Typeset, expression: Expression, is_asked: bool = False) -> Expression:
        """A symbol for the expression, with its derivative worked out."""
        symbol = self._labels.symbol(label)
        moving = sorted(expression.free_symbols & self._slopes.keys(), key=str)
        partials = [_shortened(expression.diff(each), expression, symbol) for each in moving]
        slope = sympy.Add(*[p * self._slopes[s] for p, s in zip(partials, moving, strict=True)])
        if label.text == self._at.entry.address and slope != 1:
            label = Typeset(f"{label.text} (inside)", rf"{label.latex}\text{{ (inside)}}")
        left = derivative_of(label, self._at.entry.address)
        if is_asked or (slope != 0 and not expression.is_Symbol):
            self._equations.append((left, slope))
        if slope != 0:
            self._slopes[symbol] = slope if slope.is_Atom else self._labels.symbol(left, True)
        return symbol

    def opened(self, node: Node, span: Span | None = None) -> Expression:
        """What a node is made of, whether or not it has a name."""
        match node:
            case Apply():
                return self._step(node, node.formula.outputs[0])
            case Output():
                return self._step(node.apply, node.apply.formula.outputs[node.position])
            case Param() | Default():
                with self._deeper():
                    return self._node(self._at.meaning(node))
            case Constant():
                return self._literal(node.value, span)
            case Input():
                symbol = self._labels.symbol(typeset(node.address))
                self._slopes |= {symbol: sympy.S.One} if node is self._at.entry else {}
                return symbol
        return self._special(node)

    def _special(self, node: Special) -> Expression:
        if node.op in _DRAWS:
            meaning = _DRAWS[node.op]
            return self._auxiliary("u", Typeset(meaning, rf"\text{{{meaning}}}"))
        label = typeset(self._at.name(node) or node.span.text)
        symbol = self._labels.symbol(label)
        if self._at.moves(node):
            slope = derivative_of(label, self._at.entry.address)
            self._slopes[symbol] = self._labels.symbol(slope, True)
        return symbol

    def _node(self, node: Node, span: Span | None = None, alias: str | None = None) -> Expression:
        if node not in self._nodes:
            literal = self._at.literal(node) if isinstance(node, Input) and not alias else None
            name = None if isinstance(node, Special) else self._at.name(node)
            name = alias or name if isinstance(node, Input) else name or alias
            if isinstance(literal, str):
                self._nodes[node] = self._labels.symbol(typeset(literal), compound=True)
            elif literal is not None:
                self._nodes[node] = self._literal(literal, None)
            elif name is None:
                self._nodes[node] = self.opened(node, span)
            elif self._at.moves(node):
                self._nodes[node] = self.define(typeset(name), self.opened(node))
            else:
                self._nodes[node] = self._labels.symbol(typeset(name))
        return self._nodes[node]

    def _step(self, apply: Apply, number: int) -> Expression:
        if (apply, number) not in self._steps:
            op, _, data = apply.formula.steps[number]
            name = self._step_names.get(number) if apply is self._head else None
            span = apply.origin.spans[number]
            with self._deeper():
                if op == "arg":
                    assert isinstance(data, int)
                    found = self._node(apply.args[data], span, name)
                elif name and not self._moves(apply, number):
                    found = self._labels.symbol(typeset(name))
                elif name:
                    found = self.define(typeset(name), self._operation(apply, number))
                elif sympy.count_ops(found := self._operation(apply, number)) > _LONGEST_LINE:
                    found = self._auxiliary("u", found)
            self._steps[apply, number] = found
        return self._steps[apply, number]

    def _operation(self, apply: Apply, number: int) -> Expression:
        op, args, data = apply.formula.steps[number]
        span = apply.origin.spans[number]
        if op == "const":
            assert isinstance(data, float)
            return self._literal(data, span)
        if op == "if":
            return self._choice(apply, *args)
        if op in ("min", "max"):
            return self._extreme(apply, op, *args)
        if op == "cell":
            return self._cell(apply, number)
        if op in ("and", "or", "not", "same", *_SIGNS):
            return self._truth(apply, number, True)
        operands = [self._step(apply, arg) for arg in args]
        if op == "pow" and isinstance(exponent := apply.formula.steps[args[1]].data, float):
            operands[1] = self._literal(exponent, None)
        if op in ("floor", "ceil", "round"):
            self._has_steps |= self._moves(apply, number)
            return self._phrase(f"{op}({{}})", rf"\text{{{{{op}}}}}\left({{}}\right)", *operands)
        found = lower(op, *operands, evaluate=True)
        return found.evalf() if found.is_Rational and max(abs(found.p), found.q) > 1e6 else found

    def _choice(self, apply: Apply, condition: int, then: int, otherwise: int) -> Expression:
        holds = self._at.holds(apply, condition)
        if holds is None:
            branches = self._step(apply, then), self._step(apply, otherwise)
            return Choice(self._truth(apply, condition, True), *branches)
        self._require(apply, condition, holds)
        return self._step(apply, then if holds else otherwise)

    def _extreme(self, apply: Apply, op: str, first: int, second: int) -> Expression:
        low, high = (first, second) if op == "min" else (second, first)
        first_wins = self._at.is_at_most(apply, low, high)
        if first_wins is None:
            branches = self._step(apply, first), self._step(apply, second)
            return Choice(self._compared(apply, "le", low, high), *branches)
        if self._moves(apply, first) or self._moves(apply, second):
            self._conditions.append(self._compared(apply, "le" if first_wins else "gt", low, high))
        return self._step(apply, first if first_wins else second)

    def _require(self, apply: Apply, number: int, holds: bool) -> None:
        """Notes the comparisons that decide a condition and that the input could overturn."""
        op, args, _ = apply.formula.steps[number]
        if not self._moves(apply, number):
            return
        if op not in ("and", "or", "not"):
            self._conditions.append(self._truth(apply, number, holds))
            return
        wanted = holds != (op == "not")
        deciding = [arg for arg in args if self._at.holds(apply, arg) is wanted]
        with self._deeper():
            for arg in deciding if holds == (op == "and") else deciding[:1]:
                self._require(apply, arg, wanted)

    def _truth(self, apply: Apply, number: int, holds: bool) -> Expression:
        op, args, _ = apply.formula.steps[number]
        if op in _SIGNS:
            return self._compared(apply, op if holds else _OPPOSITES[op], *args)
        if not holds:
            inner = self._truth(apply, number, True)
            return self._phrase("not ({})", r"\lnot\left({}\right)", inner)
        with self._deeper():
            if op == "not":
                return self._truth(apply, args[0], False)
            if op in ("and", "or"):
                sides = [self._truth(apply, arg, True) for arg in args]
                return self._phrase(f"({{}}) {op} ({{}})", f"({{}}) {OPERATORS[op]} ({{}})", *sides)
        return self._as_written(apply, number) if op == "same" else self._step(apply, number)

    def _compared(self, apply: Apply, op: str, left: int, right: int) -> Expression:
        sign, sides = _SIGNS[op], (self._step(apply, left), self._step(apply, right))
        return self._phrase(f"{{}} {sign} {{}}", f"{{}} {OPERATORS.get(sign, sign)} {{}}", *sides)

    def _cell(self, apply: Apply, number: int) -> Expression:
        steps, spans = apply.formula.steps, apply.origin.spans
        span = spans[number]
        if span is None or not span.text.startswith("interpolate"):
            self._has_steps |= self._moves(apply, number)
            return self._as_written(apply, number)
        # One look-up reads a line from the table: its height, slope and place, in that order.
        alike = [n for n, s in enumerate(steps) if s[:2] == steps[number][:2] and spans[n] == span]
        label = typeset(span.text)
        is_whole = len(alike) == len(_INTERPOLATED)
        stem, words = _INTERPOLATED[alike.index(number)] if is_whole else ("u", "a constant of ")
        return self._auxiliary(stem, Typeset(words + label.text, rf"\text{{{words}}}{label.latex}"))

    def _as_written(self, apply: Apply, number: int) -> Expression:
        return self._labels.symbol(typeset((apply.origin.spans[number] or apply.span).text))

    def _literal(self, value: float, span: Span | None) -> Expression:
        # Equal numbers are one step, so the span of a 0 or a 1 may show another one's unit.
        if span and value not in (0, 1) and not _PLAIN_NUMBER.fullmatch(span.text):
            return self._labels.symbol(typeset(span.text), not span.text.isidentifier())
        is_small_integer = abs(value) < 1000 and value == round(value)
        return sympy.Integer(round(value)) if is_small_integer else sympy.Float(value)

    def _phrase(self, text: str, latex: str, *parts: Expression) -> Expression:
        shown = [self._labels.typeset(part) for part in parts]
        label = Typeset(
            text.format(*[s.text for s in shown]), latex.format(*[s.latex for s in shown])
        )
        symbol = self._labels.symbol(label)
        self._mentions[symbol] = set().union(*(part.free_symbols for part in parts))
        return symbol

    def _auxiliary(self, stem: str, meaning: Expression | Typeset) -> Expression:
        taken = {label.text for label in self._labels.of.values()}
        names = (f"{stem}_{n}" if n > 1 or stem == "u" else stem for n in range(1, 2 * _MOST_STEPS))
        label = typeset(next(n for n in names if n not in taken and not self._at.is_declared(n)))
        if isinstance(meaning, Typeset):
            symbol = self._labels.symbol(label)
        else:
            symbol = self.define(label, meaning)
            self._mentions[symbol] = meaning.free_symbols
        self._definitions[symbol] = meaning
        return symbol

    def _moves(self, apply: Apply, number: int) -> bool:
        if apply not in self._moving:
            flags = self._moving[apply] = []
            for op, args, data in apply.formula.steps:
                if op == "arg" and isinstance(data, int):
                    flags.append(self._at.moves(apply.args[data]))
                else:
                    flags.append(any(flags[arg] for arg in args))
        return self._moving[apply][number]

    @contextmanager
    def _deeper(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > _DEEPEST or len(self._steps) > _MOST_STEPS:
            raise _TooLarge
        yield
        self._depth -= 1


def _step_names(head: Apply, is_root: bool, at: Circumstances) -> dict[int, str]:
    origin, formula = head.origin, head.formula
    names = {} if is_root else {formula.outputs[0]: (origin.name or "").rpartition(".")[2]}
    names |= {step: link.name for link, step in zip(origin.links, formula.outputs[1:], strict=True)}
    names |= {shown.step: shown.name for shown in origin.parameters}
    if is_root and names.get(formula.outputs[0]) == "rate":
        del names[formula.outputs[0]]

    def is_plain_number(step: int) -> bool:
        span = origin.spans[step]
        op, _, value = formula.steps[step]
        is_plain = value in (0, 1) or not span or _PLAIN_NUMBER.fullmatch(span.text)
        return op == "const" and bool(is_plain)

    return {
        step: f"{head.owner}.{name}" if at.is_declared(name) else name
        for step, name in names.items()
        if not is_plain_number(step)
    }


def _shortened(partial: Expression, expression: Expression, symbol: Expression) -> Expression:
    """With the value's own name in place of an exponential that the derivative repeats."""
    ratio = partial / expression if expression.has(sympy.exp) else None
    if partial != 0 and ratio is not None and sympy.count_ops(ratio) < sympy.count_ops(partial):
        return symbol * ratio
    return sympy.powsimp(partial, combine="exp")
