"""What became of the sizing of every strut, for the summary and the report."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from lattice_opt.analyses.forces import FORCES
from lattice_opt.analyses.strength import STRENGTH
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.goal import Objective, Requirement
from lattice_opt.domain.printed_specimen import print_of
from lattice_opt.domain.sizing_goal import (
    SIZABLE,
    VOLUME,
    limit_key,
    needs_thickness,
    sized_requirements,
    smallest_radius,
)
from lattice_opt.domain.strut_radii import SizedStruts
from lattice_opt.domain.tolerance import WEAKEST
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError, JobError
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Trial

_OTHER_SEEDS = 5
_NOTABLE_MISS = 0.005
_DEPEND_ON_BOWS = ("failure_load", "safety_factor")


class Course(NamedTuple):
    """A sizing's figures, with one entry for each iteration."""

    objective: Objective
    values: list[float]
    ratios: dict[Requirement, list[float]]
    """Above one, a limit is missed."""


def sized_leader(campaign: Campaign) -> tuple[Trial, SizedStruts] | None:
    """The best trial, or else the nearest miss, if each of its struts has its own radius."""
    trial = campaign.leading_trial
    return (trial, trial.candidate.sized_struts) if trial and trial.candidate.sized_struts else None


def course_of(campaign: Campaign, sized: SizedStruts) -> Course:
    history = sized.history
    ratios = {
        need: [each.ratios[limit_key(need)] for each in history] for need in sized_requirements(campaign.goal)
    }
    return Course(campaign.goal.objectives[0], [each.objective for each in history], ratios)


def sizing_lines(campaign: Campaign) -> Iterator[str]:
    """What the sizing did and saved."""
    if leader := sized_leader(campaign):
        trial, sized = leader
        low, high = (format_quantity(each(sized.radii[sized.printed]), "m") for each in (np.min, np.max))
        pruned = f", and {sized.pruned_count:,} more were pruned" * bool(sized.pruned_count)
        yield f"Trial {trial.number} has {len(sized.printed):,} struts with radii of {low} to {high}{pruned}."
        yield from (f"{each[0].upper()}{each[1:]}." for each in over_one_radius(campaign, trial))


def over_one_radius(campaign: Campaign, trial: Trial) -> Iterator[str]:
    """A phrase for a feasible trial whose struts were sized one by one."""
    if not ((sized := trial.candidate.sized_struts) and campaign.is_feasible(trial)):
        return
    first = sized.history[0]
    last = sized.history[-1]
    if max(first.ratios.values()) > 1:
        yield "with one radius, the same struts do not meet the limits"
        return
    quantity = campaign.goal.objectives[0].quantity
    change = last.objective / first.objective - 1
    # The history has a load or a deflection as in the weakest print.
    is_of_print = campaign.design_file.tables.tolerance and SIZABLE[quantity.bare_name].name != VOLUME
    yield (
        f"with one radius, the same struts have a {quantity.label} of {quantity.format(first.objective)}"
        f"{' in their weakest print' * bool(is_of_print)}, which the sizing "
        f"{'lowers' if change < 0 else 'raises'} by {abs(change):.1%}"
    )


def sizing_dict(campaign: Campaign) -> dict[str, Any] | None:
    """The leading trial's radii and iterations, for JSON."""
    if not (leader := sized_leader(campaign)):
        return None
    trial, sized = leader
    iterations = [
        {"volume_m3": each.volume, "objective": each.objective, "ratios": each.ratios, "struts": each.struts}
        for each in sized.history
    ]
    return {"trial": trial.number, **sized.to_dict(), "iterations": iterations}


def sizing_cautions(campaign: Campaign) -> Iterator[Caution]:
    if not (leader := sized_leader(campaign)):
        return
    trial, sized = leader
    if not campaign.is_feasible(trial):
        yield from _range_cautions(campaign, trial, sized)
    elif campaign.has_our_loads:
        with suppress(InputError, JobError):
            yield from _bow_cautions(campaign, trial)


def _range_cautions(campaign: Campaign, trial: Trial, sized: SizedStruts) -> Iterator[Caution]:
    low, high = campaign.design_file.encoder.radius_bounds
    misses = campaign.misses(trial)
    for need in filter(misses.__contains__, sized_requirements(campaign.goal)):
        radius = high if needs_thickness(need) else smallest_radius(campaign.goal, low)
        figures = {
            "requirement": need,
            "miss": need.shortfall(misses[need]),
            "end": "largest" if needs_thickness(need) else "smallest",
            "radius": radius,
            "count": int(np.isclose(sized.radii[sized.printed], radius, rtol=1e-3, atol=0).sum()),
        }
        yield Caution("sizing_misses_limit", figures, trial.design, (need.quantity.name,))


def _bow_cautions(campaign: Campaign, trial: Trial) -> Iterator[Caution]:
    """A sizing fits the bows of one seed, and a print has others."""
    needs = [each for each in sized_requirements(campaign.goal) if each.quantity.bare_name in _DEPEND_ON_BOWS]
    if not needs:
        return
    design_file = campaign.design_file
    setup = design_file.setup
    specimen = print_of(campaign.specimen(trial), design_file.tables.tolerance, WEAKEST)
    analyses = [each for each in (STRENGTH, FORCES) if each.gives_any([need.quantity for need in needs])]
    seeds = ((setup.of(STRENGTH).seed + step) % 2**63 for step in range(1, _OTHER_SEEDS + 1))
    runs = [setup.with_seed(STRENGTH, seed).run(analyses, specimen) for seed in seeds]
    for need in needs:
        worst = max(runs, key=need.shortfall)
        if need.shortfall(worst) > _NOTABLE_MISS:
            figures = {"requirement": need, "value": worst[need.quantity.name], "count": _OTHER_SEEDS}
            yield Caution("sized_to_its_own_bows", figures, trial.design, (need.quantity.name,))
