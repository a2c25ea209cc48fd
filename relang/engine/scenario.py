"""The values of a model's inputs for one evaluation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from relang.arrays import Array
from relang.semantics.graph import Input
from relang.semantics.model import CheckedModel


@dataclass(frozen=True, eq=False)
class Scenario:
    model: CheckedModel
    values: Array
    """In SI, by `Input.index`."""
    varied: Mapping[int, Array] = field(default_factory=dict)
    """The inputs that differ between samples, each with one value a sample."""

    @classmethod
    def as_written(cls, model: CheckedModel) -> Scenario:
        return cls(model, np.array([entry.value for entry in model.inputs], dtype=float))

    @property
    def samples(self) -> int:
        return max(map(len, self.varied.values()), default=1)

    def is_set(self, pin: Input) -> bool:
        return pin.index in self.varied or not np.isnan(self.values[pin.index])

    def changed(self, changes: Mapping[Input, float | Array]) -> Scenario:
        """With new values, or arrays of samples. Shares left alone rescale in proportion."""
        values, varied = self.values.copy(), dict(self.varied)
        for index, value in self._with_shares(changes).items():
            if value.size == 1:
                values[index] = value.item()
                varied.pop(index, None)
            else:
                varied[index] = value
        return Scenario(self.model, values, varied)

    def each_changed(self, changes: Mapping[Input, Array]) -> Scenario:
        """A sample for each value of each input in turn, with the other inputs left as they are."""
        count, first = sum(map(len, changes.values())), 0
        varied: dict[int, Array] = {}
        for entry, values in changes.items():
            for index, moved in self._with_shares({entry: values}).items():
                if index not in varied:
                    varied[index] = np.full(count, self.values[index])
                varied[index][first : first + len(values)] = moved
            first += len(values)
        return Scenario(self.model, self.values, varied)

    def subset(self, samples: Array) -> Scenario:
        varied = {index: values[samples] for index, values in self.varied.items()}
        return Scenario(self.model, self.values, varied)

    def with_shares_rescaled(self, partials: Array) -> Array:
        """Derivatives by each input alone, turned into those under the rule of `changed`."""
        totals = partials.copy()
        for group in self.model.shares:
            indices = np.array([entry.index for entry in group])
            for index in indices if len(indices) > 1 else ():
                others = indices[indices != index]
                shares = self.values[others]
                totals[index] -= partials[others] @ _part(shares, shares.sum(), len(others))
        return totals

    def _with_shares(self, changes: Mapping[Input, float | Array]) -> dict[int, Array]:
        new = {entry.index: np.asarray(value, dtype=float) for entry, value in changes.items()}
        for group in self.model.shares:
            moved = [entry.index for entry in group if entry.index in new]
            others = [entry.index for entry in group if entry.index not in new]
            if moved and others:
                rest = sum(self._value(index) for index in others)
                left = rest + sum(self._value(index) - new[index] for index in moved)
                for index in others:
                    part = _part(self._value(index), np.asarray(rest), len(others))
                    new[index] = part * np.maximum(left, 0.0)
        return new

    def _value(self, index: int) -> Array:
        return np.asarray(self.varied.get(index, self.values[index]))


def _part(share: Array, total: Array, among: int) -> Array:
    return np.where(total > 0, share / np.where(total > 0, total, 1.0), 1 / among)
