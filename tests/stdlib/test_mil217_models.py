"""What neither Appendix A nor the printed factors reach, worked by hand from the equations."""

from math import exp, log, sqrt

import pytest
from stdlib.support import PRELUDE, links, messages, values

import relang


def arrhenius(c, celsius, reference=298):
    return exp(-c * (1 / (celsius + 273) - 1 / reference))


def digital(technology="CMOS", gates=100, t_j=25, age=2):
    return f'digital_ic("{technology}", {gates}, "plastic", 16, {t_j} degC, "B", {age} yr)'


def rf_power(more, v_applied=0.4):
    stress = f"1 GHz, 10 W, 100 degC, {v_applied} V, 1 V"
    return f'rf_power_transistor("gold", {stress}, matching = "both", quality = "JAN", {more})'


def relay(cycles=10, quality="M", more=""):
    kind = '"contactor solenoid", "DPDT", "resistive"'
    return f'relay({kind}, 1 A, 2 A, {cycles}/h, 85 degC, "{quality}"{more})'


def eeprom(cell="Flotox", cycles=10000, more=""):
    return f'eeprom("{cell}", 65536, {cycles}, "hermetic", 28, 80 degC, "B-1", 3 yr{more})'


def fet(watts, application="power", more=""):
    return f'fet("MOSFET", "{application}", 50 degC, {watts} W, "JAN"{more})'


def diode(kind="switching", more="v_applied = 1 V, v_rated = 2 V", t_j=50):
    return f'diode("{kind}", {t_j} degC, contact = "spring loaded", quality = "JAN", {more})'


def tantalum(ohms):
    return f'capacitor("CWR", 10 uF, 10 V, 20 V, "M", r_series = {ohms} ohm)'


SLIPS_OF_OTHER_TOOLS = [
    (diode(t_j=100), "pi_T", arrhenius(3091, 100)),
    (digital(), "pi_T", 0.1),
    (digital("LSTTL", t_j=100), "pi_T", 0.1 * arrhenius(0.5 / 8.617e-5, 100)),
    (digital(gates=100), "C1", 0.010),
    (digital(gates=101), "C1", 0.020),
    (digital(age=10), "pi_L", 1),
    (digital(age=2), "pi_L", 1),
    (digital(age=0), "pi_L", 2),
    (rf_power('operation = "CW"'), "pi_T", 0.10),
    (rf_power('operation = "pulsed", duty = 20%'), "pi_A", 1.6),
    (rf_power('operation = "pulsed", duty = 0.1%'), "pi_A", 0.46),
    (rf_power('operation = "pulsed", duty = 80%'), "pi_A", 2.2),
    ('laser_diode("GaAs", 50 degC, 1 A, 1 W, 2 W, "pulsed", "hermetic", 25%)', "pi_A", 0.5),
    ('rf_diode("PIN", 50 degC, "JAN", 1 W)', "pi_R", 0.50),
    (relay(), "pi_L", exp((0.5 / 0.8) ** 2)),
    (relay(), "pi_CYC", 1.0),
    ('resistor("RM", 0.25 W, 1 W, 50 degC, "M")', "pi_P", 0.25**0.39),
    (diode(more="v_applied = 0.33 V, v_rated = 1.1 V"), "pi_S", 0.054),
    (eeprom(), "lambda_cyc", 0.10 * sqrt(65536 / 16000) * arrhenius(0.15 / 8.63e-5, 80, 333)),
    (
        eeprom(more=", design_life = 40000 h"),
        "lambda_cyc",
        0.025 * sqrt(65536 / 16000) * arrhenius(0.15 / 8.63e-5, 80, 333),
    ),
]
BANDS = [
    *[
        (fet(w), "pi_A", pi)
        for w, pi in {2: 2, 4.9: 2, 5: 4, 49: 4, 50: 8, 249: 8, 250: 10}.items()
    ],
    (fet(1.9, "linear"), "pi_A", 1.5),
    (fet(100, "switching"), "pi_A", 8),
    *[
        (tantalum(r), "pi_SR", pi)
        for r, pi in {0: 3.3, 1: 3.3, 2: 2.7, 4: 2, 6: 1.3, 8: 1, 9: 0.66}.items()
    ],
    ('capacitor("CSR", 1 uF, 3 V, 6 V, "M")', "pi_SR", 3.3),
    ('pla("BiCMOS", 200, "plastic", 24, 50 degC, "B", 2 yr)', "C1", 0.010),
    (relay(0.5), "pi_CYC", 0.1),
    *[(relay(n, "commercial"), "pi_CYC", pi) for n, pi in {1: 1, 500: 50, 2000: 400}.items()],
    (relay(), "pi_C", 3),
    *[
        (f'connector("power", 0 K, {n} / 1000 h, "MIL")', "pi_K", pi)
        for n, pi in {0.05: 1, 0.06: 1.5, 0.5: 1.5, 5: 2, 50: 3, 51: 4}.items()
    ],
    *[
        (f'lamp(28 V, "AC", {d}%)', "pi_U", pi)
        for d, pi in {9: 0.1, 10: 0.72, 90: 0.72, 91: 1}.items()
    ],
    ('memory("SRAM", 16384, "plastic", 24, 50 degC, "B", 2 yr)', "C1", 0.0078),
    ('memory("SRAM", 16385, "plastic", 24, 50 degC, "B", 2 yr)', "C1", 0.016),
    ('elapsed_time_meter("AC", 100 degC, 70 degC)', "pi_T", 0.8),
    (diode("zener", more='lookup = "formula"'), "pi_S", 1),
    (diode(), "pi_C", 2),
    (diode("stack", "v_applied = 1 V, v_rated = 2 V, junctions = 6"), "lambda_b", 0.030),
]


