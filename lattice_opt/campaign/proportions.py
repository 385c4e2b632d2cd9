"""Designs without their overall radius: each radius is a ratio to that, which is solved for."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lattice_opt.domain.encoder import Candidate, Encoder, RadiusOwner
from mixmobo_core import Continuous, Ordinal, Space

Point = Mapping[str, Any]
Codes = NDArray[np.float64]
# The widest ratios between families or cells, and between layers, whose loads go as its cube.
_WIDEST = 2.5
_WIDEST_FOR_LAYERS = 1.5
# Ratios and sizes that differ by less than these factors count as the same.
_RATIO_STEP = 1.06
_SIZE_STEP = 1.02


class Proportions:
    """The overall radius is that of the bottom layer's sloping struts, in the first cell."""

    def __init__(self, encoder: Encoder) -> None:
        self._encoder = encoder
        self._low, self._high = encoder.radius_bounds
        families = encoder.families_among(encoder.letters)
        self._main = RadiusOwner("sloping" if "sloping" in families else families[-1], 0, encoder.letters[0])

    def _ratios(self, owner: RadiusOwner) -> dict[str, Any]:
        """The variables whose product is a radius over the overall one, each with what it stands for."""
        pairs = zip(owner, self._main, strict=True)
        return {f"ratio_{part}": part for part, main in pairs if part not in ("", None, main)}

    @cached_property
    def space(self) -> Space:
        encoder = self._encoder
        whole = encoder.space(logarithmic=True)
        variables = {name: each for name, each in whole.variables.items() if name not in encoder.radius_names}
        conditions: dict[str, dict[str, list[Any]]] = {}
        for owner in encoder.radius_owners.values():
            for name, part in self._ratios(owner).items():
                is_layer = isinstance(part, int)
                widest = min(self._high / self._low, _WIDEST_FOR_LAYERS if is_layer else _WIDEST)
                variables[name] = Continuous(1 / widest, widest, log=True)
                if not is_layer:
                    having = [
                        each for each in encoder.letters if part in (each, *encoder.families_among(each))
                    ]
                    if len(having) < len(encoder.letters):
                        conditions[name] = dict.fromkeys(encoder.site_names, having)
                elif part >= encoder.layers[0]:
                    conditions[name] = {"layers": [count for count in encoder.layers if count > part]}
        return Space(variables, whole.groups, conditions)

    def radius_range(self, point: Point) -> tuple[float, float]:
        """The overall radii between which the struts that these proportions have can still change."""
        encoder = self._encoder
        candidate = self.candidate(point, self._low)
        letters = candidate.design.letters
        ratios = [
            self._ratio(point, owner)
            for owner in encoder.radius_owners.values()
            if owner.family in ("", *encoder.families_among(letters))
            and (owner.layer or 0) < candidate.layers
            and owner.letter in letters
        ]
        return self._low / max(ratios), self._high / min(ratios)

    def candidate(self, point: Point, radius: float) -> Candidate:
        """Each radius has the four figures that are printed, and is kept in range."""
        radii = {
            name: min(max(float(f"{radius * self._ratio(point, owner):.4g}"), self._low), self._high)
            for name, owner in self._encoder.radius_owners.items()
        }
        return self._encoder.decode({**point, **radii})

    def rounded(self, point: Point) -> Point:
        """Equal for proportions so alike that the scatter between crushes would hide their difference."""
        rounded = dict(point)
        for name, variable in self.space.variables.items():
            if isinstance(variable, Continuous):
                step = _RATIO_STEP if name.startswith("ratio_") else _SIZE_STEP
                nearest = step ** round(math.log(point[name], step))
                rounded[name] = min(max(nearest, variable.low), variable.high)
        return rounded

    def distances(self, codes: Codes, others: Codes, cell_weight: float) -> Codes:
        """From one row of codes to each of the others. A variable's whole range counts as 1."""
        gaps = self.space.differences(codes[None], others)[0]
        return gaps @ np.where(self.picks_cell, cell_weight / self.picks_cell.sum(), 1.0)

    @cached_property
    def picks_cell(self) -> NDArray[np.bool_]:
        """For each variable."""
        return np.isin(list(self.space.variables), self._encoder.site_names)

    def of_plain(self, candidate: Candidate) -> dict[str, Any] | None:
        """Those of a lattice with one radius. None if the search could not have chosen them."""
        try:
            whole = self._encoder.encode(candidate)
            point = {name: whole.get(name, 1.0) for name in self.space.variables}
            self.space.encode(point)
        except ValueError:
            return None
        return point

    def _ratio(self, point: Point, owner: RadiusOwner) -> float:
        return float(math.prod(point[name] for name in self._ratios(owner)))

    def plain(self, connection: str, letter: str, fineness: float) -> dict[str, Any]:
        """One cell and one radius throughout. `fineness` runs from 0, for the fewest cells, to 1."""
        point = {}
        for name, variable in self.space.variables.items():
            place = {"grid": fineness, "layers": fineness, "cell_size": 1 - fineness}.get(name, 0.5)
            if isinstance(variable, Ordinal):
                place = round(place * (variable.count - 1))
            point[name] = 1.0 if name.startswith("ratio_") else variable.decode(place)
        return point | {"connection": connection} | dict.fromkeys(self._encoder.site_names, letter)
