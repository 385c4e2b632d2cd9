"""`python -m benchmarks.buckling.solid_design DESIGN` checks any design against its fused solid."""

import sys
from dataclasses import replace

from cyclopts import App, Parameter

from benchmarks.buckling.solid_stress import largest_nominal_stress
from lattice_opt.api.evaluation import Evaluation, evaluate_target
from lattice_opt.api.targets import resolve
from lattice_opt.cli.options import NO_FLAGS, LatticeFlags
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError, JobError
from lattice_opt.system.console import warn

_COLUMNS = {"pc": ("Pc", "N"), "stiffness": ("stiffness", "Pa"), "yield_load": ("yield load", "N")}

app = App(name="python -m benchmarks.buckling.solid_design", default_parameter=Parameter(negative=()))


@app.default
def compare(design: str, *, mesh_size: float = 1.3, flags: LatticeFlags = NO_FLAGS) -> None:
    """Give the figures of a design's fused solid, beside those with point and solid joints.

    Parameters
    ----------
    design
        A design code or a campaign's folder. Keep it to some hundreds of struts.
    mesh_size
        The edges of the tetrahedra, in radii of the thinnest strut.
    """
    if not 0.2 <= mesh_size <= 5:
        raise InputError(f"--mesh-size must be from 0.2 to 5 radii, not {mesh_size:g}")
    target = resolve(design, flags.keywords())
    specimen = target.specimen
    points, joints = (
        evaluate_target(replace(target, specimen=replace(specimen, joints=model)), 1)
        for model in ("points", "solid")
    )
    warn(joints.warnings)
    solid = _solid_values(joints, mesh_size)
    platens = f"{specimen.platens} platens{' with sway' * specimen.sway}"
    print(f"{specimen.design}, between {platens}{', on a bonded base' * specimen.load_case.bonded_base}.")
    print("In brackets is each figure over the solid's.\n")
    print("| model |", " | ".join(_COLUMNS[name][0] for name in solid), "|\n|---" + "|---" * len(solid) + "|")
    for model, values in (
        ("fused solid", solid),
        ("point joints", points.values),
        ("solid joints", joints.values),
    ):
        cells = (
            f"{format_quantity(values[name], _COLUMNS[name][1])} ({values[name] / solid[name]:.3f})"
            for name in solid
        )
        print(f"| {model} |", " | ".join(cells), "|")


def _solid_values(beams: Evaluation, mesh_size: float) -> dict[str, float]:
    try:
        from benchmarks.buckling.solid_model import buckle_solid
    except (ImportError, OSError) as error:
        raise JobError(f"the solid model needs Gmsh, from the `solid` extra: {error}") from error

    specimen = beams.specimen
    solid = buckle_solid(specimen.frame, specimen.material, specimen.load_case, mesh_size)
    stiffening = solid.spring_constant / beams.buckling.spring_constant
    values = {"pc": solid.load, "stiffness": beams.values["stiffness"] * stiffening}
    if specimen.yield_stress is not None and "yield_load" in beams.values:
        struts = beams.buckling.linear.struts
        end_zones = struts.rigid_ends * struts.length_unit
        values["yield_load"] = specimen.yield_stress / largest_nominal_stress(
            specimen.frame, solid.field, end_zones
        )
    return values


if __name__ == "__main__":
    try:
        app()
    except (InputError, JobError) as error:
        sys.exit(f"error: {error}")
