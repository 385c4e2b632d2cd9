"""Any load case: supports, driven motions and forces on sets of joints."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from fem.backend.arrays import Flags, Floats, Integers
from fem.model.errors import FrameError
from fem.model.frame import Frame
from fem.model.load_case import LoadCase
from fem.model.loading import PINNED, Loading, Seat, Support, prescribed_components
from fem.model.mechanism import free_motion, moves_rigidly

_COMPONENT_NAMES = ("along x", "along y", "along z", "about x", "about y", "about z")
# A strut lies in a wall if the sine of its angle to that wall is below this.
_IN_WALL = 1e-3


@dataclass(frozen=True, eq=False)
class Restraint:
    """A support that holds some components of some joints, either still or at a driven motion.

    Args:
        joints: Their indices, or a mask over all joints.
        along: The axes along which they are held, such as "yz".
        about: The axes about which they are held. With "", they are free to turn.
        displacement: In metres, along held axes: one vector for all the joints, or a row for each.
        rotation: In radians, about held axes, likewise. Each joint turns on its own spot.
        wall: The normal of a rigid wall that the joints are bonded to, pointing from it into the frame.
            Solid joints are cut off there. Without a wall they stay whole, and are held at their centres.

    Examples:
        >>> roller = Restraint([3, 7], along="z", about="")
        >>> pushed_in = Restraint([0], displacement=(0.001, 0, 0), wall=(1, 0, 0))
        >>> roller.along, pushed_in.along
        ('z', 'xyz')
    """

    joints: ArrayLike
    _: KW_ONLY
    along: str = "xyz"
    about: str = "xyz"
    displacement: ArrayLike = (0.0, 0.0, 0.0)
    rotation: ArrayLike = (0.0, 0.0, 0.0)
    wall: ArrayLike | None = None

    def __post_init__(self) -> None:
        for name, axes in (("along", self.along), ("about", self.about)):
            if not isinstance(axes, str) or not set(axes) <= set("xyz"):
                raise FrameError(f"`{name}` takes some of the letters x, y and z, not {axes!r}")
        if not self._components:
            raise FrameError("a restraint must hold its joints along or about some axis")
        if self.wall is not None and len(self._components) < 6:
            raise FrameError("joints that are bonded to a wall must be held along and about every axis")

    @property
    def _components(self) -> list[int]:
        held = [axis in axes for axes in (self.along, self.about) for axis in "xyz"]
        return np.flatnonzero(held).tolist()

    def _motions(self, count: int) -> Floats:
        """(count, 6): the motion of each of its joints."""
        motions = _side_by_side(count, displacement=self.displacement, rotation=self.rotation)
        for component in np.flatnonzero(motions.any(axis=0)):
            if component not in self._components:
                raise FrameError(f"it drives a motion {_COMPONENT_NAMES[component]}, which it does not hold")
        return motions

    def _seat(self, frame: Frame, joints: Integers) -> Seat:
        if self.wall is None:
            return PINNED
        (normal,) = _side_by_side(1, wall=self.wall)
        if not normal.any():
            raise FrameError("the wall's normal has no direction")
        normal /= np.linalg.norm(normal)
        bonded = np.isin(frame.struts, joints)
        sines = np.outer(frame.spans @ normal / frame.lengths, [1, -1])
        least = np.where(bonded.all(axis=1, keepdims=True), -_IN_WALL, 2 * _IN_WALL)
        for strut in np.flatnonzero((bonded & (sines < least)).any(axis=1))[:1]:
            raise FrameError(
                f"strut {strut} leaves a bonded joint along the wall or into it: "
                "the wall's normal must point into the frame"
            )
        return Seat(wall=tuple(normal.tolist()))


@dataclass(frozen=True, eq=False)
class Force:
    """A force and a moment on some joints. They keep their directions as the frame deforms.

    Args:
        joints: Their indices, or a mask over all joints.
        force: In newtons: one vector, which the joints share equally, or a row for each joint.
        moment: In newton metres, likewise. It acts on the joints themselves, and is no couple of forces.

    Examples:
        >>> from fem import JointLoads, Material, deflect
        >>> posts = Frame([[0, 0, 0], [1, 0, 0], [0, 0, 1], [1, 0, 1]], [[0, 2], [1, 3]], [0.01, 0.01])
        >>> case = JointLoads([Restraint([0, 1])], [Force([2, 3], (0, 0, -10))])
        >>> deflect(posts, Material(210e9, 0.3), load_case=case).axial_forces.round(6).tolist()
        [-5.0, -5.0]
        >>> couple = Force([2, 3], [(0, 0, -5), (0, 0, 5)])
    """

    joints: ArrayLike
    force: ArrayLike = (0.0, 0.0, 0.0)
    moment: ArrayLike = (0.0, 0.0, 0.0)

    def _on_joints(self, frame: Frame) -> Floats:
        """(n, 6): the force and moment on each joint of the frame. Every kind of load has this method."""
        joints = _indices(frame, self.joints)
        shares = _side_by_side(len(joints), force=self.force, moment=self.moment)
        sharing = [len(joints) if np.ndim(each) == 1 else 1 for each in (self.force, self.moment)]
        loads = np.zeros((len(frame.joints), 6))
        loads[joints] = shares / np.repeat(sharing, 3)
        return loads


@dataclass(frozen=True, eq=False)
class JointLoads:
    """A load case of supports, driven motions and forces on sets of joints.

    Where an analysis between platens gives a load in newtons, it gives a factor for this case. The factor
    multiplies all the forces, moments and driven motions together.

    Args:
        supports: They must leave no part of the frame free to move as a rigid body.
        forces: Those on one joint add up.

    Examples:
        Euler's flagpole buckles at 254 N, which is 2.54 times this load.

        >>> from fem import Material, buckle
        >>> pole = Frame([[0, 0, 0], [0, 0, 1]], [[0, 1]], [0.005])
        >>> case = JointLoads([Restraint([0])], [Force([1], (0, 0, -100))])
        >>> round(buckle(pole, Material(210e9, 0.3), load_case=case).load, 2)
        2.54
    """

    supports: Sequence[Restraint]
    forces: Sequence[Force] = ()

    def __post_init__(self) -> None:
        for name, kinds in (("supports", (Restraint,)), ("forces", (Force,))):
            given = getattr(self, name)
            if not isinstance(given, Sequence) or not all(isinstance(each, kinds) for each in given):
                raise FrameError(f"the {name} must be a list of {' or '.join(k.__name__ for k in kinds)}")
            object.__setattr__(self, name, tuple(given))

    def check(self, frame: Frame) -> None:
        """Raise FrameError if this case does not fit the frame, or leaves it free to move."""
        self._resolve(frame)

    def _resolve(self, frame: Frame) -> Loading:
        """Refuses a mechanism, and a case that strains nothing."""
        forces = np.zeros((len(frame.joints), 6))
        for number, load in enumerate(self.forces, 1):
            try:
                forces += load._on_joints(frame)
            except FrameError as error:
                raise FrameError(f"force {number}: {error}") from None

        drive = np.zeros_like(forces)
        supports: tuple[Support, ...] = ()
        seats = [(PINNED, np.flatnonzero(forces[:, :3].any(axis=1)))]
        for number, restraint in enumerate(self.supports, 1):
            try:
                support = _add_support(frame, restraint, supports, drive)
                seats.append((restraint._seat(frame, support.joints), support.joints))
            except FrameError as error:
                raise FrameError(f"support {number}: {error}") from None
            supports += (support,)
        # A joint in a wall is cut off there, whatever else acts on it.
        seats.sort(key=lambda entry: entry[0].wall is not None)

        if motion := free_motion(frame, supports):
            raise FrameError(f"the supports leave this frame free to move: {motion}")
        free = ~prescribed_components(supports, len(drive))
        if not forces[free].any() and moves_rigidly(frame, supports, drive):
            raise FrameError(
                "the load case strains no strut: it needs a force on a joint that is free to move that way, "
                "or a driven motion that the frame resists"
            )
        return Loading(supports, drive, forces, tuple(seats))

    def _ties(self, frame: Frame) -> list[Flags]:
        """For each support that keeps its joints together, a mask of those joints."""
        every = np.arange(len(frame.joints))
        pinning = [each for each in self.supports if set(each.along) == set("xyz")]
        return [np.isin(every, _indices(frame, each.joints)) for each in pinning]


AnyLoadCase = LoadCase | JointLoads


def _add_support(frame: Frame, restraint: Restraint, earlier: tuple[Support, ...], drive: Floats) -> Support:
    """Writes the restraint's motions into `drive`, which has those of the earlier supports."""
    joints = _indices(frame, restraint.joints)
    motions = restraint._motions(len(joints))
    holds = np.isin(range(6), restraint._components)
    conflicts = prescribed_components(earlier, len(drive))[joints] & holds & (drive[joints] != motions)
    for row, component in np.argwhere(conflicts)[:1]:
        raise FrameError(
            f"an earlier support gives joint {joints[row]} another motion {_COMPONENT_NAMES[component]}"
        )
    drive[joints] = np.where(holds, motions, drive[joints])
    driven = motions.any(axis=0)
    return Support(
        f"support{len(earlier) + 1}",
        joints,
        held=tuple(np.flatnonzero(holds & ~driven).tolist()),
        driven=tuple(np.flatnonzero(driven).tolist()),
    )


