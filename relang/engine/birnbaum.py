"""Birnbaum importance: the slope of one part's reliability against that of a part in it."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from relang.diagnostics import error
from relang.engine.leaves import slope_through, through
from relang.engine.measures import moment_asked
from relang.engine.survival import Survival, View
from relang.engine.tape import Var, where
from relang.engine.trend import along_trend
from relang.semantics.graph import Special
from relang.semantics.parts import Block, Device, Part, Pick
from relang.structure import outline
from relang.structure.importance import ALL_BUT_CERTAIN

if TYPE_CHECKING:
    from relang.engine.run import Run


def birnbaum(run: Run, node: Special) -> Var:
    holder, part = node.data
    survival = run.survival(holder)
    if isinstance(part, Pick) and isinstance(holder, Pick) and _same_pick(run, part, holder):
        part = holder
    if reason := why_undefined(run, survival, part):
        raise error(f"`birnbaum` has no value for `{_name(part)}`: {reason}", node.span)
    moments = moment_asked(run, node, survival.is_timeless)
    if not isinstance(part, Device):
        survival = run.remembered((holder, part), lambda: Survival(run, holder, (part,)))
    measure = partial(survival.measure, of=partial(slope_against, part))
    return along_trend(measure, run.clock, moments)


def why_undefined(run: Run, survival: Survival, part: Part) -> str | None:
    held = part.group if isinstance(part, Pick) else part
    present = survival.plan.census.get(held, 0)
    if isinstance(part, Pick) and present:
        run.plan(part)
        present = _holds_pick(run, survival, part)
    if not present:
        return "it is not in that structure"
    if held in survival.in_standby:
        return "in a `standby` it matters when a part fails, not only whether; ask for the block"
    if present > 1 and part in survival.plan.entangled:
        return "its copies share a part, so none has a reliability of its own; ask for a device"
    return None


def slope_against(part: Part, view: View) -> Var:
    if part not in view.leaves.parts:
        return Var(np.zeros((1, view.moments[0].count, 1)))
    row = view.leaves.parts.index(part)
    is_part = (np.arange(len(view.leaves.parts)) == row).reshape(-1, 1, 1)
    by_moment = [
        where(is_part & (hazards.value > ALL_BUT_CERTAIN), ALL_BUT_CERTAIN, hazards)
        for hazards in view.by_part()
    ]
    rows = view.leaves.spread(*by_moment)
    growth = view.leaves.spread(*(where(is_part, share, 0.0) for share in reached(by_moment)))
    odds = (by_moment[0][row : row + 1] - through(view.plan, rows)).exp()
    return odds * slope_through(view.plan, rows, growth)


def reached(by_moment: list[Var]) -> list[Var]:
    """The share of its present hazard that each part had at each moment.

    A part's reliability is taken to change by one factor on its hazard at all times.
    """
    now, *earlier = by_moment
    divisor = where(now.value == 0, 1.0, now)
    return [Var(np.ones((now.shape[0], 1, 1))), *(hazards / divisor for hazards in earlier)]


def _holds_pick(run: Run, survival: Survival, pick: Pick) -> bool:
    """Whether the structure has the whole group, or picks this member of it."""
    for item in survival.plan.census:
        if isinstance(item, Pick):
            if _same_pick(run, item, pick):
                return True
        elif pick.group in outline.contents(item):
            return True
    return False


def _same_pick(run: Run, one: Pick, other: Pick) -> bool:
    return one.group is other.group and run.count(one.index) == run.count(other.index)


def _name(part: Part) -> str:
    return part.name if isinstance(part, Device | Block) and part.name else part.span.text
