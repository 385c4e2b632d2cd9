"""A campaign in words, for the end of a run and for `status`."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from lattice_opt.analyses.compression.limits import GUIDE_FIGURES
from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.analyses.prints import is_of_a_print
from lattice_opt.campaign.repeats import is_exhausted
from lattice_opt.domain.columns import OLDER_MODEL_COLUMN
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.radii import radius_json
from lattice_opt.outputs.best_part import best_bare_load, best_part_dict, best_part_lines, best_part_warnings
from lattice_opt.outputs.compared import compared_trials, sizing_text
from lattice_opt.outputs.compression.wording import energy_texts
from lattice_opt.outputs.fracture import explanation, fracture_table, second_runs
from lattice_opt.outputs.notices import campaign_assumptions, notices, spread_text
from lattice_opt.outputs.prints import print_span, ranges_in
from lattice_opt.outputs.reruns import further_runs, rerun_designs, rerun_span, reruns_dict
from lattice_opt.outputs.specimen_tests import EXPLANATION, specimen_dict, table_of_tests
from lattice_opt.storage.agreement import specimen_tests
from lattice_opt.storage.lock import is_in_use
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import CANCELLED, FAILED, OK, PENDING, Trial
from lattice_opt.system.console import table_text

_LISTED = 10


def summary_text(campaign: Campaign) -> str:
    parts = (
        _progress,
        _failures,
        _pending,
        _pareto_set,
        _comparison,
        _reruns,
        _finalists,
        _misses,
        _second_runs,
        _tests,
        notices,
        campaign_assumptions,
        best_part_lines,
    )
    return "\n\n".join(text for part in parts if (text := "\n".join(part(campaign)).rstrip()))


def summary_dict(campaign: Campaign) -> dict[str, Any]:
    """What `status --json` prints."""

    quantities = {each.key: each for each in campaign.design_file.quantities.values()}
    conditions, bare = campaign.design_file.conditions, best_bare_load(campaign)

    def lattice(candidate: Candidate, values: Mapping[str, float]) -> dict[str, Any]:
        return {
            "design": str(candidate.design),
            "layers": candidate.layers,
            "strut_radius_m": radius_json(candidate.strut_radius),
            **candidate.size_keys,
            **{each.column: each.value(values) for key, each in quantities.items() if key in values},
            **{
                key: value
                for key, value in values.items()
                if key not in (*quantities, *GUIDE_FIGURES) and not is_of_a_print(key)
            },
        }

    def printed(trial: Trial | None) -> dict[str, Any]:
        ranges = trial and ranges_in(campaign, trial)
        return {"tolerance": ranges.to_dict()} if ranges else {}

    def described(trial: Trial) -> dict[str, Any]:
        spreads = {
            quantity.column: {
                "count": tests.count,
                "sd": tests.standard_deviation,
                "outliers": tests.outliers,
            }
            for quantity in campaign.design_file.measured
            if (tests := trial.tests_of(quantity.name)).count
        }
        # A measured quantity that is itself named so keeps its key.
        extra: dict[str, Any] = {"replicates": spreads} if spreads else {}
        if campaign.is_outdated(trial):
            extra[OLDER_MODEL_COLUMN] = True
        return {"trial": _number(trial), **extra, **printed(trial), **lattice(trial.candidate, trial.values)}

    reference = campaign.reference_candidate
    return {
        "running": is_in_use(campaign.folder),
        "budget": campaign.settings.budget,
        **{status: len(campaign.with_status(status)) for status in (OK, FAILED, PENDING, CANCELLED)},
        "best": described(campaign.best) if campaign.best else None,
        "best_trial": described(campaign.best_trial) if campaign.best_trial else None,
        "pareto_set": [described(trial) for trial in campaign.pareto_set],
        "reference": printed(campaign.reference_trial) | lattice(reference, campaign.reference_values)
        if reference
        else None,
        "reference_wins": campaign.reference_wins,
        "repeats": [
            {"trial": _number(trial), **lattice(trial.candidate, {}), **reruns_dict(campaign, trial)}
            for trial in rerun_designs(campaign)
        ],
        "with_fracture": [
            {"trial": _number(run.trial), **lattice(run.candidate, run.broken)}
            for run in second_runs(campaign)
            if run.broken
        ],
        "tests": [
            {"trial": _number(each.trial), **specimen_dict(campaign, each)}
            for each in specimen_tests(campaign)
        ],
        "platens": conditions.platens,
        "sway": conditions.sway,
        "assumptions": list(campaign_assumptions(campaign)),
        **(bare.to_dict() if bare else {}),
        "best_part": best_part_dict(campaign),
        "warnings": [*notices(campaign), *best_part_warnings(campaign)],
    }


def _number(trial: Trial) -> int | str:
    """What --trial takes."""
    return str(trial.number) if trial.is_reference else trial.number


def _figure(campaign: Campaign, quantity: Quantity, trial: Trial) -> str:
    spread = spread_text(trial, quantity) or "mean" * bool(rerun_span(campaign, trial, quantity))
    printed = print_span(campaign, trial, quantity) if quantity in campaign.goal.quantities else ""
    remarks = "; ".join(filter(None, [spread, printed]))
    return quantity.text(campaign.standing(trial)) + f" ({remarks})" * bool(remarks)


def _progress(campaign: Campaign) -> Iterator[str]:
    counts = Counter(trial.status for trial in campaign.trials)
    details = "".join(
        f", {counts[status]} {status}" for status in (FAILED, PENDING, CANCELLED) if counts[status]
    )
    running = " A run is going on." if is_in_use(campaign.folder) else ""
    done = f"{campaign.trials_done} of {campaign.settings.budget} trials done"
    yield f"{campaign.title}: {done}{details}.{running}"
    yield f"Goal: {campaign.goal}."
    if (
        len({trial.candidate for trial in campaign.trials if campaign.is_searched(trial)})
        >= campaign.design_file.encoder.size
    ):
        yield f"Every one of the {campaign.design_file.encoder.size:,} possible designs has been tried."
    elif is_exhausted(campaign):
        yield "Every possible design has been tried, or mirrors one that has, or has layers that do not join."


def _listed(lines: list[str], title: str) -> Iterator[str]:
    if lines:
        yield title
        yield from (f"  {line}" for line in lines[:_LISTED])
    if len(lines) > _LISTED:
        yield f"  and {len(lines) - _LISTED} more, in results.csv"


def _failures(campaign: Campaign) -> Iterator[str]:
    failed = campaign.with_status(FAILED)
    return _listed(
        [f"trial {trial.number}, {campaign.described(trial)}: {trial.reason}" for trial in failed], "Failed:"
    )


def _pending(campaign: Campaign) -> Iterator[str]:
    pending = campaign.with_status(PENDING)
    return _listed([f"trial {trial.number}, {campaign.described(trial)}" for trial in pending], "Pending:")


def _pareto_set(campaign: Campaign) -> Iterator[str]:
    front, quantities = campaign.pareto_set, [objective.quantity for objective in campaign.goal.objectives]
    if len(quantities) < 2 or not front:
        return
    spread = sorted({round(step * (len(front) - 1) / (_LISTED - 1)) for step in range(_LISTED)})
    shown = f", of which {len(spread)} are shown" if len(spread) < len(front) else ""
    yield f"The Pareto set has {len(front)} design{'s' * (len(front) > 1)}{shown}:"
    yield table_text(
        ["trial", "design", *(quantity.label for quantity in quantities)],
        (
            [
                str(trial.number),
                campaign.described(trial),
                *(_figure(campaign, each, trial) for each in quantities),
            ]
            for trial in (front[position] for position in spread)
        ),
    )
    yield "The best is the Pareto point nearest the ideal one, each objective scaled to the front's range."


def _comparison(campaign: Campaign) -> Iterator[str]:
    best = campaign.best_trial
    lattice = campaign.reference_trial
    if best is None or lattice is None:
        return
    design_file = campaign.design_file
    headlines = [each for each in design_file.quantities.values() if each.headline]
    quantities = [
        each for each in dict.fromkeys([*campaign.goal.quantities, *headlines]) if each.key in best.values
    ]
    rows = [
        [
            name,
            str(trial.number or ""),
            trial.design,
            *(_figure(campaign, each, trial) for each in quantities),
        ]
        for name, trial in compared_trials(campaign).items()
    ]
    yield table_text(["", "trial", "design", *(quantity.short_label for quantity in quantities)], rows)
    yield ""
    if design_file.tables.tolerance:
        yield "A range in brackets is over the weakest and the strongest print."
    reference = campaign.reference_name
    leader = "best design" if best is campaign.best else "best trial"
    starters = campaign.starters
    if dimensions := " and ".join(design_file.encoder.dimensions(best.candidate)):
        if campaign.reference_is_sized:
            theirs = " and ".join(design_file.encoder.dimensions(lattice.candidate))
            yield f"The {leader} has {dimensions}."
            sizing = sizing_text(campaign)
            yield f"The {reference} lattice {f'is {sizing}, with' if sizing else 'has'} {theirs}."
        else:
            yield f"The {leader} has {dimensions}, as has the {reference} lattice here."
        for kind, trial in starters.items():
            if trial != best:
                theirs = " and ".join(design_file.encoder.dimensions(trial.candidate))
                yield f"The best {kind} one has {theirs}."
    ours = campaign.standing(best)
    others = {f"the {reference} lattice's": campaign.standing(lattice)}
    others |= {f"the best {kind} design's": campaign.standing(trial) for kind, trial in starters.items()}
    for quantity in (objective.quantity for objective in campaign.goal.objectives):
        changes = [
            f"{_change(ours[quantity.name], values[quantity.name])} {whose}"
            for whose, values in others.items()
            if values.get(quantity.name) and not values.get(quantity.lower_bound_flag)
        ]
        if ours.get(quantity.lower_bound_flag):
            yield f"The {leader}'s {quantity.label} is only a lower bound."
        elif changes:
            yield f"The {leader}'s {quantity.label} is {' and '.join(changes)}."
    known = campaign.reference_values
    if campaign.misses(lattice):
        anywhere = ", at any size that was tried" * (campaign.sizes_reference and len(campaign.baselines) > 1)
        yield f"The {reference} lattice does not meet every requirement{anywhere}."
    if not known and campaign.reference_candidate in campaign.baselines:
        yield f"The {reference} lattice could not be evaluated; `evaluate` with its code says why."
    if campaign.every_random_design_misses:
        yield "No random design meets every requirement."


def _change(value: float, other: float) -> str:
    if value == other:
        return "the same as"
    share = abs((value - other) / other)
    return f"{'under 0.1%' if share < 0.001 else f'{share:.1%}'} {'below' if value < other else 'above'}"


def _reruns(campaign: Campaign) -> Iterator[str]:
    if runs := further_runs(campaign):
        yield from runs.paragraphs
        yield table_text(runs.header, runs.rows)


def _tests(campaign: Campaign) -> Iterator[str]:
    if tests := list(specimen_tests(campaign)):
        yield EXPLANATION
        yield table_text(*table_of_tests(campaign, tests[-_LISTED:]))
    if len(tests) > _LISTED:
        yield f"{len(tests) - _LISTED} more are in the report."


def _finalists(campaign: Campaign) -> Iterator[str]:
    finalists = campaign.finalists
    rows = [
        [
            str(finalist.trial.number),
            campaign.described(finalist.trial),
            *energy_texts(result),
            str(finalist.merit or "–"),
        ]
        for finalist in finalists
        if (result := finalist.result)
    ]
    if rows and not campaign.design_file.crushes:  # A crush goal's figures are in the table above.
        yield "Compressed beyond buckling. The figure of merit is u_f/u_b over that of the reference lattice."
        yield table_text(["trial", "design", "u_b", "u_f", "figure of merit"], rows)
    for finalist in finalists:
        if finalist.failure:
            yield f"Trial {finalist.trial.number} could not be compressed: {finalist.failure}"
    for trial in campaign.shortlist:
        if failure := campaign.simulation(DROP, trial.candidate).failure:
            yield f"Trial {trial.number} could not be dropped again for its curves: {failure}"


def _second_runs(campaign: Campaign) -> Iterator[str]:
    if runs := second_runs(campaign):
        yield explanation(campaign)
        yield table_text(*fracture_table(campaign, runs))


def _misses(campaign: Campaign) -> Iterator[str]:
    nearest = campaign.nearest_miss
    if campaign.best_trial or nearest is None:
        return
    if best := campaign.best:
        figures = (f"{each.label} {_figure(campaign, each, best)}" for each in campaign.goal.quantities)
        yield f"The {campaign.name_of(best)} lattice has {', '.join(figures)}."
        yield "No trial meets every requirement."
    else:
        yield "No design meets every requirement, so there is no best.stl."
    yield f"The nearest is trial {nearest.number}, {campaign.described(nearest)}:"
    prints = campaign.prints.of(nearest.candidate, nearest.computed)
    printed = prints.misses(campaign.goal)
    if campaign.awaits_prints(nearest):
        yield "  its weakest and strongest prints have not been run yet, which `run` does"
    yield from (f"  its {which} print failed: {cause}" for which, cause in prints.failures.items())
    for requirement, values in campaign.misses(nearest).items():
        margin = f", a miss of {requirement.shortfall(values):.1%}" if requirement.limit else ""
        run = " with other bows" * (values is not nearest.values)
        if requirement in printed and values == prints.values[printed[requirement]]:
            run = f" in its {printed[requirement]} print"
        yield f"  it needs {requirement}, and has {requirement.quantity.text(values)}{run}{margin}"
