"""A joint as its arms: the struts that leave it, taken as endless cylinders.

Such a joint has no size of its own, so lengths are in radii of its thickest arm, and Young's modulus is 1.
The load on an arm is six numbers: a force, and its moment about the joint's centre.
"""

from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Flags, Floats
from fem.model.material import Material

_LEVEL = 1e-3


class Arms(NamedTuple):
    axes: Floats  # (k, 3), pointing away from the joint
    radii: Floats
    poisson_ratio: float
    on_wall: bool
    """Whether the joint is cut off at z = 0, and bonded there to a rigid wall below it."""
    pinned: bool = False
    """Whether the joint is whole and bears an outside force, which is spread evenly over the joint's ball."""

    @property
    def loaded(self) -> Flags:
        """An arm that lies in a bonded wall carries nothing."""
        return (self.axes[:, 2] > _LEVEL) | (not self.on_wall)

    @property
    def material(self) -> Material:
        return Material(1.0, self.poisson_ratio)


def local_axes(axes: Floats) -> Floats:
    """(k, 3, 3): two unit vectors across each axis, and then the axis."""
    side = np.cross(axes, np.eye(3)[np.abs(axes).round(9).argmin(axis=1)])
    side /= np.linalg.norm(side, axis=1, keepdims=True)
    return np.stack([side, np.cross(axes, side), axes], axis=1)


def compliance_terms(arms: Arms) -> Floats:
    """(k, 6, 6, 6): the terms of a cantilever's compliance, for each arm.

    They go with its length in stretching, twisting, shear and bending, and then with L²/2 and L³/3.
    """
    area = np.pi * arms.radii[:, None, None] ** 2
    material = arms.material
    bending = area**2 / (4 * np.pi)
    along = arms.axes[:, :, None] * arms.axes[:, None]
    across = np.eye(3) - along
    turn = np.cross(np.eye(3), arms.axes[:, None])
    terms = np.zeros((len(area), 6, 6, 6))
    terms[:, 0, :3, :3] = along / area
    terms[:, 1, 3:, 3:] = along / (2 * material.shear_modulus * bending)
    terms[:, 2, :3, :3] = across / (material.shear_coefficient * material.shear_modulus * area)
    terms[:, 3, 3:, 3:] = terms[:, 5, :3, :3] = across / bending
    terms[:, 4, :3, 3:] = turn / bending
    terms[:, 4, 3:, :3] = -turn / bending
    return terms * arms.loaded[:, None, None, None]


def term_factors(lengths: Floats) -> Floats:
    """(k, 6), from each arm's four lengths: in stretching, twisting, shear and bending."""
    return np.column_stack([lengths, lengths[:, 3] ** 2 / 2, lengths[:, 3] ** 3 / 3])


def beam_compliance(arms: Arms, lengths: Floats) -> Floats:
    """(k, 6, 6): the compliance of beams from the joint's centre, with the (k, 4) `lengths`."""
    return np.einsum("kt,ktij->kij", term_factors(lengths), compliance_terms(arms))
