"""Where flat or spherical platens first touch a frame, and how much room is between them."""

from dataclasses import dataclass, field

import numpy as np

from fem.backend.arrays import Flags, Floats
from fem.model.errors import FrameError
from fem.model.frame import Frame
from fem.model.platen_face import PlatenFace, room_between

# A joint of a filled shape lies in a platen if it is within this share of the inset. That allows for facets.
_NEAR = 0.25
# A platen bears on a whole face if the joints that lie in it span this share of the frame's plan.
_BROAD = 0.5
_POINTS_ON_A_STRUT = 9


@dataclass(frozen=True, eq=False)
class Outline:
    """The shape that a frame fills, as far as platens feel it. All is in metres.

    Args:
        corners: (n, 3): the vertices of its surface.
        columns: (m, 4): on an even grid over its shadow, x, y, and the lowest and the highest z of the shape.
        footprint: The area of that shadow.
        inset: How far inside the surface the outermost joints sit.
        has_flat_ends: Whether flat platens hold the lowest and the highest joints, as `buckle` takes them to.

    Examples:
        >>> post = Frame([[0, 0, 0.1], [0, 0, 0.9]], [[0, 1]], [0.1])
        >>> rod = Outline(np.array([[0, 0, 0], [0, 0, 1]]), np.array([[0, 0, 0, 1]]), 0.0314, inset=0.1)
        >>> seating = Seating.of(post, outline=rod)
        >>> seating.height, round(seating.gap, 9)
        (1.0, 0.8)
    """

    corners: Floats = field(repr=False)
    columns: Floats = field(repr=False)
    footprint: float
    inset: float
    has_flat_ends: bool = False

    @property
    def points(self) -> Floats:
        """On its surface. A domed platen meets a flat face between the corners."""
        return np.vstack([self.corners, self.columns[:, :3], self.columns[:, [0, 1, 3]]])


