"""A cumulative hazard, interpolated in its logarithm on patches that are made when first needed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from relang.arrays import Array
from relang.engine.standby_integral import DEAD, Unresolved
from relang.engine.tape import Var, derived, join, recording, where

TOLERANCE = 3e-8
MOST_PATCHES = 1500
EDGE = 1e-12
"""A point so near an edge belongs to the earlier patch, which is often the only one made."""
_LEAST = 1e-300


@dataclass(eq=False, slots=True)
class Patch:
    """A range of x in one region, at one pass or over a range of passes."""

    region: int
    low: float
    high: float
    first: float = 0.0
    last: float = 0.0
    row: int = -1
    """Of its coefficients, once it has been found accurate."""
    children: tuple[int, int] = (-1, -1)
    cuts_passes: bool = False


class Table:
    """`hazard` takes each point's region, x and number of passes.

    A patch over passes is a polynomial in their logarithm, through whole numbers of them.
    """

    def __init__(
        self,
        hazard: Callable[[Array, Array, Array], Var],
        root: Callable[[int], Patch],
        floor: float,
        order: int,
        pass_order: int = 0,
    ) -> None:
        self._hazard, self._root, self._floor = hazard, root, floor
        self._order, self._pass_order = order, pass_order
        self._nodes = _lobatto(order)
        self._to_series = np.linalg.inv(chebyshev.chebvander(self._nodes, order))
        self._patches: list[Patch] = []
        self._roots: dict[int, int] = {}
        self._series: Var | None = None
        """(patches, terms, samples)"""

    def at(self, roots: Array, x: Var, passes: Array | None = None) -> Var:
        """`x` is (1, points, samples or 1), and `roots` names the first patch of each."""
        flat = x.value.ravel()
        passes = np.zeros(len(flat)) if passes is None else passes
        groups = self._located(roots.ravel(), flat, passes)
        series = self._series
        assert series is not None
        points, columns = x.shape[1:]
        is_shared = columns == 1 or series.shape[2] == 1

        def basis(patch: Patch, index: Array, slope: bool) -> Array:
            half = (patch.high - patch.low) / 2
            terms = chebyshev.chebvander((flat[index] - patch.low) / half - 1, self._order)
            if slope:
                terms = terms[:, :-1] @ chebyshev.chebder(np.eye(self._order + 1)) / half
            if not self._pass_order:
                return terms
            across = chebyshev.chebvander(_scaled(patch, passes[index]), self._pass_order)
            return np.asarray(across[:, :, None] * terms[:, None]).reshape(len(index), -1)

        def evaluated(slope: bool) -> Array:
            values = np.empty((len(flat), series.shape[2] if is_shared else 1))
            for patch, index in groups:
                terms, own = basis(patch, index, slope), series.value[patch.row]
                if is_shared:
                    values[index] = terms @ own
                else:
                    values[index, 0] = np.einsum("pt,tp->p", terms, own[:, index % columns])
            return values.reshape(1, points, -1)

        def pull(adjoint: Array) -> tuple[Array, Array | None]:
            total, rows = np.zeros(series.shape), adjoint.reshape(len(flat), -1)
            for patch, index in groups:
                terms = basis(patch, index, False)
                if is_shared:
                    total[patch.row] += terms.T @ rows[index]
                else:
                    np.add.at(total[patch.row].T, index % columns, terms * rows[index])
            return total, adjoint * evaluated(True) if x.tracked else None

        return derived(evaluated(False), (series, x), pull).exp()

    def _located(self, roots: Array, x: Array, passes: Array) -> list[tuple[Patch, Array]]:
        order = np.argsort(roots, kind="stable")
        pending, found = [], []
        latest = np.fmax.reduce(passes if self._pass_order else x)
        for index in np.split(order, np.flatnonzero(np.diff(roots[order])) + 1):
            if (key := int(roots[index[0]])) not in self._roots:
                self._roots[key] = len(self._patches)
                self._patches.append(self._root(key))
            pending.append((self._patches[self._roots[key]], index))
        while pending:
            unseen = []
            while pending:
                patch, index = pending.pop()
                if patch.row >= 0:
                    found.append((patch, index))
                elif patch.children[0] < 0 and self._overshoots(patch, latest):
                    self._split(patch, cuts_passes=self._pass_order > 0)
                    pending.append((patch, index))
                elif patch.children[0] < 0:
                    unseen.append((patch, index))
                else:
                    lower, upper = (self._patches[child] for child in patch.children)
                    up = (
                        passes[index] > upper.first
                        if patch.cuts_passes
                        else x[index] > upper.low + EDGE
                    )
                    sides = ((lower, index[~up]), (upper, index[up]))
                    pending += [side for side in sides if len(side[1])]
            if unseen:
                with recording(True):
                    self._build([patch for patch, _ in unseen])
            pending = unseen
        return found

    def _overshoots(self, patch: Patch, latest: float) -> bool:
        """Later times cost more, so a patch should not reach far beyond what is asked."""
        if self._pass_order:
            return patch.last > 2 * latest + self._pass_order
        return patch.high > latest + 1

    def _build(self, patches: list[Patch]) -> None:
        if len(self._patches) > MOST_PATCHES:
            raise Unresolved
        shape = (len(patches), self._pass_order + 1, self._order + 1)
        passes = np.array([self._passes(patch) for patch in patches])
        x = np.array([p.low + (p.high - p.low) * (self._nodes + 1) / 2 for p in patches])
        regions = np.array([patch.region for patch in patches])
        grids = (regions[:, None, None], x[:, None], passes[:, :, None])
        hazards = self._hazard(*(np.broadcast_to(grid, shape).ravel() for grid in grids))
        hazards = hazards.reshape(len(patches), shape[1] * shape[2], -1)
        raw = np.clip(hazards.value, _LEAST, DEAD)
        # Where R or Q is under the floor throughout, the values are noise.
        raw = np.where((raw < self._floor).all(1, keepdims=True), _LEAST, raw)
        raw = np.where((np.exp(-raw) < self._floor).all(1, keepdims=True), DEAD, raw)
        logs = where(raw == hazards.value, hazards, raw).log()
        matrices = np.array([self._matrix(*each) for each in zip(patches, passes, strict=True)])
        series = derived(
            matrices @ logs.value, (logs,), lambda a: (matrices.transpose(0, 2, 1) @ a,)
        )
        sizes = np.abs(series.value).reshape(*shape, -1)
        allowed = TOLERANCE / np.maximum(raw, 1) + np.exp(np.log(self._floor) + raw) / raw
        allowed = allowed.min(1)
        in_x = np.nan_to_num(sizes[:, :, -2:].sum((1, 2)) / allowed).max(1)
        in_passes = np.nan_to_num(sizes[:, -2:].sum((1, 2)) / allowed).max(1)
        start = 0 if self._series is None else self._series.shape[0]
        kept: list[int] = []
        for number, patch in enumerate(patches):
            # A range with few passes goes through all of them, and so is exact.
            can_cut = self._pass_order > 0 and patch.last - patch.first > self._pass_order
            across = in_passes[number] if can_cut else 0.0
            if max(in_x[number], across) > 1:
                self._split(patch, across > in_x[number])
            else:
                patch.row = start + len(kept)
                kept.append(number)
        if kept:
            self._series = join([*([self._series] if self._series else []), series[kept]], 0)

    def _passes(self, patch: Patch) -> Array:
        if not self._pass_order:
            return np.array([patch.first])
        steps = np.arange(self._pass_order + 1)
        spread = patch.first * (patch.last / patch.first) ** ((_lobatto(self._pass_order) + 1) / 2)
        rising = np.maximum.accumulate(np.round(spread) - steps)
        return np.asarray(np.minimum(rising, patch.last - self._pass_order) + steps)

    def _matrix(self, patch: Patch, passes: Array) -> Array:
        if not self._pass_order:
            return self._to_series
        across = np.linalg.inv(chebyshev.chebvander(_scaled(patch, passes), self._pass_order))
        return np.kron(across, self._to_series)

    def _split(self, patch: Patch, cuts_passes: bool) -> None:
        region, low, high, first, last = (
            patch.region,
            patch.low,
            patch.high,
            patch.first,
            patch.last,
        )
        if cuts_passes:
            # Each side needs a pass for every node, so the two may overlap.
            middle = float(np.round(np.sqrt(first) * np.sqrt(last)))
            start = min(middle, last - self._pass_order)
            lower = Patch(region, low, high, first, max(start, first + self._pass_order))
            upper = Patch(region, low, high, start, last)
        else:
            if not low < (middle := (low + high) / 2) < high:
                raise Unresolved
            lower = Patch(region, low, middle, first, last)
            upper = Patch(region, middle, high, first, last)
        patch.children = (len(self._patches), len(self._patches) + 1)
        patch.cuts_passes = cuts_passes
        self._patches += [lower, upper]


def _lobatto(order: int) -> Array:
    return np.asarray(-np.cos(np.pi * np.arange(order + 1) / order))


def _scaled(patch: Patch, passes: Array) -> Array:
    return np.asarray(2 * np.log(passes / patch.first) / np.log(patch.last / patch.first) - 1)
