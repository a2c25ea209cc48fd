"""The language's result functions and reductions. Each gives (1, 1, samples)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from relang import display
from relang.diagnostics import error
from relang.engine import extremes
from relang.engine.averaging import PhaseAverage
from relang.engine.clock import Moments
from relang.engine.crossing import time_to_reach
from relang.engine.mttf import mean_time_to_failure
from relang.engine.tape import Var, is_tracking, join
from relang.engine.trend import along_trend
from relang.engine.wearout_differences import Differences, switches_in
from relang.semantics.graph import Special

if TYPE_CHECKING:
    from relang.engine.run import Run

_GIVE_A_LIFE = "give the life, as in `mission service for 20 yr`"


def moment_asked(run: Run, node: Special, is_timeless: bool) -> Moments:
    """The time that a result function was given, or else the life."""
    if node.args:
        time = run.constant(node.args[0], f"the time given to `{node.op}`", node.span)
        time = run.faults.refuse(
            time,
            time.value < 0,
            node.span,
            lambda t: f"the time given to `{node.op}` is negative: {display.duration(t)}",
        )
        return run.clock.at(time)
    if run.clock.life is not None:
        return run.clock.at(run.clock.life)
    if is_timeless:
        return run.clock.at(Var(np.zeros((1, 1, 1))))
    raise error(
        f"`{node.op}` needs a time, and there is no mission with a life",
        node.span,
        f"pass a time such as `10 yr`, or {_GIVE_A_LIFE}",
    )


def _cumulative_hazard(run: Run, node: Special) -> Var:
    survival = run.survival(node.data)
    moment = moment_asked(run, node, survival.is_timeless)
    return along_trend(survival.cumulative_hazard, run.clock, moment)


def reliability(run: Run, node: Special) -> Var:
    return (-_cumulative_hazard(run, node)).exp()


def unreliability(run: Run, node: Special) -> Var:
    return 0.0 - (-_cumulative_hazard(run, node)).expm1()


def hazard(run: Run, node: Special) -> Var:
    survival = run.survival(node.data)
    constant = survival.constant_rate()
    if constant is not None and not node.args:
        return constant
    moment = moment_asked(run, node, survival.is_timeless)
    return along_trend(survival.hazard_rate, run.clock, moment)


def rate(run: Run, node: Special) -> Var:
    survival, life = run.survival(node.data), run.clock.life
    constant = survival.constant_rate(by_shape=life is None)
    if constant is not None:
        return constant
    if life is None:
        raise error(
            "this part has no constant rate, so its mean rate needs a life",
            node.span,
            f"{_GIVE_A_LIFE}; or ask for `hazard` at a time, or for `mttf`",
        )
    return along_trend(survival.cumulative_hazard, run.clock, run.clock.at(life)) / life


def mttf(run: Run, node: Special) -> Var:
    survival = run.survival(node.data)
    return run.remembered(
        ("mttf", node.data),
        lambda: mean_time_to_failure(survival, run.clock, node.span, is_tracking(run.inputs)),
    )


def b_life(run: Run, node: Special) -> Var:
    share = run.constant(node.args[0], "the share given to `b_life`", node.span)
    share = run.faults.refuse(
        share,
        (share.value <= 0) | (share.value >= 1),
        node.span,
        lambda s: (
            f"`b_life` needs a share between 0% and 100%, as in 10%, not {display.percent(s)}"
        ),
    )
    level = -(-share).log1p()
    return time_to_reach(run.survival(node.data), run.clock, level, is_tracking(run.inputs))


def mean(run: Run, node: Special) -> Var:
    signal = run.signal(node.args)
    means = [PhaseAverage(run, stage, node.args, signal, node.span).mean for stage in run.stages]
    return (join(means, 1) * run.clock.shares).sum(1)


def peak(run: Run, node: Special) -> Var:
    highest, is_at_switch = extremes.located_peak(run, node.args[0], node.span)
    if is_tracking(run.inputs) and (is_at_switch or switches_in(run, node.args[0])):
        differences = Differences(run, node, "a switch behind the signal of `peak`")
        return differences.attach(Var(highest.value), lambda other: peak(other, node))
    return highest
