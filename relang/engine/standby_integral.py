"""Adaptive integrals ∫ K dG over the time of a takeover, for many moments at once.

G is the probability that the earlier members have failed. Only its values are used, never its
density, so a shape under 1, a jump at time zero and a step between phases need no special care,
and no probability can slip between two nodes.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from typing import NamedTuple, Protocol

import numpy as np
from numpy.polynomial import chebyshev

from relang.arrays import Array
from relang.engine.tape import Var, derived, recording, scaled, where

TOLERANCE = 3e-8
MOST_CELLS = 20_000
"""For one moment."""
SLIVER = 1e-10
"""The share of the time next to each end over which K is taken as constant."""
DEAD = 700.0
"""A cumulative hazard at which R is as good as zero, while 1 / R is still finite."""
_MOST_ROUNDS = 80

CELL = np.dtype(
    [
        ("owner", int),
        ("low", float),
        ("high", float),
        ("lean", int),
        ("passes", float),
        ("phase", int),
        ("fineness", int),
        ("is_coarse", bool),
    ]
)
"""`owner` numbers the moment. `lean` is -1 or 1 where the low or the high end is singular."""

Kernel = Callable[[Var, Array], Var]
"""K as (rows, points, samples), from the spare's ages and each point's moment."""


class Unresolved(Exception):
    """The tolerance cannot be met within the limits."""


class Path(Protocol):
    """The times of takeover from zero up to each of some moments."""

    def cells(self) -> Array: ...

    def measure(self, cells: Array, kernel: Kernel) -> tuple[Var, Array]:
        """Each cell's integral and its error, as (rows, cells, samples)."""

    def split(self, cells: Array) -> Array:
        """The cells' parts; one that has none comes back as it is."""

    def ends(self) -> tuple[Var, Var, Var]:
        """The earlier members' hazard where the cells begin and end, and the ages at the end."""


class Rule(NamedTuple):
    """Polynomials through K and G at Chebyshev points on 0 to 1, integrated exactly."""

    nodes: Array
    fine: Array
    coarse: Array
    """On every second node."""
    tail: Array
    """Gives the two highest Chebyshev coefficients."""

    @classmethod
    def of_order(cls, order: int) -> Rule:
        nodes, fine, coefficients = _pairing(order)
        coarse = np.zeros_like(fine)
        coarse[::2, ::2] = _pairing(order // 2)[1]
        return cls(nodes, fine, coarse, coefficients[-2:])

    def integrals(self, kernel: Var, hazard: Var) -> tuple[Var, Array]:
        """Points are laid out as (nodes, cells); `hazard` is -ln(1 - G)."""
        size = len(self.nodes)
        values = kernel.reshape(kernel.shape[0], size, -1, kernel.shape[2])
        hazard = capped(hazard).reshape(1, size, -1, hazard.shape[2])
        gained = mass_between(hazard[:, :1], hazard)
        weights = _along_nodes(self.fine, gained.value)
        total = derived(
            _paired(values.value, weights),
            (values, gained),
            lambda a: (
                a[:, None] * weights,
                _along_nodes(self.fine.T, scaled(a[:, None], values.value).sum(0, keepdims=True)),
            ),
        )
        errors = np.abs(
            total.value - _paired(values.value, _along_nodes(self.coarse, gained.value))
        )
        # That is the coarse rule's error. The smoother the cell, the better is the fine one.
        range_k, range_g = np.ptp(values.value, 1), np.abs(gained.value[:, -1])
        errors *= np.fmax(np.fmin(np.sqrt(200 * errors / (range_k * range_g)), 1), 1 / 30)
        # At a step the two rules can agree and both be wrong, but the series does not converge.
        rough_k, rough_g = (
            np.abs(_along_nodes(self.tail, each.value)).sum(1) for each in (values, gained)
        )
        return total, errors + (rough_k * range_g + rough_g * range_k) / 30 + rough_k * rough_g


def _pairing(order: int) -> tuple[Array, Array, Array]:
    points = -np.cos(np.pi * np.arange(order + 1) / order)
    coefficients = np.linalg.inv(chebyshev.chebvander(points, order))
    at, weights = np.polynomial.legendre.leggauss(order + 1)
    values = chebyshev.chebval(at, coefficients)
    slopes = chebyshev.chebval(at, chebyshev.chebder(coefficients))
    return (points + 1) / 2, (values * weights) @ slopes.T, coefficients


def _along_nodes(matrix: Array, values: Array) -> Array:
    rows, nodes, cells, samples = values.shape
    return (matrix @ values.reshape(rows, nodes, -1)).reshape(rows, -1, cells, samples)


def _paired(values: Array, weights: Array) -> Array:
    return np.asarray(np.einsum("rn...,n...->r...", values, weights[0]))


def capped(hazard: Var) -> Var:
    return where(hazard.value > DEAD, DEAD, hazard) if (hazard.value > DEAD).any() else hazard


def mass_between(earlier: Var, later: Var) -> Var:
    """The probability of failing between two cumulative hazards, accurate in both tails."""
    return -(-earlier).exp() * (earlier - later).expm1()


def halves(cells: Array, middles: Array) -> Array:
    left, right = cells.copy(), cells.copy()
    left["high"] = right["low"] = middles
    left["lean"], right["lean"] = np.minimum(cells["lean"], 0), np.maximum(cells["lean"], 0)
    return np.concatenate([left, right])


def integrate(path: Path, kernel: Kernel, rest: Array, floor: Array, tracked: bool) -> Var:
    """(rows, moments, samples), each within `TOLERANCE` of itself plus `rest`, or `floor`."""
    cells = path.cells()
    with recording(False):
        first, errors = path.measure(cells, kernel)
        values = first.value
        for rounds in count():
            order = np.argsort(cells["owner"], kind="stable")
            cells, values, errors = cells[order], values[:, order], errors[:, order]
            starts = np.flatnonzero(np.diff(cells["owner"], prepend=-1))
            counts = np.diff(starts, append=len(cells))
            totals = np.add.reduceat(values, starts, 1)
            allowed = TOLERANCE * (np.abs(totals) + rest) + floor
            short = np.add.reduceat(errors, starts, 1) > allowed
            if not short.any():
                break
            fair = np.where(short, allowed / counts[:, None], np.inf)
            chosen = (errors > fair[:, cells["owner"]]).any((0, 2))
            if counts.max() > MOST_CELLS or rounds > _MOST_ROUNDS:
                raise Unresolved
            fresh = path.split(cells[chosen])
            new_values, new_errors = path.measure(fresh, kernel)
            cells = np.concatenate([cells[~chosen], fresh])
            values = np.concatenate([values[:, ~chosen], new_values.value], 1)
            errors = np.concatenate([errors[:, ~chosen], new_errors], 1)
    return path.measure(cells, kernel)[0].sum_runs(starts, 1) if tracked else Var(totals)
