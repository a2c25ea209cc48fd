"""Closed forms for independent members: series, and at least k of n."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Protocol, TypeAlias

import numpy as np

from relang.arrays import Array
from relang.structure import tails
from relang.structure.tails import FAR_TAIL, Scatter

Solution: TypeAlias = tuple[Array, Array | None]
"""The hazard for each column and, if asked for, its slope against each member's hazard."""

_FEW_PRODUCTS = 50_000


class Solver(Protocol):
    @property
    def footprint(self) -> int:
        """About how many numbers `solve` holds for each column."""

    def solve(self, hazards: Array, slopes: bool) -> Solution:
        """`hazards` has a row for each member, and is finite."""


class Series:
    def __init__(self, counts: Sequence[int]) -> None:
        self.counts = tuple(counts)
        self.footprint = 1
        self._weights = np.array(counts, dtype=float)

    def solve(self, hazards: Array, slopes: bool) -> Solution:
        total = np.einsum("m,mc->c", self._weights, hazards)
        return total, np.broadcast_to(self._weights[:, None], hazards.shape) if slopes else None


class Increase:
    """The hazard gathered between two moments: that at the later less that at the earlier."""

    footprint = 1

    def solve(self, hazards: Array, slopes: bool) -> Solution:
        gain = hazards[0] - hazards[1]
        gain.real = np.maximum(gain.real, 0.0)
        return gain, np.broadcast_to([[1.0], [-1.0]], hazards.shape) if slopes else None


class Binomial:
    """At least k of n copies. Sums the lesser tail outwards from k, until its terms vanish."""

    def __init__(self, k: int, n: int) -> None:
        self.k = k
        self.counts = (n,)
        self._spare = spare = n - k
        fewer = min(k, spare)
        self.footprint = terms = 50 + 10 * math.isqrt(fewer + 1)
        if fewer <= 100_000:
            taken = np.arange(fewer, dtype=float)
            self._log_ways = math.fsum(np.log((n - taken) / (taken + 1)))
        else:
            self._log_ways = math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(spare + 1)
        up = np.arange(min(terms, k - 1), dtype=float)[:, None]
        down = np.arange(min(terms, spare), dtype=float)[:, None]
        self._up = (k - 1 - up) / (spare + 2 + up)
        self._down = (spare - down) / (k + 1 + down)

    def solve(self, hazards: Array, slopes: bool) -> Solution:
        hazard, k, spare = hazards[0], self.k, self._spare
        working, failed = tails.chances(hazard)
        log_brink = self._log_ways + spare * tails.log_failed(hazard) - k * hazard
        total, slope = np.empty_like(hazard), np.empty_like(hazard)

        safe = failed.real * (k + spare + 1) < spare + 1
        odds, brink = failed[safe] / working[safe], tails.exp(log_brink[safe])
        lost = brink * odds * (k / (spare + 1)) * (1 + np.cumprod(self._up * odds, axis=0).sum(0))
        total[safe], slope[safe] = -tails.log1p(-lost), k * brink / (1 - lost)

        rest = ~safe
        terms = 1 + np.cumprod(self._down * (working[rest] / failed[rest]), axis=0).sum(0)
        total[rest], slope[rest] = -log_brink[rest] - tails.log(terms), k / terms
        return total, slope[None] if slopes else None