@pytest.mark.parametrize("rows", [SLIPS_OF_OTHER_TOOLS, BANDS], ids=["slips", "bands"])
def test_links(rows):
    found = links(
        (f"mil217.{call}", link, "fpmh" if link.startswith(("lambda", "C")) else "")
        for call, link, _ in rows
    )
    assert found == pytest.approx([row[2] for row in rows], rel=1e-9)


def textured_poly():
    size = (65536 / 64000) ** 0.25
    b1, b2 = (size * arrhenius(ea / 8.63e-5, 80, 303) for ea in (0.12, -0.10))
    die = 0.0017 * 0.1 * arrhenius(0.6 / 8.617e-5, 80)
    return (die + 2.8e-4 * 28**1.08 * 2 + (0.30 * b1 + 1.1 * b2 / 2) * 0.72) * 2


def vlsi():
    die = 0.24 * 2 * 0.1 * arrhenius(0.35 / 8.617e-5, 60) * (0.64 * 0.5 / 0.21 * 4 + 0.36)
    return die + (0.0022 + 1.72e-5 * 100) * 2 * 2 * 4.7 - log(1 - 0.00057) / 0.00876


def bubble_memory():
    t1, t2 = (0.1 * arrhenius(ea / 8.63e-5, 60) for ea in (0.8, 0.55))
    control = 2 * 0.00095 * 500**0.4 * t1 * 5 / 10**0.3
    package = (2 * 0.0001 * 500**0.226 + 2.8e-4 * 20**1.08) * 2
    return (control + package) * 0.55 + 2 * 1e6**0.3 * (0.00007 * t2 + 0.00001 * 2)


