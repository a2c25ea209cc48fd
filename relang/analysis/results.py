"""What an evaluation gives. Field names are the JSON keys, and say their units.

An infinite value is `math.inf` and an undefined one is None; JSON has null for both.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from relang.diagnostics import Diagnostic, error


@dataclass(slots=True)
class Contribution:
    device: str
    mode: str | None
    count: int
    rate_fit: float | None
    """Of one part, as a mean over the life."""
    share: float
    """Of the system's cumulative hazard, for all `count` parts together."""


class PhaseShare(NamedTuple):
    name: str
    time_share: float
    failure_share: float | None


@dataclass(frozen=True)
class SystemResult:
    rate_fit: float | None
    mttf_h: float
    b10_h: float
    reliability: float | None
    unreliability: float | None
    contributions: Sequence[Contribution]
    """Largest first."""
    phases: Sequence[PhaseShare]


@dataclass(frozen=True)
class OutputResult:
    value: float | bool | str
    unit: str


@dataclass(frozen=True)
class RequirementResult:
    """All but `text` and `holds` are None unless the requirement is a single comparison."""

    text: str
    holds: bool
    value: float | None = None
    limit: float | None = None
    unit: str | None = None
    margin: float | None = None
    """The distance from the limit, in `unit`; negative on the failing side."""


@dataclass(frozen=True)
class MissionResult:
    name: str
    life_h: float | None
    systems: Mapping[str, SystemResult]
    outputs: Mapping[str, OutputResult]
    requirements: Sequence[RequirementResult]
    devices: Mapping[str, SystemResult]
    """Each device on its own, in a small model that has no system."""


@dataclass(frozen=True)
class Evaluation:
    missions: Sequence[MissionResult]
    warnings: Sequence[Diagnostic]

    @property
    def holds(self) -> bool:
        """Whether every requirement holds in every mission."""
        return all(r.holds for mission in self.missions for r in mission.requirements)

    def mission(self, name: str | None = None) -> MissionResult:
        """The mission of that name, or the only one."""
        found = [mission for mission in self.missions if name in (None, mission.name)]
        if len(found) != 1:
            names = ", ".join(f"`{mission.name}`" for mission in self.missions)
            raise error(f"name one of the missions evaluated: {names}")
        return found[0]

    @property
    def systems(self) -> Mapping[str, SystemResult]:
        """Those of the only mission."""
        return self.mission().systems

    @property
    def outputs(self) -> Mapping[str, OutputResult]:
        """Those of the only mission."""
        return self.mission().outputs
