import numpy as np
import pytest
from scipy.integrate import quad

from relang.physics import foster


def test_a_square_wave_has_its_closed_form():
    on, off = 0.5, 0.75
    peak = -np.expm1(-on) / -np.expm1(-on - off)
    starts = foster.periodic_starts(np.array([[1.0, 0.0]]), np.array([on, off]))
    assert starts == pytest.approx([peak * np.exp(-off), peak], rel=1e-14)


@pytest.mark.parametrize("span", [0, 1e-12, 1e-3, 0.24, 0.4, 3, 80])
def test_a_cubic_piece_matches_quadrature(span):
    cubic, u = np.array([2.0, -3, 5, 7]), 0.7
    driven = quad(lambda s: span * np.exp(span * (s - u)) * np.polyval(cubic[::-1], s), 0, u)[0]
    state = foster.advance(np.zeros(1), cubic[:, None], np.array([span]), u)
    assert state == pytest.approx([driven], rel=1e-11, abs=0)


@pytest.mark.parametrize("count", [1, 2, 7, 64, 101])
def test_uneven_pieces_lead_into_each_other_and_back_to_the_start(count):
    random = np.random.default_rng(count)
    pieces, span = random.normal(size=(2, 3, count)), 10 ** random.uniform(-4, 2, count)
    starts = foster.periodic_starts(pieces, span)
    assert foster.advance(starts, pieces, span) == pytest.approx(np.roll(starts, -1, -1))


def test_a_very_slow_branch_holds_the_mean():
    starts = foster.periodic_starts(np.array([[1.0, 0.0]]), np.array([2e-14, 3e-14]))
    assert starts == pytest.approx(0.4, rel=1e-12)


def test_the_adjoint_matches_differences():
    random = np.random.default_rng(5)
    pieces, span = random.normal(size=(4, 9)), 10 ** random.uniform(-2, 1, 9)
    u, weights = random.uniform(size=(2, 9))

    def total(pieces, span):
        return weights @ foster.advance(foster.periodic_starts(pieces, span), pieces, span, u)

    starts = foster.periodic_starts(pieces, span)
    of_starts, *direct = foster.advance_pullback(weights, starts, pieces, span, u)
    carried = foster.periodic_starts_pullback(of_starts, starts, pieces, span)
    d_pieces, d_span = random.normal(size=(4, 9)) * 1e-6, random.normal(size=9) * span * 1e-6
    change = total(pieces + d_pieces, span + d_span) - total(pieces - d_pieces, span - d_span)
    predicted = np.sum((direct[0] + carried[0]) * d_pieces) + (direct[1] + carried[1]) @ d_span
    assert predicted == pytest.approx(change / 2, rel=1e-7)
