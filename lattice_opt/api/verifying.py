"""Checking a design's figures against its solid."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from lattice_opt.analyses.forces import FORCES
from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.api.evaluation import Evaluation, evaluate_target
from lattice_opt.api.results import Result
from lattice_opt.api.targets import AnyDesign, resolve
from lattice_opt.errors import InputError
from lattice_opt.outputs.assumptions import assumption_lines
from lattice_opt.outputs.verification import comparing
from lattice_opt.outputs.verification.comparing import quantity_named
from lattice_opt.outputs.verification.cost import Cost
from lattice_opt.outputs.verification.loadings import loadings_of
from lattice_opt.outputs.verification.solving import SolidFigures, solid_figures
from lattice_opt.outputs.verification.tetrahedra import check_gmsh
from lattice_opt.system.console import messages, progress_bar, table_text
from lattice_opt.system.isolation import Child

_COARSEST = 0.5
_FINEST = 4


@dataclass(frozen=True)
class Verification(Result):
    values: Mapping[str, float]
    """The solid's, by quantity name, in SI."""
    beams: Evaluation = field(repr=False)
    """What `evaluate` gives."""
    _solid: SolidFigures = field(repr=False)
    _notes: tuple[str, ...] = field(repr=False)

    @property
    def ratios(self) -> dict[str, float]:
        """The beams' figure over the solid's, wherever both are known."""
        return comparing.ratios(self._solid, self.beams.values)

    def to_dict(self) -> dict[str, Any]:
        """What `verify --json` prints."""
        bounds = [name for name in self.values if name in self._solid.lower_bounds]
        return {
            "design": self.specimen.name,
            **_by_column(self.values),
            **{quantity_named(name).lower_bound_flag: True for name in bounds},
            "beams": _by_column(self.beams.values),
            "beams_over_solid": self.ratios,
            "tetrahedra": self._solid.tetrahedra,
            "unknowns": self._solid.unknowns,
            **self.specimen.to_dict(),
            "assumptions": list(self._notes),
            "warnings": list(self.warnings),
        }

    def __str__(self) -> str:
        specimen = self.specimen
        names = filter(self._is_shown, self.beams.values)
        header = "", "solid", f"beams, {specimen.joints.removesuffix('s')} joints", "beams ÷ solid"
        dimensions = [*specimen.layout.dimensions(), f"{self._solid.tetrahedra:,} quadratic tetrahedra"]
        heading = f"{specimen.name}  ({', '.join(dimensions)})"
        return "\n".join([heading, table_text(header, map(self._row, names)), *self._notes])

    def _is_shown(self, name: str) -> bool:
        """The beams' loads and stresses are shown even where the solid gives none."""
        quantity = quantity_named(name)
        # With one case, the worst of each quantity is that case's own.
        if quantity.case and len(self.specimen.cases) == 1:
            return False
        return name in self.values or quantity.is_load or COMPUTED[quantity.bare_name] in FORCES.quantities

    def _row(self, name: str) -> tuple[str, ...]:
        quantity = quantity_named(name)
        label = quantity.label + ", between platens" * (
            quantity.between_platens and bool(self.specimen.cases)
        )
        solid = "–"
        if name in self.values:
            solid = "≥ " * (name in self._solid.lower_bounds) + quantity.format(self.values[name])
        beams = self.beams.values[name]
        if comparing.finds_no_buckling(name, self.beams.values):
            beams = "none"
        ratio = f"{self.ratios[name]:.3f}" if name in self.ratios else ""
        return label, solid, beams if isinstance(beams, str) else quantity.format(beams), ratio


def _by_column(values: Mapping[str, Any]) -> dict[str, Any]:
    return {quantity_named(name).column: value for name, value in values.items()}


def verify(
    design: AnyDesign, *, fineness: float = 1.0, progress: bool = False, **options: Any
) -> Verification:
    """Check a design's figures against its fused solid, meshed with tetrahedra and solved in SfePy.

    The solid is as printed, and has the same supports and loads as the beams. It needs Gmsh, from the
    `solid` extra, and suits up to some hundreds of struts. For a larger part, verify a coupon of a few cells.

    Args:
        design: A design code such as `"face:AB-CD"`, or a campaign's folder, for its best trial. In Python,
            also a trial, a result or a specimen, as for `evaluate`.
        fineness: What the edges of the tetrahedra are divided by, from 0.5 to 4.
        progress: Say how long it will take, and show a progress bar.
        **options: The lattice, material and supports, as for `evaluate`.

    Returns:
        A result whose `.values` are the solid's, in SI by quantity name. `.beams` is the result of
        `evaluate`, and `.ratios` has its figures over the solid's. It also has `.warnings` and `.to_dict()`.

    Raises:
        JobError: If Gmsh is missing, or the solid would not fit in memory.

    Examples:
        >>> result = verify("face:A", layers=1, joints="solid")  # doctest: +SKIP
        >>> round(result.ratios["stiffness"], 2)  # doctest: +SKIP
        0.99
    """
    if isinstance(fineness, str) or not _COARSEST <= fineness <= _FINEST:
        raise InputError(f"--fineness must be from {_COARSEST} to {_FINEST}, not {fineness!r}")
    target = resolve(design, options)
    specimen = target.specimen
    specimen.check()
    if not (loadings := loadings_of(specimen)):
        raise InputError(
            f"{specimen.name}: there is nothing to verify, since platens cannot press this shape. "
            "Give it supports and forces under [cases]"
        )
    cost = Cost.expected(specimen.lattice, fineness)
    cost.check()
    with Child(quiet=True) as child:
        child.call(check_gmsh)
        if progress:
            messages.print(cost.forecast(len(loadings)))
        beams = evaluate_target(target, 1)
        with progress_bar("verifying", len(loadings), shown=progress) as advance:
            solid = solid_figures(specimen, loadings, fineness, child, advance)
            advance(len(loadings), "")
    values = {name: solid.values[name] for name in beams.values if name in solid.values}
    cautions = (*comparing.disagreements(specimen, solid, beams.values), *beams.cautions)
    notes = comparing.notes(specimen, solid, beams.values, target.design_file.tables.export)
    return Verification(
        specimen, values, beams, solid, (*notes, *assumption_lines(specimen)), cautions=cautions
    )
