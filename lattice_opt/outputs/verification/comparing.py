"""The solid's figures beside the beams': how far apart they are, and what to say of them."""

from collections.abc import Iterator, Mapping
from typing import Any

from lattice_opt.analyses.forces import BUCKLING_FACTOR, NO_BUCKLING
from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.config.export_table import ExportSettings
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.verification.solving import SolidFigures

_CLOSE = 0.1
# The figures that get a warning, and whether it is unsafe for the beams' to be too high or too low.
_UNSAFE_IF_HIGH = {
    "pc": True,
    "stiffness": True,
    "yield_load": True,
    BUCKLING_FACTOR: True,
    "deflection": False,
    "strut_stress": False,
}


def quantity_named(name: str) -> Quantity:
    case, _, bare = name.rpartition(".")
    return COMPUTED[bare].in_case(case) if case else COMPUTED[bare]


def finds_no_buckling(name: str, beams: Mapping[str, Any]) -> bool:
    return quantity_named(name).bare_name == BUCKLING_FACTOR and beams[name] == NO_BUCKLING


def ratios(solid: SolidFigures, beams: Mapping[str, Any]) -> dict[str, float]:
    """The beams' figure over the solid's, wherever both are known."""
    known = (name for name in beams if solid.values.get(name) and name not in solid.lower_bounds)
    return {name: beams[name] / solid.values[name] for name in known if not finds_no_buckling(name, beams)}


def disagreements(specimen: Specimen, solid: SolidFigures, beams: Mapping[str, Any]) -> Iterator[Caution]:
    """The worst over the cases gets none, since each case gets its own."""
    for name, ratio in ratios(solid, beams).items():
        quantity = quantity_named(name)
        is_own = quantity.case or quantity.between_platens
        if is_own and quantity.bare_name in _UNSAFE_IF_HIGH and abs(ratio - 1) > _CLOSE:
            is_unsafe = (ratio > 1) == _UNSAFE_IF_HIGH[quantity.bare_name]
            figures = {
                "label": quantity.label,
                "ratio": ratio,
                "is_unsafe": is_unsafe,
                "point_joints": specimen.joints == "points" and not is_unsafe,
            }
            yield Caution("unlike_solid", figures, specimen.name, (name,))
    for case in specimen.cases:
        name = f"{case}.{BUCKLING_FACTOR}"
        if name in beams and finds_no_buckling(name, beams) and name not in solid.lower_bounds:
            found = {"case": case, "factor": solid.values[name]}
            yield Caution("buckles_only_as_solid", found, specimen.name, (name,))


def notes(
    specimen: Specimen, solid: SolidFigures, beams: Mapping[str, Any], export: ExportSettings
) -> Iterator[str]:
    """What the solid's figures mean, and why some are missing."""
    yield (
        "The solid is linear and elastic, so it gives no failure load or safety factor. Its mesh leaves it a "
        "little stiff: by about 1% in stiffness and 2% to 3% in buckling at the default fineness."
    )
    stresses = [name for name in beams if quantity_named(name).bare_name in ("yield_load", "strut_stress")]
    if solid.values.keys() & stresses:
        yield (
            "Its stresses are |N|/A + |M|r/I, from the force and the moment that it carries through each "
            "strut. The peak in a sharp crotch is higher, and grows without limit as a mesh is refined."
        )
    if stresses - solid.values.keys():
        yield "Its stress is left out where the most stressed strut is fused with others along its length."
    if solid.lower_bounds:
        yield "A figure with ≥ is a lower bound: nothing buckles at strains that this theory can describe."
    if any(specimen.lattice.plate_thicknesses) or len(specimen.lattice.rigid):
        yield "Plates and solid regions are elastic in the solid, and rigid among the beams."
    if export.flat_foot or export.base_plate or export.plates or export.size or export.scale != 1:
        yield "Like the beams, the solid lacks any scale, foot or plate that [export] gives its file."
