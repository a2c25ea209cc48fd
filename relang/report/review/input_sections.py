"""The sections on how far the results can be trusted: the tornado, and uncertainty."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from relang import display
from relang.analysis.review import Refusal, Review
from relang.analysis.sensitivity import InputEffect, TargetSensitivity, effect_size
from relang.analysis.tolerances import DECLARED_RANGES, DEFAULT_STEPS
from relang.analysis.uncertainty import MissionUncertainty
from relang.report import wording
from relang.report.plain import counted
from relang.report.review import phrases
from relang.report.review.document import (
    Bar,
    Cell,
    Element,
    Heading,
    Paragraph,
    Styled,
    Table,
    code,
    key,
    note,
    quiet,
    share_bar,
)
from relang.report.sensitivity_text import alternative_texts, swing_texts
from relang.report.uncertainty_text import estimate_text, index_text, odds_text

_BARS = 10
_CHOICES = 5
_INDICES = 6
_SMALLEST_INDEX = 0.0005
_MOST_ODDS = 60
# A text with more keys than this names a kind of part, and another kind is no design choice.
_MOST_KEYS = 20


def sensitivity(review: Review) -> Iterator[Element]:
    for target in review.targets:
        if isinstance(target, Refusal):
            yield phrases.refused("The effect of the inputs", target)
            continue
        value = wording.figure_text(target.value, target.unit)
        yield Heading(f"{phrases.clipped(target.label)} = {value}{phrases.in_hardest(review)}")
        yield from _tornado(target)
        yield from _choices(target)
    if any(not isinstance(target, Refusal) for target in review.targets):
        yield key("Blue is the input down, and orange is the input up.")
        yield note(
            "Each bar runs from the nominal result to the one re-evaluated with the input down "
            f"or up, at the ends of its tolerance: {DECLARED_RANGES}. "
            f"* No tolerance is declared, so the step is {DEFAULT_STEPS}. Elasticity is the "
            "percentage change of the result for 1% of the input, with temperatures in kelvin."
        )


def uncertainty(review: Review) -> Iterator[Element]:
    found = review.uncertainty
    if found is None:
        return
    if isinstance(found, Refusal):
        yield phrases.refused("The uncertainty", found)
        return
    hardest = next(m for m in found.missions if m.name == review.hardest.mission.name)
    inputs = counted(hardest.uncertain_inputs, "input")
    yield Paragraph(
        f"The tolerances of {inputs}{phrases.in_hardest(review)}, "
        f"carried through {found.samples:,} quasi-random samples with seed {found.seed}. "
        "± is the standard error of sampling."
    )
    for mission in found.missions:
        if mission.invalid_samples:
            lead = f"{mission.invalid_samples:,} samples left the model’s domain"
            place = f" in mission {mission.name}" * (len(found.missions) > 1)
            rest = ". They are not in the figures, and count against the requirements."
            yield Paragraph([Styled("strong", lead + place), rest])
    yield from _percentiles(review, hardest)
    several = len(found.missions) > 1
    odds = [(mission.name, each) for mission in found.missions for each in mission.requirements]
    certain = sum(each.probability.value == 1 for _, each in odds)
    odds = [pair for pair in odds if pair[1].probability.value < 1]
    odds.sort(key=lambda pair: pair[1].probability.value)
    rows: list[list[Cell]] = [
        [
            code(phrases.clipped(each.text)),
            *[name] * several,
            odds_text(each.probability, found.samples),
        ]
        for name, each in odds[:_MOST_ODDS]
    ]
    if rows:
        yield Table(["Requirement", *["Mission"] * several, "Holds in"], rows, [1 + several])
    if certain and len(odds) <= _MOST_ODDS:
        yield note(f"Every {'other ' * bool(odds)}requirement holds in all samples.")
    yield from phrases.left_out(len(odds) - _MOST_ODDS, "with better odds", "relang uncertainty")
    yield from _variance(hardest)


def _tornado(target: TargetSensitivity) -> Iterator[Element]:
    numbers = {a: e for a, e in target.inputs.items() if not isinstance(e.value, str)}
    moving = [(a, e) for a, e in numbers.items() if effect_size(e, target.value)][:_BARS]
    if not moving:
        yield Paragraph("No number changes it within the range that was tried.")
    else:
        bars = _bars(target.value, [effect for _, effect in moving])
        rows: list[list[Cell]] = []
        for (address, effect), bar in zip(moving, bars, strict=True):
            is_default = effect.swing is not None and effect.swing.basis == "default"
            down, up = swing_texts(target, effect)
            slope = "-" if effect.elasticity is None else wording.signed(effect.elasticity, "", 3)
            value = display.with_unit(float(effect.value), effect.unit)
            rows.append(
                [
                    [code(address), " *" * is_default],
                    value,
                    down,
                    up,
                    bar,
                    "step" if effect.flag == "step" else slope,
                ]
            )
        yield Table(
            ["Input", "Value", "Down", "Up", "", "Elasticity"], rows, (1, 2, 3, 5), is_dense=True
        )
    remarks = []
    if rest := len(numbers) - len(moving):
        remarks.append(f"Not shown: {counted(rest, 'number')} of less or no effect.")
    if (tried := sum(effect.swing is not None for effect in numbers.values())) < len(numbers):
        remarks.append(f"Only the {tried} whose slopes promise most were re-evaluated.")
    if steps := [a for a, e in numbers.items() if e.flag == "step"]:
        remarks.append(f"On a step or a table, where a slope misleads: {phrases.listed(steps, 4)}.")
    if target.method == "differences":
        remarks.append("The slopes are finite differences: they pass a plate, or a switch.")
    if remarks:
        yield note(" ".join(remarks))


def _bars(nominal: float, effects: Sequence[InputEffect]) -> list[Bar]:
    """On one linear scale. An infinite result runs to its end."""
    ends = [(e.swing.at_low, e.swing.at_high) if e.swing else (None, None) for e in effects]
    finite = [v for pair in [*ends, [nominal]] for v in pair if v is not None and math.isfinite(v)]
    low, high = min(finite, default=0.0), max(finite, default=0.0)

    def place(value: float | None) -> float:
        value = nominal if value is None else value
        return min(max((value - low) / (high - low), 0.0), 1.0) if high > low else 0.5

    middle = place(nominal)
    bars = []
    for down, up in ends:
        bar = Bar([(middle, place(down), "down"), (middle, place(up), "up")], middle)
        # Both may point the same way; the shorter must then lie on top.
        bars.append(Bar(sorted(bar.stretches, key=lambda each: -abs(each[1] - middle)), middle))
    return bars


def _choices(target: TargetSensitivity) -> Iterator[Element]:
    texts = {a: e for a, e in target.inputs.items() if isinstance(e.value, str)}
    rows: list[list[Cell]] = []
    for address, effect in texts.items():
        if len(effect.alternatives or ()) <= _MOST_KEYS and effect_size(effect, target.value):
            rows.append(
                [code(address), str(effect.value), ", ".join(alternative_texts(target, effect))]
            )
    if rows:
        yield Table(["Choice", "Now", "With another"], rows[:_CHOICES], is_dense=True)
    yield from phrases.left_out(len(texts) - len(rows[:_CHOICES]), "choices", "relang sensitivity")


def _percentiles(review: Review, mission: MissionUncertainty) -> Iterator[Element]:
    rows: list[list[Cell]] = []
    for target in mission.targets.values():
        estimates = [target.mean, *target.percentiles.values()]
        nominal = wording.figure_text(target.nominal, target.unit)
        rows.append(
            [code(target.label), nominal, *(estimate_text(e, target.unit) for e in estimates)]
        )
    if rows:
        header = ["Result", "Nominal", "Mean", "5th percentile", "Median", "95th percentile"]
        yield Table(header, rows, range(1, 6), is_dense=True)
    outputs = [output.name for output in review.model.outputs if output.type.kind == "quantity"]
    rest = len({*review.hardest.figures, *outputs}) - len(mission.targets)
    yield from phrases.left_out(rest, "results", "relang uncertainty")


def _variance(mission: MissionUncertainty) -> Iterator[Element]:
    target = next((each for each in mission.targets.values() if each.sobol), None)
    if target is None:
        return
    yield Heading(f"What makes {target.label} uncertain")
    rows: list[list[Cell]] = [
        [code(name), quiet(index_text(alone)), index_text(total), share_bar(total.value)]
        for name, (alone, total) in list(target.sobol.items())[:_INDICES]
        if total.value >= _SMALLEST_INDEX
    ]
    yield Table(["Input", "Share of variance, alone", "With interactions", ""], rows, (1, 2))
    rest = mission.uncertain_inputs - len(rows)
    yield from phrases.left_out(rest, "uncertain inputs of less or no effect", "relang uncertainty")
