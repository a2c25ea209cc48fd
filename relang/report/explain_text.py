"""`relang explain` for a terminal."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from relang import display
from relang.analysis.chain import Call, Chain, Link
from relang.analysis.definitions import Definition
from relang.analysis.derivative import Derivative
from relang.analysis.explanation import Explanation, MissionExplanation
from relang.analysis.outline import Figures
from relang.analysis.values import Value, scalar_text
from relang.diagnostics import display_width
from relang.report import explain_wording as wording
from relang.report.paragraphs import wrapped
from relang.report.plain import columns, counted
from relang.report.wording import rate_text
from relang.symbolic.notation import Equation

_PHASES_ACROSS = 4
_ROLE_WIDTH = len("factor  ")


def explanation_text(explanation: Explanation) -> str:
    blocks = [wrapped(" ".join(explanation.doc.split()))] if explanation.doc else []
    for mission in explanation.missions:
        if mission.name != "default":
            blocks.append(wrapped(f"Mission {mission.name}"))
        blocks += [list(block) for block in _mission(explanation.name, mission)]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _mission(name: str, mission: MissionExplanation) -> Iterator[Iterable[str]]:
    own = [each for each in mission.definitions if each.value.name == name]
    yield from (_definition(each, "") for each in own)
    yield from map(_chain, mission.chains)
    if mission.figures and (len(mission.chains) > 1 or mission.chains[0].law != "rate"):
        yield _device(name, mission.figures)
    if mission.structure:
        yield _structure(mission)
        yield _closed_form(mission)
    yield _behind([each for each in mission.definitions if each not in own], mission.omitted)
    yield from _by_phase(mission)
    if mission.derivative:
        yield from _derivative(mission.derivative, mission)


def _chain(chain: Chain) -> Iterator[str]:
    yield from wrapped(chain.formula, f"{chain.name} = ")
    if chain.call:
        yield from _call(chain.call, "  ")
    elif chain.uses and (put_in := wording.numbers_put_in(chain.formula, chain.uses)):
        yield from wrapped(put_in, " " * display_width(chain.name) + " = ") * (
            put_in != chain.formula
        )
    elif chain.uses:
        yield from _listed("  with    ", chain.uses)
    for link in chain.added:
        yield from _link(link, "  ")
    if law := wording.LAWS.get(chain.law):
        yield from _equation(law, "  ")
    if chain.shape:
        yield f"  {chain.shape.name} = {chain.shape.text()}"
    steps: list[str | None] = [_result_text(chain.result)]
    if chain.links:
        formula, values = wording.product_formula(chain)
        steps[:0] = [formula, _product_of(chain, values)]
    yield from _steps(f"  {chain.result.name}", steps)
    if chain.call:
        yield from _remarks(chain.call, "  ")


def _product_of(chain: Chain, values: Sequence[Value]) -> str | None:
    if any(value.overall.varies for value in values) or len(values) == len(chain.added):
        return None
    signs = ["*"] * (len(values) - len(chain.added)) + ["*/"[link.divides] for link in chain.added]
    return " ".join(f"{sign} {value.text()}" for sign, value in zip(signs, values, strict=True))[2:]


def _result_text(result: Value) -> str:
    if not result.overall.varies:
        return result.text()
    mean = scalar_text(result.overall.mean, result.unit)
    return f"{mean} on average over the mission, ranging from {result.text()}"


def _call(call: Call, indent: str) -> Iterator[str]:
    yield from _listed(f"{indent}with    ", call.arguments)
    for link in call.links:
        yield from _link(link, indent)


def _remarks(call: Call, indent: str) -> Iterator[str]:
    for title, texts in (("source", call.sources), ("note", call.notes)):
        for text in texts:
            yield from wrapped(text, indent + title.ljust(_ROLE_WIDTH))


def _link(link: Link, indent: str) -> Iterator[str]:
    role = indent + link.role.ljust(_ROLE_WIDTH)
    if link.overridden:
        text = f"{link.value.text()}  OVERRIDDEN; the model has {link.formula}"
        yield from wrapped(text, f"{role}{link.name} = ")
    elif link.role == "added":
        is_name = [use.name for use in link.uses] == [link.formula]
        put_in = None if is_name else wording.numbers_put_in(link.formula, link.uses)
        steps = dict.fromkeys(filter(None, [link.formula, put_in, link.value.text()]))
        yield from wrapped(" = ".join(steps), role + "*/"[link.divides] + " ")
    else:
        yield from _worked(role + link.name, link.formula, link.uses, link.value)
    if link.doc:
        yield from wrapped(" ".join(link.doc.split()), " " * len(role))


def _worked(left: str, formula: str | None, uses: Sequence[Value], value: Value) -> list[str]:
    put_in = wording.numbers_put_in(formula, uses) if formula else None
    if formula and value.overall.low is None:
        return wrapped(f"{formula}  (not used)", f"{left} = ")
    if formula and re.fullmatch(rf"{re.escape(value.text())} ?(± ?[\d.]+ ?\S*|~ [^)]*\))", formula):
        return wrapped(formula, f"{left} = ")
    is_repeat = put_in == value.text(digits=wording.DIGITS_PUT_IN)
    lines = _steps(left, [formula, None if is_repeat else put_in, value.text()])
    return [*lines, *(_listed(" " * display_width(left) + " with ", uses) if not put_in else ())]


def _steps(left: str, steps: Sequence[str | None]) -> list[str]:
    """Equal things, on one line if they fit."""
    distinct = list(dict.fromkeys(filter(None, steps)))
    if len(lines := wrapped(" = ".join(distinct), f"{left} = ")) == 1:
        return lines
    heads = [left, *[" " * display_width(left)] * (len(distinct) - 1)]
    return [
        line for h, step in zip(heads, distinct, strict=True) for line in wrapped(step, f"{h} = ")
    ]


def _listed(title: str, values: Sequence[Value]) -> list[str]:
    pairs = [f"{value.name} = {value.text(digits=wording.DIGITS_PUT_IN)}" for value in values]
    return wrapped(", ".join(pairs), title) if values else []


def _definition(definition: Definition, indent: str) -> Iterator[str]:
    value, left = definition.value, indent + definition.value.name
    if definition.settings:
        outside = f" (outside the mission, {definition.formula})" if definition.formula else ""
        yield from wrapped(value.text() + outside, f"{left} = ")
        for place, text in definition.settings:
            yield from wrapped(text, f"{indent}  in {place}: ")
    elif definition.is_set:
        yield from wrapped(f"{value.text(digits=wording.DIGITS_PUT_IN)} (set)", f"{left} = ")
    else:
        uses = () if definition.call else definition.uses
        yield from _worked(left, definition.formula, uses, value)
    if definition.doc:
        yield from wrapped(" ".join(definition.doc.split()), indent + "  ")
    if definition.call:
        # Behind another name, a function's inner steps would crowd out the rest.
        links = [link for link in definition.call.links if not indent or link.role != "let"]
        yield from _call(replace(definition.call, links=tuple(links)), indent + "  ")
        yield from _remarks(definition.call, indent + "  ")


def _behind(definitions: Sequence[Definition], omitted: int) -> Iterator[str]:
    if definitions:
        yield "where"
    for definition in definitions:
        yield from _definition(definition, "  ")
    if omitted:
        yield f"  and {counted(omitted, 'more value')}"


def _reliability(figures: Figures | None) -> str:
    if figures is None or figures.reliability is None or figures.unreliability is None:
        return ""
    return display.reliability(figures.reliability, figures.unreliability)


def _device(name: str, figures: Figures) -> Iterator[str]:
    facts = [f"mean rate {rate_text(figures.rate_fit)}"] if figures.rate_fit is not None else []
    facts += [f"reliability {text}"] if (text := _reliability(figures)) else []
    yield from wrapped(", ".join(facts), f"{name} as a whole: ") if facts else ()


def _structure(mission: MissionExplanation) -> Iterator[str]:
    rows = [("part", "", "rate of one", "reliability")]
    for row in mission.structure:
        rate = rate_text(row.figures.rate_fit) if row.figures else ""
        rows.append(("  " * row.depth + row.name, row.description, rate, _reliability(row.figures)))
    filled = 4 if any(row[3] for row in rows[1:]) else 3
    yield from columns([row[:filled] for row in rows], right=(2, 3), indent=0)


def _closed_form(mission: MissionExplanation) -> Iterator[str]:
    if not mission.closed_form and not mission.is_group:
        yield from wrapped(wording.NO_CLOSED_FORM)
    for equation in mission.closed_form:
        yield from _equation(equation, "")


def _equation(equation: Equation, indent: str) -> list[str]:
    return wrapped(equation.right.text, f"{indent}{equation.left.text} = ")


def _by_phase(mission: MissionExplanation) -> Iterator[Iterable[str]]:
    values = wording.varying(mission)
    for first in range(0, len(mission.phases) if values else 0, _PHASES_ACROSS):
        places = range(first, min(first + _PHASES_ACROSS, len(mission.phases)))
        rows = [
            ["by phase", *(mission.phases[n].name for n in places)],
            ["  share of the time", *(display.percent(mission.phases[n].share) for n in places)],
        ]
        for value, is_result in values:
            rows.append([f"  {value.name}", *(value.text(n) for n in places)])
            if is_result and any(reading.varies for reading in value.phases):
                means = [scalar_text(value.phases[n].mean, value.unit) for n in places]
                rows.append(["    mean", *means])
        yield columns(rows, right=range(1, len(places) + 1), indent=0)
    if wording.averages(mission):
        yield wrapped(wording.AVERAGING)


def _derivative(derivative: Derivative, mission: MissionExplanation) -> Iterator[Iterable[str]]:
    if derivative.block:
        yield [*_equation(derivative.block, ""), *wrapped(wording.THROUGH_HAZARD, "  ")]
    for slope in derivative.slopes:
        mean = " on average over the mission" if slope.phases else ""
        value = display.with_unit(slope.value, slope.unit) + mean
        lines = wrapped(value, f"d {slope.subject} / d {derivative.by} = ")
        for phases, derivation in wording.derivations(slope, mission):
            indent = "    " if phases else "  "
            lines += wrapped(f"in {phases}:", "  ") if phases else []
            if derivation is None:
                lines.append(indent + wording.TOO_LARGE)
                continue
            lines += [line for each in derivation.equations for line in _equation(each, indent)]
            for each in derivation.definitions:
                lines += _equation(each, indent + "where ")
            if derivation.conditions:
                conditions = " and ".join(each.text for each in derivation.conditions)
                lines += wrapped(conditions, f"{indent}while ")
            lines += wrapped(wording.STEPS, indent) * derivation.has_steps
        lines += wrapped(wording.WEIGHTS, "  ") * slope.moves_weights
        lines += columns(
            [
                (f"in {phase.name}", display.with_unit(each, slope.unit))
                for phase, each in zip(mission.phases, slope.phases, strict=False)
            ]
        )
        yield lines
    if derivative.omitted:
        more = counted(derivative.omitted, "more mode")
        yield wrapped(f"`{derivative.by}` acts on {more}; explain a device to see its own.")
