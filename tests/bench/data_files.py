"""How long the data file of a profile takes to read, and in how much memory."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROWS = (1_000_000, 10_000_000)
FORMS = ("seconds", "decimal commas", "dates")


def write(path, form, rows):
    rng = np.random.default_rng(1)
    with path.open("w") as file:
        file.write("t;h;v\n" if form == "decimal commas" else "t,h,v\n")
        for start in range(0, rows, 100_000):
            times = np.arange(start, start + 100_000)
            times = times.astype("datetime64[s]").astype(str) if form == "dates" else times
            cells = zip(times.tolist(), *rng.uniform(0, 3000, (2, 100_000)).tolist(), strict=True)
            text = "".join(f"{t},{h:.2f},{v:.4f}\n" for t, h, v in cells)
            file.write(text.translate({44: 59, 46: 44}) if form == "decimal commas" else text)


def read(path):
    start = time.process_time()
    from relang.data.series import Layout, Wanted, read_series
    from relang.units import parse_unit

    wanted = {"h": Wanted("h"), "v": Wanted("v")}
    layout = Layout(Wanted("t", parse_unit("s")))
    series = read_series(path.read_bytes(), path.name, wanted, layout)
    assert series.times[-1] == len(series.times) - 1
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{time.process_time() - start:5.2f} s CPU, imports included; peak {peak:4.0f} MB")


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "profile.csv")
        for rows in ROWS:
            for form in FORMS:
                write(path, form, rows)
                print(f"{rows:>10,} rows, {form:<14} {path.stat().st_size / 1e6:4.0f} MB: ", end="")
                sys.stdout.flush()
                subprocess.run([sys.executable, __file__, path], check=True)


if __name__ == "__main__":
    read(Path(sys.argv[1])) if sys.argv[1:] else main()
