"""The beam-column as a SfePy term."""

from typing import Any, NamedTuple

import numpy as np

from fem.backend.arrays import Floats
from fem.elements.beams.element import fill_end_forces, fill_matrices
from fem.elements.strut_term import StrutTerm
from fem.elements.struts import Struts


class LoadedStruts(NamedTuple):
    """Struts, and their six springs under some axial forces."""

    struts: Struts
    springs: Floats

    def end_forces(self, motions: Floats) -> Floats:
        """The term's residual, without the checks of SfePy's `evaluate`, for a solver's inner loop."""
        struts = self.struts
        forces = np.empty((len(self.struts.lengths), 1, 12, 1))
        fill_end_forces(forces, self.springs, struts.axes, struts.lengths, struts.ends, motions)
        return forces

    def holding(self, end_motions: Floats) -> Floats:
        """The (m, 2, 6) forces and moments that hold the struts' ends at (m, 2, 6) motions of their own."""
        struts = self.struts
        count = len(end_motions)
        forces = np.empty((count, 1, 12, 1))
        own_ends = np.arange(2 * count).reshape(count, 2)
        fill_end_forces(
            forces, self.springs, struts.axes, struts.lengths, own_ends, end_motions.reshape(-1, 6)
        )
        return np.ascontiguousarray(forces.reshape(count, 6, 2).transpose(0, 2, 1))


class BeamColumnTerm(StrutTerm):
    """Straight, round Timoshenko beams under axial force, exact with one cell a strut."""

    name = "dw_beam_column"

    @staticmethod
    def function(out: Floats, loaded: LoadedStruts, state: Any, diff_var: str | None) -> int:
        if diff_var is None:
            out[:] = loaded.end_forces(state().reshape(-1, 6))
        else:
            fill_matrices(out, loaded.springs, loaded.struts.axes, loaded.struts.lengths)
        return 0
