"""Warnings about a design in which every strut was sized."""

from lattice_opt.domain.goal import Requirement
from lattice_opt.domain.units import format_quantity
from lattice_opt.outputs.warnings.table import Sentences

SENTENCES = Sentences()


@SENTENCES.add
def sizing_misses_limit(requirement: Requirement, miss: float, end: str, radius: float, count: int) -> str:
    fault = f"no radii were found with {requirement}, and the nearest miss it by {miss:.1%}"
    if not count:
        return f"{fault}. Loosen that limit or one that works against it"
    return (
        f"{fault}. {count:,} strut{'s have' if count > 1 else ' has'} the {end} radius, "
        f"{format_quantity(radius, 'm')}: widen the range, or loosen a limit"
    )


@SENTENCES.add
def sized_to_its_own_bows(requirement: Requirement, value: float, count: int) -> str:
    quantity = requirement.quantity
    return (
        f"the struts were sized for one set of bows. In {count} other sets, the {quantity.label} is as low "
        f"as {quantity.format(value)}, which is {1 - value / requirement.limit:.1%} short: allow for that "
        "in the limit"
    )
