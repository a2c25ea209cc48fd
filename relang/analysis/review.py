"""All that the design-review report shows, gathered from the other analyses.

Every mission is evaluated. One, the hardest, is then studied in depth.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from relang.analysis import prediction
from relang.analysis.cutsets import StructureCutSets, system_cut_sets
from relang.analysis.importance import Importances, importances
from relang.analysis.results import MissionResult, RequirementResult, SystemResult
from relang.analysis.review_curves import LifeCurve, Timeline, life_curve, timeline
from relang.analysis.review_diagram import Diagram, diagram
from relang.analysis.review_files import InputFile, Remark, Stamps, input_files, remark
from relang.analysis.sensitivity import TargetSensitivity, target_sensitivity
from relang.analysis.summary import in_unit, summarise, telling_time
from relang.analysis.targets import Target, checked_run, mission_inputs, target
from relang.analysis.uncertainty import Progress, Uncertainty, check_sampling, uncertainty
from relang.analysis.values import scalar_text
from relang.analysis.wearout import Wearout, wearout
from relang.diagnostics import Diagnostic, RelangError, in_order
from relang.engine.evaluator import Evaluator
from relang.engine.run import Run
from relang.engine.scenario import Scenario
from relang.semantics.graph import Input
from relang.semantics.model import CheckedModel, Mission, Requirement
from relang.semantics.parts import Block, Device
from relang.symbolic.notation import one_line

T = TypeVar("T")

MOST_SYSTEMS = 6
MOST_MISSIONS_DRAWN = 6
CUT_SETS = 8
_MOST_UNCERTAIN_TARGETS = 8
_MANY_TOLERANCES = 20
_LONG_PROFILE = 10_000


class _Effort(NamedTuple):
    """Set by the model and not by a clock, so that the report is the same on every machine."""

    targets: int
    swings: int
    samples: int


_USUAL, _WIDE, _COSTLY = _Effort(3, 40, 1024), _Effort(3, 40, 256), _Effort(1, 12, 64)


class Refusal(NamedTuple):
    """Why a study that the verdict does not rest on could not be made."""

    reason: str


class Change(NamedTuple):
    address: str
    written: str | None
    """None for a param that is not written as a single literal."""
    value: str


@dataclass(frozen=True)
class MissionReview:
    mission: Mission
    result: MissionResult
    stresses: Sequence[prediction.StressRow]
    curves: Mapping[str, LifeCurve | Refusal | None]
    """By subject. Empty beyond `MOST_MISSIONS_DRAWN`."""
    timeline: Timeline | Refusal | None

    @property
    def figures(self) -> Mapping[str, SystemResult]:
        return self.result.systems or self.result.devices


@dataclass(frozen=True)
class SystemReview:
    parts: int
    has_standby: bool
    time_s: float | None
    """When shares, importances and cut sets are taken; None if time plays no part."""
    diagram: Diagram
    importances: Importances | Refusal
    cut_sets: Sequence[StructureCutSets] | Refusal


@dataclass(frozen=True)
class Review:
    model: CheckedModel
    missions: Sequence[MissionReview]
    hardest: MissionReview
    subjects: Sequence[str]
    """The systems shown in detail, the largest first; or lone devices, where there is none."""
    systems: Mapping[str, SystemReview]
    targets: Sequence[TargetSensitivity | Refusal]
    """A failing requirement's value first."""
    uncertainty: Uncertainty | Refusal | None
    parts: Sequence[prediction.PartRow]
    wearout: Wearout | Refusal
    derating: float | None
    changes: Sequence[Change]
    files: Sequence[InputFile]
    warnings: Sequence[Diagnostic]
    remarks: Sequence[Remark]
    """The warnings, with places that name no folder of this machine."""

    @property
    def holds(self) -> bool:
        return all(r.holds for each in self.missions for r in each.result.requirements)


