"""Speed of the wear-out numerics, in CPU seconds. Run as `python tests/bench/wearout.py`."""

import time

import numpy as np
import typhoon

from relang.physics.foster import periodic_starts
from relang.physics.plate import solve_plate
from relang.physics.plate_grid import Plate, Rectangle, Region
from relang.physics.plate_steps import Cooling, Load, Loading
from relang.physics.rainflow import count_cycles

SAMPLES = 10_000_000


def timed(work, *args):
    start = time.process_time()
    result = work(*args)
    return time.process_time() - start, result


def rainflow():
    noise = np.random.default_rng(1).normal(size=SAMPLES)
    steps = np.arange(SAMPLES)
    signals = {
        "random walk": np.cumsum(noise),
        "white noise": noise,
        "one long beat (worst case)": (-1.0) ** steps * (1 + np.abs(steps - SAMPLES / 2)),
    }
    for name, signal in signals.items():
        ours, _ = timed(count_cycles, signal)
        peer, _ = timed(typhoon.rainflow, signal.astype(np.float32))
        print(f"rainflow, {name}: {ours:.2f} s; typhoon {peer:.2f} s; ratio {ours / peer:.2f}")


def foster():
    random = np.random.default_rng(2)
    power, steps = random.uniform(0, 100, 1_000_001), random.uniform(0.5, 1.5, 1_000_000)
    pieces = np.array([power[:-1], np.diff(power)])
    seconds, _ = timed(lambda: [periodic_starts(pieces, steps / t) for t in (0.01, 0.1, 2, 60)])
    print(f"Foster, 4 branches over a million uneven rows: {seconds:.2f} s")


def plate():
    chips = tuple(Rectangle(x, 0.015, 0.01, 0.01) for x in (0.01, 0.035, 0.06))
    copper = Region(Rectangle(0, 0, 0.08, 0.04), 390, 3.4e6)
    module = Plate(0.003, (copper, *(Region(chip, 130, 1.6e6) for chip in chips)), chips)
    air = Cooling(298.15, lambda surface: 30 * np.abs(surface - 298.15) ** 0.25, 0.8)
    loads = [Load(np.full(3, watts), air, air) for watts in (15.0, 0.0)]
    loading = Loading(np.full(10, 100.0), lambda i, _: loads[i % 2], np.ones(10, bool))
    for name, initial in ("from cold", 298.15), ("periodic state", None):
        seconds, (history, error) = timed(solve_plate, module, loading, (100, 100), initial)
        print(
            f"plate, {history.grid.cells} cells, 1000 s, 10 switchings, {name}: {seconds:.2f} s;"
            f" {len(history.steps)} steps, grid error {error:.2g} K"
        )


if __name__ == "__main__":
    rainflow()
    foster()
    plate()
