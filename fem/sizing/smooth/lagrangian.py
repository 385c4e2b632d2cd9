"""The objective and all limits as one smooth function, which L-BFGS-B lowers round by round.

Each limit has a slack, the logarithm of a factor that eases it. Slack is so dear that it is bought only where
the limit cannot be met. An objective other than the volume is one more limit, whose slack may be negative.
"""

import math
from collections.abc import Iterator

import numpy as np

from fem.backend.arrays import Flags, Floats
from fem.model.errors import AnalysisError
from fem.sizing.limits import Limit, ratio_of, sign_of
from fem.sizing.problem import Checked
from fem.sizing.smooth.descent import descend
from fem.sizing.smooth.linear import Linear
from fem.sizing.smooth.penalty import Penalty, Round
from fem.sizing.smooth.sections import Design
from fem.sizing.smooth.strains import Supported, Unstable
from fem.sizing.smooth.terms import TERMS, BucklingTerm, Term
from fem.solvers.structure import ILL_CONDITIONED

# A fading strut may shrink to this share of the smallest radius.
FAINTEST = 0.04
# Its volume counts as this power of its radius. Below two, a strut is either worth its place or fades fully.
_FADING_COST = 1.4
# A limit is given up where one per cent of it would cost this many per cent of the objective.
_SLACK_PRICE = 50.0
# Under another objective the volume keeps this weight, so that material which does nothing goes.
_TIE_BREAK = 1e-3
# The step in the radii that measures how the fused volume grows.
_VOLUME_STEP = 0.97


