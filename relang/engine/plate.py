"""A plate's temperatures as signals. Their derivatives by inputs are finite differences."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from relang import display
from relang.arrays import Array
from relang.diagnostics import Diagnostic, error
from relang.engine.points import Points
from relang.engine.signals import progress_of
from relang.engine.stage import SET, Stage
from relang.engine.tape import Var, recording
from relang.engine.wearout_differences import FORWARD, Differences, original_of
from relang.engine.wearout_mesh import Mesh
from relang.semantics.graph import Special
from relang.semantics.plate import PlateDesign

if TYPE_CHECKING:
    from relang.engine.run import Run

_COARSE = 0.02
"""The share of the plate's range of temperatures at which the grid's error is worth a warning."""


class PlateSolution:
    """One sample's plate. In a nudged run it keeps the original's grid and steps."""

    def __init__(self, run: Run, design: PlateDesign) -> None:
        # Late, because they bring in SciPy.
        from relang.engine.plate_setup import PlateSetup
        from relang.physics.plate import History, PlateError, replay_plate, solve_plate

        original = original_of(run)
        like = original and plate_solution(original, design)
        with recording(False):
            self.setup: PlateSetup = PlateSetup(run, design, like.setup.mesh if like else None)
        setup, body = self.setup, design.body
        self.history: History
        self.grid_error = 0.0
        try:
            if like:
                self.history = replay_plate(setup.plate, setup.loading, setup.initial, like.history)
            else:
                self.history, self.grid_error = solve_plate(
                    setup.plate, setup.loading, design.cells, setup.initial
                )
        except PlateError as problem:
            raise error(f"the plate `{body.name}` has no solution: {problem}", body.span) from None
        setup.check_convection(self.history.readings)
        self._warn_if_coarse(run, design)

        interval, start, share = np.array([step[:3] for step in self.history.steps]).T
        whole = setup.mesh.take(interval.astype(int))
        low, high = (whole.low + u * (whole.high - whole.low) for u in (start, start + share))
        self.steps = Mesh(whole.phase, low, high)

    def _warn_if_coarse(self, run: Run, design: PlateDesign) -> None:
        if self.grid_error > max(_COARSE * np.ptp(self.history.readings), 0.1):
            across, along = self.history.grid.cells
            warning = Diagnostic(
                "warning",
                f"on its grid of {across} × {along} cells, the temperatures of "
                f"`{design.body.name}` may be off by {display.number(self.grid_error, 2)} K",
                design.body.span,
                "raise `cells`: twice as many give a quarter of the error",
            )
            run.faults.add(design, np.ones(1, bool), lambda: warning, run.whole, SET)


def plate_solution(run: Run, design: PlateDesign) -> PlateSolution:
    return run.remembered(design, lambda: PlateSolution(run, design), design.body.span)


class PlateTemperature:
    def __init__(self, run: Run, node: Special) -> None:
        design, reading, place = node.data
        solution = plate_solution(run, design)
        self._run, self._node, self._steps = run, node, solution.steps
        self.has_moving_kinks = solution.setup.has_jumps
        first, middle, last = solution.history.readings[:, :, reading, place]
        bend = 2 * (first + last) - 4 * middle
        self._powers = np.array([first, last - first - bend, bend])
        self._differences = Differences(run, node, f"the plate `{design.body.name}`", FORWARD)

    def at(self, points: Points) -> Var:
        step, u = self._steps.locate(self._run, points)
        powers = self._powers[:, step]
        value = u * (u * powers[2] + powers[1]) + powers[0]
        fixed = replace(points, progress=Var(progress_of(points).value))
        return self._differences.attach(value, lambda run: run.timed_signal(self._node).at(fixed))

    def breaks(self, stage: Stage) -> Array:
        return self._steps.breaks(self._run, stage)

    def is_continuous(self, stage: Stage) -> bool:
        return True
