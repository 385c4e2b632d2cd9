"""campaign.sqlite, from which everything else in a campaign's folder is made."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from lattice_opt.analyses.analysis import Analysis
from lattice_opt.analyses.registry import ANALYSES, model_versions
from lattice_opt.analyses.setup import Setup
from lattice_opt.config.loading import parse_design_file
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.goal import Goal
from lattice_opt.domain.tolerance import PRINTS
from lattice_opt.errors import InputError
from lattice_opt.storage.candidate_columns import candidate_of, columns_of
from lattice_opt.storage.connection import connect, damaged, explained
from lattice_opt.storage.lock import exclusive_use
from lattice_opt.storage.measured_curve import MeasuredCurve
from lattice_opt.storage.schema import FORMAT_VERSION, check_format, create_tables, format_of, migrate
from lattice_opt.storage.settings import Settings
from lattice_opt.storage.sized_struts import row_of, sized_of
from lattice_opt.storage.state import Campaign, rerun_seeds
from lattice_opt.storage.trial import LAB, OK, RECOMPUTED, REFERENCE_NUMBER, Measurement, Outcome, Trial
from lattice_opt.system.files import replacing
from mixmobo_core import Round

RECORD_NAME = "campaign.sqlite"
OUTPUT_NAMES = PICTURE, PART, REPORT, RESULTS = "best.png", "best.stl", "report.html", "results.csv"
SIZING_PLOT = "sizing.png"


def read_campaign(folder: Path) -> Campaign:
    """Safe while a run is going. An older format is migrated in memory, and its file stays as it is."""
    with _connected(folder) as stored, closing(sqlite3.connect(":memory:")) as copy:
        if format_of(stored) == FORMAT_VERSION:
            return Record(folder, stored).read()
        stored.backup(copy)
        _migrate(folder, copy)
        return Record(folder, copy).read()


def create_record(folder: Path, settings: Settings) -> None:
    path = folder / RECORD_NAME
    with explained(path), replacing(path) as draft, closing(sqlite3.connect(draft)) as connection:
        create_tables(connection)
        with connection:
            Record(folder, connection).add_settings(settings)


def _existing_record(folder: Path) -> Path:
    if not (folder / RECORD_NAME).is_file():
        raise InputError(f"{folder} is not a campaign's folder: it has no {RECORD_NAME}")
    return folder / RECORD_NAME


@contextmanager
def locked_record(folder: Path) -> Iterator["Record"]:
    """An existing record, for this process alone to write."""
    _existing_record(folder)
    with exclusive_use(folder), open_record(folder) as record:
        yield record


@contextmanager
def open_record(folder: Path) -> Iterator["Record"]:
    """For writing, by the process that holds the folder."""
    with _connected(folder) as connection:
        _migrate(folder, connection)
        yield Record(folder, connection)


def _migrate(folder: Path, connection: sqlite3.Connection) -> None:
    with _reporting_damage(folder):
        migrate(connection)


@contextmanager
def _reporting_damage(folder: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise damaged(folder / RECORD_NAME, error) from error


@contextmanager
def _connected(folder: Path) -> Iterator[sqlite3.Connection]:
    path = _existing_record(folder)
    with explained(path), closing(connect(path.resolve())) as connection:
        check_format(connection, path)
        connection.execute("PRAGMA synchronous = FULL")
        yield connection


def _settings_column(
    analysis: Analysis[Any], setup: Setup, fracture_strain: float | None, which_print: str
) -> str:
    """Defaults are left out, so that a curve is still found after its analysis has gained a setting."""
    settings = setup.of(analysis).model_dump(mode="json", exclude_defaults=True)
    if fracture_strain:
        settings["fracture_strain"] = fracture_strain
    if which_print:
        settings["print"] = which_print
    return json.dumps(settings, sort_keys=True)


def _with_earlier_tests(trial: Trial, trials: Sequence[Trial], goal: Goal) -> Trial:
    """A design that was recomputed is still the one that the lab tested."""
    if trial.source != RECOMPUTED:
        return trial
    tests = (test for each in trials if each.candidate == trial.candidate for test in each.measurements)
    return trial.measured(tuple(tests), goal)


def _check_whole(trials: Sequence[Trial], rounds: Mapping[int, Round], goal: Goal) -> None:
    proposed = [first + offset for first, each in rounds.items() for offset in range(len(each.points))]
    in_order = all(trial.number == number for number, trial in enumerate(trials, start=1))
    if not in_order or proposed != [
        trial.number for trial in trials if trial.source not in (LAB, RECOMPUTED)
    ]:
        raise ValueError("some trials are missing")
    for trial in trials:
        if trial.status == OK and any(quantity.name not in trial.values for quantity in goal.quantities):
            raise ValueError(f"trial {trial.number} has lost its results")


class Record:
    """Writes take effect together, when their `transaction` ends."""

    def __init__(self, folder: Path, connection: sqlite3.Connection) -> None:
        self.folder = folder
        self._connection = connection
        self._execute = connection.execute

    @contextmanager
    def transaction(self) -> Iterator[None]:
        with self._connection:
            self._execute("BEGIN")
            yield

    def add_settings(self, settings: Settings) -> None:
        self._execute(
            "INSERT INTO settings (after_trial, design_file, seed, budget, own_evaluator, packages, models) "
            "VALUES ((SELECT count(*) FROM trials), ?, ?, ?, ?, ?, ?)",
            (
                settings.design_file.text,
                settings.seed,
                settings.budget,
                settings.own_evaluator,
                json.dumps(dict(settings.packages)),
                json.dumps(dict(settings.models)),
            ),
        )

    def add_round(self, proposed: Round, trials: Sequence[Trial]) -> None:
        state = json.dumps(proposed.to_dict(), separators=(",", ":"))
        self._execute("INSERT INTO rounds VALUES (?, ?)", (trials[0].number, state))
        for trial in trials:
            self.put_trial(trial)

    def put_trial(self, trial: Trial) -> None:
        if sized := trial.candidate.sized_struts:
            self._execute("INSERT OR IGNORE INTO sizings VALUES (?, ?, ?, ?, ?, ?)", row_of(sized))
        row = (trial.number, *columns_of(trial.candidate), trial.source, trial.status, trial.reason)
        self._execute(
            "INSERT OR REPLACE INTO trials VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (*row, json.dumps(trial.computed), json.dumps(trial.models)),
        )

    def withdraw_measurement(self, specimen: str) -> None:
        """It stays in the record, marked as replaced."""
        self._execute("UPDATE measurements SET replaced = 1 WHERE specimen = ?", (specimen,))

    def put_measurement(self, trial: int, measurement: Measurement) -> None:
        self.withdraw_measurement(measurement.specimen)
        self._execute(
            "INSERT INTO measurements (specimen, trial, measured, note) VALUES (?, ?, ?, ?)",
            (measurement.specimen, trial, json.dumps(measurement.values), measurement.note),
        )

    def withdraw_curve(self, specimen: str) -> None:
        self._execute("UPDATE curves SET replaced = 1 WHERE specimen = ?", (specimen,))

    def put_curve(self, trial: int, specimen: str, curve: MeasuredCurve) -> None:
        self.withdraw_curve(specimen)
        self._execute(
            "INSERT INTO curves (specimen, trial, curve) VALUES (?, ?, ?)", (specimen, trial, curve.to_json())
        )

    def put_tested_reference(self, candidate: Candidate) -> None:
        """The lattice whose specimens and curves stand under the reference's number."""
        row = (json.dumps(columns_of(candidate)),)
        self._execute("INSERT OR REPLACE INTO tested_reference VALUES (1, ?)", row)

    def put_baseline(self, candidate: Candidate, values: Mapping[str, float]) -> None:
        row = (*columns_of(candidate), json.dumps(values), json.dumps(model_versions()))
        self._execute("INSERT OR REPLACE INTO baselines VALUES (?, ?, ?, ?, ?)", row)

    def put_simulation(
        self,
        analysis: Analysis[Any],
        setup: Setup,
        candidate: Candidate,
        outcome: Outcome,
        fracture_strain: float | None = None,
        which_print: str = "",
    ) -> None:
        """`fracture_strain` is that of a second run, in which the struts break.

        Of the weakest or the strongest print, the values are kept and not the curve.
        """
        model = (
            analysis.name,
            analysis.version,
            _settings_column(analysis, setup, fracture_strain, which_print),
        )
        kept = outcome.curve.to_dict() if outcome.curve else outcome.values
        result = json.dumps(kept) if kept else None
        self._execute(
            "INSERT OR REPLACE INTO simulations VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (*model, *columns_of(candidate), result, outcome.failure),
        )

    def rounds(self) -> dict[int, Round]:
        """The optimiser's rounds in order, by their first trial."""
        rows = self._execute("SELECT first_trial, state FROM rounds ORDER BY first_trial")
        return {first_trial: Round.from_dict(json.loads(state)) for first_trial, state in rows}

    def read(self) -> Campaign:
        with _reporting_damage(self.folder), self.transaction():
            return self._read()

    def _read(self) -> Campaign:
        text, seed, budget, own_evaluator, packages, models = self._execute(
            "SELECT design_file, seed, budget, own_evaluator, packages, models FROM settings ORDER BY id DESC"
        ).fetchone()
        design_file = parse_design_file(text)
        conditions = design_file.conditions
        settings = Settings(
            design_file, seed, budget, bool(own_evaluator), json.loads(packages), json.loads(models)
        )

        sizings = {row[0]: sized_of(*row) for row in self._execute("SELECT * FROM sizings")}
        candidate = partial(candidate_of, design_file, sizings=sizings)
        measurements: dict[int, list[Measurement]] = defaultdict(list)
        for specimen, trial, measured, note in self._execute(
            "SELECT specimen, trial, measured, note FROM measurements WHERE NOT replaced ORDER BY id"
        ):
            measurements[trial].append(Measurement(specimen, json.loads(measured), note))

        curves: dict[int, dict[str, MeasuredCurve]] = {}
        for specimen, trial, curve in self._execute(
            "SELECT specimen, trial, curve FROM curves WHERE NOT replaced ORDER BY trial, specimen"
        ):
            curves.setdefault(trial or REFERENCE_NUMBER, {})[specimen] = MeasuredCurve.from_json(curve)

        def simulations(
            analysis: Analysis[Any],
            fracture_strain: float | None = None,
            seed: int | None = None,
            which_print: str = "",
        ) -> dict[Candidate, Outcome]:
            """An outdated curve is shown only until the campaign goes on with the present models."""
            setup = design_file.setup.with_seed(analysis, seed)
            rows = self._execute(
                "SELECT design, layers, strut_radius_m, result, failure, model FROM simulations "
                "WHERE (analysis, settings) = (?, ?) ORDER BY model",
                (analysis.name, _settings_column(analysis, setup, fracture_strain, which_print)),
            )

            def outcome(result: str | None, failure: str) -> Outcome:
                if which_print or not result:
                    return Outcome(json.loads(result or "{}"), failure)
                assert analysis.curves
                return Outcome({}, failure, analysis.curves.from_dict(json.loads(result)))

            return {
                candidate(*chosen): outcome(result, failure)
                for *chosen, result, failure, model in rows
                if model == settings.models.get(analysis.name) or analysis.agrees_with(model, conditions)
            }

        rows: list[Any] = self._execute("SELECT * FROM trials ORDER BY number").fetchall()
        trials = tuple(
            Trial(
                number,
                candidate(*chosen),
                source,
                status,
                reason,
                json.loads(values),
                tuple(measurements[number]),
                json.loads(versions),
            )
            for number, *chosen, source, status, reason, values, versions in rows
        )
        trials = tuple(_with_earlier_tests(trial, trials, design_file.goal) for trial in trials)
        rounds = self.rounds()
        _check_whole(trials, rounds, design_file.goal)
        tested = self._execute("SELECT candidate FROM tested_reference").fetchone()
        return Campaign(
            folder=self.folder,
            settings=settings,
            trials=trials,
            hedge_probabilities={
                first_trial: proposed.probabilities
                for first_trial, proposed in rounds.items()
                if proposed.probabilities
            },
            baselines={
                candidate(*chosen): json.loads(values)
                for *chosen, values, versions in self._execute("SELECT * FROM baselines")
                if settings.changed_models or not settings.corrected_since(json.loads(versions))
            },
            simulations={name: simulations(each) for name, each in ANALYSES.items() if each.curves},
            curves=curves,
            second_runs={
                name: simulations(each, conditions.elongation)
                for name, each in ANALYSES.items()
                if each.breakable and conditions.elongation
            },
            reruns={
                each.name: {bows: simulations(each, seed=bows) for bows in rerun_seeds(settings)}
                for each in design_file.finalists_analyses
            },
            print_runs={
                each.name: {which: simulations(each, which_print=which) for which in PRINTS}
                for each in design_file.analyses
                if each.costly and design_file.tables.tolerance
            },
            tested_reference=candidate(*json.loads(tested[0])) if REFERENCE_NUMBER in curves else None,
            reference_tests=tuple(measurements[REFERENCE_NUMBER]),
        )
