"""A frame's struts, with the end zones and the coupling of the joints that they are fused in."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fem.backend.arrays import Flags, Floats, Integers
from fem.elements.coupling import JointCoupling
from fem.elements.joints.repetition import has_fitted_joints
from fem.elements.struts import Struts
from fem.model.errors import FrameError
from fem.model.frame import Frame
from fem.model.loading import FREE, Loading, Seat
from fem.model.material import Material

MAX_ARMS = 50
# A strut's two end zones may take at most this share of its length.
_MOST_RIGID = 0.7
# Above this share, the coupling of the strut's joints fades out.
_CROWDED = 0.45
# With fitted joints, the share tends smoothly from the first of these to the second.
_SMOOTH_LIMITS = (0.5, 0.75)
# A joint is solved with endless arms. The coupling of a strut that is too short to clear its neighbours
# could outweigh the strut's own compliance, so it fades out as its two crotches take these shares of it.
_IN_CROTCHES = (0.5, 0.95)
# The network has seen joints of up to this many arms. The coupling of larger ones fades out.
_MOST_FITTED_ARMS = 18
# A joint's compliance goes as 1/r under forces, and as 1/r³ under moments.
_SCALE_POWERS = np.repeat([0.5, 1.5], 3)

Seats = Sequence[tuple[Seat, Integers]]


def fused_struts(frame: Frame, material: Material, loading: Loading) -> Struts:
    """With point joints, these are the plain struts."""
    struts = Struts.of(frame, material)
    if not frame.solid_joints:
        return struts
    if has_fitted_joints(frame):
        return _with_fitted_joints(struts, material, loading.seats)
    return with_solid_joints(struts, material, frame.stretch, loading.seats)


def on_rigid_body(struts: Struts) -> Flags:
    """Which joints have a rigid strut. Their other struts are clamped there, with no zones or coupling."""
    return np.bincount(struts.ends[struts.is_rigid].ravel(), minlength=len(struts.joints)) > 0


def with_solid_joints(
    struts: Struts, material: Material, stretch: Sequence[float], seats: Seats = ()
) -> Struts:
    """`seats` are those of a `Loading`: they say which joints are cut off at a wall, or bear a force."""
    from fem.elements.joints.library import stretched_element

    hubs = struts.ends.ravel()
    radii = np.repeat(struts.radii, 2)
    is_fused = _arm_counts(struts) > 0
    sizes = np.zeros(len(struts.joints))
    np.maximum.at(sizes, hubs, radii)
    axes = struts.axes / stretch
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    zones = np.zeros((len(hubs), 4))
    kinds = []
    distinct_seats, seat_numbers = _numbered_seats(struts, seats)
    seat_numbers[~is_fused] = -1
    for (packed, number), ends in _ends_by_kind(struts, axes, radii / sizes[hubs], seat_numbers).items():
        if number >= 0:
            element = stretched_element(packed, distinct_seats[number], material.poisson_ratio, stretch)
            zones[ends] = element.zones
            kinds.append((ends, element.coupling))

    size = sizes[struts.ends][:, :, None]
    zones = zones.reshape(-1, 2, 4) * size
    shares = zones.sum(axis=1) / struts.lengths[:, None]
    fading = _fading(shares[:, 3], _CROWDED, _MOST_RIGID)
    coupling = JointCoupling(tuple(kinds), fading[:, None, None] / size**_SCALE_POWERS)
    return replace(
        _with_zones(struts, zones * (_MOST_RIGID / np.maximum(shares, _MOST_RIGID))[:, None]),
        coupling=coupling,
    )


def _with_fitted_joints(struts: Struts, material: Material, seats: Seats) -> Struts:
    """Every step here is smooth in the radii, so that they can be sized by their gradient."""
    # numba takes a while to import, which only an analysis should pay.
    from fem.elements.joints.fitted import ArmTable, fitted_elements

    counts = _arm_counts(struts)[struts.ends]
    ends = np.flatnonzero(counts)
    if not len(ends):
        return struts
    distinct_seats, seat_numbers = _numbered_seats(struts, seats)
    arms = ArmTable.of(
        ends,
        struts.ends.ravel()[ends],
        struts.axes[ends // 2] * (1 - 2 * (ends % 2))[:, None],
        struts.radii[ends // 2],
        np.array([seat.wall or (0.0, 0.0, 0.0) for seat in distinct_seats])[seat_numbers],
        np.array([seat.pinned for seat in distinct_seats])[seat_numbers],
        np.full(len(struts.joints), material.poisson_ratio),
    )
    arm_lengths, pairs = fitted_elements(arms)
    # The extra row takes the arms that stand for walls.
    sizes = np.ones((counts.size + 1, 1))
    sizes[arms.ends, 0] = arms.sizes
    by_end = np.zeros((counts.size + 1, 5))
    by_end[arms.ends] = arm_lengths
    lengths = (by_end * sizes)[:-1].reshape(-1, 2, 5)
    zones = lengths[:, :, :4]

    shares = zones.sum(axis=1) / struts.lengths[:, None]
    in_crotches = lengths[:, :, 4].sum(axis=1) / struts.lengths
    fading = _eased(_fading(shares[:, 3], _CROWDED, _MOST_RIGID)) * _eased(
        _fading(in_crotches, *_IN_CROTCHES)
    )
    fading = fading[:, None] * _MOST_FITTED_ARMS / np.maximum(counts, _MOST_FITTED_ARMS)
    scales = fading[:, :, None] / sizes[:-1].reshape(-1, 2, 1) ** _SCALE_POWERS
    start, limit = _SMOOTH_LIMITS
    shares = np.maximum(shares, start)
    kept = (start + (limit - start) * np.tanh((shares - start) / (limit - start))) / shares
    return replace(_with_zones(struts, zones * kept[:, None]), coupling=JointCoupling((), scales, pairs))


def _arm_counts(struts: Struts) -> Integers:
    """How many struts are fused in each joint. None is, on a rigid body."""
    counts = np.bincount(struts.ends.ravel(), minlength=len(struts.joints)) * ~on_rigid_body(struts)
    if (most := counts.max()) > MAX_ARMS:
        raise FrameError(f"{most} struts meet in one joint, and a solid joint may have {MAX_ARMS}")
    return counts


def _numbered_seats(struts: Struts, seats: Seats) -> tuple[list[Seat], Integers]:
    """The distinct seats, and which of them each joint has."""
    distinct = [FREE, *dict.fromkeys(seat for seat, _ in seats)]
    numbers = np.zeros(len(struts.joints), dtype=np.int64)
    for seat, joints in seats:
        numbers[joints] = distinct.index(seat)
    return distinct, numbers


def _fading(shares: Floats, start: float, stop: float) -> Floats:
    """One up to `start`, and falling in a straight line to zero at `stop`."""
    return np.clip((stop - shares) / (stop - start), 0, 1)


def _eased(fading: Floats) -> Floats:
    """The same fall, with no corners."""
    return fading**2 * (3 - 2 * fading)


def _ends_by_kind(
    struts: Struts, axes: Floats, ratios: Floats, seat_numbers: Integers
) -> dict[tuple[bytes, int], Integers]:
    """The strut ends at each joint, grouped by the arms and the seat that the joints share."""
    from fem.elements.joints.library import STEPS

    hubs = struts.ends.ravel()
    directions = np.stack([axes, -axes], axis=1).reshape(-1, 3)
    arms = np.rint(np.column_stack([directions, np.log(ratios)]) * STEPS).astype(np.int64)
    order = np.lexsort((arms @ [1 << 45, 1 << 30, 1 << 15, 1], hubs))
    stops = np.cumsum(np.bincount(hubs)).tolist()
    data = arms[order].tobytes()
    width = arms[0].nbytes
    starts = defaultdict(list)
    for start, stop, seat in zip([0, *stops], stops, seat_numbers.tolist(), strict=False):
        starts[data[start * width : stop * width], seat].append(start)
    return {
        kind: order[np.add.outer(firsts, np.arange(len(kind[0]) // width))] for kind, firsts in starts.items()
    }


def _with_zones(struts: Struts, zones: Floats) -> Struts:
    """The zones for bending are rigid links. The other three are spread over the free length between them."""
    stretching, twisting, shearing, free = (struts.lengths[:, None] - zones.sum(axis=1)).T
    return replace(
        struts,
        rigid_ends=np.ascontiguousarray(zones[:, :, 3]),
        axial_rigidity=struts.axial_rigidity * free / stretching,
        torsional_rigidity=struts.torsional_rigidity * free / twisting,
        shear_rigidity=struts.shear_rigidity * free / shearing,
    )
