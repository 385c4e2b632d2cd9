"""A body that is meshed with tetrahedra."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.backend.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class Solid:
    """The corners of a mesh of tetrahedra. `buckle_solid` makes them quadratic, with straight edges.

    Args:
        vertices: (n, 3): positions in metres.
        tetrahedra: (m, 4): the indices of each one's vertices.

    Examples:
        >>> corner = Solid(np.array([[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3]]), np.array([[0, 1, 2, 3]]))
        >>> corner.volumes.round(9).tolist()
        [1.0]
    """

    vertices: Floats
    tetrahedra: Integers

    @cached_property
    def volumes(self) -> Floats:
        """That of each tetrahedron."""
        corners = self.vertices[self.tetrahedra]
        return np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 6
