"""Compressing one design, as far as densification."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lattice_opt.analyses.compression.analyses import COMPRESSION, CRUSH
from lattice_opt.analyses.compression.cautions import curve_cautions
from lattice_opt.analyses.compression.crush import FURTHEST_STRAIN
from lattice_opt.analyses.compression.result import CompressionResult, FigureOfMerit, figure_of_merit
from lattice_opt.analyses.compression.settings import CompressionSettings
from lattice_opt.analyses.compression.simulation import Until, compress_specimen, endings_for
from lattice_opt.analyses.filling_cautions import filling_cautions
from lattice_opt.analyses.registry import cautions_about
from lattice_opt.analyses.seated import Seated
from lattice_opt.api.ranges import ranges_of
from lattice_opt.api.results import Result
from lattice_opt.api.targets import AnyDesign, AnyPath, resolve
from lattice_opt.domain.caution import Caution, merged
from lattice_opt.domain.cell_grid import CellGrid
from lattice_opt.domain.design import Design
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.assumptions import material_lines, supports_line
from lattice_opt.outputs.compression.animation import CompressionAnimation
from lattice_opt.outputs.compression.sizes import curved_grip_notes
from lattice_opt.outputs.compression.wording import (
    caveats,
    crush_texts,
    energy_texts,
    figure_rows,
    is_crushed,
)
from lattice_opt.outputs.notebook import image_html
from lattice_opt.outputs.ranges import Ranges
from lattice_opt.system.console import table_text
from lattice_opt.system.files import check_writable, write_text
from lattice_opt.system.spreadsheet import csv_text

if TYPE_CHECKING:
    from lattice_opt.outputs.pictures.plots import Plot

_FILES = ("compression.json", "compression.csv", "compression.png", "compression.gif")
_COLUMNS = (
    "strain",
    "load_N",
    "energy_density_J_per_m3",
    "stored_energy_density_J_per_m3",
    "strut_strain",
    "valid",
    "travel_m",
    "stress_Pa",
    "work_J",
)


@dataclass(frozen=True)
class Compression(Result):
    result: CompressionResult
    reference_design: Design | None
    reference: CompressionResult | None = field(repr=False)
    """The reference lattice's curve, which may end at its first failure or contact."""
    files: tuple[Path, ...] = ()
    ranges: Ranges | None = field(default=None, repr=False, kw_only=True)
    """The figures of the weakest and the strongest print, if the design file has a tolerance."""

    @property
    def merit(self) -> FigureOfMerit | None:
        return None if self.reference is None else figure_of_merit(self.result, self.reference)

    @property
    def notes(self) -> list[str]:
        """What a reader must know before using the figures."""
        is_curved = self.result.striker_radius or self.result.anvil_radius
        return [*caveats(self.result), *(curved_grip_notes(self.specimen) if is_curved else ())]

    def to_dict(self) -> dict[str, Any]:
        """What `compress --json` prints."""
        specimen = self.specimen
        merit = self.merit
        return {
            "design": specimen.name,
            **self.result.to_dict(),
            **_forces_and_joules(self.result),
            "valid_strain": self.result.valid_strain,
            "figure_of_merit": merit.value if merit else None,
            "figure_of_merit_bound": merit.bound if merit else None,
            "reference": self.reference
            and {"design": str(self.reference_design), **self.reference.to_dict()},
            **({"tolerance": self.ranges.to_dict()} if self.ranges else {}),
            **specimen.to_dict(),
            "notes": self.notes,
            "warnings": list(self.warnings),
        }

    def plot(self) -> "Plot":
        """The curve, as a Matplotlib figure."""
        from lattice_opt.outputs.compression.plot import curve_figure

        return curve_figure(self.result, self.reference, self.specimen.name)

    def headlines(self) -> dict[str, str]:
        """The main figures as people read them, by their labels."""
        if is_crushed(self.result):
            return crush_texts(self.result.crush_values, self.result.limits, self.result.gauge)
        u_b, u_f = energy_texts(self.result)
        if self.result.pc is None:
            return {"u_f": u_f}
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
            self.specimen.name,
            table_text(["", ""], rows),
            *([str(self.ranges)] if self.ranges else []),
            supports_line(self.specimen),
            *material_lines(self.specimen),
            *self.notes,
        ]
        return "\n".join([*lines, *map(str, self.files)])


