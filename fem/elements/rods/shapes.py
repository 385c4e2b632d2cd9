"""The axes of bent struts, and the tensile strain along them."""

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.backend.compiled import compiled
from fem.elements.rods import quaternions as quat
from fem.elements.rods.lobatto import lobatto
from fem.elements.rods.term import CondensedRods

STATIONS = np.linspace(0, 1, 13)
# Those stations miss a peak of the strain by at most 4%. So each strut that reaches the share `_NEAR` of the
# largest strain is sampled again at finer ones.
_FINE_STATIONS = np.linspace(0, 1, 97)
_NEAR = 0.93


class DeformedShapes:
    """`lines` (m, 13, 3) and `strains` (m, 13) are at equal steps along each strut."""

    def __init__(self, condensed: CondensedRods, joints: Floats) -> None:
        self._condensed = condensed
        count, nodes, _ = condensed.rods.tangents.shape
        # The tangent is a sine of the rotation and varies faster than it does, so it gets twice the nodes.
        interpolation = lobatto(nodes).interpolation(lobatto(2 * nodes).nodes)
        tangents = np.empty((count, 2 * nodes, 4))
        moments = np.empty((count, 4))
        nodal = np.empty((count, nodes, 4))
        _fill_quaternions(nodal, condensed.rotations)
        _fill_tangents_and_moments(
            tangents,
            moments,
            interpolation @ condensed.rods.tangents,
            interpolation @ nodal,
            condensed.gradients,
        )
        self._tangents = tangents[:, :, 1:].copy()
        self._moments = moments[:, 1:]
        offsets, self.strains = self._along(np.arange(count), STATIONS)
        rods = condensed.rods
        if rods.rigid_ends.any():
            offsets = _with_rigid_ends(offsets, self._tangents[:, -2:], rods.lengths, rods.rigid_ends)
        self.lines: Floats = (joints + condensed.motions[:, :3])[rods.ends[:, :1]] + offsets
        peaks = self.strains.max(axis=1)
        candidates = np.flatnonzero(peaks > max(_NEAR * peaks.max(), 0))
        self.largest_strain = float(self._along(candidates, _FINE_STATIONS)[1].max(initial=0))

    def _along(self, which: Integers, stations: Floats) -> tuple[Floats, Floats]:
        rods = self._condensed.rods
        rule = lobatto(self._tangents.shape[1])
        tangents = self._tangents[which]
        force = self._condensed.gradients[which, None, 6:]
        axial = rods.axial_rigidity[which, None]
        shear = rods.shear_rigidity[which, None]
        stretch = 1 + np.einsum("mni,mni->mn", tangents, force) * (1 / axial - 1 / shear)
        slopes = stretch[..., None] * tangents + force / shear[..., None]
        offsets = rods.lengths[which, None, None] * (rule.integration(stations) @ slopes)
        tangents = rule.interpolation(stations) @ tangents
        # Statics gives the moment more exactly than the slope of the rotations does.
        joint = offsets[:, -1:] + rods.rigid_ends[which, 1:, None] * tangents[:, -1:]
        bending = np.cross(self._moments[which, None] + np.cross(joint - offsets, force), tangents)
        radii = rods.radii[which, None]
        fibre = 4 * np.sqrt(np.einsum("mni,mni->mn", bending, bending)) / radii
        return offsets, (fibre + np.einsum("mni,mni->mn", tangents, force)) / (np.pi * radii**2)


def _with_rigid_ends(offsets: Floats, end_tangents: Floats, free: Floats, links: Floats) -> Floats:
    """Resample points along the free length as the same number of points from joint to joint."""
    along = np.outer(free + links.sum(axis=1), STATIONS) - links[:, :1]
    place = np.clip(along / free[:, None], 0, 1) * (len(STATIONS) - 1)
    before = np.minimum(place.astype(np.int64), len(STATIONS) - 2)
    struts = np.arange(len(free))[:, None]
    share = (place - before)[..., None]
    return (
        (1 - share) * offsets[struts, before]
        + share * offsets[struts, before + 1]
        + (np.minimum(along, 0) + links[:, :1])[..., None] * end_tangents[:, :1]
        + np.maximum(along - free[:, None], 0)[..., None] * end_tangents[:, 1:]
    )


@compiled
def _fill_quaternions(out: Floats, parameters: Floats) -> None:
    for strut in range(len(out)):
        for node in range(out.shape[1]):
            quat.store(out[strut, node], quat.rotation(quat.pure(parameters[strut, node])))


@compiled
def _fill_tangents_and_moments(
    tangents: Floats, moments: Floats, at_rest: Floats, rotations: Floats, gradients: Floats
) -> None:
    """The tangent at each node and the moment on the second end, as pure quaternions."""
    for strut in range(len(tangents)):
        for node in range(tangents.shape[1]):
            q = quat.load(rotations[strut, node])
            rest = quat.pure(at_rest[strut, node])
            q = quat.scaled(quat.dot(q, q) ** -0.5, q)
            quat.store(tangents[strut, node], quat.added(rest, 1.0, quat.turn(q, rest)))
        moment = (0.0, 0.0, 0.0, 0.0)
        for axis in range(3):
            spin = quat.scaled(2.0, quat.vector_of_quotient(quat.rotation_rate(q, axis), q))
            moment = quat.added(moment, gradients[strut, 3 + axis] / quat.dot(spin, spin), spin)
        quat.store(moments[strut], moment)
