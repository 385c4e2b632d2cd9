"""A shape's solid regions as meshes. Where a region reaches the shape's surface, it has that very surface."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from manifold3d import MIN_RELATIVE_PRECISION, Manifold, ManifoldError, OpType
from scipy.spatial.transform import Rotation

from lattice_opt.outputs.printing.level_set import level_set
from lattice_opt.outputs.printing.mesh import Mesh
from unitcells import (
    BoxRegion,
    CylinderRegion,
    FilledLattice,
    Intersection,
    Region,
    Side,
    SolidRegion,
)
from unitcells.segments import Floats

_CYLINDER_SIDES = 128
_POINTS_A_SEGMENT = 9


@dataclass(frozen=True, eq=False)
class SolidRegions:
    lattice: FilledLattice

    @cached_property
    def body(self) -> Manifold:
        """What is printed solid."""
        return self._regions ^ self._whole

    @cached_property
    def void(self) -> Manifold:
        """What lies outside the shape, in and just around the regions. A bolt hole is part of it."""
        return _union(self._grown(each, self._growth(each)) for each in self.lattice.solid) - self._whole

    def fused_with(self, struts: Manifold) -> Manifold:
        """One cut gives the regions the shape's surface, and takes off what the struts have beyond it."""
        return (struts + self._regions) - self.void

    def may_touch(self, segments: Floats, radii: Floats) -> np.ndarray:
        """Whether each capsule may touch the body or the void."""
        points = np.linspace(segments[:, 0], segments[:, 1], _POINTS_A_SEGMENT)
        reach = radii + np.linalg.norm(points[1] - points[0], axis=1) / 2
        touching = np.zeros(len(segments), bool)
        for region in self.lattice.solid:
            depths = region.region_depths(self.lattice.shape, points).reshape(len(points), -1)
            # The corner of a grown box is √3 times as far away as its sides.
            touching |= depths.max(axis=0) > -reach - 2 * self._growth(region)
        return touching

    def depths(self, points: Floats) -> Floats:
        """Positive inside a region, whether inside the shape or not."""
        return np.max([each.region_depths(self.lattice.shape, points) for each in self.lattice.solid], axis=0)

    def _growth(self, region: SolidRegion) -> float:
        """The void reaches this far beyond a region, which is well over the error of a level set."""
        return self.lattice.inset / 4 + self._depth(region) / 10

    def _depth(self, region: SolidRegion) -> float:
        return min(region.depth or 0.0, 2 * max(self.lattice.size))

    @cached_property
    def _regions(self) -> Manifold:
        return _union(self._grown(each, 0.0) for each in self.lattice.solid)

    @cached_property
    def _whole(self) -> Manifold:
        """The shape. If its triangles are no closed surface, a level set stands for it around the regions."""
        shape = self.lattice.shape
        if shape.is_closed:
            try:
                return Mesh(shape.vertices, shape.triangles).as_manifold()
            except ManifoldError:
                pass
        margin = 3 * max(map(self._growth, self.lattice.solid))

        def depths(points: Floats) -> Floats:
            return np.minimum(shape.depths(points), self.depths(points) + margin)

        return level_set(depths, shape.bounds, self.lattice.inset / 4, self.lattice.inset)

    def _grown(self, solid: SolidRegion, growth: float) -> Manifold:
        return self._space(solid.region, self._depth(solid), growth).with_precision(MIN_RELATIVE_PRECISION)

    def _space(self, region: Region, depth: float, growth: float) -> Manifold:
        shape = self.lattice.shape
        outwards = np.array([[-1.0], [1.0]])
        around = shape.bounds + outwards * (self.lattice.inset + growth)
        match region:
            case Intersection(parts):
                spaces = [self._space(part, depth, growth) for part in parts]
                return Manifold.batch_boolean(spaces, OpType.Intersect)
            case BoxRegion(low, high):
                return _box((np.array([low, high]) + outwards * growth).clip(*around))
            case Side(name):
                axis = "xyz".index(name[0])
                end = "-+".index(name[1])
                around[1 - end, axis] = shape.bounds[end, axis] - outwards[end, 0] * (depth + growth)
                return _box(around)
            case CylinderRegion(start, stop, diameter):
                return _cylinder(np.array([start, stop]), diameter / 2, growth)
        reach = depth + growth
        depths = partial(SolidRegion(region, reach).region_depths, shape)
        # Only the solid's own surface needs to be fine. That of the void is never seen.
        return level_set(depths, shape.bounds + outwards * reach, depth / (2 if growth else 6), 0.7 * depth)


def _union(solids: Iterable[Manifold]) -> Manifold:
    return Manifold.batch_boolean(list(solids), OpType.Add)


def _box(corners: Floats) -> Manifold:
    return Manifold.cube(corners[1] - corners[0]).translate(corners[0])


def _cylinder(ends: Floats, radius: float, growth: float) -> Manifold:
    """Its flats lie just outside the circle, so one as wide as a round shape takes in all of that."""
    length = float(np.linalg.norm(ends[1] - ends[0]))
    axis = (ends[1] - ends[0]) / length
    corner_radius = 1.0001 * (radius + growth) / math.cos(math.pi / _CYLINDER_SIDES)
    upright = Manifold.cylinder(length + 2 * growth, corner_radius, quality=_CYLINDER_SIDES)
    turn = Rotation.align_vectors(axis, [0, 0, 1])[0].as_matrix().round(15)
    return upright.transform(np.column_stack([turn, ends[0] - growth * axis]))
