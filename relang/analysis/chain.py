"""How each failure mode's rate or lifetime comes about, link by link, with its numbers.

`chains` takes any number of modes and runs each distinct model once. Call it inside
`run.working()`, on a run of one sample.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from relang.analysis.names import names_of
from relang.analysis.observation import observe_nodes, observe_steps
from relang.analysis.values import Label, Value, values_of
from relang.diagnostics import Span
from relang.engine.cohorts import mode_label
from relang.engine.run import Run
from relang.semantics.formula import Origin, Shown
from relang.semantics.graph import Apply, Node
from relang.semantics.parts import Device, Mode
from relang.semantics.types import NUMBER, RATE, TIME
from relang.symbolic.notation import expression_latex, one_line
from relang.units import parse_unit

Role = Literal["base", "factor", "let", "stress", "rate", "added"]

RESULT_LABELS = {
    "rate": Label("rate", RATE),
    "weibull": Label("scale", TIME, parse_unit("yr")),
    "lognormal": Label("median", TIME, parse_unit("yr")),
    "probability": Label("p", NUMBER),
}
SHAPE_LABELS = {"weibull": Label("shape", NUMBER), "lognormal": Label("sigma", NUMBER)}


class Link(NamedTuple):
    """A line of a model, or with the role "added" a factor that the device puts beside it."""

    role: Role
    value: Value
    formula: str
    """As written. For an overridden link it is the model's own, which is then not used."""
    uses: tuple[Value, ...] = ()
    """The names that the formula mentions."""
    overridden: bool = False
    divides: bool = False
    doc: str = ""

    @property
    def name(self) -> str:
        return self.value.name

    @property
    def latex(self) -> str:
        return expression_latex(self.formula)


@dataclass(frozen=True)
class Call:
    """One call of a model or a function."""

    name: str
    arguments: tuple[Value, ...]
    links: tuple[Link, ...]
    sources: tuple[str, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Chain:
    name: str
    """`fan`, or `igbt.cosmic`."""
    law: Literal["rate", "weibull", "lognormal", "probability"]
    formula: str
    result: Value
    """The rate, scale, median or probability. A mean rate is the mean of the product, not the
    product of the links' means. A mean scale or median is harmonic, since exposure adds up."""
    shape: Value | None
    """The Weibull shape or the lognormal sigma."""
    call: Call | None
    """The model at the head of the chain."""
    added: tuple[Link, ...]
    uses: tuple[Value, ...]
    """Without a model: the names that the formula mentions."""

    @property
    def links(self) -> tuple[Link, ...]:
        return (*(self.call.links if self.call else ()), *self.added)


def chains(run: Run, modes: Iterable[tuple[Device, Mode]]) -> list[Chain]:
    listed = list(modes)
    calls = iter(calls_of(run, [mode.call for _, mode in listed if mode.call]))
    results = iter(node_values(run, [(m.value, RESULT_LABELS[m.law]) for _, m in listed]))
    shapes = iter(node_values(run, [(m.shape, SHAPE_LABELS[m.law]) for _, m in listed if m.shape]))
    added = _added_links(run, [mode for _, mode in listed])
    plain = [([m.value, *filter(None, [m.shape])], m.span) for _, m in listed if not m.call]
    uses = iter(mentioned(run, plain))
    return [
        Chain(
            mode_label(device, mode),
            mode.law,
            one_line(mode.span.text),
            next(results),
            next(shapes) if mode.shape else None,
            next(calls) if mode.call else None,
            tuple([next(added) for _ in mode.added]),
            () if mode.call else next(uses),
        )
        for device, mode in listed
    ]


def modes_of(devices: Iterable[Device]) -> list[tuple[Device, Mode]]:
    return [(device, mode) for device in devices for mode in device.modes]


def calls_of(run: Run, applies: Sequence[Apply]) -> list[Call]:
    """For nodes whose origin is a model or a function."""
    alike: dict[Origin, list[Apply]] = {}
    for apply in applies:
        alike.setdefault(apply.origin, []).append(apply)
    found: dict[Apply, Call] = {}
    for group in alike.values():
        found.update(zip(group, _calls_of_one_origin(run, group), strict=True))
    return [found[apply] for apply in applies]


def node_values(run: Run, wanted: Sequence[tuple[Node, Label]]) -> list[Value]:
    alike: dict[Label, dict[Node, None]] = {}
    for node, label in wanted:
        alike.setdefault(label, {})[node] = None
    found: dict[tuple[Node, Label], Value] = {}
    for label, nodes in alike.items():
        is_lifetime = label is RESULT_LABELS["weibull"] or label is RESULT_LABELS["lognormal"]
        values = values_of(run, label, observe_nodes(run, list(nodes), is_lifetime), is_lifetime)
        found.update(zip([(node, label) for node in nodes], values, strict=True))
    return [found[each] for each in wanted]


def mentioned(
    run: Run, expressions: Iterable[tuple[Sequence[Node], Span]]
) -> list[tuple[Value, ...]]:
    """For each expression, the named values that it reads and its literals that were changed."""
    names = names_of(run.evaluator)
    wanted = [names.mentioned(roots, span, run.scenario) for roots, span in expressions]
    values = iter(node_values(run, [each for group in wanted for each in group]))
    return [tuple([next(values) for _ in group]) for group in wanted]


def _calls_of_one_origin(run: Run, applies: Sequence[Apply]) -> Iterator[Call]:
    origin, outputs = applies[0].origin, applies[0].formula.outputs
    own = [
        Shown(link.name, step, link.type, link.unit)
        for link, step in zip(origin.links, outputs[1:], strict=True)
    ]
    every = [*origin.parameters, *own, *(each for link in origin.links for each in link.shown)]
    distinct = list(dict.fromkeys(every))
    observed = observe_steps(run, applies, [shown.step for shown in distinct])
    values = {
        shown: values_of(run, Label(shown.name, shown.type, shown.unit), observed[:, row])
        for row, shown in enumerate(distinct)
    }
    arguments = [values[shown] for shown in origin.parameters]
    lines = [
        (link, one_line(link.span.text), values[shown], [values[each] for each in link.shown])
        for link, shown in zip(origin.links, own, strict=True)
    ]
    for n in range(len(applies)):
        links = [
            Link(
                link.role,
                value[n],
                text,
                tuple([use[n] for use in uses]),
                link.overridden,
                doc=link.doc,
            )
            for link, text, value, uses in lines
        ]
        given = tuple([argument[n] for argument in arguments])
        yield Call(origin.name or "", given, tuple(links), origin.sources, origin.notes)


def _added_links(run: Run, modes: Sequence[Mode]) -> Iterator[Link]:
    added = [link for mode in modes for link in mode.added]
    labels = [Label(one_line(link.span.text), link.type) for link in added]
    values = node_values(
        run, [(link.node, label) for link, label in zip(added, labels, strict=True)]
    )
    uses = mentioned(run, [([link.node], link.span) for link in added])
    for link, value, used in zip(added, values, uses, strict=True):
        yield Link("added", value, value.name, used, divides=link.divides)
