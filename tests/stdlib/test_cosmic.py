from math import exp, sqrt

import pytest
from scipy.integrate import quad
from stdlib.support import messages, values

CURVES = """
table vendor { v, whole, per_area; 800 V, 10 FIT, 1 FIT/cm^2; 1000 V, 1000 FIT, 100 FIT/cm^2 }
table sic { ratio, per_area; 0.5, 1 FIT/cm^2; 0.7, 100 FIT/cm^2 }
"""
HIPAK = 'abb.hipak("5SNA 1800E170100", 1250 V, 25 degC'
AT_SEA_LEVEL = 3.41e6 * exp(914 / (983 - 1250))


def check(expected, rel=1e-9):
    found = dict(zip(expected, values(expected, CURVES), strict=True))
    assert found == pytest.approx(expected, rel=rel)


def test_every_hipak_type():
    constants = {
        "1800E170100": (983, 914, 3.41e6),
        "2400E170100": (983, 914, 4.55e6),
        "1200E250100": (1200, 750, 4.44e5),
        "1200E330100": (1784, 2211, 1.41e6),
        "1200G330100": (1784, 2211, 1.41e6),
        "0600G650100": (2866, 12100, 2.72e7),
    }
    site = exp(-35 / 47.6) * exp((1 - (1 - 2000 / 44300) ** 5.26) / 0.143) * 0.5
    expected = {}
    for name, (c1, c2, c3) in constants.items():
        for model in (f'abb.hipak("5SNA {name}"', f"cosmic.kaminski({c1} V, {c2} V, {c3} FIT"):
            expected[f"{model}, {c1 + 600} V, 60 degC, 2 km, 50%) in FIT"] = (
                c3 * exp(-c2 / 600) * site
            )
            expected[f"{model}, {c1} V, 60 degC) in FIT"] = 0
    check(expected)


def test_another_flux_takes_the_place_of_the_altitude_factor():
    doubling = "cosmic.semikron_altitude_factor(3 km)"
    check(
        {
            f"{HIPAK}, 3 km, flux = {doubling}) in FIT": 8 * AT_SEA_LEVEL,
            f"{HIPAK}, flux = cosmic.concrete_factor(30 cm)) in FIT": AT_SEA_LEVEL / 2.3,
            f"{HIPAK}, 3 km) with (pi_flux = 2) in FIT": 2 * AT_SEA_LEVEL,
        }
    )


def test_neutron_flux_under_each_sun():
    """Denver's altitude term is 4.0127. At the pole a quiet sun's geomagnetic term is 1.098."""
    check(
        {
            'cosmic.neutron_flux(1609 m, 2.8 GV, "quiet")': 4.0127 * 1.0169,
            'cosmic.neutron_flux(1609 m, 2.8 GV, "active")': 4.0127 * 0.8564,
            'cosmic.neutron_flux(1609 m, 0 GV, "quiet")': 4.0127 * 1.098,
            "cosmic.neutron_flux(9 km, 2.08 GV)": 210.9,
            "cosmic.reference_flux * 1 cm^2 * 1 h": 12.946,
        },
        rel=3e-4,
    )


def test_the_standard_atmosphere_at_its_layer_bases():
    bases = {
        0: (288.15, 101325),
        11: (216.65, 22632.06),
        20: (216.65, 5474.889),
        32: (228.65, 868.0187),
    }
    expected = {"cosmic.air_temperature(2 km, 35 degC) in degC": 22}
    for km, (kelvin, pascals) in bases.items():
        expected[f"cosmic.air_temperature({km} km) in degC"] = kelvin - 273.15
        expected[f"cosmic.air_pressure({km} km) in Pa"] = pascals
    check(expected, rel=1e-6)


def test_a_curve_is_straight_in_the_logarithm_and_holds_below_its_first_row():
    check(
        {
            "cosmic.vendor_curve(vendor.whole, 900 V) in FIT": 100,
            "cosmic.vendor_curve(vendor.whole, 1000 V) in FIT": 1000,
            "cosmic.vendor_curve(vendor.whole, 100 V) in FIT": 10,
            "cosmic.vendor_curve(vendor.whole, 900 V, 72.6 degC, blocking = 50%) in FIT": 50
            / exp(1),
            "cosmic.area_curve(vendor.per_area, 50 mm^2, 900 V, flux = 3) in FIT": 15,
            "cosmic.avalanche_curve(sic.per_area, 2 cm^2, 900 V, 1500 V) in FIT": 20,
        }
    )


@pytest.mark.parametrize(
    "volts", [0, 500, 1000, 2500], ids=["off", "triangle", "reaching", "trapezoid"]
)
def test_field_models_against_an_integral_over_the_depth(volts):
    thickness, b = 0.03, 3e5  # cm, V/cm
    slope = 1.602176634e-19 * 1.4e13 / (11.7 * 8.8541878e-14)
    width = min(sqrt(2 * volts / slope), thickness)
    peak = volts / width + slope * width / 2 if volts else 0
    local = quad(lambda x: exp(-b / (peak - slope * x)), 0, width, epsabs=0)[0] if volts else 0
    device = f"1.4e13/cm^3, 300 um, {volts} V, 25 degC) in FIT"
    mean_field = exp(-b * width / volts) if volts else 0
    check(
        {
            f"cosmic.zeller(1e9 FIT/cm^3, 300 kV/cm, 2 cm^2, {device}": 2e9 * local,
            f"cosmic.pfirsch(1e9 FIT, 300 kV/cm, 0.5, {device}": 5e8 * mean_field,
        },
        rel=1e-6,
    )


@pytest.mark.parametrize(
    ("rate", "severity", "words"),
    [
        ('abb.hipak("5SNA 1800E170100", 1701 V, 25 degC)', "warning", "rated voltage"),
        ('abb.hipak("5SNA 1800E170100", -1250 V, 25 degC)', "warning", "negative"),
        (f"{HIPAK}, 15.1 km)", "warning", "15 km"),
        (f"{HIPAK}, 44300 m)", "error", "44300 m"),
        (f"{HIPAK}, blocking = 50)", "error", "share"),
        ("1 FIT * cosmic.semikron_altitude_factor(4 km)", "warning", "3000 m"),
        ("1 FIT * cosmic.neutron_flux(12 km, 2 GV)", "warning", "11 km"),
        ("cosmic.vendor_curve(vendor.whole, 1001 V)", "error", "1000 V"),
        ("cosmic.vendor_curve(vendor.per_area, 900 V)", "error", "rate"),
    ],
)
def test_limits(rate, severity, words):
    assert words in messages(rate, severity, CURVES)
