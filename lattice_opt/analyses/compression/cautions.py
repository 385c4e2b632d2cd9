"""The signs that a simulated curve is not sound."""

from collections.abc import Iterator

from lattice_opt.analyses.compression.crush import CRUSH_QUANTITIES, UP_TO_DENSIFICATION, densification_doubt
from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.analyses.elongation import elongation_cautions
from lattice_opt.analyses.seated import Seated
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.specimen import Specimen

# Both are shares of the platen's work.
_MOST_KINETIC = 0.05
_MOST_ENERGY_ERROR = 0.02
_CRUSH_NAMES = tuple(each.name for each in CRUSH_QUANTITIES)


def curve_cautions(specimen: Specimen, result: CompressionResult) -> Iterator[Caution]:
    names = (*_CRUSH_NAMES, *(each.name for each in result.limits.quantities))
    everything = specimen.name, ("u_f", *names)
    the_crush = specimen.name, names
    yield from Seated(specimen, result.striker_radius, result.anvil_radius).cautions(everything[1])
    if (result.kinetic_share or 0) > _MOST_KINETIC:
        yield Caution("inertia_matters", {"share": result.kinetic_share}, *everything)
    if (error := abs(result.energy_error or 0)) > _MOST_ENERGY_ERROR:
        yield Caution("energy_error", {"share": error}, *everything)
    if result.deep_overlap_strain and result.deep_overlap_strain <= result.used_strain:
        yield Caution("deep_overlap", {"strain": result.deep_overlap_strain}, *the_crush)
    if (strain := result.densification_strain) is not None:
        doubt = densification_doubt(result.strain, result.stress, result.energy_density, strain)
        if doubt:
            yield Caution("close_densification", doubt, specimen.name, UP_TO_DENSIFICATION)
    failure = result.first_failure_strain
    if result.crush_values and failure and specimen.failure_strain and not specimen.fracture_strain:
        yield Caution("failed_struts_hold", {"strain": failure}, *the_crush)
    yield from elongation_cautions(specimen, result.largest_used_strut_strain, names)
