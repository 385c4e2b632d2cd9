"""A load case in terms of the struts' strains, where every derivative by a radius is local.

Strains are (8, m) arrays of the deformations in `fem.elements.beams.stiffness`: stretch, twist, and two
components each of sway, bow and wave. The loads that do work on them have the same shape.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array, hstack

from fem.backend.arrays import Floats
from fem.elements.beams.stiffness import BOW, SKEW, SPRINGS, STRETCH, SWAY, TWIST, WAVE
from fem.elements.joints.arms import local_axes
from fem.elements.struts import Struts
from fem.model.loading import Loading, prescribed_components
from fem.solvers.bordered import AnyFactor
from fem.solvers.structure import Structure

STRAINS = 8
STRETCH_ROW = 0
TWIST_ROW = 1
SWAY_ROWS = slice(2, 4)
BOW_ROWS = slice(4, 6)
WAVE_ROWS = slice(6, 8)
_SPRING_OF_ROW = [STRETCH, TWIST, SWAY, SWAY, BOW, BOW, WAVE, WAVE]
_ROWS_OF_SPRING = np.equal.outer(SPRINGS, _SPRING_OF_ROW).astype(np.float64)


class Unstable(Exception):
    """The frame has buckled under the axial forces that were tried."""


class Supported:
    """The parts of a load case that do not depend on the radii."""

    def __init__(self, struts: Struts, loading: Loading) -> None:
        self.structure = Structure(struts, loading.supports)
        self.on_platens = loading.per_newton
        self._prescribed = prescribed_components(loading.supports, len(struts.joints))
        self.newton = 1 / struts.force_unit
        self.drive = loading.drive / struts.motion_units
        self.joint_loads = loading.forces / struts.load_units
        discretisation = self.structure.discretisation
        self.free_loads = discretisation.free_loads(self.joint_loads)
        of_motions = _strain_matrix(struts)
        self.drive_strains: Floats = (of_motions @ self.drive.ravel()).reshape(STRAINS, -1)
        count = len(discretisation.free)
        moving = np.ones(count)
        moving[discretisation.idle] = 0
        placing = csr_array((moving, (discretisation.free, np.arange(count))), shape=(self.drive.size, count))
        self._matrix = of_motions @ hstack([placing, discretisation.border.T], "csr")
        self._transposed = self._matrix.T

    def is_held_like(self, other: "Supported") -> bool:
        """If so, one factor serves both cases."""
        return not (self.on_platens or other.on_platens) and np.array_equal(
            self._prescribed, other._prescribed
        )

    def strains(self, free_vector: Floats) -> Floats:
        return (self._matrix @ free_vector).reshape(STRAINS, -1)

    def assembled(self, loads: Floats) -> Floats:
        """The loads on the strains, as a free vector."""
        return self._transposed @ loads.ravel()


class Stiffness:
    """A supported frame with given springs, factorised. Raises `Unstable` if it is not positive definite."""

    def __init__(self, supported: Supported, springs: Floats, factor: AnyFactor | None = None) -> None:
        factor = factor or supported.structure.factorise(springs)
        if factor is None:
            raise Unstable
        self.supported = supported
        self.springs = springs
        self.factor = factor
        self.solve = factor.solve

    @cached_property
    def solution(self) -> Floats:
        """The free vector under the case's forces and driven motions."""
        supported = self.supported
        held = supported.assembled(resultants(self.springs, supported.drive_strains))
        return self.solve(supported.free_loads - held)

    @cached_property
    def driven(self) -> Floats:
        """The strains of that solution."""
        return self.supported.drive_strains + self.supported.strains(self.solution)

    @cached_property
    def platen_stiffness(self) -> float:
        stiffness = float(np.vdot(self.driven, resultants(self.springs, self.driven)))
        if stiffness <= 0:
            raise Unstable
        return stiffness

    @property
    def strains(self) -> Floats:
        """Under the case's loads. Platens press with one newton."""
        if self.supported.on_platens:
            return self.driven * (self.supported.newton / self.platen_stiffness)
        return self.driven

    def held_response(self, loads: Floats) -> Floats:
        """The strains under further loads, while the supports and the platens stay where they are."""
        return self.supported.strains(self.solve(self.supported.assembled(loads)))

    def response(self, loads: Floats) -> Floats:
        """The same, but a platen moves so that its load stays as it is."""
        strains = self.held_response(loads)
        if self.supported.on_platens:
            strains += self.driven * (np.vdot(self.driven, loads) / self.platen_stiffness)
        return strains


def resultants(springs: Floats, strains: Floats) -> Floats:
    """The loads that hold the struts at these strains."""
    loads = springs[_SPRING_OF_ROW] * strains
    loads[BOW_ROWS] += springs[SKEW] * strains[WAVE_ROWS]
    loads[WAVE_ROWS] += springs[SKEW] * strains[BOW_ROWS]
    return loads


def products(first: Floats, second: Floats) -> Floats:
    """(6, m): times the springs, they give the work of the first strains' resultants on the second."""
    sums = _ROWS_OF_SPRING @ (first * second)
    sums[SKEW] = (first[BOW_ROWS] * second[WAVE_ROWS] + first[WAVE_ROWS] * second[BOW_ROWS]).sum(axis=0)
    return sums


def across(struts: Struts, vectors: Floats) -> Floats:
    """(2, m): the components of (m, 3) vectors in the axes that the strains use."""
    return np.einsum("mai,mi->am", local_axes(struts.axes)[:, :2], vectors)


def _strain_matrix(struts: Struts) -> Any:
    """The sparse matrix that gives all strains from all joints' motions."""
    count = len(struts.lengths)
    sides = local_axes(struts.axes)[:, :2].transpose(1, 0, 2)
    chord_turns = 2 * np.cross(sides, struts.axes) / struts.lengths[:, None]
    entries = np.zeros((STRAINS, count, 2, 6))
    for end, sign in enumerate((-1, 1)):
        entries[STRETCH_ROW, :, end, :3] = entries[TWIST_ROW, :, end, 3:] = sign * struts.axes
        entries[SWAY_ROWS, :, end, :3] = entries[BOW_ROWS, :, end, 3:] = sign * sides
        entries[WAVE_ROWS, :, end, :3] = -sign * chord_turns
        entries[WAVE_ROWS, :, end, 3:] = sides
    columns = np.tile((6 * struts.ends[:, :, None] + np.arange(6)).ravel().astype(np.int32), STRAINS)
    starts = np.arange(0, entries.size + 1, 12, dtype=np.int32)
    matrix = csr_array((entries.ravel(), columns, starts), shape=(STRAINS * count, 6 * len(struts.joints)))
    matrix.eliminate_zeros()
    return matrix
