"""A penalty that holds every buckling mode above a load, however many coincide, without finding any.

No mode lies below a load if the stiffness K under that load is positive semidefinite. The multiplier of that
condition is a matrix, and its augmented Lagrangian is the penalty-barrier function of Kočvara and Stingl
(PENNON, 2003). Here K is taken at the load over 1 + p, and the multiplier is a sum of a few outer products,
as with Burer and Monteiro (2003). Modes in different places can share a vector, so a few serve for hundreds.

The penalty is then the work of those vectors, as loads on the frame. A mode that buckles at λ times the load
answers them amplified by A = p/(1 + p − 1/λ). The answers are the next round's vectors. So a mode below the
load gains weight, one above it loses weight, and only one that is exactly at the load keeps it.

The vectors are strains times the square roots of their elastic springs, so their squares are energies. They
have two more rows, for the bulge of a strut between clamped ends, which the joints' motions cannot show.
"""

import numpy as np

from fem.backend.arrays import Floats
from fem.elements.beams.stiffness import phase_squared
from fem.elements.struts import Struts
from fem.sizing.smooth.linear import Linear
from fem.sizing.smooth.penalty import Round
from fem.sizing.smooth.sections import Sections, flexural_stiffness, wave_stiffness
from fem.sizing.smooth.strains import BOW_ROWS, STRAINS, Stiffness, products

_VECTORS = 6


class ModePenalty:
    def __init__(self, strut_count: int) -> None:
        self._random = np.random.default_rng(0)
        self._vectors = np.zeros((_VECTORS, STRAINS + 2, strut_count))
        self._answers = self._vectors
        self._gain = 0.0

    def begin(self, settings: Round, linear: Linear, shares: Floats) -> None:
        self._gain = settings.softness / (1 + settings.softness)
        noise = self._random.standard_normal(self._vectors.shape) * np.sqrt(shares)
        # A mode of the whole frame needs far more weight than one of a strut. Random forces on the joints
        # give mostly such shapes.
        sections = linear.sections
        stiffness = linear.stiffness
        roots = _coefficients(sections.struts, sections.unloaded)[:STRAINS]
        for vector in noise:
            forces = self._random.standard_normal(len(stiffness.solution))
            shape = roots * sections.free_strains(stiffness.supported.strains(stiffness.solve(forces)))
            if shape.any():
                vector[:STRAINS] += shape / np.linalg.norm(shape)
        self._vectors = self._answers + np.sqrt(settings.noise / _VECTORS) * noise

    def __call__(
        self, sections: Sections, forces: Floats, loaded: Stiffness
    ) -> tuple[float, Floats, Floats, Floats]:
        """The penalty, and its derivatives by the loaded springs, the radii's logarithms and the forces."""
        coefficients = _coefficients(sections.struts, forces)
        roots = coefficients[:STRAINS]
        bulge_of_bow, bulge_gain = coefficients[STRAINS:]
        weights = np.zeros_like(coefficients)
        by_springs = np.zeros_like(loaded.springs)
        self._answers = np.empty_like(self._vectors)
        for vector, answer in zip(self._vectors, self._answers, strict=True):
            on_strains = self._gain * vector[:STRAINS]
            on_bulges = self._gain * vector[STRAINS:]
            loads = roots * on_strains
            loads[BOW_ROWS] += bulge_of_bow * on_bulges
            strains = loaded.held_response(sections.whole_loads(loads))
            free = sections.free_strains(strains)
            answer[:STRAINS] = roots * free
            answer[STRAINS:] = bulge_of_bow * free[BOW_ROWS] + bulge_gain * on_bulges
            by_springs -= products(strains, strains)
            weights[:STRAINS] += 2 * on_strains * free
            weights[STRAINS] += 2 * (on_bulges * free[BOW_ROWS]).sum(axis=0)
            weights[STRAINS + 1] += (on_bulges**2).sum(axis=0)
        arguments = _coefficients, forces, coefficients, weights
        work = self._gain * float(np.vdot(self._vectors, self._answers))
        return work, by_springs, sections.by_radius(*arguments), sections.by_force(*arguments)


def _coefficients(struts: Struts, forces: Floats) -> Floats:
    """The roots of the elastic springs; the bulge for a unit bow; and the bulge's amplification.

    The spring in single curvature is (EI/L) u cot u, whose first pole is the term −2u⁴/(π²(π² − u²)). That
    is what a bulge q with the energy (EI/L)((π² − u²) q² + 2√2 u² q × bow/π) leaves when it is eliminated.
    """
    squares = phase_squared(struts, forces)
    gap = np.pi**2 - squares
    stretch = np.sqrt(struts.axial_rigidity / struts.free_lengths)
    twist = np.sqrt(struts.torsional_rigidity / struts.free_lengths)
    sway = np.zeros_like(gap)
    bow = np.sqrt(flexural_stiffness(struts))
    wave = np.sqrt(wave_stiffness(struts, 1 / 3))
    bulge = -np.sqrt(2) * bow * squares / gap
    return np.array([stretch, twist, sway, sway, bow, bow, wave, wave, bulge, np.pi**2 / gap])
