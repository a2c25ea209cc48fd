"""The cumulative hazards of devices: each mode's law applied to its exposure, and modes added."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from relang.arrays import Array
from relang.engine.clock import Moments
from relang.engine.cohorts import Cohort, form_cohorts
from relang.engine.exposure import Exposure
from relang.engine.laws import LAWS
from relang.engine.stage import Stage
from relang.engine.tape import Var, assemble, derived, is_tracking, scaled
from relang.semantics.parts import Device, Mode

if TYPE_CHECKING:
    from relang.engine.run import Run


class Roster:
    """Numbers every mode of a model, cohort by cohort."""

    def __init__(self, devices: Sequence[Device], whole: Stage) -> None:
        self.cohorts = form_cohorts(devices, whole)
        self.modes = [entry for cohort in self.cohorts for entry in cohort.modes]
        self.numbers = {mode: number for number, (_, mode) in enumerate(self.modes)}
        self.firsts = np.cumsum([0, *(len(cohort.modes) for cohort in self.cohorts)])
        self._selections: dict[tuple[Device, ...], Selection] = {}

    def selection(self, devices: tuple[Device, ...]) -> Selection:
        found = self._selections.get(devices)
        return found or self._selections.setdefault(devices, Selection(self, devices))


class Selection:
    """Where the modes of some devices are in the roster."""

    def __init__(self, roster: Roster, devices: Sequence[Device]) -> None:
        self.modes: list[Mode] = [mode for device in devices for mode in device.modes]
        self.numbers = np.array([roster.numbers[mode] for mode in self.modes], dtype=int)
        self.starts = np.cumsum([0, *(len(device.modes) for device in devices)])[:-1]
        laws = np.array([mode.law for mode in self.modes])
        self.laws = {law: np.flatnonzero(laws == law) for law in LAWS if law in laws}
        owners = np.searchsorted(roster.firsts, self.numbers, "right") - 1
        self.pieces: list[tuple[Cohort, Array, Array]] = []
        for owner in sorted(set(owners.tolist())):
            positions = np.flatnonzero(owners == owner)
            rows = self.numbers[positions] - roster.firsts[owner]
            self.pieces.append((roster.cohorts[owner], rows, positions))


class Lifetimes:
    def __init__(self, run: Run) -> None:
        self._run = run
        model = run.model
        self.roster: Roster = run.evaluator.remembered(
            ("roster", run.whole), lambda: Roster(list(model.devices.values()), run.whole)
        )
        self.emphasis: Var | None = None

    def of(self, devices: Sequence[Device]) -> Bundle:
        """At least one device; one may be given twice."""
        return Bundle(self, self.roster.selection(tuple(devices)))

    def evaluated(self, cohort: Cohort) -> tuple[Exposure, Var]:
        run = self._run
        return run.remembered(
            cohort,
            lambda: (cohort.exposure(run), cohort.shape_values(run)),
            cohort.modes[0][1].span,
        )

    @contextmanager
    def emphasised(self, factors: Array) -> Iterator[Var]:
        """A tracked factor on the hazard of each mode in the roster, one sample for each given.

        Derivatives by it give each mode's contribution, in any structure.
        """
        self.emphasis = Var(np.tile(factors, (len(self.roster.modes), 1, 1)), tracked=True)
        try:
            yield self.emphasis
        finally:
            self.emphasis = None


class Bundle:
    """Some devices in one run. Results have a row for each device, exposures for each mode."""

    def __init__(self, lifetimes: Lifetimes, selection: Selection) -> None:
        self._lifetimes = lifetimes
        self.selection = selection
        exposures, shapes = [], []
        for cohort, rows, positions in selection.pieces:
            exposure, shape = lifetimes.evaluated(cohort)
            exposures.append((positions, exposure.select(rows)))
            shapes.append((positions, shape[rows]))
        self.exposure = Exposure.assembled(len(selection.modes), exposures)
        self.shapes = assemble(len(selection.modes), shapes)

    @property
    def is_timeless(self) -> bool:
        return list(self.selection.laws) == ["probability"]

    def constant_rates(self, by_shape: bool = False) -> Var | None:
        """(devices, 1, samples), if every mode has the same hazard at all times.

        `by_shape` admits a Weibull whose shape happens to be 1.
        """
        laws, admitted = self.selection.laws, {"rate", "weibull"} if by_shape else {"rate"}
        if not laws.keys() <= admitted or not self.exposure.is_steady:
            return None
        # On a tape the shape must stay in the formula, or its derivative would be lost.
        if "weibull" in laws and (
            is_tracking(self.shapes) or (self.shapes.value[laws["weibull"]] != 1).any()
        ):
            return None
        return self.by_device(self.exposure.mean)

    def cumulative_hazards(self, moments: Moments) -> Var:
        return self.hazards_after(self.exposure.at(moments))

    def hazard_rates(self, moments: Moments) -> Var:
        return self.rates_after(self.exposure.at(moments), self.exposure.pace(moments))

    def hazards_after(self, exposure: Var) -> Var:
        return self.by_device(self.mode_hazards(exposure))

    def mode_hazards(self, exposure: Var) -> Var:
        return self._through_laws(exposure, slope=False)

    def rates_after(self, exposure: Var, pace: Var) -> Var:
        slope = self._through_laws(exposure, slope=True)
        rates = derived(
            scaled(slope.value, pace.value),
            (slope, pace),
            lambda a: (scaled(a, pace.value), scaled(a, slope.value)),
        )
        return self.by_device(rates)

    def by_device(self, by_mode: Var) -> Var:
        """Adds the modes' hazards. All hazards pass through here, to take part in contributions."""
        if self._lifetimes.emphasis is not None:
            by_mode = by_mode * self._lifetimes.emphasis[self.selection.numbers]
        return by_mode.sum_runs(self.selection.starts, 0)

    def _through_laws(self, exposure: Var, slope: bool) -> Var:
        pieces = []
        for name, rows in self.selection.laws.items():
            function = LAWS[name].slope if slope else LAWS[name].hazard
            if len(self.selection.laws) == 1:
                return function(exposure, self.shapes)
            pieces.append((rows, function(exposure[rows], self.shapes[rows])))
        return assemble(len(self.selection.modes), pieces)
