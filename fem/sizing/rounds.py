"""The outer iteration: lower the smooth model, check the result, correct the model, and prune."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from fem.backend.arrays import Floats
from fem.model.errors import AnalysisError, FrameError
from fem.sizing.problem import Checked, Problem
from fem.sizing.pruning import pruned, survivors
from fem.sizing.results import SizingStep
from fem.sizing.scaling import best_scaled
from fem.sizing.smooth.lagrangian import FAINTEST, Lagrangian
from fem.sizing.smooth.penalty import Round

# An iteration is two rounds of the smooth model, and one check.
_ITERATIONS = 14
_ROUNDS = 2 * _ITERATIONS
_EVALUATIONS = 13
# A round takes fewer evaluations for a frame of more struts than this, where time counts for more.
_LARGE = 3000
_LARGE_EVALUATIONS = 8
# These follow if one factor on the radii cannot meet the limits, or costs more than `_DEAR` of the objective.
_EXTRA_ITERATIONS = 8
_DEAR = 0.004
# Each is so much stiffer than the last, and moves no radius by more than this factor in a round.
_STIFFENING = 1.4
_EXTRA_REACH = 1.04
# A limit that has to be eased by more than this share is out of reach.
_HOPELESS = 0.05
# The rounds end early when the limits are met, and the objective stands still, to within this share.
_SETTLED = 5e-4
# Where a failure load is bound by buckling, this many more iterations may close the gap between the two.
_CLOSING_ITERATIONS = 6
_PRUNINGS = 3
# After a pruning, the design is near its optimum already, so the first and softest iterations are left out.
_FIRST_AFTER_PRUNING = 4
# A pruning that gains less than this share of the objective is the last.
_WORTHWHILE = 0.03
# Each pruning tries removing the struts that have faded below each of these shares of the smallest radius.
_CUTS = (2 * FAINTEST, 0.25, 0.45, 0.7)
_FADING_ROUNDS = range(8, 18)


def _round(number: int, struts: int) -> Round:
    """Early rounds are soft and far-reaching, and later ones hold the limits ever more tightly."""
    progress = min(number / (_ROUNDS - 1), 1)

    def between(first: float, last: float) -> float:
        return first * (last / first) ** progress

    return Round(
        penalty=between(4, 80),
        # Softness eases the search. But it also holds Pc above a failure load, so it falls fast at the end.
        softness=between(0.8, 0.025) * 0.4 ** (progress**3) * 0.8 ** max(number - _ROUNDS, 0),
        noise=between(1.5, 5e-4),
        reach=between(1.6, 1.1),
        evaluations=_LARGE_EVALUATIONS if struts > _LARGE else _EVALUATIONS,
    )


def _rounds(iteration: int, struts: int) -> tuple[Round, Round]:
    return _round(2 * iteration, struts), _round(2 * iteration + 1, struts)


class Rounds:
    """It keeps the best design that the ordinary analyses have seen, so no step can lose one."""

    def __init__(
        self, problem: Problem, prune: bool, on_iteration: Callable[[SizingStep], object] | None
    ) -> None:
        self._prune = prune
        self._on_iteration = on_iteration
        self._planned = _ITERATIONS + 4 + prune * _PRUNINGS * (_ITERATIONS - _FIRST_AFTER_PRUNING + 2)
        self.history: list[SizingStep] = []
        middle = np.full(len(problem.kept), np.sqrt(problem.smallest * problem.largest))
        self.best = best_scaled(problem.check(problem.bounded(middle)))

    def run(self) -> None:
        self._report(self.best)
        lagrangian = self._size(self.best)
        for _ in range(_PRUNINGS if self._prune else 0):
            before = self.best
            start = self._without_idle_struts(lagrangian)
            if start is None:
                break
            lagrangian = self._size(start, _FIRST_AFTER_PRUNING)
            if self.best is before or (not before.miss and before.cost - self.best.cost < _WORTHWHILE):
                break
        self._report(self.best, last=True)

    def _size(self, checked: Checked, first: int = 0) -> Lagrangian:
        lagrangian = Lagrangian(checked)
        self._keep(checked)
        # If the analyses refuse a design, the best one so far stands.
        with suppress(AnalysisError):
            for number in range(first, _ITERATIONS):
                before = checked
                checked = self._step(lagrangian, checked, *_rounds(number, len(checked.radii)))
                if (
                    number > first + 1
                    and checked.miss < _SETTLED
                    and abs(checked.cost - before.cost) < _SETTLED
                ):
                    break
        with suppress(AnalysisError):
            checked = self._repair(lagrangian, checked)
            self._close_gap(lagrangian, checked)
        return lagrangian

    def _repair(self, lagrangian: Lagrangian, checked: Checked) -> Checked:
        """Scale the radii onto the limits, if that is cheap. If not, aim inside the limits that are missed.

        Scaling pays for one weak strut with all of them, and does not help one that has the largest radius.
        """
        count = len(checked.values)
        last = _round(_ROUNDS - 1, len(checked.radii))
        for extra in range(_EXTRA_ITERATIONS):
            if checked.miss < 3 * _DEAR:
                repaired = best_scaled(checked, checked.cost + _DEAR)
                self._keep(repaired)
                if not repaired.miss and repaired.cost < checked.cost + _DEAR:
                    return checked
            if extra > 2 and lagrangian.slacks[:count].max(initial=0) > _HOPELESS:
                break
            excesses = checked.excesses
            lagrangian.margins[:count] += (excesses > 0) * np.minimum(excesses / 2 + _SETTLED, 0.02)
            settings = last._replace(penalty=last.penalty * _STIFFENING**extra, reach=_EXTRA_REACH)
            checked = self._step(lagrangian, checked, settings, settings)
        self._keep(best_scaled(checked, np.inf if self.best.miss else self.best.cost))
        return checked

    def _close_gap(self, lagrangian: Lagrangian, checked: Checked) -> None:
        """The smooth model holds Pc a little above a failure load. A settled design may go nearer."""
        for number in range(_ITERATIONS, _ITERATIONS + _CLOSING_ITERATIONS):
            gaps = [
                each.values["buckling_load"] / each.values["failure_load"] - 1
                for each in checked.cases.values()
                if "failure_load" in each.values
            ]
            softness = _round(2 * number - 1, len(checked.radii)).softness
            if checked.miss > 4 * _SETTLED or min(gaps, default=np.inf) > 2 * softness:
                return
            checked = self._step(lagrangian, checked, *_rounds(number, len(checked.radii)))
            self._keep(best_scaled(checked, checked.cost + _DEAR))

    def _step(self, lagrangian: Lagrangian, checked: Checked, first: Round, second: Round) -> Checked:
        radii = lagrangian.lowered(checked.radii, first, checked)
        checked = checked.problem.check(lagrangian.lowered(radii, second, None))
        self._keep(checked)
        self._report(checked)
        return checked

    def _without_idle_struts(self, lagrangian: Lagrangian) -> Checked | None:
        """Let the thinnest struts fade, and remove those that do. Any that still brace a mode stay."""
        problem = self.best.problem
        radii: Floats = self.best.radii
        lagrangian.fading = (radii <= 1.05 * problem.smallest) & ~problem.frame.is_rigid
        if not lagrangian.fading.any():
            return None
        checked: Checked | None = self.best
        try:
            for number in _FADING_ROUNDS:
                radii = lagrangian.lowered(radii, _round(number, len(radii)), checked)
                checked = None
        except AnalysisError:
            return None
        best = None
        counts = {len(radii)}
        for cut in _CUTS:
            wanted = ~lagrangian.fading | (radii > cut * problem.smallest)
            kept = survivors(problem, wanted, radii / problem.frame.lengths)
            remaining = None if kept.sum() in counts else pruned(problem, kept)
            counts.add(int(kept.sum()))
            if remaining is None:
                continue
            # What remains may be a mechanism, or too slender to analyse.
            with suppress(AnalysisError, FrameError):
                scaled = best_scaled(remaining.check(remaining.bounded(radii[kept])))
                if best is None or scaled.rank < best.rank:
                    best = scaled
        return best

    def _keep(self, checked: Checked) -> None:
        if checked.rank < self.best.rank:
            self.best = checked

    def _report(self, checked: Checked, *, last: bool = False) -> None:
        progress = 1.0 if last else min(len(self.history) / self._planned, 0.99)
        step = SizingStep(checked.volume, checked.objective, checked.ratios, len(checked.radii), progress)
        self.history.append(step)
        if self._on_iteration:
            self._on_iteration(step)
