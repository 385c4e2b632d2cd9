"""A Kelvin cell pressed past contact, beside its fused solid in CalculiX.

The solid is a sixteenth of the cell, 0 ≤ y ≤ x and z ≥ 0 about its centre, so it cannot twist. Ours can, and
with the thinner struts it does, by 0.7 radii. The struts that meet are mirror images: they meet in the plane
z = 0, and do not slip on each other.
"""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

import fem
from benchmarks.buckling.designs import frame_of
from benchmarks.buckling.fused_solid import calculix_mesh
from fem.backend.arrays import Floats, Integers

SIDE = 0.01
MATERIAL = fem.Material(1500e6, 0.35, yield_stress=25e6, hardening=150e6)
# The strains to compare at, for each radius over the cell's side.
_STRAINS = {
    0.05: (0.1, 0.3, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85),
    0.075: (0.1, 0.3, 0.5, 0.6, 0.65, 0.7, 0.75, 0.8),
}
# The corners of a C3D10's faces.
_FACES = [[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]]
# The contact pressure for an overlap of one radius, in Young's moduli.
_PENALTY = 5


class Curve(NamedTuple):
    strains: Floats
    loads: Floats

    def at(self, strains: Sequence[float]) -> Floats:
        """A row of the load and the platen's work for each strain, with NaN past the curve's end."""
        works = cumulative_trapezoid(self.loads, self.strains * SIDE, initial=0)
        within = np.subtract(strains, 1e-9)
        return np.transpose(
            [np.interp(within, self.strains, each, right=np.nan) for each in (self.loads, works)]
        )


def table(elements: int = 2) -> Iterator[dict[str, str]]:
    """`elements` is the number of tetrahedra across a strut.

    A printed plate is flush with the end joints. Platens set back by a radius show how much that matters.
    """
    for radius, strains in _STRAINS.items():
        curve, first_contact = press_beams(radius, strains[-1])
        solids = [press_solid(radius, strains[-1], 2 / elements, setback) for setback in (1, 0)]
        reached = " and ".join(f"{solid.strains[-1]:.1%}" for solid in solids)
        print(f"r/a = {radius}: our first contact is at {first_contact:.1%}. CalculiX reaches {reached}.")
        for strain, ours, like, flush in zip(
            strains, *(each.at(strains) for each in (curve, *solids)), strict=True
        ):
            yield {
                "r/a": f"{radius:g}",
                "strain": f"{strain:.0%}",
                "ours (N)": f"{ours[0]:.1f}",
                "set-back platens (N)": f"{like[0]:.1f}",
                "load ratio": f"{ours[0] / like[0]:.2f}",
                "energy ratio": f"{ours[1] / like[1]:.2f}",
                "flush plates (N)": f"{flush[0]:.1f}",
                "load ratio, flush": f"{ours[0] / flush[0]:.2f}",
                "energy ratio, flush": f"{ours[1] / flush[1]:.2f}",
            }


def press_beams(radius: float, strain: float) -> tuple[Curve, float]:
    """With the strain at the first contact."""
    frame = replace(frame_of("kelvin", 1, radius, SIDE), solid_joints=True)
    steps = list(fem.compress(frame, MATERIAL, strain * SIDE))
    strains, loads = np.transpose([(step.shortening / SIDE, step.load) for step in steps])
    return Curve(strains, loads), strains[[step.touched for step in steps]].min(initial=np.inf)


def press_solid(radius: float, strain: float, mesh_size: float, setback: float) -> Curve:
    """The solid is cut and held in the plane of the end joints. The platen lies `setback` radii beyond."""
    deck = "\n".join(_deck(*_sixteenth(radius, mesh_size), 0.5 / radius, strain, setback))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cell.inp").write_text(deck + "\n")
        environment = os.environ | {"OMP_NUM_THREADS": "1"}
        run = subprocess.run(["ccx", "cell"], cwd=folder, env=environment, capture_output=True, text=True)
        # Where it gives up, its increments so far stand.
        gave_up = re.search("smaller than minimum|too many cutbacks", run.stdout)
        if (run.returncode or "*ERROR" in run.stdout) and not gave_up:
            raise RuntimeError(f"CalculiX failed:\n{run.stdout[-2000:]}")
        results = Path(folder, "cell.dat").read_text()
    found = re.findall(r"total force.* time\s+(\S+)\s+\S+\s+\S+\s+(\S+)", results)
    times, forces = np.array([(0, 0), *found], dtype=float).T
    return Curve(times * strain, -8 * forces * MATERIAL.yield_stress * (radius * SIDE) ** 2)


