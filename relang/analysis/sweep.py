"""Results over a line or a grid of input values, from one vectorised evaluation."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from relang.analysis.axes import MOST_POINTS, is_count, parse_axis
from relang.analysis.changes import settable_input
from relang.analysis.summary import in_unit
from relang.analysis.targets import checked_run, targets
from relang.arrays import Array
from relang.diagnostics import Diagnostic, RelangError, error, in_order
from relang.engine.evaluator import Evaluator
from relang.engine.sampling import Samples, evaluate_samples
from relang.engine.scenario import Scenario
from relang.semantics.graph import Input
from relang.semantics.model import Mission


@dataclass(frozen=True)
class Axis:
    address: str
    unit: str
    values: Sequence[float] | Sequence[str]


@dataclass(frozen=True)
class SweptTarget:
    label: str
    unit: str
    values: Array
    """With one dimension for each axis; NaN where the model's domain ends."""


@dataclass(frozen=True)
class MissionSweep:
    name: str
    targets: Mapping[str, SweptTarget]
    holds: Array | None
    """Whether every requirement holds at each point, if there is any."""


@dataclass(frozen=True)
class Sweep:
    axes: Sequence[Axis]
    missions: Sequence[MissionSweep]
    warnings: Sequence[Diagnostic]


def sweep(
    evaluator: Evaluator,
    missions: Sequence[Mission],
    scenario: Scenario,
    vary: Mapping[str, str | Sequence[str | float]],
    of: str | Sequence[str] | None,
    points: int,
) -> Sweep:
    if not 1 <= len(vary) <= 2:
        raise error("a sweep varies one or two inputs", hint='write --vary "v_dc=900V..1300V"')
    runs = [checked_run(evaluator, mission, scenario) for mission in missions]
    only = missions[0].name if len(missions) == 1 else None
    grid: dict[Input, Array] = {}
    for address, given in vary.items():
        entry = settable_input(evaluator, address, only)
        if entry in grid:
            raise error(f"`{entry.address}` is varied twice")
        grid[entry] = parse_axis(evaluator, entry, given, points, is_count(runs, entry))
    shape = tuple(map(len, grid.values()))
    if math.prod(shape) > MOST_POINTS:
        raise error(f"a sweep has at most {MOST_POINTS:,} points, not {math.prod(shape):,}")
    columns = np.meshgrid(*grid.values(), indexing="ij")
    varied = scenario.changed({e: column.ravel() for e, column in zip(grid, columns, strict=True)})

    swept, warnings = [], [*evaluator.model.diagnostics]
    requirements = [requirement.node for requirement in evaluator.model.requirements]
    for run in runs:
        chosen = targets(run, of, with_outputs=True)
        nodes = [*(target.node for target in chosen), *requirements]
        found = evaluate_samples(evaluator, run.mission, varied, nodes)
        if found.invalid.all():
            raise RelangError(*(finding.worded() for finding in found.findings.values()))
        results = {
            target.name: SweptTarget(
                target.label, target.unit.text, target.unit.from_si(values).reshape(shape)
            )
            for target, values in zip(chosen, found.values, strict=False)
        }
        holds = (found.values[len(chosen) :] == 1).all(0).reshape(shape) if requirements else None
        swept.append(MissionSweep(run.mission.name, results, holds))
        warnings += sample_warnings(found, "points")
    return Sweep([_axis(evaluator, *item) for item in grid.items()], swept, in_order(warnings))


def sample_warnings(found: Samples, noun: str) -> list[Diagnostic]:
    """Each finding as a warning that says how many of the samples met it."""
    warnings = []
    for finding in found.findings.values():
        diagnostic = finding.worded()
        count = f"{int(finding.samples.sum()):,} of {len(finding.samples):,} {noun}"
        lead = f"no result at {count}" if diagnostic.severity == "error" else f"at {count}"
        warnings.append(
            replace(diagnostic, severity="warning", message=f"{lead}: {diagnostic.message}")
        )
    return warnings


def _axis(evaluator: Evaluator, entry: Input, values: Array) -> Axis:
    if entry.type.kind == "text":
        return Axis(entry.address, "", [evaluator.texts[code] for code in values.tolist()])
    return Axis(entry.address, entry.unit.text, [in_unit(v, entry.unit) for v in values.tolist()])
