"""What a command is pointed at: a design code with its options, or a campaign's folder."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, TypeGuard

from pydantic import Field, PlainValidator

from lattice_opt.api import results
from lattice_opt.api.results import Result
from lattice_opt.campaign.running import with_reference
from lattice_opt.config.cell_tables import CellOption, Letter, build_cells
from lattice_opt.config.loading import DesignFile, load_design_file, parse_design_file, proportion_cautions
from lattice_opt.config.part_table import FitField, ShapeField, UnitField
from lattice_opt.config.shape_files.reading import read_part
from lattice_opt.domain.cell_pattern import CellPattern
from lattice_opt.domain.conditions import KEYS, TABLES
from lattice_opt.domain.design import CONNECTIONS, Design
from lattice_opt.domain.fields import (
    Count,
    Length,
    conditions_table,
    validated,
)
from lattice_opt.domain.filling import laid_out
from lattice_opt.domain.layout import Layout
from lattice_opt.domain.materials import overridden
from lattice_opt.domain.part import Part
from lattice_opt.domain.part_size import parse_aspect, parse_box
from lattice_opt.domain.radii import graded_layers, mean_radius, parse_radius
from lattice_opt.domain.sized_layout import SizedLayout
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError
from lattice_opt.outputs.notices import (
    lower_bound_cautions,
    model_cautions,
    reference_cautions,
    replicate_cautions,
)
from lattice_opt.outputs.reruns import rerun_cautions
from lattice_opt.outputs.warnings import warn_of
from lattice_opt.storage.record import read_campaign
from lattice_opt.storage.state import Campaign
from lattice_opt.storage.trial import REFERENCE, Trial
from lattice_opt.system.console import warn

AnyPath = str | PathLike[str]
AnyDesign = AnyPath | Trial | Result | Specimen
"""A design code, a campaign or its folder, one of its trials, a specimen, or the result of an analysis."""


LatticeOptions = Mapping[str, Any]
"""The keywords of every function that takes a design: `using`, `trial`, and the fields of `_Changes`."""


_DIMENSIONS = ("layers", "cell_size", "cell_aspect", "strut_radius", "part_size")


class _Changes(conditions_table(*TABLES, preset_key="material")):  # type: ignore[misc]
    layers: Count | None = None
    cell_size: Length | None = None
    cell_aspect: Annotated[Any, PlainValidator(parse_aspect)] = None
    strut_radius: Annotated[Any, PlainValidator(parse_radius)] = None
    part_size: Annotated[Any, PlainValidator(parse_box)] = None
    cell: dict[Letter, CellOption] = Field(default_factory=dict)
    shape: ShapeField = None
    shape_unit: UnitField = None
    fit: FitField | None = None

    def part(self, earlier: Part | None) -> Part | None:
        """Another shape keeps the earlier one's fit and solid regions."""
        part = read_part(Path(self.shape), self.shape_unit) if isinstance(self.shape, str) else self.shape
        if part and earlier:
            part = replace(part, fit=earlier.fit, solid=earlier.solid)
        if (part := part or earlier) is None:
            for name in filter(self.model_fields_set.__contains__, ("shape_unit", "fit")):
                raise InputError(f"--{name.replace('_', '-')} goes with a shape: give one with --shape")
            return None
        if self.shape_unit and not isinstance(self.shape, str):
            part = part.read_in(self.shape_unit)
        return replace(part, fit=self.fit or part.fit)

    @property
    def conditions(self) -> dict[str, Any]:
        return {name: value for name, value in self if value is not None and name in (*KEYS, "material")}

    @property
    def dimensions(self) -> dict[str, Any]:
        """Fields of `CellGrid`."""
        for flag, value in (("--cell-size", self.cell_size), ("--cell-aspect", self.cell_aspect)):
            if value and self.part_size:
                raise InputError(f"give {flag} or --part-size, not both: the cells stretch to fill the part")
        given = {name: value for name, value in self if value is not None and name in _DIMENSIONS}
        if self.part_size:
            return given | {"cell_aspect": 1.0}
        return given | {"part_size": None} if self.cell_size else given


OPTION_NAMES = ("using", "trial", *_Changes.model_fields)


@dataclass(frozen=True)
class Target:
    specimen: Specimen
    design_file: DesignFile
    campaign: Campaign | None = None
    trial: Trial | None = None
    recorded: Mapping[str, float] | None = None
    """The campaign's values of this lattice, unless the options have altered it."""


