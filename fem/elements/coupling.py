"""The part of the joints' compliance by which a load on one strut moves the others."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fem.backend.arrays import Floats, Integers

if TYPE_CHECKING:
    from fem.elements.arm_pairs import ArmPairs


@dataclass(frozen=True, eq=False)
class JointCoupling:
    kinds: tuple[tuple[Integers, Floats], ...]
    """For each kind of joint: the strut ends at each such joint, as 2 × strut + end, and its compliance."""
    scales: Floats
    """(m, 2, 6): brings each end's loads to the units of its joint."""
    fitted: "ArmPairs | None" = None
    """The compliance of fitted joints, which have no kinds."""

    def slips(self, end_forces: Floats) -> Floats:
        """(m, 2, 6): how far each strut's end lags behind its joint, under the forces that hold the ends."""
        loads = (end_forces * self.scales).reshape(-1, 6)
        slips = np.zeros_like(loads) if self.fitted is None else self.fitted.slips(loads)
        for ends, compliance in self.kinds:
            slips[ends] = (loads[ends].reshape(len(ends), -1) @ compliance).reshape(*ends.shape, 6)
        return slips.reshape(end_forces.shape) * self.scales
