"""A named value over a mission, in the unit in which people read it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from relang import display
from relang.arrays import Array
from relang.engine.run import Run
from relang.semantics.types import Type
from relang.units import Unit

Scalar: TypeAlias = float | str | bool | None


class Reading(NamedTuple):
    """All three are equal for a steady value, and None for one that is not used."""

    mean: Scalar
    """Over the time; None where text or a condition changes."""
    low: Scalar
    high: Scalar

    @property
    def varies(self) -> bool:
        return self.low != self.high


class Value(NamedTuple):
    name: str
    unit: str
    overall: Reading
    """Over the phases that take any time."""
    phases: tuple[Reading, ...]
    """In the mission's order. A mission without phases has one."""

    def text(self, phase: int | None = None, digits: int = 4) -> str:
        """`1050 V`, or `0 to 11 km` for a value that varies."""
        reading = self.overall if phase is None else self.phases[phase]
        if not reading.varies:
            return scalar_text(reading.low, self.unit, digits)
        if not isinstance(reading.low, float):
            return "varies"
        high = scalar_text(reading.high, self.unit, digits)
        return f"{display.number(reading.low, digits)} to {high}"


class Label(NamedTuple):
    name: str
    type: Type
    unit: Unit | None = None


def scalar_text(scalar: Scalar, unit: str, digits: int = 4) -> str:
    if isinstance(scalar, bool):
        return "true" if scalar else "false"
    if isinstance(scalar, str):
        return f'"{scalar}"'
    return "not used" if scalar is None else display.with_unit(scalar, unit, digits)


def values_of(run: Run, label: Label, observed: Array, reciprocal: bool = False) -> list[Value]:
    """One for each row of an observation. With `reciprocal`, means are harmonic."""
    shares = run.clock.shares.value.ravel()
    mean, low, high = observed[:, :, shares > 0]
    weights = shares[shares > 0]
    lowest, highest = np.fmin.reduce(low, 1), np.fmax.reduce(high, 1)
    overall = 1 / ((1 / mean) @ weights) if reciprocal else mean @ weights
    overall = np.stack([np.where(lowest == highest, lowest, overall), lowest, highest])
    whole = np.concatenate([overall[..., None], observed], 2).transpose(1, 2, 0)
    unit = None
    if label.type.kind == "quantity":
        unit = label.unit or label.type.usual_unit
        whole = unit.from_si(whole)

    def reading(numbers: Sequence[float]) -> Reading:
        shown = [None if math.isnan(number) else number for number in numbers]
        if unit or shown[1] is None:
            return Reading(*shown)
        ends = [
            run.evaluator.texts.get(n) if label.type.kind == "text" else n != 0 for n in numbers
        ]
        return Reading(ends[1] if ends[1] == ends[2] else None, ends[1], ends[2])

    # Most devices of a board have most of their values in common.
    known: dict[bytes, Value] = {}
    found = []
    for row in np.ascontiguousarray(whole):
        if (key := row.tobytes()) not in known:
            first, *phases = map(reading, row.tolist())
            known[key] = Value(label.name, unit.text if unit else "", first, tuple(phases))
        found.append(known[key])
    return found
