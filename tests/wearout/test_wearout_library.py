import math
from pathlib import Path

import pytest
from models import close, outputs

import relang

EXAMPLES = Path(__file__).parents[2] / "examples"
BOLTZMANN = 8.617333262e-5
JOINT = "50 K, 165 K, 2/d, 24/d, 75 degC, 125 degC"
HEEL = math.acos(math.cos(math.pi / 6) * (1 - 20e-6 * 60)) / (math.pi / 6) - 1


def value(call):
    return outputs(f"use wearout\noutput x = wearout.{call}")["x"]


def test_the_published_example_of_an21001():
    assert round(value('an21001(60 K, 70 degC, 2 s, "baseplate", "IGBT")'), -4) == 880_000


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("coffin_manson(50 K, 1e12, 4)", 160_000),
        ("coffin_manson_arrhenius(10 K, 350 K, 100, 2, 0.1 eV)", math.exp(0.1 / BOLTZMANN / 350)),
        ("coffin_manson_melting(10 K, 170 degC, 100, 2, 180 degC, 0.1/K)", 1 / (1 + 1 / math.e)),
        ("solder(50 K, 10 mm, 0.1 mm, 10 ppm/K, 0.5, -0.5)", 50),
        ("schafft(60 K, 1e-6, -3, 0.15 mm, 1.5 mm, 30 deg, 20 ppm/K)", 1e-6 / (0.1 * HEEL) ** 3),
        ("lesit(60 K, 80 degC)", 2.837e5),
        ('lesit(60 K, 80 degC, "302500")', 2.137e5),
        ("cips2008(60 K, 50 degC, 2 s, 10 A, 1200 V, 300 um)", 8.471e5),
        (f'norris_landzberg({JOINT}, "tin-lead")', 7.030),
        (f'norris_landzberg({JOINT}, "SAC")', 37.12),
        ("peck(60%, 85%, 30 degC, 85 degC)", 278.5),
        ("peck(60%, 85%, 30 degC, 85 degC, 3, 0.9 eV)", 564.3),
        ("electrolytic_life(1 h, 105 degC, 0, 0.5, 5 K, 85 degC) in h", 4 * 2**0.5 * 0.6**-2.5),
        ("electrolytic_life(1 h, 105 degC, 2, 1, 5 K, 105 degC) in h", 1 / 8),
        ("capacitor_life(1 h, 85 degC, 65 degC, 50%, 3, 10 K) in h", 32),
        ("multiplicative(10 FIT, 2, 3, 5, 7) in FIT", 2100),
    ],
)
def test_each_law_against_its_formula(call, expected):
    assert value(call) == close(expected, 3e-4)


def test_the_hybrid_car_has_a_best_coolant_temperature():
    car = relang.load(EXAMPLES / "hybrid_car.rel")
    cold, middle, hot = (
        car.evaluate(set={"coolant": f"{t} degC"}).outputs["lost"].value for t in (30, 55, 80)
    )
    assert middle < min(cold, hot)


def test_the_hot_spot_fails_sooner_than_the_mean_and_slow_cycles_sooner_than_fast():
    module = relang.load(EXAMPLES / "plate.rel")
    slow, fast = (module.evaluate(mission=name).outputs for name in ("slow_cool", "fast_cool"))
    assert slow["hot_spot"].value > fast["hot_spot"].value > fast["mean_field"].value
    assert fast["mean_field"].value > fast["multiplicative"].value
