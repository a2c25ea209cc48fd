"""`relang fit` on tables as people write them."""

import json
import math
import random
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from models import close, outputs

import relang
from relang.cli.main import run

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def fit(tmp_path, capsys):
    def fitted(table, *options):
        path = tmp_path / "part.csv"
        path.write_text(table, "utf-8")
        status = run(["fit", str(path), *options, "--json"])
        printed = capsys.readouterr()
        assert status == (2 if printed.err else 0)
        assert "a fault in relang itself" not in printed.err, table
        return printed.err or json.loads(printed.out)

    return fitted


def parameter(result, name, mode=0):
    return result["fits"][mode]["laws"][0][name]["value"]


def lifetimes(end, count=80):
    generator = np.random.default_rng(1)
    early, late = 9000 * generator.weibull(0.7, count), 1500 * generator.weibull(5, count)
    rows = [
        (min(a, b, end), "oxide" if a < b else "bond wire")
        for a, b in zip(early, late, strict=True)
    ]
    return "time [h],mode\n" + "".join(f"{t:.2f},{mode if t < end else ''}\n" for t, mode in rows)


@pytest.mark.parametrize(
    "table",
    [
        "time [h],status\n100,F\n300,F\n800,S\n800,S",
        "Hours,State,Qty\n100,Failed,1\n300,failure,1\n800,still running,2",
        "Unit;Time to failure (hrs);Result\nA;100,0;FAIL\nB;300;fail\nC;800;OK\nD;800;ok",
        "TIME (H),STATUS\n100,F\n300,F\n800,S\n800,S",
        "time_h,censored\n100,0\n300,0\n800,1\n800,1",
        "age in h,failed\n100,yes\n300,yes\n800,no\n800,no",
        "time,event\n100 h,1\n12.5 d,1\n800 h,0\n48000 min,0",
        "Test of lot 4\n\ntime,status,count\nh,,\n100,F,1\n300,F,1\n800,S,2\n900,F,0",
        "operating hours,failures,survivors\n100,1,\n300,1,0\n800,0,2",
        "from [h],to [h]\n100,100\n300,300\n800,inf\n800,",
        "hours to failure,cause\n100,short\n300,Short\n800,\n800,none",
    ],
)
def test_spellings_of_one_test(fit, table):
    result = fit(table, "--dist", "exponential")
    assert (result["units"], result["failures"]) == (4, 2)
    assert parameter(result, "rate") == close(1e9 * 2 / 2000)


def test_options_name_a_column_and_its_unit(fit):
    result = fit(
        "Zyklen,Ende\n200,F\n600,F\n3200,S",
        "--column",
        "time=Zyklen",
        "--column",
        "status=Ende",
        "--unit",
        "30 min",
    )
    assert parameter(result, "mttf") == close(1000)


def test_one_inspection_gives_the_binomial_estimate(fit):
    result = fit("time [h],status,count\n500,left censored,3\n500,S,7")
    assert parameter(result, "mttf") == close(-500 / math.log(0.7), 1e-6)


def test_no_failure_gives_an_upper_bound(fit):
    result = fit("time [h],status,count\n1000,S,50", "--confidence", "90%")
    assert result["rate_limit_fit"] == close(1e9 * math.log(10) / 50_000)


def test_a_fixed_shape_needs_only_one_failure(fit):
    result = fit("time [h],status\n300,F\n400,S", "--shape", "2")
    assert parameter(result, "scale") == close(500)


def test_modes_are_suspensions_for_each_other(fit):
    result = fit("time [h],mode\n100,open\n300,short\n600,open", "--dist", "exponential")
    assert [parameter(result, "mttf", mode) for mode in (0, 1)] == close([500, 1000])


@pytest.mark.parametrize(
    ("end", "options"),
    [
        (end, ["--dist", dist])
        for end in (1050, 3000)
        for dist in ("exponential", "weibull", "lognormal")
    ]
    + [(1700, ["--dist", "competing"]), (1700, ["--shape", "3"])],
)
def test_the_device_line_is_the_fitted_law(fit, end, options):
    result = fit(lifetimes(end), *options)
    hazard = 0.0
    for law in (law for mode in result["fits"] for law in mode["laws"]):
        value = {name: entry["value"] for name, entry in law.items()}
        if "sigma" in value:
            z = math.log(900 / value["median"]) / value["sigma"]
            hazard -= math.log(math.erfc(z / math.sqrt(2)) / 2)
        else:
            hazard += (900 / (value.get("scale") or value["mttf"])) ** value.get("shape", 1)
    found = outputs(result["source"] + "\noutput r = reliability(part, 900 h)")
    assert -math.log(found["r"]) == close(hazard, 1e-3)
    assert "~ lognormal(ef = " in result["source"]


