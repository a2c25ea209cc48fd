import math
import re

import pytest
from models import abb_fit, close, squeezed

import relang
from relang.cli.main import run
from relang.report.explain_latex import explanation_latex
from relang.report.explain_text import explanation_text

BRAKING = """use abb
param v_dc = 1050 V
let t_j = ambient + 0.5 K/W * 40 W
device igbt = abb.hipak("5SNA 2400E170100", v_dc = v_dc, t_j = t_j)
mission rail for 30 yr {
  phase cruise for 98% {}
  phase brake for 2% { v_dc = 1100 V }
}
"""
OWN = """model relay(load: number, spare: number = none) {
  source "Field returns"
  note "Few samples"
  let unused = if load > 5 then ln(load - 5) else 0
  let root = sqrt(load - 1)
  base lambda_b = 2 FIT
  factor pi_L = load ^ 2
  factor pi_R = if load > 1 then root else 1
}
param load = 0.5
"""


def explained(text, name, **options):
    [mission] = relang.loads(text).explain(name, **options).missions
    return mission


def shown(text, name, **options):
    return squeezed(explanation_text(relang.loads(text).explain(name, **options)))


def links(chain):
    return {link.name: link for link in chain.links}


def test_a_chain_has_each_link_in_each_phase():
    [chain] = explained(BRAKING, "igbt").chains
    base = links(chain)["lambda_b"].value
    assert [r.mean for r in base.phases] == close([abb_fit(1050), abb_fit(1100)])
    assert links(chain)["pi_T"].value.overall.mean == close(math.exp(-20 / 47.6))
    assert chain.result.overall.mean == close(0.98 * abb_fit(1050, 45) + 0.02 * abb_fit(1100, 45))
    assert links(chain)["voltage"].value.overall.high == close(1100 / 1700)
    assert "5SYA 2042" in chain.call.sources[0]


def test_the_text_puts_the_numbers_in_and_sets_phases_side_by_side():
    text = shown(BRAKING, "igbt")
    assert "t_j = ambient + 0.5 K/W * 40 W = 25 degC + 0.5 K/W * 40 W = 45 degC" in text
    assert "by phase cruise brake\n share of the time 98% 2%\n v_dc 1050 V 1100 V" in text
    assert "no input is averaged" not in text


def test_within_a_phase_the_hazard_is_averaged_and_never_the_input():
    model = OWN + "device k = relay(load)\nmission m { phase up for 1 h { load = ramp(0, 1) } }"
    [chain] = explained(model, "k").chains
    assert chain.result.phases[0] == close((2 / 3, 0, 2), 1e-6)
    assert "no input is averaged" in shown(model, "k")


def test_a_mean_scale_is_the_one_that_ages_as_fast():
    model = """param life = 10 yr
    device fan = weibull(2, life)
    mission m for 5 yr { phase a for 50% {}\nphase b for 50% { life = 30 yr } }"""
    mission = explained(model, "fan")
    assert mission.chains[0].result.overall == close((15, 10, 30))
    assert mission.figures.reliability == close(math.exp(-((5 / 15) ** 2)))


def test_a_link_that_only_an_untaken_branch_reads_has_no_value():
    model = OWN + "device k = relay(load)"
    assert links(explained(model, "k").chains[0])["root"].value.overall.mean is None
    assert "root = sqrt(load - 1) (not used)" in shown(model, "k")
    assert "root = sqrt(load - 1) = sqrt(5 - 1) = 2" in shown(model, "k", set={"load": 5})


def test_overrides_added_links_sources_and_notes():
    text = shown(OWN + "let duty = 4\ndevice k = relay(load) with (pi_L = 3) * 6 / duty", "k")
    assert "factor pi_L = 3 OVERRIDDEN; the model has load ^ 2" in text
    assert "rate = lambda_b * pi_L * pi_R * 6 / duty = 2 FIT * 3 * 1 * 6 / 4 = 9 FIT" in text
    assert "source Field returns\n note Few samples" in text


