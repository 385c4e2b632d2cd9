"""The solid regions of a shape: their volume and their connected bodies, from a grid of points."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from unitcells.cell import GeometryError
from unitcells.filling.sites import OCTANTS
from unitcells.graph import connected_labels
from unitcells.regions import SolidRegion
from unitcells.segments import Floats
from unitcells.shapes.mesh import norms
from unitcells.shapes.shape import Shape

_MAX_VOXELS = 80_000
_MAX_LEVELS = 14
# The grid is oblique, so that its errors along a flat face cancel.
_AXES = np.linalg.qr([[0.83, -0.41, 0.37], [0.29, 0.89, 0.23], [-0.43, -0.13, 0.91]])[0]


class _Voxels(NamedTuple):
    centres: Floats
    depths: Floats
    side: float

    def shares(self, depths: Floats) -> Floats:
        """About how much of each voxel is inside. The ramp is no wider than the solid is deep."""
        return np.clip(0.5 + depths / min(self.side, self.depths.max()), 0, 1)


class Solids:
    """The union of some solid regions.

    Attributes:
        volume: What the regions hold of the shape. Overlaps count once.
        points: Points throughout it.
        bodies: For each point, the connected body that it is in.
    """

    def __init__(self, shape: Shape, regions: tuple[SolidRegion, ...]) -> None:
        self._shape = shape
        self._regions = regions
        self.volume = 0.0
        clouds: list[Floats] = []
        sides: list[float] = []
        self._deepest: list[float] = []
        links = []
        for number, region in enumerate(regions):
            voxels = _voxels(shape, region)
            if voxels.depths.max(initial=0) <= 1e-3 * voxels.side:
                raise GeometryError(f"solid region {number + 1} holds no part of the shape")
            # A solid that is thinner than a voxel hangs together only through the voxels beside it.
            cloud = voxels.centres[voxels.depths > min(0, voxels.depths.max() - voxels.side)]
            start = sum(map(len, clouds))
            links.append(start + KDTree(cloud).query_pairs(1.8 * voxels.side, output_type="ndarray"))
            shared = np.full(len(voxels.centres), -np.inf)
            for earlier, other in enumerate(regions[:number]):
                between = np.maximum(
                    cloud.min(axis=0) - clouds[earlier].max(axis=0),
                    clouds[earlier].min(axis=0) - cloud.max(axis=0),
                )
                if between.max() > 2 * (voxels.side + sides[earlier]):
                    continue
                shared = np.maximum(shared, other.region_depths(shape, voxels.centres))
                touching = np.flatnonzero(other.depths(shape, cloud) > -voxels.side / 2)
                nearest = KDTree(clouds[earlier]).query(cloud[touching])[1] + sum(map(len, clouds[:earlier]))
                links.append(np.column_stack([start + touching, nearest]))
            own = voxels.shares(voxels.depths) - voxels.shares(np.minimum(voxels.depths, shared))
            self.volume += float(own.sum() * voxels.side**3)
            clouds.append(cloud)
            sides.append(voxels.side)
            inside = voxels.centres[voxels.depths > 0]
            self._deepest.append(float(shape.depths(inside[:: len(inside) // 1000 + 1]).max()))
        points = np.vstack(clouds)
        bodies = connected_labels(len(points), np.vstack(links))
        # A few voxels at a sharp tip may seem to stand apart.
        is_real = np.bincount(bodies)[bodies] > min(8, np.bincount(bodies).max() - 1)
        self.points = points[is_real]
        self.bodies = bodies[is_real]
        self.tree = KDTree(self.points)

    def depths(self, points: Floats, inset: float = 0.0) -> Floats:
        """For points in the shape. A region shallower than the inset is deepened to take its joints."""
        pairs = zip(self._regions, self._deepest, strict=True)
        margins = [(region, max(1.1 * inset - deepest, 0) if inset else 0) for region, deepest in pairs]
        return np.max(
            [region.region_depths(self._shape, points) + margin for region, margin in margins], axis=0
        )


@lru_cache(maxsize=8)
def solids_of(shape: Shape, regions: tuple[SolidRegion, ...]) -> Solids:
    return Solids(shape, regions)


def _voxels(shape: Shape, region: SolidRegion) -> _Voxels:
    """Voxels that may reach the solid are halved for as long as they are few enough."""
    side = float(norms(np.ptp(shape.bounds, axis=0)))
    centres = shape.bounds.mean(axis=0)[None]
    depths = np.zeros(1)
    for _ in range(_MAX_LEVELS):
        if not 0 < 8 * len(centres) <= _MAX_VOXELS:
            break
        side /= 2
        centres = (centres[:, None] + side * (OCTANTS - 0.5) @ _AXES).reshape(-1, 3)
        reach = side * np.sqrt(3) / 2
        depths = region.region_depths(shape, centres)
        is_near = depths > -reach
        depths[is_near] = np.minimum(depths[is_near], shape.depths(centres[is_near]))
        is_near = depths > -reach
        centres = centres[is_near]
        depths = depths[is_near]
    return _Voxels(centres, depths, side)
