import math

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from models import abb_fit, close

import relang

BRAKING = """use abb
param v_dc = 1050 V ± 2%
device igbt = abb.hipak("5SNA 2400E170100", v_dc = v_dc, t_j = 25 degC)
mission m for 30 yr { phase cruise for 98% {}; phase brake for 2% { v_dc = 1100 V } }
output fit = rate(igbt) in FIT
"""


def inputs(text, of, **options):
    return relang.loads(text).sensitivity(of, **options).missions[0].targets[of].inputs


def test_slopes_and_true_swings():
    found = inputs(BRAKING, "fit")
    assert found["brake.v_dc"].derivative == close(0.02 * abb_fit(1100) * 914 / 117**2)
    assert found["brake.share"].derivative == close((abb_fit(1100) - abb_fit(1050)) / 100)
    swing = found["v_dc"].swing
    assert (swing.basis, swing.low, swing.high) == ("tolerance", 1029, 1071)
    assert swing.at_high == close(0.98 * abb_fit(1071) + 0.02 * abb_fit(1100))
    assert next(iter(found)) == "v_dc"
    assert not any(effect.flag for effect in found.values())


def test_a_tolerance_follows_a_changed_value():
    swing = inputs(BRAKING, "fit", set={"v_dc": "1000 V"})["v_dc"].swing
    assert (swing.low, swing.high) == close((980, 1020))


def test_steps_counts_and_texts_are_not_passed_off_as_harmless():
    found = inputs(
        """use mil217
    param n = 3
    param hot = 86 degC
    device d = mil217.diode("switching", t_j = hot, v_applied = 1 V, v_rated = 2 V,
      contact = "bonded", quality = "JANTX", environment = "GB", lookup = "table")
    device smooth = 0.01 FIT * exp((hot - 25 degC) / 30 K)
    system s = series(n * d, smooth)""",
        "s",
    )
    assert (found["d.v_applied"].derivative, found["d.v_applied"].flag) == (0, "step")
    assert found["hot"].derivative > 0
    assert found["hot"].flag == "step"
    assert (found["n"].flag, found["n"].derivative) == ("count", None)
    diode, rest = 1 * 5.7 * 0.19, 0.01 * math.exp(61 / 30)
    assert found["n"].swing.at_high == close(4 * diode + rest)
    assert found["d.quality"].alternatives["plastic"] == close(3 * 8 * diode + rest)


def test_an_untaken_branch_spoils_no_derivative():
    found = inputs("param x = 0\noutput y = 3 * x + (if x > 0 then sqrt(x) * ln(x) else 1)", "y")
    assert found["x"].derivative == 3


def _reliability(kind, parts):
    a, b, c = parts
    return {
        "series(a, parallel(b, c))": a * (b + c - b * c),
        "parallel(series(a, b), series(a, c))": a * (b + c - b * c),
        "kofn(2, a, b, c)": a * b + a * c + b * c - 2 * a * b * c,
        "parallel(2 * a, series(b, 2 * c))": 1 - (1 - a) ** 2 * (1 - b * c**2),
    }[kind]


