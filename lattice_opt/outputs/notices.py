"""What a reader must know before trusting a campaign's result. The summary and the report both say it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.analyses.quick import same_as_ours, sway_cautions
from lattice_opt.analyses.registry import cautions_about
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.radii import mean_radius
from lattice_opt.domain.units import convert
from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.assumptions import assumption_lines, material_lines
from lattice_opt.outputs.best_part import best_part_cautions
from lattice_opt.outputs.drop.wording import drop_caveats
from lattice_opt.outputs.fracture import fracture_cautions
from lattice_opt.outputs.prints import print_cautions
from lattice_opt.outputs.relevance import computed_part, is_geometric, rests_on_linear_loads, rests_on_platens
from lattice_opt.outputs.reruns import rerun_cautions
from lattice_opt.outputs.sizing import sizing_cautions
from lattice_opt.outputs.specimen_tests import specimen_cautions
from lattice_opt.outputs.warnings import sentence
from lattice_opt.outputs.warnings.campaigns import MOST_LISTED
from lattice_opt.outputs.warnings.mechanics import NAMING_PC
from lattice_opt.storage.agreement import specimen_tests
from lattice_opt.storage.record import PART
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK, Trial

_SAID_ONCE = {"separate_bodies_in_shape"}


class Notice(NamedTuple):
    caution: Caution
    text: str
    """A whole sentence."""
    is_of_the_model: bool = False
    """Whether it comes from an analysis of the best design."""
    is_of_the_file: bool = False
    """Whether it is about best.stl, and so bears on any goal."""


def _notice(caution: Caution, opening: str = "", *, is_of_the_model: bool = False) -> Notice:
    text = opening + sentence(caution)
    text = text if text.startswith(PART) else text[0].upper() + text[1:]
    return Notice(caution, f"{text}.", is_of_the_model)


def all_notices(campaign: Campaign, *, names_pc: bool = True) -> list[Notice]:
    of_the_model = [
        replace(each, figures={**each.figures, "names_pc": names_pc}) if each.kind in NAMING_PC else each
        for each in winner_cautions(campaign)
    ]
    # The analyses say already that a lattice falls apart, unless the figures are a user's own.
    kinds = {each.kind for each in of_the_model}
    of_the_file = [each for each in best_part_cautions(campaign) if each.kind not in kinds & _SAID_ONCE]
    return [
        *map(_notice, model_cautions(campaign)),
        *map(_notice, specimen_cautions(campaign, specimen_tests(campaign))),
        *map(_notice, rerun_cautions(campaign)),
        *(_notice(each, "for the best design, ") for each in print_cautions(campaign)),
        *map(_notice, sizing_cautions(campaign)),
        *map(_notice, reference_cautions(campaign)),
        *map(_notice, _reference_size_cautions(campaign)),
        *map(_notice, lower_bound_cautions(campaign)),
        *map(_notice, _sway_cautions(campaign)),
        *_curve_notices(campaign),
        *map(_notice, fracture_cautions(campaign)),
        *map(_notice, _first_replicate_cautions(campaign)),
        *map(_notice, _outside_the_search(campaign)),
        *map(_notice, campaign.design_file.proportion_cautions()),
        *(_notice(each, is_of_the_model=True) for each in of_the_model),
        *(_notice(each, f"{PART}: ")._replace(is_of_the_file=True) for each in of_the_file),
    ]


def notices(campaign: Campaign) -> list[str]:
    return [each.text for each in all_notices(campaign)]


def notices_by_bearing(campaign: Campaign) -> tuple[tuple[Notice, ...], tuple[Notice, ...]]:
    """Those that bear on the goal or on the part, and the others."""
    goal = campaign.goal
    asked = {name for each in goal.quantities for name in (each.name, each.bare_name)}
    # A doubt about a computed quantity says nothing of a measured one that has taken its name.
    computed = {each.bare_name for each in computed_part(goal).quantities}

    def bears(notice: Notice) -> bool:
        return notice.is_of_the_file or notice.caution.bears_on(computed if notice.is_of_the_model else asked)

    # That the reference wins is the answer itself.
    found = all_notices(campaign, names_pc=rests_on_linear_loads(goal))
    found = [each for each in found if each.caution.kind != "reference_wins"]
    return tuple(filter(bears, found)), tuple(each for each in found if not bears(each))


def our_winner_values(campaign: Campaign) -> dict[str, float]:
    """Those of the winner's values that come from our analyses, and not from a user's own function."""
    values = campaign.winner_values
    if not (campaign.winner and campaign.settings.own_evaluator):
        return values
    design_file = campaign.design_file
    ours: dict[str, float] = {}
    for analysis in design_file.analyses:
        keys = [each.key for each in analysis.quantities if each in design_file.quantities.values()]
        if set(keys) <= values.keys():
            ours |= {key: values[key] for key in keys}
    if not ours:
        return ours
    # The function may have replaced one value of an analysis that ran for the sake of another.
    return same_as_ours(ours, design_file.specimen(campaign.winner), design_file.setup)


def campaign_assumptions(campaign: Campaign) -> tuple[str, ...]:
    """None where every figure comes from a user's own function."""
    if campaign.settings.own_evaluator and not our_winner_values(campaign):
        return ()
    design_file = campaign.design_file
    names = [each.name for each in design_file.analyses]
    lines = assumption_lines(design_file.conditions, design_file.tables.lattice.base_plate, names)
    if not design_file.drops:
        return lines
    curved = any(case.striker or case.anvil for case in design_file.setup.of(DROP).cases.values())
    return *lines, *drop_caveats(design_file.conditions, curved=curved)


