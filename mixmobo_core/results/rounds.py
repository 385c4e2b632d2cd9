"""The record of one `ask`: enough to report on it, and to resume after it without computing it again."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from mixmobo_core.space import Point
from mixmobo_core.space.choices import plain, restored, stored

FORMAT = 1


@dataclass(frozen=True)
class Round:
    """The record of one `ask`, which `Optimizer.replay` takes. `to_dict` and `from_dict` store it as JSON.

    Attributes:
        points: What was proposed.
        sources: For each point, "given", "random" or the name of the acquisition function that chose it.
            It is "paired" for a point that is repeated at a cheap fidelity, to compare the two.
        probabilities: HedgeMO's probability for each acquisition function.

    Examples:
        >>> from mixmobo_core import Continuous, Optimizer, Space
        >>> optimizer = Optimizer(Space({"x": Continuous(0, 1)}), ["min"])
        >>> points = optimizer.ask(2)
        >>> Round.from_dict(optimizer.rounds[0].to_dict()).sources
        ['random', 'random']
    """

    points: list[Point]
    sources: list[str]
    probabilities: dict[str, float] = field(default_factory=dict)
    _nominees: dict[str, list[list[float]]] = field(default_factory=dict, repr=False)
    _hyperparameters: dict[str, list[float]] = field(default_factory=dict, repr=False)
    _earlier_results: list[int] = field(default_factory=list, repr=False)
    _random_draws: int = field(default=0, repr=False)
    # The index of each point's choices and levels, which outlasts a copy of them.
    _indices: list[dict[str, int]] = field(default_factory=list, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON. A choice that JSON cannot hold becomes a reference, which `replay` and `tell` take."""
        record = {
            each.name.lstrip("_"): plain(getattr(self, each.name)) for each in fields(self) if each.compare
        }
        for point, original, indices in zip(record["points"], self.points, self._indices, strict=False):
            point.update({name: stored(original[name], index) for name, index in indices.items()})
        return {"format": FORMAT, **record}

    @classmethod
    def from_dict(cls, record: Mapping[str, Any]) -> Round:
        found = record.get("format") if isinstance(record, Mapping) else None
        if not isinstance(found, int):
            raise ValueError("this is not the record of a round: it has no format number")
        if found > FORMAT:
            raise ValueError(f"the round has format {found}, from a newer version; this one reads {FORMAT}")
        try:
            made = cls(
                [{name: restored(value) for name, value in point.items()} for point in record["points"]],
                [str(source) for source in record["sources"]],
                {name: float(value) for name, value in record["probabilities"].items()},
                {name: [list(map(float, row)) for row in rows] for name, rows in record["nominees"].items()},
                {name: list(map(float, values)) for name, values in record["hyperparameters"].items()},
                [int(count) for count in record["earlier_results"]],
                int(record["random_draws"]),
            )
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise ValueError(f"the record of a round is damaged ({type(error).__name__}: {error})") from None
        if not len(made.points) == len(made.sources) == len(made._earlier_results or made.points):
            raise ValueError("the record of a round is damaged (its lists differ in length)")
        return made
