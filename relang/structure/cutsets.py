"""The most probable minimal cut sets of a monotone plan, without listing the others.

Cut sets that differ only in which copies they hold are one kind, with a count. Each term keeps its
best few kinds, and those of the whole can only be made of those.
"""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Sequence
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from relang.structure.diagram import Diagram
from relang.structure.plan import Plan
from relang.structure.solvers import Binomial, Series, Vote

MAX_ORDER = 1_000
"""Larger cut sets are never listed."""

MAX_STEPS = 30_000_000
"""Kinds of cut set that one search may look at."""

_COST_RESOLUTION = 2**40
_IMPOSSIBLE = 1e4
"""Stands for -ln 0."""


class TooManyCutSets(Exception):
    """The search outgrew `MAX_STEPS`."""


class Kind(NamedTuple):
    rows: dict[int, int]
    """How many parts of each row of the plan fail."""
    sets: float


_Entry: TypeAlias = tuple[int, int, float, Any]
"""A kind: its key, its order, how many sets it has, and its rows as nested pairs.

The key adds up over the parts of a set. From the high bits down it holds -ln of the probability,
the row, and random bits that tell kinds apart. So keys rank the kinds, and equal keys are one kind.
"""
_Family: TypeAlias = list[_Entry]

_NOTHING_FAILED: _Family = [(0, 0, 1.0, ())]


def best_kinds(plan: Plan, failed: Sequence[float], top: int, max_order: int | None) -> list[Kind]:
    """Up to `top` single failures, then up to `top` larger sets; the most probable first."""
    search = _Search(top, max_order)
    bits = random.Random(0)
    families: list[_Family] = []
    for row, probability in enumerate(failed):
        cost = -math.log(probability) if probability > 0 else _IMPOSSIBLE
        key = (round(cost * _COST_RESOLUTION) << 40 | row + 1) << 80 | bits.getrandbits(64)
        families.append([(key, 1, 1.0, row)])
    for solver, inputs, _ in plan.terms[len(failed) :]:
        members = [families[term] for term in inputs]
        if isinstance(solver, Series):
            families.append(search.any_of(members, solver.counts))
        elif isinstance(solver, Vote | Binomial):
            needed = sum(solver.counts) - solver.k + 1
            families.append(search.some_of(needed, members, solver.counts))
        else:
            assert isinstance(solver, Diagram)
            families.append(search.through(solver, members))
    singles = [entry for entry in families[-1] if entry[1] == 1]
    larger = [entry for entry in families[-1] if entry[1] > 1][:top]
    return [Kind(_rows(nested), sets) for _, _, sets, nested in singles + larger]


def single_points(plan: Plan) -> float:
    """How many physical parts fail the structure alone."""
    counts = [1.0] * len(plan.leaves)
    for solver, inputs, _ in plan.terms[len(counts) :]:
        weights: Sequence[int] = ()
        if isinstance(solver, Series):
            weights = solver.counts
        elif isinstance(solver, Diagram):
            fatal = solver.fatal_members()
            weights = [member in fatal for member in range(len(inputs))]
        counts.append(sum(w * counts[term] for w, term in zip(weights, inputs, strict=False) if w))
    return counts[-1]


