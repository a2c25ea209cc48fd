"""The tables of `relang eval --csv`. Shares and ratios are fractions."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from relang.analysis.chain import Link
from relang.analysis.prediction import PartRow, Prediction
from relang.analysis.results import Evaluation, MissionResult
from relang.report.csv_output import Cell, csv_text
from relang.units import FIT, RATE, UnitError, parse_unit


def parts_csv(prediction: Prediction) -> str:
    """A column for each name of a base rate or factor. All rates are in FIT."""
    rows = [(m.name, row, row.factors) for m in prediction.missions for row in m.parts]
    links = [link for _, _, factors in rows for link in factors if link.role != "added"]
    names = list(dict.fromkeys(map(_heading, sorted(links, key=lambda link: link.role != "base"))))
    before = ["mission", "system", "designator", "mode", "quantity", "model"]
    after = ["rate_fit", "total_fit", "share", "remarks"]
    headings = [f"{name} (link)" if name in before + after else name for name in names]
    table: list[list[Cell]] = [[*before, *headings, *after]]
    for mission, row, factors in rows:
        cells = {_heading(link): _cell(link) for link in factors if link.role != "added"}
        total = None if row.rate_fit is None else row.quantity * row.rate_fit
        table.append(
            [
                *(mission, row.system, row.designator, row.mode, row.quantity, row.model),
                *map(cells.get, names),
                *(row.rate_fit, total, row.share, "; ".join(_remarks(row, factors))),
            ]
        )
    return csv_text(table)


def stress_csv(prediction: Prediction) -> str:
    heading = ("mission", "designator", "model", "stress", "ratio", "phase", "limit", "holds")
    rows = [(m.name, *row, row.holds) for m in prediction.missions for row in m.stresses]
    return csv_text([heading, *rows])


def results_csv(evaluation: Evaluation) -> str:
    heading = ("mission", "kind", "name", "quantity", "value", "unit", "limit", "holds")
    rows = [(m.name, *row) for m in evaluation.missions for row in _results(m)]
    return csv_text([heading, *(row + (None,) * (len(heading) - len(row)) for row in rows)])


def _results(mission: MissionResult) -> Iterator[tuple[Cell, ...]]:
    yield "mission", mission.name, "life", mission.life_h, "h"
    for kind, results in (("system", mission.systems), ("device", mission.devices)):
        for name, result in results.items():
            yield kind, name, "rate", result.rate_fit, "FIT"
            yield kind, name, "mttf", result.mttf_h, "h"
            yield kind, name, "b10", result.b10_h, "h"
            yield kind, name, "reliability", result.reliability
            yield kind, name, "unreliability", result.unreliability
    for name, output in mission.outputs.items():
        yield "output", name, None, output.value, output.unit
    for each in mission.requirements:
        yield "requirement", each.text, None, each.value, each.unit, each.limit, each.holds


@cache
def _shown_in(unit: str) -> tuple[str, float]:
    """The unit of a link's column, and the factor into it."""
    try:
        parsed = parse_unit(unit)
    except UnitError:
        return unit, 1.0
    if parsed.dimension == RATE and not unit.endswith("Hz"):
        return "FIT", parsed.factor / FIT
    return (unit, 1.0) if any(parsed.dimension) else ("", parsed.factor)


def _heading(link: Link) -> str:
    unit, _ = _shown_in(link.value.unit)
    return f"{link.name} [{unit}]" if unit else link.name


def _cell(link: Link) -> Cell:
    mean = link.value.overall.mean
    return mean * _shown_in(link.value.unit)[1] if isinstance(mean, float) else mean


def _remarks(row: PartRow, factors: list[Link]) -> Iterator[str]:
    chain = row.chain
    if chain.law != "rate":
        yield ", ".join(f"{v.name} = {v.text()}" for v in (chain.shape, chain.result) if v)
    for link in chain.links:
        if link.overridden:
            yield f"{link.name} is overridden"
        elif link.role == "rate":
            yield f"rate = {link.formula}"
        elif link.role == "added":
            steps = " = ".join(dict.fromkeys([link.formula, link.value.text(digits=6)]))
            yield f"{'divided by' if link.divides else 'times'} {steps}"
    if names := [link.name for link in factors if link.value.overall.varies]:
        yield f"time mean of {', '.join(names)}; the rate is the mean of the product"
