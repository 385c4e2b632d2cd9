"""What every analysis must do. `python -m tests.analyses.contract FOLDER` holds a dummy one to it."""

import json
import shutil
import sqlite3
import sys
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import pandas as pd
import pytest

import lattice_opt
from lattice_opt.analyses.analysis import Analysis, Curves
from lattice_opt.analyses.registry import ANALYSES, register
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.fields import PositiveNumber, Table
from lattice_opt.domain.quantities import Quantity

RECORDS = sorted((Path(__file__).parents[1] / "records").glob("*.sqlite"))
TABLES = {
    "lattice": {
        "sites": [1, 1],
        "layers": 1,
        "cells": ["X"],
        "connection": "face",
        "cell_size": "10 mm",
        "strut_radius": "0.8 mm",
    },
    "cells": {"X": "bcc"},
    "material": {"name": "PA12", "failure_strain": "1%"},
    "cases": {"fall": {"drop": {"mass": "20 g", "speed": "2 m/s"}}},
    "search": {"initial": 1, "budget": 1},
}
PRESSED = {"supports": [{"at": "z-"}], "forces": [{"at": "z+", "force": [0, 0, "-1 N"]}]}
# A value of each setting that is not its default.
OTHER_SETTINGS = {"strain": 0.04, "imperfection": 0.002, "seed": 1, "coats": 3}
OTHER_SETTINGS |= {"force_limit": "50 N", "target": [["10%", "9 N"], ["20%", "9 N"]]}
OTHER_SETTINGS |= {"striker": {"sphere": "90 mm"}, "anvil": {"sphere": "90 mm"}}
# Those without which some quantities have no meaning.
LIMITS = {"force_limit": "5 N", "target": [["10%", "5 N"], ["20%", "5 N"]]}


class Painting(Table):
    coats: PositiveNumber = 2.0


@dataclass(frozen=True)
class Coats:
    lengths: list[float]

    def to_dict(self):
        return asdict(self)


def painted_length(specimen, settings):
    return settings.coats * float(specimen.lattice.lengths.sum())


DUMMY = Analysis(
    name="painting",
    version=4,
    seconds=0.001,
    routine=True,
    settings=Painting,
    table="paint",
    quantities=(Quantity("painted_length", "painted length", "m", headline=True),),
    run=lambda specimen, settings: {"painted_length": painted_length(specimen, settings)},
    cautions=lambda specimen, _: [Caution("wet_paint", {"hours": 3}, specimen.name, ("painted_length",))],
    curves=Curves(
        lambda specimen, settings: Coats([painted_length(specimen, settings)]), lambda stored: Coats(**stored)
    ),
)


def check_as_goal(analysis, folder):
    """Its quantities are goals, columns and keys, and its command gives what the campaign recorded."""
    from lattice_opt.outputs.warnings import sentence

    goal = analysis.quantities[0]
    cases = {"cases": {"fall": PRESSED}} if analysis.case_kind == "loads" else {}
    tables = TABLES | cases | {"goal": {"maximize": goal.name}, "compress": {"best": 0} | LIMITS}
    campaign = lattice_opt.run(tables, folder, workers=0, progress=False)
    values = campaign.best.values
    assert campaign.settings.models[analysis.name] == analysis.version
    assert {each.key for each in analysis.quantities} <= values.keys()
    assert {each.column for each in analysis.quantities} <= set(pd.read_csv(folder / "results.csv"))

    further = {"crush": {"strain": 0.98}, "compression": {"strain": 0.05}}.get(analysis.name, {})
    (row,) = lattice_opt.sweep(folder, analysis=analysis.command, progress=False, **further).to_dict(
        "records"
    )
    assert row[goal.column] == pytest.approx(values[goal.name], rel=1e-6)

    specimen = campaign.specimen(campaign.best)
    cautions = list(analysis.cautions(specimen, values))
    assert cautions or analysis.is_geometric, "these struts are too thick for point joints"
    for caution in cautions:
        assert caution.design == "face:X"
        assert set(caution.quantities) & {each.name for each in analysis.quantities}
        assert sentence(caution)[1:30] in (folder / "report.html").read_text("utf-8")

    for key in analysis.table_keys:
        changed = tables | {analysis.table: tables.get(analysis.table, {}) | {key: OTHER_SETTINGS[key]}}
        with pytest.raises(lattice_opt.InputError, match=rf"{analysis.table}\.{key} was"):
            lattice_opt.run(changed, folder, workers=0, progress=False)
    if analysis.case_kind:
        changed = tables | {"cases": {"other": tables["cases"]["fall"]}}
        with pytest.raises(lattice_opt.InputError, match=rf"cases\.fall\.{analysis.case_kind}\.\w+ was"):
            lattice_opt.run(changed, folder, workers=0, progress=False)
    if analysis.curves:
        check_curves(analysis, campaign)


def check_curves(analysis, campaign):
    """A curve is kept under its own analysis's version and settings, and comes back whole."""
    from lattice_opt.campaign.evaluator import Evaluator, Simulate
    from lattice_opt.storage.record import open_record

    candidate = campaign.best.candidate
    setup = campaign.design_file.setup
    outcome = Evaluator(campaign.design_file.text)(Simulate(candidate, analysis.name))
    assert outcome.curve

    def kept_by(writer):
        with open_record(campaign.folder) as record:
            with record.transaction():
                record.put_simulation(writer, setup, candidate, outcome)
            return {name: curves for name, curves in record.read().simulations.items() if curves}

    assert kept_by(replace(analysis, version=analysis.version + 1)) == {}
    assert kept_by(analysis) == {analysis.name: {candidate: outcome}}


def check_against_old_record(analysis, record, folder):
    """A record that is older than the analysis opens, reports and resumes."""
    folder.mkdir(parents=True)
    shutil.copy(record, folder / "campaign.sqlite")
    opened = lattice_opt.report(folder)
    with closing(sqlite3.connect(folder / "campaign.sqlite")) as connection:
        (text,) = connection.execute("SELECT design_file FROM settings ORDER BY id DESC").fetchone()
    (file := folder / "same.toml").write_text(text)
    resumed = lattice_opt.run(file, folder, budget=len(opened.trials) + 1, workers=0, progress=False)
    if resumed.settings.waits_for_lab:
        lattice_opt.ask(folder, 1)
    newest = lattice_opt.status(folder).trial(len(opened.trials) + 1)
    # `ask` analyses in a child process, which knows nothing of a dummy.
    expected = {"pc"} if resumed.settings.waits_for_lab else {each.key for each in analysis.quantities}
    assert expected <= newest.computed.keys()


def check_dummy(folder):
    register(DUMMY)
    from lattice_opt.outputs.warnings import SENTENCES

    SENTENCES["wet_paint"] = lambda hours: f"the paint is wet for {hours} hours"
    check_as_goal(ANALYSES["painting"], folder / "goal")
    for record in RECORDS:
        check_against_old_record(DUMMY, record, folder / record.stem)
    # A bcc cell has four body diagonals.
    result = lattice_opt.evaluate("face:X", using=TABLES | {"paint": {"coats": 3}})
    assert json.loads(json.dumps(result.to_dict()))["painted_length_m"] == pytest.approx(3 * 0.04 * 3**0.5)
    assert "painted length" in str(result)
    assert "the paint is wet for 3 hours" in result.warnings


if __name__ == "__main__":
    check_dummy(Path(sys.argv[1]))
