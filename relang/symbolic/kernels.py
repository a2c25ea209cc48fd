"""Formulas as NumPy functions. SymPy is imported only for code that the cache does not hold."""

import marshal
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from relang.arrays import Array
from relang.cache import remembered
from relang.semantics.formula import Formula
from relang.symbolic import runtime

Arrays = tuple[Array, ...]


class Kernel:
    """Arguments are float64 arrays that broadcast together, and the caller sets `np.errstate`.

    Each result has the smallest shape that holds it and may be an argument itself, so it must not
    be written to. A branch that any element takes is computed for all, so a floating-point flag may
    come from an element that does not take it.
    """

    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._functions: dict[str | int, Callable[..., Any]] = {}

    def values(self, args: Sequence[Array]) -> tuple[Arrays, Arrays, Arrays]:
        """The outputs, the failures (as booleans) and the switches.

        Switches are the discrete intermediates: where one changes, there may be a step or a kink.
        """
        outputs, failures, switches = self._function("values")(args)
        return _arrays(outputs), _arrays(failures), _arrays(switches)

    def pullback(
        self, args: Sequence[Array], position: int, adjoint: Array
    ) -> tuple[Array | None, ...]:
        """`adjoint` times the derivative of one output by each argument, element by element.

        None stands for an argument that the output depends on only in steps, or not at all. A
        zero adjoint and a branch not taken give exactly 0. At a tie, `min` and `max` follow their
        first operand.
        """
        adjoints = self._function(position)(args, adjoint)
        return tuple([None if each is None else np.asarray(each) for each in adjoints])

    def trace(self, args: Sequence[Array]) -> Arrays:
        """The value of every step, as floats."""
        return _arrays(self._function("trace")(args))

    def _function(self, which: str | int) -> Callable[..., Any]:
        if which not in self._functions:
            formula = self._formula
            key = repr((which, formula.arity, formula.steps, formula.outputs, formula.failures))
            code = remembered("symbolic", key.encode(), lambda: _compiled(formula, which))
            namespace: dict[str, Any] = {"numpy": np, "runtime": runtime}
            exec(marshal.loads(code), namespace)
            self._functions[which] = namespace["run"]
        return self._functions[which]


_kernels: WeakKeyDictionary[Formula, Kernel] = WeakKeyDictionary()


def kernel(formula: Formula) -> Kernel:
    found = _kernels.get(formula)
    if found is None:
        # A copy, or the kernel would keep its own key alive.
        found = _kernels[formula] = Kernel(replace(formula))
    return found


def _arrays(values: Sequence[Any]) -> Arrays:
    return tuple(map(np.asarray, values))


def _compiled(formula: Formula, which: str | int) -> bytes:
    from relang.symbolic import generator

    if isinstance(which, int):
        source = generator.pullback_source(formula, which)
    elif which == "values":
        source = generator.values_source(formula)
    else:
        source = generator.trace_source(formula)
    return marshal.dumps(compile(source, "<relang kernel>", "exec"))
