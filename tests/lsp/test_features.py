"""Completion, hover and definition at the place marked `|`."""

import sys
from random import Random

import pytest
from fuzz.mutations import mutated

from relang.cli.main import run
from relang.lsp.completion import suggestions
from relang.lsp.cursor import cursor_at
from relang.lsp.documents import Document, Documents
from relang.lsp.findings import Findings
from relang.lsp.hover import hover_text
from relang.lsp.symbols import Symbols

PRELUDE = """\
use mil217
param v = 100 V
table grades { grade, pi_Q; "good", 1; "poor", 8 }
## A relay.
model relay(grade: grades, v: V, n: number = 1) {
  source "Returns"
  base lambda_b = 10 FIT * v / 100 V
  factor pi_Q = grades[grade].pi_Q
}
device k1 = relay("poor", v = v)
"""


def look(text, path=None):
    before, _, after = (PRELUDE + text).partition("|")
    documents, document = Documents(), Document(path, before + after)
    cursor = cursor_at(document, len(before))
    return cursor, Symbols(documents, document, cursor), Findings(documents, document)


def offered(text, path=None):
    return [each.text for each in suggestions(*look(text, path)[:2])]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("dev|", ["use", "param"]),
        ("use |", ["abb"]),
        ("device d = relay(|", ["grade = ", "v = ", "n = ", '"good"', '"poor"']),
        ('device d = relay("good", |)\nlet z = 1', ["v = ", "n = ", "mil217"]),
        ("device d = relay(v = 1 V,\n  g|", ["grade = ", "n = "]),
        ('device d = relay(v = max(1 V, 2 V), grade = "|")', ['"good"', '"poor"']),
        ('device d = relay("p|', ['"good"', '"poor"']),
        ('device d = relay("good", 1 V) with (|', ["lambda_b = ", "pi_Q = "]),
        ("device d = weibull(|", ["shape = ", "scale = "]),
        ('let x = grades["|"]', ['"good"', '"poor"']),
        ('let x = grades["good"].|', ["grade", "pi_Q"]),
        ("let x = k1.|", ["lambda_b", "pi_Q"]),
        ("model m(q: V) {\n  let w = 1\n  factor f = |", ["q", "w", "f"]),
        ("model m() {\n  |\n}", ["source"]),
        ("mission m {\n  |", ["v = "]),
        ("output o = rate(k1) in |", ["FIT"]),
    ],
)
def test_completion(text, first):
    assert offered(text)[: len(first)] == first


@pytest.mark.parametrize(
    "text", ["# k|", "let x = 10|", "let x = 10 F|", "device |", 'let x = "|"']
)
def test_nothing_is_offered_where_no_name_can_stand(text):
    assert offered(text) == []


def test_completion_from_the_library_and_from_files(tmp_path):
    models = offered("device d = mil217.|")
    assert "diode" in models and not any(name.startswith("_") for name in models)
    assert '"JANTX"' in offered('device d = mil217.diode("zener", quality = "|')
    assert '"GM"' in offered('mission m { environment = "|" }')
    (tmp_path / "p.rel").write_text("device fan = 1 FIT\nlet _own = 1")
    assert offered('use "p.rel" as p\nsystem s = p.|', tmp_path / "m.rel") == ["fan"]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("let x = |v", 2),
        ("fn f(v: V) = v|", 11),
        ("device d = rel|ay(", 5),
        ('device d = relay("good", |v = v)', 5),
        ('device d = relay("good", v = |v)', 2),
        ("let x = k1.pi_|Q", 8),
        ('let x = grades["good"].pi_|Q', 3),
        ("fn f(g: gra|des) = 1", 3),
        ("mission m { |v = 1 V }", 2),
        ("let x = 1 # |v", None),
        ("let x = unkn|own", None),
    ],
)
def test_definition(text, line):
    symbol = look(text)[1].at_cursor()
    assert (symbol and symbol.span.source.position(symbol.span.start)[0]) == line


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("let x = rel|ay", ["model relay(grade: grades, v: V, n: number = 1)", "Source: Returns"]),
        ("system s = k|1", ["rate 80 FIT", "lambda_b 10 FIT pi_Q 8"]),
        ("system |s = series(3 * k1)", ["rate 240 FIT"]),
        ("let |x = 2 * v", ["200 V"]),
        ('device |d = relay("good", v) with (pi_Q = 3)', ["pi_Q 3 overridden"]),
        ("device |d = weibull(2, 10 yr)", ["B10 3.25 yr", "scale 10 yr, shape 2"]),
        (
            "system s = k|1\n"
            "mission m for 1 yr { phase a for 50% {}; phase b for 50% { v = 300 V } }",
            ["mission m rate 160 FIT", "lambda_b 10 to 30 FIT"],
        ),
    ],
)
def test_hover(text, parts):
    shown = " ".join(hover_text(*look(text)).split())
    assert [part for part in parts if part not in shown] == []


def test_hover_gives_no_figures_while_a_mission_is_broken():
    assert "FIT" not in hover_text(*look("system s = k|1\nmission m { v = 3,5 V }"))


def test_any_place_in_any_text_gives_a_span_of_that_text():
    for seed in range(150):
        random = Random(seed)
        document = Document(None, mutated(random, PRELUDE))
        offset = random.randint(0, len(document.source.text))
        cursor = cursor_at(document, offset)
        symbols = Symbols(Documents(), document, cursor)
        assert cursor.word.start <= offset <= cursor.word.end
        assert all(each.text for each in suggestions(cursor, symbols))
        assert (symbol := symbols.at_cursor()) is None or symbol.span.text


def test_without_pygls_the_command_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "pygls", None)
    assert run(["lsp"]) == 2
    assert "`lsp` extra" in capsys.readouterr().err
