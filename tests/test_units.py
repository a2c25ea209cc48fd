import pint
import pytest

from relang import display
from relang.units import UnitError, named_unit, parse_unit, unit_names

_PINT = pint.UnitRegistry()
_IN_PINT = {
    "yr": "common_year",
    "FIT": "1e-9/hour",
    "fpmh": "1e-6/hour",
    "mil": "thou",
    "°": "degree",
    "d": "day",
    "h": "hour",
    "min": "minute",
}
_BASES = ("[length]", "[mass]", "[time]", "[current]", "[temperature]", "[substance]")


def test_every_unit_agrees_with_pint():
    compounds = ["K/W", "W/(m*K)", "FIT/cm^2", "1/h", "km/h", "J/kg/K"]
    for name in [*unit_names(), *compounds]:
        unit = parse_unit(name)
        if unit.is_reading:
            continue
        spelled = _IN_PINT.get(name, name).replace("Ohm", "ohm").replace("\u2126", "ohm")
        spelled = spelled.replace("FIT", "(1e-9/hour)")
        theirs = _PINT.Quantity(1.0) * _PINT.parse_expression(spelled).to_base_units()
        assert unit.factor == pytest.approx(theirs.magnitude, rel=1e-12), name
        assert tuple(unit.dimension) == tuple(theirs.dimensionality[b] for b in _BASES), name


@pytest.mark.parametrize("name", ["degC", "degF"])
def test_readings_agree_with_pint(name):
    assert named_unit(name).exact("-40") == pytest.approx(_PINT.Quantity(-40, name).m_as("K"))


def test_one_value_in_two_units_is_one_number():
    assert parse_unit("kV").exact("0.983") == 983
    assert parse_unit("degF").exact("77") == parse_unit("degC").exact("25") == 298.15


@pytest.mark.parametrize("text", ["fit", "K//W", "m^", "V/", "kh", "m*" * 20 + "m"])
def test_what_is_no_unit_is_refused(text):
    with pytest.raises(UnitError):
        parse_unit(text)


def test_figures_are_short():
    assert display.duration(73504.7 * 3600, 2) == "8.4 yr"
    assert [display.number(x) for x in (13604.6, 999999.9, 1.23456e-7, -0.0)] == [
        "13600",
        "1e6",
        "1.235e-7",
        "0",
    ]
    assert display.reliability(1 - 3.2e-6, 3.2e-6) == "99.99968%"
    assert display.reliability(1.0, 1e-30) == "1 - 1e-30"
