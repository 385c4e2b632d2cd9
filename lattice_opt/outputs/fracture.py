"""The finalists whose struts pass the material's elongation, with and without fracture."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from lattice_opt.domain.caution import Caution
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.goal import Requirement
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.units import percent
from lattice_opt.outputs.amounts import Amounts, gauge_notes
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import Trial


@dataclass(frozen=True)
class SecondRun:
    """One design's figures from the analyses that were run again."""

    candidate: Candidate
    trial: Trial
    strut_strain: float
    whole: Mapping[str, float]
    broken: Mapping[str, float]
    failure: str
    """Why some of the figures with fracture are missing."""
    misses: tuple[Requirement, ...]
    """The requirements that it does not meet with fracture."""


def second_runs(campaign: Campaign) -> list[SecondRun]:
    """Best first, and then the reference."""
    design_file = campaign.design_file
    strains = {each: campaign.overstretched(each) for each in design_file.finalists_analyses}
    runs = []
    for candidate, trial in campaign.simulated_designs.items():
        passed = [each for each, designs in strains.items() if candidate in designs]
        whole: dict[str, float] = {}
        broken: dict[str, float] = {}
        failure = ""
        for analysis in passed:
            assert analysis.breakable
            whole |= analysis.breakable.values(campaign.simulation(analysis, candidate).curve)
            outcome = campaign.second_run(analysis, candidate)
            if outcome.curve:
                broken |= analysis.breakable.values(outcome.curve)
            else:
                failure = outcome.failure or "it has not been run yet, and `run` will do so"
        if passed:
            broken = design_file.unhidden(broken)
            known = (need for need in campaign.goal.requirements if need.quantity.name in broken)
            misses = tuple(need for need in known if need.shortfall(broken) > 0)
            strain = max(strains[analysis][candidate] for analysis in passed)
            runs.append(
                SecondRun(candidate, trial, strain, design_file.unhidden(whole), broken, failure, misses)
            )
    return runs


def fracture_cautions(campaign: Campaign) -> Iterator[Caution]:
    """For a winner that meets its requirements only as long as its struts hold."""
    for run in second_runs(campaign):
        if run.candidate == campaign.winner and run.misses:
            figures = {"misses": run.misses, "values": run.broken}
            names = tuple(need.quantity.name for need in run.misses)
            yield Caution("misses_with_fracture", figures, str(run.candidate.design), names)


def explanation(campaign: Campaign) -> str:
    elongation = percent(campaign.design_file.conditions.elongation or 0)
    return (
        f"The struts of these designs stretch past the material's elongation at break, {elongation}, so each "
        "was run again with struts that break there. Designs are ranked on whole struts. To rank them with "
        f'fracture, give fracture_strain = "{elongation}" under [material], and search in a new folder.'
    )


def fracture_table(campaign: Campaign, runs: list[SecondRun]) -> tuple[list[str], list[list[str]]]:
    """The header, and two rows for each run."""
    quantities = _shown_quantities(campaign, runs)
    header = ["", "struts", *(each.label for each in quantities), "requirements"]
    rows = []
    for run in runs:
        name = campaign.name_of(run.trial)
        amounts = Amounts.of(campaign, run.trial)
        hold = f"whole, stretched to {percent(run.strut_strain)}"
        for label, state, values in ((name, hold, run.whole), ("", "with fracture", run.broken)):
            verdict = run.failure if values is run.broken and run.failure else _verdict(campaign, values)
            rows.append([label, state, *(amounts.beside(each, values) for each in quantities), verdict])
    return header, rows


def fracture_notes(campaign: Campaign, runs: list[SecondRun]) -> list[str]:
    """What the table's stresses refer to."""
    amounts = {campaign.name_of(run.trial): Amounts.of(campaign, run.trial) for run in runs}
    return gauge_notes(amounts, _shown_quantities(campaign, runs))


def _shown_quantities(campaign: Campaign, runs: list[SecondRun]) -> list[Quantity]:
    """Those of the goal, and a crush's plateau, which fracture lowers most."""
    known = campaign.design_file.quantities
    wanted = [*campaign.goal.quantities, *(known[name] for name in ["plateau_stress"] if name in known)]
    return [each for each in dict.fromkeys(wanted) if any(each.name in run.whole for run in runs)]


def _verdict(campaign: Campaign, values: Mapping[str, float]) -> str:
    analyses = campaign.design_file.finalists_analyses
    needs = [
        need for need in campaign.goal.requirements if any(a.gives_any([need.quantity]) for a in analyses)
    ]
    known = [need for need in needs if need.quantity.name in values]
    if any(need.shortfall(values) > 0 for need in known):
        return "missed"
    return "met" if needs and known == needs else "–"
