"""Evaluating one design."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import fem
from lattice_opt.analyses.analysis import NoSettings
from lattice_opt.analyses.forces import BUCKLING_FACTOR, FORCES, NO_BUCKLING
from lattice_opt.analyses.pores import PORES
from lattice_opt.analyses.registry import COMPUTED, cautions_about, routine_analyses
from lattice_opt.api.lattice_options import lists_lattice_options
from lattice_opt.api.ranges import ranges_of
from lattice_opt.api.results import Result, lattice_html
from lattice_opt.api.targets import AnyDesign, Target, resolve
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.sized_layout import SizedLayout
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.assumptions import assumption_lines
from lattice_opt.outputs.force_cases import case_rows, cases_dict
from lattice_opt.outputs.ranges import Ranges
from lattice_opt.outputs.warnings import sentence
from lattice_opt.system.console import table_text
from unitcells.segments import Floats, Integers

MAX_MODES = 50
_LISTED_STRUTS = 10


@dataclass(frozen=True)
class Evaluation(Result):
    values: Mapping[str, Any]
    """By quantity name, such as "pc" and "stiffness", in SI. The "failure_mode" is a word."""
    buckling: fem.Buckling = field(repr=False)
    """Between platens. For a shape with no flat ends, it is None."""
    ranges: Ranges | None = field(default=None, repr=False)
    """Those of the weakest print and the strongest, where the design file has a tolerance."""

    @property
    def cases(self) -> dict[str, fem.Buckling]:
        """The modes of each case with forces. Its `response` is the linear solution."""
        return {name: self.specimen.under(name).buckling for name in self.specimen.cases}

    @property
    def _modes(self) -> tuple[fem.Mode, ...]:
        return self.buckling.modes if self.buckling else ()

    @cached_property
    def _pores(self) -> Mapping[str, float]:
        """They take longer than a small lattice's loads, so they are found only when they are wanted."""
        return self.values if "porosity" in self.values else PORES.run(self.specimen, NoSettings())

    @cached_property
    def _quantities(self) -> dict[str, Quantity]:
        return _quantities_of(self.specimen)

    def to_dict(self) -> dict[str, Any]:
        """What `evaluate --json` prints."""
        specimen = self.specimen
        lattice = specimen.lattice
        return {
            "design": specimen.name,
            **{self._quantities[name].column: value for name, value in self.values.items()},
            **{each.column: self._pores[each.name] for each in PORES.quantities},
            "joints": len(lattice.joints),
            "struts": len(lattice.struts),
            "parts": lattice.parts,
            **specimen.to_dict(),
            **(specimen.layout.sized.to_dict() if isinstance(specimen.layout, SizedLayout) else {}),
            "modes": [self._mode_dict(mode) for mode in self._modes],
            **({"cases": cases_dict(specimen)} if specimen.cases else {}),
            **({"tolerance": self.ranges.to_dict()} if self.ranges else {}),
            "assumptions": list(assumption_lines(specimen)),
            "warnings": list(self.warnings),
        }

    def _buckling_at(self, mode: fem.Mode) -> tuple[Integers, Floats]:
        return fem.buckling_together(self.specimen.frame, self.buckling, mode)

    def _mode_dict(self, mode: fem.Mode) -> dict[str, Any]:
        lattice = self.specimen.lattice
        struts, shares = self._buckling_at(mode)
        return {
            "load_N": float(mode.load),
            "buckling_strut_count": len(struts),
            "buckling_struts": [
                {
                    "ends_m": lattice.joints[lattice.struts[strut]].tolist(),
                    "energy_share": float(shares[strut]),
                }
                for strut in struts[:_LISTED_STRUTS]
            ],
        }

    def headlines(self) -> dict[str, str]:
        """The main figures as people read them, by their labels."""
        main = (name for name in self.values if self._quantities[name].headline or name == "mass")
        return {self._quantities[name].short_label: self._figure(name) for name in main}

    def _picture_html(self) -> str:
        return lattice_html(self.specimen)

    def __str__(self) -> str:
        return self.text()

    def text(self, solid: "Evaluation | None" = None) -> str:
        """With `solid`, the figures of the same lattice with solid joints stand beside these."""
        specimen = self.specimen
        lattice = specimen.lattice
        # With one case, the worst of each quantity is that case's own.
        names = [name for name in self.values if len(specimen.cases) > 1 or not self._quantities[name].case]
        rows = [(self._label(name), self._figure(name)) for name in names]
        if solid:
            width = max(len(text) for _, text in [*rows, ("", "point joints")]) + 3
            rows = [
                ("", f"{'point joints':{width}}solid joints, as printed"),
                *(
                    (label, f"{text:{width}}{solid._figure(name)}")
                    for name, (label, text) in zip(names, rows, strict=True)
                ),
            ]
        rows += case_rows(specimen)
        rows.append(("joints, struts", f"{len(lattice.joints)}, {len(lattice.struts)}"))
        rows += [
            (f"mode {number}" + ", between platens" * bool(specimen.cases), self._mode_text(mode))
            for number, mode in enumerate(self._modes, start=1)
        ]
        dimensions = specimen.layout.dimensions() + ["solid joints"] * (specimen.joints == "solid")
        heading = f"{specimen.name}  ({', '.join(dimensions)})"
        ranges = [str(self.ranges)] if self.ranges else []
        return "\n".join([heading, table_text(["", ""], rows), *ranges, *assumption_lines(specimen)])

    def _figure(self, name: str) -> str:
        value = self.values[name]
        quantity = self._quantities[name]
        if quantity.bare_name == BUCKLING_FACTOR and value == NO_BUCKLING:
            return f"none: {quantity.lower_bound_when}"
        return value if isinstance(value, str) else quantity.format(value)

    def _label(self, name: str) -> str:
        quantity = self._quantities[name]
        return quantity.label + ", between platens" * (quantity.between_platens and bool(self.specimen.cases))

    def _mode_text(self, mode: fem.Mode) -> str:
        struts, _ = self._buckling_at(mode)
        count = len(struts)
        where = self.specimen.layout.place_of(self.specimen.lattice, struts[0])
        subject = "1 strut buckles," if count == 1 else f"{count} struts buckle, most of all"
        return f"{format_quantity(mode.load, 'N')}: {subject} in {where}"


