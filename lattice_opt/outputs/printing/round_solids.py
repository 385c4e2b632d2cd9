"""A part as true cylinders, balls and boxes, for OpenCASCADE to make."""

from dataclasses import dataclass

import numpy as np

from lattice_opt.outputs.printing.expectations import kept_box
from lattice_opt.outputs.printing.shape import Shape
from unitcells.graph import connected_labels
from unitcells.segments import Floats, Integers

# A kernel loses faces where a ball only touches a cylinder, so a ball that is to be fused is a little larger.
_SWELLING = 1.005
_SETBACK = 0.07  # In radii. A cylinder's end stays inside that ball, and clear of the joint's centre.


@dataclass(frozen=True, eq=False)
class RoundSolids:
    """In radii of the thinnest strut, where the kernel's fixed tolerances suit a part of any size."""

    cylinders: Floats
    """Rows of a start, a span and a radius."""
    balls: Floats
    """Rows of a centre and a radius."""
    plates: Floats
    kept: Floats | None
    """The corners of a box outside which the cylinders and balls are cut away."""
    unit: float
    """That radius, in the unit of the file."""


def round_solids(shape: Shape, *, to_fuse: bool, every_ball: bool = False) -> RoundSolids:
    """Equal struts in line are one cylinder, and a joint that it hides needs no ball."""
    lattice, unit = shape.lattice, float(shape.lattice.radii.min())
    joints, radii = (lattice.joints - shape.origin) / unit, lattice.radii / unit
    ball_radii = np.zeros(len(joints))
    np.maximum.at(ball_radii, lattice.struts, radii[:, None])
    straight = _pairs_in_line(shape)
    hubs, struts = lattice.struts.ravel()[straight[:, 0]], straight // 2
    hides = (radii[struts[:, 0]] == ball_radii[hubs]) & (
        lattice.lengths[struts].min(axis=1) > unit * ball_radii[hubs]
    )
    has_ball = every_ball | ~np.isin(np.arange(len(joints)), hubs[hides])

    open_arms = np.setdiff1d(np.arange(lattice.struts.size), straight)
    runs = connected_labels(len(radii), struts)[open_arms // 2]
    arms = open_arms[np.argsort(runs, kind="stable")].reshape(-1, 2)
    ends, run_radii = lattice.struts.ravel()[arms], radii[arms[:, :1] // 2]
    spans = joints[ends[:, 1]] - joints[ends[:, 0]]
    lengths = np.linalg.norm(spans, axis=1, keepdims=True)
    shares = to_fuse * has_ball[ends] * np.minimum(_SETBACK * run_radii / lengths, 0.25)
    starts = joints[ends[:, 0]] + shares[:, :1] * spans
    kept = kept_box(shape)
    return RoundSolids(
        cylinders=np.column_stack([starts, spans * (1 - shares.sum(axis=1, keepdims=True)), run_radii]),
        balls=np.column_stack([joints, ball_radii * (_SWELLING if to_fuse else 1)])[has_ball],
        plates=(shape.plates - shape.origin) / unit,
        kept=None if kept is None else (kept - shape.origin) / unit,
        unit=unit,
    )


def _pairs_in_line(shape: Shape) -> Integers:
    """The ends of equal struts that continue one another. Strut n has the ends 2n and 2n + 1."""
    lattice = shape.lattice
    axes = np.diff(shape.segments, axis=1)[:, 0] / lattice.lengths[:, None]
    outwards = np.rint(np.stack([axes, -axes], axis=1).reshape(-1, 3) * 1e7).astype(np.int64)
    keys = zip(
        lattice.struts.ravel().tolist(), lattice.radii.repeat(2).tolist(), *outwards.T.tolist(), strict=True
    )
    ends = {key: end for end, key in enumerate(keys)}
    pairs = [(end, ends.get((hub, radius, -x, -y, -z), -1)) for (hub, radius, x, y, z), end in ends.items()]
    return np.array([pair for pair in pairs if pair[0] < pair[1]], dtype=np.int64).reshape(-1, 2)
