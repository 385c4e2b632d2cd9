"""A frame cut into rigid bodies, its joints and its struts' segments, and the sections that tie them.

A section lies at each end of a strut's free length, so a plastic hinge forms exactly there. Each stands for a
gauge length, and these integrate a parabola exactly, so an elastic strut has its exact stiffness.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from fem.backend.arrays import Flags, Floats, Integers
from fem.elements.beams.shape import displacements_along
from fem.elements.struts import Struts

# A segment's length in radii, and the fewest and the most segments in a strut.
_SEGMENT = 1.7
_FEWEST = 4
_MOST = 12
# In radii: how far past the end of its elastic end zone a strut stands clear of its neighbours.
# It was chosen on the fused solids of eleven kinds of cell (benchmarks/compression/README.md).
_HINGE_OFFSET = 0.55


@dataclass(frozen=True, eq=False)
class Chains:
    """The bodies are the joints, and then each strut's segments in turn. Sections go strut by strut too."""

    struts: Struts
    segment_counts: Integers
    owners: Integers
    """The strut of each section."""
    ranks: Integers
    """Each section's number along its strut, from 0."""
    places: Floats
    """How far each section is from its strut's first joint."""
    points: Floats
    """Where each section is at rest."""

    @classmethod
    def of(cls, struts: Struts, bows: Floats, fineness: float) -> "Chains":
        struts = _outside_joints(struts)
        free = struts.free_lengths
        # An even number puts a section at the middle, where a buckling strut forms its third hinge.
        usual = np.clip(2 * np.rint(free / struts.radii / _SEGMENT / 2), _FEWEST, _MOST)
        counts = np.maximum(2 * np.rint(usual * fineness / 2), 2).astype(np.int64)
        owners = np.repeat(np.arange(len(counts)), counts + 1)
        ranks = np.arange(len(owners)) - (np.cumsum(counts + 1) - counts - 1)[owners]
        shares = ranks / counts[owners]
        places = struts.rigid_ends[owners, 0] + free[owners] * shares
        bowed = (free[owners] * np.sin(np.pi * shares))[:, None] * _clear_of_platens(struts, bows)[owners]
        points = struts.joints[struts.ends[owners, 0]] + places[:, None] * struts.axes[owners] + bowed
        return cls(struts, counts, owners, ranks, places, points)

    @property
    def joint_count(self) -> int:
        return len(self.struts.joints)

    @cached_property
    def is_first(self) -> Flags:
        """Which sections begin a strut."""
        return self.ranks == 0

    @cached_property
    def is_last(self) -> Flags:
        return self.ranks == self.segment_counts[self.owners]

    @cached_property
    def tied_bodies(self) -> Integers:
        """(sections, 2): the body before each section, and the one after it."""
        ends = self.struts.ends[self.owners]
        next_segment = self.joint_count + np.arange(len(self.owners)) - self.owners
        before = np.where(self.is_first, ends[:, 0], next_segment - 1)
        return np.column_stack([before, np.where(self.is_last, ends[:, 1], next_segment)])

    @cached_property
    def gauges(self) -> Floats:
        """The trapezoidal rule, with just enough moved from its ends to its middle."""
        counts = self.segment_counts[self.owners]
        inner = counts / (counts * counts - 1.0)
        shares = np.where(self.is_first | self.is_last, (1 - (counts - 1) * inner) / 2, inner)
        return self.struts.free_lengths[self.owners] * shares

    @cached_property
    def segment_owners(self) -> Integers:
        return self.owners[~self.is_last]

    @cached_property
    def centres(self) -> Floats:
        """Of the bodies at rest."""
        return np.vstack([self.struts.joints, (self.points[~self.is_first] + self.points[~self.is_last]) / 2])

    @cached_property
    def halves(self) -> Floats:
        """From each body's centre to its end. A body is a capsule, and a joint is one with no length."""
        of_segments = (self.points[~self.is_first] - self.points[~self.is_last]) / 2
        return np.vstack([np.zeros((self.joint_count, 3)), of_segments])

    @cached_property
    def radii(self) -> Floats:
        """Of the bodies."""
        of_joints = np.zeros(self.joint_count)
        np.maximum.at(of_joints, self.struts.ends, self.struts.radii[:, None])
        return np.concatenate([of_joints, self.struts.radii[self.segment_owners]])

    @cached_property
    def body_joints(self) -> Integers:
        """(bodies, 2): the joints of a segment's strut, or twice the joint itself."""
        return np.vstack(
            [np.tile(np.arange(self.joint_count)[:, None], 2), self.struts.ends[self.segment_owners]]
        )

    @cached_property
    def tips(self) -> Flags:
        """(bodies, 2): the ends that can meet a platen, each point once, but for those that are joints."""
        has_link = self.struts.rigid_ends[self.segment_owners] > 0
        starts = self.is_first[~self.is_last] & has_link[:, 0]
        ends = ~self.is_last[~self.is_first] | has_link[:, 1]
        return np.pad(np.column_stack([starts, ends]), ((self.joint_count, 0), (0, 0)))

    @cached_property
    def typical_radius(self) -> float:
        """The mean by volume, on which a few thin struts have no bearing."""
        struts = self.struts
        return float(np.average(struts.radii, weights=struts.radii**2 * struts.lengths))

    def sampling(self, points: int) -> tuple[csr_array, csr_array]:
        """From values at the sections, and at the joints, to those at equal steps along each strut."""
        struts = self.struts
        sections = len(self.owners)
        # All struts are laid on one line, two units apart, so that one interpolation serves them all.
        starts = 2 * np.arange(len(struts.lengths))
        at_sections = starts[self.owners] + self.places / struts.lengths[self.owners]
        knots = np.concatenate([at_sections, np.add.outer(starts, [-1e-9, 1 + 1e-9]).ravel()])
        order = np.argsort(knots)
        knots = knots[order]
        columns = np.concatenate([np.arange(sections), sections + struts.ends.ravel()])[order]
        wanted = np.add.outer(starts, np.linspace(0, 1, points)).ravel()
        above = np.searchsorted(knots, wanted)
        share = (wanted - knots[above - 1]) / (knots[above] - knots[above - 1])
        places = np.tile(np.arange(len(wanted)), 2), np.concatenate([columns[above - 1], columns[above]])
        shape = len(wanted), sections + self.joint_count
        matrix = csr_array((np.concatenate([1 - share, share]), places), shape)
        return matrix[:, :sections], matrix[:, sections:]

    def body_motions(self, joint_motions: Floats) -> Floats:
        """(bodies, 6): the small displacement and rotation of each, as elastic struts follow their joints."""
        struts = self.struts
        owners = self.owners
        along = self.places / struts.lengths[owners]
        moved = displacements_along(struts, np.zeros(len(struts.lengths)), joint_motions, owners, along)
        twists = np.einsum("mei,mi->me", joint_motions[struts.ends, 3:], struts.axes)[owners]
        twisted = ((1 - along) * twists[:, 0] + along * twists[:, 1])[:, None] * struts.axes[owners]
        at_sections = np.hstack([moved, twisted])
        start = at_sections[~self.is_last]
        end = at_sections[~self.is_first]
        motions = (start + end) / 2
        halves = self.halves[self.joint_count :]
        motions[:, 3:] += np.cross(halves, (end - start)[:, :3]) / (2 * np.sum(halves**2, axis=1))[:, None]
        return np.vstack([joint_motions, motions])

    def diameter_means(self) -> csr_array:
        """From values at the sections to their means over one diameter of the strut around each."""
        gauges = self.gauges
        free = self.struts.free_lengths
        # All free lengths are laid end to end. Each section's stretch is kept within its own strut.
        stops = np.cumsum(gauges)
        strut_stops = np.cumsum(free)[self.owners]
        width = np.minimum(2 * self.struts.radii, free)[self.owners]
        start = np.clip(stops - (gauges + width) / 2, strut_stops - free[self.owners], strut_stops - width)
        lowest, highest = np.searchsorted(stops, [start + 1e-9, start + width - 1e-9])
        rows = np.repeat(np.arange(len(gauges)), highest - lowest + 1)
        columns = lowest[rows] + np.arange(len(rows)) - np.searchsorted(rows, rows)
        overlaps = np.minimum(stops[columns], (start + width)[rows])
        overlaps -= np.maximum((stops - gauges)[columns], start[rows])
        return csr_array((overlaps / width[rows], (rows, columns)), (len(gauges),) * 2)