def review(
    evaluator: Evaluator,
    missions: Sequence[Mission],
    scenario: Scenario,
    *,
    loaded: Stamps,
    derating: float | None,
    samples: int | None,
    seed: int,
    progress: Progress | None,
) -> Review:
    model = evaluator.model
    check_sampling(_USUAL.samples if samples is None else samples, seed)
    files = input_files(model, loaded)
    runs = [evaluator.run(mission, scenario) for mission in missions]
    results = [summarise(run) for run in runs]
    _raise_errors(runs)
    hardest = min(range(len(runs)), key=lambda number: _ease(results[number]))
    run, result = runs[hardest], results[hardest]
    subjects = _subjects(model, result)
    drawn = sorted(range(len(runs)), key=lambda number: number != hardest)[:MOST_MISSIONS_DRAWN]
    reviews, systems, parts = [], {}, []
    for number, each in enumerate(runs):
        with each.working():
            reviews.append(_mission(each, results[number], subjects, derating, number in drawn))
    with run.working():
        parts = prediction.parts(run)
        for name in subjects if model.systems else ():
            systems[name] = _system(run, model.systems[name], result.systems[name])
    _raise_errors(runs)
    worn = _attempt(partial(wearout, run))
    warnings = [*model.diagnostics, *(d for each in runs for d in each.faults.diagnostics())]
    tolerances = max(sum(e.tolerance is not None for e in mission_inputs(each)) for each in runs)
    effort, names = _effort(run, worn, tolerances), _target_names(run, subjects)
    for each in runs:
        each.release()

    spread: Uncertainty | Refusal | None = None
    if tolerances and (names or model.requirements):
        chosen = names[:_MOST_UNCERTAIN_TARGETS]
        samples = samples or effort.samples
        spread = _attempt(
            partial(uncertainty, evaluator, missions, scenario, chosen, samples, seed, progress)
        )
    if isinstance(spread, Uncertainty):
        known = {warning.span for warning in warnings}
        warnings += [warning for warning in spread.warnings if warning.span not in known]
    ordered = in_order(warnings)
    return Review(
        model,
        reviews,
        reviews[hardest],
        list(subjects),
        systems,
        _targets(
            checked_run(evaluator, run.mission, scenario, tracked=True), result, subjects, effort
        ),
        spread,
        parts,
        worn,
        derating,
        _changes(evaluator, scenario),
        files,
        ordered,
        [remark(model, warning) for warning in ordered],
    )


def tightness(requirement: RequirementResult) -> tuple[bool, float]:
    """Sorts the verdicts of one requirement, the worst first."""
    margin = requirement.margin
    return requirement.holds, 0.0 if margin is None or math.isnan(margin) else margin


def _raise_errors(runs: Sequence[Run]) -> None:
    if any(run.faults.has_errors for run in runs):
        found = [each for run in runs for each in run.faults.diagnostics()]
        raise RelangError(*runs[0].model.diagnostics, *found)


def _attempt(study: Callable[[], T]) -> T | Refusal:
    try:
        with np.errstate(all="ignore"):
            return study()
    except RelangError as problem:
        errors = [each for each in problem.diagnostics if each.severity == "error"]
        return Refusal(errors[0].message if errors else "a value that it needs is undefined")


def _ease(result: MissionResult) -> tuple[float, float]:
    """The hardest mission fails the most requirements, or else loses the most by its end."""
    figures = (result.systems or result.devices).values()
    lost = sum(each.unreliability or 0.0 for each in figures)
    return -sum(not each.holds for each in result.requirements), -lost


def _effort(run: Run, worn: Wearout | Refusal, tolerances: int) -> _Effort:
    """A plate, a long profile, or a standby under phases by duration makes each evaluation slow."""
    model = run.model
    rows = [len(c.times) for profile in model.profiles.values() for c in profile.columns.values()]
    survivals = [run.survival(system) for system in model.systems.values()]
    if (
        isinstance(worn, Refusal)
        or worn.plates
        or max(rows, default=0) > _LONG_PROFILE
        or any(each.in_standby and each.is_cyclic for each in survivals)
    ):
        return _COSTLY
    return _WIDE if tolerances > _MANY_TOLERANCES else _USUAL


