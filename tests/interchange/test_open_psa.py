"""Importing fault trees: values by enumeration, refusals, and damaged files."""

import itertools
import math
import random
import re

import pytest
from models import close

import relang
from relang.diagnostics import RelangError, Source
from relang.interchange.open_psa import import_tree
from relang.syntax.formatter import format_source


def tree(*definitions):
    lines = [
        '<opsa-mef><define-fault-tree name="t">',
        *definitions,
        "</define-fault-tree></opsa-mef>",
    ]
    return "\n".join(lines)


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>'


def event(name, value):
    value = value if isinstance(value, str) else number(value)
    return f'<define-basic-event name="{name}">{value}</define-basic-event>'


def number(value):
    return f'<float value="{value}"/>'


def refs(names):
    return "".join(f'<event name="{name}"/>' for name in names)


def top(xml, **changes):
    model = relang.loads(import_tree(xml.encode(), "t.xml"))
    return model.evaluate(set=changes).outputs["top_probability"].value


def test_random_trees_match_enumeration():
    generator = random.Random(1)
    for _ in range(25):
        chances = {f"e{n}": generator.uniform(0.05, 0.9) for n in range(6)}
        gates, names = {}, list(chances)

        def formula(depth, names=names):
            parts = [
                formula(depth - 1)
                if depth and generator.random() < 0.3
                else generator.choice(names)
                for _ in range(generator.randint(1, 4))
            ]
            return generator.randint(1, len(parts)), parts

        def written(node):
            if isinstance(node, str):
                return refs([node])
            least, parts = node
            tag = "or" if least == 1 else "and" if least == len(parts) else f'atleast min="{least}"'
            return f"<{tag}>{''.join(map(written, parts))}</{tag.split()[0]}>"

        def occurs(node, state, gates=gates):
            if isinstance(node, str):
                return state[node] if node in state else occurs(gates[node], state)
            return sum(occurs(part, state) for part in node[1]) >= node[0]

        for name in ("g1", "g2", "g3", "top"):
            gates[name] = formula(2)
            names.append(name)
        states = [dict(zip(chances, s, strict=True)) for s in itertools.product((0, 1), repeat=6)]
        expected = sum(
            math.prod(p if state[name] else 1 - p for name, p in chances.items())
            for state in states
            if occurs("top", state)
        )
        definitions = [gate(name, written(node)) for name, node in gates.items()]
        assert top(tree(*definitions, *itertools.starmap(event, chances.items()))) == close(
            expected
        )


def test_probabilities_alone_are_given_no_life_and_no_rate():
    tree = b"""<opsa-mef><define-fault-tree name="t">
      <define-gate name="g"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>
      <define-basic-event name="a"><float value="0.1"/></define-basic-event>
      <define-basic-event name="b"><float value="0.2"/></define-basic-event>
    </define-fault-tree></opsa-mef>"""
    top = relang.loads(import_tree(tree, "t.xml")).evaluate().systems["top"]
    assert (top.rate_fit, top.unreliability) == (None, pytest.approx(0.02))


def test_awkward_names_stay_distinct():
    names = ["a-b", "a_b", "a b", "1", "if", "series", "top", "h", "ambient", "_x", "λ", "e²", "!"]
    names += [
        "mission_time",
        "service",
        "device",
        "x&#10;y",
        "A_B",
        "rate",
        "mode",
        "use",
        "shared",
    ]
    xml = tree(gate("not", f"<and>{refs(names)}</and>"), *(event(name, 0.5) for name in names))
    assert top(xml) == close(0.5 ** len(names))
    assert "## Named a-b in the fault tree.\ndevice a_b_2 =" in import_tree(xml.encode(), "t.xml")


def test_private_names_belong_to_their_component():
    def component(name, chance):
        inside = gate("g", refs("e")) + event("e", chance)
        return f'<define-component name="{name}" role="private">{inside}</define-component>'

    xml = tree(
        gate("r", f"<and>{refs(['a.g', 't.b.g'])}</and>"), component("a", 0.1), component("b", 0.3)
    )
    assert top(xml) == close(0.03)


RATE, TIME = '<parameter name="l"/>', "<system-mission-time/>"
DAMAGE_ME = tree(
    gate("r", f'<label>The top</label><or><and>{refs("ax")}</and><gate name="g"/></or>'),
    gate("g", f'<atleast min="2">{refs("abc")}<constant value="false"/></atleast>'),
    event("a", f"<exponential>{RATE}{TIME}</exponential>"),
    event("b", f"<Weibull>{number(2e4)}{number(2)}{number(0)}{number(1e4)}</Weibull>"),
    event(
        "c", f"<mul>{number(0.1)}<uniform-deviate>{number(1)}{number(3)}</uniform-deviate></mul>"
    ),
    '<define-house-event name="x"><constant value="false"/></define-house-event>',
    f'<define-parameter name="l" unit="hours-1">{number(1e-5)}</define-parameter>',
)


def test_house_events_parameters_and_the_mission_time_can_be_set():
    b, c = -math.expm1(-0.25), 0.2
    a = -math.expm1(-0.0876)
    assert top(DAMAGE_ME) == close(a * b + a * c + b * c - 2 * a * b * c)
    a = -math.expm1(-0.2)
    changes = {"x.p": 1, "l": "2e-4/h", "mission_time": "1000 h"}
    assert top(DAMAGE_ME, **changes) == close(a + (1 - a) * b * c)


