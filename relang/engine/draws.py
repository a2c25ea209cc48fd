"""Averages a signal over its mixes and spreads, each independent of the rest."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from relang import display
from relang.arrays import Array
from relang.diagnostics import error
from relang.engine.points import Points, Sampled, Signal, in_batches
from relang.engine.quadrature import CLENSHAW_CURTIS, Cells, integrate
from relang.engine.stage import WITHIN_PHASE, Stage
from relang.engine.tape import Var, assemble, is_tracking
from relang.semantics.graph import Node, Special

if TYPE_CHECKING:
    from relang.engine.run import Run

MOST_COMBINATIONS = 2_000_000
"""Of the entries of the mixes that one value depends on; a spread counts as `_SPREAD_POINTS`."""
SHARE_SLACK = 1e-9
SPREAD_EDGES = {"normal": np.array([-8.0, -3, 0, 3, 8]), "uniform": np.array([0, 0.5, 1])}
_SPREAD_POINTS = 68


def over_draws(run: Run, signal: Signal, nodes: Sequence[Node], stage: Stage, reach: int) -> Signal:
    """`signal`, whose roots are `nodes`, averaged over the draws in `reach`."""
    width = len(nodes) * run.samples
    signal = in_batches(signal, width)
    # Mixes go innermost, where they keep the record of branches that the spreads' meshes need.
    draws = sorted(limited_draws(stage, reach), key=lambda draw: draw.op != "choice")
    for number, draw in enumerate(draws):
        if draw.op == "choice":
            signal = _over_mix(signal, draw, mix_shares(run, draw, stage))
        else:
            signal = _over_spread(run, signal, nodes, draw, draws[:number])
        signal = in_batches(signal, width * _size(draw))
    return signal


def limited_draws(stage: Stage, reach: int) -> list[Special]:
    draws = stage.draws(reach)
    if math.prod(map(_size, draws)) > MOST_COMBINATIONS:
        raise error(
            f"one value depends on {len(draws)} independent mixes and spreads, "
            f"which makes more than {MOST_COMBINATIONS:,} combinations",
            draws[-1].span,
            "conditions that occur together belong in phases",
        )
    return draws


def mix_shares(run: Run, mix: Special, stage: Stage) -> Var:
    """As (1, entries, samples)."""
    if any(stage.reach(share) & WITHIN_PHASE for share in mix.args):
        raise error("the shares of a mix may not vary within a phase", mix.span)
    shares = run.signal(mix.args)(Points(stage)).values
    return checked_shares(run, shares.reshape(1, len(mix.args), -1), mix, "a mix")


def checked_shares(run: Run, shares: Var, owner: Special | Stage, what: str) -> Var:
    span = owner.span if isinstance(owner, Special) else owner.mission.span
    shares = run.faults.refuse(
        shares, shares.value < 0, span, lambda s: f"a share of {display.percent(s)} is negative"
    )
    total = shares.sum(1)
    total = run.faults.refuse(
        total,
        np.abs(total.value - 1) > SHARE_SLACK,
        span,
        lambda s: f"the shares of {what} add up to {display.percent(s, 11)}, not 100%",
    )
    return shares * np.where(np.isnan(total.value), np.nan, 1.0)


def _size(draw: Special) -> int:
    return len(draw.args) if draw.op == "choice" else _SPREAD_POINTS


def _over_mix(signal: Signal, mix: Special, shares: Var) -> Signal:
    entries = len(mix.args)

    def mixed(points: Points) -> Sampled:
        owners = np.tile(np.arange(points.count), entries)
        choices = np.repeat(np.arange(entries, dtype=float), points.count)
        values, branches = signal(points.drawing(owners, mix, choices))
        by_entry = values.reshape(values.shape[0], entries, points.count, -1)
        return Sampled(
            (by_entry * shares.reshape(1, entries, 1, -1)).sum(1, keepdims=False),
            None if branches is None else branches.reshape(entries, -1).sum(0),
        )

    return mixed


def _over_spread(
    run: Run, signal: Signal, nodes: Sequence[Node], spread: Special, inner: Sequence[Special]
) -> Signal:
    def spread_out(points: Points) -> Sampled:
        def place(owners: Array, at: Array, _: Array) -> Points:
            return points.drawing(owners, spread, at)

        def integrand(owners: Array, at: Array, middles: Array) -> Sampled:
            values, branches = signal(place(owners, at, middles))
            if spread.op == "normal":
                values = values * (np.exp(-at * at / 2) / math.sqrt(2 * math.pi)).reshape(1, -1, 1)
            return Sampled(values, branches)

        cells, integrals = integrate(
            integrand,
            Cells.between(SPREAD_EDGES[spread.op], points.count),
            CLENSHAW_CURTIS,
            spread.span,
            tracked=is_tracking(run.inputs),
            # Tighter than an integral around this one, to which its error looks like noise.
            tolerance=1e-5 if run.is_lenient else 1e-8,
            narrowest=np.inf if run.is_lenient else 1e-3,
        )
        means = integrals.sum_runs(cells.starts, 1)
        if is_tracking(run.inputs):
            from relang.engine.jumps import Jumps

            jumps = Jumps(run, points.stage, nodes, spread, inner)
            if found := jumps.terms(integrand, place, cells):
                owners, starts = np.unique(found.owner, return_index=True)
                terms = found.terms.sum_runs(starts, 1)
                means = means + assemble(points.count, [(owners, terms)], axis=1)
        return Sampled(means, None)

    return spread_out
