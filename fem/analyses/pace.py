"""What a linear analysis says about how fast a frame may be pressed before its inertia matters."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fem.analyses.buckling import buckle
from fem.analyses.results import Buckling
from fem.analyses.strength import largest_linear_stress
from fem.elements.joints.repetition import has_fitted_joints
from fem.elements.rods.shapes import STATIONS
from fem.model.errors import AnalysisError, FrameError
from fem.model.frame import Frame
from fem.model.material import Material

# A strut is minor if it is thinner than this share of the typical radius, and if all such struts together
# have no more than the second share of the volume.
_THIN = 0.5
_LITTLE = 0.03
# The load takes at least this many radians of the buckling mode's vibration to grow by a factor of e.
_BUCKLING_RADIANS = 60.0


@dataclass(frozen=True)
class Pace:
    """In the units of the struts. Frequencies are those of a frame with a mass of 1."""

    stiffness: float
    knee: float
    """The load at which the frame first buckles or yields."""
    mode_frequency: float
    stretching: float
    """The share of the strain energy that is in the struts' stretching."""

    @classmethod
    def of(cls, frame: Frame, material: Material, buckling: Buckling) -> "Pace":
        """A few thin struts may buckle long before the frame does, and do not set its pace."""
        whole = _pace(buckling, material, buckling)
        if (major := _without_minor_struts(frame)) is None:
            return whole
        try:
            rest = _pace(buckle(major, material, load_case=buckling.load_case), material, buckling)
        except (FrameError, AnalysisError):
            return whole
        return replace(rest, stiffness=whole.stiffness) if rest.knee > whole.knee else whole

    def axial_frequency(self, mass: float) -> float:
        """Of the lowest vibration along the height."""
        return math.pi * math.sqrt(self.stiffness / mass)

    def buckling_time(self, mass: float) -> float:
        """Inertia delays buckling, which matters as far as the struts carry the load by stretching."""
        return self.stretching**2 * _BUCKLING_RADIANS * math.sqrt(mass) / self.mode_frequency


def _without_minor_struts(frame: Frame) -> Frame | None:
    volumes = frame.radii**2 * frame.lengths
    thin = frame.radii < _THIN * np.average(frame.radii, weights=volumes)
    order = np.argsort(frame.radii, kind="stable")
    little = np.cumsum(volumes[order]) <= _LITTLE * volumes.sum()
    # Struts of one radius are all minor, or none is.
    minor = thin & (frame.radii < frame.radii[order][~little][0])
    if not minor.any():
        return None
    kept, struts = np.unique(frame.struts[~minor], return_inverse=True)
    return replace(
        frame,
        joints=frame.joints[kept],
        struts=struts.reshape(-1, 2),
        radii=frame.radii[~minor],
        fitted_joints=has_fitted_joints(frame),
    )


def _pace(buckling: Buckling, material: Material, whole: Buckling) -> Pace:
    """In the units of the struts of the `whole` frame."""
    linear = buckling.linear
    own = linear.struts
    units = whole.linear.struts
    knee = buckling.load
    if material.yield_stress:
        yielding = material.yield_stress / material.youngs_modulus / largest_linear_stress(linear)
        knee = min(knee, yielding * linear.load * own.force_unit)
    # Rayleigh's quotient in the first mode. At the bifurcation, its strain energy is the axial forces' work.
    shapes = buckling.modes[0].strut_shapes(len(STATIONS))
    lengths = own.lengths * own.length_unit / units.length_unit
    slopes = np.sum(np.diff(shapes, axis=1) ** 2, axis=(1, 2)) * (len(STATIONS) - 1) / lengths
    mode_stiffness = abs(float(buckling.axial_forces @ slopes)) / units.force_unit
    return Pace(
        stiffness=buckling.spring_constant * units.length_unit / units.force_unit,
        knee=knee / units.force_unit,
        mode_frequency=math.sqrt(mode_stiffness / np.mean(np.sum(shapes**2, axis=2))),
        stretching=float(np.sum(linear.forces**2 * own.free_lengths / own.axial_rigidity) / linear.load),
    )
