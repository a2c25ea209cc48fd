"""Integration over missions, against closed forms and SciPy's quadrature."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from models import abb_fit, close, outputs, refusal
from scipy import integrate, optimize, stats

import relang

IGBT = """use abb
param v_dc = 1050 V
param t_j = 25 degC
device igbt = abb.hipak("5SNA 2400E170100", v_dc = v_dc, t_j = t_j)
output fit = rate(igbt) in FIT
"""
LOADED = "param load = 1\ndevice d = 1000 FIT * load\noutput fit = rate(d) in FIT\n"


def quad(function, low, high, points=None):
    return integrate.quad(function, low, high, points=points, epsabs=0, epsrel=1e-11, limit=500)[0]


@pytest.mark.parametrize(("low", "high"), [(900, 1100), (0, 1000), (982, 990), (1600, 500)])
def test_a_ramp_across_the_pole(low, high):
    mission = f"mission m {{ phase up for 1 h {{ v_dc = ramp({low} V, {high} V) }} }}"
    expected = quad(abb_fit, 983, max(low, high)) / abs(high - low)
    assert outputs(IGBT + mission)["fit"] == close(expected, 1e-7)


@pytest.mark.parametrize("top", [2.0, 3.7, 32.0, 64.0, 128.0, 1000.5])
def test_a_staircase_is_not_mistaken_for_a_line(top):
    model = f"""param x = 0
    mission m {{ phase up for 1 h {{ x = ramp(0, {top}) }} }}
    output steps = mean(floor(x))"""
    whole = math.floor(top)
    expected = (whole * (whole - 1) / 2 + whole * (top - whole)) / top
    assert outputs(model)["steps"] == close(expected, 1e-6)


def test_a_narrow_window_on_a_ramp_counts():
    model = """param x = 0
    device d = if x > 0.5001 and x < 0.5002 then 1e6 FIT else 1 FIT
    mission m { phase up for 1 h { x = ramp(0, 1) } }
    output fit = rate(d) in FIT"""
    assert outputs(model)["fit"] == close(100 + 0.9999, 1e-6)


def test_spreads_mixes_and_a_ramp_are_independent():
    mission = """mission m for 1 yr {
      t_j = mix(25%: 25 degC, 75%: 100 degC)
      v_dc = spread(normal(mean = 1000 V, sd = 30 V))
      phase up for 100% { altitude = ramp(0 m, 3 km) }
    }"""
    voltage = quad(lambda v: abb_fit(v) * stats.norm.pdf(v, 1000, 30), 983, 1240)
    height = quad(lambda h: abb_fit(1100, 25, h) / abb_fit(1100), 0, 3000) / 3000
    expected = voltage * height * (0.25 + 0.75 * math.exp(-75 / 47.6))
    assert outputs(IGBT + mission)["fit"] == close(expected, 1e-6)


def test_a_step_that_two_spreads_move():
    model = """param a = 0; param b = 0
    device d = if a + b > 1.5 then 80 FIT else 0 FIT
    mission m for 1 yr { a = spread(uniform(0, 1)); b = spread(uniform(0, 1)) }
    output fit = rate(d) in FIT"""
    assert outputs(model)["fit"] == close(10, 1e-6)


def test_one_mix_read_twice_is_one_draw():
    model = """param x = 0
    mission m for 1 yr { x = mix(50%: 1, 50%: 3) }
    output square = mean(x * x)"""
    assert outputs(model)["square"] == close(5)


@pytest.mark.parametrize(("between", "expected"), [("linear", 2000), ("hold", 4000 / 3 + 1000)])
def test_rows_are_joined_by_lines_or_held(between, expected):
    model = f"""profile p {{
      between = "{between}"
      time, load
      0 h, 1
      1 h, 3
      3 h, 1
    }}
    mission m {{ phase a for p.duration {{ load = p.load }} }}"""
    assert outputs(LOADED + model)["fit"] == close(expected)


def test_a_repeated_time_is_a_jump():
    model = """profile p {
      time, load
      0 h, 1
      1 h, 1
      1 h, 5
      2 h, 7
    }
    mission m { phase a for p.duration { load = p.load } }
    output top = peak(load)
    output before = hazard(d, 1 h) in FIT
    output half = unreliability(d, 1.5 h)"""
    found = outputs(LOADED + model)
    assert found == close(
        {"fit": 3500, "top": 7, "before": 1000, "half": -math.expm1(-1e-6 * (1 + 2.75))}
    )


def test_a_peak_between_samples_is_found():
    model = """param x = 0; param y = 0
    mission m { phase a for 1 h { x = ramp(0, 3); y = mix(10%: 2, 90%: 1, 0%: 50) } }
    output top = peak(y * sin(x))
    output low = -peak(-(x - 1.234) ^ 2 - 1)"""
    assert outputs(model.replace("-(x - 1.234) ^ 2", "-((x - 1.234) ^ 2)")) == close(
        {"top": 2, "low": 1}
    )


class Cycle:
    """One hour of ramp from 1 to 9, then two at 0.5, for ever; worked out by hand."""

    text = """param load = 1
    device d = {law}
    mission m for 100 h {{
      phase up for 1 h {{ load = ramp(1, 9) }}
      phase rest for 2 h {{ load = 0.5 }}
    }}
    output r = reliability(d, 30.25 h)
    output h = hazard(d, 30.25 h) in /h
    output m = mttf(d) in h
    output b = b_life(d, 10%) in h"""

    @staticmethod
    def exposure(t):
        passes, t = divmod(t, 3)
        return 6 * passes + (t + 4 * t * t if t <= 1 else 5 + (t - 1) / 2)


@pytest.mark.parametrize("scale", [0.5, 40, 3000])
@pytest.mark.parametrize(
    ("law", "life"),
    [
        ("load / {scale} h", stats.expon()),
        ("weibull(3, {scale} h / load)", stats.weibull_min(3)),
        ("weibull(20, {scale} h / load)", stats.weibull_min(20)),
        ("lognormal(0.3, {scale} h / load)", stats.lognorm(0.3)),
    ],
)
def test_every_result_under_a_repeating_sequence(law, life, scale):
    import numpy as np

    found = outputs(Cycle.text.format(law=law.format(scale=scale)))
    nodes, weights = np.polynomial.legendre.leggauss(40)
    edges = np.concatenate([np.linspace(0, 1, 21), [2, 3]])
    times = (edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2).ravel()
    weights = (np.diff(edges)[:, None] * weights / 2).ravel()
    passes = np.arange(int(life.isf(1e-13) * scale / 6) + 2)
    exposures = 6 * passes[:, None] + np.array([Cycle.exposure(t) for t in times])
    assert found["m"] == close(life.sf(exposures / scale).sum(0) @ weights, 1e-6)
    age = Cycle.exposure(30.25) / scale
    assert found["r"] == pytest.approx(life.sf(age), rel=1e-7, abs=1e-300)
    if life.sf(age) > 1e-300:
        assert found["h"] == close(life.pdf(age) / life.sf(age) * 3 / scale, 1e-7)
    b10 = optimize.brentq(lambda t: Cycle.exposure(t) / scale - life.ppf(0.1), 0, 1e5, xtol=1e-13)
    assert found["b"] == close(b10, 1e-8)


def test_thirty_years_of_a_five_second_cycle():
    model = """param load = 1
    device d = weibull(2, 100 yr / load)
    mission m for 30 yr { phase on for 2 s { load = 6 }; phase off for 3 s {} }
    output r = reliability(d)
    output m = mttf(d) in yr
    output b = b_life(d, 10%) in yr"""
    scale = 100 / 3
    expected = {
        "r": math.exp(-((30 / scale) ** 2)),
        "m": scale * math.gamma(1.5),
        "b": scale * math.sqrt(-math.log(0.9)),
    }
    assert outputs(model) == close(expected, 1e-7)


@settings(max_examples=15)
@given(st.floats(800, 1200), st.floats(1000, 1300), st.floats(0.05, 0.95), st.floats(0.5, 4))
def test_splitting_a_phase_changes_nothing(low, high, cut, shape):
    wear = f"""device worn = weibull({shape}, 1e5 h * (1000 V / v_dc) ^ 3)
    system s = parallel(igbt, worn)
    output q = unreliability(s, 1234.5 h); output m = mttf(s) in h; output top = peak(v_dc) in V
    """
    middle = low + (high - low) * cut
    whole = f"mission m {{ phase a for 2 h {{ v_dc = ramp({low} V, {high} V) }} }}"
    split = f"""mission m {{
      phase a for {2 * cut} h {{ v_dc = ramp({low} V, {middle} V) }}
      phase b for {2 - 2 * cut} h {{ v_dc = ramp({middle} V, {high} V) }}
    }}"""
    assert outputs(IGBT + wear + split) == close(outputs(IGBT + wear + whole), 1e-6)


@settings(max_examples=15)
@given(st.lists(st.integers(900, 1200), min_size=2, max_size=6), st.integers(2, 40))
def test_resampling_a_linear_profile_changes_nothing(volts, finer):
    def model(steps):
        rows = [
            f"{n + k / steps} h, {a + (b - a) * k / steps} V"
            for n, (a, b) in enumerate(zip(volts, volts[1:], strict=False))  # noqa: RUF007
            for k in range(steps)
        ]
        table = "\n".join(["time, v", *rows, f"{len(volts) - 1} h, {volts[-1]} V"])
        return f"""{IGBT}profile p {{\n{table}\n}}
        mission m for 10.3 h {{ phase a for p.duration {{ v_dc = p.v }} }}"""

    assert outputs(model(finer)) == pytest.approx(outputs(model(1)), rel=1e-6, abs=1e-200)


def test_a_long_profile_gives_partial_passes_exactly(tmp_path):
    count = 200_001
    rows = "\n".join(f"{n},{n % 2}" for n in range(count))
    (tmp_path / "saw.csv").write_text("t,x\n" + rows)
    devices = "\n".join(f"device d{n} = {n + 1} FIT * load ^ 2" for n in range(16))
    (tmp_path / "m.rel").write_text(f"""param load = 0\n{devices}
    profile p from "saw.csv" {{ time = "t" in s; x = "x" }}
    mission m {{ phase a for p.duration {{ load = p.x }} }}
    output q = unreliability(d0, 323456.5 s)""")
    found = relang.load(tmp_path / "m.rel").evaluate().outputs["q"].value
    assert found == close(-math.expm1(-(323456 / 3 + 0.5**3 / 3) * 1e-9 / 3600))


def test_phases_take_their_share_of_the_failures():
    mission = """system s = igbt
    mission m for 30 yr { phase cruise for 98% {}; phase brake for 2% { v_dc = 1100 V } }"""
    cruise, brake = relang.loads(IGBT + mission).evaluate().systems["s"].phases
    braking = 0.02 * abb_fit(1100)
    assert (cruise.time_share, brake.time_share) == close((0.98, 0.02))
    assert brake.failure_share == close(braking / (braking + 0.98 * abb_fit(1050)))


def test_setting_a_share_rescales_the_others():
    mission = """mission m for 1 yr {
      phase a for 60% { load = 1 }; phase b for 20% { load = 2 }; phase c for 20% { load = 4 }
    }"""
    assert outputs(LOADED + mission, **{"c.share": "60%"})["fit"] == close(300 + 200 + 2400)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("mission m for 1 yr { load = mix(50%: 1, 40%: 2) }", "add up to 90%"),
        ("mission m { phase a for 0 h {} }", "no time at all"),
        ("mission m for -1 yr", "above zero"),
        ("let twice = 2 * load\nmission m for 1 yr { load = twice }", "depends on itself"),
        ("let now = 2 * load\nmission m for 1 yr { load = mean(now) }", "depends on itself"),
        ("output x = load\nmission m for 1 yr { load = mix(50%: 1, 50%: 2) }", "varies"),
        (
            "device w = weibull(load, 1 h)\nmission m for 1 yr { load = mix(50%: 1, 50%: 2) }",
            "shape of `w` may not vary",
        ),
        (
            "mission m { phase fine for 1 h {}; phase bad for 1 h { load = ramp(1, -1) } }",
            "(in phase `bad` of mission `m`)",
        ),
        (
            "profile p {\ntime, x\n0 h, 1\n1 h, 2\n}\nmission m { phase a for 2 h { load = p.x } }",
            "for p.duration",
        ),
    ],
)
def test_wrong_missions_are_refused(text, words):
    (found,) = refusal(LOADED + text)
    assert words in found.message
    assert found.line is not None


def test_an_input_that_the_mission_replaces_is_refused():
    mission = "mission m for 1 yr { phase a for 50% { load = 2 }; phase b for 50% { load = 3 } }"
    (found,) = refusal(LOADED + mission, load="5")
    assert "`a.load`, `b.load`" in found.hint
    relative = mission.replace("load = 3", "load = 3 * load")
    assert outputs(LOADED + relative, load="5")["fit"] == close(8500)


@pytest.mark.parametrize("passes", [1, 3, 500])
def test_under_needs_failures_fall_in_the_strict_phase(passes):
    system = (
        relang.loads(f"""device a = 1e-4/h; device b = 1e-4/h
    system s = parallel(a, b)
    mission m for {10 * passes} h {{
      phase start for 1 h {{ needs s = series(a, b) }}
      phase cruise for 9 h {{}}
    }}""")
        .evaluate()
        .systems["s"]
    )
    # Both work at the end of each start, and at least one of them lasts the cruise.
    cruise = -math.log1p(-(math.expm1(-9e-4) ** 2))
    whole = 2e-4 * (10 * passes - 9) + cruise
    assert system.phases[1].failure_share == close(passes * cruise / whole, 1e-6)
