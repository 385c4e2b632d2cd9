"""The ideal shape of a part, in its file's unit: the scaled lattice, with its foot, plates and solids."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lattice_opt.config.export_table import METRES_PER_UNIT, ExportSettings
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError
from lattice_opt.outputs.printing.solid_regions import SolidRegions
from unitcells import PLATE_MARGIN, FilledLattice, Lattice
from unitcells.segments import Floats

_LONGEST_SIDES = 1e-6, 1e3  # In metres: no printer makes less or more.
_STEPS_PER_RADIUS = 500
_EPSILON = float(np.finfo(np.float32).eps)
_MOST_FACETS = 2_000_000  # Each becomes some nine triangles.


@dataclass(frozen=True, eq=False)
class Shape:
    design: Lattice
    """With the rigid struts, which only stand for a solid region in the analyses and may stray outside it."""
    scale: float
    sides: int
    plates: Floats
    """The lowest and the highest corner of each plate."""
    floor: float
    """All below this height is cut away."""
    ceiling: float
    """All above this height is cut away."""

    @cached_property
    def lattice(self) -> Lattice:
        """The struts that are printed. Those that a solid region joins still count as one part."""
        design = self.design
        if not len(design.rigid):
            return design
        radii = design.radii.copy()
        radii[design.rigid] = 0
        if not radii.any():
            raise InputError("the solid regions leave no struts, so there is no lattice to export")
        printed = replace(design, rigid=design.rigid[:0]).with_radii(radii)
        return replace(printed, joint_parts=design.joint_parts[np.unique(design.struts[radii > 0])])

    @cached_property
    def segments(self) -> Floats:
        return self.lattice.joints[self.lattice.struts]

    @cached_property
    def solids(self) -> SolidRegions | None:
        lattice = self.lattice
        return SolidRegions(lattice) if isinstance(lattice, FilledLattice) and lattice.solid else None

    @property
    def is_moved(self) -> bool:
        """Whether it fills a shape so far from the origin that 32-bit coordinates would blur its struts."""
        if (filled := self.lattice.shape) is None:
            return False
        return bool(np.abs(filled.bounds).max() * _EPSILON * _STEPS_PER_RADIUS > self.lattice.radii.min())

    @property
    def origin(self) -> Floats:
        """The point that is the file's origin. A filled shape keeps its own coordinates if it can."""
        if self.lattice.shape is None:
            return self.bounds[0]
        return self.lattice.corner if self.is_moved else np.zeros(3)

    @property
    def corner_radius(self) -> float:
        """The corner radius of a polygon whose area is that of the unit circle."""
        angle = 2 * math.pi / self.sides
        return math.sqrt(angle / math.sin(angle))

    @property
    def flat_radius(self) -> float:
        """The distance of that polygon's sides from its centre."""
        return self.corner_radius * math.cos(math.pi / self.sides)

    @cached_property
    def bounds(self) -> Floats:
        radii = self.lattice.radii[:, None, None]
        points = np.concatenate([self.segments - radii, self.segments + radii, self.plates]).reshape(-1, 3)
        if self.solids:
            points = np.vstack([points, np.reshape(self.solids.body.bounding_box(), (2, 3))])
        points[:, 2] = points[:, 2].clip(self.floor, self.ceiling)
        return np.array([points.min(axis=0), points.max(axis=0)])

    @property
    def plate_thicknesses(self) -> tuple[float, float]:
        """Below and above. It is zero where there is no plate."""
        below, above, *_ = [float(high[2] - low[2]) for low, high in self.plates] + [0.0, 0.0]
        return below, above

    @cached_property
    def strut_thicknesses(self) -> Floats:
        """Across the middle of each strut: its diameter, less what is cut away."""
        radii = self.lattice.radii
        heights = self.segments[:, :, 2]
        middles = heights.mean(axis=1)
        # A section is square to its strut, so only this share of a distance across it is height.
        cosines = (
            np.linalg.norm(np.diff(self.segments[:, :, :2], axis=1)[:, 0], axis=1) / self.lattice.lengths
        )
        room = np.array([middles - self.floor, self.ceiling - middles]) / np.maximum(cosines, 1e-12)
        return np.minimum(room, radii).sum(axis=0)

    @property
    def cut_struts(self) -> int:
        """How many lose a part of their section along their length, and not just a tip."""
        return int(np.count_nonzero(self.strut_thicknesses < 2 * self.lattice.radii * (1 - 1e-9)))

    @property
    def longest_side(self) -> float:
        return max(self.lattice.size) if self.lattice.shape else float(np.ptp(self.bounds, axis=0).max())

    @property
    def rounding_step(self) -> float:
        """The largest gap between neighbouring 32-bit coordinates."""
        if filled := self.lattice.shape:
            return float(np.abs(filled.bounds - self.origin).max()) * _EPSILON
        return self.longest_side * _EPSILON


