"""One period of a frame that repeats without end."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.model.errors import FrameError
from fem.model.frame import MAX_STRUTS, _refuse, _table


@dataclass(frozen=True, eq=False)
class PeriodicFrame:
    """As a `Frame`, but it repeats along x, y and z. Each joint and strut is given once.

    Args:
        joints: (n, 3): positions in metres.
        struts: (m, 2): the indices of each strut's joints, which may be the same joint.
        spans: (m, 3): in metres, from each strut's first joint to its second joint or a copy of that.
        radii: (m,): in metres.
        size: The periods along x, y and z, in metres.
        solid_joints: Whether the struts are fused where they overlap, as in a print.
        stretch: For a frame that is another one stretched, the factors along x, y and z.

    Examples:
        >>> PeriodicFrame([[0, 0, 0]], [[0, 0]], [[0, 0, 2]], [0.1], size=(1, 1, 2)).lengths
        array([2.])
    """

    joints: Floats
    struts: Integers
    spans: Floats
    radii: Floats
    size: tuple[float, float, float]
    solid_joints: bool = False
    stretch: tuple[float, float, float] = (1.0, 1.0, 1.0)

    def __post_init__(self) -> None:
        object.__setattr__(self, "struts", _table("struts", self.struts, (2,), "iu").astype(np.int64))
        for name, row in (("joints", (3,)), ("spans", (3,)), ("radii", ())):
            object.__setattr__(self, name, _table(name, getattr(self, name), row, "iuf").astype(np.float64))
        for name, sides in (("size", self.size), ("stretch", self.stretch)):
            if len(sides) != 3 or not all(0 < each < np.inf for each in sides):
                raise FrameError(f"the {name} must be three numbers above zero, not {sides}")
        count = len(self.joints)
        struts = self.struts
        if not len(struts) == len(self.spans) == len(self.radii):
            raise FrameError("each strut needs one span and one radius")
        if len(struts) > MAX_STRUTS:
            raise FrameError(f"the period has {len(struts):,} struts, and the limit is {MAX_STRUTS:,}")
        _refuse(
            (struts.min(axis=1) < 0) | (struts.max(axis=1) >= count),
            "strut {} names a joint that is not there",
        )
        _refuse(np.bincount(struts.ravel(), minlength=count) == 0, "joint {} belongs to no strut")
        _refuse(~(np.isfinite(self.radii) & (self.radii > 0)), "strut {} needs a positive, finite radius")
        _refuse(self.lengths == 0, "strut {} has zero length")
        lands = np.abs(self._steps - np.rint(self._steps)).max(axis=1) < 1e-6
        _refuse(~lands, "the span of strut {} leads to no copy of its second joint")

    @cached_property
    def lengths(self) -> Floats:
        return np.linalg.norm(self.spans, axis=1)

    @cached_property
    def _steps(self) -> Floats:
        """By how many periods each strut's end lies from its second joint."""
        return (self.spans - np.diff(self.joints[self.struts], axis=1)[:, 0]) / self.size

    def _parts(self) -> dict[int, Floats]:
        """A joint of each separate part, and orthonormal rows that span the ways in which it has no end."""
        steps = np.rint(self._steps)
        leaving: list[list[tuple[int, Floats]]] = [[] for _ in self.joints]
        for (first, second), step in zip(self.struts.tolist(), steps, strict=True):
            leaving[first].append((second, step))
            leaving[second].append((first, -step))
        roots = np.full(len(leaving), -1)
        periods = np.zeros(self.joints.shape)
        for root in range(len(leaving)):
            if roots[root] < 0:
                roots[root] = root
                reached = [root]
                for joint in reached:
                    for other, step in leaving[joint]:
                        if roots[other] < 0:
                            roots[other] = root
                            periods[other] = periods[joint] + step
                            reached.append(other)
        # A strut outside the spanning tree closes a path from a joint to itself, or to a copy.
        loops = (steps - np.diff(periods[self.struts], axis=1)[:, 0]) * self.size
        return {int(root): row_space(loops[roots[self.struts[:, 0]] == root]) for root in np.unique(roots)}


def row_space(rows: Floats) -> Floats:
    """Orthonormal rows that span the given ones."""
    if not rows.any():
        return rows[:0]
    _, values, vectors = np.linalg.svd(rows, full_matrices=False)
    return vectors[values > 1e-9 * values[0]]
