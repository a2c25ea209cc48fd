"""How far an input may go before a requirement fails.

The requirements are judged on a wide grid, and each change of verdict is closed in on. That asks
nothing of the model's shape, so steps, several crossings and the ends of the domain all show.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from relang.analysis.axes import is_count, parse_range
from relang.analysis.changes import settable_input
from relang.analysis.summary import in_unit
from relang.analysis.targets import checked_run
from relang.arrays import Array
from relang.diagnostics import Diagnostic, RelangError, error, in_order
from relang.engine.evaluator import Evaluator
from relang.engine.sampling import Samples, evaluate_samples
from relang.engine.scenario import Scenario
from relang.engine.validation import reduced_value
from relang.semantics.graph import Input
from relang.semantics.model import Mission

_GRID_POINTS = 401
_SECTIONS = 16
_PRECISION = 1e-10
_MOST_ROUNDS = 16
_MOST_CHANGES = 100
_MOST_COUNTS = 64
_UNDEFINED = -1


@dataclass(frozen=True)
class Crossing:
    value: float
    """The last value at which the requirement holds."""
    requirement: str
    mission: str
    fails_above: bool


@dataclass(frozen=True)
class Interval:
    """Values for which every requirement holds, and what ends them on each side."""

    low: float
    high: float
    low_end: str
    high_end: str
    """ "requirement", "domain" where the model gives no result beyond, or "search"."""


@dataclass(frozen=True)
class Solution:
    address: str
    unit: str
    value: float | None
    """As the model has it; None for a param that is a formula."""
    holds: bool
    searched: tuple[float, float]
    crossings: Sequence[Crossing]
    intervals: Sequence[Interval]
    warnings: Sequence[Diagnostic]


def solve(
    evaluator: Evaluator,
    missions: Sequence[Mission],
    scenario: Scenario,
    address: str,
    between: str | None = None,
) -> Solution:
    requirements = evaluator.model.requirements
    if not requirements:
        raise error(
            "the model has no requirement to solve for",
            hint="add one, such as `require rate(inverter) <= 100 FIT`",
        )
    entry = settable_input(evaluator, address, missions[0].name if len(missions) == 1 else None)
    if entry.type.kind != "quantity":
        raise error(f"`{address}` is a text", hint="`relang sweep` tries each of its values")
    runs = [checked_run(evaluator, mission, scenario) for mission in missions]
    holds = True
    for run in runs:
        with run.working():
            holds &= all([bool(reduced_value(run, r.node).value) for r in requirements])  # noqa: C419
        run.faults.raise_errors()
    nominal = float(scenario.values[entry.index])
    whole = is_count(runs, entry)
    search = _Search(evaluator, missions, scenario, entry)
    values, verdicts = search.closed_in(_grid(entry, nominal, between, whole), whole)
    if (verdicts == _UNDEFINED).any(0).all():
        raise RelangError(*search.findings(values[:1]))

    def shown(position: int) -> float:
        value = in_unit(float(values[position]), entry.unit)
        return value if whole else float(f"{value:.10g}")

    labels = [(r.text, mission.name) for mission in missions for r in requirements]
    turns = np.argwhere((verdicts[:, :-1] + verdicts[:, 1:] == 1).T).tolist()
    lasts = [at if verdicts[row, at] else at + 1 for at, row in turns]
    crossings = [
        Crossing(shown(last), *labels[row], fails_above=last == at)
        for (at, row), last in zip(turns, lasts, strict=True)
    ]

    def end(beyond: int) -> str:
        if not 0 <= beyond < len(values):
            return "search"
        return "domain" if (verdicts[:, beyond] == _UNDEFINED).any() else "requirement"

    edges = np.flatnonzero(np.diff((verdicts == 1).all(0), prepend=False, append=False)).tolist()
    intervals = [
        Interval(shown(first), shown(after - 1), end(first - 1), end(after))
        for first, after in zip(edges[::2], edges[1::2], strict=True)
    ]
    warnings = [
        replace(found, message=f"at the limit found: {found.message}")
        for found in (search.findings(values[lasts]) if lasts else ())
        if found.severity == "warning"
    ]
    return Solution(
        entry.address,
        entry.unit.text,
        None if np.isnan(nominal) else in_unit(nominal, entry.unit),
        holds,
        (shown(0), shown(-1)),
        crossings,
        intervals,
        in_order([*evaluator.model.diagnostics, *warnings]),
    )


class _Search:
    def __init__(
        self, evaluator: Evaluator, missions: Sequence[Mission], scenario: Scenario, entry: Input
    ) -> None:
        self._evaluator, self._missions = evaluator, missions
        self._scenario, self._entry = scenario, entry

    def closed_in(self, values: Array, whole: bool) -> tuple[Array, Array]:
        """Rising values, and at each the verdict of every requirement in every mission."""
        verdicts = self._verdicts(values)
        for _ in range(_MOST_ROUNDS):
            changes = np.flatnonzero((verdicts[:, 1:] != verdicts[:, :-1]).any(0))
            if len(changes) > _MOST_CHANGES * len(verdicts):
                raise error(
                    f"the verdict changes over {_MOST_CHANGES} times along `{self._entry.address}`",
                    hint="narrow the search with --between",
                )
            low, high = values[changes], values[changes + 1]
            wide = high - low > _PRECISION * np.maximum(np.abs(low), np.abs(high))
            fresh = np.linspace(low[wide], high[wide], _SECTIONS + 1).ravel()
            fresh = np.setdiff1d(np.round(fresh) if whole else fresh, values)
            if not len(fresh):
                break
            order = np.argsort(np.concatenate([values, fresh]))
            values = np.concatenate([values, fresh])[order]
            verdicts = np.concatenate([verdicts, self._verdicts(fresh)], 1)[:, order]
        return values, verdicts

    def findings(self, values: Array) -> list[Diagnostic]:
        return [f.worded() for found in self._evaluate(values) for f in found.findings.values()]

    def _verdicts(self, values: Array) -> Array:
        found = np.concatenate([samples.values for samples in self._evaluate(values)])
        return np.where(np.isnan(found), _UNDEFINED, found).astype(int)

    def _evaluate(self, values: Array) -> list[Samples]:
        scenario = self._scenario.changed({self._entry: values})
        nodes = [requirement.node for requirement in self._evaluator.model.requirements]
        return [evaluate_samples(self._evaluator, m, scenario, nodes) for m in self._missions]


def _grid(entry: Input, nominal: float, between: str | None, whole: bool) -> Array:
    """Close together around the model's own value, and reaching six decades to each side."""
    if between:
        low, high = sorted(parse_range(entry, between))
        values = np.linspace(low, high, _MOST_COUNTS if whole else _GRID_POINTS)
        if low > 0 and not whole:
            values = np.append(values, np.geomspace(low, high, _GRID_POINTS))
    elif whole:
        values = np.linspace(0, 4 * np.nan_to_num(nominal) + 12, _MOST_COUNTS)
        values = np.append(values, np.nan_to_num(nominal))
    elif entry.type.temperature == "reading":
        values = np.linspace(73.15, 873.15, _GRID_POINTS)
    else:
        size = nominal if np.nan_to_num(nominal) else entry.unit.factor
        near = np.linspace(0, 4, _GRID_POINTS // 2 + 1)
        values = size * np.concatenate([near, np.geomspace(1e-6, 1e6, _GRID_POINTS // 2 + 1)])
    return np.unique(np.round(values) if whole else values)
