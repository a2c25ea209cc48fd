"""Standby blocks in closed form, for members that do not remember their age."""

from __future__ import annotations

import math

import numpy as np

from relang.engine.tape import Var, where

_CERTAIN = 1e100
"""Stands for an infinite hazard."""
_SMALL = 1e-3
"""From here on, 1 - R keeps 13 digits."""


def hazard_of(survived: Var, failed: Var) -> Var:
    """-ln R, from whichever of R and Q is the more accurate."""
    early = failed.value < 0.5
    return 0.0 - where(early, (-failed).log1p(), survived.log())


def alike(hazard: Var, count: int, switch: Var, dormant: Var) -> tuple[Var, Var]:
    """H of `count` copies, and its slope against the hazard x that one would have if it ran.

    With y = (1 - exp(-dormant x)) / dormant, the spare numbered i runs with probability
    switch^i P(i), where P(i) = exp(-x) y^i Π (1 + j dormant) / i! over j < i.
    """
    x = _finite(hazard)
    y = x * _mean_decay(dormant * x)
    # The terms are kept as shares of their sum so far, which neither overflow nor underflow.
    share, leaving, log_sum = Var(1.0), Var(0.0), Var(0.0)
    for spare in range(1, count):
        pace = 1.0 + dormant * (spare - 1.0)
        ratio = share * switch * pace * y / float(spare)
        leaving = (leaving + share * pace * (1.0 - switch)) / (1.0 + ratio)
        share, log_sum = ratio / (1.0 + ratio), log_sum + ratio.log1p()
    slope = leaving + share * (1.0 + dormant * (count - 1.0))
    total = x - log_sum
    early = total.value < _SMALL * np.minimum(x.value, 1)
    if early.any():
        failed = _failed_early(where(early, x, 0.0), where(early, y, 0.0), count, switch, dormant)
        total = where(early, 0.0 - (-failed).log1p(), total)
    return where(np.isinf(hazard.value), np.inf, total), slope


def _failed_early(x: Var, y: Var, count: int, switch: Var, dormant: Var) -> Var:
    """Q as a sum of positive terms: P(i) for every i past the last spare, and failed switches."""
    log_term, failed, lost = -x, Var(0.0), Var(0.0)
    log_y, spare = y.log(), 0
    while True:
        spare += 1
        log_term = log_term + log_y + ((1.0 + dormant * (spare - 1.0)) / float(spare)).log()
        lost = 1.0 - switch + switch * lost if spare < count else Var(1.0)
        term = log_term.exp()
        failed = failed + term * lost
        if spare >= count and not (term.value > 1e-17 * failed.value).any():
            return failed


def pair_hazard(main: Var, spare: Var, switch: Var, dormant: Var) -> Var:
    """H of two unlike members, from the hazards that each would have if it ran throughout."""
    a, b = _finite(main), _finite(spare)
    waited, extra = dormant * b, (1.0 - dormant) * b
    main_failed = 0.0 - (-a).expm1()
    lost = 1.0 - switch - switch * (-waited).expm1()
    failed = main_failed * lost + switch * (-waited).exp() * _both_over(a, extra)
    lead, first, second = _pair_states(a, b, switch, dormant)
    total = where(failed.value < 0.5, 0.0 - (-failed).log1p(), lead - (first + second).log())
    return where(total.value > _CERTAIN / 2, np.inf, total)


def pair_rate(main: Var, spare: Var, time: Var, switch: Var, dormant: Var) -> Var:
    """dH/dt of two unlike members with these rates."""
    a, b = _finite(main * time), _finite(spare * time)
    _, first, second = _pair_states(a, b, switch, dormant)
    lost = 1.0 - switch - switch * (-(dormant * b)).expm1()
    return (first * main * lost + second * spare) / (first + second)


def _pair_states(a: Var, b: Var, switch: Var, dormant: Var) -> tuple[Var, Var, Var]:
    """L, and exp(L) times the probabilities that the main and that the spare is running."""
    both = a + dormant * b
    is_late = b.value < both.value
    slowest = where(is_late, b, both)
    lead = where((slowest.value < a.value) & (switch.value > 0), slowest, a)
    gap = where(is_late, both - b, b - both)
    scale = where(lead.value - slowest.value > 700, 700.0, lead - slowest).exp()
    return lead, (lead - a).exp(), switch * a * _mean_decay(gap) * scale


def _both_over(a: Var, b: Var) -> Var:
    """The probability that two exponential lives, one after the other, are over."""
    low, high = where(a.value < b.value, a, b), where(a.value < b.value, b, a)
    direct = low * (_mean_decay(low) - (-low).exp() * _mean_decay(high - low))
    is_small = high.value < _SMALL
    low, high = where(is_small, low, 0.0), where(is_small, high, 0.0)
    series, mixed, power = Var(0.5), Var(1.0), Var(1.0)
    for order in range(1, 5):
        power = power * low
        mixed = mixed * high + power
        series = series + mixed * ((-1) ** order / math.factorial(order + 2))
    return where(is_small, low * high * series, direct)


def _mean_decay(z: Var) -> Var:
    """(1 - exp(-z)) / z, for z from 0."""
    x = z.value
    value = np.where(x == 0, 1.0, -np.expm1(-x) / x)
    return z.mapped(
        value,
        lambda: np.where(x < _SMALL, -1 / 2 + x * (1 / 3 - x / 8), (np.exp(-x) - value) / x),
    )


def _finite(hazard: Var) -> Var:
    return where(hazard.value > _CERTAIN, _CERTAIN, hazard)
