"""Miner's sum: a fatigue law applied to cycles, whether counted or given."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from relang import display
from relang.arrays import Array
from relang.diagnostics import Diagnostic, Span
from relang.engine.blame import blame
from relang.engine.schedule import Batch
from relang.engine.stage import SET
from relang.engine.tape import Var, derived, where
from relang.semantics.graph import Node
from relang.semantics.wearout_laws import Law
from relang.symbolic.kernels import kernel

if TYPE_CHECKING:
    from relang.engine.run import Run


class Damage(NamedTuple):
    """Arrays are (1, cycles, samples or 1). A count of zero is padding."""

    swing: Var
    counts: Var
    damage: Var
    per: Var
    """The time in which these cycles occur."""

    @property
    def life(self) -> Var:
        total = self.damage.sum(1)
        return where(total.value == 0, np.inf, self.per / total)


class Outcome(NamedTuple):
    value: Var
    failures: Sequence[Array]
    """Where each of the law's checks fails."""


def apply_law(law: Law, supplied: Mapping[str, Var], fixed: Sequence[Var], run: Run) -> Outcome:
    """Errors are reported and give NaN. Warnings are left to the caller."""
    others = iter(fixed)
    arguments = [supplied[name] if name else next(others) for name in law.slots]
    values = [argument.value for argument in arguments]
    code = kernel(law.call.formula)
    outputs, failures, _ = code.values(values)
    result = outputs[0] * np.ones((1, 1, 1))
    errors = [
        failure & (check.severity == "error")
        for failure, check in zip(failures, law.call.origin.checks, strict=True)
    ]
    suspect = not np.isfinite(result).all()
    if suspect or any(wrong.any() for wrong in errors):
        batch = Batch(law.call.formula, 0, SET if run.mission.phases else 0, [law.call])
        result = np.where(
            blame(batch, values, errors, suspect, run.whole, run.faults), np.nan, result
        )
    return Outcome(derived(result, arguments, lambda a: code.pullback(values, 0, a)), failures)


def fixed_arguments(run: Run, law: Law, nodes: Sequence[Node]) -> list[Var]:
    what = f"the values that `{law.call.origin.name}` reads, other than those of a cycle,"
    hint = "reduce one that varies with `mean(...)` or `peak(...)`"
    return [run.constant(node, what, law.call.span, hint) for node in nodes]


def damage_of(
    run: Run, law: Law, cycles: Mapping[str, Var], count: Var, fixed: Sequence[Var]
) -> Outcome:
    """Each cycle's share of the life, and where the law's checks fail."""
    # The law passes over a NaN in silence, so padding is never held against it.
    occurs = (count.value != 0) & (cycles["swing"].value != 0)
    supplied = {name: where(occurs, value, np.nan) for name, value in cycles.items()}
    endured, failures = apply_law(law, supplied, fixed, run)
    endured = run.faults.refuse(
        endured,
        occurs & (endured.value <= 0),
        law.call.span,
        lambda n: (
            f"`{law.call.origin.name}` gives {display.number(n)} cycles to failure; "
            "that must be above zero"
        ),
    )
    damage = where(occurs, count / endured, 0.0)
    return Outcome(damage, [failure & occurs for failure in failures])


def warn_of_range(run: Run, law: Law, outcome: Outcome, span: Span) -> None:
    """One warning for all cycles outside the law's range, with their share of the damage."""
    damage = outcome.value.value
    outside = np.zeros(damage.shape, bool)
    broken: dict[str, Array] = {}
    for check, failure in zip(law.call.origin.checks, outcome.failures, strict=True):
        if check.severity == "warning" and failure.any():
            outside |= failure
            broken[check.message] = broken.get(check.message, False) | (failure & outside)
    affected = outside.any((0, 1)) & ~np.isnan(damage.sum((0, 1)))
    if not affected.any():
        return

    def describe() -> Diagnostic:
        sample = int(affected.argmax())

        def share(cycles: Array) -> str:
            own = damage[0, :, sample]
            return display.percent(own[cycles[0, :, sample]].sum() / own.sum())

        subject = f"`{law.call.owner}`: " if law.call.owner else ""
        message = (
            f"{subject}cycles outside the range of `{law.call.origin.name}` "
            f"cause {share(outside)} of the damage"
        )
        notes = [
            f"{text} ({share(cycles)} of the damage)"
            for text, cycles in broken.items()
            if cycles[0, :, sample].any()
        ]
        return Diagnostic("warning", message, span, notes=tuple(notes))

    run.faults.add((law, span), affected, describe, run.whole, SET if run.mission.phases else 0)
