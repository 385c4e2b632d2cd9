"""Reading a design file into checked values."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

from lattice_opt.analyses.analysis import Analysis
from lattice_opt.analyses.compression.analyses import COMPRESSION, CRUSH
from lattice_opt.analyses.drop.analysis import DROP
from lattice_opt.analyses.registry import ANALYSES
from lattice_opt.analyses.setup import Setup
from lattice_opt.config.cell_files.embedding import with_embedded_struts, with_files_embedded
from lattice_opt.config.cell_tables import STANDARD_CELLS, build_cells
from lattice_opt.config.goal_table import hidden_by, read_goal, read_quantities
from lattice_opt.config.lattice_table import LatticeTable
from lattice_opt.config.platen_checks import check_platens
from lattice_opt.config.recorded_preset import RECORDED_PRESET, preset_in, with_preset_recorded
from lattice_opt.config.shape_files.embedding import embedded_part, with_shape_embedded
from lattice_opt.config.tables import FileTables, GoalTable
from lattice_opt.config.toml_reading import EMBEDDED_SHAPE, parse_toml
from lattice_opt.config.toml_writing import toml_text
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.cell_pattern import CellPattern, check_cell_count, check_radii_given
from lattice_opt.domain.conditions import Conditions
from lattice_opt.domain.design import Design
from lattice_opt.domain.encoder import Candidate, Encoder
from lattice_opt.domain.fields import validated
from lattice_opt.domain.filling import laid_out
from lattice_opt.domain.force_case import ForceCase
from lattice_opt.domain.goal import Goal
from lattice_opt.domain.layout import Layout
from lattice_opt.domain.part import Part
from lattice_opt.domain.quantities import Quantity, name_key, with_unit
from lattice_opt.domain.radii import Radius, has_families, mean_radius
from lattice_opt.domain.sized_layout import SizedLayout
from lattice_opt.domain.sizes import SIZE_UNITS
from lattice_opt.domain.sizing_goal import check_sizing
from lattice_opt.domain.specimen import Specimen, material_of
from lattice_opt.domain.strut_radii import PerStrut
from lattice_opt.errors import InputError
from lattice_opt.system.files import read_text
from unitcells import Cell

MAX_MEGABYTES = 1
_CRUSHED_FINALISTS = 3
# Radii over cell sizes: struts from 100 diameters long down to 2.5.
_USUAL_RATIOS = (0.005, 0.2)


@dataclass(frozen=True)
class DesignFile:
    text: str
    tables: FileTables
    cells: Mapping[str, Cell]
    """The cell of every known letter, the searched ones first."""
    conditions: Conditions
    encoder: Encoder
    analyses: tuple[Analysis[Any], ...]
    """Those that every trial gets."""
    quantities: Mapping[str, Quantity]
    goal: Goal
    reference: Design
    part: Part | None = None
    """The shape that is filled. With None, the lattice is a box of whole cells."""

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickled as its text, since some of its tables' classes are made at import and have no name."""
        return parse_design_file, (self.text,)

    @property
    def measured(self) -> tuple[Quantity, ...]:
        return tuple(quantity for quantity in self.quantities.values() if quantity.measured)

    @property
    def crushes(self) -> bool:
        return CRUSH in self.analyses

    @property
    def drops(self) -> bool:
        return DROP in self.analyses

    @property
    def setup(self) -> Setup:
        wanted = frozenset(each.name for each in self.goal.quantities if not each.measured)
        return replace(self.tables.setup, wanted=wanted)

    @property
    def _collapses(self) -> list[Analysis[Any]]:
        """The goal's analyses that follow a lattice through its collapse."""
        return [each for each in self.analyses if each.breakable]

    @property
    def finalists_analyses(self) -> list[Analysis[Any]]:
        """Those whose curves are made for the best designs."""
        return self._collapses or [COMPRESSION]

    @property
    def hidden(self) -> list[Quantity]:
        """The computed quantities whose names the measured ones have taken."""
        return hidden_by(self.measured, self.setup) if self.measured else []

    @property
    def studies_defects(self) -> bool:
        """Whether it lowers Pc with defects of the octet, as the paper does. Only then are its words used."""
        first, *others = (self.cells[letter] for letter in self.encoder.letters)
        standard = first == STANDARD_CELLS["A"] and set(others) <= set(STANDARD_CELLS.values())
        return standard and self.goal.wants_low("pc")

    @property
    def finalist_count(self) -> int:
        table = self.tables.compress
        return _CRUSHED_FINALISTS if self._collapses and "best" not in table.model_fields_set else table.best

    def unhidden(self, values: Mapping[str, float]) -> dict[str, float]:
        """The values, less any under a computed quantity's name that a measured one has taken."""
        hidden = {key for each in self.hidden for key in (each.key, each.lower_bound_flag)}
        return {key: value for key, value in values.items() if key not in hidden}

    @property
    def cell_size(self) -> float:
        """Roughly, where the cells stretch to a size. Of searched sizes, it is the largest."""
        sizes = self.encoder.sizes.largest
        return sizes["part_size"][2] / self.encoder.layers[0] if sizes["part_size"] else sizes["cell_size"]

    @property
    def radius_ratios(self) -> list[float]:
        """The least and the greatest strut radius, over the cell size."""
        return [radius / self.cell_size for radius in self.encoder.radius_bounds]

    def proportion_cautions(self) -> list[Caution]:
        given = {"cell_size" if key == "size" else key for key in self.tables.lattice.model_fields_set}
        default = LatticeTable().encoder(STANDARD_CELLS)
        usual = [default.radius_bounds[0] / default.sizes.largest["cell_size"]]
        return [
            caution
            for radius in self.encoder.radius_bounds
            for caution in proportion_cautions(given, self.cell_size, radius, usual)
        ][:1]

    def sizes_of(self, candidate: Candidate) -> dict[str, Any]:
        """Its `cell_size`, `cell_aspect` and `part_size`. A searched one that it lacks is the largest."""
        return {**self.encoder.sizes.largest, **candidate.sizes}

    def layout(self, candidate: Candidate) -> CellPattern | SizedLayout:
        """Struts that have yet to be sized have the largest radius."""
        lattice = self.tables.lattice
        radius = candidate.strut_radius
        pattern = laid_out(
            self.part,
            design=candidate.design,
            cells=self.cells,
            layers=candidate.layers,
            strut_radius=radius.largest if isinstance(radius, PerStrut) else radius,
            plates=lattice.plates,
            base_plate=lattice.base_plate,
            **self.sizes_of(candidate),
        )
        if isinstance(radius, PerStrut) and radius.sized:
            return SizedLayout(pattern, radius, self.goal.needs_platens)
        return pattern

    @property
    def force_cases(self) -> dict[str, ForceCase]:
        return {name: loads for name, case in self.tables.cases.items() if (loads := case.loads)}

    def specimen(self, candidate: Candidate) -> Specimen:
        layout = self.layout(candidate)
        return Specimen(layout, design_text=self.text, cases=self.force_cases, **vars(self.conditions))

    def reference_beside(self, layout: CellPattern) -> Design:
        """The file's reference, or the unblemished design where the layout has a grid of its own."""
        reference = self.reference
        if reference.sites == layout.design.sites and len(reference.stack) in (1, layout.layers):
            return reference
        return Design.uniform(reference.connection, self.encoder.letters[0], layout.design.sites)

    def reference_like(self, candidate: Candidate) -> Candidate:
        """The reference design with a candidate's sizes and mean radius, and if it can, grid and layers."""
        design, radius = self.reference, candidate.strut_radius
        if len(set(design.letters)) == 1 and not design.upper:
            design = Design.uniform(design.connection, design.letters[0], candidate.design.sites)
        layers = len(design.stack) if design.upper else candidate.layers
        radius = mean_radius(radius) if self.encoder.searches_radius else radius
        return replace(
            candidate, design=self.encoder.spelt_out(design, layers), layers=layers, strut_radius=radius
        )


