"""A region as the design file gives it, whether or not any joint lies in it."""

from collections.abc import Sequence

import numpy as np

from lattice_opt.domain.regions import SIDES
from lattice_opt.outputs.pictures.setting import Body, Setting, Wires
from lattice_opt.outputs.pictures.symbols import box_edges, cylinder_edges
from unitcells import BoxRegion, CylinderRegion, FaceRegion, Intersection, Region, Shape, Side
from unitcells.segments import Floats

# These are shares of the part's longest side.
_OVERHANG = 0.06
_FARTHEST = 1.0
_LIFT = 0.002
_FACE_OPACITY = 0.35


def region_setting(region: Region, shape: Shape, colour: str, sides: Sequence[Side] = ()) -> Setting:
    """A box or a cylinder is cut off a little beyond the part, or beyond the `sides` that it is listed with.

    One that is far from the part is left out.
    """
    bounds = shape.bounds
    longest = float(np.ptp(bounds, axis=0).max())
    around = _sides_box(bounds, sides) + _OVERHANG * longest * np.array([[-1], [1]])
    match region:
        case Intersection(regions):
            sides = [each for each in regions if isinstance(each, Side)]
            return sum((region_setting(each, shape, colour, sides) for each in regions), Setting())
        case FaceRegion(point):
            corners = shape.vertices[shape.triangles[shape.face_numbers == shape.face_near(point)]]
            normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
            lifts = _LIFT * longest * normals / np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-300)
            return Setting(bodies=(Body(corners + lifts[:, None], colour, _FACE_OPACITY),))
        case Side():
            ends = box_edges(*_sides_box(bounds, [region]))
        case BoxRegion(low, high):
            box = np.array([low, high])
            overlaps = (box[0] < around[1]).all() and (box[1] > around[0]).all()
            ends = box_edges(*(box.clip(*around) if overlaps else box))
        case CylinderRegion():
            ends = _cylinder(region, around)
        case _:
            raise TypeError(f"{region!r} is no region")
    if np.abs(ends - ends.clip(*bounds)).max(initial=0) > _FARTHEST * longest:
        return Setting()
    return Setting(wires=(Wires(ends, colour, is_symbol=True),), in_view=(ends.reshape(-1, 3),))


def _sides_box(bounds: Floats, sides: Sequence[Side]) -> Floats:
    """What these sides of a box have in common."""
    box = bounds.copy()
    for side in sides:
        axis, end = divmod(SIDES.index(side.name), 2)
        box[:, axis] = bounds[end, axis]
    return box


def _cylinder(region: CylinderRegion, around: Floats) -> Floats:
    start = np.array(region.start)
    axis = region.end - start
    shares = (box_edges(*around).reshape(-1, 3) - start) @ axis / (axis @ axis)
    first, last = np.clip([shares.min(), shares.max()], 0, 1)
    if first == last:
        return cylinder_edges(start, start + axis, region.diameter)
    return cylinder_edges(start + first * axis, start + last * axis, region.diameter)
