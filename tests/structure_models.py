"""Structures built without the parser, and their meaning worked out by listing every state."""

from fractions import Fraction
from itertools import pairwise, product

from hypothesis import settings
from hypothesis import strategies as st

from relang.diagnostics import Source, Span
from relang.semantics.graph import Constant
from relang.semantics.parts import END, START, Block, CommonCause, Copies, Device, Member, Pick
from relang.structure.outline import everything
from relang.structure.validation import validate

SPAN = Span(Source("test.rel", "here"), 0, 4)

seeded = settings(derandomize=True, deadline=None, max_examples=30, database=None)


def count(node):
    return int(node.value)


def device(name, shared=False):
    return Device(name, (), SPAN, shared)


def block(op, *parts, k=None, name=None, shared=False, links=()):
    members = tuple(Member(part, SPAN) for part in parts)
    needed = None if k is None else Constant(k)
    return Block(name, op, members, SPAN, shared, needed, links=tuple(links))


def series(*parts, **options):
    return block("series", *parts, **options)


def parallel(*parts, **options):
    return block("parallel", *parts, **options)


def kofn(k, *parts, **options):
    return block("kofn", *parts, k=k, **options)


def copies(number, part, name=None):
    return Copies(Constant(number), part, SPAN, name)


def pick(group, index):
    return Pick(group, Constant(index), SPAN)


def grid(side):
    links = [(START, 0), (side * side - 1, END)]
    for row, column in product(range(side), range(side - 1)):
        for a, b in (
            (row * side + column, row * side + column + 1),
            (column * side + row, (column + 1) * side + row),
        ):
            links += [(a, b), (b, a)]
    return block("network", *(device(f"n{i}") for i in range(side * side)), links=links)


def expand(item, scope=()):
    """The members that an item spreads into, as trees whose leaves are (device, scope, share)."""
    if getattr(item, "shared", False):
        scope = ()
    if isinstance(item, Device):
        return [("leaf", (item, scope, None))]
    if isinstance(item, Pick):
        return [expand(item.group, scope)[count(item.index) - 1]]
    if isinstance(item, Copies):
        scopes = [(*scope, (item, i)) for i in range(count(item.count))]
        return [tree for inner in scopes for tree in expand(item.of, inner)]
    if isinstance(item, CommonCause):
        event = ("leaf", (item.copies.of, (*scope, item), (item, True)))
        own = [("leaf", (*leaf[:2], (item, False))) for _, leaf in expand(item.copies, scope)]
        return [(2, [event, tree]) for tree in own]
    spread = [expand(member.part, scope) for member in item.members]
    if item.op == "network":
        return [(item.links, [(1, trees) for trees in spread])]
    trees = [tree for trees in spread for tree in trees]
    k = count(item.k) if item.k else 1 if item.op == "parallel" else len(trees)
    return [(k, trees)]


def things(tree):
    head, rest = tree
    return [rest] if head == "leaf" else list(dict.fromkeys(t for r in rest for t in things(r)))


def works(tree, working):
    head, rest = tree
    if head == "leaf":
        return rest in working
    states = [works(member, working) for member in rest]
    if isinstance(head, int):
        return sum(states) >= head
    reached = {START}
    for _ in range(len(states) + 1):
        reached |= {b for a, b in head if a in reached and (b == END or states[b])}
    return END in reached


def working_states(tree):
    parts = things(tree)
    for states in product((True, False), repeat=len(parts)):
        working = {part for part, state in zip(parts, states, strict=True) if state}
        if works(tree, working):
            yield working


def enumerated(tree, reliability):
    """The chance that a tree works, given that of each thing as a fraction or an mpmath number."""
    total = Fraction(0)
    parts = things(tree)
    chances = {part: reliability(part) for part in parts}
    for working in working_states(tree):
        term = 1
        for part in parts:
            term *= chances[part] if part in working else 1 - chances[part]
        total = term + total if total else term
    return total


@st.composite
def structure_lists(draw, most=9, causes=True):
    """Blocks over few devices, with shared parts, copies, groups, picks and networks."""
    pool = [device(f"d{i}", draw(st.booleans())) for i in range(draw(st.integers(2, 5)))]
    groups = []
    found = [series(pool[0], name="b")]
    for number in range(draw(st.integers(1, 6))):
        members = []
        for part in draw(st.permutations(pool))[: draw(st.integers(1, 4))]:
            form = draw(st.sampled_from(["plain", "plain", "copies", "group", "pick", "cause"]))
            if form in ("group", "pick") and groups and draw(st.booleans()):
                part = draw(st.sampled_from(groups))
            elif form != "plain" and not part.shared:
                part = copies(draw(st.integers(1, 3)), part)
                if form in ("group", "pick"):
                    part.name = f"g{len(groups)}"
                    groups.append(part)
                elif form == "cause" and causes and isinstance(part.of, Device):
                    part = CommonCause(part, Constant(0.25), SPAN)
            if form == "pick" and isinstance(part, Copies):
                part = pick(part, draw(st.integers(1, count(part.count))))
            if part not in members:
                members.append(part)
        op = draw(st.sampled_from(["series", "parallel", "kofn", "network"]))
        options = {"name": f"b{number}", "shared": draw(st.integers(0, 4)) == 0}
        if op == "kofn":
            options["k"] = draw(st.integers(1, sum(len(expand(part)) for part in members)))
        if op == "network":
            members = [
                parallel(m, name=f"b{number}_{i}") if isinstance(m, Copies | CommonCause) else m
                for i, m in enumerate(members)
            ]
            options["links"] = draw(link_lists(len(members)))
        candidate = block(op, *members, **options)
        if len(things(expand(candidate)[0])) <= most and not validate([candidate], count):
            found.append(candidate)
            pool = [*pool, candidate, candidate]
    return found


def structures(most=9, causes=True):
    return structure_lists(most, causes).map(lambda found: found[-1])


@st.composite
def link_lists(draw, size):
    members = st.integers(0, size - 1)
    path = [START, *draw(st.lists(members, min_size=1, max_size=size, unique=True)), END]
    extra = st.tuples(members | st.just(START), members | st.just(END))
    links = [*pairwise(path), *draw(st.lists(extra, max_size=3 * size))]
    for member in range(size):
        if member not in path:
            links += [
                (draw(st.sampled_from(path[:-1])), member),
                (member, draw(st.sampled_from(path[1:]))),
            ]
    return [link for link in dict.fromkeys(links) if link != (START, END)]


def written(item):
    if isinstance(item, Pick):
        return f"{item.group.name}[{count(item.index)}]"
    if isinstance(item, CommonCause):
        return f"common_cause({written(item.copies)}, beta = {item.beta.value})"
    return item.name or definition(item)


def definition(item):
    if isinstance(item, Copies):
        return f"{count(item.count)} * {written(item.of)}"
    parts = [written(member.part) for member in item.members]
    if item.op == "network":
        names = [*parts, "end", "start"]
        return "network { " + "; ".join(f"{names[a]} -> {names[b]}" for a, b in item.links) + " }"
    return f"{item.op}({', '.join([str(count(item.k)), *parts] if item.k else parts)})"


def source(roots, law):
    """Declarations of all that the roots hold; `law` gives the text of a device's law."""
    lines = []
    for item in everything(roots):
        shared = "shared " * getattr(item, "shared", False)
        if isinstance(item, Device):
            lines.append(f"{shared}device {item.name} = {law(item)}")
        elif getattr(item, "name", None):
            word = "group" if isinstance(item, Copies) else "block"
            lines.append(f"{shared}{word} {item.name} = {definition(item)}")
    return "\n".join(lines) + "\n"
