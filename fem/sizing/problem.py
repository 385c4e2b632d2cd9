"""What is to be sized, and the check of any radii by the ordinary analyses."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import NamedTuple

import numpy as np

from fem.analyses.buckling import buckle
from fem.analyses.deflection import solve_case
from fem.analyses.response import LinearState, response_of
from fem.analyses.strength import strength
from fem.backend.arrays import Floats, Integers
from fem.model.errors import FrameError
from fem.model.frame import Frame
from fem.model.joint_loads import AnyLoadCase, JointLoads
from fem.model.load_case import LoadCase
from fem.model.material import Material
from fem.sizing.limits import FAILURES, Limit, Side, ratio_of, sides_of, sign_of


class Analysed(NamedTuple):
    """One load case of one design."""

    linear: LinearState
    values: dict[str, float]


@dataclass(frozen=True, eq=False)
class Problem:
    """`kept` gives each strut's index among the `strut_count` that there were before pruning."""

    frame: Frame
    material: Material
    cases: tuple[AnyLoadCase, ...]
    smallest: float
    largest: float
    limits: tuple[Limit, ...]
    objective: str
    objective_cases: tuple[int, ...]
    fused_volume: Callable[[Floats], float] | None
    imperfection: float
    seed: int
    kept: Integers
    strut_count: int

    def __post_init__(self) -> None:
        if not 0 < self.smallest <= self.largest < math.inf:
            raise FrameError(
                f"the smallest radius must be above zero and at most the largest, which must be finite: "
                f"they are {self.smallest} and {self.largest}"
            )
        if not self.cases or not all(isinstance(each, LoadCase | JointLoads) for each in self.cases):
            raise FrameError("the cases must be a list of at least one LoadCase or JointLoads")
        if not all(isinstance(each, Limit) for each in self.limits):
            raise FrameError("the limits must be a list of Limit")
        sides_of(self.objective)
        if not self.objective_cases:
            raise FrameError("the objective needs at least one case")
        for quantity, case in self._wanted():
            self._check_quantity(quantity, case)

    @property
    def objective_side(self) -> Side:
        return sides_of(self.objective)[0]

    def cases_of(self, limit: Limit) -> Sequence[int]:
        return range(len(self.cases)) if limit.case is None else [limit.case]

    def bounded(self, radii: Floats) -> Floats:
        """The nearest radii that are allowed."""
        return np.where(self.frame.is_rigid, self.frame.radii, np.clip(radii, self.smallest, self.largest))

    def with_pruned(self, radii: Floats) -> Floats:
        """The radii of all the struts that there were at first."""
        every = np.zeros(self.strut_count)
        every[self.kept] = radii
        return every

    def strut_volumes(self, radii: Floats) -> Floats:
        return np.where(self.frame.is_rigid, 0, np.pi * radii**2 * self.frame.lengths)

    def volume(self, radii: Floats) -> float:
        if self.fused_volume is None:
            return float(self.strut_volumes(radii).sum())
        volume = float(self.fused_volume(self.with_pruned(radii)))
        if not 0 < volume < math.inf:
            raise FrameError(f"the function for the volume must give a positive, finite number, not {volume}")
        return volume

    def check(self, radii: Floats) -> "Checked":
        frame = replace(self.frame, radii=radii)
        quantities: dict[int, set[str]] = {}
        for quantity, case in self._wanted():
            if quantity != "volume":
                quantities.setdefault(case, set()).add(quantity)
        analysed = {case: self._analyse(frame, self.cases[case], each) for case, each in quantities.items()}
        volume = self.volume(radii)

        def worst(quantity: str, side: Side, cases: Sequence[int]) -> float:
            if quantity == "volume":
                return volume
            return (max if side == "max" else min)(analysed[case].values[quantity] for case in cases)

        values = tuple(worst(each.quantity, each.side, self.cases_of(each)) for each in self.limits)
        objective = worst(self.objective, self.objective_side, self.objective_cases)
        return Checked(self, radii, analysed, volume, objective, values)

    def _wanted(self) -> list[tuple[str, int]]:
        wanted = [(each.quantity, case) for each in self.limits for case in self.cases_of(each)]
        return wanted + [(self.objective, case) for case in self.objective_cases]

    def _check_quantity(self, quantity: str, case: int) -> None:
        if not isinstance(case, Integral) or not 0 <= case < len(self.cases):
            raise FrameError(f"{quantity} is asked of case {case!r}, outside 0 to {len(self.cases) - 1}")
        load_case = self.cases[case]
        if quantity == "spring_constant" and isinstance(load_case, JointLoads):
            raise FrameError(f"case {case} has no platens, and so no spring constant: use its deflection")
        forces = load_case.forces if isinstance(load_case, JointLoads) else ()
        if quantity == "deflection" and not any(each._on_joints(self.frame)[:, :3].any() for each in forces):
            raise FrameError(f"case {case} has no forces, and so no deflection")
        if quantity in {"yield_load", *FAILURES} and self.material.yield_stress is None:
            raise FrameError(f"the material needs a yield stress, for {quantity}")

    def _analyse(self, frame: Frame, case: AnyLoadCase, quantities: set[str]) -> Analysed:
        values = {}
        if quantities & {"buckling_load", *FAILURES}:
            buckling = buckle(frame, self.material, load_case=case)
            linear = buckling.linear
            values["buckling_load"] = buckling.load
            if quantities & FAILURES:
                found = strength(
                    frame,
                    self.material,
                    load_case=case,
                    imperfection=self.imperfection,
                    seed=self.seed,
                    buckling=buckling,
                )
                values["failure_load"] = found.failure_load
                values["safety_factor"] = min(found.failure_load, found.yield_load)
        else:
            linear = solve_case(frame, self.material, case)[2]
        response = response_of(linear)
        values["stress"] = float(response.stresses.max())
        values["deflection"] = response.deflection or 0.0
        values["spring_constant"] = linear.load * linear.struts.force_unit / linear.struts.length_unit
        if self.material.yield_stress is not None:
            values["yield_load"] = self.material.yield_stress / values["stress"]
        return Analysed(linear, values)


@dataclass(frozen=True, eq=False)
class Checked:
    """A design, with what the ordinary analyses say of it."""

    problem: Problem
    radii: Floats
    cases: dict[int, Analysed]
    volume: float
    objective: float
    values: tuple[float, ...]

    @property
    def ratios(self) -> tuple[float, ...]:
        pairs = zip(self.values, self.problem.limits, strict=True)
        return tuple(ratio_of(value, limit.side, limit.value) for value, limit in pairs)

    @property
    def excesses(self) -> Floats:
        """The logarithms of the ratios, which are positive for the limits that are missed."""
        return np.log(np.array(self.ratios))

    @property
    def miss(self) -> float:
        return float(np.maximum(self.excesses, 0).sum())

    @property
    def cost(self) -> float:
        """The logarithm of the objective, signed so that less is better."""
        return sign_of(self.problem.objective_side) * math.log(ratio_of(self.objective, "max", 1))

    @property
    def rank(self) -> tuple[float, float, float]:
        """The better of two designs has the lower one."""
        return self.miss, self.cost, self.volume
