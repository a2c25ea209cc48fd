"""Evaluates some values for many sets of inputs at once, in bounded memory."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from relang.arrays import Array
from relang.engine.evaluator import Evaluator
from relang.engine.faults import Finding
from relang.engine.run import Run, UnevenCounts
from relang.engine.scenario import Scenario
from relang.engine.stage import TIMED
from relang.engine.validation import reduced_value
from relang.semantics.graph import Node
from relang.semantics.model import Mission

_ELEMENTS = 400_000
"""Modes times samples in one run."""
_MOST_SAMPLES = 16_384
_MOST_SAMPLES_ON_A_MESH = 128
"""Samples share each adaptive mesh, and every one may add cells at steps of its own."""
_COSTLY = 50_000
"""Values worked out for one sample."""


@dataclass
class Samples:
    values: Array
    """(nodes, samples) in SI; NaN for a sample that met an error."""
    invalid: Array
    findings: dict[Hashable, Finding] = field(default_factory=dict)
    """Each error and warning, worded for the first sample that met it, with all that did."""

    @classmethod
    def empty(cls, nodes: int, count: int) -> Samples:
        return cls(np.full((nodes, count), np.nan), np.zeros(count, dtype=bool))

    def put(self, positions: Array, some: Samples) -> None:
        self.values[:, positions] = np.where(some.invalid, np.nan, some.values)
        self.invalid[positions] = some.invalid
        for key, finding in some.findings.items():
            if key not in self.findings:
                self.findings[key] = replace(finding, samples=np.zeros_like(self.invalid))
            self.findings[key].samples[positions] = finding.samples


def evaluate_samples(
    evaluator: Evaluator,
    mission: Mission,
    scenario: Scenario,
    nodes: Sequence[Node],
    progress: Callable[[int], None] | None = None,
    *,
    lenient: bool = False,
) -> Samples:
    """`progress` is told how many more samples are done.

    With `lenient`, four digits will do where the integrals of a sample are costly.
    """
    count = scenario.samples
    found = Samples.empty(len(nodes), count)
    size, lenient = _batching(evaluator, mission, scenario, nodes, lenient)
    pending = [np.arange(first, min(first + size, count)) for first in range(0, count, size)][::-1]
    while pending:
        chosen = pending.pop()
        run = evaluator.run(mission, scenario.subset(chosen))
        run.is_lenient = lenient
        values = np.full((len(nodes), len(chosen)), np.nan)
        try:
            with run.working():
                for row, node in enumerate(nodes):
                    values[row] = reduced_value(run, node).value.ravel()
        except UnevenCounts as uneven:
            _, groups = np.unique(uneven.counts, return_inverse=True)
            pending += [chosen[groups == group] for group in range(groups.max() + 1)]
            continue
        finally:
            run.release()
        # An error that stops a run may be due to a few of its samples.
        in_doubt = run.faults.was_stopped and len(chosen) > 1
        if in_doubt and not _stops(evaluator, mission, scenario, nodes, chosen):
            pending += np.array_split(chosen, 2)
            continue
        found.put(chosen, Samples(values, run.faults.invalid, run.faults.findings))
        if progress:
            progress(len(chosen))
    return found


def _stops(
    evaluator: Evaluator, mission: Mission, scenario: Scenario, nodes: Sequence[Node], among: Array
) -> bool:
    """Whether the first, middle and last samples are each stopped on their own."""
    return all(
        _trial(evaluator, mission, scenario, nodes, sample).faults.was_stopped
        for sample in among[[0, len(among) // 2, -1]].tolist()
    )


def _batching(
    evaluator: Evaluator, mission: Mission, scenario: Scenario, nodes: Sequence[Node], lenient: bool
) -> tuple[int, bool]:
    """How many samples go in a run, and whether the runs are lenient."""
    modes = sum(len(device.modes) for device in evaluator.model.devices.values())
    size = min(_MOST_SAMPLES, max(1, _ELEMENTS // max(modes, 1)))
    if scenario.samples == 1 or not _needs_mesh(evaluator, mission, scenario):
        return size, False
    size = min(size, _MOST_SAMPLES_ON_A_MESH)
    exact, rough = (
        _trial(evaluator, mission, scenario, nodes, 0, each).elements for each in (False, True)
    )
    if exact <= 1.3 * rough:
        return size, False
    # Most cells are at jumps, so the cost of a run grows with the square of its samples.
    lenient = lenient and exact > _COSTLY
    return min(size, max(1, _ELEMENTS // (rough if lenient else exact))), lenient


def _needs_mesh(evaluator: Evaluator, mission: Mission, scenario: Scenario) -> bool:
    for stage in evaluator.stages(mission, scenario)[1]:
        for param in stage.settings:
            reach = stage.reach(param)
            if reach & TIMED or any(draw.op != "choice" for draw in stage.draws(reach)):
                return True
    return False


def _trial(
    evaluator: Evaluator,
    mission: Mission,
    scenario: Scenario,
    nodes: Sequence[Node],
    sample: int,
    lenient: bool = False,
) -> Run:
    """One sample on its own, for its faults and its cost."""
    run = evaluator.run(mission, scenario.subset(np.array([sample])))
    run.is_lenient = lenient
    with run.working():
        for node in nodes:
            reduced_value(run, node)
    run.release()
    return run
