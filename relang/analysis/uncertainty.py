"""Declared tolerances carried to the results by quasi-Monte Carlo.

The samples are several independently scrambled Sobol sequences, and each figure's sampling error is
its standard error over them. Indices use Saltelli's (first order) and Jansen's (total) estimators;
SciPy's own cannot work in bounded memory or pass over a sample that left the model's domain.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relang.analysis.sweep import sample_warnings
from relang.analysis.targets import Target, checked_run, mission_inputs, targets
from relang.analysis.tolerances import quantiles, swing_range, tolerance_at
from relang.arrays import Array
from relang.diagnostics import Diagnostic, RelangError, error, in_order
from relang.engine.evaluator import Evaluator
from relang.engine.run import Run
from relang.engine.sampling import Samples, evaluate_samples
from relang.engine.scenario import Scenario
from relang.semantics.graph import Input, Node
from relang.semantics.model import Mission

FEWEST_SAMPLES = 64
MOST_SAMPLES = 10_000_000
MOST_UNCERTAIN_INPUTS = 10_000
MOST_INDEXED_INPUTS = 64
"""Beyond this many, only the inputs with the largest slope times tolerance get Sobol indices."""
MOST_STORED_RESULTS = 100_000_000
PERCENTILES = (5, 50, 95)

_SEQUENCES = 8
_INDEX_EVALUATIONS = 65_536
_DRAWS_AT_ONCE = 2_000_000

Progress = Callable[[int, int], None]
"""Told how many evaluations are done, and how many there will be."""


class Estimate(NamedTuple):
    value: float
    error: float
    """The standard error of sampling."""


class SobolIndices(NamedTuple):
    first_order: Estimate
    total: Estimate


@dataclass(frozen=True)
class UncertainTarget:
    label: str
    unit: str
    nominal: float
    mean: Estimate
    percentiles: Mapping[str, Estimate]
    sobol: Mapping[str, SobolIndices]
    """By input, the largest total first. Empty if the target does not vary."""


class RequirementOdds(NamedTuple):
    text: str
    probability: Estimate
    """A sample outside the model's domain counts as not holding."""


@dataclass(frozen=True)
class MissionUncertainty:
    name: str
    uncertain_inputs: int
    invalid_samples: int
    """Those outside the model's domain. Means, percentiles and indices are of the rest."""
    index_samples: int
    targets: Mapping[str, UncertainTarget]
    requirements: Sequence[RequirementOdds]


@dataclass(frozen=True)
class Uncertainty:
    samples: int
    seed: int
    missions: Sequence[MissionUncertainty]
    warnings: Sequence[Diagnostic]


def uncertainty(
    evaluator: Evaluator,
    missions: Sequence[Mission],
    scenario: Scenario,
    of: str | Sequence[str] | None,
    samples: int,
    seed: int,
    progress: Progress | None,
) -> Uncertainty:
    check_sampling(samples, seed)
    runs = [checked_run(evaluator, mission, scenario, tracked=True) for mission in missions]
    studies = [_Study(run, targets(run, of, with_outputs=True), samples, seed) for run in runs]
    if not any(study.inputs for study in studies):
        raise error(
            "no input has a tolerance",
            hint="declare one after a literal: `1050 V ± 1%`, or `100 FIT ~ lognormal(ef = 3)`",
        )
    done, total = 0, sum(study.evaluations for study in studies)

    def advance(count: int) -> None:
        nonlocal done
        done += count
        if progress:
            progress(done, total)

    found, notes = [], [*evaluator.model.diagnostics]
    with np.errstate(all="ignore"), warnings.catch_warnings():
        # NumPy warns of a sequence with no valid sample; SciPy of a count that is no power of 2.
        warnings.simplefilter("ignore")
        for study in studies:
            drawn = study.draw(advance)
            found.append(study.result(drawn, advance))
            notes += sample_warnings(drawn, "samples")
    return Uncertainty(samples, seed, found, in_order(notes))


def check_sampling(samples: int, seed: int) -> None:
    if not FEWEST_SAMPLES <= samples <= MOST_SAMPLES:
        raise error(f"samples go from {FEWEST_SAMPLES} to {MOST_SAMPLES:,}, not {samples:,}")
    if seed < 0:
        raise error("a seed cannot be negative")


