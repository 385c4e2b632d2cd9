"""A campaign in words, for the end of a run and for `status`."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from lattice_opt.analyses.compression.limits import GUIDE_FIGURES
from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.analyses.prints import is_of_a_print
from lattice_opt.campaign.repeats import is_exhausted
from lattice_opt.domain.columns import OLDER_MODEL_COLUMN
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.radii import radius_json
from lattice_opt.outputs.amounts import Amounts
from lattice_opt.outputs.answer.advice import advice, has_tried_every_design
from lattice_opt.outputs.answer.answer import Answer, answer_of
from lattice_opt.outputs.answer.scatter import Scatter
from lattice_opt.outputs.answer.text import answer_lines, warning_lines
from lattice_opt.outputs.best_part import best_bare_load, best_part_dict
from lattice_opt.outputs.compared import compared_trials
from lattice_opt.outputs.compression.wording import energy_texts
from lattice_opt.outputs.fracture import explanation, fracture_notes, fracture_table, second_runs
from lattice_opt.outputs.goal_rows import goal_rows
from lattice_opt.outputs.notices import campaign_assumptions, goal_assumptions, notices, spread_text
from lattice_opt.outputs.one_unit import one_unit_each
from lattice_opt.outputs.prints import print_span, ranges_in
from lattice_opt.outputs.relevance import relevant_quantities
from lattice_opt.outputs.reruns import further_runs, rerun_designs, rerun_span, reruns_dict
from lattice_opt.outputs.sizing import sizing_dict
from lattice_opt.outputs.specimen_tests import EXPLANATION, specimen_dict, table_of_tests
from lattice_opt.storage.agreement import specimen_tests
from lattice_opt.storage.lock import is_in_use
from lattice_opt.storage.record import RECORD_NAME
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import CANCELLED, FAILED, OK, PENDING, Trial
from lattice_opt.system.console import table_text

_LISTED = 10
# The files of a folder that was copied differ in age by no more than this.
_COPYING_SECONDS = 2


def summary_text(campaign: Campaign, answer: Answer | None = None, *, all_warnings: bool = False) -> str:
    """The answer and its warnings, and then all that lies behind it."""
    answer = answer or answer_of(campaign)
    details = (
        _pareto_set,
        _failures,
        _pending,
        _comparison,
        _nearest_trial,
        _reruns,
        _finalists,
        _second_runs,
        _tests,
        goal_assumptions,
    )
    with one_unit_each(campaign):
        parts = [
            _progress(campaign, answer),
            answer_lines(_with_state_of_file(campaign, answer)),
            warning_lines(answer, campaign.folder, all_warnings=all_warnings),
            *(part(campaign) for part in details),
        ]
        return "\n\n".join(text for part in parts if (text := "\n".join(part).rstrip()))


def _with_state_of_file(campaign: Campaign, answer: Answer) -> Answer:
    """A run that is going on, or was stopped, has not yet written the part of its best design."""
    if not answer.file:
        return answer
    try:
        age = (campaign.folder / RECORD_NAME).stat().st_mtime - Path(answer.file).stat().st_mtime
    except OSError:
        return replace(answer, file=f"{answer.file}, not written yet")
    is_stale = age > _COPYING_SECONDS
    return replace(answer, file=answer.file + ", which is older than the record, so make it anew" * is_stale)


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
        **({"sizing": sizing} if (sizing := sizing_dict(campaign)) else {}),
        "platens": conditions.platens,
        "sway": conditions.sway,
        "assumptions": list(campaign_assumptions(campaign)),
        **(bare.to_dict() if bare else {}),
        "best_part": best_part_dict(campaign),
        "warnings": notices(campaign),
    }


def _number(trial: Trial) -> int | str:
    """What --trial takes."""
    return str(trial.number) if trial.is_reference else trial.number


def _figure(campaign: Campaign, quantity: Quantity, trial: Trial) -> str:
    spread = spread_text(trial, quantity) or "mean" * bool(rerun_span(campaign, trial, quantity))
    printed = print_span(campaign, trial, quantity) if quantity in campaign.goal.quantities else ""
    amount = Amounts.of(campaign, trial).text(quantity, campaign.standing(trial))
    remarks = "; ".join(filter(None, [amount, spread, printed]))
    return quantity.text(campaign.standing(trial)) + f" ({remarks})" * bool(remarks)


def _progress(campaign: Campaign, answer: Answer) -> Iterator[str]:
    counts = Counter(trial.status for trial in campaign.trials)
    details = "".join(
        f", {counts[status]} {status}" for status in (FAILED, PENDING, CANCELLED) if counts[status]
    )
    running = " A run is going on." if is_in_use(campaign.folder) else ""
    done = f"{campaign.trials_done} of {campaign.settings.budget} trials done"
    yield f"{campaign.title}: {done}{details}.{running}"
    if not answer.goal:
        yield f"Goal: {campaign.goal}."
    if has_tried_every_design(campaign):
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
    headlines = [each for each in relevant_quantities(design_file) if each.headline]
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
    if design_file.encoder.dimensions(best.candidate):
        for name, trial in compared_trials(campaign).items():
            heading = name.removeprefix("best: ").capitalize()
            yield f"{heading}: {', '.join(design_file.encoder.dimensions(trial.candidate))}."
    if campaign.every_random_design_misses:
        yield "No random design meets every requirement."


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
        yield from fracture_notes(campaign, runs)


def _nearest_trial(campaign: Campaign) -> Iterator[str]:
    """Where only the reference is feasible. With no feasible design at all, the answer says this."""
    nearest = campaign.nearest_miss
    if campaign.best_trial or campaign.best is None or nearest is None:
        return
    yield "No trial meets every requirement."
    yield f"The nearest is trial {nearest.number}, {campaign.described(nearest)}:"
    scatter = Scatter.of(campaign, nearest)
    rows = goal_rows(campaign.goal, campaign.standing(nearest), {}, scatter.runs)
    yield from (f"  {row.label}: {row.text}" for row in rows if row.is_missed)
    if not campaign.misses(nearest):
        yield from (f"  {line}" for line in advice(campaign, nearest))
