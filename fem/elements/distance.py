"""Where two straight segments come nearest. Points and vectors are pure quaternions.

`unitcells.segments` has the same method for NumPy arrays, since the packages may not import each other.
"""

from fem.backend.compiled import compiled, formula
from fem.backend.lanes import Lanes
from fem.elements.rods.quaternions import Quaternion, added, dot

# Segments are parallel if the squared sine of their angle is below this.
_PARALLEL = 1e-12
# This is added to squared lengths, so that a segment of no length causes no division by zero.
_TINY = 1e-300

Nearest = tuple[float, float, Quaternion]
"""The place s on the first segment, the place t on the second, and the vector from the one to the other."""


@formula
def nearest_places(
    aa: Lanes, ab: Lanes, bb: Lanes, on_a: Lanes, on_b: Lanes, lowest: float
) -> tuple[Lanes, Lanes]:
    """The s and t, from `lowest` to 1, at which |offset + t b − s a| is least. It takes numbers or lanes.

    The arguments are dot products: of a and b, and of each with the offset. The two must not be parallel.
    Adding a little to `aa` and `bb` sees to that, as if the segments were barrels, thickest at s = t = 0.
    """
    # Start where the two endless lines come nearest.
    start = min(max((bb * on_a - ab * on_b) / (aa * bb - ab * ab), lowest), 1.0)
    return _projected(start, aa, ab, bb, on_a, on_b, lowest)


@formula
def _projected(
    s: Lanes, aa: Lanes, ab: Lanes, bb: Lanes, on_a: Lanes, on_b: Lanes, lowest: float
) -> tuple[Lanes, Lanes]:
    """Clamping on one segment can move the nearest point of the other, so project there and back."""
    t = min(max((ab * s - on_b) / bb, lowest), 1.0)
    return min(max((ab * t + on_a) / aa, lowest), 1.0), t


@compiled
def nearest_points(offset: Quaternion, a: Quaternion, b: Quaternion) -> Nearest:
    """For the segments s a and offset + t b, where s and t run from 0 to 1.

    Parallel segments may have many nearest points. Those with the lowest s are given.

    >>> nearest_points((0.0, 1.0, -1.0, 2.0), (0.0, 4.0, 0.0, 0.0), (0.0, 0.0, 2.0, 0.0))
    (0.25, 0.5, (0.0, 0.0, 0.0, 2.0))
    """
    aa = dot(a, a) + _TINY
    ab = dot(a, b)
    bb = dot(b, b) + _TINY
    if aa * bb - ab * ab > _PARALLEL * aa * bb:
        s, t = nearest_places(aa, ab, bb, dot(a, offset), dot(b, offset), 0.0)
    else:
        s, t = _projected(0.0, aa, ab, bb, dot(a, offset), dot(b, offset), 0.0)
    return s, t, added(added(offset, t, b), -s, a)


@compiled
def nearest_to_point(point: Quaternion, span: Quaternion) -> tuple[float, float]:
    """The t from 0 to 1 at which the segment t × span is nearest to a point, and the squared distance."""
    t = min(max(dot(point, span) / (dot(span, span) + _TINY), 0.0), 1.0)
    between = added(point, -t, span)
    return t, dot(between, between)
