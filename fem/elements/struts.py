"""The struts' geometry and rigidities, in units that keep every number near one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.backend.arrays import Flags, Floats, Integers
from fem.elements.coupling import JointCoupling
from fem.model.frame import Frame
from fem.model.material import Material
from fem.model.periodic_frame import PeriodicFrame

# A rigid strut is this many times as stiff as the thickest other one is in stretching. Much more would let
# rounding errors swamp the others.
_RIGID = 1e4


@dataclass(frozen=True, eq=False)
class Struts:
    """Lengths are in units of `length_unit`, and forces in units of `force_unit`.

    A strut is a beam of its free length, with a rigid link from each end of that to its joint's centre.
    """

    length_unit: float
    force_unit: float
    joints: Floats
    ends: Integers
    axes: Floats
    lengths: Floats
    radii: Floats
    rigid_ends: Floats  # (m, 2)
    axial_rigidity: Floats  # EA
    bending_rigidity: Floats  # EI
    torsional_rigidity: Floats  # GJ
    shear_rigidity: Floats  # κGA
    is_rigid: Flags
    coupling: JointCoupling | None = None

    @classmethod
    def of(cls, frame: Frame | PeriodicFrame, material: Material) -> "Struts":
        unit = float(frame.lengths.mean())
        area = np.pi * (frame.radii / unit) ** 2
        second_moment = area**2 / (4 * np.pi)
        shear_modulus = material.shear_modulus / material.youngs_modulus
        is_rigid = frame.is_rigid if isinstance(frame, Frame) else np.zeros(len(area), dtype=bool)
        rigid = _RIGID * area[~is_rigid].max()
        return cls(
            length_unit=unit,
            force_unit=material.youngs_modulus * unit**2,
            joints=(frame.joints - frame.joints.min(axis=0)) / unit,
            ends=frame.struts.copy(),
            axes=frame.spans / frame.lengths[:, None],
            lengths=frame.lengths / unit,
            radii=frame.radii / unit,
            rigid_ends=np.zeros(frame.struts.shape),
            axial_rigidity=np.where(is_rigid, rigid, area),
            bending_rigidity=np.where(is_rigid, rigid, second_moment),
            torsional_rigidity=np.where(is_rigid, rigid, 2 * shear_modulus * second_moment),
            shear_rigidity=np.where(is_rigid, rigid, material.shear_coefficient * shear_modulus * area),
            is_rigid=is_rigid,
        )

    @property
    def motion_units(self) -> Floats:
        """The units of a joint's three displacements and three rotations, in metres and radians."""
        return np.repeat([self.length_unit, 1], 3)

    @property
    def load_units(self) -> Floats:
        """The units of a joint's three forces and three moments, in newtons and newton metres."""
        return self.force_unit * np.repeat([1, self.length_unit], 3)

    @cached_property
    def free_lengths(self) -> Floats:
        return self.lengths - self.rigid_ends[:, 0] - self.rigid_ends[:, 1]

    @property
    def clamped_loads(self) -> Floats:
        """The compression at which each strut buckles with both ends clamped (Engesser)."""
        euler = 4 * np.pi**2 * self.bending_rigidity / self.free_lengths**2
        return euler / (1 + euler / self.shear_rigidity)

    def divided(self, pieces: Integers) -> "Struts":
        """Each free length cut into its number of equal pieces, in order. New joints follow the old ones."""
        owner = np.repeat(np.arange(len(pieces)), pieces)
        step = np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner]
        is_cut = step > 0
        rigid_ends = self.rigid_ends[owner] * np.column_stack([step == 0, step == pieces[owner] - 1])
        free = (self.free_lengths / pieces)[owner]
        ends = self.ends[owner]
        along = self.rigid_ends[owner, 0] + step * free
        cuts = self.joints[ends[is_cut, 0]] + along[is_cut, None] * self.axes[owner[is_cut]]
        new_joints = len(self.joints) + np.arange(len(cuts))
        ends[is_cut, 0] = ends[np.flatnonzero(is_cut) - 1, 1] = new_joints
        return Struts(
            self.length_unit,
            self.force_unit,
            np.concatenate([self.joints, cuts]),
            ends,
            self.axes[owner],
            free + rigid_ends.sum(axis=1),
            self.radii[owner],
            rigid_ends,
            self.axial_rigidity[owner],
            self.bending_rigidity[owner],
            self.torsional_rigidity[owner],
            self.shear_rigidity[owner],
            self.is_rigid[owner],
        )
