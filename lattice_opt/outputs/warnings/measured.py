"""Warnings about a testing machine's curve."""

from collections.abc import Mapping

from lattice_opt.domain.goal import Requirement
from lattice_opt.domain.units import format_quantity, percent
from lattice_opt.errors import shortened
from lattice_opt.outputs.warnings.campaigns import MOST_LISTED
from lattice_opt.outputs.warnings.table import Sentences

SENTENCES = Sentences()


@SENTENCES.add
def zero_in_doubt(slack: float, rival: float) -> str:
    return (
        f"zero strain is in doubt: it is taken after {format_quantity(slack, 'm')} of travel, but could lie "
        f"at {format_quantity(rival, 'm')}, which gives other figures; look at the raw curve, and set it "
        "with --slack"
    )


@SENTENCES.add
def long_slack(slack: float, hidden: float) -> str:
    return (
        f"the first {format_quantity(slack, 'm')} of travel is taken as slack, but a soft layer that bears "
        f"less than {format_quantity(hidden, 'N')} would look the same; confirm it with --slack"
    )


@SENTENCES.add
def starts_under_load() -> str:
    return "the test starts under load, so its first point is taken as zero strain; see --slack"


@SENTENCES.add
def load_offset(offset: float) -> str:
    return (
        f"the load cell reads {format_quantity(offset, 'N')} before the platen touches, so that is taken as "
        "zero load and subtracted; check that the load cell was zeroed"
    )


@SENTENCES.add
def preload_or_offset(load: float) -> str:
    return (
        f"the first reading, {format_quantity(load, 'N')}, is taken as a preload; if the load cell was not "
        "zeroed, every stress is too high by that much"
    )


@SENTENCES.add
def noisy_load(noise: float) -> str:
    return (
        f"the load has a noise of about {format_quantity(noise, 'N')}, enough to move the peak stress or "
        "the densification; the figures are those of the unsmoothed load"
    )


@SENTENCES.add
def load_spikes(count: int, travel: float) -> str:
    return (
        f"a spike in the load after {format_quantity(travel, 'm')} of travel is left out "
        f"({count} reading{'s' * (count > 1)} in all); check in the raw curve that it is not the specimen's"
    )


@SENTENCES.add
def travel_spikes(count: int) -> str:
    return f"a spike in the travel is left out ({count} reading{'s' * (count > 1)} in all)"


@SENTENCES.add
def travel_zeroed(before: float, after: float) -> str:
    return (
        f"the travel leaps from {format_quantity(before, 'm')} to {format_quantity(after, 'm')} at a steady "
        "load, so it is taken to have been zeroed there, and the two parts are joined"
    )


@SENTENCES.add
def platen_goes_back() -> str:
    return "the platen goes back and then further; only the first loading to each depth is used"


@SENTENCES.add
def gap_in_readings(start: float, end: float, burst: bool) -> str:
    filling = "to fall at once, as in a burst" if burst else "to follow a straight line"
    return (
        f"there is a gap in the readings from {percent(start)} to {percent(end)} strain, where the load is "
        f"taken {filling}"
    )


@SENTENCES.add
def pressed_too_little(strain: float) -> str:
    return f"the test ends at {strain:.0%} strain; pressing further could show a later densification"


@SENTENCES.add
def specimens_break_requirement(requirement: Requirement, values: Mapping[str, float]) -> str:
    listed = [f"{shortened(name)} has {requirement.quantity.format(value)}" for name, value in values.items()]
    more = f", and {len(listed) - MOST_LISTED} more" * (len(listed) > MOST_LISTED)
    subject = "a tested specimen breaks" if len(listed) == 1 else f"{len(listed)} tested specimens break"
    return f"{subject} the requirement {requirement}: {', '.join(listed[:MOST_LISTED])}{more}"


@SENTENCES.add
def far_from_simulation(
    specimen: str, ratios: Mapping[str, float], gap: float, others: int, folder: str
) -> str:
    shares = ", ".join(f"{ratio:.0%} of the {label}" for label, ratio in ratios.items())
    fact = f"it has {shares}" if shares else f"the curves are {gap:.0%} apart"
    more = f". So {'does 1 other specimen' if others == 1 else f'do {others} others'}" * bool(others)
    return (
        f"the curve of {shortened(specimen)} lies further from its simulation than scatter explains: {fact}"
        f"{more}. To fit the model to your prints, run `lattice-opt calibrate {folder} --out fitted.toml`"
    )
