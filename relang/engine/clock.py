"""A mission's time: the lengths of its phases, its life, and where in the sequence a time falls."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from relang import display
from relang.arrays import Array
from relang.engine.draws import checked_shares
from relang.engine.tape import Var, join, where

if TYPE_CHECKING:
    from relang.engine.run import Run

FOREVER = 1e300
"""Stands for an infinite time, in seconds, so that a zero rate still gives a zero hazard."""
_SLACK = 1e-13


@dataclass(frozen=True)
class Spots:
    """Places inside one pass of the phases."""

    phase: Array
    """(spots, samples or 1)"""
    progress: Var
    """(1, spots, samples or 1)"""
    blur: float = 0.0
    """Seconds. An exposure may be that of any time this close, if that is cheaper to give."""


@dataclass(frozen=True)
class Moments:
    """Times as (1, moments, samples or 1), and under phases by duration where they fall."""

    time: Var
    passes: Array | None = None
    """Whole passes before each moment. The MTTF's sum over passes also asks between whole ones."""
    spots: Spots | None = None
    spot: Array | None = None
    """Each moment's place in `spots`: many moments may share one."""
    slack: Array | float = 0.0
    """An absolute error in R that the asker can bear, which spares a `standby` its far tails."""

    @property
    def count(self) -> int:
        return self.time.shape[1]


class Clock:
    def __init__(self, run: Run) -> None:
        mission = run.mission
        self.is_sequence = mission.timing == "duration"
        self.lengths = Var(np.ones((1, 1, 1)))
        """(1, phases, samples): shares or durations. A mission without phases has one."""
        if mission.phases:
            self.lengths = join([self._length(run, n) for n in range(len(mission.phases))], 1)
            if not self.is_sequence:
                self.lengths = checked_shares(run, self.lengths, run.whole, "the phases")
        self.starts = self.lengths.running_total()
        period = self.starts[:, -1:]
        self.period = run.faults.refuse(
            period, period.value == 0, mission.span, lambda _: "the phases last no time at all"
        )
        self.shares = self.lengths / self.period if self.is_sequence else self.lengths
        self.life = self.period if self.is_sequence else None
        if mission.life is not None:
            life = run.constant(mission.life, "a mission's life", mission.span)
            self.life = run.faults.refuse(
                life,
                (life.value <= 0) | np.isinf(life.value),
                mission.span,
                lambda t: f"a mission's life must be above zero, not {display.duration(t)}",
            )

    def at(self, time: Var) -> Moments:
        """A time at which one phase ends and the next begins belongs to the one that ends."""
        time = where(time.value > FOREVER, FOREVER, time)
        if not self.is_sequence:
            return Moments(time)
        period, lengths = self.period.value, self.lengths.value
        turns = np.minimum(time.value / period, FOREVER)
        passes = np.maximum(np.ceil(turns - np.minimum(turns * _SLACK, 0.5)) - 1, 0)
        offset = time - self.period * passes
        slack = np.minimum(time.value * _SLACK, period * 1e-4)
        phase = np.zeros(offset.shape[1:], dtype=int)
        for number in range(lengths.shape[1]):
            start = self.starts.value[:, number]
            begun = (offset.value - slack > start) | (start == 0)
            phase[begun[0] & (lengths[:, number] > 0)] = number
        progress = (offset - self.starts.pick(phase)) / self.lengths.pick(phase)
        # Rounding alone can put it outside 0 to 1, so the derivative is left as it is.
        progress = progress.mapped(np.clip(progress.value, 0, 1), lambda: np.ones(1))
        return Moments(time, passes, Spots(phase, progress), np.arange(time.shape[1]))

    def inside(self, passes: Array, spots: Spots, spot: Array) -> Moments:
        """The moments at `spots[spot]` after `passes`, which is (1, moments, samples or 1)."""
        offset = self.starts.pick(spots.phase) + self.lengths.pick(spots.phase) * spots.progress
        return Moments(self.period * passes + offset[:, spot], passes, spots, spot)

    def _length(self, run: Run, number: int) -> Var:
        phase = run.mission.phases[number]
        length = run.constant(phase.length, f"the length of phase `{phase.name}`", phase.span)
        return run.faults.refuse(
            length,
            (length.value < 0) | np.isinf(length.value),
            phase.span,
            lambda _: f"the length of phase `{phase.name}` must be finite and not negative",
        )
