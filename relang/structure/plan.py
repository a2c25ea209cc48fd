"""The hazard of a structure as a function of the hazards of its parts, over many columns at once.

Every value is a cumulative hazard, H = -ln R: one number that is accurate in both tails.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection
from functools import cached_property

import numpy as np

from relang.arrays import Array
from relang.semantics.parts import Block, Device, Member, Part
from relang.structure import outline
from relang.structure.limits import DEFAULT_BUDGET
from relang.structure.lowering import Lowering
from relang.structure.modules import Reducer
from relang.structure.outline import Counter, Item, Needs
from relang.structure.solvers import Series, Solver
from relang.structure.tails import CERTAIN, Scatter, column_slices
from relang.structure.terms import Leaf, Term
from relang.structure.validation import validate

__all__ = ["DEFAULT_BUDGET", "Leaf", "Plan", "build_plan", "validate"]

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
    """The plan of a structure that `validate` has passed.

    Blocks and picks in `whole` become leaves. In a `monotone` plan a failure never helps any
    term, as cut sets require; the price is that fewer copies can be counted.
    """
    owner = root
    if not isinstance(owner, Block):
        owner = Block(None, "series", (Member(root, root.span),), root.span)
    reducer = Reducer(owner, budget)
    top = reducer.term(Lowering(reducer, count, needs or {}, whole, monotone).lower(root))
    terms = reducer.terms
    used = sorted(terms.under(top), key=lambda number: (bool(terms.all[number].solver), number))
    place = {number: position for position, number in enumerate(used)}
    return Plan(
        [
            Term(solver, tuple([place[number] for number in inputs]), leaf)
            for solver, inputs, leaf in map(terms.all.__getitem__, used)
        ],
        reducer.entangled,
        lambda: outline.census(root, count, needs),
    )


class _Step:
    """Terms of one shape that do not depend on each other, laid side by side as columns."""

    def __init__(self, solver: Solver, outputs: list[int], inputs: list[tuple[int, ...]]) -> None:
        self.solver = solver
        self.outputs = np.array(outputs)
        self.inputs = np.array(inputs, dtype=np.intp).T

    @cached_property
    def scatter(self) -> Scatter:
        return Scatter(self.inputs.ravel())

    def run(self, values: Array, slopes: bool) -> Array | None:
        hazards = values[self.inputs].reshape(len(self.inputs), -1)
        totals = np.empty_like(hazards[0])
        partials = np.empty_like(hazards) if slopes else None
        for columns in column_slices(len(totals), self.solver.footprint):
            totals[columns], partial = self.solver.solve(hazards[:, columns], slopes)
            if partials is not None:
                partials[:, columns] = partial
        totals[totals.real > CERTAIN] = CERTAIN
        values[self.outputs] = totals.reshape(len(self.outputs), -1)
        return None if partials is None else partials.reshape(*self.inputs.shape, -1)


class Plan:
    """Takes arrays with a row for each of `leaves` and any number of columns."""

    def __init__(
        self, terms: list[Term], entangled: set[Block], census: Callable[[], dict[Item, int]]
    ) -> None:
        self.terms = terms
        """The leaves first, every term after its inputs, and the structure's own last."""
        self.leaves = tuple(term.leaf for term in terms if term.leaf and not term.solver)
        self.entangled = entangled
        """Blocks that share parts with their surroundings."""
        self._census = census

    @cached_property
    def census(self) -> dict[Item, int]:
        """How many physical things each device and block stands for."""
        return self._census()

    @cached_property
    def devices(self) -> tuple[Device, ...]:
        return tuple(leaf.part for leaf in self.leaves if isinstance(leaf.part, Device))

    @cached_property
    def counts(self) -> tuple[int, ...]:
        return tuple(self.census[leaf.part] for leaf in self.leaves)

    @cached_property
    def weights(self) -> Array | None:
        """For a pure series, whose hazard is `weights @ hazards`."""
        if not all(isinstance(step.solver, Series) for step in self._steps):
            return None
        weights = self.sweep(np.zeros((len(self.leaves), 1)))[1][: len(self.leaves), 0]
        return weights if np.isfinite(weights).all() else None

    def hazard(self, hazards: Array) -> Array:
        total = np.empty(hazards.shape[1])
        for columns in column_slices(len(total), self._footprint):
            total[columns] = self.values(hazards[:, columns])[-1]
        return _with_infinity(total)

    def gradient(self, hazards: Array) -> tuple[Array, Array]:
        """The hazard, and its slope against each row."""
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

    def values(self, hazards: Array, zeroed: Array | None = None) -> Array:
        """Every term's hazard, with `CERTAIN` for infinity. `zeroed` marks terms held at 0."""
        values = self._start(hazards)
        with np.errstate(all="ignore"):
            if zeroed is not None:
                values[zeroed] = 0
            for step in self._steps:
                step.run(values, slopes=False)
                if zeroed is not None:
                    values[step.outputs] *= ~zeroed[step.outputs]
        return values

    def sweep(self, hazards: Array) -> tuple[Array, Array]:
        """Every term's hazard, and the slope of the structure's hazard against it."""
        values = self._start(hazards)
        slopes = np.zeros_like(values)
        slopes[-1] = 1
        with np.errstate(all="ignore"):
            partials = [step.run(values, slopes=True) for step in self._steps]
            for step in reversed(self._steps):
                pulled = slopes[step.outputs] * partials.pop()
                step.scatter.add(slopes, pulled.reshape(-1, values.shape[1]))
        return values, slopes

    def _gradient(self, hazards: Array) -> tuple[Array, Array]:
        total, slopes = np.empty(hazards.shape[1], hazards.dtype), np.empty_like(hazards)
        for columns in column_slices(len(total), self._footprint):
            values, all_slopes = self.sweep(hazards[:, columns])
            total[columns], slopes[:, columns] = values[-1], all_slopes[: len(hazards)]
        return total, slopes

    def _start(self, hazards: Array) -> Array:
        values = np.empty((len(self.terms), hazards.shape[1]), np.result_type(hazards, float))
        values[: len(hazards)] = hazards
        rows = values[: len(hazards)].real
        np.minimum(rows, CERTAIN, out=rows)
        return values

    @cached_property
    def _footprint(self) -> int:
        return len(self.terms) + sum(step.inputs.size for step in self._steps)

    @cached_property
    def _steps(self) -> list[_Step]:
        depths = [0] * len(self.terms)
        batches = defaultdict(list)
        for number, (solver, inputs, _) in enumerate(self.terms):
            if solver:
                depths[number] = 1 + max(map(depths.__getitem__, inputs))
                batches[depths[number], solver].append(number)
        return [
            _Step(solver, numbers, [self.terms[number].inputs for number in numbers])
            for (_, solver), numbers in sorted(batches.items(), key=lambda batch: batch[0][0])
        ]


def _with_infinity(hazard: Array) -> Array:
    return np.where(hazard > CERTAIN / 2, np.inf, hazard)
