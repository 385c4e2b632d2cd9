"""Where solid joints leave the range in which they were checked against fused solids."""

from collections.abc import Iterator

import numpy as np

from fem.analyses.results import Buckling
from fem.backend.arrays import Flags, Floats
from fem.elements.joints.fusing import on_rigid_body
from fem.elements.struts import Struts
from fem.model.doubt import Doubt

# Solid joints were checked up to this share of a strut in its end zones, and down to this angle between two
# struts of one joint.
_MOST_CROWDED = 0.4
_NARROWEST = np.radians(25)
# The least ratio of radii at one joint, if it is solved and if it is fitted.
_MOST_UNEQUAL = 0.45
_MOST_UNEQUAL_FITTED = 0.195
# An irregular lattice nearly always has a few joints outside the range. Fitted joints are reported once
# their struts hold this share of the strain energy, under the load or in the first mode.
_TELLING_SHARE = 0.2
# The coupling corrects Pc to first order only. Past this share, Pc has been 5% to 15% off the solid's.
_LARGEST_CORRECTION = 0.08


def joint_doubts(struts: Struts, buckling: Buckling | None = None) -> Iterator[Doubt]:
    """A period has no `buckling`."""
    if struts.coupling is None:
        return
    is_fitted = struts.coupling.fitted is not None

    def matters(outside: Flags) -> bool:
        if is_fitted and buckling and outside.any():
            return _energy_share(buckling, outside) > _TELLING_SHARE
        return bool(outside.any())

    crowding = 1 - struts.free_lengths / struts.lengths
    if matters(crowding > _MOST_CROWDED):
        yield Doubt("crowded_joints", {"share": float(crowding.max())})
    angles = _least_angles(struts)
    if matters(angles < _NARROWEST):
        yield Doubt("narrow_angle", {"angle": float(angles.min())})
    ratios = _least_ratios(struts)
    if matters(ratios < (_MOST_UNEQUAL_FITTED if is_fitted else _MOST_UNEQUAL)):
        yield Doubt("unequal_radii", {"ratio": float(ratios.min())})
    if buckling and (correction := abs(buckling.linear.coupling_factor - 1)) > _LARGEST_CORRECTION:
        yield Doubt("joint_correction", {"share": correction})


def _energy_share(buckling: Buckling, chosen: Flags) -> float:
    """The chosen struts' share of the strain energy, under the load or in the first mode if that is more."""
    linear = buckling.linear
    work = np.vdot(linear.end_forces[chosen], linear.motions[linear.struts.ends[chosen]])
    return float(
        max([work / linear.load, *(mode.energy_shares[chosen].sum() for mode in buckling.modes[:1])])
    )


def _least_angles(struts: Struts) -> Floats:
    """Each strut's least angle with another that it is fused to, or a right angle if that is less."""
    assert struts.coupling is not None
    directions = np.stack([struts.axes, -struts.axes], axis=1).reshape(-1, 3)
    cosines = np.zeros(len(directions))
    for ends, _ in struts.coupling.kinds:
        arms = directions[ends[0]]
        cosines[ends] = np.max(arms @ arms.T - np.eye(len(arms)), axis=1, initial=0)
    if (fitted := struts.coupling.fitted) is not None:
        is_strut = fitted.ends >= 0
        first, second = (fitted.axes * is_strut[:, None]).take(fitted.pairs.T, axis=0)
        nearest = np.zeros(len(fitted.ends))
        np.maximum.at(nearest, fitted.pairs.ravel(), np.repeat(np.einsum("ij,ij->i", first, second), 2))
        cosines[fitted.ends[is_strut]] = nearest[is_strut]
    return np.arccos(np.minimum(np.maximum(cosines[::2], cosines[1::2]), 1))


def _least_ratios(struts: Struts) -> Floats:
    """Each strut's radius over the greatest that it is fused to, which may be its own."""
    thickest = np.zeros(len(struts.joints))
    np.maximum.at(thickest, struts.ends.ravel(), np.repeat(struts.radii, 2))
    first, second = (thickest * ~on_rigid_body(struts))[struts.ends.T]
    return struts.radii / np.maximum(struts.radii, np.maximum(first, second))
