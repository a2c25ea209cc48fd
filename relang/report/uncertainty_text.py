"""The plain output of `relang uncertainty`."""

from __future__ import annotations

import math

from relang import display
from relang.analysis.uncertainty import Estimate, MissionUncertainty, UncertainTarget, Uncertainty
from relang.report.plain import columns, counted
from relang.report.wording import figure_text

_INDICES_SHOWN = 8
_SMALLEST_INDEX = 0.0005


def uncertainty_text(uncertainty: Uncertainty) -> str:
    sections = [lines for m in uncertainty.missions for lines in _mission(m, uncertainty.samples)]
    sections.append(
        [
            f"{uncertainty.samples:,} quasi-random samples, seed {uncertainty.seed}. "
            "± is the standard error of sampling."
        ]
    )
    return "\n\n".join("\n".join(lines) for lines in sections) + "\n"


def estimate_text(estimate: Estimate, unit: str) -> str:
    value, error = estimate
    if not (math.isfinite(value) and math.isfinite(error)) or error <= 1e-12 * abs(value):
        return display.with_unit(value, unit)
    digits = min(5, max(3, 1 + math.floor(math.log10(max(abs(value) / error, 1)))))
    if 0.999 < value < 1 and not unit:
        return f"{figure_text(value, unit)} ± {display.number(error, 1)}"
    return f"{display.number(value, digits)} ± {display.with_unit(error, unit, 1)}"


def odds_text(probability: Estimate, samples: int) -> str:
    if probability.value in (0, 1):
        return f"{'all' if probability.value else 'none'} of {samples:,} samples"
    percent = Estimate(100 * probability.value, 100 * probability.error)
    return f"{estimate_text(percent, '%')} of samples"


def index_text(estimate: Estimate) -> str:
    return f"{max(estimate.value, 0.0):.3f} ± {estimate.error:.3f}"


def _mission(mission: MissionUncertainty, samples: int) -> list[list[str]]:
    heading = [f"Mission {mission.name}, {counted(mission.uncertain_inputs, 'uncertain input')}"]
    if mission.invalid_samples:
        heading.append(
            f"  {mission.invalid_samples:,} of {samples:,} samples left the model's domain. They "
            "are not in the figures, and count against the requirements."
        )
    sections = [heading, *(_target(target, mission) for target in mission.targets.values())]
    if mission.requirements:
        rows = [
            [" ".join(odds.text.split()), f"holds in {odds_text(odds.probability, samples)}"]
            for odds in mission.requirements
        ]
        sections.append(["Requirements", *columns(rows)])
    return sections


def _target(target: UncertainTarget, mission: MissionUncertainty) -> list[str]:
    rows = [["nominal", display.with_unit(target.nominal, target.unit)]]
    rows.append(["mean", estimate_text(target.mean, target.unit)])
    for level, estimate in target.percentiles.items():
        rows.append([f"{level}th percentile", estimate_text(estimate, target.unit)])
    lines = [target.label, *columns(rows)]
    ranked = [item for item in target.sobol.items() if item[1].total.value >= _SMALLEST_INDEX]
    if ranked:
        rows = [["share of variance", "alone", "with interactions"]]
        rows += [[name, *map(index_text, indices)] for name, indices in ranked[:_INDICES_SHOWN]]
        lines += ["", *columns(rows)]
        if rest := ranked[_INDICES_SHOWN:]:
            lines.append(f"  and {counted(len(rest), 'smaller one')}: see --json")
        if len(target.sobol) < mission.uncertain_inputs:
            lines.append(f"  Only the {len(target.sobol)} inputs of the largest slopes were tried.")
    return lines
