"""What to display of a design, and the scene that results."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from lattice_opt.analyses.forces import FORCES
from lattice_opt.analyses.setup import Setup
from lattice_opt.domain.filling import Filling
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError
from lattice_opt.outputs.pictures.face_views import FaceViews
from lattice_opt.outputs.pictures.loads import PlacedCase
from lattice_opt.outputs.pictures.response import MODE_POINTS, BuckledShape, force_scene, mode_scene
from lattice_opt.outputs.pictures.scene import FRONT, Scene, View
from lattice_opt.outputs.pictures.solved_case import SolvedCase
from lattice_opt.outputs.pictures.stage import part_view, shape_of
from lattice_opt.outputs.pictures.stress import StrutStresses, stress_scene, strut_stresses
from lattice_opt.outputs.pictures.structure import case_scene, structure_scene

PLATENS = "platens"
"""In place of a case's name: the lattice between platens. A case of that name comes first."""


@dataclass(frozen=True)
class DisplayOptions:
    mode: int = 0
    """The buckling mode, from 1. With 0 the struts are straight."""
    forces: bool = False
    to_scale: bool = False
    stress: bool = False
    """It goes with neither a mode nor the forces."""
    deflected: bool = False
    case: str | None = None
    """With None, the governing case if anything is solved, and otherwise the first."""
    faces: bool = False
    """The bare shape with its numbered faces, in place of all else."""

    @property
    def is_solved(self) -> bool:
        return bool(self.mode or self.forces or self.stress or self.deflected)

    def __str__(self) -> str:
        shown = [f"mode {self.mode}"] * bool(self.mode) + ["deflected"] * self.deflected
        shown += ["forces"] * self.forces + ["stress"] * self.stress
        words = (shown or ["cells"]) + ["to scale"] * self.to_scale + [self.case or ""] * bool(self.case)
        return "faces" if self.faces else ", ".join(words)


@dataclass(frozen=True, eq=False)
class SceneBuilder:
    specimen: Specimen
    remarks: tuple[str, ...] = ()
    """Lines under the design's code, such as its trial and its figures."""
    setup: Setup = field(default_factory=Setup)
    mode_points: int = MODE_POINTS
    _shapes: dict[tuple[str | None, int], BuckledShape] = field(default_factory=dict)

    def scene(self, display: DisplayOptions, view: View = FRONT, amplitude: float = 1.0) -> Scene:
        if display.faces and self.face_views:
            return self.face_views.turning_scene(view)
        title = self.specimen.name
        to_scale = display.to_scale
        case = self.case_of(display)
        placed = self.cases[case].placed if case else None
        if not display.is_solved:
            scene = structure_scene(self.specimen, title, to_scale=to_scale, case=placed, platens=not case)
        elif display.mode:
            shape = self.solve_mode(display.mode, case)
            scene = mode_scene(
                shape, title, forces=display.forces, amplitude=amplitude, to_scale=to_scale, case=placed
            )
        elif case:
            shown = {name: getattr(display, name) for name in ("deflected", "stress", "forces", "to_scale")}
            scene = self.cases[case].scene(title, amplitude=amplitude, **shown)
        elif display.stress:
            scene = stress_scene(self.stresses, title, to_scale=to_scale)
        else:
            scene = force_scene(self.specimen, self.solve_mode(1).buckling, title, to_scale=to_scale)
        return replace(scene, notes=(*self.remarks, *scene.notes), view=view)

    def overview(self, display: DisplayOptions, view: View) -> list[Scene]:
        """Before anything is solved: the cells, and then each case on a plain lattice."""
        cells = structure_scene(
            self.specimen, self.specimen.name, to_scale=display.to_scale, platens=not self.cases
        )
        scenes = [replace(cells, notes=(*self.remarks, *cells.notes))]
        scenes += [case_scene(case.placed) for case in self.cases.values()]
        return [replace(scene, view=view) for scene in scenes]

    @cached_property
    def cases(self) -> dict[str, SolvedCase]:
        """Each is solved only when its figures are first asked for."""
        bows = self.setup.of(FORCES)
        return {name: SolvedCase(PlacedCase(self.specimen, name), bows) for name in self.specimen.cases}

    def case_of(self, display: DisplayOptions) -> str | None:
        """None stands for the platens. Raises InputError if they cannot give what is asked for."""
        if display.case in self.cases:
            return display.case
        if self.cases and display.case is None:
            if display.is_solved and len(self.cases) > 1:
                return max(self.cases, key=lambda name: self.cases[name].severity)
            return next(iter(self.cases))
        if display.deflected:
            raise InputError("--deflected needs a case with forces, under [cases] in the design file")
        if display.is_solved and not self.specimen.fits_platens:
            raise InputError(
                f"{self.specimen.name}: platens cannot grip this shape, which has no flat ends that "
                "its struts link. Give it a case with forces, under [cases] in the design file"
            )
        return None

    def most_deflected_case(self) -> str:
        return max(self.cases, key=lambda name: self.cases[name].values["deflection"])

    @cached_property
    def face_views(self) -> FaceViews | None:
        layout = self.specimen.layout
        if (shape := shape_of(self.specimen)) is None:
            return None
        return FaceViews(shape, layout.part.name if isinstance(layout, Filling) else "its shape")

    @property
    def usual_view(self) -> View:
        return part_view(self.specimen.lattice.size) if self.cases or self.face_views else FRONT

    @cached_property
    def stresses(self) -> StrutStresses:
        return strut_stresses(self.specimen, self.setup)

    def solve_mode(self, mode: int, case: str | None = None) -> BuckledShape:
        """Runs the buckling analysis the first time that a mode is asked for."""
        if (case, mode) not in self._shapes:
            buckling = (self.specimen.under(case) if case else self.specimen).buckle(mode)
            if len(buckling.modes) < mode:
                raise InputError(
                    f"{self.specimen.name}: nothing buckles in the case {case}: no strut is in compression"
                )
            self._shapes[case, mode] = BuckledShape(self.specimen, buckling, mode, self.mode_points)
        return self._shapes[case, mode]