@dataclass(frozen=True, eq=False)
class Seating:
    """A frame between an anvil below and a striker above, as they first touch it. All is in metres.

    A spherical platen stands on the upright axis through the middle of the frame's box, or its outline's.

    Attributes:
        faces: The anvil's and the striker's, as the struts' axes meet them: thicker by an outline's inset.
        gap: The travel at which those faces would meet.
        height: The travel at which the real platens would meet, from where they touch the outline. Between
            flat ones it is the outline's height, and between those that match a curved pad its thickness.

    Examples:
        A hollow of radius 5 touches a table of width 6 at its edges.

        >>> joints = [[-3, 0, 0], [-3, 0, 2], [3, 0, 2], [3, 0, 0]]
        >>> table = Frame(joints, [[0, 1], [1, 2], [2, 3]], [0.1] * 3)
        >>> seating = Seating.of(table, striker_radius=-5)
        >>> seating.apexes[1].round(9).tolist(), round(seating.height, 9)
        ([0.0, 0.0, 3.0], 2.0)
    """

    faces: tuple[PlatenFace, PlatenFace] = field(repr=False)
    gap: float
    height: float
    _frame: Frame = field(repr=False)
    _outline: Outline | None = field(repr=False)
    _outer_faces: tuple[PlatenFace, PlatenFace] = field(repr=False)

    @classmethod
    def of(
        cls,
        frame: Frame,
        striker_radius: float | None = None,
        anvil_radius: float | None = None,
        outline: Outline | None = None,
    ) -> "Seating":
        """A radius is negative for a hollow, and None for a flat platen.

        Raises:
            FrameError: If the frame does not fit into a hollow, or a sphere finds nothing to press.
        """
        inset = outline.inset if outline else 0.0
        outer = outline.points if outline else frame.joints
        middle = (outer[:, :2].min(axis=0) + outer[:, :2].max(axis=0)) / 2
        axis = np.append(middle, 0.0)
        if not outline:
            outer = np.vstack([outer, np.insert([middle] * 2, 2, _levels(frame), axis=1)])
        faces = []
        outer_faces = []
        for name, side, radius in (("anvil", 1, anvil_radius), ("striker", -1, striker_radius)):
            _check_radius(name, radius, float(np.linalg.norm(outer[:, :2] - middle, axis=1).max()))
            face = PlatenFace(side, 1 / (radius + inset) if radius else 0.0, axis)
            faces.append(_against_struts(face, frame, inset))
            outer_faces.append(PlatenFace(side, 1 / radius if radius else 0.0, axis).against(outer))
            if not np.isfinite([faces[-1].apex, outer_faces[-1].apex]).all():
                raise FrameError(f"the {name} is so small that it passes between the struts")
        gap = float(room_between(faces[0], faces[1], np.vstack([frame.joints, axis])).min())
        height = float(room_between(outer_faces[0], outer_faces[1], np.vstack([outer, axis])).min())
        if (striker_radius or anvil_radius) and min(gap, height) <= 0:
            raise FrameError("the striker and the anvil meet each other before they press the struts")
        return cls((faces[0], faces[1]), gap, height, frame, outline, (outer_faces[0], outer_faces[1]))

    @property
    def inset(self) -> float:
        """That of the outline. With none it is zero, and the frame is cut flush with its end joints."""
        return self._outline.inset if self._outline else 0.0

    @property
    def is_level(self) -> bool:
        """Whether flat platens hold flat ends. Only then does the buckling load of `buckle` apply."""
        has_flat_ends = self._outline is None or self._outline.has_flat_ends
        return has_flat_ends and not any(face.curvature for face in self.faces)

    @property
    def apexes(self) -> Floats:
        """(2, 3): the points of the real anvil and striker that are on their axis."""
        return np.array([face.moved(-self.inset).apex for face in self.faces])

    def lying_in(self, face: PlatenFace, frame: Frame | None = None) -> Flags:
        """Which joints lie in one of its `faces`. `frame` may be a part of the one that was seated."""
        frame = frame or self._frame
        if self.is_level or not (self._outline or face.curvature):
            return frame.on_bottom if face.side > 0 else frame.on_top
        # A box of cells has no curved face, so it lies in no sphere.
        return (face.gaps(frame.joints) <= _NEAR * self.inset) & bool(self._outline)

    def bears_broadly(self, face: PlatenFace) -> bool:
        """Whether one of its `faces` bears on most of the frame's plan from the first touch."""
        if self.is_level or not (self._outline or face.curvature):
            return True
        plan = self._frame.joints[:, :2]
        return _hull_area(plan[self.lying_in(face)]) > _BROAD * _hull_area(plan)

    def solid_travel(self, volume: float) -> float:
        """The travel at which struts of this volume fill the room between the platens, at some place.

        Each place has a share of the volume in proportion to the outline's thickness there.
        """
        frame = self._frame
        outline = self._outline
        if outline is None:
            radius = np.average(frame.radii, weights=frame.radii**2 * frame.lengths)
            solid_height = volume / float(np.prod(np.ptp(frame.joints[:, :2], axis=0) + 2 * radius))
        else:
            lengths = outline.columns[:, 3] - outline.columns[:, 2]
            heights = volume / outline.footprint * lengths / lengths.mean()
            travel = float(np.min(room_between(*self._outer_faces, outline.columns) - heights))
            solid_height = max(self.height - travel - 2 * outline.inset, 0)
        return self.gap - min(solid_height, self.gap / 2)


def _levels(frame: Frame) -> list[float]:
    return [frame.joints[:, 2].min(), frame.joints[:, 2].max()]


def _check_radius(name: str, radius: float | None, reach: float) -> None:
    if radius is not None and not abs(radius) > 0:
        raise FrameError(f"the {name}'s radius must be above or below zero, not {radius}")
    if radius is not None and 0 < -radius <= reach:
        raise FrameError(
            f"the hollow {name} has a radius of {-radius:.4g} m, but the frame reaches {reach:.4g} m "
            "from its axis, and does not fit into it"
        )


def _against_struts(face: PlatenFace, frame: Frame, inset: float) -> PlatenFace:
    """A straight strut in a hollow face cuts into the dome that fits it, and must not hold that dome off."""
    if face.curvature <= 0:
        return face.against(frame.joints)
    clearances = face.clearances(frame.joints)
    is_near = np.isfinite(clearances) & (clearances <= clearances.min() + _NEAR * inset)
    allowances = np.zeros((len(frame.struts), _POINTS_ON_A_STRUT))
    allowances[is_near[frame.struts].all(axis=1), 1:-1] = inset
    starts, ends = frame.joints[frame.struts.T]
    points = np.linspace(starts, ends, _POINTS_ON_A_STRUT, axis=1)
    return face.against(points.reshape(-1, 3), allowances.ravel())


def _hull_area(points: Floats) -> float:
    from scipy.spatial import ConvexHull, QhullError

    try:
        return float(ConvexHull(points).volume) if len(points) > 2 else 0.0
    except QhullError:  # They are on one line.
        return 0.0
