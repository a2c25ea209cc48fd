"""The sections on what fails: diagram, curves, Pareto, importance and cut sets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate

from relang import display
from relang.analysis.cutsets import StructureCutSets
from relang.analysis.results import Contribution
from relang.analysis.review import CUT_SETS, Refusal, Review, SystemReview
from relang.analysis.review_curves import LifeCurve
from relang.analysis.review_diagram import MOST_PHASE_SHEETS, Box
from relang.report import wording
from relang.report.cutsets_text import count_text, cut_set_name
from relang.report.plain import counted
from relang.report.review import phrases, plots
from relang.report.review.document import (
    Cell,
    Drawing,
    Element,
    Heading,
    Paragraph,
    Plot,
    Table,
    code,
    key,
    note,
    quiet,
    share_bar,
)

_CONTRIBUTORS = 10
_IMPORTANCES = 10
_OTHER_MISSIONS = 2


def diagrams(review: Review) -> Iterator[Element]:
    if not review.systems:
        return
    yield note(
        f"Each percentage is a share of the system’s failures{phrases.in_hardest(review)}, for all "
        "the copies that it stands for."
    )
    for name, system in review.systems.items():
        for number, sheet in enumerate(system.diagram.sheets):
            box = sheet.box
            if sheet.phases:
                phases = f"phase{'s' * (len(sheet.phases) > 1)} {phrases.listed(sheet.phases)}"
                yield Heading(f"What {box.name} needs in {phases}")
            elif number:
                yield Heading(f"Inside {box.name}" + f" (×{box.copies:,})" * (box.copies > 1))
            else:
                yield Heading(f"{name}, {counted(system.parts, 'part')}")
            yield Drawing(box)
        boxes = [box for sheet in system.diagram.sheets for box in _boxes(sheet.box)]
        if any(box.kind == "rest" for box in boxes):
            yield key("A dashed box stands for the other members of its block.")
        if any(box.share is None for box in boxes):
            yield key("A grey box has no share of its own: copies of its parts serve elsewhere.")
        if any(box.counts_others for box in boxes):
            yield note("† Includes what the same parts, or copies of them, contribute elsewhere.")
        if unopened := system.diagram.unopened:
            yield note(
                f"Not drawn: the inside of {counted(unopened, 'folded block')}. See ",
                code("relang explain"),
                ".",
            )
    yield from phrases.left_out(
        len(review.model.systems) - len(review.systems),
        "systems, here and in the sections that follow",
        "relang explain",
    )


def curves(review: Review) -> Iterator[Element]:
    shown = False
    for name in review.subjects:
        found = {m.mission.name: m.curves[name] for m in review.missions if m.curves.get(name)}
        drawn = {mission: c for mission, c in found.items() if isinstance(c, LifeCurve)}
        yield from phrases.subject_heading(review, name) if found else ()
        if drawn:
            yield Plot(f"Reliability and hazard of {name}", partial(plots.life, drawn), 2.6)
        for mission, refusal in found.items():
            if isinstance(refusal, Refusal):
                yield phrases.refused(f"The curve in mission {mission}", refusal)
        shown |= bool(drawn)
    if shown:
        yield note("Nothing is repaired. The hazard is a mean over each step of the curve.")
        missing = sum(not each.curves for each in review.missions)
        yield from phrases.left_out(missing, "missions", "relang report --mission")


def pareto(review: Review) -> Iterator[Element]:
    shown = False
    for name in review.subjects:
        modes = review.hardest.figures[name].contributions
        if len(modes) < 2 or not modes[0].share:
            continue
        shown = True
        others = [each for each in review.missions if each is not review.hardest]
        others = others if len(others) <= _OTHER_MISSIONS else []
        sets = [modes, *(each.figures[name].contributions for each in others)]
        titles = [f"In {phrases.mission_name(each)}" for each in others]
        devices = [_by_device(each) for each in sets]
        if len(devices[0]) == len(modes):
            yield from phrases.subject_heading(review, name)
            yield _pareto_table("Device", sets, titles)
            continue
        if len(devices[0]) > 1:
            yield Heading(f"Devices of {name}")
            yield _pareto_table("Device", devices, titles)
        yield Heading(f"Failure modes of {name}")
        yield _pareto_table("Mode", sets, titles)
    if shown:
        yield note(
            f"A share{phrases.in_hardest(review)} counts all copies and allows for redundancy. "
            "A rate is a mean over the life."
        )


def importance(review: Review) -> Iterator[Element]:
    shown = False
    for name, system in review.systems.items():
        found = system.importances
        if isinstance(found, Refusal):
            yield phrases.refused(f"Importance in {name}", found)
            continue
        if len(found.parts) < 2 and not found.omitted:
            continue
        yield Heading(f"{name}{phrases.when(review, system)}")
        rows: list[list[Cell]] = []
        for part in found.parts[:_IMPORTANCES]:
            figures = part.birnbaum, part.criticality, part.achievement_worth, part.reduction_worth
            label = [code(part.name), *[quiet(" block")] * (part.kind == "block")]
            rows.append([[*label], f"{part.copies:,}", *(display.number(f, 3) for f in figures)])
        if rows:
            shown = True
            header = [
                "Part",
                "Count",
                "Birnbaum",
                "Criticality",
                "Achievement worth",
                "Reduction worth",
            ]
            yield Table(header, rows, range(1, 6))
        rest = len(found.parts) - _IMPORTANCES
        yield from phrases.left_out(rest, "that are less critical", "relang sensitivity")
        if found.omitted:
            yield note(
                f"No figures for {phrases.listed(found.omitted)}, which a standby holds or which "
                "share parts."
            )
    if shown:
        yield note(
            "Birnbaum is the slope of the system’s reliability against the part’s, summed over "
            "copies. Criticality weighs it by the part’s probability of failure over the system’s. "
            "That of the system rises by the achievement worth with one such part failed, and "
            "falls by the reduction worth if none ever fails."
        )


def cut_sets(review: Review) -> Iterator[Element]:
    for name, system in review.systems.items():
        if isinstance(system.cut_sets, Refusal):
            yield phrases.refused(f"The cut sets of {name}", system.cut_sets)
            yield note(
                "No other figure depends on them. ",
                code("relang cutsets --max-order 3"),
                " asks for fewer.",
            )
        elif system.parts > 1:
            for found in system.cut_sets[:MOST_PHASE_SHEETS]:
                phases = f" in {phrases.listed(found.phases)}" * bool(found.phases)
                time = f" at {wording.hours_text(found.time_h)}" * (system.time_s is not None)
                yield Heading(f"{name}{phases}{time}{phrases.in_hardest(review)}")
                yield from _cut_sets(found, system)
            rest = len(system.cut_sets) - MOST_PHASE_SHEETS
            yield from phrases.left_out(rest, "structures of phases", "relang cutsets")


def _cut_sets(found: StructureCutSets, system: SystemReview) -> Iterator[Element]:
    singles = [each for each in found.cut_sets if each.order == 1]
    larger = len(found.cut_sets) - len(singles)
    is_cut = sum(each.sets for each in singles) < found.single_points or larger == CUT_SETS
    summary = [f"It has {phrases.single_points(found.single_points, system)}."]
    summary += ["Only the most probable sets are listed."] * is_cut
    yield Paragraph(" ".join(summary))
    rows: list[list[Cell]] = [
        [
            code(cut_set_name(each)),
            str(each.order),
            count_text(each.sets),
            display.number(each.probability, 3),
        ]
        for each in found.cut_sets
    ]
    if rows:
        yield Table(["Failed parts", "Order", "Such sets", "Probability of each"], rows, (1, 2, 3))


def _boxes(box: Box) -> list[Box]:
    return [box, *(each for member in box.members for each in _boxes(member))]


def _by_device(modes: Sequence[Contribution]) -> list[Contribution]:
    found: dict[str, Contribution] = {}
    for mode in modes:
        total = found.setdefault(mode.device, Contribution(mode.device, None, mode.count, 0.0, 0.0))
        total.share += mode.share
        known = total.rate_fit is not None and mode.rate_fit is not None
        total.rate_fit = (total.rate_fit or 0.0) + (mode.rate_fit or 0.0) if known else None
    return sorted(found.values(), key=lambda each: (-round(each.share, 12), each.device))


def _pareto_table(
    noun: str, sets: Sequence[Sequence[Contribution]], titles: Sequence[str]
) -> Table:
    ranked = sets[0]
    others = [{wording.contributor_name(c): c.share for c in each} for each in sets[1:]]
    cut = _CONTRIBUTORS + (len(ranked) == _CONTRIBUTORS + 1)
    has_rates = any(each.rate_fit is not None for each in ranked[:cut])
    rows: list[list[Cell]] = []
    for each, total in zip(ranked[:cut], accumulate(c.share for c in ranked), strict=False):
        name = wording.contributor_name(each)
        rows.append(
            [
                code(name),
                f"{each.count:,}",
                *[wording.rate_text(each.rate_fit)] * has_rates,
                *(wording.share_text(each.share), share_bar(each.share / ranked[0].share)),
                quiet(wording.share_text(total)),
                *(wording.share_text(shares.get(name, 0.0)) for shares in others),
            ]
        )
    if rest := ranked[cut:]:
        names = [wording.contributor_name(each) for each in rest]
        rows.append(
            [
                quiet(f"{len(rest):,} others"),
                *[""] * (1 + has_rates),
                *(wording.share_text(sum(each.share for each in rest)), "", quiet("100.0%")),
                *(wording.share_text(sum(shares.get(n, 0.0) for n in names)) for shares in others),
            ]
        )
    header = [noun, "Count", *["Rate of one"] * has_rates, "Share", "", "Cumulative", *titles]
    return Table(header, rows, range(1, len(header)))
