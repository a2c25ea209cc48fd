import random

import pytest
from structure_models import count, device, grid, kofn, parallel, series

import relang
from relang.structure.plan import build_plan

PARTS = """param n = 3
device a = 10 FIT
device b = 10 FIT
shared device clock = 10 FIT
block leg = series(a, b)
group g = n * b
mission m for 1 yr
"""


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        ("kofn(0, 2 * a)", "from 1 to 2"),
        ("kofn(n + 1, g)", "needs 4 working, but has 3"),
        ("parallel(0 * a)", "has no members"),
        ("series(a, (n - 4) * b)", "cannot be -1"),
        ("series(1e13 * a)", "too many copies"),
        ("series(g[4])", "has no member 4"),
        ("series(g[0])", "counted from 1"),
        ("parallel(g, g[1])", "stands twice"),
        ("parallel(g[n], g[3])", "stands twice"),
        ("parallel(2 * clock)", "cannot be copied"),
        ("series(a, parallel(2 * leg))", "shared device a"),
        ("series(parallel(a, clock), 2 * series(3 * leg))", "shared device a"),
        ("series(a, standby(a, b))", "shares a part"),
        ("standby(leg, series(a, clock))", "shares a part"),
        ("parallel(2 * standby(clock, a))", "shares a part"),
        ("series(g[1], standby(g))", "shares a part"),
        ("standby(a, common_cause(2 * b, beta = 5%))", "only member"),
        ("kofn(6000, 6000 * a, 6000 * b)", "too large"),
        ("series(clock, kofn(2, clock, 300000 * a))", "too many copies to tell apart"),
    ],
)
def test_wrong_structures_are_refused_where_they_stand(structure, message):
    with pytest.raises(relang.RelangError, match=message) as caught:
        relang.loads(f"{PARTS}system s = {structure}\noutput r = reliability(s)").evaluate()
    assert {diagnostic.line for diagnostic in caught.value.diagnostics} == {8}


@pytest.mark.parametrize(
    ("structure", "fit"),
    [
        ("series(leg, 2 * leg)", 60),
        ("series(a, 2 * a)", 30),
        ("series(a, 2 * series(3 * a))", 70),
        ("series(clock, 2 * series(a, clock))", 30),
        ("series(a, 0 * b)", 10),
        ("series(g[1], series(g))", 30),
        ("series(2 * g)", 60),
        ("series(common_cause(3 * a, beta = 10%))", 28),
    ],
)
def test_what_is_plain_is_accepted(structure, fit):
    found = relang.loads(f"{PARTS}system s = {structure}").evaluate().systems["s"]
    assert found.rate_fit == pytest.approx(fit)


def tangle():
    chance, parts = random.Random(1), [device(f"d{i}") for i in range(60)]
    return series(*(parallel(*chance.sample(parts, 3)) for _ in range(120)))


@pytest.mark.parametrize("inner", [tangle(), grid(9)])
def test_the_node_budget_names_the_block_and_the_option(inner):
    root = kofn(1, series(inner, name="knot"), device("spare"), name="top")
    with pytest.raises(relang.RelangError, match=r"(?s)`knot` needs.*5,000 nodes.*--max-nodes"):
        build_plan(root, count, budget=5000)