def _indices(frame: Frame, joints: ArrayLike) -> Integers:
    count = len(frame.joints)
    wanted = f"the joints must be a list of indices, or a mask over all {count} joints"
    try:
        indices = np.atleast_1d(joints)
    except ValueError as error:
        raise FrameError(wanted) from error
    if indices.dtype == bool and indices.shape == (count,):
        indices = np.flatnonzero(indices)
    if not indices.size:
        raise FrameError("it has no joints")
    if indices.ndim != 1 or indices.dtype.kind not in "iu":
        raise FrameError(wanted)
    if indices.min() < 0 or indices.max() >= count:
        raise FrameError(f"it names a joint outside 0 to {count - 1}")
    indices = indices.astype(np.int64)
    if (repeats := np.bincount(indices)).max() > 1:
        raise FrameError(f"it names joint {repeats.argmax()} more than once")
    return indices


def _side_by_side(count: int, **vectors: ArrayLike) -> Floats:
    """`count` rows, with three columns for each argument. An argument is one vector, or `count` of them."""
    columns = []
    for name, given in vectors.items():
        wanted = f"the {name} must be three finite numbers" + f", or {count} rows of them" * (count > 1)
        try:
            values = np.asarray(given, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise FrameError(wanted) from error
        if values.shape not in ((3,), (count, 3)) or not np.isfinite(values).all():
            raise FrameError(wanted)
        columns.append(np.broadcast_to(values, (count, 3)))
    return np.hstack(columns)
