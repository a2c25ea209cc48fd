"""Derivatives of a result that is taken after very many passes of a sequence.

Such a result ripples as its time moves through a pass. The ripple is too small to see, yet its
slope is as large as the trend's, and no real change of an input is fine enough to follow it. So the
place in the pass is held, and the number of passes changes smoothly instead.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from relang.arrays import Array
from relang.engine.clock import Clock, Moments, Spots
from relang.engine.tape import Var, is_tracking, product, recording

MANY_PASSES = 1000
_STENCIL = {-2: 1 / 12, -1: -2 / 3, 1: 2 / 3, 2: -1 / 12}

Measure: TypeAlias = Callable[[Moments], Var]


def follows_trend(moment: Moments) -> bool:
    return moment.passes is not None and bool((moment.passes >= MANY_PASSES).all())


def along_trend(measure: Measure, clock: Clock, moment: Moments) -> Var:
    """`measure(moment)`, with the derivatives of its trend if it has one."""
    if not (is_tracking(moment.time, clock.lengths) and follows_trend(moment)):
        return measure(moment)
    held = _later(clock, moment, 0.0)
    lag = moment.time - held.time
    return measure(held) + product(lag - lag.value, Var(trend_slope(measure, clock, moment)))


def trend_slope(measure: Measure, clock: Clock, moment: Moments) -> Array:
    """By time. At one place in the pass a result is smooth in the number of passes."""
    assert moment.passes is not None
    step = np.round(moment.passes / MANY_PASSES)
    with recording(False):
        values = {n: measure(_later(clock, moment, n * step)).value for n in _STENCIL}
    # From one of the values, so that a level result has a slope of exactly zero.
    rise = sum(weight * (values[n] - values[1]) for n, weight in _STENCIL.items())
    slope: Array = rise / (step * clock.period.value)
    return slope


def _later(clock: Clock, moment: Moments, passes: Array | float) -> Moments:
    assert moment.passes is not None and moment.spots is not None and moment.spot is not None
    held = Spots(moment.spots.phase, Var(moment.spots.progress.value))
    return clock.inside(moment.passes + passes, held, moment.spot)
