"""What `relang eval` reports: each system's figures, the outputs and the requirements."""

from __future__ import annotations

import math
from collections.abc import Sequence

from relang.analysis.contributions import contributions
from relang.analysis.results import (
    Evaluation,
    MissionResult,
    OutputResult,
    RequirementResult,
    SystemResult,
)
from relang.diagnostics import Diagnostic, RelangError, in_order
from relang.engine.evaluator import Evaluator
from relang.engine.run import Run
from relang.engine.scenario import Scenario
from relang.engine.validation import reduced_value, validate_declarations
from relang.semantics.graph import Constant, Node, Special
from relang.semantics.model import Mission, Named, Requirement
from relang.semantics.parts import Part
from relang.units import FIT, HOUR, Unit

_TEN_PERCENT = Constant(0.1)
_MOST_LONE_DEVICES = 20


def evaluate(evaluator: Evaluator, missions: Sequence[Mission], scenario: Scenario) -> Evaluation:
    """Raises every error of every mission at once."""
    results: list[MissionResult] = []
    diagnostics: list[Diagnostic] = [*evaluator.model.diagnostics]
    failed = any(diagnostic.severity == "error" for diagnostic in diagnostics)
    for mission in missions:
        run = evaluator.run(mission, scenario)
        results.append(summarise(run))
        diagnostics += run.faults.diagnostics()
        failed |= run.faults.has_errors
        run.release()
    if failed:
        raise RelangError(*diagnostics)
    return Evaluation(results, in_order(diagnostics))


def summarise(run: Run) -> MissionResult:
    """Incomplete if `run.faults` has errors."""
    validate_declarations(run)
    life, systems, devices, outputs, requirements = None, {}, {}, {}, []
    for output in run.model.outputs:
        with run.working():
            outputs[output.name] = _output(run, output)
    for requirement in run.model.requirements:
        with run.working():
            requirements.append(_requirement(run, requirement))
    if not run.faults.has_errors:
        life = None if run.clock.life is None else run.clock.life.value.item() / HOUR
        for name, system in run.model.systems.items():
            with run.working():
                systems[name] = _system(run, system)
        if not run.model.systems and len(run.model.devices) <= _MOST_LONE_DEVICES:
            for name, device in run.model.devices.items():
                with run.working():
                    devices[name] = _system(run, device)
    return MissionResult(run.mission.name, life, systems, outputs, requirements, devices)


def result_node(evaluator: Evaluator, op: str, part: Part) -> Special:
    """The node of `rate(part)`, `mttf(part)`, `reliability(part)` and so on; "b_life" is B10."""
    arguments = (_TEN_PERCENT,) if op == "b_life" else ()
    return evaluator.remembered((op, part), lambda: Special(op, arguments, part.span, part))


def telling_time(run: Run, part: Part) -> float:
    """When shares and importances are taken: at the end of life, or without a life at B10."""
    if run.clock.life is not None:
        return float(run.clock.life.value.item())
    b10 = _number(run, result_node(run.evaluator, "b_life", part))
    return b10 if 0 < b10 < math.inf else HOUR


def in_unit(value: float, unit: Unit) -> float:
    """Cleared of the last digit's noise from the trip through SI, so that 3 ft reads back as 3."""
    converted = unit.from_si(value)
    if not math.isfinite(converted):
        return converted
    short = float(f"{converted:.13g}")
    return (short if abs(unit.to_si(short) - value) <= 2 * math.ulp(value) else converted) + 0.0


def _number(run: Run, node: Node) -> float:
    return float(reduced_value(run, node).value.item())


def _system(run: Run, system: Part) -> SystemResult:
    def figure(op: str) -> float:
        return _number(run, result_node(run.evaluator, op, system))

    survival, life = run.survival(system), run.clock.life
    has_rate = life is not None or survival.constant_rate() is not None
    has_end = life is not None or survival.is_timeless
    modes, phases = contributions(run, system, telling_time(run, system))
    return SystemResult(
        rate_fit=figure("rate") / FIT if has_rate else None,
        mttf_h=figure("mttf") / HOUR,
        b10_h=figure("b_life") / HOUR,
        reliability=figure("reliability") if has_end else None,
        unreliability=figure("unreliability") if has_end else None,
        contributions=modes,
        phases=phases,
    )


def _output(run: Run, output: Named) -> OutputResult:
    value = _number(run, output.node)
    if output.type.kind == "text":
        return OutputResult(run.evaluator.texts.get(value, ""), "")
    if output.type.kind == "truth":
        return OutputResult(bool(value), "")
    return OutputResult(in_unit(value, output.unit), output.unit.text)


def _requirement(run: Run, requirement: Requirement) -> RequirementResult:
    holds = bool(_number(run, requirement.node))
    comparison = requirement.comparison
    if comparison is None:
        return RequirementResult(requirement.text, holds)
    left, right = _number(run, comparison.left), _number(run, comparison.right)
    margin = {"<": right - left, ">": left - right, "=": -abs(left - right), "!": abs(left - right)}
    # The limit is whichever side is a fixed figure: `100 FIT >= rate(x)` is the usual one reversed.
    if not run.whole.reach(comparison.left) and run.whole.reach(comparison.right):
        left, right = right, left
    unit = comparison.unit
    return RequirementResult(
        requirement.text,
        holds,
        in_unit(left, unit),
        in_unit(right, unit),
        unit.text,
        margin[comparison.op[0]] / unit.factor + 0.0,
    )
