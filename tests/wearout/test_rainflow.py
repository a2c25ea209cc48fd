from collections import Counter

import numpy as np
import pytest
import rainflow

from relang.physics.rainflow import count_cycles

ASTM = np.array([-2.0, 1, -3, 5, -1, 3, -4, 4, -2])


def by_swing(signal, **options):
    totals = Counter()
    for first, second, count in zip(*count_cycles(signal, **options), strict=True):
        totals[abs(signal[first] - signal[second])] += count
    return totals


def test_the_astm_sequence():
    assert by_swing(ASTM) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}


def test_the_astm_sequence_repeating():
    assert by_swing(ASTM, repeating=True) == {3: 1, 4: 1, 7: 1, 9: 1}


def test_a_threshold_keeps_swings_that_reach_it():
    assert by_swing(ASTM, threshold=6) == {6: 0.5, 8: 1.0, 9: 0.5}


@pytest.mark.parametrize("seed", range(30))
def test_extremes_agree_with_the_rainflow_package_on_signals_with_plateaus(seed):
    steps = np.random.default_rng(seed).integers(-3, 4, 5 + 100 * seed)
    signal = (np.cumsum(steps) if seed % 2 else steps).astype(float)
    signal[0] = signal[1] + 1  # The package starts a leading plateau at its first sample.
    expected = sorted((i, j, count) for _, _, count, i, j in rainflow.extract_cycles(signal))
    assert sorted(zip(*count_cycles(signal), strict=True)) == expected


@pytest.mark.parametrize("seed", range(10))
def test_closing_the_residue_counts_what_one_more_repetition_adds(seed):
    signal = np.random.default_rng(seed).integers(0, 12, 300).astype(float)
    added = Counter(dict(rainflow.count_cycles(np.tile(signal, 3))))
    added.subtract(dict(rainflow.count_cycles(np.tile(signal, 2))))
    assert by_swing(signal, repeating=True) == +added


def test_a_beat_which_frees_one_cycle_at_a_time():
    steps = np.arange(4001)
    signal = (-1.0) ** steps * (1 + np.abs(steps - 2000))
    assert by_swing(signal) == dict(rainflow.count_cycles(signal))


@pytest.mark.parametrize("signal", [[], [1.0], [2.0, 2.0, 2.0]])
@pytest.mark.parametrize("repeating", [False, True])
def test_a_flat_signal_has_no_cycles(signal, repeating):
    assert by_swing(np.array(signal), repeating=repeating) == {}


def test_rounding_noise_does_not_move_the_extremes():
    clean = np.tile([0.0, 0, 0, 50, 50], 40)
    noisy = clean + np.random.default_rng(0).normal(size=200) * 1e-13
    cycles = count_cycles(noisy, repeating=True, resolution=1e-11)
    assert ((cycles.second - cycles.first) % 200).tolist() == [2] * 40
