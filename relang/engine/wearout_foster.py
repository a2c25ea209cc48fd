"""`foster` and `lag`: first-order responses to a signal, in their periodic steady state."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from relang import display
from relang.arrays import Array
from relang.engine.points import Points
from relang.engine.signals import progress_of
from relang.engine.stage import Stage
from relang.engine.tape import Var, derived, join, where
from relang.engine.wearout_differences import Differences
from relang.engine.wearout_mesh import Signals
from relang.physics import foster
from relang.semantics.graph import Special

if TYPE_CHECKING:
    from relang.engine.run import Run

_INSTANT = 1e-100
"""Seconds. A shorter time constant acts the same, and would overflow."""


class FosterResponse:
    def __init__(self, run: Run, node: Special) -> None:
        self._run, self._node = run, node
        signal = Signals(run, node.args[:1], f"`{node.data}`", node.span)
        self._r, tau = _branches(run, node)
        # The error is mostly an oscillation about the true input, which the response averages.
        fit = signal.fit(float(np.clip(1e-11 * len(signal.first_mesh), 1e-7, 1e-5)))
        self._mesh, self._powers = fit.mesh, fit.powers()
        self._spans = self._mesh.durations(run) / where(tau.value < _INSTANT, _INSTANT, tau)
        self._differences = Differences(run, node, f"a switch in the input of `{node.data}`")
        self.has_moving_kinks = fit.has_jumps
        if self.has_moving_kinks:
            self._r, self._powers = Var(self._r.value), Var(self._powers.value)
            self._spans = Var(self._spans.value)
        self._starts = _periodic_starts(self._powers, self._spans)

    def at(self, points: Points) -> Var:
        piece, u = self._mesh.locate(self._run, points)
        starts, powers, spans = (v.pick(piece) for v in (self._starts, self._powers, self._spans))
        state = _advance(starts, powers, spans, u)
        rise = (state * self._r).sum(0)
        if not self.has_moving_kinks:
            return rise
        fixed = replace(points, progress=Var(progress_of(points).value))
        return self._differences.attach(rise, lambda run: run.timed_signal(self._node).at(fixed))

    def breaks(self, stage: Stage) -> Array:
        return self._mesh.breaks(self._run, stage)

    def is_continuous(self, stage: Stage) -> bool:
        return True


def _branches(run: Run, node: Special) -> tuple[Var, Var]:
    """Each is (branches, 1, samples or 1)."""
    what = f"the constants of `{node.data}`"
    values = join([run.constant(argument, what, node.span) for argument in node.args[1:]], 0)
    count = values.shape[0] // 2
    r, tau = values[:count], values[count:]
    r = run.faults.refuse(
        r, r.value < 0, node.span, lambda x: f"`r` cannot be negative: {display.number(x)} K/W"
    )
    tau = run.faults.refuse(
        tau,
        (tau.value <= 0) | np.isinf(tau.value),
        node.span,
        lambda t: f"`tau` must be above zero and finite, not {display.duration(t)}",
    )
    return r, tau


def _periodic_starts(powers: Var, spans: Var) -> Var:
    """(branches, pieces, samples or 1); the physics has the pieces last."""
    coefficients, span = powers.value.swapaxes(1, 2)[:, None], spans.value.swapaxes(1, 2)
    starts = foster.periodic_starts(coefficients, span)

    def pull(adjoint: Array) -> tuple[Array, Array]:
        of_powers, of_spans = foster.periodic_starts_pullback(
            adjoint.swapaxes(1, 2), starts, coefficients, span
        )
        return of_powers.sum(1).swapaxes(1, 2), of_spans.swapaxes(1, 2)

    return derived(starts.swapaxes(1, 2), (powers, spans), pull)


def _advance(starts: Var, powers: Var, spans: Var, u: Var) -> Var:
    arguments = starts.value, powers.value[:, None], spans.value, u.value
    state = foster.advance(*arguments)

    def pull(adjoint: Array) -> tuple[Array, ...]:
        of_starts, of_powers, of_spans = foster.advance_pullback(adjoint, *arguments)
        driving = np.polynomial.polynomial.polyval(u.value, arguments[1], tensor=False)
        return of_starts, of_powers.sum(1), of_spans, adjoint * spans.value * (driving - state)

    return derived(state, (starts, powers, spans, u), pull)
