import math

import pytest
from models import close, outputs, refusal
from scipy import stats


def value(expression):
    return outputs(f"use evidence\noutput x = {expression}")["x"]


@pytest.mark.parametrize("failures", [0, 1, 7])
def test_bounds_leave_the_stated_poisson_tail(failures):
    upper = value(f"evidence.rate_upper({failures}, 1 h, 90%) in 1/h")
    lower = value(f"evidence.rate_lower({failures}, 1 h, 90%) in 1/h")
    assert stats.poisson.cdf(failures, upper) == close(0.1)
    assert stats.poisson.sf(failures - 1, lower) == close(0.1) if failures else lower == 0


def test_a_test_that_ends_at_a_failure_follows_the_gamma_law():
    upper = value("evidence.rate_upper_at_failure(10, 1 h, 97.5%) in 1/h")
    assert stats.gamma.cdf(upper, 10) == close(0.975)


def test_beam_tests():
    # Lappalainen's thesis gives 1.9e7 for this beam.
    assert value("evidence.beam_acceleration(5.4e4/cm^2/s, 10/cm^2/h)") == close(1.9e7, 0.03)
    time = "evidence.beam_time(1e9/cm^2, 10/cm^2/h)"
    assert value(f"evidence.rate_estimate(5, {time}) in FIT") == close(50)


def test_planning():
    hours = math.log(10) / 100e-9 / 20
    assert value("evidence.test_time(100 FIT, 90%, 50, acceleration = 20) in h") == close(
        hours / 50
    )
    assert value("evidence.sample_size(100 FIT, 90%, 1000 h, 0, 20)") == math.ceil(hours / 1000)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("rate_upper(1, 1 h, 95)", "between 0% and 100%"),
        ("rate_upper(1.5, 1 h, 95%)", "whole number"),
        ("rate_lower(1, 0 h, 95%)", "above zero"),
        ("rate_upper_at_failure(0, 1 h, 95%)", "use `rate_upper`"),
    ],
)
def test_refusals(call, words):
    assert words in refusal(f"use evidence\noutput x = evidence.{call} in FIT")[0].message
