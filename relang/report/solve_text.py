"""The plain output of `relang solve`."""

from __future__ import annotations

from relang import display
from relang.analysis.solve import Interval, Solution
from relang.report.plain import columns, counted


def solve_text(solution: Solution) -> str:
    def shown(value: float) -> str:
        return display.with_unit(value, solution.unit, 6)

    def worded(interval: Interval) -> str:
        low, high = shown(interval.low), shown(interval.high)
        if interval.low == interval.high:
            return f"at {low}"
        if interval.low_end == "search" and interval.high_end != "search":
            return f"up to {high}"
        if interval.high_end == "search" and interval.low_end != "search":
            return f"from {low} up"
        return f"from {low} to {high}"

    name, crossings, intervals = solution.address, solution.crossings, solution.intervals
    ranges = ", and ".join(map(worded, intervals))
    lines = [
        f"Every requirement holds for {name} {ranges}."
        if intervals
        else f"No value of {name} meets every requirement."
    ]
    if solution.value is not None:
        verdict = "they hold" if solution.holds else "a requirement fails"
        lines.append(f"The model has {shown(solution.value)}, where {verdict}.")
    if crossings:
        named = len({crossing.mission for crossing in crossings}) > 1
        rows = [
            [
                f"fails {'above' if crossing.fails_above else 'below'}",
                shown(crossing.value),
                " ".join(crossing.requirement.split()),
                f"in {crossing.mission}" if named else "",
            ]
            for crossing in crossings
        ]
        title = "Crossing" if len(rows) == 1 else f"There are {counted(len(rows), 'crossing')}"
        lines += ["", title, *columns(rows, right=[1]), ""]
    else:
        lines.append("There is no crossing: no requirement changes its verdict.")
    for interval in intervals:
        if interval.low_end == "domain":
            lines.append(f"Below {shown(interval.low)} the model gives no result.")
        if interval.high_end == "domain":
            lines.append(f"Above {shown(interval.high)} the model gives no result.")
    low, high = map(shown, solution.searched)
    lines.append(f"Searched from {low} to {high}; --between sets another range.")
    return "\n".join(lines) + "\n"
