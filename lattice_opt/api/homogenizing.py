"""A design's pattern as a material."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import fem
from lattice_opt.analyses.homogenisation import SHEARS, PeriodicMaterial
from lattice_opt.api.results import Result
from lattice_opt.api.targets import AnyDesign, AnyPath, resolve
from lattice_opt.domain.quantities import with_unit
from lattice_opt.domain.units import format_quantity, readable_unit
from lattice_opt.errors import InputError
from lattice_opt.outputs.notebook import image_html
from lattice_opt.system.console import table_text
from lattice_opt.system.files import check_writable

if TYPE_CHECKING:
    from lattice_opt.outputs.pictures.plots import Plot

_PICTURES = (".png", ".svg", ".pdf")
_ORDER = ("xx", "yy", "zz", *SHEARS)
_UNITS = dict.fromkeys(("stiffness_matrix", "youngs_moduli", "shear_moduli", "bulk_modulus"), "Pa")
_UNITS |= {"lowest_modulus": "Pa", "highest_modulus": "Pa", "period": "m"}


@dataclass(frozen=True)
class Homogenization(Result):
    values: Mapping[str, Any]
    """By the names of `to_dict` without their units, in SI."""
    elasticity: fem.Elasticity = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `homogenize --json` prints."""
        return {
            "design": self.specimen.name,
            **{with_unit(name, _UNITS.get(name, "")): value for name, value in self.values.items()},
            **self.specimen.to_dict(),
            "warnings": list(self.warnings),
        }

    def plot(self) -> "Plot":
        """Young's modulus by direction, as a Matplotlib figure."""
        from lattice_opt.outputs.pictures.moduli import moduli_figure

        return moduli_figure(self.elasticity, self.specimen.name)

    def headlines(self) -> dict[str, str]:
        """The main figures as people read them, by their labels."""
        moduli = {f"E{axis}": _figure(value, "Pa") for axis, value in self.values["youngs_moduli"].items()}
        return moduli | {"relative density": _figure(self.values["relative_density"])}

    def _picture_html(self) -> str:
        return image_html(self.plot()._repr_png_(), "Young's modulus by direction")

    def __str__(self) -> str:
        specimen = self.specimen
        values = self.values
        period = " × ".join(format_quantity(side, "m") for side in values["period"])
        joints = specimen.joints.removesuffix("s")
        rows = [
            ("Young's modulus", _listed(values["youngs_moduli"], "Pa")),
            *((f"  {end}", self._extreme(end)) for end in ("lowest", "highest")),
            ("shear modulus", _listed(values["shear_moduli"], "Pa")),
            ("bulk modulus", _figure(values["bulk_modulus"], "Pa")),
            ("Poisson's ratio", _listed(values["poisson_ratios"])),
            (
                "Zener ratio",
                _figure(values["zener_ratio"], lack="none (it needs cubic symmetry about x, y and z)"),
            ),
            ("universal anisotropy", _figure(values["universal_anisotropy"], lack="infinite")),
            (
                "relative density",
                f"{values['relative_density']:.4g} fused, {values['strut_density']:.4g} as Σπr²L",
            ),
        ]
        largest = float(self.elasticity.matrix.max()) or 1.0
        size, unit = readable_unit(largest, "Pa")
        decimals = max(4 - math.floor(math.log10(largest / size)), 0)
        matrix = [
            (name, *(f"{round(entry / size, decimals) + 0.0:9.{decimals}f}" for entry in row))
            for name, row in zip(_ORDER, values["stiffness_matrix"], strict=True)
        ]
        return "\n".join(
            [
                f"{specimen.name}  (period {period}, {specimen.layout.struts_text}, {joints} joints)",
                table_text(["", ""], rows),
                f"Stiffness matrix in {unit}, with engineering shear:",
                table_text([""] * 7, matrix),
            ]
        )

    def _extreme(self, end: str) -> str:
        along = ", ".join(f"{round(each, 3) + 0.0:g}" for each in self.values[f"{end}_direction"])
        return f"{_figure(self.values[f'{end}_modulus'], 'Pa')}, along ({along})"


def _figure(value: float | None, unit: str = "", lack: str = "none") -> str:
    if value is None:
        return lack
    return format_quantity(value, unit) if unit and value else f"{round(value, 4) + 0.0:.4g}"


def _listed(values: Mapping[str, float | None], unit: str = "") -> str:
    return ", ".join(f"{name} {_figure(value, unit)}" for name, value in values.items())


def homogenize(design: AnyDesign, *, out: AnyPath | None = None, **options: Any) -> Homogenization:
    """Give the stiffness of a design's pattern, repeated without end, as that of a material.

    Args:
        design: A design code such as `"face:AB-CD"`, or a campaign's folder. In Python, also a trial or a
            result, as for `evaluate`.
        out: Draw Young's modulus by direction, in a .png, .svg or .pdf file.
        **options: The lattice, material and supports, as for `evaluate`.

    Returns:
        A result whose `.values` hold the 6×6 `"stiffness_matrix"` and the moduli in Pa, Poisson's ratios
        and the anisotropy. It also has `.warnings`, `.to_dict()`, and `.plot()` for a Matplotlib figure.

    Examples:
        >>> round(homogenize("face:A", strut_radius="0.01 um").values["poisson_ratios"]["xy"], 3)
        0.333
    """
    target = resolve(design, options)
    path = None if out is None else Path(out)
    if path:
        if path.suffix.lower() not in _PICTURES:
            raise InputError(
                f"--out must be a picture that ends in one of {', '.join(_PICTURES)}, not {path}"
            )
        check_writable(path, "--out")
    material = PeriodicMaterial.of(target.specimen)
    result = Homogenization(
        target.specimen,
        material.constants(),
        material.elasticity,
        cautions=tuple(material.cautions()),
    )
    if path:
        from lattice_opt.outputs.pictures.plots import save_plot

        save_plot(result.plot(), path)
    return result
