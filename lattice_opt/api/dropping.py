"""Dropping a mass on one design."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import fem
from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.analyses.drop.cautions import drop_cautions, model_cautions
from lattice_opt.analyses.drop.result import DROP_QUANTITIES, DropResult, DropResults
from lattice_opt.analyses.drop.simulation import check_drop, drop_result, simulate_drop
from lattice_opt.analyses.filling_cautions import filling_cautions
from lattice_opt.analyses.seated import Seated
from lattice_opt.api.drop_options import chosen_cases, cushion_cases
from lattice_opt.api.ranges import ranges_of
from lattice_opt.api.results import Result
from lattice_opt.api.targets import AnyDesign, AnyPath, resolve
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import JobError
from lattice_opt.outputs.assumptions import material_lines, supports_line
from lattice_opt.outputs.drop.animation import DropAnimation
from lattice_opt.outputs.drop.wording import (
    acceleration_limits,
    cushion_table,
    drop_caveats,
    figures_table,
    quantity_texts,
    ranges_text,
)
from lattice_opt.outputs.notebook import image_html
from lattice_opt.outputs.ranges import Ranges
from lattice_opt.system.console import Advance, progress_bar
from lattice_opt.system.files import check_writable, write_text
from lattice_opt.system.spreadsheet import csv_text

if TYPE_CHECKING:
    from lattice_opt.outputs.pictures.plots import Plot

_CURVE_COLUMNS = ("time_s", "acceleration_m_per_s2", "force_N", "displacement_m")
_SUFFIXES = (".json", ".csv", ".png")


@dataclass(frozen=True)
class Drop(Result):
    results: tuple[DropResult, ...]
    """One for each case, or for each point of a cushion curve."""
    is_cushion_curve: bool = False
    limits: Mapping[str, float] = field(default_factory=dict, repr=False)
    """The design file's limits on the peak, which the plots draw."""
    files: tuple[Path, ...] = ()
    ranges: Ranges | None = field(default=None, repr=False, kw_only=True)
    """The `values` of the weakest and the strongest print, if the design file has a tolerance."""
    ranges_by_drop: tuple[Ranges, ...] = field(default=(), repr=False, kw_only=True)
    """The same for each of the `results`."""

    @property
    def result(self) -> DropResult:
        """The only drop, or the hardest of several."""
        return DropResults(self.results).hardest

    @property
    def values(self) -> dict[str, float]:
        """By quantity, in SI: the worst of all drops, and each case's under a name such as `fall.hic`."""
        values = DropResults(self.results).values
        return {name: value for name, value in values.items() if not name.endswith("_is_lower_bound")}

    @property
    def notes(self) -> list[str]:
        """What the figures rest on."""
        curved = any(each.striker_radius or each.anvil_radius for each in self.results)
        return [
            supports_line(self.specimen),
            *material_lines(self.specimen, [DROP.name]),
            *drop_caveats(self.specimen, curved=curved),
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `drop --json` prints. A quantity is the worst of all drops, and the rest is the hardest's."""
        values = DropResults(self.results).values
        in_cases = [each.in_case(drop.name) for drop in self.results if drop.name for each in DROP_QUANTITIES]
        quantities = [*DROP_QUANTITIES, *in_cases]
        flags = [each.lower_bound_flag for each in quantities if each.lower_bound_when]
        hardest = self.result.to_dict()
        drops = [each.to_dict() for each in self.results]
        for each, ranges in zip(drops, self.ranges_by_drop, strict=False):
            each["tolerance"] = ranges.to_dict()
        return {
            "design": self.specimen.name,
            "case": hardest.pop("name") or None,
            **hardest,
            **{each.column: values[each.name] for each in quantities},
            **{flag: bool(values[flag]) for flag in flags},
            "drops": drops,
            **({"tolerance": self.ranges.to_dict()} if self.ranges else {}),
            **self.specimen.to_dict(),
            "notes": self.notes,
            "warnings": list(self.warnings),
        }

    def plot(self) -> "Plot":
        """The curves, or the cushion curve, as a Matplotlib figure."""
        from lattice_opt.outputs.drop.plot import cushion_figure, drop_figure

        draw = cushion_figure if self.is_cushion_curve else drop_figure
        return draw(self.results, self.limits, self.specimen.name)

    def headlines(self) -> dict[str, str]:
        """The main figures as people read them, by their labels."""
        return quantity_texts(DropResults(self.results).values)

    def _picture_html(self) -> str:
        return image_html(self.plot()._repr_png_(), "The acceleration of the falling mass")

    def __str__(self) -> str:
        table = cushion_table if self.is_cushion_curve else figures_table
        tables = [table(self.results)]
        if self.ranges_by_drop:
            tables.append(ranges_text(self.results, self.ranges_by_drop, briefly=self.is_cushion_curve))
        return "\n".join([self.specimen.name, *tables, *self.notes, *map(str, self.files)])


def drop(
    design: AnyDesign,
    *,
    mass: str | None = None,
    speed: str | None = None,
    height: str | None = None,
    striker: str | Mapping[str, str] | None = None,
    anvil: str | Mapping[str, str] | None = None,
    case: str | None = None,
    heights: str | Sequence[str] | None = None,
    masses: str | Sequence[str] | None = None,
    imperfection: float | str | None = None,
    seed: int | None = None,
    out: AnyPath | None = None,
    progress: bool = False,
    **options: Any,
) -> Drop:
    """Drop a mass on a design, and give its acceleration.

    With no `mass`, this runs the drops under the design file's `[cases]`, and the other options change them.

    Args:
        design: A design code such as `"face:AB-CD"`, or a campaign's folder. In Python, also a trial or a
            result, as for `evaluate`.
        mass: The falling mass, such as `"0.83 kg"`.
        speed: Its speed as it strikes, such as `"6.2 m/s"`.
        height: In place of `speed`: how far it falls, such as `"0.76 m"`.
        striker: The radius of its spherical face, such as `"90 mm"`, or negative for a hollow (flat).
        anvil: The same for what the lattice stands on, such as `"-115 mm"` (flat).
        case: Run only the design file's case of this name.
        heights: Draw a cushion curve, with drops from each of these heights, such as `"0.3 m, 0.76 m"`.
            In Python, also a list.
        masses: Draw a cushion curve, with each of these masses, such as `"0.2 kg, 0.5 kg, 1 kg"`.
            In Python, also a list.
        imperfection: Each strut's initial bow, over its length (0.001).
        seed: Picks the directions of the bows (0).
        out: A folder for the curves as JSON and CSV, their plot, and an animation of each case.
        progress: Whether to show a progress bar.
        **options: The lattice, material and supports, as for `evaluate`. The material needs a density.

    Returns:
        A result with `.values` by quantity, in SI. Its `.results` has each drop's figures and curves
        (`.time`, `.acceleration`, `.force`, `.displacement`), and `.result` is the hardest drop. It also has
        `.notes`, `.warnings`, `.files`, `.to_dict()`, and `.plot()` for a Matplotlib figure.

    Examples:
        >>> pad = {"cell": {"X": "bcc"}, "layers": 1, "cell_size": "10 mm", "strut_radius": "0.6 mm"}
        >>> result = drop("face:X", mass="20 g", speed="2 m/s", material="PA12", **pad).result
        >>> result.bottomed_out, result.rebound_speed < 2
        (False, True)
    """
    target = resolve(design, options)
    specimen = target.specimen
    settings = target.design_file.setup.of(DROP, imperfection=imperfection, seed=seed)
    given = {"mass": mass, "speed": speed, "height": height, "striker": striker, "anvil": anvil}
    is_cushion_curve = heights is not None or masses is not None
    if is_cushion_curve:
        cases = cushion_cases(settings.cases, case, given, heights, masses)
    else:
        cases = chosen_cases(settings.cases, case, given)
    for _, each in cases:
        check_drop(specimen, each)
    target.design_file.tables.tolerance.check(specimen)

    files = []
    gifs = {}
    if out is not None:
        stem = "cushion" if is_cushion_curve else "drop"
        files = [Path(out, stem + suffix) for suffix in _SUFFIXES]
        if not is_cushion_curve:
            gifs = {
                name: Path(out, f"drop-{name}.gif" if len(cases) > 1 else "drop.gif") for name, _ in cases
            }
    for path in (*files, *gifs.values()):
        check_writable(path, "--out")

    results = []
    animations = {}
    with progress_bar("dropping", len(cases), shown=progress) as advance:
        for done, (name, each) in enumerate(cases):
            animation = DropAnimation(Seated.of(specimen, each)) if gifs else None
            watch = partial(_watch, animation, advance, done) if animation or progress else None
            simulated = simulate_drop(specimen, each, settings, watch)
            results.append(drop_result(specimen, name, each, simulated))
            if animation:
                animations[gifs[name]] = partial(animation.save, results[-1])
            advance(done + 1, f"{done + 1}/{len(cases)}")

    def values_of(printed: Specimen) -> dict[str, float]:
        drops = []
        with progress_bar("again, as printed", len(cases), shown=progress) as advance:
            for done, (name, each) in enumerate(cases, start=1):
                drops.append(drop_result(printed, name, each, simulate_drop(printed, each, settings)))
                advance(done, f"{done}/{len(cases)}")
        return _values_by_position(drops)

    ranges, of_prints = ranges_of(specimen, target.design_file, _values_by_position(results), values_of)
    cautions = [
        *filling_cautions(specimen),
        *model_cautions(specimen),
        *drop_cautions(specimen, DropResults(tuple(results))),
        *of_prints,
    ]
    if is_cushion_curve:  # It is meant to go that far, and its table gives the stroke.
        cautions = [each for each in cautions if each.kind not in ("nearly_bottomed_out", "print_misses")]
    limits = acceleration_limits(target.design_file.goal, results)
    dropped = Drop(specimen, tuple(results), is_cushion_curve, limits, cautions=tuple(cautions))
    if ranges:
        by_drop = tuple(ranges.under(f"{position}:") for position in range(len(results)))
        dropped = replace(dropped, ranges=ranges, ranges_by_drop=by_drop)
    if files:
        _save(dropped, *files)
    for path, save in animations.items():
        try:
            save(path)
        except JobError as error:
            figures = {"cause": str(error), "earlier_file": str(path) if path.exists() else None}
            cautions.append(Caution("no_animation", figures, specimen.name))
        else:
            files.append(path)
    return replace(dropped, files=tuple(files), cautions=tuple(cautions))


def _values_by_position(drops: Sequence[DropResult]) -> dict[str, float]:
    """Each drop's own values are also under keys such as "0:hic", since a cushion curve's have no names."""
    own = {
        f"{position}:{key}": value
        for position, each in enumerate(drops)
        for key, value in each.values.items()
    }
    return DropResults(tuple(drops)).values | own


def _watch(
    animation: DropAnimation | None, advance: Advance, done: int, time: float, step: fem.CompressionStep
) -> None:
    if animation:
        animation.watch(time, step)
    advance(done, f"{format_quantity(time, 's')}, travel {format_quantity(step.shortening, 'm')}")


def _save(dropped: Drop, record: Path, table: Path, plot: Path) -> None:
    from lattice_opt.outputs.pictures.plots import save_plot

    write_text(record, json.dumps(dropped.to_dict()) + "\n")
    drops = [each.to_dict() for each in dropped.results]
    rows: list[Sequence[Any]]
    if dropped.is_cushion_curve:
        columns = [key for key in drops[0] if key not in ("name", *_CURVE_COLUMNS)]
        rows = [columns, *([each[key] for key in columns] for each in drops)]
    else:
        rows = [("case", *_CURVE_COLUMNS)]
        for each in drops:
            samples = zip(*(each[key] for key in _CURVE_COLUMNS), strict=True)
            rows += [(each["name"], *sample) for sample in samples]
    write_text(table, csv_text(rows))
    save_plot(dropped.plot(), plot)
