"""A comparison of two versions, for the terminal or as Markdown for a pull request."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from relang import display
from relang.analysis.diff import Diff, MissionDiff, RequirementChange, ResultChange
from relang.analysis.results import OutputResult, RequirementResult
from relang.report import markdown, wording
from relang.report.plain import columns, counted

_ROWS_SHOWN = 40
_CAUSES_SHOWN = 6


class _Table(NamedTuple):
    title: str
    rows: Sequence[Sequence[str]]
    right: Sequence[int] = ()


def diff_text(diff: Diff) -> str:
    sections = [[t.title, *columns(t.rows, t.right)] for t in _tables(diff)]
    return "\n\n".join("\n".join(lines) for lines in [[_verdict(diff)], *sections]) + "\n"


def diff_markdown(diff: Diff) -> str:
    sections = [
        [f"#### {markdown.escaped(t.title)}", "", *markdown.table(t.rows, t.right)]
        for t in _tables(diff)
    ]
    return "\n\n".join("\n".join(lines) for lines in [[f"**{_verdict(diff)}**"], *sections]) + "\n"


def _verdict(diff: Diff) -> str:
    changes = [change for mission in diff.missions for change in mission.requirements]
    verdicts = [change.new.holds for change in changes if change.flipped and change.new]
    results = sum(len(mission.results) for mission in diff.missions)
    if not (results or diff.inputs or diff.declarations):
        return "The two versions are the same model."
    sentences = [f"{counted(results, 'result')} changed." if results else "No result changed."]
    for holds, now in ((False, "failing"), (True, "holding")):
        if holds in verdicts:
            sentences.append(f"{counted(verdicts.count(holds), 'requirement')} flipped to {now}.")
    if changes and not verdicts:
        sentences.append("No requirement flipped.")
    return " ".join(sentences)


def _tables(diff: Diff) -> Iterator[_Table]:
    named = len(diff.missions) > 1
    for mission in diff.missions:
        yield from _mission_tables(mission, f" in {mission.name}" if named else "")
    if diff.inputs:
        rows = [
            [
                change.address + (f" in {change.mission}" if named and change.mission else ""),
                change.old,
                change.new,
            ]
            for change in diff.inputs
        ]
        yield _Table("Inputs", _shortened(["input", "old", "new"], rows))
    if diff.declarations:
        rows = [[edit.change, edit.label] for edit in diff.declarations]
        yield _Table("Parts and other declarations", _shortened(["change", "what"], rows))


def _mission_tables(mission: MissionDiff, place: str) -> Iterator[_Table]:
    rows = [_requirement_row(c) for c in mission.requirements if c.old != c.new]
    if rows:
        yield _Table(f"Requirements{place}", [["", "requirement", "old", "new"], *rows])
    rows = [
        [change.label, _figure(change, change.old), _figure(change, change.new), _change(change)]
        for change in mission.results
    ]
    if rows:
        header = ["result", "old", "new", "change"]
        yield _Table(f"Results{place}", _shortened(header, rows), (1, 2, 3))
    # A system's other figures have much the same causes as its first.
    subjects: dict[str, ResultChange] = {}
    for change in mission.results:
        if change.causes:
            subjects.setdefault(change.label[change.label.find("(") + 1 :], change)
    rows = [row for change in subjects.values() for row in _cause_rows(change)]
    if rows:
        yield _Table(f"Causes{place}", _shortened(["result", "cause", "effect"], rows), (2,))


def _cause_rows(change: ResultChange) -> list[list[str]]:
    causes = list(change.causes.items())
    if rest := causes[_CAUSES_SHOWN + 1 :] and causes[_CAUSES_SHOWN:]:
        causes[_CAUSES_SHOWN:] = [(f"{len(rest)} others", sum(effect for _, effect in rest))]
    return [
        ["" if number else change.label, cause, wording.signed(effect, change.unit)]
        for number, (cause, effect) in enumerate(causes)
    ]


def _requirement_row(change: RequirementChange) -> list[str]:
    def state(requirement: RequirementResult | None) -> str:
        if requirement is None:
            return "-"
        return f"{'pass' if requirement.holds else 'FAIL'} {wording.requirement_value(requirement)}"

    either = change.new or change.old
    note = (
        "flipped" if change.flipped else "new" if not change.old else "" if change.new else "gone"
    )
    return [
        note,
        " ".join(either.text.split()) if either else "",
        state(change.old),
        state(change.new),
    ]


def _figure(change: ResultChange, value: float | bool | str | None) -> str:
    if value is None:
        return "-"
    if isinstance(value, float) and change.unit == "h" and "(" in change.label:
        return wording.hours_text(value)
    return wording.output_text(OutputResult(value, change.unit))


def _change(change: ResultChange) -> str:
    if isinstance(change.old, float) and isinstance(change.new, float):
        return wording.change_text(change.old, change.new, change.unit)
    return ""


def _shortened(header: list[str], rows: list[list[str]]) -> list[list[str]]:
    if rest := rows[_ROWS_SHOWN:]:
        last = [f"and {display.number(len(rest), 9)} more: see --json", *[""] * (len(header) - 1)]
        return [header, *rows[:_ROWS_SHOWN], last]
    return [header, *rows]
