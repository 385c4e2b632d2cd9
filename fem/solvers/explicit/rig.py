"""Setting up the platens and their driver around a frame's chains."""

from dataclasses import dataclass

import numpy as np

from fem.backend.arrays import Flags, Floats
from fem.backend.blocks import set_field
from fem.elements.segments.bundles import Packing
from fem.elements.segments.chain import Chains
from fem.model.frame import Frame
from fem.model.load_case import LoadCase
from fem.model.platen_face import PlatenFace
from fem.model.seating import Seating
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
    seating: Seating
    falling_mass: float = 0.0
    gravity: float = 0.0

    def lying_in(self, platen: int) -> Flags:
        """Which joints lie in `BOTTOM` or `TOP`."""
        return self.seating.lying_in(self.seating.faces[platen])

    def platens(self, chains: Chains, packing: Packing) -> Platens:
        case = self.load_case
        states = np.zeros(2, PLATEN)
        contacts = PlatenContact.array(2 * packing.body_blocks)
        height = chains.struts.joints[:, 2].max()
        starts_clear = packing.for_bodies(self._starts_clear(chains))
        for index, grip in ((BOTTOM, "bonded" if case.bonded_base else case.platens), (TOP, case.platens)):
            face = self._face(chains, index)
            states[index]["side"] = face.side
            states[index]["curvature"] = face.curvature
            states[index]["friction"] = 0.0 if case.platens == "smooth" else case.friction
            states[index]["apex"] = face.apex
            bonded = np.zeros(len(chains.radii))
            bonded[: chains.joint_count] = self.lying_in(index) & (grip == "bonded")
            reaches = packing.for_bodies(self._reaches(chains, index), spare=-height)
            set_field(contacts[index::2], "start_reach", reaches[:, 0])
            set_field(contacts[index::2], "end_reach", reaches[:, 1])
            set_field(contacts[index::2], "bonded", packing.for_bodies(bonded))
            set_field(contacts[index::2], "starts_clear", starts_clear)
        return Platens(states, contacts, np.zeros(len(contacts), dtype=np.int64))

    def driver(self, chains: Chains) -> Driver:
        arms = chains.struts.joints[:, :2] - self._face(chains, TOP).apex[:2]
        squared_gyration = np.sum(arms**2, axis=1).max() + chains.radii.max() ** 2
        return Driver.of(self.falling_mass, self.gravity, bool(self.load_case.sway), float(squared_gyration))

    def _face(self, chains: Chains, platen: int) -> PlatenFace:
        """A flat platen twists about the middle of the joints that lie in it."""
        face = self.seating.faces[platen]
        unit = chains.struts.length_unit
        apex = (face.apex - self.frame.joints.min(axis=0)) / unit
        if not face.curvature:
            apex[:2] = chains.struts.joints[self.lying_in(platen), :2].mean(axis=0)
        return PlatenFace(face.side, face.curvature * unit, apex)

    def _starts_clear(self, chains: Chains) -> Flags:
        """Which bodies lie in neither platen at rest."""
        clearance = np.minimum(*(self._face(chains, each).gaps(chains.centres) for each in (BOTTOM, TOP)))
        joints = clearance[: chains.joint_count] > _IN_PLATEN * chains.struts.joints[:, 2].max()
        joints &= ~(self.lying_in(BOTTOM) | self.lying_in(TOP))
        return np.concatenate([joints, (clearance > chains.radii)[chains.joint_count :]])

    def _reaches(self, chains: Chains, platen: int) -> Floats:
        """(bodies, 2): how far each end of a body's axis is from a platen's face when they touch.

        With point joints that is zero. A fused box of cells is cut flush with its end joints, and meets a
        platen with its surface. As around a joint, what is within a radius of the cut is one body with it.
        A filled shape has no cut, and the face is as much thicker as its struts are.
        """
        seating = self.seating
        face = self._face(chains, platen)
        radii = chains.radii[:, None]
        ends = chains.centres[:, None] + chains.halves[:, None] * [[-1], [1]]
        cut = 0.0 if face.side > 0 else chains.struts.joints[:, 2].max()
        reaches = np.clip(np.abs(ends[:, :, 2] - cut) - radii, 0, _FLATTENED * radii)
        reaches *= self.frame.solid_joints and not seating.inset
        if face.curvature or (seating.inset and not seating.is_level):
            # Whatever lies in the face, a little above it or below, touches it just where it is at rest.
            gaps = face.gaps(ends)
            reaches = np.minimum(reaches, gaps)
            lying = np.flatnonzero(self.lying_in(platen))
            reaches[lying] = gaps[lying]
        reaches[chains.joint_count :][~chains.tips[chains.joint_count :]] = -np.ptp(chains.centres[:, 2])
        return reaches