def load_design_file(
    source: str | PathLike[str] | Mapping[str, Any], recorded_text: Callable[[], str] = lambda: ""
) -> DesignFile:
    """From a path, or from a dict of the same tables, whose cells' files are in the working folder."""
    if isinstance(source, Mapping):
        return _parse_whole(toml_text(source), Path(), recorded_text)
    path = Path(source)
    text = read_text(path, limit_megabytes=MAX_MEGABYTES)
    try:
        return _parse_whole(text, path.parent, recorded_text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _parse_whole(text: str, folder: Path, recorded_text: Callable[[], str]) -> DesignFile:
    """The text gains all that it only names, so that a record of it needs nothing else."""
    recorded_text = cache(recorded_text)
    text = with_files_embedded(text, folder, recorded_text)
    text = with_preset_recorded(text, recorded_text)
    return parse_design_file(with_shape_embedded(text, folder, recorded_text))


def parse_design_file(text: str) -> DesignFile:
    """An empty text gives the default lattice."""
    given = with_embedded_struts(parse_toml(text))
    written = {name: table for name, table in given.items() if name not in (RECORDED_PRESET, EMBEDDED_SHAPE)}
    tables = validated(FileTables, written)
    if part := _part(tables, given):
        tables = tables.model_copy(update={"lattice": tables.lattice.filling(part.fit)})
    lattice = tables.lattice
    cells = build_cells(tables.cells)
    for letter in lattice.cells:
        if letter not in cells:
            raise InputError(
                f'lattice.cells: {letter} is not defined; add {letter} = "kelvin" or the like to [cells]'
            )
    encoder = lattice.encoder(cells)
    check_cell_count(encoder.grids[-1], encoder.layers[-1])
    conditions = Conditions(**tables.conditions(preset_in(given)))
    material_of(conditions)
    has_flat_ends = part is None or part.shape.has_flat_ends
    quantities = read_quantities(tables, conditions, has_flat_ends=has_flat_ends)
    goal_table = tables.goal or GoalTable(minimize=("pc" if has_flat_ends else "relative_density",))
    goal = read_goal(goal_table, quantities, tables.setup)
    analyses = tuple(
        each
        for each in ANALYSES.values()
        if each.gives_any(quantities.values() if each.routine else goal.quantities)
    )
    design_file = DesignFile(
        text=text,
        tables=tables,
        cells={letter: cells[letter] for letter in (*lattice.cells, *cells)},
        conditions=conditions,
        encoder=encoder,
        analyses=analyses,
        quantities={
            name: quantity
            for name, quantity in quantities.items()
            if quantity.measured or any(each.gives_any([quantity]) for each in analyses)
        },
        goal=goal,
        reference=_reference(goal_table.reference, encoder, cells),
        part=part,
    )
    if encoder.by_strut:
        check_sizing(goal, encoder.radius_bounds, conditions.radius_offset)
    _check_size_names(design_file)
    _check_fixed_radii(design_file)
    for radius in encoder.radius_bounds if encoder.searches_radius else [encoder.thinnest]:
        layout = _roomy_layout(design_file, radius)
    for name, case in tables.cases.items():
        try:
            case.check_plates(layout)
        except InputError as error:
            raise InputError(f"cases.{name}: {error}") from None
    check_platens(tables, analyses, part, layout)
    return design_file


def _part(tables: FileTables, given: Mapping[str, Any]) -> Part | None:
    if (table := tables.part) is None:
        return None
    if isinstance(table.shape, Part) and table.unit:
        raise InputError(f"part.unit goes with a file, and {table.shape.name} has its units already")
    part = table.shape if isinstance(table.shape, Part) else embedded_part(given)
    return replace(part, fit=table.fit, solid=table.solid)


def _check_size_names(design_file: DesignFile) -> None:
    """A searched size has a column in results.csv and in the lab's sheets."""
    for name, quantity in product(design_file.encoder.sizes.searched, design_file.measured):
        taken = {name_key(name), name_key(with_unit(name, SIZE_UNITS[name]))}
        if taken & {name_key(quantity.name), name_key(quantity.column)}:
            raise InputError(
                f"measured.{quantity.name}: this is the name of a searched size; "
                f"call it something like 'measured_{quantity.name}'"
            )


def _check_fixed_radii(design_file: DesignFile) -> None:
    """They must serve every count of layers. Radii by family must also serve every cell."""
    encoder = design_file.encoder
    letters = encoder.letters[0]
    if has_families(encoder.thinnest):
        letters = "".join(encoder.letters) + design_file.reference.letters
    for layers in encoder.layers:
        check_radii_given(Design("face", (letters,)), design_file.cells, layers, encoder.thinnest)


def _roomy_layout(design_file: DesignFile, radius: Radius) -> Layout:
    """Any searched lattice with room for this radius. The search itself passes over those that have none."""
    encoder = design_file.encoder
    faults = []
    for sizes, connection, sites, layers in product(
        encoder.sizes.corners(), encoder.connections, encoder.grids, encoder.layers
    ):
        design = Design.uniform(connection, encoder.letters[0], sites)
        try:
            return design_file.layout(Candidate(design, layers, radius, **sizes))
        except InputError as error:
            faults.append(error)
    raise faults[0]


def proportion_cautions(
    changed: Collection[str], cell_size: float, radius: float, earlier_ratios: Collection[float]
) -> Iterator[Caution]:
    """For a cell size or a radius that was changed without the other, and so no longer fits it."""
    alone = {"cell_size", "strut_radius"}.intersection(changed)
    thin = min(_USUAL_RATIOS[0], min(earlier_ratios) / 2)
    thick = max(_USUAL_RATIOS[1], max(earlier_ratios) * 2)
    if len(alone) == 1 and not thin <= radius / cell_size <= thick:
        figures = {"changed": alone.pop(), "cell_size": cell_size, "radius": radius, "usual": _USUAL_RATIOS}
        yield Caution("odd_proportions", figures)


def _reference(code: str | None, encoder: Encoder, cells: Mapping[str, Cell]) -> Design:
    if code is None:
        return encoder.unblemished
    try:
        design = Design.parse(code, cells)
        if design.upper and len(design.stack) not in encoder.layers:
            raise InputError(f"{design} does not have the lattice's {encoder.layers[0]} layers")
        if design.sites not in encoder.grids:
            raise InputError(
                f"{design} does not have the lattice's {encoder.sites[0]}×{encoder.sites[1]} sites"
            )
    except InputError as error:
        raise InputError(f"goal.reference: {error}") from None
    return design
