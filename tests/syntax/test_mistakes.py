"""Each file in mistakes/ is recorded with its diagnostics. UPDATE_SNAPSHOTS=1 records them anew."""

import os
from pathlib import Path

import pytest

from relang.diagnostics import Source
from relang.encoding import read_source
from relang.syntax.parser import MAX_ERRORS, parse

FILES = sorted((Path(__file__).parent / "mistakes").glob("*.rel"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_diagnostics_are_as_recorded(path):
    shown = "".join(f"{d}\n" for d in parse(read_source(path, path.name)).diagnostics)
    if os.environ.get("UPDATE_SNAPSHOTS"):
        path.with_suffix(".txt").write_text(shown, encoding="utf-8")
    assert shown == path.with_suffix(".txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "broken",
    [
        "device a = 0,5 FIT",
        "device a = f(1,\n  2",
        "device a =",
        "device a = 1 FIT +",
        "devise a = 1 FIT",
        "shared device a = 1 fit",
        "a = 1 FIT",
        'use "a.rel"',
        'use "b.rel" as a 3',
        "model a() {\n  base b = 1 fit\n  let c = 2\n  factor d = c\n}",
        "model a() {\nbase b = 1 fit\nlet c = 2\nfactor d = c\n}",
        "model a() {\n  let c = 2\n",
        "table a {\n  k, v\n  1, 2\n",
        "mission a {\n  phase p for 1 h {\n}",
        "device a = f(1 fit,\nb = 2)",
    ],
)
def test_one_mistake_gives_one_error_and_loses_one_declaration(broken):
    file = parse(Source("f", f"let before = 1\n{broken}\ndevice after = 1 FIT; let last = 2"))
    assert len(file.diagnostics) == 1
    assert file.broken == {"a"}
    assert [d.name.text for d in file.declarations] == ["before", "after", "last"]


def test_declarations_on_one_line_recover_separately():
    file = parse(Source("f", "let a = 1 +* 2; let b = 2; let c = )"))
    assert (file.broken, [d.name.text for d in file.declarations]) == ({"a", "c"}, ["b"])


def test_a_file_of_errors_is_cut_short():
    file = parse(Source("f", "let a = $\n" * 10_000))
    assert len(file.diagnostics) == MAX_ERRORS + 1
    assert "stopped after" in file.diagnostics[-1].message
