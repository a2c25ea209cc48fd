"""What a moving jump adds to the derivative of an integral over time or over a spread.

Where a switch's level g crosses a bound, the integrand jumps, and an input moves that place by
-dg / g'. By Leibniz's rule the integral gains the jump times that move. The terms here are zero,
with that derivative.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from relang.arrays import Array
from relang.engine.draws import SPREAD_EDGES
from relang.engine.points import Points
from relang.engine.quadrature import Cells, Integrand
from relang.engine.stage import TIMED, Stage
from relang.engine.switches import Switch, switches_behind
from relang.engine.tape import Var, join, product, recording
from relang.semantics.graph import Node, Special

if TYPE_CHECKING:
    from relang.engine.run import Run

Place: TypeAlias = Callable[[Array, Array, Array], Points]
"""Takes what an `Integrand` takes."""

_PROBES = np.array([0.0131, 0.4729, 0.9817])
"""Where a level is looked at across a spread that has been averaged out."""
_BISECTIONS = 42
_BESIDE = 3e-11
"""From a crossing to each of its sides: clear of rounding, and of the slack of comparisons."""
_SLOPE_STEP = 1e-8
_SMALLEST_JUMP = 1e-7


class JumpTerms(NamedTuple):
    """In order of integral, then of position."""

    owner: Array
    position: Array
    terms: Var
    """(rows, jumps, 1)"""


class _Crossings(NamedTuple):
    cell: Array
    position: Array
    moves: Var
    feeds: Array


class Jumps:
    """Of `nodes` along a spread, or along time if `axis` is None, in a run of one sample.

    The integrand has been averaged over the draws in `inner`.
    """

    def __init__(
        self,
        run: Run,
        stage: Stage,
        nodes: Sequence[Node],
        axis: Special | None,
        inner: Sequence[Special],
    ) -> None:
        self._run, self._stage, self._inner = run, stage, inner
        self._roots = roots = tuple(nodes)
        switches = run.evaluator.remembered(
            (Switch, roots, stage), lambda: switches_behind(roots, stage)
        )
        self._switches = [
            switch
            for switch in switches
            if (switch.reach & TIMED if axis is None else axis in stage.draws(switch.reach))
        ]

    def terms(self, integrand: Integrand, place: Place, cells: Cells) -> JumpTerms | None:
        """On refined cells, in each of which a switch that matters turns at most once."""
        searched = (self._crossings(switch, place, cells) for switch in self._switches)
        found = [each for each in searched if each is not None]
        if not found:
            return None
        cell = np.concatenate([each.cell for each in found])
        position = np.concatenate([each.position for each in found])
        order = np.lexsort((position, cells.owner[cell]))
        cell, position = cell[order], position[order]
        owner = cells.owner[cell]
        # Switches that turn together make one jump, and each that a row reads gets a share of it.
        is_first = np.append(True, (np.diff(position) > 2 * _BESIDE) | (np.diff(owner) != 0))
        firsts, jump = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        lasts = np.append(firsts[1:], len(cell)) - 1
        feeds = np.concatenate([each.feeds for each in found], 1)[:, order]
        shares = feeds / np.maximum(np.add.reduceat(feeds, firsts, 1), 1)[:, jump]

        def beside(crossings: Array, offset: float) -> Array:
            at = np.clip(position[crossings] + offset, cells.low.min(), cells.high.max())
            middles = (cells.low + cells.high)[cell[crossings]] / 2
            return integrand(owner[crossings], at, middles).values.value

        with recording(False):
            before, after = beside(firsts, -_BESIDE), beside(lasts, _BESIDE)
        drops = np.where(
            np.abs(before - after) > _SMALLEST_JUMP * np.abs(before), before - after, 0
        )
        if not drops.any():
            return None
        self._run.jumping.update(self._roots[row] for row in np.flatnonzero(drops.any((1, 2))))
        moves = join([each.moves for each in found], 1)[:, order]
        return JumpTerms(owner, position, product(moves, Var(drops[:, jump] * shares[..., None])))

    def _crossings(self, switch: Switch, place: Place, cells: Cells) -> _Crossings | None:
        signal, calls = switch.signal(self._run), len(switch.calls)
        draws = [draw for draw in self._stage.draws(switch.reach) if draw in self._inner]
        grids = [_probes(draw) for draw in draws]
        sizes = [len(cells.low), *map(len, grids)]
        middles = (cells.low + cells.high) / 2

        def look(where: Sequence[Array], at: Array) -> Var:
            cell, *probes = where
            points = place(cells.owner[cell], at, middles[cell])
            for draw, grid, probe in zip(draws, grids, probes, strict=True):
                points = points.drawing(np.arange(len(at)), draw, grid[probe])
            return signal(points).values

        with recording(False):
            where = list(np.unravel_index(np.arange(math.prod(sizes)), sizes))
            first, last = (look(where, end[where[0]]).value[calls:, :, 0] for end in cells[1:])
            call, point = np.nonzero(np.abs(first - last) > 0)
            if not len(call):
                return None
            where, each = [index[point] for index in where], np.arange(len(call))
            low, high = cells.low[where[0]], cells.high[where[0]]
            before, after = low, high
            for _ in range(_BISECTIONS):
                middle = (before + after) / 2
                same = look(where, middle).value[calls + call, each, 0] == first[call, point]
                before, after = np.where(same, middle, before), np.where(same, after, middle)
            margin = np.maximum(_SLOPE_STEP / 100 - (high - low), 0)
            early = np.maximum(before - _SLOPE_STEP, np.maximum(low - margin, cells.low.min()))
            late = np.minimum(after + _SLOPE_STEP, np.minimum(high + margin, cells.high.max()))
            levels = [look(where, at).value[call, each, 0] for at in (early, before, after, late)]
        rise = levels[3] - levels[0]
        # A level that itself jumps over the bound only follows another switch.
        smooth = np.flatnonzero(np.abs(levels[2] - levels[1]) < np.abs(rise) / 2)
        if not len(smooth):
            return None
        level = look(where, before)[call[smooth], smooth].reshape(1, -1, 1)
        moves = (level - level.value) * ((early - late) / rise)[smooth].reshape(1, -1, 1)
        return _Crossings(where[0][smooth], before[smooth], moves, switch.feeds[:, call[smooth]])


def _probes(draw: Special) -> Array:
    if draw.op == "choice":
        return np.arange(len(draw.args), dtype=float)
    edges = SPREAD_EDGES[draw.op]
    probes: Array = edges[0] + _PROBES * (edges[-1] - edges[0])
    return probes
