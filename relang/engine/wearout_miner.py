"""`miner_life`: the rainflow count of a temperature over one pass, and the damage that it does."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from relang.diagnostics import error
from relang.engine.tape import Var, is_tracking, recording, where
from relang.engine.wearout_damage import Damage, damage_of, fixed_arguments, warn_of_range
from relang.engine.wearout_differences import Differences, switches_in
from relang.engine.wearout_extremes import find_extremes, padded
from relang.engine.wearout_mesh import Fit, Signals
from relang.physics.rainflow import count_cycles
from relang.semantics.graph import Special

if TYPE_CHECKING:
    from relang.engine.run import Run


def miner_life(run: Run, node: Special) -> Var:
    life = counted_damage(run, node).life
    has_kinks = temperature_of(run, node)[1].has_kinks
    if is_tracking(run.inputs) and (has_kinks or switches_in(run, node.args[0])):
        differences = Differences(run, node, "a switch in the signal of `miner_life`")
        return differences.attach(Var(life.value), lambda other: counted_damage(other, node).life)
    return life


def ordered_signal(run: Run, node: Special) -> Signals:
    """The temperature that `miner_life` or `creep_life` reads."""
    if not run.mission.phases:
        raise error(
            f"`{node.op}` needs phases by duration, and mission `{run.mission.name}` has none",
            node.span,
            "write one such as `mission lift for 20 yr { phase on for 2 s { ... } ... }`",
        )
    return Signals(run, node.args[:1], f"`{node.op}`", node.span)


def temperature_of(run: Run, node: Special) -> tuple[Signals, Fit]:
    """The signal, with a fit that is not on the tape."""

    def follow() -> tuple[Signals, Fit]:
        signal = ordered_signal(run, node)
        # The fit only brackets the extremes, so that of a long profile can afford to be loose.
        with recording(False):
            return signal, signal.fit(float(np.clip(1e-8 * len(signal.first_mesh), 1e-5, 1e-3)))

    return run.remembered((Fit, node.args[0]), follow, node.span)


def counted_damage(run: Run, node: Special) -> Damage:
    return run.remembered((Damage, node), lambda: _count(run, node), node.span)


def _count(run: Run, node: Special) -> Damage:
    law, repeating, _ = node.data
    signal, fit = temperature_of(run, node)
    threshold = run.constant(node.args[1], "`threshold`", node.span)
    threshold = run.faults.refuse(
        threshold, threshold.value < 0, node.span, lambda _: "`threshold` cannot be negative"
    )
    extremes = find_extremes(run, signal, fit, repeating)
    values, resolution = extremes.values.value[0], extremes.resolution
    found = [
        count_cycles(values[:count, sample], repeating, resolution=resolution[sample])
        for sample, count in enumerate(extremes.counts)
    ]
    first, second, counts = map(padded, zip(*found, strict=True))

    one, other = extremes.values.pick(first), extremes.values.pick(second)
    rises = other.value > one.value
    t_min, t_max = where(rises, one, other), where(rises, other, one)
    t_on = extremes.times.pick(second) - extremes.times.pick(first)
    t_on = where(t_on.value < 0, t_on + run.clock.period, t_on)
    swing = t_max - t_min
    count = Var(np.where(swing.value < threshold.value - resolution, 0.0, counts))
    cycles = {"swing": swing, "t_min": t_min, "t_max": t_max, "t_on": t_on}
    cycles["t_mean"] = (t_min + t_max) / 2
    outcome = damage_of(run, law, cycles, count, fixed_arguments(run, law, node.args[2:]))
    warn_of_range(run, law, outcome, node.span)
    is_spoilt = np.isnan(resolution + threshold.value)
    return Damage(swing, count, where(is_spoilt, np.nan, outcome.value), run.clock.period)
