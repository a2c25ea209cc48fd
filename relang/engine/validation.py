"""Evaluates what a model declares, used or not, so that no fault waits for a later question."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from relang.diagnostics import Diagnostic, RelangError, error
from relang.engine.availability import checked_repairs
from relang.engine.draws import mix_shares
from relang.engine.points import Points
from relang.engine.stage import REDUCED, VARYING, WITHIN_PHASE, Stage
from relang.engine.tape import Var
from relang.semantics.graph import Apply, Node
from relang.structure.outline import Counter
from relang.structure.phases import PhasedSystems
from relang.structure.validation import validate

if TYPE_CHECKING:
    from relang.engine.run import Run


def validate_declarations(run: Run) -> None:
    """Faults go to `run.faults`."""
    with run.working():
        run.clock  # noqa: B018
    for stage in run.stages:
        with run.working():
            _validate_settings(run, stage)
    with run.working():
        for cohort in run.lifetimes.roster.cohorts:
            with run.working():
                run.lifetimes.evaluated(cohort)
    with run.working():
        repaired = [
            device
            for device in run.model.devices.values()
            if device.repair and not run.whole.reach(device.repair) & (VARYING | REDUCED)
        ]
        if repaired:
            checked_repairs(run, repaired)
    with run.working():
        if steady := run.evaluator.remembered(("steady", run.whole), partial(_steady_values, run)):
            run.constants(steady)
    with run.working():
        for found in structure_findings(run):
            if found.severity == "error":
                run.faults.add_error(RelangError(found))
            else:
                run.faults.add(found, np.array(True), partial(replace, found))


def structure_findings(run: Run) -> list[Diagnostic]:
    key = "blocks", run.mission
    return run.evaluator.while_counts_hold(key, run.count, partial(_structures, run))


def _structures(run: Run, count: Counter) -> list[Diagnostic]:
    phases = run.mission.phases
    changing = dict.fromkeys(system for phase in phases for system in phase.needs)
    phased = [PhasedSystems(system, phases) for system in changing]
    blocks = [*run.model.blocks.values(), *(b for each in phased for b in each.all_at_once())]
    found = validate([*blocks, *run.model.groups.values()], count)
    return found + [warning for each in phased for warning in each.warnings()]


def reduced_value(run: Run, node: Node) -> Var:
    """The value of an output, a requirement or one of its sides, which must be a single one."""
    if run.varies(node):
        only, *others = run.stages
        if not others and not only.reach(node) & WITHIN_PHASE:
            return run.signal((node,))(Points(only)).values
        spans = [o.span for o in run.model.outputs if o.node is node]
        spans += [r.span for r in run.model.requirements if r.node is node]
        raise error(
            f"this value varies over mission `{run.mission.name}`, so it is no single number",
            spans[0] if spans else getattr(node, "span", None),
            "reduce it with `mean(...)` or `peak(...)`",
        )
    return run.constants((node,))


def _steady_values(run: Run) -> tuple[Node, ...]:
    nodes = [named.node for named in run.model.values.values()]
    return tuple(node for node in nodes if not run.whole.reach(node) & (VARYING | REDUCED))


def _validate_settings(run: Run, stage: Stage) -> None:
    reach = 0
    for param in stage.settings:
        reach |= stage.reach(param)
    for draw in stage.draws(reach):
        if draw.op == "choice":
            mix_shares(run, draw, stage)
    for signal in stage.timed_signals(stage.settings):
        run.timed_signal(signal).breaks(stage)
    computed = [
        setting.node
        for setting in stage.settings.values()
        if isinstance(setting.node, Apply)
        and not stage.reach(setting.node) & (WITHIN_PHASE | REDUCED)
    ]
    if computed:
        run.signal(computed)(Points(stage))
