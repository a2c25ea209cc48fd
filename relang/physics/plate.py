"""Kravchenko and Ivleva's plate: a transient temperature field in two dimensions.

    c ρ h ∂T/∂t = ∇·(k h ∇T) + Q/S - α(T) (T - T_ambient) - ε σ (T⁴ - T_ambient⁴)

The edges lose heat by the same two laws. A pass starts from a given temperature, or else from
the field to which it returns: the periodic steady state.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from relang.arrays import Array
from relang.physics.plate_grid import Grid, Plate, Volumes, fit_grid, follow_grid
from relang.physics.plate_steps import Loading, Step, Stepped, Stepper

MOST_CELLS = 90_000
MOST_STEPS = 200_000
HOTTEST = 5000.0
"""Kelvin. No solid plate gets here, so the model is wrong if the solution does."""
STEP_TOLERANCE = 0.01
"""Kelvin, for the second-order companion of each step; the step itself is more accurate."""

_PERIODIC_TOLERANCE = 1e-3
_REPLAY_TOLERANCE = 1e-8
_MOST_PASSES = 60
_SHORTEST_SHARE = 2.0**-48


class PlateError(ValueError):
    """The plate has no solution within the limits. The message is worded for users."""


@dataclass(frozen=True)
class History:
    """One pass on one grid."""

    grid: Grid
    steps: list[Step]
    readings: Array
    """Axes: the start, middle and end of a step; the step; those of `Volumes.readings`."""
    start: Array
    end: Array
    hottest_field: Array
    hottest_step: int
    """The field at the end of this step holds the highest temperature of the pass."""
    supplied: float
    lost: float
    stored: float

    @property
    def positions(self) -> Array:
        """Where each step starts: its interval plus the fraction of that interval."""
        return np.array([step.interval + step.start for step in self.steps])

    @property
    def imbalance(self) -> float:
        """The heat unaccounted for, as a share of the largest term of the balance."""
        largest = max(abs(self.supplied), abs(self.lost), abs(self.stored))
        return abs(self.supplied - self.lost - self.stored) / largest if largest else 0.0

    def at(self, positions: Array) -> Array:
        """The readings at any positions, along the parabola through each step's three."""
        starts = self.positions
        step = np.searchsorted(starts, positions, "right") - 1
        shares = np.array([s.share for s in self.steps])
        u = ((positions - starts[step]) / shares[step])[:, None, None]
        first, middle, last = self.readings[:, step]
        bulge = 4 * middle - 2 * (first + last)
        readings: Array = first + u * (last - first + (1 - u) * bulge)
        return readings


def solve_plate(
    plate: Plate,
    loading: Loading,
    cells: tuple[int, int],
    initial: float | None = None,
    tolerance: float = STEP_TOLERANCE,
) -> tuple[History, float]:
    """The history, and Richardson's estimate of the grid's largest error in any reading."""
    grid = fit_grid(plate, cells)
    if math.prod(grid.cells) > MOST_CELLS:
        raise PlateError(
            f"its grid has {grid.cells[0]} × {grid.cells[1]} cells; the limit is {MOST_CELLS:,}"
        )
    stepper = Stepper(Volumes(plate, grid.coarsened()), loading)
    level = _lumped_level(stepper) if initial is None else initial
    field = np.full(len(stepper.volumes.capacity), level)
    settled = _PERIODIC_TOLERANCE if initial is None else None
    coarse = _settle(stepper, field, [], tolerance, settled)
    field = coarse.grid.resample(coarse.start, grid)
    fine = _settle(Stepper(Volumes(plate, grid), loading), field, coarse.steps, tolerance, settled)
    return fine, float(np.abs(fine.readings[0] - coarse.at(fine.positions)).max() / 3)


def replay_plate(plate: Plate, loading: Loading, initial: float | None, like: History) -> History:
    """A slightly different plate on the grid and steps of `like`, for finite differences."""
    grid = follow_grid(plate, like.grid)
    stepper = Stepper(Volumes(plate, grid), loading)
    field = like.grid.resample(like.start, grid)
    if initial is None:
        return _settle(stepper, field, like.steps, math.inf, _REPLAY_TOLERANCE)
    return _settle(stepper, np.full_like(field, initial), like.steps, math.inf, None)


def _lumped_level(stepper: Stepper) -> float:
    """The uniform, constant temperature at which the plate would lose what it is given."""
    volumes, loading = stepper.volumes, stepper.loading
    first = loading.at(0, 0.5)
    levels = max(first.face.ambient, first.edges.ambient) + np.geomspace(0.01, HOTTEST, 200)
    surplus = np.zeros_like(levels)
    for interval, seconds in enumerate(loading.durations):
        load = loading.at(interval, 0.5)
        lost = volumes.face_area.sum() * load.face.flux(levels)
        lost += volumes.edge_area.sum() * load.edges.flux(levels)
        surplus += seconds * (load.powers.sum() - lost)
    cooled = np.flatnonzero((surplus < 0) & (levels < HOTTEST))
    if not len(cooled):
        raise PlateError(f"its cooling cannot carry off its heat below {HOTTEST:.0f} K")
    around = [cooled[0], max(cooled[0] - 1, 0)]
    return float(np.interp(0, surplus[around], levels[around]))


