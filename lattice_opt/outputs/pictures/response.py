"""Scenes of a lattice under load: its buckled shape and its axial forces."""

import threading
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

import fem
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity, readable_unit
from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.pictures.palette import DIVERGING, ColourScale
from lattice_opt.outputs.pictures.platens import carried_corners, plates_of, supports_caption, top_corners
from lattice_opt.outputs.pictures.scene import FRONT, Scene, View, scalar_tubes
from unitcells.segments import Floats, point_at

DISPLACEMENT = ColourScale("displacement / largest displacement", 0, 1)
_FULL_AMPLITUDE = 0.25
"""The largest displacement that is drawn, as a part of a cell's shortest side."""
_POINTS = 25
_NOTICEABLE, _LOADED = 0.15, 0.5
_OTHER_VIEWS = (View(azimuth=-20), View(azimuth=70))
ONE_ANALYSIS = threading.Lock()
"""A campaign's picture and its report are made in two threads, and SfePy keeps global state."""


@dataclass(frozen=True, eq=False)
class BuckledShape:
    """One mode, counted from 1, with its struts as polylines."""

    specimen: Specimen
    buckling: fem.Buckling
    number: int = 1
    points: int = _POINTS
    """An odd number of points along each strut."""

    @property
    def load(self) -> float:
        return self.buckling.modes[self.number - 1].load

    @cached_property
    def _displacements(self) -> Floats:
        return self.buckling.modes[self.number - 1].strut_shapes(self.points)

    @cached_property
    def sizes(self) -> Floats:
        return np.linalg.norm(self._displacements, axis=2)

    @property
    def _reach(self) -> float:
        return _FULL_AMPLITUDE * self.specimen.layout.shortest_cell_side

    def lines(self, amplitude: float = 1.0) -> Floats:
        lattice = self.specimen.lattice
        straight = point_at(lattice.joints[lattice.struts][:, None], np.linspace(0, 1, self.points))
        return straight + amplitude * self._reach * self._displacements

    def top_platen(self, amplitude: float = 1.0) -> Floats:
        motions = self.buckling.modes[self.number - 1].joint_motions[:, :3]
        return carried_corners(self.specimen, amplitude * self._reach * motions)

    @cached_property
    def room(self) -> float:
        """How far the top platen or a strut leaves the lattice's box, whichever way the mode swings."""
        half = np.divide(self.specimen.lattice.size, 2)
        outside = np.abs(self.lines(0) - half) + self._reach * np.abs(self._displacements) - half
        sway = np.linalg.norm(self.top_platen() - self.top_platen(0), axis=1).max()
        return float(max(sway, np.linalg.norm(outside.clip(0), axis=2).max()))

    @property
    def moving(self) -> NDArray[np.bool_]:
        """The struts that take part. The others would hide a mode that lies inside the lattice."""
        moving = self.sizes.max(axis=1) >= _NOTICEABLE
        return moving | (moving.mean() > 0.5)

    @property
    def clearest_view(self) -> View:
        """The usual view, unless the struts bend mostly along its line of sight."""
        seen = {view: np.sum(view.projected(self._displacements) ** 2) for view in (FRONT, *_OTHER_VIEWS)}
        seen[FRONT] *= 2
        return max(seen, key=seen.__getitem__)


def first_mode(specimen: Specimen, points: int = _POINTS) -> BuckledShape | None:
    """None where the beam model refuses the lattice, which a user's own evaluator may have accepted."""
    with ONE_ANALYSIS, suppress(InputError, JobError):
        return BuckledShape(specimen, specimen.buckle(), points=points)
    return None


def mode_scene(
    shape: BuckledShape, title: str, *, forces: bool = False, amplitude: float = 1.0, to_scale: bool = False
) -> Scene:
    """The buckled shape at an `amplitude` from -1 to 1, coloured by displacement or by the axial `forces`."""
    lattice, load = shape.specimen.lattice, format_quantity(shape.load, "N")
    scalars, scale = shape.sizes, DISPLACEMENT
    if forces:
        scalars, scale = _force_colouring(shape.buckling.axial_forces * shape.load / shape.buckling.load)
    bold = shape.moving | to_scale
    # Struts that hardly bend need only their ends and their middle.
    tubes = scalar_tubes(shape.lines(amplitude), lattice.radii, scalars, scale, bold, shape.points // 2)
    heading = f"buckles at Pc = {load}" if shape.number == 1 else f"mode {shape.number}, at {load}"
    remark = "amplitude arbitrary" + ("" if bold.all() else ", still struts thinned")
    notes = heading, supports_caption(shape.specimen), remark
    top, plates = shape.top_platen(amplitude), plates_of(shape.specimen.layout)
    return Scene(tubes, lattice.size, title, notes, scale, top_platen=top, room=shape.room, plates=plates)


def force_scene(specimen: Specimen, buckling: fem.Buckling, title: str, *, to_scale: bool = False) -> Scene:
    lattice = specimen.lattice
    forces, scale = _force_colouring(buckling.axial_forces)
    bold = (np.abs(forces) >= _LOADED * scale.high) | to_scale
    tubes = scalar_tubes(lattice.joints[lattice.struts], lattice.radii, forces, scale, bold)
    heading = f"axial forces at Pc = {format_quantity(buckling.load, 'N')}"
    remark = "" if bold.all() else f"struts under {_LOADED:.0%} of the largest force thinned"
    notes = heading, supports_caption(specimen), remark
    top, plates = top_corners(lattice.size), plates_of(specimen.layout)
    return Scene(tubes, lattice.size, title, notes, scale, top_platen=top, plates=plates)


def _force_colouring(forces: Floats) -> tuple[Floats, ColourScale]:
    largest = float(np.abs(forces).max())
    size, unit = readable_unit(largest, "N")
    label = f"axial force ({unit}), tension positive"
    return forces / size, ColourScale(label, -largest / size, largest / size, DIVERGING)
