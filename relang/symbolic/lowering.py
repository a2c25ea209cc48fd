"""The smooth operations of a formula as SymPy expressions."""

from typing import Any, TypeAlias

import sympy
from sympy.codegen.cfunctions import log10

Expression: TypeAlias = Any


class chi2_density(sympy.Function):  # type: ignore[misc]
    """The density of χ², of a value and the degrees of freedom."""


class chi2_by_dof(sympy.Function):  # type: ignore[misc]
    """The derivative of `chi2` by its second argument."""


class chi2(sympy.Function):  # type: ignore[misc]
    """The quantile of χ², of a probability and the degrees of freedom."""

    def fdiff(self, argindex: int = 1) -> Expression:
        return 1 / chi2_density(self, self.args[1]) if argindex == 1 else chi2_by_dof(*self.args)


_CONSTRUCTORS = {
    "add": sympy.Add,
    "mul": sympy.Mul,
    "pow": sympy.Pow,
    "exp": sympy.exp,
    "ln": sympy.log,
    "log10": log10,
    "sqrt": sympy.sqrt,
    "abs": sympy.Abs,
    "sin": sympy.sin,
    "cos": sympy.cos,
    "acos": sympy.acos,
    "gamma": sympy.gamma,
    "chi2": chi2,
}
SMOOTH = frozenset({*_CONSTRUCTORS, "sub", "div", "neg"})


def lower(op: str, *operands: Expression, evaluate: bool) -> Expression:
    """Without `evaluate`, the expression keeps the order and grouping that the user wrote."""
    if op == "neg":
        return sympy.Mul(-1, operands[0], evaluate=evaluate)
    if op == "sub":
        subtracted = lower("neg", operands[1], evaluate=evaluate)
        return sympy.Add(operands[0], subtracted, evaluate=evaluate)
    if op == "div":
        inverse = sympy.Pow(operands[1], -1, evaluate=evaluate)
        return sympy.Mul(operands[0], inverse, evaluate=evaluate)
    return _CONSTRUCTORS[op](*operands, evaluate=evaluate)
