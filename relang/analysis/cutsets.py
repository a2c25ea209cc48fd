"""What `relang cutsets` reports: the combinations of failures that fail each system."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from relang.analysis.summary import telling_time
from relang.diagnostics import Diagnostic, RelangError, error, in_order
from relang.engine.clock import Moments
from relang.engine.evaluator import Evaluator
from relang.engine.leaves import Leaves
from relang.engine.run import Run
from relang.engine.scenario import Scenario
from relang.engine.tape import Var, recording
from relang.engine.validation import validate_declarations
from relang.phrasing import did_you_mean
from relang.semantics.model import Mission
from relang.semantics.parts import Block, Device
from relang.structure.cutsets import MAX_ORDER, TooManyCutSets, best_kinds, single_points
from relang.structure.limits import describe
from relang.structure.plan import Leaf, Plan, build_plan
from relang.structure.terms import NOW
from relang.units import HOUR

DEFAULT_TOP = 20
MAX_TOP = 10_000


class Failure(NamedTuple):
    name: str
    copies: int
    """How many parts of this name fail."""
    common_cause: bool
    """Whether this is the event that fails all of the device's coupled copies."""


class CutSet(NamedTuple):
    parts: Sequence[Failure]
    order: int
    sets: float
    """How many cut sets these are: they differ only in which copies fail."""
    probability: float
    """Of each one."""


@dataclass(frozen=True)
class StructureCutSets:
    phases: Sequence[str]
    """Under `needs`, the phases that have this structure."""
    time_h: float
    """When the probabilities hold."""
    single_points: float
    """How many parts fail the system alone, listed or not."""
    cut_sets: Sequence[CutSet]
    """Single points of failure, then larger sets; the most probable of each first."""


@dataclass(frozen=True)
class MissionCutSets:
    name: str
    systems: Mapping[str, Sequence[StructureCutSets]]


@dataclass(frozen=True)
class CutSets:
    max_order: int
    top: int
    missions: Sequence[MissionCutSets]
    warnings: Sequence[Diagnostic]


def cut_sets(
    evaluator: Evaluator,
    missions: Sequence[Mission],
    scenario: Scenario,
    of: str | None,
    max_order: int | None,
    top: int | None,
) -> CutSets:
    top = DEFAULT_TOP if top is None else top
    if max_order is not None and not 1 <= max_order <= MAX_ORDER:
        raise error(f"the order of a cut set is from 1 to {MAX_ORDER:,}, not {max_order}")
    if not 1 <= top <= MAX_TOP:
        raise error(f"from 1 to {MAX_TOP:,} cut sets can be listed, not {top}")
    blocks = _chosen(evaluator, of)
    results, diagnostics = [], [*evaluator.model.diagnostics]
    for mission in missions:
        run, systems = evaluator.run(mission, scenario), {}
        validate_declarations(run)
        for name, block in [] if run.faults.has_errors else blocks:
            with run.working():
                systems[name] = system_cut_sets(run, block, max_order, top)
        diagnostics += run.faults.diagnostics()
        if run.faults.has_errors:
            raise RelangError(*diagnostics)
        results.append(MissionCutSets(mission.name, systems))
    return CutSets(max_order or MAX_ORDER, top, results, in_order(diagnostics))


def system_cut_sets(
    run: Run, system: Block, max_order: int | None = None, top: int = DEFAULT_TOP
) -> list[StructureCutSets]:
    """One entry, or under `needs` one for each structure, as of the last time that it is needed."""
    survival = run.survival(system)
    with recording(False), np.errstate(all="ignore"):
        end = run.clock.at(Var(np.full((1, 1, 1), telling_time(run, system))))
        changing = survival.phased.structures
        if not changing or end.spots is None or end.passes is None:
            return [_of_structure(run, system, (), (), end, max_order, top)]
        phases, last = run.mission.phases, int(end.spots.phase.item())
        history = range(len(phases) if end.passes.item() else last + 1)
        found = {}
        for back in history:
            structures = tuple((s, each[last - back]) for s, each in changing.items())
            if structures not in found:
                alike = [
                    n
                    for n in range(len(history))
                    if all(changing[s][n] is b for s, b in structures)
                ]
                moment = survival.phase_end(end, last, back)
                names = [phases[number].name for number in alike]
                entry = _of_structure(run, system, structures, names, moment, max_order, top)
                found[structures] = alike, entry
        return [entry for _, entry in sorted(found.values(), key=lambda pair: pair[0])]


def _chosen(evaluator: Evaluator, of: str | None) -> list[tuple[str, Block]]:
    model = evaluator.model
    if of is None:
        if not model.systems:
            hint = "declare one with `system NAME = ...`, or name a block with `--of`"
            raise error("the model has no system to find cut sets of", hint=hint)
        return list(model.systems.items())
    if of not in model.blocks:
        raise error(f"there is no system or block `{of}`", hint=did_you_mean(of, model.blocks))
    return [(of, model.blocks[of])]


def _of_structure(
    run: Run,
    system: Block,
    structures: tuple[tuple[Block, Block], ...],
    phases: Sequence[str],
    moment: Moments,
    max_order: int | None,
    top: int,
) -> StructureCutSets:
    plan = _monotone_plan(run, system, structures)
    leaves = Leaves(run, plan)
    failed = (-np.expm1(-leaves.spread(leaves.hazards(moment)).value.ravel())).tolist()
    try:
        kinds = best_kinds(plan, failed, top, max_order)
    except (TooManyCutSets, MemoryError):
        raise error(
            f"{describe(system)} has too many cut sets to rank",
            system.span,
            "ask for fewer, as in `--max-order 3` or `--top 5`",
        ) from None
    listed = [
        CutSet(
            sorted(_failure(plan.leaves[row], copies) for row, copies in rows.items()),
            sum(rows.values()),
            _whole(sets),
            math.prod(failed[row] ** copies for row, copies in rows.items()),
        )
        for rows, sets in kinds
    ]
    return StructureCutSets(
        phases, moment.time.value.item() / HOUR, _whole(single_points(plan)), listed
    )


def _monotone_plan(run: Run, system: Block, structures: tuple[tuple[Block, Block], ...]) -> Plan:
    usual = run.survival(system).plan
    if not structures and usual.is_monotone:
        return usual
    needs = {changing: [(NOW, structure)] for changing, structure in structures}
    make = partial(build_plan, system, budget=run.evaluator.budget, needs=needs, monotone=True)
    return run.evaluator.while_counts_hold((CutSets, system, structures), run.count, make)


def _failure(leaf: Leaf, copies: int) -> Failure:
    name = leaf.part.name if isinstance(leaf.part, Device | Block) else None
    return Failure(name or " ".join(leaf.part.span.text.split()), copies, leaf.is_common)


def _whole(count: float) -> float:
    return int(count) if count < 2**53 else count
