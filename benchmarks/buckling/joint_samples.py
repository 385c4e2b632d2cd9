"""Seeded random joints, and their solids' compliance. The fitted joint model learns from these."""

from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.buckling.designs import frame_of
from fem import Frame
from fem.backend.arrays import Floats
from fem.elements.joints.arms import Arms
from fem.elements.joints.solid import excess_compliance

FITTED_SEEDS = range(1400)
"""The network is fitted to these joints, and checked on others."""
_CELLS = ("octet", "octet", "octet-post", "octet-diagonal", "bcc", "bccz", "fcc", "fccz", "isotruss")
_CELLS += ("kelvin", "diamond", "cubic", "rhombic-dodecahedron", "octahedron")
_MOST_ARMS = 18
# The thickest arm over the thinnest, at most.
_SPREADS = (1, 1.4, 2, 2, 3, 3, 4, 5, 6.5)
# The least angle between two arms, in degrees.
_NARROWEST = (13, 20, 25, 30, 30)
# An arm that rises from a wall at less than this sine is laid in the wall.
_SHALLOWEST = 0.12


def random_joint(seed: int) -> Arms:
    """A joint of a distorted and trimmed lattice, or one whose arms point anywhere."""
    random = np.random.default_rng(seed)
    seat = random.choice(["free", "pinned", "wall"], p=[0.6, 0.17, 0.23])
    on_wall = bool(seat == "wall")
    axes = _lattice_axes(random, on_wall) if random.random() < 0.7 else np.zeros((0, 3))
    extra = random.choice([0, 0, 0, 1, 2, 3]) if len(axes) else random.integers(1, 23)
    axes = _unit(np.vstack([axes, random.normal(size=(extra, 3))]))
    if on_wall:
        axes[:, 2] = np.abs(axes[:, 2]) * (np.abs(axes[:, 2]) > _SHALLOWEST)
        axes = _unit(axes if axes[:, 2].any() else np.vstack([axes, [0, 0, 1]]))
    axes = _well_apart(axes[np.argsort(axes[:, 2] == 0, kind="stable")], random.choice(_NARROWEST))
    # Sizing drives many struts to the least or the greatest radius, so a share of the arms lies at each.
    overshoot = random.choice([0, 0, 0.5])
    levels = random.uniform(-overshoot, 1 + overshoot, len(axes)).clip(0, 1)
    radii = random.choice(_SPREADS) ** levels
    poisson = random.uniform(0.28, 0.47) if random.random() < 0.8 else random.uniform(0, 0.49)
    pinned = bool(seat == "pinned") or (len(axes) == 1 and not on_wall)
    return Arms(axes, radii / radii.max(), poisson, on_wall, pinned)


def solved_joint(seed: int, folder: Path) -> tuple[Arms, Floats]:
    """The joint and its excess compliance, which is kept in `folder` so that a second fit is quick."""
    arms = random_joint(seed)
    path = folder / f"{seed}.npy"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        np.save(path, excess_compliance(arms))
    return arms, np.load(path)


@cache
def _lattice(cell: str) -> Frame:
    return frame_of(cell, 3, cell_size=1.0, side=3)


def _lattice_axes(random: np.random.Generator, on_wall: bool) -> Floats:
    frame = _lattice(str(random.choice(_CELLS)))
    ends = frame.struts.ravel()
    # Joints with many arms have the most to be learnt from, so they are drawn more often.
    weights = np.bincount(ends) ** 3 * (frame.on_bottom | (not on_wall))
    hub = random.choice(len(weights), p=weights / weights.sum())
    axes = _unit(np.stack([frame.spans, -frame.spans], axis=1).reshape(-1, 3)[ends == hub])
    noise = random.choice([0, 0.05, 0.12, 0.25]) * random.normal(size=axes.shape)
    noise[:, 2] *= (axes[:, 2] != 0) | (not on_wall)
    axes = (axes + noise) * np.exp(random.choice([0, 0, 0.25]) * random.normal(size=3))
    kept = random.random(len(axes)) >= random.choice([0, 0, 0.15, 0.4])
    if random.random() < 0.25:
        kept &= _unit(axes) @ _unit(random.normal(size=(1, 3)))[0] < 0.35
    return random.permutation(axes[kept])


def _well_apart(axes: Floats, degrees: float) -> Floats:
    kept = axes[:1]
    for axis in axes[1:]:
        if (kept @ axis).max() < np.cos(np.radians(degrees)):
            kept = np.vstack([kept, axis])
    return kept[:_MOST_ARMS]


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
