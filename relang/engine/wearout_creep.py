"""`creep_life`: Ciappa's life from the work that creep does in a solder joint.

The strain is γ = Δα (T - T0), and the stress τ = sgn(γ') G (|γ'| exp(Ea / kT) / A)^(1/n). The work
of one pass, the area of the τ-γ loops, is ∫ τ γ' dt.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from relang import display
from relang.arrays import Array
from relang.engine.quadrature import gauss_legendre
from relang.engine.tape import Var, where
from relang.engine.wearout_differences import Differences, switches_in
from relang.engine.wearout_extremes import lasting
from relang.engine.wearout_mesh import Fit
from relang.engine.wearout_miner import ordered_signal
from relang.semantics.graph import Special
from relang.semantics.wearout import CREEP_CONSTANTS

if TYPE_CHECKING:
    from relang.engine.run import Run

_BOLTZMANN = 1.380649e-23
_JUMP = 1e-6
"""Kelvin."""


def creep_life(run: Run, node: Special) -> Var:
    signal = ordered_signal(run, node)
    mismatch, modulus, a, n, endured, ea = (
        _constant(run, node, position, name) for position, name in enumerate(CREEP_CONSTANTS, 1)
    )
    pieces = len(signal.first_mesh)
    fit = signal.fit(float(np.clip(1e-10 * pieces, 1e-7, 1e-4)), fewest=256)
    kept = lasting(run, fit)
    powers, durations = fit.powers()[:, kept], fit.mesh.durations(run)[:, kept]
    nodes, weights = gauss_legendre(8 if pieces < 100_000 else 4)
    degrees = np.arange(powers.shape[0])
    work = Var(0.0)
    for u, weight in zip(nodes, weights, strict=True):
        temperature = (powers * (u**degrees).reshape(-1, 1, 1)).sum(0)
        warming = (powers * (degrees * u ** (degrees - 1.0)).reshape(-1, 1, 1)).sum(0) / durations
        straining = mismatch * warming
        straining = straining * np.sign(straining.value)
        stress = modulus * (straining * (ea / (_BOLTZMANN * temperature)).exp() / a).power(1 / n)
        done = where(straining.value == 0, 0.0, stress * straining * durations)
        work = work + done.sum(1) * weight
    life = where(work.value == 0, np.inf, run.clock.period * endured / work)
    life = where(np.isnan(_jumps(run, node, fit, kept).value), np.nan, life)
    if fit.has_kinks or switches_in(run, node.args[0]):
        differences = Differences(run, node, "a switch in the signal of `creep_life`")
        return differences.attach(Var(life.value), lambda other: creep_life(other, node))
    return life


def _constant(run: Run, node: Special, position: int, name: str) -> Var:
    value = run.constant(node.args[position], f"`{name}`", node.span)
    if name == "mismatch":
        return value
    wrong = value.value < 0 if name == "ea" else value.value <= 0
    problem = "cannot be negative" if name == "ea" else "must be above zero"
    return run.faults.refuse(value, wrong, node.span, lambda _: f"`{name}` {problem}")


def _jumps(run: Run, node: Special, fit: Fit, kept: Array) -> Var:
    """NaN for a sample whose temperature jumps, since an instant strain would take endless work."""
    values = fit.values.value[:, :, kept]
    largest = Var(np.abs(values[:, -1] - np.roll(values[:, 0], -1, 1)).max(1, keepdims=True))
    return run.faults.refuse(
        largest,
        largest.value > _JUMP,
        node.span,
        lambda step: (
            f"this temperature jumps by {display.number(step)} K, within the pass or where it "
            "starts again; creep needs that of the solder, such as `lag(t_j, tau = 5 s)`"
        ),
    )
