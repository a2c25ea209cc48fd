import math

import pytest
from models import close, outputs, refusal

import relang

PLATE = """
param loss = 0 W
plate p {
  width = 100 mm; length = 20 mm; thickness = 2 mm; cells = [24, 2]
  conductivity = 200 W/m/K; density = 3000 kg/m^3; specific_heat = 1000 J/kg/K
  source heater { x = 0 mm; y = 0 mm; width = 100 mm; length = 20 mm; power = loss }
  face { convection = 50 W/m^2/K }
}
output top = peak(p.hottest) in degC
"""
CYCLE = "mission m for 1 yr { phase on for 60 s { loss = 5 W }; phase off for 120 s {} }\n"
STEADY = PLATE.replace("0 W\n", "10 W\n", 1)


def test_a_uniform_plate_is_one_foster_branch():
    found = outputs(
        PLATE
        + CYCLE
        + """
        let lumped = ambient + foster(loss, 10 K/W, 120 s)
        fn law(swing: K) = 1e9 * (swing / 1 K) ^ -2
        output gap = peak(abs(p.mean - lumped)) in K
        output lives = miner_life(p.heater.hottest, law) / miner_life(lumped, law)
        """
    )
    assert found["gap"] < 0.03
    assert found["lives"] == close(1, 2e-3)


def test_a_ramp_from_an_initial_temperature():
    text = PLATE.replace("cells", "initial = 25 degC; cells")
    text += "mission m { phase on for 120 s { loss = ramp(0 W, 5 W) } }"
    assert outputs(text)["top"] == pytest.approx(25 + 50 / math.e, abs=0.02)


def test_the_steady_fin_needs_no_mission():
    text = STEADY.replace("0 mm; width = 100", "0 mm; width = 20").replace("50 W/m", "400 W/m")
    m = math.sqrt(1000)
    exact = 25 + 62.5 * (1 - math.sinh(m * 0.08) / math.sinh(m * 0.1))
    assert outputs(text)["top"] == pytest.approx(exact, abs=0.05)


def test_convection_that_depends_on_the_temperature():
    text = STEADY.replace("50 W/m^2/K", "air(c = 20 W/m^2/K)")
    text += "fn air(t_surface: degC, t_ambient: degC, c: W/m^2/K) = "
    text += "c * ((t_surface - t_ambient) / 1 K) ^ 0.25"
    assert outputs(text, ambient="40 degC")["top"] == pytest.approx(40 + 250**0.8, abs=0.01)


def test_its_literals_have_addresses():
    assert outputs(STEADY, **{"p.face.convection": "100 W/m^2/K"})["top"] == close(75, 1e-5)


def test_a_coarse_grid_is_a_warning():
    text = STEADY.replace("0 mm; width = 100", "0 mm; width = 5").replace("50 W/m", "4000 W/m")
    (warning,) = relang.loads(text.replace("24", "4")).evaluate().warnings
    assert "may be off by" in warning.message


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("x = 0 mm", "x = 1 mm", "reaches outside"),
        ("thickness = 2 mm", "thickness = 0 mm", "above zero"),
        ("thickness = 2 mm;", "", "needs `thickness`"),
        ("thickness", "thicknes", "not a setting"),
        ("2 mm", "2 mm + loss * 1 mm/W", "may not vary"),
        ("50 W/m^2/K", "0 W/m^2/K", "cannot carry off"),
        ("convection = 50 W/m^2/K", "emissivity = 80", "between 0 and 1"),
        ("[24, 2]", "1000", "the limit is"),
        ("[24, 2]", "2.5", "whole numbers"),
        ("source heater", "source", "needs a name"),
        ("p.hottest", "p.heater.coldest", "has no `coldest`"),
        ("60 s { loss = 5 W }; phase off for 120 s", "50% {}; phase off for 50%", "by share"),
    ],
)
def test_refusals(old, new, message):
    (problem,) = refusal((PLATE + CYCLE).replace(old, new, 1))
    assert message in problem.message
    assert problem.span
