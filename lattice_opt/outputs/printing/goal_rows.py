"""A goal's objectives and requirements, with what a design reaches, as the rows of a summary."""

from collections.abc import Iterator, Mapping

from lattice_opt.domain.goal import Goal, Values
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.units import percent


def goal_rows(goal: Goal, values: Values, notes: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """A note, by its quantity's name, stands in brackets at the end of the row."""

    def reached(quantity: Quantity, margin: str = "") -> str:
        if quantity.key not in values:
            return "not measured" if quantity.measured else "not computed for these options"
        note = notes.get(quantity.name)
        return quantity.text(values) + margin + (f" ({note})" if note else "")

    for objective in goal.objectives:
        yield str(objective), reached(objective.quantity)
    for need in goal.requirements:
        shortfall = need.shortfall(values) if need.quantity.name in values else 0.0
        share = percent(abs(shortfall)) if abs(shortfall) < 1 else f"{abs(shortfall):,.0%}"
        margin = f", missed by {share}" if shortfall > 0 else f", met with {share} to spare"
        yield str(need), reached(need.quantity, margin if need.limit else "")
