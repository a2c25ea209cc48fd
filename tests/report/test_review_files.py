"""The report as a user gets it: its words, its bytes, and text that must stay text."""

import hashlib
import os
import subprocess
import sys

import pytest
from markdown_it import MarkdownIt
from review_models import HOSTILE, PLANT, Page, crowded_model, hostile_model

import relang
from relang.analysis import cutsets
from relang.cli.main import run
from relang.structure.cutsets import TooManyCutSets

TREE = """device a = probability(0.1); device b = probability(0.2); device c = probability(0.01)
system top = series(parallel(a, b), c)"""


def page_of(text, **options):
    return Page(relang.loads(text).report(**options).text)


def as_html(markdown):
    return MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(markdown)


def test_the_first_page_gives_the_verdict_the_margin_and_the_inputs():
    page = page_of("""device a = 60 FIT ± 50%; device b = 20 FIT; system s = series(a, 2 * b)
        require rate(s) <= 125 FIT""")
    assert "The requirement holds" in page.text
    # Uniform from 70 to 130 FIT, so 55 of 60 are under the limit.
    assert ["holds", "rate(s) <= 125 FIT", "100 FIT", "+25 FIT (+20%)", "92%"] in page.rows
    assert (
        "Moving a.rate from 60 FIT to 90 FIT raises it to 130 FIT (+30%); "
        "30 FIT lowers it to 70 FIT (−30%)."
    ) in page.text


def test_chains_overrides_stresses_and_changes_are_shown():
    page = page_of(
        """model part(v: V) {
          source "Field returns"
          valid v <= 80 V else "fitted up to 80 V"
          stress voltage = v / 100 V
          base lambda_b = 10 FIT
          factor pi_V = 2 * voltage
          factor pi_Q = 8
        }
        param v = 50 V
        device d = part(v) with (pi_Q = 3)
        system s = series(2 * d)
        mission calm for 1 yr
        mission rough for 1 yr { v = v + 30 V }""",
        derating="80%",
        set={"v": "60 V"},
    )
    assert ["d", "part", "voltage", "rough", "90.0%", "", "OVER"] in page.rows
    assert ["pi_V", "2 * voltage", "1.8"] in page.rows
    assert ["rate", "lambda_b * pi_V * pi_Q", "54 FIT"] in page.rows
    assert ["d", "pi_Q", "8", "3"] in page.rows
    assert ["v", "50 V", "60 V"] in page.rows
    assert "d 2 part 10 FIT pi_V 1.8 pi_Q 3 (overridden) 54 FIT 100.0%" in page.text
    assert "Source: Field returns" in page.text
    assert "1 input changed from the file, 1 overridden factor and 1 warning" in page.text
    assert "fitted up to 80 V" in page.text


def test_a_fault_tree_has_cut_sets_and_no_time():
    page = page_of(TREE + "\nmission m for 1 yr")
    assert "unreliability(top) is 0.0298." in page.text
    assert ["top", "97.02%", "0.0298"] in page.rows
    assert ["a, b", "2", "1", "0.02"] in page.rows
    assert "No requirement is stated" in page.text
    assert "MTTF" not in page.text


def test_refused_cut_sets_become_a_sentence(monkeypatch):
    def refuse(*_):
        raise TooManyCutSets

    monkeypatch.setattr(cutsets, "best_kinds", refuse)
    assert "The cut sets of top could not be worked out: " in page_of(TREE).text


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("", "No requirement is stated"),
        ("param x = 2\noutput y = x^2", "y is 4."),
        ("param x = 2\nrequire x > 3 or x < 1", "The requirement fails"),
        ("device d = 0 FIT\nsystem s = parallel(2 * d)\nmission m for 1 yr", "100%"),
        ("device d = probability(1)\nsystem s = series(2 * d)", "2 single points"),
        ("device d = 1/s\nsystem s = d\nmission m for 30 yr", "0%"),
        ("device d = 1 FIT\ndevice e = 1 FIT\nsystem s = series(0 * d, e)", "s, 1 part"),
        ("device d = probability(0.1)\nsystem s = kofn(3, 5 * d)", "3 of 5"),
    ],
)
def test_bare_and_extreme_models(text, shown):
    assert shown in page_of(text).text


def test_what_is_left_out_is_counted():
    page = page_of(crowded_model(299), samples=64, mission="a_mission_with_a_long_name_0")
    for told in ("289 more", "290 others", "And 6 more, under Results", "Not shown: 240 more"):
        assert told in page.text


@pytest.mark.parametrize("form", ["html", "markdown"])
def test_users_text_stays_text(tmp_path, form):
    path = hostile_model(tmp_path)
    text = relang.load(path).report(form, set={"grade": f'"{HOSTILE}"'}).text
    page = Page(text if form == "html" else as_html(text))
    assert page.text.count(HOSTILE) >= 12
    assert path.name in page.text and "<b id=log>[x](y).csv" in page.text
    assert "\u202e" not in text
    assert not {"script", "b", "i", "em"} & set(page.tags)
    assert page.tags.count("h1") == 1 and page.tags.count("style") <= 1
    for name, value in page.attributes:
        assert not name.startswith("on")
        assert not name.endswith(("href", "src")) or value.startswith(("#", "data:"))


def test_the_same_bytes_from_any_folder_and_hash_seed(tmp_path):
    def written(folder, seed):
        (folder / "lib").mkdir(parents=True)
        (folder / "lib" / "p.rel").write_text(
            'fn f(x: number) { valid x < 1 else "high"; return x }\ndevice spare = f(2) * 1 FIT'
        )
        (folder / "m.rel").write_text(
            PLANT + 'use "lib/p.rel" as p\noutput o = rate(p.spare) in FIT', "utf-8"
        )
        file = str(folder / "m.rel") if seed == "1" else "m.rel"
        command = [sys.executable, "-m", "relang", "report", file, "-o", "r.html", "--samples=64"]
        subprocess.run(command, cwd=folder, env={**os.environ, "PYTHONHASHSEED": seed}, check=True)
        return (folder / "r.html").read_bytes()

    first = written(tmp_path / "one", "1")
    assert first == written(tmp_path / "two" / "deeper", "2")
    rows = Page(first.decode()).rows
    for name in ("m.rel", "lib/p.rel"):
        assert [name, hashlib.sha256((tmp_path / "one" / name).read_bytes()).hexdigest()] in rows


def test_a_file_changed_since_loading_is_refused(tmp_path):
    path = tmp_path / "m.rel"
    path.write_text(TREE)
    model = relang.load(path)
    path.write_text(TREE + "\n")
    with pytest.raises(relang.RelangError, match="has changed since"):
        model.report()


def test_exit_statuses(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    model = TREE + "\nrequire unreliability(top) < 0.03"
    (tmp_path / "m.md").write_text(model)
    assert run(["report", "m.md", "-o", "good.html"]) == 0
    assert run(["report", "m.md", "-o", "bad.md", "--set", "c.p=0.5"]) == 1
    assert "**The requirement fails.**" in (tmp_path / "bad.md").read_text("utf-8")
    for wrong in ("m.md", "r.pdf", "r.md --samples 3", "r.md --derating 80", "r.md --mission x"):
        assert run(["report", "m.md", "-o", *wrong.split()]) == 2
    assert capsys.readouterr().err.count("error: ") == 5
    assert sorted(os.listdir()) == ["bad.md", "good.html", "m.md"]
    assert (tmp_path / "m.md").read_text() == model
