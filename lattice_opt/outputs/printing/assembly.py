"""The whole solid: each kind of piece is fused once, and its copies are sewn together round the struts."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from lattice_opt.outputs.printing.facets import Facets
from lattice_opt.outputs.printing.fusing import fused
from lattice_opt.outputs.printing.mesh import InvalidMeshError, Mesh
from lattice_opt.outputs.printing.pieces import Piece
from lattice_opt.outputs.printing.shape import Shape
from lattice_opt.outputs.printing.slivers import without_slivers
from lattice_opt.outputs.printing.star import star_mesh
from unitcells.segments import Floats, Integers

_SLIVER = 0.012  # Of a facet's width.
_ROUNDING_STEPS = 2  # Rounding moves a vertex by at most 0.87 steps.
_SPECK = 0.25  # In strut radii.
_MANY_KINDS = 200
_MANY_COPIES = 10
_STAR_SIDES = range(12, 33)  # With fewer, a prism is far from round. With more, the hull is slow.


@dataclass(frozen=True, eq=False)
class Solid:
    mesh: Mesh
    volume: float
    """The sum over the pieces, before they were sewn together."""

    def scaled(self, factor: float) -> "Solid":
        return Solid(Mesh(self.mesh.vertices * factor, self.mesh.triangles), self.volume * factor**3)


def assembled(pieces: list[Piece], facets: Facets, on_progress: Callable[[float], None]) -> Solid:
    """The solid in its file's coordinates. The seams' corners are its first vertices."""
    everything = np.arange(len(facets.shape.segments))
    vertices, triangles = [_seams(facets, everything).reshape(-1, 3)], []
    count, volume = len(vertices[0]), 0.0
    for piece, (mesh, own_volume) in zip(pieces, _all_fused(pieces, facets, on_progress), strict=True):
        copies = len(piece.shifts)
        volume += copies * own_volume
        struts = piece.struts[:, piece.is_cut]
        seams = _seam_vertices(mesh, facets, struts[0])
        mesh = without_slivers(_without_caps(mesh, seams), _least_width(piece, facets), seams)

        own = np.delete(np.arange(len(mesh.vertices)), seams)
        numbers = np.empty((copies, len(mesh.vertices)), dtype=np.int64)
        numbers[:, seams] = struts[:, :, None] * facets.shape.sides + np.arange(facets.shape.sides)
        numbers[:, own] = count + np.arange(copies * len(own)).reshape(copies, -1)
        count += copies * len(own)
        vertices.append((mesh.vertices[own] + piece.shifts[:, None]).reshape(-1, 3))
        triangles.append(numbers[:, _widest_angle_first(mesh)].reshape(-1, 3))
    whole = Mesh(np.concatenate(vertices), np.concatenate(triangles)).compacted()
    origin = facets.shape.origin if facets.shape.lattice.shape else whole.vertices.min(axis=0)
    return Solid(Mesh(whole.vertices - origin, whole.triangles), volume)


def _all_fused(
    pieces: list[Piece], facets: Facets, on_progress: Callable[[float], None]
) -> Iterator[tuple[Mesh, float]]:
    """Each piece's closed mesh, and its volume."""
    done, total = 0, sum(len(piece.hubs) for piece in pieces)

    def report(share: float) -> None:
        on_progress((done + share * len(piece.hubs)) / total)

    uses_stars = _uses_stars(facets.shape, len(pieces))
    for piece in pieces:
        is_one_joint = not (np.ptp(piece.hubs) or len(piece.plates) or piece.has_solids)
        is_star = uses_stars and is_one_joint and len(piece.shifts) < _MANY_COPIES
        if is_star and (mesh := star_mesh(piece, facets, _least_width(piece, facets))):
            report(1)
            yield mesh, mesh.volume
        else:
            solid = fused(piece, facets, report)
            # The solids of one joint all hold its centre, so they can seal nothing.
            yield Mesh.of(solid) if is_one_joint else _without_specks(Mesh.of(solid), facets), solid.volume()
        done += len(piece.hubs)


def _uses_stars(shape: Shape, kinds: int) -> bool:
    """A union is exact and has fewer triangles, so it is kept unless joints differ by the hundred."""
    is_irregular = shape.lattice.shape is not None or len(np.unique(shape.lattice.radii)) > _MANY_KINDS
    return is_irregular and kinds > _MANY_KINDS and shape.sides in _STAR_SIDES and math.isinf(shape.floor)


def _seams(facets: Facets, struts: Integers) -> Floats:
    return facets.shape.segments[struts].mean(axis=1, keepdims=True) + facets.outlines(struts)


def _seam_vertices(mesh: Mesh, facets: Facets, struts: Integers) -> Integers:
    gaps, vertices = KDTree(mesh.vertices).query(_seams(facets, struts))
    if (gaps > 1e-5 * facets.shape.lattice.radii[struts, None]).any():
        raise InvalidMeshError("two halves of a strut do not meet")
    return vertices


def _without_caps(mesh: Mesh, seams: Integers) -> Mesh:
    seam_of = np.full(len(mesh.vertices), -1)
    seam_of[seams] = np.arange(len(seams))[:, None]
    corners = seam_of[mesh.triangles]
    return Mesh(mesh.vertices, mesh.triangles[(corners[:, 0] < 0) | (corners != corners[:, :1]).any(axis=1)])


def _without_specks(mesh: Mesh, facets: Facets) -> Mesh:
    """Where three struts all but close a gap, their facets can seal a bubble far too small to print."""
    speck = (_SPECK * facets.shape.lattice.radii.min()) ** 3
    return Mesh(mesh.vertices, mesh.triangles[np.abs(mesh.shell_volumes)[mesh.shells] > speck])


def _least_width(piece: Piece, facets: Facets) -> float:
    shape = facets.shape
    facet_width = 2 * np.pi * float(shape.lattice.radii[piece.struts[0]].min()) / shape.sides
    return max(_SLIVER * facet_width, _ROUNDING_STEPS * shape.rounding_step)


def _widest_angle_first(mesh: Mesh) -> Integers:
    """Other programs take a normal from the first corner's two sides, in 32 bits: these cancel least."""
    order = (mesh.side_lengths.argmax(axis=1)[:, None] + np.arange(3)) % 3
    return np.take_along_axis(mesh.triangles, order, axis=1)
