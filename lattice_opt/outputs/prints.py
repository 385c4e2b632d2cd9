"""The weakest and strongest prints of a campaign's designs, for the summary, the table and the report."""

from collections.abc import Iterator

from lattice_opt.domain.caution import Caution
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.tolerance import PRINTS
from lattice_opt.outputs.ranges import Ranges
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK, Trial
from lattice_opt.system.spreadsheet import CsvCell


def ranges_in(campaign: Campaign, trial: Trial) -> Ranges | None:
    """None where there is no tolerance."""
    design_file = campaign.design_file
    if not design_file.tables.tolerance:
        return None
    return Ranges.of(design_file, trial.computed, campaign.prints.of(trial.candidate, trial.computed))


def print_span(campaign: Campaign, trial: Trial, quantity: Quantity) -> str:
    """Empty where it is not known."""
    ranges = ranges_in(campaign, trial)
    return ranges.span_text(quantity) if ranges else ""


def print_faults(campaign: Campaign, trial: Trial) -> list[str]:
    """What its prints miss, and why one has no figures."""
    prints = campaign.prints.of(trial.candidate, trial.computed)
    misses = [f"its {which} print misses {need}" for need, which in prints.misses(campaign.goal).items()]
    misses += ["its strongest print passes the force limit early"] * prints.passes_force_limit_early
    return misses + [f"its {which} print failed: {cause}" for which, cause in prints.failures.items()]


def prints_explanation(campaign: Campaign) -> str:
    goal = campaign.goal
    sentences = [f"The weakest and the strongest print have {campaign.design_file.tables.tolerance}."]
    if goal.requirements:
        sentences.append("A design is feasible only if both meet every requirement.")
    if "force_limit" in goal.limit_settings:
        sentences.append("A design is ranked on no more usable energy than its strongest print has.")
    if count := sum(map(campaign.awaits_prints, campaign.with_status(OK))):
        trials = "1 trial meets" if count == 1 else f"{count} trials meet"
        sentences.append(
            f"{trials} the limits as drawn, but {'is' if count == 1 else 'are'} not ranked: "
            "the prints are run only for a design that could win."
        )
    return " ".join(sentences)


def print_cautions(campaign: Campaign) -> Iterator[Caution]:
    """About the best design's prints."""
    if (best := campaign.best) and (ranges := ranges_in(campaign, best)):
        yield from ranges.cautions(campaign.goal, best.design)


def print_columns(campaign: Campaign) -> list[str]:
    """For results.csv. There are none without a tolerance."""
    return [f"{which}_print.{column}" for which, _, column in _columns(campaign)]


def print_cells(campaign: Campaign, trial: Trial) -> list[CsvCell]:
    prints = campaign.prints.of(trial.candidate, trial.computed).values
    cells: list[CsvCell] = []
    for which, quantity, column in _columns(campaign):
        if column == quantity.column:
            cells.append(quantity.value(prints[which]))
        else:
            cells.append(bool(prints[which][column]) if column in prints[which] else None)
    return cells


def _columns(campaign: Campaign) -> Iterator[tuple[str, Quantity, str]]:
    design_file = campaign.design_file
    for quantity in design_file.quantities.values() if design_file.tables.tolerance else ():
        for which in () if quantity.measured else PRINTS:
            yield which, quantity, quantity.column
            if quantity.lower_bound_when:
                yield which, quantity, quantity.lower_bound_flag
