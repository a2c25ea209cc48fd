"""A part's reliability and hazard over its life, and its rate over one pass of the phases."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relang.analysis.results import SystemResult
from relang.analysis.summary import telling_time
from relang.arrays import Array
from relang.engine.averaging import PhaseAverage
from relang.engine.points import Points, Sampled, Signal
from relang.engine.run import Run
from relang.engine.stage import TIMED, WITHIN_PHASE, Stage
from relang.engine.tape import Var, where
from relang.semantics.graph import Node, Param
from relang.semantics.parts import Part
from relang.units import FIT, HOUR

MOST_TRACKS = 4
_STEPS = 120
_STEPS_A_PHASE = 16
_PASSES_TOLD_APART = 12
_MOST_PHASE_ENDS = 600
_BUCKETS = 700
_FEW_CELLS = 20_000
_PAST_AN_EDGE = 1e-6


class LifeCurve(NamedTuple):
    times_s: Array
    reliability: Array
    unreliability: Array
    hazard_fit: Array
    """The mean between each time and the next; NaN once failure is certain."""


class Track(NamedTuple):
    """A long one is thinned in a way that keeps its highs and lows."""

    name: str
    unit: str
    places: Array
    values: Array
    is_mean: bool = False
    """Whether it is averaged over a mix or a spread."""


class Timeline(NamedTuple):
    """Places are seconds for phases by duration, and else shares of the time."""

    edges: Array
    settings: Sequence[Track]
    undrawn: Sequence[str]
    """The other numbers that phases set."""
    rate: Track | None
    """The part's failures over its life, laid out by when their exposure accrues, in FIT."""
    is_first_pass: bool = False
    """Under `needs`, `rate` is the system's hazard in the first pass."""


def life_curve(run: Run, part: Part, result: SystemResult) -> LifeCurve | None:
    """Over the life; without one, to twice the MTTF. None if nothing changes with time."""
    survival, life = run.survival(part), run.clock.life
    ends = [life.value.item()] if life else [2 * result.mttf_h * HOUR, 5 * result.b10_h * HOUR]
    end = next((end for end in ends if 0 < end < math.inf), None)
    if end is None or survival.is_timeless:
        return None
    times = np.linspace(0, end, _STEPS + 1)
    if survival.is_cyclic and run.clock.is_sequence:
        times = _in_step_with_phases(run, times)
    moments = run.clock.at(Var(times.reshape(1, -1, 1)))
    hazards = np.broadcast_to(survival.cumulative_hazard(moments).value.ravel(), times.shape)
    survived = np.exp(-hazards)
    rates = np.where(survived[1:] > 0, np.diff(hazards) / np.diff(times) / FIT, np.nan)
    return LifeCurve(times, survived, -np.expm1(-hazards), rates)


def timeline(run: Run, part: Part | None, result: SystemResult | None) -> Timeline:
    """For a mission with phases."""
    edges = run.clock.starts.value.ravel()
    params = dict.fromkeys(param for phase in run.mission.phases for param in phase.settings)
    numbers = [param for param in params if param.type.kind == "quantity"]
    numbers.sort(key=lambda param: not any(stage.reach(param) & TIMED for stage in run.stages))
    found = Timeline(
        edges,
        [_setting(run, param, edges) for param in numbers[:MOST_TRACKS]],
        [param.name for param in numbers[MOST_TRACKS:]],
        None,
    )
    if part is None or result is None:
        return found
    if run.survival(part).phased.structures:
        return _with_first_pass(run, part, found)
    return found._replace(rate=_rate(run, part, result, edges))


def _with_first_pass(run: Run, part: Part, found: Timeline) -> Timeline:
    """Under `needs`, when parts age says little about when the system fails."""
    edges = found.edges
    times = np.append(np.linspace(edges[:-1], edges[1:], _STEPS_A_PHASE, False).T, edges[-1])
    moments = run.clock.at(Var(times.reshape(1, -1, 1)))
    added = np.diff(run.survival(part).cumulative_hazard(moments).value.ravel()[1:], prepend=0.0)
    if not 0 < added.sum() < np.inf:
        return found
    lasts = np.diff(times) > 0
    places = np.column_stack([times[:-1], times[1:]])[lasts].ravel()
    rates = (added / np.diff(times) / FIT)[lasts].repeat(2)
    return found._replace(
        rate=Track(getattr(part, "name", ""), "FIT", places, rates),
        is_first_pass=True,
    )


def _in_step_with_phases(run: Run, times: Array) -> Array:
    """Whole passes, since other steps would beat against them; among few, each phase's end too."""
    starts, end = run.clock.starts.value.ravel(), times[-1]
    period = starts[-1]
    if end > _PASSES_TOLD_APART * period or len(starts) * end > _MOST_PHASE_ENDS * period > 0:
        whole = np.unique(np.floor(times / period + 1e-9)) * period
        return whole if len(whole) > _PASSES_TOLD_APART else times
    ends = (np.arange(math.ceil(end / period))[:, None] * period + starts).ravel()
    merged = np.unique(np.concatenate([times, ends[ends < end]]))
    distinct: Array = merged[np.diff(merged, prepend=-end) > 1e-9 * end]
    return distinct


