"""The mean time to failure, ∫R dt, differentiated under the integral.

The integral runs over ln t, since R may fall anywhere in twelve decades. Under a repeating sequence
it is ∫ Σ R(n passes + τ) dτ over one pass; the sum over n is smooth, so past the first passes it is
an integral too (Euler-Maclaurin), and thirty years of a five-second cycle cost no more than a day.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from relang.arrays import Array
from relang.diagnostics import Span
from relang.engine.clock import FOREVER, Clock, Moments, Spots
from relang.engine.crossing import hazard_at, log_time_of
from relang.engine.points import BATCH_ELEMENTS, Sampled
from relang.engine.quadrature import CLENSHAW_CURTIS, LOBATTO, Cells, integrate
from relang.engine.tape import Var, join, where

if TYPE_CHECKING:
    from relang.engine.survival import Survival

# In ln t, from the time at which R has fallen by a factor e.
_EARLY = np.array([-18.0, -7, -2.5, -1, 0])
_LATE = np.array([1.0, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1400])
_WIDEST_CELL = 8.0
_NEGLIGIBLE = 1e-13
_VANISHED = 700
_TOLERANCE = 1e-8
"""On the coarse rule's error: a sharp knee in R can hide behind a broad slope."""
_PASSES_SUMMED = 400
"""A life of fewer passes is summed pass by pass."""
_FIRST_PASSES = 32
_BLUR = 1e-6


def mean_time_to_failure(survival: Survival, clock: Clock, span: Span, tracked: bool) -> Var:
    """(1, 1, samples)"""
    rate = survival.constant_rate()
    if rate is not None:
        return 1 / rate
    start, end = hazard_at(survival, clock, np.array([[0.0], [FOREVER]]), 0.0)
    if survival.is_timeless:
        return Var(np.where(np.isinf(start), 0.0, start + np.inf).reshape(1, 1, -1))
    scale = log_time_of(survival, clock, start + 1, start, 0.05)
    # R may level off above zero, however little; or it may be zero from the start.
    endless = end - start < _VANISHED
    ordinary = np.isfinite(scale) & ~endless
    otherwise = np.where(endless, np.inf, np.where(scale == -np.inf, 0.0, np.nan))
    if not ordinary.any():
        return Var(otherwise.reshape(1, 1, -1))
    integral = _Integral(survival, clock, span, np.where(ordinary, scale, np.nan), start)
    total = integral.by_passes(tracked) if survival.is_cyclic else integral.by_time(tracked)
    return where(ordinary, total, otherwise)


