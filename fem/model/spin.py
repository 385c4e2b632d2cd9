"""The spin of a frame as a whole, which platens that are smooth or that sway leave free.

A real frame stores no energy in that spin. Linear buckling theory turns only the axial forces with the
struts, and leaves out the shear forces, so its frame does. The load of a twisting mode then depends on what
is taken to stand still. To prefer neither platen, the solvers let the two ends of the frame twist equally in
opposite directions. Their results are then turned back onto the supports.
"""

from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Flags, Floats
from fem.model.frame import Frame

UPRIGHT = np.array([0.0, 0.0, 1.0])


class Spin(NamedTuple):
    members: Flags
    """The joints that spin together."""
    axis: Floats
    ends: tuple[Flags, ...]
    """Those of the joints that lie in each platen which they touch."""

    def weights(self, positions: Floats) -> Floats:
        """(n, 6): its product with the joints' motions is the sum of the ends' twists about z."""
        weights = np.zeros((len(positions), 6))
        for end in map(np.flatnonzero, self.ends):
            if len(end) == 1:
                weights[end, -1] = 1
            else:
                # This is the least-squares fit of one twist to the joints' displacements.
                sideways = np.cross(UPRIGHT, positions[end] - positions[end].mean(axis=0))
                weights[end, :3] = sideways / np.sum(sideways**2)
        return weights


def spin_of(frame: Frame, members: Flags, axis: Floats = UPRIGHT) -> Spin:
    """`members` are the joints of whole parts of the frame."""
    ends = (members & frame.on_bottom, members & frame.on_top)
    return Spin(members, axis, tuple(end for end in ends if end.any()))
