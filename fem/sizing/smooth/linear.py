"""The linear solution of one design in one load case, and the adjoint that all its limits share."""

import numpy as np

from fem.backend.arrays import Floats
from fem.elements.beams.stiffness import STRETCH, springs
from fem.elements.struts import Struts
from fem.sizing.smooth.sections import Design, Sections
from fem.sizing.smooth.strains import STRETCH_ROW, Stiffness, Supported, products


class Linear:
    """Each limit adds its own partial derivatives to the three `by_` arrays, and `gradient` joins them."""

    def __init__(
        self, supported: Supported, reference: Struts, design: Design, previous: "Linear | None" = None
    ) -> None:
        """`previous` is the same design in another case. If that is held alike, its factor is used."""
        self.design = design
        if previous and supported.is_held_like(previous.stiffness.supported):
            self.sections: Sections = previous.sections
            self.stiffness: Stiffness = Stiffness(
                supported, previous.stiffness.springs, previous.stiffness.factor
            )
        else:
            self.sections = Sections(reference, design.radii)
            self.stiffness = Stiffness(supported, springs(self.sections.struts, self.sections.unloaded))
        self.strains = self.stiffness.strains
        self.forces: Floats = self.stiffness.springs[STRETCH] * self.strains[STRETCH_ROW]
        self.by_radius = np.zeros_like(self.forces)
        self.by_springs = np.zeros_like(self.stiffness.springs)
        self.by_strains = np.zeros_like(self.strains)

    def add_by_forces(self, slopes: Floats) -> None:
        self.by_springs[STRETCH] += slopes * self.strains[STRETCH_ROW]
        self.by_strains[STRETCH_ROW] += slopes * self.stiffness.springs[STRETCH]

    def gradient(self) -> Floats:
        """By the logarithms of the radii."""
        weights = self.by_springs
        if self.by_strains.any():
            weights = weights - products(self.stiffness.response(self.by_strains), self.strains)
        sections = self.sections
        return self.by_radius + sections.by_radius(
            springs, sections.unloaded, self.stiffness.springs, weights
        )
