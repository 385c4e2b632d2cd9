"""A lattice under one case with forces. Each result is kept, since several outputs start from it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

import fem
from lattice_opt.domain.force_case import ForceCase
from lattice_opt.errors import InputError, JobError
from unitcells import Lattice
from unitcells.segments import Floats


class Reaction(NamedTuple):
    """What one support exerts on the part."""

    joints: int
    centre: Floats
    """The centroid of its joints."""
    force: Floats
    moment: Floats
    """About the centre."""


@dataclass(frozen=True, eq=False)
class Loaded:
    design: str
    name: str
    case: ForceCase
    lattice: Lattice
    frame: fem.Frame
    material: fem.Material

    @cached_property
    def loads(self) -> fem.JointLoads:
        with self.explaining_faults():
            return self.case.on_joints(self.lattice)

    def check(self) -> None:
        """Raise InputError now if a region is empty, or the supports leave a free motion."""
        loads = self.loads
        with self.explaining_faults():
            loads.check(self.frame)

    def buckle(self, modes: int = 1) -> fem.Buckling:
        if modes not in self._bucklings:
            loads = self.loads
            with self.explaining_faults():
                self._bucklings[modes] = fem.buckle(self.frame, self.material, modes, load_case=loads)
        return self._bucklings[modes]

    @property
    def buckling(self) -> fem.Buckling:
        """With however many modes were first asked for. Its `response` is the linear solution."""
        return self.buckle(next(iter(self._bucklings), 1))

    @cached_property
    def _bucklings(self) -> dict[int, fem.Buckling]:
        return {}

    def strength(self, imperfection: float, seed: int) -> fem.Strength:
        buckling = self.buckling
        with self.explaining_faults():
            return fem.strength(
                self.frame,
                self.material,
                load_case=self.loads,
                imperfection=imperfection,
                seed=seed,
                buckling=buckling,
            )

    @cached_property
    def doubts(self) -> tuple[fem.Doubt, ...]:
        return fem.doubts(self.frame, self.buckling)

    @cached_property
    def reactions(self) -> list[Reaction]:
        """One for each support. Where two hold a joint in the same way, the first bears it."""
        left = self.buckling.response.reactions.copy()
        reactions = []
        for support in self.loads.supports:
            joints = np.asarray(support.joints)
            held = [axis in axes for axes in (support.along, support.about) for axis in "xyz"]
            borne = left[joints] * held
            left[joints] -= borne
            centre = self.frame.joints[joints].mean(axis=0)
            moments = borne[:, 3:] + np.cross(self.frame.joints[joints] - centre, borne[:, :3])
            reactions.append(Reaction(len(joints), centre, borne[:, :3].sum(axis=0), moments.sum(axis=0)))
        return reactions

    @contextmanager
    def explaining_faults(self) -> Iterator[None]:
        try:
            yield
        except (InputError, fem.FrameError) as error:
            raise InputError(f"{self.design}: cases.{self.name}: {error}") from error
        except fem.AnalysisError as error:
            raise JobError(f"{self.design}: cases.{self.name}: {error}") from error
