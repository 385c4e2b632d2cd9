"""The sizes that a design file allows: those of a cell, or else those of the whole part."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

from lattice_opt.domain.choices import Choice, Searched, bounds_of
from lattice_opt.domain.quantities import with_unit

PART_SIDES = ("part_width", "part_depth", "part_height")
SIZE_UNITS = {"cell_size": "m", "cell_aspect": "", **dict.fromkeys(PART_SIDES, "m")}
"""The name of each size that may be searched is that of its variable, and of its column in tables."""

SizeFields = Mapping[str, Any]
"""Some of `cell_size`, `cell_aspect` and `part_size`, which are fields of a candidate and of a cell grid."""


@dataclass(frozen=True)
class Sizes:
    cell_size: Choice
    cell_aspect: Choice = 1.0
    part_size: tuple[Choice, Choice, Choice] | None = None

    @cached_property
    def searched(self) -> dict[str, Searched]:
        """By the names of `SIZE_UNITS`."""
        choices = (self.cell_size, self.cell_aspect, *(self.part_size or ()))
        named = zip(SIZE_UNITS, choices, strict=False)
        return {name: choice for name, choice in named if isinstance(choice, Searched)}

    @cached_property
    def largest(self) -> SizeFields:
        """All three fields, with each searched size at the top of its range."""
        return {
            "cell_size": bounds_of(self.cell_size)[1],
            "cell_aspect": bounds_of(self.cell_aspect)[1],
            "part_size": self.part_size and tuple(bounds_of(side)[1] for side in self.part_size),
        }

    def fields(self, values: Mapping[str, Any]) -> SizeFields:
        """Those that are searched, from a value for each name in `searched`.

        >>> from lattice_opt.domain.choices import Interval
        >>> Sizes(1.0, part_size=(5.0, 5.0, Interval(1.0, 3.0))).fields({"part_height": 2})
        {'part_size': (5.0, 5.0, 2.0)}
        """
        chosen = {name: float(values[name]) for name in self.searched}
        if self.part_size and chosen:
            return {"part_size": tuple(map(chosen.get, PART_SIDES, self.part_size))}
        return chosen

    def values(self, fields: SizeFields) -> dict[str, float]:
        """The reverse of `fields`. A size that is not given is the largest."""
        whole = {**self.largest, **fields}
        whole |= zip(PART_SIDES, whole["part_size"] or (), strict=False)
        return {name: whole[name] for name in self.searched}

    @property
    def columns(self) -> list[str]:
        """What results.csv calls the searched sizes."""
        return [with_unit(name, SIZE_UNITS[name]) for name in self.searched]

    def corners(self) -> Iterator[SizeFields]:
        """Every combination of the searched sizes' least and greatest values, the greatest first."""
        for values in product(*(bounds_of(choice)[::-1] for choice in self.searched.values())):
            yield self.fields(dict(zip(self.searched, values, strict=True)))
