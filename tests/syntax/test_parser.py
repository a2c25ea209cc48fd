import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from syntax.shapes import bracketed, shape

from relang.diagnostics import RelangError, Source
from relang.syntax import tree
from relang.syntax.builders import BUILDERS
from relang.syntax.lexer import KEYWORDS, quoted
from relang.syntax.parser import parse, parse_expression
from relang.syntax.tables import tables


def expression(text):
    return parse_expression(Source("f", text))


def declarations(text):
    file = parse(Source("f", text))
    assert [str(d) for d in file.diagnostics] == []
    return file.declarations


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3 - 4", "(1 + (2 * 3) - 4)"),
        ("a - (b - c)", "(a - (b - c))"),
        ("-x^2", "(- (x ^ 2))"),
        ("-2 ^ 2", "(- (2 ^ 2))"),
        ("2 ^ 3 ^ 2", "(2 ^ (3 ^ 2))"),
        ("x ^ -5 * y", "((x ^ -5) * y)"),
        ("-40 degC", "-40{degC}"),
        ("-(40 degC)", "(- 40{degC})"),
        ("- -4", "(- -4)"),
        ("125 °C - -40 degC", "(125{°C} - -40{degC})"),
        ("a -1", "(a - 1)"),
        ("not a < b and c or d", "(((not (a < b)) and c) or d)"),
        ("if a then 1 else if b then 2 else 3 + 4", "If(a, 1, If(b, 2, (3 + 4)))"),
        ("-40 degC ± 5 K", "(-40{degC} ± 5{K})"),
        ("5 V +- 1% * 2", "((5{V} ± 1{%}) * 2)"),
        ("5 V+/-1 V", "(5{V} ± 1{V})"),
        ("7 K ~ normal(sd = 5 K)", "(7{K} ~ Call(normal, sd=5{K}))"),
        ("m.f(1,) with (a = 2) * g", "(With(Call(m.f, 1), Setting(a, 2)) * g)"),
        ("t[k].c", "Index(t, k).c"),
        ("mix(98%: 1 V, 2%: x)", "Call(mix, 98{%}:1{V}, 2{%}:x)"),
        ("kofn(2,3*fan)", "Call(kofn, 2, (3 * fan))"),
        ("kofn(10,12*a, b)", "Call(kofn, 10, (12 * a), b)"),
        ("mix(50%:1,50%:2)", "Call(mix, 50{%}:1, 50{%}:2)"),
        ("[1,2,3]", "List(1, 2, 3)"),
        ("f(d1,2, 0.5,3)", "Call(f, d1, 2, 0.5, 3)"),
        ("2/x", "(2 / x)"),
        ("10 FIT/n", "(10{FIT} / n)"),
        ("10 FIT/hours", "(10{FIT} / hours)"),
        ("2e-6/h", "2e-6{/h}"),
        ("2e-6 /h*n", "(2e-6{/h} * n)"),
        ("1050V", "1050{V}"),
        ("1 / 298 K", "(1 / 298{K})"),
        ("1/298K", "(1 / 298{K})"),
        ("2eV", "2{eV}"),
        ("2e3eV", "2e3{eV}"),
        ("5 min", "5{min}"),
        ("5/min(a, b)", "(5 / Call(min, a, b))"),
        ("5 V*min(a, b)", "(5{V} * Call(min, a, b))"),
        ("2/d.pi_T", "(2 / d.pi_T)"),
        ("2/T[k]", "(2 / Index(T, k))"),
        ("2*h", "(2 * h)"),
        ("400 W/(m*K)", "400{W/(m*K)}"),
        ("400 W/(m*x)", "(400{W} / (m * x))"),
        ("2 cm^2", "2{cm^2}"),
        ("2 cm ^ 2", "(2{cm} ^ 2)"),
        ("2 cm²·x", "(2{cm²} * x)"),
        ("3 h⁻¹", "3{h⁻¹}"),
        ("50 %*x", "(50{%} * x)"),
        (".5 + 2. + 1.e3", "(.5 + 2. + 1.e3)"),
        ("−4\u00a0µF × 2\u2009kΩ ≤ 1e−3\u202fs", "((-4{µF} * 2{kΩ}) <= 1e-3{s})"),
        ("a·b ÷ c ≥ λ_b", "((a * b / c) >= λ_b)"),
        ("e\u0301", "\u00e9"),
        ("“GM” ≠ „GB“", "(<GM> != <GB>)"),
        (r'"data\new.csv"', r"<data\new.csv>"),
        (r'"a \"#\" b"', '<a "#" b>'),
        ("a +\n\n  # why\n  b", "(a + b)"),
        ("(a\n + b\n)", "(a + b)"),
        ("if a then\n b else\n c", "If(a, b, c)"),
        (
            "f(network {\n a -> b, c,\n c <-> d -> e })",
            "Call(f, Network(Route(a, b, c), Route(c, d, e)))",
        ),
    ],
)
def test_expressions(text, expected):
    assert bracketed(expression(text)) == expected


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("1/h", ("h",)),
        ("10 V/h", ("h",)),
        ("1 W/(m*K)", ("m", "K")),
        ("2 A/cm²", ("cm",)),
        ("3 h", ()),
    ],
)
def test_units_that_could_be_names(text, names):
    assert expression(text).possible_names == names


@pytest.mark.parametrize("text", ["", "1 +", "1; 2", "1\n2", "0,5", "5 fit", "(", "let x = 1"])
def test_a_value_is_one_expression(text):
    with pytest.raises(RelangError) as caught:
        expression(text)
    assert caught.value.diagnostics[0].span is not None


