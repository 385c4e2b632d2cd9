"""When a linear analysis of beams stops describing the solid. docs/accuracy.md has the evidence."""

from collections.abc import Iterator

import numpy as np

from fem.analyses.results import Buckling
from fem.backend.arrays import Floats
from fem.elements.struts import Struts
from fem.model.frame import Frame
from fem.model.periodic_frame import PeriodicFrame

# At this ratio of radius to length, a solid octet cell buckles a quarter above its beam model.
_THICKEST = 0.07
# In radians. Lattices that carry load by stretching stay far below this, and those that bend go past it.
_LARGEST_TURN = 0.1
# What solid joints were checked for: the share of a strut in its end zones, and the angle in degrees
# and the ratio of the radii between two struts of one joint.
_MOST_CROWDED, _NARROWEST, _MOST_UNEQUAL = 0.4, 25, 0.45
# The coupling corrects Pc to first order only. Past this share, Pc has been 5% to 15% off the solid's.
_LARGEST_CORRECTION = 0.08
# A share of the mean load on a joint in a platen.
_NEGLIGIBLE = 0.02


def beam_model_warning(frame: Frame, buckling: Buckling | None = None) -> str | None:
    """Why Pc should not be trusted for this frame, or None.

    Args:
        frame: It shows whether its struts are too thick, and whether they touch each other or a platen where
            the model does not tie them.
        buckling: Its result from `buckle`, which also shows whether it changes shape too much before Pc.

    Examples:
        >>> stub = Frame(joints=[[0, 0, 0], [0, 0, 1]], struts=[[0, 1]], radii=[0.1])
        >>> beam_model_warning(stub).partition(":")[0]
        'the struts are thick for a beam model (radius/length 0.100, above 0.07)'
    """
    reasons = list(_missing_ties(frame))
    if frame.solid_joints:
        reasons += (
            _unchecked_joints(buckling.linear.struts, buckling.linear.coupling_factor) if buckling else []
        )
    elif (thickness := _thickness(frame)) > _THICKEST:
        reasons.append(
            f"the struts are thick for a beam model (radius/length {thickness:.3f}, above {_THICKEST}): "
            "solid joints make a print stiffer, and can raise its Pc by a quarter or much more; "
            'analyse it with them (--joints solid, or joints = "solid" under [model])'
        )
    if buckling is not None and (turn := _largest_turn(frame, buckling)) > _LARGEST_TURN:
        strain = buckling.load / (buckling.spring_constant * frame.height)
        reasons.append(
            f"Pc is reached only at {strain:.0%} strain, when struts have turned {np.degrees(turn):.0f}°: "
            "a linear analysis ignores that change of shape, so Pc may be wrong by a factor of two or more"
        )
    if buckling is not None and buckling.load_case.platens == "rough":
        reasons += _slipping(frame, buckling)
    return "; also, ".join(reasons) or None


def period_warning(frame: PeriodicFrame, struts: Struts) -> str | None:
    """Why a period's stiffness may not be that of a print, or None."""
    if frame.solid_joints:
        return "; also, ".join(_unchecked_joints(struts)) or None
    if (thickness := _thickness(frame)) <= _THICKEST:
        return None
    return (
        f"the struts are thick for a beam model (radius/length {thickness:.3f}, above {_THICKEST}): "
        "solid joints make a print stiffer; analyse it with them (--joints solid)"
    )