@settings(max_examples=12)
@given(
    st.sampled_from(
        [
            "series(a, parallel(b, c))",
            "parallel(series(a, b), series(a, c))",
            "kofn(2, a, b, c)",
            "parallel(2 * a, series(b, 2 * c))",
        ]
    ),
    st.lists(st.integers(60, 200), min_size=7, max_size=7),
    st.booleans(),
)
def test_gradients_match_high_precision_differences(kind, hundredths, in_sequence):
    names = ["a.rate.1", "b.shape", "b.scale.1", "c.sigma", "up.load.2", "load", "up.{}"]
    names[-1] = names[-1].format("duration" if in_sequence else "share")
    values = [mpmath.mpf(n) / 100 for n in hundredths]
    values[1] += 1
    values[3] /= 4
    values[6] /= 4
    rate, shape, scale, sigma, top, load, length = map(float, values)
    lengths = (f"{length} h", "0.77 h") if in_sequence else (length, round(1 - length, 6))
    text = f"""param load = {load}
    device a = {rate}/h * load
    device b = weibull({shape}, {scale} h / load)
    device c = lognormal({sigma}, 1 h)
    system s = {kind}
    mission m for 1.3456 h {{
      phase up for {lengths[0]} {{ load = ramp(1, {top}) }}
      phase rest for {lengths[1]} {{}}
    }}
    output q = unreliability(s); output h = hazard(s, 1.3456 h) in /h
    output b10 = b_life(s, 10%) in h; output m = mttf(s) in h"""

    def survival(t, rate, shape, scale, sigma, top, load, length):
        if in_sequence:
            passes = mpmath.floor(t / (length + mpmath.mpf("0.77")))
            inside = t - passes * (length + mpmath.mpf("0.77"))
            ramp = min(inside, length)
            worn = passes * (length * (1 + top) / 2 + mpmath.mpf("0.77") * load)
            worn += ramp + (top - 1) * ramp**2 / (2 * length) + (inside - ramp) * load
        else:
            worn = t * (length * (1 + top) / 2 + (1 - length) * load)
        parts = [mpmath.exp(-rate * worn), mpmath.exp(-((worn / scale) ** shape))]
        return _reliability(kind, [*parts, mpmath.ncdf(-mpmath.log(t) / sigma)])

    def mttf(*at):
        period = at[-1] + mpmath.mpf("0.77")
        edges = [n * period + part for n in range(60) for part in (0, at[-1])]
        edges = sorted(
            [*edges, 0.6, 0.9, 1.3] if in_sequence else [0, 0.3, 0.7, 1, 1.5, 3, 8, 20, 80]
        )
        pieces = zip(edges, edges[1:], strict=False)  # noqa: RUF007
        return sum(
            (b - a) * w * survival(a + (b - a) * x, *at)
            for a, b in pieces
            if a < 3 or survival(a, *at) > 1e-12
            for x, w in _GAUSS
        )

    end = mpmath.mpf("1.3456")
    exact = {
        "q": lambda *at: 1 - survival(end, *at),
        "h": lambda *at: -mpmath.diff(lambda t: mpmath.log(survival(t, *at)), end),
        "b10": lambda *at: mpmath.findroot(
            lambda t: survival(t, *at) - mpmath.mpf("0.9"),
            (1e-3, 3),
            solver="illinois",
            maxsteps=400,
        ),
        "m": mttf,
    }
    found = relang.loads(text).sensitivity(list(exact), swings=0).missions[0].targets
    # One direction that moves every input tests all the slopes in two evaluations.
    direction = [1, -0.7, 0.5, 0.3, -1.1, 0.9, 0.2]
    with mpmath.workdps(30):
        step = mpmath.mpf("1e-10")
        for name, function in exact.items():
            up, down = (
                function(*(v + sign * step * d for v, d in zip(values, direction, strict=True)))
                for sign in (1, -1)
            )
            terms = [
                found[name].inputs[a].derivative * d for a, d in zip(names, direction, strict=True)
            ]
            assert found[name].value == close(float(up), 1e-6)
            size = sum(map(abs, terms))
            assert sum(terms) == pytest.approx(float((up - down) / (2 * step)), abs=2e-6 * size)


def _gauss(points):
    import numpy as np

    nodes, weights = np.polynomial.legendre.leggauss(points)
    return list(zip(((nodes + 1) / 2).tolist(), (weights / 2).tolist(), strict=True))


_GAUSS = _gauss(24)


def test_a_derivative_through_a_profile_and_a_spread():
    found = inputs(
        """param gain = 2; param x = 0; param noise = 0
    profile p {
      time, x
      0 h, 0
      1 h, 3
    }
    device d = 1 FIT * (gain * x + noise) ^ 2
    mission m for 7 h {
      phase a for p.duration { x = p.x; noise = spread(normal(mean = 0, sd = 0.5)) }
    }
    output fit = rate(d) in FIT""",
        "fit",
    )
    assert found["gain"].derivative == close(2 * 2 * 3, 1e-7)
    assert found["a.noise.2"].derivative == close(2 * 0.5, 1e-7)
