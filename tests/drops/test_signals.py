"""HIC15 and the CFC 1000 filter against their closed forms."""

import numpy as np
import pytest

from lattice_opt.analyses.drop.signals import cfc_1000, hic_15

G = 9.80665
STEP = 1e-5


def times(duration, step=STEP):
    return np.arange(round(duration / step) + 1) * step


@pytest.mark.parametrize(
    ("pulse", "expected"),
    [
        (100 * np.sin(np.pi * times(0.010) / 0.010), 414.65),
        (np.interp(times(0.012), [0, 0.006, 0.012], [0, 100, 0]), 295.68),
        (np.full(len(times(0.020)), 80.0), 858.65),
    ],
    ids=["half sine", "triangle", "held"],
)
def test_hic_meets_its_closed_forms(pulse, expected):
    assert hic_15(G * pulse, STEP) == pytest.approx(expected, rel=1e-4)
    assert hic_15(G * np.pad(pulse, 3000), STEP) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("frequency", "gain"), [(1000, 0.954), (4000, 0.045)])
def test_the_filter_passes_what_the_standard_says_and_delays_nothing(frequency, gain):
    sine = np.sin(2 * np.pi * frequency * times(0.05, 1 / 20_000))
    filtered, recorded = cfc_1000(sine, 1 / 20_000)
    assert filtered[recorded][200:800] == pytest.approx(gain * sine[200:800], abs=5e-4)


def test_the_filter_keeps_the_impulse_of_a_pulse_that_is_shorter_than_its_own_response():
    pulse = np.array([0.0, 5, 9, 5, 0])
    filtered, _ = cfc_1000(pulse, STEP)
    assert filtered.sum() == pytest.approx(19)
    assert filtered.max() < 1


def test_a_record_that_is_cut_off_under_load_keeps_its_level_to_the_end():
    filtered, recorded = cfc_1000(np.full(500, 7.0), STEP)
    assert filtered[recorded][-100:] == pytest.approx(7)
