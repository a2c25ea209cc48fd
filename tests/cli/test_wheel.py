"""The wheel, built and installed outside the checkout, runs the examples."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_installed_wheel_runs_the_examples(tmp_path):
    def run(*command, **options):
        done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    outside = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    where = run(sys.executable, "-c", "import relang.bundled as b; print(b.STDLIB)", **outside)
    assert Path(where.strip()).is_relative_to(site.resolve())
    program = (sys.executable, "-m", "relang")
    assert "13600 FIT" in run(*program, "eval", "examples/abb.rel", **outside)
    run(*program, "init", **outside)
    run(*program, "report", "system.rel", "-o", "review.html", **outside)
