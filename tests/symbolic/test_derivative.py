import math
import re

import mpmath
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import relang


def slope(text, name, wrt):
    [mission] = relang.loads(text).explain(name, wrt=wrt).missions
    return mission.derivative.slopes[-1]


def lines(derivation):
    return [f"{each.left.text} = {each.right.text}" for each in derivation.equations]


def test_abb_law_through_a_let():
    found = slope(
        "use abb\nparam v = 500 V\nlet link = 2.1 * v\n"
        'device d = abb.hipak("5SNA 2400E170100", v_dc = link, t_j = 25 degC)',
        "d",
        "v",
    )
    [derivation] = found.derivations
    assert lines(derivation) == [
        "d link / d v = 2.1",
        "d lambda_b / d v = 2.1 * c2 * lambda_b / (c1 - link)^2",
        "d d.rate / d v = (d lambda_b / d v) * pi_T * pi_flux",
    ]
    assert [each.text for each in derivation.conditions] == ["link > c1"]
    assert found.value == pytest.approx(2.1 * 4.55e6 * math.exp(-914 / 67) * 914 / 67**2)
    assert found.unit == "FIT per V"


def test_a_branch_that_changes_within_the_phase_stays_a_choice():
    text = (
        "param x = 1\nparam k = 3\nlet y = if x > 1.5 then k * x else k^2\n"
        "mission m { phase p for 1 h { x = ramp(1, 2) } }"
    )
    found = slope(text, "y", "k")
    assert lines(found.derivations[0]) == ["d y / d k = (if x > 1.5 then x else 2 * k)"]
    assert found.value == pytest.approx(0.5 * 6 + 0.5 * 1.75)


def test_interpolation_names_the_slope_and_a_band_is_flagged():
    text = "table t { x, y\n1, 10\n3, 50 }\nparam p = 2\n"
    line = slope(text + "let y = interpolate(t.y, p)", "y", "p")
    assert (lines(line.derivations[0]), line.value) == (["d y / d p = slope_row"], 20)
    assert not line.derivations[0].has_steps
    curve = slope(text + 'let y = 1 + interpolate(t.y, p, scale = "log")', "y", "p")
    assert lines(curve.derivations[0]) == [
        "d y / d p = y_row * slope_row * exp(slope_row * (p - x_row))"
    ]
    stepped = slope(text + "let y = band(t.y, p)", "y", "p")
    assert (stepped.value, stepped.derivations[0].has_steps) == (0, True)


def test_a_temperature_below_zero_keeps_its_sign():
    found = slope("param x = 5 K\nlet y = 1 K / (-40 degC + x)", "y", "x")
    assert "+ x)^2" in lines(found.derivations[0])[0]
    assert "(-40 degC)" in lines(found.derivations[0])[0]


def test_a_param_whose_default_is_a_formula():
    assert slope("param a = 2\nparam b = 3 * a\nlet y = b^2", "y", "b").value == 12


def test_a_huge_formula_still_has_its_value():
    found = slope("param x = 2\nlet y = " + " + ".join(["x"] * 3000), "y", "x")
    assert (found.value, found.derivations) == (3000, (None,))


FUNCTIONS = {name: getattr(mpmath, name) for name in ("exp", "ln", "sqrt", "sin", "cos", "log10")}
FORMULAS = st.recursive(
    st.sampled_from(["x", "x", "e", "2", "0.7"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from([*FUNCTIONS, "-"]), inner)
        | st.builds("{}({}, {} + 0.013)".format, st.sampled_from(["min", "max"]), inner, inner)
    ),
    max_leaves=9,
)


@settings(max_examples=60)
@given(FORMULAS)
def test_the_printed_formula_is_the_derivative(formula):
    def read(text, **names):
        python = re.sub(r"d (\w+) / d x", r"d_\1", text).replace("^", "**")
        return eval(python, {**FUNCTIONS, "e": mpmath.mpf("1.7"), **names})

    x = mpmath.mpf("0.63")
    try:
        found = slope(f"param x = 0.63\nparam e = 1.7\nlet y = {formula}", "y", "x")
    except relang.RelangError:
        assume(False)
    with mpmath.workdps(40):
        expected = mpmath.diff(lambda at: read(formula, x=at), x)
    assume(mpmath.im(expected) == 0 and abs(expected) < 1e6)
    [derivation] = found.derivations
    known = {"x": x, "y": read(formula, x=x)}
    for each in derivation.definitions:
        known[each.left.text] = read(each.right.text, **known)
    for each in derivation.equations:
        known["d_" + each.left.text.split()[1]] = read(each.right.text, **known)
    assert float(known["d_y"]) == pytest.approx(float(expected), rel=1e-7, abs=1e-9)
    assert all(read(each.text, **known) for each in derivation.conditions)
