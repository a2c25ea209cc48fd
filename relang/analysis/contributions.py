"""Which modes and phases cause a part's failures.

Let every mode's hazard grow in step from nothing to its value. A mode's share is the part of the
structure's hazard that its growth adds (the Aumann-Shapley rule). So the shares add up to one, each
member of a series gets its own hazard, and a redundant block divides its own among its parts.
"""

from __future__ import annotations

import math

import numpy as np

from relang.analysis.results import Contribution, PhaseShare
from relang.arrays import Array
from relang.engine.exposure import Exposure
from relang.engine.quadrature import gauss_legendre
from relang.engine.run import Run
from relang.engine.tape import Var, gradient
from relang.semantics.parts import Part
from relang.units import FIT

# Exact for a hazard that grows as a power up to the 20th, as it does behind 19 spares.
_GROWTH_POINTS = 10
_PASSES_LOOKED_AT = 40


def contributions(run: Run, part: Part, time: float) -> tuple[list[Contribution], list[PhaseShare]]:
    """Up to `time`, which is the life if the mission has one."""
    survival, lifetimes = run.survival(part), run.lifetimes
    moments = run.clock.at(Var(np.full((1, 1, 1), time)))
    counts = survival.counts
    bundle = lifetimes.of(list(counts))
    is_series = survival.plan.weights is not None and not survival.in_standby
    growth, weights = gauss_legendre(1 if is_series else _GROWTH_POINTS)
    with lifetimes.emphasised(growth) as emphasis:
        slopes = gradient(survival.cumulative_hazard(moments), [emphasis])[0][:, 0] @ weights
    slopes = slopes[bundle.selection.numbers]
    total = slopes.sum()
    shares = slopes / total if 0 < total < np.inf else np.zeros_like(slopes)

    rates = bundle.mode_hazards(bundle.exposure.at(moments)).value.ravel() / time / FIT
    has_life = run.clock.life is not None
    owners = [(device, mode) for device in counts for mode in device.modes]
    found = [
        Contribution(
            device.name,
            mode.name,
            counts[device],
            rate if has_life or mode.law == "rate" else None,
            share,
        )
        for (device, mode), rate, share in zip(owners, rates.tolist(), shares.tolist(), strict=True)
    ]
    found.sort(key=lambda each: (-round(each.share, 12), each.device, each.mode or ""))
    if not run.mission.phases:
        return found, []
    if survival.phased.structures:
        failures = _hazard_by_phase(run, part, time)
    else:
        # Each mode's share goes to the phases in proportion to the exposure that they gave it.
        exposures = bundle.exposure.by_phase(moments)
        totals = exposures.sum(1, keepdims=True)
        failures = shares @ np.where(totals > 0, exposures / totals, 0.0)
    spent = Exposure(run.clock, Var(np.ones((1, 1, 1)))).by_phase(moments)[0]
    return found, [
        PhaseShare(phase.name, float(lasts), float(failed) if shares.any() else None)
        for phase, lasts, failed in zip(
            run.mission.phases, spent / spent.sum(), failures, strict=True
        )
    ]


def _hazard_by_phase(run: Run, part: Part, time: float) -> Array:
    """Each phase's share of the system's own hazard.

    Under `needs` a system fails in its strictest phase, whenever its parts aged. Of a long life,
    some passes stand for those around them.
    """
    period, edges = run.clock.period.value.item(), run.clock.starts.value.ravel()
    last = math.ceil(time / period) - 1
    early = np.geomspace(1, last + 1, _PASSES_LOOKED_AT) - 1
    spaced = np.concatenate([early, np.linspace(0, last, _PASSES_LOOKED_AT), [max(last - 1, 0)]])
    passes = np.array(sorted(set(np.round(spaced).tolist())))
    weights = np.diff([-0.5, *(passes[1:] + passes[:-1]) / 2, last + 0.5])
    times = np.minimum(passes[:, None] * period + edges, time)
    moments = run.clock.at(Var(times.reshape(1, -1, 1)))
    hazards = run.survival(part).cumulative_hazard(moments).value.reshape(times.shape)
    added: Array = weights @ np.diff(np.where(times > 0, hazards, 0.0))
    return added / float(added.sum())
