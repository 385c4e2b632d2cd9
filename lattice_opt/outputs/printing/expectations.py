"""What the lattice itself, with no mesh, says that its solid must be like."""

from dataclasses import replace

import numpy as np

from lattice_opt.config.export_table import METRES_PER_UNIT
from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.printing.contacts import touching_pairs
from lattice_opt.outputs.printing.mesh import InvalidMeshError
from lattice_opt.outputs.printing.pieces import Piece
from lattice_opt.outputs.printing.shape import Shape
from unitcells.graph import connected_labels
from unitcells.segments import Floats

_SUNKEN_FACETS = 0.95  # A faceted ball's flats lie inside its corners, by less than this.
_CLEAR_OF_PLATE = 1.1  # In strut radii.
_VOLUME_TOLERANCE = 0.01
_SOLID_TOLERANCE = 0.03  # The lattice counts a solid region in voxels, which may be as thick as a thin one.
_BALL_TOLERANCE = 0.25  # A faceted ball fits inside a faceted strut, so with few sides it is this much short.


def expected_bodies(shape: Shape) -> range:
    """One number, unless towers graze so lightly that it is up to their facets whether they fuse."""
    if shape.design.parts == 1 or len(shape.plates):
        return range(1, 2)
    fewest, most = (
        _bodies(shape, thickness)
        for thickness in (shape.corner_radius / _SUNKEN_FACETS, shape.flat_radius * _SUNKEN_FACETS)
    )
    return range(fewest, most + 1)


def round_bodies(shape: Shape) -> int:
    """With truly round struts."""
    return 1 if shape.design.parts == 1 or len(shape.plates) else _bodies(shape, 1.0)


def round_volume(shape: Shape) -> float:
    """With truly round struts. What they have beyond a platen is cut away, or lies in its plate."""
    lattice = shape.lattice
    bottom, top = lattice.volumes_beyond_platens if np.isfinite(shape.floor) else (0.0, 0.0)
    plates = float(np.ptp(shape.plates, axis=1).prod(axis=1).sum())
    return lattice.volume - bottom - (top if np.isfinite(shape.ceiling) else 0.0) + plates


def printed_mass(specimen: Specimen, shape: Shape, volume: float, unit: str) -> float | None:
    """That of a print of a file with this volume in its own unit. The radius offset does not scale."""
    if specimen.density is None:
        return None
    metres = METRES_PER_UNIT[unit]
    if specimen.radius_offset:
        printed = replace(shape.lattice, radii=shape.lattice.radii + specimen.radius_offset / metres)
        volume += round_volume(replace(shape, design=printed)) - round_volume(shape)
    return specimen.density * (volume * metres**3)


def kept_box(shape: Shape) -> Floats | None:
    """The corners of a box that cuts the struts off at a flat foot, or inside plates that are too thin."""
    radius = float(shape.lattice.radii.max())
    if min(-shape.floor, shape.ceiling - shape.lattice.height) > _CLEAR_OF_PLATE * radius:
        return None
    box = shape.bounds + np.array([[-radius], [radius]])
    box[:, 2] = box[:, 2].clip(shape.floor / 2, (shape.lattice.height + shape.ceiling) / 2)
    return box


def _bodies(shape: Shape, thickness: float) -> int:
    lattice = shape.lattice
    towers = lattice.joint_parts[lattice.struts[:, 0]]
    touching = towers[touching_pairs(shape.segments, thickness * lattice.radii)]
    return int(connected_labels(shape.design.parts, touching).max()) + 1


def check_fused_volume(shape: Shape, pieces: list[Piece], volume: float) -> None:
    """Compare with round struts. In a box, their volume is known while none is cut and joints stay apart."""
    lattice = shape.lattice
    if not lattice.shape and (np.isfinite(shape.floor) or any(np.ptp(piece.hubs) for piece in pieces)):
        return
    balls = len(lattice.joints) * 4 / 3 * np.pi * lattice.radii.max() ** 3
    solids = shape.solids.body.volume() if shape.solids else 0.0
    tolerance = _VOLUME_TOLERANCE * lattice.volume + _BALL_TOLERANCE * balls + _SOLID_TOLERANCE * solids
    if abs(volume - lattice.volume) > tolerance:
        raise InvalidMeshError(f"its volume is {volume / lattice.volume - 1:+.1%} off that of its struts")