class Lagrangian:
    """It keeps the multipliers from one round to the next."""

    def __init__(self, start: Checked) -> None:
        problem = self._problem = start.problem
        self._limits = list(problem.limits)
        cases = [problem.cases_of(limit) for limit in problem.limits]
        if problem.objective != "volume":
            self._limits.append(
                Limit(problem.objective, problem.objective_side, ratio_of(start.objective, "max", 1))
            )
            cases.append(problem.objective_cases)
        self._is_objective = np.arange(len(self._limits)) == len(problem.limits)
        self._prices = np.where(self._is_objective, 1, _SLACK_PRICE)
        self._volume_price = _TIE_BREAK if self._is_objective.any() else 1.0
        self._terms: dict[int, list[tuple[int, Term]]] = {case: [] for case in start.cases}
        self._on_volume: dict[int, Penalty] = {}
        self._has_barrier = np.zeros(len(self._limits), dtype=bool)
        for index, limit in enumerate(self._limits):
            if limit.quantity == "volume":
                self._on_volume[index] = Penalty()
                continue
            for kind in TERMS[limit.quantity]:
                self._has_barrier[index] |= issubclass(kind, BucklingTerm)
                for case in cases[index]:
                    self._terms[case].append((index, kind(problem, limit)))
        self._supported = {
            case: Supported(each.linear.struts, each.linear.loading) for case, each in start.cases.items()
        }
        self.slacks = np.zeros(len(self._limits))
        self.margins = np.zeros(len(self._limits))
        """The logarithm of a factor by which each limit is made stricter."""
        self.fading: Flags = np.zeros(len(start.radii), dtype=bool)

    def begin(self, radii: Floats, settings: Round, checked: Checked | None) -> None:
        """Start a round at these radii. With their check, the model is corrected to it."""
        design = self._design(radii)
        volumes = self._volumes(design)
        # A rigid strut has no volume, but its weights must not be zero.
        self._shares = np.maximum(volumes / volumes.sum(), 1e-12)
        if checked:
            self._references = {case: each.linear.struts for case, each in checked.cases.items()}
            self._correct_volume(checked)
        for penalty in self._on_volume.values():
            penalty.begin(settings.penalty)
        for case, linear in self._solved(design):
            for _, term in self._terms[case]:
                if checked:
                    term.correct(linear, checked.cases[case])
                term.begin(settings, linear, self._shares)

    def __call__(self, radii: Floats, slacks: Floats) -> tuple[float, Floats, Floats]:
        """The value, and its derivatives by the logarithms of the radii and by the slacks."""
        design = self._design(radii)
        volumes = self._volumes(design)
        total = float(volumes.sum())
        value = self._volume_price * math.log(total) + float(self._prices @ slacks)
        by_volume = self._volume_price
        by_slacks = self._prices.copy()
        eased = slacks - self.margins
        for index, penalty in self._on_volume.items():
            limit = self._limits[index]
            sign = sign_of(limit.side)
            fused = self._volume_factor * total**self._volume_exponent
            value += penalty(sign * math.log(fused / limit.value) - eased[index])
            by_volume += sign * self._volume_exponent * float(penalty.slopes)
            by_slacks[index] -= penalty.slopes
        by_radii = by_volume / total * volumes * np.where(self.fading, _FADING_COST, 2)
        for case, linear in self._solved(design):
            for index, term in self._terms[case]:
                part, by_slack = term(linear, eased[index])
                value += part
                by_slacks[index] += by_slack
            by_radii += linear.gradient()
        return value, by_radii, by_slacks

    def lowered(self, radii: Floats, settings: Round, checked: Checked | None) -> Floats:
        """The radii after one round."""
        problem = self._problem
        free = ~problem.frame.is_rigid
        count = int(free.sum())
        lowest = np.where(self.fading, FAINTEST * problem.smallest, problem.smallest)
        highest = np.where(self.fading, problem.smallest, problem.largest)
        try:
            self.begin(radii, settings, checked)
        except Unstable:
            raise AnalysisError(ILL_CONDITIONED) from None

        def function(point: Floats) -> tuple[float, Floats]:
            trial = radii.copy()
            trial[free] = point[:count]
            value, by_radii, by_slacks = self(trial, point[count:])
            return value, np.concatenate([by_radii[free] / point[:count], by_slacks])

        # In these scales the volume is a sum of equal squares, and the first step is short.
        scales = np.concatenate([(np.sqrt(self._shares) / radii)[free], np.full(len(self.slacks), 0.5)])
        scales *= math.sqrt(10 * settings.penalty)
        reach = np.where(self.fading, settings.reach**2, settings.reach)
        swing = 2 * math.log(settings.reach)
        for attempt in range(12):
            # A new round moves the barrier, which may leave the design beyond it. Then it steps back.
            retreat = 0.005 * (2**attempt - 1)
            start = np.minimum(radii * math.exp(min(retreat, 0.1)), highest)
            slacks = self.slacks + 4 * retreat * (self._has_barrier & (self._is_objective | (attempt > 3)))
            least_slacks = np.where(self._is_objective, slacks - swing, 0)
            low = np.concatenate([np.maximum(start / reach, lowest)[free], least_slacks])
            high = np.concatenate([np.minimum(start * reach, highest)[free], slacks + swing])
            try:
                point = descend(
                    function, np.concatenate([start[free], slacks]), low, high, scales, settings.evaluations
                )
            except Unstable:
                continue
            self.slacks = point[count:]
            start[free] = point[:count]
            return np.where(free, start, radii)
        raise AnalysisError(ILL_CONDITIONED)

    def _solved(self, design: Design) -> Iterator[tuple[int, Linear]]:
        """One case at a time, so that the factors of all are never in memory together."""
        linear = None
        for case, supported in self._supported.items():
            linear = Linear(supported, self._references[case], design, linear)
            yield case, linear

    def _design(self, radii: Floats) -> Design:
        return Design(radii, self.fading, np.where(self.fading, radii / self._problem.smallest, 1))

    def _volumes(self, design: Design) -> Floats:
        return self._problem.strut_volumes(design.radii) * design.presence ** (_FADING_COST - 2)

    def _correct_volume(self, checked: Checked) -> None:
        """The fused volume is taken as a power of Σπr²L, with its true value and slope."""
        if not self._on_volume:
            return
        problem = self._problem
        thinner = np.where(problem.frame.is_rigid, 1, _VOLUME_STEP) * checked.radii
        exponent = math.log(problem.volume(thinner) / checked.volume) / math.log(_VOLUME_STEP**2)
        self._volume_exponent = max(exponent, 0.01)
        self._volume_factor = (
            checked.volume / problem.strut_volumes(checked.radii).sum() ** self._volume_exponent
        )
