"""Which sites, layers and states matter: the trials that are fitted, and what is said of the fit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from lattice_opt.domain.encoder import Encoder
from lattice_opt.domain.quantities import Quantity
from lattice_opt.outputs.report.additive import fit_additive
from lattice_opt.outputs.report.charts import Chart, Section
from lattice_opt.outputs.report.influence_charts import (
    Influence,
    effect_maps,
    has_site_maps,
    layer_chart,
    share_bars,
    share_maps,
    state_chart,
)
from lattice_opt.outputs.report.influence_terms import cell_patterns, dimension_terms
from lattice_opt.outputs.report.points import axis_for
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK, RANDOM, Trial
from unitcells.segments import Floats, Integers

FEWEST_TRIALS, _MOST_TRIALS = 12, 600
_WEAK_FIT = 0.3
_FEWEST_ON_A_SIDE, _FEWEST_LEADERS = 2, 3
_CLEAR = 2
"""A state's first site keeps a term of its own if that is surely this many times any one site's effect."""
_CAUTION = (
    "The effects are averages over the designs that the search tried, most of which lie near its best. "
    "{} act together, above all in buckling, so evaluate a design before you rely on a change."
)
_REPEATS = (
    "The pattern repeats to fill the shape, so a {0} here stands for every cell that copies it, "
    "and not for one place in the part."
)


def influence_section(campaign: Campaign) -> Section | None:
    shown, encoder = campaign.leading_trial, campaign.design_file.encoder
    if shown is None or (len(encoder.letters) < 2 and len(encoder.radius_names) < 2):
        return None
    connection = shown.candidate.design.connection
    kind = f"trials joined by {connection}s" if len(encoder.connections) > 1 else "trials"
    paragraphs, charts = list(_connections(campaign)), list(_leaders_chart(campaign))
    notes = []
    for quantity in campaign.goal.quantities:
        trials = [
            each for each in _exact(campaign, quantity) if each.candidate.design.connection == connection
        ]
        trials = trials[:: math.ceil(len(trials) / _MOST_TRIALS) or 1]
        fewest = max(FEWEST_TRIALS, 2 * len(dimension_terms(encoder, trials))) if trials else FEWEST_TRIALS
        if len(trials) < fewest:
            paragraphs.append(
                f"The effects on {quantity.label} need {fewest} {kind} with a value, "
                f"and there are {len(trials)}."
            )
        elif (influence := influence_on(campaign, quantity, trials)) is None:
            paragraphs.append(f"All {len(trials)} {kind} have the same {quantity.label}.")
        else:
            basis = _basis(campaign, influence, trials, kind)
            drawn = [*state_chart(campaign, influence), *layer_chart(campaign, influence)]
            charts += [replace(each, caption=f"{each.caption} {basis}") for each in drawn[:1]] + drawn[1:]
            charts += effect_maps(campaign, influence)
            notes = [_CAUTION.format("Layers" if encoder.by_layer else "Sites")]
    if (part := campaign.design_file.part) and charts:
        if has_site_maps(encoder):
            paragraphs.append(_REPEATS.format("site"))
        if encoder.by_layer and part.fit == "trim":
            paragraphs.append(_REPEATS.format("layer"))
    return Section("influence", _title(encoder), paragraphs, charts, notes=notes)


def _title(encoder: Encoder) -> str:
    cells = len(encoder.letters) > 1
    subjects = ["sites"] * has_site_maps(encoder) + ["layers"] * encoder.by_layer + ["states"] * cells
    subjects += ["families of struts"] * encoder.by_family
    return f"Which {' and '.join(subjects).replace(' and', ',', max(len(subjects) - 2, 0))} matter"


def influence_on(campaign: Campaign, quantity: Quantity, trials: Sequence[Trial]) -> Influence | None:
    """None if the quantity does not vary. The effects on a positive quantity are relative."""
    results, axis = np.array([trial.values[quantity.name] for trial in trials]), axis_for(campaign, quantity)
    if np.ptp(results) <= 1e-9 * np.abs(results).max():
        return None
    encoder, relative = campaign.design_file.encoder, bool(results.min() > 0) and not axis.offset
    # A layer that a lattice lacks counts as one of the first cell. The terms for the layer count offset that.
    letters, patterns = encoder.letters, cell_patterns(encoder, trials).clip(min=0)
    layers = max(trial.candidate.layers for trial in trials) if encoder.layers_differ else 1
    results = np.log(results) if relative else axis.factor * results

    def fitted(terms: Mapping[str, Floats]) -> Influence:
        covariates = np.reshape(list(terms.values()), (len(terms), len(trials))).T
        return Influence(
            axis, fit_additive(patterns, len(letters), covariates, results, layers), relative, tuple(terms)
        )

    dimensions = dimension_terms(encoder, trials)
    terms = dimensions | _presence_terms(patterns, letters)
    influence = fitted(terms)
    slopes, largest = influence.fit.slopes, np.abs(influence.fit.states.means).max()
    clear = np.abs(slopes.means) - slopes.margins > _CLEAR * largest
    kept = {name: terms[name] for name, keep in zip(terms, clear, strict=True) if keep or name in dimensions}
    return influence if len(kept) == len(terms) else fitted(kept)


def _presence_terms(patterns: Integers, letters: Sequence[str]) -> dict[str, Floats]:
    """Buckling is a weakest link: a state's first site may do nearly all, which no sum over sites can say."""
    terms = {}
    for state, letter in enumerate(letters[1:], start=1):
        counts = (patterns == state).sum(axis=1)
        if min((counts == 0).sum(), (counts > 1).sum()) >= _FEWEST_ON_A_SIDE:
            terms[f"any {letter} at all"] = (counts > 0).astype(float)
    return terms


