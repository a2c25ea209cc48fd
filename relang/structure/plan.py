"""The hazard of a structure as a function of the hazards of its parts, over many columns at once.

Every value is a cumulative hazard, H = -ln R: one number that is accurate in both tails.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection
from functools import cached_property

import numpy as np

from relang.arrays import Array
from relang.diagnostics import RelangError
from relang.semantics.parts import Block, Member, Part
from relang.structure import outline
from relang.structure.limits import DEFAULT_BUDGET
from relang.structure.lowering import Lowering
from relang.structure.modules import Reducer
from relang.structure.outline import Counter, Item, Needs
from relang.structure.solvers import Series, Solver
from relang.structure.tails import CERTAIN, Scatter, column_slices
from relang.structure.terms import Leaf, Term
from relang.structure.validation import validate

__all__ = ["DEFAULT_BUDGET", "Leaf", "Plan", "build_plan"]

_INFINITESIMAL = 1e-30


def build_plan(
    root: Part,
    count: Counter,
    budget: int = DEFAULT_BUDGET,
    *,
    needs: Needs | None = None,
    whole: Collection[Part] = (),
    monotone: bool = False,
) -> Plan:
    """The plan of a structure; one that `validate` finds errors in is refused.

    Blocks and picks in `whole` become leaves. In a `monotone` plan a failure never helps any
    term, as cut sets require; the price is that fewer copies can be counted.
    """
    structures = [structure for each in (needs or {}).values() for _, structure in each]
    if errors := validate([root, *structures], count):
        raise RelangError(*errors)
    owner = root
    if not isinstance(owner, Block):
        owner = Block(None, "series", (Member(root, root.span),), root.span)
    reducer = Reducer(owner, budget)
    lowering = Lowering(reducer, count, needs or {}, whole, monotone)
    top = reducer.term(lowering.lower(root))
    terms = reducer.terms
    used = sorted(terms.under(top), key=lambda number: (bool(terms.all[number].solver), number))
    place = {number: position for position, number in enumerate(used)}
    return Plan(
        [
            Term(solver, tuple([place[number] for number in inputs]), leaf)
            for solver, inputs, leaf in map(terms.all.__getitem__, used)
        ],
        reducer.entangled,
        lowering.is_monotone,
        lambda: outline.census(root, count, needs),
    )


class Step:
    """Terms of one shape that do not depend on each other, laid side by side as columns."""

    def __init__(self, solver: Solver, outputs: list[int], inputs: list[tuple[int, ...]]) -> None:
        self.solver = solver
        self.outputs = np.array(outputs)
        self.inputs = np.array(inputs, dtype=np.intp).T
        """(members, terms)"""

    def run(self, values: Array, slopes: bool) -> Array:
        """Fills in its terms, and gives their slopes as (members, terms, columns) if asked."""
        totals, partials = self.solve(values[self.inputs].reshape(len(self.inputs), -1), slopes)
        values[self.outputs] = totals.reshape(len(self.outputs), -1)
        return partials.reshape(*self.inputs.shape, -1) if slopes else partials

    @np.errstate(all="ignore")
    def solve(self, hazards: Array, slopes: bool) -> tuple[Array, Array]:
        totals = np.empty_like(hazards[0])
        partials = np.empty_like(hazards) if slopes else np.empty(0)
        for columns in column_slices(len(totals), self.solver.footprint):
            totals[columns], partial = self.solver.solve(hazards[:, columns], slopes)
            if slopes:
                partials[:, columns] = partial
        totals[totals.real > CERTAIN] = CERTAIN
        return totals, partials

    @np.errstate(all="ignore")
    def pull(self, slopes: Array, partials: Array) -> None:
        """Passes the slopes against its terms on to their inputs."""
        pulled = slopes[self.outputs] * partials
        self._scatter.add(slopes, pulled.reshape(-1, slopes.shape[1]))

    @cached_property
    def _scatter(self) -> Scatter:
        return Scatter(self.inputs.ravel())


class Plan:
    """Takes arrays with a row for each of `leaves` and any number of columns."""

    def __init__(
        self,
        terms: list[Term],
        entangled: set[Block],
        is_monotone: bool,
        census: Callable[[], dict[Item, int]],
    ) -> None:
        self.terms = terms
        """The leaves first, every term after its inputs, and the structure's own last."""
        self.leaves = tuple(term.leaf for term in terms if term.leaf and not term.solver)
        self.entangled = entangled
        """Blocks that share parts with their surroundings."""
        self.is_monotone = is_monotone
        self._census = census

    @cached_property
    def census(self) -> dict[Item, int]:
        """How many physical things each device and block stands for."""
        return self._census()

    @cached_property
    def weights(self) -> Array | None:
        """For a pure series, whose hazard is `weights @ hazards`."""
        if not all(isinstance(step.solver, Series) for step in self.steps):
            return None
        weights = self._gradient(np.zeros((len(self.leaves), 1)))[1][:, 0]
        return weights if np.isfinite(weights).all() else None

    def hazard(self, hazards: Array) -> Array:
        if self.weights is not None:
            with np.errstate(over="ignore"):
                return _with_infinity(np.einsum("r,rc->c", self.weights, hazards))
        total = np.empty(hazards.shape[1])
        for columns in column_slices(len(total), self.footprint):
            total[columns] = self.values(hazards[:, columns])[-1]
        return _with_infinity(total)

    def gradient(self, hazards: Array) -> tuple[Array, Array]:
        """The hazard, and its slope against each row."""
        if self.weights is not None:
            return self.hazard(hazards), np.broadcast_to(self.weights[:, None], hazards.shape)
        total, slopes = self._gradient(hazards.astype(float, copy=False))
        return _with_infinity(total), slopes

    def curvature(self, hazards: Array, direction: Array) -> Array:
        """The Hessian times `direction`: the gradient's derivative, carried as imaginary part."""
        if self.weights is not None:
            return np.zeros(hazards.shape)
        with np.errstate(all="ignore"):
            direction = np.where(np.isinf(hazards), 0.0, direction)
            reach = np.where(hazards > 0, np.clip(hazards, 1e-200, 1.0), 1.0)
            scale = (np.abs(direction) / reach).max(0)
            scale[scale == 0] = 1
            nudged = hazards.astype(complex)
            nudged.imag = direction / scale * _INFINITESIMAL
            curvature: Array = self._gradient(nudged)[1].imag / _INFINITESIMAL * scale
        return curvature

    def values(self, hazards: Array) -> Array:
        """Every term's hazard, with `CERTAIN` for infinity."""
        values = self.start(hazards)
        for step in self.steps:
            step.run(values, slopes=False)
        return values

    def _gradient(self, hazards: Array) -> tuple[Array, Array]:
        total, rows = np.empty(hazards.shape[1], hazards.dtype), np.empty_like(hazards)
        for columns in column_slices(len(total), self.footprint):
            values = self.start(hazards[:, columns])
            partials = [step.run(values, slopes=True) for step in self.steps]
            slopes = np.zeros_like(values)
            slopes[-1] = 1
            for step in reversed(self.steps):
                step.pull(slopes, partials.pop())
            total[columns], rows[:, columns] = values[-1], slopes[: len(hazards)]
        return total, rows

    def start(self, hazards: Array) -> Array:
        """A table of terms by columns, with the leaves filled in."""
        values = np.empty((len(self.terms), hazards.shape[1]), np.result_type(hazards, float))
        values[: len(hazards)] = hazards
        rows = values[: len(hazards)].real
        np.minimum(rows, CERTAIN, out=rows)
        return values

    @cached_property
    def footprint(self) -> int:
        return len(self.terms) + sum(step.inputs.size for step in self.steps)

    @cached_property
    def steps(self) -> list[Step]:
        depths = [0] * len(self.terms)
        batches = defaultdict(list)
        for number, (solver, inputs, _) in enumerate(self.terms):
            if solver:
                depths[number] = 1 + max(map(depths.__getitem__, inputs))
                batches[depths[number], solver].append(number)
        return [
            Step(solver, numbers, [self.terms[number].inputs for number in numbers])
            for (_, solver), numbers in sorted(batches.items(), key=lambda batch: batch[0][0])
        ]


def _with_infinity(hazard: Array) -> Array:
    return np.where(hazard > CERTAIN / 2, np.inf, hazard)
