"""A model's structures as a Graphviz graph: each block points at its members."""

from collections.abc import Sequence

from relang import display
from relang.diagnostics import printable
from relang.engine.run import Run
from relang.semantics.graph import Node
from relang.semantics.parts import END, START, Block, CommonCause, Copies, Device, Pick
from relang.structure import outline
from relang.structure.outline import Item


def export_dot(run: Run, systems: Sequence[Block], name: str) -> str:
    phases = run.mission.phases
    needs = [(phase, *entry) for phase in phases for entry in phase.needs.items()]
    held = set(outline.everything(systems))
    needs = [entry for entry in needs if entry[1] in held]
    items = outline.everything([*systems, *(structure for _, _, structure in needs)])
    ids = {item: f"n{number}" for number, item in enumerate(items)}
    lines = [f"digraph {_quoted(name)} {{", '  node [fontname="Helvetica"];']
    for item in reversed(items):
        style = "shape=box" if isinstance(item, Device) else "shape=ellipse"
        style += ", peripheries=2" if item in systems else ""
        lines.append(f"  {ids[item]} [{style}, label={_quoted(*_label(run, item))}];")
        if isinstance(item, Block) and item.op == "network":
            lines += _network(item, ids)
            continue
        is_ordered = isinstance(item, Block) and item.op == "standby"
        for position, part in enumerate(outline.contents(item), 1):
            order = f' [label="{position}"]' if is_ordered else ""
            lines.append(f"  {ids[item]} -> {ids[part]}{order};")
    for phase, system, structure in needs:
        label = _quoted(f"in {phase.name}")
        lines.append(f"  {ids[system]} -> {ids[structure]} [style=dashed, label={label}];")
    return "\n".join([*lines, "}"]) + "\n"


def _label(run: Run, item: Item) -> list[str]:
    def share(name: str, node: Node | None) -> str:
        assert node is not None
        value = run.constant(node, f"`{name}`", item.span).value.item()
        return f"{name} {display.percent(value, 6)}"

    if isinstance(item, Pick):
        return [f"{item.group.name}[{run.count(item.index)}]"]
    if isinstance(item, CommonCause):
        return ["common cause", share("beta", item.beta)]
    lines = [item.name] if item.name else []
    if isinstance(item, Copies):
        return [*lines, f"{outline.size(item, run.count)} copies"]
    if isinstance(item, Block):
        size = sum(outline.size(member.part, run.count) for member in item.members)
        lines.append(item.op if item.k is None else f"{run.count(item.k)} of {size}")
        if item.op == "standby":
            lines.append(f"{share('switch', item.switch)}, {share('dormant', item.dormant)}")
    return lines + ["shared"] * item.shared


def _network(block: Block, ids: dict[Item, str]) -> list[str]:
    """The links run between stand-ins, since a part may also be in other blocks."""
    own = ids[block]
    places = {START: f"{own}_start", END: f"{own}_end"}
    places |= {position: f"{own}_{position}" for position in range(len(block.members))}
    inside = [f'{places[START]} [label="start"];', f'{places[END]} [label="end"];']
    outside = [f"  {own} -> {places[START]};"]
    for position, member in enumerate(block.members):
        inside.append(f"{places[position]} [label={_quoted(member.span.text)}];")
        outside.append(f"  {places[position]} -> {ids[member.part]} [style=dotted];")
    links = set(block.links)
    for source, target in dict.fromkeys(block.links):
        if (target, source) not in links:
            inside.append(f"{places[source]} -> {places[target]};")
        elif source < target:
            inside.append(f"{places[source]} -> {places[target]} [dir=both];")
    body = [f"    {line}" for line in ("node [shape=plaintext];", *inside)]
    return [f"  subgraph cluster_{own} {{", *body, "  }", *outside]


def _quoted(*lines: str) -> str:
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(printable(line).translate(escapes) for line in lines) + '"'
