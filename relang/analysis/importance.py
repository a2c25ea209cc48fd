"""Importance measures of the devices and named blocks in a structure, at one time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from relang.arrays import Array
from relang.engine.birnbaum import reached, slope_against, why_undefined
from relang.engine.clock import Moments
from relang.engine.run import Run
from relang.engine.survival import Survival, View
from relang.engine.tape import Var, recording, where
from relang.semantics.parts import Block, Device, Part
from relang.structure.importance import ALL_BUT_CERTAIN, birnbaums, hazards_without

MOST_REPLANNING = 50_000
"""A block that shares parts needs a plan of its own; their sizes together may come to this."""
_PLAN_OVERHEAD = 500


class Importance(NamedTuple):
    """An infinite worth is `math.inf`; a ratio to an unreliability of zero may be NaN."""

    name: str
    kind: Literal["device", "block"]
    copies: int
    unreliability: float
    """Of one of the copies."""
    birnbaum: float
    """The slope of the structure's reliability against the part's, summed over copies."""
    criticality: float
    """`birnbaum` times the part's unreliability over the structure's."""
    achievement_worth: float
    """By what factor the unreliability rises with one such part failed, as a mean over copies."""
    reduction_worth: float
    """By what factor the unreliability falls if no such part ever fails."""


class Importances(NamedTuple):
    parts: Sequence[Importance]
    """The most critical first."""
    omitted: Sequence[str]
    """Those inside a standby, and blocks that share parts where that is ambiguous or too slow."""


class _Figures(NamedTuple):
    """For each part: its hazard, its Birnbaum importance, the unreliability that one failed copy
    adds, and the structure's unreliability if it never fails."""

    parts: Sequence[Part]
    hazards: Array
    birnbaums: Array
    added: Array
    remaining: Array


def importances(run: Run, part: Part, time: float) -> Importances:
    """At `time` seconds, in a run of one sample."""
    survival = run.survival(part)
    with recording(False), np.errstate(all="ignore"):
        moment = run.clock.at(Var(np.full((1, 1, 1), time)))
        view = survival.view(moment)
        failed = -np.expm1(-view.cumulative_hazard().value.item())
        groups = [_from_one_sweep(survival, view, failed)]
        done = {part, *groups[0].parts}
        census = survival.plan.census
        rest = [p for p, n in census.items() if isinstance(p, Device | Block) and n and p.name]
        rest = [p for p in rest if p not in done]
        possible = [p for p in rest if not why_undefined(run, survival, p)]
        cost = _PLAN_OVERHEAD + len(census) + sum(s.solver.footprint for s in view.plan.steps) // 20
        if cost * sum(isinstance(p, Block) for p in possible) > MOST_REPLANNING:
            possible = [p for p in possible if isinstance(p, Device)]
        groups += [_on_its_own(run, part, each, moment, failed) for each in possible]
        done.update(possible)
        found = [entry for group in groups for entry in _records(group, survival, failed)]
    found.sort(key=lambda entry: (-_rounded(entry.criticality), -entry.birnbaum, entry.name))
    omitted = sorted(p.name or "" for p in rest if p not in done)
    return Importances([entry for entry in found if entry.name != _name(part)], omitted)


def _from_one_sweep(survival: Survival, view: View, failed: float) -> _Figures:
    plan, leaves = view.plan, view.leaves
    by_moment = view.by_part()
    rows = leaves.spread(*by_moment).value.ravel()
    values, slopes = plan.values(rows[:, None])[:, 0], birnbaums(plan, rows)
    capped = [where(each.value > ALL_BUT_CERTAIN, ALL_BUT_CERTAIN, each) for each in by_moment]
    growth = np.ones(len(values))
    growth[: len(rows)] = leaves.spread(*reached(capped)).value.ravel()

    own = dict(zip(leaves.parts, by_moment[0].value.ravel().tolist(), strict=True))
    terms: dict[Part, list[int]] = defaultdict(list)
    is_common = np.zeros(len(values), dtype=bool)
    for number, (solver, _, leaf) in enumerate(plan.terms):
        if not leaf or not _name(leaf.part) or leaf.part in survival.in_standby:
            continue
        if solver and (leaf.part in plan.entangled or len(view.moments) > 1):
            continue
        terms[leaf.part].append(number)
        own.setdefault(leaf.part, values[number])
        is_common[number] = leaf.is_common
    parts, subjects = list(terms), list(terms.values())
    hazards = np.array([own[part] for part in parts])
    counts = np.array([float(survival.plan.census[part]) for part in parts])
    numbers = np.array([number for subject in subjects for number in subject], dtype=int)
    owners = np.repeat(np.arange(len(parts)), [len(subject) for subject in subjects])

    def by_part(amounts: Array) -> Array:
        return np.bincount(owners, amounts, len(parts))

    # Only a common cause or an earlier moment makes a term's reliability differ from its part's.
    gap = np.minimum(hazards[owners], ALL_BUT_CERTAIN) * (1 - growth[numbers])
    birnbaum = by_part(slopes[numbers] * growth[numbers] * np.exp(gap))
    added = by_part((slopes * np.exp(-values) * ~is_common)[numbers]) / counts
    # Unreliability is linear in that of a single part, but subtracting may leave only rounding.
    remaining = failed + birnbaum * np.expm1(-hazards)
    is_linear = (counts == 1) & (by_part(growth[numbers] != 1) == 0)
    direct = np.flatnonzero(~is_linear | (remaining < 0.01 * failed))
    remaining[direct] = -np.expm1(-hazards_without(plan, values, [subjects[i] for i in direct]))
    return _Figures(parts, hazards, birnbaum, added, remaining)


def _on_its_own(run: Run, holder: Part, part: Part, moment: Moments, failed: float) -> _Figures:
    """With the part taken as one leaf, whatever it shares with the rest."""
    survival = Survival(run, holder, () if isinstance(part, Device) else (part,))
    view = survival.view(moment)
    rows = view.leaves.spread(*view.by_part()).value.ravel()
    is_part = np.array([leaf.part is part for leaf in view.plan.leaves])
    forced = np.where(is_part[:, None], [0.0, np.inf], rows[:, None])
    remaining, with_all_failed = -np.expm1(-view.plan.hazard(forced))
    added = with_all_failed - failed
    if (count := run.survival(holder).plan.census[part]) > 1:
        slopes = birnbaums(view.plan, rows)[: len(rows)]
        added = (slopes * np.exp(-rows))[is_part].sum() / count
    hazard = run.survival(part).cumulative_hazard(moment).value.ravel()
    birnbaum = slope_against(part, view).value.ravel()
    return _Figures([part], hazard, birnbaum, np.array([added]), np.array([remaining]))


def _records(figures: _Figures, survival: Survival, failed: float) -> list[Importance]:
    unreliability = -np.expm1(-figures.hazards) + 0.0
    columns = np.array(
        [
            unreliability,
            figures.birnbaums,
            figures.birnbaums * unreliability / failed,
            1 + figures.added / failed,
            failed / np.abs(figures.remaining),
        ]
    )
    census = survival.plan.census
    return [
        Importance(
            _name(part), "device" if isinstance(part, Device) else "block", census[part], *row
        )
        for part, row in zip(figures.parts, columns.T.tolist(), strict=True)
    ]


def _name(part: Part) -> str:
    return part.name or "" if isinstance(part, Device | Block) else ""


def _rounded(value: float) -> float:
    """So that equal parts sort by name, not by rounding, and an undefined value sorts last."""
    return float(f"{value:.11g}") if value == value else -1.0
