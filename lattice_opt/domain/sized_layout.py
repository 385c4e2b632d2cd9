"""A pattern of cells in which every strut has its own radius, and some may be gone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

import unitcells
from lattice_opt.domain.cell_pattern import CellPattern
from lattice_opt.domain.design import Design
from lattice_opt.domain.layout import Layout
from lattice_opt.domain.radii import radius_json, radius_text
from lattice_opt.domain.strut_radii import PerStrut, SizedStruts
from lattice_opt.errors import InputError
from unitcells.segments import Floats, Integers

_ROUNDING = 1e-6


@dataclass(frozen=True)
class SizedLayout(Layout):
    pattern: CellPattern
    """With the largest radius that a strut may have."""
    strut_radius: PerStrut
    between_platens: bool = True
    """Whether platens were among the loads that it was sized for."""
    is_irregular = True

    def __post_init__(self) -> None:
        for name in ("cell_size", "plates", "base_plate", "part_size"):
            object.__setattr__(self, name, getattr(self.pattern, name))

    def __str__(self) -> str:
        return str(self.pattern)

    @property
    def sized(self) -> SizedStruts:
        assert self.strut_radius.sized
        return self.strut_radius.sized

    def build(self) -> unitcells.Lattice:
        return self._lattice

    @cached_property
    def _lattice(self) -> unitcells.Lattice:
        """The sized joints and struts replace the pattern's, which another release may trim otherwise."""
        base = self.pattern.build()
        sized = self.sized
        bounds = np.array([sized.joints.min(axis=0), sized.joints.max(axis=0)])
        if np.abs(bounds - base.joint_bounds).max() > base.inset + _ROUNDING * max(base.size):
            raise InputError(
                f"{self}: its struts were sized in a part of another size than its cells now give. "
                "Open it with the lattice-opt that sized it, or run the design file in a new folder"
            )
        struts = _nearest(base.joints[base.struts].mean(axis=1), sized.joints[sized.struts].mean(axis=1))
        own: dict[str, Any] = {"strut_sites": base.strut_sites[struts]}
        if isinstance(base, unitcells.FilledLattice):
            joints = _nearest(base.joints, sized.joints)
            own |= {"on_lower": base.on_lower[joints], "on_upper": base.on_upper[joints]}
        whole = replace(
            base, joints=sized.joints, struts=sized.struts, radii=sized.radii, rigid=sized.rigid, **own
        )
        return whole.with_radii(sized.radii)

    def scaled(self, factor: float) -> "SizedLayout":
        return replace(
            self, pattern=self.pattern.scaled(factor), strut_radius=self.strut_radius.scaled(factor)
        )

    @property
    def has_flat_ends(self) -> bool:
        """Pruning for other loads takes away what platens would press on."""
        return self.pattern.has_flat_ends and (self.between_platens or not self.sized.pruned_count)

    @property
    def design(self) -> Design:
        return self.pattern.design

    @property
    def cells(self) -> Mapping[str, unitcells.Cell]:
        return self.pattern.cells

    @property
    def grid(self) -> unitcells.Grid:
        return self.pattern.grid

    @property
    def layers(self) -> int:
        return self.pattern.layers

    @property
    def cell_aspect(self) -> float:
        return self.pattern.cell_aspect

    @property
    def cell_height(self) -> float:
        return self.pattern.cell_height

    @property
    def shortest_cell_side(self) -> float:
        return self.pattern.shortest_cell_side

    @property
    def thickest_radius(self) -> float:
        return self.strut_radius.span[1]

    def check_size(self) -> None:
        self.pattern.check_size()

    @property
    def struts_text(self) -> str:
        return f"radius {radius_text(self.strut_radius)}"

    def dimensions(self) -> list[str]:
        theirs = self.pattern.struts_text
        return [self.struts_text if words == theirs else words for words in self.pattern.dimensions()]

    def place_of(self, lattice: unitcells.Lattice, strut: int) -> str:
        return self.pattern.place_of(lattice, strut)

    def to_dict(self) -> dict[str, Any]:
        return self.pattern.to_dict() | {"strut_radius_m": radius_json(self.strut_radius)}


def _nearest(known: Floats, points: Floats) -> Integers:
    """For each point, the index of the nearest known one."""
    from scipy.spatial import KDTree

    if np.array_equal(known, points):
        return np.arange(len(points))
    return KDTree(known).query(points)[1]
