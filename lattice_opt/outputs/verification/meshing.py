"""A lattice's solid as tetrahedra: fused as for export, cut at its walls, remeshed, filled and checked."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from manifold3d import Manifold
from scipy.spatial import KDTree

import fem
import unitcells
from lattice_opt.config.export_table import METRES_PER_UNIT, ExportSettings
from lattice_opt.errors import JobError
from lattice_opt.outputs.printing.facets import Facets
from lattice_opt.outputs.printing.fusing import fused
from lattice_opt.outputs.printing.mesh import InvalidMeshError, Mesh
from lattice_opt.outputs.printing.pieces import Piece
from lattice_opt.outputs.printing.shape import Shape, printed_shape
from lattice_opt.outputs.verification.remeshing import remeshed
from lattice_opt.outputs.verification.sizes import Sizes
from lattice_opt.outputs.verification.tetrahedra import filled
from lattice_opt.system.gmsh_kernel import KernelError
from lattice_opt.system.isolation import Child, CrashError
from unitcells.segments import Floats

# An octagon with a circle's area has its second moment within 0.3%, and flat faces need no curved elements.
_SETTINGS = ExportSettings(sides=8)
# In radii of the nearest strut: how far remeshing may move the surface.
_TOLERANCE = 0.015
# Where that makes the surface cross itself, the tolerance is multiplied by this, within so many radii.
_CAREFUL = 0.2
_CAREFUL_REACH = 2.0
_ROOM = 0.45
_REPAIRS = 3
_TURNS = 4
_VOLUME_TOLERANCE = 0.01
_SPECK = 0.25  # In radii of the thinnest strut.
# Gmsh takes some 0.1 ms a triangle, so one that takes this long has hung.
_SECONDS_PER_TRIANGLE = 0.01
_LEAST_SECONDS = 60


class Meshed(NamedTuple):
    solid: fem.Solid
    part_volume: float
    """That of the whole part, with what the walls cut off."""


def meshed(
    lattice: unitcells.Lattice,
    walls: Floats,
    sizes: Sizes,
    child: Child,
    on_step: Callable[[str], None] = lambda _: None,
) -> Meshed:
    """`walls` has a unit normal and an offset in each row. What is kept has normal · x ≥ offset.

    Raises:
        JobError: If no sound mesh can be made.
    """
    shape = printed_shape(lattice, _SETTINGS)
    unit = float(np.median(lattice.radii))
    metres = METRES_PER_UNIT[_SETTINGS.unit]
    origin = lattice.joints.mean(axis=0)
    # From here on, lengths are in radii from the middle, where Gmsh's tolerances suit a part of any size.
    planes = np.column_stack([walls[:, :3], (walls[:, 3] - walls[:, :3] @ origin) / unit])

    def edges(points: Floats) -> Floats:
        return sizes.edges(origin + unit * points) / unit

    def details(points: Floats) -> Floats:
        return sizes.details(origin + unit * points) / unit

    # Facets that meet awkwardly are a matter of chance, so each attempt turns them all by other angles.
    for turn in range(_TURNS):
        try:
            on_step("fusing")
            part = _fused_part(shape, turn).translate(-origin / metres).scale([metres / unit] * 3)
            surface = _cut(part, planes, _SPECK * lattice.radii.min() / unit)
            on_step("meshing")
            solid = _tetrahedra(surface, edges, details, (sizes.cores - origin) / unit, planes, child)
        except (InvalidMeshError, KernelError, CrashError, TimeoutError) as error:
            fault = error
            print("FAULT", error)  # DEBUG
        else:
            return Meshed(fem.Solid(origin + unit * solid.vertices, solid.tetrahedra), part.volume() * unit**3)
    raise JobError(f"the solid could not be meshed in {_TURNS} attempts. In the last, {fault}")


def _fused_part(shape: Shape, turn: int) -> Manifold:
    hubs = shape.lattice.struts.ravel()
    whole = Piece(
        hubs=hubs,
        struts=np.arange(len(hubs))[None] // 2,
        is_cut=np.zeros(len(hubs), dtype=bool),
        plates=np.arange(len(shape.plates)),
        has_solids=True,
        shifts=np.zeros((1, 3)),
    )
    return fused(whole, Facets(shape, turn), lambda _: None)


def _cut(part: Manifold, planes: Floats, speck: float) -> Mesh:
    """Without the bubbles and crumbs that facets can leave, which are far too small to matter."""
    for *normal, offset in planes.tolist():
        part = part.trim_by_plane(normal, offset)
    mesh = Mesh.of(part)
    return Mesh(mesh.vertices, mesh.triangles[np.abs(mesh.shell_volumes)[mesh.shells] > speck**3]).compacted()


def _tetrahedra(
    surface: Mesh,
    edges: Callable[[Floats], Floats],
    details: Callable[[Floats], Floats],
    cores: Floats,
    planes: Floats,
    child: Child,
) -> fem.Solid:
    crossings: list[Floats] = []

    def tolerances(points: Floats) -> Floats:
        radii = details(points)
        repairs = sum(KDTree(each).query(points)[0] < _CAREFUL_REACH * radii for each in crossings)
        return _TOLERANCE * radii * _CAREFUL**repairs

    while True:
        skin = remeshed(surface, edges, tolerances, planes)
        inner = _spaced(cores, skin, details)
        limit = _LEAST_SECONDS + _SECONDS_PER_TRIANGLE * len(skin.triangles)
        try:
            solid = _checked(fem.Solid(*child.call(filled, skin.vertices, skin.triangles, inner, timeout=limit)), skin)
            break
        except (KernelError, CrashError, InvalidMeshError) as error:
            crossings.append(_crossings(skin))
            print("repair", error, len(crossings[-1]))  # DEBUG
            if not len(crossings[-1]) or len(crossings) > _REPAIRS:
                raise
    print("volume", skin.volume / surface.volume, len(surface.triangles), len(skin.triangles), len(solid.vertices), len(skin.vertices))  # DEBUG
    if abs(error := skin.volume / surface.volume - 1) > _VOLUME_TOLERANCE:
        raise InvalidMeshError(f"the mesh's volume was {error:+.1%} off the part's")
    return solid


def _checked(solid: fem.Solid, skin: Mesh) -> fem.Solid:
    """Without the tetrahedra in sealed cavities. The others must fill the skin exactly."""
    tetrahedra = solid.tetrahedra
    volumes = solid.volumes
    if skin.cavities:
        is_inside = unitcells.Shape(skin.vertices, skin.triangles).contains(solid.vertices[tetrahedra].mean(1))
        tetrahedra = tetrahedra[is_inside]
        volumes = volumes[is_inside]
    if not (abs(volumes.sum() / skin.volume - 1) < 1e-6 and volumes.min() > 1e-12):
        raise InvalidMeshError("the tetrahedra did not fill the surface")
    used, numbers = np.unique(tetrahedra, return_inverse=True)
    return fem.Solid(solid.vertices[used], numbers.reshape(-1, 4))


def _crossings(skin: Mesh) -> Floats:
    """The corners of the triangles that pass through others."""
    from igl.predicates import find_self_intersections

    pairs = find_self_intersections(skin.vertices, skin.triangles)[1]
    return skin.vertices[np.unique(skin.triangles[pairs])]


def _spaced(points: Floats, skin: Mesh, details: Callable[[Floats], Floats]) -> Floats:
    """Those that are well inside the skin, and not close to an earlier one."""
    room = _ROOM * details(points)
    is_inside = unitcells.Shape(skin.vertices, skin.triangles).depths(points) > room
    points = points[is_inside]
    earliest = [min(each) for each in KDTree(points).query_ball_point(points, room[is_inside])]
    return points[earliest == np.arange(len(points))]
