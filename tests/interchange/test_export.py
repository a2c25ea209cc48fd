"""An exported fault tree, imported again, must fail as often as the model."""

import itertools
import random

import pytest
from models import close

import relang
from relang.cli.main import run
from relang.interchange.open_psa import import_tree

PARTS = """
param load = 1
## Pumps <water> & "air"
device a = 2e-5/h * load
device b = weibull(2, 4 yr / load)
device c { mode x = lognormal(0.8, 6 yr); mode y = probability(0.1) }
device d = 1e-5/h
shared device supply = 3e-6/h
block leg = series(a, supply, parallel(2 * b))
group bank = 3 * leg
"""
MISSION = "mission m for 3 yr { phase x for 100 d { load = 2 }; phase y for 70 d {} }\n"


def round_trip(text):
    model = relang.loads(text + "\noutput q = unreliability(s)")
    again = relang.loads(import_tree(model.export("open-psa", system="s").encode(), "s.xml"))
    found = again.evaluate().outputs["top_probability"].value
    assert found == close(model.evaluate().outputs["q"].value)


@pytest.mark.parametrize(
    "structure",
    [
        "c",
        "kofn(2, a, b, c, d)",
        "parallel(series(a, b), series(a, c), supply)",
        "parallel(2 * series(2 * leg, c))",
        "series(kofn(2, bank), parallel(bank[1], d))",
        "kofn(2, common_cause(3 * b, beta = 20%), d)",
        "parallel(2 * parallel(common_cause(2 * c, beta = 5%)))",
        "network { start -> a, b; a -> c; b -> d; c <-> supply; d <-> supply; c, d -> end }",
    ],
)
def test_round_trip(structure):
    round_trip(f"{PARTS}{MISSION}system s = {structure}")


def test_random_networks_round_trip():
    generator, names = random.Random(1), ["a", "b", "c", "d", "supply"]
    for _ in range(15):
        generator.shuffle(names)
        links = [
            f"{x} -> {y}" for x, y in generator.sample(list(itertools.permutations(names, 2)), 5)
        ]
        links += ["start -> {} -> {} -> {} -> end; start -> {} -> {} -> end".format(*names)]
        round_trip(f"{PARTS}{MISSION}system s = network {{ {'; '.join(links)} }}")


def test_without_a_life_the_reader_chooses_the_time():
    xml = relang.loads(f"{PARTS}system s = parallel(a, b)").export("open-psa")
    assert xml.count("<system-mission-time />") == 2
    assert '<float value="2e-05" />' in xml
    assert '<float value="35040" />' in xml


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("system s = series(c, standby(a, d))", "`standby` has no fault-tree meaning"),
        (
            "system s = a\nmission m { phase p for 1 h { needs s = d } }",
            "`needs` has no fault-tree",
        ),
        ("system s = c", "no lognormal lifetime"),
        ("system s = parallel(1e9 * a)", "over 200,000 events and gates"),
        ("system s = kofn(3, a, d)", "needs 3 working"),
        ("system s = a\nmission m for 1 h\nmission n for 2 h", "holds one mission"),
        ("", "no `system`"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(relang.RelangError, match=words):
        relang.loads(PARTS + text).export("open-psa")


def test_dot_draws_what_a_fault_tree_cannot(tmp_path):
    path, graph = tmp_path / "a&b.rel", tmp_path / "graph.dot"
    path.write_text(
        f"{PARTS}block n = network {{ start -> a <-> d -> end }}\n"
        "system s = series(standby(2 * c, switch = 90%), n)\n"
        "mission m { phase p for 1 h { needs s = kofn(2, 3 * b) }; phase q for 1 h {} }"
    )
    assert run(["export", str(path), "--to", "dot", "-o", str(graph)]) == 0
    text = graph.read_text()
    assert text.startswith('digraph "a&amp;b" {')
    for label in (r"standby\nswitch 90%, dormant 0%", "2 copies", "2 of 3", "in p", "start"):
        assert f'label="{label}"' in text
    assert text.count("dir=both") == 1
