"""Observed lifetimes, and the share failed that they show without assuming a law."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relang.arrays import Array

_TURNBULL_STEPS = 5000


class FitError(ValueError):
    """The data cannot support the fit. Both texts are worded for users."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.hint = hint


@dataclass(frozen=True, eq=False)
class LifeData:
    """`count` units each failed after `lower` and by `upper`.

    Equal ends are an exact time of failure, and an infinite `upper` is a suspension.
    """

    lower: Array
    upper: Array
    count: Array

    @staticmethod
    def of(lower: Array, upper: Array, count: Array) -> LifeData:
        """With equal rows merged, and without those that say nothing."""
        telling = (count > 0) & ((lower > 0) | np.isfinite(upper))
        rows = np.column_stack([lower, upper])[telling]
        ends, row = np.unique(rows, axis=0, return_inverse=True)
        return LifeData(ends[:, 0], ends[:, 1], np.bincount(row.ravel(), count[telling], len(ends)))

    @cached_property
    def exact(self) -> Array:
        return np.equal(self.lower, self.upper)

    @cached_property
    def suspended(self) -> Array:
        return np.isinf(self.upper)

    @cached_property
    def within(self) -> Array:
        return ~(self.exact | self.suspended)

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count[~self.suspended].sum())

    @cached_property
    def middle(self) -> Array:
        """One time that stands for each row."""
        return np.where(self.suspended, self.lower, (self.lower + self.upper) / 2)

    @property
    def total_time(self) -> float:
        return float(self.count @ self.middle)


def plotting_positions(data: LifeData) -> tuple[Array, Array]:
    """Times, and the share failed by each, for probability paper.

    Exact times are drawn halfway up their step of the Kaplan-Meier estimate. Data with intervals
    have Turnbull's estimate, drawn at the end of each interval that holds probability.
    """
    if data.within.any():
        return _turnbull(data)
    # Rows are sorted by their ends, so a failure comes before a suspension at the same time.
    at_risk = np.cumsum(data.count[::-1])[::-1]
    after = np.cumprod(1 - (data.count / at_risk)[data.exact])
    before = np.concatenate([[1.0], after])[:-1]
    return data.lower[data.exact], 1 - (before + after) / 2


def _turnbull(data: LifeData) -> tuple[Array, Array]:
    ends = np.unique(np.concatenate([data.lower, data.upper]))
    # Cell 2i is the point ends[i], and cell 2i + 1 the open stretch after it.
    first = 2 * np.searchsorted(ends, data.lower) + ~data.exact
    last = 2 * np.searchsorted(ends, data.upper)
    closing = np.unique(last)
    opened = np.searchsorted(np.sort(first), closing, side="right")
    closing = closing[np.diff(opened, prepend=0) > 0]
    first, beyond = np.searchsorted(closing, first), np.searchsorted(closing, last, side="right")
    mass = np.full(len(closing), 1 / len(closing))
    for _ in range(_TURNBULL_STEPS):
        below = np.concatenate([[0.0], np.cumsum(mass)])
        pull = data.count / (below[beyond] - below[first]) / data.units
        change = np.bincount(first, pull, len(below)) - np.bincount(beyond, pull, len(below))
        mass, previous = mass * np.cumsum(change)[:-1], mass
        if np.abs(mass - previous).max() < 1e-9:
            break
    times, failed = ends[closing // 2], np.cumsum(mass)
    shown = np.isfinite(times) & (mass > 1e-3 / data.units) & (failed < 1 - 1e-9)
    return times[shown], failed[shown]
