"""Warnings about a filled shape, and about its cases with forces."""

from typing import Any

import fem
from lattice_opt.domain.regions import Vector, vector_text
from lattice_opt.outputs.warnings.table import Sentences

SENTENCES = Sentences()


@SENTENCES.add
def missed_features(count: int, centre: Vector, share: float) -> str:
    features = "a feature of the shape," if count == 1 else f"{count} features of the shape, the largest"
    return (
        f"the cells miss {features} around {vector_text(centre, 'm')}, and so {100 * share:.2g}% of its "
        "volume. `show` marks what is missed; use smaller cells, or make it solid"
    )


@SENTENCES.add
def large_turn_in_case(case: str, **figures: Any) -> str:
    return f"in the case {case}, {fem.Doubt('large_turn', figures)}"


@SENTENCES.add
def stressed_at_solid(count: int) -> str:
    struts = "a highly stressed strut ends" if count == 1 else f"{count} highly stressed struts end"
    return (
        f"{struts} on a solid region, which is taken as rigid. A real one gives way, which can double "
        "a thin strut's stress or more; check with `verify`"
    )
