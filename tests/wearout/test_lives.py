"""`foster`, `miner_life`, `spectrum_life` and `creep_life` against closed forms and ODE solvers."""

import math

import numpy as np
import pytest
import rainflow
from models import close, outputs, refusal
from scipy.integrate import quad, solve_ivp
from scipy.stats import norm

import relang

LAW = "fn law(swing: K) = 3e14 * (swing / 1 K) ^ -5\n"
LIFT = """
param loss = 0 W
let t_j = 60 degC + foster(loss, r = [0.1 K/W, 0.4 K/W], tau = [50 ms, 4 s])
mission lift for 20 yr {
  phase on for 2 s { loss = 100 W }
  phase off for 3 s {}
}
"""
ASTM = """
profile drive {
  time, junction
  0 s, 70 degC; 10 s, 85 degC; 20 s, 65 degC; 30 s, 105 degC; 40 s, 75 degC
  50 s, 95 degC; 60 s, 60 degC; 70 s, 100 degC; 80 s, 70 degC
}
param t_j = 25 degC
mission urban for 1000 h { phase go for drive.duration { t_j = drive.junction } }
"""
TRIANGLE = """
param t = 40 degC
mission m { phase up for 10 s { t = ramp(40 degC, 100 degC) }
  phase down for 30 s { t = ramp(100 degC, 40 degC) } }
"""
CREEP = "mismatch = 14 ppm/K, modulus = 20 GPa, a = 1e9/s, n = 4, work = 5 GJ/m^3"


def seconds(text, expression):
    return outputs(f"{text}\noutput x = {expression} in s")["x"]


def test_a_square_wave_of_loss():
    r, tau = np.array([10.0, 40.0]), np.array([0.05, 4.0])
    peaks = r * np.expm1(-2 / tau) / np.expm1(-5 / tau)
    swing = peaks @ -np.expm1(-3 / tau)
    found = outputs(
        LIFT + LAW + "output top = peak(t_j) in degC\noutput x = miner_life(t_j, law) in s"
    )
    assert found == {"top": close(60 + peaks.sum()), "x": close(5 * 3e14 / swing**5)}


@pytest.mark.parametrize("tau", ["[1 ms, 5 ms]", "[1e-320 s, 1 ns]"])
def test_the_heating_time_survives_a_response_that_levels_out(tau):
    text = LIFT.replace("[50 ms, 4 s]", tau) + "fn law(t_on: s) = t_on / 1 s"
    assert seconds(text, "miner_life(t_j, law)") == close(5 * 2)


def test_extremes_between_the_rows_of_a_squared_current():
    times, amps = [0, 3, 4, 9, 11, 16], [0, 40, 10, 35, 5, 0]
    rows = "; ".join(f"{t} s, {i} A" for t, i in zip(times, amps, strict=True))
    text = f"""
    profile p {{ time, i; {rows} }}
    param i = 0 A
    let t_j = 50 degC + foster(i ^ 2 * 0.1 ohm, r = [0.2 K/W, 0.3 K/W], tau = [0.3 s, 2 s])
    mission m {{ phase go for p.duration {{ i = p.i }} }}
    """

    def slope(t, x):
        return (np.array([0.2, 0.3]) * 0.1 * np.interp(t % 16, times, amps) ** 2 - x) / [0.3, 2]

    looks = np.linspace(48, 64, 64_001)
    rise = solve_ivp(slope, (0, 64), [0, 0], "DOP853", looks, rtol=1e-11, atol=1e-11).y.sum(0)
    rise = np.roll(rise[:-1], -rise[:-1].argmin())
    damage = sum(n * s**5 for s, n in rainflow.count_cycles(np.append(rise, rise[0]))) / 3e14
    assert seconds(text + LAW, "miner_life(t_j, law)") == close(16 / damage, 1e-6)


@pytest.mark.parametrize(
    ("options", "cycles"),
    [
        ("", {15: 1, 20: 1, 35: 1, 45: 1}),
        (", threshold = 20 K", {20: 1, 35: 1, 45: 1}),
        (', residue = "half cycles"', {15: 0.5, 20: 1.5, 30: 0.5, 40: 1, 45: 0.5}),
    ],
)
def test_counting_rules(options, cycles):
    damage = sum(count * swing**5 for swing, count in cycles.items()) / 3e14
    assert seconds(ASTM + LAW, f"miner_life(t_j, law{options})") == close(80 / damage)


def test_a_wave_inside_a_phase_is_found():
    text = """
    param t = 50 degC
    mission m { phase a for 1 s { t = 50 degC + 20 K * sin(ramp(0, 128 * pi) + 0.3) } }
    fn law(swing: K, t_on: s) = 1e12 * (swing / 1 K) ^ -5 * t_on / 1 s
    """
    assert seconds(text, "miner_life(t, law)") == close(1e12 / 40**5 / 128 / 64, 1e-5)


def test_a_phase_of_no_duration_makes_no_cycle():
    text = """
    param t = 50 degC
    mission m { phase a for 1 s {}; phase b for 0 s { t = 200 degC }
      phase c for 1 s { t = 60 degC } }
    """
    assert seconds(text + LAW, "miner_life(t, law)") == close(2 * 3e9)


def test_a_steady_temperature_never_wears_out():
    text = LIFT.replace("100 W", "0 W") + LAW + "device d = weibull(3, miner_life(t_j, law))"
    assert outputs(text + "\noutput q = unreliability(d)") == {"q": 0}


