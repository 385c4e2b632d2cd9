"""What a calibration may change."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

from lattice_opt.domain.specimen import Specimen

# The yield stress and the hardening's slope must stay below Young's modulus. This leaves a margin.
_STEEPEST = 0.9


@dataclass(frozen=True)
class Constants:
    log_modulus: float = 0.0
    """The logarithm of the factor on Young's modulus."""
    log_strength: float = 0.0
    """That of the factor on every stress of the flow curve. Its plastic strains stay as they are."""
    radius_offset: float = 0.0
    """At the size of the print, in m."""
    compliance: float = 0.0
    """The testing machine's, in m/N."""
    fracture_strain: float | None = None

    @property
    def log_yield_strain(self) -> float:
        """Of the two factors, only this ratio changes a curve's shape. The rest scales its load exactly."""
        return self.log_strength - self.log_modulus

    def applied_to(self, specimen: Specimen) -> Specimen:
        strength = math.exp(self.log_strength)
        hardening = specimen.hardening
        return replace(
            specimen,
            youngs_modulus=specimen.youngs_modulus * math.exp(self.log_modulus),
            yield_stress=specimen.yield_stress and specimen.yield_stress * strength,
            hardening=tuple((strain, stress * strength) for strain, stress in hardening)
            if isinstance(hardening, tuple)
            else hardening * strength,
            radius_offset=self.radius_offset,
            fracture_strain=self.fracture_strain,
        )


def highest_log_yield_strain(specimen: Specimen) -> float:
    """The limit on `Constants.log_yield_strain`, past which the flow curve would describe no material."""
    rows = specimen.material.flow_curve
    slopes = [(higher - stress) / (later - strain) for (strain, stress), (later, higher) in pairwise(rows)]
    # A yield strain beyond a half is elastic for every purpose.
    steepest = max(2 * rows[0][1], *slopes)
    return max(math.log(_STEEPEST * specimen.youngs_modulus / steepest), 0.0)
