"""A coherent Open-PSA fault tree as a relang model: the block diagram that is its dual."""

from pathlib import PurePath

from relang.data.faults import quoted
from relang.diagnostics import Source, printable
from relang.interchange.names import Names
from relang.interchange.open_psa_definitions import (
    EVENTS,
    Definition,
    Definitions,
    content,
    label,
    unsupported,
)
from relang.interchange.open_psa_events import Events, truth
from relang.interchange.xml_tree import Element, read_xml
from relang.syntax.formatter import format_source

_NOT_COHERENT = ("not", "xor", "nand", "nor", "iff", "imply", "cardinality")


def import_tree(data: bytes, name: str) -> str:
    """The text of a model whose system `top` fails when the tree's top event occurs."""
    root = read_xml(data, name)
    definitions, names = Definitions(root), Names()
    names.of("top")
    gates = definitions.of_kind("gate")
    if not gates:
        raise root.fault("the file defines no gate, so it holds no fault tree")
    for gate in gates:
        _link(gate, definitions)
    used = {definition for gate in gates for definition in gate.uses}
    tops = [gate for gate in gates if gate not in used]
    tops.sort(key=lambda gate: gate.original != "top")
    _give_names(definitions.all, names, tops)
    events = Events(definitions, names)
    definitions.refuse_cycles()

    formulas = _Formulas(definitions, names)
    blocks = [
        _declared("system" if g in tops[1:] or g.name == "top" else "block", g, formulas.of_gate(g))
        for g in gates
    ]
    if tops[0].name != "top":
        blocks.insert(0, f"system top = {tops[0].name}")
    if len(tops) > 1:
        blocks.insert(0, f"# The file has {len(tops)} top gates. Each is a system; `top` is one.")
    sections = [
        [_declared("param", p, events.param(p)) for p in definitions.of_kind("parameter")],
        [_declared("device", e, events.device(e)) for e in definitions.of_kind("basic-event")],
        _houses(definitions.of_kind("house-event"), formulas.constants),
        blocks,
    ]
    heading = [f"## {printable(line)}" for line in _heading(root, name, events)]
    sections = [heading, _mission(events, names), *sections]
    text = "\n\n".join("\n".join(section) for section in sections if section)
    return format_source(Source(name, text + "\n"))


def _link(gate: Definition, definitions: Definitions) -> None:
    pending = content(gate.element)[::-1]
    while pending:
        element = pending.pop()
        if element.tag in _NOT_COHERENT:
            raise element.fault(
                f"<{element.tag}> ({element.tag.upper()}) in gate {quoted(gate.original)} has no "
                "block-diagram meaning: a failure could mend the system",
                "only <and>, <or> and <atleast> can be imported",
            )
        if element.tag in (*EVENTS, "event"):
            gate.uses.append(definitions.find(element, gate))
        pending += content(element)[::-1]


def _give_names(definitions: list[Definition], names: Names, tops: list[Definition]) -> None:
    if tops and tops[0].original == "top":
        tops[0].name = "top"
    # Names that can stay as they are choose first, so that no repaired name takes their place.
    for definition in definitions:
        if not definition.name and names.is_free(definition.original):
            definition.name = names.of(definition.original)
    for definition in definitions:
        definition.name = definition.name or names.of(definition.original)


def _declared(keyword: str, definition: Definition, value: str) -> str:
    docs = [label(definition.element)]
    if definition.name != definition.original:
        docs.append(f"Named {definition.original} in the fault tree.")
    lines = [f"## {printable(' '.join(doc.split()))}" for doc in docs if doc]
    return "\n".join([*lines, f"{keyword} {definition.name} = {value}"])


def _heading(root: Element, name: str, events: Events) -> list[str]:
    titles = [label(element) for element in (root, *root.children)]
    lines = [f"Imported from the Open-PSA fault tree {PurePath(name).name}.", *filter(None, titles)]
    if events.has_deviates:
        lines.append("Each random deviate is replaced by its mean; its uncertainty is left out.")
    return lines


def _mission(events: Events, names: Names) -> list[str]:
    lines, life = [], events.life()
    if events.uses_mission_time:
        life = events.mission_time
        lines.append("## The fault tree does not give its mission time: one year is assumed.")
        lines.append(f"param {events.mission_time} = 8760 h")
    # Probabilities alone need no life, and an assumed one would give them a rate.
    if life is not None:
        lines.append(f"mission {names.of('service')} for {life}")
    lines.append(f"output {names.of('top_probability')} = unreliability(top)")
    if events.has_fixed_times:
        lines.append("## 1 - exp(-x), without losing the digits of a small x.")
        lines.append(
            f"fn {events.failed_by}(x: number) = if x < 1e-5 then x * (1 - x / 2) else 1 - exp(-x)"
        )
    return lines


def _houses(houses: list[Definition], constants: dict[bool, str]) -> list[str]:
    lines = []
    for house in houses:
        body = house.body
        if body is not None and body.tag not in ("constant", "bool"):
            raise unsupported(body)
        occurs = body is not None and truth(body)
        lines.append(_declared("device", house, f"probability({int(occurs)})"))
    lines += [f"device {name} = probability({int(occurs)})" for occurs, name in constants.items()]
    return ["# House events: 1 is true, 0 is false.", *lines] if lines else []


class _Formulas:
    def __init__(self, definitions: Definitions, names: Names) -> None:
        self._definitions, self._names = definitions, names
        self.constants: dict[bool, str] = {}

    def of_gate(self, gate: Definition) -> str:
        if (body := gate.body) is None:
            raise gate.element.fault(f"the gate {quoted(gate.original)} has no formula")
        return self._structure(body, gate)

    def _structure(self, formula: Element, gate: Definition) -> str:
        if formula.tag in (*EVENTS, "event"):
            return self._definitions.find(formula, gate).name
        if formula.tag == "constant":
            if (occurs := truth(formula)) not in self.constants:
                self.constants[occurs] = self._names.of("always" if occurs else "never")
            return self.constants[occurs]
        if formula.tag not in ("and", "or", "atleast"):
            raise unsupported(formula)
        members = [self._structure(part, gate) for part in content(formula)]
        if not members:
            raise formula.fault(f"<{formula.tag}> has no arguments")
        if formula.tag == "atleast":
            return _k_of_n(formula, members)
        members = list(dict.fromkeys(members))
        kind = "series" if formula.tag == "or" else "parallel"
        return members[0] if len(members) == 1 else f"{kind}({', '.join(members)})"


def _k_of_n(formula: Element, members: list[str]) -> str:
    text = formula.need("min")
    if not (text.isdecimal() and len(text) < 10 and 1 <= int(text) <= len(members)):
        raise formula.fault(
            f"`min` is {quoted(text)}, but must be a whole number from 1 to {len(members)}"
        )
    # A repeated argument votes each time. relang wants a part named only once in a list.
    seen: set[str] = set()
    votes = []
    for member in members:
        votes.append(f"series({member})" if member in seen else member)
        seen.add(member)
    return f"kofn({len(members) - int(text) + 1}, {', '.join(votes)})"
