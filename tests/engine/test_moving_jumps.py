"""Derivatives where an input moves a jump or a kink, and after very many passes."""

import math

import pytest
from models import close, outputs

import relang

STEP = "param u = 1\nparam w = 1\nparam limit = 1.2\n"
STEP += "device a = if u > limit then 30 FIT else 10 FIT\noutput y = rate(a) in FIT\n"


def studied(text):
    return relang.loads(text).sensitivity("y", swings=0).missions[0].targets["y"]


def slopes(text):
    return {address: effect.derivative for address, effect in studied(text).inputs.items()}


def by_share(settings):
    return f"mission m for 1 yr {{ phase p for 100% {{ {settings} }} }}\n"


@pytest.mark.parametrize(
    ("setting", "density"),
    [
        ("ramp(0, 2)", 1 / 2),
        ("ramp(2.4, 0)", 1 / 2.4),
        ("spread(normal(mean = 1, sd = 0.1))", math.exp(-2) / math.sqrt(2 * math.pi) / 0.1),
        ("mix(25%: ramp(0, 2), 75%: ramp(1, 2))", 0.25 / 2 + 0.75),
        ("mix(25%: ramp(0, 2), 75%: spread(uniform(0, 1)))", 0.25 / 2),
    ],
)
def test_a_threshold_moves_the_jump_times_the_density_there(setting, density):
    assert slopes(STEP + by_share(f"u = {setting}"))["limit"] == close(-20 * density, 1e-6)


def test_a_jump_across_both_time_and_a_spread():
    text = STEP + by_share("u = ramp(0, 1) + spread(uniform(0, 1))")
    assert slopes(text)["limit"] == close(-20 * 0.8, 1e-3)


@pytest.mark.parametrize("setting", ["ramp(0, 1.7)", "spread(uniform(0, 1.7))"])
def test_a_kink_is_resolved_for_the_derivative_too(setting):
    text = "param u = 1\nparam limit = 1.2\noutput y = mean(max(u, limit))\n"
    assert slopes(text + by_share(f"u = {setting}"))["limit"] == close(1.2 / 1.7, 1e-6)


def test_a_jump_in_time_under_a_spread_of_something_else():
    text = STEP.replace("30 FIT", "30 FIT * w") + by_share(
        "u = ramp(0, 2); w = spread(uniform(1, 3))"
    )
    assert slopes(text)["limit"] == close(-50 / 2, 1e-6)


def test_a_held_profile_has_no_jump_that_moves():
    text = STEP + 'profile f { between = "hold"\n time, v\n 0 h, 1\n 1 h, 2\n 2 h, 1 }\n'
    assert slopes(text + by_share("u = f.v"))["limit"] == 0


def test_a_rounding_behind_a_comparison_and_twin_thresholds():
    found = slopes(
        "param u = 1\nparam k = 2\nparam one = 0.5\nparam other = 0.5\n"
        "device a = if floor(k * u) >= 1 then 30 FIT else 10 FIT\n"
        "device b = if u > one then 5 FIT else 1 FIT\n"
        "device c = if u > other then 9 FIT else 2 FIT\n"
        "system s = series(a, b, c)\noutput y = rate(s) in FIT\n" + by_share("u = ramp(0, 1)")
    )
    assert [found["k"], found["one"], found["other"]] == close([20 / 4, -4, -7], 1e-6)


@pytest.mark.parametrize(("time", "crossings"), [(2, 0), (8, 1), (22, 2)])
def test_only_jumps_before_the_time_asked_count(time, crossings):
    text = STEP.replace("rate(a) in FIT", f"-ln(reliability(a, {time} h))")
    found = slopes(text + "mission m { phase p for 10 h { u = ramp(0, 2) } }")
    assert found["limit"] == close(-20e-9 * 5 * crossings, 1e-6)


def test_a_peak_at_a_kink_moves_with_it():
    text = "param u = 1\nparam k = 1\noutput y = peak(min(k * u, 3 - u))\n"
    found = studied(text + by_share("u = ramp(0, 2)"))
    assert found.inputs["k"].derivative == close(3 / 4, 1e-4)
    assert found.method == "differences"


