"""Working out what a sheet changes in a campaign, before anything is written."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lattice_opt.campaign.lab.sheet_reading import RADIUS_TOLERANCE, Row, refuse_faults
from lattice_opt.campaign.lab.sheet_writing import WITHDRAWN, specimen_name, trial_named_by
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.cell_pattern import family_radii
from lattice_opt.domain.design import Design
from lattice_opt.domain.encoder import Candidate
from lattice_opt.errors import InputError, shortened
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import CANCELLED, FAILED, LAB, OK, PENDING, Measurement, Trial

_HOW_TO_CORRECT = "to replace it, add --correct; for a replicate, give the row a name of its own"
_HOW_TO_WITHDRAW = f"to take it back, write {WITHDRAWN} under status, and add --correct"


def specimen_key(specimen: str) -> str:
    """A spreadsheet may change a name's case, or drop the zeros that a number begins with."""
    return specimen.lstrip("0") if specimen.isdigit() else specimen.casefold()


def _gaps(design_file: DesignFile, first: Candidate, second: Candidate) -> dict[str, float]:
    """The largest relative difference between two candidates, in each column of a sheet."""
    for column in ("design", "layers"):
        if getattr(first, column) != getattr(second, column):
            return {column: math.inf}

    def dimensions(each: Candidate) -> dict[str, Any]:
        radii = family_radii(each.design, design_file.cells, each.strut_radius, each.layers)
        return {**design_file.encoder.sizes.values(each.sizes), "strut_radius": radii}

    others = dimensions(second)
    return {
        column: float(np.max(np.abs(own - others[column]) / np.maximum(own, others[column])))
        for column, own in dimensions(first).items()
    }


def cancelled(trial: Trial) -> Trial:
    if trial.is_reference:
        raise InputError("the reference costs no budget, so it cannot be cancelled")
    if trial.status not in (PENDING, CANCELLED):
        raise InputError(f"trial {trial.number} is not pending but {trial.status}, so it cannot be cancelled")
    return replace(trial, status=CANCELLED)


