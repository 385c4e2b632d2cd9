"""The volume of cylinders fused with a ball at each joint, with no mesh.

Seen from a joint's centre, its ball and its struts form a star: in a direction u, the solid k reaches out to
some distance d_k(u). The plain sum of the cylinders exceeds their union there by the integral of
(sum of d_k³ - max of d_k³) / 3 over all directions. That is the correction taken at each joint.
"""

from functools import cache, lru_cache

import numpy as np

from unitcells.segments import Floats, Integers

_DIRECTIONS = 3000
_RESOLUTION = 10_000
_MANY_KINDS = 1000  # Of joints. With more, they are integrated in single precision.


def fused_volume(joints: Floats, struts: Integers, radii: Floats, spans: Floats | None = None) -> float:
    """A period must pass its `spans`, since its struts may end at a joint's copy in the next one."""
    if spans is None:
        spans = joints.take(struts[:, 1], axis=0) - joints.take(struts[:, 0], axis=0)
    lengths = np.sqrt(np.einsum("ij,ij->i", spans, spans))
    unit = radii.max()

    # An arm is a strut as seen from one end. Arms are rounded, so joints of one shape are integrated once.
    arms = np.column_stack([np.concatenate([spans, -spans]), np.tile(radii, 2)])
    arms = np.rint(arms / unit * _RESOLUTION).astype(np.int64)
    hubs = struts.T.ravel()
    order = np.argsort(hubs, kind="stable")
    data = arms.take(order, axis=0).tobytes()
    stops = np.cumsum(np.bincount(hubs)) * arms.itemsize * 4
    bounds = zip([0, *stops[:-1].tolist()], stops.tolist(), strict=True)
    stars = [data[start:stop] for start, stop in bounds]
    excess = sum(map(_excess_at_joint if len(set(stars)) <= _MANY_KINDS else _quick_excess_at_joint, stars))
    return float(np.pi * np.sum(radii**2 * lengths) - excess * unit**3)


def volume_below_floor(joints: Floats, struts: Integers, radii: Floats) -> float:
    """Half of each strut that lies in z = 0, and the lower half of the star of each joint there."""
    on_floor = joints[:, 2] < 1e-6 * joints[:, 2].max()
    unit = radii.max()
    lying = on_floor[struts].all(axis=1)
    spans = np.diff(joints[struts], axis=1)[:, 0]
    volume = np.pi / 2 * radii[lying] ** 2 @ np.linalg.norm(spans[lying], axis=1)
    touching = np.flatnonzero(on_floor[struts].any(axis=1))
    for joint in np.flatnonzero(on_floor):
        rows, ends = np.nonzero(struts[touching] == joint)
        own = touching[rows]
        arms = np.column_stack([spans[own] * (1 - 2 * ends)[:, None], radii[own]])
        volume += unit**3 * _star_below(np.rint(arms / unit * _RESOLUTION).astype(np.int64).tobytes())
    return float(volume)


@cache
def _even_directions() -> Floats:
    """A Fibonacci spiral over the unit sphere."""
    index = np.arange(_DIRECTIONS) + 0.5
    height = 1 - 2 * index / _DIRECTIONS
    turn = np.pi * (1 + np.sqrt(5)) * index
    ring = np.sqrt(1 - height**2)
    return np.array([ring * np.cos(turn), ring * np.sin(turn), height])


@lru_cache(maxsize=8192)
def _excess_at_joint(packed_arms: bytes) -> float:
    _, cubes, union = _cubed_reaches(packed_arms)
    return float(4 * np.pi * np.mean(cubes.sum(axis=0) - union) / 3)


@lru_cache(maxsize=8192)
def _quick_excess_at_joint(packed_arms: bytes) -> float:
    """As `_excess_at_joint` to about seven digits, in single precision and with no temporary arrays."""
    arms = np.frombuffer(packed_arms, dtype=np.int64).reshape(-1, 4) / _RESOLUTION
    lengths = np.linalg.norm(arms[:, :3], axis=1, keepdims=True)
    cosines = (arms[:, :3] / lengths).astype(np.float32) @ _single_directions()
    is_ahead = cosines > 0
    squares = np.square(cosines, out=cosines)
    inverse = 1 - squares
    inverse *= (arms[:, 3:] ** -2).astype(np.float32)
    squares *= (lengths**-2).astype(np.float32)
    np.maximum(inverse, squares, out=inverse)  # This is 1 / d².
    inverse *= np.sqrt(inverse, out=squares)
    cubes = np.divide(is_ahead, inverse, out=inverse)
    union = np.maximum(cubes.max(axis=0), np.float32(arms[:, 3].max() ** 3))
    return float(4 * np.pi * np.mean(cubes.sum(axis=0) - union, dtype=float) / 3)


@cache
def _single_directions() -> np.ndarray:
    return _even_directions().astype(np.float32)


@lru_cache(maxsize=1024)
def _star_below(packed_arms: bytes) -> float:
    """The volume of a joint's star below the floor, without the struts that lie in the floor."""
    arms, cubes, union = _cubed_reaches(packed_arms)
    beyond = union - cubes[arms[:, 2] == 0].sum(axis=0)
    return float(4 * np.pi * np.mean(beyond * (_even_directions()[2] < 0)) / 3)


def _cubed_reaches(packed_arms: bytes) -> tuple[Floats, Floats, Floats]:
    """The arms, and d³ in each direction: for each arm, and for their union with the ball."""
    arms = np.frombuffer(packed_arms, dtype=np.int64).reshape(-1, 4) / _RESOLUTION
    lengths = np.linalg.norm(arms[:, :3], axis=1, keepdims=True)
    radii = arms[:, 3:]
    cosines = arms[:, :3] / lengths @ _even_directions()
    sines = np.sqrt(np.maximum(1 - cosines**2, 0))
    # A ray leaves a cylinder through its wall or its far end, whichever comes first.
    reach = np.where(cosines > 0, 1 / np.maximum(sines / radii, cosines / lengths), 0)
    cubes = reach * reach * reach
    return arms, cubes, np.maximum(cubes.max(axis=0), radii.max() ** 3)
