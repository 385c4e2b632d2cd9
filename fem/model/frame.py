"""Joints and round struts, checked on construction."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fem.backend.arrays import Flags, Floats, Integers
from fem.model.errors import FrameError

# Cube-shaped lattices of this many struts have factors of up to 2 GB, of which an analysis holds three.
MAX_STRUTS = 100_000

# Joints count as level if their heights differ by less than this share of the frame's height.
_LEVEL = 1e-9
# A strut counts as having no length below this share of the frame's extent.
_SHORTEST_STRUT = 1e-12


@dataclass(frozen=True, eq=False)
class Frame:
    """Rigidly joined round struts. A load case says how they are held and loaded.

    The frame keeps read-only copies of its arrays.

    Args:
        joints: (n, 3): positions in metres.
        struts: (m, 2): the indices of each strut's joints.
        radii: (m,): in metres.
        solid_joints: Whether the struts are fused where they overlap, as in a print. If not, joints are
            points.
        stretch: For a frame that is another one stretched, the factors along x, y and z. Its solid joints
            are then interpolated.
        rigid: The indices of struts that stand for a rigid body, such as a solid boss. They tie their joints
            together, and have no stress. Only `deflect`, `buckle` and `strength` take such a frame.
        fitted_joints: Whether solid joints come from a fitted model, instead of each kind being solved. That
            suits a frame whose joints all differ, and is smooth in the radii. A frame that is plainly so
            irregular takes the model by itself. Point joints ignore this.

    Examples:
        >>> Frame([[0, 0, 0], [0, 3, 4]], [[0, 1]], [0.1]).lengths
        array([5.])
    """

    joints: Floats
    struts: Integers
    radii: Floats
    solid_joints: bool = False
    stretch: tuple[float, float, float] = (1.0, 1.0, 1.0)
    rigid: Sequence[int] | Integers = ()
    fitted_joints: bool = False

    def __post_init__(self) -> None:
        struts = _table("struts", self.struts, (2,), "iu")
        if len(struts) > MAX_STRUTS:
            raise FrameError(f"the frame has {len(struts):,} struts, and the limit is {MAX_STRUTS:,}")
        for name, values in (
            ("joints", _table("joints", self.joints, (3,), "iuf").astype(np.float64, order="C")),
            ("struts", struts.astype(np.int64, order="C")),
            ("radii", _table("radii", self.radii, (), "iuf").astype(np.float64)),
        ):
            values.flags.writeable = False
            object.__setattr__(self, name, values)
        if len(self.stretch) != 3 or not all(0 < each < np.inf for each in self.stretch):
            raise FrameError(f"the stretch must be three numbers above zero, not {self.stretch}")
        self._check_numbers()
        self._check_struts()
        self._check_rigid()

    def __reduce__(self) -> tuple[Any, ...]:
        return Frame, tuple(getattr(self, each.name) for each in fields(self))

    @cached_property
    def spans(self) -> Floats:
        """The vector from each strut's first joint to its second."""
        return self.joints.take(self.struts[:, 1], axis=0) - self.joints.take(self.struts[:, 0], axis=0)

    @cached_property
    def lengths(self) -> Floats:
        return np.linalg.norm(self.spans, axis=1)

    @cached_property
    def height(self) -> float:
        return float(np.ptp(self.joints[:, 2]))

    @cached_property
    def on_bottom(self) -> Flags:
        """Which joints lie at the lowest z."""
        z = self.joints[:, 2]
        return z - z.min() <= _LEVEL * self.height

    @cached_property
    def on_top(self) -> Flags:
        """Which joints lie at the highest z."""
        z = self.joints[:, 2]
        return z.max() - z <= _LEVEL * self.height

    @cached_property
    def is_rigid(self) -> Flags:
        """Which struts stand for a rigid body."""
        return np.isin(np.arange(len(self.struts)), self.rigid)

    def _check_rigid(self) -> None:
        rigid = _table("rigid", self.rigid, (), "iu") if np.size(self.rigid) else np.zeros(0, dtype=np.int64)
        object.__setattr__(self, "rigid", tuple(np.unique(rigid).tolist()))
        if self.is_rigid.sum() < len(self.rigid):
            raise FrameError(f"`rigid` names a strut outside 0 to {len(self.struts) - 1}")
        if self.is_rigid.all():
            raise FrameError("every strut is rigid, so there is nothing to analyse")

    def _check_numbers(self) -> None:
        if len(self.radii) != len(self.struts):
            raise FrameError(f"there are {len(self.struts)} struts but {len(self.radii)} radii")
        _refuse(~np.isfinite(np.abs(self.joints).max(axis=1)), "joint {} has a coordinate that is not finite")
        _refuse(~(np.isfinite(self.radii) & (self.radii > 0)), "strut {} needs a positive, finite radius")

    def _check_struts(self) -> None:
        count = len(self.joints)
        low = np.minimum(*self.struts.T)
        high = np.maximum(*self.struts.T)
        _refuse((low < 0) | (high >= count), f"strut {{}} names a joint outside 0 to {count - 1}")
        _refuse(self.lengths <= _SHORTEST_STRUT * extent(self), "strut {} has zero length")
        repeated = np.ones(len(low), dtype=bool)
        repeated[np.unique(low * count + high, return_index=True)[1]] = False
        _refuse(repeated, "strut {} joins the same two joints as an earlier strut")
        _refuse(np.bincount(self.struts.ravel(), minlength=count) == 0, "joint {} belongs to no strut")

    @cached_property
    def parts(self) -> Integers:
        """Which of the separate pieces of the frame each joint belongs to, from 0."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        count = len(self.joints)
        first, second = self.struts[np.argsort(self.struts[:, 0], kind="stable")].T.copy()
        starts = np.searchsorted(first, np.arange(count + 1))
        links = csr_array((np.ones(len(first)), second, starts), shape=(count, count))
        return connected_components(links, directed=False)[1]


def extent(frame: Frame) -> float:
    """The longest side of the box around the joints."""
    return max(float(np.ptp(coordinates)) for coordinates in frame.joints.T)


def _table(name: str, values: ArrayLike, row_shape: tuple[int, ...], kinds: str) -> NDArray[Any]:
    numbers = "numbers" if "f" in kinds else "whole numbers"
    wanted = f"{name} must be " + (
        f"rows of {row_shape[0]} {numbers}" if row_shape else f"a list of {numbers}"
    )
    try:
        table = np.asarray(values)
    except ValueError as error:
        raise FrameError(wanted) from error
    if table.size == 0:
        raise FrameError(f"the frame has no {name}")
    if table.ndim == 0 or table.shape[1:] != row_shape or table.dtype.kind not in kinds:
        raise FrameError(f"{wanted}, not an array of {table.dtype} with shape {table.shape}")
    return table


def _refuse(faulty: Flags, message: str) -> None:
    if faulty.any():
        raise FrameError(message.format(int(faulty.argmax())))
