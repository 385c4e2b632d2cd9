"""Compressing one design, as far as densification."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lattice_opt.analyses.compression.result import CompressionResult, FigureOfMerit, figure_of_merit
from lattice_opt.analyses.compression.simulation import compress_specimen
from lattice_opt.analyses.linear import model_warnings
from lattice_opt.analyses.settings import CompressionSettings
from lattice_opt.api.results import Result
from lattice_opt.api.targets import AnyDesign, AnyPath, Target, resolve
from lattice_opt.domain.design import Design
from lattice_opt.domain.fields import validated
from lattice_opt.domain.radii import Radii, mean_radius
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.assumptions import material_lines, supports_line
from lattice_opt.outputs.compression.animation import CompressionAnimation
from lattice_opt.outputs.compression.wording import (
    caveats,
    crush_texts,
    doubts,
    energy_texts,
    figure_rows,
    is_crushed,
)
from lattice_opt.outputs.notebook import image_html
from lattice_opt.system.console import table_text
from lattice_opt.system.files import check_writable, write_text
from lattice_opt.system.spreadsheet import csv_text
from lattice_opt.system.wording import worded

if TYPE_CHECKING:
    from lattice_opt.outputs.pictures.plots import Plot

_FILES = ("compression.json", "compression.csv", "compression.png", "compression.gif")


@dataclass(frozen=True)
class Compression(Result):
    result: CompressionResult
    reference_design: Design | None
    reference: CompressionResult | None = field(repr=False)
    """The reference lattice's curve, which may end at its first failure or contact."""
    warnings: tuple[str, ...]
    files: tuple[Path, ...] = ()

    @property
    def merit(self) -> FigureOfMerit | None:
        return None if self.reference is None else figure_of_merit(self.result, self.reference)

    def to_dict(self) -> dict[str, Any]:
        """What `compress --json` prints."""
        specimen, merit = self.specimen, self.merit
        return {
            "design": str(specimen.design),
            **self.result.to_dict(),
            "valid_strain": self.result.valid_strain,
            "figure_of_merit": merit.value if merit else None,
            "figure_of_merit_bound": merit.bound if merit else None,
            "reference": self.reference
            and {"design": str(self.reference_design), **self.reference.to_dict()},
            **specimen.to_dict(),
            "notes": caveats(self.result),
            "warnings": list(self.warnings),
        }

    def plot(self) -> "Plot":
        """The curve, as a Matplotlib figure."""
        from lattice_opt.outputs.compression.plot import curve_figure

        return curve_figure(self.result, self.reference, str(self.specimen.design))

    def headlines(self) -> dict[str, str]:
        """The main figures as people read them, by their labels."""
        if is_crushed(self.result):
            return crush_texts(self.result.crush_values)
        u_b, u_f = energy_texts(self.result)
        return {"Pc": format_quantity(self.result.pc, "N"), "u_b": u_b, "u_f": u_f}

    def _picture_html(self) -> str:
        return image_html(self.plot()._repr_png_(), "The load against the strain")

    def __str__(self) -> str:
        rows = figure_rows(self.result, self.reference)
        if self.reference:
            theirs = dict(figure_rows(self.reference))
            estimate = ", with u_b a linear estimate" * self.reference.u_b_is_linear_estimate
            rows.append(("reference", f"{self.reference_design}: u_f/u_b {theirs['u_f/u_b']}{estimate}"))
        lines = [
            str(self.specimen.design),
            table_text(["", ""], rows),
            supports_line(self.specimen),
            *material_lines(self.specimen),
            *caveats(self.result),
        ]
        return "\n".join([*lines, *map(str, self.files)])


