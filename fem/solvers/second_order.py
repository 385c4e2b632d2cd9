"""Second-order theory: equilibrium on the deflected shape, with axial forces in proportion to the load."""

from functools import cache

import numpy as np
from scipy.optimize import brentq

from fem.backend.arrays import Floats
from fem.elements.beams.shape import bending_moments, bow_forces, fibre_stresses
from fem.elements.beams.stiffness import springs
from fem.elements.beams.term import LoadedStruts
from fem.model.loading import Loading
from fem.solvers.structure import Structure

STATIONS = np.linspace(0, 1, 9)
_TOLERANCE = 2e-3


class SecondOrder:
    """The stresses in bowed struts under any multiple of a loading.

    `forces` and `work` are those of the loading's linear solution, and `bows` are as `random_bows` gives
    them. A load is measured so that the loading itself is a load of `work`, as a platen's is.
    """

    def __init__(
        self, structure: Structure, loading: Loading, forces: Floats, work: float, bows: Floats
    ) -> None:
        self._structure = structure
        self._forces = forces / work
        self._work = work
        self._bows = bows
        self._drive = loading.drive / structure.struts.motion_units
        self._joint_loads = loading.forces / structure.struts.load_units
        self._sets_reaction = loading.per_newton
        self.linear_stress = float(self._stresses(1.0, 0 * forces).max())
        """The largest stress for each unit of load, while the load is too small to bend the bows."""

    def first_yield(self, limit: float, highest: float) -> tuple[float, Floats]:
        """The load at which a stress reaches `limit`, or else `highest`; and the stresses then."""
        stresses = cache(lambda load: self._stresses(load, load * self._forces))
        linear = limit / self.linear_stress
        top = highest * (1 - _TOLERANCE)

        def margin(load: float) -> float:
            # This estimates the yield load from the amplification at `load`. The estimate is nearly linear
            # in `load`, even close to buckling, so its root is found in few steps.
            return (load * limit / stresses(load).max() if load else linear) - load

        low = 0.0
        high = min(linear, top)
        while margin(high) > 0:
            if high == top:
                return highest, stresses(top)
            low = high
            high = min(1.25 * high, top)
        load = brentq(margin, low, high, rtol=_TOLERANCE, xtol=1e-300)
        while not np.isfinite(stresses(load)).all():
            load *= 1 - _TOLERANCE
        return load, stresses(load)

    def _stresses(self, load: float, forces: Floats) -> Floats:
        """Infinite where the frame cannot bear the load."""
        structure = self._structure
        struts = self._structure.struts
        unstable = np.full((len(forces), len(STATIONS)), np.inf)
        if (forces <= -struts.clamped_loads).any():
            return unstable
        loaded = LoadedStruts(struts, springs(struts, forces))
        if (factor := structure.factorise(loaded.springs)) is None:
            return unstable
        from_drive = loaded.holding(self._drive[struts.ends])
        pressed = self._drive + structure.relaxed(factor, from_drive)
        if self._joint_loads.any():
            pressed += structure.displaced(factor, self._joint_loads)
        bowed = structure.relaxed(factor, bow_forces(struts, forces, self._bows))
        multiple = load / self._work
        if self._sets_reaction:
            # The platen moves until it bears the load. By reciprocity, the load that a motion puts on the
            # platen is that motion's work with the forces that hold the drive.
            stiffness = float(np.vdot(from_drive, pressed[struts.ends]))
            if stiffness <= 0:
                return unstable
            multiple = (load - float(np.vdot(from_drive, bowed[struts.ends]))) / stiffness
        motions = bowed + multiple * pressed
        axial = np.einsum("ij,ij->i", loaded.holding(motions[struts.ends])[:, 1, :3], struts.axes)
        return fibre_stresses(struts, axial, bending_moments(struts, forces, motions, self._bows, STATIONS))
