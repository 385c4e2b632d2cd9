"""A written part's summary, which leads with what was asked of the design."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lattice_opt.analyses.forces import FORCES
from lattice_opt.domain.goal import Values
from lattice_opt.domain.quantities import Quantity
from lattice_opt.outputs.amounts import Amounts
from lattice_opt.outputs.assumptions import assumption_lines, material_lines
from lattice_opt.outputs.goal_rows import OtherRun, goal_rows
from lattice_opt.outputs.printing.bare_load import NOT_OF_THIS_FILE
from lattice_opt.outputs.printing.departures import Departures
from lattice_opt.outputs.printing.scaling import loads_among
from lattice_opt.outputs.printing.summary import Part
from lattice_opt.outputs.relevance import is_geometric, rests_on_linear_loads

_FOR_SCALE_1 = "for scale 1"


def goal_summary(
    part: Departures,
    recorded: Values,
    others: Sequence[OtherRun] = (),
    remarks: Mapping[str, Sequence[str]] | None = None,
) -> Part:
    """For a campaign's design. What was measured on it is among the `recorded` values.

    Its `others` runs, and the `remarks` on them by a quantity's name, hold only at scale 1.
    """
    goal = part.goal
    designed = {**part.values, **recorded}
    printed = part.printed_values
    is_scaled = part.scale != 1
    notes = {each.name: _notes(part, each, designed) for each in goal.quantities}
    if remarks and not is_scaled:
        notes = {name: [*own, *remarks[name]] for name, own in notes.items()}
    rows = goal_rows(goal, designed | printed, notes, () if is_scaled else others)
    summary = _with_loads(part, shown=rests_on_linear_loads(goal))
    gauges = Amounts(part.specimen, part.setup, part.scale).sentences(goal.quantities)
    return replace(
        summary,
        answer=tuple((row.label, row.whole_text) for row in rows),
        goal_values={each.column: printed[each.name] for each in goal.quantities if each.name in printed},
        assumptions=(*gauges, *summary.assumptions),
    )


def design_summary(part: Departures) -> Part:
    """With no campaign: the worst of the cases with forces, or with none the loads between platens."""
    has_cases = bool(part.specimen.cases)
    note = f" ({_FOR_SCALE_1})" * (part.scale != 1)
    answer = [
        (each.label, each.text(part.values) + note) for each in FORCES.quantities if each.name in part.values
    ]
    return replace(
        _with_loads(part, shown=not has_cases and part.specimen.fits_platens),
        answer=tuple(answer),
    )


def _with_loads(part: Departures, *, shown: bool) -> Part:
    """Loads that are not shown stay in the JSON, but for a shape's bare load, which is slow to find."""
    specimen = part.specimen
    return replace(
        part.summary(),
        unscaled_loads=loads_among(part.values),
        loads=loads_among(part.printed_values),
        assumptions=assumption_lines(specimen) if part.rests_on_platens else tuple(material_lines(specimen)),
        bare=part.bare_load() if shown or specimen.drawn.shape is None else None,
        shows_loads=shown,
    )


def _notes(part: Departures, quantity: Quantity, designed: Values) -> list[str]:
    """What its value amounts to, and whether that is true of the file."""
    if quantity.name not in designed or quantity.measured:
        return []
    is_printed = quantity.name in part.printed_values
    amounts = Amounts(part.specimen, part.setup, part.scale if is_printed else 1.0)
    notes = list(filter(None, [amounts.text(quantity, part.printed_values if is_printed else designed)]))
    if not is_printed:
        notes.append(_FOR_SCALE_1)
    elif part.scale != 1 and quantity.unit in ("N", "J"):
        notes.append(f"scaled, from {quantity.format(designed[quantity.name])} at scale 1")
    elif part.scale != 1 and notes:
        notes.append("scaled")
    if part.load_cautions and not is_geometric(quantity):
        notes.append(NOT_OF_THIS_FILE)
    return notes
