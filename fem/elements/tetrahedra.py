"""Quadratic tetrahedra of an isotropic elastic material, with SfePy's own field and terms."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from fem.backend import quiet_sfepy as sfepy
from fem.backend.arrays import Floats, Indices, Integers
from fem.model.material import Material

# An element matrix has 900 entries, so only this many are held at once.
_CELLS_AT_ONCE = 5000
_NODES = 10


class Tetrahedra:
    """A mesh whose Young's modulus is one. Four quadrature points a cell integrate its stiffness exactly.

    Attributes:
        nodes: (n, 3): the vertices, and then the middles of the edges.
        cells: (m, 10): each cell's nodes, with its four vertices first.
        edges: The two vertices of each of those edges.
        shapes: (4, 10): the shape functions at the quadrature points.
        points: (m, 4, 3): where those points are.
        weights: (m, 4): the volume that each stands for.
    """

    def __init__(self, vertices: Floats, tetrahedra: Integers, material: Material) -> None:
        groups = np.zeros(len(tetrahedra), dtype=np.int32)
        mesh = sfepy.Mesh.from_data("solid", vertices, None, [tetrahedra.astype(np.int32)], [groups], ["3_4"])
        domain = sfepy.FEDomain("solid", mesh)
        self._body = domain.create_region("body", "all")
        self._integral = sfepy.Integral("exact", order=2)
        self._vector = sfepy.Field.from_args("motion", np.float64, 3, self._body, approx_order=2)
        self._scalar = sfepy.Field.from_args("component", np.float64, 1, self._body, approx_order=2)
        self._batches = []
        for start in range(0, len(tetrahedra), _CELLS_AT_ONCE):
            cells = np.arange(start, min(start + _CELLS_AT_ONCE, len(tetrahedra)), dtype=np.int32)
            region = sfepy.Region.from_cells(cells, domain, f"cells{start}")
            region.update_shape()
            domain.regions.append(region)
            self._batches.append((cells, region))

        self.nodes: Floats = self._vector.get_coor()
        self.cells: Integers = self._vector.econn.astype(np.int64)
        self.edges = np.empty((len(self.nodes) - len(vertices), 2), dtype=np.int64)
        ends = np.nonzero(self._vector.poly_space.nodes[4:])[1].reshape(-1, 2)
        self.edges[self.cells[:, 4:] - len(vertices)] = self.cells[:, ends]
        mapping, _ = self._vector.get_mapping(self._body, self._integral, "cell")
        self.shapes: Floats = mapping.bf.reshape(-1, _NODES)
        self.points: Floats = self.shapes @ self.nodes[self.cells]
        self.weights: Floats = mapping.det.reshape(len(self.cells), -1)
        self._shear_modulus = material.shear_modulus / material.youngs_modulus
        # Lamé's λ is infinite at a Poisson's ratio of 0.5. Bending and stretching hardly feel this cap.
        ratio = min(material.poisson_ratio, 0.49)
        self._lame = 2 * self._shear_modulus * ratio / (1 - 2 * ratio)

        count = len(self.nodes)
        pairs, slots = np.unique(self.cells[:, :, None] * count + self.cells[:, None], return_inverse=True)
        self._slots = slots.reshape(len(self.cells), -1).astype(np.int32)
        self._columns = (pairs % count).astype(np.int32)
        self._row_starts = np.searchsorted(pairs, count * np.arange(count + 1)).astype(np.int32)

    def stiffness(self) -> Any:
        """A sparse matrix of 3×3 blocks, with one row of blocks for each node."""
        from sfepy.mechanics.matcoefs import stiffness_from_lame

        hooke = stiffness_from_lame(3, self._lame, self._shear_modulus)
        everywhere = np.broadcast_to(hooke, (*self.weights.shape, *hooke.shape))
        blocks = np.zeros((len(self._columns), 3, 3))
        within = np.arange(9, dtype=np.int32).reshape(3, 1, 3, 1)
        for cells, matrices in self._element_matrices("dw_lin_elastic", self._vector, everywhere):
            # SfePy orders an element's unknowns by component, and then by node.
            places = 9 * self._slots[cells].reshape(-1, 1, _NODES, 1, _NODES) + within
            np.add.at(blocks.ravel(), places.ravel(), matrices.ravel())
        return sparse.bsr_array((blocks, self._columns, self._row_starts), shape=(self.nodes.size,) * 2)

    def initial_stress_matrix(self, stresses: Floats) -> Any:
        """∫ ∇v·σ∇u, the same for each component of the motion: a diffusion term with σ for conductivity."""
        entries = np.zeros(len(self._columns))
        for cells, matrices in self._element_matrices("dw_diffusion", self._scalar, stresses):
            np.add.at(entries, self._slots[cells].ravel(), matrices.ravel())
        return sparse.csr_array((entries, self._columns, self._row_starts), shape=(len(self.nodes),) * 2)

    def gradients(self, motions: Floats) -> Floats:
        """(m, 4, 3, 3): the gradient of (n, 3) motions at the quadrature points."""
        motion = sfepy.FieldVariable("u", "parameter", self._vector, primary_var_name="(set-to-None)")
        motion.set_data(motions.ravel())
        term = sfepy.Term.new("ev_grad(u)", self._integral, self._body, u=motion)
        term.setup()
        return term.evaluate(mode="qp")

    def stresses(self, gradients: Floats) -> Floats:
        """Hooke's law."""
        dilatations = np.trace(gradients, axis1=2, axis2=3)[:, :, None, None]
        return self._shear_modulus * (
            gradients + gradients.swapaxes(2, 3)
        ) + self._lame * dilatations * np.eye(3)

    def integral(self, first: Floats, second: Floats) -> float:
        """That of the product of two tensors, which are given at the quadrature points."""
        return float(np.einsum("cq,cqij,cqij->", self.weights, first, second))

    def _element_matrices(self, name: str, field: Any, values: Floats) -> Iterator[tuple[Indices, Floats]]:
        """A term's matrices batch by batch, for coefficients that are given at the quadrature points."""
        from sfepy.discrete import Material as Coefficients

        unknown = sfepy.FieldVariable("u", "unknown", field)
        test = sfepy.FieldVariable("v", "test", field, primary_var_name="u")
        for cells, region in self._batches:
            given = {"c": values[cells].reshape(-1, *values.shape[2:])}
            coefficients = Coefficients(
                "m", function=lambda *_, mode=None, given=given, **__: given if mode == "qp" else None
            )
            term = sfepy.Term.new(
                f"{name}(m.c, v, u)", self._integral, region, m=coefficients, v=test, u=unknown
            )
            term.setup()
            yield cells, term.evaluate(mode="weak", diff_var="u")[0]
