"""Measuring and printing, for the benchmarks."""

import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

RELANG = [sys.executable, "-m", "relang"]


class Process(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def fastest(work, repeats=5):
    """The shortest time of several calls, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def process(*command, repeats=3, cold=False):
    """The fastest of several whole processes; if `cold`, each with an empty cache."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryFile("w+") as output:
            environment = {**os.environ, "RELANG_CACHE": cache} if cold else None
            start = time.perf_counter()
            child = subprocess.Popen([*map(str, command)], stdout=output, env=environment)
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
            child.returncode = os.waitstatus_to_exitcode(status)
            assert child.returncode == 0, command
            output.seek(0)
            runs.append(Process(seconds, usage.ru_maxrss / 1024, output.read()))
    return min(runs)


def show_ratio(work, ours, other, target):
    verdict = "met" if ours / other <= target else "MISSED"
    print(f"{work:<58} {ours:8.3g} s / {other:8.3g} s = {ours / other:6.3g}  <= {target} {verdict}")
    sys.stdout.flush()


def show_figure(work, value, target, unit):
    verdict = "met" if value <= target else "MISSED"
    print(f"{work:<58} {value:8.3g} {unit}  <= {target} {unit} {verdict}", flush=True)