def goal_assumptions(campaign: Campaign) -> tuple[str, ...]:
    """Those of them that the goal rests on, or a curve that is shown with it."""
    goal = computed_part(campaign.goal)
    if rests_on_platens(goal) or campaign.curves or campaign.finalists:
        return campaign_assumptions(campaign)
    if all(map(is_geometric, goal.quantities)) or not campaign_assumptions(campaign):
        return ()
    design_file = campaign.design_file
    return tuple(material_lines(design_file.conditions, [each.name for each in design_file.analyses]))


def winner_cautions(campaign: Campaign) -> tuple[Caution, ...]:
    """Why our figures for the design that is drawn and exported may be wrong."""
    if campaign.winner:
        with suppress(InputError, JobError):  # A tested lattice may be one that the beam model refuses.
            return cautions_about(campaign.design_file.specimen(campaign.winner), our_winner_values(campaign))
    return ()


def model_cautions(campaign: Campaign) -> Iterator[Caution]:
    outdated = list(filter(campaign.is_outdated, campaign.trials))
    corrected = {each: None for trial in outdated for each in campaign.settings.corrected_since(trial.models)}
    if outdated:
        figures = {
            "count": len(outdated),
            "analyses": [each.name for each in corrected],
            "resumed": not campaign.settings.changed_models,
        }
        yield Caution("older_model", figures)  # It decides which trials are ranked, whatever the goal.


def _reference_size_cautions(campaign: Campaign) -> Iterator[Caution]:
    reference = campaign.reference_candidate
    if reference and (need := campaign.reference_slack):
        encoder = campaign.design_file.encoder
        ends = dict(zip(encoder.radius_bounds, ("smallest", "largest"), strict=True))
        figures = {
            "name": campaign.reference_name,
            "end": ends.get(mean_radius(reference.strut_radius)) if encoder.searches_radius else None,
            "requirement": need,
            "value": campaign.reference_values[need.quantity.name],
        }
        yield Caution("reference_is_not_at_its_limit", figures, str(reference.design))


def reference_cautions(campaign: Campaign) -> Iterator[Caution]:
    if (reference := campaign.reference_candidate) is None:
        return
    design = str(reference.design)
    described = ", ".join([design, *campaign.design_file.encoder.dimensions(reference)])
    figures = {"name": campaign.reference_name, "described": described}
    if campaign.reference_wins:
        trial = campaign.best_trial
        best = trial.number if trial and campaign.reference_beats(trial) else None
        feat = {"best_trial": best, "has_requirements": bool(campaign.goal.requirements)}
        yield Caution("reference_wins", figures | feat, design)
    elif beaten := [trial for trial in campaign.pareto_set if campaign.reference_beats(trial)]:
        yield Caution("reference_beats_part_of_front", figures | {"count": len(beaten)}, design)


