"""Divides the change in each result among the changes to the model.

Changed declarations and data files are applied one by one, at the old values of the inputs. Then
the changed inputs divide the rest by their Shapley values: each one's effect, averaged over the
orders in which they could have been changed. The effects add up to the whole change.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise, permutations

import numpy as np

from relang.analysis.edits import Edit, Edits
from relang.analysis.targets import target
from relang.arrays import Array
from relang.diagnostics import RelangError
from relang.engine.evaluator import Evaluator
from relang.engine.sampling import evaluate_samples
from relang.engine.scenario import Scenario
from relang.semantics.graph import Input

MOST_STEPS = 24
"""Each step compiles the model again. Further changed declarations are applied together."""
_MOST_INPUTS_TIMES_STEPS = 200_000
_MOST_PLAYERS = 60
_MOST_ORDERS = 120


class Attribution:
    """`before` holds the old value of each changed input of the new version."""

    def __init__(self, edits: Edits, new: Evaluator, before: Mapping[Input, float]) -> None:
        self._new = new
        self._before = {e: value for e, value in before.items() if e not in edits.rewritten}
        changed = edits.changed
        steps = min(MOST_STEPS, max(1, _MOST_INPUTS_TIMES_STEPS // len(new.model.inputs)))
        self._steps = [[edit] for edit in changed[: steps - 1]]
        self._steps += [changed[steps - 1 :]] if changed[steps - 1 :] else []
        self._between = [
            Evaluator(edits.between(changed[done:]).model, new.budget)
            for done in range(len(self._steps))
        ]

    def causes(
        self, old_name: str, mission: str, names: Sequence[str], old: Array
    ) -> list[dict[str, float]]:
        """For each target, whose old value in SI is given: the effect of each cause, in SI."""
        found: list[dict[str, float]] = [{} for _ in names]
        models = [*self._between, self._new]
        values = np.array([self._at_old_inputs(m, (mission, old_name), names) for m in models])
        labels = ["declarations added or removed", *map(_label, self._steps)]
        for causes, chain in zip(found, np.vstack([old, values]).T, strict=True):
            # A model in between may be no valid one; its step then goes with the next.
            valid = [0, *(1 + np.flatnonzero(np.isfinite(chain[1:]))).tolist()]
            for first, last in pairwise(valid):
                label = " and ".join(labels[max(first, min(1, last - 1)) : last])
                causes[label] = chain[last] - chain[first]
        for label, effects in self._shapley(mission, names).items():
            for causes, effect in zip(found, effects.tolist(), strict=True):
                causes[label] = effect
        return found

    def _at_old_inputs(
        self, evaluator: Evaluator, missions: Sequence[str], names: Sequence[str]
    ) -> list[float]:
        own = {(entry.mission, entry.address): entry for entry in evaluator.model.inputs}
        keys = {(entry.mission, entry.address): value for entry, value in self._before.items()}
        scenario = evaluator.as_written.changed({own[k]: v for k, v in keys.items() if k in own})
        known = {mission.name for mission in evaluator.model.missions}
        mission = next((name for name in missions if name in known), missions[0])
        return [float(_values(evaluator, mission, [name], scenario)[0, 0]) for name in names]

    def _shapley(self, mission: str, names: Sequence[str]) -> dict[str, Array]:
        players = self._players(mission)
        if not players:
            return {}
        count = len(players)
        if math.factorial(min(count, 10)) <= _MOST_ORDERS:
            ranks = np.array(list(permutations(range(count))))
        else:
            drawn = np.random.default_rng(0).random((16, count)).argsort(1)
            ranks = np.concatenate([drawn, count - 1 - drawn])
        is_new = ranks[:, None, :] < np.arange(count + 1)[None, :, None]
        changes = {
            entry: np.where(is_new[:, :, player], entry.value, self._before[entry]).ravel()
            for player, entries in enumerate(players.values())
            for entry in entries
        }
        values = _values(self._new, mission, names, self._new.as_written.changed(changes))
        gains = np.diff(values.reshape(len(names), len(ranks), count + 1))
        gains = np.take_along_axis(gains, ranks[None], 2)
        # An order may pass through no valid model, as when a voltage rises before its rating.
        usable = np.isfinite(gains).all(2, keepdims=True)
        effects = np.where(usable, gains, 0.0).sum(1) / usable.sum(1)
        return dict(zip(players, effects.T, strict=True))

    def _players(self, mission: str) -> dict[str, list[Input]]:
        """The shares of one mission or mix must add up, so they move as one."""
        groups = {entry: group for group in self._new.model.shares for entry in group}
        players: dict[str, list[Input]] = {}
        for entry in self._before:
            if entry.mission in (None, mission):
                together = [e.address for e in groups.get(entry, [entry]) if e in self._before]
                label = " and ".join(together)
                if label not in players and len(players) >= _MOST_PLAYERS:
                    label = "other inputs"
                players.setdefault(label, []).append(entry)
        return players


def _values(evaluator: Evaluator, mission: str, names: Sequence[str], scenario: Scenario) -> Array:
    """(names, samples), or NaN where the model has no such result."""
    try:
        (chosen,) = evaluator.missions(mission)
        nodes = [target(evaluator.run(chosen), name).node for name in names]
    except RelangError:
        return np.full((len(names), scenario.samples), np.nan)
    return evaluate_samples(evaluator, chosen, scenario, nodes).values


def _label(edits: Sequence[Edit]) -> str:
    return edits[0].label if len(edits) == 1 else f"{len(edits):,} more declarations"