class Vote:
    """At least k of unlike members, each there `counts[i]` times. Parallel is k = 1.

    Multiplies the members' generating polynomials in pairs, and copies by squaring. It counts
    survivors or failures, whichever decide sooner, and lumps all counts from the deciding one up.
    Nothing is subtracted, so both tails and every slope keep their relative accuracy.
    """

    def __init__(self, k: int, counts: Sequence[int]) -> None:
        self.k = k
        self.counts = tuple(counts)
        self._size = sum(counts)
        self._spare = self._size - k
        self._counts_survivors = k <= self._spare + 1
        self._cap = min(k, self._spare + 1)
        self._rounds = _pairings(counts)
        self.footprint = sum(
            4 * pairs.size * min(2**depth + 1, self._cap + 1)
            for depth, pairs in enumerate(self._rounds)
        )

    def solve(self, hazards: Array, slopes: bool) -> Solution:
        working, failed = tails.chances(hazards)
        counted, pivotal = self._count(working, failed, None, slopes)
        holds, fails = counted[-1], counted[:-1].sum(0)
        if not self._counts_survivors:
            holds, fails = fails, holds
        total = tails.hazard_of(holds, fails)
        slope = None if pivotal is None else working * pivotal / holds
        far = holds.real < FAR_TAIL
        if far.any():
            total[far], far_slope = self._solve_tilted(hazards[:, far], slopes)
            if slope is not None:
                slope[:, far] = far_slope
        return total, slope

    def _solve_tilted(self, hazards: Array, slopes: bool) -> Solution:
        """Scales all odds of failure by one factor, under which survival is likely, and undoes it.

        The identity holds for any factor; the choice only keeps the terms from underflowing.
        """
        counts = np.array(self.counts, dtype=float)[:, None]
        log_failed = tails.log_failed(hazards)
        log_odds = log_failed + hazards
        pivot, shift = self._tilt(log_odds.real, counts)
        logit = log_odds - pivot + shift
        failed, working, excess = tails.split(logit)
        log_factor = shift - pivot
        factor = np.exp(log_factor)
        counted, pivotal = self._count(working, failed, factor, slopes)
        if self._counts_survivors:
            holds = counted[-1]
        else:
            holds = (counted[:-1] * factor ** np.arange(self._spare, -1, -1)[:, None]).sum(0)
        lost = logit.real > 0
        total = (counts * (np.where(lost, -log_failed, hazards) - excess)).sum(0)
        total += (self._spare - (counts * lost).sum(0)) * log_factor - tails.log(holds)
        return total, None if pivotal is None else working * pivotal / holds

    def _tilt(self, log_odds: Array, counts: Array) -> tuple[Array, Array]:
        """The deciding member's log odds, and the shift from them that expects `spare` failures."""
        order = np.argsort(-log_odds, axis=0)
        deciding = (np.cumsum(counts[order, 0], axis=0) > self._spare).argmax(0)
        pivot = np.take_along_axis(log_odds, order, 0)[deciding, np.arange(len(deciding))]
        shift = np.zeros_like(pivot)
        step = math.log(2 * self._size)
        while step * step * self._cap > 25:
            step /= 2
            expected = (counts / (1 + np.exp(pivot - log_odds - shift))).sum(0)
            shift += np.where(expected > self._spare + 0.5, -step, step)
        return pivot, np.minimum(shift, pivot)

    def _count(
        self, working: Array, failed: Array, factor: Array | None, slopes: bool
    ) -> tuple[Array, Array | None]:
        """The distribution of the count, and for each member the chance that the rest tie."""
        discount = factor if self._counts_survivors else None
        items = np.stack([failed, working] if self._counts_survivors else [working, failed], 1)
        operands = []
        for pairs in self._rounds:
            size = len(items)
            if pairs[1, -1] == size:
                one = np.zeros_like(items[:1])
                one[:, 0] = 1
                items = np.concatenate([items, one])
            both = items[pairs]
            if slopes:
                operands.append((both, size))
            items = _multiply(both[0], both[1], self._cap, discount)
            if self._size > 1000 and discount is None:
                # Squaring would otherwise multiply the rounding of R + Q by the count.
                items /= items.sum(1, keepdims=True)
        return items[0], self._ties(operands) if slopes else None

    def _ties(self, operands: list[tuple[Array, int]]) -> Array:
        last = operands[-1][0]
        # outside[i, j]: the chance that all but item i count to one short of the cap, less j.
        outside = np.zeros((1, self._cap, last.shape[-1]), last.dtype)
        outside[0, -1] = 1
        for (both, size), scatter in zip(operands[::-1], self._scatters[::-1], strict=True):
            length = min(both.shape[2], self._cap)
            each = np.zeros_like(both[:, :, :length])
            for j in range(length):
                window = outside[:, j : j + length]
                each[:, :, : window.shape[1]] += both[::-1, :, j, None] * window
            outside = np.zeros((size + 1, *each.shape[2:]), each.dtype)
            scatter.add(outside, each.reshape(-1, *each.shape[2:]))
            outside = outside[:size]
        return outside[:, 0]

    @cached_property
    def _scatters(self) -> list[Scatter]:
        return [Scatter(pairs.ravel()) for pairs in self._rounds]


def _pairings(counts: Sequence[int]) -> list[Array]:
    """Round by round, which two items make each next item. One past the last item stands for 1."""
    rounds = []
    while list(counts) != [1]:
        squared = [i for i, count in enumerate(counts) if count > 1]
        odd = [i for i, count in enumerate(counts) if count % 2]
        odd += [len(counts)] * (len(odd) % 2)
        rounds.append(np.array([squared + odd[::2], squared + odd[1::2]]))
        counts = [counts[i] // 2 for i in squared] + [1] * (len(odd) // 2)
    return rounds


def _multiply(x: Array, y: Array, cap: int, discount: Array | None) -> Array:
    """Coefficient `cap` sums all from there up, each further one weighed by `discount`."""
    items, length, columns = x.shape
    if length > 2 and x.size * length <= _FEW_PRODUCTS:
        return _multiply_at_once(x, y, cap, discount)
    product = np.zeros((items, min(2 * length - 1, cap + 1), columns), x.dtype)
    beyond = None
    for j in range(length):
        exact = min(length, cap - j)
        product[:, j : j + exact] += x[:, j, None] * y[:, :exact]
        if exact < length:
            if beyond is None:
                beyond = y[:, exact]
            else:
                beyond = y[:, exact] + (beyond if discount is None else discount * beyond)
            product[:, cap] += x[:, j] * beyond
    return product


def _multiply_at_once(x: Array, y: Array, cap: int, discount: Array | None) -> Array:
    """The same with no loop, for the few columns of a search, where each call costs the most."""
    items, length, columns = x.shape
    terms = np.zeros((items, length, 2 * length, columns), x.dtype)
    np.multiply(x[:, :, None], y[:, None], out=terms[:, :, :length])
    # Read with rows one shorter, row j lies j further along, so like powers line up.
    skewed = terms.reshape(items, -1, columns)[:, :-length].reshape(items, length, -1, columns)
    product: Array = skewed.sum(1)
    if product.shape[1] > cap + 1:
        beyond = product[:, cap:]
        if discount is not None:
            beyond = beyond * discount ** np.arange(beyond.shape[1])[:, None]
        product[:, cap] = beyond.sum(1)
    return product[:, : cap + 1]
