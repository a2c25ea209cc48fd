"""What differs between two versions of a model, what that does to the results, and why."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from relang import display
from relang.analysis.attribution import Attribution
from relang.analysis.edits import Edit, Edits
from relang.analysis.results import MissionResult, RequirementResult
from relang.analysis.summary import evaluate, in_unit
from relang.analysis.versions import Version
from relang.diagnostics import Diagnostic
from relang.engine.evaluator import Evaluator
from relang.semantics.graph import Input
from relang.units import parse_unit

_SAME = 1e-9
_SYSTEM_FIGURES = {
    "rate": ("rate_fit", "FIT"),
    "mttf": ("mttf_h", "h"),
    "b10": ("b10_h", "h"),
    "unreliability": ("unreliability", ""),
}


@dataclass(frozen=True)
class InputChange:
    address: str
    mission: str | None
    old: str
    new: str
    """Both with their unit and any tolerance."""


@dataclass(frozen=True)
class ResultChange:
    label: str
    unit: str
    old: float | bool | str | None
    new: float | bool | str | None
    causes: Mapping[str, float]
    """What each change added, in `unit`, largest first; empty where that cannot be told."""


@dataclass(frozen=True)
class RequirementChange:
    old: RequirementResult | None
    new: RequirementResult | None
    flipped: bool


@dataclass(frozen=True)
class MissionDiff:
    name: str
    results: Sequence[ResultChange]
    """Only those that changed."""
    requirements: Sequence[RequirementChange]


@dataclass(frozen=True)
class Diff:
    inputs: Sequence[InputChange]
    declarations: Sequence[Edit]
    missions: Sequence[MissionDiff]
    holds: bool
    """Whether every requirement of the new version holds."""
    warnings: Sequence[Diagnostic]


def diff(old: Version, new: Version, mission: str | None, max_nodes: int | None) -> Diff:
    was, now = Evaluator(old.model, max_nodes), Evaluator(new.model, max_nodes)
    after = evaluate(now, now.missions(mission), now.as_written)
    before = {m.name: m for m in evaluate(was, was.missions(), was.as_written).missions}
    # A model's only mission is the same one under any name.
    renamed = {}
    if len(old.model.missions) == len(new.model.missions) == 1:
        renamed = {new.model.missions[0].name: old.model.missions[0].name}
    earlier = {(entry.mission, entry.address): entry for entry in old.model.inputs}
    edits = Edits(old, new)
    inputs, moved = [], {}
    for entry in new.model.inputs:
        other = earlier.get((entry.mission, entry.address))
        if other is None or math.isnan(other.value + entry.value):
            continue
        # Literals are numbered from the left, so in a rewritten formula numbers do not match.
        if entry in edits.rewritten and entry.address[-1].isdigit() and "." in entry.address[-4:]:
            continue
        if (other.value, other.tolerance) != (entry.value, entry.tolerance):
            texts = _written(was, other), _written(now, entry)
            inputs.append(InputChange(entry.address, entry.mission, *texts))
        if other.value != entry.value:
            moved[entry] = other.value
    attribution = Attribution(edits, now, moved)
    missions = []
    for result in after.missions:
        previous = before.get(renamed.get(result.name, result.name))
        changes = list(_result_changes(previous, result))
        if previous:
            changes = _with_causes(changes, attribution, previous.name, result)
        missions.append(MissionDiff(result.name, changes, _requirement_changes(previous, result)))
    return Diff(inputs, edits.all, missions, after.holds, after.warnings)


def _written(evaluator: Evaluator, entry: Input) -> str:
    if entry.type.kind == "text":
        return f'"{evaluator.texts[entry.value]}"' if entry.value in evaluator.texts else "not set"

    def shown(value: float) -> str:
        return display.with_unit(in_unit(value, entry.unit), entry.unit.text, 12)

    if entry.tolerance is None:
        return shown(entry.value)
    law, parameters = entry.tolerance.law, entry.tolerance.parameters
    spread = ", ".join(map(shown, parameters))
    if law == "normal":
        unit = parse_unit("K") if entry.unit.is_reading else entry.unit
        spread = f"sd = {display.quantity(parameters[0], unit, 12)}"
    elif law == "lognormal":
        spread = f"ef = {display.number(parameters[0], 12)}"
    return f"{shown(entry.value)} ~ {law}({spread})"


def _figures(mission: MissionResult | None) -> dict[str, tuple[float | bool | str | None, str]]:
    if mission is None:
        return {}
    found: dict[str, tuple[float | bool | str | None, str]] = {
        f"{measure}({name})": (getattr(system, key), unit)
        for name, system in (mission.systems or mission.devices).items()
        for measure, (key, unit) in _SYSTEM_FIGURES.items()
    }
    return found | {name: (output.value, output.unit) for name, output in mission.outputs.items()}


def _result_changes(old: MissionResult | None, new: MissionResult) -> Iterator[ResultChange]:
    before, after = _figures(old), _figures(new)
    for label in {**after, **before}:
        was, old_unit = before.get(label, (None, ""))
        now, unit = after.get(label, (None, old_unit))
        if isinstance(was, float) and old_unit != unit:
            source, goal = parse_unit(old_unit), parse_unit(unit)
            same_kind = source.dimension == goal.dimension
            was = in_unit(source.to_si(was), goal) if same_kind else f"{was:.4g} {old_unit}"
        if isinstance(was, float) and isinstance(now, float):
            if not math.isclose(was, now, rel_tol=_SAME):
                yield ResultChange(label, unit, was, now, {})
        elif was != now:
            yield ResultChange(label, unit, was, now, {})


def _with_causes(
    changes: Sequence[ResultChange], attribution: Attribution, old_name: str, new: MissionResult
) -> list[ResultChange]:
    ends = {
        change.label: (change.old, change.new, parse_unit(change.unit))
        for change in changes
        if isinstance(change.old, float)
        and isinstance(change.new, float)
        and math.isfinite(change.new - change.old)
    }
    starts = np.array([unit.to_si(old) for old, _, unit in ends.values()])
    with np.errstate(all="ignore"):
        effects = attribution.causes(old_name, new.name, list(ends), starts) if ends else []
    causes = {}
    for (label, (was, now, unit)), found in zip(ends.items(), effects, strict=True):
        sizes = {cause: float(effect) / unit.factor for cause, effect in found.items()}
        noise = _SAME * max(abs(was), abs(now))
        if abs(sum(sizes.values()) - (now - was)) <= 1e3 * noise:
            ranked = sorted(sizes, key=lambda cause: -abs(sizes[cause]))
            causes[label] = {cause: sizes[cause] for cause in ranked if abs(sizes[cause]) > noise}
    return [replace(change, causes=causes.get(change.label, {})) for change in changes]


def _requirement_changes(old: MissionResult | None, new: MissionResult) -> list[RequirementChange]:
    """Paired by their text; failing that by their first side, as when only the limit moved."""
    left = list(old.requirements) if old else []
    pairs: dict[int, RequirementResult] = {}
    for key in (_squeezed, _subject):
        for number, requirement in enumerate(new.requirements):
            same = [each for each in left if key(each.text) == key(requirement.text)]
            if same and number not in pairs:
                pairs[number] = same[0]
                left.remove(same[0])
    found = [
        RequirementChange(pairs.get(n), now, n in pairs and pairs[n].holds != now.holds)
        for n, now in enumerate(new.requirements)
    ]
    return found + [RequirementChange(removed, None, False) for removed in left]


def _squeezed(text: str) -> str:
    return "".join(text.split())


def _subject(text: str) -> str:
    return _squeezed(text).replace(">", "<").replace("≤", "<").replace("≥", "<").partition("<")[0]
