"""Time for a standby block whose members all age by one clock."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from relang.arrays import Array
from relang.engine.standby_integral import CELL, SLIVER, Kernel, Rule, halves
from relang.engine.standby_table import EDGE, Patch, Table
from relang.engine.tape import Var, where

if TYPE_CHECKING:
    from relang.engine.standby import Member

_RULE = Rule.of_order(16)
# The cells lie along ln(τ / (t - τ)), which smooths a power law at either end.
_EDGES = np.array([np.log(SLIVER), -8, -2.5, 0, 2.5, 8, -np.log(SLIVER)])
_PATCH_WIDTH = 8.0
_YOUNGEST, _OLDEST = np.exp(-559.0), np.exp(703.0)
"""The youngest leaves room for a slow pace and a sliver, above the floats that lose digits."""


class AgeLine:
    """A moment is the block's age, as (1, moments, samples or 1)."""

    points_each = len(_RULE.nodes) * len(_EDGES)

    def __init__(self, per_age: Callable[[Member], Var]) -> None:
        self._per_age = per_age

    def count(self, at: Var) -> int:
        return at.shape[1]

    def take(self, at: Var, chosen: Array) -> Var:
        return at[:, chosen]

    def part_of(self, at: Var, share: float) -> Var:
        return Var(at.value * share)

    def is_interpolated(self, at: Var) -> Array:
        return np.zeros(at.shape[1], bool)

    def ages(self, member: Member, at: Var) -> Var:
        return self._per_age(member) * _bounded(at, 0.0)

    def paces(self, member: Member, at: Var) -> Var:
        return self._per_age(member)

    def path(self, at: Var, earlier: Callable[[Var], Var], spare: Member, dormant: Var) -> _Path:
        return _Path(_bounded(at, 0.0), earlier, self._per_age(spare), dormant)

    def tabulate(self, hazard: Callable[[Var], Var], floor: float) -> Callable[[Var], Var]:
        table = Table(
            lambda _, x, __: hazard(Var(np.exp(x).reshape(1, -1, 1))),
            lambda key: Patch(0, key * _PATCH_WIDTH, (key + 1) * _PATCH_WIDTH),
            floor,
            order=16,
        )

        def tabulated(at: Var) -> Var:
            x = _bounded(at, _YOUNGEST).log()
            roots = np.floor((np.nan_to_num(x.value) - EDGE) / _PATCH_WIDTH)
            hazards = table.at(roots.astype(np.int16), x)
            return where(hazards.value < floor, 0.0, hazards)

        return tabulated


def _bounded(age: Var, least: float) -> Var:
    outside = (age.value < least) | (age.value > _OLDEST)
    return where(outside, np.clip(age.value, least, _OLDEST), age) if outside.any() else age


class _Path:
    def __init__(self, at: Var, earlier: Callable[[Var], Var], paces: Var, dormant: Var) -> None:
        self._at, self._earlier, self._paces, self._dormant = at, earlier, paces, dormant

    def cells(self) -> Array:
        count = self._at.shape[1]
        cells = np.zeros(count * (len(_EDGES) - 1), CELL)
        cells["owner"] = np.repeat(np.arange(count), len(_EDGES) - 1)
        cells["low"], cells["high"] = np.tile(_EDGES[:-1], count), np.tile(_EDGES[1:], count)
        return cells

    def measure(self, cells: Array, kernel: Kernel) -> tuple[Var, Array]:
        odds = cells["low"] + np.outer(_RULE.nodes, cells["high"] - cells["low"])
        owner = np.tile(cells["owner"], len(_RULE.nodes))
        takeover, ages = self._taking_over(self._at[:, owner], np.exp(odds).reshape(1, -1, 1))
        return _RULE.integrals(kernel(ages, owner), self._earlier(takeover))

    def split(self, cells: Array) -> Array:
        return halves(cells, (cells["low"] + cells["high"]) / 2)

    def ends(self) -> tuple[Var, Var, Var]:
        first, _ = self._taking_over(self._at, np.exp(_EDGES[:1]))
        last, ages = self._taking_over(self._at, np.exp(_EDGES[-1:]))
        return self._earlier(first), self._earlier(last), ages

    def _taking_over(self, now: Var, odds: Array) -> tuple[Var, Var]:
        after = 1 / (1 + odds)
        before = odds * after
        return now * before, self._paces * (now * (self._dormant * before + after))
