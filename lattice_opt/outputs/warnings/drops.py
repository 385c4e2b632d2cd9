"""Warnings about a simulated drop. Each is given its `drop`: the case's name, the mass and the speed."""

from collections.abc import Mapping
from typing import Any

from lattice_opt.domain.units import format_quantity, kilograms, percent
from lattice_opt.outputs.warnings.table import Sentences

SENTENCES = Sentences()


def _named(drop: Mapping[str, Any]) -> str:
    if drop["case"]:
        return f"the case {drop['case']}"
    return f"the drop of {kilograms(drop['mass'])} at {format_quantity(drop['speed'], 'm/s')}"


@SENTENCES.add
def bottomed_out(drop: Mapping[str, Any], speed_left: float) -> str:
    return (
        f"the pad bottoms out in {_named(drop)}: it is pressed solid while the mass still moves at "
        f"{format_quantity(speed_left, 'm/s')}, so its figures are only lower bounds; "
        "make it stronger or taller"
    )


@SENTENCES.add
def nearly_bottomed_out(drop: Mapping[str, Any], stroke: float) -> str:
    return (
        f"the pad nearly bottoms out in {_named(drop)}: it uses {percent(stroke)} of its stroke, and ends "
        "in a spike as its struts pack together; a stronger or taller pad would have a lower peak"
    )


@SENTENCES.add
def drop_energy_error(drop: Mapping[str, Any], share: float) -> str:
    return f"in {_named(drop)}, the energies add up only within {share:.1%}"


@SENTENCES.add
def drop_overlap(drop: Mapping[str, Any], radii: float) -> str:
    return (
        f"in {_named(drop)}, struts sink into each other or a platen by {radii:.2f} radii, "
        "so the peak may be too low"
    )


@SENTENCES.add
def much_added_mass(drop: Mapping[str, Any], added: float) -> str:
    return (
        f"in {_named(drop)}, the solver added {kilograms(added)} to the struts, which is "
        f"{percent(added / drop['mass'])} of the falling mass, so their inertia is overstated"
    )
