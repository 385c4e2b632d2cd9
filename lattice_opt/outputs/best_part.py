"""What a campaign's best.stl bears as printed. The summary and the report both say it."""

from collections.abc import Iterator

from lattice_opt.errors import InputError
from lattice_opt.outputs.printing.bare_load import BareLoad, bare_load
from lattice_opt.outputs.printing.scaling import four_digits, load_changes, loads_among, missed_at_scale
from lattice_opt.outputs.printing.shape import printed_shape
from lattice_opt.outputs.warnings import sentence
from lattice_opt.storage.state import Campaign


def best_bare_load(campaign: Campaign) -> BareLoad | None:
    scale = _scale(campaign)
    design_file = campaign.design_file
    if scale is None or campaign.winner is None or not campaign.has_our_loads:
        return None
    return bare_load(
        design_file.specimen(campaign.winner), design_file.tables.export, scale, design_file.setup
    )


def best_part_lines(campaign: Campaign) -> Iterator[str]:
    if (scale := _scale(campaign)) not in (None, 1):
        assert scale is not None
        values = campaign.winner_values
        factor = four_digits(scale**2)
        yield f"best.stl is at scale {scale:.6g}, so its loads are {factor} times those above."
        yield from (f"  {label}: {change}" for label, change in load_changes(loads_among(values), scale))
        assert campaign.winner
        missed = missed_at_scale(str(campaign.winner.design), campaign.goal, values, scale)
        yield from (f"  {sentence(caution)}" for caution in missed)
    if bare := best_bare_load(campaign):
        yield f"The bare load of best.stl is {bare}."


def _scale(campaign: Campaign) -> float | None:
    if campaign.winner is None:
        return None
    design_file = campaign.design_file
    try:
        return printed_shape(design_file.specimen(campaign.winner).lattice, design_file.tables.export).scale
    except InputError:  # No part is made, and making it says why.
        return None
