"""What a reader must know before trusting a campaign's result. The summary and the report both say it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.analyses.quick import same_as_ours, sway_cautions
from lattice_opt.analyses.registry import cautions_about
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.radii import mean_radius
from lattice_opt.domain.units import convert
from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.assumptions import assumption_lines
from lattice_opt.outputs.drop.wording import drop_caveats
from lattice_opt.outputs.fracture import fracture_cautions
from lattice_opt.outputs.prints import print_cautions
from lattice_opt.outputs.reruns import rerun_cautions
from lattice_opt.outputs.specimen_tests import specimen_cautions
from lattice_opt.outputs.warnings import sentence
from lattice_opt.outputs.warnings.campaigns import MOST_LISTED
from lattice_opt.storage.agreement import specimen_tests
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK, Trial


def notices(campaign: Campaign) -> list[str]:
    texts = [
        *map(sentence, model_cautions(campaign)),
        *map(sentence, specimen_cautions(campaign, specimen_tests(campaign))),
        *map(sentence, rerun_cautions(campaign)),
        *(f"for the best design, {sentence(each)}" for each in print_cautions(campaign)),
        *map(sentence, reference_cautions(campaign)),
        *map(sentence, _reference_size_cautions(campaign)),
        *map(sentence, lower_bound_cautions(campaign)),
        *map(sentence, _sway_cautions(campaign)),
        *_curve_notices(campaign),
        *map(sentence, fracture_cautions(campaign)),
        *map(sentence, _first_replicate_cautions(campaign)),
        *map(sentence, _outside_the_search(campaign)),
        *map(sentence, campaign.design_file.proportion_cautions()),
    ]
    return [f"{text[0].upper()}{text[1:]}." for text in texts]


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
        names = tuple(quantity.name for each in corrected for quantity in each.quantities)
        yield Caution("older_model", figures, quantities=names)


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


def _curve_notices(campaign: Campaign) -> Iterator[str]:
    if (best := campaign.best) is None:
        return
    winner = best.candidate
    name = f"the {campaign.reference_name} lattice" if best.is_reference else campaign.name_of(best)
    for analysis in campaign.design_file.finalists_analyses:
        if analysis.curves and (curve := campaign.simulation(analysis, winner).curve):
            opening = f"for {name}" if analysis is DROP else f"in the compression of {name}"
            for caution in analysis.curves.cautions(campaign.design_file.specimen(winner), curve):
                yield f"{opening}, {sentence(caution)}"


def _outside_the_search(campaign: Campaign) -> Iterator[Caution]:
    if outside := [trial.number for trial in campaign.with_status(OK) if not campaign.is_searched(trial)]:
        yield Caution("outside_the_search", {"trials": outside})


def _difference_text(quantity: Quantity, difference: float) -> str:
    """A difference takes no offset, such as that between °C and K."""
    unit = quantity.lab_unit or ""
    size = convert(difference, quantity.unit, unit) - convert(0.0, quantity.unit, unit)
    return f"{float(f'{size:.3g}'):g} {unit}".rstrip()
