"""`relang explain --latex`: a fragment for a document that loads amsmath."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from relang import display
from relang.analysis.chain import Call, Chain, Link
from relang.analysis.definitions import Definition
from relang.analysis.derivative import Derivative
from relang.analysis.explanation import Explanation, MissionExplanation
from relang.analysis.values import Reading, Scalar, Value, scalar_text
from relang.report import explain_wording as wording
from relang.report.wording import rate_text
from relang.symbolic.notation import (
    Equation,
    derivative_of,
    escaped,
    expression_latex,
    quantity_latex,
    typeset,
)


def explanation_latex(explanation: Explanation) -> str:
    blocks = [escaped(explanation.doc)]
    for mission in explanation.missions:
        where = f" in mission {mission.name}" * (mission.name != "default")
        blocks.append(rf"\paragraph{{{escaped(explanation.name + where)}}}")
        blocks += _mission(mission)
    return "\n\n".join(filter(None, blocks)) + "\n"


def _mission(mission: MissionExplanation) -> Iterator[str]:
    for chain in mission.chains:
        yield from _chain(chain)
    if mission.structure:
        yield _structure(mission)
        yield _aligned(map(_equation, mission.closed_form))
        yield escaped(wording.NO_CLOSED_FORM) * (not mission.closed_form and not mission.is_group)
    yield _aligned(map(_definition, mission.definitions))
    for definition in mission.definitions:
        if definition.call:
            yield _aligned(map(_link, definition.call.links))
            yield from _remarks(definition.call)
    yield f"There are {mission.omitted} more values behind it." * bool(mission.omitted)
    yield from _by_phase(mission)
    if mission.derivative:
        yield from _derivative(mission.derivative, mission)


def _chain(chain: Chain) -> Iterator[str]:
    given = chain.call.arguments if chain.call else chain.uses
    pairs = [f"${expression_latex(value.name)} = {_value(value)}$" for value in given]
    subject = chain.call.name if chain.call else chain.formula
    yield escaped(f"{chain.name}: {subject}") + (f", with {', '.join(pairs)}." if pairs else ".")
    rows = list(map(_link, chain.links))
    rows += [_equation(law)] if (law := wording.LAWS.get(chain.law)) else []
    rows += [_row(chain.shape, None)] if chain.shape else []
    rows.append(_row(chain.result, wording.product_formula(chain)[0] if chain.links else None))
    if chain.result.overall.varies:
        mean = _scalar(chain.result.overall.mean, chain.result.unit)
        rows.append(rf"\text{{mean {chain.result.name}}} &= {mean}")
    yield _aligned(rows)
    yield from _remarks(chain.call) if chain.call else ()


def _remarks(call: Call) -> Iterator[str]:
    yield from (f"Source: {escaped(source)}" for source in call.sources)
    yield from (f"Note: {escaped(note)}" for note in call.notes)


def _link(link: Link) -> str:
    if link.overridden:
        return _row(link.value, None) + r" \quad \text{(overridden)}"
    return _row(link.value, None if link.role == "added" else link.formula, link.uses)


def _definition(definition: Definition) -> str:
    formula = None if definition.settings else definition.formula
    return (
        _row(definition.value, formula, definition.uses)
        + r" \quad \text{(set)}" * definition.is_set
    )


def _row(value: Value, formula: str | None, uses: Sequence[Value] = ()) -> str:
    steps = [expression_latex(formula)] if formula else []
    row = f"{expression_latex(value.name)} &= {' = '.join(dict.fromkeys([*steps, _value(value)]))}"
    if formula and wording.numbers_put_in(formula, uses) is None:
        pairs = ",\\ ".join(f"{expression_latex(use.name)} = {_value(use)}" for use in uses)
        row += rf" \quad \text{{with }} {pairs}"
    return row


def _value(value: Value) -> str:
    return _reading(value.overall, value.unit)


def _reading(reading: Reading, unit: str) -> str:
    if not reading.varies:
        return _scalar(reading.low, unit)
    if not isinstance(reading.low, float):
        return r"\text{varies}"
    return rf"{_scalar(reading.low, '')} \text{{ to }} {_scalar(reading.high, unit)}"


def _scalar(scalar: Scalar, unit: str) -> str:
    if isinstance(scalar, float):
        return quantity_latex(display.number(scalar), unit)
    return rf"\text{{{escaped(scalar_text(scalar, unit))}}}"


def _equation(equation: Equation) -> str:
    return f"{equation.left.latex} &= {equation.right.latex}"


def _aligned(rows: Iterable[str]) -> str:
    body = " \\\\\n".join(rows)
    return f"\\begin{{align*}}\n{body}\n\\end{{align*}}" if body else ""


def _tabular(alignment: str, rows: Iterable[Sequence[str]]) -> str:
    body = " \\\\\n".join(" & ".join(row) for row in rows)
    return f"\\begin{{tabular}}{{{alignment}}}\n{body}\n\\end{{tabular}}"


def _structure(mission: MissionExplanation) -> str:
    rows = [("part", "", "rate of one")]
    for row in mission.structure:
        rate = escaped(rate_text(row.figures.rate_fit)) if row.figures else ""
        rows.append((r"\quad " * row.depth + escaped(row.name), escaped(row.description), rate))
    return _tabular("llr", rows)


def _by_phase(mission: MissionExplanation) -> Iterator[str]:
    values = wording.varying(mission)
    if values and mission.phases:
        rows = [
            ["", *(escaped(phase.name) for phase in mission.phases)],
            ["share of the time", *(escaped(display.percent(p.share)) for p in mission.phases)],
        ]
        for value, is_result in values:
            cells = [expression_latex(value.name), *(_reading(r, value.unit) for r in value.phases)]
            rows.append([f"${cell}$" for cell in cells])
            if is_result and any(reading.varies for reading in value.phases):
                means = [f"${_scalar(reading.mean, value.unit)}$" for reading in value.phases]
                rows.append([r"\quad mean", *means])
        yield _tabular("l" + "r" * len(mission.phases), rows)
    if wording.averages(mission):
        yield escaped(wording.AVERAGING)


def _derivative(derivative: Derivative, mission: MissionExplanation) -> Iterator[str]:
    if derivative.block:
        yield _aligned([_equation(derivative.block)])
        yield wording.THROUGH_HAZARD
    for slope in derivative.slopes:
        for phases, derivation in wording.derivations(slope, mission):
            yield escaped(f"In {phases}:") if phases else ""
            if derivation is None:
                yield wording.TOO_LARGE
                continue
            rows = [_equation(each) for each in (*derivation.equations, *derivation.definitions)]
            rows += [rf"\text{{while }} & {each.latex}" for each in derivation.conditions]
            yield _aligned(rows)
            yield wording.STEPS * derivation.has_steps
        left = derivative_of(typeset(slope.subject), derivative.by).latex
        values = [(slope.value, " on average over the mission" * bool(slope.phases))]
        values += [(v, f" in {p.name}") for v, p in zip(slope.phases, mission.phases, strict=False)]
        yield _aligned(
            f"{left} &= {_scalar(value, slope.unit)}" + rf"\text{{{escaped(where)}}}" * bool(where)
            for value, where in values
        )
        yield wording.WEIGHTS * slope.moves_weights
    yield f"The input acts on {derivative.omitted} more modes." * bool(derivative.omitted)
