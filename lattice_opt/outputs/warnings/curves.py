"""Warnings about a simulated curve."""

from collections.abc import Mapping, Sequence

from lattice_opt.domain.goal import Requirement
from lattice_opt.domain.units import format_quantity, percent
from lattice_opt.outputs.warnings.table import Sentences

SENTENCES = Sentences()


@SENTENCES.add
def inertia_matters(share: float) -> str:
    return f"the kinetic energy reaches {share:.1%} of the work, so inertia matters"


@SENTENCES.add
def energy_error(share: float) -> str:
    return f"the energies add up to the work only within {share:.1%}"


@SENTENCES.add
def deep_overlap(strain: float) -> str:
    return (
        f"from {percent(strain)} strain on, struts sink into each other by over a quarter of a radius, "
        "so the load there may be too low"
    )


@SENTENCES.add
def little_bonded(platen: str, count: int, friction: float) -> str:
    held = f"only {count} joint{'s' * (count > 1)}" if count else "no joint"
    return (
        f"the {platen} does not match the part's face, so it is bonded to {held}, and grips the rest with a "
        f'friction of {friction:g}; give it the radius of that face, or set platens = "rough"'
    )


@SENTENCES.add
def close_densification(strain: float, other_strain: float, other_energy: float, other_peak: float) -> str:
    return (
        f"densification is taken at {percent(strain)} strain, but could nearly as well be at "
        f"{percent(other_strain)}, with an absorbed energy of {format_quantity(other_energy, 'J/m^3')} and a "
        f"peak stress of {format_quantity(other_peak, 'Pa')}; look at the curve before using either"
    )


@SENTENCES.add
def failed_struts_hold(strain: float) -> str:
    return (
        f"a strut passes its failure strain when the lattice is at {percent(strain)}, but the crush "
        "quantities assume that it holds; give a fracture_strain to let struts break"
    )


@SENTENCES.add
def past_elongation(strain: float, elongation: float, assumed: bool) -> str:
    return (
        f"struts stretch to {percent(strain)}, past the material's {'assumed ' * assumed}elongation at break "
        f"of {percent(elongation)}, but these figures take them to hold; with a fracture_strain of "
        f"{percent(elongation)} they would break"
    )


@SENTENCES.add
def misses_with_fracture(misses: Sequence[Requirement], values: Mapping[str, float]) -> str:
    faults = "; ".join(f"it needs {need}, and has {need.quantity.text(values)}" for need in misses)
    return f"the best design fails if its struts break at the material's elongation: {faults}"


@SENTENCES.add
def no_merit(cause: str) -> str:
    return f"there is no figure of merit, since the reference failed: {cause}"


@SENTENCES.add
def no_animation(cause: str, earlier_file: str | None) -> str:
    return f"no animation: {cause}" + (f". {earlier_file} is from an earlier run" if earlier_file else "")