def _subjects(model: CheckedModel, result: MissionResult) -> dict[str, Block | Device]:
    figures = result.systems or result.devices
    names = sorted(figures, key=lambda name: -len(figures[name].contributions))[:MOST_SYSTEMS]
    return {name: model.systems.get(name) or model.devices[name] for name in names}


def _mission(
    run: Run,
    result: MissionResult,
    subjects: Mapping[str, Block | Device],
    derating: float | None,
    is_drawn: bool,
) -> MissionReview:
    figures = result.systems or result.devices
    curves = {
        name: _attempt(partial(life_curve, run, part, figures[name]))
        for name, part in subjects.items()
        if is_drawn
    }
    main = next(iter(subjects), "")
    passing = None
    if is_drawn and run.mission.phases:
        passing = _attempt(partial(timeline, run, subjects.get(main), figures.get(main)))
    return MissionReview(run.mission, result, prediction.stresses(run, derating), curves, passing)


def _system(run: Run, system: Block, result: SystemResult) -> SystemReview:
    time, survival = telling_time(run, system), run.survival(system)
    return SystemReview(
        sum(survival.counts.values()),
        bool(survival.in_standby),
        None if survival.is_timeless else time,
        diagram(run, system, result),
        _attempt(partial(importances, run, system, time)),
        _attempt(partial(system_cut_sets, run, system, top=CUT_SETS)),
    )


def _target_names(run: Run, subjects: Mapping[str, Block | Device]) -> list[str]:
    """A fault tree of probabilities is judged by its probability, even over a life."""
    outputs = [output.name for output in run.model.outputs if output.type.kind == "quantity"]
    parts = [
        f"unreliability({name})" if run.survival(part).is_timeless else name
        for name, part in subjects.items()
    ]
    return list(dict.fromkeys([*parts, *outputs] if run.model.systems else [*outputs, *parts]))


def _targets(
    run: Run, result: MissionResult, subjects: Mapping[str, Block | Device], effort: _Effort
) -> list[TargetSensitivity | Refusal]:
    model = run.model
    pairs = zip(model.requirements, result.requirements, strict=True)
    failing = [_measured(run, each) for each, verdict in pairs if not verdict.holds]
    names = _target_names(run, subjects)[: len(subjects) if model.systems else None]
    with np.errstate(all="ignore"):
        chosen = [*filter(None, failing)][:1] + [target(run, n) for n in names[: effort.targets]]
    chosen = chosen or [*filter(None, (_measured(run, each) for each in model.requirements))]
    distinct: dict[str, Target] = {}
    for each in chosen:
        distinct.setdefault(each.label, each)
    studied = list(distinct.values())[: effort.targets]
    found = [_attempt(partial(target_sensitivity, run, each, effort.swings)) for each in studied]
    run.release()
    return found


def _measured(run: Run, requirement: Requirement) -> Target | None:
    """The side of a comparison that is not the limit."""
    comparison = requirement.comparison
    if comparison is None:
        return None
    sides = [comparison.left, comparison.right]
    side = not run.whole.reach(sides[0]) and bool(run.whole.reach(sides[1]))
    texts = one_line(requirement.text).split(comparison.op)
    label = texts[side].strip() if len(texts) == 2 else f"the value in {one_line(requirement.text)}"
    return Target(label, label, sides[side], comparison.unit)


def _changes(evaluator: Evaluator, scenario: Scenario) -> list[Change]:
    """Shares that were rescaled to make room are among them."""

    def text(entry: Input, value: float) -> str:
        if entry.type.kind == "text":
            return scalar_text(evaluator.texts.get(value, ""), "")
        return scalar_text(in_unit(value, entry.unit), entry.unit.text, 10)

    def address(entry: Input) -> str:
        is_ambiguous = len(evaluator.model.addresses.get(entry.address, ())) > 1 and entry.mission
        return f"{entry.mission}.{entry.address}" if is_ambiguous else entry.address

    return [
        Change(
            address(entry),
            text(entry, entry.value) if entry.value == entry.value else None,
            text(entry, value),
        )
        for entry, value in zip(evaluator.model.inputs, scenario.values.tolist(), strict=True)
        if value != entry.value and not math.isnan(value)
    ]
