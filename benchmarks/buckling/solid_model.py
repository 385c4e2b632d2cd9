"""Linear buckling of a solid between platens, with SfePy's own terms and quadratic tetrahedra."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from benchmarks.buckling.solid_mesh import solid_mesh
from benchmarks.buckling.solid_stress import StressField
from benchmarks.buckling.solid_supports import platen_conditions
from fem import Frame, LoadCase, Material
from fem.backend import quiet_sfepy as sfepy
from fem.backend.arrays import Floats
from fem.solvers.sparse import analyse_pattern, factorise
from fem.solvers.sparse.ordering import adjacency, elimination_order

# The springs that impose the supports, over the modulus times the height.
_PENALTY = 1e4
_VOIGT = [[0, 3, 4], [3, 1, 5], [4, 5, 2]]


class SolidResult(NamedTuple):
    load: float
    spring_constant: float
    field: StressField


def buckle_solid(frame: Frame, material: Material, load_case: LoadCase, mesh_size: float) -> SolidResult:
    """`mesh_size` is in radii of the thinnest strut."""
    from sfepy.mechanics.matcoefs import stiffness_from_youngpoisson

    height = frame.height
    frame = Frame(frame.joints / height, frame.struts, frame.radii / height)
    bonded = load_case.platens == "bonded"
    vertices, cells = solid_mesh(frame, mesh_size, cut_bottom=bonded or load_case.bonded_base, cut_top=bonded)
    groups = np.zeros(len(cells), dtype=np.int32)
    mesh = sfepy.Mesh.from_data("solid", vertices, None, [cells.astype(np.int32)], [groups], ["3_4"])
    body = sfepy.FEDomain("solid", mesh).create_region("body", "all")
    vector, scalar = (sfepy.Field.from_args("f", np.float64, n, body, approx_order=2) for n in (3, 1))
    hooke = stiffness_from_youngpoisson(3, 1.0, material.poisson_ratio)
    stiffness = _matrix("dw_lin_elastic", vector, np.tile(hooke, (len(cells), 4, 1, 1)))

    conditions, targets = platen_conditions(frame, load_case, vector.get_coor())
    platen = sparse.csr_array((3, 3))
    stiffness = sparse.block_diag([stiffness, platen], format="csr")
    supported = sparse.csr_array(stiffness + _PENALTY * conditions.T @ conditions)
    inverse = _inverse(supported)
    motions = inverse @ (_PENALTY * conditions.T @ targets)
    spring_constant = float(material.youngs_modulus * height * motions @ (stiffness @ motions))

    # The initial-stress matrix is ∫ ∇v·σ∇u for each component: a diffusion term, with σ for conductivity.
    stress = (_strain(vector, motions[:-3]) @ hooke)[..., _VOIGT]
    softening = -sparse.kron(_matrix("dw_diffusion", scalar, stress), sparse.eye(3))
    softening = sparse.block_diag([softening, platen], format="csr")
    start = np.random.default_rng(0).standard_normal(len(motions))
    (largest,), _ = eigsh(softening, 1, supported, Minv=inverse, which="LA", tol=1e-4, v0=start)
    mapping, _ = vector.get_mapping(body, sfepy.Integral("i", order=2), "cell")
    field = StressField(
        height * _points(vector),
        height**3 * mapping.det.ravel(),
        stress.reshape(-1, 3, 3) * material.youngs_modulus / (spring_constant * height),
    )
    return SolidResult(float(spring_constant * height / largest), spring_constant, field)


def _matrix(term_name: str, field: Any, coefficients: Floats) -> sparse.csr_array:
    """A term's matrix, for coefficients given at the four quadrature points of each cell."""
    from sfepy.discrete import Material as Coefficients

    values = np.ascontiguousarray(coefficients).reshape(-1, *coefficients.shape[2:])
    given = Coefficients(
        "m", function=lambda ts, points, mode=None, **_: {"c": values} if mode == "qp" else None
    )
    u = sfepy.FieldVariable("u", "unknown", field)
    v = sfepy.FieldVariable("v", "test", field, primary_var_name="u")
    term = sfepy.Term.new(
        f"{term_name}(m.c, v, u)", sfepy.Integral("i", order=2), field.region, m=given, v=v, u=u
    )
    equations = sfepy.Equations([sfepy.Equation("balance", term)])
    equations.time_update(None)
    equations.time_update_materials(None)
    equations.variables.init_state()
    return sparse.csr_array(
        equations.eval_tangent_matrices(equations.create_vec(), equations.create_matrix_graph())
    )


def _points(field: Any) -> Floats:
    from sfepy.discrete.common.mappings import get_physical_qps

    return get_physical_qps(field.region, sfepy.Integral("i", order=2)).values


def _strain(field: Any, motions: Floats) -> Floats:
    u = sfepy.FieldVariable("u", "parameter", field, primary_var_name="(set-to-None)")
    u.set_data(motions)
    term = sfepy.Term.new("ev_cauchy_strain(u)", sfepy.Integral("i", order=2), field.region, u=u)
    term.setup()
    return term.evaluate(mode="qp")[..., 0]


def _inverse(matrix: sparse.csr_array) -> LinearOperator:
    """`fem.solvers.sparse` works on blocks of six, so nodes that would be eliminated together go in pairs."""
    size = matrix.shape[0]
    gather = sparse.kron(sparse.eye_array(size // 3), np.ones((3, 1)), format="csr")
    nodes = sparse.triu(gather.T @ abs(matrix) @ gather, 1).tocoo()
    links = np.column_stack([nodes.row, nodes.col]).astype(np.int64)
    rank = np.argsort(elimination_order(*adjacency(size // 3, links)))
    place = (3 * rank[:, None] + np.arange(3)).ravel()
    blocks = -(-size // 6)
    entries, padding = matrix.tocoo(), np.arange(size, 6 * blocks)
    rows, columns = (np.concatenate([place[index], padding]) for index in (entries.row, entries.col))
    paired = sparse.coo_array((np.append(entries.data, np.ones(len(padding))), (rows, columns))).tobsr((6, 6))
    rows, columns = np.repeat(np.arange(blocks), np.diff(paired.indptr)), paired.indices.astype(np.int64)
    pattern = analyse_pattern(blocks, np.column_stack([rows, columns])[rows > columns])
    corners, strides = pattern.locate(rows, columns)
    kept, within = corners >= 0, np.arange(6)
    values = np.zeros(pattern.size)
    values[corners[kept, None, None] + within[:, None] + strides[kept, None, None] * within] = paired.data[
        kept
    ]
    factor = factorise(pattern, values)
    if factor is None:
        raise RuntimeError("the solid's stiffness matrix is not positive definite")
    return LinearOperator(
        matrix.shape, lambda force: factor.solve(np.bincount(place, force, 6 * blocks))[place], dtype=float
    )
