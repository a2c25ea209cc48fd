"""Failure modes that are evaluated together, and the checks on their parameters."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from relang import display
from relang.arrays import Array
from relang.diagnostics import Diagnostic, error
from relang.engine.averaging import PhaseAverage
from relang.engine.exposure import Curve, Exposure
from relang.engine.points import Points, Sampled, Signal
from relang.engine.stage import REDUCED, VARYING, WITHIN_PHASE, Stage
from relang.engine.tape import Var, assemble, join, where
from relang.semantics.graph import Constant, Node
from relang.semantics.parts import Device, Mode

if TYPE_CHECKING:
    from relang.engine.run import Run

# Rows on one adaptive mesh: each may add cells at its own steps, for which all then pay.
_ROWS_ON_A_MESH = 32
_ONE = Constant(1.0)
_VALUE_NAMES = {"weibull": "scale", "lognormal": "median"}
_SHAPE_NAMES = {"weibull": "shape", "lognormal": "sigma", "probability": "probability"}


def mode_label(device: Device, mode: Mode) -> str:
    return device.name if mode.name is None else f"{device.name}.{mode.name}"


class Cohort:
    """Modes that all stay the same over a mission, or all vary. It holds no values."""

    def __init__(self, modes: Sequence[tuple[Device, Mode]], varies: bool) -> None:
        self.modes = modes
        self.varies = varies
        self.laws = np.array([mode.law for _, mode in modes]).reshape(-1, 1, 1)
        self.is_rate = self.laws == "rate"
        self.is_probability = self.laws == "probability"
        self.values = tuple(_ONE if m.law == "probability" else m.value for _, m in modes)
        self.shapes = tuple(_shape(mode) for _, mode in modes)
        self._parts: dict[Stage, list[tuple[Array, Cohort]]] = {}

    def exposure(self, run: Run) -> Exposure:
        if not self.varies:
            return Exposure(run.clock, self._paces(run)(Points(run.whole)).values)
        means, curves = [], []
        for number, stage in enumerate(run.stages):
            pieces = []
            for rows, part in self._alike_in(stage):
                span = part.modes[0][1].span
                average = PhaseAverage(run, stage, part.values, part._paces(run), span)
                pieces.append((rows, average.mean))
                if average.is_timed and run.clock.is_sequence:
                    curves.append(Curve(number, rows, average, np.arange(len(rows))))
            means.append(assemble(len(self.modes), pieces))
        return Exposure(run.clock, join(means, 1), tuple(curves))

    def shape_values(self, run: Run) -> Var:
        """(modes, 1, samples): the shape, sigma or probability; 1 for a rate."""
        if self.is_rate.all():
            return Var(np.ones(self.laws.shape))
        if self.varies:
            for (device, mode), shape in zip(self.modes, self.shapes, strict=True):
                if run.whole.reach(shape) & VARYING:
                    what = f"the {_SHAPE_NAMES[mode.law]} of `{mode_label(device, mode)}`"
                    raise error(f"{what} may not vary over mission `{run.mission.name}`", mode.span)
        shapes = run.signal(self.shapes)(Points(run.whole)).values
        value = shapes.value
        outside = np.where(self.is_probability, (value < 0) | (value > 1), value <= 0)
        return self._refuse(run, run.whole, shapes, outside | np.isinf(value), is_shape=True)

    def _alike_in(self, stage: Stage) -> list[tuple[Array, Cohort]]:
        if stage not in self._parts:
            by_reach: dict[int, list[int]] = {}
            for row, node in enumerate(self.values):
                by_reach.setdefault(stage.reach(node) & WITHIN_PHASE, []).append(row)
            self._parts[stage] = [
                (np.array(part), Cohort([self.modes[row] for row in part], varies=True))
                for reach, rows in by_reach.items()
                for size in [_ROWS_ON_A_MESH if reach else len(rows)]
                for part in (rows[start : start + size] for start in range(0, len(rows), size))
            ]
        return self._parts[stage]

    def _paces(self, run: Run) -> Signal:
        signal = run.signal(self.values)

        def paces(points: Points) -> Sampled:
            given, branches = signal(points)
            paces = given if self.is_rate.all() else where(self.is_rate, given, 1 / given)
            if not 0 <= paces.value.min() <= paces.value.max() < np.inf:
                wrong = (paces.value < 0) | np.isinf(paces.value)
                self._refuse(run, points.stage, given, wrong, is_shape=False)
                paces = where(wrong, np.nan, paces)
            return Sampled(paces, branches)

        return paces

    def _refuse(self, run: Run, stage: Stage, values: Var, wrong: Array, is_shape: bool) -> Var:
        if not wrong.any():
            return values
        for row in np.flatnonzero(wrong.any((1, 2))).tolist():
            device, mode = self.modes[row]
            value = float(values.value[row][wrong[row]][0])
            describe = partial(_out_of_range, device, mode, value, is_shape)
            reach = 0 if is_shape else stage.reach(mode.value)
            run.faults.add((mode, is_shape), wrong[row].any(0), describe, stage, reach)
        return where(wrong, np.nan, values)


def form_cohorts(devices: Sequence[Device], whole: Stage) -> list[Cohort]:
    """A mode that reads a result is alone, as that result may need the other modes first."""
    steady: list[tuple[Device, Mode]] = []
    varying: list[tuple[Device, Mode]] = []
    alone = []
    for device in devices:
        for mode in device.modes:
            reach = whole.reach(mode.value) | (whole.reach(mode.shape) if mode.shape else 0)
            varies = bool(reach & VARYING)
            if reach & REDUCED:
                alone.append(Cohort([(device, mode)], varies))
            else:
                (varying if varies else steady).append((device, mode))
    together = [Cohort(steady, varies=False), Cohort(varying, varies=True)]
    return [cohort for cohort in together if cohort.modes] + alone


def _shape(mode: Mode) -> Node:
    return mode.value if mode.law == "probability" else mode.shape or _ONE


def _out_of_range(device: Device, mode: Mode, value: float, is_shape: bool) -> Diagnostic:
    label = mode_label(device, mode)
    if is_shape:
        bounds = "between 0 and 1" if mode.law == "probability" else "above zero and finite"
        problem = f"{_SHAPE_NAMES[mode.law]} of `{label}` must be {bounds}"
        problem += f", not {display.number(value)}"
    elif mode.law == "rate":
        problem = f"rate of `{label}` is "
        problem += f"negative: {display.rate(value)}" if value < 0 else "infinite"
    else:
        problem = f"{_VALUE_NAMES[mode.law]} of `{label}` must be above zero"
        problem += f", not {display.duration(value)}"
    return Diagnostic("error", f"the {problem}", mode.span)
