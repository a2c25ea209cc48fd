"""The factors that the handbook prints, by its equations and by its tables."""

from pathlib import Path

import pytest
from stdlib.support import links, significant_digits, values

LINES = [
    [field.strip() for field in line.split("|")]
    for line in Path(__file__).with_name("printed_factors.txt").read_text().splitlines()
    if not line.startswith("#")
]
PRINTED = [
    (call.replace("?", x), link, unit, printed)
    for call, link, unit, points in LINES
    for x, printed in (point.split(":") for point in points.split())
]
WITH_TABLES = ("diode", "rf_diode", "transistor", "unijunction", "thyristor", "opto", "laser_diode")


def test_the_equations_round_to_the_printed_factors():
    found = links([(f"mil217.{call}", link, unit) for call, link, unit, _ in PRINTED])
    wrong = [
        (printed, round(value, 5))
        for (*_, printed), value in zip(PRINTED, found, strict=True)
        if float(f"{value:.{significant_digits(printed)}g}") != float(printed)
    ]
    assert len(found) == 287
    # The base rate of a relay at its rating of 85 degC is the one misprint.
    assert wrong == [("0.021", 0.02039)]


def test_table_lookup_gives_the_printed_factors_exactly():
    rows = [row for row in PRINTED if row[0].startswith(WITH_TABLES)]
    found = links([(f'mil217.{c[:-1]}, lookup = "table")', link, u) for c, link, u, _ in rows])
    assert found == pytest.approx([float(row[3]) for row in rows], rel=1e-12)


def test_table_lookup_takes_the_nearest_row_and_the_upper_edge_of_a_band():
    def diode(t_j, v_applied, v_rated):
        stress = f"{t_j} degC, {v_applied} V, {v_rated} V"
        return f'mil217.diode("switching", {stress}, "bonded", "JAN", lookup = "table")'

    transistor = 'mil217.transistor("linear", 62 degC, 0.35 W, 1 V, 40 V, "JAN", lookup = "table")'
    expected = {
        (diode(97.4, 1, 2), "pi_T", ""): 7.2,
        (diode(97.6, 1, 2), "pi_T", ""): 8.0,
        (diode(-40, 1, 2), "pi_T", ""): 1.0,
        (diode(50, 0, 2), "pi_S", ""): 0.054,
        (diode(50, 0.33, 1.1), "pi_S", ""): 0.054,
        (diode(50, 0.301, 1), "pi_S", ""): 0.11,
        (diode(50, 0.77, 1.1), "pi_S", ""): 0.42,
        (diode(50, 0.91, 1), "pi_S", ""): 1.0,
        (transistor, "pi_S", ""): 0.11,
    }
    assert links(expected) == pytest.approx(list(expected.values()), rel=1e-12)


def test_the_dual_transistor_example_from_the_tables():
    halves = [
        f'mil217.transistor("linear", {t} degC, 0.35 W, {v} V, 40 V, "JAN", '
        'environment = "NS", lookup = "table") in fpmh'
        for t, v in ((62, 20), (59, 12))
    ]
    assert round(sum(values(halves)), 3) == 0.011
