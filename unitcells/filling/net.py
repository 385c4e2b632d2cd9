"""The joints and struts of a filling while it is being made."""

from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from unitcells.graph import connected_labels
from unitcells.segments import Floats, Integers

SKIN_STRUTS = 3
"""A joint that trimming has touched should have this many struts along the surface."""


class Rank(IntEnum):
    """Where a joint is. All but the first are on the surface. Of two that merge, the higher stays."""

    INNER = 0
    CUT = 1
    MOVED = 2
    EDGE = 3
    CORNER = 4
    SEED = 5


class Net:
    """Joints and struts that can be added and removed.

    Attributes:
        points: Each joint's position.
        ranks: Its `Rank`.
        wants: How many struts it should have along the surface. Zero where the cells are whole.
        bodies: The solid body that it is in, or -1.
        struts: Each strut's two joints.
        sources: The tiled strut that it comes from, or -1 for one that was added.
        is_checked: Whether it is known to stay inside the shape.
    """

    def __init__(self, points: Floats, struts: Integers) -> None:
        self.points = points.copy()
        self.ranks = np.zeros(len(points), np.int64)
        self.wants = np.zeros(len(points), np.int64)
        self.bodies = np.full(len(points), -1)
        self.struts = struts.copy()
        self.sources = np.arange(len(struts))
        self.is_checked = np.zeros(len(struts), bool)

    @property
    def ends(self) -> Floats:
        return self.points[self.struts]

    @property
    def lengths(self) -> Floats:
        return np.linalg.norm(np.diff(self.ends, axis=1)[:, 0], axis=1)

    @property
    def on_surface(self) -> np.ndarray:
        return self.ranks > Rank.INNER

    @property
    def degrees(self) -> Integers:
        return np.bincount(self.struts.ravel(), minlength=len(self.points))

    def parts(self) -> Integers:
        """Which connected part each joint is in. A solid body connects its joints."""
        solid = np.flatnonzero(self.bodies >= 0)
        _, firsts, numbers = np.unique(self.bodies[solid], return_index=True, return_inverse=True)
        ties = np.column_stack([solid, solid[firsts][numbers]])
        return connected_labels(len(self.points), np.vstack([self.struts, ties]))

    def add_joints(self, points: Floats, rank: Rank, wants: int) -> Integers:
        """Returns their numbers."""
        count = len(points)
        self.points = np.vstack([self.points, points])
        self.ranks = np.append(self.ranks, np.full(count, rank))
        self.wants = np.append(self.wants, np.full(count, wants))
        self.bodies = np.append(self.bodies, np.full(count, -1))
        return np.arange(len(self.points) - count, len(self.points))

    def add_struts(self, struts: Integers, sources: ArrayLike = -1, *, is_checked: bool = True) -> None:
        self.struts = np.vstack([self.struts, struts])
        self.sources = np.append(self.sources, np.broadcast_to(sources, len(struts)))
        self.is_checked = np.append(self.is_checked, np.full(len(struts), is_checked))

    def keep_struts(self, kept: np.ndarray) -> None:
        self.struts = self.struts[kept]
        self.sources = self.sources[kept]
        self.is_checked = self.is_checked[kept]

    def break_struts(self, is_broken: np.ndarray) -> None:
        """Remove struts, and have the surface closed where they ended on it."""
        joints = self.struts[is_broken].ravel()
        self.wants[joints[self.on_surface[joints]]] = SKIN_STRUTS
        self.keep_struts(~is_broken)

    def keep_joints(self, is_kept: np.ndarray) -> None:
        """The struts of the other joints go with them."""
        self.keep_struts(is_kept[self.struts[:, 0]] & is_kept[self.struts[:, 1]])
        self.struts = (is_kept.cumsum() - 1)[self.struts]
        self.points = self.points[is_kept]
        self.ranks = self.ranks[is_kept]
        self.wants = self.wants[is_kept]
        self.bodies = self.bodies[is_kept]
