"""A frame as SfePy sees it: line cells, a field and supports. SfePy numbers and sums, but never solves."""

from typing import Any, ClassVar

import numpy as np
from scipy.sparse import csr_array, vstack

from fem.backend import quiet_sfepy as sfepy
from fem.backend.arrays import Floats, Indices, Integers
from fem.model.loading import IN_PLANE, Support, prescribed_components

COMPONENTS = 6


class _Domain(sfepy.FEDomain):
    """A domain whose regions are given by index: the selector grammar takes longer to build than the mesh."""

    # The reference cell and its polynomials are the same for every frame.
    _reference: ClassVar[dict[str, Any]] = {}

    def __init__(self, mesh: Any) -> None:
        super().__init__("frame", mesh, **self._reference)
        self._reference.update(geom_els=self.geom_els, poly_spaces=self.geom_poly_spaces)

    def reset_regions(self) -> None:
        self.regions = sfepy.OneTypeList(sfepy.Region)

    def add_region(self, region: Any) -> Any:
        region.finalize()
        region.update_shape()
        self.regions.append(region)
        return region


class Discretisation:
    """One term's equations on a supported frame.

    `term_class` is a `StrutTerm`. Joint motions are (n, 6) arrays of three displacements and three
    rotations. "Free" vectors hold the unknowns in SfePy's numbering.

    The factor works on whole joints, so a joint that is only partly held keeps six unknowns, of which the
    held ones are `idle` and stay at zero. A free vector ends with one amplitude for each row of `border`,
    a motion of held components. Each row of `constraints` is a motion that solutions are orthogonal to.
    """

    def __init__(
        self, joints: Floats, struts: Integers, supports: tuple[Support, ...], term_class: type
    ) -> None:
        prescribed = prescribed_components(supports, len(joints))
        self._component_count = prescribed.size
        border = []
        constraints = []
        for support in supports:
            if support.sways:
                border.append(self._rows(support.joints, support.plane_motions(joints)))
            if support.centred:
                # Moving one joint's three motions to the border keeps the sparse part from being singular.
                prescribed[support.joints[0], list(IN_PLANE)] = True
                border.append(self._rows(support.joints[:1], np.eye(COMPONENTS)[list(IN_PLANE), None]))
                means = support.plane_motions(joints)
                constraints.append(self._rows(support.joints, means[:2] if support.spin else means))
            if support.spin:
                if not support.centred:
                    border.append(self._rows(support.joints, support.twist(joints)[None]))
                weights = support.spin.weights(joints)
                weighted = np.flatnonzero(weights.any(axis=1))
                constraints.append(self._rows(weighted, weights[None, weighted]))
        nothing = csr_array((0, prescribed.size))
        self.border = vstack(border, "csr") if border else nothing
        self._border_columns = self.border.T
        self.constraints = vstack(constraints, "csr") if constraints else nothing
        held = prescribed.all(axis=1)
        cells = np.arange(len(struts), dtype=np.int32)
        mesh = sfepy.Mesh.from_data(
            "frame", joints, None, [struts.astype(np.int32)], [np.zeros_like(cells)], ["1_2"]
        )
        domain = _Domain(mesh)
        everywhere = domain.add_region(sfepy.Region.from_cells(cells, domain, "struts"))
        field = sfepy.Field.from_args("motion", np.float64, COMPONENTS, everywhere, approx_order=1)
        self.unknown = sfepy.FieldVariable("u", "unknown", field)
        test = sfepy.FieldVariable("v", "test", field, primary_var_name="u")
        integral = sfepy.Integral("midpoint", order=0)
        term = term_class(
            term_class.__name__, "struts, v, u", integral, everywhere, struts=(), v=test, u=self.unknown
        )
        self.equations = sfepy.Equations([sfepy.Equation("balance", term)])
        conditions = []
        if held.any():
            fixed = sfepy.Region.from_vertices(np.flatnonzero(held), domain, "held", kind="vertex")
            conditions.append(sfepy.EssentialBC("supports", domain.add_region(fixed), {"u.all": 0.0}))
        self.equations.time_update(None, sfepy.Conditions(conditions))
        self.term = self.equations[0].terms[0]
        self.cells = cells
        # The position of each unknown among all components of all joints.
        self.free: Integers = self.unknown.eq_map.eqi.astype(np.int64)
        # (m, 12): the unknown of each row of an element matrix, component by component; negative if held.
        self.connectivity: Indices = test.get_dof_conn("struts", self.term.get_dof_conn_type("v"))
        self.idle: Integers = np.flatnonzero(prescribed.ravel()[self.free])
        # (m, 12): each row of an element matrix among all components of all joints.
        self.components = (COMPONENTS * struts[:, None] + np.arange(COMPONENTS)[:, None]).reshape(-1, 12)
        self.size: int = len(self.free) + self.border.shape[0]

    def _rows(self, joints: Integers, motions: Floats) -> Any:
        columns = np.add.outer(COMPONENTS * joints, np.arange(COMPONENTS)).ravel()
        places = np.repeat(np.arange(len(motions)), len(columns)), np.tile(columns, len(motions))
        return csr_array((motions.ravel(), places), shape=(len(motions), self._component_count))

    def motions(self, free_vector: Floats) -> Floats:
        """The joints' (n, 6) motions, with the driven components at zero."""
        motions = np.zeros(self._component_count)
        count = len(self.free)
        motions[self.free] = free_vector[:count]
        motions[self.free[self.idle]] = 0
        if count < self.size:
            motions += self._border_columns @ free_vector[count:]
        return motions.reshape(-1, COMPONENTS)

    def free_loads(self, joint_loads: Floats) -> Floats:
        """The (n, 6) forces and moments on the joints, as a free vector."""
        loads = np.concatenate([joint_loads.ravel()[self.free], self.border @ joint_loads.ravel()])
        loads[self.idle] = 0
        return loads

    def element_matrices(self, struts: object) -> Floats:
        """The term's (m, 1, 12, 12) tangent matrices."""
        return self.term.evaluate(mode="weak", diff_var="u", standalone=False, struts=struts)[0]

    def element_forces(self, struts: object, motions: Floats) -> Floats:
        """The term's (m, 1, 12, 1) end forces, for motions that include those of the held joints."""
        self.unknown.set_data(motions.ravel())
        return self.term.evaluate(mode="weak", standalone=False, struts=struts)[0]

    def assemble_forces(self, element_forces: Floats) -> Floats:
        """Sum end forces into a free vector."""
        forces = np.zeros(self.size)
        if count := len(self.free):
            sfepy.assemble_vector(forces, element_forces, self.cells, 1.0, self.connectivity)
            forces[self.idle] = 0
        if count < self.size:
            on_joints = np.bincount(self.components.ravel(), element_forces.ravel(), self._component_count)
            forces[count:] = self.border @ on_joints
        return forces
