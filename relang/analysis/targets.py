"""The results that a sensitivity, a sweep or an uncertainty study is about."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from relang.analysis.summary import result_node
from relang.diagnostics import error
from relang.engine.evaluator import Evaluator
from relang.engine.run import Run
from relang.engine.scenario import Scenario
from relang.engine.validation import reduced_value, validate_declarations
from relang.phrasing import did_you_mean
from relang.semantics.graph import Input, Node
from relang.semantics.model import Mission
from relang.semantics.parts import Part
from relang.units import Unit, parse_unit

_MEASURE_UNITS = {"rate": "FIT", "mttf": "h", "b10": "h", "reliability": "", "unreliability": ""}
_MEASURE_CALL = re.compile(r"\s*(\w+)\s*\(\s*([^\s()]+)\s*\)\s*")


class Target(NamedTuple):
    name: str
    """An output's name, a part's, or a measure as it was asked for."""
    label: str
    """What it is, such as `rate(inverter)`."""
    node: Node
    unit: Unit


def checked_run(
    evaluator: Evaluator, mission: Mission, scenario: Scenario, tracked: bool = False
) -> Run:
    """A run whose declarations are free of errors, as every study needs at its nominal point."""
    run = evaluator.run(mission, scenario, tracked)
    validate_declarations(run)
    run.faults.raise_errors()
    return run


def targets(run: Run, names: str | Sequence[str] | None, with_outputs: bool) -> list[Target]:
    """Those named; by default each system's rate, and the outputs if wanted or if there is none."""
    model = run.model
    if isinstance(names, str):
        names = [names]
    if not names:
        numeric = [output.name for output in model.outputs if output.type.kind == "quantity"]
        names = [*model.systems, *(numeric if with_outputs or not model.systems else ())]
        if not names:
            raise error("the model has no `system` or `output` to study", hint="name one with --of")
    found: list[Target] = []
    with run.working():
        for name in dict.fromkeys(names):
            found.append(target(run, name))
            reduced_value(run, found[-1].node)
    run.faults.raise_errors()
    return found


def mission_inputs(run: Run) -> list[Input]:
    """The inputs that have a value and do not belong to another mission."""
    return [
        entry
        for entry, value in zip(run.model.inputs, run.scenario.values.tolist(), strict=True)
        if value == value and entry.mission in (None, run.mission.name)
    ]


def target(run: Run, name: str) -> Target:
    model = run.model
    for output in model.outputs:
        if output.name == name:
            if output.type.kind != "quantity":
                raise error(f"output `{name}` is not a number", output.span)
            return Target(name, name, output.node, output.unit)
    call = _MEASURE_CALL.fullmatch(name)
    part_name = call[2] if call and call[1] in _MEASURE_UNITS else name
    part = model.blocks.get(part_name) or model.devices.get(part_name)
    if part is None:
        known = [*(output.name for output in model.outputs), *model.blocks, *model.devices]
        raise error(
            f"there is no output, system or device `{part_name}`",
            hint=did_you_mean(part_name, known) or "declare it with `output NAME = ...`",
        )
    op = call[1] if call else _usual_measure(run, part)
    unit = parse_unit(_MEASURE_UNITS[op])
    node = result_node(run.evaluator, "b_life" if op == "b10" else op, part)
    return Target(name, f"{op}({part_name})", node, unit)


def _usual_measure(run: Run, part: Part) -> str:
    """The rate, if the part has one."""
    survival = run.survival(part)
    if run.clock.life is not None or survival.constant_rate() is not None:
        return "rate"
    return "unreliability" if survival.is_timeless else "mttf"
