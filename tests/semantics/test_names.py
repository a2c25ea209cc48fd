"""Scopes, imports, temperatures, and models of awkward size."""

import math
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from models import checked, outputs, refusal

import relang
from relang.diagnostics import Source
from relang.semantics.checker import check
from relang.semantics.namespace import MAX_DEPENDENCY_DEPTH


def check_files(folder, main, **others):
    for name, text in others.items():
        (folder / "lib").mkdir(exist_ok=True)
        (folder / "lib" / f"{name}.rel").write_text(text, encoding="utf-8")
    (folder / "main.rel").write_text(main, encoding="utf-8")
    return check(Source("main.rel", main), folder / "main.rel")


def test_only_a_function_hides_a_built_in_function():
    text = "let gamma = gamma(5)\nfn exp(x: number) = x\noutput gamma = gamma + exp(1)"
    assert outputs(text) == pytest.approx({"gamma": 25})


def test_a_local_definition_sees_the_outer_name_that_it_hides():
    text = "param k = 2\ndevice d { let k = k + 1; mode m = k * 1 FIT }\noutput r = rate(d) in FIT"
    assert outputs(text) == pytest.approx({"r": 3})


def test_in_a_setting_only_the_own_name_means_the_value_outside():
    text = "param a = 1\nparam b = 7\noutput x = mean(b)\n"
    text += "mission m for 1 yr { b = b * 10; phase p for 100% { b = b + a; a = 5 } }"
    assert outputs(text) == {"x": 75}


def test_a_file_loads_once_and_its_params_are_set_by_any_path(tmp_path):
    model = check_files(
        tmp_path,
        'use "lib/outer.rel" as outer\nuse "lib/parts.rel" as parts\n'
        "system s = parallel(parts.fan, outer.box)\noutput r = rate(s) in FIT\n"
        "mission m for 1 yr { parts.x = parts.x + 1 }",
        outer='use "parts.rel" as p\nblock box = p.fan\nmission ignored for 1 h\nrequire 1 > 2',
        parts="param x = 2\ndevice fan = x * 1 FIT\ndevice spare = 1 FIT",
    )
    assert (list(model.devices), [m.name for m in model.missions]) == (["parts.fan"], ["m"])
    assert model.addresses["parts.x"] == model.addresses["outer.p.x"]
    evaluation = relang.load(tmp_path / "main.rel").evaluate(set={"parts.x": 4})
    assert evaluation.holds
    assert evaluation.outputs["r"].value == pytest.approx(5)


def test_an_imported_function_follows_the_importers_built_in_params(tmp_path):
    main = 'use "lib/a.rel" as a\nparam altitude = a.top\noutput x = a.twice in m'
    check_files(tmp_path, main, a="let top = 3 m\nlet twice = 2 * altitude")
    assert relang.load(tmp_path / "main.rel").evaluate().outputs["x"].value == 6


@pytest.mark.parametrize(
    ("library", "words"),
    [
        ("param altitude = 1 km\nlet _x = 1", "built-in param `altitude`"),
        ('use "../main.rel" as main', "main.rel -> a.rel -> main.rel"),
    ],
)
def test_a_wrong_import_is_reported_at_the_use(tmp_path, library, words):
    (problem,) = check_files(tmp_path, 'use "lib/a.rel" as a', a=library).diagnostics
    assert (problem.file, problem.line, words in problem.message) == ("main.rel", 1, True)


def test_private_names_and_folders_are_refused(tmp_path):
    main = 'use "lib/a.rel" as a\nlet y = a._x\nuse "lib" as b'
    problems = check_files(tmp_path, main, a="let _x = 1").diagnostics
    assert ["private" in problems[0].message, "not a file" in problems[1].message] == [True, True]


def test_a_declaration_lost_to_a_syntax_error_poisons_its_users_silently():
    (problem,) = refusal("let a = 1 +* 2\nlet b = a\noutput c = b")
    assert problem.line == 1


def test_unused_names_are_noted():
    model = checked("param a = 1\nlet b = 2\ndevice d = a * 1 FIT\nsystem s = d")
    assert [note.message for note in model.unused] == ["nothing uses `b`"]


