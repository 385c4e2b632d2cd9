"""What a goal means for the sizing of every strut, and the goals that have no such meaning."""

from typing import NamedTuple

from lattice_opt.domain.goal import Goal, Requirement
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError


class Sizable(NamedTuple):
    name: str
    """What `fem.size` calls it."""
    best: str
    """Whether an objective wants its "min" or its "max"."""
    has_two_sides: bool = False
    """Whether a limit may also hold it back from that."""


VOLUME = "volume"
SIZABLE = {
    "mass": Sizable(VOLUME, "min", True),
    "relative_density": Sizable(VOLUME, "min", True),
    "porosity": Sizable(VOLUME, "max", True),
    "deflection": Sizable("deflection", "min", True),
    "stiffness": Sizable("spring_constant", "max", True),
    "strut_stress": Sizable("stress", "min"),
    "buckling_factor": Sizable("buckling_load", "max"),
    "pc": Sizable("buckling_load", "max"),
    "critical_stress": Sizable("buckling_load", "max"),
    "yield_load": Sizable("yield_load", "max"),
    "failure_load": Sizable("failure_load", "max"),
    "safety_factor": Sizable("safety_factor", "max"),
}
# A goal may also require these. The first raises the smallest radius, and the others are checked afterwards.
_CHECKED = ("thinnest_strut", "pore_size", "longest_span", "buckling_strain")
_SETTING = 'per = "strut"'


def measure(quantity: Quantity, value: float) -> float:
    """What is in proportion to the figure of `fem.size`. For the porosity, that is the solid share."""
    return 1 - value if quantity.name == "porosity" else value


def limit_key(need: Requirement) -> str:
    return f"{need.quantity.name}.{need.side}"


def sized_requirements(goal: Goal) -> list[Requirement]:
    """Those that the radii are sized to."""
    return [
        need
        for need in goal.requirements
        if (known := SIZABLE.get(need.quantity.bare_name))
        and (known.has_two_sides or need.side != known.best)
        and measure(need.quantity, need.limit) > 0
    ]


def needs_thickness(need: Requirement) -> bool:
    """Whether thicker struts help to meet a requirement that is sized."""
    known = SIZABLE[need.quantity.bare_name]
    return (need.side != known.best) != (known.name == VOLUME)


def smallest_radius(goal: Goal, allowed: float) -> float:
    """The least that is `allowed`, unless the goal asks for more of the thinnest strut."""
    limits = (need.limit for need in goal.requirements if limit_key(need) == "thinnest_strut.min")
    return max(allowed, next(limits, 0.0) / 2)


def check_sizing(goal: Goal, bounds: tuple[float, float], radius_offset: float) -> None:
    for quantity in goal.quantities:
        if quantity.measured or quantity.bare_name not in (*SIZABLE, *_CHECKED):
            raise InputError(
                f"goal: {_SETTING} cannot size for {quantity.name}, which the linear analyses do not give. "
                'Search the radii with per = "family" or "layer" instead'
            )
    objective, *others = goal.objectives
    if others:
        raise InputError(f"goal: {_SETTING} sizes for one objective. Make the others requirements")
    known = SIZABLE.get(objective.quantity.bare_name)
    if known is None or known.best != objective.direction:
        low, high = (
            ", ".join(name for name in SIZABLE if SIZABLE[name].best == end) for end in ("min", "max")
        )
        raise InputError(
            f"goal: {_SETTING} cannot size for the {objective}. It can minimize {low}; and maximize {high}"
        )
    thins = known.name == VOLUME
    if not any(needs_thickness(need) == thins for need in sized_requirements(goal)):
        end = "smallest" if thins else "largest"
        example = "a deflection, a safety factor or a failure load" if thins else "a greatest mass"
        raise InputError(
            f"goal: with {_SETTING}, nothing keeps every strut from the {end} radius. Require {example}"
        )
    smallest = smallest_radius(goal, bounds[0])
    if smallest > bounds[1]:
        raise InputError(
            "goal.require.thinnest_strut: no strut may be so thick, since the largest radius is "
            f"{format_quantity(bounds[1], 'm')}"
        )
    if smallest + radius_offset <= 0:
        raise InputError(
            f"model.radius_offset leaves nothing of a strut of the smallest radius, "
            f"{format_quantity(smallest, 'm')}"
        )
