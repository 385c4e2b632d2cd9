"""A frame's struts, with the end zones and the coupling of the joints that they are fused in."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.elements.coupling import JointCoupling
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


def fused_struts(frame: Frame, material: Material, loading: Loading) -> Struts:
    """With point joints, these are the plain struts."""
    struts = Struts.of(frame, material)
    if not frame.solid_joints:
        return struts
    return with_solid_joints(struts, material, frame.stretch, loading.seats)


def with_solid_joints(
    struts: Struts, material: Material, stretch: Sequence[float], seats: Sequence[tuple[Seat, Integers]] = ()
) -> Struts:
    """`seats` are those of a `Loading`: they say which joints are cut off at a wall, or bear a force."""
    from fem.elements.joints.library import stretched_element

    hubs = struts.ends.ravel()
    radii = np.repeat(struts.radii, 2)
    if (most := np.bincount(hubs).max()) > MAX_ARMS:
        raise FrameError(f"{most} struts meet in one joint, and a solid joint may have {MAX_ARMS}")
    sizes = np.zeros(len(struts.joints))
    np.maximum.at(sizes, hubs, radii)
    axes = struts.axes / stretch
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    zones = np.zeros((len(hubs), 4))
    kinds = []
    distinct_seats = [FREE, *dict.fromkeys(seat for seat, _ in seats)]
    seat_numbers = np.zeros(len(struts.joints), dtype=np.int64)
    for seat, joints in seats:
        seat_numbers[joints] = distinct_seats.index(seat)
    for (packed, number), ends in _ends_by_kind(struts, axes, radii / sizes[hubs], seat_numbers).items():
        element = stretched_element(packed, distinct_seats[number], material.poisson_ratio, stretch)
        zones[ends] = element.zones
        kinds.append((ends, element.coupling))

    size = sizes[struts.ends][:, :, None]
    zones = zones.reshape(-1, 2, 4) * size
    shares = zones.sum(axis=1) / struts.lengths[:, None]
    fading = np.clip((_MOST_RIGID - shares[:, 3]) / (_MOST_RIGID - _CROWDED), 0, 1)
    coupling = JointCoupling(tuple(kinds), fading[:, None, None] / size ** np.repeat([0.5, 1.5], 3))
    return replace(
        _with_zones(struts, zones * (_MOST_RIGID / np.maximum(shares, _MOST_RIGID))[:, None]),
        coupling=coupling,
    )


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
