"""Each file in mistakes/ is recorded with its diagnostics. UPDATE_SNAPSHOTS=1 records them anew."""

import os
from pathlib import Path

import pytest

from relang.encoding import read_source
from relang.semantics.checker import check

FILES = sorted((Path(__file__).parent / "mistakes").glob("*.rel"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_the_checker_reports_what_is_recorded(path):
    diagnostics = check(read_source(path, path.name), path).diagnostics
    report = "".join(f"{diagnostic}\n" for diagnostic in diagnostics)
    recorded = path.with_suffix(".txt")
    if os.environ.get("UPDATE_SNAPSHOTS"):
        recorded.write_text(report, encoding="utf-8")
    assert diagnostics
    assert report == recorded.read_text(encoding="utf-8")
