"""What every kind of load case resolves to, for one frame. The solvers and the decks see only this."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fem.backend.arrays import Flags, Floats, Integers
from fem.model.spin import Spin

# A joint's components: three displacements and three rotations.
UX, UY, UZ, RX, RY, RZ = ALL_COMPONENTS = tuple(range(6))
IN_PLANE = (UX, UY, RZ)


class Support(NamedTuple):
    """Joints whose `held` components stay at zero, and whose `driven` ones are made to move."""

    name: str
    joints: Integers
    held: tuple[int, ...]
    driven: tuple[int, ...] = ()
    sways: bool = False
    """Whether the held components follow a platen that may slide and twist in its own plane."""
    centred: bool = False
    """Whether the mean sliding and spin of these joints stay at zero."""
    spin: Spin | None = None
    """A spin of the frame that only this support stops. The linear solvers share it between both ends."""

    def twist(self, positions: Floats) -> Floats:
        """(joints, 6): the part of a spin about z that this support stops."""
        return self._replace(sways=not self.centred).plane_motions(positions)[-1]

    def plane_motions(self, positions: Floats) -> Floats:
        """(j, joints, 6): how these joints move as one in their plane: along x, along y, and about z.

        A swaying platen moves only the components that it holds, so it may have no way to twist.
        """
        motions = rigid_motions(positions[self.joints])[list(IN_PLANE)]
        if self.sways or len(self.joints) > 1:
            motions *= np.isin(ALL_COMPONENTS, self.held if self.sways else (UX, UY))
        return motions[motions.any(axis=(1, 2))]


class Seat(NamedTuple):
    """How the outside acts on a solid joint. By default it does not."""

    wall: tuple[float, ...] | None = None
    """If the joint is cut off and bonded to a rigid wall, the unit normal that points out of that wall."""
    pinned: bool = False
    """Whether the joint is whole and bears an outside force, which is spread evenly over its ball."""


FREE = Seat()
PINNED = Seat(pinned=True)


@dataclass(frozen=True, eq=False)
class Loading:
    """The supports, driven motions and forces on one frame's joints, in SI units.

    Attributes:
        supports: Which components of which joints are held or driven. They leave no free motion.
        drive: (n, 6): the motions of the driven components. All others are zero.
        forces: (n, 6): the force and the moment on each joint.
        seats: The joints that are not `FREE`, with their seats. A later entry overrides an earlier one.
        per_newton: Whether the drive gives only the shape of the motion, as a platen's does. The case's
            load is then a reaction of one newton, on a motion that is as long as the mean strut.
    """

    supports: tuple[Support, ...]
    drive: Floats
    forces: Floats
    seats: tuple[tuple[Seat, Integers], ...]
    per_newton: bool = False


def rigid_motions(positions: Floats) -> Floats:
    """(6, n, 6): unit displacements along the axes, and unit rotations about them through the centroid."""
    motions = np.repeat(np.eye(6)[:, None], len(positions), axis=1)
    motions[3:, :, :3] = np.cross(np.eye(3)[:, None], positions - positions.mean(axis=0))
    return motions


def turned_back(
    supports: tuple[Support, ...], positions: Floats, motions: Floats, parents: Integers
) -> Floats:
    """The solvers' (n, 6) motions, less the rigid spin that they have against the supports.

    `parents` gives each joint's number in the frame, or for one that divides a strut, an end of that strut.
    """
    for support in supports:
        if support.spin is None:
            continue
        axis = support.spin.axis
        arms = positions - positions[support.joints].mean(axis=0)
        rigid = np.hstack([np.cross(axis, arms), np.broadcast_to(axis, arms.shape)])
        rigid *= support.spin.members[parents, None]
        twist = support.twist(positions)
        motions = motions - rigid * np.vdot(twist, motions[support.joints]) / np.vdot(
            twist, rigid[support.joints]
        )
    return motions


def prescribed_components(supports: tuple[Support, ...], joint_count: int) -> Flags:
    """(n, 6): which components are held or driven."""
    prescribed = np.zeros((joint_count, 6), dtype=bool)
    for support in supports:
        prescribed[support.joints[:, None], [*support.held, *support.driven]] = True
    return prescribed


def unit_shortening(supports: tuple[Support, ...], joint_count: int) -> Floats:
    """(n, 6): minus one for each driven component, as when a top platen moves down."""
    drive = np.zeros((joint_count, 6))
    for support in supports:
        drive[support.joints[:, None], [*support.driven]] = -1
    return drive
