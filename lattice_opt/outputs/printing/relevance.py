"""What a goal rests on, so that an export says only what bears on it."""

from lattice_opt.analyses.forces import FORCES
from lattice_opt.analyses.homogenisation import HOMOGENISATION
from lattice_opt.analyses.pores import PORES
from lattice_opt.domain.goal import Goal
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError, shortened, suggest

_PLATENS = "platens"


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
