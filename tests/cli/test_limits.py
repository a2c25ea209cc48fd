"""Small files that blow up are refused, and large ones work, under caps on memory and time.

The cap on processor time only stops a run that would never end; it measures nothing.
"""

import json
import math
import subprocess
import sys

import pytest
from models import close

resource = pytest.importorskip("resource")

MEMORY_CAP = 4 << 30
SECONDS_CAP = 120
PART = "param x = 1 ± 0.1\ndevice d = 1 FIT * x\nsystem s = d\n"


def capped(folder, text, command="eval", *options):
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP))
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS_CAP, SECONDS_CAP))

    (folder / "m.rel").write_text(text, encoding="utf-8")
    arguments = [sys.executable, "-m", "relang", command, "m.rel", "--json", *options]
    return subprocess.run(arguments, cwd=folder, capture_output=True, text=True, preexec_fn=limit)


def chain(first, step, count, last):
    return "\n".join([first, *(step.format(n=n + 1, m=n) for n in range(count)), last])


REFUSED = {
    "a file of 65 MiB": lambda: "#" * (65 << 20),
    "nested brackets": lambda: "output y = " + "abs(" * 6000 + "1" + ")" * 6000,
    "functions that double": lambda: chain(
        "fn f0(x: number) = x",
        "fn f{n}(x: number) = f{m}(x + 1) * f{m}(x - 1)",
        60,
        "output y = f60(1)",
    ),
    "a function that calls itself": lambda: "fn f(x: number) = f(x)\noutput y = f(1)",
    "a long chain of calls": lambda: chain(
        "fn f0(x: number) = x", "fn f{n}(x: number) = f{m}(x) + 1", 5000, "output y = f5000(1)"
    ),
    "a plate of too many cells": lambda: (
        """plate p {
      width = 1 m; length = 1 m; thickness = 1 mm; cells = 10000
      conductivity = 100 W/m/K; density = 3000 kg/m^3; specific_heat = 700 J/kg/K
      face { convection = 10 W/m^2/K }
    }
    mission m { phase a for 1 s {} }
    output y = peak(p.hottest) in K"""
    ),
    "a huge exponent": lambda: "output y = 9 ^ 9 ^ 9 ^ 9",
    "a huge literal": lambda: "output y = 1e999999999 V in V",
    "a huge power of a unit": lambda: "output y = (1 m) ^ 99999999999 in m",
    "too many copies": lambda: "device d = 1 FIT\nsystem s = parallel(1e14 * d)",
    "independent mixes": lambda: (
        "device d = 1 FIT * (" + " + ".join(["mix(50%: 1, 50%: 2)"] * 60) + ")\nsystem s = d"
    ),
    "independent spreads": lambda: (
        "output y = mean(" + " + ".join(["spread(uniform(0, 1))"] * 6) + ")"
    ),
    "an endless oscillation": lambda: (
        "param x = 0\nmission m { phase a for 1 h { x = ramp(0, 1e15) } }\noutput y = mean(sin(x))"
    ),
    "results that wait on each other": lambda: (
        chain("device d0 = 1 FIT", "device d{n} = rate(d{m})", 500, "system s = d500").replace(
            "device d0", "output y = rate(d500) in FIT\ndevice d0"
        )
        + "\nmission m for mttf(d500)"
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_blows_up_is_refused(name, tmp_path):
    done = capped(tmp_path, REFUSED[name]())
    assert done.returncode == 2, done.stderr[-500:]
    assert "error: " in done.stderr
    assert "more memory" not in done.stderr


@pytest.mark.parametrize(
    "options",
    [
        ("sweep", "--vary", "x=0..1:1000001"),
        ("sweep", "--vary", "x=0..1:2000", "--vary", "d.rate.1=0FIT..1FIT:2000"),
        ("uncertainty", "--samples", "10000001"),
    ],
)
def test_too_many_points_are_refused(options, tmp_path):
    done = capped(tmp_path, PART, *options)
    assert done.returncode == 2
    assert "000,000" in done.stderr


def test_a_profile_of_too_many_rows_is_refused(tmp_path):
    (tmp_path / "long.csv").write_text("x\n" + "1\n" * 20_000_001)
    done = capped(tmp_path, 'profile p from "long.csv" { step = 1 s; x = "x" }')
    assert done.returncode == 2
    assert "20,000,000" in done.stderr


def test_a_chain_of_imports_ends(tmp_path):
    for n in range(150):
        (tmp_path / f"f{n}.rel").write_text(f'use "f{n + 1}.rel" as next')
    done = capped(tmp_path, 'use "f0.rel" as first')
    assert done.returncode == 2
    assert "100" in done.stderr


RATE = "output y = rate(s) in FIT"
SOLVED = {
    "1,000 named blocks": (
        chain(
            "device d = 1 FIT; block b0 = d",
            "device d{n} = 1 FIT; block b{n} = series(b{m}, d{n})",
            1000,
            f"system s = b1000\n{RATE}",
        ),
        1001,
    ),
    "1,000 blocks in brackets": (
        "device d = probability(0.001)\nsystem s = "
        + "series(1 * d, " * 1000
        + "d"
        + ")" * 1000
        + "\noutput y = reliability(s)",
        0.999**1001,
    ),
    "a sum of 5,000 terms": ("output y = " + " + ".join(map(str, range(5000))), 4999 * 2500),
    "5,000 lets": (chain("let a0 = 0", "let a{n} = a{m} + 1", 5000, "output y = a5000"), 5000),
    "lets that double": (
        chain("let a0 = 1", "let a{n} = a{m} + a{m}", 60, "output y = a60"),
        2**60,
    ),
    "blocks that double": (
        chain(
            "device d = 1 FIT; block b0 = d",
            "block b{n} = series(2 * b{m})",
            60,
            f"system s = b60\n{RATE}",
        ),
        2**60,
    ),
    "sixteen mixes": (
        "output y = mean(" + " * ".join(["mix(50%: 1, 50%: 2)"] * 16) + ")",
        math.pow(1.5, 16),
    ),
}


@pytest.mark.parametrize("name", SOLVED)
def test_what_is_merely_large_is_solved(name, tmp_path):
    text, expected = SOLVED[name]
    done = capped(tmp_path, text)
    assert done.returncode == 0, done.stderr[-500:]
    assert json.loads(done.stdout)["missions"][0]["outputs"]["y"]["value"] == close(expected)
