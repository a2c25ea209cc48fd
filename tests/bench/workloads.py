"""The models that relang and its peers are timed on. Run with a name, it is a whole process.

Each side gives R at the end of life, the MTTF and every part's Birnbaum importance; relang also
gives B10, the shares and the other three importance measures.
"""

import json
import sys
from typing import NamedTuple

LIFE_H = 10_000


class Workload(NamedTuple):
    form: str
    parts: list[tuple[float, float]]
    """Each part's Weibull shape and scale in hours. A shape of 1 is written as a rate."""
    k: int = 0


WORKLOADS = {
    "series of 6": Workload("series", [(1, 1e6 + 1e5 * n) for n in range(6)]),
    "10,000 distinct parts": Workload("series", [(1, 1e9 + 1e4 * n) for n in range(10_000)]),
    "500 Weibull pairs": Workload("pairs", [(1.5 + n / 1000, 1e5 + 50 * n) for n in range(1000)]),
    "180 of 200": Workload("kofn", [(1, 1e5 + 100 * n) for n in range(200)], 180),
}


def relang_text(workload):
    lines = ["param wear = 1"] if workload.form == "pairs" else []
    for n, (shape, scale) in enumerate(workload.parts):
        law = f"{1e9 / scale!r} FIT" if shape == 1 else f"weibull({shape}, {scale} h / wear)"
        lines.append(f"device p{n} = {law}")
    names = [f"p{n}" for n in range(len(workload.parts))]
    if workload.form == "pairs":
        names = [f"parallel({a}, {b})" for a, b in zip(names[::2], names[1::2], strict=True)]
    opening = f"kofn({workload.k}, " if workload.k else "series("
    lines += [f"system s = {opening}{', '.join(names)})", f"mission m for {LIFE_H} h"]
    return "\n".join(lines)


def relang_figures(model, changes=None):
    system = model.evaluate(set=changes).systems["s"]
    parts = model.importance(set=changes)["m"]["s"].parts
    return [system.reliability, system.mttf_h, sum(part.birnbaum for part in parts)]


def repyability_figures(workload):
    import surpyval
    from repyability import NonRepairableRBD

    laws = {
        n: surpyval.Exponential.from_params([1 / scale])
        if shape == 1
        else surpyval.Weibull.from_params([scale, shape])
        for n, (shape, scale) in enumerate(workload.parts)
    }
    width = {"series": 1, "pairs": 2, "kofn": len(laws)}[workload.form]
    stages = [["in"], *(range(n, n + width) for n in range(0, len(laws), width)), ["out"]]
    edges = [(a, b) for n in range(len(stages) - 1) for a in stages[n] for b in stages[n + 1]]
    diagram = NonRepairableRBD(edges, laws, k={"out": workload.k} if workload.k else None)
    importances = diagram.birnbaum_importance(LIFE_H).values()
    return [float(diagram.sf(LIFE_H)), diagram.mean(), sum(map(float, importances))]


if __name__ == "__main__":
    if sys.argv[1] in WORKLOADS:
        print(json.dumps(repyability_figures(WORKLOADS[sys.argv[1]])))
    else:
        import relang

        print(json.dumps(relang_figures(relang.load(sys.argv[1]))))
