"""Points inside a phase, and values taken at them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from relang.arrays import Array
from relang.engine.stage import Stage
from relang.engine.tape import Var, join
from relang.semantics.graph import Special

# Elements in one array: enough to hide Python's overhead, few enough to stay in the CPU's cache.
BATCH_ELEMENTS = 1 << 19


@dataclass(frozen=True)
class Points:
    """Arrays are (1, count, samples or 1)."""

    stage: Stage
    count: int = 1
    progress: Var | None = None
    """0 at the start of the phase, 1 at its end."""
    anchor: Array | None = None
    """A progress in the same row of every profile, which settles the side of a jump."""
    draws: Mapping[Special, Array] = field(default_factory=dict)

    def take(self, index: Array | slice, count: int) -> Points:
        return Points(
            self.stage,
            count,
            None if self.progress is None else self.progress[:, index],
            None if self.anchor is None else self.anchor[:, index],
            {draw: values[:, index] for draw, values in self.draws.items()},
        )

    def drawing(self, owners: Array, draw: Special, values: Array) -> Points:
        """The points `owners`, each with its value of one more mix or spread."""
        taken = self.take(owners, len(owners))
        draws = {**taken.draws, draw: values.reshape(1, len(owners), -1)}
        return Points(self.stage, taken.count, taken.progress, taken.anchor, draws)


class Sampled(NamedTuple):
    values: Var
    branches: Array | None
    """A number for each point, equal at two points if every `if`, band and rounding went the same
    way at both, and apart by 1 to 2 if a single one turned. None if that is not known."""


Signal: TypeAlias = Callable[[Points], Sampled]


def in_batches(signal: Signal, width: int) -> Signal:
    """The same signal, given few points at a time. One point takes `width` elements."""
    size = max(1, BATCH_ELEMENTS // width)

    def batched(points: Points) -> Sampled:
        if points.count <= 2 * size:
            return signal(points)
        parts = [
            signal(points.take(slice(start, start + size), min(size, points.count - start)))
            for start in range(0, points.count, size)
        ]
        branches = [part.branches for part in parts if part.branches is not None]
        return Sampled(
            join([part.values for part in parts], 1),
            np.concatenate(branches) if len(branches) == len(parts) else None,
        )

    return batched