def compress(
    design: AnyDesign,
    *,
    strain: float | str | None = None,
    imperfection: float | str | None = None,
    seed: int | None = None,
    force_limit: str | None = None,
    target: str | Sequence[Sequence[float | str]] | None = None,
    striker: str | Mapping[str, str] | None = None,
    anvil: str | Mapping[str, str] | None = None,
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
            With a force limit or a target, the default is as far as those need.
        imperfection: Each strut's initial bow, over its length (0.001).
        seed: Picks the directions of the bows (0).
        force_limit: The highest load that is allowed, such as `"900 N"`, for the usable energy.
        target: The curve that is wanted, for the curve error: strains with stresses or with forces, as in
            `"10%:0.5MPa,60%:0.5MPa"`. In Python, also a list of pairs.
        striker: The radius of a spherical top platen, such as `"90 mm"`, or negative for a hollow (flat).
        anvil: The same for the bottom platen, such as `"-115 mm"` (flat).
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
    resolved = resolve(design, options)
    specimen = resolved.specimen
    design_file = resolved.design_file
    settings = design_file.setup.of(
        COMPRESSION, strain=strain, imperfection=imperfection, seed=seed, striker=striker, anvil=anvil
    )
    limits = design_file.setup.of(CRUSH, force_limit=force_limit, target=target).limits
    until: Until = "strain"
    if limits and strain is None and "strain" not in design_file.tables.compress.model_fields_set:
        settings = settings.model_copy(update={"strain": FURTHEST_STRAIN})
        until = endings_for({*design_file.setup.wanted, *(each.name for each in limits.quantities)}, limits)
    seated = Seated.of(specimen, settings)
    seated.check()
    design_file.tables.tolerance.check(specimen)
    folder = None if out is None else Path(out)
    if folder:
        for name in _FILES:
            check_writable(folder / name, "--out")

    frames = CompressionAnimation(seated, settings.strain)
    watch = frames.watch if folder else None
    result = compress_specimen(specimen, settings, until=until, limits=limits, progress=progress, watch=watch)

    def figures_of(printed: Specimen) -> dict[str, float]:
        title = "again, as printed"
        return _figures(
            compress_specimen(printed, settings, until=until, limits=limits, title=title, progress=progress)
        )

    figures = _figures(result)
    ranges, of_prints = ranges_of(specimen, design_file, figures, figures_of)
    of_model = merged([*filling_cautions(specimen), *cautions_about(specimen, figures)])
    cautions = (*of_model, *curve_cautions(specimen, result), *of_prints)
    compression = Compression(specimen, result, None, None, cautions=cautions, ranges=ranges)
    if merit and result.u_b is not None and isinstance(specimen.layout, CellGrid):
        reference = design_file.reference_beside(specimen.layout)
        compression = _compared(compression, reference, settings, progress)
    return _saved(compression, frames, folder) if folder else compression


def _figures(result: CompressionResult) -> dict[str, float]:
    bound = {"u_f_is_lower_bound": float(result.u_f_is_lower_bound)}
    buckling = {} if result.pc is None else {"pc": result.pc}
    return {**buckling, "u_f": result.u_f, **bound, **result.crush_values}


def _forces_and_joules(result: CompressionResult) -> dict[str, Any]:
    """What follows from the footprint and the height, by its key in JSON."""
    whole = result.gauge.whole
    return {
        "travel_m": [strain * (result.height or 0) for strain in result.strain],
        "stress_Pa": list(result.stress),
        "work_J": [whole(density, "J/m^3") for density in result.energy_density],
        "peak_force_N": whole(result.peak_stress, "Pa"),
        "plateau_force_N": whole(result.plateau_stress, "Pa"),
        "absorbed_energy_J": whole(result.absorbed_energy, "J/m^3"),
        "u_b_J": whole(result.u_b, "J/m^3"),
        "u_f_J": whole(result.u_f, "J/m^3"),
    }


def _compared(
    compression: Compression, design: Design, settings: CompressionSettings, progress: bool
) -> Compression:
    reference = compression.result
    layout = compression.specimen.layout
    assert isinstance(layout, CellGrid)
    if design != layout.design:
        try:
            specimen = replace(compression.specimen, layout=layout.with_design(design))
            reference = compress_specimen(
                specimen, settings, until="failure", title="reference", progress=progress
            )
        except (InputError, JobError) as error:
            return _warned(compression, "no_merit", cause=str(error))
    return replace(compression, reference_design=design, reference=reference)


def _warned(compression: Compression, kind: str, **figures: Any) -> Compression:
    caution = Caution(kind, figures, compression.specimen.name)
    return replace(compression, cautions=(*compression.cautions, caution))


def _saved(compression: Compression, frames: CompressionAnimation, folder: Path) -> Compression:
    from lattice_opt.outputs.pictures.plots import save_plot

    record, table, plot, animation = (folder / name for name in _FILES)
    write_text(record, json.dumps(compression.to_dict()) + "\n")
    write_text(table, _curve_table(compression.result))
    save_plot(compression.plot(), plot)
    try:
        frames.save(compression.result, animation)
    except JobError as error:
        earlier = str(animation) if animation.exists() else None
        compression = _warned(compression, "no_animation", cause=str(error), earlier_file=earlier)
        return replace(compression, files=(record, table, plot))
    return replace(compression, files=(record, table, plot, animation))


def _curve_table(result: CompressionResult) -> str:
    valid = ["true" if strain <= result.valid_strain else "false" for strain in result.strain]
    columns = result.to_dict() | _forces_and_joules(result) | {"valid": valid}
    return csv_text([_COLUMNS, *zip(*(columns[name] for name in _COLUMNS), strict=True)])
