"""Derivatives and samples through standby blocks, and what is refused."""

import math

import pytest
from models import close, outputs, refusal

import relang
from relang.engine import standby_chain

INPUTS = {"load": 1.2, "form": 1.8, "works": 0.9, "idle": 0.2, "span": 1.0}
PARTS = (
    "".join(f"param {name} = {value}\n" for name, value in INPUTS.items())
    + "param stress = 1\n"
    + "device a = weibull(form, 4 yr / stress); device b = 0.2/yr * load * stress^2\n"
    + "device c = 0.3/yr / load\n"
)
BY_SHARE = "mission m for span * 5 yr { phase x for 30% { stress = 2 }; phase y for 70% {} }"
BY_DURATION = "mission m for 5 yr { phase x for span * 30 d { stress = 2 }; phase y for 41 d {} }"
ALL_RESULTS = "unreliability(s) + hazard(s) * 1 yr + (mttf(s) + b_life(s, 10%)) / 10 yr"


def model(members, mission, result):
    return (
        f"{PARTS}block s = standby({members}, switch = works, dormant = idle)\n"
        f"{mission}\noutput y = {result}"
    )


@pytest.mark.parametrize(
    ("members", "mission", "result"),
    [
        ("3 * b", BY_DURATION, ALL_RESULTS),
        ("b, c", BY_SHARE, ALL_RESULTS),
        ("a, b", BY_SHARE, ALL_RESULTS),
        ("a, b, c", BY_SHARE, "unreliability(s) + hazard(s) * 1 yr"),
        ("b, standby(2 * a)", BY_SHARE, "unreliability(s)"),
        ("2 * a", BY_DURATION, "unreliability(s) + hazard(s) * 1 yr"),
        ("a, b", BY_DURATION, "unreliability(s) + hazard(s) * 1 yr + b_life(s, 10%) / 1 yr"),
    ],
)
def test_derivatives_and_samples_match_single_evaluations(members, mission, result):
    loaded = relang.loads(model(members, mission, result))
    inputs = loaded.sensitivity("y", swings=0).missions[0].targets["y"].inputs

    def at(name, value):
        return loaded.evaluate(set={name: value}).outputs["y"].value

    for name, value in INPUTS.items():
        ends = [value - 1e-4, value + 1e-4]
        low, high = (at(name, end) for end in ends)
        slope = inputs[name].derivative if name in inputs else 0.0
        assert slope == pytest.approx((high - low) / 2e-4, rel=1e-4, abs=1e-6)
        if name in ("idle", "span"):
            swept = loaded.sweep({name: ends}, "y").missions[0].targets["y"].values
            assert list(swept) == [close(low, 1e-6), close(high, 1e-6)]


@pytest.mark.parametrize("members", ["2 * b", "b, c", "a, b"])
@pytest.mark.parametrize(("name", "edge", "step"), [("idle", 0.0, 1e-6), ("works", 1.0, -1e-6)])
def test_derivatives_hold_at_cold_and_at_perfect(members, name, edge, step):
    text = model(members, BY_SHARE, "unreliability(s)")
    found = relang.loads(text).sensitivity("y", set={name: edge}, swings=0)
    change = outputs(text, **{name: edge + step})["y"] - outputs(text, **{name: edge})["y"]
    assert found.missions[0].targets["y"].inputs[name].derivative == close(change / step, 1e-4)


def test_like_members_share_the_blame_equally():
    evaluation = relang.loads(
        "device a = weibull(2, 4 yr); device b = weibull(2, 4 yr); device c = weibull(2, 4 yr)\n"
        "system s = standby(a, b, c)\nmission m for 5 yr"
    ).evaluate()
    shares = [each.share for each in evaluation.mission().systems["s"].contributions]
    assert shares == [close(1 / 3, 1e-6)] * 3


@pytest.mark.parametrize("members", ["2 * never", "b, never", "a, never", "never, a, b"])
def test_a_member_that_never_fails_saves_the_block(members):
    found = outputs(
        f"{PARTS}device never = 0 FIT\nblock s = standby({members})\n"
        "output q = unreliability(s, 9 yr); output m = mttf(s) in h"
    )
    assert found == {"q": 0.0, "m": math.inf}


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ("standby(a, b, switch = 120%)", "`switch` must be between 0% and 100%, not 120%"),
        ("standby(a, b, dormant = -1%)", "`dormant` must be between 0% and 100%"),
        ("standby(a, b, dormant = stress / 10)", "`dormant` may not vary"),
        ("standby(31 * a)", "has 31 members, and the limit is 30"),
        ("standby(1e9 * c)", "the limit is 1,000"),
        ("standby(c, standby(a, b))", "cannot be solved inside another"),
        ("standby(standby(standby(standby(standby(2 * c)))))", "nested more than 4 deep"),
    ],
)
def test_refusals(block, words):
    (fault,) = refusal(f"{PARTS}{BY_DURATION}\nsystem s = {block}")
    assert words in fault.message
    assert fault.span.source.line(fault.line).startswith("system s")


def test_running_out_of_effort_is_refused(monkeypatch):
    monkeypatch.setattr(standby_chain, "MOST_POINTS", 100)
    (fault,) = refusal(model("a, b", BY_SHARE, "unreliability(s)"))
    assert "cannot be solved to 1e-6" in fault.message
