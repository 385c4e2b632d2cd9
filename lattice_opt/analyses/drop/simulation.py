"""From a specimen and a falling mass to the record of the impact."""

from collections.abc import Callable
from typing import Any

import numpy as np

import fem
from lattice_opt.analyses.bows import Bows
from lattice_opt.analyses.drop.result import DropResult
from lattice_opt.analyses.drop.signals import cfc_1000, hic_15
from lattice_opt.analyses.seated import Seated
from lattice_opt.domain.cases import DropCase
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import GRAVITY
from lattice_opt.errors import InputError
from unitcells import PLATE_MARGIN
from unitcells.segments import Floats

Watch = Callable[[float, fem.CompressionStep], None]


def check_drop(specimen: Specimen, case: DropCase) -> None:
    """Raise InputError now for what is sure to stop this drop."""
    if specimen.density is None:
        raise InputError("a drop needs the material's density: give --density, or a preset with --material")
    Seated.of(specimen, case).check()


def simulate_drop(
    specimen: Specimen, case: DropCase, bows: Bows, watch: Watch | None = None, **resolution: Any
) -> fem.Drop:
    """`resolution` holds the `fineness` and `shorter_steps` of `fem.drop`, for studies of convergence."""
    check_drop(specimen, case)
    with specimen.explaining_faults():
        impact = fem.Impact(case.mass, case.impact_speed, case.striker, case.anvil, _top_plate_mass(specimen))
        return fem.drop(
            specimen.frame,
            specimen.material,
            impact,
            load_case=specimen.load_case,
            imperfection=bows.imperfection,
            seed=bows.seed,
            volume=float(specimen.lattice.volume) if specimen.joints == "solid" else None,
            outline=Seated.of(specimen, case).outline,
            watch=watch,
            **resolution,
        )


def drop_result(specimen: Specimen, name: str, case: DropCase, drop: fem.Drop) -> DropResult:
    seated = Seated.of(specimen, case)
    interval = float(drop.time[1] - drop.time[0])
    filtered, recorded = cfc_1000(drop.force / case.mass, interval)
    # Past the record's end, the force is known only if the mass has left by then.
    known = filtered if drop.stopped and drop.force[-1] <= 0 else filtered[: recorded.stop]
    solid_travel = drop.solid_travel
    bottomed_out = not drop.stopped
    at_bottom = int(np.argmax(drop.travel >= min(solid_travel, drop.travel.max())))
    contact = drop.first_contact_travel
    return DropResult(
        name=name,
        falling_mass=case.mass,
        impact_speed=case.impact_speed,
        striker_radius=case.striker,
        anvil_radius=case.anvil,
        time=_rounded(drop.time),
        acceleration=_rounded(filtered[recorded]),
        force=_rounded(drop.force),
        displacement=_rounded(drop.travel),
        peak_acceleration=_rounded(known.max(keepdims=True))[0],
        hic=hic_15(known, interval),
        travel=float(drop.largest_travel),
        stopping_time=float(drop.stopping_time),
        rebound_speed=float(drop.rebound_speed),
        bottomed_out=bool(bottomed_out),
        speed_left=max(float(drop.speed[at_bottom]), 0.0) if bottomed_out else 0.0,
        solid_travel=solid_travel,
        static_stress=case.mass * GRAVITY / seated.footprint,
        lattice_mass=float(drop.lattice_mass),
        added_mass=float(drop.added_mass),
        time_step=float(drop.time_step),
        energy_error=float(drop.energy_error),
        deepest_overlap=float(drop.deepest_overlap),
        largest_strain=float(drop.largest_strain),
        broken_struts=int(drop.broken_struts) if specimen.fracture_strain else None,
        first_contact_travel=None if contact is None else float(contact),
        footprint=seated.footprint,
        height=seated.height,
    )


def _top_plate_mass(specimen: Specimen) -> float:
    lattice = specimen.lattice
    margin = 2 * PLATE_MARGIN * float(lattice.radii.max())
    area = (lattice.size[0] + margin) * (lattice.size[1] + margin)
    return float((specimen.density or 0) * lattice.plates * area)


def _rounded(samples: Floats) -> tuple[float, ...]:
    """Nine figures halve the size of a record."""
    return tuple(float(f"{sample:.9g}") for sample in np.asarray(samples).tolist())
