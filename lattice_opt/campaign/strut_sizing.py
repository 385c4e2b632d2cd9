"""Sizing every strut of one candidate, to a design file's goal.

`fem.size` works on the weakest print, in its own terms. A rate of exchange turns each requirement into those.
Most rates are exact. One for the strongest print, or for the porosity of a box, is a guess: if the result
shows it to be wrong, it is corrected and the struts are sized again.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import fem
from lattice_opt.analyses.prints import Prints
from lattice_opt.analyses.strength import STRENGTH
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.goal import Requirement, Values
from lattice_opt.domain.printed_specimen import print_of
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.sizing_goal import (
    SIZABLE,
    VOLUME,
    limit_key,
    measure,
    needs_thickness,
    sized_requirements,
    smallest_radius,
)
from lattice_opt.domain.strut_radii import Iteration, PerStrut, SizedStruts
from lattice_opt.domain.tolerance import STRONGEST, WEAKEST
from lattice_opt.errors import InputError
from lattice_opt.system.progress_notes import Note, send_note
from unitcells.segments import Floats

_MOST_SIZINGS = 3
# Limits are aimed at from inside by these shares: at first against rounding, and then against a rate's drift.
_FIRST_MARGIN = 1e-9
_LATER_MARGIN = 1e-3
# A rate that is out by this share is corrected, if its limit is within `_BINDING` of the value.
_WRONG_RATE = 0.01
_BINDING = 0.02


class _Sized(NamedTuple):
    struts: SizedStruts
    values: Values


def job_name(candidate: Candidate) -> str:
    """The same before and after sizing."""
    return repr(candidate.unsized)


def size_struts(
    design_file: DesignFile, candidate: Candidate, analyse: Callable[[Candidate], Values]
) -> tuple[Candidate, Values]:
    """The candidate with its radii, and what `analyse` says of it then."""
    goal = design_file.goal
    sizer = _Sizer(design_file, candidate)
    results = []
    for _ in range(_MOST_SIZINGS):
        sizing = sizer.size()
        struts = replace(sizer.drawn(sizing.radii), history=tuple(sizer.history))
        values = analyse(candidate.with_struts(struts))
        results.append(_Sized(struts, values))
        if not sizer.correct_rates(sizing, values):
            break

    def rank(result: _Sized) -> tuple[float, float]:
        misses = (need.shortfall(_worst_print(need, result.values)) for need in goal.requirements)
        return sum(max(miss, 0) for miss in misses), goal.objectives[0].cost(result.values)

    best = min(results, key=rank)
    return candidate.with_struts(best.struts), best.values


def _worst_print(need: Requirement, values: Values) -> Values:
    runs = (values, *Prints.among(values).values.values())
    return max((run for run in runs if need.quantity.name in run), key=need.shortfall)


class _Sizer:
    def __init__(self, design_file: DesignFile, candidate: Candidate) -> None:
        allowed = candidate.strut_radius
        assert isinstance(allowed, PerStrut)
        self._design_file = design_file
        self._job = job_name(candidate)
        self._goal = design_file.goal
        self._base = design_file.specimen(candidate)
        self._bounds = smallest_radius(self._goal, allowed.smallest), allowed.largest
        self._weakening = design_file.tables.tolerance.radius_factor(WEAKEST)
        self._needs = sized_requirements(self._goal)
        self._cases = self._load_cases()
        self._rates = {need: self._rate(need.quantity) / self._growth(need) for need in self._needs}
        self._margin = _FIRST_MARGIN
        self._owners = [need for need in self._needs for _ in self._cases_of(need.quantity)]
        """The requirement behind each limit, since one that names no case has a limit in each."""
        self.history: list[Iteration] = []

    def size(self) -> fem.Sizing:
        base = self._base
        design_file = self._design_file
        objective = self._goal.objectives[0].quantity
        bows = design_file.setup.of(STRENGTH)
        smallest, largest = ((radius + base.radius_offset) * self._weakening for radius in self._bounds)
        with base.explaining_faults():
            return fem.size(
                replace(base.frame, radii=base.frame.radii * self._weakening, fitted_joints=True),
                print_of(base, design_file.tables.tolerance, WEAKEST).material,
                self._cases,
                smallest=smallest,
                largest=largest,
                limits=[
                    self._limit(need, case) for need in self._needs for case in self._cases_of(need.quantity)
                ],
                objective=SIZABLE[objective.bare_name].name,
                objective_cases=self._cases_of(objective),
                prune=design_file.tables.lattice.prune,
                volume=lambda radii: base.lattice.with_radii(radii / self._weakening).part_volume,
                imperfection=bows.imperfection,
                seed=bows.seed,
                on_iteration=self._note,
            )

    def drawn(self, weakest: Floats) -> SizedStruts:
        radii = np.clip(weakest / self._weakening - self._base.radius_offset, *self._bounds)
        return SizedStruts.of(self._base.drawn, np.where(weakest > 0, radii, 0))

    def correct_rates(self, sizing: fem.Sizing, values: Values) -> bool:
        """Whether that makes another sizing worth while."""
        is_wrong = False
        for need in self._needs:
            own = [index for index, owner in enumerate(self._owners) if owner == need]
            index = max(own, key=sizing.history[-1].ratios.__getitem__)
            worst = _worst_print(need, values)
            if sizing.history[-1].ratios[index] < 1 - _BINDING and need.shortfall(worst) <= 0:
                continue
            rate = sizing.values[index] / measure(need.quantity, worst[need.quantity.name])
            if not 0 < rate < math.inf:
                continue
            is_wrong |= abs(rate / self._rates[need] - 1) > _WRONG_RATE
            is_wrong |= need.shortfall(worst) > 0 and not sizing.missed
            self._rates[need] = rate
        self._margin = _LATER_MARGIN
        return is_wrong

    def _load_cases(self) -> list[fem.JointLoads | fem.LoadCase]:
        """Every case with forces, so that pruning spares the joints of each. Platens come last."""
        base = self._base
        for name in base.cases:
            base.under(name).check()
        cases: list[fem.JointLoads | fem.LoadCase] = [base.under(name).loads for name in base.cases]
        if not self._goal.needs_platens:
            return cases
        if not base.fits_platens:
            raise InputError("its struts do not link the shape's two flat ends, so platens cannot press it")
        return [*cases, base.load_case]

    def _cases_of(self, quantity: Quantity) -> list[int]:
        names = list(self._base.cases)
        if quantity.between_platens:
            return [len(names)]
        if SIZABLE[quantity.bare_name].name == VOLUME:
            return [0]
        return [names.index(quantity.case)] if quantity.case else list(range(len(names)))

    def _rate(self, quantity: Quantity) -> float:
        """The figure of `fem.size` for one unit of a quantity's measure."""
        lattice = self._base.lattice
        if quantity.name == "porosity" and lattice.shape is None:
            middle = math.sqrt(math.prod(self._bounds)) + self._base.radius_offset
            return float(np.ptp(lattice.with_radii(middle).outer_bounds, axis=0).prod())
        rates = {
            "mass": 1 / (self._base.density or 1),
            "relative_density": lattice.outer_volume,
            "porosity": lattice.outer_volume,
            "stiffness": lattice.footprint / lattice.height,
            "critical_stress": lattice.footprint,
        }
        return float(rates.get(quantity.name, 1.0))

    def _growth(self, need: Requirement) -> float:
        """A guess at the measure in the print that binds, over that in the one which `fem.size` sees."""
        if needs_thickness(need):
            return self._weakening**2 if SIZABLE[need.quantity.bare_name].name == VOLUME else 1.0
        strongest = self._design_file.tables.tolerance.radius_factor(STRONGEST)
        powers = {"spring_constant": (strongest / self._weakening) ** 2, VOLUME: strongest**2}
        return powers.get(SIZABLE[need.quantity.bare_name].name, (self._weakening / strongest) ** 2)

    def _limit(self, need: Requirement, case: int) -> fem.Limit:
        name = SIZABLE[need.quantity.bare_name].name
        bound = self._rates[need] * measure(need.quantity, need.limit)
        if (need.side == "max") != (need.quantity.name == "porosity"):
            return fem.Limit(name, "max", bound * (1 - self._margin), case)
        return fem.Limit(name, "min", bound * (1 + self._margin), case)

    def _note(self, step: fem.SizingStep) -> None:
        ratios: dict[str, float] = {}
        for need, ratio in zip(self._owners, step.ratios, strict=True):
            ratios[limit_key(need)] = max(ratios.get(limit_key(need), 0.0), ratio)
        quantity = self._goal.objectives[0].quantity
        objective = measure(quantity, step.objective / self._rate(quantity))
        struts = step.struts - len(self._base.drawn.rigid)
        self.history.append(Iteration(step.volume, objective, ratios, struts))
        text = f"sizing {struts:,} struts, iteration {len(self.history) - 1}: {quantity.format(objective)}"
        send_note(Note(self._job, step.progress, text))
