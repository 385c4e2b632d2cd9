"""Struts with an initial bow, in which they are free of stress."""

from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.elements.rods.lobatto import lobatto
from fem.elements.struts import Struts


class Rods(NamedTuple):
    """What the compiled loops need to know of m struts with n nodes each, in the units of `Struts`."""

    ends: Integers
    lengths: Floats  # between the rigid ends, measured along the bow
    radii: Floats
    rigid_ends: Floats
    tangents: Floats  # (m, n, 3), at rest
    axial_rigidity: Floats
    bending_rigidity: Floats
    torsional_rigidity: Floats
    shear_rigidity: Floats
    weights: Floats  # (n,)
    derivative: Floats  # (n, n)
    laplacian: Floats  # (n, n): the integrals of the products of the shape functions' slopes


def random_bows(struts: Struts, size: float, seed: int) -> Floats:
    """(m, 3): for each strut a vector of that size, in a random direction across it."""
    across = np.cross(struts.axes, np.random.default_rng(seed).normal(size=struts.axes.shape))
    return size * across / np.linalg.norm(across, axis=1, keepdims=True)


def bowed_rods(struts: Struts, bows: Floats, nodes: int) -> Rods:
    """Each strut as half a sine wave, whose middle is off the chord by its bow times its length."""
    rule = lobatto(nodes)
    tangents = struts.axes[:, None] + np.pi * np.cos(np.pi * rule.nodes)[:, None] * bows[:, None]
    tangents /= np.linalg.norm(tangents, axis=2, keepdims=True)
    return Rods(
        struts.ends,
        struts.free_lengths / np.linalg.norm(rule.weights @ tangents, axis=1),
        struts.radii,
        struts.rigid_ends,
        tangents,
        struts.axial_rigidity,
        struts.bending_rigidity,
        struts.torsional_rigidity,
        struts.shear_rigidity,
        rule.weights,
        rule.derivative,
        rule.derivative.T @ (rule.weights[:, None] * rule.derivative),
    )
