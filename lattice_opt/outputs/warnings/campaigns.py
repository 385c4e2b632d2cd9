"""Warnings about a design file, and about how a campaign ranks its designs."""

from collections.abc import Mapping, Sequence

from lattice_opt.domain.goal import Requirement
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import shortened
from lattice_opt.outputs.warnings.table import Sentences

MOST_LISTED = 10
SENTENCES = Sentences()


@SENTENCES.add
def odd_proportions(changed: str, cell_size: float, radius: float, usual: tuple[float, float]) -> str:
    size_text = format_quantity(cell_size, "m")
    radius_text = format_quantity(radius, "m")
    if changed == "cell_size":
        kept = f"the cell size is {size_text}, but the strut radius is still {radius_text}"
    else:
        kept = f"the strut radius is {radius_text}, but the cell size is still {size_text}"
    return (
        f"{kept}, so the radius is {radius / cell_size:.2g} times the cell size, where {usual[0]} to "
        f"{usual[1]} is usual. Give both: --cell-size and --strut-radius, or cell_size and strut_radius "
        "under [lattice]"
    )


@SENTENCES.add
def older_model(count: int, analyses: Sequence[str], resumed: bool) -> str:
    trials = "1 trial has" if count == 1 else f"{count} trials have"
    models = f"{' and '.join(analyses)} model{'s' * (len(analyses) > 1)}"
    fact = f"{trials} figures from before the {models} {'were' if len(analyses) > 1 else 'was'} corrected"
    if not resumed:
        return f"{fact}. To recompute the best design, run the campaign again: that costs no budget"
    return f"{fact}. They stay as recorded, and are not ranked; the designs that led were recomputed"


@SENTENCES.add
def reference_is_not_at_its_limit(name: str, end: str | None, requirement: Requirement, value: float) -> str:
    quantity = requirement.quantity
    ratio = f", {value / requirement.limit:.3g} times the limit" if requirement.limit > 0 else ""
    where = f"at the {end} radius that is searched" if end else "at the best size that is searched"
    return (
        f"the {name} lattice does not just meet {requirement}: {where}, it has {quantity.format(value)}"
        f"{ratio}. A plain lattice of another size may do better than it does here"
    )


@SENTENCES.add
def reference_wins(name: str, described: str, best_trial: int | None, has_requirements: bool) -> str:
    if best_trial is None:
        feat = "meets every requirement, and no trial has been shown to"
    else:
        feat = "meets every requirement and " * has_requirements + f"beats the best trial, {best_trial}"
    return f"the {name} lattice ({described}) {feat}, so it stands as the best design"


@SENTENCES.add
def reference_beats_part_of_front(name: str, described: str, count: int) -> str:
    return f"the {name} lattice ({described}) beats {count} of the Pareto set's designs in every objective"


@SENTENCES.add
def none_confirmed(count: int, best: str | None) -> str:
    tried = "the one that was" if count == 1 else f"none of the {count} that were"
    held = "did not meet" if count == 1 else "met"
    fact = f"no design is confirmed: {tried} run again with other bows {held} the requirements in every run"
    return fact + (f". The best design, {best}, rests on a single run" if best else "")


@SENTENCES.add
def ranked_on_lower_bounds(quantity: Quantity) -> str:
    return (
        f"the ranking rests only on lower bounds of the {quantity.label} "
        f"({quantity.lower_bound_when}), so the true order may differ"
    )


@SENTENCES.add
def lower_bounds_below_best(quantity: Quantity, count: int) -> str:
    return (
        f"for {count} of the designs ranked below the best, the {quantity.label} is only a lower "
        f"bound ({quantity.lower_bound_when}), so one of those may be better"
    )


@SENTENCES.add
def replicates_disagree(
    quantity: Quantity, trial: int, values: Mapping[str, float], outliers: Sequence[str], mean: float
) -> str:
    extremes = [pick(values, key=values.__getitem__) for pick in (min, max)]
    named = " and ".join(
        f"{shortened(name)} has {quantity.format(values[name])}"
        for name in outliers[:MOST_LISTED] or extremes
    )
    if outliers:
        others = [value for name, value in values.items() if name not in outliers]
        span = " to ".join(dict.fromkeys(quantity.format(pick(others)) for pick in (min, max)))
        fault = f"has an outlier: {named}, and the others {span}"
    else:
        fault = f"differs so widely that one may be an outlier: {named}"
    return (
        f"the {quantity.label} of trial {trial} {fault}. The mean, {quantity.format(mean)}, counts them all; "
        "`tell --correct` changes or withdraws one"
    )


@SENTENCES.add
def more_replicates_disagree(count: int) -> str:
    return f"{count} more sets of replicates disagree; see results.csv"


@SENTENCES.add
def outside_the_search(trials: Sequence[int]) -> str:
    listed = ", ".join(map(str, trials[:MOST_LISTED])) + ", …" * (len(trials) > MOST_LISTED)
    return f"a trial outside the searched dimensions informs the search, but is not ranked: {listed}"