def _sixteenth(radius: float, mesh_size: float) -> tuple[Floats, Integers]:
    """The nodes, in radii, and quadratic tetrahedra with edges of about `mesh_size` radii."""
    frame = frame_of("kelvin", 1, radius, 1.0)
    ends = (frame.joints[frame.struts] - frame.joints.mean(axis=0)) / radius
    half = np.sqrt(0.5)
    walls = np.array([[0, 0, 1, 0], [0, 0, -1, -0.5 / radius], [0, 1, 0, 0], [half, -half, 0, 0]])
    return calculix_mesh(ends, walls, mesh_size)


def _deck(nodes: Floats, cells: Integers, top: float, strain: float, setback: float) -> Iterator[str]:
    """Lengths are in radii, and stresses in yield stresses."""
    x, y, z = nodes.T
    on_top, on_middle, on_side, on_diagonal = planes = np.abs([z - top, z, y, x - y]) < 1e-5
    # The platen and the middle plane are each one brick, with all its nodes held.
    square = [(-top, -top), (3 * top, -top), (3 * top, 3 * top), (-top, 3 * top)]
    bricks = [(*corner, level) for level in (top + setback, 2 * top, -top, 0) for corner in square]
    platen, middle = len(nodes) + np.arange(16).reshape(2, 8)
    yield "*NODE"
    for number, node in enumerate([*nodes, *bricks], start=1):
        yield f"{number}, " + ", ".join(f"{each:.9f}" for each in node)
    for kind, first, members in (("C3D10", 1, cells), ("C3D8", len(cells) + 1, [platen, middle])):
        yield f"*ELEMENT, TYPE={kind}, ELSET=BODY"
        yield from (", ".join(map(str, [number, *cell + 1])) for number, cell in enumerate(members, first))
    for name, numbers in {
        "TOP": [*np.flatnonzero(on_top), *platen],
        "MIDDLE": [*np.flatnonzero(on_middle), *middle],
        "SIDE": np.flatnonzero(on_side),
        "MIRROR": middle,
    }.items():
        yield from (f"*NSET, NSET={name}", *(f"{node + 1}," for node in numbers))
    yield "*EQUATION"
    yield from (f"2\n{node}, 1, 1, {node}, 2, -1" for node in 1 + np.flatnonzero(on_diagonal & ~on_top))

    faces = np.sort(cells[:, _FACES], axis=2).reshape(-1, 3)
    _, kinds, counts = np.unique(faces, axis=0, return_inverse=True, return_counts=True)
    outer = np.flatnonzero((counts[kinds] == 1) & ~planes[:, faces].all(axis=2).any(axis=0))
    yield from ("*SURFACE, NAME=SKIN", *(f"{face // 4 + 1}, S{face % 4 + 1}" for face in outer))
    modulus, slope = np.array([MATERIAL.youngs_modulus, MATERIAL.hardening]) / MATERIAL.yield_stress
    for name, face, friction in (
        ("PLATEN", f"{len(cells) + 1}, S1", ["*FRICTION", f"{fem.LoadCase().friction}, {modulus / 2}"]),
        ("MIRROR", f"{len(cells) + 2}, S2", []),
    ):
        yield from (f"*SURFACE, NAME={name}", face, f"*SURFACE INTERACTION, NAME={name}")
        yield from ("*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR", f"{_PENALTY * modulus}", *friction)
        yield from (f"*CONTACT PAIR, INTERACTION={name}, TYPE=SURFACE TO SURFACE", f"SKIN, {name}")

    yield from ("*MATERIAL, NAME=SOLID", "*ELASTIC", f"{modulus}, {MATERIAL.poisson_ratio}")
    yield from ("*PLASTIC", "1, 0", f"{1 + 5 * slope}, 5", "*SOLID SECTION, ELSET=BODY, MATERIAL=SOLID")
    yield from ("*BOUNDARY", "TOP, 1, 2", "MIRROR, 1, 2", "MIDDLE, 3, 3", "SIDE, 2, 2")
    yield from ("*STEP, NLGEOM, INC=1000", "*STATIC", "0.0125, 1, 1e-4, 0.0125")
    yield from ("*BOUNDARY", f"TOP, 3, 3, {-strain * top:.9f}")
    yield from ("*NODE PRINT, NSET=TOP, TOTALS=ONLY", "RF", "*END STEP")
