"""Reads the values over which an input is swept or searched: `900 V..1300 V`, or a list."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from relang.analysis.changes import given_value
from relang.analysis.dependence import inputs_behind
from relang.arrays import Array
from relang.diagnostics import error
from relang.engine.evaluator import Evaluator
from relang.engine.run import Run
from relang.semantics.graph import Input
from relang.semantics.inputs import parse_value

MOST_POINTS = 1_000_000
_RANGE_OPTIONS = re.compile(r"(.*?)(?::\s*([0-9]{1,12}))?\s*(:\s*log)?\s*", re.DOTALL)


def is_count(runs: Sequence[Run], entry: Input) -> bool:
    return any(entry.index in inputs_behind(run, run.counted) for run in runs)


def parse_range(entry: Input, text: str) -> tuple[float, float]:
    low, dots, high = text.partition("..")
    if entry.type.kind != "quantity":
        raise error(f"`{entry.address}` is a text, so it has no range", hint="list its values")
    if not dots:
        raise error(f"`{text}` is no range", hint="write LOW..HIGH, each with its unit")
    ends = parse_value(entry, low.strip()), parse_value(entry, high.strip())
    if ends[0] == ends[1]:
        raise error(f"the range `{text}` has no width")
    return ends


def parse_axis(
    evaluator: Evaluator, entry: Input, given: str | Sequence[str | float], points: int, whole: bool
) -> Array:
    """In SI. A range takes `points` values unless it ends in `:N`; `:log` spaces them by ratio."""
    if not isinstance(given, str) or ".." not in given:
        listed = [item.strip() for item in given.split(",")] if isinstance(given, str) else given
        if not len(listed):
            raise error(f"there are no values for `{entry.address}`")
        return np.array([given_value(evaluator, entry, item) for item in listed])
    options = _RANGE_OPTIONS.fullmatch(given)
    assert options is not None, "every part of the pattern is optional"
    low, high = parse_range(entry, options[1])
    count = int(options[2] or points)
    if not 2 <= count <= MOST_POINTS:
        raise error(f"a range takes from 2 to {MOST_POINTS:,} points, not {count:,}")
    if options[3] and not (low > 0 and high > 0):
        raise error(f"a range spaced by ratio must lie above zero, unlike `{options[1]}`")
    values = (np.geomspace if options[3] else np.linspace)(low, high, count)
    return np.array(list(dict.fromkeys(np.round(values).tolist()))) if whole else values
