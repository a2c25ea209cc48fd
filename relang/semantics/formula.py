"""A closed scalar formula: the unit that SymPy lowers once and NumPy runs over many devices.

A `Formula` is pure structure, so all sites of one shape share it. What differs between sites,
such as spans and names, is in an `Origin`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from relang.diagnostics import Span
from relang.semantics.types import Type
from relang.units import Unit

# Comparisons, rounding and bands take values this close, relatively, as equal. Otherwise
# 0.33 V / 1.1 V would land above a bound of 0.3, and a result would depend on the units used.
CLOSENESS = 1e-12


class Step(NamedTuple):
    """One operation on earlier steps, which `args` numbers.

    | op | meaning |
    |---|---|
    | arg, const | argument number `data`; the number `data` (a truth is 0 or 1) |
    | add sub mul div pow min max | two operands |
    | neg exp ln log10 sqrt abs sin cos acos gamma | one operand |
    | floor ceil round | within CLOSENESS; halves round away from zero |
    | chi2 | the quantile of χ², of a probability and the degrees of freedom |
    | lt le gt ge eq ne | comparisons within CLOSENESS |
    | same | two text codes are equal |
    | and or not | the right operand of `and` and `or` is live only where it decides |
    | if | condition, then, else; only the branch taken is live |
    | row | the position of a text code in `data`, or -1 |
    | band | the position of the first of the rising bounds `data` that is >= the operand, or -1 |
    | cell | `data[row]`; some finite entry for row -1, which a check refuses |
    """

    op: str
    args: tuple[int, ...] = ()
    data: float | tuple[float, ...] | None = None


@dataclass(frozen=True, eq=False)
class Formula:
    """Interned by the checker: equal structure is the same object."""

    arity: int
    steps: tuple[Step, ...]
    outputs: tuple[int, ...]
    """The result first, then a model's links in the order of `Origin.links`."""
    failures: tuple[int, ...] = ()
    """For each of `Origin.checks`, a step that is true where the check is live and fails.

    A cause comes before its effects, so where several errors hold, the first is the one to report.
    """


class Shown(NamedTuple):
    """A named value that a message or an explanation prints."""

    name: str
    step: int
    type: Type
    unit: Unit | None = None


@dataclass(frozen=True)
class Check:
    severity: Literal["error", "warning"]
    message: str
    span: Span
    hint: str | None = None
    shown: tuple[Shown, ...] = ()
    keys: tuple[str, ...] = ()
    """For a look-up by text: the keys accepted. `shown[0]` is then the key that was given."""
    is_omission: bool = False
    """An argument was left out; one omission does not hide another."""


@dataclass(frozen=True)
class Link:
    """A named line of a model. `stress` is a ratio of applied to rated, outside the product."""

    name: str
    role: Literal["base", "factor", "let", "stress", "rate"]
    type: Type
    unit: Unit | None
    span: Span
    """The expression as written."""
    shown: tuple[Shown, ...] = ()
    """The names that the expression mentions."""
    overridden: bool = False
    doc: str = ""


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a formula came from. Calls of one `fn` or `model` share it."""

    spans: tuple[Span | None, ...]
    """For each step, the expression that it computes."""
    checks: tuple[Check, ...] = ()
    name: str | None = None
    """The function or model, as `mil217.diode`; None for a plain expression."""
    parameters: tuple[Shown, ...] = ()
    """The parameters that have a value in this call, in the order declared."""
    links: tuple[Link, ...] = ()
    sources: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
