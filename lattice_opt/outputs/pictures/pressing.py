"""A lattice between moving platens, as one frame of the animation of a compression or a drop."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

import fem
from lattice_opt.analyses.seated import Seated
from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.pictures.palette import ColourScale
from lattice_opt.outputs.pictures.platens import carried_corners, plates_of, top_corners
from lattice_opt.outputs.pictures.scene import Dome, Scene, Tubes, View, scalar_tubes
from unitcells.segments import Floats

SIDE_VIEW = View(12, 9)
"""Nearly from the side, where the layers can be told apart as they fold."""


def strain_scale(highest: float) -> ColourScale:
    return ColourScale("tensile strain (%), stretching and bending", 0, 100 * highest)


def pressed_scene(
    seated: Seated,
    step: fem.CompressionStep,
    scale: ColourScale,
    notes: tuple[str, ...],
    view: View,
    room: float,
    faint_below: float = -np.inf,
) -> Scene:
    """`faint_below` is a strain in percent."""
    specimen = seated.specimen
    lattice = specimen.lattice
    lines = step.lines - _origin(seated)
    values = 100 * step.strains
    bold = values.max(axis=1) >= faint_below
    gaps = _gaps(specimen, step)
    whole = ~gaps.any(axis=1)
    tubes = scalar_tubes(lines[whole], lattice.radii[whole], values[whole], scale, bold[whole], step=2)
    struts, starts = np.nonzero(~gaps & gaps.any(axis=1, keepdims=True))
    ends = struts[:, None], starts[:, None] + np.arange(2)
    stumps = Tubes(lines[ends], lattice.radii[struts], scale.colours(values[ends]))
    anvil, striker = _domes(seated)
    return Scene(
        (*tubes, stumps),
        lattice.size,
        specimen.name,
        notes,
        scale,
        view=view,
        top_platen=_top_platen(seated, step),
        room=room,
        plates=plates_of(specimen.layout),
        pressing=True,
        striker=striker and striker.lowered(step.shortening),
        anvil=anvil,
    )


def spread(seated: Seated, steps: Sequence[fem.CompressionStep]) -> float:
    """The room for domes and for what bulges or sways, in every frame. Fragments may leave it."""
    lattice = seated.specimen.lattice
    size = np.array(lattice.size[:2])
    beyond = [np.abs(step.lines[..., :2] - lattice.corner[:2] - size / 2) - size / 2 for step in steps]
    bulge = float(np.clip(max(np.quantile(each, 0.99) for each in beyond), 0, 0.25 * size.max()))
    return max([bulge, *(dome.room_beside(lattice.size) for dome in _domes(seated) if dome)])


def _origin(seated: Seated) -> Floats:
    """The point that a scene has at its origin: the corner of the lattice's box, on a flat anvil."""
    corner = seated.specimen.lattice.corner
    return corner if seated.anvil else np.append(corner[:2], seated.seating.apexes[0, 2])


def _domes(seated: Seated) -> tuple[Dome | None, Dome | None]:
    """The anvil and the striker at first touch, where they are curved. They reach past the lattice."""
    anvil, striker = seated.seating.apexes
    reach = 1.1 * float(np.linalg.norm(seated.specimen.lattice.joints[:, :2] - anvil[:2], axis=1).max())
    origin = _origin(seated)
    return (
        Dome(anvil - origin, -seated.anvil, reach) if seated.anvil else None,
        Dome(striker - origin, seated.striker, reach) if seated.striker else None,
    )


def _gaps(specimen: Specimen, step: fem.CompressionStep) -> NDArray[np.bool_]:
    """(m, points - 1): the pieces that span a break, being far longer than the material could stretch."""
    lengths = np.linalg.norm(np.diff(step.lines, axis=1), axis=2)
    stretches = lengths * lengths.shape[1] / specimen.lattice.lengths[:, None]
    return (stretches > 1.2 + 2 * (specimen.fracture_strain or 0)) & bool(step.broken_struts)


def _top_platen(seated: Seated, step: fem.CompressionStep) -> Floats:
    specimen = seated.specimen
    lattice = specimen.lattice
    moves = np.zeros_like(lattice.joints)
    moves[lattice.struts] = step.lines[:, [0, -1]] - lattice.joints[lattice.struts]
    sway = carried_corners(specimen, moves) - carried_corners(specimen, np.zeros_like(moves))
    corners = top_corners(lattice.size) + sway
    corners[:, 2] = seated.seating.apexes[1, 2] - _origin(seated)[2] - step.shortening
    return corners
