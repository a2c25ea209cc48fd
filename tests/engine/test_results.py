"""Result functions and arithmetic faults, against closed forms."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from models import close, outputs, refusal

import relang


@pytest.mark.parametrize("shape", [0.05, 0.3, 1, 2.5, 50, 2000])
@pytest.mark.parametrize("scale", [1e-6, 1, 1e15])
def test_weibull_mean_and_quantile(shape, scale):
    found = outputs(f"""device d = weibull({shape}, {scale} h)
    output m = mttf(d) in h; output b = b_life(d, 1%) in h""")
    assert found["m"] == close(scale * math.gamma(1 + 1 / shape), 1e-8)
    assert found["b"] == close(scale * (-math.log(0.99)) ** (1 / shape))


@pytest.mark.parametrize("sigma", [0.01, 0.5, 3, 6])
def test_lognormal_mean(sigma):
    found = outputs(f"device d = lognormal({sigma}, 7 h)\noutput m = mttf(d) in h")
    assert found["m"] == close(7 * math.exp(sigma**2 / 2), 1e-8)


def test_a_rare_long_life_counts_in_the_mean():
    found = outputs("""device gate = probability(0.999999)
    device slow = 1e-12/h; device fast = 1/h
    system s = parallel(series(gate, slow), fast)
    output m = mttf(s) in h""")
    assert found["m"] == close(1e6 + 1 - 1e-6, 1e-8)


def test_lives_that_never_end_or_never_begin():
    found = outputs("""device coin = probability(0.5); device dud = probability(1)
    device fan = 1/h
    system lucky = parallel(coin, fan); system unlucky = series(coin, fan)
    output a = mttf(lucky) in h; output b = b_life(lucky, 60%) in h
    output c = mttf(unlucky) in h; output d = b_life(unlucky, 10%) in h
    output e = mttf(dud) in h; output f = unreliability(coin); output g = 1 h / mttf(lucky)""")
    assert found == close(
        {"a": math.inf, "b": math.inf, "c": 0.5, "d": 0, "e": 0, "f": 0.5, "g": 0}
    )


def test_a_rate_survives_an_underflow_of_reliability():
    found = outputs("""device d = 1/h; system s = parallel(2 * d)
    mission m for 1e4 h; output r = rate(s) in /h""")
    assert found["r"] == close(1 - math.log(2) / 1e4)


def test_a_device_may_read_another_result():
    found = outputs("""device a = 10 FIT; system pair = parallel(2 * a)
    device b = 1 / mttf(pair); output r = rate(b) in FIT""")
    assert found["r"] == close(10 / 1.5, 1e-8)


def test_each_block_of_a_series_gets_its_own_hazard():
    system = (
        relang.loads("""device fan = 1e-5/h; device fuse = 1e-6/h
    system s = series(parallel(2 * fan), 3 * fuse); mission m for 1e4 h""")
        .evaluate()
        .systems["s"]
    )
    fans = -math.log(1 - math.expm1(-0.1) ** 2)
    found = {c.device: (c.count, c.rate_fit, c.share) for c in system.contributions}
    assert found["fan"] == close((2, 1e4, fans / (fans + 0.03)))
    assert found["fuse"] == close((3, 1e3, 0.03 / (fans + 0.03)))


@pytest.mark.parametrize(
    ("expression", "culprit", "words"),
    [
        ("1 + ln(x - 2)", "ln(x - 2)", "negative"),
        ("min(1 / (x - 1), 5)", "1 / (x - 1)", "division by zero"),
        ("1 / exp(1000 * x)", "exp(1000 * x)", "overflow"),
        ("if sqrt(-x) > 0 then 1 else 2", "sqrt(-x)", "negative"),
        ("3 * (-x) ^ 0.5", "(-x) ^ 0.5", "fractional power"),
    ],
)
def test_bad_arithmetic_is_an_error_where_it_arises(expression, culprit, words):
    (found,) = refusal(f"param x = 1\nlet y = {expression}\noutput z = 2 * y")
    assert found.span.text.strip("()") == culprit.strip("()")
    assert words in found.message


def test_independent_faults_come_together():
    found = refusal("""device a = -1 FIT
    device b = weibull(0, 1 h)
    device c = probability(1.5)
    device d = 1 FIT / 0
    system s = kofn(9, a, b, c, d)
    output x = ln(0)
    output y = reliability(a, 1 h)""")
    assert [each.line for each in found] == [1, 2, 3, 4, 5, 6]


_DECLARATIONS = [
    "use abb",
    "param v_dc = {voltage}",
    "param t_case = {temperature}",
    "let t_j = t_case + {resistance} * 40 W",
    'device igbt = abb.hipak("5SNA 2400E170100", v_dc, t_j, altitude = {height})',
    "device fan {{ mode random = {rate}; mode wear = weibull(2, {scale}) }}",
    "block leg = series(2 * igbt)",
    "system inverter = series(3 * leg, kofn(2, 3 * fan))",
    "mission service for {life}",
    "output r = unreliability(inverter)",
    "output m = mttf(inverter) in h",
]
_SPELLINGS = {
    "voltage": ["1100 V", "1.1 kV", "1100000mV"],
    "temperature": ["70 degC", "343.15 K", "158 degF", "70 °C"],
    "resistance": ["0.6 K/W", "600 K/kW", "600 mK/W"],
    "height": ["3048 m", "10000 ft", "3.048 km"],
    "rate": ["2000 FIT", "2 fpmh", "2e-6/h", "0.01752/yr"],
    "scale": ["20 yr", "175200 h", "7300 d"],
    "life": ["10 yr", "87600 h", "315360000 s"],
}


@settings(max_examples=30)
@given(
    st.permutations(_DECLARATIONS),
    st.fixed_dictionaries({name: st.sampled_from(each) for name, each in _SPELLINGS.items()}),
)
def test_neither_units_nor_order_change_a_result(declarations, spellings):
    plain = "\n".join(_DECLARATIONS).format(**{name: each[0] for name, each in _SPELLINGS.items()})
    assert outputs("\n".join(declarations).format(**spellings)) == close(outputs(plain), 1e-11)
