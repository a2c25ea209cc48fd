"""Models as engineers write them, through checker and engine, against closed forms."""

import math

import pytest
from models import checked, outputs, refusal

import relang
from relang.report.explain_text import explanation_text

RELAY = """
model relay(t: degC, q: number) { base b = 10 FIT; factor pi_T = t / 300 K; factor pi_Q = 2 * q }
"""


def line_of(diagnostic):
    return diagnostic.span.source.position(diagnostic.span.start)[0]


def test_a_peak_is_found_on_a_grid_of_many_points():
    found = outputs("""
        mission m for 1 yr {
          phase a for 100% { altitude = mix(50%: ramp(0 m, 8 m), 50%: spread(uniform(0 m, 4 m))) }
        }
        output top = peak(altitude) in m
    """)
    assert found["top"] == pytest.approx(8)


@pytest.mark.parametrize("exponent", ["(t - 25 degC) / 10 degC", "rise / 1 degC", "t / 1 degC"])
def test_degrees_are_no_step_to_divide_by(exponent):
    text = f"param t = 85 degC\nlet rise = t - ambient\noutput x = 2 ^ ({exponent})"
    (found,) = refusal(text)
    assert "not a difference" in found.message
    assert " K" in found.hint


def test_a_reference_temperature_can_divide():
    found = outputs("""
        output ratio = 85 degC / 25 degC
        output exponent = 0.5 eV / boltzmann / 25 degC
    """)
    assert found["ratio"] == pytest.approx(358.15 / 298.15)
    assert found["exponent"] == pytest.approx(0.5 / 8.617333262e-5 / 298.15)


def test_a_temperature_lowered_by_a_few_kelvin_is_no_difference():
    law = "fn law(swing: K) = swing / 1 K\n"
    assert "difference" in refusal(law + "output x = law(ambient - 10 K)")[0].message
    assert outputs(law + "output x = law(ambient - 290 K)")["x"] == pytest.approx(8.15)


def test_a_name_taken_for_a_unit_is_pointed_out_where_the_dimensions_fail():
    hints = [found.hint for found in refusal("param T = 300 K\noutput x = exp(-3091 K/T)")]
    assert any("`-3091 K / T`" in hint for hint in hints if hint)


def test_a_let_can_be_the_exponent_of_a_quantity():
    assert outputs("let n = 2\noutput x = (3 V) ^ n in V^2")["x"] == pytest.approx(9)


def test_a_let_of_a_param_means_its_value_inside_the_setting():
    text = "param load = 1\nlet alias = load\nmission m for 1 yr { load = alias + 1 }"
    assert "depends on itself" in refusal(text)[0].message


def test_a_link_that_does_not_vary_needs_no_mean():
    text = """
        device k = relay(ambient, q = 4)
        mission m for 1 yr { phase hot for 50% { ambient = 600 K }; phase cold for 50% {} }
        output quality = k.pi_Q
        output heat = mean(k.pi_T)
    """
    assert outputs(RELAY + text) == pytest.approx({"quality": 8, "heat": (600 + 298.15) / 600})


def test_the_arguments_of_any_call_in_a_rate_go_by_name():
    text = """
        fn boost(gain: number) = gain
        device summed = relay(300 K, 1) + 5 FIT
        device chosen = if altitude < 1 km then relay(300 K, 1) else 0 FIT
        device scaled = relay(300 K, 1) * boost(2)
        output total = rate(series(summed, chosen, scaled)) in FIT
    """
    changes = {"summed.q": 2, "chosen.q": 3, "scaled.gain": 10}
    assert outputs(RELAY + text, **changes)["total"] == pytest.approx(45 + 60 + 200)


def test_the_head_of_a_chain_keeps_its_argument_names():
    model = checked(RELAY + "fn f(q: number) = q\ndevice d = relay(300 K, 1) * f(2)")
    assert {"d.q", "d.rate.1"} <= model.addresses.keys()


def test_every_argument_left_out_is_reported():
    text = "fn f(a: V = none, b: V = none) = a / b\noutput x = f()"
    assert sorted(found.hint[:6] for found in refusal(text)) == ["add `a", "add `b"]


def test_a_count_that_varies_is_reported_where_it_counts():
    (found,) = refusal("""param n = 2
        device fan = 1 FIT
        system s = kofn(n, 3 * fan)
        mission m for 1 yr { phase a for 50% { n = 1 }; phase b for 50% {} }""")
    assert line_of(found) == 3


def test_a_group_can_share_a_common_cause():
    found = outputs("""
        device pump = 1 / 1 h
        group pumps = common_cause(3 * pump, beta = 10%)
        output all = reliability(parallel(pumps), 1 h)
        output two = reliability(parallel(pumps[1], pumps[2]), 1 h)
        output one = reliability(pumps[3], 1 h)
        output led = reliability(series(pumps[1], kofn(2, pumps)), 1 h)
    """)
    common, own = math.exp(-0.1), math.exp(-0.9)
    assert found == pytest.approx(
        {
            "all": common * (1 - (1 - own) ** 3),
            "two": common * (1 - (1 - own) ** 2),
            "one": common * own,
            "led": common * own * (1 - (1 - own) ** 2),
        }
    )


def test_what_the_only_phase_sets_to_a_constant_is_one_number():
    text = "param x = 1\nmission m for 1 yr { phase a for 100% { x = 2 } }\noutput y = 3 * x"
    assert outputs(text)["y"] == 6


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("device d { mode a = 1 FIT; repair = -1 h }", "cannot be negative"),
        ("mission m { phase a for 1 h { ambient = ambient - 400 K } }", "absolute zero"),
        (
            "mission m for 1 h { altitude = spread(uniform(2 m, 1 m)) }\n"
            "output x = mean(altitude) in m",
            "lower bound first",
        ),
    ],
)
def test_a_value_out_of_range_is_refused(text, words):
    assert words in refusal(text)[0].message


def test_a_weibull_of_shape_one_has_a_constant_rate():
    text = "param b = 1\ndevice d = weibull(b, 1000 h)\noutput x = rate(d) in 1/h"
    assert outputs(text)["x"] == pytest.approx(1e-3)
    assert "needs a life" in refusal(text, b=2)[0].message


@pytest.mark.parametrize(
    ("v_dc", "t_j", "warns"),
    [
        ("spread(normal(mean = 700 V, sd = 100 V))", "25 degC", False),
        ("-1100 V", "25 degC", True),
        ("1100 V", "85 K", True),
    ],
)
def test_hipak_warns_only_where_the_result_may_mislead(v_dc, t_j, warns):
    model = relang.loads(f'use abb\ndevice d = abb.hipak("5SNA 2400E170100", {v_dc}, {t_j})')
    assert bool(model.evaluate().warnings) == warns


def test_a_decimal_comma_that_makes_an_extra_argument_is_named():
    assert refusal("device p = probability(0,5)")[0].hint == "write `0.5`"


def test_explain_works_out_a_stress_that_no_factor_reads():
    text = "model m(v: V) { stress load = v / 8 V; base b = 1 FIT }\ndevice d = m(2 V)"
    shown = explanation_text(relang.loads(text).explain("d"))
    assert "= 0.25" in shown