@pytest.mark.parametrize(
    ("name", "change", "line"),
    [
        ("fan", {"fan.rate": "7 FIT"}, "fan.rate = 7 FIT"),
        ("sum", {"sum.rate.2": "7 FIT"}, "sum.rate.2 = 7 FIT"),
        ("p", {"p": "7 V"}, "p = 7 V (set)"),
        ("q", {"q": "7 V"}, "q = 7 V (set)"),
        ("p", {"hot.p": "7 V"}, "in hot: 3 V, but hot.p is set to 7 V"),
    ],
)
def test_a_value_set_from_outside_is_never_shown_as_written(name, change, line):
    model = """device fan = 2 FIT\ndevice sum = 2 FIT + 3 FIT\nparam p = 1 V\nparam q = 2 * p
    mission m { phase cold for 1 h {}\nphase hot for 1 h { p = 3 V } }"""
    if change == {"p": "7 V"}:
        model = model.partition("\n    mission")[0]
    assert line in shown(model, name, set=change)


def test_a_structure_with_its_figures_and_closed_form():
    model = """device a = 1000 FIT\nblock pair = parallel(2 * a)
    system s = kofn(2, 3 * pair)\nmission m for 100000 h"""
    rows = explained(model, "s").structure
    assert [row[:3] for row in rows] == [
        (0, "s", "at least 2 of"),
        (1, "3 * pair", "parallel"),
        (2, "2 * a", "rate"),
    ]
    assert rows[1].figures.unreliability == close(math.expm1(-0.1) ** 2)
    assert "R(pair) = 1 - (1 - R(a))^2" in shown(model, "s")


def test_a_large_or_deep_block_is_folded():
    devices = "".join(f"device d{n} = {n} FIT\n" for n in range(500))
    wide = shown(devices + f"system s = series({', '.join(f'd{n}' for n in range(500))})", "s")
    assert "and 488 more" in wide
    assert "No closed form" in wide
    nested = "".join(f"block b{n} = series(b{n + 1}, d{n})\n" for n in range(499))
    deep = shown(devices + nested + "block b499 = d499", "b0")
    assert "folded" in deep
    assert len(deep.splitlines()) < 20


def test_derivatives_of_an_output_reach_the_device_and_the_phase():
    model = BRAKING + "output fit = 2 * rate(igbt) in FIT"
    output, result, mode = explained(model, "fit", wrt="brake.v_dc").derivative.slopes
    in_brake = abb_fit(1100, 45) * 914 / (983 - 1100) ** 2
    assert mode.phases == close((0, in_brake))
    assert (output.value, result.value) == close((0.04 * in_brake, 0.02 * in_brake))
    assert "d fit / d brake.v_dc = 2 * (d rate(igbt) / d brake.v_dc)" in shown(
        model, "fit", wrt="brake.v_dc"
    )


def test_a_share_acts_through_the_weights():
    slope = explained(BRAKING, "igbt", wrt="brake.share").derivative.slopes[-1]
    assert slope.value == close((abb_fit(1100, 45) - abb_fit(1050, 45)) / 100)
    assert "weights" in shown(BRAKING, "igbt", wrt="brake.share")


def test_users_text_stays_text():
    model = OWN.replace("Few samples", "50% of \\\\input{x} & more") + "device k_1 = relay(load)"
    latex = explanation_latex(relang.loads(model).explain("k_1", wrt="load"))
    assert r"50\% of \textbackslash{}" in latex
    assert r"\input{" not in latex
    assert r"\pi_{L} &= {\text{load}}^{2} = 0.25" in latex
    assert len(re.findall(r"(?<!\\)\{", latex)) == len(re.findall(r"(?<!\\)\}", latex))
    assert "\x1b" not in shown("## a\x1b[31m\u202e b\ndevice d = 1 FIT", "d")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["igbd"], "did you mean `igbt`"),
        (["igbt.pi_T"], "explain `igbt`"),
        (["abb.hipak"], "relang doc abb.hipak"),
        (["igbt", "--wrt", "t_j"], "`t_j` is a `let`"),
        (["igbt", "--wrt", "igbt.type"], "is text"),
        (["igbt", "--mission", "air"], "there is no mission `air`"),
        (["igbt", "--set", "altitude=50 km"], "44300 m"),
    ],
)
def test_wrong_questions(tmp_path, capsys, arguments, message):
    (tmp_path / "m.rel").write_text(BRAKING)
    assert run(["explain", str(tmp_path / "m.rel"), *arguments]) == 2
    assert message in capsys.readouterr().err
