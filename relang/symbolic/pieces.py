"""Cuts a formula into pieces that SymPy cannot spoil, and gives each one's code and partials.

A piece is a short sum of products, or one other smooth operation. Each operand has a symbol of
its own, numbers included, so `x / x` cannot cancel and no constant is folded or rounded. A
partial is then a plain product of values already computed, with no difference to lose digits in.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import cache
from itertools import count
from typing import NamedTuple, TypeAlias

import sympy
from sympy.printing.numpy import NumPyPrinter

from relang.semantics.formula import Step
from relang.symbolic.lowering import SMOOTH, Expression, lower

# The partials of a product cost the square of its length.
_MOST_OPERATIONS = 4
_TERMS = ("add", "sub", "neg", "mul")
_ABSORBS = {"add": _TERMS, "sub": _TERMS, "neg": ("mul",), "mul": ("mul",)}
_VALUE = sympy.Symbol("{value}", real=True)

Shape: TypeAlias = "tuple[str, tuple[Shape, ...]] | None"
"""An operation on shapes, or None for an operand."""


class Piece(NamedTuple):
    shape: Shape
    operands: tuple[int, ...]
    """The step at each leaf of the shape, from the left."""
    size: int


class Partial(NamedTuple):
    negated: bool
    factors: tuple[str, ...]


def cut(steps: Sequence[Step], kept: Collection[int]) -> dict[int, Piece]:
    """The pieces by their last step. Steps in `kept` and shared steps always end one."""
    uses = Counter(arg for step in steps for arg in step.args)
    pieces: dict[int, Piece] = {}
    for index, step in enumerate(steps):
        if step.op not in SMOOTH:
            continue
        parts, size = [], 1
        for arg in step.args:
            if (
                steps[arg].op in _ABSORBS.get(step.op, ())
                and uses[arg] == 1
                and arg not in kept
                and size + pieces[arg].size <= _MOST_OPERATIONS
            ):
                parts.append(pieces.pop(arg))
                size += parts[-1].size
            else:
                parts.append(Piece(None, (arg,), 0))
        shape = (step.op, tuple(part.shape for part in parts))
        pieces[index] = Piece(shape, tuple(o for part in parts for o in part.operands), size)
    return pieces


@cache
def value_code(shape: Shape) -> str:
    """A format string over the operands."""
    return str(_Printer().doprint(_expression(shape, count(), evaluate=False)))


@cache
def partial_code(shape: Shape, position: int) -> Partial:
    """The derivative by one operand, as format strings over the operands and `value`."""
    expression = _expression(shape, count(), evaluate=True)
    partial = sympy.diff(expression, _operand(position))
    if shape and shape[0] == "pow":
        # SymPy's y * x**y / x is undefined at x = 0, where y * x**(y - 1) is right.
        partial = sympy.powsimp(partial).xreplace({expression: _VALUE})
    elif shape and shape[0] not in _TERMS:
        partial = partial.subs(expression, _VALUE)
    negated = partial.could_extract_minus_sign()
    factors = sympy.Mul.make_args(-partial if negated else partial)
    return Partial(negated, tuple(_Printer().doprint(f) for f in factors if f != 1))


def _operand(position: int) -> Expression:
    return sympy.Symbol(f"{{{position}}}", real=True)


def _expression(shape: Shape, positions: Iterator[int], evaluate: bool) -> Expression:
    if shape is None:
        return _operand(next(positions))
    operands = [_expression(each, positions, evaluate) for each in shape[1]]
    return lower(shape[0], *operands, evaluate=evaluate)


class _Printer(NumPyPrinter):  # type: ignore[misc]
    """Keeps the order and grouping of operands, on which rounding and overflow depend."""

    def _print_Symbol(self, symbol: Expression) -> str:
        return str(symbol.name)

    def _print_Add(self, total: Expression) -> str:
        text = self._print(total.args[0])
        for term in total.args[1:]:
            if term.is_Mul and len(term.args) == 2 and term.args[0] == -1:
                text += f" - {self._print(term.args[1])}"
            else:
                text += f" + {self._print(term)}"
        return f"({text})"

    def _print_Mul(self, product: Expression) -> str:
        text = self._print(product.args[0])
        for factor in product.args[1:]:
            if factor.is_Pow and factor.exp == -1:
                text += f" / {self._print(factor.base)}"
            else:
                text += f" * {self._print(factor)}"
        return f"({text})"

    def _print_Pow(self, power: Expression) -> str:
        base = self._print(power.base)
        if abs(power.exp) == sympy.S.Half:
            base = f"numpy.sqrt({base})"
        elif power.exp != -1:
            return f"({base} ** {self._print(power.exp)})"
        return base if power.exp == sympy.S.Half else f"(1 / {base})"

    def _print_Abs(self, call: Expression) -> str:
        return f"numpy.abs({self._print(call.args[0])})"

    def _runtime_call(self, call: Expression) -> str:
        return f"runtime.{type(call).__name__}({', '.join(map(self._print, call.args))})"

    _print_gamma = _print_polygamma = _runtime_call
    _print_chi2 = _print_chi2_density = _print_chi2_by_dof = _runtime_call
