"""The plain output of `relang eval`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from relang.analysis.results import Evaluation, MissionResult, SystemResult
from relang.report import wording
from relang.report.plain import columns, counted

_CONTRIBUTORS_SHOWN = 6
_PHASES_SHOWN = 8
_SYSTEMS_DETAILED = 3

_FIGURES: dict[str, Callable[[SystemResult], str]] = {
    "rate": lambda system: wording.rate_text(system.rate_fit),
    "MTTF": lambda system: wording.hours_text(system.mttf_h),
    "B10": lambda system: wording.hours_text(system.b10_h),
    "reliability": wording.reliability_text,
}


def evaluation_text(evaluation: Evaluation) -> str:
    noun = "system" if evaluation.missions[0].systems else "device"
    missions = [replace(m, systems=m.systems or m.devices) for m in evaluation.missions]
    first = missions[0]
    sections = [_one_mission(first, noun) if len(missions) == 1 else _side_by_side(missions)]
    detailed = [name for name in first.systems if len(first.systems[name].contributions) > 1]
    for name in detailed[:_SYSTEMS_DETAILED]:
        sections.append(_contributors(name, missions))
    if left_out := detailed[_SYSTEMS_DETAILED:]:
        sections.append(
            [f"Shares in {counted(len(left_out), f'more {noun}')}: see --csv or --json."]
        )
    sections += [_phases(mission, named=len(missions) > 1) for mission in missions]
    sections += [_outputs(missions), _requirements(missions)]
    if not (first.systems or first.outputs or first.requirements):
        sections = [["Nothing to report: the model has no `system`, `output` or `require`."]]
    return "\n\n".join("\n".join(lines) for lines in sections if lines) + "\n"


def _one_mission(mission: MissionResult, noun: str) -> list[str]:
    life = wording.hours_text(mission.life_h)
    lines = [f"Mission {mission.name}, {life}"] if mission.life_h else []
    if not mission.systems:
        return lines
    header = [noun, *_FIGURES]
    header[-1] += f" at {life}" if mission.life_h else ""
    rows = [[n, *(text(s) for text in _FIGURES.values())] for n, s in mission.systems.items()]
    lines += columns([header, *rows], right=range(1, 5)) + _mttf_caveat([mission])
    if any(system.reliability is None for system in mission.systems.values()):
        lines.append(
            "  For reliability at end of life, add a line like `mission service for 20 yr`."
        )
    return lines


def _side_by_side(missions: Sequence[MissionResult]) -> list[str]:
    rows = [
        ["", "", *(mission.name for mission in missions)],
        ["life", "", *(wording.hours_text(mission.life_h) for mission in missions)],
    ]
    for name in missions[0].systems:
        for number, (label, text) in enumerate(_FIGURES.items()):
            rows.append(["" if number else name, label, *(text(m.systems[name]) for m in missions)])
    return ["Missions", *columns(rows, right=range(2, len(rows[0]))), *_mttf_caveat(missions)]


def _mttf_caveat(missions: Sequence[MissionResult]) -> list[str]:
    if any(wording.mttf_misleads(s, m.life_h) for m in missions for s in m.systems.values()):
        return ["  An MTTF this long is not a lifetime: it counts only the failures modelled here."]
    return []


def _contributors(name: str, missions: Sequence[MissionResult]) -> list[str]:
    found = [
        {wording.contributor_name(entry): entry for entry in mission.systems[name].contributions}
        for mission in missions
    ]
    ranked = sorted(found[0], key=lambda label: -round(max(f[label].share for f in found), 12))
    cut = _CONTRIBUTORS_SHOWN + (len(ranked) == _CONTRIBUTORS_SHOWN + 1)
    alone = len(missions) == 1
    rows = [["device", "count", *(["rate each", "share"] if alone else (m.name for m in missions))]]
    for label in ranked[:cut]:
        entry = found[0][label]
        rate = [wording.rate_text(entry.rate_fit)] if alone else []
        shares = [wording.share_text(each[label].share) for each in found]
        rows.append([label, f"{entry.count:,}", *rate, *shares])
    if rest := ranked[cut:]:
        shares = [wording.share_text(sum(each[label].share for label in rest)) for each in found]
        rows.append([f"{len(rest):,} others", "", *([""] if alone else []), *shares])
    return [f"What fails {name}", *columns(rows, right=range(1, len(rows[0])))]


def _phases(mission: MissionResult, named: bool) -> list[str]:
    systems = dict(list(mission.systems.items())[:_SYSTEMS_DETAILED])
    shares = [system.phases for system in systems.values()]
    if not shares or len(shares[0]) < 2:
        return []
    worst = sorted(
        range(len(shares[0])), key=lambda n: -max(each[n].failure_share or 0 for each in shares)
    )
    rows = [["phase", "time", *(f"failures of {name}" for name in systems)]]
    for number in sorted(worst[:_PHASES_SHOWN]):
        phase = shares[0][number]
        failures = [
            wording.share_text(system.phases[number].failure_share) for system in systems.values()
        ]
        rows.append([phase.name, wording.share_text(phase.time_share), *failures])
    lines = columns(rows, right=range(1, len(rows[0])))
    if rest := worst[_PHASES_SHOWN:]:
        lines.append(f"  and {counted(len(rest), 'more phase')}: see --json")
    return [f"Phases of {mission.name}" if named else "Phases", *lines]


def _outputs(missions: Sequence[MissionResult]) -> list[str]:
    rows = [
        [name, *(wording.output_text(mission.outputs[name]) for mission in missions)]
        for name in missions[0].outputs
    ]
    if rows and len(missions) > 1:
        rows.insert(0, ["", *(mission.name for mission in missions)])
        return ["Outputs", *columns(rows, right=range(1, len(rows[0])))]
    return ["Outputs", *columns(rows)] if rows else []


def _requirements(missions: Sequence[MissionResult]) -> list[str]:
    rows = []
    for number in range(len(missions[0].requirements)):
        for mission in missions:
            requirement = mission.requirements[number]
            margin = wording.margin_text(requirement)
            rows.append(
                [
                    "pass" if requirement.holds else "FAIL",
                    " ".join(requirement.text.split()),
                    *([f"in {mission.name}"] if len(missions) > 1 else []),
                    wording.requirement_value(requirement),
                    f"margin {margin}" if margin else "",
                ]
            )
    return ["Requirements", *columns(rows)] if rows else []
