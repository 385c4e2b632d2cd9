"""The one unit in which a campaign's outputs show each quantity."""

from collections.abc import Iterator
from contextlib import contextmanager

from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.domain.goal import Goal, Values
from lattice_opt.domain.quantities import shown_in
from lattice_opt.domain.units import convert, readable_unit
from lattice_opt.storage.state import Campaign


def units_for(goal: Goal, values: Values) -> dict[str, tuple[float, str]]:
    """By name: the unit that suits a quantity's limit, or with no limit its value."""
    units = {
        name: readable_unit(values[name], each.unit) for name, each in COMPUTED.items() if values.get(name)
    }
    for quantity in goal.quantities:
        if not quantity.measured and values.get(quantity.name):
            units[quantity.bare_name] = readable_unit(values[quantity.name], quantity.unit)
    # Of two limits the smaller comes last, so that neither begins with zeros.
    for need in sorted(goal.requirements, key=lambda need: -abs(need.limit)):
        if need.limit and not need.quantity.measured:
            units[need.quantity.bare_name] = readable_unit(need.limit, need.quantity.unit)
    return units


@contextmanager
def one_unit_each(campaign: Campaign) -> Iterator[None]:
    """The leading design decides. A simulated figure takes the unit in which the lab measures it."""
    leader = campaign.best or campaign.nearest_miss
    design_file = campaign.design_file
    units = units_for(campaign.goal, design_file.unhidden(campaign.standing(leader)) if leader else {})
    for each in design_file.measured:
        if each.unit and each.lab_unit and each.name in COMPUTED and COMPUTED[each.name].unit == each.unit:
            units[each.name] = convert(1.0, each.lab_unit, each.unit), each.lab_unit
    with shown_in(units):
        yield
