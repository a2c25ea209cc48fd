import subprocess

import pytest
from models import close

import relang
from relang.report.diff_text import diff_markdown, diff_text

OLD = """param load = 1
let gain = 2
device a = 100 FIT * load * gain
device b = 30 FIT
device gone = 7 FIT
system s = series(a, b, gone)
require rate(s) <= 300 FIT
"""


def compare(folder, old, new):
    (folder / "old.rel").write_text(old)
    (folder / "new.rel").write_text(new)
    return relang.diff(folder / "old.rel", folder / "new.rel")


def test_each_change_gets_its_part_of_the_difference(tmp_path):
    new = (
        OLD.replace("load = 1", "load = 2")
        .replace("100 FIT", "200 FIT")
        .replace("= 2\nd", "= 3\nd")
    )
    new = new.replace("device gone = 7 FIT", "device fresh = 11 FIT").replace("gone", "fresh")
    found = compare(tmp_path, OLD, new)
    (mission,) = found.missions
    rate = mission.results[0]
    assert (rate.label, rate.old, rate.new) == ("rate(s)", close(237), close(1241))
    # The two inputs take 300 FIT to 1200 FIT, and being alike they halve that.
    assert rate.causes == close({"let gain": 100, "system s": 4, "load": 450, "a.rate.1": 450})
    assert {(edit.change, edit.name) for edit in found.declarations} == {
        ("changed", "gain"),
        ("changed", "s"),
        ("removed", "gone"),
        ("added", "fresh"),
    }
    assert mission.requirements[0].flipped
    assert "1 requirement flipped to failing" in diff_text(found)


def test_layout_comments_order_and_units_are_no_change(tmp_path):
    new = "\n".join(reversed(OLD.replace("30 FIT", "0.03 fpmh # same").splitlines()))
    found = compare(tmp_path, OLD, new.replace("(a, b, gone)", "(\n a,b,\n gone,\n)"))
    assert diff_text(found) == "The two versions are the same model.\n"


def test_changes_that_are_only_valid_together(tmp_path):
    model = """model m(v: V, rated: V) {{
      assert v <= rated else "overstressed"
      base b = 100 FIT * v / rated
    }}
    device d = m({} V, {} V); system s = d"""
    found = compare(tmp_path, model.format(1, 2), model.format(8, 10))
    assert found.missions[0].results[0].causes == close({"d.rated": -40, "d.v": 70})


def test_a_revision_brings_its_own_imports_and_data(tmp_path):
    def git(*arguments):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        subprocess.run(
            ["git", *identity, *arguments], cwd=tmp_path, check=True, capture_output=True
        )

    (tmp_path / "models").mkdir()
    (tmp_path / "parts.rel").write_text("fn fan(x: number) = 10 FIT * x")
    (tmp_path / "models/load.csv").write_text("t,x\n0,1\n1,1\n")
    model = tmp_path / "models/m.rel"
    model.write_text("""use "../parts.rel" as parts; param x = 0
    profile p from "load.csv" { time = "t" in h; x = "x" }
    device d = parts.fan(x); system s = d
    mission m { phase a for p.duration { x = p.x } }""")
    git("init")
    git("add", ".")
    git("commit", "-m", "First")
    (tmp_path / "parts.rel").write_text("fn fan(x: number) = 20 FIT * x")
    (tmp_path / "models/load.csv").write_text("t,x\n0,1\n1,3\n")
    causes = relang.diff(model, rev="HEAD").missions[0].results[0].causes
    assert causes == close({"fn fan in ../parts.rel": 10, "file load.csv": 20})
    for revision in ("HEAD~5", "--all"):
        with pytest.raises(relang.RelangError, match="no revision"):
            relang.diff(model, rev=revision)


def test_text_stays_text_in_markdown(tmp_path):
    found = compare(tmp_path, 'param a_b_ = "x"', 'param a_b_ = "<b>|[x](y) @all"')
    assert '| a\\_b\\_ | "x" | "&lt;b&gt;\\|\\[x\\](y) &#64;all" |' in diff_markdown(found)
