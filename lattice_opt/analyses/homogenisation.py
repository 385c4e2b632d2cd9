"""A specimen's pattern, repeated without end, as a material."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any

import numpy as np

import fem
from lattice_opt.analyses.analysis import Analysis, NoSettings
from lattice_opt.analyses.beam_cautions import unchecked_solid
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError
from unitcells import Period

SHEARS = ("yz", "xz", "xy")
_QUANTITIES = (
    Quantity("lowest_modulus", "lowest Young's modulus", "Pa"),
    Quantity("highest_modulus", "highest Young's modulus", "Pa"),
    Quantity("bulk_modulus", "bulk modulus", "Pa"),
)
_NAMES = tuple(each.name for each in _QUANTITIES)


@dataclass(frozen=True)
class PeriodicMaterial:
    specimen: Specimen
    period: Period
    elasticity: fem.Elasticity

    @classmethod
    def of(cls, specimen: Specimen) -> "PeriodicMaterial":
        with specimen.explaining_faults():
            period = _printed_period(specimen)
            frame = fem.PeriodicFrame(
                period.joints,
                period.struts,
                period.spans,
                period.radii,
                period.block.size,
                specimen.joints == "solid",
                period.block.stretch,
            )
            return cls(specimen, period, fem.homogenize(frame, specimen.material))

    @property
    def _box_volume(self) -> float:
        return float(np.prod(self.period.block.size))

    def constants(self) -> dict[str, Any]:
        """By name, in SI."""
        elasticity = self.elasticity
        directions = elasticity.extreme_directions
        lowest, highest = elasticity.youngs_moduli(directions).tolist()
        return {
            "stiffness_matrix": elasticity.matrix.tolist(),
            "youngs_moduli": dict(zip("xyz", elasticity.youngs_moduli(np.eye(3)).tolist(), strict=True)),
            "shear_moduli": dict(zip(SHEARS, elasticity.shear_moduli.tolist(), strict=True)),
            "poisson_ratios": {
                "xyz"[i] + "xyz"[j]: elasticity.poisson_ratio(i, j) for i, j in permutations(range(3), 2)
            },
            "bulk_modulus": elasticity.bulk_modulus,
            "lowest_modulus": lowest,
            "lowest_direction": directions[0].tolist(),
            "highest_modulus": highest,
            "highest_direction": directions[1].tolist(),
            "zener_ratio": elasticity.zener_ratio,
            "universal_anisotropy": elasticity.universal_anisotropy,
            "relative_density": self.period.volume / self._box_volume,
            "strut_density": self.period.strut_volume / self._box_volume,
            "period": list(self.period.block.size),
            "period_layers": round(self.period.block.height / self.specimen.layout.cell_height),
        }

    def cautions(self) -> Iterator[Caution]:
        elasticity = self.elasticity
        period = self.period
        about = self.specimen.name, _NAMES
        if elasticity.mechanisms:
            axes = zip("xyz", elasticity.youngs_moduli(np.eye(3)), strict=True)
            planes = zip(SHEARS, elasticity.shear_moduli, strict=True)
            figures = {
                "axes": tuple(axis for axis, modulus in axes if not modulus),
                "planes": tuple(plane for plane, modulus in planes if not modulus),
            }
            yield Caution("period_falls_apart", figures, *about)
        if count := len(period.grazing_points()):
            yield Caution("unjoined_in_period", {"count": count}, *about)
        for doubt in elasticity.doubts:
            yield Caution(doubt.kind, doubt.figures, *about)
        if self.specimen.joints == "solid":
            yield from unchecked_solid(
                self.specimen, period.radii.max(), period.volume / self._box_volume, _NAMES
            )


def _printed_period(specimen: Specimen) -> Period:
    drawn = specimen.layout.period()
    if not specimen.radius_offset:
        return drawn
    if (thinnest := drawn.radii.min()) <= -specimen.radius_offset:
        raise InputError(
            f"{specimen.name}: a radius offset of {format_quantity(specimen.radius_offset, 'm')} leaves "
            f"nothing of a strut whose radius is {format_quantity(thinnest, 'm')}"
        )
    block = replace(drawn.block, radii=drawn.block.radii + specimen.radius_offset)
    return replace(drawn, radii=drawn.radii + specimen.radius_offset, block=block)


def _values(specimen: Specimen, _: NoSettings) -> dict[str, float]:
    constants = PeriodicMaterial.of(specimen).constants()
    return {name: constants[name] for name in _NAMES}


HOMOGENISATION = Analysis(
    name="homogenisation",
    version=1,
    seconds=0.2,
    command="homogenize",
    settings=NoSettings,
    quantities=_QUANTITIES,
    run=_values,
    cautions=lambda specimen, _: PeriodicMaterial.of(specimen).cautions(),
)
