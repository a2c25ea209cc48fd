"""Exact derivatives by every input, and beside them the true change over each input's range."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from relang.analysis.dependence import Dependence, dependence
from relang.analysis.importance import Importances, importances
from relang.analysis.summary import in_unit, telling_time
from relang.analysis.targets import Target, checked_run, mission_inputs, targets
from relang.analysis.tolerances import Basis, swing_range
from relang.arrays import Array
from relang.diagnostics import Diagnostic, in_order
from relang.engine.evaluator import Evaluator
from relang.engine.run import Run
from relang.engine.sampling import evaluate_samples
from relang.engine.scenario import Scenario
from relang.engine.wearout_differences import by_differences
from relang.semantics.graph import Input
from relang.semantics.model import Mission
from relang.semantics.types import UNSET_TEXT, text_code

# A little beyond both ends of a range, so that each increment inside it has two neighbours.
_LOOKS = np.linspace(-0.17, 1.17, 12)
_INPUTS_AT_ONCE = 64


@dataclass(frozen=True)
class Swing:
    """The target at both ends of an input's range; None where that leaves the model's domain."""

    basis: Basis
    low: float
    high: float
    at_low: float | None
    at_high: float | None


@dataclass(slots=True)
class InputEffect:
    value: float | str
    unit: str
    derivative: float | None
    """In the target's unit per the input's; None for a text or a count."""
    elasticity: float | None
    flag: Literal["step", "count"] | None = None
    """Why the derivative does not tell the whole story."""
    swing: Swing | None = None
    alternatives: Mapping[str, float | None] | None = None
    """For a text: the target under each other key."""


@dataclass(frozen=True)
class TargetSensitivity:
    label: str
    value: float
    unit: str
    inputs: Mapping[str, InputEffect]
    """The numbers by the size of their effect, then the texts."""
    method: Literal["exact", "differences"] = "exact"


@dataclass(frozen=True)
class MissionSensitivity:
    name: str
    targets: Mapping[str, TargetSensitivity]
    importance: Mapping[str, Importances]
    """By system, at the end of life; without a life, at B10."""


@dataclass(frozen=True)
class Sensitivity:
    missions: Sequence[MissionSensitivity]
    warnings: Sequence[Diagnostic]


def sensitivity(
    evaluator: Evaluator,
    missions: Sequence[Mission],
    scenario: Scenario,
    of: str | Sequence[str] | None,
    swings: int,
) -> Sensitivity:
    """`swings` bounds how many numbers, and how many texts, are re-evaluated for each target."""
    found: list[MissionSensitivity] = []
    warnings = [*evaluator.model.diagnostics]
    for mission in missions:
        run = checked_run(evaluator, mission, scenario, tracked=True)
        studied = {}
        for target in targets(run, of, with_outputs=False):
            with run.working():
                studied[target.name] = target_sensitivity(run, target, swings)
        found.append(MissionSensitivity(mission.name, studied, system_importances(run)))
        warnings += run.faults.diagnostics()
        run.release()
    return Sensitivity(found, in_order(warnings))


def system_importances(run: Run) -> dict[str, Importances]:
    found = {}
    for name, system in run.model.systems.items():
        with run.working():
            found[name] = importances(run, system, telling_time(run, system))
    run.faults.raise_errors()
    return found


def target_sensitivity(run: Run, target: Target, swings: int) -> TargetSensitivity:
    """In a tracked run."""
    return _Study(run, target).result(swings)


def effect_size(effect: InputEffect, value: float) -> float:
    """The largest change of the target that was found for an input, in the target's unit."""
    results = list((effect.alternatives or {}).values())
    if effect.swing:
        results += [effect.swing.at_low, effect.swing.at_high]
    return max((abs(r - value) for r in results if r is not None and r != value), default=0.0)


