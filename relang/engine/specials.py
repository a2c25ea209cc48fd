"""Which code gives the value of each kind of `Special` node. A new kind is one more entry."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from relang.engine import measures, signals
from relang.engine.tape import Var
from relang.semantics.graph import Special

if TYPE_CHECKING:
    from relang.engine.run import Run


def _late(module: str, name: str) -> Callable[[Run, Special], Any]:
    """Imported when first used, since most models need none of these and all pay for a start."""
    return lambda run, node: getattr(import_module(f"relang.engine.{module}"), name)(run, node)


SIGNALS: dict[str, Callable[[Run, Special], signals.TimedSignal]] = {
    "progress": signals.Progress,
    "column": signals.ProfileColumn,
    "foster": _late("wearout_foster", "FosterResponse"),
    "plate": _late("plate", "PlateTemperature"),
}
"""Values that move with time. `stage.TIMED_OPS` names the same ones."""

REDUCTIONS: dict[str, Callable[[Run, Special], Var]] = {
    "reliability": measures.reliability,
    "unreliability": measures.unreliability,
    "hazard": measures.hazard,
    "rate": measures.rate,
    "mttf": measures.mttf,
    "b_life": measures.b_life,
    "availability": _late("availability", "availability"),
    "unavailability": _late("availability", "unavailability"),
    "birnbaum": _late("birnbaum", "birnbaum"),
    "mean": measures.mean,
    "peak": measures.peak,
    "miner_life": _late("wearout_miner", "miner_life"),
    "spectrum_life": _late("wearout_spectrum", "spectrum_life"),
    "creep_life": _late("wearout_creep", "creep_life"),
}
"""Values of a whole mission, as (1, 1, samples or 1)."""
