"""An isotropic material."""

import math
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real

from fem.model.errors import FrameError

# No fibre reaches a strain this large, so a flow curve that ends here never runs out.
_NEVER = 1e4


@dataclass(frozen=True)
class Material:
    """An isotropic material.

    Args:
        youngs_modulus: In pascals.
        poisson_ratio: Above -1, and at most 0.5.
        yield_stress: In pascals. With none, the material stays elastic.
        hardening: True stress against plastic strain: a slope in pascals, or rows of strain and stress that
            start at yield and stay flat past their end.
        fracture_strain: A strut breaks where its tensile strain, averaged over a length of one diameter,
            reaches this. 0.2 means 20%.
        density: In kg/m³. A drop needs it.
        rate_sensitivity: C: in a drop, the flow stress is times 1 + C ln(1 + plastic strain rate × 1000 s).
        relaxation: Prony terms, for a drop. Each is a share of Young's modulus that is added to it, and the
            time in seconds in which that share fades by a factor of e.

    Examples:
        >>> Material(2.6e9, 0.3).shear_modulus
        1000000000.0
    """

    youngs_modulus: float
    poisson_ratio: float
    yield_stress: float | None = None
    hardening: float | tuple[tuple[float, float], ...] = 0.0
    fracture_strain: float | None = None
    density: float | None = None
    rate_sensitivity: float = 0.0
    relaxation: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        if not 0 < self.youngs_modulus < math.inf:
            raise FrameError(f"Young's modulus must be positive and finite, not {self.youngs_modulus}")
        if not -1 < self.poisson_ratio <= 0.5:
            raise FrameError(f"Poisson's ratio must be above -1 and at most 0.5, not {self.poisson_ratio}")
        if self.yield_stress is not None and not 0 < self.yield_stress < self.youngs_modulus:
            raise FrameError(
                f"the yield stress, {self.yield_stress:.4g} Pa, must be between zero and Young's modulus, "
                f"{self.youngs_modulus:.4g} Pa: check the units of both"
            )
        if self.fracture_strain is not None and not 0 < self.fracture_strain < math.inf:
            raise FrameError(f"the fracture strain must be positive and finite, not {self.fracture_strain}")
        if not isinstance(self.hardening, Real):
            object.__setattr__(self, "hardening", tuple((float(a), float(b)) for a, b in self.hardening))  # type: ignore[union-attr]
        self._check_hardening()
        object.__setattr__(self, "relaxation", tuple((float(a), float(b)) for a, b in self.relaxation))
        self._check_dynamics()

    @property
    def flow_curve(self) -> tuple[tuple[float, float], ...]:
        """Rows of plastic strain and stress, which reach past any strain."""
        if self.yield_stress is None:
            return ((0.0, _NEVER * self.youngs_modulus), (_NEVER, _NEVER * self.youngs_modulus))
        if isinstance(self.hardening, tuple):
            return (*self.hardening, (_NEVER, self.hardening[-1][1]))
        return ((0.0, self.yield_stress), (_NEVER, self.yield_stress + _NEVER * self.hardening))

    def _check_hardening(self) -> None:
        if self.hardening == ():
            raise FrameError("the hardening table has no rows")
        if self.yield_stress is None:
            if self.hardening:
                raise FrameError("hardening needs a yield stress")
            return
        strain, stress = self.flow_curve[0]
        if strain != 0 or not math.isclose(stress, self.yield_stress, rel_tol=1e-3):
            raise FrameError(
                f"the hardening table must start at a plastic strain of 0 and the yield stress, "
                f"{self.yield_stress:.4g} Pa, not at {strain:g} and {stress:.4g} Pa"
            )
        for (strain, stress), (later, higher) in pairwise(self.flow_curve):
            if not strain < later:
                raise FrameError(f"the hardening table's strains must rise, but {later:g} follows {strain:g}")
            if not 0 <= higher - stress < self.youngs_modulus * (later - strain):
                raise FrameError(
                    f"the hardening's slope must be from zero to below Young's modulus, and past a plastic "
                    f"strain of {strain:g} it is {(higher - stress) / (later - strain):.4g} Pa"
                )

    def _check_dynamics(self) -> None:
        if self.density is not None and not 0 < self.density < math.inf:
            raise FrameError(f"the density must be positive and finite, not {self.density}")
        if not 0 <= self.rate_sensitivity <= 1:
            raise FrameError(f"the rate sensitivity must be from 0 to 1, not {self.rate_sensitivity}")
        for share, time in self.relaxation:
            if not (0 < share < math.inf and 0 < time < math.inf):
                raise FrameError(
                    f"a Prony term needs a positive share and time, not {share:g} and {time:g} s"
                )

    @property
    def shear_modulus(self) -> float:
        return self.youngs_modulus / (2 + 2 * self.poisson_ratio)

    @property
    def shear_coefficient(self) -> float:
        """Cowper's (1966) value for a solid round section."""
        return 6 * (1 + self.poisson_ratio) / (7 + 6 * self.poisson_ratio)
