"""Which code gives the value of each kind of `Special` node. A new kind is one more entry."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from relang.engine import availability, birnbaum, measures, signals
from relang.engine.plate import PlateTemperature
from relang.engine.tape import Var
from relang.engine.wearout_creep import creep_life
from relang.engine.wearout_foster import FosterResponse
from relang.engine.wearout_miner import miner_life
from relang.engine.wearout_spectrum import spectrum_life
from relang.semantics.graph import Special

if TYPE_CHECKING:
    from relang.engine.run import Run

SIGNALS: dict[str, Callable[[Run, Special], signals.TimedSignal]] = {
    "progress": signals.Progress,
    "column": signals.ProfileColumn,
    "foster": FosterResponse,
    "plate": PlateTemperature,
}
"""Values that move with time. `stage.TIMED_OPS` names the same ones."""

REDUCTIONS: dict[str, Callable[[Run, Special], Var]] = {
    "reliability": measures.reliability,
    "unreliability": measures.unreliability,
    "hazard": measures.hazard,
    "rate": measures.rate,
    "mttf": measures.mttf,
    "b_life": measures.b_life,
    "availability": availability.availability,
    "unavailability": availability.unavailability,
    "birnbaum": birnbaum.birnbaum,
    "mean": measures.mean,
    "peak": measures.peak,
    "miner_life": miner_life,
    "spectrum_life": spectrum_life,
    "creep_life": creep_life,
}
"""Values of a whole mission, as (1, 1, samples or 1)."""
