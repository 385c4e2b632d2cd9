"""The two analyses that press a specimen: to its first failure, and to densification."""

from lattice_opt.analyses.analysis import Analysis, Breakable, Curves
from lattice_opt.analyses.compression.cautions import curve_cautions
from lattice_opt.analyses.compression.limits import CURVE_QUANTITIES
from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.analyses.compression.settings import CompressionSettings, CrushSettings
from lattice_opt.analyses.compression.simulation import (
    compress_specimen,
    crush_specimen,
    endings_for,
    load_curve,
)
from lattice_opt.analyses.linear import may_spin
from lattice_opt.analyses.seated import pressed_cautions
from lattice_opt.domain.conditions import Conditions
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import JobError

_U_F = Quantity(
    "u_f",
    "energy density at failure u_f",
    "J/m^3",
    needs="failure_strain",
    lower_bound_when="no strut had failed where the curve ends",
    reserved=True,
)


def _energy_at_failure(specimen: Specimen, settings: CompressionSettings) -> dict[str, float]:
    result = compress_specimen(specimen, settings, until="failure")
    return {_U_F.name: result.u_f, _U_F.lower_bound_flag: float(result.u_f_is_lower_bound)}


def _crush(specimen: Specimen, settings: CrushSettings) -> dict[str, float]:
    result = crush_specimen(specimen, settings)
    figures = {
        "densification": (result.plateau_stress and result.densification_strain, "it had not densified"),
        "plateau": (result.plateau_stress, "it had not come to the end of its plateau"),
        "force_limit": (result.usable_energy, "its load had not passed the force limit"),
        "target": (result.curve_error, "it had not come to the target's last strain"),
    }
    for ending in endings_for(settings.wanted, settings.limits):
        value, lack = figures[ending]
        if value is None:
            raise JobError(f"{specimen.name}: {lack} by {result.strain[-1]:.0%} strain")
    return result.crush_values | settings.limits.guide_figures(load_curve(specimen, result))


def _leaves_plain_statics(conditions: Conditions) -> bool:
    """Version 2 changed yield, fracture, first contact in dynamics, and Pc where a lattice may spin."""
    return bool(conditions.yield_stress or conditions.fracture_strain or may_spin(conditions))


COMPRESSION = Analysis(
    name="compression",
    version=2,
    narrow_changes={2: _leaves_plain_statics},
    seconds=10,
    command="compress",
    settings=CompressionSettings,
    table="compress",
    warm_up_settings={"strain": 5e-4},
    quantities=(_U_F,),
    run=_energy_at_failure,
    cautions=lambda specimen, _: pressed_cautions(specimen, [_U_F]),
    curves=Curves(compress_specimen, CompressionResult.from_dict, curve_cautions),
)
CRUSH = Analysis(
    name="crush",
    version=2,
    seconds=100,
    command="compress",
    settings=CrushSettings,
    table="compress",
    quantities=CURVE_QUANTITIES,
    run=_crush,
    cautions=lambda specimen, _: pressed_cautions(specimen, CURVE_QUANTITIES),
    curves=Curves(crush_specimen, CompressionResult.from_dict, curve_cautions),
    breakable=Breakable(lambda result: result.largest_used_strut_strain, lambda result: result.crush_values),
)
