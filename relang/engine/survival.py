"""A part's cumulative hazard over time: its devices' lifetimes put through its structure."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from relang.arrays import Array
from relang.engine.clock import Moments
from relang.engine.tape import Var, derived, scaled
from relang.semantics.parts import Device, Part

if TYPE_CHECKING:
    from relang.engine.run import Run


class Survival:
    """Results are (1, moments, samples)."""

    def __init__(self, run: Run, part: Part) -> None:
        self.plan = run.plan(part)
        self._bundle = run.lifetimes.of(self.plan.devices)
        self.width = len(self._bundle.selection.modes)
        """About how many elements one moment of one sample takes."""
        self.is_timeless = self._bundle.is_timeless
        """Whether reliability is the same at all times."""
        self.is_cyclic = not self._bundle.exposure.is_steady
        """Whether it matters where in the sequence of phases a time falls."""

    @property
    def counts(self) -> dict[Device, int]:
        """How many physical parts of each device there are."""
        return dict(zip(self.plan.devices, self.plan.counts, strict=True))

    def constant_rate(self) -> Var | None:
        rates = self._bundle.constant_rates()
        if rates is None or self.plan.weights is None:
            return None
        return (rates * self.plan.weights.reshape(-1, 1, 1)).sum(0)

    def cumulative_hazard(self, moments: Moments) -> Var:
        parts = self._bundle.cumulative_hazards(moments)
        shape = (1, *parts.shape[1:])

        def pull(adjoint: Array) -> tuple[Array]:
            return (scaled(adjoint, self.plan.gradient(_flat(parts))[1].reshape(parts.shape)),)

        return derived(self.plan.hazard(_flat(parts)).reshape(shape), (parts,), pull)

    def hazard_rate(self, moments: Moments) -> Var:
        parts = self._bundle.cumulative_hazards(moments)
        rates = self._bundle.hazard_rates(moments).broadcast(*parts.shape)
        slopes = self.plan.gradient(_flat(parts))[1].reshape(parts.shape)

        def pull(adjoint: Array) -> tuple[Array, Array]:
            bent = self.plan.curvature(_flat(parts), _flat(rates)).reshape(parts.shape)
            return scaled(adjoint, bent), scaled(adjoint, slopes)

        return derived(np.sum(scaled(slopes, rates.value), 0, keepdims=True), (parts, rates), pull)


def _flat(rows: Var) -> Array:
    return rows.value.reshape(rows.shape[0], -1)
