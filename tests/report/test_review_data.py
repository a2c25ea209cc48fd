"""The numbers that only the review works out, against closed forms."""

import math

import numpy as np
import pytest
from models import close

import relang
from relang.analysis.review import review


def reviewed(text):
    model = relang.loads(text)
    options = {"loaded": {}, "derating": None, "samples": 64, "seed": 0, "progress": None}
    return review(*model._question(None, None), **options)


def top_box(text):
    return reviewed(text).systems["s"].diagram.sheets[0].box


def test_the_curves_of_a_weibull():
    found = reviewed("device d = weibull(shape = 2, scale = 1000 h)\nmission m for 500 h")
    curve = found.hardest.curves["d"]
    hours = curve.times_s / 3600
    assert hours[[0, -1]].tolist() == [0, 500]
    assert curve.reliability == close(np.exp(-((hours / 1000) ** 2)))
    assert curve.hazard_fit == close(1e9 * (hours[1:] + hours[:-1]) / 1000**2)


def test_many_passes_do_not_beat_against_the_steps_of_the_curve():
    found = reviewed("""param r = 0 FIT; device d = r
        mission m for 10 yr { phase on for 7 h { r = 1000 FIT }; phase off for 93 h {} }""")
    assert found.hardest.curves["d"].hazard_fit == close(70)


@pytest.mark.parametrize(("first", "second"), [("1 h", "3 h"), ("25%", "75%")])
def test_the_profile_follows_a_ramp_and_averages_the_hazard_over_a_mix(first, second):
    found = reviewed(f"""param x = 0; device a = 10 FIT * x^2; device b = 5 FIT
        system s = series(2 * a, b)
        mission m for 400 h {{
          phase up for {first} {{ x = ramp(0, 3) }}
          phase mixed for {second} {{ x = mix(50%: 1, 50%: 3) }}
        }}""").hardest.timeline
    (x,), rate = found.settings, found.rate
    along = rate.places / found.edges[1]
    assert rate.values[along < 1] == close(5 + 20 * (3 * along[along < 1]) ** 2)
    assert rate.values.max() == close(185)
    assert rate.values[-1] == close(5 + 20 * (1 + 9) / 2)
    assert (x.is_mean, x.values[-1]) == (True, 2)


@pytest.mark.parametrize("between", ["", '; between = "hold"'])
def test_a_long_profile_is_thinned_without_losing_its_peaks(tmp_path, between):
    values = np.ones(60_000)
    values[12_345], values[43_210] = 50, 0.25
    path = tmp_path / "log.csv"
    path.write_text("t,x\n" + "".join(f"{n},{x}\n" for n, x in enumerate(values)))
    found = reviewed(f"""param x = 1; device d = 2 FIT * x
        profile log from "{path.as_posix()}" {{ time = "t" in s; x = "x"{between} }}
        mission m {{ phase p for log.duration {{ x = log.x }} }}""").hardest.timeline
    for track, scale in ((found.settings[0], 1), (found.rate, 2)):
        assert len(track.values) < 3000
        assert [track.values.min(), track.values.max()] == close([0.25 * scale, 50 * scale])
        assert track.places[track.values.argmax()] == pytest.approx(12_345, abs=1)


def test_shares_in_a_series_follow_the_copies():
    box = top_box("""device r = 1 FIT; device q = 10 FIT
        block board = series(3 * r, q); system s = series(2 * board, 14 * r)""")
    board, loose = box.members
    assert (board.copies, board.share, loose.share) == (2, close(26 / 40), close(14 / 40))
    assert [each.share for each in board.members] == close([6 / 40, 20 / 40])


def test_copies_in_and_out_of_redundancy_are_not_given_equal_shares():
    box = top_box("device a = 1 FIT; system s = series(2 * a, parallel(3 * a))\nmission m for 1 yr")
    alone, spared = box.members
    assert (alone.share, alone.counts_others, spared.share) == (close(1), True, None)


def test_a_block_that_shares_a_part_is_marked():
    box = top_box("""device a = probability(0.1); device b = probability(0.2)
        device c = probability(0.3)
        system s = parallel(series(a, b), series(a, c))""")
    assert all(each.counts_others and each.members[0].is_shared for each in box.members)


def test_a_folded_block_accounts_for_every_member():
    devices = "\n".join(f"device d{n} = {n} FIT" for n in range(1, 101))
    box = top_box(f"{devices}\nsystem s = series({', '.join(f'd{n}' for n in range(1, 101))})")
    *drawn, rest = box.members
    assert [each.name for each in drawn] == [f"d{n}" for n in range(100, 89, -1)]
    assert (rest.size, rest.share) == (89, close(math.comb(90, 2) / 5050))


def test_the_hardest_mission_is_one_that_fails_and_its_requirement_is_studied():
    found = reviewed("""param r = 1 FIT; param t = 20 degC; device d = r; system s = d
        mission lossy for 1 yr { r = 9 FIT }
        mission hot for 1 yr { t = 90 degC }
        require 80 degC >= t + 1 K""")
    assert found.hardest.mission.name == "hot"
    assert [(each.label, each.value) for each in found.targets] == [
        ("t + 1 K", close(91)),
        ("rate(s)", close(1)),
    ]


def test_under_needs_the_profile_shows_when_the_system_fails():
    found = reviewed("""device a = 1e-3/h; device b = 1e-3/h; system s = parallel(a, b)
        mission m { phase cruise for 9 h {}; phase land for 1 h { needs s = series(a, b) } }""")
    timeline = found.hardest.timeline
    in_cruise, in_landing = timeline.rate.values.reshape(2, -1).mean(1) * [9e-9, 1e-9]
    assert in_cruise == close(-math.log1p(-(math.expm1(-9e-3) ** 2)))
    assert in_cruise + in_landing == close(20e-3)
    assert timeline.rate.values[-1] == close(2e6)


def test_one_of_a_group_shows_the_share_of_the_whole_group():
    box = top_box("""device a = probability(0.1); block unit = series(2 * a); group g = 2 * unit
        system s = parallel(g[1], g[2])""")
    assert [(each.share, each.counts_others) for each in box.members] == [(close(1), True)] * 2
