"""What `relang explain` reports about one name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from relang.analysis.chain import (
    Chain,
    chains,
)
from relang.analysis.definitions import Definition, definitions_behind
from relang.analysis.derivative import Derivative, derivative
from relang.analysis.outline import Figures, Row, figures, number, outline
from relang.analysis.slopes import Differentiator
from relang.analysis.subject import Subject, find, pieces
from relang.diagnostics import Diagnostic, RelangError, error, in_order
from relang.engine.evaluator import Evaluator
from relang.engine.run import Run
from relang.engine.scenario import Scenario
from relang.engine.validation import reduced_value, validate_declarations
from relang.semantics.graph import Input
from relang.semantics.model import Mission
from relang.semantics.parts import Block, Copies, Device
from relang.symbolic.notation import Equation

if TYPE_CHECKING:
    from relang.symbolic.closed_form import ClosedForm


class PhaseTime(NamedTuple):
    name: str
    share: float
    """Of the time, in one pass of the phases."""


@dataclass(frozen=True)
class MissionExplanation:
    name: str
    phases: Sequence[PhaseTime]
    figures: Figures | None
    """Of a device as a whole."""
    chains: Sequence[Chain]
    structure: Sequence[Row]
    is_group: bool
    closed_form: Sequence[Equation]
    """Empty unless the name is a block that is small enough."""
    definitions: Sequence[Definition]
    """The name itself if it is a value, then the values behind it, nearest first."""
    omitted: int
    """How many more values there are behind it."""
    derivative: Derivative | None


@dataclass(frozen=True)
class Explanation:
    name: str
    doc: str
    missions: Sequence[MissionExplanation]
    warnings: Sequence[Diagnostic]


def explain(
    evaluator: Evaluator,
    missions: Sequence[Mission],
    scenario: Scenario,
    name: str,
    wrt: Input | None = None,
) -> Explanation:
    subject = find(evaluator.model, name)
    if wrt:
        _check_differentiable(subject, name, wrt)
    found: list[MissionExplanation] = []
    diagnostics: list[Diagnostic] = [*evaluator.model.diagnostics]
    for mission in missions:
        run = evaluator.run(mission, _pinned(evaluator, mission, scenario, wrt), tracked=bool(wrt))
        validate_declarations(run)
        if not run.faults.has_errors:
            with run.working():
                found.append(_explained(run, subject, wrt))
        diagnostics += run.faults.diagnostics()
        run.release()
    if any(diagnostic.severity == "error" for diagnostic in diagnostics):
        raise RelangError(*diagnostics)
    doc = subject.part.doc if isinstance(subject.part, Device | Block) else ""
    return Explanation(name, doc, found, in_order(diagnostics))


def _check_differentiable(subject: Subject, name: str, wrt: Input) -> None:
    if wrt.type.kind != "quantity":
        hint = "`relang sensitivity` shows the effect of each alternative"
        raise error(f"`{wrt.address}` is text, so nothing has a derivative by it", hint=hint)
    if isinstance(subject.part, Copies):
        hint = "explain one of its parts, or a block that holds it"
        raise error(f"the group `{name}` has no reliability of its own to differentiate", hint=hint)
    if any(named.type.kind != "quantity" for named in subject.values):
        raise error(f"`{name}` is not a quantity, so it has no derivative")


def _pinned(
    evaluator: Evaluator, mission: Mission, scenario: Scenario, wrt: Input | None
) -> Scenario:
    """A param whose default is a formula becomes an input only once it has a value of its own."""
    if wrt is None or scenario.is_set(wrt):
        return scenario
    run = evaluator.run(mission, scenario)
    with run.working():
        default = evaluator.model.params[wrt.address].default
        hint = "differentiate by one of the inputs of its formula"
        value = run.constant(default, f"for a derivative by it, `{wrt.address}`", wrt.span, hint)
        scenario = scenario.changed({wrt: value.value.item()})
    run.faults.raise_errors()
    return scenario


def _explained(run: Run, subject: Subject, wrt: Input | None) -> MissionExplanation:
    part = subject.part
    for named in subject.values:
        if named in run.model.outputs:
            reduced_value(run, named.node)
    form = _closed_form(run, part) if isinstance(part, Block) else None
    shares = run.clock.shares.value.ravel().tolist()
    definitions, omitted = definitions_behind(run, subject)
    return MissionExplanation(
        run.mission.name,
        [PhaseTime(p.name, share) for p, share in zip(run.mission.phases, shares, strict=False)],
        figures(run, part) if isinstance(part, Device) else None,
        chains(run, subject.modes),
        outline(run, part) if isinstance(part, Block | Copies) else (),
        isinstance(part, Copies),
        form.equations if form else (),
        definitions,
        omitted,
        derivative(Differentiator(run, wrt), subject, form) if wrt else None,
    )


def _closed_form(run: Run, block: Block) -> ClosedForm | None:
    from relang.symbolic.closed_form import closed_form

    replaced = {system for phase in run.mission.phases for system in phase.needs}
    if replaced and not replaced.isdisjoint(pieces(block)):
        return None
    return closed_form(block, lambda node: number(run, node))