@pytest.mark.parametrize("word", sorted(KEYWORDS - {"if", "not"}))
def test_keywords_are_names_wherever_they_cannot_stand(word):
    text = """
        param @ = f(@ = @, 2 * @) + @.@ + @[@]
        output @ = @ in FIT
        model @(@: @ = @) { factor @ = @; rate = @ }
        table @ { @, x; @, @ }
        device @ { mode @ = @ }
        mission @ for 1 h { @ = @; phase @ for 1 h { @ = 1; needs @ = @ } }
        system @ = network { @ -> @ }
        profile @ from "f" { @ = "c" in s }
    """
    expected = repr(shape(declarations(text.replace("@", "zz")))).replace("zz", word)
    assert repr(shape(declarations(text.replace("@", word)))) == expected


def test_declarations():
    use, function, model, device, block, mission, profile, plate, output = declarations("""
        use "lib/a.rel" as a
        fn f(x: W/(m*K), y: a.kinds = "k", z: 1/h = none) { let w = x; note "n"; return w }
        model m() { source "s"; valid 1 < 2 else "v"; stress s = 1; base b = 1 FIT; rate = b }
        shared device d { mode a = 1 FIT; repair = 8 h }
        shared block b = d
        mission m { x = 1; phase p for 2% { y = 2; needs s = b }; phase q for 98% }
        profile p { between = "hold"; time, v; 0 s, 1 V,
          1 s, 2 V }
        plate p { t = 1 mm; source die { p = 1 W }; edges {} }
        output o = 3 in FIT
    """)
    assert (use.name.text, use.target.value) == ("a", "lib/a.rel")
    types = [(p.type.text, p.type.unit is not None) for p in function.parameters]
    assert types == [("W/(m*K)", True), ("a.kinds", False), ("1/h", True)]
    assert [clause.kind for clause in function.clauses] == ["let", "note"]
    assert [c.kind for c in model.clauses] == ["source", "valid", "stress", "base", "rate"]
    assert device.shared and [clause.name.text for clause in device.clauses] == ["a", "repair"]
    assert (block.kind, block.shared) == ("block", True)
    assert mission.life is None and [s.span.text for s in mission.settings] == ["x = 1"]
    assert [(len(p.settings), len(p.needs)) for p in mission.phases] == [(1, 1), (0, 0)]
    assert [column.text for column in profile.columns] == ["time", "v"]
    assert (len(profile.rows), len(profile.settings)) == (2, 1)
    assert [(s.kind.text, bool(s.name)) for s in plate.sections] == [
        ("source", True),
        ("edges", False),
    ]
    assert (bracketed(output.value), output.unit.unit.text) == ("3", "FIT")


def test_a_mission_can_set_the_param_of_another_file():
    (mission,) = declarations("mission m { phase.x = 1; phase p for 1 h { a.b.x = 2 } }")
    names = [setting.name.text for setting in mission.settings + mission.phases[0].settings]
    assert names == ["phase.x", "a.b.x"]


def test_spans_cover_what_was_written():
    (let,) = declarations("  let x = (a + b) * -2 V ± 1%  # why")
    assert let.span.text == "let x = (a + b) * -2 V ± 1%"
    left, right = let.value.operands
    assert (left.span.text, right.value.span.text) == ("(a + b)", "-2 V")


def test_docs():
    file = parse(
        Source(
            "f",
            "## File.\nuse abb\n\n## Loose.\n\nlet a = 1 ## Trailing.\nlet b = 2\n"
            "########\n## One.\n##\n## Two.\n# Aside.\n"
            "model m(\n  ## Volts.\n  v: V, w: V) {\n  ## Base.\n  base b = 1 FIT\n}",
        )
    )
    model = file.declarations[-1]
    assert file.doc == "File."
    assert [d.doc for d in file.declarations] == ["", "", "", "One.\n\nTwo."]
    assert [part.doc for part in model.parameters + model.clauses] == ["Volts.", "", "Base."]


@given(st.text(st.sampled_from('a"\\#“ ') | st.characters(exclude_characters="\r\n\0")))
def test_any_text_can_be_quoted(text):
    assert expression(quoted(text)).value == text


def test_long_and_deep_expressions():
    assert len(expression(" + ".join(["x"] * 5000)).operands) == 5000
    assert bracketed(expression("(" * 1000 + "x" + ")" * 1000)) == "x"
    nested = expression("series(a, 2 * " * 1000 + "a" + ")" * 1000)
    assert sum(isinstance(node, tree.Call) for node, _ in tree.walk(nested)) == 1000


@pytest.mark.parametrize(
    "text",
    [
        "(" * 100_000,
        "f(" * 5001 + "x" + ")" * 5001,
        "-" * 6000 + "x",
        "a" + ".a" * 6000,
        "2" + " ^ 2" * 6000,
        "if a then 1 else " * 6000 + "2",
    ],
    ids=lambda text: text[:8],
)
def test_nesting_has_a_limit(text):
    with pytest.raises(RelangError, match="nested more than 5000"):
        expression(text)


def test_builders_and_keywords_match_the_grammar():
    rules = tables().rules
    assert {rule.builder for rule in rules} - {None} == set(BUILDERS)
    assert {s for rule in rules for s in rule.expansion if s.isalpha() and s.islower()} == KEYWORDS


def test_a_warm_run_does_not_import_lark():
    tables()
    program = "import sys, relang.syntax.tables as t; t.tables(); print('lark' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
