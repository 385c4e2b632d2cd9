"""Assembly of symmetric element matrices straight into the storage of their sparse factor."""

from functools import cache, cached_property

import numpy as np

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
        multipliers = discretisation.constraints.shape[0]
        values = self.assemble(element_matrices)
        inner = factorise(self.pattern, values, indefinite=indefinite or multipliers > 0)
        if inner is None or not border.shape[0]:
            return inner
        whole = np.vstack([self._border_rows(element_matrices), self._constraint_rows])
        coupling = whole.take(discretisation.free, axis=1)
        left = (border @ whole.T).T
        coupling[:, discretisation.idle] = 0
        right = np.vstack([left[border.shape[0] :].T, np.zeros((multipliers, multipliers))])
        factor = BorderedFactor.of(inner, coupling, np.hstack([left, right]), multipliers)
        return factor if indefinite or not factor.negative_eigenvalues else None

    def _border_rows(self, element_matrices: Floats) -> Floats:
        """The border times the matrix over all components. SciPy's sparse products would take far longer."""
        motions, rows, amounts = self._border_entries
        shape = self._discretisation.border.shape
        places = shape[1] * motions[:, None] + self._discretisation.components[rows // 12]
        entries = amounts[:, None] * element_matrices.reshape(-1, 12)[rows]
        sums = np.bincount(places.ravel(), entries.ravel(), shape[0] * shape[1])
        return sums.astype(np.float64, copy=False).reshape(shape)

    @cached_property
    def _border_entries(self) -> tuple[Integers, Integers, Floats]:
        """Which motion of the border moves which row of all the element matrices, and by how much."""
        entries = self._discretisation.border[:, self._discretisation.components.ravel()].tocoo()
        return entries.row.astype(np.int64), entries.col, entries.data

    @cached_property
    def _constraint_rows(self) -> Floats:
        return self._discretisation.constraints.toarray()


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
