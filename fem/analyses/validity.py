"""When a linear analysis of beams stops describing the solid. docs/accuracy.md has the evidence."""

from collections.abc import Iterator

import numpy as np

from fem.analyses.joint_range import joint_doubts
from fem.analyses.results import Buckling
from fem.backend.arrays import Floats
from fem.elements.struts import Struts
from fem.model.doubt import Doubt
from fem.model.frame import Frame, extent
from fem.model.joint_loads import AnyLoadCase
from fem.model.load_case import BONDED, LoadCase
from fem.model.periodic_frame import PeriodicFrame
from fem.model.wording import in_one_text

# At this ratio of radius to length, a solid octet cell buckles a quarter above its beam model.
_THICKEST = 0.07
# In radians. Lattices that carry load by stretching stay far below this, and those that bend go past it.
_LARGEST_TURN = 0.1
# A joint slips if friction falls short by this share of the mean load on a joint in a platen.
_NEGLIGIBLE = 0.02


def doubts(
    frame: Frame, buckling: Buckling | None = None, *, load_case: AnyLoadCase = BONDED
) -> tuple[Doubt, ...]:
    """List the reasons why this frame's buckling load should not be trusted.

    Args:
        frame: It shows whether its struts are too thick, and whether they touch each other or a platen where
            the model does not tie them.
        buckling: Its result from `buckle`, which also shows whether it changes shape too much before Pc.
        load_case: How the frame is held, where no `buckling` says so. By default, between platens.

    Examples:
        >>> stub = Frame(joints=[[0, 0, 0], [0, 0, 1]], struts=[[0, 1]], radii=[0.1])
        >>> [doubt.kind for doubt in doubts(stub)]
        ['thick_struts']
    """
    load_case = buckling.load_case if buckling else load_case
    found = list(_missing_ties(frame, load_case))
    if not frame.solid_joints:
        found += _too_thick("thick_struts", frame)
    if buckling is None:
        return tuple(found)
    if frame.solid_joints:
        found += joint_doubts(buckling.linear.struts, buckling)
    if not isinstance(load_case, LoadCase):
        return (*found, *_turning_under_loads(frame, buckling))
    if (turn := _largest_turn(frame, buckling.displacements)) > _LARGEST_TURN:
        strain = buckling.load / (buckling.spring_constant * frame.height)
        found.append(Doubt("large_turn", {"turn": turn, "strain": strain}))
    if load_case.platens == "rough":
        found += _slipping(frame, buckling)
    return tuple(found)


def beam_model_warning(frame: Frame, buckling: Buckling | None = None) -> str | None:
    """The frame's `doubts` as one text, or None.

    Args:
        frame: The joints and struts, in metres.
        buckling: Its result from `buckle`, if there is one.

    Examples:
        >>> stub = Frame(joints=[[0, 0, 0], [0, 0, 1]], struts=[[0, 1]], radii=[0.1])
        >>> beam_model_warning(stub).partition(":")[0]
        'the struts are thick for a beam model (radius/length 0.100, above 0.07)'
    """
    return in_one_text(doubts(frame, buckling))


def period_doubts(frame: PeriodicFrame, struts: Struts) -> tuple[Doubt, ...]:
    """The reasons why a period's stiffness may not be that of a print."""
    return tuple(joint_doubts(struts) if frame.solid_joints else _too_thick("thick_period", frame))


def _too_thick(kind: str, frame: Frame | PeriodicFrame) -> Iterator[Doubt]:
    if (thickness := _thickness(frame)) > _THICKEST:
        yield Doubt(kind, {"thickness": thickness, "limit": _THICKEST})


def _turning_under_loads(frame: Frame, buckling: Buckling) -> Iterator[Doubt]:
    """Too large a turn under the case's own loads, or else at the buckling load."""
    turn = _largest_turn(frame, buckling.response.displacements)
    factor = 1.0 if turn > _LARGEST_TURN or not buckling.modes else buckling.load
    if factor * turn > _LARGEST_TURN:
        yield Doubt("large_turn", {"turn": factor * turn, "factor": factor})


def _slipping(frame: Frame, buckling: Buckling) -> Iterator[Doubt]:
    friction = buckling.load_case.friction
    forces = buckling.linear.end_forces[:, :, :3].reshape(-1, 3)
    x, y, z = (np.bincount(frame.struts.ravel(), component) for component in forces.T)
    on_platen = frame.on_top if buckling.load_case.bonded_base else frame.on_bottom | frame.on_top
    tangential = np.hypot(x, y)[on_platen]
    normal = np.where(frame.on_top, -z, z)[on_platen]
    slipping = tangential - friction * normal > _NEGLIGIBLE * normal.mean()
    if slipping.any():
        yield Doubt("slipping", {"count": int(slipping.sum()), "joints": len(slipping), "friction": friction})


def _missing_ties(frame: Frame, load_case: AnyLoadCase) -> Iterator[Doubt]:
    # numba takes a while to import, which only an analysis should pay.
    from fem.analyses.touching import loose_on_platen, unjoined_pairs

    ties = load_case._ties(frame)
    platens = zip(("bottom", "top"), ties, strict=True) if isinstance(load_case, LoadCase) else ()
    for name, bonded in platens:
        if len(points := loose_on_platen(frame, bonded)):
            figures = {"count": len(points), "platen": name, "point": _without_noise(frame, points[0])}
            yield Doubt("loose_on_platen", figures)
    count, all_counted, pair, point = unjoined_pairs(frame, ties)
    if count:
        figures = {
            "count": int(count),
            "all_counted": bool(all_counted),
            "struts": tuple(map(int, pair)),
            "point": _without_noise(frame, point),
        }
        yield Doubt("unjoined_struts", figures)


def _without_noise(frame: Frame, point: Floats) -> tuple[float, ...]:
    """A coordinate that is zero but for rounding becomes zero."""
    return tuple(np.where(np.abs(point) < 1e-12 * extent(frame), 0, point).tolist())


def _thickness(frame: Frame | PeriodicFrame) -> float:
    """Radius over length, averaged by volume. A straight run through plain joints counts as one strut."""
    axes = frame.spans / frame.lengths[:, None]
    ends = frame.struts.T.ravel()
    pulls = np.concatenate([axes, -axes])
    pull = np.transpose([np.bincount(ends, component) for component in pulls.T])
    plain = (np.bincount(frame.struts.ravel()) == 2) & (np.linalg.norm(pull, axis=1) < 1e-6)
    is_rigid = frame.is_rigid if isinstance(frame, Frame) else np.zeros(len(axes), dtype=bool)
    plain[frame.struts[is_rigid]] = False
    real_ends = 1 - plain[frame.struts.T].sum(axis=0) / 2
    volumes = frame.lengths * frame.radii**2 * ~is_rigid
    return float(np.average(real_ends * frame.radii / frame.lengths, weights=volumes))


def _largest_turn(frame: Frame, displacements: Floats) -> float:
    """The largest rotation of any joint, or of the line between a strut's ends, in radians."""
    first, second = displacements[:, :3].take(frame.struts.T, axis=0)
    chords = np.cross(frame.spans, second - first) / frame.lengths[:, None] ** 2
    turns = np.vstack([chords, displacements[:, 3:]])
    return float(np.sqrt(np.einsum("ij,ij->i", turns, turns).max()))
