"""The numbers of a plate's declaration in one run, checked and ready for the solver."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from relang import display
from relang.arrays import Array
from relang.diagnostics import RelangError, error
from relang.engine.blame import blame
from relang.engine.schedule import Batch
from relang.engine.stage import SET
from relang.engine.wearout_mesh import Fit, Mesh, Signals, run_apart
from relang.physics.plate import MOST_STEPS
from relang.physics.plate_grid import COINCIDENT, Plate, Rectangle, Region
from relang.physics.plate_steps import Cooling, Load, Loading
from relang.semantics.plate import PlateDesign, Section
from relang.semantics.types import READING
from relang.symbolic.kernels import kernel

if TYPE_CHECKING:
    from relang.engine.run import Run

_LOAD_TOLERANCE = 1e-4
_LOADS = ("power", "convection", "emissivity", "ambient")
_SMALLEST = 1e-6
"""The size of a region or source, as a share of the plate's."""
_LEVEL = 0.1
"""Kelvin. This close to ambient the flux is nil, whatever a law of convection makes of it."""


class PlateSetup:
    """`like` is the mesh of the original, if this run is a nudged copy of it."""

    def __init__(self, run: Run, design: PlateDesign, like: Mesh | None) -> None:
        self._run, self._design = run, design
        body, sides = design.body, (design.face, design.edges)
        if "initial" in body.values and not run.mission.phases:
            message = "`initial` needs a mission with phases by duration"
            raise error(message, body.spans["initial"], "leave it out for the steady state")
        varying = [s.values[n] for s in (*design.sources, *sides) for n in _LOADS if n in s.values]
        varying += [node for side in sides for node in side.law_arguments]
        self._rows = {node: row for row, node in enumerate(dict.fromkeys(varying))}
        signals = Signals(run, list(self._rows), f"the plate `{body.name}`", body.span)
        fit = signals.fit(_LOAD_TOLERANCE, fewest=4)
        self.has_jumps = fit.has_jumps
        if like and (len(like) != len(fit.mesh) or not fit.has_kinks):
            fit = Fit(like, signals.on(like), False, False)
        if len(fit.mesh) > MOST_STEPS:
            message = f"the load of `{body.name}` has more than {MOST_STEPS:,} rows in one pass"
            raise error(message, body.span, "for a long profile, use `foster`")
        self.mesh: Mesh = fit.mesh
        durations = fit.mesh.durations(run).value
        self._fixed = {
            (section, name): run.constant(node, f"`{name}`", section.spans[name]).value
            for section in design.places
            for name, node in section.values.items()
            if name not in _LOADS
        }
        self._keep_to_one_sample(fit.values.value, durations, *self._fixed.values())

        self._extremes = fit.values.value[..., 0]
        self._powers = np.zeros((len(fit.mesh), len(self._rows), self._extremes.shape[1]))
        for row in self._rows.values():
            powers = fit.powers(row).value[..., 0].T
            self._powers[:, row, : powers.shape[1]] = powers
        for side in sides:
            self._check_cooling(side)
        self.plate = self._geometry()
        self.initial = self._number(body, "initial") if "initial" in body.values else None
        steady = (self._extremes == self._extremes[:, :1]).all((0, 1))
        # A phase that lasts no time still needs a step, to have a temperature.
        seconds = np.maximum(durations[0, :, 0], 1e-30)
        self.loading = Loading(seconds, self._load, steady)

    def check_convection(self, readings: Array) -> None:
        """Holds each law's own checks against the hottest temperature that the plate reached."""
        for side in self._design.face, self._design.edges:
            if side.law:
                values = self._extremes.reshape(len(self._rows), 1, -1, 1)
                self._blame(side, self._arguments(side, values, readings.max(keepdims=True)[0]))

    def _keep_to_one_sample(self, *arrays: Array) -> None:
        uneven = [a.reshape(-1, a.shape[-1]) for a in arrays if a.shape[-1] > 1]
        if uneven:
            run_apart(np.unique(np.concatenate(uneven), axis=1, return_inverse=True)[1].ravel())
        if any(np.isnan(array).any() for array in arrays):
            raise RelangError()

    def _number(self, section: Section, name: str) -> float:
        """A region takes from the plate whatever of the material it leaves out."""
        owner = section if name in section.values else self._design.body
        value = float(self._fixed[owner, name].flat[0])
        if not np.isfinite(value) or (value <= 0 and name not in ("x", "y")):
            raise error(f"`{name}` of `{owner.name}` must be above zero", owner.spans[name])
        return value

    def _geometry(self) -> Plate:
        design = self._design
        whole = Rectangle(0, 0, *(self._number(design.body, n) for n in ("width", "length")))
        places = [whole]
        for section in design.places[1:]:
            place = Rectangle(*(self._number(section, name) for name in Rectangle._fields))
            for axis, (start, size) in enumerate((("x", "width"), ("y", "length"))):
                low, high = np.cumsum(place[axis::2]) / whole[2 + axis]
                if low < -COINCIDENT or high > 1 + COINCIDENT:
                    hint = (
                        f"`{start}` is its corner: from 0, and with its `{size}` within the plate's"
                    )
                    raise error(f"`{section.name}` reaches outside the plate", section.span, hint)
                if high - low < _SMALLEST:
                    message = f"`{section.name}` is under a millionth of the plate's {size}"
                    raise error(message, section.spans[size])
            places.append(place)
        regions = tuple(
            Region(
                place,
                self._number(section, "conductivity"),
                self._number(section, "density") * self._number(section, "specific_heat"),
            )
            for place, section in zip(places, (design.body, *design.regions), strict=False)
        )
        return Plate(self._number(design.body, "thickness"), regions, tuple(places[len(regions) :]))

    def _check_cooling(self, side: Section) -> None:
        convection, emissivity = (self._extremes[self._rows[side.values[n]]] for n in _LOADS[1:3])
        if convection.min() < 0:
            raise error("`convection` cannot be negative", side.spans["convection"])
        if emissivity.min() < 0 or emissivity.max() > 1:
            raise error("`emissivity` lies between 0 and 1", side.spans["emissivity"])

    def _load(self, interval: int, u: float) -> Load:
        values = self._powers[interval] @ u ** np.arange(self._powers.shape[2])
        design = self._design
        powers = values[[self._rows[source.values["power"]] for source in design.sources]]
        return Load(powers, self._cooling(design.face, values), self._cooling(design.edges, values))

    def _cooling(self, side: Section, values: Array) -> Cooling:
        convection, emissivity, ambient = (values[self._rows[side.values[n]]] for n in _LOADS[1:])
        if side.law is None:
            return Cooling(ambient, lambda _: convection, emissivity)
        code = kernel(side.law.call.formula)

        def coefficient(surface: Array) -> Array:
            found = code.values(self._arguments(side, values, surface))[0][0]
            return found if found.min() >= 0 else self._mended(side, values, surface, found)

        return Cooling(ambient, coefficient, emissivity)

    def _mended(self, side: Section, values: Array, surface: Array, found: Array) -> Array:
        ambient = values[self._rows[side.values["ambient"]]]
        wrong = ~(found >= 0) & (np.abs(surface - ambient) > _LEVEL)
        if wrong.any():
            at = display.quantity(surface[wrong][0], READING.usual_unit)
            raise error(
                f"this heat transfer coefficient is negative or undefined at a surface of {at}",
                side.spans["convection"],
                "where the surface may be the colder, write `abs(t_surface - t_ambient)`",
            )
        return np.where(found >= 0, found, 0.0)

    def _arguments(self, side: Section, values: Array, surface: Array) -> list[Array]:
        assert side.law is not None
        supplied = {"t_surface": surface, "t_ambient": values[self._rows[side.values["ambient"]]]}
        fixed = (values[self._rows[node]] for node in side.law_arguments)
        return [np.asarray(supplied[name] if name else next(fixed)) for name in side.law.slots]

    def _blame(self, side: Section, arguments: list[Array]) -> None:
        assert side.law is not None
        call, run = side.law.call, self._run
        failures = kernel(call.formula).values(arguments)[1]
        blame(
            Batch(call.formula, 0, SET, [call]), arguments, failures, False, run.whole, run.faults
        )
