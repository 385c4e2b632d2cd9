"""What a campaign wants, and how it ranks results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lattice_opt.domain.quantities import Quantity
from mixmobo_core import non_dominated

Values = Mapping[str, float]


@dataclass(frozen=True)
class Objective:
    quantity: Quantity
    direction: str
    """Either "min" or "max"."""

    def __str__(self) -> str:
        return f"{'lowest' if self.direction == 'min' else 'highest'} {self.quantity.label}"

    def cost(self, values: Values) -> float:
        """The value, signed so that lower is better."""
        return values[self.quantity.name] * (1 if self.direction == "min" else -1)


@dataclass(frozen=True)
class Requirement:
    quantity: Quantity
    side: str
    """Whether the limit is a "min" or a "max"."""
    limit: float

    def __str__(self) -> str:
        return (
            f"{self.quantity.label} {'≥' if self.side == 'min' else '≤'} {self.quantity.format(self.limit)}"
        )

    def implies(self, other: "Requirement") -> bool:
        """Whether all that meets this one meets the other."""
        covers = self.quantity == other.quantity or (
            self.side == "max" and self.quantity.name == other.quantity.bare_name
        )
        is_tighter = other.shortfall({other.quantity.name: self.limit}) <= 0
        return covers and self.side == other.side and is_tighter

    def shortfall(self, values: Values) -> float:
        """By what fraction of the limit it is missed. Zero or less means that it is met."""
        excess = (values[self.quantity.name] - self.limit) / (abs(self.limit) or 1.0)
        return -excess if self.side == "min" else excess


@dataclass(frozen=True)
class Goal:
    objectives: tuple[Objective, ...]
    requirements: tuple[Requirement, ...] = ()

    def __str__(self) -> str:
        wanted = " against ".join(map(str, self.objectives))
        return f"{wanted}, with {' and '.join(map(str, self.requirements))}" if self.requirements else wanted

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        named = [objective.quantity for objective in self.objectives]
        return tuple(dict.fromkeys([*named, *(requirement.quantity for requirement in self.requirements)]))

    @property
    def limit_settings(self) -> frozenset[str]:
        """The settings that its quantities rest on, such as "force_limit". A design is sized to these too."""
        return frozenset(each.setting for each in self.quantities if each.setting)

    @property
    def needs_platens(self) -> bool:
        return any(each.between_platens for each in self.quantities)

    def wants_low(self, name: str) -> bool:
        """Whether a value that is too low could pass for a good one."""
        return any(each.quantity.name == name and each.direction == "min" for each in self.objectives) or any(
            each.quantity.name == name and each.side == "max" for each in self.requirements
        )

    def wants_high(self, name: str) -> bool:
        return any(each.quantity.name == name and each.direction == "max" for each in self.objectives) or any(
            each.quantity.name == name and each.side == "min" for each in self.requirements
        )

    @property
    def directions(self) -> list[str]:
        return [objective.direction for objective in self.objectives]

    def objective_values(self, values: Values) -> list[float]:
        return [values[objective.quantity.name] for objective in self.objectives]

    def shortfalls(self, values: Values) -> list[float]:
        return [requirement.shortfall(values) for requirement in self.requirements]

    def is_met(self, values: Values) -> bool:
        return all(shortfall <= 0 for shortfall in self.shortfalls(values))

    def front(self, results: Sequence[Values]) -> list[int]:
        """The positions of the results that no other beats in every objective."""
        return non_dominated([self.objective_values(values) for values in results], self.directions)

    def ranking(self, results: Sequence[Values]) -> list[int]:
        """Positions from best to worst: the Pareto set first, each part by its distance to the ideal point.

        Each objective is scaled to the front's range. With one objective this is simply its order.
        """
        if not results:
            return []
        costs = np.array([[objective.cost(values) for objective in self.objectives] for values in results])
        on_front = np.isin(np.arange(len(results)), self.front(results))
        ranges = np.ptp(costs[on_front], axis=0)
        ranges = np.where(ranges > 0, ranges, np.ptp(costs, axis=0))
        scaled = (costs - costs[on_front].min(axis=0)) / np.where(ranges > 0, ranges, 1.0)
        return np.lexsort((np.linalg.norm(scaled, axis=1), ~on_front)).tolist()