def test_one_warning_gives_the_share_of_damage_outside_the_range():
    text = ASTM + "use wearout\noutput x = miner_life(t_j, wearout.lesit) in h"
    damages = [
        s**5 * math.exp(-78000 / 8.314 / (t + 273.15))
        for s, t in [(15, 77.5), (20, 85), (35, 82.5), (45, 82.5)]
    ]
    result = relang.loads(text).evaluate()
    (warning,) = result.warnings
    assert f"cause {100 * sum(damages[:2]) / sum(damages):.3g}% of the damage" in warning.message
    assert result.outputs["x"].value == close(80 / 3600 * 640 / sum(damages), 1e-7)


def test_a_table_of_cycles():
    text = "table seen { swing, count, t_min; 20 K, 100, 50 degC; 60 K, 2, 30 degC }\n"
    text += "fn law(swing: K, t_max: degC) = 1e9 * (swing / 1 K) ^ -2 * (400 K / t_max)"
    damage = (100 * 20**2 * 343.15 + 2 * 60**2 * 363.15) / 400e9
    assert seconds(text, "spectrum_life(seen, law, per = 1 h)") == close(3600 / damage)


@pytest.mark.parametrize(
    ("swings", "fifth_moment"),
    [
        ("weibull(shape = 1.5, scale = 20 K), law", 20**5 * math.gamma(1 + 5 / 1.5)),
        ("lognormal(sigma = 0.3, median = 20 K), law", 20**5 * math.exp(12.5 * 0.09)),
        ("normal(mean = 40 K, sd = 2 K), law", 40**5 + 10 * 40**3 * 4 + 15 * 40 * 16),
        (
            "normal(mean = 10 K, sd = 9 K), law, largest = 30 K",
            quad(lambda s: s**5 * norm.pdf(s, 10, 9), 0, 30)[0],
        ),
    ],
)
def test_a_distribution_of_swings(swings, fifth_moment):
    life = seconds(LAW, f"spectrum_life({swings}, count = 200, per = 1000 s)")
    assert life == close(1000 * 3e14 / 200 / fifth_moment, 1e-7)


@pytest.mark.parametrize("ea", [0, 0.5])
def test_creep_work_of_a_triangular_wave(ea):
    strain = 14e-6 * 60
    warmth = quad(lambda t: math.exp(ea / 8.617333262e-5 / t / 4), 313.15, 373.15)[0] / 60
    work = sum(20e9 * (strain / t / 1e9) ** 0.25 * strain * warmth for t in (10, 30))
    assert seconds(TRIANGLE, f"creep_life(t, {CREEP}, ea = {ea} eV)") == close(40 * 5e9 / work)


def test_creep_work_of_a_filtered_square_wave():
    text = "param t = 40 degC\nmission m { phase a for 9 s {}; phase b for 9 s { t = 100 degC } }"
    fastest = 14e-6 * 60 / (1 + math.exp(-3)) / 3
    work = 2 * 20e9 * 1e9**-0.25 * fastest**1.25 * 3 / 1.25 * -math.expm1(-3 * 1.25)
    assert seconds(text, f"creep_life(lag(t, 3 s), {CREEP})") == close(18 * 5e9 / work, 1e-7)


@pytest.mark.parametrize(
    ("text", "expression", "message"),
    [
        (LIFT.replace("2 s {", "40% {").replace("3 s {", "60% {"), "peak(t_j)", "go by share"),
        (LIFT.replace("100 W", "mix(50%: 1 W, 50%: 2 W)"), "mean(t_j)", "`mix` or `spread`"),
        (LIFT.replace("50 ms, ", ""), "mean(t_j)", "`r` has 2 entries"),
        (LIFT.replace("50 ms", "0 ms"), "mean(t_j)", "`tau` must be above zero"),
        (LIFT.replace("100 W", "1 W/K * (t_j - 0 degC)"), "mean(t_j)", "depends on itself"),
        (LIFT.replace("100 W", "1 W / ramp(-1, 1.3)"), "mean(t_j)", "without bound"),
        (LAW, "miner_life(ambient, law)", "phases by duration"),
        (ASTM, "miner_life(t_j, 5)", "a `fn` that gives"),
        (ASTM + "fn law(dt: K) = 1", "miner_life(t_j, law)", "needs `dt`"),
        (ASTM + "fn law(swing: degC) = 1", "miner_life(t_j, law)", "`swing` of `law`"),
        (ASTM + "fn law(swing: K) = 1 h", "miner_life(t_j, law)", "cycles to failure"),
        (ASTM + "fn law(swing: K) = 30 - swing / 1 K", "miner_life(t_j, law)", "above zero"),
        (ASTM + "fn law(swing: K) = ln(swing / 1 K - 18)", "miner_life(t_j, law)", "undefined"),
        (ASTM + "fn law(swing: K) = t_j / swing", "miner_life(t_j, law)", "may not vary"),
        (LIFT + "fn law(t_max: degC) = 1", "miner_life(t_j - ambient, law)", "difference"),
        (LAW, "spectrum_life(weibull(2, 9 K), law, per = 1 h)", "needs the `count`"),
        (LAW, "spectrum_life(normal(9 K, 0 K), law, 1 h, 5)", "`sd` must be"),
        (ASTM.replace("80 s, 70", "80 s, 75"), f"creep_life(t_j, {CREEP})", "jumps by 5 K"),
    ],
)
def test_refusals(text, expression, message):
    unit = "h" if "life" in expression else "degC"
    (problem,) = refusal(f"{text}\noutput x = {expression} in {unit}")
    assert message in problem.message
    assert problem.span
