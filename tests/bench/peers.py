"""relang beside RePyability and relibmss on the same models, with their values compared."""

import json
import math
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import workloads
from timing import RELANG, fastest, process, show_figure, show_ratio
from workloads import LIFE_H, WORKLOADS, relang_figures, relang_text, repyability_figures

import relang

SCRIPT = [sys.executable, workloads.__file__]
SETS = 10_000


def agree(ours, theirs):
    np.testing.assert_allclose(ours, theirs, rtol=1e-6)


def small_model(path):
    path.write_text(relang_text(WORKLOADS["series of 6"]))
    theirs = process(*SCRIPT, "series of 6")
    warm = process(*RELANG, "eval", path, "--json", repeats=7)
    cold = process(*RELANG, "eval", path, "--json", cold=True)
    system = json.loads(warm.output)["missions"][0]["systems"]["s"]
    agree([system["reliability"], system["mttf_h"]], json.loads(theirs.output)[:2])
    show_ratio("series of 6, whole process, warm", warm.seconds, theirs.seconds, 0.2)
    show_ratio("series of 6, whole process, empty cache", cold.seconds, theirs.seconds, 0.6)
    process(*RELANG, "init", path, "--force", repeats=1)
    starter = process(*RELANG, "eval", path, repeats=7)
    show_figure("the starter model, whole process, warm", starter.seconds, 0.4, "s")


def large_model(name, path):
    workload = WORKLOADS[name]
    path.write_text(relang_text(workload))
    # No model file is ever cached, so each of these runs meets a file not seen before.
    ours, theirs = process(*SCRIPT, path), process(*SCRIPT, name)
    agree(json.loads(ours.output), json.loads(theirs.output))
    show_ratio(f"{name}, whole process", ours.seconds, theirs.seconds, 0.3)

    model = relang.load(path)
    (shape, scale), *others = workload.parts
    changes = {"p0.rate": f"{2e9 / scale} FIT"} if shape == 1 else {"p0.scale.1": f"{scale / 2} h"}
    changed = workload._replace(parts=[(shape, scale / 2), *others])
    our_time, our_figures = fastest(partial(relang_figures, model, changes), 20)
    their_time, their_figures = fastest(partial(repyability_figures, changed), 3)
    agree(our_figures, their_figures)
    show_ratio(f"{name}, again with changed inputs", our_time, their_time, 0.05)


def parameter_sets():
    import relibmss

    workload = WORKLOADS["500 Weibull pairs"]
    shapes, scales = np.array(workload.parts).T
    wear = np.linspace(0.5, 2, SETS)
    model = relang.loads(relang_text(workload))
    our_time, sweep = fastest(lambda: model.sweep({"wear": f"0.5..2:{SETS}"}, "reliability(s)"), 3)

    context = relibmss.BSS()
    names = [f"p{n}" for n in range(len(shapes))]
    parts = [context.defvar(name) for name in names]
    pairs = [context.Or([a, b]) for a, b in zip(parts[::2], parts[1::2], strict=True)]
    diagram = context.getbdd(context.And(pairs))

    def one_by_one():
        rows = np.exp(-((LIFE_H * wear[:, None] / scales) ** shapes))
        return [diagram.prob(dict(zip(names, row.tolist(), strict=True)), [True]) for row in rows]

    their_time, theirs = fastest(one_by_one, 1)
    agree(sweep.missions[0].targets["reliability(s)"].values, theirs)
    assert not math.isclose(theirs[0], theirs[-1])
    show_ratio("10,000 parameter sets on the pairs, against relibmss", our_time, their_time, 1)


def main():
    with tempfile.TemporaryDirectory() as folder:
        small_model(Path(folder, "small.rel"))
        for name in list(WORKLOADS)[1:]:
            large_model(name, Path(folder, "large.rel"))
    parameter_sets()


if __name__ == "__main__":
    main()
