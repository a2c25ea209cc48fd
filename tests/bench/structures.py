"""Networks beside RePyability, a large vote, and fault trees beside relibmss.

Give a folder of Open-PSA fault trees, such as the Aralia collection, to time those too.
"""

import math
import sys
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import relibmss
import surpyval
from defusedxml import ElementTree
from repyability import Network, NonRepairableRBD
from timing import fastest, show_figure, show_ratio
from workloads import LIFE_H, Workload, relang_figures, relang_text

import relang
from relang.interchange.open_psa import import_tree


def grid(side):
    links = [("start", "n0_0"), (f"n{side - 1}_{side - 1}", "end")]
    for row, column in product(range(side), range(side - 1)):
        along = f"n{row}_{column}", f"n{row}_{column + 1}"
        down = f"n{column}_{row}", f"n{column + 1}_{row}"
        links += [along, along[::-1], down, down[::-1]]
    return links


def bridges(count):
    links, outlets = [], ["start"]
    for number in range(count):
        a, b, c, d, e = (f"{letter}{number}" for letter in "abcde")
        links += [*product(outlets, (a, b)), (a, c), (b, d), (a, e), (b, e), (e, c), (e, d)]
        outlets = [c, d]
    return links + [(outlet, "end") for outlet in outlets]


def as_network(links, laws):
    """RePyability's form for two-way links. Only the nodes fail here."""
    inner = {f"{a}-{b}": (a, b, 0.0) for a, b in links[2:] if a < b}
    return Network(inner, links[0][1], links[1][0], nodes=laws)


def network(name, links, peer):
    parts = sorted({end for link in links for end in link} - {"start", "end"})
    lives = {part: 1e5 + 1e3 * number for number, part in enumerate(parts)}
    lines = [f"device {part} = {1e9 / life!r} FIT" for part, life in lives.items()]
    lines += ["system s = network {", *(f"{a} -> {b}" for a, b in links), "}"]
    text = "\n".join([*lines, f"mission m for {LIFE_H} h"])

    def theirs():
        laws = {part: surpyval.Exponential.from_params([1 / life]) for part, life in lives.items()}
        diagram = peer(links, laws)
        importances = diagram.birnbaum_importance(LIFE_H)
        return [float(diagram.sf(LIFE_H)), diagram.mean(), sum(importances[p] for p in parts)]

    our_time, our_figures = fastest(lambda: relang_figures(relang.loads(text)), 7)
    their_time, their_figures = fastest(theirs, 7)
    np.testing.assert_allclose(our_figures, their_figures, rtol=1e-6)
    show_ratio(f"{name}, against RePyability", our_time, their_time, 1)


def large_vote():
    text = relang_text(Workload("kofn", [(1, 1e4 + 10 * n) for n in range(1000)], 500))
    seconds, _ = fastest(lambda: relang_figures(relang.loads(text)), 3)
    show_figure("500 of 1,000 distinct parts", seconds, 1, "s")


def relibmss_probability(path):
    """With the variables in depth-first order."""
    tree = ElementTree.parse(path)
    gates = {gate.get("name"): gate[0] for gate in tree.iter("define-gate")}
    chances = {e.get("name"): float(e[0].get("value")) for e in tree.iter("define-basic-event")}
    [top] = gates.keys() - {gate.get("name") for gate in tree.iter("gate")}
    manager, order, built = relibmss.BDD(), {}, {}

    def visit(formula):
        if (name := formula.get("name")) not in order:
            if name:
                order[name] = None
            for member in [gates[name]] if name in gates else formula:
                visit(member)

    def build(formula):
        if name := formula.get("name"):
            if name not in built:
                built[name] = build(gates[name])
            return built[name]
        members = [build(member) for member in formula]
        if formula.tag == "atleast":
            return manager.kofn(int(formula.get("min")), members)
        return manager.And(members) if formula.tag == "and" else manager.Or(members)

    visit(gates[top])
    built.update((name, manager.defvar(name)) for name in reversed(order) if name in chances)
    return build(gates[top]).prob(chances)


def relang_probability(text):
    return relang.loads(text).evaluate().systems["top"].unreliability


def fault_trees(folder):
    imports, ours, theirs = [], [], []
    for path in sorted(Path(folder).glob("*.xml")):
        try:
            import_time, text = fastest(partial(import_tree, path.read_bytes(), path.name), 1)
        except relang.RelangError as problem:
            print(f"{path.name} is refused: {problem.diagnostics[0].message}")
            continue
        our_time, our_value = fastest(partial(relang_probability, text), 1)
        their_time, their_value = fastest(partial(relibmss_probability, path), 1)
        assert math.isclose(our_value, their_value, rel_tol=1e-9), path
        imports.append(import_time)
        ours.append(our_time)
        theirs.append(their_time)
    show_ratio(f"{len(ours)} fault trees, against relibmss", sum(ours), sum(theirs), 1.5)
    show_ratio("the same with `relang import` counted in", sum(imports + ours), sum(theirs), 1.5)
    show_figure("the slowest of them", max(ours), 20, "s")


if __name__ == "__main__":
    network("8 x 8 grid", grid(8), as_network)
    network("chain of 20 bridges", bridges(20), NonRepairableRBD)
    large_vote()
    for argument in sys.argv[1:]:
        fault_trees(argument)
