import math

import numpy as np
import pytest
from models import abb_fit, close
from scipy import optimize

import relang
from relang.report.solve_text import solve_text
from relang.report.sweep_plot import sweep_plot
from relang.report.sweep_text import sweep_csv

MODULE = """use abb
param v_dc = 1000 V
device igbt = abb.hipak("5SNA 2400E170100", v_dc = v_dc, t_j = 25 degC)
output fit = rate(igbt) in FIT
require rate(igbt) <= 100 FIT
"""


def test_a_grid_of_voltages_and_altitudes():
    sweep = relang.loads(MODULE).sweep({"v_dc": "900V..1.3 kV:5", "altitude": "0m, 2 km, 6km"})
    volts = [900, 1000, 1100, 1200, 1300]
    assert [axis.values for axis in sweep.axes] == [volts, [0, 2000, 6000]]
    expected = np.array([[abb_fit(v, 25, h) for h in (0, 2000, 6000)] for v in volts])
    assert sweep.missions[0].targets["fit"].values == close(expected)
    assert (sweep.missions[0].holds == (expected <= 100)).all()
    assert sweep_csv(sweep).startswith("mission,v_dc [V],altitude [m],fit [FIT],holds\n")
    assert sweep_plot(sweep, "svg") == sweep_plot(sweep, "svg")


def test_points_outside_the_domain_are_counted():
    sweep = relang.loads(MODULE).sweep({"altitude": ["0 m", "50 km", "60 km"]})
    assert np.isnan(sweep.missions[0].targets["fit"].values).tolist() == [False, True, True]
    assert "no result at 2 of 3 points" in sweep.warnings[0].message


def test_a_count_is_swept_in_whole_numbers():
    model = relang.loads("param n = 3; device d = 1/h; system s = kofn(2, n * d)")
    sweep = model.sweep({"n": "1..4"}, "mttf(s)")
    assert sweep.axes[0].values == [1, 2, 3, 4]
    expected = [math.nan, 1 / 2, 1 / 2 + 1 / 3, 1 / 2 + 1 / 3 + 1 / 4]
    assert sweep.missions[0].targets["mttf(s)"].values == pytest.approx(expected, nan_ok=True)


def test_samples_agree_with_single_evaluations_under_a_sequence():
    model = relang.loads("""param load = 1
    device d = weibull(2, 30 h / load); system s = parallel(2 * d)
    mission m for 20 h { phase a for 1 h { load = ramp(1, 5) }; phase b for 2 h {} }
    output q = unreliability(s); output m1 = mttf(s) in h; output b10 = b_life(s, 10%) in h
    output h1 = hazard(s, 7.7 h) in /h; output top = peak(load); output usual = mean(load)""")
    durations, tops = ["0.3 h", "1 h", "50 h"], ["0.5", "9"]
    found = model.sweep({"a.duration": durations, "a.load.2": tops}).missions[0].targets
    for (i, j), _ in np.ndenumerate(found["q"].values):
        single = model.evaluate(set={"a.duration": durations[i], "a.load.2": tops[j]}).outputs
        for name, output in single.items():
            assert found[name].values[i, j] == close(output.value, 1e-6)


def test_the_highest_link_voltage_at_3000_m():
    solution = relang.loads(MODULE).solve("v_dc", set={"altitude": "3000 m"})
    (crossing,) = solution.crossings
    expected = optimize.brentq(lambda v: abb_fit(v, 25, 3000) - 100, 990, 1300)
    assert (crossing.value, crossing.fails_above) == (close(expected), True)
    assert solution.holds


def test_several_crossings_and_none_are_said():
    window = relang.loads("param x = 2\nrequire (x - 1) * (x - 3) <= 0").solve("x")
    assert [(i.low, i.high) for i in window.intervals] == [close((1, 3))]
    assert "There are 2 crossings" in solve_text(window)
    never = relang.loads("param x = 2\nrequire x * x < -1").solve("x")
    assert "No value of x meets" in solve_text(never)
    assert "no crossing" in solve_text(never)


def test_the_end_of_the_domain_is_no_crossing():
    solution = relang.loads("param x = 2\nrequire sqrt(5 - x) >= 0").solve("x")
    (interval,) = solution.intervals
    assert (solution.crossings, interval.high, interval.high_end) == ([], close(5), "domain")


def test_the_fewest_spares_that_suffice():
    model = relang.loads("""param n = 1; device d = probability(0.1)
    system s = parallel(n * d); require unreliability(s) < 2e-4""")
    assert model.solve("n").intervals[0].low == 4
