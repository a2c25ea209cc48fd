import pytest
from stdlib.support import ROOT, significant_digits, values
from stdlib.validation import HANDBOOK_DEVICES, evaluated, output, page, sections


def agrees(result):
    if result.tolerance:
        return abs(result.value / float(result.printed) - 1) <= result.tolerance
    return float(f"{result.value:.{significant_digits(result.printed)}g}") == float(result.printed)


def test_every_published_result_is_reproduced():
    assert [r for section in sections() for r in section.results if not agrees(r)] == []


def test_the_page_is_current():
    assert (ROOT / "docs" / "validation.md").read_text(encoding="utf-8") == page()


def test_the_handbook_examples_to_four_digits():
    """Against the equations worked separately, without the handbook's rounding."""
    unrounded = {"logic": 0.1527, "eeprom": 0.9332, "mmic": 2.456, "hybrid": 1.233}
    unrounded |= {"dual": 0.01138, "film": 0.04656, "motor": 10.24, "board": 0.3652}
    found = values((f"rate({name}) in fpmh" for name in unrounded), HANDBOOK_DEVICES)
    assert found == pytest.approx(list(unrounded.values()), rel=5e-4)


@pytest.mark.parametrize(
    "example",
    [
        "aircraft",
        "alpine_railway",
        "overshoot",
        "solar_inverter",
        "stopped_inverter",
        "vendor_curve",
    ],
)
def test_the_mission_examples_hold(example):
    assert evaluated(example).holds


def test_a_stopped_inverter_adds_nothing_while_it_stays_under_the_pole():
    running = values(['abb.hipak("5SNA 1200E330100", 2000 V, 80 degC, blocking = 50%) in FIT'])[0]
    assert output("stopped_inverter", "module") == pytest.approx(0.3 * running)