def lower_bound_cautions(campaign: Campaign) -> Iterator[Caution]:
    ranked: list[Mapping[str, float]] = [trial.values for trial in campaign.ranked]
    if (
        campaign.reference_is_feasible
        and not campaign.reference_wins
        and campaign.reference_candidate in campaign.baselines
    ):
        ranked.append(campaign.reference_values)
    for quantity in (objective.quantity for objective in campaign.goal.objectives):
        bounded = [bool(values.get(quantity.lower_bound_flag)) for values in ranked]
        if bounded and all(bounded):
            yield Caution("ranked_on_lower_bounds", {"quantity": quantity}, quantities=(quantity.name,))
        elif count := sum(bounded[1:]):
            figures = {"quantity": quantity, "count": count}
            yield Caution("lower_bounds_below_best", figures, quantities=(quantity.name,))


def replicate_cautions(campaign: Campaign, trials: Iterable[Trial]) -> Iterator[Caution]:
    for trial in trials:
        for quantity in campaign.design_file.measured:
            tests = trial.tests_of(quantity.name)
            if tests.outliers or tests.disagree:
                figures = {
                    "quantity": quantity,
                    "trial": trial.number,
                    "values": tests.values,
                    "outliers": tests.outliers,
                    "mean": trial.values[quantity.name],
                }
                yield Caution("replicates_disagree", figures, trial.design, (quantity.name,))


def spread_text(trial: Trial, quantity: Quantity) -> str:
    """The count and the standard deviation behind a mean. Empty where nothing was measured."""
    tests = trial.tests_of(quantity.name)
    if (deviation := tests.standard_deviation) is None:
        return "n = 1" * tests.count
    return f"n = {tests.count}, s.d. {_difference_text(quantity, deviation)}"


def _first_replicate_cautions(campaign: Campaign) -> list[Caution]:
    best_first = sorted(campaign.trials, key=lambda trial: trial is not campaign.best)
    cautions = list(replicate_cautions(campaign, best_first))
    if len(cautions) > MOST_LISTED:
        cautions[MOST_LISTED:] = [Caution("more_replicates_disagree", {"count": len(cautions) - MOST_LISTED})]
    return cautions


def _sway_cautions(campaign: Campaign) -> Iterator[Caution]:
    if campaign.winner and not campaign.settings.changed_models:
        design_file = campaign.design_file
        specimen = design_file.specimen(campaign.winner)
        yield from sway_cautions(specimen, our_winner_values(campaign), campaign.goal, design_file.setup)


def _curve_notices(campaign: Campaign) -> Iterator[Notice]:
    if (best := campaign.best or campaign.nearest_miss) is None:
        return
    winner = best.candidate
    name = f"the {campaign.reference_name} lattice" if best.is_reference else campaign.name_of(best)
    for analysis in campaign.design_file.finalists_analyses:
        if analysis.curves and (curve := campaign.simulation(analysis, winner).curve):
            opening = f"for {name}" if analysis is DROP else f"in the compression of {name}"
            for caution in analysis.curves.cautions(campaign.design_file.specimen(winner), curve):
                yield _notice(caution, f"{opening}, ", is_of_the_model=True)


def _outside_the_search(campaign: Campaign) -> Iterator[Caution]:
    if outside := [trial.number for trial in campaign.with_status(OK) if not campaign.is_searched(trial)]:
        yield Caution("outside_the_search", {"trials": outside})


def _difference_text(quantity: Quantity, difference: float) -> str:
    """A difference takes no offset, such as that between °C and K."""
    unit = quantity.lab_unit or ""
    size = convert(difference, quantity.unit, unit) - convert(0.0, quantity.unit, unit)
    return f"{float(f'{size:.3g}'):g} {unit}".rstrip()