def _setting(run: Run, param: Param, edges: Array) -> Track:
    named = run.model.values.get(param.name) or run.model.inner_values.get(param.name)
    unit = named.unit if named else param.type.usual_unit
    signal = run.signal((param,))
    averages = [[PhaseAverage(run, stage, (param,), signal, param.span)] for stage in run.stages]
    places, values = _along(edges, averages, np.zeros(len(averages)))
    is_mean = any(stage.draws(stage.reach(param)) for stage in run.stages)
    return Track(param.name, unit.text, places, unit.from_si(values), is_mean)


def _rate(run: Run, part: Part, result: SystemResult, edges: Array) -> Track | None:
    survival = run.survival(part)
    if survival.is_timeless:
        return None
    moment = run.clock.at(Var(np.full((1, 1, 1), telling_time(run, part))))
    bundle = run.lifetimes.of(list(survival.counts))
    modes = bundle.selection.modes
    share_of = {(each.device, each.mode): each.share for each in result.contributions}
    shares = np.array([share_of[d.name, m.name] for d in survival.counts for m in d.modes])
    exposures = bundle.exposure.at(moment).value.ravel()
    weights = survival.cumulative_hazard(moment).value.item() * shares / exposures
    weights = np.where(exposures > 0, weights, 0.0)
    if not (np.isfinite(weights).all() and weights.any()):
        return None
    paces = np.broadcast_to(bundle.exposure.paces.value[:, :, 0], (len(modes), len(run.stages)))
    averages: list[list[PhaseAverage]] = []
    steady = []
    for number, stage in enumerate(run.stages):
        reaches = np.array([stage.reach(mode.value) & WITHIN_PHASE for mode in modes], object)
        moves = (reaches & TIMED).astype(bool) & (weights > 0)
        steady.append(weights[~moves] @ paces[~moves, number])
        averages.append([])
        for reach in sorted(set(reaches[moves])):
            rows = np.flatnonzero(moves & (reaches == reach))
            nodes = [modes[row].value for row in rows]
            is_rate = np.array([modes[row].law == "rate" for row in rows])
            averages[-1].append(_summed_paces(run, stage, nodes, is_rate, weights[rows]))
    places, values = _along(edges, averages, np.array(steady))
    return Track(getattr(part, "name", ""), "FIT", places, values / FIT)


def _summed_paces(
    run: Run, stage: Stage, nodes: Sequence[Node], is_rate: Array, weights: Array
) -> PhaseAverage:
    signal: Signal = run.signal(nodes)

    def summed(points: Points) -> Sampled:
        given, branches = signal(points)
        paces = where(is_rate.reshape(-1, 1, 1), given, 1 / given)
        return Sampled((paces * weights.reshape(-1, 1, 1)).sum(0), branches)

    return PhaseAverage(run, stage, nodes, summed, getattr(nodes[0], "span", None))


def _along(
    edges: Array, averages: Sequence[Sequence[PhaseAverage]], steady: Array
) -> tuple[Array, Array]:
    """Phase by phase, the sum of its signals and its steady part."""
    places, values = [], []
    for start, end, signals, level in zip(edges[:-1], edges[1:], averages, steady, strict=True):
        if end > start:
            progress = _looks([signal.mesh for signal in signals if signal.is_timed])
            found = np.full(len(progress), level)
            for signal in signals:
                at = signal.at(Var(progress.reshape(1, -1, 1))) if signal.is_timed else signal.mean
                found += at.value.ravel()
            kept = _highs_and_lows(progress, found, math.ceil(_BUCKETS * (end - start) / edges[-1]))
            places.append(start + (end - start) * progress[kept])
            values.append(found[kept])
    return np.concatenate(places), np.concatenate(values)


def _looks(meshes: Sequence[Array]) -> Array:
    """Both sides of every edge, where a profile may jump, and places between if there are few."""
    if not meshes:
        return np.array([0.0, 1.0])
    mesh = np.unique(np.concatenate(meshes))
    inside = [_PAST_AN_EDGE, *(np.arange(1, 8) / 8 if len(mesh) < _FEW_CELLS else ())]
    between = mesh[:-1, None] + np.diff(mesh)[:, None] * np.array(inside)
    return np.concatenate([[0.0], np.column_stack([between, mesh[1:]]).ravel()])


def _highs_and_lows(progress: Array, values: Array, buckets: int) -> Array:
    """The positions of the first, last, lowest and highest value in each stretch of the phase."""
    starts = np.unique(np.searchsorted(progress, np.arange(buckets) / buckets))
    kept = []
    for start, end in zip(starts, [*starts[1:], len(values)], strict=True):
        stretch = values[start:end]
        kept += [start, end - 1, start + stretch.argmin(), start + stretch.argmax()]
    return np.unique(kept)
