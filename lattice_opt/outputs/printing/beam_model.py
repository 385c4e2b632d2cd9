"""The beam model, in SI: with its forces and modes for ParaView or Gmsh, or as a deck for another solver."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

import fem
from lattice_opt.analyses.linear import LINEAR
from lattice_opt.config.export_table import METRES_PER_UNIT
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.outputs.assumptions import assumption_lines
from lattice_opt.outputs.notebook import Displayed
from lattice_opt.outputs.warnings import sentence
from lattice_opt.system.console import table_text
from lattice_opt.system.files import replacing
from unitcells import Lattice
from unitcells.segments import Floats

Solver = Literal["calculix", "abaqus"]
RESULT_SUFFIXES, DECK_SUFFIX = (".vtu", ".msh"), ".inp"
_LINES_A_STRUT = 8
# The solvers have absolute tolerances. CalculiX gave the same loads for mean strut lengths in this range.
_SUITABLE_LENGTHS = 1e-3, 1e5
_LEAST_RADIUS = 1e-6


@dataclass(frozen=True)
class BeamModel(Displayed):
    """A beam model in a file. Figures are in SI."""

    path: Path
    design: str
    joints: int
    struts: int
    pc: float
    assumptions: tuple[str, ...] = ()
    unit: str | None = "m"
    """That of the file's coordinates. None where it is a power of ten, which a deck's header gives."""

    def to_dict(self) -> dict[str, Any]:
        """What `export --json` prints."""
        return {
            "path": str(self.path),
            "design": self.design,
            "joints": self.joints,
            "struts": self.struts,
            "pc_N": self.pc,
            "unit": self.unit,
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
        }

    def __str__(self) -> str:
        in_deck = f"{self.unit} for lengths; all are " * bool(self.unit) + "given in the deck's header"
        rows = [
            ("joints, struts", f"{self.joints}, {self.struts}"),
            ("buckling load Pc", format_quantity(self.pc, "N")),
            ("units", in_deck if self.path.suffix.lower() == DECK_SUFFIX else "SI"),
        ]
        heading = f"{self.path}: the beam model of {self.design}"
        return "\n".join([heading, table_text(["", ""], rows), *self.assumptions])


def write_beam_model(
    specimen: Specimen, path: Path, modes: int, solver: Solver, unit: str | None
) -> BeamModel:
    """`unit` is that of a deck's lengths. Without one, it is the most usual that suits the solver."""
    is_deck = path.suffix.lower() == DECK_SUFFIX
    loses_joints = is_deck and specimen.joints == "solid"
    analysed = replace(specimen, joints="points") if loses_joints else specimen
    buckling, lattice = analysed.buckle(modes), specimen.lattice
    suitable = [
        name for name, metres in METRES_PER_UNIT.items() if _suits_solvers(lattice.scaled(1 / metres))
    ]
    unit = unit or next((name for name in ("mm", "um", "m") if name in suitable), None)
    plates = _plate_cautions(specimen)
    with replacing(path) as draft:
        if is_deck:
            with specimen.explaining_faults():
                fem.write_deck(
                    specimen.frame,
                    specimen.material,
                    draft,
                    solver=solver,
                    load_case=specimen.load_case,
                    unit=unit,
                    comments=[f"Note: {sentence(each).replace('µ', 'u')}." for each in plates],
                )
        else:
            _write_results(specimen, buckling, draft)
    cautions = [*LINEAR.cautions(analysed, {}), *plates]
    if unit and unit not in suitable and is_deck:
        length = float(lattice.lengths.mean()) / METRES_PER_UNIT[unit]
        cautions.append(Caution("deck_unit_unsuitable", {"unit": unit, "length": length}, specimen.name))
    if loses_joints:
        figures = {"solid_pc": specimen.buckling.load}
        cautions.append(Caution("deck_has_point_joints", figures, specimen.name, ("pc",)))
    return BeamModel(
        path,
        specimen.name,
        len(lattice.joints),
        len(lattice.struts),
        float(buckling.load),
        assumption_lines(specimen),
        unit if is_deck else "m",
        cautions=tuple(cautions),
    )


def _suits_solvers(lattice: Lattice) -> bool:
    """For a lattice whose lengths are in a deck's unit."""
    shortest, longest = _SUITABLE_LENGTHS
    return bool(shortest <= lattice.lengths.mean() <= longest and lattice.radii.min() >= _LEAST_RADIUS)


def _plate_cautions(specimen: Specimen) -> list[Caution]:
    below, above = specimen.layout.plate_thicknesses
    figures = {"thickness": below, "on_top": bool(above), "bonded": specimen.platens == "bonded" or not above}
    return [Caution("plates_not_modelled", figures, specimen.name)] if below else []


def _write_results(specimen: Specimen, buckling: fem.Buckling, path: Path) -> None:
    """Each strut is a chain of lines, so that it can bend. The joints are the first points."""
    import meshio

    lattice = specimen.lattice
    count, struts = len(lattice.joints), lattice.struts
    inner = count + np.arange(len(struts) * (_LINES_A_STRUT - 1)).reshape(len(struts), -1)
    chains = np.column_stack([struts[:, 0], inner, struts[:, 1]])
    lines = np.stack([chains[:, :-1], chains[:, 1:]], axis=2).reshape(-1, 2)

    def at_points(at_joints: Floats, along_struts: Floats | None = None) -> Floats:
        if along_struts is None:
            along_struts = np.linspace(
                at_joints[struts[:, 0]], at_joints[struts[:, 1]], _LINES_A_STRUT + 1, axis=1
            )
        return np.concatenate([at_joints, along_struts[:, 1:-1].reshape(-1, 3)])

    of_points = {"displacement_m": at_points(buckling.displacements[:, :3])}
    of_struts = {
        "strut": np.arange(len(struts), dtype=float),
        "radius_m": lattice.radii,
        "axial_force_N": buckling.axial_forces,
        "axial_stress_Pa": buckling.axial_forces / (np.pi * lattice.radii**2),
    }
    for number, mode in enumerate(buckling.modes, start=1):
        shapes = mode.strut_shapes(_LINES_A_STRUT + 1)
        of_points[f"mode_{number}"] = at_points(mode.joint_motions[:, :3], shapes)
        of_struts[f"mode_{number}_energy_share"] = mode.energy_shares
        of_struts[f"mode_{number}_load_N"] = np.full(len(struts), mode.load)
    of_lines = {name: [np.repeat(values, _LINES_A_STRUT)] for name, values in of_struts.items()}

    if is_gmsh := path.suffix.lower() == ".msh":
        of_lines |= {f"gmsh:{tag}": [np.ones(len(lines), dtype=int)] for tag in ("physical", "geometrical")}
    model = meshio.Mesh(at_points(lattice.joints), [("line", lines)], of_points, of_lines)
    meshio.write(path, model, file_format="gmsh22" if is_gmsh else "vtu")
