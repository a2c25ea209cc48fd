import pytest
from models import checked, outputs

from relang.diagnostics import RelangError
from relang.semantics.graph import Tolerance
from relang.semantics.inputs import find_input, parse_value
from relang.semantics.types import text_code

HOUR = 3600

MODEL = """
table grades {
  grade, pi_Q
  "screened", 1
  "plastic", 8
}
model part(t_j: degC, grade: grades, v: V = 1 V) {
  base lambda_b = 2 FIT
  factor pi_Q = grades[grade].pi_Q
}
param v_dc = 1050 V
param peak_v = 1.2 * v_dc
param rise = 10 K
param t_case = 350 K
param swing = 40 K
param duty = 50%
param grade = "plastic"
let t_j = ambient + rise
device fan = 2000 FIT
device a = 3 * part(85 degC + 5 K, "Plastic", v = -2 V) with (pi_Q = 4) / 7
device b = part(t_case, grade)
device igbt {
  let hours = 9 h
  mode wires = weibull(3, scale = hours)
  mode random = 5 FIT
  repair = 8 h
}
system s = series(standby(2 * fan, switch = 90%), common_cause(2 * a, 5%), common_cause(2 * b, 6%))
mission alpine for 30 yr {
  altitude = mix(70%: 400 m, 30%: 2000 m)
  phase cruise for 98% {}
  phase brake for 2% { v_dc = 1100 V }
}
mission flight {
  phase climb for 20 min { altitude = ramp(0 m, 11 km) }
  phase brake for 1 min { v_dc = v_dc + 50 V }
}
mission other for 1 yr { phase cruise for 100% {} }
"""


@pytest.fixture(scope="module")
def model():
    return checked(MODEL)


@pytest.mark.parametrize(
    ("address", "value"),
    [
        ("v_dc", 1050),
        ("peak_v.1", 1.2),
        ("ambient", 298.15),
        ("fan.rate", 2000e-9 / HOUR),
        ("a.rate.1", 3),
        ("a.rate.2", 7),
        ("a.t_j.1", 358.15),
        ("a.t_j.2", 5),
        ("a.v", -2),
        ("a.pi_Q", 4),
        ("igbt.hours", 9 * HOUR),
        ("igbt.wires.shape", 3),
        ("igbt.random.rate", 5e-9 / HOUR),
        ("igbt.repair", 8 * HOUR),
        ("s.switch", 0.9),
        ("s.beta.1", 0.05),
        ("s.beta.2", 0.06),
        ("alpine.life", 30 * 8760 * HOUR),
        ("alpine.altitude.3", 0.3),
        ("alpine.altitude.4", 2000),
        ("brake.share", 0.02),
        ("brake.duration", 60),
        ("brake.v_dc", 1100),
        ("flight.brake.v_dc.1", 50),
        ("climb.altitude.2", 11_000),
        ("other.cruise.share", 1),
    ],
)
def test_each_literal_is_at_its_address(model, address, value):
    assert find_input(model, address).value == pytest.approx(value, rel=1e-14, abs=0)


def test_a_mission_settles_a_phase_that_several_have(model):
    assert find_input(model, "cruise.share", "alpine").value == 0.98
    with pytest.raises(RelangError, match=r"`alpine.cruise.share` or `other.cruise.share`"):
        find_input(model, "cruise.share")


@pytest.mark.parametrize(
    ("address", "advice"),
    [
        ("vdc", "`v_dc`"),
        ("t_j", "is a `let`"),
        ("a.t_j", "`a.t_j.1` and `a.t_j.2`"),
        ("fan", "`fan.rate`"),
        ("switch", "`s.switch`"),
        ("igbt.wires.scale", "`igbt.wires.shape`"),
    ],
)
def test_a_wrong_address_names_those_that_exist(model, address, advice):
    with pytest.raises(RelangError) as raised:
        find_input(model, address)
    assert advice in str(raised.value)


def test_shares_are_grouped_by_mission_and_by_mix(model):
    groups = {tuple(share.address for share in group) for group in model.shares}
    assert groups == {
        ("alpine.altitude.1", "alpine.altitude.3"),
        ("cruise.share", "brake.share"),
        ("cruise.share",),
    }


@pytest.mark.parametrize(
    ("address", "text", "value"),
    [
        ("v_dc", "1.1kV", 1100),
        ("ambient", "−40 °C", 233.15),
        ("ambient", "300 K", 300),
        ("t_case", "100 degC", 373.15),
        ("rise", "-3 K", -3),
        ("duty", 0.25, 0.25),
        ("duty", "150%", 1.5),
        ("a.grade", '"SCREENED"', text_code("screened")),
    ],
)
def test_a_new_value_is_read_as_in_a_model(model, address, text, value):
    assert parse_value(find_input(model, address), text) == value


@pytest.mark.parametrize(
    ("address", "text", "advice"),
    [
        ("v_dc", "1100", "1100 V"),
        ("v_dc", 1100, "must be a voltage"),
        ("v_dc", "5 A", "is a current"),
        ("v_dc", "2 * 3 V", "one number"),
        ("v_dc", "", "one number"),
        ("v_dc", "1e999 V", "too large"),
        ("duty", float("nan"), "finite"),
        ("duty", "60", "60%"),
        ("rise", "20 degC", "20 K"),
        ("a.t_j.2", "20 degC", "20 K"),
        ("swing", "60 degC", "60 K"),
        ("t_case", "-5 K", "absolute zero"),
        ("ambient", "-300 degC", "absolute zero"),
        ("a.grade", "plastik", '"plastic"'),
        ("grade", "ceramic", '"screened"'),
    ],
)
def test_a_wrong_value_is_refused_with_its_repair(model, address, text, advice):
    with pytest.raises(RelangError) as raised:
        parse_value(find_input(model, address), text)
    assert advice in str(raised.value)


def test_a_derived_param_follows_its_inputs_until_it_is_set():
    text = "param a = 1 V\nparam b = 2 * a\noutput x = b in V"
    assert outputs(text, a="3 V") == {"x": 6}
    assert outputs(text, a="3 V", b="5 V") == {"x": 5}


@pytest.mark.parametrize(
    ("written", "tolerance"),
    [
        ("-200 V ± 25%", Tolerance("uniform", (-250, -150), relative=True)),
        ("1 kV +- 20 V", Tolerance("uniform", (980, 1020))),
        ("300 K ± 5 K", Tolerance("uniform", (295, 305))),
        ("70 degC ~ normal(sd = 5 K)", Tolerance("normal", (5,))),
        ("50% ~ normal(sd = 2%)", Tolerance("normal", (0.02,))),
        ("2 ~ triangular(1, 4)", Tolerance("triangular", (1, 4))),
        ("5 FIT ~ lognormal(ef = 3)", Tolerance("lognormal", (3,))),
    ],
)
def test_tolerances_are_held_in_si(written, tolerance):
    assert find_input(checked(f"param x = {written}"), "x").tolerance == tolerance