@pytest.mark.parametrize(
    ("law", "unit", "value", "exposure"),
    [
        (f"{RATE}{TIME}", "years-1", 0.5, 0.5),
        (f"{RATE}{TIME}", "fit", 100, 8.76e-4),
        (f"{RATE}{number(50)}", "float", 1e-20, 5e-19),
        (f"{number(0.01)}{RATE}", "hours", 30, 0.3),
        (f"<mul>{RATE}{number(2)}</mul>{TIME}", "hours-1", 1e-5, 0.1752),
        (f"{RATE}<div>{TIME}{number(2)}</div>", "hours-1", 1e-18, 4.38e-15),
        (f"{RATE}{RATE}", "float", 0.5, 0.25),
    ],
)
def test_exponential_events(law, unit, value, exposure):
    parameter = f'<define-parameter name="l" unit="{unit}">{number(value)}</define-parameter>'
    xml = tree(gate("r", refs("a")), event("a", f"<exponential>{law}</exponential>"), parameter)
    assert top(xml) == close(-math.expm1(-exposure))


def test_every_top_gate_is_a_system():
    xml = tree(gate("one", refs("a")), gate("two", refs("b")), event("a", 0.1), event("b", 0.2))
    text = import_tree(xml.encode("utf-16"), "t.xml")
    systems = relang.loads(text).evaluate().mission().systems
    assert {name: s.unreliability for name, s in systems.items()} == close({"top": 0.1, "two": 0.2})
    assert format_source(Source("t.rel", text)) == text


def test_a_long_chain_of_gates():
    gates = [gate(f"g{n}", f"<or>{refs([f'g{n + 1}', 'a'])}</or>") for n in range(1500)]
    assert top(tree(*gates, event("g1500", 0.5), event("a", 0.5))) == close(0.75)


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        (gate("g", f"<and><not>{refs('a')}</not></and>"), "<not> (NOT) in gate `g`"),
        (gate("g", f"<xor>{refs('aa')}</xor>"), "<xor> (XOR)"),
        (gate("g", refs("g")), "`g` depends on itself"),
        (gate("g", refs(["aa"])), "`aa` is not defined"),
        (gate("g", '<gate name="a"/>'), "is a basic-event, not a gate"),
        (gate("g", f'<atleast min="3">{refs("ar")}</atleast>'), "from 1 to 2"),
        (gate("g", "<or/>"), "has no arguments"),
        (gate("g", refs("ar")), "second definition"),
        (gate("g", "<or>"), "not well-formed"),
        (gate("g", "<or>" * 200 + "</or>" * 200), "nested more than 150 deep"),
        (event("a", 0.2), "already defined, on line 3"),
        (event("b", 1.2), "not from 0 to 1"),
        (event("b", number("0,1")), "is not a number"),
        (event("b", ""), "has no value"),
        (event("b", "<GLM/>"), "<GLM> cannot be imported"),
        ('<define-CCF-group name="c" model="MGL"/>', "<define-CCF-group> cannot be imported"),
    ],
)
def test_refusals_name_the_line(definition, words):
    with pytest.raises(RelangError) as caught:
        import_tree(tree(gate("r", refs("a")), event("a", 0.1), definition).encode(), "t.xml")
    (fault,) = caught.value.diagnostics
    assert (fault.file, fault.line) == ("t.xml", 4)
    assert words in fault.message


def test_entities_are_not_expanded():
    xml = '<!DOCTYPE opsa-mef [<!ENTITY p "0.1">]>' + tree(
        gate("r", refs("a")), event("a", number("&p;"))
    )
    with pytest.raises(RelangError, match="entities are not expanded"):
        import_tree(xml.encode(), "t.xml")


def test_a_damaged_tree_gives_a_model_or_a_located_error():
    generator, imported = random.Random(2), 0
    pieces = re.findall(r'"[^"]*"|[\w-]+|.', DAMAGE_ME, re.DOTALL)
    values = [piece for piece in pieces if piece[0] == '"'] + ['""', '"-1"', '"1e999"', '"\x85#"']
    elements = re.findall(r"<[^<]*/>", DAMAGE_ME)
    for _ in range(400):
        damaged, at = list(pieces), generator.randrange(len(pieces))
        if (kind := generator.random()) < 0.2:
            damaged[at] = generator.choice([*pieces, "", "\0", "&"])
        elif kind < 0.6:
            at = generator.choice([n for n, piece in enumerate(pieces) if piece in values])
            damaged[at] = generator.choice(values)
        xml = "".join(damaged)
        if kind >= 0.6:
            replacement = "".join(generator.choices(elements, k=generator.randint(0, 2)))
            xml = xml.replace(generator.choice(elements), replacement, 1)
        try:
            text = import_tree(xml.encode(), "t.xml")
        except RelangError as refusal:
            assert refusal.diagnostics[0].file == "t.xml"
            continue
        imported += 1
        assert "top" in re.findall(r"^system (\w+)", text, re.MULTILINE)
        relang.loads(text)
    assert imported > 30