def _basis(campaign: Campaign, influence: Influence, trials: Sequence[Trial], kind: str) -> str:
    explained = influence.fit.explained
    sentences = [
        f"The additive fit to {len(trials)} {kind} predicts {math.floor(100 * max(explained, 0))}% of the "
        f"variance{' of the logarithm' * influence.relative} when each is left out in turn."
    ]
    if explained < _WEAK_FIT:
        sentences.append("That is too little to rely on.")
    if len(campaign.design_file.encoder.site_names) > 1 and (
        always := [
            letter
            for letter in campaign.design_file.encoder.letters[1:]
            if sum(letter not in trial.candidate.design.letters for trial in trials) < _FEWEST_ON_A_SIDE
        ]
    ):
        sentences.append(f"Too few lack {' or '.join(always)} to tell what the first such cell does.")
    return " ".join(sentences)


def _leaders_chart(campaign: Campaign) -> Iterator[Chart]:
    if len(campaign.goal.objectives) > 1:
        trials, which = campaign.pareto_set, "the {} designs of the Pareto set"
    else:
        trials, which = campaign.ranked_trials[: len(campaign.ranked_trials) // 10], "the best {} designs"
    encoder = campaign.design_file.encoder
    if len(trials) >= _FEWEST_LEADERS and len(encoder.letters) > 1:
        if has_site_maps(encoder):
            yield share_maps(campaign, trials, which.format(len(trials)))
        elif encoder.layers_differ:
            yield share_bars(campaign, trials, which.format(len(trials)))


def _exact(campaign: Campaign, quantity: Quantity) -> list[Trial]:
    return [trial for trial in campaign.with_status(OK) if not trial.values.get(quantity.lower_bound_flag)]


def _connections(campaign: Campaign) -> Iterator[str]:
    """Only the random designs compare the connections fairly."""
    for quantity in campaign.goal.quantities:
        random, medians = [trial for trial in _exact(campaign, quantity) if trial.source == RANDOM], []
        for connection in campaign.design_file.encoder.connections:
            values = [
                each.values[quantity.name]
                for each in random
                if each.candidate.design.connection == connection
            ]
            if values:
                medians.append(
                    f"{quantity.format(median(values))} for the {len(values)} joined by {connection}s"
                )
        if len(medians) > 1:
            yield f"Among the random designs, the median {quantity.label} is {' and '.join(medians)}."
