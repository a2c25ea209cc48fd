"""The fits against SciPy's, against closed forms, and in seeded simulations."""

import math

import numpy as np
import pytest
from models import close
from scipy import optimize, stats

from relang.physics import life_fit
from relang.physics.curve_fit import fit_coffin_manson, fit_cosmic
from relang.physics.goodness import goodness_of_fit
from relang.physics.life_data import FitError, LifeData, plotting_positions


def censored(lives, end=math.inf, step=None):
    lower = np.minimum(lives, end)
    upper = np.where(lives < end, lives, math.inf)
    if step:
        lower = np.where(lives < end, np.floor(lives / step) * step, end)
        upper = np.where(lives < end, lower + step, math.inf)
    return LifeData.of(lower, upper, np.ones(len(lives)))


def for_scipy(data):
    counts = data.count.astype(int)
    return stats.CensoredData.interval_censored(
        data.lower.repeat(counts), data.upper.repeat(counts)
    )


def tightly(cost, start, args, disp):
    return optimize.fmin(cost, start, args, xtol=1e-9, ftol=1e-12, disp=disp)


@pytest.mark.parametrize("step", [None, 0.25])
@pytest.mark.parametrize("end", [math.inf, 0.75])
def test_estimates_agree_with_scipy(end, step):
    data = censored(np.random.default_rng(1).weibull(1.7, 60), end, step)
    shape, _, scale = stats.weibull_min.fit(for_scipy(data), 1.5, floc=0, optimizer=tightly)
    (law,) = life_fit.fit_law(data, "weibull").laws
    assert (1 / law.width, math.exp(law.location)) == close((shape, scale), 1e-6)
    sigma, _, median = stats.lognorm.fit(for_scipy(data), 1.0, floc=0, optimizer=tightly)
    (law,) = life_fit.fit_law(data, "lognormal").laws
    assert (law.width, math.exp(law.location)) == close((sigma, median), 1e-6)
    _, _, scale = stats.weibull_min.fit(for_scipy(data), fc=2.5, floc=0, optimizer=tightly)
    assert math.exp(life_fit.fit_law(data, "weibull", 1 / 2.5).laws[0].location) == close(
        scale, 1e-6
    )


@pytest.mark.parametrize(("unit", "power"), [(1e-9, 1), (1e12, 1), (1, 1e-3), (1, 8)])
def test_a_fit_follows_a_change_of_unit_or_power(unit, power):
    lives = np.random.default_rng(2).weibull(2, 25)
    (plain,) = life_fit.fit_law(censored(lives, 1.0), "weibull").laws
    (moved,) = life_fit.fit_law(censored(unit * lives**power, unit), "weibull").laws
    assert moved.width == close(plain.width * power, 1e-4)
    assert (moved.location - math.log(unit)) / power == pytest.approx(plain.location, abs=1e-4)


def test_lognormal_bounds_are_close_to_students():
    logs = np.random.default_rng(3).normal(5, 0.4, 12)
    data = censored(np.exp(logs))
    found = life_fit.life_bounds(data, life_fit.fit_law(data, "lognormal"), 0, 0.0, 0.9)
    reach = stats.sem(logs) * stats.t.ppf(0.95, 11)
    assert found == close(tuple(np.exp(logs.mean() + np.array([0, -reach, reach]))), 2e-3 * reach)


@pytest.mark.parametrize(("end", "freedom"), [(10.0, 8), (4.0, 6)])
def test_a_constant_rate_has_chi_squared_bounds(end, freedom):
    data = LifeData.of(
        np.array([1, 2, 4, end]), np.array([1, 2, 4, math.inf]), np.array([1, 1, 1, 5])
    )
    total = 7 + 5 * end
    expected = (3, stats.chi2.ppf(0.05, 6) / 2, stats.chi2.ppf(0.95, freedom) / 2)
    assert life_fit.constant_rate_bounds(data, 0.9) == close(tuple(x / total for x in expected))


def test_bounds_cover_the_truth_as_often_as_they_claim():
    random, trials, covered = np.random.default_rng(4), 150, np.zeros(3)
    for _ in range(trials):
        data = censored(random.weibull(2, 20), 0.8)
        fit = life_fit.fit_law(data, "weibull")
        daily = censored(random.exponential(1, 40), 0.6, 0.1)
        bounds = [
            (life_fit.width_bounds(data, fit, 0, 0.8), 0.5),
            (life_fit.life_bounds(data, fit, 0, -2.0, 0.8), math.exp(-1)),
            (life_fit.life_bounds(daily, life_fit.fit_law(daily, "exponential"), 0, 0.0, 0.8), 1),
        ]
        covered += [each.low < truth < each.high for each, truth in bounds]
    assert covered / trials == pytest.approx([0.8] * 3, abs=3 * math.sqrt(0.16 / trials))


