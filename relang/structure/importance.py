"""What each term of a plan is worth to the whole, for all terms at once and at a single time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from relang.arrays import Array
from relang.structure.plan import Plan, Step
from relang.structure.solvers import Series
from relang.structure.tails import column_slices

ALL_BUT_CERTAIN = 300.0
"""A hazard at which a part counts as failed, yet a slope against its reliability still exists."""


def birnbaums(plan: Plan, hazards: Array) -> Array:
    """For each term, the slope of the structure's reliability against the term's."""
    values = plan.start(np.minimum(hazards, ALL_BUT_CERTAIN)[:, None])
    partials = []
    for step in plan.steps:
        slopes = step.run(values, slopes=True)
        # From slopes between hazards to slopes between reliabilities.
        partials.append(slopes * np.exp(values[step.inputs] - values[step.outputs]))
        values[step.outputs] = np.minimum(values[step.outputs], ALL_BUT_CERTAIN)
    result = np.zeros_like(values)
    result[-1] = 1
    for step in reversed(plan.steps):
        step.pull(result, partials.pop())
    if values.max() >= ALL_BUT_CERTAIN:
        result[np.abs(result) < np.exp(-0.9 * ALL_BUT_CERTAIN)] = 0
    return result[:, 0]


def hazards_without(plan: Plan, values: Array, subjects: Sequence[Sequence[int]]) -> Array:
    """The structure's hazard if the terms of one subject never failed, for each subject.

    `values` holds every term's hazard. Most subjects reach the top by a single chain of terms,
    and then only that chain is worked out again.
    """
    uses = np.zeros(len(values), dtype=int)
    parent, slot = np.full((2, len(values)), -1)
    on_one_chain = np.ones(len(values), dtype=bool)
    for step in reversed(plan.steps):
        np.add.at(uses, step.inputs, 1)
        parent[step.inputs] = step.outputs
        slot[step.inputs] = np.arange(len(step.inputs))[:, None]
        on_one_chain[step.inputs] = on_one_chain[step.outputs] & (uses[step.inputs] == 1)
    simple = np.array([len(terms) == 1 and on_one_chain[terms[0]] for terms in subjects], bool)
    at = np.array([terms[0] for terms in subjects], dtype=int)[simple]
    changed = np.zeros(len(at))
    for step in plan.steps:
        moving = np.flatnonzero(np.isin(parent[at], step.outputs))
        if len(moving):
            terms = np.searchsorted(step.outputs, parent[at[moving]])
            changed[moving] = _with_member(step, values, terms, slot[at[moving]], changed[moving])
            at[moving] = step.outputs[terms]
    result = np.empty(len(subjects))
    result[simple] = changed
    others = np.flatnonzero(~simple)
    for columns in column_slices(len(others), plan.footprint):
        result[others[columns]] = _held_at_zero(
            plan, values, [subjects[i] for i in others[columns]]
        )
    return result


def _with_member(step: Step, values: Array, terms: Array, slots: Array, changed: Array) -> Array:
    """Each of the step's `terms`, had its member in `slots` the `changed` hazard."""
    members = values[step.inputs]
    if isinstance(step.solver, Series):
        # The sum of the others, from both sides: subtracting would lose it beside a large member.
        weights = np.array(step.solver.counts, dtype=float)
        weighted, others = weights[:, None] * members, np.zeros_like(members)
        others[1:] += np.cumsum(weighted[:-1], 0)
        others[:-1] += np.cumsum(weighted[:0:-1], 0)[::-1]
        total: Array = others[slots, terms] + weights[slots] * changed
        return total
    total = np.empty(len(terms))
    for columns in column_slices(len(terms), len(members)):
        hazards = members[:, terms[columns]]
        hazards[slots[columns], np.arange(hazards.shape[1])] = changed[columns]
        total[columns] = step.solve(hazards, slopes=False)[0]
    return total


def _held_at_zero(plan: Plan, values: Array, subjects: Sequence[Sequence[int]]) -> Array:
    free = np.ones((len(values), len(subjects)), dtype=bool)
    for column, terms in enumerate(subjects):
        free[list(terms), column] = False
    table: Array = values[:, None] * free
    for step in plan.steps:
        step.run(table, slopes=False)
        table[step.outputs] *= free[step.outputs]
    top: Array = table[-1]
    return top
