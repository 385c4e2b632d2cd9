"""Evaluating one candidate, with our analyses or with a user's own function."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from lattice_opt.analyses.analysis import Analysis
from lattice_opt.analyses.prints import Prints
from lattice_opt.analyses.registry import ANALYSES
from lattice_opt.campaign.strut_sizing import size_struts
from lattice_opt.config.loading import DesignFile, parse_design_file
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.hints import quantity_hint
from lattice_opt.domain.printed_specimen import print_of
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import parse_quantity, quantities_as_text
from lattice_opt.errors import InputError, JobError
from lattice_opt.storage.trial import Outcome

OwnFunction = Callable[[Specimen], Mapping[str, float] | float]

_parsed = lru_cache(maxsize=4)(parse_design_file)


@dataclass(frozen=True)
class Simulate:
    """The job of running one analysis of a candidate again, as against evaluating it. It gives a curve."""

    candidate: Candidate
    analysis: str
    fracture_strain: float | None = None
    """In place of the material's, for a second run."""
    seed: int | None = None
    """In place of the design file's, for a run with other bows."""
    which_print: str = ""
    """For a run of the "weakest" or the "strongest" print, which gives values and no curve."""


Job = Candidate | Simulate


@dataclass(frozen=True)
class Evaluator:
    """Small enough to send to a worker with every candidate."""

    design_text: str
    own_function: OwnFunction | None = None

    def prepare(self) -> None:
        """Do a new process's slow first steps, so that they do not count against the time limit."""
        design_file = _parsed(self.design_text)
        finalists = design_file.finalists_analyses if design_file.finalist_count else []
        for analysis in dict.fromkeys([*design_file.analyses, *finalists]):
            if analysis.costly or self.own_function is None:
                analysis.warm_up(design_file.conditions)

    def __call__(self, job: Job) -> Outcome:
        design_file = _parsed(self.design_text)
        candidate = job.candidate if isinstance(job, Simulate) else job
        try:
            if isinstance(job, Candidate) and job.awaits_sizing:
                sized, values = size_struts(
                    design_file, job, lambda each: self._values(design_file, design_file.specimen(each))
                )
                return Outcome(values, sized=sized)
            specimen = design_file.specimen(candidate)
            if isinstance(job, Simulate):
                analysis = ANALYSES[job.analysis]
                if job.which_print:
                    printed = print_of(specimen, design_file.tables.tolerance, job.which_print)
                    return Outcome(_print_values(design_file, [analysis], printed))
                assert analysis.curves
                if job.fracture_strain:
                    specimen = replace(specimen, fracture_strain=job.fracture_strain)
                settings = design_file.setup.with_seed(analysis, job.seed).of(analysis)
                return Outcome(curve=analysis.curves.simulate(specimen, settings))
            return Outcome(self._values(design_file, specimen))
        except (InputError, JobError) as error:
            return Outcome(failure=str(error).removeprefix(f"{candidate.design}: "))
        except Exception as error:
            return Outcome(failure=f"{type(error).__name__}: {error}"[:2000])

    def _values(self, design_file: DesignFile, specimen: Specimen) -> dict[str, float]:
        own = _checked(self.own_function(specimen), design_file) if self.own_function else {}
        missing = [quantity for quantity in design_file.goal.quantities if quantity.name not in own]
        for quantity in missing:
            if quantity.measured and self.own_function:
                raise InputError(f"the evaluator gave no value for {quantity.name}")
        needed = [
            each for each in design_file.analyses if each.gives_any(missing) or (missing and each.routine)
        ]
        values = design_file.unhidden(design_file.setup.run(needed, specimen))
        if any(each.between_platens for each in missing) and not specimen.fits_platens:
            raise InputError("its struts do not link the shape's two flat ends, so platens cannot press it")
        _check_bounds(design_file, missing, values)
        return values | quick_prints(design_file, needed, specimen).keyed() | own


def quick_prints(design_file: DesignFile, analyses: Iterable[Analysis[Any]], specimen: Specimen) -> Prints:
    """What the quick ones among these analyses give for both prints. Without a tolerance, that is nothing."""
    if not (tolerance := design_file.tables.tolerance):
        return Prints({})
    quick = [each for each in analyses if not each.costly]
    prints = Prints.of(specimen, tolerance, lambda printed: _print_values(design_file, quick, printed))
    for which, cause in prints.failures.items():
        raise JobError(f"its {which} print failed: {cause}")
    return prints


def _print_values(
    design_file: DesignFile, analyses: list[Analysis[Any]], printed: Specimen
) -> dict[str, float]:
    values = design_file.unhidden(design_file.setup.run(analyses, printed))
    limited = (need.quantity for need in design_file.goal.requirements if need.side == "max")
    _check_bounds(design_file, limited, values)
    return values


def _check_bounds(
    design_file: DesignFile, quantities: Iterable[Quantity], values: Mapping[str, float]
) -> None:
    for quantity in quantities:
        # A bound that also misses a requirement cannot win, and the search learns from the miss.
        could_win = values.get(quantity.lower_bound_flag) and not quantity.valid_up_to
        if could_win and design_file.goal.wants_low(quantity.name):
            raise JobError(
                f"the goal wants {quantity.name} low, but only a lower bound is known: "
                f"{quantity.lower_bound_when}"
            )


def _checked(result: Any, design_file: DesignFile) -> dict[str, float]:
    if not isinstance(result, Mapping):
        if len(design_file.goal.objectives) > 1:
            raise InputError("with several objectives, the evaluator must return a dict by quantity name")
        result = {design_file.goal.objectives[0].quantity.name: result}
    numbers = [name for name, quantity in design_file.quantities.items() if not quantity.words]
    values = {}
    for name, value in result.items():
        if name not in numbers:
            raise InputError(f"the evaluator gave the unknown {name!r}; {quantity_hint(str(name), numbers)}")
        if hasattr(value, "magnitude"):
            value = parse_quantity(quantities_as_text(value), design_file.quantities[name].unit)
        if not isinstance(np.asarray(value)[()], Real) or not math.isfinite(value):
            raise InputError(f"the evaluator gave {value!r} for {name}, which is not a finite number")
        values[name] = float(value)
    return values
