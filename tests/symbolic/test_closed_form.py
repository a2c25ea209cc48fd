import math
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import relang

SURVIVALS = {"a": 0.9, "b": 0.8, "c": 0.7, "d": 0.6, "e": 0.95}
DEVICES = "".join(f"device {n} = probability({1 - r:.2f})\n" for n, r in SURVIVALS.items())


def equations(text, devices=DEVICES):
    [mission] = relang.loads(devices + text).explain("s").missions
    return [(each.left.text, each.right.text) for each in mission.closed_form]


def evaluated(text, devices=DEVICES):
    """The printed formula itself, read as Python."""
    known = dict(SURVIVALS)
    for left, right in reversed(equations(text, devices)):
        names = {name: name for name in known}
        known[left[2:-1]] = eval(right.replace("^", "**"), {"R": known.get, **names})
    return known["s"]


def test_independent_blocks_keep_their_names():
    assert equations("block leg = series(2 * a, b)\nsystem s = parallel(3 * leg)") == [
        ("R(s)", "1 - (1 - R(leg))^3"),
        ("R(leg)", "R(a)^2 * R(b)"),
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("system s = parallel(series(a, b), series(a, c))", 0.9 * (1 - 0.2 * 0.3)),
        ("system s = kofn(2, 3 * a)", 3 * 0.9**2 - 2 * 0.9**3),
        ("group g = 2 * a\nsystem s = series(parallel(g), g[1])", 0.9),
        ("system s = series(1000000 * e, b)", 0.95**1e6 * 0.8),
        (
            "block k = parallel(series(a, b), series(a, c))\nsystem s = parallel(2 * k)",
            1 - (1 - 0.9 * 0.94) ** 2,
        ),
        (
            "system s = parallel(common_cause(2 * b, beta = 10%))",
            0.8**0.1 * (1 - (1 - 0.8**0.9) ** 2),
        ),
        (
            "system s = network { start -> a, b; a -> c; b -> d; a <-> e; b <-> e\n"
            "e -> c, d; c, d -> end }",
            0.95 * (1 - 0.1 * 0.2) * (1 - 0.3 * 0.4) + 0.05 * (1 - (1 - 0.63) * (1 - 0.48)),
        ),
    ],
)
def test_known_structures(text, expected):
    assert evaluated(text) == pytest.approx(expected)


def test_copies_hold_a_shared_part_in_common():
    devices = DEVICES.replace("device a", "shared device a")
    text = "block k = series(a, b)\nsystem s = parallel(3 * k)"
    assert evaluated(text, devices) == pytest.approx(0.9 * (1 - 0.2**3))


GATES = st.recursive(
    st.sampled_from(sorted(SURVIVALS)),
    lambda inner: st.lists(inner, min_size=2, max_size=3, unique=True).flatmap(
        lambda members: st.tuples(st.integers(1, len(members)), st.just(tuple(members)))
    ),
    max_leaves=6,
)


@settings(max_examples=40)
@given(GATES)
def test_random_structures_agree_with_enumeration(gate):
    def written(part):
        if isinstance(part, str):
            return part
        return f"kofn({part[0]}, {', '.join(map(written, part[1]))})"

    def works(part, up):
        if isinstance(part, str):
            return up[part]
        return sum(works(member, up) for member in part[1]) >= part[0]

    states = [dict(zip(SURVIVALS, up, strict=True)) for up in product([0, 1], repeat=5)]
    expected = sum(
        math.prod(r if up[name] else 1 - r for name, r in SURVIVALS.items())
        for up in states
        if works(gate, up)
    )
    assert evaluated(f"system s = {written(gate)}") == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "system s = kofn(100, 200 * a)",
        "system s = standby(a, b)",
        "system s = parallel(a, b)\n"
        "mission m { phase p for 1 h {}\nphase q for 1 h { needs s = series(a, b) } }",
    ],
)
def test_there_is_none_for_what_is_large_or_ordered_in_time(text):
    assert equations(text, "device a = 1 FIT\ndevice b = 2 FIT\n") == []
