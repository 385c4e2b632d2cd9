"""A drop's figures and their limits, in words."""

from collections.abc import Iterator, Mapping, Sequence

from lattice_opt.analyses.drop.result import DROP_QUANTITIES, STROKE_USED, DropResult
from lattice_opt.domain.conditions import Conditions
from lattice_opt.domain.goal import Goal
from lattice_opt.domain.units import format_quantity, kilograms, percent
from lattice_opt.outputs.compression.sizes import area_text, curved_grip_notes, platen_rows
from lattice_opt.outputs.ranges import HEADER, Ranges
from lattice_opt.system.console import table_text

DEFINITIONS = (
    "The acceleration is the lattice's force over the falling mass, filtered to CFC 1000. The stroke used is "
    "the travel over that at which the lattice would be pressed solid; above 100%, the pad bottomed out."
)
_OF_A_CUSHION_CURVE = [
    each for each in DROP_QUANTITIES if each.name in ("peak_acceleration", "travel", "stroke_used")
]


def impact_text(mass: float, speed: float) -> str:
    """
    >>> impact_text(0.83, 6.2)
    '0.83 kg at 6.2 m/s'
    """
    return f"{kilograms(mass)} at {format_quantity(speed, 'm/s')}"


def drop_name(drop: DropResult) -> str:
    return f"{drop.name}: " * bool(drop.name) + impact_text(drop.falling_mass, drop.impact_speed)


def quantity_texts(values: Mapping[str, float]) -> dict[str, str]:
    """By label."""
    return {each.label: each.text(values) for each in DROP_QUANTITIES}


def acceleration_limits(goal: Goal, drops: Sequence[DropResult]) -> dict[str, float]:
    """The goal's limits on the peak of any of these drops, by what a plot calls each."""
    cases = {"", *(drop.name for drop in drops)}
    return {
        f"limit{f' ({need.quantity.case})' * bool(need.quantity.case)}: {need.quantity.format(need.limit)}": (
            need.limit
        )
        for need in goal.requirements
        if need.quantity.bare_name == "peak_acceleration"
        and need.quantity.case in cases
        and need.quantity.unit == "m/s^2"
        and need.side == "max"
    }


def figures_table(drops: Sequence[DropResult]) -> str:
    """A column for each drop."""
    columns = [dict(_figures(drop)) for drop in drops]
    labels = dict.fromkeys(label for column in columns for label in column)
    rows = ([label, *(column.get(label, "–") for column in columns)] for label in labels)
    return table_text(["", *(drop.name for drop in drops)], rows)


def cushion_table(drops: Sequence[DropResult]) -> str:
    """A row for each drop."""
    rows = (
        [
            format_quantity(drop.drop_height, "m"),
            kilograms(drop.falling_mass),
            format_quantity(drop.static_stress, "Pa"),
            format_quantity(drop.impact_energy, "J"),
            *(each.text(drop.values) for each in _OF_A_CUSHION_CURVE),
            "bottomed out" * drop.bottomed_out,
        ]
        for drop in drops
    )
    header = ["height", "mass", "static stress", "energy", *(each.label for each in _OF_A_CUSHION_CURVE), ""]
    return f"{table_text(header, rows)}\n{static_stress_note(drops[0])}"


def ranges_text(drops: Sequence[DropResult], ranges: Sequence[Ranges], *, briefly: bool) -> str:
    """Each drop's figures beside those of the weakest and the strongest print."""
    rows = (
        [drop_name(drop) * (position == 0), quantity.label, *own.cells(quantity)]
        for drop, own in zip(drops, ranges, strict=True)
        for position, quantity in enumerate(_OF_A_CUSHION_CURVE if briefly else DROP_QUANTITIES)
    )
    return f"{ranges[0].heading}\n{table_text(['', '', *HEADER], rows)}"


def _figures(drop: DropResult) -> Iterator[tuple[str, str]]:
    at_least = "≥ " * drop.bottomed_out
    yield "impact", impact_text(drop.falling_mass, drop.impact_speed)
    yield "as from a height of", format_quantity(drop.drop_height, "m")
    yield from platen_rows(drop.striker_radius, drop.anvil_radius)
    yield from (quantity_texts(drop.values) | {STROKE_USED.label: _stroke_text(drop)}).items()
    yield "peak force", at_least + format_quantity(drop.peak_force, "N")
    yield "impact energy", format_quantity(drop.impact_energy, "J")
    yield "energy taken", format_quantity(drop.energy_taken, "J")
    yield "rebound energy", at_least + format_quantity(drop.rebound_energy, "J")
    yield "largest strut strain", percent(drop.largest_strain)
    if drop.broken_struts is not None:
        yield "broken struts", str(drop.broken_struts)
    share = drop.added_mass / drop.falling_mass
    added = f"{kilograms(drop.added_mass)}, {percent(share)} of the falling mass"
    yield "mass added by the solver", added if drop.added_mass else "none"
    yield "energy error", f"{abs(drop.energy_error):.1%}"
    yield "deepest overlap", f"{drop.deepest_overlap:.2f} radii"


def _stroke_text(drop: DropResult) -> str:
    if drop.bottomed_out:
        return f"all: it bottomed out at {format_quantity(drop.speed_left, 'm/s')}"
    return f"{percent(drop.stroke_used)} of the {format_quantity(drop.solid_travel, 'm')} to solid"


def static_stress_note(drop: DropResult) -> str:
    return f"The static stress is the weight over a footprint of {area_text(drop.footprint)}."


def drop_caveats(conditions: Conditions, *, curved: bool) -> Iterator[str]:
    """What a reader must know before using the figures of any drop."""
    if curved:
        yield from curved_grip_notes(conditions)
    if not (conditions.relaxation or (conditions.rate_sensitivity and conditions.yield_stress)):
        yield (
            "The material has neither strain-rate hardening nor viscoelasticity, so it is as strong and as "
            "stiff as in a slow test. Its rate_sensitivity and relaxation would add those."
        )
    yield "No measured drop has been compared with this model, so test a print before you rely on it."
