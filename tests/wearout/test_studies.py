"""Derivatives and samples pass through every kind of wear-out value."""

import numpy as np
import pytest
from models import checked

from relang.analysis.wearout import wearout
from relang.engine.evaluator import Evaluator
from relang.engine.sampling import evaluate_samples
from relang.engine.wearout_differences import by_differences

DRIVE = """
use wearout
param i = 0 A
param r = 0.2 K/W
param tau = 1.5 s
param ohms = 0.1 ohm
param limit = 22 A
param n = 5
let t_j = ambient + foster(LOSS, r = [r, 0.3 K/W], tau = [tau, 4 s])
fn law(swing: K, t_mean: degC, t_on: s) =
  wearout.coffin_manson_arrhenius(swing, t_mean, 1e6, n, 0.5 eV) * (t_on / 1 s) ^ -0.5
device d {
  mode hot = 9 FIT * wearout.arrhenius(t_j, 0.7 eV)
  mode worn = weibull(3, miner_life(t_j, law))
}
mission m for 1001 s {
  phase up for 3 s { i = ramp(5 A, 40 A) }
  phase down for 6 s { i = ramp(35 A, 8 A) }
  phase again for 5 s { i = ramp(30 A, 1 A) }
}
"""
SMOOTH = DRIVE.replace("LOSS", "ohms * i ^ 2")
SWITCHED = DRIVE.replace("LOSS", "if i > limit then ohms * i ^ 2 else 0 W")
CREEP = "creep_life(lag(t_j, tau), 14 ppm/K, 20 GPa, 1e9/s, n, 5 GJ/m^3, ea = 0.3 eV) in h"
SPECTRUM = (
    "param s = 20 K\nparam n = 4\nparam top = 50 K\nfn law(swing: K) = 1e9 * (swing / 1 K) ^ -n\n"
)
PLATE = """
param loss = 0 W
plate p {
  width = 40 mm; length = 20 mm; thickness = 1 mm; cells = [8, 4]
  conductivity = 200 W/m/K; density = 2700 kg/m^3; specific_heat = 900 J/kg/K
  source chip { x = 9 mm; y = 4 mm; width = 10 mm; length = 9 mm; power = loss }
  face { convection = 300 W/m^2/K }
}
mission m { phase on for 2 s { loss = 3 W }; phase off for 3 s {} }
"""
CASES = {
    "miner": (SMOOTH, "miner_life(t_j, law) in h", False),
    "hazard": (SMOOTH, "hazard(d) in FIT", False),
    "peak": (SMOOTH, "peak(t_j) in degC", False),
    "creep": (SMOOTH, CREEP, False),
    "clipped": (
        DRIVE.replace("LOSS", "ohms * min(i, limit) ^ 2"),
        "miner_life(t_j, law) in h",
        False,
    ),
    "switched": (SWITCHED, "miner_life(t_j, law) in h", True),
    "switched mean": (SWITCHED, "mean(t_j) in degC", True),
    "switched peak": (SWITCHED.replace("22 A", "29 A"), "peak(t_j) in degC", True),
    "spectrum": (SPECTRUM, "spectrum_life(normal(s, s / 2), law, 1 h, 9, top) in h", False),
    "plate": (PLATE, "peak(p.chip.mean) in degC", True),
}


def evaluated(text, tracked=False):
    evaluator = Evaluator(checked(text))
    return evaluator, evaluator.run(evaluator.model.missions[0], tracked=tracked)


@pytest.mark.parametrize("case", CASES)
def test_derivatives_match_the_differences_of_samples(case):
    text, expression, is_differenced = CASES[case]
    evaluator, run = evaluated(f"{text}output x = {expression}", tracked=True)
    node = run.model.outputs[0].node
    with run.working():
        result = run.constants((node,))
        slopes = run.derivatives(result)
    run.faults.raise_errors()
    assert bool(by_differences(result)) == is_differenced

    inputs = [entry for entry in run.model.inputs if entry.value and entry.type.kind == "quantity"]
    step = 1e-3 if case == "plate" else 1e-5
    tried = {entry: entry.value * np.array([1 - step, 1 + step]) for entry in inputs}
    values = evaluate_samples(
        evaluator, run.mission, run.scenario.each_changed(tried), [node]
    ).values
    expected = np.diff(values.reshape(-1, 2)).ravel() / (2 * step)
    found = [slopes[entry.index] * entry.value for entry in inputs]
    within = 0.01 if case == "plate" else 1e-3 if is_differenced else 2e-4
    assert found == pytest.approx(expected, rel=within, abs=1e-5 * abs(expected).max())


def test_samples_with_different_cycles_match_runs_of_their_own():
    evaluator, run = evaluated(SWITCHED + "output x = miner_life(t_j, law) in h")
    nodes, (limit,) = [run.model.outputs[0].node], run.model.addresses["limit"]

    def lives(limits):
        scenario = run.scenario.changed({limit: np.array(limits)})
        return evaluate_samples(evaluator, run.mission, scenario, nodes).values[0].tolist()

    limits = [0.0, 20.0, 33.0, 38.0, 50.0]
    assert lives(limits) == pytest.approx([lives([each])[0] for each in limits], rel=1e-6)
    assert lives(limits)[-1] == np.inf


def test_the_report_data():
    _, run = evaluated("""
    param t = 40 degC
    fn law(swing: K) = 1e9
    device d { mode random = 100 FIT; mode worn = weibull(2, miner_life(t, law)) }
    system s = series(3 * d)
    mission m for 1 yr { phase a for 1 s { t = 90 degC }; phase b for 2.6 s {} }
    """)
    found = wearout(run)
    (trace,), (spectrum,), (takeover,) = found.traces, found.spectra, found.takeovers
    assert (trace.name, trace.unit, trace.time_s[-1]) == ("t", "degC", 3.6)
    assert trace.values[[0, -1]] == pytest.approx([90, 40])
    assert spectrum.life_h == pytest.approx(1e6)
    assert spectrum.counts.sum() == spectrum.damage_shares[-1].sum() == 1
    assert takeover.time_h == pytest.approx(100e-9 * 1e6**2 / 2)
    assert takeover.random_fit == pytest.approx(300)


def test_the_field_is_hottest_in_the_source_when_it_switches_off():
    _, run = evaluated(PLATE + "output x = peak(p.hottest) in degC")
    (field,) = wearout(run).plates
    x, y = np.unravel_index(field.temperatures_degc.argmax(), field.temperatures_degc.shape)
    assert field.time_s == pytest.approx(2)
    assert 9 < field.x_mm[x] < 19
    assert 4 < field.y_mm[y] < 13
