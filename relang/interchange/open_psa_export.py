"""A model's systems as Open-PSA fault trees. Copies are written out, as the format has none."""

from __future__ import annotations

import math
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from relang.diagnostics import error, printable
from relang.engine.leaves import beta_of
from relang.engine.run import Run
from relang.engine.tape import Var
from relang.interchange.names import Names
from relang.semantics.parts import END, START, Block, CommonCause, Copies, Device, Pick
from relang.structure import outline
from relang.structure.logic import post_order
from relang.structure.outline import Item
from relang.units import HOUR

MOST_ELEMENTS = 200_000
"""Events and gates in one file."""

Path = tuple[tuple[Copies, int], ...]
Instance = tuple[Device | Block | CommonCause, Path]
"""A physical thing, and the copies that it lies in. A common cause stands for its one event."""
Reference = tuple[str, str]


def export_tree(run: Run, systems: Sequence[Block], name: str) -> str:
    for system in systems:
        _refuse_what_has_no_tree(run, system)
    writer = _Writer(run, name)
    instances: list[Instance] = post_order([(s, ()) for s in systems], writer.contents)
    writer.write(instances)
    indent(writer.root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(writer.root, "unicode")}\n'


def _refuse_what_has_no_tree(run: Run, system: Block) -> None:
    census = outline.census(system, run.count)
    for item in census:
        if isinstance(item, Block) and item.op == "standby":
            raise error(
                "`standby` has no fault-tree meaning: the order of the failures matters",
                item.span,
                "export another system with --system, or draw this one with --to dot",
            )
        for phase in run.mission.phases:
            if isinstance(item, Block) and item in phase.needs:
                raise error(
                    f"`needs` has no fault-tree meaning: `{item.name}` changes with the phase",
                    phase.needs[item].span,
                    "export a mission without it (--mission), or draw it with --to dot",
                )
    if sum(census.values()) > MOST_ELEMENTS:
        raise _too_large(system)


def _too_large(block: Block) -> Exception:
    message = f"written out, this has over {MOST_ELEMENTS:,} events and gates, which is the limit"
    return error(message, block.span)


