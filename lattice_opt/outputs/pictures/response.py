"""Scenes of a lattice under load: its buckled shape and its axial forces."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

import fem
from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import readable_unit
from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.pictures.loads import PlacedCase
from lattice_opt.outputs.pictures.palette import DIVERGING, ColourScale
from lattice_opt.outputs.pictures.platens import carried_corners, supports_caption
from lattice_opt.outputs.pictures.scene import FRONT, Scene, View
from lattice_opt.outputs.pictures.stage import are_printed, staged, strut_tubes
from unitcells import Lattice
from unitcells.segments import Floats, point_at

DISPLACEMENT = ColourScale("displacement / largest displacement", 0, 1)
_FULL_AMPLITUDE = 0.25
"""The largest displacement that is drawn, as a part of a cell's shortest side."""
MODE_POINTS = 25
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
    points: int = MODE_POINTS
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

    def joint_motions(self, amplitude: float = 1.0) -> Floats:
        return amplitude * self._reach * self.buckling.modes[self.number - 1].joint_motions

    def top_platen(self, amplitude: float = 1.0) -> Floats:
        return carried_corners(self.specimen, self.joint_motions(amplitude)[:, :3])

    @cached_property
    def room(self) -> float:
        """How far the top platen or a strut leaves the lattice's box, whichever way the mode swings."""
        half = np.divide(self.specimen.lattice.size, 2)
        offsets = self.lines(0) - self.specimen.lattice.corner - half
        outside = np.abs(offsets) + self._reach * np.abs(self._displacements) - half
        sway = 0.0
        if isinstance(self.buckling.load_case, fem.LoadCase):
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


def first_mode(specimen: Specimen, points: int = MODE_POINTS) -> BuckledShape | None:
    """Between platens. None if they cannot grip it, or if the beam model refuses the lattice."""
    with ONE_ANALYSIS, suppress(InputError, JobError):
        if specimen.fits_platens:
            return BuckledShape(specimen, specimen.buckle(), points=points)
    return None


def mode_scene(
    shape: BuckledShape,
    title: str,
    *,
    forces: bool = False,
    amplitude: float = 1.0,
    to_scale: bool = False,
    case: PlacedCase | None = None,
) -> Scene:
    """The buckled shape at an `amplitude` from -1 to 1, coloured by displacement or by the axial `forces`."""
    specimen = shape.specimen
    scalars, scale = shape.sizes, DISPLACEMENT
    if forces:
        axial_forces = shape.buckling.axial_forces * shape.load / shape.buckling.load
        scalars, scale = force_colouring(specimen.lattice, axial_forces)
    bold = shape.moving | to_scale
    # Struts that hardly bend need only their ends and their middle.
    tubes = strut_tubes(specimen.lattice, shape.lines(amplitude), scalars, scale, bold, shape.points // 2)
    remark = "amplitude arbitrary" + ("" if bold.all() else ", still struts thinned")
    motions = shape.joint_motions(amplitude)
    if case:
        event = "buckles" if shape.number == 1 else f"mode {shape.number},"
        heading = f"case {case.name}: {event} at {shape.load:.4g} times its loads"
        scene = staged(
            specimen, tubes, title, (heading, remark), scale, loads=case.symbols(), motions=motions
        )
        return replace(scene, room=shape.room)
    load = COMPUTED["pc"].format(shape.load)
    heading = f"buckles at Pc = {load}" if shape.number == 1 else f"mode {shape.number}, at {load}"
    scene = staged(
        specimen, tubes, title, (heading, supports_caption(specimen), remark), scale, motions=motions
    )
    return replace(scene, top_platen=shape.top_platen(amplitude), room=shape.room)


def force_scene(specimen: Specimen, buckling: fem.Buckling, title: str, *, to_scale: bool = False) -> Scene:
    lattice = specimen.lattice
    forces, scale = force_colouring(lattice, buckling.axial_forces)
    bold = (np.abs(forces) >= _LOADED * scale.high) | to_scale
    tubes = strut_tubes(lattice, lattice.joints[lattice.struts], forces, scale, bold)
    heading = f"axial forces at Pc = {COMPUTED['pc'].format(buckling.load)}"
    remark = "" if bold.all() else f"struts under {_LOADED:.0%} of the largest force thinned"
    return staged(specimen, tubes, title, (heading, supports_caption(specimen), remark), scale)


def force_colouring(lattice: Lattice, forces: Floats) -> tuple[Floats, ColourScale]:
    """The forces in the scale's unit. Those in rigid struts mean nothing, and have no say in it."""
    largest = float(np.abs(forces[are_printed(lattice)]).max(initial=0)) or 1.0
    size, unit = readable_unit(largest, "N")
    label = f"axial force ({unit}), tension positive"
    return forces / size, ColourScale(label, -largest / size, largest / size, DIVERGING)
