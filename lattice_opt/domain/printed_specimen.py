"""A specimen at one end of its tolerance."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import unitcells
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.tolerance import Tolerance


@dataclass(frozen=True)
class PrintedSpecimen(Specimen):
    """Its layout is the nominal one, so its joints, its size and its drawing stay as they are."""

    radius_factor: float = field(default=1.0, kw_only=True)

    @cached_property
    def lattice(self) -> unitcells.Lattice:
        nominal = super().lattice
        return replace(nominal, radii=nominal.radii * self.radius_factor)


def print_of(specimen: Specimen, tolerance: Tolerance, which: str) -> Specimen:
    """The weakest print of a specimen, or the strongest."""
    given = {each.name: getattr(specimen, each.name) for each in fields(Specimen) if each.init}
    strength = tolerance.strength_factor(which)
    if specimen.yield_stress is not None:
        given["yield_stress"] = strength * specimen.yield_stress
    if isinstance(specimen.hardening, tuple):
        given["hardening"] = tuple((strain, strength * stress) for strain, stress in specimen.hardening)
    else:
        given["hardening"] = strength * specimen.hardening
    return PrintedSpecimen(**given, radius_factor=tolerance.radius_factor(which))