class _Writer:
    def __init__(self, run: Run, name: str) -> None:
        self._run, self._names = run, Names()
        self.root = Element("opsa-mef")
        self._tree = SubElement(self.root, "define-fault-tree", name=Names().of(name))
        self._data = SubElement(self.root, "model-data")
        self._references: dict[Instance, Reference] = {}
        self._time: str | None = None
        self._values: dict[Device, list[tuple[float, float, float]]] = {}
        self._shares: dict[Copies, float] = {}
        life = run.clock.life
        self._hours = 1.0 if life is None else life.value.item() / HOUR

    def contents(self, instance: Instance) -> list[Instance]:
        item, path = instance
        if not isinstance(item, Block):
            return []
        return [
            each for m in item.members for either in self._spread(m.part, path) for each in either
        ]

    def _spread(self, item: Item, path: Path) -> list[list[Instance]]:
        """For each member that the item makes, the things whose failure fails it."""
        if isinstance(item, Device | Block):
            return [[(item, () if item.shared else path)]]
        if isinstance(item, CommonCause):
            self._shares[item.copies] = 1 - beta_of(self._run, item).value.item()
            return [[*own, (item, path)] for own in self._spread(item.copies, path)]
        if isinstance(item, Pick):
            group, numbers = item.group, [self._run.count(item.index)]
        else:
            group, numbers = item, list(range(1, outline.size(item, self._run.count) + 1))
        return [[(outline.original(group), (*path, (group, number)))] for number in numbers]

    def write(self, instances: list[Instance]) -> None:
        # Parts that are no copies choose their names first, and so keep them.
        by_claim = sorted(instances, key=lambda i: (len(i[1]), not getattr(i[0], "name", None)))
        names = {instance: self._name(instance) for instance in by_claim}
        devices = [item for item, _ in instances if isinstance(item, Device)]
        self._evaluate(list(dict.fromkeys(devices)))
        for instance in instances:
            (item, path), name = instance, names[instance]
            if isinstance(item, Block):
                reference = self._block(item, path, name)
            elif isinstance(item, Device):
                reference = self._device(
                    item, name, self._shares.get(path[-1][0], 1) if path else 1
                )
            else:
                device = outline.original(item.copies)
                assert isinstance(device, Device)
                reference = self._device(device, name, beta_of(self._run, item).value.item())
            self._references[instance] = reference

    def _name(self, instance: Instance) -> str:
        item, path = instance
        if isinstance(item, CommonCause):
            stem = f"{outline.original(item.copies).name}_common_cause"
        else:
            stem = item.name or (f"{item.op}_gate" if isinstance(item, Block) else "")
        return self._names.of("_".join([stem, *(str(number) for _, number in path)]))

    def _block(self, block: Block, path: Path, name: str) -> Reference:
        members = [
            self._either([self._references[each] for each in either], f"{name}_member")
            for member in block.members
            for either in self._spread(member.part, path)
        ]
        if block.op == "network":
            return self._gate(name, 1, [self._cut_off(block, members, name)], block.doc)
        needed = {"series": len(members), "parallel": 1}.get(block.op)
        if needed is None:
            assert block.k is not None
            needed = self._run.count(block.k)
        return self._gate(name, len(members) - needed + 1, members, block.doc)

    def _cut_off(self, network: Block, parts: list[Reference], name: str) -> Reference:
        """A part is cut off if it has failed or all that feed it are cut off.

        Gates cannot form a cycle, so with two-way links the rule is applied once for each part.
        """
        feeds: dict[int, list[int]] = {node: [] for node in (*range(len(parts)), END)}
        for source, target in network.links:
            if target != START and source not in (END, target):
                feeds[target].append(source)
        try:
            order, rounds = list(TopologicalSorter(feeds).static_order()), 1
        except CycleError:
            order, rounds = list(feeds), len(parts)
        if rounds * len(network.links) > MOST_ELEMENTS:
            raise _too_large(network)
        made: dict[tuple[int, tuple[object, ...]], int] = {}
        rules: list[tuple[int, list[int]]] = []
        latest: dict[int, int] = {}
        for node in [*(n for _ in range(rounds) for n in order if n >= 0), END]:
            sources = [latest[source] for source in feeds[node] if source in latest]
            if START in feeds[node] or sources:
                sources = [] if START in feeds[node] else sources
                latest[node] = made.setdefault((node, tuple(sources)), len(rules))
                if latest[node] == len(rules):
                    rules.append((node, sources))
        if END not in latest or not rules[latest[END]][1]:
            constant = self._names.of(f"{name}_broken")
            self._event(constant, "").append(_number(float(END not in latest)))
            return "basic-event", constant
        gates: dict[int, Reference] = {}
        for rule in post_order([latest[END]], lambda number: rules[number][1]):
            node, sources = rules[rule]
            causes = [] if node == END else [parts[node]]
            if fed := list(dict.fromkeys(gates[source] for source in sources)):
                unfed = f"{name}_unfed"
                causes += (
                    fed if len(fed) == 1 else [self._gate(self._names.of(unfed), len(fed), fed)]
                )
            gates[rule] = self._either(causes, f"{name}_cut_off")
        return gates[latest[END]]

    def _either(self, causes: list[Reference], stem: str) -> Reference:
        causes = list(dict.fromkeys(causes))
        return causes[0] if len(causes) == 1 else self._gate(self._names.of(stem), 1, causes)

    def _gate(self, name: str, least: int, inputs: list[Reference], doc: str = "") -> Reference:
        formula = _labelled(SubElement(self._tree, "define-gate", name=name), doc)
        if 1 < least < len(inputs):
            formula = SubElement(formula, "atleast", min=str(least))
        elif len(inputs) > 1:
            formula = SubElement(formula, "or" if least == 1 else "and")
        for kind, target in inputs:
            SubElement(formula, kind, name=target)
        return "gate", name

    def _evaluate(self, devices: list[Device]) -> None:
        """Each mode's exposure, shape and cumulative hazard at the life, or after one hour."""
        bundle = self._run.lifetimes.of(devices)
        exposure = bundle.exposure.at(
            self._run.clock.at(Var(np.full((1, 1, 1), self._hours * HOUR)))
        )
        columns = (exposure, bundle.shapes, bundle.mode_hazards(exposure))
        rows = zip(*(column.value.ravel().tolist() for column in columns), strict=True)
        self._values = {device: [next(rows) for _ in device.modes] for device in devices}
        self._run.faults.raise_errors()

    def _device(self, device: Device, name: str, share: float) -> Reference:
        """With `share` of its hazard."""
        events = []
        for mode, (exposure, shape, hazard) in zip(device.modes, self._values[device], strict=True):
            is_alone = len(device.modes) == 1
            own = name if is_alone else self._names.of(f"{name}_{mode.name}")
            event = self._event(own, device.doc if is_alone else "")
            events.append(("basic-event", own))
            worn = exposure * share ** (1 / shape) if mode.law == "weibull" else 0.0
            if mode.law == "rate":
                self._law(event, "exponential", share * exposure / self._hours)
            elif worn > 1e-300:
                self._law(event, "Weibull", self._hours / worn, shape, 0.0)
            elif mode.law == "lognormal" and self._run.clock.life is None:
                raise error(
                    "Open-PSA has no lognormal lifetime, so its probability needs a life",
                    mode.span,
                    "give the life, as in `mission service for 20 yr`",
                )
            elif mode.law == "probability" and share == 1:
                event.append(_number(shape))
            else:
                event.append(_number(-math.expm1(-share * hazard) if share else 0.0))
        return events[0] if len(events) == 1 else self._gate(name, 1, events, device.doc)

    def _event(self, name: str, doc: str) -> Element:
        return _labelled(SubElement(self._data, "define-basic-event", name=name), doc)

    def _law(self, event: Element, tag: str, *values: float) -> None:
        law = SubElement(event, tag)
        law.extend([_number(value) for value in values])
        if self._run.clock.life is None:
            SubElement(law, "system-mission-time")
            return
        if self._time is None:
            self._time = self._names.of("mission_time")
            parameter = Element("define-parameter", name=self._time, unit="hours")
            doc = f"The life of mission {self._run.mission.name}. Rates are means over it."
            _labelled(parameter, doc).append(_number(self._hours))
            self._data.insert(0, parameter)
        SubElement(law, "parameter", name=self._time)


def _number(value: float) -> Element:
    return Element("float", value=f"{value + 0.0:.15g}")


def _labelled(element: Element, doc: str) -> Element:
    if doc:
        text = printable(" ".join(doc.split()))
        SubElement(element, "label").text = text.replace("\ufffe", "").replace("\uffff", "")
    return element
