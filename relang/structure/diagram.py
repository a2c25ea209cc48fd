"""A binary decision diagram as arrays, swept one variable at a time over many columns."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise

import numpy as np

from relang.arrays import Array
from relang.structure import tails
from relang.structure.solvers import Solution
from relang.structure.tails import CERTAIN, FAR_TAIL, Scatter

FAILS, WORKS = 0, 1
"""The terminal nodes."""


class Diagram:
    """Node i tests member `tested[i]`, and goes on to `high[i]` if it works, else to `low[i]`.

    The terminals come first, children before their parents, and a member's nodes together.
    """

    def __init__(self, tested: Array, high: Array, low: Array, root: int) -> None:
        self.tested, self.high, self.low, self.root = tested, high, low, root
        # Large diagrams would otherwise be swept a column at a time, which wastes every fetch.
        self.footprint = min(3 * len(tested), max(tails.CHUNK_ELEMENTS // 8, len(tested) // 2))
        bounds = [*(np.flatnonzero(np.diff(tested)) + 1).tolist(), len(tested)]
        children = np.stack([high, low])
        self._levels = [
            (int(tested[start]), slice(start, stop), children[:, start:stop].copy())
            for start, stop in pairwise(bounds)
        ]

    def solve(self, hazards: Array, slopes: bool) -> Solution:
        if hazards.shape[1] > 1 and (hazards == hazards[:, :1]).all():
            # A fault tree of fixed probabilities is the same at every time.
            total, slope = self.solve(hazards[:, :1], slopes)
            return np.repeat(total, hazards.shape[1]), (
                None if slope is None else np.broadcast_to(slope, hazards.shape)
            )
        branches = np.stack(tails.chances(hazards), 1)
        chance = np.empty((len(self.tested), 2, hazards.shape[1]), hazards.dtype)
        chance[:2] = np.eye(2)[:, :, None]
        weights = branches[:, :, None, None]
        for member, nodes, children in self._levels:
            ways = chance.take(children, 0)
            ways *= weights[member]
            np.add(ways[0], ways[1], out=chance[nodes])
        holds = chance[self.root, WORKS]
        total = tails.hazard_of(holds, chance[self.root, FAILS])
        slope = branches[:, 0] * self._birnbaum(chance, branches) / holds if slopes else None
        far = holds.real < FAR_TAIL
        if far.any():
            total[far], far_slope = self._solve_in_logs(hazards[:, far], slopes)
            if slope is not None:
                slope[:, far] = far_slope
        return total, slope

    def fatal_members(self) -> set[int]:
        """Those whose failure alone fails the structure."""
        outcome = np.arange(len(self.tested))
        for _, nodes, children in self._levels:
            outcome[nodes] = outcome[children[0]]
        fatal, node = set(), self.root
        while node > WORKS:
            if outcome[self.low[node]] == FAILS:
                fatal.add(int(self.tested[node]))
            node = self.high[node]
        return fatal

    def _birnbaum(self, chance: Array, branches: Array) -> Array:
        reached = np.zeros_like(chance[:, 0])
        reached[self.root] = 1
        result = np.zeros_like(branches[:, 0])
        for (member, nodes, children), scatter in self._downwards:
            (above, below), here = chance.take(children, 0), reached[nodes]
            # Two spellings of one difference: the one between smaller numbers rounds less.
            gain = np.where(
                below[:, FAILS].real < above[:, WORKS].real,
                below[:, FAILS] - above[:, FAILS],
                above[:, WORKS] - below[:, WORKS],
            )
            result[member] = (here * gain).sum(0)
            scatter.add(reached, (branches[member, :, None] * here).reshape(2 * len(here), -1))
        return result

    def _solve_in_logs(self, hazards: Array, slopes: bool) -> Solution:
        branches = np.stack([-hazards, tails.log_failed(hazards)], 1)[:, :, None]
        log_chance = np.empty((len(self.tested), hazards.shape[1]), hazards.dtype)
        log_chance[FAILS], log_chance[WORKS] = -1e50 * CERTAIN, 0
        for member, nodes, children in self._levels:
            ways = log_chance.take(children, 0) + branches[member]
            log_chance[nodes] = tails.logaddexp(ways[0], ways[1])
        if not slopes:
            return -log_chance[self.root], None
        # `reached` is conditional on the system's survival, so it never underflows where it counts.
        reached = np.zeros_like(log_chance)
        reached[self.root] = 1
        slope = np.zeros_like(hazards)
        odds = tails.exp(branches[:, 0, 0] - branches[:, 1, 0])
        for (member, nodes, children), scatter in self._downwards:
            ways = log_chance.take(children, 0) + branches[member]
            up, down, _ = tails.split(ways[0] - ways[1])
            up, down = up * reached[nodes], down * reached[nodes]
            slope[member] = up.sum(0) - down.sum(0) * odds[member]
            scatter.add(reached, np.concatenate([up, down]))
        return -log_chance[self.root], slope

    @cached_property
    def _downwards(self) -> list[tuple[tuple[int, slice, Array], Scatter]]:
        return [(level, Scatter(level[2].ravel())) for level in reversed(self._levels)]
