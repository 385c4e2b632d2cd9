"""The faces of a shape that are worth a number: what each is, and how a design file names it."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lattice_opt.domain.regions import vector_text
from lattice_opt.domain.units import format_quantity, readable_unit
from lattice_opt.outputs.pictures.palette import SERIES, tinted
from lattice_opt.system.console import table_text
from unitcells import Shape
from unitcells.segments import Floats

MOST_FACES = 24
_MOST_HOLES = 12
_MOST_EXAMINED = 400
_FLATNESS = 1e-3  # As a share of a face's size.
_ROUNDNESS = 0.02  # As a share of its radius.
_HOLE = "hole"


@dataclass(frozen=True, eq=False)
class Face:
    number: int
    """From 1, as the picture has it."""
    index: int
    """Its place among the shape's `face_numbers`."""
    kind: str
    area: str
    region: str
    """What to paste into a design file."""

    @property
    def colour(self) -> str:
        return tinted(SERIES[(self.number - 1) % len(SERIES)], 0.5)


@dataclass(frozen=True)
class FaceTable:
    rows: list[tuple[str, str, str, str]]
    """Each face's number, kind, area and region."""
    colours: list[str]
    caption: str

    def __str__(self) -> str:
        return f"{table_text(('face', 'what it is', 'area', 'its region'), self.rows)}\n{self.caption}"


def area_vectors(corners: Floats) -> Floats:
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


@lru_cache(maxsize=4)
def listed_faces(shape: Shape) -> tuple[Face, ...]:
    """Largest first. Holes are small, but parts are held by them, so they come in before larger faces."""
    numbers = shape.face_numbers
    corners = shape.vertices[shape.triangles[np.argsort(numbers, kind="stable")]]
    faces = np.split(corners, np.bincount(numbers).cumsum()[:-1])[:_MOST_EXAMINED]
    areas = [float(np.linalg.norm(area_vectors(face), axis=1).sum()) for face in faces]
    kinds = [_kind(face) for face, area in zip(faces, areas, strict=True) if area > 1e-8 * areas[0]]
    holes = [index for index, kind in enumerate(kinds) if kind.startswith(_HOLE)][:_MOST_HOLES]
    chosen = sorted(list(dict.fromkeys([*holes, *range(len(kinds))]))[:MOST_FACES])
    size, unit = readable_unit(float(np.ptp(shape.bounds, axis=0).max()), "m")
    return tuple(
        Face(
            number,
            index,
            kinds[index],
            f"{float(f'{areas[index] / size**2:.4g}'):,g} {unit}²",
            _region(shape, index),
        )
        for number, index in enumerate(chosen, 1)
    )


def _region(shape: Shape, index: int) -> str:
    """With the fewest decimals that still name this face."""
    longest = float(np.ptp(shape.bounds, axis=0).max())
    size, unit = readable_unit(longest, "m")
    point = shape.face_point(index)
    fewest = 3 - math.floor(math.log10(longest / size))
    for decimals in range(fewest, fewest + 8):
        rounded = (point / size).round(decimals)
        if shape.face_near(rounded * size) == index:
            break
    lengths = ", ".join(f'"{value:z.12g} {unit.replace("µ", "u")}"' for value in rounded)
    return f"{{ face = [{lengths}] }}"


def _kind(corners: Floats) -> str:
    vectors = area_vectors(corners)
    areas = np.linalg.norm(vectors, axis=1)
    points = corners.reshape(-1, 3) - corners.mean(axis=(0, 1))
    mean = vectors.sum(axis=0) / areas.sum()
    openness = float(np.linalg.norm(mean))
    if openness > 0.99 and np.ptp(points @ mean) < _FLATNESS * np.ptp(points, axis=0).max():
        return f"flat, facing {_direction(mean / openness, signed=True)}"

    # The normals of a cylinder are all square to its axis, and its points lie on a circle about that.
    spreads, axes = np.linalg.eigh((vectors.T / areas.clip(1e-300)) @ vectors / areas.sum())
    scale = np.abs(points).max()
    plan = points @ axes[:, 1:] / scale
    fit = np.linalg.lstsq(np.column_stack([2 * plan, np.ones(len(plan))]), (plan**2).sum(axis=1))[0]
    spokes = plan - fit[:2]
    radii = np.linalg.norm(spokes, axis=1)
    if spreads[0] > 1e-3 or np.ptp(radii) > _ROUNDNESS * radii.max():
        return "curved" + (
            f", mostly facing {_direction(mean / openness, signed=True, within=0.9)}"
            if openness > 0.7
            else ""
        )
    radius = float(f"{radii.max() * scale:.3g}")
    if openness > 0.1:
        return f"curved, of radius {format_quantity(radius, 'm')}"
    is_hollow = np.vdot(spokes[::3], vectors @ axes[:, 1:]) < 0
    diameter = format_quantity(float(f"{2 * radii.max() * scale:.3g}"), "m")
    return f"{_HOLE if is_hollow else 'cylinder'}, {diameter} across, along {_direction(axes[:, 0])}"


def _direction(unit: Floats, *, signed: bool = False, within: float = 0.9999) -> str:
    """It goes by an axis's name if the cosine between the two is above `within`.

    >>> _direction(np.array([0, -1, 0]), signed=True), _direction(np.array([0.6, 0, -0.8]))
    ('y-', '(-0.6, 0, 0.8)')
    """
    axis = int(np.abs(unit).argmax())
    if abs(unit[axis]) > within:
        return "xyz"[axis] + ("+" if unit[axis] > 0 else "-") * signed
    return vector_text((unit if signed else unit * np.sign(unit[axis])).round(2), "").rstrip()
