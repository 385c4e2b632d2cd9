"""A lattice between moving platens, as one frame of the animation of a compression or a drop."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

import fem
from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.pictures.palette import ColourScale
from lattice_opt.outputs.pictures.platens import carried_corners, plates_of
from lattice_opt.outputs.pictures.scene import Scene, Tubes, View, scalar_tubes
from unitcells.segments import Floats

SIDE_VIEW = View(12, 9)
"""Nearly from the side, where the layers can be told apart as they fold."""


def strain_scale(highest: float) -> ColourScale:
    return ColourScale("tensile strain (%), stretching and bending", 0, 100 * highest)


def pressed_scene(
    specimen: Specimen,
    step: fem.CompressionStep,
    scale: ColourScale,
    notes: tuple[str, ...],
    view: View,
    room: float,
    faint_below: float = -np.inf,
) -> Scene:
    """`faint_below` is a strain in percent."""
    lattice = specimen.lattice
    values = 100 * step.strains
    bold = values.max(axis=1) >= faint_below
    gaps = _gaps(specimen, step)
    whole = ~gaps.any(axis=1)
    tubes = scalar_tubes(step.lines[whole], lattice.radii[whole], values[whole], scale, bold[whole], step=2)
    struts, starts = np.nonzero(~gaps & gaps.any(axis=1, keepdims=True))
    ends = struts[:, None], starts[:, None] + np.arange(2)
    stumps = Tubes(step.lines[ends], lattice.radii[struts], scale.colours(values[ends]))
    return Scene(
        (*tubes, stumps),
        lattice.size,
        specimen.name,
        notes,
        scale,
        view=view,
        top_platen=_top_platen(specimen, step),
        room=room,
        plates=plates_of(specimen.layout),
        pressing=True,
    )


def spread(specimen: Specimen, steps: Sequence[fem.CompressionStep]) -> float:
    """The room for what bulges or sways. It is the same in every frame, and fragments may leave it."""
    size = np.array(specimen.lattice.size[:2])
    beyond = [np.abs(step.lines[..., :2] - size / 2) - size / 2 for step in steps]
    return float(np.clip(max(np.quantile(each, 0.99) for each in beyond), 0, 0.25 * size.max()))


def _gaps(specimen: Specimen, step: fem.CompressionStep) -> NDArray[np.bool_]:
    """(m, points - 1): the pieces that span a break, being far longer than the material could stretch."""
    lengths = np.linalg.norm(np.diff(step.lines, axis=1), axis=2)
    stretches = lengths * lengths.shape[1] / specimen.lattice.lengths[:, None]
    return (stretches > 1.2 + 2 * (specimen.fracture_strain or 0)) & bool(step.broken_struts)


def _top_platen(specimen: Specimen, step: fem.CompressionStep) -> Floats:
    lattice = specimen.lattice
    moves = np.zeros_like(lattice.joints)
    moves[lattice.struts] = step.lines[:, [0, -1]] - lattice.joints[lattice.struts]
    corners = carried_corners(specimen, moves)
    corners[:, 2] = lattice.height - step.shortening
    return corners