@pytest.mark.parametrize(
    ("expression", "celsius"),
    [
        ("ambient + 10 K", 35),
        ("ambient - 10 K", 15),
        ("0.5 K/W * 10 W + 300 K", 31.85),
        ("ambient + (85 degC - ambient) / 2", 55),
        ("max(ambient, 280 K)", 25),
        ("ambient + 0.6 degC/W * 10 W", 31),
    ],
)
def test_what_counts_as_a_temperature(expression, celsius):
    assert outputs(f"output t = {expression} in degC")["t"] == pytest.approx(celsius)


def test_a_computed_temperature_under_absolute_zero_is_an_error():
    text = "param rise = 1 K\noutput t = ambient + rise in degC"
    (problem,) = refusal(text, rise="-400 K")
    assert "absolute zero" in problem.message


def test_of_two_bare_temperatures_in_a_sum_the_smaller_is_the_difference():
    text = "param rise = 20 K\nparam t_case = 350 K\noutput t = rise + t_case in degC"
    assert outputs(text, t_case="50 degC") == pytest.approx({"t": 70})
    assert "difference" in refusal(text, rise="20 degC")[0].message


LINES = [
    ["param v = 1200 V", "param v = 1.2 kV"],
    ["param t = 100 degC", "param t = 212 degF", "param t = 373.15 K"],
    ["fn heat(t: degC) = exp((t - 25 degC) / 50 K)"],
    ["model part(v: V) { factor pi_T = heat(t); base b = 5 FIT * (v / 1 kV) ^ 2 }"],
    ["device d = part(v)"],
    ["device fan = 300 FIT", "device fan = 0.3 fpmh", "device fan = 3e-7/h"],
    ["system s = series(2 * d, fan)"],
    ["mission m for 2 yr", "mission m for 17520 h", "mission m for 730 d"],
    ["output r = reliability(s)"],
]


@settings(max_examples=25)
@given(st.tuples(*map(st.sampled_from, LINES)).flatmap(st.permutations))
def test_neither_units_nor_order_change_a_result(lines):
    fit = 2 * 5 * 1.44 * math.exp(1.5) + 300
    assert outputs("\n".join(lines))["r"] == pytest.approx(math.exp(-fit * 17520e-9), rel=1e-13)


def test_long_chains_and_deep_nests_are_checked():
    limit = sys.getrecursionlimit()
    lets = "".join(f"let a{i} = a{i + 1} + 1\n" for i in range(5000)) + "let a5000 = 1\n"
    blocks = "".join(f"block b{i} = series(b{i + 1})\n" for i in range(1000))
    total = "device b1000 = 1 FIT\nlet t = ambient" + " + 1 K" * 5000
    model = checked(lets + blocks + total)
    assert (len(model.values), len(model.blocks)) == (5002, 1000)
    assert sys.getrecursionlimit() == limit


def test_too_long_a_chain_is_refused_once():
    count = MAX_DEPENDENCY_DEPTH + 1
    (problem,) = refusal(
        "".join(f"let a{i} = a{i + 1}\n" for i in range(count)) + f"let a{count} = 1"
    )
    assert "each depend on the next" in problem.message


def test_functions_that_double_in_size_are_refused():
    doubling = "".join(f"fn f{i + 1}(x: number) = f{i}(x) + f{i}(x + 1)\n" for i in range(60))
    (problem,) = refusal("fn f0(x: number) = x\n" + doubling)
    assert "operations" in problem.message


def test_brackets_round_a_function_do_not_change_which_it_is():
    assert checked("device a = 1 FIT\nsystem s = (series)(2 * a)").systems["s"].op == "series"


def test_a_spread_of_temperatures_may_not_reach_under_absolute_zero():
    text = "mission m for 1 h { ambient = spread(normal(mean = 20 degC, sd = 50 K)) }\n"
    (problem,) = refusal(text + "output t = mean(ambient) in degC")
    assert "absolute zero" in problem.message


def test_a_library_module_does_not_offer_the_modules_that_it_uses():
    (problem,) = refusal("use abb\nlet x = abb.cosmic.altitude_factor(1 km)")
    assert problem.message == "`abb` has no `cosmic`"