class _Search:
    def __init__(self, top: int, max_order: int | None) -> None:
        self._top = top
        self._max_order = min(max_order or MAX_ORDER, MAX_ORDER)
        # The best of each order are kept up to this one. Under a limit on the order that is all
        # of them, since a likelier but larger set may not fit where a smaller one does.
        self._last_shelf = self._max_order if max_order else 2
        self._steps = 0

    def any_of(self, members: Sequence[_Family], counts: Sequence[int]) -> _Family:
        pairs = zip(members, counts, strict=True)
        return self._best([entry for family, count in pairs for entry in _times(family, count)])

    def some_of(self, needed: int, members: Sequence[_Family], counts: Sequence[int]) -> _Family:
        """Exactly `needed` of the members fail."""
        if needed > self._max_order:
            return []
        chosen = self._contenders(needed, members, counts)
        left = sum(count for _, count in chosen)
        by_number = {0: _NOTHING_FAILED}
        for family, count in chosen:
            left -= count
            grown: dict[int, _Family] = {}
            power = _NOTHING_FAILED
            for taken in range(min(count, needed) + 1):
                ways = _times(power, math.comb(count, taken))
                for before, earlier in by_number.items():
                    if needed - left <= before + taken <= needed:
                        grown.setdefault(before + taken, []).extend(self._both(earlier, ways))
                power = self._best(self._both(power, family))
            by_number = {number: self._best(entries) for number, entries in grown.items()}
        return by_number.get(needed, [])

    def through(self, diagram: Diagram, members: Sequence[_Family]) -> _Family:
        from relang.structure.minimal import minimal_cut_sets

        tested, taken, skipped, root = minimal_cut_sets(diagram)
        # How few parts have failed on the way to each node bounds the order still worth keeping.
        least = [min((entry[1] for entry in family), default=MAX_ORDER + 1) for family in members]
        spent = [self._max_order + 1] * len(tested)
        spent[root] = 0
        for node in range(root, 1, -1):
            spent[skipped[node]] = min(spent[skipped[node]], spent[node])
            spent[taken[node]] = min(spent[taken[node]], spent[node] + least[tested[node]])
        last_use = {
            child: node for node in range(2, root + 1) for child in (taken[node], skipped[node])
        }
        families = {0: [], 1: _NOTHING_FAILED}
        for node in range(2, root + 1):
            room = self._max_order - spent[node]
            found = self._both(members[tested[node]], families[taken[node]]) if room > 0 else []
            families[node] = self._best(found + families[skipped[node]], room) if room >= 0 else []
            for child in (taken[node], skipped[node]):
                if last_use[child] == node:
                    families.pop(child, None)
        return families[root]

    def _contenders(
        self, needed: int, members: Sequence[_Family], counts: Sequence[int]
    ) -> list[tuple[_Family, int]]:
        """Drops members so unlikely that `top` better sets can be had by swapping them out."""
        pairs = sorted(
            ((f, n) for f, n in zip(members, counts, strict=True) if f), key=lambda p: p[0][0][0]
        )
        if self._last_shelf > 2:
            return pairs
        enough = needed + self._top
        kinds = 0
        for place, (family, _) in enumerate(pairs):
            kinds += place == 0 or family[0][0] != pairs[place - 1][0][0][0]
            if kinds > enough:
                return pairs[:place]
        return pairs

    def _both(self, one: _Family, other: _Family) -> _Family:
        """Unions of a kind from each. That of the i-th and j-th best has i * j - 1 better ones."""
        found: _Family = []
        ranked = list(zip(self._ranks(other), other, strict=True))
        for rank, (key, order, sets, rows) in zip(self._ranks(one), one, strict=True):
            worst, room = self._top // rank, self._max_order - order
            found += [
                (key + entry[0], order + entry[1], sets * entry[2], (rows, entry[3]))
                for place, entry in ranked
                if place <= worst and entry[1] <= room
            ]
        return found

    def _ranks(self, family: _Family) -> list[int]:
        seen: dict[int, int] = {}
        ranks = []
        for entry in family:
            shelf = min(entry[1], self._last_shelf)
            seen[shelf] = seen.get(shelf, 0) + 1
            ranks.append(seen[shelf])
        return ranks

    def _best(self, entries: _Family, room: int = MAX_ORDER) -> _Family:
        self._steps += len(entries) + 1
        if self._steps > MAX_STEPS:
            raise TooManyCutSets
        entries.sort(key=itemgetter(0))
        kept: _Family = []
        shelves: dict[int, int] = {}
        last = self._last_shelf
        for entry in entries:
            key, order, sets, rows = entry
            if kept and kept[-1][0] == key:
                kept[-1] = key, order, kept[-1][2] + sets, rows
            elif order <= room:
                shelf = order if order < last else last
                if (filled := shelves.get(shelf, 0)) < self._top:
                    shelves[shelf] = filled + 1
                    kept.append(entry)
        return kept


def _times(family: _Family, ways: int) -> _Family:
    factor = float(ways) if ways.bit_length() < 1000 else math.inf
    return [(key, order, sets * factor, rows) for key, order, sets, rows in family]


def _rows(nested: Any) -> dict[int, int]:
    rows: Counter[int] = Counter()
    stack = [nested]
    while stack:
        if isinstance(item := stack.pop(), int):
            rows[item] += 1
        else:
            stack += item
    return dict(sorted(rows.items()))
