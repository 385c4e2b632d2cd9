"""What a compression may be asked for."""

from lattice_opt.analyses.bows import Bows
from lattice_opt.domain.fields import Strain

ASSUMED_FAILURE_STRAIN = 0.05
"""For a material that states none."""


class CompressionSettings(Bows):
    strain: Strain = 0.05
    """How far the platen moves, over the lattice's height."""
