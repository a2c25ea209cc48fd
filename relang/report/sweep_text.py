"""A sweep as a table for the terminal, or as CSV."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product

from relang import display
from relang.analysis.sweep import Axis, Sweep
from relang.report.csv_output import Cell, csv_text
from relang.report.plain import columns
from relang.report.wording import figure_text


def axis_texts(axis: Axis) -> list[str]:
    return [v if isinstance(v, str) else display.with_unit(v, axis.unit, 6) for v in axis.values]


def sweep_text(sweep: Sweep) -> str:
    sections = []
    points = list(product(*map(axis_texts, sweep.axes)))
    for mission in sweep.missions:
        header = [axis.address for axis in sweep.axes]
        cells: list[list[str]] = []
        for target in mission.targets.values():
            header.append(target.label)
            cells.append([_figure(value, target.unit) for value in target.values.ravel().tolist()])
        if mission.holds is not None:
            header.append("requirements")
            cells.append(["pass" if holds else "FAIL" for holds in mission.holds.ravel()])
        rows = [[*point, *row] for point, *row in zip(points, *cells, strict=True)]
        lines = columns([header, *rows], right=range(len(header)))
        sections.append([f"Mission {mission.name}", *lines] if len(sweep.missions) > 1 else lines)
    return "\n\n".join("\n".join(lines) for lines in sections) + "\n"


def sweep_csv(sweep: Sweep) -> str:
    return csv_text(_rows(sweep))


def _rows(sweep: Sweep) -> Iterator[list[Cell]]:
    labels = {t.label: t.unit for mission in sweep.missions for t in mission.targets.values()}
    named = [*((axis.address, axis.unit) for axis in sweep.axes), *labels.items()]
    verdicts = [] if sweep.missions[0].holds is None else ["holds"]
    yield ["mission", *(f"{name} [{unit}]" if unit else name for name, unit in named), *verdicts]
    axes: list[Sequence[Cell]] = [axis.values for axis in sweep.axes]
    for mission in sweep.missions:
        found = {t.label: t.values.ravel().tolist() for t in mission.targets.values()}
        holds = [] if mission.holds is None else mission.holds.ravel().tolist()
        for number, point in enumerate(product(*axes)):
            results = [found[label][number] if label in found else None for label in labels]
            yield [mission.name, *point, *results, *holds[number : number + 1]]


def _figure(value: float, unit: str) -> str:
    return "no result" if math.isnan(value) else figure_text(value, unit)
