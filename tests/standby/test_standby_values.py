"""Standby blocks against Markov chains, direct quadrature, closed forms and simulation."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from models import close, outputs
from scipy import integrate, linalg, special

STEEP = "device a = {}/yr; device b = weibull({}, 1 yr)"
RESULTS = """
output r = reliability(s)
output q = unreliability(s)
output z = hazard(s) in 1/h
"""


def results(text, mttf=False):
    extra = "output m = mttf(s) in h\n" if mttf else ""
    return outputs(text + RESULTS + extra)


def generator(rates, switch, dormant):
    """Over the sets of living members, of which the first runs; the empty set is failure."""
    count = len(rates)
    states = [s for n in range(count, -1, -1) for s in itertools.combinations(range(count), n)]
    matrix = np.zeros((len(states), len(states)))
    for row, state in enumerate(states[:-1]):
        running, *spares = state
        passed = switch ** (spares[0] - running) if spares else 0.0
        matrix[row, states.index(tuple(spares))] += rates[running] * passed
        matrix[row, -1] += rates[running] * (1 - passed)
        for spare in spares:
            matrix[row, states.index(tuple(m for m in state if m != spare))] += (
                dormant * rates[spare]
            )
        matrix[row, row] = -matrix[row].sum()
    return matrix


@pytest.mark.parametrize("life", [1e-3, 40.0, 5e4, 2e6])
@pytest.mark.parametrize(
    ("members", "rates", "switch", "dormant"),
    [
        ("3 * a", [1e-5] * 3, 1.0, 0.0),
        ("3 * a", [1e-5] * 3, 0.9, 0.3),
        ("3 * a", [1e-5] * 3, 1.0, 1.0),
        ("a, b", [1e-5, 4e-5], 1.0, 0.0),
        ("b, a", [4e-5, 1e-5], 0.95, 0.25),
        ("b, a", [4e-5, 1e-5], 0.0, 0.25),
        ("a, twin", [1e-5, 1e-5], 1.0, 0.0),
        ("series(a, twin), b", [2e-5, 4e-5], 1.0, 0.5),
        ("a, b, twin", [1e-5, 4e-5, 1e-5], 1.0, 0.0),
        ("b, 2 * a", [4e-5, 1e-5, 1e-5], 0.9, 0.2),
    ],
)
def test_constant_rates_match_a_markov_chain(members, rates, switch, dormant, life):
    found = results(
        "device a = 1e-5/h; device twin = 1e-5/h; device b = 4e-5/h\n"
        f"block s = standby({members}, switch = {switch}, dormant = {dormant})\n"
        f"mission service for {life} h",
        mttf=life == 5e4,
    )
    matrix = generator(rates, switch, dormant)
    with mpmath.workdps(70):
        exact = mpmath.matrix(matrix.tolist())
        state = np.array([float(p) for p in mpmath.expm(exact * life)[0, :]])
    assert found["r"] == close(state[:-1].sum(), 1e-7)
    assert found["q"] == close(state[-1], 1e-7)
    assert found["z"] == close(state @ matrix[:, -1] / state[:-1].sum(), 1e-7)
    if "m" in found:
        assert found["m"] == close(-np.linalg.inv(matrix[:-1, :-1])[0].sum(), 1e-7)


def test_many_cold_spares_follow_erlang():
    found = results("device a = 1/yr\nblock s = standby(200 * a)\nmission service for 100 yr")
    assert found["q"] == close(special.gammainc(200, 100))


@pytest.mark.parametrize(
    ("members", "hours", "passes", "mttf"),
    [
        ("a, b", 4000.0, 3, True),
        ("a, b", 3.0, 4000, True),
        ("a, b", 1e-4, 10**8, False),
        ("3 * b", 4000.0, 3, False),
        ("a, b, c", 400.0, 30, False),
    ],
)
def test_phases_by_duration_match_a_product_of_markov_steps(members, hours, passes, mttf):
    found = results(
        "param load = 1\n"
        "device a = 1e-5/h * load; device b = 4e-5/h * (3 - load); device c = 2e-5/h * load^2\n"
        f"block s = standby({members}, switch = 90%, dormant = 20%)\n"
        f"mission service for {hours * (3 * passes + 2)} h {{\n"
        f"  phase off for {hours} h {{ load = 0 }}; phase on for {2 * hours} h {{ load = 2 }}\n}}",
        mttf,
    )
    names = members.replace("3 * b", "b, b, b").split(", ")
    by_phase = ({"a": 0, "b": 12e-5, "c": 0}, {"a": 2e-5, "b": 4e-5, "c": 8e-5})
    off, on = (generator([rates[name] for name in names], 0.9, 0.2) for rates in by_phase)
    with mpmath.workdps(30):
        first, second = (mpmath.expm(mpmath.matrix(m.tolist()) * hours) for m in (off, on))
        whole = (first * second**2) ** passes * first * second
        state = np.array([float(p) for p in whole[0, :]])
    assert found["q"] == close(state[-1], 1e-6)
    assert found["r"] == close(state[:-1].sum(), 1e-6)
    assert found["z"] == close(state @ on[:, -1] / state[:-1].sum(), 1e-6)
    if mttf:
        size = len(off) - 1
        steps, lived = np.eye(size), np.zeros(size)
        for matrix, length in ((off, hours), (on, 2 * hours)):
            counting = np.zeros((size + 1, size + 1))
            counting[:size, :size], counting[:size, size] = matrix[:-1, :-1], 1
            step = linalg.expm(counting * length)
            lived, steps = lived + steps @ step[:size, size], steps @ step[:size, :size]
        assert found["m"] == close(np.linalg.solve(np.eye(size) - steps, lived)[0], 1e-6)


@pytest.mark.parametrize("dormant", [0.0, 0.3, 1.0])
@pytest.mark.parametrize(
    ("first", "second", "life"),
    [(2, 2, 1.3), (0.3, 0.4, 0.7), (0.5, 6, 1e-4), (40, 40, 1.04), (3, 0.7, 400.0)],
)
def test_two_weibulls_match_quadrature(first, second, life, dormant):
    found = results(
        f"device a = weibull({first}, 1 h); device b = weibull({second}, 0.9 h)\n"
        f"block s = standby(a, b, dormant = {dormant})\nmission service for {life} h"
    )

    def over_takeovers(value):
        def integrand(takeover, rest):
            age = (rest + dormant * takeover) / 0.9
            density = first * takeover ** (first - 1) * math.exp(-(takeover**first))
            return density * value(age**second, second * age ** (second - 1) / 0.9)

        def both_halves(log_time):
            time = math.exp(log_time)
            return time * (integrand(time, life - time) + integrand(life - time, time))

        top = math.log(life / 2)
        points = top - np.array([30, 10, 6, 5, 4, 2, 1, 0.3, 0.1])
        return integrate.quad(both_halves, top - 120, top, points=points, epsabs=0, epsrel=1e-10)[0]

    main_works = math.exp(-(life**first))
    survived = main_works + over_takeovers(lambda h, _: math.exp(-h))
    lost = -math.expm1(-((dormant * life / 0.9) ** second))
    density = first * life ** (first - 1) * main_works * lost
    density += over_takeovers(lambda h, rate: rate * math.exp(-h))
    assert found["q"] == close(over_takeovers(lambda h, _: -math.expm1(-h)), 1e-7)
    assert found["r"] == close(survived, 1e-7)
    assert found["z"] == close(density / survived, 1e-6)


@pytest.mark.parametrize("shape", [0.5, 3.0])
def test_cold_lives_add_and_early_failures_follow_a_power(shape):
    life = 1e-9 ** (2 / shape)
    found = results(
        f"device a = weibull({shape}, 1 h)\nblock s = standby(4 * a)\nmission service for {life} h",
        mttf=True,
    )
    assert found["m"] == close(4 * math.gamma(1 + 1 / shape), 1e-7)
    leading = math.gamma(1 + shape) ** 4 / math.gamma(1 + 4 * shape) * life ** (4 * shape)
    assert found["q"] == close(leading, 1e-6)


def test_hot_spares_are_a_parallel_block():
    found = outputs(
        "param load = 1\n"
        "device a = weibull(0.7, 9 yr / load); device b = lognormal(0.6, 5 yr)\n"
        "device c = probability(0.2)\n"
        "output hot = unreliability(standby(a, b, c, dormant = 100%))\n"
        "output both = unreliability(parallel(a, b, c))\n"
        "mission service for 4 yr { phase x for 1 yr { load = 3 }; phase y for 200 d {} }"
    )
    assert found["hot"] == close(found["both"], 1e-7)


def test_a_member_may_be_dead_from_the_start():
    found = results(
        "device start = probability(0.1); device run = 1e-4/h; device spare = 2e-4/h\n"
        "block s = standby(series(start, run), spare, switch = 80%)\nmission service for 5000 h"
    )
    main, spare = math.exp(-0.5), math.exp(-1)
    assert found["r"] == close(0.9 * main + 0.8 * (0.1 * spare + 0.9 * (main - spare)), 1e-8)


def test_common_cause_is_in_series_with_what_is_left():
    found = results(
        "device a = 1e-5/h\nblock s = standby(common_cause(2 * a, beta = 10%))\n"
        "mission service for 50000 h"
    )
    assert found["r"] == close(math.exp(-0.5) * 1.45)
    assert found["z"] == close(1e-5 - 0.9e-5 / 1.45)


def test_nested_cold_blocks_flatten():
    found = outputs(
        "device a = weibull(2, 3 yr); device b = 0.3/yr\nblock pair = standby(2 * a)\n"
        "block nested = standby(b, 2 * pair); block flat = standby(b, 4 * a)\n"
        "output x = unreliability(nested, 6 yr); output y = unreliability(flat, 6 yr)\n"
        "output u = hazard(nested, 6 yr) in FIT; output v = hazard(flat, 6 yr) in FIT"
    )
    assert found["x"] == close(found["y"], 1e-7)
    assert found["u"] == close(found["v"], 1e-7)


def test_ramps_and_blocks_match_a_simulation():
    found = outputs(
        "param load = 1\n"
        "device a = weibull(0.8, 30 h / load); device b = lognormal(0.5, 20 h / load^2)\n"
        "device c = 0.04/h\n"
        "block s = standby(a, parallel(b, c), switch = 90%, dormant = 30%)\n"
        "mission service for 47 h { phase x for 6 h { load = ramp(0.5, 2) }; phase y for 4 h {} }\n"
        "output q = unreliability(s)"
    )
    random, count = np.random.default_rng(7), 400_000
    edges = np.linspace(0, 60, 60_001)
    within = (edges[1:] - 0.0005) % 10
    load = np.where(within < 6, 0.5 + within / 4, 1.0)

    def end(pace, needed, takeover):
        exposure = np.concatenate([[0], np.cumsum(pace) * 0.001])
        spared = 0.7 * np.interp(takeover, edges, exposure)
        return np.maximum(np.interp(needed + spared, exposure, edges), takeover)

    first = end(load / 30, random.weibull(0.8, count), np.zeros(count))
    second = np.maximum(
        end(load**2 / 20, random.lognormal(0, 0.5, count), first),
        end(0 * load + 0.04, random.exponential(1, count), first),
    )
    failed = np.where(random.random(count) < 0.9, second, first) <= 47
    assert found["q"] == pytest.approx(failed.mean(), abs=4 * failed.std() / math.sqrt(count))


def test_a_warm_block_of_warm_blocks_matches_a_simulation():
    found = results(
        "device a = weibull(2, 1 h)\nblock pair = standby(2 * a, switch = 90%, dormant = 50%)\n"
        "block s = standby(3 * pair, switch = 95%, dormant = 20%)\nmission service for 3 h"
    )
    random, count = np.random.default_rng(8), 400_000

    def lives(draw, members, switch, dormant):
        total, is_going = draw(), np.ones(count, bool)
        for _ in range(members - 1):
            is_going &= random.random(count) < switch
            total = total + is_going * np.maximum(draw() - dormant * total, 0)
        return total

    failed = lives(lambda: lives(lambda: random.weibull(2, count), 2, 0.9, 0.5), 3, 0.95, 0.2) <= 3
    assert found["q"] == pytest.approx(failed.mean(), abs=4 * failed.std() / math.sqrt(count))


@pytest.mark.parametrize("shape", [25, 50])
def test_a_steep_spare_behind_a_long_life_counts_in_the_mttf(shape):
    for rate in np.geomspace(0.02, 3, 12):
        found = outputs(f"output m = mttf(standby(a, b)) in yr\n{STEEP.format(rate, shape)}")
        assert found["m"] == close(1 / rate + math.gamma(1 + 1 / shape), 1e-7)
