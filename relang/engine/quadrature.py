"""Adaptive integration of many rows and samples on one mesh.

SciPy's integrators take one interval at a time from Python; here a million cells go in a few calls.
The rules include their end points, so a step or a limit at the edge of a cell is always seen.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np

from relang.arrays import Array
from relang.diagnostics import Span, error
from relang.engine.points import Sampled
from relang.engine.tape import Var, recording

# A tenth of the 1e-6 that results promise, since a Weibull shape magnifies an error in exposure.
TOLERANCE = 1e-7
MOST_CELLS = 500_000
MOST_ELEMENTS = 30_000_000
_NEGLIGIBLE = 1e-290
_KINK_WIDTH = 1e-6


class Rule(NamedTuple):
    """On 0 to 1, with the weights of a coarser rule on some of the same nodes."""

    nodes: Array
    weights: Array
    coarse: Array


def _clenshaw_curtis(order: int) -> tuple[Array, Array]:
    angles = np.pi * np.arange(order + 1) / order
    moments = [0.0 if n % 2 else 1 / (1 - n * n) for n in range(order + 1)]
    weights = np.linalg.solve(np.cos(np.outer(np.arange(order + 1), angles)), moments)
    return (1 - np.cos(angles)) / 2, weights


def _nested_clenshaw_curtis(order: int) -> Rule:
    coarse = np.zeros(order + 1)
    coarse[::2] = _clenshaw_curtis(order // 2)[1]
    return Rule(*_clenshaw_curtis(order), coarse)


@cache
def gauss_legendre(points: int) -> tuple[Array, Array]:
    """Nodes and weights on 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


LOBATTO = Rule(
    0.5 + np.array([-1, -((3 / 7) ** 0.5), 0, (3 / 7) ** 0.5, 1]) / 2,
    np.array([9, 49, 64, 49, 9]) / 180,
    np.array([1, 0, 4, 0, 1]) / 6,
)
"""For many short cells, such as the rows of a profile. Simpson's rule is the coarse one."""
CLENSHAW_CURTIS = _nested_clenshaw_curtis(16)
"""For a few wide cells."""


class Cells(NamedTuple):
    """Intervals in order, each belonging to one of several independent integrals."""

    owner: Array
    low: Array
    high: Array

    @classmethod
    def between(cls, edges: Array, integrals: int = 1) -> Cells:
        owner = np.repeat(np.arange(integrals), len(edges) - 1)
        return cls(owner, np.tile(edges[:-1], integrals), np.tile(edges[1:], integrals))

    @property
    def starts(self) -> Array:
        """Where the cells of each integral begin."""
        return np.flatnonzero(np.diff(self.owner, prepend=-1))

    def nodes(self, rule: Rule) -> Array:
        """(nodes, cells), with the edges exact."""
        nodes: Array = self.low + np.outer(rule.nodes, self.high - self.low)
        nodes[-1] = self.high
        return nodes


Integrand: TypeAlias = Callable[[Array, Array, Array], Sampled]
"""Takes each point's integral, its position, and the middle of its cell."""


def integrate(
    integrand: Integrand,
    cells: Cells,
    rule: Rule,
    span: Span | None,
    *,
    tracked: bool,
    tolerance: float = TOLERANCE,
    seamless: bool = False,
    floor: Array | float = 0.0,
    narrowest: float = np.inf,
) -> tuple[Cells, Var]:
    """The refined cells and the integral over each, as (rows, cells, samples).

    The error of each integral is held under `tolerance` times its size, or times `floor` if that
    is larger. With `seamless` the integrand has one value at the edge that two cells share.
    Between two conditions that turn close together, windows down to `narrowest` are looked for.
    """
    estimate = partial(_estimate, integrand, rule, narrowest, tracked)
    with recording(False):
        cells, integrals = _refine(estimate, cells, span, tolerance, seamless, floor)
    if not tracked:
        return cells, Var(integrals)
    values = _sample(integrand, cells, rule).values
    widths = (cells.high - cells.low).reshape(1, -1, 1)
    return cells, weighted(values, rule) * widths


def weighted(values: Var, rule: Rule) -> Var:
    """The rule's mean of values whose points are laid out as (nodes, cells)."""
    rows, _, samples = values.shape
    by_node = values.reshape(rows, len(rule.nodes), -1, samples)
    return (by_node * rule.weights.reshape(1, -1, 1, 1)).sum(1, keepdims=False)


