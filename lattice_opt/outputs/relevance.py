"""What a goal rests on, so that each output says only what bears on it."""

from lattice_opt.analyses.forces import FORCES
from lattice_opt.analyses.homogenisation import HOMOGENISATION
from lattice_opt.analyses.pores import PORES
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.goal import Goal
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError, shortened, suggest

_PLATENS = "platens"
_VIEWS = {
    **dict.fromkeys(("pc", "critical_stress", "buckling_strain", "buckling_factor"), "mode"),
    **dict.fromkeys(("yield_load", "failure_load", "strut_stress", "safety_factor"), "stress"),
    "deflection": "deflected",
}
"""The state of a lattice that shows each quantity, by the name of the report's button for it."""


def is_geometric(quantity: Quantity) -> bool:
    return quantity.name in ("mass", "relative_density") or PORES.gives_any([quantity])


def rests_on_linear_loads(goal: Goal) -> bool:
    """Whether it names Pc, or another linear figure between platens."""
    return any(each.between_platens for each in goal.quantities)


def rests_on_platens(goal: Goal) -> bool:
    """A crush and a drop do too, and a measured quantity may."""
    return not all(
        is_geometric(each) or FORCES.gives_any([each]) or HOMOGENISATION.gives_any([each])
        for each in goal.quantities
    )


def computed_part(goal: Goal) -> Goal:
    """The goal without its measured quantities."""
    return Goal(
        tuple(each for each in goal.objectives if not each.quantity.measured),
        tuple(each for each in goal.requirements if not each.quantity.measured),
    )


def is_judged_on_cases(design_file: DesignFile) -> bool:
    """Whether a campaign's pictures show its cases with forces, and not a lattice between platens."""
    quantities = design_file.goal.quantities
    if not design_file.force_cases or FORCES.gives_any(quantities):
        return bool(design_file.force_cases)
    has_flat_ends = design_file.part is None or design_file.part.shape.has_flat_ends
    return not (has_flat_ends or design_file.crushes or design_file.drops)


def limits_deflection(goal: Goal) -> bool:
    """Whether the case that deflects most governs too, beside the one that is nearest to failing."""
    return any(each.bare_name == "deflection" for each in computed_part(goal).quantities)


def goal_view(design_file: DesignFile) -> str:
    """That of the first quantity of the goal that has one. It is empty where the bare part says most."""
    on_cases = is_judged_on_cases(design_file)
    shown = (each for each in computed_part(design_file.goal).quantities if each.between_platens != on_cases)
    return next((_VIEWS[each.bare_name] for each in shown if each.bare_name in _VIEWS), "")


def relevant_quantities(design_file: DesignFile) -> list[Quantity]:
    """Those of the goal, and then those that are measured, geometric, or of an analysis that it names."""
    goal = design_file.goal
    named = [each for each in design_file.analyses if each.gives_any(goal.quantities)]

    def is_relevant(quantity: Quantity) -> bool:
        if quantity.between_platens:
            return rests_on_linear_loads(goal)
        return (
            quantity.measured or is_geometric(quantity) or any(each.gives_any([quantity]) for each in named)
        )

    others = (each for each in design_file.quantities.values() if not each.case and is_relevant(each))
    return list(dict.fromkeys([*goal.quantities, *others]))


def chosen_case(specimen: Specimen, goal: Goal, name: str | None) -> str | None:
    """The case with forces that a beam model holds, or None for the platens."""
    cases = list(specimen.cases)
    if name in cases:
        return name
    if name not in (None, _PLATENS):
        advice = suggest(name, [*cases, _PLATENS]) if cases else "the design file has none"
        raise InputError(f"--case: {shortened(name)} is no case with forces; {advice}")
    if name is None and cases:
        named = [each.case or cases[0] for each in goal.quantities if FORCES.gives_any([each])]
        if named or not specimen.fits_platens:
            return named[0] if named else cases[0]
    if not specimen.fits_platens:
        raise InputError(
            "the shape has no flat ends in z for platens to grip, so its beam model needs a case with "
            "forces, from [cases] in the design file"
        )
    return None