def _settle(
    stepper: Stepper, field: Array, steps: list[Step], tolerance: float, settled: float | None
) -> History:
    """One pass, or as many as it takes to start within `settled` of the periodic state."""
    durations, capacity = stepper.loading.durations, stepper.volumes.capacity
    guesses: list[Array] = []
    corrections: list[Array] = []
    for _ in range(_MOST_PASSES):
        history = _Pass(stepper, field, tolerance).run(steps)
        if settled is None:
            return history
        if len(history.steps) != len(steps):
            guesses, corrections = [], []
        steps = history.steps
        seconds = [durations[step.interval] * step.share for step in steps]
        face, edges = np.average([step.stiffness for step in steps], 0, seconds)
        # A mode that decays by exp(-z) in a pass is short of its limit by 1 / (1 - exp(-z))
        # times its gain, which is within 30% of 1 + 1/z. Anderson's mixing removes the rest.
        gain = history.end - field
        correction = gain + stepper.solver(0.0, (face, edges))(capacity * gain) / durations.sum()
        if np.abs(correction).max() <= settled:
            return history
        guesses.append(field + correction)
        corrections.append(correction)
        mixture = np.linalg.lstsq(np.diff(corrections, axis=0).T, correction, rcond=1e-10)[0]
        field = guesses[-1] - mixture @ np.diff(guesses, axis=0)
    raise PlateError(f"it does not settle into a periodic state in {_MOST_PASSES} passes")


class _Pass:
    """Steps are halves, quarters and so on of their interval, so few lengths need factorising."""

    def __init__(self, stepper: Stepper, start: Array, tolerance: float) -> None:
        self.stepper, self.start, self.tolerance = stepper, start, tolerance
        self.field = self.hottest_field = start
        self.steps: list[Step] = []
        self.ends = [stepper.volumes.readings(start)]
        self.middles: list[Array] = []
        self.hottest, self.hottest_step = -math.inf, 0
        self.supplied = self.lost = 0.0

    def run(self, planned: list[Step]) -> History:
        """Follows the steps of an earlier pass, dividing those that prove too long."""
        by_interval = {i: list(steps) for i, steps in groupby(planned, lambda s: s.interval)}
        with np.errstate(over="ignore", invalid="ignore"):
            for interval in range(len(self.stepper.loading.durations)):
                if interval not in by_interval:
                    self._cross(interval, 0.0, 1.0, 1.0)
                for step in by_interval.get(interval, ()):
                    stepped = self.stepper.take(self.field, step)
                    # The margin keeps the steps from changing again with every pass.
                    if stepped.error <= 2 * self.tolerance:
                        self._accept(step, stepped)
                    else:
                        self._cross(interval, step.start, step.start + step.share, step.share / 2)
        return History(
            self.stepper.volumes.grid,
            self.steps,
            np.array([self.ends[:-1], self.middles, self.ends[1:]]),
            self.start,
            self.field,
            self.hottest_field,
            self.hottest_step,
            self.supplied,
            self.lost,
            float(self.stepper.volumes.capacity @ (self.field - self.start)),
        )

    def _cross(self, interval: int, start: float, end: float, share: float) -> None:
        while start < end:
            step = self.stepper.plan(self.field, interval, start, share)
            stepped = self.stepper.take(self.field, step)
            if not stepped.error <= self.tolerance:
                share /= 2 if stepped.error < 8 * self.tolerance else 8
                if share < _SHORTEST_SHARE:
                    raise PlateError("its temperature changes too fast to follow")
                continue
            self._accept(step, stepped)
            start += share
            if stepped.error < self.tolerance / 4 and start % (2 * share) == 0:
                share *= 2

    def _accept(self, step: Step, stepped: Stepped) -> None:
        self.field = stepped.end
        self.middles.append(self.stepper.volumes.readings(stepped.halfway))
        self.ends.append(self.stepper.volumes.readings(stepped.end))
        if self.ends[-1][0, 0] > self.hottest:
            self.hottest, self.hottest_field = self.ends[-1][0, 0], stepped.end
            self.hottest_step = len(self.steps)
        self.steps.append(step)
        self.supplied += stepped.supplied
        self.lost += stepped.lost
        if self.hottest > HOTTEST or stepped.end.min() <= 0:
            raise PlateError(f"its temperature leaves the range from 0 K to {HOTTEST:.0f} K")
        if len(self.steps) > MOST_STEPS:
            raise PlateError(f"one pass needs more than {MOST_STEPS:,} time steps")