def test_competing_weibulls_are_told_apart():
    random = np.random.default_rng(5)
    lives = np.minimum(20 * random.weibull(0.7, 600), random.weibull(5, 600))
    data = censored(lives, 1.2)
    fit = life_fit.fit_competing(data)
    for index, (shape, scale) in enumerate([(0.7, 20), (5, 1)]):
        width = life_fit.width_bounds(data, fit, index, 0.99)
        life = life_fit.life_bounds(data, fit, index, 0.0, 0.99)
        assert width.low < 1 / shape < width.high < 3 * width.low
        assert life.low < scale < life.high
    assert fit.aic < life_fit.fit_law(data, "weibull").aic - 50


def test_kolmogorov_smirnov_allows_for_the_fitting():
    lives = np.random.default_rng(6).weibull(1.5, 30)
    data = censored(lives)
    found = goodness_of_fit(data, life_fit.fit_law(data, "exponential"))
    expected = stats.goodness_of_fit(
        stats.expon, lives, known_params={"loc": 0}, statistic="ks", n_mc_samples=999, rng=1
    )
    assert found.statistic == close(expected.statistic)
    assert found.p_value == pytest.approx(expected.pvalue, abs=0.03)


@pytest.mark.parametrize(
    ("family", "step"), [("weibull", None), ("lognormal", None), ("weibull", 0.25)]
)
def test_p_values_of_the_true_law_are_uniform_and_a_wrong_law_is_rejected(family, step):
    random, size = np.random.default_rng(7), 200 if step else 15

    def p_value(lives):
        data = censored(lives, 1.5 if step else math.inf, step)
        return goodness_of_fit(data, life_fit.fit_law(data, family)).p_value

    draw = random.weibull if family == "weibull" else lambda _, n: random.lognormal(0, 1, n)
    assert stats.kstest([p_value(draw(2, size)) for _ in range(40)], "uniform").pvalue > 0.01
    assert (
        p_value(np.concatenate([random.uniform(0.1, 0.3, 99), random.uniform(1, 1.4, 99)])) < 0.01
    )


def test_no_test_is_run_on_data_that_it_does_not_suit():
    lives = np.random.default_rng(8).weibull(2, 100)
    for data in (censored(lives, 1.0), censored(np.ceil(lives * 3)), censored(lives[:8], 2, 0.2)):
        assert isinstance(goodness_of_fit(data, life_fit.fit_law(data, "weibull")), str)


def test_plotting_positions():
    data = LifeData.of(np.array([1.0, 2, 3]), np.array([1, math.inf, 3]), np.array([1, 1, 2]))
    assert np.array(plotting_positions(data)) == pytest.approx(np.array([[1, 3], [0.125, 0.625]]))
    # Two units failed by time 2, in either of the intervals, which hold one and three others.
    lower, upper = np.array([0.0, 1, 0, 2]), np.array([1, 2, 2, math.inf])
    found = plotting_positions(LifeData.of(lower, upper, np.array([1, 3, 2, 4])))
    assert np.array(found) == pytest.approx(np.array([[1, 2], [0.15, 0.6]]))


def test_the_cosmic_fit_recovers_published_constants():
    volts = np.array([3000.0, 3300, 3600, 4000, 4400])
    fit = fit_cosmic(volts, 2.72e7 * np.exp(12100 / (2866 - volts)), 0.95)
    assert [c.value for c in fit.constants.values()] == close([2866, 12100, 2.72e7], 1e-7)
    with pytest.raises(FitError, match="do not fix C1"):
        fit_cosmic(volts, np.exp(volts / 300), 0.95)


def test_the_coffin_manson_fit_is_a_regression():
    swings = np.array([40.0, 60, 60, 80, 110])
    cycles = 3e14 * swings**-5 * np.random.default_rng(9).lognormal(0, 0.2, 5)
    line = stats.linregress(np.log(swings), np.log(cycles))
    constants = fit_coffin_manson(swings, cycles, 0.9).constants
    assert constants["a"].value == close(math.exp(line.intercept))
    assert constants["n"].high == close(-line.slope + stats.t.ppf(0.95, 3) * line.stderr)
