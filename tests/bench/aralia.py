"""Imports and solves a folder of Open-PSA fault trees, beside relibmss on the same trees.

    python tests/bench/aralia.py FOLDER [SECONDS]

Each solver runs in a process of its own and is stopped after SECONDS (20). Times are CPU seconds
from the XML to the probability, without Python's start-up. The status is 1 if any value differs.
"""

import multiprocessing
import sys
import time
from pathlib import Path

import relibmss
from defusedxml import ElementTree

import relang
from relang.interchange.open_psa import import_tree


def with_relang(path):
    model = relang.loads(import_tree(path.read_bytes(), path.name))
    return model.evaluate().mission().systems["top"].unreliability


def with_relibmss(path):
    root = ElementTree.parse(path).getroot()
    formulas = {gate.get("name"): gate[-1] for gate in root.iter("define-gate")}
    chances = {e.get("name"): float(e[-1].get("value")) for e in root.iter("define-basic-event")}
    diagram, built = relibmss.BDD(), {}

    def declare(element, seen):
        """In depth-first order, a gate's gates before its own events."""
        for child in sorted(element.iter(), key=lambda each: each.get("name") not in formulas):
            if (name := child.get("name")) and name not in seen:
                seen[name] = None
                if name in formulas:
                    declare(formulas[name], seen)
        return seen

    def build(element):
        name = element.get("name")
        if name is None:
            inputs = [build(child) for child in element]
            if element.tag == "atleast":
                return diagram.kofn(int(element.get("min")), inputs)
            return {"and": diagram.And, "or": diagram.Or}[element.tag](inputs)
        if name not in built:
            built[name] = build(formulas[name]) if name in formulas else diagram.defvar(name)
        return built[name]

    used = {gate.get("name") for gate in root.iter("gate")}
    top = next(name for name in formulas if name not in used)
    # relibmss puts the variable declared last at the root.
    for name in reversed(declare(formulas[top], {})):
        if name in chances:
            diagram.defvar(name)
    return build(formulas[top]).prob(chances, [True])


def timed(solver, path):
    start = time.process_time()
    try:
        return solver(path), time.process_time() - start
    except relang.RelangError as refusal:
        return refusal.diagnostics[0].message, 0.0


def within(seconds, solver, path):
    with multiprocessing.Pool(1) as pool:
        try:
            return pool.apply_async(timed, (solver, path)).get(seconds)
        except multiprocessing.TimeoutError:
            return f"stopped after {seconds:g} s", 0.0


def main(folder, seconds="20"):
    relang.loads("device a = probability(0.1); system s = kofn(2, 3 * a)").evaluate()
    print(f"{'tree':12} {'probability':>18} {'difference':>11} {'relang s':>9} {'relibmss s':>11}")
    solved, differing, ours, theirs = 0, 0, 0.0, 0.0
    for path in sorted(Path(folder).glob("*.xml")):
        value, own_time = within(float(seconds), with_relang, path)
        if isinstance(value, str):
            print(f"{path.stem:12} {value}", flush=True)
            continue
        solved += 1
        expected, peer_time = within(float(seconds), with_relibmss, path)
        if isinstance(expected, str):
            print(f"{path.stem:12} {value:18.11e} {'':11} {own_time:9.2f} {expected}", flush=True)
            continue
        difference = abs(value - expected) / (expected or 1)
        differing += difference > 1e-9
        ours, theirs = ours + own_time, theirs + peer_time
        row = f"{value:18.11e} {difference:11.1e} {own_time:9.2f} {peer_time:11.2f}"
        print(f"{path.stem:12} {row}", flush=True)
    print(f"{solved} solved, {differing} differ; relang {ours:.2f} s, relibmss {theirs:.2f} s")
    return differing > 0 or not solved


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
