"""The loads at which a specimen yields and fails. They need a yield stress."""

from functools import partial

import fem
from lattice_opt.analyses.analysis import Analysis
from lattice_opt.analyses.beam_cautions import beam_cautions
from lattice_opt.analyses.bows import Bows
from lattice_opt.analyses.linear import may_spin
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen

_pressed = partial(Quantity, needs="yield_stress", between_platens=True)
_QUANTITIES = (
    _pressed("yield_load", "yield load", "N", is_load=True),
    _pressed("failure_load", "failure load", "N", headline=True, is_load=True),
    _pressed(
        "failure_mode",
        "failure mode",
        "",
        headline=True,
        flag="failure_load_is_buckling",
        words=("yield", "buckling"),
    ),
)


def strength_of(specimen: Specimen, bows: Bows) -> fem.Strength:
    with specimen.explaining_faults():
        return fem.strength(
            specimen.frame,
            specimen.material,
            load_case=specimen.load_case,
            imperfection=bows.imperfection,
            seed=bows.seed,
            buckling=specimen.buckling,
        )


def _values(specimen: Specimen, bows: Bows) -> dict[str, float]:
    if not specimen.fits_platens:
        return {}
    strength = strength_of(specimen, bows)
    return {
        "yield_load": float(strength.yield_load),
        "failure_load": float(strength.failure_load),
        "failure_load_is_buckling": float(strength.failure_mode == "buckling"),
    }


STRENGTH = Analysis(
    name="strength",
    version=2,
    narrow_changes={2: may_spin},
    seconds=0.06,
    routine=True,
    settings=Bows,
    table="compress",
    quantities=_QUANTITIES,
    run=_values,
    cautions=lambda specimen, _: beam_cautions(specimen, _QUANTITIES),
)
