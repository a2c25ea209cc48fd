"""Learns from its uses whether a bare `300 K` is a reading or a difference.

Either use is fine for the literal itself. It matters for what may replace it later: `10 degC`
in place of a rise of `10 K` would silently add 283 K.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from relang.diagnostics import Span

Role = Literal["reading", "difference"]

LEAST_READING = 100.0
"""In kelvin. A smaller bare literal, whose uses leave its kind open, is taken as a difference."""


class Cause(NamedTuple):
    """What an operand must be if the result is a reading, and if it is a difference."""

    operand: Undecided | None
    if_reading: Role | None = "reading"
    if_difference: Role | None = "difference"


@dataclass(eq=False, slots=True)
class Undecided:
    size: float = 0.0
    """Roughly, in kelvin. Of two bare terms in a sum, the smaller is taken as the difference."""
    causes: list[Cause] = field(default_factory=list)
    uses: dict[Role, Span] = field(default_factory=dict)

    @property
    def role(self) -> Role | None:
        """With both uses, a difference: refusing a reading is the safe side."""
        return "difference" if "difference" in self.uses else "reading" if self.uses else None

    def stands_for(self, other: Undecided | None) -> None:
        self.causes.append(Cause(other))
        for role, span in list(self.uses.items()):
            use_as(other, role, span)


def use_as(undecided: Undecided | None, role: Role, span: Span) -> None:
    pending: list[tuple[Undecided | None, Role | None]] = [(undecided, role)]
    while pending:
        current, used = pending.pop()
        if current is not None and used is not None and used not in current.uses:
            current.uses[used] = span
            pending += [
                (cause.operand, cause.if_reading if used == "reading" else cause.if_difference)
                for cause in current.causes
            ]
