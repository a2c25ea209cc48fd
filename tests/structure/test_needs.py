import math
from itertools import product

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from models import outputs
from scipy.integrate import quad
from structure_models import count, expand, seeded, series, source, structure_lists, things, works

import relang
from relang.structure.validation import validate

RATES = {"d0": 0.011, "d1": 0.07, "d2": 0.0037, "d3": 0.059, "d4": 0.02}
DURATIONS, LOADS = (1.0, 2.5, 0.5), (3.0, 1.0, 2.0)

FLIGHT = """
param load = 1
device a = 0.02/h * load
device b = weibull(shape = 2, scale = 40 h)
system s = parallel(a, b)
mission flight {
  phase climb for 1 h { load = 4; needs s = series(a, b) }
  phase cruise for 9 h {}
}
"""


def by_failure_times(trees, time):
    """Sums over the phase, of all those flown, in which each thing fails."""
    flown, clock, exposure = [], 0.0, 0.0
    while clock < time:
        phase = len(flown) % 3
        length = min(DURATIONS[phase], time - clock)
        clock, exposure = clock + length, exposure + length * LOADS[phase]
        flown.append((trees[phase], exposure))
    parts = list(dict.fromkeys(part for tree in trees for part in things(tree)))
    alive = []
    for device, _, cause in parts:
        share = 1 if cause is None else 0.25 if cause[1] else 0.75
        alive.append([1, *(math.exp(-RATES[device.name] * share * e) for _, e in flown), 0])
    total = 0.0
    for lasts in product(range(len(flown) + 1), repeat=len(parts)):
        if all(
            works(tree, {part for part, last in zip(parts, lasts, strict=True) if last > number})
            for number, (tree, _) in enumerate(flown)
        ):
            total += math.prod(r[last] - r[last + 1] for r, last in zip(alive, lasts, strict=True))
    return total


@seeded
@given(structure_lists(most=4), st.data(), st.sampled_from([0.5, 1.0, 3.7, 4.0, 4.5, 6.0]))
def test_random_missions_agree_with_enumeration(found, data, time):
    roots = [data.draw(st.sampled_from(found[-3:])) for _ in DURATIONS]
    trees = [expand(root)[0] for root in roots]
    assume(len({part for tree in trees for part in things(tree)}) <= 4)
    assume(not validate([series(*dict.fromkeys(roots))], count))
    text = "param load = 1\n" + source(roots, lambda d: f"{RATES[d.name]}/h * load")
    text += f"system s = {roots[1].name}\noutput r = reliability(s, {time} h)\nmission m {{\n"
    for number, root in enumerate(roots):
        needs = "" if root is roots[1] else f"; needs s = {root.name}"
        text += f"phase p{number} for {DURATIONS[number]} h {{ load = {LOADS[number]}{needs} }}\n"
    assert outputs(text + "}")["r"] == pytest.approx(by_failure_times(trees, time), rel=1e-12)


def flight_reliability(time):
    flights, into = divmod(time, 10)

    def a(flights, into):
        return math.exp(-0.02 * (13 * flights + 4 * min(into, 1) + max(into - 1, 0)))

    def b(time):
        return math.exp(-((time / 40) ** 2))

    if into <= 1:
        return a(flights, into) * b(time)
    a_then, b_then = a(flights, 1), b(10 * flights + 1)
    return a_then * b_then - (a_then - a(flights, into)) * (b_then - b(time))


def test_mttf_hazard_and_b_life_follow_the_phases():
    found = outputs(
        FLIGHT + "output m = mttf(s) in h\noutput h = hazard(s, 15 h) in 1/h\n"
        "output early = b_life(s, 5%) in h\noutput jump = b_life(s, 20%) in h"
    )
    pieces = [(10 * n + low, 10 * n + high) for n in range(40) for low, high in ((0, 1), (1, 10))]
    assert found["m"] == pytest.approx(sum(quad(flight_reliability, *p)[0] for p in pieces), 1e-6)
    slope = math.log(flight_reliability(15 - 1e-4) / flight_reliability(15 + 1e-4)) / 2e-4
    assert found["h"] == pytest.approx(slope, 1e-6)
    assert flight_reliability(found["early"]) == pytest.approx(0.95)
    # A part lost in cruise fails the system only as the next climb begins.
    assert flight_reliability(9.999) > 0.8 > flight_reliability(10.001)
    assert found["jump"] == pytest.approx(10)


def test_a_system_with_needs_may_be_part_of_another_and_of_its_own_needs():
    text = """device a = 0.01/h
        device gear = 0.02/h
        device radio = 0.03/h
        system s = a
        system fleet = series(radio, parallel(2 * s))
        mission m { phase up for 1 h { needs s = series(s, gear) }; phase on for 9 h {} }
        output r = reliability(fleet)"""
    one = math.exp(-0.1 - 0.02)
    assert outputs(text)["r"] == pytest.approx(math.exp(-0.3) * (1 - (1 - one) ** 2))


def test_new_copies_in_each_phase_are_pointed_out():
    text = """device engine = 1e-3/h
        system s = kofn(2, 4 * engine)
        mission m { phase up for 1 h { needs s = kofn(3, 4 * engine) }; phase on for 9 h {} }"""
    warnings = relang.loads(text).evaluate().warnings
    assert [w.line for w in warnings] == [2, 3]
    assert "group NAME = 4 * engine" in warnings[0].hint


def test_named_blocks_that_copy_one_part_draw_no_warning():
    text = """device igbt = 10 FIT
        block left = series(2 * igbt)
        block right = series(2 * igbt)
        system s = parallel(left, right)
        mission m { phase up for 1 h { needs s = left }; phase on for 9 h {} }"""
    assert not relang.loads(text).evaluate().warnings


@pytest.mark.parametrize(
    ("needs", "message"),
    [
        ("needs s = kofn(3, a, b)", "needs 3 working, but has 2"),
        ("needs s = a; needs t = series(s, b)", "cannot hold `s`"),
    ],
)
def test_wrong_needs_are_refused(needs, message):
    text = f"""device a = 1 FIT
        device b = 1 FIT
        system s = parallel(a, b)
        system t = b
        mission m {{ phase up for 1 h {{ {needs} }}; phase on for 9 h {{}} }}"""
    with pytest.raises(relang.RelangError, match=message):
        outputs(text)
