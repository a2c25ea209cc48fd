"""The rows that a structure's plan takes, and the plan itself as a step on the tape."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from relang import display
from relang.arrays import Array
from relang.engine.clock import Moments
from relang.engine.tape import Var, derived, join, scaled, where
from relang.semantics.parts import Block, CommonCause, Device, Part
from relang.structure.plan import Leaf, Plan
from relang.structure.terms import NOW

if TYPE_CHECKING:
    from relang.engine.run import Run


class Leaves:
    """Values "by part" have a row for each of `parts`; `spread` turns them into a plan's rows."""

    def __init__(self, run: Run, plan: Plan) -> None:
        self._run, self._plan = run, plan
        layout = self._layout = _layouts.get(plan) or _layouts.setdefault(
            plan, _Layout(plan.leaves)
        )
        self.parts, self.blocks = layout.parts, layout.blocks
        self.bundle = run.lifetimes.of(layout.devices) if layout.devices else None
        self._shares = self._cause_shares() if layout.causes else None
        modes = len(self.bundle.selection.modes) if self.bundle else 0
        self.width = max(modes, len(plan.leaves))
        """About how many elements one moment of one sample takes."""

    def hazards(self, moments: Moments) -> Var:
        """By part."""
        devices = [self.bundle.cumulative_hazards(moments)] if self.bundle else []
        return join(devices + [self._of_block(b, moments, rate=False) for b in self.blocks], 0)

    def rates(self, moments: Moments) -> Var:
        """By part."""
        devices = [self.bundle.hazard_rates(moments)] if self.bundle else []
        return join(devices + [self._of_block(b, moments, rate=True) for b in self.blocks], 0)

    def spread(self, *by_moment: Var) -> Var:
        """From values by part at the moments NOW, -1, -2 and so on."""
        layout = self._layout
        rows = by_moment[0] if layout.is_plain else join(by_moment, 0)[layout.sources]
        if self._shares is None:
            return rows
        # A share of zero takes nothing even of an infinite hazard.
        return where(np.isinf(rows.value) & (self._shares.value == 0), 0.0, rows) * self._shares

    def _of_block(self, part: Part, moments: Moments, rate: bool) -> Var:
        if isinstance(part, Block) and part.op == "standby":
            from relang.engine.standby import standby_hazard

            each = replace(moments, slack=moments.slack / max(self._plan.census[part], 1))
            return standby_hazard(self._run, part, each, rate)
        survival = self._run.survival(part)
        return survival.hazard_rate(moments) if rate else survival.cumulative_hazard(moments)

    def _cause_shares(self) -> Var:
        shares = [Var(np.ones((1, 1, 1)))]
        for cause in self._layout.causes:
            beta = beta_of(self._run, cause)
            shares += [1.0 - beta, beta]
        return join(shares, 0)[self._layout.shares]


class _Layout:
    def __init__(self, leaves: Sequence[Leaf]) -> None:
        distinct = dict.fromkeys(leaf.part for leaf in leaves)
        self.devices = tuple(part for part in distinct if isinstance(part, Device))
        self.blocks = tuple(part for part in distinct if not isinstance(part, Device))
        self.parts: tuple[Part, ...] = self.devices + self.blocks
        place = {part: number for number, part in enumerate(self.parts)}
        self.sources = np.array([place[f.part] + (NOW - f.moment) * len(place) for f in leaves])
        self.is_plain = np.array_equal(self.sources, np.arange(len(place)))
        self.causes = list(dict.fromkeys(leaf.cause for leaf in leaves if leaf.cause))
        first = {cause: 1 + 2 * number for number, cause in enumerate(self.causes)}
        self.shares = np.array([first[f.cause] + f.is_common if f.cause else 0 for f in leaves])


_layouts: WeakKeyDictionary[Plan, _Layout] = WeakKeyDictionary()


def beta_of(run: Run, cause: CommonCause) -> Var:
    beta = run.constant(cause.beta, "`beta`", cause.span)
    return run.faults.refuse(
        beta,
        (beta.value < 0) | (beta.value > 1),
        cause.span,
        lambda value: f"`beta` must be between 0% and 100%, not {display.percent(value)}",
    )


def through(plan: Plan, rows: Var) -> Var:
    """The structure's cumulative hazard, (1, moments, samples)."""

    def pull(adjoint: Array) -> tuple[Array]:
        return (scaled(adjoint, plan.gradient(_flat(rows))[1].reshape(rows.shape)),)

    return derived(plan.hazard(_flat(rows)).reshape(1, *rows.shape[1:]), (rows,), pull)


def slope_through(plan: Plan, rows: Var, rates: Var) -> Var:
    """How fast the structure's cumulative hazard grows while its rows grow at these rates."""
    shape = np.broadcast_shapes(rows.shape, rates.shape)
    rows, rates = rows.broadcast(*shape), rates.broadcast(*shape)
    slopes = plan.gradient(_flat(rows))[1].reshape(shape)

    def pull(adjoint: Array) -> tuple[Array, Array]:
        bent = plan.curvature(_flat(rows), _flat(rates)).reshape(shape)
        return scaled(adjoint, bent), scaled(adjoint, slopes)

    return derived(np.sum(scaled(slopes, rates.value), 0, keepdims=True), (rows, rates), pull)


def _flat(rows: Var) -> Array:
    return rows.value.reshape(rows.shape[0], -1)
