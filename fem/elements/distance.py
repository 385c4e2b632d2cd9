"""Where two straight segments come nearest. Points and vectors are pure quaternions.

`unitcells.segments` has the same method for NumPy arrays, since the packages may not import each other.
"""

from fem.backend.compiled import compiled, inlined
from fem.elements.rods.quaternions import Quaternion, added, dot

# Segments are parallel if the squared sine of their angle is below this.
_PARALLEL = 1e-12
# This is added to squared lengths, so that a segment of no length causes no division by zero.
_TINY = 1e-300

Nearest = tuple[float, float, Quaternion]
"""The place s on the first segment, the place t on the second, and the vector from the one to the other."""


@compiled
def nearest_points(offset: Quaternion, a: Quaternion, b: Quaternion) -> Nearest:
    """For the segments s a and offset + t b, where s and t run from 0 to 1.

    Parallel segments may have many nearest points. Those with the lowest s are given.

    >>> nearest_points((0.0, 1.0, -1.0, 2.0), (0.0, 4.0, 0.0, 0.0), (0.0, 0.0, 2.0, 0.0))
    (0.25, 0.5, (0.0, 0.0, 0.0, 2.0))
    """
    return _minimise(offset, a, b, _TINY, False)


@inlined
def nearest_points_of_barrels(offset: Quaternion, a: Quaternion, b: Quaternion, barrel: float) -> Nearest:
    """For segments given by their centres and halves, so that s and t run from −1 to 1.

    The squared distance is taken to be greater by `barrel` (s² + t²), as if the struts were thickest in the
    middle. With `barrel` above zero, even parallel segments have just one pair of nearest points.
    """
    return _minimise(offset, a, b, barrel, True)


@inlined
def _minimise(offset: Quaternion, a: Quaternion, b: Quaternion, barrel: float, centred: bool) -> Nearest:
    """The minimum of |offset + t b − s a|² + barrel (s² + t²) over the two segments."""
    lowest = -1.0 if centred else 0.0
    aa = dot(a, a) + barrel
    ab = dot(a, b)
    bb = dot(b, b) + barrel
    on_a = dot(a, offset)
    on_b = dot(b, offset)
    determinant = aa * bb - ab * ab
    # Start where the two endless lines come nearest. Barrels always have such a place.
    if centred or determinant > _PARALLEL * aa * bb:
        s = min(max((bb * on_a - ab * on_b) / determinant, lowest), 1.0)
    else:
        s = lowest
    # Clamping on one segment can move the nearest point of the other, so project there and back.
    t = min(max((ab * s - on_b) / bb, lowest), 1.0)
    s = min(max((ab * t + on_a) / aa, lowest), 1.0)
    return s, t, added(added(offset, t, b), -s, a)


@compiled
def nearest_to_point(point: Quaternion, span: Quaternion) -> tuple[float, float]:
    """The t from 0 to 1 at which the segment t × span is nearest to a point, and the squared distance."""
    t = min(max(dot(point, span) / (dot(span, span) + _TINY), 0.0), 1.0)
    between = added(point, -t, span)
    return t, dot(between, between)
