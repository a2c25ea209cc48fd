"""Steady-state availability, with each device repaired on its own."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from relang import display
from relang.diagnostics import error
from relang.engine.leaves import through
from relang.engine.mttf import mean_time_to_failure
from relang.engine.tape import Var, assemble, is_tracking, where
from relang.semantics.graph import Node, Special
from relang.semantics.parts import Block, Device
from relang.structure.limits import describe

if TYPE_CHECKING:
    from relang.engine.run import Run

_DEVICES_NAMED = 5


def availability(run: Run, node: Special) -> Var:
    return (-_minus_log_availability(run, node)).exp()


def unavailability(run: Run, node: Special) -> Var:
    return 0.0 - (-_minus_log_availability(run, node)).expm1()


def _minus_log_availability(run: Run, node: Special) -> Var:
    """Independent devices are each up with probability 1 / (1 + repair / MTTF)."""
    survival = run.survival(node.data)
    _require_independence(run, node)
    devices = [part for part in survival.leaves.parts if isinstance(part, Device)]
    repairs, rates = _repair_times(run, devices, node), _failure_rates(run, devices)
    never_down = (repairs.value == 0) & np.isinf(rates.value)
    down = repairs * where(never_down, 0.0, rates)
    return through(survival.plan, survival.leaves.spread(down.log1p()))


def _require_independence(run: Run, node: Special) -> None:
    survival = run.survival(node.data)
    reasons = [
        (f"`needs` changes the structure of {describe(system)} with the phase", system.span)
        for system in survival.phased.structures
    ]
    for leaf in survival.plan.leaves:
        if leaf.cause:
            reasons.append(("`common_cause` fails several parts together", leaf.cause.span))
        elif isinstance(leaf.part, Block):
            reasons.append(("in a `standby`, one part's failure starts another", leaf.part.span))
    if reasons:
        reason, span = reasons[0]
        raise error(
            f"`{node.op}` needs parts that fail and are repaired independently, but {reason}",
            node.span,
            "ask for `reliability`, which assumes no repair",
            [f"see {span.place}"],
        )


def _repair_times(run: Run, devices: list[Device], node: Special) -> Var:
    repairs: list[Node] = [device.repair for device in devices if device.repair is not None]
    if len(repairs) < len(devices):
        lacking = [f"`{device.name}`" for device in devices if device.repair is None]
        if len(lacking) > _DEVICES_NAMED:
            lacking[_DEVICES_NAMED:] = [f"{len(lacking) - _DEVICES_NAMED} more"]
        raise error(
            f"`{node.op}` needs a `repair` time for {', '.join(lacking)}",
            node.span,
            "write the device as `device pump { mode random = 10 FIT; repair = 8 h }`",
        )
    for device, repair in zip(devices, repairs, strict=True):
        if any(mode.law == "probability" for mode in device.modes):
            raise error(
                f"`{node.op}` needs a time to failure for `{device.name}`, not a `probability`",
                node.span,
                "give it a rate or a lifetime law",
            )
        if run.varies(repair):
            run.constant(repair, f"the repair time of `{device.name}`", device.span)
    return checked_repairs(run, devices)


def checked_repairs(run: Run, devices: list[Device]) -> Var:
    """Of devices that each have a repair time which does not vary."""
    times = run.constants([device.repair for device in devices if device.repair])
    for row in np.flatnonzero((times.value < 0).any((1, 2))):
        wrong = (times.value < 0) & (np.arange(len(devices)) == row).reshape(-1, 1, 1)
        times = run.faults.refuse(
            times,
            wrong,
            devices[row].span,
            lambda time: f"a repair time cannot be negative: {display.duration(time)}",
        )
    return times


def _failure_rates(run: Run, devices: list[Device]) -> Var:
    """One over each device's MTTF."""
    steady = np.array(
        [
            all(
                mode.law == "rate" and not (run.clock.is_sequence and run.varies(mode.value))
                for mode in device.modes
            )
            for device in devices
        ]
    )
    pieces = []
    if steady.any():
        rows = np.flatnonzero(steady)
        bundle = run.lifetimes.of([devices[row] for row in rows])
        pieces.append((rows, bundle.by_device(bundle.exposure.mean)))
    for row in np.flatnonzero(~steady):
        survival, span = run.survival(devices[row]), devices[row].span
        life = mean_time_to_failure(survival, run.clock, span, is_tracking(run.inputs))
        pieces.append((np.array([row]), 1 / life))
    return assemble(len(devices), pieces)