class _Integral:
    def __init__(
        self, survival: Survival, clock: Clock, span: Span, scale: Array, start: Array
    ) -> None:
        self._survival, self._clock, self._span, self._scale = survival, clock, span, scale
        self._slack = _TOLERANCE / 100 * np.exp(-start)
        slack = _TOLERANCE / 10 * np.exp(-start - _LATE[1:, None])
        hazards = hazard_at(survival, clock, np.exp(scale + _LATE[:-1, None]), slack)
        # R only falls, so R at one look times the time of the next bounds what lies between.
        matters = (start - hazards + _LATE[1:, None] > np.log(_NEGLIGIBLE)).any(1)
        last = _LATE[np.flatnonzero(matters).max(initial=-1) + 1]
        last = min(last, np.log(FOREVER) - np.nanmax(scale))
        late = np.arange(_WIDEST_CELL, last, _WIDEST_CELL)
        self._edges = np.array(sorted({*_EARLY, *_LATE[last > _LATE], *late, last}))

    def by_time(self, tracked: bool) -> Var:
        def weighted_survival(log_times: Array) -> Var:
            times: Array = np.exp(self._scale + log_times.reshape(1, -1, 1))
            size = self._batch(1)
            pieces = [
                self._reliability(self._clock.at(Var(times[:, first : first + size])))
                for first in range(0, len(log_times), size)
            ]
            return join(pieces, 1) * times

        _, integrals = integrate(
            lambda _, at, __: Sampled(weighted_survival(at), None),
            Cells.between(self._edges),
            CLENSHAW_CURTIS,
            self._span,
            tracked=tracked,
            tolerance=_TOLERANCE,
            seamless=True,
        )
        return integrals.sum(1) + weighted_survival(self._edges[:1])

    def by_passes(self, tracked: bool) -> Var:
        passes, weights = self._pass_rule()
        size = self._batch(len(passes))
        # R only falls, so lines between exposures this far apart move the MTTF by under half that.
        blur = 0.0 if tracked else _BLUR * float(np.exp(np.nanmin(self._scale)))

        def summed(phase: Array, progress: Array) -> Var:
            spots = Spots(phase.reshape(-1, 1), Var(progress.reshape(1, -1, 1)), blur)
            survived = self._after(passes, spots).reshape(1, len(passes), len(phase), -1)
            total = (survived * weights.reshape(1, -1, 1, 1)).sum(1, keepdims=False)
            return total * self._clock.lengths.pick(spots.phase)

        def integrand(_: Array, at: Array, middles: Array) -> Sampled:
            phase = middles.astype(int)
            pieces = [
                summed(phase[first : first + size], (at - phase)[first : first + size])
                for first in range(0, len(at), size)
            ]
            return Sampled(join(pieces, 1), None)

        phases = self._clock.lengths.shape[1]
        cells = Cells.between(np.arange(phases + 1.0))
        _, integrals = integrate(
            integrand, cells, LOBATTO, self._span, tracked=tracked, tolerance=3e-7
        )
        return integrals.sum(1)

    def _pass_rule(self) -> tuple[Array, Array]:
        """Numbers of passes, and weights, that stand for the sum over all whole numbers."""
        log_passes = self._scale - np.log(self._clock.period.value[0, 0])
        last = min(np.nanmax(log_passes) + self._edges[-1], np.log(FOREVER))
        if last < np.log(_PASSES_SUMMED):
            passes = np.arange(np.ceil(np.exp(last)) + 1)
            return passes, np.ones(len(passes))
        first = np.log(_FIRST_PASSES - 0.5)
        inner = np.nanmedian(log_passes) + self._edges
        edges = np.concatenate([[first], inner[(first < inner) & (inner < last)], [last]])
        phases = self._clock.lengths.shape[1]
        end_of_pass = Spots(np.array([[phases - 1]]), Var(np.ones((1, 1, 1))))

        def integrand(_: Array, at: Array, __: Array) -> Sampled:
            values = self._after(np.exp(at), end_of_pass) * np.exp(at).reshape(1, -1, 1)
            return Sampled(values, None)

        cells, _ = integrate(
            integrand,
            Cells.between(edges),
            CLENSHAW_CURTIS,
            self._span,
            tracked=False,
            tolerance=_TOLERANCE,
            floor=_NEGLIGIBLE,
        )
        later = np.exp(cells.nodes(CLENSHAW_CURTIS))
        later_weights = later * np.outer(CLENSHAW_CURTIS.weights, cells.high - cells.low)
        weights = np.append(np.ones(_FIRST_PASSES), [0.0, 0.0])
        weights[-4:] += np.array([0, -1, 1, 0]) / 24 - np.array([-1, 3, -3, 1]) * 17 / 5760
        return np.append(np.arange(len(weights)), later), np.append(weights, later_weights)

    def _after(self, passes: Array, spots: Spots) -> Var:
        """R at every spot after every number of passes."""
        count = len(spots.phase)
        each = np.repeat(passes, count).reshape(1, -1, 1)
        spot = np.tile(np.arange(count), len(passes))
        return self._reliability(self._clock.inside(each, spots, spot))

    def _reliability(self, moments: Moments) -> Var:
        slack = self._slack * np.fmin(np.exp(self._scale) / moments.time.value, 1)
        return (-self._survival.cumulative_hazard(replace(moments, slack=slack))).exp()

    def _batch(self, moments_each: int) -> int:
        elements = self._survival.width * len(self._scale) * moments_each
        return max(1, BATCH_ELEMENTS // elements)