def compress(
    design: AnyDesign,
    *,
    strain: float | str | None = None,
    imperfection: float | str | None = None,
    seed: int | None = None,
    merit: bool = True,
    out: AnyPath | None = None,
    progress: bool = False,
    **options: Any,
) -> Compression:
    """Press a design through yield, buckling and collapse, and give the energy that it takes.

    What is not given comes from the design file's `[compress]` table.

    Args:
        design: A design code such as `"face:AB-CD"`, or a campaign's folder. In Python, also a trial or a
            result, as for `evaluate`.
        strain: How far to press, over the height: 0.05 or `"5%"` (the default). Most lattices densify by 80%.
        imperfection: Each strut's initial bow, over its length (0.001).
        seed: Picks the directions of the bows (0).
        merit: Press the reference lattice too (the default). Only the figure of merit needs it.
        out: A folder for the curve as JSON and CSV, its plot and an animation.
        progress: Whether to show a progress bar.
        **options: The lattice, material and supports, as for `evaluate`.

    Returns:
        A result whose `.result` has the curve (`.strain`, and `.load` in N) and its figures in SI. It also
        has `.merit`, `.warnings`, `.files`, `.to_dict()`, and `.plot()` for a Matplotlib figure.

    Examples:
        >>> result = compress("face:D", layers=1, merit=False).result
        >>> result.strain[-1], result.u_f > result.u_b
        (0.05, True)
    """
    target = resolve(design, options)
    specimen, given = target.specimen, {"strain": strain, "imperfection": imperfection, "seed": seed}
    usual = {name: getattr(target.design_file.tables.compress, name) for name in given}
    chosen = {name: value for name, value in given.items() if value is not None}
    settings = validated(CompressionSettings, usual | chosen, as_options=True)
    specimen.check()
    folder = None if out is None else Path(out)
    if folder:
        for name in _FILES:
            check_writable(folder / name, "--out")

    frames = CompressionAnimation(specimen, settings.strain)
    result = compress_specimen(specimen, settings, progress=progress, watch=frames.watch if folder else None)
    warnings = tuple(map(worded, (*model_warnings(specimen), *doubts(result, specimen))))
    compression = Compression(specimen, result, None, None, warnings, design_text=target.design_file.text)
    if merit:
        compression = _compared(compression, _reference_design(target), settings, progress)
    return _saved(compression, frames, folder) if folder else compression


def _reference_design(target: Target) -> Design:
    """The design file's, or the unblemished lattice where the design has a grid of its own."""
    reference, sites = target.design_file.reference, target.specimen.design.sites
    if reference.sites == sites and len(reference.stack) in (1, target.specimen.layers):
        return reference
    return Design.uniform(reference.connection, target.design_file.encoder.letters[0], sites)


def _compared(
    compression: Compression, design: Design, settings: CompressionSettings, progress: bool
) -> Compression:
    reference = compression.result
    if design != compression.specimen.design:
        try:
            radius = compression.specimen.strut_radius
            radius = mean_radius(radius) if isinstance(radius, Radii) and radius.letters else radius
            specimen = replace(compression.specimen, design=design, strut_radius=radius)
            reference = compress_specimen(
                specimen, settings, until="failure", title="reference", progress=progress
            )
        except (InputError, JobError) as error:
            return _warned(compression, f"there is no figure of merit, since the reference failed: {error}")
    return replace(compression, reference_design=design, reference=reference)


def _warned(compression: Compression, warning: str) -> Compression:
    return replace(compression, warnings=(*compression.warnings, worded(warning)))


def _saved(compression: Compression, frames: CompressionAnimation, folder: Path) -> Compression:
    from lattice_opt.outputs.pictures.plots import save_plot

    record, table, plot, animation = (folder / name for name in _FILES)
    write_text(record, json.dumps(compression.to_dict()) + "\n")
    write_text(table, _curve_table(compression.result))
    save_plot(compression.plot(), plot)
    try:
        frames.save(compression.result, animation)
    except JobError as error:
        stale = f". {animation} is from an earlier run" * animation.exists()
        return replace(_warned(compression, f"no animation: {error}{stale}"), files=(record, table, plot))
    return replace(compression, files=(record, table, plot, animation))


def _curve_table(result: CompressionResult) -> str:
    stored = result.to_dict()
    names = ("strain", "load_N", "energy_density_J_per_m3", "stored_energy_density_J_per_m3", "strut_strain")
    valid = ["true" if strain <= result.valid_strain else "false" for strain in result.strain]
    return csv_text([(*names, "valid"), *zip(*(stored[name] for name in names), valid, strict=True)])
