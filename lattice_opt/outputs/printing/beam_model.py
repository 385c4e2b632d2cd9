"""The beam model, in SI: with its forces and modes for ParaView or Gmsh, or as a deck for another solver."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

import fem
from lattice_opt.analyses.filling_cautions import filling_cautions
from lattice_opt.analyses.forces import FORCES, NO_BUCKLING
from lattice_opt.analyses.linear import LINEAR
from lattice_opt.config.export_table import METRES_PER_UNIT
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.outputs.assumptions import assumption_lines, material_lines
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
    pc: float | None
    """None under a case with forces."""
    assumptions: tuple[str, ...] = ()
    unit: str | None = "m"
    """That of the file's coordinates. None where it is a power of ten, which a deck's header gives."""
    case: str | None = None
    """The case with forces that it holds. None between platens."""
    case_values: Mapping[str, float] = field(default_factory=dict, hash=False)
    """That case's linear figures by name, such as "deflection"."""

    @property
    def _case_quantities(self) -> list[Quantity]:
        return [each for each in FORCES.quantities if each.name in self.case_values]

    def to_dict(self) -> dict[str, Any]:
        """What `export --json` prints."""
        return {
            "path": str(self.path),
            "design": self.design,
            "joints": self.joints,
            "struts": self.struts,
            "pc_N": self.pc,
            "case": self.case,
            **{each.column: self.case_values[each.name] for each in self._case_quantities},
            "unit": self.unit,
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
        }

    def __str__(self) -> str:
        in_deck = f"{self.unit} for lengths; all are " * bool(self.unit) + "given in the deck's header"
        rows = [
            ("joints, struts", f"{self.joints}, {self.struts}"),
            *([] if self.pc is None else [("buckling load Pc", format_quantity(self.pc, "N"))]),
            *((each.label, each.text(self.case_values)) for each in self._case_quantities),
            ("units", in_deck if self.path.suffix.lower() == DECK_SUFFIX else "SI"),
        ]
        heading = f"{self.path}: the beam model of {self.design}" + (
            f", in the case {self.case}" if self.case else ""
        )
        return "\n".join([heading, table_text(["", ""], rows), *self.assumptions])


def write_beam_model(
    specimen: Specimen, path: Path, modes: int, solver: Solver, unit: str | None, case: str | None
) -> BeamModel:
    """Under a case with forces, or with none between platens.

    `unit` is that of a deck's lengths. Without one, it is the most usual that suits the solver.
    """
    is_deck = path.suffix.lower() == DECK_SUFFIX
    loses_joints = is_deck and specimen.joints == "solid"
    analysed = replace(specimen, joints="points") if loses_joints else specimen
    buckling = analysed.under(case).buckle(modes) if case else analysed.buckle(modes)
    lattice = specimen.lattice
    suitable = [name for name, metres in METRES_PER_UNIT.items() if _suits_solvers(lattice, metres)]
    unit = unit or next((name for name in ("mm", "um", "m") if name in suitable), None)
    plates = _plate_cautions(specimen)
    comments = [f"The case is {case}."] if case else []
    with replacing(path) as draft:
        if is_deck:
            with specimen.explaining_faults():
                fem.write_deck(
                    specimen.frame,
                    specimen.material,
                    draft,
                    solver=solver,
                    load_case=buckling.load_case,
                    unit=unit,
                    comments=comments + [f"Note: {sentence(each).replace('µ', 'u')}." for each in plates],
                )
        else:
            _write_results(lattice, buckling, draft)
    cautions = [*(_case_cautions(analysed, case) if case else LINEAR.cautions(analysed, {})), *plates]
    if unit and unit not in suitable and is_deck:
        length = float(lattice.lengths.mean()) / METRES_PER_UNIT[unit]
        cautions.append(Caution("deck_unit_unsuitable", {"unit": unit, "length": length}, specimen.name))
    if loses_joints and case:
        cautions.append(Caution("case_deck_has_point_joints", design=specimen.name))
    elif loses_joints:
        figures = {"solid_pc": specimen.buckling.load}
        cautions.append(Caution("deck_has_point_joints", figures, specimen.name, ("pc",)))
    return BeamModel(
        path,
        specimen.name,
        len(lattice.joints),
        len(lattice.struts),
        None if case else float(buckling.load),
        tuple(material_lines(specimen)) if case else assumption_lines(specimen),
        unit if is_deck else "m",
        case,
        _case_values(buckling) if case else {},
        cautions=tuple(cautions),
    )


def _case_values(buckling: fem.Buckling) -> dict[str, float]:
    """Those that another solver's static and buckling steps can be set against."""
    return {
        "deflection": float(buckling.response.deflection or 0.0),
        "buckling_factor": float(buckling.load) if buckling.modes else NO_BUCKLING,
        "buckling_factor_is_lower_bound": float(not buckling.modes),
    }


def _case_cautions(specimen: Specimen, case: str) -> Iterator[Caution]:
    yield from filling_cautions(specimen)
    yield from FORCES.cautions(replace(specimen, cases={case: specimen.cases[case]}), {})


def _suits_solvers(lattice: Lattice, unit: float) -> bool:
    """`unit` is that of a deck's lengths, in metres."""
    shortest, longest = _SUITABLE_LENGTHS
    return bool(
        shortest <= lattice.lengths.mean() / unit <= longest and lattice.radii.min() / unit >= _LEAST_RADIUS
    )


def _plate_cautions(specimen: Specimen) -> list[Caution]:
    below, above = specimen.layout.plate_thicknesses
    figures = {"thickness": below, "on_top": bool(above), "bonded": specimen.platens == "bonded" or not above}
    return [Caution("plates_not_modelled", figures, specimen.name)] if below else []


def _write_results(lattice: Lattice, buckling: fem.Buckling, path: Path) -> None:
    """Each strut is a chain of lines, so that it can bend. The joints are the first points."""
    import meshio

    is_pressed = isinstance(buckling.load_case, fem.LoadCase)
    linear = buckling if is_pressed else buckling.response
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

    of_points = {"displacement_m": at_points(linear.displacements[:, :3])}
    of_struts = {
        "strut": np.arange(len(struts), dtype=float),
        "radius_m": lattice.radii,
        "axial_force_N": linear.axial_forces,
        "axial_stress_Pa": linear.axial_forces / (np.pi * lattice.radii**2),
    }
    if len(lattice.rigid):
        of_struts["is_rigid"] = np.isin(np.arange(len(struts)), lattice.rigid).astype(float)
        of_struts["axial_stress_Pa"][lattice.rigid] = 0
    for number, mode in enumerate(buckling.modes, start=1):
        shapes = mode.strut_shapes(_LINES_A_STRUT + 1)
        of_points[f"mode_{number}"] = at_points(mode.joint_motions[:, :3], shapes)
        of_struts[f"mode_{number}_energy_share"] = mode.energy_shares
        of_struts[f"mode_{number}_{'load_N' if is_pressed else 'factor'}"] = np.full(len(struts), mode.load)
    of_lines = {name: [np.repeat(values, _LINES_A_STRUT)] for name, values in of_struts.items()}

    if is_gmsh := path.suffix.lower() == ".msh":
        of_lines |= {f"gmsh:{tag}": [np.ones(len(lines), dtype=int)] for tag in ("physical", "geometrical")}
    model = meshio.Mesh(at_points(lattice.joints), [("line", lines)], of_points, of_lines)
    meshio.write(path, model, file_format="gmsh22" if is_gmsh else "vtu")
