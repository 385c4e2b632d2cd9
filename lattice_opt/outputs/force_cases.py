"""What a case with forces gives besides its quantities: the reactions, and where it is nearest to failing."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import fem
from lattice_opt.domain.loaded import Loaded
from lattice_opt.domain.regions import region_text, vector_text
from lattice_opt.domain.specimen import Specimen


def _worst_strut(loaded: Loaded) -> int:
    return int(loaded.buckling.response.stresses.argmax())


def _buckling_strut(loaded: Loaded, mode: fem.Mode) -> int:
    return int(fem.buckling_together(loaded.frame, loaded.buckling, mode)[0][0])


def case_rows(specimen: Specimen) -> Iterator[tuple[str, str]]:
    """A label and a text for each line of a table."""
    lattice = specimen.lattice
    for name in specimen.cases:
        loaded = specimen.under(name)
        yield f"most stressed ({name})", specimen.layout.place_of(lattice, _worst_strut(loaded))
        for number, mode in enumerate(loaded.buckling.modes, 1):
            place = specimen.layout.place_of(lattice, _buckling_strut(loaded, mode))
            yield f"mode {number} ({name})", f"at {mode.load:.4g} times the loads, most of all in {place}"
        force = max(float(np.abs(each.force).sum()) for each in loaded.loads.forces)
        for support, reaction in zip(loaded.case.supports, loaded.reactions, strict=True):
            moment = vector_text(reaction.moment, "N*m", force * max(lattice.size))
            yield (
                f"reaction ({name})",
                f"{vector_text(reaction.force, 'N', force)} and {moment}, "
                f"on {reaction.joints} joint{'s' * (reaction.joints > 1)} of {region_text(support.at)}",
            )


def cases_dict(specimen: Specimen) -> dict[str, Any]:
    """The same for JSON. A reaction's moment is about its `centre_m`."""
    return {name: _case_dict(specimen.under(name)) for name in specimen.cases}


def _case_dict(loaded: Loaded) -> dict[str, Any]:
    ends = loaded.frame.joints[loaded.frame.struts]
    return {
        "reactions": [
            {
                "at": region_text(support.at),
                "joints": reaction.joints,
                "centre_m": reaction.centre.tolist(),
                "force_N": reaction.force.tolist(),
                "moment_N_m": reaction.moment.tolist(),
            }
            for support, reaction in zip(loaded.case.supports, loaded.reactions, strict=True)
        ],
        "most_stressed_strut_ends_m": ends[_worst_strut(loaded)].tolist(),
        "modes": [
            {"factor": float(mode.load), "strut_ends_m": ends[_buckling_strut(loaded, mode)].tolist()}
            for mode in loaded.buckling.modes
        ],
    }
