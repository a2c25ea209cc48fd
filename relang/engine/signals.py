"""The values that move with time inside a phase: a ramp's progress and a profile's columns."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np

from relang import display
from relang.arrays import Array
from relang.diagnostics import error
from relang.engine.points import Points
from relang.engine.stage import Stage
from relang.engine.tape import Var
from relang.semantics.graph import Special

if TYPE_CHECKING:
    from relang.engine.run import Run

_DURATION_SLACK = 1e-9


class TimedSignal(Protocol):
    """Made once a run for each node, by the entry in `specials.SIGNALS`."""

    def at(self, points: Points) -> Var:
        """(1, points or 1, samples or 1)"""

    def breaks(self, stage: Stage) -> Array:
        """The progress, rising from 0 to 1, at which the signal may kink or jump in a phase."""

    def is_continuous(self, stage: Stage) -> bool: ...


def progress_of(points: Points) -> Var:
    assert points.progress is not None, "a value that moves with time is taken at a time"
    return points.progress


class Progress:
    def __init__(self, run: Run, node: Special) -> None:
        pass

    def at(self, points: Points) -> Var:
        return progress_of(points)

    def breaks(self, stage: Stage) -> Array:
        return np.array([0.0, 1.0])

    def is_continuous(self, stage: Stage) -> bool:
        return True


class ProfileColumn:
    def __init__(self, run: Run, node: Special) -> None:
        self._run = run
        self._span = node.span
        self._profile, name = node.data
        self._values = self._profile.columns[name].values
        times = self._profile.columns[name].times
        self._rows: Array = run.evaluator.remembered(
            ("rows", id(times)), lambda: times / self._profile.duration
        )

    def at(self, points: Points) -> Var:
        progress = progress_of(points)
        anchor = progress.value if points.anchor is None else points.anchor
        if self._profile.hold:
            return Var(self._values[self._row(anchor, len(self._rows) - 1)])
        if self._has_jumps:
            row = self._row(anchor, len(self._rows) - 2)
            value = self._values[row] + self._slope(row) * (progress.value - self._rows[row])
            ends = self._values[row], self._values[row + 1]
            value = np.clip(value, np.minimum(*ends), np.maximum(*ends))
        else:
            value = np.interp(progress.value, self._rows, self._values)
        return progress.mapped(value, lambda: self._slope(self._row(anchor, len(self._rows) - 2)))

    def breaks(self, stage: Stage) -> Array:
        self._check_length(stage)
        if self._has_jumps or self._rows[0] > 0 or self._rows[-1] != 1:
            return np.unique(np.concatenate([[0.0, 1.0], self._rows[self._rows < 1]]))
        return self._rows

    def is_continuous(self, stage: Stage) -> bool:
        return not (self._profile.hold or self._has_jumps)

    @cached_property
    def _has_jumps(self) -> bool:
        return bool((self._rows[1:] == self._rows[:-1]).any())

    def _row(self, anchor: Array, last: int) -> Array:
        # The end of the phase belongs to the last row that lasts any time.
        inside = np.minimum(anchor, np.nextafter(1.0, 0.0))
        return np.clip(np.searchsorted(self._rows, inside, "right") - 1, 0, last)

    def _slope(self, row: Array) -> Array:
        width = self._rows[row + 1] - self._rows[row]
        return np.where(width > 0, (self._values[row + 1] - self._values[row]) / width, 0.0)

    def _check_length(self, stage: Stage) -> None:
        if stage.phase is None:
            raise error("a profile's column stands only in a phase", self._span)
        clock, profile = self._run.clock, self._profile
        if clock.is_sequence:
            length = clock.lengths[:, [stage.mission.phases.index(stage.phase)]]
            name = stage.phase.name
            self._run.faults.refuse(
                length,
                np.abs(length.value / profile.duration - 1) > _DURATION_SLACK,
                stage.phase.span,
                lambda t: (
                    f"phase `{name}` lasts {display.duration(t, 9)}, but the profile that it reads "
                    f"lasts {display.duration(profile.duration, 9)}; "
                    f"write `for {profile.name}.duration`"
                ),
            )
