"""results.csv: a row for each trial, in SI."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from lattice_opt.domain.columns import LEADING_COLUMNS, OLDER_MODEL_COLUMN, SPECIMENS_COLUMN, TRAILING_COLUMNS
from lattice_opt.domain.quantities import with_unit
from lattice_opt.domain.radii import radius_column
from lattice_opt.outputs.prints import print_cells, print_columns
from lattice_opt.outputs.specimen_tests import COLUMNS as TEST_COLUMNS
from lattice_opt.outputs.specimen_tests import specimen_cells
from lattice_opt.storage.agreement import specimen_tests
from lattice_opt.storage.record import RESULTS
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import OK
from lattice_opt.system.console import warn
from lattice_opt.system.files import write_text
from lattice_opt.system.spreadsheet import CsvCell, csv_text

if TYPE_CHECKING:
    import pandas as pd


def write_results(campaign: Campaign) -> Path:
    path = campaign.folder / RESULTS
    if path.is_file() and not _is_ours(path):
        names = (path.with_stem(f"your-results-{number}") for number in count(1))
        kept = path.replace(next(name for name in names if not name.exists()))
        warn([f"{path} is made from the record, so your file of that name is now {kept.name}"])
    write_text(path, csv_text(_rows(campaign)))
    return path


def results_frame(campaign: Campaign) -> "pd.DataFrame":
    import pandas as pd

    header, *rows = _rows(campaign)
    frame = pd.DataFrame([[None if cell == "" else cell for cell in row] for row in rows], columns=header)
    quantities = campaign.design_file.quantities.values()
    bounds = (each.lower_bound_flag for each in quantities if each.lower_bound_when)
    flags = ["feasible", "pareto", OLDER_MODEL_COLUMN, "test.within_scatter", *bounds]
    numbers = [each.column for each in quantities if not each.words]
    # A lab may measure a quantity under the name of another column, so the types go by position.
    for position, name in enumerate(header):
        if name in numbers and position - len(LEADING_COLUMNS) in range(len(quantities)):
            frame.isetitem(position, frame.iloc[:, position].astype(float))
        elif name in flags:
            frame.isetitem(position, frame.iloc[:, position].astype("boolean"))
    return frame


def _is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        return file.readline(100).startswith(",".join(LEADING_COLUMNS).encode())


def _rows(campaign: Campaign) -> Iterator[list[CsvCell]]:
    quantities = campaign.design_file.quantities.values()
    any_outdated = any(map(campaign.is_outdated, campaign.trials))
    in_lab = bool(campaign.design_file.measured)
    flags = {each.name: each.lower_bound_flag for each in quantities if each.lower_bound_when}
    sizes = campaign.design_file.encoder.sizes
    on_front = {trial.number for trial in campaign.pareto_set}
    measured, taken = campaign.design_file.measured, {quantity.column for quantity in quantities}
    spreads = [
        name for each in measured for name in (f"{each.name}_count", with_unit(f"{each.name}_sd", each.unit))
    ]
    tests = [each for each in specimen_tests(campaign) if not each.trial.is_reference]
    yield [
        *LEADING_COLUMNS,
        *(quantity.column for quantity in quantities),
        *flags.values(),
        *TRAILING_COLUMNS,
        *sizes.columns,
        *([SPECIMENS_COLUMN] if in_lab else []),
        # A lab may measure a quantity of its own under such a name.
        *(f"{name} (replicates)" if name in taken else name for name in spreads),
        *([OLDER_MODEL_COLUMN] if any_outdated else []),
        *print_columns(campaign),
        *(TEST_COLUMNS if tests else []),
    ]
    for trial in campaign.trials:
        own_tests = [each for each in tests if each.trial.number == trial.number]
        verdicts = (
            None if campaign.awaits_prints(trial) else campaign.is_feasible(trial),
            trial.number in on_front,
        )
        replicates = [trial.tests_of(quantity.name) for quantity in measured]
        yield [
            *(trial.number, trial.design, trial.status),
            *(quantity.value(trial.values) for quantity in quantities),
            *(bool(trial.values.get(flag)) if name in trial.values else None for name, flag in flags.items()),
            *(trial.candidate.layers, radius_column(trial.candidate.strut_radius)),
            *(verdict if trial.status == OK else None for verdict in verdicts),
            *(trial.source, " ".join(trial.reason.split())),
            *sizes.values(trial.candidate.sizes).values(),
            *([" | ".join(test.specimen for test in trial.measurements)] if in_lab else []),
            *(figure for each in replicates for figure in (each.count, each.standard_deviation)),
            *([campaign.is_outdated(trial)] if any_outdated else []),
            *print_cells(campaign, trial),
            *(specimen_cells(campaign, own_tests) if tests else []),
        ]
