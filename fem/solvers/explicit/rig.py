"""Setting up the platens and their driver around a frame's chains."""

from dataclasses import dataclass

import numpy as np

from fem.backend.arrays import Floats
from fem.backend.blocks import set_field
from fem.elements.segments.bundles import Packing
from fem.elements.segments.chain import Chains
from fem.model.frame import Frame
from fem.model.load_case import LoadCase
from fem.solvers.explicit.driver import Driver
from fem.solvers.explicit.platens import BOTTOM, PLATEN, TOP, PlatenContact, Platens

# A joint that starts within this share of the height from a platen lies in it.
_IN_PLATEN = 1e-6
# In radii: how thick a strut is between its axis and a platen that has flattened it.
_FLATTENED = 0.25


@dataclass(frozen=True)
class Rig:
    """In the units of the struts. With no falling mass, the platens keep the speeds that they are given."""

    frame: Frame
    load_case: LoadCase
    curvatures: tuple[float, float] = (0.0, 0.0)
    """Of the bottom platen and of the top one."""
    falling_mass: float = 0.0
    gravity: float = 0.0

    def platens(self, chains: Chains, packing: Packing) -> Platens:
        case = self.load_case
        states = np.zeros(2, PLATEN)
        contacts = PlatenContact.array(2 * packing.body_blocks)
        height = chains.struts.joints[:, 2].max()
        clearance = np.minimum(chains.centres[:, 2], height - chains.centres[:, 2])
        margins = np.concatenate(
            [np.full(chains.joint_count, _IN_PLATEN * height), chains.radii[chains.joint_count :]]
        )
        for index, side, grip, in_platen in (
            (BOTTOM, 1, "bonded" if case.bonded_base else case.platens, self.frame.on_bottom),
            (TOP, -1, case.platens, self.frame.on_top),
        ):
            curvature = self.curvatures[index]
            states[index]["side"] = side
            states[index]["curvature"] = curvature
            states[index]["friction"] = 0.0 if case.platens == "smooth" else case.friction
            states[index]["apex"] = self._apex(chains, side, curvature)
            bonded = np.zeros(len(chains.radii))
            bonded[: chains.joint_count] = in_platen & (grip == "bonded" and not curvature)
            reaches = packing.for_bodies(self._reaches(chains, 0.0 if side > 0 else height), spare=-height)
            set_field(contacts[index::2], "start_reach", reaches[:, 0])
            set_field(contacts[index::2], "end_reach", reaches[:, 1])
            set_field(contacts[index::2], "bonded", packing.for_bodies(bonded))
            set_field(contacts[index::2], "starts_clear", packing.for_bodies(clearance > margins))
        return Platens(states, contacts, np.zeros(len(contacts), dtype=np.int64))

    def driver(self, chains: Chains) -> Driver:
        arms = chains.struts.joints[:, :2] - self._apex(chains, -1, self.curvatures[TOP])[:2]
        squared_gyration = np.sum(arms**2, axis=1).max() + chains.radii.max() ** 2
        return Driver.of(self.falling_mass, self.gravity, bool(self.load_case.sway), float(squared_gyration))

    def _reaches(self, chains: Chains, level: float) -> Floats:
        """(bodies, 2): how far each end of a body's axis is from the platen at this level when they touch.

        With point joints that is zero. A fused solid is cut flush with its end joints, and meets a platen
        with its surface. As around a joint, what is within a radius of the cut is one body with it.
        """
        radii = chains.radii[:, None]
        clearances = np.abs(chains.centres[:, 2:] + chains.halves[:, 2:] * [-1, 1] - level)
        reaches = np.clip(clearances - radii, 0, _FLATTENED * radii) * self.frame.solid_joints
        reaches[chains.joint_count :][~chains.tips[chains.joint_count :]] = -np.ptp(chains.centres[:, 2])
        return reaches

    def _apex(self, chains: Chains, side: int, curvature: float) -> Floats:
        """A sphere stands over the middle of the frame, and just touches it."""
        joints = chains.struts.joints
        if not curvature:
            in_platen = self.frame.on_bottom if side > 0 else self.frame.on_top
            return np.array([*joints[in_platen, :2].mean(axis=0), 0.0 if side > 0 else joints[:, 2].max()])
        middle = (joints[:, :2].min(axis=0) + joints[:, :2].max(axis=0)) / 2
        points = np.vstack([joints, chains.points])
        squared = np.sum((points[:, :2] - middle) ** 2, axis=1)
        under = curvature**2 * squared < 1
        sagittas = curvature * squared[under] / (1 + np.sqrt(1 - curvature**2 * squared[under]))
        return np.array([*middle, side * np.min(side * points[under, 2] + sagittas)])
