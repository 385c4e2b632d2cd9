"""A written part's summary, which leads with what was asked of the design."""

from dataclasses import replace

from lattice_opt.analyses.forces import FORCES
from lattice_opt.analyses.prints import Prints
from lattice_opt.domain.goal import Values
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.units import format_quantity
from lattice_opt.outputs.assumptions import assumption_lines, material_lines
from lattice_opt.outputs.printing.bare_load import NOT_OF_THIS_FILE
from lattice_opt.outputs.printing.departures import Departures
from lattice_opt.outputs.printing.goal_rows import goal_rows
from lattice_opt.outputs.printing.relevance import is_geometric, rests_on_linear_loads
from lattice_opt.outputs.printing.scaling import four_digits, loads_among
from lattice_opt.outputs.printing.summary import Part

_FOR_SCALE_1 = "for scale 1"


def goal_summary(part: Departures, recorded: Values) -> Part:
    """For a campaign's design. What was measured on it is among the `recorded` values."""
    goal = part.goal
    designed = {**part.values, **recorded}
    printed = part.printed_values
    notes = {each.name: "; ".join(_notes(part, each, designed)) for each in goal.quantities}
    return replace(
        _with_loads(part, shown=rests_on_linear_loads(goal)),
        answer=tuple(goal_rows(goal, designed | printed, notes)),
        goal_values={each.column: printed[each.name] for each in goal.quantities if each.name in printed},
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
    value = (part.printed_values if is_printed else designed)[quantity.name]
    notes = _for_whole_part(part, quantity, value, part.scale if is_printed else 1.0)
    if not is_printed:
        notes.append(_FOR_SCALE_1)
    elif part.scale != 1 and quantity.unit in ("N", "J"):
        notes.append(f"scaled, from {quantity.format(designed[quantity.name])} at scale 1")
    elif part.scale != 1 and notes:
        notes.append("scaled")
    prints = [run[quantity.name] for run in Prints.among(designed).values.values() if quantity.name in run]
    if prints and part.scale == 1:
        notes.append(f"its prints have {' to '.join(map(quantity.format, sorted(prints)))}")
    if part.load_cautions and not is_geometric(quantity):
        notes.append(NOT_OF_THIS_FILE)
    return notes


def _for_whole_part(part: Departures, quantity: Quantity, value: float, scale: float) -> list[str]:
    """The force of a stress between platens, or the joules of an energy density."""
    lattice = part.specimen.lattice
    footprint = lattice.footprint * scale**2
    height = lattice.height * scale
    area = f"{four_digits(footprint * 1e6)} mm²"
    if quantity.name in ("peak_stress", "plateau_stress", "critical_stress"):
        return [f"{format_quantity(value * footprint, 'N')} on {area}"]
    if quantity.name == "absorbed_energy":
        return [
            f"{format_quantity(value * footprint * height, 'J')} in {area} × {format_quantity(height, 'm')}"
        ]
    return []
