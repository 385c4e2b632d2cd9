"""A radius for each strut: the range that they are sized in, and what the sizing made of them."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from unitcells import Lattice
from unitcells.segments import Floats, Integers


@dataclass(frozen=True)
class Iteration:
    """One step of a sizing, as the ordinary analyses found it."""

    volume: float
    """That of the fused part, with its plates and solid regions."""
    objective: float
    ratios: Mapping[str, float]
    """For each limit, such as "deflection.max": the value over a max, or a min over the value."""
    struts: int


@dataclass(frozen=True, eq=False)
class SizedStruts:
    """It holds its own joints and struts, so its radii can never land on others."""

    joints: Floats = field(repr=False)
    struts: Integers = field(repr=False)
    rigid: Integers = field(repr=False)
    """The indices of the struts that only stand for a solid region."""
    radii: Floats = field(repr=False)
    """As drawn. A strut that was pruned has zero."""
    history: tuple[Iteration, ...] = field(default=(), repr=False)
    """The first has one radius, and the last has these."""

    @classmethod
    def of(cls, lattice: Lattice, radii: Floats | float) -> "SizedStruts":
        own = np.full(len(lattice.radii), radii, dtype=float)
        own[lattice.rigid] = lattice.radii[lattice.rigid]
        return cls(lattice.joints, lattice.struts, lattice.rigid, own)

    @cached_property
    def digest(self) -> str:
        arrays = (self.joints, self.struts, self.rigid, self.radii)
        return hashlib.sha256(b"".join(each.astype("<f8").tobytes() for each in arrays)).hexdigest()[:16]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SizedStruts) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    @cached_property
    def printed(self) -> Integers:
        """The indices of the struts that are neither pruned nor rigid."""
        return np.setdiff1d(np.flatnonzero(self.radii), self.rigid)

    @property
    def pruned_count(self) -> int:
        return int((self.radii == 0).sum())

    def scaled(self, factor: float) -> "SizedStruts":
        return replace(self, joints=self.joints * factor, radii=self.radii * factor, history=())

    def to_dict(self) -> dict[str, Any]:
        return {
            "strut_radii_m": self.radii[self.printed].tolist(),
            "strut_ends_m": self.joints[self.struts[self.printed]].tolist(),
            "pruned_struts": self.pruned_count,
        }


@dataclass(frozen=True)
class PerStrut:
    smallest: float
    largest: float
    """The cells are laid out with this one, so that every strut has room for it."""
    sized: SizedStruts | None = None
    """None until its trial has been evaluated."""

    @property
    def span(self) -> tuple[float, float]:
        """The least and the greatest radius that it has, or else may have."""
        if self.sized is None:
            return self.smallest, self.largest
        radii = self.sized.radii[self.sized.printed]
        return float(radii.min()), float(radii.max())

    @property
    def mean(self) -> float:
        """That of the mean section. Before sizing, it is the middle of the range."""
        if self.sized is None:
            return float(np.sqrt(self.smallest * self.largest))
        return float(np.sqrt(np.mean(self.sized.radii[self.sized.printed] ** 2)))

    def scaled(self, factor: float) -> "PerStrut":
        return PerStrut(
            self.smallest * factor, self.largest * factor, self.sized and self.sized.scaled(factor)
        )
