"""How large the elements of a solid may be, from place to place."""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from unitcells import Lattice
from unitcells.segments import Floats, Integers

# In a strut's radii: the edges at its joints, whose crotches need small ones, and how far they stay so.
_AT_JOINTS = 0.7
_JOINT_REACH = 2.0
# A quadratic element has one curvature, so a clamped strut needs this many to buckle within 1%.
_ALONG_STRUT = 16
# In radii, the limits of the edges there.
_SHORTEST = 1.2
_LONGEST = 4.0
# How fast the size grows with the distance from a joint along a strut, and with that from a strut's surface.
_GROWTH_ALONG = 0.5
_GROWTH_AWAY = 0.8
# The spheres of vertices about a joint in a plate or a solid region: the least and the greatest in radii,
# how many there are, and how many vertices each has.
_SPHERES = 0.7, 6.0
_SPHERE_COUNT = 5
_ON_SPHERE = 32
_NEIGHBOURS = 12
_STATIONS = 32


class Sizes:
    """Sizes follow the struts' radii, and grow into plates and solid regions.

    Args:
        lattice: Its rigid struts lie in solid regions, and do not count.
        fineness: All lengths are divided by this.
        graded: Whether elements grow away from the joints. Plastic hinges need even ones, a radius long.
    """

    def __init__(self, lattice: Lattice, fineness: float = 1.0, *, graded: bool = True) -> None:
        self._lattice = lattice
        self._ends = np.delete(lattice.joints[lattice.struts], lattice.rigid, axis=0)
        self._lengths = np.delete(lattice.lengths, lattice.rigid)
        self._radii = np.delete(lattice.radii, lattice.rigid)
        self._fineness = fineness
        self._graded = graded

    @property
    def rings(self) -> float:
        """How many elements stand end to end along all the struts."""
        return float(self._rings_up_to[:, -1].sum())

    def edges(self, points: Floats) -> Floats:
        """The length of edge that is wanted at each point."""
        return self._least(points, self._along(*self._samples)) / self._fineness

    def details(self, points: Floats) -> Floats:
        """The radius of the thinnest strut that is near each point, over the fineness."""
        radii = self._least(points, self._radii[self._samples[0]])
        return np.minimum(radii, 2 * self._radii.max()) / self._fineness

    @cached_property
    def inner_points(self) -> tuple[Floats, Floats]:
        """Where the inside may want vertices, most wanted first, and how far apart they should be there.

        The surface's vertices alone would leave struts too stiff, and their roots in a plate far too stiff.
        """
        cores = np.vstack([self._lattice.joints, self._on_axes()])
        if not (len(self._lattice.rigid) or any(self._lattice.plate_thicknesses)):
            return cores, self.details(cores)
        roots, spacings = self._around_joints()
        return np.vstack([cores, roots]), np.concatenate([self.details(cores), spacings])

    def _around_joints(self) -> tuple[Floats, Floats]:
        """Points on ever larger spheres about each joint, apart from those in a strut."""
        lattice = self._lattice
        balls = np.zeros(len(lattice.joints))
        np.maximum.at(balls, lattice.struts, lattice.radii[:, None])
        count = round(_ON_SPHERE * self._fineness**2)
        # Fibonacci's spiral spreads points evenly over a sphere.
        heights = 1 - (2 * np.arange(count) + 1) / count
        turns = np.pi * (1 + np.sqrt(5)) * np.arange(count)
        rings = np.sqrt(1 - heights**2)
        directions = np.column_stack([rings * np.cos(turns), rings * np.sin(turns), heights])
        radii = np.outer(np.geomspace(*_SPHERES, round(_SPHERE_COUNT * self._fineness)), balls)
        points = (lattice.joints[:, None] + radii[:, :, None, None] * directions).reshape(-1, 3)
        distances, nearest = self._tree.query(points)
        is_free = distances > self._radii[self._samples[0][nearest]]
        return points[is_free], np.sqrt(4 * np.pi / count) * radii.repeat(count)[is_free]

    def _on_axes(self) -> Floats:
        """A point in each ring of elements."""
        struts, shares = _spread(np.ceil(self._rings_up_to[:, -1]))
        stations = np.linspace(0, 1, _STATIONS + 1)
        even = self._rings_up_to / self._rings_up_to[:, -1:] + 2 * np.arange(len(self._radii))[:, None]
        shares = np.interp(2 * struts + shares, even.ravel(), np.tile(stations, len(self._radii)))
        return self._points(struts, shares)

    @cached_property
    def _rings_up_to(self) -> Floats:
        """For each strut, the number of rings up to each of some even stations, from its first joint."""
        struts = np.arange(len(self._radii))[:, None]
        sizes = self._along(struts, (np.arange(_STATIONS) + 0.5) / _STATIONS) / self._fineness
        return np.insert(np.cumsum(self._lengths[struts] / _STATIONS / sizes, axis=1), 0, 0, axis=1)

    def _along(self, struts: Integers, shares: Floats) -> Floats:
        lengths = self._lengths[struts]
        radii = self._radii[struts]
        if not self._graded:
            return radii * np.ones_like(shares)
        past_joint = np.maximum(np.minimum(shares, 1 - shares) * lengths - _JOINT_REACH * radii, 0)
        longest = np.clip(lengths / _ALONG_STRUT, _SHORTEST * radii, _LONGEST * radii)
        return np.minimum(_AT_JOINTS * radii + _GROWTH_ALONG * past_joint, longest)

    def _points(self, struts: Integers, shares: Floats) -> Floats:
        starts = self._ends[struts, 0]
        return starts + shares[:, None] * (self._ends[struts, 1] - starts)

    @cached_property
    def _samples(self) -> tuple[Integers, Floats]:
        return _spread(np.ceil(self._lengths / self._radii))

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self._points(*self._samples))

    def _least(self, points: Floats, values: Floats) -> Floats:
        distances, nearest = self._tree.query(points, k=range(1, min(_NEIGHBOURS, len(values)) + 1))
        # The samples are a radius apart, so a strut's own surface is up to this far from the nearest.
        gaps = np.maximum(distances - 1.2 * self._radii[self._samples[0][nearest]], 0)
        return np.min(values[nearest] + _GROWTH_AWAY * gaps, axis=1)


def _spread(counts: Floats) -> tuple[Integers, Floats]:
    """The middles of so many equal parts of each strut: their struts, and how far along they are."""
    struts = np.repeat(np.arange(len(counts)), counts.astype(np.int64))
    steps = np.arange(len(struts)) - (counts.cumsum() - counts)[struts]
    return struts, (steps + 0.5) / counts[struts]
