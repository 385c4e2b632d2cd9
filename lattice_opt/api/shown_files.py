"""The files that `show` takes in place of a design: a design file, or a bare shape."""

import math
import os
from contextlib import suppress
from pathlib import Path

from lattice_opt.api.targets import AnyDesign, LatticeOptions, Target, is_folder, resolve
from lattice_opt.config.loading import DesignFile, load_design_file
from lattice_opt.config.part_table import UnitField
from lattice_opt.config.shape_files.reading import read_part
from lattice_opt.domain.choices import Interval, Searched
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.fields import Table, validated
from lattice_opt.domain.part import Part
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError


class _ShapeOptions(Table):
    shape_unit: UnitField = None


def file_named(design: AnyDesign) -> Path | None:
    """None for a design code, a folder, and all else that `resolve` takes or explains."""
    if not isinstance(design, str | os.PathLike) or is_folder(design):
        return None
    path = Path(design)
    if not path.suffix or ":" in path.name:
        return None
    with suppress(OSError):  # Such as a name that is too long.
        if path.is_file():
            return path
    raise InputError(f"{path} is neither a campaign's folder nor a file: there is nothing of that name")


def is_design_file(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def bare_part(path: Path, options: LatticeOptions) -> Part:
    given = {name: value for name, value in options.items() if value is not None}
    for name in sorted(given.keys() - _ShapeOptions.model_fields.keys()):
        raise InputError(
            f"--{name.replace('_', '-')} goes with a lattice, and {path.name} is only a shape. "
            f"To fill it, give a design such as face:A, and the file with --shape"
        )
    return read_part(path, validated(_ShapeOptions, given, as_options=True).shape_unit)


def reference_in(path: Path, options: LatticeOptions) -> tuple[Target, bool]:
    """A design file's reference lattice, and whether any of its dimensions is searched."""
    if options.get("using"):
        raise InputError(f"--using goes with a design code, and {path.name} is a design file already")
    if options.get("trial") is not None:
        raise InputError("--trial goes with a campaign's folder, not with a design file")
    design_file = load_design_file(path)
    encoder = design_file.encoder
    is_searched = bool(encoder.searches_radius or encoder.searches_layers or encoder.sizes.searched)
    return resolve(_middling(design_file), options), is_searched


def _middling(design_file: DesignFile) -> Specimen:
    """With each searched dimension in the middle of its range, or else with as much room as there is."""
    encoder = design_file.encoder
    design = design_file.reference
    layers = len(design.stack) if design.upper else encoder.layers[len(encoder.layers) // 2]
    radii = encoder.strut_radius
    radius = _middle(radii) if isinstance(radii, Interval) else radii[len(radii) // 2]
    sizes = encoder.sizes.fields({name: _middle(each) for name, each in encoder.sizes.searched.items()})
    with suppress(InputError):
        return design_file.specimen(Candidate(design, layers, radius, **sizes))
    return design_file.specimen(Candidate(design, layers, encoder.thinnest))


def _middle(choice: Searched) -> float:
    """Of a range, its geometric mean to three figures."""
    if isinstance(choice, Interval):
        return min(max(float(f"{math.sqrt(choice.low * choice.high):.3g}"), choice.low), choice.high)
    return choice.values[len(choice.values) // 2]