def is_folder(target: AnyDesign) -> TypeGuard[AnyPath]:
    if isinstance(target, Campaign):  # Even if its folder is gone, which reading it will say.
        return True
    try:
        return isinstance(target, str | PathLike) and bool(str(target)) and Path(target).is_dir()
    except (OSError, ValueError):  # A long design code is no valid path.
        return False


@cache
def _default_design_file() -> DesignFile:
    return parse_design_file("")


def resolve(target: AnyDesign, options: LatticeOptions) -> Target:
    """A folder stands for its best design, or for the trial that the options name."""
    if isinstance(target, Trial | Result | Specimen):
        return _given_back(target, options)
    if not isinstance(target, str | PathLike):
        raise InputError(f"give a design code or a campaign's folder, not a {type(target).__name__}")
    if is_folder(target):
        campaign = read_campaign(Path(target))
        which = options.get("trial")
        if not str(which).isdigit():  # The reference may be meant, or be the best.
            campaign = with_reference(campaign)
        trial = campaign.require_best() if which is None else campaign.trial(which)
        if which is None and trial.is_reference:
            warn_of(reference_cautions(campaign))
        return _in_campaign(campaign, trial, options)
    text = str(target)
    if not _looks_like_code(text):
        hint = "; to use a design file, give a design and --using" if text.endswith(".toml") else ""
        raise InputError(
            f"{text!r} is neither a campaign's folder nor a design such as face:AB-CD: "
            f"there is no such folder, and it does not begin with face: or edge:{hint}"
        )
    if options.get("trial") is not None:
        raise InputError("--trial goes with a campaign's folder, not with a design code")

    using = options.get("using")
    changes = _changes(options)
    design_file = load_design_file(using) if using else _default_design_file()
    layout = _coded_layout(text, design_file, changes, using)
    conditions = overridden(design_file.conditions, changes.conditions)
    specimen = Specimen(layout, design_text=design_file.text, cases=design_file.force_cases, **conditions)
    _warn_of_proportions(layout, changes, design_file, design_file.radius_ratios)
    return Target(specimen, design_file)


def _looks_like_code(text: str) -> bool:
    """A path can have a colon too, as on Windows."""
    before, colon, _ = text.partition(":")
    if colon and before.strip().lower() in CONNECTIONS:
        return True
    return bool(colon) and "/" not in before and not set(text) & set("\\.")


def _coded_layout(code: str, design_file: DesignFile, changes: _Changes, using: object) -> CellPattern:
    """What the options leave open comes from the design file."""
    encoder = design_file.encoder
    lattice = design_file.tables.lattice
    cells = build_cells(changes.cell, design_file.cells)
    design = Design.parse(code, cells)
    part = changes.part(design_file.part)
    radius = changes.strut_radius or encoder.thinnest
    layers = changes.layers or (len(design.stack) if design.upper else graded_layers(radius))
    searched = encoder.sizes.searched
    lacking = {
        "layers": encoder.searches_layers and not layers and not (part and part.fit == "trim"),
        "strut_radius": encoder.searches_radius and not changes.strut_radius,
        "cell_size": "cell_size" in searched and not (changes.cell_size or changes.part_size),
        "cell_aspect": "cell_aspect" in searched and not (changes.cell_aspect or changes.part_size),
        "size": bool(searched and lattice.size) and not (changes.cell_size or changes.part_size),
    }
    for name in filter(lacking.get, lacking):
        source = "the dict in --using" if isinstance(using, Mapping) else using
        flag = "part-size" if name == "size" else name.replace("_", "-")
        raise InputError(f"{source} searches lattice.{name}, so give one with --{flag}")
    dimensions: dict[str, Any] = {
        "layers": layers or encoder.layers[0],
        "strut_radius": radius,
        **encoder.sizes.largest,
        "plates": lattice.plates,
        "base_plate": lattice.base_plate,
    }
    return laid_out(part, design=design, cells=cells, **dimensions | changes.dimensions)


def resolve_winner(target: AnyDesign, options: LatticeOptions) -> Target:
    """As `resolve`, with the warnings about a campaign's ranking."""
    if is_folder(target) and options.get("trial") is None:
        return chosen_targets(Path(target), options, best=1)[0]
    return resolve(target, options)