def test_differences_by_a_share_rescale_the_others():
    found = slopes(
        "param u = 1\noutput y = peak(min(mean(u) * u, 3 - u))\n"
        "mission m for 1 yr { phase p for 50% { u = ramp(0, 2) }\n"
        "phase q for 30% { u = 0.5 }; phase r for 20% { u = 0 } }"
    )
    # y = 3 m / (m + 1), with a mean m of 0.65; the other phases' own mean is 0.3.
    assert found["p.share"] == close(3 / 1.65**2 * (1 - 0.3) / 100, 1e-4)


TENT = """
param u = 0
param k = 1
let t_j = 60 degC + 10 K * min(k * u, 3 - u)
fn law(swing: K) = 3e14 * (swing / 1 K) ^ -5
mission m { phase up for 5 s { u = ramp(0, 3) } }
"""


def test_a_counted_kink_on_the_edge_of_a_piece():
    found = studied(TENT + "output y = miner_life(t_j, law) in h")
    assert found.inputs["k"].elasticity == close(-5 / 2, 1e-4)


def test_creep_follows_a_kink():
    """With n = 1 the work goes as the integral of the slope squared, which goes as k."""
    text = TENT + "output y = creep_life(t_j, mismatch = 14 ppm/K, modulus = 20 GPa, a = 1e9/s, "
    found = studied(text + "n = 1, work = 50 GJ/m^3) in h")
    assert found.inputs["k"].elasticity == close(-1, 1e-4)


def test_a_fatigue_limit_within_a_distribution():
    text = """
    param limit = 50 K
    fn law(swing: K) = if swing < limit then 1e30 else 1e6
    output y = 1 d / spectrum_life(normal(mean = 50 K, sd = 5 K), law, per = 1 d, count = 1e6)
    """
    assert slopes(text)["limit"] == close(-1 / (5 * math.sqrt(2 * math.pi)), 1e-4)


CYCLING = """
param u = 1
device a = weibull(shape = 2, scale = 1e5 h / u)
device b = 1e-5/h * u
mission m for 10 yr { phase on for 2 s { u = 10 }; phase off for 8 s {} }
"""


def test_after_many_passes_derivatives_are_those_of_the_trend():
    """The mean of u is (10 on + off) / (on + off) = 2.8."""
    assert slopes(CYCLING + "output y = rate(b) in FIT")["off.duration"] == close(-0.18e4, 1e-6)
    found = studied(CYCLING + "output y = b_life(a, 10%) in h").inputs
    assert found["a.scale.1"].elasticity == close(1, 1e-6)
    assert found["on.duration"].elasticity == close(-0.72 * 2 / 2.8, 1e-6)


def test_the_trend_through_needs_and_birnbaum():
    text = CYCLING.replace("u = 10", "u = 10; needs s = b") + "system s = parallel(a, b)\n"
    text += "output y = birnbaum(s, a) + reliability(s, 3 yr)"
    low, high = (outputs(text, **{"on.duration": f"{t} s"})["y"] for t in (1.99, 2.01))
    assert slopes(text)["on.duration"] == close((high - low) / 0.02, 1e-3)


def test_studies_of_many_jumps_keep_four_digits():
    limits = [0.3 + n / 25 for n in range(32)]
    text = "param u = 1\nparam top = 2 ± 10%\nparam idle = 1\n" + by_share("u = ramp(0, top)")
    text += "".join(
        f"device d{n} = if u > {x} then 9 FIT else 1 FIT\n" for n, x in enumerate(limits)
    )
    text += f"system s = series({', '.join(f'd{n}' for n in range(32))})\noutput y = rate(s) in FIT"
    model = relang.loads(text)
    inputs = model.sensitivity("y", swings=2).missions[0].targets["y"].inputs
    assert inputs["top"].derivative == close(8 * sum(limits) / 4, 1e-6)
    assert inputs["top"].swing.at_high == close(9 * 32 - 8 * sum(limits) / 2.2, 1e-4)
    swept = model.sweep({"top": [1.9, 2.1]}, "y").missions[0].targets["y"].values
    assert list(swept) == close([9 * 32 - 8 * sum(limits) / top for top in (1.9, 2.1)], 1e-7)
