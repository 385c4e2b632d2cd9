"""Turning every triangle to face out of the material."""

import numpy as np

from unitcells.graph import connected_labels
from unitcells.segments import Floats, Integers
from unitcells.shapes.mesh import Mesh, even_directions
from unitcells.shapes.topology import Edges

_PROBES = 2000
_LEAST_PROBES = 8  # On each patch.
_LIFT = 1e-4  # A probe stands this far off the surface, as a share of the mesh's size.


def oriented(vertices: Floats, triangles: Integers) -> Integers:
    """Also drops the walls between bodies that share a face.

    A closed patch faces away from what it encloses, and an open one faces the side from which more rays
    escape (Takayama and others, 2014). A patch inside another body keeps the direction that the file gives
    it against that body, because only that tells a void from a buried body.
    """
    triangles = _consistent(vertices, triangles)
    edges = Edges(triangles)
    patches = edges.patches()
    mesh = Mesh(vertices[triangles])
    count = patches.max() + 1
    border = edges.unmatched(patches)
    is_open = np.bincount(patches[border // 3], minlength=count) > 0
    signs = np.where(np.bincount(patches, mesh.volumes) < 0, -1, 1)
    if count == 1 and not is_open[0]:
        return _turned(triangles, signs[patches] < 0)

    probed = _probed_triangles(mesh, patches)
    points = mesh.points_on(probed)
    lifts = mesh.normals[probed] * _LIFT * mesh.size
    owners = patches[probed]
    front, back = (np.bincount(owners, _escapes(mesh, points, side * lifts)) for side in (1, -1))
    signs = np.where(is_open, np.where(back > front, -1, 1), signs)
    is_hidden = is_open & (front + back == 0)
    has_free_edge = np.bincount(patches[border // 3], edges.sharing[border] == 1, minlength=count) > 0
    is_wall = is_hidden & ~has_free_edge

    if (shown := ~is_hidden[patches]).any():
        outward = Mesh(vertices[_turned(triangles, signs[patches] < 0)[shown]])
        is_free = outward.winding_numbers(points + signs[owners, None] * lifts) < 0.5
        is_hidden |= np.bincount(owners, is_free) == 0
    signs[is_hidden] = _signs_of_hosts(mesh, patches, signs, is_hidden)
    return _turned(triangles, signs[patches] < 0)[~is_wall[patches]]


def _turned(triangles: Integers, mask: np.ndarray) -> Integers:
    return np.where(mask[:, None], triangles[:, ::-1], triangles)


def _consistent(vertices: Floats, triangles: Integers) -> Integers:
    """Each patch faces the way that most of its area does."""
    edges = Edges(triangles)
    first, second = (edges.pairs // 3).T
    disagree = edges.directions[edges.pairs].sum(axis=1) != 0
    # Item 2t is triangle t as it is, and item 2t + 1 is that triangle turned over.
    links = np.column_stack([2 * first, 2 * second + disagree])
    labels = connected_labels(2 * len(triangles), np.vstack([links, links ^ 1]))
    areas = np.bincount(labels[::2], Mesh(vertices[triangles]).areas, minlength=labels.max() + 1)
    ranks = np.argsort(np.argsort(areas, kind="stable"))
    return _turned(triangles, ranks[labels[1::2]] > ranks[labels[::2]])


def _probed_triangles(mesh: Mesh, patches: Integers) -> Integers:
    """Triangles in proportion to their area, with some from every patch."""
    order = np.argsort(patches, kind="stable")
    areas = np.bincount(patches, mesh.areas)
    counts = _LEAST_PROBES + (areas / areas.sum() * _PROBES).astype(int)
    owners = np.repeat(np.arange(len(areas)), counts)
    shares = (np.arange(len(owners)) - (counts.cumsum() - counts)[owners] + 0.5) / counts[owners]
    places = np.searchsorted(
        mesh.areas[order].cumsum(), (areas.cumsum() - areas)[owners] + shares * areas[owners]
    )
    sizes = np.bincount(patches)
    return order[places.clip((sizes.cumsum() - sizes)[owners], sizes.cumsum()[owners] - 1)]


def _escapes(mesh: Mesh, points: Floats, lifts: Floats) -> np.ndarray:
    directions = np.random.default_rng(0).permutation(even_directions(len(points)))
    directions *= np.where(np.einsum("ij,ij->i", directions, lifts) < 0, -1, 1)[:, None]
    return mesh.first_hits(points + lifts, directions)[0] < 0


def _signs_of_hosts(mesh: Mesh, patches: Integers, signs: Integers, is_hidden: np.ndarray) -> Integers:
    """For each hidden patch, -1 if the file has the body around it inside out."""
    if is_hidden.all() or not is_hidden.any():
        return signs[is_hidden]
    points = mesh.corners[np.unique(patches, return_index=True)[1][is_hidden]].mean(axis=1)
    return np.where(Mesh(mesh.corners[~is_hidden[patches]]).winding_numbers(points) < 0, -1, 1)
