"""One design that a campaign tried, with what became of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import fmean
from typing import Any

from lattice_opt.analyses.registry import model_versions
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.goal import Goal
from lattice_opt.storage.replicates import Replicates

OK, FAILED, PENDING, CANCELLED = "ok", "failed", "pending", "cancelled"
RANDOM = "random"
PLAIN = "plain"
RESIZED = "resized"
VARIED = "varied"
LAB = "lab"
RECOMPUTED = "recomputed"
REFERENCE = "reference"
_FAILED_IN_LAB = "failed in the lab"


class _ReferenceNumber(int):
    """It reads as the reference's name, so it serves wherever a trial's number is written or given back."""

    def __repr__(self) -> str:
        return REFERENCE


REFERENCE_NUMBER = _ReferenceNumber(0)


@dataclass(frozen=True)
class Outcome:
    """What an evaluation gave: values in SI by quantity name, or the reason that there are none."""

    values: Mapping[str, float] = field(default_factory=dict)
    failure: str = ""
    curve: Any = None
    """What a simulation gave, of the kind that its analysis makes."""
    sized: Candidate | None = None
    """The candidate that the values are of, if the evaluation gave each of its struts a radius."""


@dataclass(frozen=True)
class Measurement:
    """One printed specimen's test."""

    specimen: str
    values: Mapping[str, float]
    """Empty where the print or its test failed."""
    note: str = ""


@dataclass(frozen=True)
class Trial:
    number: int
    """From 1, in order. That of the reference is 0, and reads as "reference"."""
    candidate: Candidate
    source: str
    """What proposed it: "random", "plain" for a plain lattice sized to the limits, "resized" for an earlier
    trial's shape at another radius, or an acquisition function. It is "lab" for a design that nobody asked
    for, "recomputed" for an earlier trial's design under a corrected model, and "reference" for that."""
    status: str = PENDING
    reason: str = ""
    computed: Mapping[str, float] = field(default_factory=dict)
    measurements: tuple[Measurement, ...] = ()
    models: Mapping[str, int] = field(default_factory=dict, repr=False, compare=False)
    """The version of each analysis when its values were computed."""

    @property
    def design(self) -> str:
        return str(self.candidate.design)

    @property
    def is_reference(self) -> bool:
        return self.source == REFERENCE

    @cached_property
    def values(self) -> dict[str, float]:
        """Every known quantity by name, in SI. A measured one is the mean over its specimens."""
        tests = [measurement.values for measurement in self.measurements]
        names = dict.fromkeys(name for test in tests for name in test)
        return {
            **self.computed,
            **{name: fmean(test[name] for test in tests if name in test) for name in names},
        }

    @property
    def replicates(self) -> list[dict[str, float]]:
        """The values once for each tested specimen, or just once where there is none."""
        return [self.values | dict(test.values) for test in self.measurements if test.values] or [self.values]

    def tests_of(self, name: str) -> Replicates:
        """What each specimen gave for a measured quantity."""
        return Replicates(
            {test.specimen: test.values[name] for test in self.measurements if name in test.values}
        )

    @property
    def needs_evaluation(self) -> bool:
        return self.status == PENDING and not self.computed

    def evaluated(self, outcome: Outcome, goal: Goal) -> "Trial":
        status = FAILED if outcome.failure else PENDING
        trial = replace(self, computed=outcome.values, status=status, reason=outcome.failure)
        return replace(trial, candidate=outcome.sized or self.candidate, models=model_versions())._settled(
            goal
        )

    def measured(self, measurements: tuple[Measurement, ...], goal: Goal) -> "Trial":
        if self.reason and not self.computed:  # The analysis failed, which no specimen mends.
            return replace(self, measurements=measurements, status=FAILED)._settled(goal)
        # A design that nobody asked for stands in the campaign only by its specimens.
        status = CANCELLED if self.source == LAB and not measurements else PENDING
        return replace(self, measurements=measurements, status=status, reason="")._settled(goal)

    def _settled(self, goal: Goal) -> "Trial":
        if self.status != CANCELLED and all(quantity.name in self.values for quantity in goal.quantities):
            return replace(self, status=OK)
        if (
            self.status == PENDING
            and self.measurements
            and not any(test.values for test in self.measurements)
        ):
            note = self.measurements[-1].note
            return replace(
                self, status=FAILED, reason=f"{_FAILED_IN_LAB}: {note}" if note else _FAILED_IN_LAB
            )
        return self
