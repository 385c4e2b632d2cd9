"""Keeping only the outer surface, where bodies overlap or a body passes through itself."""

import numpy as np
from scipy.spatial import KDTree

from unitcells.segments import Floats, Integers
from unitcells.shapes.mesh import Mesh, area_vectors, norms, unit_vectors
from unitcells.shapes.stitching import stitched
from unitcells.shapes.topology import Edges, as_manifold

_PROBES = 10_000
# These three are shares of the mesh's size.
_LIFT = 5e-5
_COARSE = 1 / 30  # Around a buried probe, triangles are probed again in pieces this long.
_FINE = 1 / 600  # A piece that is partly buried is halved until it is this long.
_NEGLIGIBLE = 5e-3  # This share of the area may seem buried in a sound mesh, as where a cap folds over.


def outer_surface(vertices: Floats, triangles: Integers, tolerance: float) -> tuple[Floats, Integers]:
    """Closed bodies are fused exactly. What is still buried after that is cut away in small pieces."""
    vertices, triangles = _fused(vertices, triangles)
    if not len(triangles):
        return vertices, triangles
    mesh = Mesh(vertices[triangles])
    points, probed = mesh.samples(_PROBES)
    is_buried = ~_is_outer(mesh, points, mesh.normals[probed])
    if is_buried.mean() <= _NEGLIGIBLE:
        return vertices, triangles
    corners = _outer_pieces(mesh, KDTree(points[is_buried])).reshape(-1, 3)
    return stitched(corners, np.arange(len(corners)).reshape(-1, 3), tolerance)


def _fused(vertices: Floats, triangles: Integers) -> tuple[Floats, Integers]:
    import manifold3d

    edges = Edges(triangles)
    patches = edges.patches()
    if not patches.any() or len(edges.unmatched(patches)):
        return vertices, triangles
    mesh = Mesh(vertices[triangles])
    volumes = np.bincount(patches, mesh.volumes)
    shells = np.split(triangles[np.argsort(patches, kind="stable")], np.bincount(patches).cumsum()[:-1])
    solid = manifold3d.Manifold()
    # The largest comes first, so a void is cut from its body before an island in that void is added.
    for number in np.argsort(-np.abs(volumes), kind="stable"):
        is_void = volumes[number] < 0
        try:
            body = as_manifold(vertices, shells[number][:, ::-1] if is_void else shells[number])
        except manifold3d.ManifoldError:
            return vertices, triangles
        solid = solid - body if is_void else solid + body
    fused = solid.to_mesh64()
    return np.array(fused.vert_properties[:, :3]), np.array(fused.tri_verts, dtype=np.int64)


def _is_outer(mesh: Mesh, points: Floats, normals: Floats) -> np.ndarray:
    """Whether there is material behind each point, and none in front."""
    lifts = normals * _LIFT * mesh.size
    return (mesh.winding_numbers(points + lifts) < 0.5) & (mesh.winding_numbers(points - lifts) > 0.5)


def _outer_pieces(mesh: Mesh, buried: KDTree) -> Floats:
    reach = 3 * np.sqrt(mesh.areas.sum() / _PROBES)
    pieces = mesh.corners
    origins = np.arange(len(pieces))
    has_lost = np.zeros(len(pieces), bool)
    kept = []
    kept_origins = []
    while len(pieces):
        sides = norms(np.roll(pieces, -1, axis=1) - pieces)
        is_far = buried.query(pieces.mean(axis=1))[0] > reach + sides.max(axis=1) * 2 / 3
        kept.append(pieces[is_far])
        kept_origins.append(origins[is_far])
        is_halved = ~is_far & (sides.max(axis=1) > _COARSE * mesh.size)
        small = np.flatnonzero(~is_far & ~is_halved)
        centres = pieces[small].mean(axis=1, keepdims=True)
        probes = np.concatenate([centres, 0.9 * pieces[small] + 0.1 * centres], axis=1).reshape(-1, 3)
        normals = np.repeat(unit_vectors(area_vectors(pieces[small])), 4, axis=0)
        is_outer = _is_outer(mesh, probes, normals).reshape(-1, 4)
        is_mixed = is_outer.any(axis=1) & ~is_outer.all(axis=1)
        is_halved[small] = is_mixed & (sides[small].max(axis=1) > _FINE * mesh.size)
        done = small[~is_halved[small] & is_outer[:, 0]]
        kept.append(pieces[done])
        kept_origins.append(origins[done])
        has_lost[origins[small[~is_halved[small] & ~is_outer[:, 0]]]] = True

        rows = np.flatnonzero(is_halved)[:, None]
        start, end, apex = pieces[rows, (sides.argmax(axis=1)[rows] + np.arange(3)) % 3].swapaxes(0, 1)
        middle = (start + end) / 2
        pieces = np.stack([start, middle, apex, middle, end, apex], axis=1).reshape(-1, 3, 3)
        origins = np.repeat(origins[is_halved], 2)
    return np.concatenate(
        [mesh.corners[~has_lost], np.concatenate(kept)[has_lost[np.concatenate(kept_origins)]]]
    )
