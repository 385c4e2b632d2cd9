"""Where the top platen is drawn, and what a caption says of the supports."""

import numpy as np

from lattice_opt.domain.conditions import Conditions
from lattice_opt.domain.layout import Layout
from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.assumptions import is_bonded_by_base_plate
from lattice_opt.outputs.pictures.scene import Plates
from unitcells import PLATE_MARGIN
from unitcells.segments import Floats

MARGIN = 0.05
"""How far the platen reaches beyond the lattice, as a part of its longer side."""


def supports_caption(conditions: Conditions, base_plate: float | None = None) -> str:
    """
    >>> supports_caption(Conditions(platens="rough", sway=True))
    'rough platens, the top one free to sway'
    """
    motion = "free to sway" if conditions.sway else "guided"
    is_smooth = conditions.platens == "smooth"
    if is_bonded_by_base_plate(conditions, base_plate):
        return f"bonded base, {conditions.platens} top platen" + ("" if is_smooth else f", {motion}")
    return "smooth platens" if is_smooth else f"{conditions.platens} platens, the top one {motion}"


def top_corners(size: tuple[float, float, float]) -> Floats:
    """(4, 3): the top platen over a box with a corner at the origin, going round."""
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    plan = square * size[:2] + (2 * square - 1) * MARGIN * max(size[:2])
    return np.column_stack([plan, np.full(4, size[2])])


def plates_of(layout: Layout) -> Plates | None:
    below, above = layout.plate_thicknesses
    return Plates(below, PLATE_MARGIN * layout.thickest_radius, on_top=bool(above)) if below else None


def plate_corners(plates: Plates, size: tuple[float, float, float], platen: Floats) -> Floats:
    """(2, 4, 3): the lower and the upper face of a plate that lies on the corners of `platen`."""
    shares = plates.centred_size(size)[:2] / np.ptp(top_corners(size), axis=0)[:2]
    halves = np.array([platen[1] - platen[0], platen[3] - platen[0]]) / 2
    lower = platen.mean(axis=0) + (np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * shares) @ halves
    return np.array([lower, lower + np.array([0, 0, plates.thickness])])


def carried_corners(specimen: Specimen, joint_displacements: Floats) -> Floats:
    """The corners, once a swaying platen has slid and twisted with the joints that it holds."""
    corners = top_corners(specimen.lattice.size) + specimen.lattice.corner
    frame = specimen.frame
    if not specimen.sway or specimen.platens == "smooth":
        return corners
    held, moves = frame.joints[frame.on_top], joint_displacements[frame.on_top]
    centre, upright = held.mean(axis=0), np.array([0.0, 0.0, 1.0])
    turning = np.cross(upright, held - centre)
    twist = np.vdot(turning, moves) / np.vdot(turning, turning) if len(held) > 1 else 0.0
    return corners + moves.mean(axis=0) + twist * np.cross(upright, corners - centre)
