"""Which conditions must hold for a step to matter."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from relang.semantics.formula import Step

# Leaving a condition out only makes a step run when it need not.
_MOST_CONDITIONS = 16

Guard: TypeAlias = frozenset[tuple[int, bool]]
"""Steps, each with the truth that it must have."""


def needs(op: str, position: int) -> bool | None:
    """The truth of the first operand under which another one is live; None if it always is."""
    if position and op in ("if", "and", "or"):
        return op != "or" and position == 1
    return None


def guards(steps: Sequence[Step], roots: Iterable[int]) -> dict[int, Guard]:
    """For each step that the roots reach, the conditions common to all the ways there."""
    found: dict[int, Guard] = dict.fromkeys(roots, frozenset())
    for index in range(max(found), -1, -1):
        op, operands, _ = steps[index]
        for position, operand in enumerate(operands if index in found else ()):
            guard, truth = found[index], needs(op, position)
            if truth is not None and len(guard) < _MOST_CONDITIONS:
                guard |= {(operands[0], truth)}
            found[operand] = found.get(operand, guard) & guard
    return found
