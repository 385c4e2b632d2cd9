"""How far the model's figures may lie from a test's, even with the right constants.

All are standard deviations of logarithms. None shrinks with the number of readings in a curve.
"""

import numpy as np
from scipy.linalg import block_diag, toeplitz

from lattice_opt.campaign.calibration.constants import Constants
from lattice_opt.campaign.calibration.curve import WINDOWS
from lattice_opt.campaign.calibration.response import Response
from lattice_opt.domain.conditions import Conditions
from unitcells.segments import Floats

# The model's own errors, of the size that docs/accuracy.md finds. Tests of the same lattice share them.
_STIFFNESS = 0.03
_LEVEL = 0.05
# The rest are assumptions. The first four are floors, which the gaps that a fit leaves may raise.
_BETWEEN_PRINTS = 0.02
_PEAK = 0.04
_WINDOW = 0.05
_WEIGHT = 0.01
_NEIGHBOUR_CORRELATION = 0.6
_DENSITY = 0.03
_ASSUMED_DENSITY = 0.06

_OF_STIFFNESS = np.diag(np.r_[1.0, 0.0, np.zeros(WINDOWS)])
_OF_PEAK = np.diag(np.r_[0.0, 1.0, np.zeros(WINDOWS)])
_OF_LEVEL = block_diag(0, np.ones((1 + WINDOWS, 1 + WINDOWS)))
_OF_WINDOWS = block_diag(0, 0, toeplitz(_NEIGHBOUR_CORRELATION ** np.arange(WINDOWS)))


def is_density_assumed(conditions: Conditions) -> bool:
    preset = conditions.origin
    return bool(preset and "density" in preset.assumed and conditions.density == preset.values["density"])


def density_error(conditions: Conditions) -> float:
    return _ASSUMED_DENSITY if is_density_assumed(conditions) else _DENSITY


def gap_covariance(response: Response, fitted: Constants | None) -> Floats:
    """Of the curves' gaps, test by test, and then of the weights'. Without a fit, it has only the floors."""
    evidence = response.evidence
    constants = fitted or response.centre
    gaps = response.curve_gaps(constants) * bool(fitted)
    stiffness = max(_BETWEEN_PRINTS, _spread(gaps[:, 0]))
    level = max(_BETWEEN_PRINTS, _spread(gaps[:, 1:].mean(axis=1)))
    blocks = []
    for each, gap in zip(response.tests, gaps, strict=True):
        block = (stiffness**2 + each.test.curve.stiffness_error(each.end) ** 2) * _OF_STIFFNESS
        block += level**2 * _OF_LEVEL + max(_WINDOW, _spread(gap[2:])) ** 2 * _OF_WINDOWS
        # A print's flaws may blunt its first peak, which must then not drag the plateau down with it.
        block += max(_PEAK, abs(gap[1] - gap[2:].mean())) ** 2 * _OF_PEAK
        if len(samples := each.by_bows(constants)) > 1:
            # The print has bows of its own, and the mean of ours is uncertain too.
            block += np.cov(samples.T) * (1 + 1 / len(samples))
        blocks.append(block)
    same_lattice = np.equal.outer(evidence.designs, evidence.designs)
    shared = np.kron(same_lattice, _STIFFNESS**2 * _OF_STIFFNESS + _LEVEL**2 * _OF_LEVEL)
    mass_gaps = response.mass_gaps(constants) * bool(fitted)
    # An error in the density moves every weight alike.
    weights = max(_WEIGHT, _spread(mass_gaps)) ** 2 * np.eye(len(mass_gaps))
    weights += density_error(evidence.tests[0].specimen) ** 2
    return block_diag(block_diag(*blocks) + shared, weights)


def _spread(gaps: Floats) -> float:
    return float(np.std(gaps, ddof=1)) if len(gaps) > 1 else 0.0
