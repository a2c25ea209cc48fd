import math
from fractions import Fraction

import pytest
from hypothesis import given
from models import outputs
from structure_models import enumerated, expand, seeded, source, structures, things

import relang

FAILED = {"d0": 1e-9, "d1": 0.23, "d2": 0.0037, "d3": 0.059, "d4": 0.41}


def value(text, **changes):
    return outputs(text, **changes)["x"]


def importances(text):
    [mission] = relang.loads(text).importance().values()
    return {entry.name: entry for entry in mission["s"].parts}, mission["s"].omitted


@seeded
@given(structures(most=7, causes=False))
def test_importances_agree_with_enumeration(root):
    tree = expand(root)[0]

    def unreliability(forced):
        return 1 - enumerated(tree, lambda t: forced.get(t, 1 - Fraction(FAILED[t[0].name])))

    text = source([root], lambda d: f"probability({FAILED[d.name]})") + f"system s = {root.name}\n"
    found, whole = importances(text)[0], unreliability({})
    for name in {thing[0].name for thing in things(tree)}:
        copies, entry = [t for t in things(tree) if t[0].name == name], found[name]
        failed = [unreliability({copy: 0}) for copy in copies]
        birnbaum = sum(failed) - sum(unreliability({copy: 1}) for copy in copies)
        without = unreliability(dict.fromkeys(copies, 1))
        near = {"rel": 1e-9, "abs": 1e-14 * float(whole)}
        assert entry.birnbaum == pytest.approx(float(birnbaum), **near)
        assert value(text + f"output x = birnbaum(s, {name})") == pytest.approx(
            entry.birnbaum, **near
        )
        assert entry.criticality == pytest.approx(float(birnbaum / whole) * FAILED[name], abs=1e-12)
        added = float((sum(failed) / whole - len(copies)) / entry.copies)
        assert entry.achievement_worth == pytest.approx(1 + added)
        assert entry.reduction_worth == pytest.approx(
            float(whole / without) if without else math.inf
        )


LEGS = """device supply = probability(0.1)
device a = probability(0.2)
device b = probability(0.3)
device fan = probability(0.4)
block left = series(supply, a)
block right = series(supply, b)
group fans = 3 * fan
block cooling = kofn(2, fans)
system s = series(parallel(left, right), cooling)
"""
COOLING, POWER = 0.6**3 + 3 * 0.6**2 * 0.4, 0.9 * (1 - 0.2 * 0.3)


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        ("cooling", POWER),
        ("left", COOLING * (1 - 0.9 * 0.7)),
        ("fans[2]", POWER * 2 * 0.6 * 0.4),
        ("fan", 3 * POWER * 2 * 0.6 * 0.4),
        ("s", 1),
    ],
)
def test_birnbaum_of_blocks_picks_and_copies(part, expected):
    assert value(LEGS + f"output x = birnbaum(s, {part})") == pytest.approx(expected)


def test_importances_of_blocks():
    found, omitted = importances(LEGS)
    whole = 1 - POWER * COOLING
    assert found["cooling"][4:] == pytest.approx(
        (POWER, POWER * (1 - COOLING) / whole, 1 / whole, whole / (1 - POWER))
    )
    assert found["left"].achievement_worth == pytest.approx((1 - 0.9 * 0.7 * COOLING) / whole)
    assert found["left"].reduction_worth == pytest.approx(whole / (1 - COOLING))
    assert not omitted


def test_a_part_that_has_surely_failed_still_has_an_importance():
    text = "device a = probability(1)\ndevice b = probability(0.25)\nsystem s = parallel(a, b)\n"
    assert value(text + "output x = birnbaum(s, a)") == pytest.approx(0.25)
    assert importances(text)[0]["a"].birnbaum == pytest.approx(0.25)


def test_birnbaum_under_a_common_cause():
    text = """device pump = 0.1/h
        system s = parallel(common_cause(2 * pump, beta = 20%))
        mission m for 5 h
        output x = birnbaum(s, pump)"""
    r = math.exp(-0.5)  # R = 2 r - r^1.8
    assert value(text) == pytest.approx(2 - 1.8 * r**0.8)
    assert importances(text)[0]["pump"].birnbaum == pytest.approx(2 - 1.8 * r**0.8)


def test_availability_takes_each_devices_mttf():
    text = """device worn { mode wear = weibull(shape = 2, scale = 1000 h); repair = 50 h }
        device fan { mode random = 1e-3/h; repair = 10 h }
        system s = series(worn, parallel(2 * fan))
        output x = availability(s)"""
    life = 1000 * math.gamma(1.5)
    assert value(text) == pytest.approx(life / (life + 50) * (1 - (10 / 1010) ** 2), rel=1e-9)


def test_a_tiny_unavailability_is_not_rounded_away():
    text = "device d { mode m = 1 FIT; repair = 1 h }\noutput x = unavailability(parallel(4 * d))"
    assert value(text) == pytest.approx((1 / (1e9 + 1)) ** 4, rel=1e-12, abs=0)


EVERYTHING = """param load = 1
device supply { mode m = 1e-4/h * load; repair = 20 h }
device a { mode m = weibull(shape = 1.7, scale = 900 h); repair = 30 h }
device b { mode m = 3e-4/h; repair = 5 h }
device pump = 2e-4/h
block feeds = network { start -> supply, a; supply -> b; a <-> b; b, supply -> end }
block pumps = kofn(2, common_cause(3 * pump, beta = 10%))
system s = parallel(feeds, pumps)
mission m for 700 h {
  phase up for 100 h { load = 3; needs s = series(parallel(a, b), pumps) }
  phase on for 170 h {}
}
"""


@pytest.mark.parametrize(
    "result",
    [
        "unreliability(s)",
        "hazard(s, 500 h) in FIT",
        "mttf(s) in h",
        "birnbaum(s, a)",
        "birnbaum(s, pump)",
        "birnbaum(s, pumps, 500 h)",
        "unavailability(feeds)",
    ],
)
def test_derivatives_agree_with_differences(result):
    model = relang.loads(f"{EVERYTHING}output x = {result}")
    target = model.sensitivity("x", swings=0).missions[0].targets["x"]
    for address, given_value, unit in [
        ("up.load", 3, ""),
        ("a.m.shape", 1.7, ""),
        ("pumps.beta", 10, "%"),
        ("up.duration", 100, "h"),
        ("b.repair", 5, "h"),
    ]:
        step = 1e-4 * given_value
        low, high = (
            model.evaluate(set={address: f"{given_value + change} {unit}"}).outputs["x"].value
            for change in (-step, step)
        )
        found = target.inputs[address].derivative if address in target.inputs else 0
        assert found == pytest.approx((high - low) / (2 * step), rel=1e-5, abs=1e-9 * target.value)


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ("birnbaum(pumps, a)", "not in that structure"),
        ("birnbaum(standby(a, b), a)", "ask for the block"),
        ("availability(pumps)", "`common_cause` fails several"),
        ("availability(standby(a, b))", "in a `standby`"),
        ("availability(s)", "`needs` changes"),
        ("availability(series(a, pump))", "`repair` time for `pump`"),
        ("reliability(parallel(common_cause(2 * a, beta = 120%)))", "between 0% and 100%"),
    ],
)
def test_what_has_no_value_is_refused(result, message):
    with pytest.raises(relang.RelangError, match=message):
        value(f"{EVERYTHING}output x = {result}")
