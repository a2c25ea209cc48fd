"""The sections on single parts: stress ratios and the prediction table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from relang import display
from relang.analysis.prediction import PartRow, StressRow
from relang.analysis.review import Review
from relang.analysis.values import Value, scalar_text
from relang.report import wording
from relang.report.plain import counted
from relang.report.review import phrases
from relang.report.review.document import (
    Cell,
    Element,
    Heading,
    Paragraph,
    Styled,
    Table,
    code,
    note,
    quiet,
    share_bar,
)

_STRESSES_WITHIN_LIMIT = 25
_MOST_STRESSES = 60
_MOST_PARTS = 80
_TABLE = "relang eval --csv"


def stress(review: Review) -> Iterator[Element]:
    alike: dict[tuple[str, str, str], list[tuple[StressRow, str]]] = {}
    for mission in review.missions:
        for row in mission.stresses:
            alike.setdefault(row[:3], []).append((row, mission.mission.name))
    if not alike:
        return
    ranked = sorted(map(_highest, alike.values()), key=lambda pair: -round(pair[0].ratio, 12))
    over, limit = sum(row.holds is False for row, _ in ranked), review.derating
    lead = "Applied over rated, at its highest. "
    if limit is None:
        yield Paragraph([lead, "No derating limit was given; ", code("--derating"), " sets one."])
    else:
        outcome = f"Over the derating limit of {display.percent(limit)}: {over:,} of"
        yield Paragraph(f"{lead}{outcome} {counted(len(ranked), 'ratio')}.")
    shown = ranked[: min(over + _STRESSES_WITHIN_LIMIT, _MOST_STRESSES)]
    has_places = any(place for _, place in shown)
    rows: list[list[Cell]] = []
    for row, place in shown:
        rows.append([code(row.designator), quiet(row.model), row.stress, *[place] * has_places])
        rows[-1] += [wording.share_text(row.ratio), share_bar(row.ratio, limit or 1.0)]
        if limit is not None:
            rows[-1].append(Styled("pass", "within") if row.holds else Styled("fail", "OVER"))
    header = ["Part", "Model", "Stress", *["Highest in"] * has_places, "Ratio", ""]
    yield Table([*header, *[""] * (limit is not None)], rows, [3 + has_places], is_dense=True)
    yield from phrases.left_out(
        len(ranked) - len(shown), "that are no higher", f"{_TABLE} --table stress"
    )


def prediction(review: Review) -> Iterator[Element]:
    if not any(row.chain.links and row.chain.call for row in review.parts):
        return
    for system in [*review.systems, None]:
        rows = [row for row in review.parts if row.system == system]
        if not rows:
            continue
        title = system or ("Devices in no system" if review.systems else "Devices")
        yield Heading(title + phrases.in_hardest(review))
        kept = set(map(id, sorted(rows, key=weight)[:_MOST_PARTS]))
        table = [_prediction_row(row) for row in rows if id(row) in kept]
        if rest := [row for row in rows if id(row) not in kept]:
            share = wording.share_text(sum(row.share or 0.0 for row in rest) if system else None)
            quantity = f"{sum(row.quantity for row in rest):,}"
            table.append([quiet(f"{len(rest):,} others"), quantity, "", "", "", "", share])
        header = ["Designator", "Qty", "Model", "Base rate", "Factors", "Rate of one", "Share"]
        yield Table(header, table, (1, 3, 5, 6), is_dense=True)
        yield from phrases.left_out(len(rest), "that contribute less", _TABLE)
    if any(link.value.overall.varies for row in review.parts for link in row.factors):
        yield note(
            "avg marks the time mean of a value that varies. The rate is the mean of the product."
        )


def weight(row: PartRow) -> tuple[float, float]:
    return -round(row.share or 0.0, 12), -float(f"{row.rate_fit or 0.0:.12g}")


def mean_text(value: Value, digits: int = 3) -> str:
    if value.overall.mean is None:
        return value.text()
    return "avg " * value.overall.varies + scalar_text(value.overall.mean, value.unit, digits)


def _prediction_row(row: PartRow) -> list[Cell]:
    chain, links = row.chain, row.factors
    base = [
        mean_text(link.value) + " (overridden)" * link.overridden
        for link in links
        if link.role == "base"
    ]
    factors: list[str | Styled] = []
    for link in links:
        if link.role != "base":
            name = "×÷"[link.divides] if link.role == "added" else link.name
            value = mean_text(link.value).replace(" ", "\u00a0")
            factors += [
                quiet(f"{name}\u00a0"),
                Styled("strong", f"{value} (overridden)") if link.overridden else value,
                "\u2002",
            ]
    for each in (chain.shape, chain.result) if chain.law != "rate" else ():
        factors += [quiet(f"{each.name}\u00a0"), mean_text(each), "\u2002"] if each else []
    return [
        *(code(chain.name), f"{row.quantity:,}", quiet(row.model), ", ".join(base), factors),
        *(wording.rate_text(row.rate_fit), wording.share_text(row.share)),
    ]


def _highest(found: Sequence[tuple[StressRow, str]]) -> tuple[StressRow, str]:
    """With its mission and phase, where they make a difference."""
    row, mission = max(found, key=lambda pair: pair[0].ratio)
    differs = any(other.ratio != row.ratio for other, _ in found)
    return row, ", ".join(filter(None, [mission * differs, row.phase]))
