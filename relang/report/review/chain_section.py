"""The section of π-chains: a table for each model, with a column for each device."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from relang.analysis.chain import Call, Chain, Link
from relang.analysis.review import Review
from relang.report.explain_wording import AVERAGING, product_formula
from relang.report.review import phrases
from relang.report.review.document import (
    Cell,
    Element,
    Heading,
    Styled,
    Table,
    Text,
    code,
    note,
    quiet,
)
from relang.report.review.part_sections import mean_text, weight

_MOST_CHAINS = 60
_CHAINS_OF_ONE_MODEL = 8
_BESIDE_FORMULAS = 3
_WITHOUT_FORMULAS = 5
_LONGEST_FORMULA = 600

_Line: TypeAlias = tuple[Text, Text, Sequence[Text]]
"""A name, its formula, and its value for each device."""


def chains(review: Review) -> Iterator[Element]:
    ranked = {row.chain.name: row.chain for row in sorted(review.parts, key=weight)}
    models: dict[str, list[Chain]] = {}
    direct = []
    for chain in ranked.values():
        if chain.call:
            models.setdefault(chain.call.name, []).append(chain)
        else:
            direct.append(chain)
    if ranked and len(review.missions) > 1:
        yield note(f"The values are those{phrases.in_hardest(review)}.")
    shown = direct[:_MOST_CHAINS]
    if direct:
        yield Heading("Given directly")
        yield Table(
            ["Device", "As written", "Value"], [*map(_direct_row, shown)], [2], is_dense=True
        )
    is_large = len(ranked) - len(direct) > _MOST_CHAINS
    for group in list(models.values())[:_MOST_CHAINS]:
        most = _CHAINS_OF_ONE_MODEL if len(models) <= _CHAINS_OF_ONE_MODEL else _BESIDE_FORMULAS
        shown += (kept := group[:most] if is_large else group)
        yield from _model(kept)
    if any(reading.varies for chain in shown for reading in chain.result.phases):
        yield note(AVERAGING)
    yield from phrases.left_out(len(ranked) - len(shown), "that contribute less", "relang explain")


def _direct_row(chain: Chain) -> list[Cell]:
    uses = ", ".join(f"{value.name} = {value.text()}" for value in chain.uses)
    written = [
        code(phrases.clipped(chain.formula)),
        *[quiet(f" with {phrases.clipped(uses)}")] * bool(uses),
    ]
    name = "" if chain.law == "rate" else f"{chain.result.name} = "
    return [code(chain.name), [*written], name + mean_text(chain.result, 4)]


def _model(group: Sequence[Chain]) -> Iterator[Element]:
    calls = [chain.call for chain in group if chain.call]
    given = [{value.name: value.text() for value in call.arguments} for call in calls]
    common = {k: text for k, text in given[0].items() if all(each.get(k) == text for each in given)}
    yield Heading(calls[0].name)
    if common:
        yield note("With ", code(", ".join(f"{name} = {text}" for name, text in common.items())))
    own = [{k: text for k, text in each.items() if k not in common} for each in given]
    starts = [0, *range(_BESIDE_FORMULAS, len(group), _WITHOUT_FORMULAS)]
    for start, end in zip(starts, [*starts[1:], len(group)], strict=True):
        lines = _argument_lines(own[start:end]) + _link_lines(
            group[start:end], () if start else group
        )
        lines.append(_result_line(group[start:end], calls[start]))
        rows = [[name, *[written] * (not start), *cells] for name, written, cells in lines]
        header = ["", *["Formula"] * (not start), *(chain.name for chain in group[start:end])]
        yield Table(header, rows, range(1 if start else 2, len(header)), is_dense=True)
    for title, texts in (("Source", calls[0].sources), ("Note", calls[0].notes)):
        yield from (note(Styled("strong", f"{title}: "), text) for text in texts)


def _argument_lines(given: Sequence[Mapping[str, str]]) -> list[_Line]:
    names = dict.fromkeys(name for each in given for name in each)
    return [(quiet(n), "", [quiet(each.get(n, "-").strip('"')) for each in given]) for n in names]


def _link_lines(shown: Sequence[Chain], listed: Sequence[Chain]) -> list[_Line]:
    """A line for each link of `listed` too, so that the first table has every formula."""
    links: dict[tuple[str, str, bool], Link] = {}
    for chain in [*shown, *listed]:
        for link in chain.links:
            if link.role != "rate" or link.overridden or chain.added or chain.law != "rate":
                links.setdefault(_identity(link), link)
    lines: list[_Line] = []
    for key, link in links.items():
        name = ("divided by" if link.divides else "times") if link.role == "added" else link.name
        formula = code(phrases.clipped(link.formula, _LONGEST_FORMULA))
        found = [[each for each in chain.links if _identity(each) == key] for chain in shown]
        lines.append((name, [formula, quiet(f" {link.doc}".rstrip())], [*map(_value, found)]))
    return lines


def _result_line(group: Sequence[Chain], call: Call) -> _Line:
    own = [link.formula for link in call.links if link.role == "rate"]
    first, *others = dict.fromkeys(product_formula(chain)[0] for chain in group)
    formula = own[0] if own and first == "rate" else first
    written: Text = code(
        phrases.clipped(
            formula if any(link.role != "let" for link in call.links) else f"{call.name}(…)"
        )
    )
    names = " or ".join(dict.fromkeys(chain.result.name for chain in group))
    results = [Styled("strong", mean_text(chain.result, 4)) for chain in group]
    return Styled("strong", names), "from the lines above" if others else written, results


def _identity(link: Link) -> tuple[str, str, bool]:
    return link.name, link.formula, link.divides


def _value(links: Sequence[Link]) -> Text:
    text = ", ".join(link.value.text().strip('"') for link in links) or "-"
    return Styled("strong", f"{text} (overridden)") if any(k.overridden for k in links) else text
