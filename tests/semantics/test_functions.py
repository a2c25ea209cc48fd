"""Functions, tables and models, through to their values and their checks."""

import math

import pytest
from models import checked, outputs, refusal

import relang

KINDS = """
table kinds {
  kind, exponent, family
  "rectifier", 2, "power"
  "zener", none, "small"
}
table families {
  family, rate
  "power", 3 FIT
  "small", 1 FIT
}
model diode(kind: kinds, v: V = none, v_rated: V = none) {
  stress voltage = v / v_rated
  let exponent = kinds[kind].exponent
  base lambda_b = families[kinds[kind].family].rate
  factor pi_S = if kind == "zener" then 1 else voltage ^ exponent
}
"""
CURVE = """
table curve {
  v, rate
  1 V, 1 FIT
  3 V, 100 FIT
  4 V, none
}
"""


def test_calls_of_one_model_share_a_formula_and_sums_of_one_shape_too():
    model = checked(
        "model m(t: degC) { base b = 1 FIT * t / 300 K }\n"
        "device a = m(ambient + 5 K)\ndevice b = m(ambient + 9 K)"
    )
    a, b = (model.devices[name].modes[0].call for name in "ab")
    assert a.formula is b.formula
    assert a.args[0].formula is b.args[0].formula


def test_optional_arguments_and_empty_cells_matter_only_where_they_are_used():
    text = KINDS + 'output z = diode("zener") in FIT\n'
    text += 'output r = diode("rectifier", 1 V, 4 V) in FIT'
    assert outputs(text) == pytest.approx({"z": 1, "r": 3 / 16})


def test_a_stress_without_its_arguments_is_left_out_of_the_chain():
    model = checked(KINDS + 'device z = diode("zener")\ndevice r = diode("zener", 1 V, 2 V)')
    chains = [[link.name for link in d.modes[0].call.origin.links] for d in model.devices.values()]
    assert chains == [["exponent", "lambda_b", "pi_S"], ["voltage", "exponent", "lambda_b", "pi_S"]]


def test_a_missing_argument_is_blamed_on_the_call_that_left_it_out():
    text = 'model outer(v: V = none) { rate = diode("rectifier", v, 2 V) }\ndevice d = outer()'
    (problem,) = refusal(text + KINDS)
    assert (problem.line, "`outer` needs `v` here" in problem.message) == (2, True)


def test_given_chooses_a_branch():
    text = "fn f(x: V = none) = if given(x) then x else 7 V\n"
    assert outputs(text + "output a = f() in V\noutput b = f(2 V) in V") == {"a": 7, "b": 2}


def test_reading_a_link_that_has_no_value_is_an_error():
    (problem,) = refusal(KINDS + 'device z = diode("zener")\noutput x = z.exponent')
    assert "has no `exponent`" in problem.message


def test_an_override_replaces_a_link_with_its_needs_and_feeds_those_after_it():
    text = KINDS + 'device d = diode("rectifier") with (voltage = 0.5) * 2\n'
    text += "output r = rate(d) in FIT\noutput link = d.pi_S"
    assert outputs(text) == pytest.approx({"r": 1.5, "link": 0.25})
    mode = checked(text).devices["d"].modes[0]
    assert [link.name for link in mode.call.origin.links if link.overridden] == ["voltage"]
    assert [link.span.text for link in mode.added] == ["2"]


def test_checks_count_only_on_the_branch_taken_and_only_once():
    model = relang.loads(
        'fn f(x: number) { valid x < 1 else "too big"; return x }\n'
        "param k = 2\noutput y = if k > 5 and f(k) > 0 then f(k) + f(k) else 0"
    )
    assert not model.evaluate().warnings
    (warning,) = model.evaluate(set={"k": 6}).warnings
    assert "too big; here x = 6" in warning.message


def test_an_assert_speaks_before_the_look_up_that_it_guards():
    text = 'fn f(v: V) { assert v <= 3 V else "use the other curve"; return band(curve.rate, v) }\n'
    (problem,) = refusal(CURVE + text + "output x = f(9 V) in FIT")
    assert "use the other curve" in problem.message


def test_a_key_in_a_branch_is_still_checked_when_it_is_changed():
    text = KINDS + 'device d = if 1 < 2 then families["power"].rate else 1 FIT\nsystem s = d'
    (problem,) = refusal(text, **{"d.rate.3": "tiny"})
    assert "not one of its choices" in problem.message


def test_environment_is_needed_only_by_what_reads_it():
    text = 'table places {\n place, pi_E\n "GB", 3\n}\n'
    text += "model m(at: places = environment) { base b = 1 FIT; factor pi_E = places[at].pi_E }\n"
    assert outputs(text + "output x = m() with (pi_E = 2) in FIT") == pytest.approx({"x": 2})
    assert outputs(text + "output x = m() in FIT", environment="gb") == pytest.approx({"x": 3})
    (problem,) = refusal(text + "output x = m() in FIT")
    assert "`environment` is needed" in problem.message


@pytest.mark.parametrize(
    ("expression", "fit"),
    [
        ("band(curve.rate, 0 V)", 1),
        ("band(curve.rate, 1 V)", 1),
        ("band(curve.rate, 1.01 V)", 100),
        ("curve[3000 mV].rate", 100),
        ("interpolate(curve.rate, 1 V)", 1),
        ("interpolate(curve.rate, 2 V)", 50.5),
        ('interpolate(curve.rate, 2 V, scale = "log")', 10),
        ('interpolate(curve.rate, 0 V, below = "hold")', 1),
        ('interpolate(curve.rate, 0 V, below = "zero")', 0),
    ],
)
def test_reading_a_curve(expression, fit):
    assert outputs(f"{CURVE}output x = {expression} in FIT")["x"] == pytest.approx(fit)


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("band(curve.rate, 5 V)", "ends at 4 V"),
        ("curve[2 V].rate", "no row"),
        ("interpolate(curve.rate, 0 V)", "starts at 1 V"),
        ("interpolate(curve.rate, 3.5 V)", "has no `rate`"),
    ],
)
def test_a_curve_is_never_extended(expression, words):
    (problem,) = refusal(f"{CURVE}output x = {expression} in FIT")
    assert words in problem.message


@pytest.mark.parametrize("failed", [1e-12, 9e-5, 2e-4, 0.15])
def test_a_weibull_by_its_quantile_has_that_quantile(failed):
    text = f"device d = weibull(shape = 3, life = 10 yr, failed = {failed})\n"
    value = outputs(text + "output q = unreliability(d, 10 yr)")["q"]
    assert value == pytest.approx(failed, rel=1e-11, abs=0)


def test_chi2_with_two_degrees_is_the_exponential_quantile():
    assert outputs("output x = chi2(60%, 2)")["x"] == pytest.approx(-2 * math.log(0.4))


def test_a_function_can_reduce_its_argument():
    text = "fn excess(x: m) = peak(x) - mean(x)\noutput x = excess(altitude) in km\n"
    text += "mission m for 1 yr { altitude = mix(50%: 1 km, 25%: 2 km, 25%: 4 km) }"
    assert outputs(text) == pytest.approx({"x": 2})
