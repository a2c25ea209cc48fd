"""The prediction table and the stress-ratio table of a parts list.

`parts` and `stresses` take a run of one sample, inside `run.working()`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relang.analysis.chain import Chain, Link, chains, modes_of
from relang.analysis.contributions import contributions
from relang.analysis.names import operands, reachable
from relang.analysis.observation import observe_nodes
from relang.analysis.summary import telling_time
from relang.diagnostics import Diagnostic, RelangError, error, in_order
from relang.engine.cohorts import mode_label
from relang.engine.evaluator import Evaluator
from relang.engine.extremes import peak
from relang.engine.run import Run
from relang.engine.scenario import Scenario
from relang.engine.stage import WITHIN_PHASE
from relang.engine.validation import validate_declarations
from relang.semantics.formula import CLOSENESS
from relang.semantics.graph import Apply, Output
from relang.semantics.model import Mission
from relang.semantics.parts import Device
from relang.units import FIT

# A search costs milliseconds. Lower ratios keep the highest value that integration met.
_MOST_PEAKS_SEARCHED = 50


class PartRow(NamedTuple):
    """One failure mode of one device in one system."""

    system: str | None
    """None for a device that no system holds."""
    designator: str
    mode: str | None
    quantity: int
    rate_fit: float | None
    """Of one part, as a mean over the life. None where that takes a life and there is none."""
    share: float | None
    """Of the system's cumulative hazard, for all `quantity` parts together."""
    chain: Chain

    @property
    def model(self) -> str:
        return self.chain.call.name if self.chain.call else self.chain.law

    @property
    def factors(self) -> list[Link]:
        """The base rate and the factors, and whatever else the rate is made of or overrides."""
        links = self.chain.links
        in_rate = {use.name for link in links if link.role == "rate" for use in link.uses}
        return [
            link
            for link in links
            if link.role in ("base", "factor", "added") or link.name in in_rate or link.overridden
        ]


class StressRow(NamedTuple):
    designator: str
    model: str
    stress: str
    ratio: float
    """Applied over rated, at its highest over the mission."""
    phase: str | None
    """Where it is highest, if phases differ."""
    limit: float | None

    @property
    def holds(self) -> bool | None:
        return None if self.limit is None else self.ratio * (1 - CLOSENESS) <= self.limit


@dataclass(frozen=True)
class MissionPrediction:
    name: str
    parts: Sequence[PartRow]
    stresses: Sequence[StressRow]


@dataclass(frozen=True)
class Prediction:
    missions: Sequence[MissionPrediction]
    warnings: Sequence[Diagnostic]


def predict(
    evaluator: Evaluator, missions: Sequence[Mission], scenario: Scenario, limit: float | None
) -> Prediction:
    found: list[MissionPrediction] = []
    diagnostics: list[Diagnostic] = [*evaluator.model.diagnostics]
    for mission in missions:
        run = evaluator.run(mission, scenario)
        validate_declarations(run)
        if not run.faults.has_errors:
            with run.working():
                found.append(MissionPrediction(mission.name, parts(run), stresses(run, limit)))
        diagnostics += run.faults.diagnostics()
        run.release()
    if any(diagnostic.severity == "error" for diagnostic in diagnostics):
        raise RelangError(*diagnostics)
    return Prediction(found, in_order(diagnostics))


def derating_limit(given: str | float) -> float:
    """`80%` or 0.8."""
    text = str(given).strip()
    try:
        limit = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        limit = 0.0
    if not 0 < limit <= 1:
        raise error(
            f"a derating limit is a share of the rating, up to 100%, not `{text}`",
            hint="write it as in `80%`",
        )
    return limit


def parts(run: Run) -> list[PartRow]:
    """System by system, in the order of the file; then the devices that no system holds."""
    modes = modes_of(run.model.devices.values())
    chain_of = {
        (device.name, mode.name): chain
        for (device, mode), chain in zip(modes, chains(run, modes), strict=True)
    }
    rows = []
    for name, system in run.model.systems.items():
        found, _ = contributions(run, system, telling_time(run, system))
        by_mode = {(each.device, each.mode): each for each in found}
        for key, chain in chain_of.items():
            if each := by_mode.get(key):
                rows.append(PartRow(name, *key, each.count, each.rate_fit, each.share, chain))
    held = {row.designator for row in rows}
    lone = [device for device in run.model.devices.values() if device.name not in held]
    for (device, mode), rate in zip(modes_of(lone), _rates(run, lone), strict=True):
        key = (device.name, mode.name)
        rows.append(PartRow(None, *key, 1, rate, None, chain_of[key]))
    return rows


def stresses(run: Run, limit: float | None = None) -> list[StressRow]:
    """Every `stress` line of the models that the devices call."""
    found = [
        (mode_label(device, mode), Output(node, position))
        for device, mode in modes_of(run.model.devices.values())
        for node in reachable([mode.value], operands)
        if isinstance(node, Apply)
        for position, link in enumerate(node.origin.links, 1)
        if link.role == "stress"
    ]
    if not found:
        return []
    nodes = [node for _, node in found]
    takes_time = run.clock.shares.value.ravel() > 0
    highs = np.where(takes_time, observe_nodes(run, nodes)[2], -np.inf)
    ratios = highs.max(1)
    moving = [
        row
        for row in np.argsort(-ratios, kind="stable").tolist()
        if any(stage.reach(nodes[row]) & WITHIN_PHASE for stage in run.stages)
    ]
    for row in moving[:_MOST_PEAKS_SEARCHED]:
        ratios[row] = peak(run, nodes[row], nodes[row].apply.span).value.item()
    differs = np.ptp(highs[:, takes_time], 1) > 0
    return [
        StressRow(
            designator,
            node.apply.origin.name or "",
            node.apply.origin.links[node.position - 1].name,
            float(ratios[row]),
            run.mission.phases[highs[row].argmax()].name if differs[row] else None,
            limit,
        )
        for row, (designator, node) in enumerate(found)
    ]


def _rates(run: Run, devices: Sequence[Device]) -> list[float | None]:
    """Of each mode. Without a life nothing varies with time, so any span of it serves."""
    if not devices:
        return []
    life, bundle = run.clock.life, run.lifetimes.of(devices)
    time = life or run.clock.period
    hazards = bundle.mode_hazards(bundle.exposure.at(run.clock.at(time))) / time / FIT
    return [
        rate if life or mode.law == "rate" else None
        for (_, mode), rate in zip(modes_of(devices), hazards.value.ravel().tolist(), strict=True)
    ]