# In failures per million hours, at GF.
RATES = {
    eeprom("textured poly", 350000, ', "Hamming"'): textured_poly(),
    'vlsi("memory", 0.5 cm^2, 1 um, "hermetic SMT", 100, 60 degC, "B-1", "non-QML")': vlsi(),
    'bubble_memory(2, 500, 1e6, 50%, 10, "hermetic", 20, 50 degC, "B", 2 yr)': bubble_memory(),
    'hybrid("power", 0.1 fpmh, "B-1", 3 yr)': 0.1 * 1.4 * 21 * 2,
    'saw("screened")': 2.1 * 0.1 * 2,
    'through_hole_board(100, 10, 2, "lower")': 0.000017 * (100 + 10 * 14) * 2 * 2,
    'circuit_breaker(3, "switching", "lower")': 0.34 * 3 * 2.5 * 8.4 * 2,
    'panel_meter("other", "AC", "lower")': 0.09 * 1.7 * 2.8 * 3.4 * 4,
    'miscellaneous("400 Hz vibrator")': 40,
    "optical_cable(500 m)": 0.05,
    'ferrite_device("circulator", 101 W)': 0.2 * 2,
    'ferrite_device("phase shifter")': 0.1 * 2,
    "dummy_load(100 W)": 0.03 * 2,
    'tube("thyratron", 2 yr)': 50 * 10 * 2**-2.1,
    'klystron("pulsed", 3 GHz, 2 MW, 5 yr)': 2.94 * 3 * 2 + 16,
    'klystron("CW", 1 GHz, 10 kW, 0.5 yr)': (5 + 4.6 + 29) * 10,
    "travelling_wave_tube(4 GHz, 1 kW)": 11 * 1.00001**1000 * 1.1**4 * 1.5,
    'magnetron("conventional pulsed", 2 MW, 50%, 3 GHz)': 19 * 3**0.73 * 2**0.2 * 0.72 * 5.4 * 2,
    'magnetron("CW", 1 kW, 100%)': 18 * 2,
    'gas_laser("argon")': 463,
    "sealed_co2_laser(20 mA, 2, 25%, 100%)": (69 * 20 - 450) * 0.75 / 3 + 20,
    "flowing_co2_laser(100 W, 3)": 300 * 0.1 * 3,
    'parts_count("linear 100 transistors", "commercial", 0 yr)': 0.024 * 10 * 2,
    'parts_count("MOSFET", "commercial")': 0.099 * 8,
    'parts_count("RF FET", "commercial")': 0.24 * 5,
    'parts_count("PIN diode", "plastic")': 0.068 * 50,
    'parts_count("RF schottky diode", "JAN")': 0.11 * 1.8,
    'parts_count("chip resistor", "non-established")': 0.016 * 3,
    'parts_count("MLCC", "L")': 0.053 * 1.5,
    'parts_count("inductor", "established")': 0.00022 * 0.25,
    'parts_count("relay", "commercial")': 0.12 * 2.9,
    'parts_count("crystal", "lower", environment = "ground mobile")': 0.32 * 2.1,
    'parts_count("fuse")': 0.020,
}


def test_rates():
    found = values(f"mil217.{call} in fpmh" for call in RATES)
    assert dict(zip(RATES, found, strict=True)) == pytest.approx(RATES, rel=1e-9)


def test_temperatures():
    expected = {
        'case_temperature("AUF") in degC': 75,
        'junction_temperature(48 degC, 75 mW, ic_thermal_resistance("DIP", 4 mm^2)) in degC': 50.1,
        'junction_temperature(50 degC, 2 W, package = "TO220") in degC': 60,
        'ic_thermal_resistance("DIP", 10 mm^2) in K/W': 11,
        "hot_spot_temperature(20 K, 40 degC) in degC": 62,
        "winding_rise(2 W, area = 10 inch^2) in K": 25,
        "winding_rise(2 W, mass = 2 lb) in K": 23 / 2**0.6766,
        "winding_rise(p_input = 10 W, mass = 2 lb) in K": 21 / 2**0.6766,
        "contact_rise(26, 1 A) in K": 2.286,
    }
    found = values("mil217." + call.replace(", ic_", ", mil217.ic_") for call in expected)
    assert found == pytest.approx(list(expected.values()), rel=1e-9)


def test_a_rate_is_per_million_hours_and_assemblies_add_up():
    model = """
        device meter = mil217.panel_meter("ammeter", "DC", "MIL", "GB") with (lambda_b = 1 fpmh)
        block panel = series(2 * meter)
        system desk = series(2 * panel)
    """
    assert values(["mttf(desk) in h"], model) == pytest.approx([250_000])