def _quantities_of(specimen: Specimen) -> dict[str, Quantity]:
    """Those of its cases come first, since they are the user's own question."""
    in_cases = (each.in_case(name) for name in specimen.cases for each in FORCES.quantities)
    return {each.name: each for each in (*FORCES.quantities, *in_cases)} | COMPUTED


@lists_lattice_options
def evaluate(design: AnyDesign, *, modes: int = 1, **options: Any) -> Evaluation:
    """Give a design's deflection, stress and safety factor in each case, and its loads between platens.

    What is not given comes from the campaign or the design file, and otherwise has the default named here.

    In Python, a quantity is text with its unit, such as `"0.4 mm"`, or a pint quantity. A table of
    `hardening` may be a list of rows.

    Args:
        design: A design code such as `"face:AB-CD"`, or a campaign's folder, for its best trial. In Python,
            also a campaign; one of its trials; or a result of `evaluate`, `compress` or `homogenize`, for
            its lattice and settings.
        modes: How many of the lowest buckling modes to find, up to 50.
        **options: Any of the keywords below.

    Returns:
        A result whose `.values` are in SI by quantity name, such as `"pc"` in N and `"stiffness"` in Pa.
        It also has `.warnings`, `.buckling`, `.cases`, `.specimen` and `.to_dict()`.

    Examples:
        >>> result = evaluate("face:A", layers=1)
        >>> round(result.values["stiffness"] / 1e6, 2)
        24.62
        >>> round(evaluate(result, youngs_modulus="2560 MPa").values["pc"] / result.values["pc"], 6)
        2.0
    """
    return evaluate_target(resolve(design, options), modes)


def evaluate_target(target: Target, modes: int) -> Evaluation:
    if modes not in range(1, MAX_MODES + 1):
        raise InputError(f"--modes must be from 1 to {MAX_MODES}, not {modes!r}")
    specimen = target.specimen
    design_file = target.design_file
    for name in specimen.cases:
        specimen.under(name).buckle(int(modes))
    buckling: Any = specimen.buckle(int(modes)) if specimen.fits_platens else None
    wanted = (each for each in design_file.analyses if each.command == "evaluate" and each.suits(specimen))
    analyses = dict.fromkeys([*routine_analyses(specimen), *wanted, *[PORES] * bool(specimen.lattice.shape)])

    def analyse(printed: Specimen) -> dict[str, float]:
        return design_file.unhidden(design_file.setup.run(analyses, printed))

    values = analyse(specimen)
    ranges, about_prints = ranges_of(specimen, design_file, values, analyse)
    named = {
        name: each.value(values) for name, each in _quantities_of(specimen).items() if each.key in values
    }
    cautions = (*cautions_about(specimen, values), *about_prints)
    return Evaluation(specimen, named, buckling, ranges, cautions=cautions)


def beside_solid_joints(evaluation: Evaluation, target: Target) -> str:
    """The text of an evaluation with point joints, with the figures of solid ones if those can be had."""
    try:
        solid = evaluate_target(replace(target, specimen=replace(target.specimen, joints="solid")), 1)
    except (InputError, JobError) as error:
        cause = str(error).removeprefix(f"{target.specimen.name}: ")
        return (
            f"{evaluation}\nThese figures are for point joints. With solid ones the analysis failed: {cause}."
        )
    known = {caution.kind for caution in evaluation.cautions}
    doubts = (f"With solid joints, {sentence(each)}." for each in solid.cautions if each.kind not in known)
    return "\n".join([evaluation.text(solid), *doubts])
