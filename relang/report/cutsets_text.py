"""Cut sets for a terminal."""

from __future__ import annotations

from relang import display
from relang.analysis.cutsets import CutSet, CutSets, Failure, StructureCutSets
from relang.diagnostics import printable
from relang.report.plain import columns
from relang.report.wording import hours_text

_NAMES_SHOWN = 12


def cutsets_text(result: CutSets) -> str:
    sections = []
    for mission in result.missions:
        for name, structures in mission.systems.items():
            for structure in structures:
                title = name + (f" in {', '.join(structure.phases)}" if structure.phases else "")
                title += f", mission {mission.name}" if len(result.missions) > 1 else ""
                heading = printable(f"{title}: probabilities at {hours_text(structure.time_h)}")
                sections.append("\n".join([heading, *_structure(structure, result)]) + "\n")
    return "\n".join(sections)


def cut_set_name(cut_set: CutSet) -> str:
    names = [_failure_name(failure) for failure in cut_set.parts]
    if len(names) > _NAMES_SHOWN:
        names[_NAMES_SHOWN:] = [f"and {len(names) - _NAMES_SHOWN} more"]
    return ", ".join(names)


def count_text(count: float) -> str:
    if count < 1e9:
        return f"{count:,.0f}"
    return display.number(count, 3) if count < float("inf") else ">1e300"


def _structure(structure: StructureCutSets, result: CutSets) -> list[str]:
    singles = [each for each in structure.cut_sets if each.order == 1]
    larger = structure.cut_sets[len(singles) :]
    total = structure.single_points
    summary = f"{count_text(total) if total else 'no'} single point{'s' * (total != 1)} of failure"
    if sum(each.sets for each in singles) < total * (1 - 1e-12):
        summary += "; the most probable are listed"
    rows = [
        [
            str(each.order),
            display.number(each.probability),
            count_text(each.sets),
            cut_set_name(each),
        ]
        for each in structure.cut_sets
    ]
    lines = [f"  {summary}"]
    if rows:
        lines += columns([["order", "probability", "sets", "failed parts"], *rows], right=(0, 1, 2))
    else:
        lines.append(f"  no cut set of order {result.max_order:,} or less")
    if len(larger) == result.top:
        lines.append(f"  larger sets are listed up to the {result.top:,} most probable (--top)")
    return lines


def _failure_name(failure: Failure) -> str:
    name = f"common cause of {failure.name}" if failure.common_cause else failure.name
    return name if failure.copies == 1 else f"{failure.copies} * {name}"
