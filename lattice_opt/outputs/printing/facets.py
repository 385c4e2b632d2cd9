"""Faceted struts and balls.

Every polygon is turned by an angle of no significance. Facets that lined up with the lattice's symmetry would
meet edge on edge, and leave surfaces that touch without joining.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from manifold3d import MIN_RELATIVE_PRECISION, Manifold, Mesh64
from scipy.spatial.transform import Rotation

from lattice_opt.outputs.printing.shape import Shape
from unitcells.segments import Floats, Integers


@dataclass(frozen=True, eq=False)
class Facets:
    shape: Shape
    turn: int
    """Each number gives other angles."""

    @cached_property
    def _askew(self) -> Floats:
        return Rotation.from_rotvec(np.array([0.41, 0.73, 0.29]) * (1 + self.turn)).as_matrix()

    @cached_property
    def axes(self) -> Floats:
        """The direction of each strut, the same for all struts that are parallel."""
        axes = np.diff(self.shape.segments, axis=1)[:, 0] / self.shape.lattice.lengths[:, None]
        return axes * np.where(axes @ self._askew[0] < 0, -1, 1)[:, None]

    def outlines(self, struts: Integers) -> Floats:
        """The corners of each strut's cross-section, from its centre, anticlockwise about its axis."""
        return self._outlines[struts]

    @cached_property
    def _outlines(self) -> Floats:
        across = np.cross(self.axes, self._askew[1])
        across /= np.linalg.norm(across, axis=1, keepdims=True)
        angles = np.linspace(0, 2 * np.pi, self.shape.sides, endpoint=False)[:, None]
        unit = np.cos(angles) * across[:, None] + np.sin(angles) * np.cross(self.axes, across)[:, None]
        return unit * (self.shape.lattice.radii * self.shape.corner_radius)[:, None, None]

    def prism(self, start: Floats, end: Floats, outline: Floats) -> Manifold:
        return Manifold(Mesh64(np.concatenate([start + outline, end + outline]), self._prism_triangles))

    def ball(self, centre: Floats, radius: float) -> Manifold:
        """It stays just inside the flats of a strut of this radius, which it would otherwise pimple."""
        size = 0.998 * radius * self.shape.flat_radius
        return self._unit_ball.transform(np.column_stack([size * self._askew, centre]))

    @cached_property
    def _unit_ball(self) -> Manifold:
        return Manifold.sphere(1.0, max(16, 3 * self.shape.sides // 2)).with_precision(MIN_RELATIVE_PRECISION)

    @cached_property
    def _prism_triangles(self) -> np.ndarray:
        sides = self.shape.sides
        walls = [(k, (k + 1) % sides) for k in range(sides)]
        triangles = [
            *((this, following, following + sides) for this, following in walls),
            *((this, following + sides, this + sides) for this, following in walls),
            *((0, k + 1, k) for k in range(1, sides - 1)),
            *((sides, sides + k, sides + k + 1) for k in range(1, sides - 1)),
        ]
        return np.array(triangles, dtype=np.uint64)
