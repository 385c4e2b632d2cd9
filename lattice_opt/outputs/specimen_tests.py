"""Tested specimens beside their simulations and the requirements: in words, for JSON and for results.csv."""

import re
import shlex
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import Any

from lattice_opt.domain.caution import Caution
from lattice_opt.domain.quantities import with_unit
from lattice_opt.domain.units import format_quantity, percent
from lattice_opt.storage.agreement import Agreement, SpecimenTest
from lattice_opt.storage.state import Campaign
from lattice_opt.system.spreadsheet import CsvCell

_UNITS = {"stiffness": "Pa", "plateau_stress": "Pa", "peak_stress": "Pa", "energy_density": "J/m^3"}
EXPLANATION = (
    "Tested specimens, measured over simulated. The gap is the area between the two curves, over that under "
    "the simulated one."
)
COLUMNS = (
    "test.curves",
    *(f"test.{name}_ratio" for name in _UNITS),
    "test.gap",
    "test.within_scatter",
    "test.breaks",
)


def agreement_texts(agreement: Agreement) -> dict[str, str]:
    """By label, for `tell`."""
    texts = {}
    for name, pair in agreement.figures.items():
        measured, simulated = (format_quantity(value, _UNITS[name]) for value in pair)
        texts[_label(name)] = f"{measured}, which is {pair.ratio:.0%} of the simulated {simulated}"
    texts["gap between the curves"] = f"{agreement.gap:.0%} of the area under the simulated one"
    return texts


def agreement_heading(agreement: Agreement) -> str:
    return f"Against its simulation, up to {percent(agreement.strain)} strain:"


def table_of_tests(campaign: Campaign, tests: Sequence[SpecimenTest]) -> tuple[list[str], list[list[str]]]:
    """The header, and a row for each specimen."""
    names = [
        name for name in _UNITS if any(each.agreement and name in each.agreement.figures for each in tests)
    ]
    rows = []
    for test in tests:
        figures = test.agreement.figures if test.agreement else {}
        ratios = (f"{figures[name].ratio:.0%}" if name in figures else "–" for name in names)
        gap = f"{test.agreement.gap:.0%}" if test.agreement else "–"
        fit = {None: "not simulated", True: "within the scatter", False: "beyond the scatter"}
        verdicts = [fit[_is_within_scatter(campaign, test)], *(f"breaks {need}" for need in test.broken)]
        rows.append([test.specimen, campaign.name_of(test.trial), *ratios, gap, "; ".join(verdicts)])
    return ["specimen", "of", *map(_label, names), "gap", "verdict"], rows


def specimen_dict(campaign: Campaign, test: SpecimenTest) -> dict[str, Any]:
    agreement = test.agreement
    return {
        "specimen": test.specimen,
        "compared_to_strain": agreement and agreement.strain,
        **{
            with_unit(name, _UNITS[name]): {**pair._asdict(), "ratio": pair.ratio}
            for name, pair in (agreement.figures.items() if agreement else ())
        },
        "gap": agreement and agreement.gap,
        "within_scatter": _is_within_scatter(campaign, test),
        "breaks": [
            {"quantity": need.quantity.column, need.side: need.limit, "measured": value}
            for need, value in test.broken.items()
        ],
    }


def specimen_cells(campaign: Campaign, tests: Sequence[SpecimenTest]) -> list[CsvCell]:
    """Under `COLUMNS`, for the specimens of one trial. Each figure is their mean."""
    agreements = [test.agreement for test in tests if test.agreement]
    ratios = ([each.figures[name].ratio for each in agreements if name in each.figures] for name in _UNITS)
    tolerance = campaign.design_file.tables.tolerance
    return [
        len(tests),
        *(fmean(each) if each else None for each in (*ratios, [each.gap for each in agreements])),
        all(each.is_within_scatter(tolerance) for each in agreements) if agreements else None,
        " | ".join(dict.fromkeys(need.quantity.name for test in tests for need in test.broken)),
    ]


def specimen_cautions(campaign: Campaign, tests: Iterable[SpecimenTest]) -> Iterator[Caution]:
    """One for each requirement that is broken, and one for all the curves that lie beyond the scatter."""
    tests = list(tests)
    for need in campaign.goal.requirements:
        if values := {test.specimen: test.broken[need] for test in tests if need in test.broken}:
            figures = {"requirement": need, "values": values}
            yield Caution("specimens_break_requirement", figures, quantities=(need.quantity.name,))
    tolerance = campaign.design_file.tables.tolerance
    simulated = [(test, test.agreement) for test in tests if test.agreement]
    if far := [
        (test, agreement) for test, agreement in simulated if not agreement.is_within_scatter(tolerance)
    ]:
        test, agreement = max(far, key=lambda each: each[1].gap)
        ratios = agreement.outliers(tolerance)
        furthest = {
            "specimen": test.specimen,
            "ratios": {_label(name): ratio for name, ratio in ratios.items()},
            "gap": agreement.gap,
            "others": len(far) - 1,
            "folder": shlex.quote(re.sub("^-", "./-", str(campaign.folder))),
        }
        yield Caution("far_from_simulation", furthest, test.trial.design)


def _is_within_scatter(campaign: Campaign, test: SpecimenTest) -> bool | None:
    tolerance = campaign.design_file.tables.tolerance
    return test.agreement.is_within_scatter(tolerance) if test.agreement else None


def _label(name: str) -> str:
    return name.replace("_", " ")
