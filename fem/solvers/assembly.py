"""Assembly of symmetric element matrices straight into the storage of their sparse factor."""

from functools import cache

import numpy as np
from scipy.sparse import csr_array, vstack

from fem.backend import quiet_sfepy as sfepy
from fem.backend.arrays import Floats, Indices, Integers
from fem.backend.compiled import compiled
from fem.solvers.bordered import AnyFactor, BorderedFactor
from fem.solvers.discretisation import COMPONENTS, Discretisation
from fem.solvers.sparse import Pattern, analyse_pattern, factorise


@cache
def _raise_mmap_threshold() -> None:
    # Once glibc has seen a block this large freed, it keeps smaller ones for reuse. Otherwise it hands each
    # matrix back to the system, and faulting the pages in again takes a sixth of an analysis.
    np.empty(30_000_000, dtype=np.uint8)


class AssemblyMap:
    """Where each entry of each element matrix goes, worked out once from SfePy's numbering.

    SfePy's matrix assembly searches a sparse row for every entry, and its result would then have to be
    permuted. With the places known, its vector assembly does the same sum several times faster.
    """

    def __init__(self, discretisation: Discretisation) -> None:
        _raise_mmap_threshold()
        # A joint's six unknowns are consecutive, so its first one names the block.
        first_unknowns = discretisation.connectivity[:, :2].astype(np.int64)
        ends = np.where(first_unknowns >= 0, first_unknowns // COMPONENTS, -1)
        self.pattern: Pattern = analyse_pattern(
            len(discretisation.free) // COMPONENTS, ends[np.minimum(*ends.T) >= 0]
        )
        self._discretisation = discretisation
        self._cells = discretisation.cells
        corners, strides = self.pattern.locate(np.repeat(ends, 2, axis=1).ravel(), np.tile(ends, 2).ravel())
        self._places = np.empty((len(ends), (2 * COMPONENTS) ** 2), dtype=np.int32)
        _spread_blocks(self._places, corners, strides)
        joints = discretisation.idle // COMPONENTS
        components = discretisation.idle % COMPONENTS
        corners, strides = self.pattern.locate(joints, joints)
        self._idle_diagonal: Integers = corners + components * (1 + strides)
        if len(joints):
            idle = np.isin(discretisation.connectivity, discretisation.idle)
            self._places[(idle[:, :, None] | idle[:, None]).reshape(self._places.shape)] = -1

    def assemble(self, element_matrices: Floats) -> Floats:
        """The values that `factorise` takes, from (m, 1, 12, 12) matrices in SfePy's order."""
        values = np.zeros(self.pattern.size)
        if len(values):
            entries = element_matrices.reshape(len(self._cells), 1, -1, 1)
            sfepy.assemble_vector(values, entries, self._cells, 1.0, self._places)
            values[self._idle_diagonal] = 1
        return values

    def factorise(self, element_matrices: Floats, *, indefinite: bool = False) -> AnyFactor | None:
        """None if the supported matrix is singular, or has a negative eigenvalue without `indefinite`."""
        discretisation = self._discretisation
        border = discretisation.border
        constraints = discretisation.constraints
        multipliers = constraints.shape[0]
        values = self.assemble(element_matrices)
        inner = factorise(self.pattern, values, indefinite=indefinite or multipliers > 0)
        if inner is None or not border.shape[0]:
            return inner
        on_border = np.isin(discretisation.components, border.indices).any(axis=1)
        rows = discretisation.components[on_border]
        places = np.repeat(rows, 12, axis=1).ravel(), np.tile(rows, 12).ravel()
        matrix = csr_array((element_matrices[on_border].ravel(), places), shape=(border.shape[1],) * 2)
        whole = vstack([border @ matrix, constraints], "csr")
        coupling = whole[:, discretisation.free].toarray()
        left = (whole @ border.T).toarray()
        coupling[:, discretisation.idle] = 0
        right = np.pad(left[border.shape[0] :].T, ((0, multipliers), (0, 0)))
        factor = BorderedFactor.of(inner, coupling, np.hstack([left, right]), multipliers)
        return factor if indefinite or not factor.negative_eigenvalues else None


@compiled
def _spread_blocks(places: Indices, corners: Integers, strides: Integers) -> None:
    for strut in range(len(places)):
        for ends in range(4):
            corner = corners[4 * strut + ends]
            stride = strides[4 * strut + ends]
            first = 12 * (ends // 2) + ends % 2
            for row in range(COMPONENTS):
                for column in range(COMPONENTS):
                    place = corner + row + stride * column if corner >= 0 else -1
                    places[strut, first + 24 * row + 2 * column] = place