class Merge:
    """A campaign's trials with a sheet's rows applied. Raises InputError if any row does not fit."""

    def __init__(self, campaign: Campaign, rows: Sequence[Row], *, correct: bool) -> None:
        self.trials = list(campaign.trials)
        self.measurements: list[tuple[int, Measurement]] = []
        """The new and the corrected ones, with their trials' numbers."""
        self.withdrawn: list[str] = []
        self.dropped_curves: list[str] = []
        """The specimens whose curves no longer hold: withdrawn, failed, or of another design."""
        self.corrections: list[str] = []
        """Each result that was replaced or withdrawn, old and new."""
        self.warnings: list[str] = []
        self.counts: Counter[str] = Counter()
        self._campaign, self._correct = campaign, correct
        self._by_design: dict[Design, list[int]] = defaultdict(list)
        self._told: dict[str, tuple[int, Measurement]] = {}
        for trial in self.trials:
            self._by_design[trial.candidate.design].append(trial.number)
            for test in trial.measurements:  # A recomputed trial also shows the tests of its first one.
                self._told.setdefault(specimen_key(test.specimen), (trial.number, test))

        seen: dict[tuple[str, str], Row] = {}
        faults = []
        for row in rows:
            # A workbook may keep the blank sheet beside the filled one.
            blank = row.status == OK and not row.measurement.values
            first = seen.setdefault((specimen_key(row.measurement.specimen), row.page if blank else ""), row)
            try:
                if replace(first, number=row.number, page=row.page) != row:
                    raise InputError(
                        f"column 'specimen': {first.place} has this name too; a replicate needs its own"
                    )
                self.counts[self._apply(row)] += 1
            except InputError as error:
                faults.append(f"{row.place}, {error}")
        refuse_faults(faults)

    def _apply(self, row: Row) -> str:
        trial, earlier = self._trial_of(row), self._told.get(specimen_key(row.measurement.specimen))
        if self._drops_curve(row, trial) and not earlier and row.status == WITHDRAWN:
            return WITHDRAWN
        if row.status == WITHDRAWN:
            return self._withdraw(*earlier) if earlier else "already known"
        if row.status == CANCELLED:
            return self._cancel(trial, row.measurement.specimen)
        if (
            earlier
            and self._correct
            and earlier[1].values.keys() - row.measurement.values.keys()
            and row.status == OK
        ):
            self._warn(row, f"an empty cell keeps what was told before; {_HOW_TO_WITHDRAW}")
        # With nothing to measure, a row asks for its design to be analysed.
        if row.status == OK and not row.measurement.values:
            if trial or self._campaign.settings.waits_for_lab:
                if row.measurement.note and not earlier:
                    self._warn(row, "a note is kept only with a result, or with the status failed")
                return "left empty"
            self._add_trial(row)
            return "new"

        measurement, verdict = row.measurement, "new"
        if earlier:
            number, old = earlier
            measurement, verdict = self._updated(old, row, moved=trial is None or trial.number != number)
            if verdict == "already known":
                return verdict
            self._remove(number, old)
        number = trial.number if trial else self._add_trial(row)
        if earlier and verdict == "corrected":
            self._note_correction(*earlier, number, measurement)
        self._set_measurements(number, [*self.trials[number - 1].measurements, measurement])
        self._told[specimen_key(measurement.specimen)] = (number, measurement)
        self.measurements.append((number, measurement))
        return verdict

    def _drops_curve(self, row: Row, trial: Trial | None) -> bool:
        for number, curves in self._campaign.curves.items():
            for name in curves:
                holds = row.status not in (WITHDRAWN, FAILED) and trial and trial.number == number
                if specimen_key(name) != specimen_key(row.measurement.specimen) or holds:
                    continue
                if row.status in (OK, CANCELLED) and not row.measurement.values:
                    continue
                if not self._correct:
                    raise InputError(f"{shortened(name)} has a curve that this would remove; add --correct")
                self.dropped_curves.append(name)
                self.corrections.append(f"{name}: its curve is {WITHDRAWN}")
                return True
        return False

    def _updated(self, old: Measurement, row: Row, *, moved: bool) -> tuple[Measurement, str]:
        """Values that a row adds are welcome. Values that it changes need --correct."""
        new, name = row.measurement, shortened(old.specimen)
        quantities = self._campaign.design_file.quantities
        conflicts = [
            f"column '{key}': {name} was told as {quantities[key].format(old.values[key])}"
            for key, value in new.values.items()
            if key in old.values and not math.isclose(value, old.values[key], rel_tol=1e-12)
        ]
        if bool(old.values) != bool(new.values):
            conflicts.append(f"column 'status': {name} was told as {'ok' if old.values else 'failed'}")
        if moved:
            conflicts.insert(0, f"column 'design': {name} was told with another design")
        if conflicts and not self._correct:
            raise InputError(f"{conflicts[0]}; {_HOW_TO_CORRECT}")
        values = {**old.values, **new.values} if new.values else {}
        merged = Measurement(old.specimen, values, new.note or old.note)
        if conflicts:
            return merged, "corrected"
        known = values.keys() == old.values.keys() and merged.note == old.note
        return merged, "already known" if known else "added to"

    def _note_correction(self, old_number: int, old: Measurement, number: int, new: Measurement) -> None:
        changes = []
        if number != old_number:
            designs = (
                f"trial {n} ({self._campaign.described(self.trials[n - 1])})" for n in (old_number, number)
            )
            changes.append(" -> ".join(designs))
        if old.values and new.values:
            changes += [
                f"{each.name} {each.text(old.values)} -> {each.text(new.values)}"
                for each in self._campaign.design_file.measured
                if old.values.get(each.name) != new.values.get(each.name)
            ]
        elif old.values or new.values:
            changes.append(f"{self._results_text(old)} -> {self._results_text(new)}")
        self.corrections.append(f"{old.specimen}: {'; '.join(changes)}")

    def _results_text(self, test: Measurement) -> str:
        quantities = self._campaign.design_file.quantities
        return ", ".join(f"{name} {quantities[name].text(test.values)}" for name in test.values) or FAILED

    def _withdraw(self, number: int, old: Measurement) -> str:
        if not self._correct:
            raise InputError(f"column 'status': {shortened(old.specimen)} has a result; add --correct")
        self._remove(number, old)
        del self._told[specimen_key(old.specimen)]
        self.withdrawn.append(old.specimen)
        self.corrections.append(f"{old.specimen}: {self._results_text(old)} -> {WITHDRAWN}")
        return WITHDRAWN

    def _cancel(self, trial: Trial | None, specimen: str) -> str:
        if trial is None:
            raise InputError("column 'status': this design was never asked for, so it cannot be cancelled")
        if specimen_key(specimen) in self._told:
            raise InputError(f"column 'status': {shortened(specimen)} has a result; {_HOW_TO_WITHDRAW}")
        if specimen_key(specimen) != specimen_key(
            specimen_name(trial)
        ):  # A replicate that will not be made after all.
            return "left empty"
        if trial.status != PENDING or trial.measurements:
            return "already known"
        self.trials[trial.number - 1] = cancelled(trial)
        return CANCELLED

    def _trial_of(self, row: Row) -> Trial | None:
        name = row.measurement.specimen
        design_file = self._campaign.design_file

        def gap(trial: Trial) -> float:
            return max(_gaps(design_file, trial.candidate, row.candidate).values())

        if (number := trial_named_by(name)) is None:
            alike = (self.trials[number - 1] for number in self._by_design[row.candidate.design])
            return min((trial for trial in alike if gap(trial) <= RADIUS_TOLERANCE), key=gap, default=None)
        if not 1 <= number <= len(self._campaign.trials):
            raise InputError(
                f"column 'specimen': names such as {name} are kept for `ask`, which has given no trial "
                f"{number} in this folder; ask first, or name the specimen otherwise, such as old-{number}"
            )
        trial = self.trials[number - 1]
        gaps = _gaps(design_file, trial.candidate, row.candidate)
        if column := next((name for name in gaps if gaps[name] > RADIUS_TOLERANCE), None):
            asked = self._campaign.described(trial)
            raise InputError(
                f"column '{column}': {specimen_name(trial)} was asked for as {asked}; "
                "another design needs a name that does not begin so"
            )
        return trial

    def _add_trial(self, row: Row) -> int:
        number = len(self.trials) + 1
        self.trials.append(Trial(number, row.candidate, LAB))
        self._by_design[row.candidate.design].append(number)
        self._warn(row, f"{row.candidate.design} was never asked for, and becomes trial {number}")
        if not self._campaign.is_searched(self.trials[-1]):
            outside = f"{self._campaign.described(self.trials[-1])} lies outside the searched dimensions"
            self._warn(row, f"{outside}: it informs the search, but is never proposed nor the best")
        return number

    def _warn(self, row: Row, warning: str) -> None:
        self.warnings.append(f"{row.place}: {warning}")

    def _remove(self, number: int, old: Measurement) -> None:
        self._set_measurements(number, [test for test in self.trials[number - 1].measurements if test != old])

    def _set_measurements(self, number: int, measurements: list[Measurement]) -> None:
        self.trials[number - 1] = self.trials[number - 1].measured(tuple(measurements), self._campaign.goal)
