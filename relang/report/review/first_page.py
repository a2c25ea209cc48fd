"""The verdict, and the few things that a reader of only one page must see."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from relang import display
from relang.analysis.results import SystemResult
from relang.analysis.review import MissionReview, Refusal, Review, tightness
from relang.analysis.sensitivity import InputEffect, TargetSensitivity, effect_size
from relang.analysis.uncertainty import Uncertainty
from relang.analysis.wearout import Wearout
from relang.report import wording
from relang.report.plain import counted
from relang.report.review import phrases
from relang.report.review.document import (
    Cell,
    Element,
    Heading,
    Items,
    Paragraph,
    Styled,
    Table,
    Text,
    Tone,
    code,
    note,
)
from relang.report.review.shapes import shortened

MOST_REQUIREMENTS = 6
MOST_FIGURES = 4
_INPUTS = 3
_MOST_ROWS = 200
_SHORT_NAME = 40
_SHORT_REQUIREMENT = 64


def verdict(review: Review) -> tuple[Tone, str, Text]:
    total = len(review.model.requirements)
    names = [phrases.mission_name(each) for each in review.missions]
    if not total:
        return (
            "plain",
            "No requirement is stated",
            "The figures below are not judged against a limit.",
        )
    rows = [[each.result.requirements[n].holds for each in review.missions] for n in range(total)]
    if failing := sum(not all(row) for row in rows):
        title = f"{failing:,} of {total:,} requirements fail{'s' * (failing == 1)}"
        title = title if total > 1 else "The requirement fails"
        names = [name for n, name in enumerate(names) if not all(row[n] for row in rows)]
    else:
        title = {1: "The requirement holds", 2: "Both requirements hold"}.get(
            total, f"All {total:,} requirements hold"
        )
    place = f"In mission{'s' * (len(names) > 1)} {phrases.listed(names, 3)}, with"
    detail = f"{'With' if names == ['default'] else place} every input at its nominal value."
    if isinstance(review.uncertainty, Uncertainty) and not failing:
        least = min(
            r.probability.value for m in review.uncertainty.missions for r in m.requirements
        )
        subject = "the least certain" if total > 1 or len(names) > 1 else "it"
        detail += f" Over the tolerances, {subject} holds in {_odds(least)} of the samples."
    return "fail" if failing else "pass", title, detail


def first_page(review: Review) -> Iterator[Element]:
    if review.model.requirements:
        yield Heading("Requirements")
        yield from _worst_requirements(review)
    yield from _figures(review)
    if review.targets:
        yield from _inputs_that_matter(review, review.targets[0])
    if points := list(_points(review)):
        yield Heading("To note")
        yield Items(points)


def all_results(review: Review) -> Iterator[Element]:
    """What the first page had no room for."""
    missions, model = review.missions, review.model
    pairs = [(n, each) for n in range(len(model.requirements)) for each in missions]
    if len(pairs) > min(len(model.requirements), MOST_REQUIREMENTS):
        pairs.sort(key=lambda pair: pair[1].result.requirements[pair[0]].holds)
        yield _requirement_table(review, pairs[:_MOST_ROWS])
        yield from phrases.left_out(len(pairs) - _MOST_ROWS, "verdicts", "relang eval")
    if len(figures := _figure_rows(review)) > MOST_FIGURES:
        yield _figure_table(review, figures[:_MOST_ROWS])
        yield from phrases.left_out(len(figures) - _MOST_ROWS, "rows", "relang eval")
    if model.outputs and (figures or len(missions) * len(model.outputs) > MOST_FIGURES):
        yield from _outputs(review)


def _worst_requirements(review: Review) -> Iterator[Element]:
    pairs = [
        (n, min(review.missions, key=lambda each: tightness(each.result.requirements[n])))
        for n in range(len(review.model.requirements))
    ]
    pairs.sort(key=lambda pair: pair[1].result.requirements[pair[0]].holds)
    yield _requirement_table(review, pairs[:MOST_REQUIREMENTS], is_summary=True)
    if rest := pairs[MOST_REQUIREMENTS:]:
        yield note(f"And {len(rest):,} more, under Results. Those that fail come first.")


def _requirement_table(
    review: Review, pairs: Sequence[tuple[int, MissionReview]], is_summary: bool = False
) -> Table:
    several, spread = len(review.missions) > 1, review.uncertainty
    odds = {m.name: m for m in spread.missions} if isinstance(spread, Uncertainty) else {}
    rows = []
    for number, mission in pairs:
        found, name = mission.result.requirements[number], mission.mission.name
        text = (
            shortened(found.text, _SHORT_REQUIREMENT) if is_summary else phrases.clipped(found.text)
        )
        row: list[Cell] = [
            phrases.verdict_word(found.holds),
            code(text),
            *[phrases.mission_name(mission)] * several,
        ]
        row += [wording.requirement_value(found), wording.margin_text(found)]
        if odds:
            row.append(_odds(odds[name].requirements[number].probability.value))
        rows.append(row)
    header = ["", "Requirement", *["Worst in" if is_summary else "Mission"] * several]
    return Table(
        [*header, "Value", "Margin", *["Holds in samples"] * bool(odds)],
        rows,
        range(len(header), len(header) + 3),
    )


def _odds(share: float) -> str:
    if share in (0, 1):
        return "all" if share else "none"
    return ">99%" if share > 0.99 else "<1%" if share < 0.01 else f"{100 * share:.0f}%"


def _figure_rows(review: Review) -> list[tuple[str, MissionReview]]:
    names = dict.fromkeys([*review.subjects, *review.hardest.figures])
    return [(name, mission) for name in names for mission in review.missions]


def _figures(review: Review) -> Iterator[Element]:
    rows, outputs = _figure_rows(review), review.model.outputs
    if not rows:
        if 0 < len(outputs) * len(review.missions) <= MOST_FIGURES:
            yield from _outputs(review)
        return
    yield Heading("Systems" if review.model.systems else "Devices")
    shown = rows if len(rows) <= MOST_FIGURES else [r for r in rows if r[1] is review.hardest]
    shown = shown[:MOST_FIGURES]
    yield _figure_table(review, shown)
    remarks = [f"And {len(rows) - len(shown):,} more, under Results."] * (len(rows) > len(shown))
    if any(wording.mttf_misleads(m.figures[name], m.result.life_h) for name, m in shown):
        remarks.append("An MTTF this long is not a lifetime: it counts only the failures modelled.")
    if remarks:
        yield note(" ".join(remarks))


def _figure_table(review: Review, rows: Sequence[tuple[str, MissionReview]]) -> Table:
    found = [(mission, mission.figures[name]) for name, mission in rows]
    timed = any(
        review.systems[n].time_s is not None
        if n in review.systems
        else m.figures[n].rate_fit is not None or m.figures[n].reliability is None
        for n, m in rows
    )
    columns: dict[str, Sequence[Cell]] = {"": [code(shortened(n, _SHORT_NAME)) for n, _ in rows]}
    if len(review.missions) > 1:
        columns["Mission"] = [phrases.mission_name(mission) for mission, _ in found]
    first = len(columns)
    if timed:
        columns["Life"] = [wording.hours_text(mission.result.life_h) for mission, _ in found]
        columns["Mean rate"] = [wording.rate_text(each.rate_fit) for _, each in found]
        columns["MTTF"] = [wording.hours_text(each.mttf_h) for _, each in found]
        columns["B10"] = [wording.hours_text(each.b10_h) for _, each in found]
    columns["Reliability"] = [wording.reliability_text(each) for _, each in found]
    columns["Probability of failure"] = [_unreliability(each) for _, each in found]
    columns = {title: cells for title, cells in columns.items() if any(c != "-" for c in cells)}
    return Table(
        list(columns), list(zip(*columns.values(), strict=True)), range(first, len(columns))
    )


def _unreliability(system: SystemResult) -> str:
    return "-" if system.unreliability is None else wording.figure_text(system.unreliability, "")


def _outputs(review: Review) -> Iterator[Element]:
    names = [output.name for output in review.model.outputs]
    yield Heading("Outputs")
    for first in range(0, len(review.missions), 6):
        missions = [each.result for each in review.missions[first : first + 6]]
        header = [m.name for m in missions] if len(review.missions) > 1 else ["Value"]
        rows: list[list[Cell]] = [
            [code(name), *(wording.output_text(m.outputs[name]) for m in missions)]
            for name in names[:_MOST_ROWS]
        ]
        yield Table(["Output", *header], rows, range(1, 7))
    yield from phrases.left_out(len(names) - _MOST_ROWS, "outputs", "relang eval")


def _inputs_that_matter(review: Review, target: TargetSensitivity | Refusal) -> Iterator[Element]:
    yield Heading("The inputs that matter most")
    if isinstance(target, Refusal):
        yield phrases.refused("The effect of the inputs", target)
        return
    moving = [i for i in target.inputs.items() if i[1].swing and effect_size(i[1], target.value)]
    subject: list[str | Styled] = [
        code(shortened(target.label, _SHORT_REQUIREMENT)),
        f" is {wording.figure_text(target.value, target.unit)}{phrases.in_hardest(review)}. ",
    ]
    if not moving:
        yield Paragraph([*subject, "No number changes it within the range that was tried."])
        return
    yield Paragraph([*subject, "Each input is moved over its tolerance, or by a default step (*)."])
    yield Items([_sentence(target, *item) for item in moving[:_INPUTS]], is_numbered=True)


def _sentence(target: TargetSensitivity, address: str, effect: InputEffect) -> Text:
    swing = effect.swing
    assert swing is not None
    ends = [(swing.high, swing.at_high), (swing.low, swing.at_low)]
    up, down = (0.0 if result is None else abs(result - target.value) for _, result in ends)
    if down > 1.01 * up:
        ends.reverse()
    clauses: list[list[str | Styled]] = []
    for value, result in ends:
        clause: list[str | Styled] = [f"{display.with_unit(value, effect.unit)} "]
        if result is None:
            clause.append("is outside the model’s range")
        elif result == target.value:
            clause.append("changes nothing")
        else:
            change = wording.change_text(target.value, result, target.unit)
            clause.append(f"{'raises' if result > target.value else 'lowers'} it to ")
            clause.append(Styled("strong", wording.figure_text(result, target.unit)))
            clause += [] if change.startswith("to ") else [f" ({change})"]
        clauses.append(clause)
    name: list[str | Styled] = [
        code(shortened(address, _SHORT_NAME)),
        "*" * (swing.basis == "default"),
    ]
    now = f" from {display.with_unit(float(effect.value), effect.unit)} to "
    return ["Moving ", *name, now, *clauses[0], "; ", *clauses[1], "."]


def _points(review: Review) -> Iterator[Text]:
    main = next(iter(review.subjects), "")
    if main in review.systems:
        found = review.hardest.figures[main].contributions
        if len(found) > 1 and found[0].share > found[1].share + 1e-9:
            name = code(shortened(wording.contributor_name(found[0]), _SHORT_NAME))
            share = f", with {wording.share_text(found[0].share)}{phrases.in_hardest(review)}."
            yield ["The largest cause of failure in ", code(main), " is ", name, share]
        cuts = review.systems[main].cut_sets
        if not isinstance(cuts, Refusal) and review.systems[main].parts > 1:
            most = max(cuts, key=lambda each: each.single_points)
            place = (
                f" in phase {phrases.listed(most.phases, 2)}"
                if most.single_points and most.phases
                else ""
            )
            yield [
                code(main),
                f" has {phrases.single_points(most.single_points, review.systems[main])}{place}.",
            ]
    if isinstance(review.wearout, Wearout) and (life := review.hardest.result.life_h):
        early = [t for t in review.wearout.takeovers if t.time_h is not None and t.time_h < life]
        for each in early[:1]:
            after = f" overtakes the random rate after {wording.hours_text(each.time_h)}, "
            yield [
                "Wear-out in ",
                code(each.name),
                after,
                f"within the life of {wording.hours_text(life)}.",
            ]
    stresses = [row for mission in review.missions for row in mission.stresses]
    if over := list(dict.fromkeys(row.designator for row in stresses if row.holds is False)):
        limit = display.percent(review.derating or 0.0)
        names = phrases.clipped(phrases.listed(over, 3), _SHORT_REQUIREMENT)
        yield [Styled("strong", f"Over the derating limit of {limit}: "), f"{names}."]
    overrides = {
        (r.chain.name, k.name) for r in review.parts for k in r.chain.links if k.overridden
    }
    counts = {
        "input changed from the file": len(review.changes),
        "overridden factor": len(overrides),
        "warning": len(review.remarks),
    }
    if told := [_plural(count, what) for what, count in counts.items() if count]:
        yield [Styled("strong", phrases.listed(told)), ": see Overrides and warnings."]


def _plural(count: int, what: str) -> str:
    noun, changed, rest = what.partition(" changed")
    return counted(count, noun) + changed + rest
