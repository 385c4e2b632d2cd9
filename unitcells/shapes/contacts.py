"""Which joints of a filling count as on the shape's surface, although they sit inside it by the inset."""

import numpy as np

from unitcells.segments import Floats, Integers
from unitcells.shapes.mesh import Mesh
from unitcells.shapes.surface import ROUNDING, Surface

_MARGIN = 1.03
MITRE = 1.45
"""In insets: how deep a joint may sit behind a hollow edge. Behind a square one it is at √2."""


class Contacts:
    """The joints that are on a surface, with the `triangles` nearest to them."""

    def __init__(self, surface: Surface, joints: Floats, inset: float) -> None:
        depths, triangles, feet = surface.nearest(joints)
        is_on = depths <= _MARGIN * inset
        if surface.sharp_edge_mesh:
            deeper = np.flatnonzero(~is_on & (depths <= _MARGIN * MITRE * inset))
            is_on[deeper] = surface.sharp_edge_mesh.nearest(feet[deeper]).distances <= ROUNDING * surface.size
        self.triangles = triangles[is_on]
        self._surface = surface
        self._inset = inset
        self._count = len(joints)
        self._numbers = np.flatnonzero(is_on)
        self._points = joints[is_on]
        self._reach = _MARGIN * np.maximum(depths[is_on], inset)

    def on(self, part: Mesh) -> np.ndarray:
        """Which joints are on a part of the surface."""
        return np.bincount(self._feet_on(part)[0], minlength=self._count) > 0

    def feet_near(self, bounds: Floats) -> tuple[Integers, Floats]:
        """Joints and their feet on the faces that reach into a box. A joint on an edge has several feet."""
        lows, highs = self._surface.face_bounds.swapaxes(0, 1)
        faces = np.flatnonzero(((lows <= bounds[1]) & (highs >= bounds[0])).all(axis=1))
        found = [(self._numbers[:0], self._points[:0])]
        found += [self._feet_on(self._surface.face(number)) for number in faces.tolist()]
        if self._surface.sharp_edge_mesh:
            distances, _, feet = self._surface.sharp_edge_mesh.nearest(self._points)
            on_edge = distances <= MITRE * self._inset
            found.append((self._numbers[on_edge], feet[on_edge]))
        joints, all_feet = zip(*found, strict=True)
        return np.concatenate(joints), np.concatenate(all_feet)

    def _feet_on(self, part: Mesh) -> tuple[Integers, Floats]:
        beyond = np.maximum(part.bounds[0] - self._points, self._points - part.bounds[1]).max(axis=1)
        near = np.flatnonzero(beyond <= self._reach)
        distances, _, feet = part.nearest(self._points[near])
        is_on = distances <= self._reach[near]
        return self._numbers[near[is_on]], feet[is_on]
