"""The stiffness of an endless frame, taken as a material.

Each joint moves with a uniform strain, plus a motion that balances it and is the same in every period.
"""

from dataclasses import replace

import numpy as np

from fem.analyses.elasticity import Elasticity, stress_vectors
from fem.analyses.validity import period_doubts
from fem.backend.arrays import Floats
from fem.backend.threads import one_blas_thread
from fem.elements.coupling import JointCoupling
from fem.elements.joints.fusing import with_solid_joints
from fem.elements.struts import Struts
from fem.model.errors import AnalysisError
from fem.model.loading import ALL_COMPONENTS, RX, UX, UY, UZ, Support
from fem.model.material import Material
from fem.model.periodic_frame import PeriodicFrame, row_space
from fem.model.wording import in_one_text

# The tolerance for the joints' coupling is this share of that in buckling, to resolve small entries too.
_TIGHTER = 1e-5
# The largest share of a strain's energy that one step of iterative refinement may remove.
_ENERGY_ERROR = 1e-6


def homogenize(frame: PeriodicFrame, material: Material) -> Elasticity:
    """Find the stiffness of an endless frame, taken as a material.

    Args:
        frame: One period, in metres.
        material: The struts' constants, in pascals.

    Raises:
        FrameError: If the frame needs too much memory.
        AnalysisError: If it cannot be solved.

    Examples:
        >>> posts = PeriodicFrame([[0, 0, 0]], [[0, 0]], [[0, 0, 1]], [0.01], size=(1, 1, 1))
        >>> homogenize(posts, Material(1e9, 0.3)).youngs_moduli(np.eye(3)).round().tolist()
        [0.0, 0.0, 314159.0]
    """
    parts = frame._parts()
    struts = Struts.of(frame, material)
    # A part carries stress only along the directions in which it is endless. Finding those from the
    # connections makes the stiffness of a mechanism exactly zero.
    stresses = [stress_vectors(ways[:, None], ways).reshape(-1, 6) for ways in parts.values()]
    carried = row_space(np.concatenate(stresses))
    carried = np.eye(6) if len(carried) == 6 else carried * (np.abs(carried) > 1e-12)
    with one_blas_thread():
        if frame.solid_joints:
            struts = with_solid_joints(struts, material, frame.stretch)
        anchors = tuple(_anchor(joint, ways) for joint, ways in parts.items())
        matrix = _energies(_without_loops(struts), anchors, carried) if len(carried) else np.zeros((6, 6))
    matrix *= material.youngs_modulus / np.prod(np.divide(frame.size, struts.length_unit))
    matrix[np.abs(matrix) <= 1e-13 * np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))] = 0
    ways = np.unique(np.concatenate(list(parts.values())), axis=0)
    doubts = period_doubts(frame, struts)
    return Elasticity(matrix, in_one_text(doubts), carried, ways, doubts)


def _anchor(joint: int, ways: Floats) -> Support:
    """Holds just the rigid motions of a part, so it takes no load. A tower could spin about its own axis."""
    spin = (RX + int(np.abs(ways).argmax()),) if len(ways) == 1 else ()
    return Support("anchor", np.array([joint]), (UX, UY, UZ, *spin) if len(ways) else ALL_COMPONENTS)


def _without_loops(struts: Struts) -> Struts:
    """The solver wants each strut to have its own two joints, so others are divided. That changes nothing."""
    _, pairs, counts = np.unique(np.sort(struts.ends), axis=0, return_inverse=True, return_counts=True)
    pieces = np.where(struts.ends[:, 0] == struts.ends[:, 1], 3, 1 + (counts[pairs.ravel()] > 1))
    if struts.coupling is None:
        return struts.divided(pieces)
    stops = 2 * np.cumsum(pieces)
    moved = np.column_stack([stops - 2 * pieces, stops - 1]).ravel()
    kinds = tuple((moved[ends], compliance) for ends, compliance in struts.coupling.kinds)
    coupling = JointCoupling(kinds, np.repeat(struts.coupling.scales, pieces, axis=0))
    return replace(struts.divided(pieces), coupling=coupling)


def _energies(struts: Struts, anchors: tuple[Support, ...], strains: Floats) -> Floats:
    """The stiffness times the period's volume. `strains` are orthonormal rows that span all it resists."""
    # SfePy and numba take a second to import, which only an analysis should pay.
    from fem.elements.beams.term import LoadedStruts
    from fem.solvers.structure import ILL_CONDITIONED, Structure

    structure = Structure(struts, anchors)
    beams = LoadedStruts(struts, structure.elastic)
    factor = structure.unloaded_factor()
    # (6, m, 3): how far a strut's end moves from its start under each unit strain.
    moves = stress_vectors(np.eye(3), (struts.axes * struts.lengths[:, None])[:, None]).transpose(2, 0, 1)

    def stress(strain: Floats, coupling: JointCoupling | None) -> Floats:
        motions = np.zeros((len(struts.ends), 2, 6))
        motions[:, 1, :3] = np.tensordot(strain, moves, 1)
        for _ in range(2):
            step = structure.relaxed(factor, beams.holding(motions))[struts.ends]
            motions += step
        forces = beams.holding(motions)
        energy = float(np.vdot(forces, motions))
        if not np.vdot(beams.holding(step), step) <= _ENERGY_ERROR * energy:
            raise AnalysisError(ILL_CONDITIONED)
        if coupling:
            still = np.zeros((len(struts.joints), 6))
            forces = structure.coupled(coupling, factor, still, forces, _TIGHTER * energy)[1]
        return np.tensordot(moves, forces[:, 1, :3], 2)

    # A strain that only bends struts is far softer than one that stretches them. Solving again along the
    # eigenvectors keeps the two apart, so that the stiff one's rounding errors do not swamp the soft one.
    strains = np.linalg.eigh([strains @ stress(strain, None) for strain in strains])[1].T @ strains
    reduced = np.array([strains @ stress(strain, struts.coupling) for strain in strains])
    # The matrix is made symmetric from its upper triangle, which comes from the softer strains and so has the
    # smaller errors.
    return strains.T @ (np.triu(reduced) + np.triu(reduced, 1).T) @ strains
