"""Struts that are stretched further than their material can go, in a model that lets them hold."""

from collections.abc import Iterator

from lattice_opt.domain.caution import Caution
from lattice_opt.domain.conditions import Conditions
from lattice_opt.domain.specimen import Specimen


def would_break(conditions: Conditions, strut_strain: float) -> bool:
    """A material with a fracture strain has its breaking in the model already."""
    elongation = conditions.elongation
    return elongation is not None and strut_strain > elongation and not conditions.fracture_strain


def elongation_cautions(
    specimen: Specimen, strut_strain: float, quantities: tuple[str, ...]
) -> Iterator[Caution]:
    if would_break(specimen, strut_strain):
        preset = specimen.origin
        assumed = bool(
            preset and "elongation" in preset.assumed and preset.values["elongation"] == specimen.elongation
        )
        figures = {"strain": strut_strain, "elongation": specimen.elongation, "assumed": assumed}
        yield Caution("past_elongation", figures, specimen.name, quantities)
