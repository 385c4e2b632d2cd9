"""A Kelvin cell past contact, against CalculiX 2.20: `python -m benchmarks.compression solid 3`.

The tolerances are the measured differences, rounded up. They record the model's error, and are no target.
"""

import numpy as np
import pytest

from benchmarks.compression.solid import press_beams

# The load (N) and the work (J) between flush plates.
STRAINS, LOADS, WORKS = np.transpose(
    [
        (0.10, 119.9, 0.085),
        (0.30, 143.8, 0.354),
        (0.50, 168.9, 0.651),
        (0.60, 262.2, 0.871),
        (0.65, 315.2, 1.014),
        (0.70, 461.5, 1.201),
        (0.75, 1940.3, 1.772),
        (0.80, 4823.6, 3.348),
    ]
)
DENSE = STRAINS > 0.75


@pytest.fixture(scope="module")
def ours():
    curve, first_contact = press_beams(0.075, STRAINS[-1])
    assert first_contact < 0.6
    return curve.at(STRAINS).T


def test_the_load_follows_the_solid_between_flush_plates(ours):
    # Measured: −16% to +9%, and then −34%.
    assert ours[0, ~DENSE] == pytest.approx(LOADS[~DENSE], rel=0.2)
    assert ours[0, DENSE] == pytest.approx(LOADS[DENSE], rel=0.35)


def test_the_work_follows_the_solid_between_flush_plates(ours):
    # Measured: −10% to +3%.
    assert ours[1] == pytest.approx(WORKS, rel=0.12)


def test_a_thinner_cell_that_nothing_was_fitted_to():
    """Its solid has two tetrahedra across a strut."""
    loads, works = press_beams(0.05, 0.75)[0].at([0.1, 0.3, 0.5, 0.6, 0.7, 0.75]).T
    assert loads == pytest.approx([29.29, 34.29, 33.36, 47.99, 65.27, 81.96], rel=0.22)
    assert works == pytest.approx([0.0199, 0.0853, 0.1536, 0.1904, 0.2480, 0.2832], rel=0.07)
