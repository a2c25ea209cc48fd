import math

import pytest

import relang


@pytest.mark.parametrize(
    ("result", "factor"),
    [("mttf(a)", math.gamma(1.5)), ("b_life(a, 10%)", math.log(1 / 0.9) ** 0.5)],
)
def test_a_mean_pace_first_asked_for_by_a_search_has_derivatives(result, factor):
    model = relang.loads(f"""param load = 1
        device a = weibull(shape = 2, scale = 100 h / load)
        mission m for 1 yr {{ phase hard for 30% {{ load = 2 }}; phase easy for 70% {{}} }}
        output x = {result} in h""")
    inputs = model.sensitivity("x", swings=0).missions[0].targets["x"].inputs
    assert inputs["hard.load"].derivative == pytest.approx(-100 * factor * 0.3 / 1.3**2)
