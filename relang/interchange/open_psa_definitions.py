"""What an Open-PSA file defines, and what its references mean."""

from __future__ import annotations

from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from relang.data.faults import quoted
from relang.diagnostics import RelangError, nearest
from relang.interchange.xml_tree import Element

EVENTS = ("gate", "basic-event", "house-event")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_REMARKS = ("label", "attributes")
_HINTS = {
    "define-CCF-group": "remove it, and write `common_cause(...)` in the imported model",
    "include": "paste the other file's definitions into this one",
    "GLM": "give the event's unavailability as a <float>",
    "periodic-test": "give the event's mean unavailability as a <float>",
}


@dataclass(eq=False, slots=True)
class Definition:
    kind: str
    original: str
    element: Element
    scope: tuple[str, ...]
    name: str = ""
    """In the model that is written."""
    uses: list[Definition] = field(default_factory=list)

    @property
    def body(self) -> Element | None:
        parts = content(self.element)
        if len(parts) > 1:
            raise parts[1].fault(f"{quoted(self.original)} has a second definition here")
        return parts[0] if parts else None


def content(element: Element) -> list[Element]:
    if stray := "".join(element.text).strip():
        raise element.fault(f"<{element.tag}> holds the text {quoted(stray)}, which means nothing")
    return [child for child in element.children if child.tag not in _REMARKS]


def label(element: Element) -> str:
    labels = ("".join(child.text) for child in element.children if child.tag == "label")
    return " ".join(" ".join(labels).split())


def unsupported(element: Element) -> RelangError:
    return element.fault(f"<{element.tag}> cannot be imported here", _HINTS.get(element.tag))


class Definitions:
    def __init__(self, root: Element) -> None:
        if root.tag not in ("opsa-mef", "open-psa"):
            raise root.fault(f"this is not an Open-PSA model: <{root.tag}> should be <opsa-mef>")
        self.all: list[Definition] = []
        # Events share one set of names, and parameters have another.
        self._paths: dict[tuple[bool, str], Definition] = {}
        self._collect(root, (), "public")

    def of_kind(self, kind: str) -> list[Definition]:
        return [definition for definition in self.all if definition.kind == kind]

    def _collect(self, container: Element, scope: tuple[str, ...], role: str) -> None:
        for element in content(container):
            own_role = element.attributes.get("role", role)
            kind = element.tag.removeprefix("define-")
            if element.tag in _CONTAINERS:
                inner = scope if element.tag == "model-data" else (*scope, element.need("name"))
                self._collect(element, inner, own_role)
            elif kind != element.tag and kind in (*EVENTS, "parameter"):
                self._define(Definition(kind, element.need("name"), element, scope), own_role)
            else:
                raise unsupported(element)

    def _define(self, definition: Definition, role: str) -> None:
        self.all.append(definition)
        paths = [".".join((*definition.scope, definition.original))]
        for path in paths if role == "private" else [*paths, definition.original]:
            first = self._paths.setdefault((definition.kind == "parameter", path), definition)
            if first is not definition:
                line = first.element.span.source.position(first.element.span.start)[0]
                raise definition.element.fault(f"{quoted(path)} is already defined, on line {line}")

    def find(self, reference: Element, user: Definition) -> Definition:
        """What <gate>, <event>, <parameter> and the like name, looking from the inside out."""
        name, is_parameter = reference.need("name"), reference.tag == "parameter"
        if extra := content(reference):
            raise unsupported(extra[0])
        kind = reference.attributes.get("type") if reference.tag == "event" else reference.tag
        for depth in range(len(user.scope), -1, -1):
            if found := self._paths.get((is_parameter, ".".join((*user.scope[:depth], name)))):
                if kind not in (None, found.kind):
                    raise reference.fault(f"{quoted(name)} is a {found.kind}, not a {kind}")
                return found
        close = nearest(name, (path for space, path in self._paths if space == is_parameter), 1)
        hint = f"did you mean {quoted(close[0])}?" if close else None
        raise reference.fault(f"the {kind or 'event'} {quoted(name)} is not defined", hint)

    def refuse_cycles(self) -> None:
        try:
            TopologicalSorter({definition: definition.uses for definition in self.all}).prepare()
        except CycleError as fault:
            cycle: list[Definition] = fault.args[1][::-1]
            names = [quoted(definition.original) for definition in cycle]
            path = " -> ".join(names if len(names) < 20 else [*names[:10], "...", names[-1]])
            raise cycle[0].element.fault(f"{names[0]} depends on itself: {path}") from None