def _refine(
    estimate: Callable[[Cells, bool], tuple[Array, Array]],
    cells: Cells,
    span: Span | None,
    tolerance: float,
    seamless: bool,
    floor: Array | float,
) -> tuple[Cells, Array]:
    integrals, errors = estimate(cells, seamless)
    while True:
        starts = cells.starts
        counts = np.diff(starts, append=len(cells.low))
        size = np.maximum(_totals(np.abs(integrals), starts), floor)
        allowed = tolerance * size + _NEGLIGIBLE
        short = _totals(errors, starts) > allowed
        if not short.any():
            return cells, integrals
        fair = np.where(short, allowed / counts[:, None], np.inf)
        split = (errors > (fair if len(starts) == 1 else fair[:, cells.owner])).any((0, 2))
        middles = (cells.low + cells.high) / 2
        split &= (cells.low < middles) & (middles < cells.high)
        if not split.any() or integrals.size > MOST_ELEMENTS or len(split) > MOST_CELLS:
            raise error(
                "this changes too abruptly or too often to be integrated to 1e-6",
                span,
                "look for a division by a value that passes through zero, or a fast oscillation",
            )
        origin = np.repeat(np.arange(len(split)), 1 + split)
        fresh = np.flatnonzero(split[origin])
        cells = Cells(cells.owner[origin], cells.low[origin], cells.high[origin])
        cells.high[fresh[::2]] = cells.low[fresh[1::2]] = middles[split]
        halves = Cells(cells.owner[fresh], cells.low[fresh], cells.high[fresh])
        integrals, errors = integrals[:, origin], errors[:, origin]
        new_integrals, new_errors = estimate(halves, False)
        if new_integrals.shape[2] > integrals.shape[2]:
            integrals, errors = (a.repeat(new_integrals.shape[2], 2) for a in (integrals, errors))
        integrals[:, fresh], errors[:, fresh] = new_integrals, new_errors


def _totals(values: Array, starts: Array) -> Array:
    found: Array = (
        values.sum(1)[:, None] if len(starts) == 1 else np.add.reduceat(values, starts, 1)
    )
    return found


def _sample(integrand: Integrand, cells: Cells, rule: Rule, seamless: bool = False) -> Sampled:
    """Node by node over the cells; if `seamless`, all the edges once and then the inner nodes."""
    count = len(rule.nodes)
    middles = (cells.low + cells.high) / 2
    order = [np.tile(cells.owner, count), cells.nodes(rule).ravel(), np.tile(middles, count)]
    if seamless:
        size = len(middles)
        order = [np.concatenate([a[:size], a[-1:], a[size:-size]]) for a in order]
    return integrand(*order)


def _estimate(
    integrand: Integrand, rule: Rule, narrowest: float, tracked: bool, cells: Cells, seamless: bool
) -> tuple[Array, Array]:
    count, inner = len(cells.low), range(1, len(rule.nodes) - 1)
    sampled = _sample(integrand, cells, rule, seamless)
    if seamless:
        offsets = [0, *(node * count + 1 for node in inner), 1]
    else:
        offsets = [node * count for node in range(len(rule.nodes))]
    values = [sampled.values.value[:, start : start + count] for start in offsets]
    fine, gap = np.zeros_like(values[0]), np.zeros_like(values[0])
    for node in range(len(values) // 2 + 1):
        pair = values[node] if 2 * node + 1 == len(values) else values[node] + values[-1 - node]
        fine += rule.weights[node] * pair
        gap += (rule.weights[node] - rule.coarse[node]) * pair
    errors = np.abs(gap, out=gap)
    if sampled.branches is not None:
        # Where the integrand is smooth, the fine rule's error is about the square of the coarse's.
        # Not in a wide cell, where a sharp knee can hide behind a broad slope.
        if rule is LOBATTO:
            errors *= np.fmin(1.0, 20 * errors / np.abs(values[-1] - values[0]))
        branches = np.array([sampled.branches[start : start + count] for start in offsets])
        rough = np.flatnonzero((np.abs(branches - branches[0]) > 1e-6).any(0))
        if len(rough):
            inside = np.array([value[:, rough] for value in values])
            # The rule is exact for the chord, so rows that pass the cell smoothly ask for little.
            chord = np.multiply.outer(rule.nodes, inside[-1] - inside[0])
            errors[:, rough] = np.ptp(inside - chord, 0)
            if tracked:
                # A kink in the integrand is a jump in its derivative, which needs a narrower cell.
                width = (cells.high - cells.low)[rough, None]
                errors[:, rough] += np.ptp(inside, 0) * np.where(width > _KINK_WIDTH, 1 / width, 0)
            turns = np.abs(np.diff(branches[:, rough], axis=0))
            crowded = rough[((turns > 1e-6) & ((turns < 1) | (turns > 2))).any(0)]
            errors[:, crowded[(cells.high - cells.low)[crowded] > narrowest]] = np.inf
    widths = (cells.high - cells.low)[:, None]
    fine *= widths
    errors *= widths
    return fine, errors