def _unchecked_joints(struts: Struts, coupling_factor: float = 1.0) -> Iterator[str]:
    correction = abs(coupling_factor - 1)
    thickest = np.zeros(len(struts.joints))
    np.maximum.at(thickest, struts.ends, struts.radii[:, None])
    thickest, crowding = thickest[struts.ends], float(np.max(1 - struts.free_lengths / struts.lengths))
    directions = np.stack([struts.axes, -struts.axes], axis=1).reshape(-1, 3)
    kinds = (directions[ends[0]] for ends, _ in struts.coupling.kinds) if struts.coupling else ()
    angle = np.degrees(np.arccos(min(max(np.triu(arms @ arms.T, 1).max() for arms in kinds), 1)))
    for fault, holds in (
        (f"{crowding:.0%} of a strut lies inside its joints", crowding > _MOST_CROWDED),
        (f"struts meet at a narrow angle of {angle:.0f}°", angle < _NARROWEST),
        ("struts of very unequal radii meet", (struts.radii[:, None] < _MOST_UNEQUAL * thickest).any()),
        (f"the joints' own deformation changes Pc by {correction:.0%}", correction > _LARGEST_CORRECTION),
    ):
        if holds:
            yield f"{fault}, which is outside the range in which solid joints were checked against a solid"


def _slipping(frame: Frame, buckling: Buckling) -> Iterator[str]:
    linear, friction = buckling.linear, buckling.load_case.friction
    ends, forces = frame.struts.ravel(), linear.end_forces[:, :, :3].reshape(-1, 3)
    x, y, z = (np.bincount(ends, component) for component in forces.T)
    on_platen = frame.on_bottom | frame.on_top
    thrust, pressure = np.hypot(x, y)[on_platen], np.where(frame.on_top, -z, z)[on_platen]
    slipping = thrust - friction * pressure > _NEGLIGIBLE * pressure.mean()
    if slipping.any():
        yield (
            f"{slipping.sum()} of the {len(slipping)} joints on the rough platens need more friction than "
            f"{friction:g}, so they would slip or lift: the true loads lie nearer those with smooth platens"
        )


def _missing_ties(frame: Frame) -> Iterator[str]:
    # numba takes a while to import, which only an analysis should pay.
    from fem.analyses.touching import loose_on_platen, unjoined_pairs

    for name, bonded in (("bottom", frame.on_bottom), ("top", frame.on_top)):
        if len(points := loose_on_platen(frame, bonded)):
            subject = "1 strut reaches" if len(points) == 1 else f"{len(points)} struts reach"
            yield (
                f"{subject} the {name} platen without a joint in its plane, "
                f"first at {_place(frame, points[0])}: the analysis leaves that loose, "
                "so Pc may be far too low; put a joint exactly in the platen"
            )
    count, whole, (first, second), point = unjoined_pairs(frame, (frame.on_bottom, frame.on_top))
    if count:
        subject = "1 pair of struts touches" if count == 1 else f"{count} pairs of struts touch"
        subject = subject if whole else f"at least {subject}"
        yield (
            f"{subject} where no joint ties them, such as struts {first} and {second} "
            f"at {_place(frame, point)}: a print fuses them, but the analysis does not, so Pc may be far off"
        )


def _place(frame: Frame, point: Floats) -> str:
    shown = np.where(np.abs(point) < 1e-12 * frame.height, 0, point)
    return "(" + ", ".join(f"{x:.6g}" for x in shown) + ") m"


def _thickness(frame: Frame | PeriodicFrame) -> float:
    """Radius over length, averaged by volume. A straight run through plain joints counts as one strut."""
    axes = frame.spans / frame.lengths[:, None]
    ends, pulls = frame.struts.T.ravel(), np.concatenate([axes, -axes])
    pull = np.transpose([np.bincount(ends, component) for component in pulls.T])
    plain = (np.bincount(frame.struts.ravel()) == 2) & (np.linalg.norm(pull, axis=1) < 1e-6)
    real_ends = 1 - plain[frame.struts.T].sum(axis=0) / 2
    return float(np.average(real_ends * frame.radii / frame.lengths, weights=frame.lengths * frame.radii**2))


def _largest_turn(frame: Frame, buckling: Buckling) -> float:
    """Of any joint, or of the line between a strut's ends."""
    first, second = buckling.displacements[:, :3].take(frame.struts.T, axis=0)
    chords = np.cross(frame.spans, second - first) / frame.lengths[:, None] ** 2
    turns = np.vstack([chords, buckling.displacements[:, 3:]])
    return float(np.sqrt(np.einsum("ij,ij->i", turns, turns).max()))