class _Study:
    def __init__(self, run: Run, target: Target) -> None:
        self._run, self._target = run, target
        result = run.constants((target.node,))
        self._value = float(result.value.item())
        self._slopes = run.derivatives(result)
        self._is_exact = not by_differences(result)
        self._dependence: Dependence = dependence(run, target.node)

    def result(self, swings: int) -> TargetSensitivity:
        run, unit = self._run, self._target.unit
        entries = mission_inputs(run)
        numbers = [entry for entry in entries if entry.type.kind == "quantity"]
        effects = self._slope_effects(numbers)
        ranked = self._by_promise(numbers) if swings else self._by_elasticity(effects)
        swung = ranked[:swings]
        for first in range(0, len(swung), _INPUTS_AT_ONCE):
            self._add_swings(swung[first : first + _INPUTS_AT_ONCE], effects)
        value = in_unit(self._value, unit)
        ranked[:swings] = sorted(swung, key=lambda entry: -effect_size(effects[entry], value))
        texts = self._text_effects([e for e in entries if e.type.kind == "text"], swings)
        inputs = {entry.address: effects[entry] for entry in ranked}
        inputs.update(sorted(texts.items(), key=lambda item: -effect_size(item[1], value)))
        method: Literal["exact", "differences"] = "exact" if self._is_exact else "differences"
        return TargetSensitivity(self._target.label, value, unit.text, inputs, method)

    def _slope_effects(self, entries: Sequence[Input]) -> dict[Input, InputEffect]:
        indices = np.array([entry.index for entry in entries], dtype=int)
        values, slopes = self._run.scenario.values[indices], self._slopes[indices] + 0.0
        if not math.isfinite(self._value):
            slopes = np.full(len(indices), np.nan)
        factors = np.array([entry.unit.factor for entry in entries])
        derivatives = slopes * factors / self._target.unit.factor
        elasticities = slopes * values / self._value + 0.0
        stepped, counted = self._dependence
        shown = self._run.evaluator.remembered("inputs as written", self._as_written)
        effects = {}
        columns = (values.tolist(), derivatives.tolist(), elasticities.tolist())
        for entry, value, derivative, elasticity in zip(entries, *columns, strict=True):
            value = shown[entry.index] if value == entry.value else in_unit(value, entry.unit)
            if entry.index in counted:
                effects[entry] = InputEffect(value, entry.unit.text, None, None, "count")
            else:
                effects[entry] = InputEffect(
                    value,
                    entry.unit.text,
                    None if derivative != derivative else derivative,
                    None if elasticity != elasticity else elasticity,
                    "step" if derivative == 0 and entry.index in stepped else None,
                )
        return effects

    def _as_written(self) -> list[float]:
        return [in_unit(entry.value, entry.unit) for entry in self._run.model.inputs]

    def _range(self, entry: Input) -> tuple[float, float, Basis]:
        value = float(self._run.scenario.values[entry.index])
        return swing_range(entry, value, entry.index in self._dependence.counted)

    def _by_promise(self, entries: Sequence[Input]) -> list[Input]:
        """By the change that the slope predicts. Counts lead, and steps precede true zeros."""

        def promise(entry: Input) -> tuple[bool, float, bool]:
            low, high, _ = self._range(entry)
            change = abs(float(np.nan_to_num(self._slopes[entry.index]))) * (high - low)
            stepped, counted = self._dependence
            return entry.index not in counted, -change, entry.index not in stepped

        return sorted(entries, key=promise)

    @staticmethod
    def _by_elasticity(effects: Mapping[Input, InputEffect]) -> list[Input]:
        return sorted(effects, key=lambda entry: -abs(effects[entry].elasticity or 0.0))

    def _add_swings(self, entries: Sequence[Input], effects: Mapping[Input, InputEffect]) -> None:
        ranges = {entry: self._range(entry) for entry in entries}
        tried = {}
        for entry, (low, high, _) in ranges.items():
            may_step = entry.index in self._dependence.stepped and not effects[entry].flag
            tried[entry] = np.array([low, high, *(low + (high - low) * _LOOKS if may_step else ())])
        for entry, results in self._one_at_a_time(tried).items():
            low, high, basis = ranges[entry]
            ends = [in_unit(end, entry.unit) for end in (low, high)]
            at_low, at_high = self._shown(results[0]), self._shown(results[1])
            effects[entry].swing = Swing(basis, ends[0], ends[1], at_low, at_high)
            if _has_step(results[2:]):
                effects[entry].flag = "step"

    def _text_effects(self, entries: Sequence[Input], most: int) -> dict[str, InputEffect]:
        run = self._run
        codes = {entry: float(run.scenario.values[entry.index]) for entry in entries}
        effects = {
            entry: InputEffect(run.evaluator.texts.get(code, ""), "", None, None)
            for entry, code in codes.items()
            if code != UNSET_TEXT
        }
        # Params first, then the texts of the devices whose numbers matter most.
        weights: dict[str, float] = {}
        for entry in run.model.inputs if len(effects) > most else ():
            owner = entry.address.rpartition(".")[0]
            weight = abs(float(np.nan_to_num(self._slopes[entry.index] * entry.value)))
            weights[owner] = max(weights.get(owner, 0.0), weight if owner else math.inf)
        chosen = [entry for entry in effects if len(entry.keys) > 1]
        chosen.sort(key=lambda entry: -weights.get(entry.address.rpartition(".")[0], 0.0))
        chosen = chosen[:most]
        for first in range(0, len(chosen), _INPUTS_AT_ONCE):
            keys = {
                entry: [key for key in entry.keys if text_code(key) != codes[entry]]
                for entry in chosen[first : first + _INPUTS_AT_ONCE]
            }
            tried = {entry: np.array([text_code(key) for key in keys[entry]]) for entry in keys}
            for entry, results in self._one_at_a_time(tried).items():
                effects[entry].alternatives = dict(
                    zip(keys[entry], map(self._shown, results), strict=True)
                )
        return {entry.address: effect for entry, effect in effects.items()}

    def _one_at_a_time(self, tried: Mapping[Input, Array]) -> dict[Input, Array]:
        """The target for each value of each input, the others staying as they are."""
        run = self._run
        last = next(reversed(dict(tried)))
        unchanged = run.scenario.values[last.index]
        scenario = run.scenario.each_changed({**tried, last: np.append(tried[last], unchanged)})
        nodes = [self._target.node]
        found = evaluate_samples(run.evaluator, run.mission, scenario, nodes, lenient=True)
        # The error of a coarser mesh is much the same in every sample, so this takes it out.
        correction = self._value / found.values[0, -1]
        results = found.values[0, :-1] * (correction if abs(correction - 1) < 1e-3 else 1.0)
        cuts = np.cumsum([len(values) for values in tried.values()])[:-1]
        return dict(zip(tried, np.split(results, cuts), strict=True))

    def _shown(self, result: float) -> float | None:
        if math.isnan(result):
            return None
        # Another mesh or order of sums must not pass for an effect.
        same = math.isclose(result, self._value, rel_tol=1e-11)
        return in_unit(self._value if same else float(result), self._target.unit)


def _has_step(results: Array) -> bool:
    """Whether an increment between evenly spaced results stands out from both its neighbours.

    Under a smooth law, however steep, it lies between them or close to them.
    """
    increments = np.diff(results)
    before, middle, after = increments[:-2], increments[1:-1], increments[2:]
    gaps = np.maximum(middle - np.maximum(before, after), np.minimum(before, after) - middle)
    sizes = np.maximum(np.abs(middle), np.minimum(np.abs(before), np.abs(after)))
    return bool(((gaps > 0.3 * sizes) & (gaps > 1e-5 * np.abs(results[1:-2]))).any())
