"""Fitting a design's material and radius offset to the tests of its prints."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field

from lattice_opt.analyses.compression.analyses import COMPRESSION
from lattice_opt.api.calibration_input import Gathered, from_campaign, from_files
from lattice_opt.api.results import Result
from lattice_opt.api.targets import AnyDesign, AnyPath, LatticeOptions, is_folder, resolve
from lattice_opt.campaign.calibration.cautions import fit_cautions
from lattice_opt.campaign.calibration.crusher import crusher
from lattice_opt.campaign.calibration.evidence import Evidence
from lattice_opt.campaign.calibration.fitting import USUAL_CRUSHES, fit_constants
from lattice_opt.campaign.calibration.outcome import (
    Comparison,
    FittedConstant,
    compared,
    entangled_pairs,
    fitted_constants,
    fitted_specimen,
)
from lattice_opt.config.tables import MAX_BATCH
from lattice_opt.domain.fields import Integer, Table, as_list, validated
from lattice_opt.domain.parsers import within
from lattice_opt.domain.quantities import with_unit
from lattice_opt.errors import InputError
from lattice_opt.outputs.calibration.design_file import FittedFile
from lattice_opt.outputs.calibration.saving import check_destination, picture_beside, save_fitted
from lattice_opt.outputs.calibration.wording import calibration_notes, constants_table, curves_table
from lattice_opt.outputs.notebook import image_html

if TYPE_CHECKING:
    from lattice_opt.outputs.pictures.plots import Plot


class _Options(Table):
    machine_stiffness: Annotated[float, BeforeValidator(within("N/m"))] | None
    workers: Annotated[Integer, Field(ge=0, le=MAX_BATCH)]


@dataclass(frozen=True)
class Calibration(Result):
    """Its `specimen` is the design of the first curve, with the fitted constants."""

    constants: Mapping[str, FittedConstant]
    crushes: int
    notes: tuple[str, ...] = field(repr=False)
    _entangled: Sequence[tuple[str, str, float]] = field(repr=False)
    _comparisons: Sequence[Comparison] = field(repr=False)
    files: tuple[Path, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `calibrate --json` prints."""
        constants = {with_unit(key, each.unit): each for key, each in self.constants.items()}
        return {
            "design": self.specimen.name,
            **self.specimen.to_dict(),
            **{key: each.value for key, each in constants.items()},
            "before": {key: each.before for key, each in constants.items()},
            "ranges": {key: each.range and list(each.range) for key, each in constants.items()},
            "hardly_told_apart": [
                {"constants": [first, second], "correlation": correlation}
                for first, second, correlation in self._entangled
            ],
            "curves": list(map(_curve_figures, self._comparisons)),
            "crushes": self.crushes,
            "files": list(map(str, self.files)),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def plot(self) -> "Plot":
        """Each measured curve beside the model's, before and after, as a Matplotlib figure."""
        from lattice_opt.outputs.calibration.plot import calibration_figure

        return calibration_figure(self._comparisons)

    def _picture_html(self) -> str:
        return image_html(self.plot()._repr_png_(), "The measured curves, and the model's before and after")

    def __str__(self) -> str:
        count = len(self._comparisons)
        lines = [
            f"Fitted to {count} curve{'s' * (count > 1)} in {self.crushes} crushes",
            constants_table(self.constants),
            "",
            curves_table(self._comparisons),
            "",
            *self.notes,
        ]
        return "\n".join([*lines, *map(str, self.files)])


def calibrate(
    design: AnyDesign,
    *,
    curve: AnyPath | Sequence[AnyPath] | None = None,
    weighed: str | Sequence[str] | Mapping[str, str] | None = None,
    out: AnyPath | None = None,
    machine_stiffness: str | None = None,
    units: str | Sequence[str] | None = None,
    columns: str | Sequence[str | int] | None = None,
    block: int | Sequence[int] | None = None,
    slack: str | Sequence[str] | None = None,
    scale: float | Sequence[float] | None = None,
    workers: int = 1,
    progress: bool = False,
    **options: Any,
) -> Calibration:
    """Fit the modulus, the strength and the radius offset to crush tests of your own prints.

    The fracture strain is fitted too where a curve shows breaking.

    Args:
        design: The design code that was printed, or a campaign's folder, which stands for every curve that
            was told to it. In Python, also a trial, a specimen or a result, as for `evaluate`.
        curve: A testing machine's load–displacement export. Repeat it for several specimens of the design.
            In Python, also a list.
        weighed: A specimen's mass, such as `"2.1 g"`, which gives the radius. May be repeated. For a
            campaign, name the specimen, as in `"T0012=2.1 g"`. In Python, also a list, or a dict by name.
        out: A new .toml file for the whole design file, with the fit in it. The curves are drawn beside it.
        machine_stiffness: That of the testing machine, such as `"20 kN/mm"`. By default it is fitted if the
            specimens can tell it, and is otherwise taken as rigid.
        units: The curves', such as `"mm,N"`, if their files give none. In Python, also a list of the two.
        columns: The displacement and then the load, by heading or by number from 1, such as `"2,3"`.
            In Python, also a list of the two.
        block: Which curve, from 1, if a file holds several. This and the next two are given once for all
            curves, or once for each.
        slack: The travel before zero strain, such as `"0.4 mm"`. By default it is found from the first rise
            of the load.
        scale: The specimen's size over its design's. By default, as the design file exports it.
        workers: How many processes share the crushes. With 0 or 1, this process does them all.
        progress: Whether to show a progress bar.
        **options: The lattice, material and supports, as for `evaluate`.

    Returns:
        A result whose `.constants` have a `.before`, a `.value` and a `.range` in SI, by their keys. It also
        has `.warnings`, `.files`, `.to_dict()` and `.plot()`, and other calls take it as the design.

    Examples:
        >>> fit = calibrate("face:KK-KK", using="pad.toml", curve="1.csv", weighed="2.1 g")  # doctest: +SKIP
        >>> fit.constants["radius_offset"].value  # doctest: +SKIP
        -4.1e-05
    """
    chosen = validated(
        _Options, {"machine_stiffness": machine_stiffness, "workers": workers}, as_options=True
    )
    path = None if out is None else Path(out)
    if path:
        check_destination(path)
    each_file = {"block": block, "slack": slack, "scale": scale}
    gathered = _gathered(design, curve, weighed, each_file, {"units": units, "columns": columns}, options)
    target = gathered.target
    given = target.specimen
    print_scale = gathered.print_scale
    compliance = chosen.machine_stiffness and 1 / chosen.machine_stiffness
    evidence = Evidence(gathered.tests, gathered.weighings, given.radius_offset * print_scale, compliance)
    evidence.check()
    folder = _design_folder(options)
    FittedFile(target.design_file, given, folder)  # Any fault in it is named before the crushes.

    settings = target.design_file.setup.of(COMPRESSION)
    with crusher(
        settings, chosen.workers, USUAL_CRUSHES * evidence.design_count, progress=progress
    ) as crushes:
        fit = fit_constants(evidence, crushes)
        fitted = fitted_specimen(fit, given, print_scale)
        comparisons = compared(evidence, fit, fitted, print_scale, crushes)

    file = FittedFile(target.design_file, fitted, folder)
    constants = fitted_constants(fit, given, fitted, print_scale)
    entangled = list(entangled_pairs(fit))
    notes = calibration_notes(
        fitted,
        constants,
        entangled,
        masses=[each.mass for each in evidence.weighings],
        print_scale=print_scale,
    )
    cautions = (*gathered.cautions, *fit_cautions(fit, given, comparisons))
    calibration = Calibration(
        fitted, constants, crushes.count, tuple(notes), entangled, comparisons, cautions=cautions
    )
    return _saved(calibration, file, path) if path else calibration


def _gathered(
    design: AnyDesign,
    curve: AnyPath | Sequence[AnyPath] | None,
    weighed: str | Sequence[str] | Mapping[str, str] | None,
    each_file: dict[str, Any],
    all_files: dict[str, Any],
    options: LatticeOptions,
) -> Gathered:
    if isinstance(weighed, Mapping):
        weighed = [f"{name}={mass}" for name, mass in weighed.items()]
    weights = [] if weighed is None else as_list(weighed)
    if paths := [] if curve is None else list(map(Path, as_list(curve))):
        return from_files(resolve(design, options), paths, weights, each_file, all_files)
    if not is_folder(design):
        resolve(design, options)  # A misspelt folder is named as that.
        raise InputError("give a measured curve with --curve, or the folder of a campaign that was told some")
    for name, value in (each_file | all_files).items():
        if value is not None:
            raise InputError(f"--{name} goes with --curve; a campaign's curves were read when they were told")
    if options.get("using"):
        raise InputError("--using goes with a design code; a campaign's folder has its own design file")
    return from_campaign(Path(design), weights, options)


def _design_folder(options: LatticeOptions) -> Path | None:
    """Where the files that the design file names are. A campaign or a specimen does not know."""
    if not (using := options.get("using")):
        return None
    return Path() if isinstance(using, Mapping) else Path(using).parent


def _saved(calibration: Calibration, file: FittedFile, path: Path) -> Calibration:
    from lattice_opt.outputs.pictures.plots import save_plot

    written = save_fitted(path, file.text(path.parent))
    save_plot(calibration.plot(), picture_beside(written))
    return replace(calibration, files=(written, picture_beside(written)))


def _curve_figures(comparison: Comparison) -> dict[str, Any]:
    test = comparison.test
    end = comparison.end
    figures = {
        name: {"stiffness_Pa": curve.stiffness(end), "mean_stress_Pa": curve.mean(0, end)}
        | ({} if curve is test.curve else {"misfit": curve.misfit(test.curve, end)})
        for name, curve in comparison.curves.items()
    }
    return {"name": test.name, "design": test.specimen.name, "fitted_strain": end, **figures}
