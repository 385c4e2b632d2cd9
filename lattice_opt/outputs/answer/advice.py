"""What to change, where no design meets every requirement."""

from collections.abc import Iterator

from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.campaign.repeats import is_exhausted
from lattice_opt.domain.radii import mean_radius
from lattice_opt.domain.units import format_quantity
from lattice_opt.outputs.prints import print_faults
from lattice_opt.outputs.reruns import rerun_faults
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK, Trial

# A radius within this share of an end of its range counts as being there.
_NEAR_BOUND = 0.05


def has_tried_every_design(campaign: Campaign) -> bool:
    tried = {trial.candidate for trial in campaign.trials if campaign.is_searched(trial)}
    return len(tried) >= campaign.design_file.encoder.size


def advice(campaign: Campaign, nearest: Trial) -> Iterator[str]:
    """Phrases with neither a capital nor a full stop."""
    if campaign.awaits_prints(nearest):
        yield "run the campaign again: its weakest and strongest prints have not been run yet"
        return
    if not (misses := campaign.misses(nearest)):
        yield from print_faults(campaign, nearest)
        yield from (f"with other bows, it {fault}" for fault in rerun_faults(campaign, nearest))
        return
    if not (has_tried_every_design(campaign) or is_exhausted(campaign)):
        left = campaign.budget_left
        yield (
            f"go on with the {left} trials that are left" if left > 1 else "search on with a larger --budget"
        )
    yield from _wider_search(campaign, nearest)
    for need in misses:
        known = (each for each in campaign.with_status(OK) if campaign.is_ranked(each))
        meeting = [each for each in known if campaign.misses(each) and need not in campaign.misses(each)]
        if meeting:
            rival = min(meeting, key=lambda each: len(campaign.misses(each)))
            others = " and ".join(map(str, campaign.misses(rival)))
            yield f"relax {need}, or else {others}, which is all that trial {rival.number} misses"
        else:
            yield f"relax {need}, which no trial meets"
    yield "a changed goal or lattice needs a new folder"


def _wider_search(campaign: Campaign, nearest: Trial) -> Iterator[str]:
    encoder = campaign.design_file.encoder
    radius = mean_radius(nearest.candidate.strut_radius)
    thinnest, thickest = encoder.radius_bounds
    if not encoder.searches_radius:
        yield f"give strut_radius a range under [lattice]: every trial has {format_quantity(radius, 'm')}"
    elif radius >= (1 - _NEAR_BOUND) * thickest:
        yield f"let strut_radius go above {format_quantity(thickest, 'm')}, since this design is at that end"
    elif radius <= (1 + _NEAR_BOUND) * thinnest:
        yield f"let strut_radius go below {format_quantity(thinnest, 'm')}, since this design is at that end"
    if DROP.gives_any(need.quantity for need in campaign.misses(nearest) if need.side == "max"):
        yield "make the pad taller, so that the mass has further to stop in"
