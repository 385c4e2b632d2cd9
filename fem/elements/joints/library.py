"""Every kind of joint is solved once, whichever way it is turned or mirrored, and kept on disk."""

import hashlib
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.elements.joints import store
from fem.elements.joints.arms import Arms, local_axes
from fem.elements.joints.reduction import JointElement, reduce_joint
from fem.model.loading import Seat

STEPS = 10_000
"""A direction's components, and the logarithm of a radius, are counted in these parts of one."""
THINNEST = 0.25
"""A thinner arm than this share of the thickest is solved as if it were this thick."""
# Arms of unequal radii are solved at ratios this far apart, and interpolated.
_RATIO_STEP = np.log(2) / 4
_STRETCH_STEP = np.log(2) / 4


def stretched_element(
    packed: bytes, seat: Seat, poisson_ratio: float, stretch: Sequence[float]
) -> JointElement:
    """As `joint_element`, for arms that are then stretched along x, y and z. That is interpolated too."""
    if stretch[0] == stretch[1] == stretch[2]:
        return joint_element(packed, seat, poisson_ratio)
    rows = np.frombuffer(packed, dtype=np.int64).reshape(-1, 4)
    parts = []
    for weight, steps in _grid_corners(np.log(np.divide(stretch, stretch[2])) / _STRETCH_STEP):
        axes = rows[:, :3] * np.exp(steps * _STRETCH_STEP)
        axes = np.rint(axes / np.linalg.norm(axes, axis=1, keepdims=True) * STEPS).astype(np.int64)
        corner_seat = seat
        if seat.wall is not None:
            # The wall is given in the stretched frame. A normal scales inversely to the lengths.
            normal = np.multiply(seat.wall, stretch) / np.exp(steps * _STRETCH_STEP)
            corner_seat = Seat(wall=tuple((normal / np.linalg.norm(normal)).tolist()))
        element = joint_element(np.column_stack([axes, rows[:, 3]]).tobytes(), corner_seat, poisson_ratio)
        parts.append([weight * each for each in element])
    return JointElement(*(np.sum(each, axis=0) for each in zip(*parts, strict=True)))


@lru_cache(maxsize=1024)
def joint_element(packed: bytes, seat: Seat, poisson_ratio: float) -> JointElement:
    """`packed` holds a row for each arm: its direction, and the logarithm of its radius over the largest."""
    rows = np.frombuffer(packed, dtype=np.int64).reshape(-1, 4) / STEPS
    count = len(rows)
    logarithms = rows[:, 3]
    zones = np.zeros((count, 4))
    coupling = np.zeros((6 * count, 6 * count))
    for weight, steps in _grid_corners(np.maximum(logarithms, np.log(THINNEST)) / _RATIO_STEP):
        element = _turned_element(rows[:, :3].tobytes(), tuple(steps), seat, poisson_ratio)
        # An arm's compliance goes as 1/r under forces, and as 1/r³ under moments.
        scale = np.exp(np.outer(steps * _RATIO_STEP - logarithms, np.repeat([0.5, 1.5], 3))).ravel()
        zones += weight * element.zones
        coupling += weight * scale[:, None] * element.coupling * scale
    return JointElement(zones, coupling)


def _grid_corners(values: Floats) -> Iterator[tuple[float, Integers]]:
    """Weights and whole-number vectors whose weighted sum is `values`: the corners of Kuhn's simplex.

    Entries that are equal in `values` are equal at every corner, so a joint keeps its symmetry.
    """
    values = values.round(3)
    below = np.floor(values).astype(np.int64)
    levels = np.unique([0.0, *(values - below), 1.0])
    for low, high in pairwise(levels):
        yield high - low, below + (values - below > low)


@lru_cache(maxsize=1024)
def _turned_element(packed: bytes, steps: tuple[int, ...], seat: Seat, poisson: float) -> JointElement:
    axes = np.frombuffer(packed).reshape(-1, 3)
    kind, turns, orders = _standard_poses(axes, np.array(steps), seat.wall)
    standard = _stored_element(kind.tobytes(), seat.wall is not None, seat.pinned, round(poisson, 3))
    # Each symmetry of the joint gives one pose. Averaging over them makes the element as symmetric as the
    # joint, although the grid on which its solid was integrated is not.
    places = np.argsort(orders, axis=1)
    blocks = standard.coupling.reshape(len(axes), 6, len(axes), 6).transpose(0, 2, 1, 3)
    coupling = np.zeros_like(blocks)
    for turn, place in zip(turns, places, strict=True):
        both = np.kron(np.diag([1, np.linalg.det(turn)]), turn)
        coupling += both.T @ blocks[np.ix_(place, place)] @ both / len(turns)
    return JointElement(
        standard.zones[places].mean(axis=0), coupling.transpose(0, 2, 1, 3).reshape(6 * len(axes), -1)
    )


def _standard_poses(
    axes: Floats, steps: Integers, wall: tuple[float, ...] | None
) -> tuple[Integers, Floats, Integers]:
    """The arms in a pose that depends on their shape alone, and each turn and order of arms that gives it."""
    axes = axes / np.linalg.norm(axes, axis=1, keepdims=True)
    poles = axes if wall is None else np.array([wall])
    ups = np.repeat(poles, len(axes), axis=0)
    sides = np.cross(poles[:, None], axes).reshape(-1, 3)
    if (apart := np.linalg.norm(sides, axis=1) > 0.01).any():
        ups = ups[apart]
        sides = sides[apart] / np.linalg.norm(sides[apart], axis=1, keepdims=True)
    else:
        sides = local_axes(ups)[:, 0]
    turns = np.concatenate([np.stack([np.cross(sides, ups), hand * sides, ups], axis=1) for hand in (1, -1)])
    # Directions are rounded to a coarser grid than they come in, so that joints which differ only by noise
    # get one pose. The offset of 0.47 keeps common values, such as 0 and 0.5, away from a rounding boundary.
    rounded = np.floor(axes @ turns.transpose(0, 2, 1) * 500 + 0.47).astype(np.int64)
    codes = ((rounded + 512) @ [1 << 20, 1 << 10, 1]) - (steps << 30)
    orders = np.argsort(codes, axis=1, kind="stable")
    codes = np.take_along_axis(codes, orders, axis=1)
    best = np.flatnonzero((codes == codes[np.lexsort(codes.T)[0]]).all(axis=1))
    return np.column_stack([rounded[best[0]], steps])[orders[best[0]]], turns[best], orders[best]


@lru_cache(maxsize=512)
def _stored_element(kind: bytes, on_wall: bool, pinned: bool, poisson: float) -> JointElement:
    rows = np.frombuffer(kind, dtype=np.int64).reshape(-1, 4)
    name = hashlib.sha256(_source() + kind + repr((on_wall, pinned, poisson)).encode()).hexdigest()[:32]
    if (stored := store.load(name)) is None:
        axes = rows[:, :3] / np.linalg.norm(rows[:, :3], axis=1, keepdims=True)
        element = reduce_joint(Arms(axes, np.exp(rows[:, 3] * _RATIO_STEP), poisson, on_wall, pinned))
        stored = np.vstack([np.tile(element.zones.T, 6), element.coupling])
        store.save(name, stored)
    return JointElement(stored[:4, : len(rows)].T, stored[4:])


@cache
def _source() -> bytes:
    """A change to the code that solves a joint makes every stored one stale."""
    files = (Path(__file__).with_stem(name) for name in ("arms", "solid", "reduction", "library"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()
