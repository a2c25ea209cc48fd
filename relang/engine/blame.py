"""Turns a kernel's failed checks, NaNs and overflows into diagnostics at the user's text."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from relang import display
from relang.arrays import Array
from relang.diagnostics import Diagnostic, nearest
from relang.engine.faults import Faults
from relang.engine.schedule import Batch
from relang.engine.stage import Stage
from relang.semantics.formula import Check, Formula, Shown
from relang.semantics.graph import Apply
from relang.semantics.types import UNSET_TEXT
from relang.symbolic.kernels import kernel

_KEYS_LISTED = 16


def blame(
    batch: Batch,
    arguments: Sequence[Array],
    failures: Sequence[Array],
    suspect: bool,
    stage: Stage,
    faults: Faults,
) -> Array:
    """Reports what went wrong in a batch, and returns where its results are spoilt."""
    shape = np.broadcast_shapes((len(batch.members), 1, 1), *(a.shape for a in arguments))
    spoilt = np.zeros((1, 1, 1), dtype=bool)
    for argument in arguments:
        spoilt = spoilt | np.isnan(argument)

    def offenders(wrong: Array) -> Iterator[tuple[Apply, Array, partial[list[float]]]]:
        wrong = np.broadcast_to(wrong, shape)
        for row in np.flatnonzero(wrong.any((1, 2))).tolist():
            steps = partial(_steps_at, batch.formula, arguments, wrong, row)
            yield batch.members[row], wrong[row].any(0), steps

    # One formula may serve checks of either severity, so that is looked up for each member.
    lacking = np.zeros_like(spoilt)
    for severity in ("error", "warning"):
        for number, failure in enumerate(failures):
            if not failure.any():
                continue
            applies = [m.origin.checks[number].severity == severity for m in batch.members]
            omitted = np.reshape(
                [m.origin.checks[number].is_omission for m in batch.members], (-1, 1, 1)
            )
            wrong = failure & (~spoilt | (omitted & lacking)) & np.reshape(applies, (-1, 1, 1))
            lacking = lacking | (wrong & omitted)
            for member, samples, steps in offenders(wrong):
                check = member.origin.checks[number]
                describe = partial(_failed_check, member, check, steps, faults.texts)
                faults.add((member, number), samples, describe, stage, batch.reach)
            if severity == "error":
                spoilt = spoilt | wrong
        if suspect and severity == "error":
            for step, wrong in _not_finite(batch, arguments):
                for member, samples, steps in offenders(wrong & ~spoilt):
                    describe = partial(_bad_arithmetic, member, step, steps)
                    faults.add((member, "step", step), samples, describe, stage, batch.reach)
                spoilt = spoilt | wrong
    return spoilt


def shown_value(shown: Shown, value: float, texts: Mapping[float, str], digits: int = 6) -> str:
    if shown.type.kind == "text":
        return f'"{texts[value]}"' if value in texts else "not set"
    if shown.type.kind == "truth":
        return "true" if value else "false"
    return display.quantity(value, shown.unit or shown.type.usual_unit, digits)


def _steps_at(formula: Formula, arguments: Sequence[Array], wrong: Array, row: int) -> list[float]:
    """Every step's value at the first wrong element of a row."""
    at = (row, *np.unravel_index(wrong[row].argmax(), wrong.shape[1:]))
    single = [np.broadcast_to(argument, wrong.shape)[at].reshape(1) for argument in arguments]
    return [float(np.ravel(value)[0]) for value in kernel(formula).trace(single)]


def _not_finite(batch: Batch, arguments: Sequence[Array]) -> list[tuple[int, Array]]:
    """The steps, on branches taken, that make a NaN or an infinity from operands that are not."""
    formula = batch.formula
    values = kernel(formula).trace(arguments)
    live: dict[int, Array] = {formula.outputs[at]: np.array(True) for at in batch.outputs}
    guilty = []
    for number in range(max(live), -1, -1):
        op, operands, _ = formula.steps[number]
        if number not in live or not operands:
            continue
        here = live.pop(number)
        if not np.isfinite(values[number]).all():
            made = np.isinf(values[number])
            for operand in operands:
                made = made & np.isfinite(values[operand])
            undefined = np.isnan(values[number])
            for operand in operands:
                undefined = undefined & ~np.isnan(values[operand])
            if (wrong := here & (made | undefined)).any():
                guilty.append((number, wrong))
        guards = [here] * len(operands)
        if op in ("if", "and", "or"):
            holds = values[operands[0]] != 0
            taken = {"if": [holds, ~holds], "and": [holds], "or": [~holds]}[op]
            guards[1:] = [here & branch for branch in taken]
        for operand, guard in zip(operands, guards, strict=True):
            live[operand] = live[operand] | guard if operand in live else guard
    return guilty[::-1]


def _failed_check(
    member: Apply, check: Check, steps: partial[list[float]], texts: Mapping[float, str]
) -> Diagnostic:
    values = steps()
    hint = check.hint
    if check.keys and check.shown and values[check.shown[0].step] != UNSET_TEXT:
        given = texts.get(values[check.shown[0].step], "")
        close = nearest(given, check.keys) if len(check.keys) > _KEYS_LISTED else []
        listed = ", ".join(f'"{key}"' for key in close or check.keys[:_KEYS_LISTED])
        hint = hint or f"{'the nearest keys are' if close else 'the keys include'} {listed}"
    facts = ", ".join(
        f"{shown.name} = {shown_value(shown, values[shown.step], texts)}" for shown in check.shown
    )
    subject = f"`{member.owner}`: " if member.owner else ""
    message = subject + check.message + (f"; here {facts}" if facts else "")
    inside = check.span.source is member.span.source and (
        member.span.start <= check.span.start < member.span.end
    )
    stated = () if inside or check.span.source.is_library else (f"stated at {check.span.place}",)
    return Diagnostic(check.severity, message, member.span, hint, stated)


def _bad_arithmetic(member: Apply, number: int, steps: partial[list[float]]) -> Diagnostic:
    values = steps()
    op, operands, _ = member.formula.steps[number]
    first, last = values[operands[0]], values[operands[-1]]
    if (op == "div" and last == 0) or (op == "pow" and first == 0):
        problem = "division by zero"
    elif op in ("ln", "log10", "sqrt"):
        problem = f"`{op}` of {'zero' if first == 0 else 'a negative value'} is undefined"
    elif op == "pow" and np.isnan(values[number]):
        problem = "a negative value to a fractional power is undefined"
    elif op in ("acos", "gamma", "chi2") and (np.isnan(values[number]) or first <= 1):
        listed = " and ".join(display.number(values[operand]) for operand in operands)
        problem = f"`{op}` of {listed} is undefined"
    elif np.isnan(values[number]):
        problem = "arithmetic on an infinite value gives no number"
    else:
        problem = "overflow: the value is too large to hold (above 1e308)"
    span = member.origin.spans[number] or member.span
    if span.source.is_library:
        note = f"while computing `{' '.join(span.text.split())}`"
        return Diagnostic("error", f"`{member.owner}`: {problem}", member.span, notes=(note,))
    called = span.source is not member.span.source or not (
        member.span.start <= span.start < member.span.end
    )
    notes = (f"in the call for `{member.owner}` at {member.span.place}",) if called else ()
    return Diagnostic("error", problem, span, notes=notes)
