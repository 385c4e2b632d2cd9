"""The families of struts: flat, sloping and upright.

A lattice turns its cells about z and stretches them along its axes. Neither changes a strut's family.
"""

import math

import numpy as np

from unitcells.segments import Floats, Integers

FAMILIES = ("flat", "sloping", "upright")
# A strut within one degree of level or of plumb counts as such, so rounded coordinates do no harm.
_SINE = math.sin(math.radians(1))


def family_numbers(segments: Floats) -> Integers:
    """The family of each strut, as its place in `FAMILIES`.

    Args:
        segments: The (m, 2, 3) ends of struts in a cubic cell, such as `Cell.segments`.

    Examples:
        >>> ends = np.array([[[0, 0, 0], end] for end in ([1, 1, 0], [1, 0, 1], [0, 0, 1])])
        >>> [FAMILIES[number] for number in family_numbers(ends)]
        ['flat', 'sloping', 'upright']
    """
    x, y, z = (segments[:, 1] - segments[:, 0]).T
    run = np.hypot(x, y)
    margin = _SINE * np.hypot(run, z)
    return np.where(np.abs(z) <= margin, 0, np.where(run <= margin, 2, 1))


def by_family(site_radii: Floats) -> Floats:
    """A row for each site, with a radius for each family. A site with one radius gives it to all three."""
    return site_radii if site_radii.ndim == 2 else np.repeat(site_radii[:, None], len(FAMILIES), axis=1)
