"""The analyses that take no time to speak of, also under other supports than a specimen's own."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from lattice_opt.analyses.registry import COMPUTED, routine_analyses
from lattice_opt.analyses.setup import Setup
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.goal import Goal
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError, JobError

_MOST_STRUTS = 20_000
NOTABLE_CUT = 0.1


@dataclass(frozen=True)
class Figures:
    values: Mapping[str, float] = field(default_factory=dict)
    lack: str = ""
    """Why there are no values."""
    is_mechanism: bool = False


def quick_figures(specimen: Specimen, setup: Setup, **changes: Any) -> Figures:
    """Never raises: a lattice that cannot be analysed, or only slowly, can be printed all the same."""
    try:
        if len(specimen.lattice.struts) > _MOST_STRUTS:
            return Figures(lack=f"the lattice has over {_MOST_STRUTS:,} struts")
        specimen = replace(specimen, **changes) if changes else specimen
        if specimen.is_mechanism():
            return Figures(lack="it is a mechanism", is_mechanism=True)
        return Figures(setup.run(routine_analyses(specimen), specimen))
    except (InputError, JobError) as error:
        return Figures(lack=str(error).removeprefix(f"{specimen.name}: "))


def same_as_ours(values: Mapping[str, float], specimen: Specimen, setup: Setup) -> dict[str, float]:
    """The values, less those that a quick analysis gives otherwise."""
    quick = quick_figures(specimen, setup).values
    return {
        key: each for key, each in values.items() if math.isclose(each, quick.get(key, each), rel_tol=1e-6)
    }


def sway_cautions(
    specimen: Specimen, values: Mapping[str, float], goal: Goal, setup: Setup, scale: float = 1
) -> Iterator[Caution]:
    """For the load that sway cuts most, of those that the goal wants high, in a part at this scale."""
    loads = [
        each
        for each in COMPUTED.values()
        if each.is_load and each in goal.quantities and goal.wants_high(each.name) and values.get(each.name)
    ]
    if not loads or specimen.sway or specimen.platens == "smooth":
        return
    about = specimen.name, tuple(each.name for each in loads)
    swaying = quick_figures(specimen, setup, sway=True)
    if swaying.is_mechanism:
        yield Caution("sway_topples", {}, *about)
    elif kept := {each: swaying.values[each.name] / values[each.name] for each in loads if swaying.values}:
        worst = min(kept, key=kept.__getitem__)
        if 1 - kept[worst] > NOTABLE_CUT:
            guided = values[worst.name] * (scale**2 if worst.unit == "N" else 1)
            figures = {"quantity": worst, "guided": guided, "swaying": guided * kept[worst]}
            yield Caution("sway_cuts_load", figures, *about)
