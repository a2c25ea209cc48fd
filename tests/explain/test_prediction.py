import csv
import io
import math

import pytest
from models import close

from relang.cli.main import run
from relang.report.csv_output import csv_text

BOARD = """use mil217
param environment = "GF"
param v = 40 V
device D1 = mil217.diode("switching", t_j = 25 degC, v_applied = v, v_rated = 100 V,
                         contact = "bonded", quality = "JAN")
device D2 = mil217.diode("zener", t_j = 25 degC, contact = "bonded",
                         quality = "JAN") with (pi_Q = 1)
device fan = weibull(2, 100 yr)
device loose = 5 FIT
system board = series(3 * D1, D2, fan)
output half = v / 2 in V
require rate(board) <= 1 FIT
"""
STEADY = BOARD + "mission field for 10 yr"
PHASED = BOARD.replace("v / 2", "peak(v) / 2") + (
    "mission field for 10 yr { phase idle for 50% {}\nphase never for 0% { v = 99 V }\n"
    "phase surge for 50% { v = 50 V + 35 V * sin(ramp(0, 3)) } }"
)


@pytest.fixture
def table(tmp_path, capsys):
    def printed(model, *options, status=1):
        (tmp_path / "m.rel").write_text(model)
        assert run(["eval", str(tmp_path / "m.rel"), *options]) == status
        captured = capsys.readouterr()
        return captured.err if status == 2 else list(csv.DictReader(io.StringIO(captured.out)))

    return printed


def test_the_prediction_table(table):
    diode, zener, fan, loose = table(STEADY, "--csv")
    factors = [float(diode[k]) for k in ("lambda_b [FIT]", "pi_T", "pi_S", "pi_C", "pi_Q", "pi_E")]
    assert factors == close([1, 1, 0.4**2.43, 1, 2.4, 6])
    totals = [3 * math.prod(factors), 2 * 6, 0.1**2 / 87600 * 1e9]
    assert [float(row["total_fit"]) for row in (diode, zener, fan)] == close(totals)
    assert float(diode["share"]) == close(totals[0] / sum(totals))
    assert (diode["quantity"], diode["model"]) == ("3", "mil217.diode")
    assert zener["remarks"] == "pi_Q is overridden"
    assert (loose["system"], loose["rate_fit"], loose["share"]) == ("", "5", "")


def test_a_mean_factor_is_marked(table):
    assert "time mean of pi_S;" in table(PHASED, "--csv")[0]["remarks"]


def test_a_stress_is_the_worst_over_the_time_spent(table):
    [row] = table(PHASED, "--csv", "--derating", "80%")
    assert float(row["ratio"]) == close(0.85)
    assert (row["designator"], row["phase"], row["holds"]) == ("D1", "surge", "false")
    assert table(STEADY, "--csv", "--table", "stress", "--derating", "0.4")[0]["holds"] == "true"
    assert table(STEADY, "--csv", "--table", "stress")[0]["holds"] == ""


def test_the_results_table(table):
    rows = {(r["kind"], r["quantity"]): r for r in table(STEADY, "--csv", "--table", "results")}
    assert (rows["output", ""]["value"], rows["output", ""]["unit"]) == ("20", "V")
    assert (rows["requirement", ""]["limit"], rows["requirement", ""]["holds"]) == ("1", "false")
    rate, reliability = (float(rows["system", key]["value"]) for key in ("rate", "reliability"))
    assert reliability == close(math.exp(-rate * 1e-9 * 87600))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--csv", "--derating", "80"], "up to 100%"),
        (["--csv", "--derating", "nan"], "up to 100%"),
        (["--table", "stress"], "add --csv"),
        (["--csv", "--table", "parts", "--derating", "80%"], "stress table only"),
        (["--csv", "--json"], "choose one"),
    ],
)
def test_wrong_options(table, options, message):
    assert message in table(STEADY, *options, status=2)


def test_text_never_becomes_a_spreadsheet_formula():
    row = ["=1+1", " @x", "-a", "\tb", 'c,"d"', -2.5, None, math.inf]
    assert csv_text([row]) == '\'=1+1,\' @x,\'-a,\\tb,"c,""d""",-2.5,,inf\n'
