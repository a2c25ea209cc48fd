import json
import math
from collections import Counter
from itertools import combinations

import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st
from structure_models import expand, seeded, source, structures, things, works
from typer.testing import CliRunner

import relang
from relang.cli.commands.cutsets import command

FAILED = {"d0": 0.011, "d1": 0.23, "d2": 0.0037, "d3": 0.059, "d4": 0.41}


def only(text, **options):
    [structure] = relang.loads(text).cutsets(**options).missions[0].systems["s"]
    return structure


def listed(structure):
    return [({f.name: f.copies for f in each.parts}, each.sets) for each in structure.cut_sets]


def minimal_sets(tree):
    parts, found = things(tree), []
    for order in range(1, len(parts) + 1):
        for failed in map(set, combinations(parts, order)):
            if not any(known <= failed for known in found) and not works(tree, {*parts} - failed):
                found.append(failed)
    return Counter(tuple(sorted(part[0].name for part in each)) for each in found)


@seeded
@given(structures(causes=False), st.sampled_from([None, 1, 2, 3]), st.sampled_from([1, 3, 50]))
def test_random_structures_agree_with_enumeration(root, max_order, top):
    text = source([root], lambda d: f"probability({FAILED[d.name]})") + f"system s = {root.name}"
    found = only(text, max_order=max_order, top=top)
    kinds = minimal_sets(expand(root)[0])
    ranked = sorted(kinds, key=lambda names: -math.prod(FAILED[name] for name in names))
    singles = [names for names in ranked if len(names) == 1]
    larger = [names for names in ranked if 1 < len(names) <= (max_order or 99)]
    expected = singles[:top] + larger[:top]
    assert listed(found) == [(Counter(names), kinds[names]) for names in expected]
    assert [each.probability for each in found.cut_sets] == pytest.approx(
        [math.prod(FAILED[name] for name in names) for names in expected]
    )
    assert found.single_points == sum(kinds[names] for names in singles)


def test_sets_of_copies_are_counted_not_listed():
    text = """device part = probability(0.1)
        block channel = series(10 * part)
        system s = series(parallel(20 * channel), kofn(380, 400 * part))"""
    assert listed(only(text)) == [
        ({"part": 20}, pytest.approx(1e20)),
        ({"part": 21}, pytest.approx(math.comb(400, 21))),
    ]


def test_a_common_cause_is_a_single_point():
    text = """device pump = 1e-5/h
        system s = parallel(common_cause(2 * pump, beta = 5%))
        mission m for 1000 h"""
    event, pair = only(text).cut_sets
    assert (event.order, event.parts[0].common_cause) == (1, True)
    assert event.probability == pytest.approx(-math.expm1(-0.0005))
    assert pair.probability == pytest.approx(math.expm1(-0.0095) ** 2)


def test_each_phase_has_the_cut_sets_of_its_structure():
    text = """device engine = 1e-3/h
        group engines = 4 * engine
        system s = parallel(engines)
        mission m {
          phase takeoff for 1 h { needs s = kofn(3, engines) }
          phase cruise for 9 h {}
        }"""
    takeoff, cruise = relang.loads(text).cutsets().missions[0].systems["s"]
    assert (takeoff.phases, takeoff.time_h, listed(takeoff)) == (
        ["takeoff"],
        1,
        [({"engine": 2}, 6)],
    )
    assert (cruise.phases, cruise.time_h, listed(cruise)) == (["cruise"], 10, [({"engine": 4}, 1)])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"of": "ss"}, "did you mean `s`"),
        ({"max_order": 0}, "from 1 to"),
        ({"top": 0}, "from 1 to"),
    ],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(relang.RelangError, match=message):
        relang.loads("device a = 1 FIT\nsystem s = a").cutsets(**options)


def test_the_command(tmp_path):
    app = typer.Typer()
    app.command()(command)
    model = tmp_path / "m.rel"
    model.write_text(
        "device fuse = probability(0.001)\ndevice fan = probability(0.1)\n"
        "system s = series(fuse, kofn(2, 3 * fan))\n"
    )
    lines = CliRunner().invoke(app, [str(model)]).output.splitlines()
    assert [line.split() for line in lines[-2:]] == [
        ["1", "0.001", "1", "fuse"],
        ["2", "0.01", "3", "2", "*", "fan"],
    ]
    data = json.loads(CliRunner().invoke(app, [str(model), "--json", "--max-order", "1"]).output)
    [found] = data["missions"][0]["systems"]["s"][0]["cut_sets"]
    assert found["parts"] == [{"name": "fuse", "copies": 1, "common_cause": False}]
