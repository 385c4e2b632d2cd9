"""A goal's objectives and requirements, with what a design reaches, as the rows of an answer."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from lattice_opt.domain.goal import Goal, Requirement, Values
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.units import percent


class Row(NamedTuple):
    label: str
    text: str
    remark: str = ""
    is_missed: bool = False

    @property
    def whole_text(self) -> str:
        return self.text + f" ({self.remark})" * bool(self.remark)


class OtherRun(NamedTuple):
    """A run of the same design that must meet the requirements too."""

    how: str
    """How it differs, as in "in its weakest print"."""
    values: Values


def goal_rows(
    goal: Goal, values: Values, remarks: Mapping[str, Iterable[str]], others: Sequence[OtherRun] = ()
) -> Iterator[Row]:
    """`remarks` are by the quantity's name. A requirement's margin is that of the worst run."""

    def row(label: str, quantity: Quantity, margin: str = "", is_missed: bool = False) -> Row:
        if quantity.key not in values:
            return Row(label, "not measured" if quantity.measured else "not computed for these options")
        return Row(
            label, quantity.text(values) + margin, "; ".join(remarks.get(quantity.name, ())), is_missed
        )

    for objective in goal.objectives:
        yield row(str(objective), objective.quantity)
    for need in goal.requirements:
        margin = _margin(need, values, others) if need.quantity.name in values else ("", False)
        yield row(str(need), need.quantity, *margin)


def _margin(need: Requirement, values: Values, others: Sequence[OtherRun]) -> tuple[str, bool]:
    """The words that follow the value, and whether the requirement is missed."""
    quantity = need.quantity
    runs = [OtherRun("", values), *(each for each in others if quantity.name in each.values)]
    worst = max(runs, key=lambda run: need.shortfall(run.values))
    shortfall = need.shortfall(worst.values)
    share = percent(abs(shortfall)) if abs(shortfall) < 1 else f"{abs(shortfall):,.0%}"
    if shortfall > 0:
        where = f" {worst.how}, with {quantity.text(worst.values)}" * bool(worst.how)
        return f", missed{f' by {share}' * bool(need.limit)}{where}", True
    # A share of a limit of zero means nothing.
    spare = f" with {share} to spare{' at worst' * bool(worst.how)}" * bool(need.limit)
    return f", met{spare}", False
