"""The optimiser, told all that a design file knows. It deals in candidates, and keeps no record."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from itertools import islice, product
from typing import Any

from lattice_opt.campaign.cell_descriptors import with_cell_descriptors
from lattice_opt.campaign.plain_lattices import is_guided, plain_lattices
from lattice_opt.campaign.repeats import cheap_constraints, lattice_identity
from lattice_opt.campaign.screening import Screen
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.encoder import Candidate, Encoder, Interval
from lattice_opt.domain.goal import Requirement, Values
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.sizing_goal import sized_requirements
from lattice_opt.errors import InputError
from lattice_opt.storage.settings import Settings
from lattice_opt.storage.trial import CANCELLED, FAILED, LAB, OK, Trial
from lattice_opt.system.console import warn
from mixmobo_core import Continuous, Optimizer, Round

# A free search first tries patterns that every layer repeats: so many guided trials, if its budget is ample.
_COLUMN_TRIALS, _AMPLE = 40, 100
# A sizing that misses its limits counts as worse by this logarithm, and by so many times that of each miss.
_MISS_STEP = 0.2
_MISS_PRICE = 3.0


class Proposer:
    def __init__(self, settings: Settings, spent: int = 0) -> None:
        """`spent` is how much of the budget has gone already."""
        self._settings = settings
        self._design_file = design_file = settings.design_file
        encoder = design_file.encoder
        search = design_file.tables.search
        self.initial = search.initial
        self._published = search.preset == "paper"
        dear = any(each.costly for each in design_file.analyses) or any(
            each.measured for each in design_file.goal.quantities
        )
        guided = is_guided(settings)
        self._screen = Screen(design_file, only_geometry=not (dear or search.screening)) if guided else None
        starts_plain = guided and spent < self.initial and isinstance(encoder.strut_radius, Interval)
        self._first = list(islice(_plain(design_file), self.initial)) if starts_plain else []
        # A sizing puts nearly every trial just on these limits, so a model of them could learn nothing.
        self._sized = sized_requirements(design_file.goal) if encoder.by_strut and not self._published else []
        self._constraints = [need for need in design_file.goal.requirements if need not in self._sized]
        self._encoders = [encoder]
        if encoder.arrangement == "free" and encoder.layers[-1] > 1 and not self._published:
            self._encoders.append(replace(encoder, arrangement="columns"))
        self._optimizers = [self._optimizer(each) for each in self._encoders]
        # A point may hold variables that its lattice has no use for, so it is kept as it was proposed.
        self._points: dict[tuple[int, Candidate], Mapping[str, Any]] = {}

    def ask(self, count: int, spent: int) -> tuple[Round, list[Candidate]] | None:
        """None once no design is left."""
        initial, stages = self._design_file.tables.search.initial, [0]
        if (
            len(self._encoders) > 1
            and not self._optimizers[0].rounds
            and self._settings.budget >= initial + _AMPLE
        ):
            stages = [1, 0] if spent < initial + _COLUMN_TRIALS else stages
        for stage in stages:
            try:
                points = self._optimizers[stage].ask(count)
            except ValueError as error:
                if not (self._screen and self._screen.requirements and "screen" in str(error)):
                    raise
                needs = " and ".join(map(str, self._screen.requirements))
                fault = f"design was found with {needs}. Loosen that requirement, or widen the search"
                if not spent:
                    raise InputError(f"nothing is worth testing, since no {fault}") from None
                warn([f"no further {fault}"])
                return None
            if points:
                proposed = self._optimizers[stage].rounds[-1]
                return proposed, self._noted(stage, proposed)
        return None

    def replay(self, proposed: Round) -> None:
        stage = int(self._encoders[0].site_names[0] not in proposed.points[0])
        self._optimizers[stage].replay(proposed)
        self._noted(stage, proposed)

    def tell(self, trial: Trial) -> None:
        candidate = trial.candidate.unsized
        for stage, optimizer in enumerate(self._optimizers):
            point = self._points.get((stage, candidate))
            if stage and len(set(candidate.design.stack)) > 1:
                continue
            point = point or _encoded(self._encoders[stage], candidate)
            if trial.status == OK:
                for values in trial.replicates:
                    excesses = [self._excess(need, values) for need in self._constraints]
                    optimizer.tell(point, self._objectives(values), excesses or None)
            elif trial.status == FAILED:
                optimizer.tell_failed(point)
            elif trial.status == CANCELLED and trial.source != LAB:
                optimizer.withdraw(point)

    def _noted(self, stage: int, proposed: Round) -> list[Candidate]:
        candidates = [self._decoded(self._encoders[stage], point) for point in proposed.points]
        for candidate, point in zip(candidates, proposed.points, strict=True):
            self._points[stage, candidate] = point
            if stage:
                self._optimizers[0].withdraw(self._encoders[0].encode(candidate))
        return candidates

    def _decoded(self, encoder: Encoder, point: Mapping[str, Any]) -> Candidate:
        candidate = encoder.decode(point)
        return replace(candidate, design=self._encoders[0].spelt_out(candidate.design, candidate.layers))

    def _is_logarithmic(self, quantity: Quantity) -> bool:
        """What we compute is positive, and follows powers of the radius."""
        return not (
            quantity.measured or quantity.may_be_zero or self._published or self._settings.own_evaluator
        )

    def _scaled(self, quantity: Quantity, value: float) -> float:
        return math.log(max(value, 1e-300)) if self._is_logarithmic(quantity) else value

    def _objectives(self, values: Values) -> list[float]:
        misses = [excess for need in self._sized if (excess := self._excess(need, values)) > 0]
        penalty = _MISS_STEP * bool(misses) + _MISS_PRICE * sum(misses)
        return [
            self._scaled(each.quantity, values[each.quantity.name])
            + (penalty if each.direction == "min" else -penalty)
            for each in self._design_file.goal.objectives
        ]

    def _excess(self, need: Requirement, values: Values) -> float:
        if need.limit <= 0 or not self._is_logarithmic(need.quantity):
            return need.shortfall(values)
        excess = self._scaled(need.quantity, values[need.quantity.name] / need.limit)
        return -excess if need.side == "min" else excess

    def _optimizer(self, encoder: Encoder) -> Optimizer:
        design_file, screen = self._design_file, self._screen
        search, goal = design_file.tables.search, design_file.goal

        def identity(point: Mapping[str, Any]) -> Hashable:
            candidate = self._decoded(encoder, point)
            # A user's own function may tell mirror images apart, and the paper's method tries them.
            exact = self._settings.own_evaluator or self._published
            return candidate if exact else lattice_identity(design_file, candidate)

        space = encoder.space(logarithmic=not self._published)
        return Optimizer(
            space if self._published else with_cell_descriptors(space, design_file),
            directions=goal.directions,
            n_initial=search.initial,
            n_constraints=len(self._constraints),
            preset=search.preset,
            seed=self._settings.seed,
            cheap_constraints=cheap_constraints(design_file, lambda point: self._decoded(encoder, point)),
            identity=identity,
            screen=(lambda point: screen.shortfall(self._decoded(encoder, point)))
            if screen and screen.requirements
            else None,
            first_points=[_encoded(encoder, candidate) for candidate in self._first],
        )


def _plain(design_file: DesignFile) -> Iterator[Candidate]:
    """Where each trial sizes its struts, a plain lattice is one cell throughout, at middling sizes."""
    encoder = design_file.encoder
    if not encoder.by_strut:
        yield from plain_lattices(design_file)
        return
    middle = {
        name: variable.decode(0.5 if isinstance(variable, Continuous) else variable.count // 2)
        for name, variable in encoder.space(logarithmic=True).variables.items()
    }
    for connection, letter in product(encoder.connections, encoder.letters):
        yield encoder.decode(middle | {"connection": connection} | dict.fromkeys(encoder.site_names, letter))


def _encoded(encoder: Encoder, candidate: Candidate) -> dict[str, Any]:
    """An encoder whose layers are alike takes the bottom one."""
    if not encoder.layers_differ:
        candidate = replace(candidate, design=replace(candidate.design, upper=()))
    return encoder.encode(candidate)
