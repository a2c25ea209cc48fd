"""The sections on how the system is used: the phases of each mission, and wear-out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial

from relang import display
from relang.analysis.review import MissionReview, Refusal, Review
from relang.analysis.review_curves import Timeline
from relang.analysis.wearout import CycleSpectrum, PlateField, Takeover
from relang.report import wording
from relang.report.plain import counted
from relang.report.review import phrases, plots, wearout_plots
from relang.report.review.document import (
    Cell,
    Element,
    Heading,
    Paragraph,
    Plot,
    Table,
    code,
    note,
    quiet,
)
from relang.semantics.graph import Param
from relang.semantics.model import Setting
from relang.symbolic.notation import one_line

_MOST_PHASES = 16
_MOST_FIGURES = 3


def missions(review: Review) -> Iterator[Element]:
    described = [
        m for m in review.missions if m.mission.phases or m.mission.settings or m.mission.doc
    ]
    for each in described:
        mission, life = each.mission, each.result.life_h
        yield Heading(mission.name + f", {wording.hours_text(life)}" * bool(life))
        if mission.doc:
            yield Paragraph(mission.doc)
        if mission.settings:
            yield Paragraph([quiet("Throughout: "), code(_settings(mission.settings))])
        if isinstance(each.timeline, Refusal):
            yield phrases.refused("The profile", each.timeline)
        elif each.timeline:
            yield from _profile(each, each.timeline)
        if mission.phases:
            yield from _phases(each, next(iter(review.subjects), None))
    drawn = [m.timeline for m in described if isinstance(m.timeline, Timeline) and m.timeline.rate]
    if any(each.is_first_pass for each in drawn):
        yield note(
            "Where phases need different structures, the lowest curve is the system’s hazard in "
            "the first pass, as a mean over each step. It includes the risk on entering a phase."
        )
    if any(not each.is_first_pass for each in drawn):
        yield note(
            "The lowest curve spreads the failures of the whole life over the moments in which the "
            "parts age. For random failures in series it is the hazard. A fatigue life belongs to "
            "the whole sequence, so it counts evenly. Long profiles keep their highs and lows."
        )
    undrawn = sum(bool(each.mission.phases) and not each.timeline for each in described)
    yield from phrases.left_out(undrawn, "profiles", "relang report --mission")


def wear_out(review: Review) -> Iterator[Element]:
    found, place = review.wearout, phrases.in_hardest(review)
    if isinstance(found, Refusal):
        yield phrases.refused("The wear-out figures", found)
        return
    if found.traces:
        yield Heading(f"Temperatures over one pass{place}")
        height = 0.5 + 1.9 * len({trace.unit for trace in found.traces})
        yield Plot(
            "Temperatures over one pass", partial(wearout_plots.traces, found.traces), height
        )
    for spectrum in found.spectra[:_MOST_FIGURES]:
        yield from _spectrum(spectrum, place)
    for field in found.plates[:_MOST_FIGURES]:
        yield from _field(field, place)
    for takeover in found.takeovers[:_MOST_FIGURES]:
        yield from _takeover(takeover, review.hardest.result.life_h, place)
    for noun, rest in (
        ("cycle spectrum", found.spectra[_MOST_FIGURES:]),
        ("field", found.plates[_MOST_FIGURES:]),
        ("wear-out rate", found.takeovers[_MOST_FIGURES:]),
    ):
        if rest:
            yield note(f"Not shown: the {noun} of {phrases.listed([each.name for each in rest])}.")


def _settings(settings: Mapping[Param, Setting]) -> str:
    written = (one_line(setting.span.text) for setting in settings.values())
    return phrases.clipped("; ".join(written))


def _profile(review: MissionReview, timeline: Timeline) -> Iterator[Element]:
    if panels := len(timeline.settings) + bool(timeline.rate):
        draw = partial(plots.profile, timeline, review.mission)
        yield Plot(f"Profile of mission {review.mission.name}", draw, 0.9 + 0.95 * panels)
    if timeline.undrawn:
        yield note(f"Also set in the phases, and not drawn: {phrases.listed(timeline.undrawn)}.")


def _phases(review: MissionReview, main: str | None) -> Iterator[Element]:
    phases = review.mission.phases
    shares = review.figures[main].phases if main else []
    title = f"Failures of {main}"
    ranked = sorted(
        range(len(phases)), key=lambda n: -(shares[n].failure_share or 0) if shares else 0
    )
    rows: list[list[Cell]] = []
    for number in sorted(ranked[:_MOST_PHASES]):
        phase = phases[number]
        rows.append(
            [phase.name, [code(_settings(phase.settings)), quiet(f" {phase.doc}".rstrip())]]
        )
        if shares:
            rows[-1] += map(wording.share_text, shares[number][1:])
    yield Table(["Phase", "Settings", *["Time", title] * bool(shares)], rows, (2, 3))
    yield from phrases.left_out(len(phases) - _MOST_PHASES, "phases", "relang eval --json")


def _spectrum(spectrum: CycleSpectrum, place: str) -> Iterator[Element]:
    yield Heading(f"Cycles behind {spectrum.name}{place}")
    if not spectrum.counts.any():
        yield Paragraph("No cycle was counted, so there is no damage.")
        return
    life = f", the damage adds up to 1 in {wording.hours_text(spectrum.life_h)}."
    yield Paragraph(
        [
            "By ",
            code(spectrum.law),
            life if spectrum.damage_shares.any() else ", they do no damage.",
        ]
    )
    yield Plot(f"Cycle spectrum of {spectrum.name}", partial(wearout_plots.spectrum, spectrum), 2.4)


def _field(field: PlateField, place: str) -> Iterator[Element]:
    yield Heading(f"Plate {field.name} at its hottest{place}")
    height = wearout_plots.field_height(field)
    yield Plot(f"Temperature field of {field.name}", partial(wearout_plots.field, field), height)
    moment = f"At {display.duration(field.time_s)} into the pass. " * bool(field.time_s)
    yield note(
        f"{moment}Grid of {field.cells[0]} × {field.cells[1]} cells, "
        f"{counted(field.steps, 'time step')}. "
        f"Estimated grid error {display.with_unit(field.grid_error_k, 'K', 2)}; "
        f"energy imbalance {display.number(field.energy_imbalance, 1)}."
    )


def _takeover(takeover: Takeover, life_h: float | None, place: str) -> Iterator[Element]:
    yield Heading(f"Wear-out against random failures in {takeover.name}{place}")
    outcome = f"overtakes the random rate after {wording.hours_text(takeover.time_h)}"
    if takeover.time_h is None:
        outcome = "does not overtake the random rate in a million years"
    yield Paragraph(f"Wear-out {outcome}. Both are sums over the parts, whatever their redundancy.")
    draw = partial(wearout_plots.takeover, takeover, life_h)
    yield Plot(f"Wear-out and random rates of {takeover.name}", draw, 2.4)