def test_the_device_lines_uncertainty_gives_back_the_bounds(fit):
    lives = 1000 * np.random.default_rng(2).weibull(2, 2000)
    rows = "".join(f"{t},F,1\n" for t in lives[lives < 250]) + f"250,S,{(lives >= 250).sum()}"
    result = fit("time [h],status,count\n" + rows, "--dist", "weibull", "--confidence", "90")
    assert "life = " in result["source"]
    model = relang.loads(result["source"] + "\noutput b = b_life(part, 10%) in h")
    spread = model.uncertainty("b", samples=2048).missions[0].targets["b"].percentiles
    bounds = result["fits"][0]["laws"][0]["b10"]
    assert (spread["5"].value, spread["95"].value) == close((bounds["low"], bounds["high"]), 0.015)


def test_curves_paste_as_functions(fit):
    rows = "".join(f"{v / 1000},{4.55e6 * math.exp(914 / (983 - v))}\n" for v in (1050, 1100, 1300))
    source = fit("Vdc [kV],FIT\n" + rows)["source"]
    found = outputs(f"{source}\noutput a = part(1200 V) in FIT\noutput b = part(900 V) in FIT")
    assert found == {"a": close(4.55e6 * math.exp(914 / (983 - 1200)), 1e-5), "b": 0}
    source = fit("ΔTj (°C),Nf\n50,1600000\n100,100000")["source"]
    assert outputs(f"{source}\noutput n = part(200 K)")["n"] == close(6250, 1e-5)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        ("time\n1\n2", "", "part.csv:1:1: error: the unit of `time` is not known"),
        ("cycles\n1\n2", "", "the length of one"),
        ("time\n1 h\n2", "", "is not known"),
        ("time [d]\n1\n2", "--unit h", "is in d, but --unit says h"),
        ("time [h]\n5", "--dist weibull", "one failure is too little"),
        ("time [h]\n5\n5\n5", "--dist lognormal", "at one moment"),
        ("time [h]\n1\n2\n3", "--dist competing", "at least 10 failures"),
        ("time [h],status\n5,S", "--dist weibull", "no unit failed"),
        ("from [h],to [h]\n0,4\n0,9", "", "when it was first inspected"),
        ("time [h],status\n1,F\n2,maybe", "", "part.csv:3:3: error: `maybe`"),
        ("time [h],status\n1,1\n2,2", "", "does not say whether"),
        ("time [h],broke\n1,yes\n2,no", "", "seems to say which units failed"),
        ("time [h],status\n,F\n2,F", "", "should give the time of a failure"),
        ("from [h],to [h]\n1,2\ninf,4", "", "is not a number"),
        ("time [h]\n0\n2", "", "failure at time zero"),
        ("time [h]\n-1\n2", "", "is negative"),
        ("from [h],to [h]\n5,4", "", "before the start"),
        ("time [h],count\n5,1.5", "", "not a whole number"),
        ("time [h],mode\n1,a\n2,a\n3,b", "--dist weibull", "mode `b`: one failure"),
        ("voltage,FIT\n1,1\n2,2\n3,3", "", "does not give the unit"),
        ("voltage [V],FIT\n1,1\n2,2", "", "3 different voltages"),
        ("swing [K],cycles,status\n1,9,F\n2,2,S", "", "would be lost"),
        ("time [h]\n1", "--confidence 5%", "from 50%"),
        ("time [h]\n1", "--dist exponential --shape 2", "does not go with"),
    ],
)
def test_refusals(fit, table, options, words):
    assert words in fit(table, *options.split())


def test_any_small_table_gives_a_model_or_a_message(fit):
    generator = random.Random(1)
    times = [0, 1e-20, 0.5, 1, 1, 1.0000001, 2, 3, 10, 1e6, 1e25]
    for _ in range(60):
        ends = [sorted(generator.choices(times, k=2)) for _ in range(generator.randint(1, 6))]
        rows = [
            f"{a},{generator.choice([a, b, ''])},{generator.choice([1, 1, 3, 1e9])}"
            for a, b in ends
        ]
        dist = generator.choice(["exponential", "weibull", "lognormal"])
        result = fit("from [h],to [h],count\n" + "\n".join(rows), "--dist", dist)
        if not isinstance(result, str):
            assert 0 <= outputs(result["source"] + "\noutput r = reliability(part, 1 h)")["r"] <= 1


def test_the_plot_shows_users_text_as_text(fit, tmp_path):
    plot = tmp_path / "plot.svg"
    fit(lifetimes(1700).replace("oxide", r"$\x$ <b>"), "--plot", str(plot))
    assert ElementTree.parse(plot).getroot().tag.endswith("svg")
    assert r"mode $\x$ &lt;b&gt;" in plot.read_text("utf-8")


def test_the_storage_example_holds_its_own_fit(fit):
    table = (EXAMPLES / "data" / "storage_test.csv").read_text("utf-8")
    result = fit(table, "--dist", "exponential", "--name", "module")
    assert result["source"] in (EXAMPLES / "storage_test.rel").read_text("utf-8")
    # Inspected daily, a constant rate gives a geometric law: 6 of 1258 module-days end in failure.
    assert parameter(result, "mttf") == close(-1 / math.log(1 - 6 / 1258), 1e-6)
