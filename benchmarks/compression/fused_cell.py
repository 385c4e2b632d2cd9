"""A cell's fused solid, pressed between bonded platens in CalculiX, with no contact.

With straight struts, only the part between the cell's mirror planes is meshed. That is quick, but the solid
then keeps its symmetry even past a load at which a real cell would lose it. With bowed struts it is whole.
"""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.spatial import KDTree

from benchmarks.buckling.fused_solid import calculix_mesh
from benchmarks.compression.solid import MATERIAL
from fem import Frame
from fem.backend.arrays import Floats, Integers

_ON_PLANE = 1e-5
_WHOLE = 2 * np.pi
# The largest increments of strain. Longer ones can step over a buckling load, onto the unstable path.
_SYMMETRIC_INCREMENT = 0.02
_BOWED_INCREMENT = 0.00625


class _Sector(NamedTuple):
    """The part that is meshed, in radii from the cell's centre. It spans `angle` from the plane y = 0."""

    ends: Floats  # (struts, 2, 3)
    angle: float
    bottom: float
    top: float


def solid_loads(frame: Frame, strains: Floats, mesh_size: float, bows: Floats | None = None) -> Floats:
    """The load in newtons at each strain. The tetrahedra have edges of about `mesh_size` radii.

    `bows` is (struts, points, 3): each strut's offset from its chord, in metres, at equal steps along it.
    """
    radius = frame.radii[0]
    ends = (frame.joints[frame.struts] - frame.joints.mean(axis=0)) / radius
    heights = ends[..., 2]
    sector = _sector(ends) if bows is None else _Sector(ends, _WHOLE, heights.min(), heights.max())
    nodes, cells = _mesh(sector, mesh_size)
    if bows is not None:
        between_platens = (nodes[:, 2] > sector.bottom + _ON_PLANE) & (nodes[:, 2] < sector.top - _ON_PLANE)
        nodes[between_platens] += _offsets(nodes[between_platens], ends, bows / radius)
    deck = "\n".join(_deck(nodes, cells, sector, strains))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cell.inp").write_text(deck + "\n")
        environment = os.environ | {"OMP_NUM_THREADS": "1"}
        run = subprocess.run(["ccx", "cell"], cwd=folder, env=environment, capture_output=True, text=True)
        if run.returncode or "*ERROR" in run.stdout:
            raise RuntimeError(f"CalculiX failed:\n{run.stdout[-2000:]}")
        results = Path(folder, "cell.dat").read_text()
    forces = np.array(re.findall(r"total force.* time\s+\S+\s+\S+\s+\S+\s+(\S+)", results), dtype=float)
    return -2 * np.pi / sector.angle * forces * MATERIAL.yield_stress * radius**2


def _sector(ends: Floats) -> _Sector:
    middles = KDTree(ends.mean(axis=1))

    def is_mirror(*normal: float) -> bool:
        reflection = np.eye(3) - 2 * np.outer(normal, normal) / np.dot(normal, normal)
        return bool(middles.query(middles.data @ reflection)[0].max() < _ON_PLANE)

    if not (is_mirror(1, 1, 0) and is_mirror(1, -1, 0)):
        raise ValueError("the cell must be its own mirror image in both upright diagonal planes")
    top = ends[..., 2].max()
    bottom = 0.0 if is_mirror(0, 0, 1) else -top
    if is_mirror(0, 1, 0):
        return _Sector(ends, np.pi / 4, bottom, top)
    eighth_turn = np.array([[1, 1, 0], [-1, 1, 0], [0, 0, np.sqrt(2)]]) / np.sqrt(2)
    return _Sector(ends @ eighth_turn, np.pi / 2, bottom, top)


def _mesh(sector: _Sector, mesh_size: float) -> tuple[Floats, Integers]:
    walls = np.array([[0, 0, 1, sector.bottom], [0, 0, -1, -sector.top]])
    if sector.angle < _WHOLE:
        walls = np.vstack([walls, [0, 1, 0, 0], [np.sin(sector.angle), -np.cos(sector.angle), 0, 0]])
    return calculix_mesh(sector.ends, walls, mesh_size)


def _offsets(nodes: Floats, ends: Floats, bows: Floats) -> Floats:
    """Each node follows the bow of the nearest strut."""
    spans = ends[:, 1] - ends[:, 0]
    arms = nodes[:, None] - ends[:, 0]
    along = np.clip(np.sum(arms * spans, axis=2) / np.sum(spans**2, axis=1), 0, 1)
    nearest = np.linalg.norm(arms - along[..., None] * spans, axis=2).argmin(axis=1)
    curves = make_interp_spline(np.linspace(0, 1, bows.shape[1]), bows.swapaxes(0, 1), k=1)
    numbers = np.arange(len(nodes))
    return curves(along[numbers, nearest])[numbers, nearest]


def _deck(nodes: Floats, cells: Integers, sector: _Sector, strains: Floats) -> Iterator[str]:
    """Lengths are in radii, and stresses in yield stresses. The step's time is the strain."""
    x, y, z = nodes.T
    sine = np.sin(sector.angle)
    cosine = np.cos(sector.angle)
    distances = [z - sector.top, z - sector.bottom, y, x * sine - y * cosine]
    on_top, on_bottom, on_near_side, on_far_side = np.abs(distances) < _ON_PLANE
    bonded = on_top | (on_bottom & (sector.bottom < 0))
    yield "*NODE"
    yield from (f"{number}, {x:.9f}, {y:.9f}, {z:.9f}" for number, (x, y, z) in enumerate(nodes, 1))
    yield "*ELEMENT, TYPE=C3D10, ELSET=BODY"
    yield from (", ".join(map(str, [number, *cell + 1])) for number, cell in enumerate(cells, 1))
    for name, members in {"TOP": on_top, "BOTTOM": on_bottom, "BONDED": bonded}.items():
        yield f"*NSET, NSET={name}"
        yield from (f"{node}," for node in 1 + np.flatnonzero(members))
    if sector.angle < _WHOLE:
        yield "*BOUNDARY"
        yield from (f"{node}, 2, 2" for node in 1 + np.flatnonzero(on_near_side))
        yield "*EQUATION"
        for node in 1 + np.flatnonzero(on_far_side & ~bonded):
            yield f"2\n{node}, 1, {sine:.12f}, {node}, 2, {-cosine:.12f}"
    modulus = MATERIAL.youngs_modulus / MATERIAL.yield_stress
    slope = MATERIAL.hardening / MATERIAL.yield_stress
    yield from ("*MATERIAL, NAME=SOLID", "*ELASTIC", f"{modulus}, {MATERIAL.poisson_ratio}")
    yield from ("*PLASTIC", "1, 0", f"{1 + 5 * slope}, 5", "*SOLID SECTION, ELSET=BODY, MATERIAL=SOLID")
    yield from ("*BOUNDARY", "BONDED, 1, 2", "BOTTOM, 3, 3")
    yield from ("*TIME POINTS, NAME=STRAINS", *(f"{strain:g}" for strain in strains))
    increment = _SYMMETRIC_INCREMENT if sector.angle < _WHOLE else _BOWED_INCREMENT
    yield from (
        "*STEP, NLGEOM, INC=1000",
        "*STATIC",
        f"{min(increment, 0.01)}, {strains[-1]:g}, 1e-5, {increment}",
    )
    yield from ("*BOUNDARY", f"TOP, 3, 3, {-strains[-1] * (sector.top - sector.bottom):.9f}")
    yield from ("*NODE PRINT, NSET=TOP, TOTALS=ONLY, TIME POINTS=STRAINS", "RF", "*END STEP")
