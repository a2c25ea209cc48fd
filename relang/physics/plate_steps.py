"""Implicit time steps of the plate's heat equation, with an estimate of each step's error.

The method is Rang and Angermann's ROS34PW2: L-stable and of third order whatever matrix stands
for the Jacobian. So convection and radiation need no Newton iteration, and one sparse
factorisation serves all steps of one length.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from relang.arrays import Array
from relang.physics.plate_grid import Volumes

STEFAN_BOLTZMANN = 5.670374419e-8

_DIAGONAL = 0.435866521508459
_STAGES = np.array(
    [
        [0, 0, 0, 0],
        [0.87173304301691801, 0, 0, 0],
        [0.84457060015369423, -0.11299064236484185, 0, 0],
        [0, 0, 1, 0],
    ]
)
_COUPLING = np.array(
    [
        [_DIAGONAL, 0, 0, 0],
        [-0.87173304301691801, _DIAGONAL, 0, 0],
        [-0.90338057013044082, 0.054180672388095326, _DIAGONAL, 0],
        [0.24212380706095346, -1.2232505839045147, 0.54526025533510214, _DIAGONAL],
    ]
)
_THIRD_ORDER = (_STAGES + _COUPLING)[-1]
_SECOND_ORDER = np.array([0.37810903145369372, -0.096042292212423178, 0.5, 0.2179332607542295])
_TIMES, _DRIFTS = _STAGES.sum(axis=1), _COUPLING.sum(axis=1)
# Weights for the middle of a step: of second order, and halving a very stiff component.
_HALFWAY = np.linalg.solve(
    [np.ones(4), _TIMES, _DRIFTS, np.linalg.solve(_STAGES + _COUPLING, np.ones(4))],
    [1 / 2, 1 / 8, 0, 1 / 2],
)
# In the variables coupling @ slopes, no stage needs a product with the Jacobian.
_UNCOUPLE = np.linalg.inv(_COUPLING)
_ARGUMENTS = _STAGES @ _UNCOUPLE
_RESULTS = np.array([_HALFWAY, _THIRD_ORDER, _THIRD_ORDER - _SECOND_ORDER]) @ _UNCOUPLE

_FACTORED_NODES = 400_000
"""The cache of factorisations holds about this many nodes in all."""


class Cooling(NamedTuple):
    ambient: float
    convection: Callable[[Array], Array | float]
    """The heat transfer coefficient at given surface temperatures."""
    emissivity: float

    def flux(self, surface: Array) -> Array:
        flux: Array = self.convection(surface) * (surface - self.ambient)
        if self.emissivity:
            flux += self.emissivity * STEFAN_BOLTZMANN * ((surface**2) ** 2 - self.ambient**4)
        return flux

    def stiffness(self, surface: Array) -> float:
        """The mean growth of the flux per kelvin."""
        return max(float(np.mean(self.flux(surface + 1) - self.flux(surface))), 0.0)


class Load(NamedTuple):
    powers: Array
    face: Cooling
    edges: Cooling


class Loading(NamedTuple):
    """One pass, as intervals within each of which the load is smooth."""

    durations: Array
    at: Callable[[int, float], Load]
    """The load at a fraction of an interval."""
    steady: Array
    """For each interval, whether its load is constant."""


class Step(NamedTuple):
    interval: int
    start: float
    share: float
    """`start` and `share` are fractions of the interval."""
    stiffness: tuple[float, float]
    assumed: tuple[float, float]
    """The stiffness of the face and of the edges: as it is, and as the implicit matrix takes it."""


class Stepped(NamedTuple):
    halfway: Array
    end: Array
    error: float
    supplied: float
    lost: float


class Stepper:
    def __init__(self, volumes: Volumes, loading: Loading) -> None:
        self.volumes, self.loading = volumes, loading
        self._solvers: dict[tuple[float, ...], Callable[[Array], Array]] = {}
        self._stiffnesses: list[tuple[float, float]] = []
        areas = volumes.face_area.sum(), volumes.edge_area.sum()
        self._inertia = volumes.capacity.sum() / np.array(areas)

    def plan(self, field: Array, interval: int, start: float, share: float) -> Step:
        """A step that shares its matrix with earlier ones where the cooling is close enough."""
        load = self.loading.at(interval, start + share / 2)
        rim = field[self.volumes.edge_nodes]
        actual = load.face.stiffness(field), load.edges.stiffness(rim)
        seconds = self.loading.durations[interval] * share
        slack = 0.2 * np.array(actual) + 0.1 * self._inertia / seconds
        for known in self._stiffnesses:
            if abs(known[0] - actual[0]) <= slack[0] and abs(known[1] - actual[1]) <= slack[1]:
                return Step(interval, start, share, actual, known)
        self._stiffnesses.append(actual)
        return Step(interval, start, share, actual, actual)

    def take(self, field: Array, step: Step) -> Stepped:
        volumes, loading = self.volumes, self.loading
        seconds = float(loading.durations[step.interval]) * step.share
        solve = self.solver(1 / (_DIAGONAL * seconds), step.assumed)
        steady = loading.steady[step.interval]
        load = loading.at(step.interval, step.start)
        drift: Array | float = 0.0
        stages, flows = np.zeros((4, len(field))), np.zeros((4, 2))
        for i in range(4):
            if i and not steady:
                load = loading.at(step.interval, step.start + _TIMES[i] * step.share)
            heat, lost = self._net_heat(field + _ARGUMENTS[i, :i] @ stages[:i], load)
            flows[i] = load.powers.sum(), lost
            if not i and not steady:
                final = loading.at(step.interval, step.start + step.share)
                drift = self._net_heat(field, final)[0] - heat
            inertia = volumes.capacity * (_UNCOUPLE[i, :i] / seconds @ stages[:i])
            stages[i] = solve(heat + _DRIFTS[i] * drift - inertia)
        halfway, change, error = _RESULTS @ stages
        supplied, lost = seconds * _THIRD_ORDER @ flows
        return Stepped(field + halfway, field + change, np.abs(error).max(), supplied, lost)

    def solver(self, pace: float, stiffness: tuple[float, float]) -> Callable[[Array], Array]:
        """Solves (pace * capacity + conduction + cooling) x = b."""
        key = (float(f"{pace:.10e}"), *stiffness)
        if (solve := self._solvers.pop(key, None)) is None:
            volumes = self.volumes
            diagonal = pace * volumes.capacity + stiffness[0] * volumes.face_area
            diagonal[volumes.edge_nodes] += stiffness[1] * volumes.edge_area
            matrix = (volumes.conduction + sparse.diags_array(diagonal)).tocsc()
            solve = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).solve
            if len(self._solvers) > max(_FACTORED_NODES // len(diagonal), 4):
                del self._solvers[next(iter(self._solvers))]
        self._solvers[key] = solve
        return solve

    def _net_heat(self, field: Array, load: Load) -> tuple[Array, float]:
        """The heat that flows into each node, and all that leaves the plate."""
        volumes = self.volumes
        losses = volumes.face_area * load.face.flux(field)
        losses[volumes.edge_nodes] += volumes.edge_area * load.edges.flux(field[volumes.edge_nodes])
        # Conduction sees only differences; taking out the level keeps rounding from making heat.
        conducted = volumes.conduction @ (field - field[0])
        return volumes.heating @ load.powers - conducted - losses, float(losses.sum())