def printed_scale(lattice: Lattice, settings: ExportSettings) -> float:
    """For a filled shape, a size is that of the shape itself."""
    if settings.size is None:
        return settings.scale
    return (
        settings.size / max(lattice.size) if lattice.shape else _scale_for(settings.size, lattice, settings)
    )


def printed_shape(lattice: Lattice, settings: ExportSettings) -> Shape:
    """For the lattice as drawn. Raises InputError if no file could hold the part."""
    if lattice.shape:
        _check_no_platens(settings)
    metres = METRES_PER_UNIT[settings.unit]
    scale = printed_scale(lattice, settings)
    check_scale(lattice, scale)
    if (count := len(lattice.struts)) * settings.sides > _MOST_FACETS:
        raise InputError(
            f"{count:,} struts of {settings.sides} sides are too many for a slicer: "
            f"struts times --sides may be at most {_MOST_FACETS:,}"
        )
    shape = _shape(lattice, scale, settings)
    finest = {"the thinnest strut": 2 * float(shape.lattice.radii.min())}
    if len(shape.plates):
        finest["the plate"] = float(np.ptp(shape.plates[0, :, 2]))
    for name, thickness in finest.items():
        if thickness < 2 * _STEPS_PER_RADIUS * shape.rounding_step:
            raise InputError(
                f"{name}, {format_quantity(thickness * metres, 'm')} thick in a part of "
                f"{format_quantity(shape.longest_side * metres, 'm')}, is too fine for the 32-bit "
                "coordinates that slicers use"
            )
    return shape


def drawn_shape(specimen: Specimen, settings: ExportSettings) -> Shape:
    """What a specimen's file holds. Raises InputError also if the printer would leave nothing of a strut."""
    shape = printed_shape(specimen.drawn, settings)
    thinnest = float(shape.lattice.radii.min()) * METRES_PER_UNIT[settings.unit]
    if thinnest <= -specimen.radius_offset:
        offset = format_quantity(specimen.radius_offset, "m")
        raise InputError(
            f"at a scale of {shape.scale:.4g}, a radius offset of {offset} "
            f"leaves nothing of a strut whose radius is {format_quantity(thinnest, 'm')}"
        )
    return shape


def _check_no_platens(settings: ExportSettings) -> None:
    for name, sides in (("flat_foot", ["z-"]), ("base_plate", ["z-"]), ("plates", ["z-", "z+"])):
        if getattr(settings, name):
            regions = ", ".join(f'{{ at = "{side}", depth = "1 mm" }}' for side in sides)
            raise InputError(
                f"--{name.replace('_', '-')} (or {name} under [export]) does not go with a shape, whose "
                f"outline it would change. Give solid = [{regions}] under [part], which is analysed too"
            )


def check_scale(lattice: Lattice, scale: float) -> None:
    if not _LONGEST_SIDES[0] <= (side := max(lattice.size) * scale) <= _LONGEST_SIDES[1]:
        raise InputError(
            f"at a scale of {scale:.4g} the lattice would be {format_quantity(side, 'm')} long, "
            "and must be from 1 µm to 1 km"
        )


def _scale_for(size: float, lattice: Lattice, settings: ExportSettings) -> float:
    """Each side grows in a straight line with the scale: only plates of a given thickness stay the same."""
    metres, trial = METRES_PER_UNIT[settings.unit], size / max(lattice.size)
    once, twice = (np.ptp(_shape(lattice, n * trial, settings).bounds, axis=0) * metres for n in (1, 2))
    scale = trial * float(np.min(1 + (size - once) / (twice - once)))
    if scale <= 1e-9 * trial:
        raise InputError(f"the plates leave no room for the lattice in {format_quantity(size, 'm')}")
    return scale


def _shape(lattice: Lattice, scale: float, settings: ExportSettings) -> Shape:
    metres = METRES_PER_UNIT[settings.unit]
    lattice = lattice.scaled(scale / metres)
    (width, depth, height), radius = lattice.size, float(lattice.radii.max())
    own_below, own_above = lattice.plate_thicknesses
    thickness = settings.plate_thickness / metres if settings.plate_thickness else own_below or 2 * radius
    margin = PLATE_MARGIN * radius
    floor, ceiling, layers = 0.0 if settings.flat_foot else -math.inf, math.inf, []
    if own_below or settings.plates or settings.base_plate:
        floor = -thickness
        layers.append((floor, 0.0))
    if own_above or settings.plates:
        ceiling = height + thickness
        layers.append((height, ceiling))
    plates = [[(-margin, -margin, low), (width + margin, depth + margin, high)] for low, high in layers]
    return Shape(lattice, scale, settings.sides, np.reshape(plates, (-1, 2, 3)), floor, ceiling)
