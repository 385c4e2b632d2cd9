"""Every analysis, and every quantity that they give. Goals, tables, reports and records all read this."""

from typing import Any

from lattice_opt.analyses.analysis import Analysis
from lattice_opt.analyses.compression.analyses import COMPRESSION, CRUSH
from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.analyses.forces import FORCES
from lattice_opt.analyses.homogenisation import HOMOGENISATION
from lattice_opt.analyses.linear import LINEAR
from lattice_opt.analyses.pores import PORES
from lattice_opt.analyses.strength import STRENGTH
from lattice_opt.domain.caution import Caution, merged
from lattice_opt.domain.conditions import Conditions
from lattice_opt.domain.goal import Values
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen

ANALYSES: dict[str, Analysis[Any]] = {}
COMPUTED: dict[str, Quantity] = {}


def register(*analyses: Analysis[Any]) -> None:
    """The schema of design files is made from the analyses, so this comes before `config` is imported."""
    for analysis in analyses:
        ANALYSES[analysis.name] = analysis
        COMPUTED.update({quantity.name: quantity for quantity in analysis.quantities})


register(LINEAR, STRENGTH, COMPRESSION, CRUSH, HOMOGENISATION, DROP, FORCES, PORES)


def model_versions() -> dict[str, int]:
    return {name: analysis.version for name, analysis in ANALYSES.items()}


def routine_analyses(conditions: Conditions) -> list[Analysis[Any]]:
    return [each for each in ANALYSES.values() if each.routine and each.suits(conditions)]


def cautions_about(specimen: Specimen, values: Values) -> tuple[Caution, ...]:
    """What a user should know before trusting these figures, from each analysis that gave one of them."""
    used = (each for each in ANALYSES.values() if any(quantity.key in values for quantity in each.quantities))
    return merged(caution for analysis in used for caution in analysis.cautions(specimen, values))