def chosen_targets(
    folder: Path, options: LatticeOptions, *, best: int | None = None, pareto: bool = False
) -> list[Target]:
    """What --best or --pareto picks. With neither, every feasible design, best first.

    The reference is among them where it beats the best trial, or a part of the Pareto set.
    """
    if best and pareto:
        raise InputError("give either --best or --pareto")
    campaign = with_reference(read_campaign(folder))
    campaign.require_best()
    chosen = campaign.ranked
    if pareto:
        chosen = [trial for trial in campaign.pareto_set if not campaign.reference_beats(trial)]
        if campaign.reference_wins or len(chosen) < len(campaign.pareto_set):
            chosen.insert(0, campaign.trial(REFERENCE))
    warn_of(reference_cautions(campaign) if chosen[0].is_reference else ())
    warn_of(rerun_cautions(campaign))
    warn_of(model_cautions(campaign) if campaign.settings.changed_models else ())
    warn_of(lower_bound_cautions(campaign))
    warn_of(replicate_cautions(campaign, chosen[:best]))
    if best and best > len(chosen):
        warn([f"only {len(campaign.ranked_trials)} trials meet every requirement"])
    return [_in_campaign(campaign, trial, options, quiet=bool(n)) for n, trial in enumerate(chosen[:best])]


def _in_campaign(campaign: Campaign, trial: Trial, options: LatticeOptions, *, quiet: bool = False) -> Target:
    if options.get("using"):
        raise InputError("--using goes with a design code; a campaign's folder has its own design file")
    design_file = campaign.design_file
    recorded = campaign.specimen(trial)
    specimen = _altered(recorded, design_file, options, quiet=quiet)
    return Target(specimen, design_file, campaign, trial, trial.values if specimen == recorded else None)


def _given_back(target: Trial | Result | Specimen, options: LatticeOptions) -> Target:
    for name in ("using", "trial"):
        if options.get(name) is not None:
            raise InputError(
                f"--{name} does not go with a trial, a result or a specimen, which has its own settings"
            )
    if isinstance(target, Result | Specimen):
        specimen = target.specimen if isinstance(target, Result) else target
        design_file = parse_design_file(specimen.design_text)
        return Target(_altered(specimen, design_file, options, quiet=not options), design_file)
    if not isinstance(target, results.Trial) or target.campaign is None:
        raise InputError(
            f"this trial does not know its campaign: give the campaign, and --trial {target.number}"
        )
    return _in_campaign(target.campaign, target, options)


def _altered(earlier: Specimen, design_file: DesignFile, options: LatticeOptions, *, quiet: bool) -> Specimen:
    changes = _changes(options)
    layout = _altered_layout(earlier.layout, design_file, changes, quiet=quiet)
    conditions = overridden(earlier, changes.conditions)
    return Specimen(layout, design_text=design_file.text, cases=earlier.cases, **conditions)


def _altered_layout(earlier: Layout, design_file: DesignFile, changes: _Changes, *, quiet: bool) -> Layout:
    if isinstance(earlier, SizedLayout) and changes.strut_radius:
        earlier = earlier.pattern
    if not isinstance(earlier, CellPattern):
        for name in sorted(changes.model_fields_set - changes.conditions.keys()):
            flag = f"--{name.replace('_', '-')}"
            if isinstance(earlier, SizedLayout):
                raise InputError(
                    f"{flag} would change the struts that {earlier} has its radii for. "
                    "Give --strut-radius too, or run a design file with the change"
                )
            raise InputError(f"{flag} goes with a grid of cells, which {earlier} is not")
        return earlier
    given = {each.name: getattr(earlier, each.name) for each in fields(earlier)}
    part = changes.part(given.pop("part", None))
    layout = laid_out(
        part, **given | {"cells": build_cells(changes.cell, earlier.cells)} | changes.dimensions
    )
    if not quiet:
        ratios = [mean_radius(earlier.strut_radius) / earlier.cell_size]
        _warn_of_proportions(layout, changes, design_file, ratios)
    return layout


def _warn_of_proportions(
    layout: CellPattern, changes: _Changes, design_file: DesignFile, earlier_ratios: list[float]
) -> None:
    if changes.cell_size or changes.part_size or changes.strut_radius:
        # Where the file itself gives only one of the two, its ratio is no guide to what is meant.
        ratios = _default_design_file().radius_ratios if design_file.proportion_cautions() else earlier_ratios
        changed = {"cell_size" if key == "part_size" else key for key in changes.dimensions}
        warn_of(proportion_cautions(changed, layout.cell_size, mean_radius(layout.strut_radius), ratios))
    else:
        warn_of(design_file.proportion_cautions())


def _changes(options: LatticeOptions) -> _Changes:
    given = {
        key: value for key, value in options.items() if value is not None and key not in ("using", "trial")
    }
    return validated(_Changes, given, as_options=True)