def _clear_of_platens(struts: Struts, bows: Floats) -> Floats:
    """A strut that lies in a platen bows away from it."""
    heights = struts.joints[struts.ends, 2] / struts.joints[:, 2].max()
    bows = bows.copy()
    for level, away in ((0, 1), (1, -1)):
        lying = (np.abs(heights - level) < 1e-6).all(axis=1)
        bows[lying, 2] = away * np.abs(bows[lying, 2])
    return bows


def _outside_joints(struts: Struts) -> Struts:
    """A hinge cannot form where struts overlap. So the zones grow, and the rest softens to make up for it."""
    free = struts.free_lengths
    bending = struts.bending_rigidity
    offsets = np.minimum(np.minimum(_HINGE_OFFSET * struts.radii, free / 4)[:, None], 2 * struts.rigid_ends)
    left = 1 - offsets.sum(axis=1) / free
    return replace(
        struts,
        rigid_ends=struts.rigid_ends + offsets,
        axial_rigidity=struts.axial_rigidity * left,
        torsional_rigidity=struts.torsional_rigidity * left,
        # These keep the clamped buckling load, and the stiffness in sway.
        bending_rigidity=bending * left**2,
        shear_rigidity=left / (1 / struts.shear_rigidity + (1 - left) * free**2 / (12 * bending)),
    )