REFUSED = {
    diode(more="v_applied = 3 V, v_rated = 2 V"): "above the rated voltage",
    diode(more="v_applied = -1 V, v_rated = 2 V"): "magnitude",
    diode(more="v_rated = 2 V"): "v_applied",
    diode("stack"): "junctions",
    diode("zener", "v_applied = 1 V"): "v_rated",
    fet(1): "2 W",
    fet(5, more=", v_applied = 61 V, v_rated = 60 V"): "above the rated voltage",
    fet(5, more=", p_dissipated = 6 W"): "above the rated power",
    rf_power('operation = "CW"', 0.6): "55%",
    rf_power('operation = "pulsed", duty = 20'): "share",
    'rf_diode("schottky", 50 degC, "plastic")': "plastic",
    'rf_diode("PIN", 50 degC, "JAN")': "p_rated",
    'gaas_fet(2 GHz, 1 W, 50 degC, "both", "JAN", "CW")': "4 to 10 GHz",
    'resistor("RM", 2 W, 1 W, 50 degC, "M")': "above the rated power",
    'capacitor("CQ", 1 uF, 300 V, 400 V, "M", v_ac_rms = 71 V)': "above the rated voltage",
    'capacitor("CSR", 1 uF, 3 V, 6 V, "M", r_series = -1 ohm)': "r_series",
    diode("zener", "t_rated = 45 degC"): "above the rated temperature",
    fet(5, more=", t_rated = 45 degC"): "above the rated temperature",
    'transistor("linear", 90 degC, 1 W, 1 V, 2 V, "JAN", t_rated = 85 degC)': "rated temperature",
    'thyristor(5 A, 1 V, 2 V, 130 degC, "JAN", t_rated = 125 degC)': "rated temperature",
    'resistor("RM", 1 W, 2 W, 130 degC, "M", t_rated = 125 degC)': "rated temperature",
    'capacitor("CU", 1 uF, 3 V, 6 V, "M", 0 V, 90 degC, t_rated = 85 degC)': "rated temperature",
    digital(gates=60001): "vlsi",
    'microprocessor("CMOS", 64, "plastic", 64, 50 degC, "B", 2 yr)': "32 bits",
    'memory("DRAM", 2e6, "plastic", 24, 50 degC, "B", 2 yr)': "1048576",
    relay(more=', environment = "CL"'): "CL",
    relay(more=", t_ambient = 90 degC"): "above the rated temperature",
    'switch("rocker", "resistive", 3 A, 2 A, "MIL")': "above the rated current",
    'panel_meter("ammeter", "DC", "MIL", "ML")': "ML",
    'gas_laser("argon", "CL")': "CL",
    'parts_count("motor", environment = "MF")': "MF",
    'parts_count("linear 100 transistors", "B")': "in_production",
    'parts_count("chip resistor")': "quality",
    'parts_count("chip resistor", "JANTX")': "JANTX",
    'parts_count("crystal", "established")': "established",
}
DOUBTFUL = {
    diode(t_j=180): "175 degC",
    digital(t_j=-60): "-55 to",
    'resistor("RW", 1 W, 2 W, 200 degC, "M")': "t_rated",
    'resistor("RM", 0 W, 1 W, 50 degC, "M")': "falls to zero",
    'thyristor(500 A, 1 V, 2 V, 50 degC, "JAN")': "175 A",
    'linear_ic(10, "can", 20, 50 degC, "B", 2 yr)': "16 for can",
    'switch("rocker", "lamp", 1 A, 2 A, "MIL")': "40%",
}


@pytest.mark.parametrize(("call", "words"), REFUSED.items())
def test_what_the_handbook_does_not_cover_is_an_error(call, words):
    assert words in messages(f"mil217.{call}", "error")


@pytest.mark.parametrize(("call", "words"), DOUBTFUL.items())
def test_beyond_the_printed_tables_is_a_warning(call, words):
    assert words in messages(f"mil217.{call}", "warning")


def test_ordinary_operating_points_give_no_warning():
    calls = [
        diode(t_j=-40),
        digital(t_j=0),
        'thyristor(5 A, 1 V, 2 V, 10 degC, "JAN", t_rated = 125 degC)',
        'resistor("RM", 0.1 mW, 0.1 W, -20 degC, "commercial or unknown")',
        'resistor("RW", 1 W, 2 W, 200 degC, "M", t_rated = 275 degC)',
        'capacitor("CDR", 100 nF, 0 V, 50 V, "M", t_ambient = 5 degC)',
        'inductor("fixed", 10 degC, "M")',
        'connector("power", 0 K, 1/yr, "MIL", t_ambient = -10 degC)',
    ]
    devices = "".join(f"device d{i} = mil217.{call}\n" for i, call in enumerate(calls))
    system = f"system all = series({', '.join(f'd{i}' for i in range(len(calls)))})"
    assert not relang.loads(PRELUDE + devices + system).evaluate().warnings


def test_the_handbooks_own_names_are_keys():
    stress = "v_applied = 1 V, v_rated = 2 V"
    rates = {
        diode("General-purpose analog"): 0.0038,
        diode("Fast-recovery power rectifier"): 0.025,
        diode("Schottky power diode"): 0.0030,
        diode("High-voltage stack rectifier", f"{stress}, junctions = 2"): 0.010,
        diode("Avalanche").replace("spring loaded", "non-metallurgically bonded"): 0.0020,
        'capacitor("Multilayer ceramic chip", 1 uF, 1 V, 2 V, "M")': 0.0020,
        'connection("hand solder wrapped")': 0.000070,
    }
    found = links((f"mil217.{call}", "lambda_b", "fpmh") for call in rates)
    assert found == pytest.approx(list(rates.values()))
