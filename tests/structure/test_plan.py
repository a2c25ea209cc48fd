import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from structure_models import (
    block,
    copies,
    count,
    device,
    enumerated,
    expand,
    kofn,
    link_lists,
    parallel,
    seeded,
    series,
    structures,
)

from relang.structure.plan import build_plan


def key(leaf):
    return leaf.part, leaf.cause and (leaf.cause, leaf.is_common)


def exact_hazard(root, hazards):
    tree = expand(root)[0]
    return -mpmath.log(enumerated(tree, lambda t: mpmath.exp(-hazards.get((t[0], t[2]), 1))))


def compare(root, scale, seed):
    plan = build_plan(root, count)
    random = np.random.default_rng(seed)
    hazards, direction = scale * random.uniform(0.5, 2, (2, len(plan.leaves), 1))
    total, slopes = plan.gradient(hazards)
    bent = plan.curvature(hazards, direction)
    assert plan.hazard(hazards) == pytest.approx(total, rel=1e-14)
    with mpmath.workdps(200):
        step = mpmath.mpf(10) ** -40

        def at(along, across):
            values = [
                mpmath.mpf(hazards[i, 0]) + step * (along * direction[i, 0]) + step * (i == across)
                for i in range(len(hazards))
            ]
            return exact_hazard(root, dict(zip(map(key, plan.leaves), values, strict=True)))

        row = seed % len(hazards)
        base, along, across, both = at(0, None), at(1, None), at(0, row), at(1, row)
        slope = float((across - base) / step)
        curve = float((both - along - across + base) / step**2)
    floor = min(float(base) / scale, 1.0)
    assert total[0] == pytest.approx(float(base), rel=1e-11, abs=0)
    assert slopes[row, 0] == pytest.approx(slope, rel=1e-9, abs=1e-12 * floor)
    assert bent[row, 0] == pytest.approx(curve, rel=1e-7, abs=1e-10 * floor * max(1, scale))


@seeded
@given(structures(most=7), st.sampled_from([1e-12, 0.3, 20, 3000]), st.integers(0, 99))
def test_random_structures_agree_with_enumeration(root, scale, seed):
    compare(root, scale, seed)


@seeded
@given(link_lists(6), st.integers(0, 99))
def test_random_networks_agree_with_enumeration(links, seed):
    compare(block("network", *(device(f"n{i}") for i in range(6)), links=links), 0.4, seed)


@seeded
@given(structures(most=7), st.data())
def test_certain_and_impossible_failures(root, data):
    plan = build_plan(root, count)
    hazards = [data.draw(st.sampled_from([0.0, 0.7, math.inf])) for _ in plan.leaves]
    total, slopes = plan.gradient(np.array(hazards)[:, None])
    with mpmath.workdps(50):
        expected = exact_hazard(root, dict(zip(map(key, plan.leaves), hazards, strict=True)))
    assert total[0] == pytest.approx(float(expected), rel=1e-12, abs=1e-45)
    assert np.isfinite(slopes).all()


def test_the_census_counts_physical_parts():
    clock, igbt, fuse = device("clock", shared=True), device("igbt"), device("fuse")
    feed = series(copies(2, fuse), shared=True)
    leg = series(copies(2, igbt), clock, feed)
    census = build_plan(series(copies(3, parallel(copies(2, leg))), copies(5, igbt)), count).census
    assert [census[part] for part in (igbt, leg, clock, fuse)] == [17, 6, 1, 2]


@pytest.mark.parametrize(("k", "n"), [(380, 400), (1, 400), (399, 400), (20, 50), (1900, 2000)])
@pytest.mark.parametrize("hazard", [1e-9, 1e-3, 0.1, 0.9, 30, 5000])
@pytest.mark.parametrize("alike", [True, False])
def test_many_copies_follow_the_binomial_law(k, n, hazard, alike):
    members = (
        [copies(n, device("a"))] if alike else [copies(n - 7, device("a")), copies(7, device("b"))]
    )
    plan = build_plan(kofn(k, *members), count)
    total, slopes = plan.gradient(np.full((len(members), 1), hazard))
    with mpmath.workdps(30):
        r, q = mpmath.exp(-hazard), -mpmath.expm1(-hazard)
        terms = [q**n]
        for j in range(n):
            terms.append(terms[-1] * (n - j) / (j + 1) * r / q)
        holds, fails = mpmath.fsum(terms[k:]), mpmath.fsum(terms[:k])
        expected = -mpmath.log1p(-fails) if fails < 0.5 else -mpmath.log(holds)
        assert total[0] == pytest.approx(float(expected), rel=1e-10, abs=1e-300)
        assert slopes.sum() == pytest.approx(float(k * terms[k] / holds), rel=1e-9, abs=1e-300)


def test_a_million_copies_of_a_block_with_a_shared_part_are_counted():
    clock, main, backup = device("clock", shared=True), device("main"), device("backup")
    cell = series(main, parallel(clock, backup))
    plan = build_plan(kofn(999_999, copies(1_000_000, cell)), count)
    given = {clock: 0.1, main: 1e-6, backup: 2e-6}

    def all_but_one(h):
        return math.exp(-1e6 * h) * (1 + 1e6 * math.expm1(h))

    expected = math.exp(-0.1) * all_but_one(1e-6) - math.expm1(-0.1) * all_but_one(3e-6)
    total = plan.hazard(np.array([[given[leaf.part]] for leaf in plan.leaves]))
    assert total[0] == pytest.approx(-math.log(expected), rel=1e-12)
    assert plan.census[main] == 1_000_000
    assert plan.census[clock] == 1


@pytest.mark.parametrize("shared", [False, True])
def test_blocks_that_double_sixty_times(shared):
    part, extra = device("part"), device("extra", shared)
    root = series(part, extra)
    for _ in range(60):
        root = series(copies(2, root))
    plan = build_plan(root, count)
    total = plan.hazard(np.full((2, 1), 1e-20))
    assert total[0] == pytest.approx(1e-20 * (2**60 + (1 if shared else 2**60)))
    assert plan.census[part] == 2**60


@pytest.mark.parametrize("shared", [False, True])
def test_two_thousand_nested_blocks(shared):
    supply = device("supply")
    root, expected = series(supply), 1.0 if shared else math.exp(-0.5)
    for level in range(1000):
        feed = [supply] if shared else []
        root = series(parallel(root, device(f"p{level}")), device(f"s{level}"), *feed)
        expected = (1 - (1 - expected) * -math.expm1(-0.5)) * math.exp(-0.5)
    plan = build_plan(root, count)
    total = plan.hazard(np.full((len(plan.leaves), 1), 0.5))
    assert total[0] == pytest.approx(-math.log(expected) + 0.5 * shared)


def test_a_pure_series_has_weights():
    igbt, fan = device("igbt"), device("fan")
    plan = build_plan(series(copies(3, series(copies(2, igbt), name="leg")), fan), count)
    assert dict(zip((leaf.part for leaf in plan.leaves), plan.weights, strict=True)) == {
        igbt: 6,
        fan: 1,
    }
    assert build_plan(parallel(igbt, fan), count).weights is None


@pytest.mark.parametrize("through_a_file", [False, True])
def test_a_diagram_that_ignores_some_of_its_parts(monkeypatch, through_a_file):
    monkeypatch.setattr("relang.structure.native._WORTH_A_FILE", 0 if through_a_file else 10**9)
    a, b, c, idle = map(device, "abci")
    root = parallel(series(idle, a, b), kofn(2, a, b, c))
    for seed in range(4):
        compare(root, 0.3, seed)
