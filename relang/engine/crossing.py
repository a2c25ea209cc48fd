"""The time at which a part's cumulative hazard reaches a level, as `b_life` needs."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from relang.arrays import Array
from relang.engine.clock import FOREVER, Clock
from relang.engine.tape import Var, derived, recording, scaled, where
from relang.engine.trend import along_trend, follows_trend, trend_slope

if TYPE_CHECKING:
    from relang.engine.survival import Survival

# Logarithms of seconds: close together around a few years, and reaching both ends of the floats.
_FIRST_LOOK = np.array([-690.0, -40, 4, 12, 15, 16.5, 18, 19.5, 21, 23, 27, 60, np.log(FOREVER)])
_MOST_STEPS = 200


def hazard_at(survival: Survival, clock: Clock, times: Array, slack: Array | float) -> Array:
    """For a search: plain arrays of (moments, samples or 1), and nothing recorded."""
    with recording(False):
        moments = replace(clock.at(Var(times[None])), slack=slack)
        found: Array = survival.cumulative_hazard(moments).value[0]
    return found


def log_time_of(
    survival: Survival, clock: Clock, level: Array, start: Array, tolerance: float
) -> Array:
    """For each sample, ln t where the hazard, `start` at time 0, first reaches `level`; or inf.

    False position with Anderson and Björck's rule, on ln H against ln t: a line for a Weibull.
    """
    slack = 1e-10 * np.minimum(level - start, 1) * np.exp(-level)

    def excess(log_times: Array) -> Array:
        risen = np.maximum(hazard_at(survival, clock, np.exp(log_times), slack) - start, 0)
        found: Array = np.log(risen) - np.log(level - start)
        return found

    looked = excess(_FIRST_LOOK[:, None])
    samples = np.arange(looked.shape[1])
    above = np.maximum((looked >= 0).argmax(0), 1)
    low, high = _FIRST_LOOK[above - 1], _FIRST_LOOK[above]
    at_low, at_high = looked[above - 1, samples], looked[above, samples]
    bracketed = (at_low < 0) & (at_high >= 0)
    last_side = np.zeros(len(samples))
    for step in range(_MOST_STEPS):
        searching = bracketed & (high - low > tolerance * np.maximum(1, np.abs(high) / 32))
        if not searching.any():
            break
        guess = low + (high - low) * at_low / (at_low - at_high)
        usable = np.isfinite(at_low + at_high) & (step < 8 or step % 2 == 1)
        # Staying just inside the bracket closes it from the far side once the root is found.
        guess = np.clip(guess, low + tolerance / 2, high - tolerance / 2)
        guess = np.where(usable, guess, (low + high) / 2)
        at_guess = excess(guess[None])[0]
        rises, falls = searching & (at_guess >= 0), searching & ~(at_guess >= 0)
        # An end that stays twice is drawn in, or the guesses would creep up from one side.
        pull = 1 - at_guess / np.where(rises, at_high, at_low)
        pull = np.where(np.where(rises, 1, -1) == last_side, np.where(pull > 0, pull, 0.5), 1)
        at_low = np.where(falls, at_guess, np.where(rises, at_low * pull, at_low))
        at_high = np.where(rises, at_guess, np.where(falls, at_high * pull, at_high))
        low, high = np.where(falls, guess, low), np.where(rises, guess, high)
        last_side = np.where(rises, 1, -1)
    ends = np.where(looked[0] >= 0, -np.inf, np.where(looked[-1] < 0, np.inf, np.nan))
    return np.where(level <= start, -np.inf, np.where(bracketed, high, ends))


def time_to_reach(survival: Survival, clock: Clock, level: Var, tracked: bool) -> Var:
    """(1, 1, samples), differentiated implicitly."""
    rate = survival.constant_rate()
    if rate is not None:
        return level / rate
    start = hazard_at(survival, clock, np.zeros((1, 1)), 0.0)[0]
    if survival.is_timeless:
        return Var(np.where(start >= level.value, 0.0, start + np.inf))
    time = np.exp(log_time_of(survival, clock, level.value[0, 0], start, 1e-12)).reshape(1, 1, -1)
    if not tracked:
        return Var(time)
    moments = clock.at(Var(time))
    reached = along_trend(survival.cumulative_hazard, clock, moments)
    if follows_trend(moments):
        slope = trend_slope(survival.cumulative_hazard, clock, moments)
    else:
        with recording(False):
            slope = survival.hazard_rate(moments).value
    moves = np.where(np.isfinite(time) & (time > 0), 1 / slope, 0.0)
    smooth = derived(time, (level, reached), lambda a: (scaled(a, moves), scaled(a, -moves)))
    if moments.spots is None or moments.passes is None or follows_trend(moments):
        return smooth
    # Where a stricter phase begins, the hazard jumps over the level, and the time is that start.
    jumped = np.isfinite(time) & (time > 0) & (reached.value > level.value * (1 + 1e-6))
    start_of_phase = clock.period * moments.passes + clock.starts.pick(moments.spots.phase)
    return where(jumped, start_of_phase, smooth)
