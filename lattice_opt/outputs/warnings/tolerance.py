"""Warnings about a design's weakest and strongest prints."""

from lattice_opt.domain.goal import Requirement, Values
from lattice_opt.domain.units import format_quantity
from lattice_opt.outputs.warnings.table import Sentences

SENTENCES = Sentences()


@SENTENCES.add
def print_misses(which: str, requirement: Requirement, values: Values) -> str:
    return f"the {which} print misses {requirement}, with {requirement.quantity.text(values)}"


@SENTENCES.add
def print_failed(which: str, cause: str) -> str:
    return f"the {which} print could not be analysed: {cause}"


@SENTENCES.add
def print_passes_force_limit(nominal: float | None, strongest: float) -> str:
    against = f", where the nominal design has {format_quantity(nominal, 'J')}" if nominal else ""
    return (
        "the strongest print passes the force limit early, so its usable energy is only "
        f"{format_quantity(strongest, 'J')}{against}; thinner struts would keep it under the limit"
    )