class _Study:
    def __init__(self, run: Run, chosen: Sequence[Target], samples: int, seed: int) -> None:
        self._run, self._targets, self._samples, self._seed = run, chosen, samples, seed
        self.inputs = [entry for entry in mission_inputs(run) if entry.tolerance]
        if len(self.inputs) > MOST_UNCERTAIN_INPUTS:
            raise error(f"at most {MOST_UNCERTAIN_INPUTS:,} inputs can have a tolerance")
        self._nodes = [*(t.node for t in chosen), *(r.node for r in run.model.requirements)]
        if len(self._nodes) * samples > MOST_STORED_RESULTS:
            raise error(
                f"{samples:,} samples of {len(self._nodes):,} results are too many to hold",
                hint="take fewer samples, or choose results with --of",
            )
        self._indexed = self._most_promising()
        # Each index costs an evaluation for every sample, so many inputs get fewer samples.
        affordable = max(samples, _INDEX_EVALUATIONS) / (len(self._indexed) + 2)
        self._index_samples = max(FEWEST_SAMPLES, 2 ** int(math.log2(min(samples, affordable))))
        self.evaluations = samples + self._index_samples * (len(self._indexed) + 2)

    def draw(self, advance: Callable[[int], None]) -> Samples:
        """The sequences take turns, so sample n belongs to sequence n modulo their number."""
        drawn = Samples.empty(len(self._nodes), self._samples)
        first = 0
        for shares in self._shares(len(self.inputs), self._samples, stream=0):
            count = shares.shape[1]
            drawn.put(np.arange(first, first + count), self._evaluate(shares, self._nodes, advance))
            first += count
        if drawn.invalid.all():
            raise RelangError(*(finding.worded() for finding in drawn.findings.values()))
        return drawn

    def result(self, drawn: Samples, advance: Callable[[int], None]) -> MissionUncertainty:
        indices = self._sobol(advance)
        found = {}
        for row, target in enumerate(self._targets):
            values = target.unit.from_si(drawn.values[row])
            with self._run.working():
                nominal = self._run.constants((target.node,)).value.item()
            found[target.name] = UncertainTarget(
                target.label,
                target.unit.text,
                target.unit.from_si(float(nominal)),
                _estimate(np.nanmean, values),
                {str(level): _estimate(_percentile(level), values) for level in PERCENTILES},
                indices[row],
            )
        verdicts = drawn.values[len(self._targets) :] == 1
        odds = [
            RequirementOdds(requirement.text, _estimate(np.mean, holds))
            for requirement, holds in zip(self._run.model.requirements, verdicts, strict=True)
        ]
        invalid = int(drawn.invalid.sum())
        return MissionUncertainty(
            self._run.mission.name, len(self.inputs), invalid, self._index_samples, found, odds
        )

    def _sobol(self, advance: Callable[[int], None]) -> list[dict[str, SobolIndices]]:
        nodes, size = self._nodes[: len(self._targets)], len(self.inputs)
        pieces = []
        for shares in self._shares(2 * size, self._index_samples, stream=1):
            first, second = shares[:size], shares[size:]
            piece = [self._evaluate(each, nodes, advance).values for each in (first, second)]
            for column in self._indexed:
                crossed = first.copy()
                crossed[column] = second[column]
                piece.append(self._evaluate(crossed, nodes, advance).values)
            pieces.append(np.array(piece))
        found: list[dict[str, SobolIndices]] = []
        for results in np.concatenate(pieces, 2).transpose(1, 0, 2):
            centre, spread = np.nanmean(results[:2]), np.nanstd(results[:2])
            first, second, *crossed_results = (results - centre) / spread
            indices = {
                self.inputs[column].address: SobolIndices(
                    _estimate(np.nanmean, second * (crossed - first)),
                    _estimate(np.nanmean, (crossed - first) ** 2 / 2),
                )
                for column, crossed in zip(self._indexed, crossed_results, strict=True)
            }
            ranked = sorted(indices.items(), key=lambda item: -item[1].total.value)
            found.append(dict(ranked) if spread > 1e-12 * abs(centre) else {})
        return found

    def _shares(self, dimensions: int, count: int, stream: int) -> Iterator[Array]:
        """Pieces of (dimensions, samples), inside 0 to 1."""
        from scipy.stats import qmc

        seeds = np.random.SeedSequence([self._seed, stream]).spawn(_SEQUENCES)
        width = max(dimensions, 1)
        sequences = [qmc.Sobol(width, rng=np.random.default_rng(seed)) for seed in seeds]
        size = _SEQUENCES * max(1, _DRAWS_AT_ONCE // (_SEQUENCES * width))
        for first in range(0, count, size):
            wanted = min(size, count - first)
            points = [sequence.random(math.ceil(wanted / _SEQUENCES)) for sequence in sequences]
            # The points lie on a grid of 2^-30 that includes 0, where a normal is infinite.
            yield np.stack(points, 1).reshape(-1, width)[:wanted, :dimensions].T + 2.0**-31

    def _evaluate(
        self, shares: Array, nodes: Sequence[Node], advance: Callable[[int], None]
    ) -> Samples:
        run = self._run
        changes: dict[Input, float | Array] = {}
        for entry, row in zip(self.inputs, shares, strict=True):
            value = float(run.scenario.values[entry.index])
            if tolerance := tolerance_at(entry, value):
                changes[entry] = quantiles(tolerance, value, row)
        scenario = run.scenario.changed(changes)
        # A mission that no tolerance touches has one sample, which stands for all.
        found = Samples.empty(len(nodes), shares.shape[1])
        some = evaluate_samples(run.evaluator, run.mission, scenario, nodes, advance, lenient=True)
        found.put(np.arange(shares.shape[1]), some)
        return found

    def _most_promising(self) -> list[int]:
        if len(self.inputs) <= MOST_INDEXED_INPUTS:
            return list(range(len(self.inputs)))
        run = self._run
        indices = [entry.index for entry in self.inputs]
        ranges = [swing_range(e, float(run.scenario.values[e.index]), False) for e in self.inputs]
        widths = np.array([high - low for low, high, _ in ranges])
        weights = np.zeros(len(indices))
        with run.working():
            for target in self._targets:
                changes = np.abs(run.derivatives(run.constants((target.node,)))[indices]) * widths
                weights = np.fmax(weights, changes / changes.sum())
        return sorted(np.argsort(-weights, kind="stable")[:MOST_INDEXED_INPUTS].tolist())


def _percentile(level: float) -> Callable[[Array], float]:
    # A method that picks among the samples, since some may be infinite.
    return lambda values: float(np.nanpercentile(values, level, method="inverted_cdf"))


def _estimate(statistic: Callable[[Array], float], values: Array) -> Estimate:
    each = [statistic(values[sequence::_SEQUENCES]) for sequence in range(_SEQUENCES)]
    return Estimate(float(statistic(values)), float(np.std(each, ddof=1) / _SEQUENCES**0.5))
