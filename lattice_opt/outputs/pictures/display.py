"""What to display of a design, and the scene that results."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from lattice_opt.analyses.setup import Setup
from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.pictures.response import BuckledShape, force_scene, mode_scene
from lattice_opt.outputs.pictures.scene import FRONT, Scene, View
from lattice_opt.outputs.pictures.stress import StrutStresses, stress_scene, strut_stresses
from lattice_opt.outputs.pictures.structure import structure_scene


@dataclass(frozen=True)
class DisplayOptions:
    mode: int = 0
    """The buckling mode, from 1. With 0 the struts are straight."""
    forces: bool = False
    to_scale: bool = False
    stress: bool = False
    """At the failure load, so it goes with neither a mode nor the forces."""

    def __str__(self) -> str:
        shown = [f"mode {self.mode}"] * bool(self.mode) + ["forces"] * self.forces + ["stress"] * self.stress
        return ", ".join((shown or ["cells"]) + ["to scale"] * self.to_scale)


@dataclass(frozen=True, eq=False)
class SceneBuilder:
    specimen: Specimen
    remarks: tuple[str, ...] = ()
    """Lines under the design's code, such as its trial and its figures."""
    setup: Setup = field(default_factory=Setup)
    _shapes: dict[int, BuckledShape] = field(default_factory=dict)

    def scene(self, display: DisplayOptions, view: View = FRONT, amplitude: float = 1.0) -> Scene:
        title = self.specimen.name
        to_scale = display.to_scale
        if display.stress:
            scene = stress_scene(self.stresses, title, to_scale=to_scale)
        elif display.mode:
            shape = self.solve_mode(display.mode)
            scene = mode_scene(shape, title, forces=display.forces, amplitude=amplitude, to_scale=to_scale)
        elif display.forces:
            scene = force_scene(self.specimen, self.solve_mode(1).buckling, title, to_scale=to_scale)
        else:
            scene = structure_scene(self.specimen, title, to_scale=to_scale)
        return replace(scene, notes=(*self.remarks, *scene.notes), view=view)

    @cached_property
    def stresses(self) -> StrutStresses:
        return strut_stresses(self.specimen, self.setup)

    def solve_mode(self, mode: int) -> BuckledShape:
        """Runs the buckling analysis the first time that a mode is asked for."""
        if mode not in self._shapes:
            self._shapes[mode] = BuckledShape(self.specimen, self.specimen.buckle(mode), mode)
        return self._shapes[mode]
