import math

import pytest
from scipy import stats

import relang

ISHIGAMI = """param x1 = 0 ~ uniform(-3.141592653589793, 3.141592653589793)
param x2 = 0 ± 3.141592653589793
param x3 = 0 ± 3.141592653589793
output y = sin(x1) + 7 * sin(x2) ^ 2 + 0.1 * x3 ^ 4 * sin(x1)"""


def study(text, **options):
    return relang.loads(text).uncertainty(**options).missions[0]


def test_sobol_indices_of_the_ishigami_function():
    first = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2
    second, joint = 49 / 8, 0.01 * math.pi**8 * 8 / 225
    variance = first + second + joint
    expected = {"x1": (first, first + joint), "x2": (second, second), "x3": (0, joint)}
    found = study(ISHIGAMI, samples=16384).targets["y"].sobol
    for name, parts in expected.items():
        for estimate, part in zip(found[name], parts, strict=True):
            assert estimate.value == pytest.approx(part / variance, abs=0.01)
            assert estimate.value == pytest.approx(part / variance, abs=5 * estimate.error)


@pytest.mark.parametrize(
    ("tolerance", "law"),
    [
        ("± 20%", stats.uniform(80, 40)),
        ("~ triangular(70 FIT, 200 FIT)", stats.triang(30 / 130, 70, 130)),
        ("~ normal(sd = 5 FIT)", stats.norm(100, 5)),
        ("~ lognormal(ef = 3)", stats.lognorm(math.log(3) / stats.norm.ppf(0.95), scale=100)),
    ],
)
def test_copies_share_one_draw_of_each_law(tolerance, law):
    found = study(f"""device d = 100 FIT {tolerance}
    system s = series(10 * d); require rate(s) <= 1050 FIT""")
    for level, estimate in found.targets["s"].percentiles.items():
        assert estimate.value == pytest.approx(10 * law.ppf(int(level) / 100), rel=3e-3)
    assert found.requirements[0].probability.value == pytest.approx(law.cdf(105), abs=1e-3)


def test_samples_outside_the_domain_are_counted_against_a_requirement():
    found = relang.loads("""device d = 1 FIT ~ uniform(-1 FIT, 3 FIT)
    system s = d; require rate(s) < 5 FIT""").uncertainty(samples=1024)
    mission = found.missions[0]
    assert mission.invalid_samples == 256
    assert mission.requirements[0].probability.value == 0.75
    assert mission.targets["s"].mean.value == pytest.approx(1.5, rel=1e-3)
    assert "no result at 256 of 1,024 samples" in found.warnings[0].message


def test_the_seed_decides_the_samples():
    first, again, other = (study(ISHIGAMI, samples=100, seed=s).targets["y"] for s in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("text", "samples"), [("device d = 1 FIT; system s = d", 1000), (ISHIGAMI, 10**9)]
)
def test_a_study_that_cannot_be_made_is_refused(text, samples):
    with pytest.raises(relang.RelangError):
        study(text, samples=samples)
