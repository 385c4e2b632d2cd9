"""A joint's solid, reduced to a rigid end zone on each arm, and the coupling that the zones leave out."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import least_squares

from fem.backend.arrays import Floats
from fem.elements.joints.arms import Arms, beam_compliance, compliance_terms, term_factors
from fem.elements.joints.solid import excess_compliance

# The zones are fitted to typical loads: those in arms this many radii long, whose far ends move at random.
_USUAL_LENGTH = 8.0
# A small penalty on the lengths makes the fit unique where the loads do not, as for two arms in line.
_RIDGE = 1e-3


class JointElement(NamedTuple):
    zones: Floats
    """(k, 4): the length of each arm that is rigid in stretching, twisting, shear and bending."""
    coupling: Floats
    """(6k, 6k): the rest of the compliance. It is small, and may have either sign."""


def reduce_joint(arms: Arms) -> JointElement:
    excess = excess_compliance(arms)
    count = len(arms.radii)
    usual = beam_compliance(arms, np.full((count, 4), _USUAL_LENGTH))
    covariance = block_diag(*np.linalg.pinv(usual, hermitian=True))
    balancing = np.eye(6 * count)
    if not arms.on_wall:
        total = np.tile(np.eye(6)[3 * arms.pinned :], count)
        balancing -= covariance @ total.T @ np.linalg.solve(total @ covariance @ total.T, total)
    zones = _fitted_zones(arms, excess, balancing @ covariance)
    return JointElement(zones, balancing.T @ (excess + block_diag(*beam_compliance(arms, zones))) @ balancing)


def _fitted_zones(arms: Arms, excess: Floats, covariance: Floats) -> Floats:
    """Least squares on the energy, over loads of this covariance."""
    count = len(arms.radii)
    terms = compliance_terms(arms)
    blocks = covariance.reshape(count, 6, count, 6)
    weighted = np.einsum("asij,ajbk->asibk", terms, blocks)
    normal = np.einsum("asibk,btkai->asbt", weighted, weighted).reshape(6 * count, -1)
    wanted = (covariance @ -excess @ covariance).reshape(blocks.shape)
    values, vectors = np.linalg.eigh(normal)
    roots = np.sqrt(np.maximum(values, 1e-9))
    target = vectors.T @ np.einsum("asij,aiaj->as", terms, wanted).ravel() / roots

    def misfit(lengths: Floats) -> Floats:
        factors = term_factors(lengths.reshape(count, 4)).ravel()
        return np.concatenate([roots * (factors @ vectors) - target, _RIDGE * lengths])

    lowest = np.tile([-np.inf, -np.inf, -np.inf, 0], count)
    fit = least_squares(misfit, np.full(4 * count, 0.5), bounds=(lowest, np.inf), ftol=1e-10, gtol=1e-12)
    return fit.x.reshape(count, 4) * arms.loaded[:, None]
