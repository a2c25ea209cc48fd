"""The mean and range of values in each phase, for many devices at once.

Results are arrays of (3, values, phases): the mean over the time, the lowest and the highest. The
range is that of the points which integration visits, and these include the ends of every stretch.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from relang.arrays import Array
from relang.engine.averaging import PhaseAverage
from relang.engine.points import Points, Sampled, in_batches
from relang.engine.run import Run
from relang.engine.stage import WITHIN_PHASE, Stage
from relang.engine.tape import Var, recording
from relang.semantics.formula import Formula
from relang.semantics.graph import Apply, Node
from relang.symbolic.guards import needs
from relang.symbolic.kernels import kernel

_ROWS_ON_A_MESH = 32

_Compute = Callable[[Array], Array]
"""From (operands, members, points) to (values, members, points)."""


def observe_nodes(run: Run, nodes: Sequence[Node], reciprocal: bool = False) -> Array:
    """With `reciprocal`, the mean is the harmonic one: the lifetime that ages a part as fast."""
    found = _observe(run, [(node,) for node in nodes], 1, np.reciprocal if reciprocal else np.copy)
    return 1 / found[[0, 2, 1], 0] if reciprocal else found[:, 0]


def observe_steps(run: Run, calls: Sequence[Apply], steps: Sequence[int]) -> Array:
    """(3, steps, calls, phases), for calls of one formula.

    A step that only an untaken branch reads is NaN, since no check has vouched for its value.
    """
    formula = calls[0].formula
    links = zip(calls[0].origin.links, formula.outputs[1:], strict=True)
    stresses = [step for link, step in links if link.role == "stress"]

    def compute(operands: Array) -> Array:
        values = kernel(formula).trace(list(operands[:-1]))
        live = _liveness(formula, values, stresses)
        found = np.empty((len(steps), *operands.shape[1:]))
        for row, step in zip(found, steps, strict=True):
            is_given = formula.steps[step].op == "arg"
            row[:] = np.where(is_given or live.get(step, False), values[step], np.nan)
        return found

    # The call itself comes along, so that the integrator sees where its branches change.
    return _observe(run, [(*call.args, call) for call in calls], len(steps), compute)


def observe_truths(run: Run, call: Apply, stage: Stage) -> dict[tuple[int, ...], bool | None]:
    """Whether each condition holds throughout a phase; None if it changes.

    A key is one step, or the operands of a `min` or `max` in the order of "at most".
    """
    asked: list[tuple[int, ...]] = []
    for op, operands, _ in call.formula.steps:
        if op in ("if", "not", "and", "or"):
            asked += [(operand,) for operand in (operands[:1] if op == "if" else operands)]
        elif op in ("min", "max"):
            asked.append(operands if op == "min" else operands[::-1])

    def compute(operands: Array) -> Array:
        values = kernel(call.formula).trace(list(operands[:-1]))
        found = np.empty((len(asked), *operands.shape[1:]))
        for row, key in zip(found, asked, strict=True):
            row[:] = values[key[0]] <= values[key[1]] if key[1:] else values[key[0]] != 0
        return found

    with recording(False):
        _, low, high = _in_stage(run, stage, [(*call.args, call)], compute)[:, :, 0]
    return {key: bool(a) if a == b else None for key, a, b in zip(asked, low, high, strict=True)}


def _liveness(
    formula: Formula, values: Sequence[Array], stresses: Sequence[int] = ()
) -> dict[int, Array]:
    live = dict.fromkeys((formula.outputs[0], *formula.failures, *stresses), np.array(True))
    for number in range(max(live), -1, -1):
        if number not in live:
            continue
        op, operands, _ = formula.steps[number]
        for position, operand in enumerate(operands):
            here = live[number]
            if (truth := needs(op, position)) is not None:
                here = here & ((values[operands[0]] != 0) == truth)
            live[operand] = live[operand] | here if operand in live else here
    return live


def _observe(run: Run, members: Sequence[Sequence[Node]], size: int, compute: _Compute) -> Array:
    """The last node of a member depends on all its others."""
    found = np.empty((3, size, len(members), len(run.stages)))
    varies = [run.varies(member[-1]) for member in members]
    with recording(False):
        if steady := [row for row, changes in enumerate(varies) if not changes]:
            chosen = [members[row] for row in steady]
            found[:, :, steady] = _in_stage(run, run.whole, chosen, compute)[..., None]
        for number, stage in enumerate(run.stages):
            alike: dict[int, list[int]] = {}
            for row in np.flatnonzero(varies).tolist():
                alike.setdefault(stage.reach(members[row][-1]) & WITHIN_PHASE, []).append(row)
            for reach, rows in alike.items():
                together = _ROWS_ON_A_MESH if reach else len(rows)
                for start in range(0, len(rows), together):
                    part = rows[start : start + together]
                    chosen = [members[row] for row in part]
                    found[..., number][:, :, part] = _in_stage(run, stage, chosen, compute)
    return found


def _in_stage(
    run: Run, stage: Stage, members: Sequence[Sequence[Node]], compute: _Compute
) -> Array:
    roots = [node for column in zip(*members, strict=True) for node in column]
    operands = run.signal(roots)
    low = high = np.array(np.nan)
    has_gaps = np.array(False)

    def signal(points: Points) -> Sampled:
        nonlocal low, high, has_gaps
        given, branches = operands(points)
        values = compute(given.value.reshape(-1, len(members), points.count))
        low = np.fmin(low, np.fmin.reduce(values, 2))
        high = np.fmax(high, np.fmax.reduce(values, 2))
        finite = np.isfinite(values)
        has_gaps = has_gaps | ~finite.all(2)
        return Sampled(Var(np.where(finite, values, 0.0).reshape(-1, points.count, 1)), branches)

    span = getattr(roots[-1], "span", None)
    mean = PhaseAverage(run, stage, roots, in_batches(signal, len(roots)), span).mean.value
    mean = np.where(has_gaps, np.nan, mean.reshape(low.shape))
    return np.stack([np.where(low == high, low, mean), low, high])
