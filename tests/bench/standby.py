"""Seconds for standby blocks of each kind.

python tests/bench/standby.py
"""

from functools import partial

from timing import fastest

import relang

PARTS = """
param load = 1
param size = 1 ± 20%
device pump = 1e-5/h * load * size
device diesel = 4e-5/h
device worn = weibull(2.5, 40000 h * size / load)
"""
STEADY = "mission service for 50000 h"
PHASES = STEADY + " { phase day for 14 h { load = 2 }; phase night for 10 h {} }"
CASES = [
    ("3 * pump", PHASES),
    ("pump, diesel", STEADY),
    ("2 * worn", PHASES),
    ("worn, diesel, pump", STEADY),
    ("10 * worn", STEADY),
    ("worn, diesel", PHASES),
    ("worn, diesel, pump", PHASES),
]


def seconds(work, *arguments):
    return fastest(partial(work, *arguments), 1)[0]


def main():
    print(f"{'members':20} {'mission':8} {'eval':>6} {'sensitivity':>12} {'256 samples':>13}")
    for members, mission in CASES:
        model = relang.loads(
            f"{PARTS}{mission}\nsystem s = standby({members}, switch = 95%, dormant = 10%)\n"
            "output q = unreliability(s)"
        )
        sizes = {"size": "0.8..1.2"}
        model.sweep(sizes, "q", points=2)
        times = (
            seconds(model.evaluate),
            seconds(model.sensitivity, "q"),
            seconds(partial(model.sweep, points=256), sizes, "q"),
        )
        kind = "steady" if mission == STEADY else "phases"
        print(
            f"{members:20} {kind:8} {times[0]:6.2f} {times[1]:12.2f} {times[2]:13.2f}", flush=True
        )


if __name__ == "__main__":
    main()
