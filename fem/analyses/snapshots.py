"""The state of an explicit solution, in SI."""

import numpy as np
from scipy.sparse import csr_array, hstack

from fem.analyses.results import CompressionStep
from fem.backend.blocks import field_of
from fem.elements.rods.shapes import STATIONS
from fem.model.frame import Frame
from fem.solvers.explicit.dynamics import Dynamics
from fem.solvers.explicit.platens import BOTTOM


class Snapshots:
    def __init__(self, frame: Frame, dynamics: Dynamics) -> None:
        self._dynamics = dynamics
        self._origin = frame.joints.min(axis=0)
        chains = dynamics.chains
        self._from_sections, from_joints = chains.sampling(len(STATIONS))
        # A section is drawn at the end of the segment before it. A strut's first has only the one after it.
        segments = np.where(chains.is_first, chains.tied_bodies[:, 1], chains.tied_bodies[:, 0])
        items = dynamics.packing.body_items[np.concatenate([segments, np.arange(chains.joint_count)])]
        signs = np.concatenate([np.where(chains.is_first, -1.0, 1.0), np.zeros(chains.joint_count)])
        sampling = hstack([self._from_sections, from_joints], format="csr")
        places = np.arange(len(items)), items
        shape = len(items), dynamics.system.bodies["radius"].size
        self._from_centres = sampling @ csr_array((np.ones(len(items)), places), shape)
        self._from_halves = sampling @ csr_array((signs, places), shape)

    def take(self) -> CompressionStep:
        """As seen from the bottom platen. Its load is left at zero, since only a mean over time counts."""
        dynamics = self._dynamics
        struts = dynamics.chains.struts
        bodies = dynamics.system.bodies
        lines = self._from_centres @ field_of(bodies, "centre") + self._from_halves @ field_of(bodies, "half")
        lines *= struts.length_unit
        lines += self._origin - dynamics.system.platens.states[BOTTOM]["displacement"] * struts.length_unit
        strains = dynamics.outer_strains()
        energies = dynamics.energies()
        joule = struts.force_unit * struts.length_unit
        return CompressionStep(
            shortening=dynamics.shortening * struts.length_unit,
            load=0.0,
            work=dynamics.totals.work * joule,
            energy=energies.stored * joule,
            largest_strain=float(strains.max()),
            snapped=False,
            touched=dynamics.touched,
            lines=lines.reshape(-1, len(STATIONS), 3),
            strains=(self._from_sections @ strains).reshape(-1, len(STATIONS)),
            kinetic_energy=energies.kinetic * joule,
            dissipated_energy=energies.dissipated * joule,
            deepest_overlap=dynamics.overlap,
            broken_struts=dynamics.broken_struts,
        )
