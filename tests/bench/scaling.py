"""How relang's time and memory grow with the parts, the profile's rows, inputs and samples."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import RELANG, fastest, process, show_figure, show_ratio

import relang

PARTS = [
    'mil217.diode("switching", t_j = {t} degC, v_applied = {x} V, v_rated = 100 V, '
    'contact = "bonded", quality = "JANTX")',
    'mil217.resistor("RM", p_dissipated = {x} mW, p_rated = 0.1 W, t_case = {t} degC, '
    'quality = "M")',
    'mil217.capacitor("CQ", capacitance = {x} nF, v_dc = 200 V, v_rated = 400 V, '
    't_ambient = {t} degC, quality = "M")',
]
IGBT = 'abb.hipak("5SNA 2400E170100", v_dc = v_dc, t_j = {t_j}, blocking = {blocking}%)'


def in_series(laws, *more):
    devices = [f"device p{n} = {law}" for n, law in enumerate(laws)]
    names = ", ".join(f"p{n}" for n in range(len(laws)))
    return "\n".join([*devices, f"system s = series({names})", *more])


def board_text(count):
    laws = [PARTS[n % 3].format(t=40 + n / 2000, x=10 + n / 2000) for n in range(count)]
    return in_series(laws, "use mil217", 'mission m for 10 yr { environment = "GB" }')


def handbook_parts(folder):
    path, runs = folder / "board.rel", []
    for count in (10_000, 100_000):
        path.write_text(board_text(count))
        runs.append(process(*RELANG, "eval", path, repeats=2))
    show_ratio("100,000 MIL-217 parts against 10,000", runs[1].seconds, runs[0].seconds, 12)
    show_figure("100,000 MIL-217 parts, memory", runs[1].megabytes, 2000, "MB")


def write_profile(folder, rows):
    """A second apart: a slow swing in each column, with noise on the voltage and the air."""
    rng = np.random.default_rng(1)
    with (folder / "log.csv").open("w") as file:
        file.write("t,h,v,air\n")
        for start in range(0, rows, 100_000):
            t = np.arange(start, start + 100_000)
            height, air = 1500 + 1400 * np.sin(t / 3000), 20 + 10 * np.sin(t / 900)
            volts = 1100 + 60 * np.sin(t / 200) + rng.normal(0, 2, len(t))
            columns = (t, height, volts, air + rng.normal(0, 0.1, len(t)))
            cells = zip(*(column.tolist() for column in columns), strict=True)
            file.write("".join(f"{t},{h:.1f},{v:.2f},{a:.2f}\n" for t, h, v, a in cells))
    laws = [IGBT.format(t_j=f"ambient + {20 + n} K", blocking=30 + n) for n in range(20)]
    text = in_series(
        laws,
        "use abb; param v_dc = 1000 V",
        'profile p from "log.csv" {',
        'time = "t" in s; h = "h" in m; v = "v" in V; a = "air" in degC }',
        "mission m for 20 yr {",
        "phase a for p.duration { altitude = p.h; v_dc = p.v; ambient = p.a } }",
    )
    (folder / "log.rel").write_text(text)
    return folder / "log.rel"


def long_profiles(folder):
    million = process(*RELANG, "eval", write_profile(folder, 1_000_000))
    show_figure("a million rows, 20 devices, whole process", million.seconds, 3, "s")
    show_figure("a million rows, 20 devices, memory", million.megabytes, 500, "MB")
    more = process(*RELANG, "eval", write_profile(folder, 10_000_000), repeats=1)
    show_ratio("ten million rows against one million", more.seconds, million.seconds, 12)


def derivatives(_):
    laws = [f"weibull({1 + n / 5000}, {1e8 + n} h)" for n in range(5000)]
    model = relang.loads(in_series(laws, "mission m for 10 yr"))
    once, _ = fastest(model.evaluate)
    slopes, _ = fastest(lambda: model.sensitivity(swings=0))
    show_ratio("all 10,000 derivatives against one evaluation", slopes, once, 3)


def samples(folder):
    laws = [IGBT.format(t_j=f"{60 + n} degC ± 5 K", blocking=50) for n in range(50)]
    phases = [
        f"phase f{n} for 20% {{ v_dc = v_dc + {10 * n} V; altitude = {n} km }}" for n in range(5)
    ]
    mission = "mission m for 20 yr {\n" + "\n".join(phases) + "\n}"
    path = folder / "uncertain.rel"
    path.write_text(in_series(laws, "use abb; param v_dc = 1050 V ± 1%", mission))
    run = process(*RELANG, "uncertainty", path, "--samples", 100_000)
    show_figure("100,000 samples, 50 devices, 5 phases, whole process", run.seconds, 5, "s")


def main(names=()):
    with tempfile.TemporaryDirectory() as folder:
        for work in (handbook_parts, long_profiles, derivatives, samples):
            if not names or work.__name__ in names:
                work(Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
