"""A frame's chains in motion between the platens: set up, stepped, measured, and taken back."""

import math
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from fem.backend.arrays import Floats
from fem.backend.blocks import copied_into, field_of, set_field
from fem.elements.segments.bodies import Loads, bodies_at_rest
from fem.elements.segments.bundles import Packing
from fem.elements.segments.chain import Chains
from fem.elements.segments.neighbours import NeighbourSearch
from fem.elements.segments.section_law import SectionLaw
from fem.elements.segments.sections import sections_at_rest
from fem.model.material import Material
from fem.solvers.explicit.damping import Dampers, DamperState
from fem.solvers.explicit.driver import MOST_STEPS
from fem.solvers.explicit.energies import Energies, contact_energy, section_energy, take_tallies
from fem.solvers.explicit.masses import STABLE_FREQUENCY_SQUARED, Masses, RestStiffness, rest_stiffnesses
from fem.solvers.explicit.platens import BOTTOM, TOP, Extremes
from fem.solvers.explicit.rig import Rig
from fem.solvers.explicit.stepping import System
from fem.solvers.explicit.threads import MOST_THREADS, Threads

_STEPS_BETWEEN_FRACTURES = 50
_OVERFLOW = 1e9


class Totals(NamedTuple):
    time: float = 0.0
    work: float = 0.0
    dissipated: float = 0.0
    kinetic: float = 0.0


class Checkpoint(NamedTuple):
    system: System
    totals: Totals


class Dynamics:
    def __init__(
        self, chains: Chains, material: Material, rig: Rig, masses: Masses, time_unit: float | None = None
    ) -> None:
        """`time_unit` is in seconds. With none, the test is slow, and the material knows no rate."""
        self.chains = chains
        self.packing = packing = Packing.of(chains)
        self.totals = Totals()
        self._spare: System | None = None
        self._top_joints = np.flatnonzero(rig.lying_in(TOP))
        self._search = NeighbourSearch(chains, packing)
        self._threads = Threads(packing.section_blocks)
        self._fracture_strain = material.fracture_strain
        self._diameter_means = chains.diameter_means() if material.fracture_strain else None

        bodies = bodies_at_rest(chains, packing)
        set_field(bodies, "mass", packing.for_bodies(masses.masses, spare=1))
        set_field(bodies, "inertia", packing.for_bodies(masses.inertias, spare=1))
        set_field(bodies, "weight", packing.for_bodies(rig.gravity * masses.true_masses))
        moving, turning = map(packing.for_bodies, rest_stiffnesses(chains))
        self.system = System(
            time_step=math.nan,
            mass_per_stiffness=math.nan,
            friction=float(rig.load_case.friction),
            bundles=packing.bundles,
            bodies=bodies,
            loads=Loads.array(packing.load_blocks),
            rest_stiffnesses=RestStiffness.array(packing.body_blocks, moving=moving, turning=turning),
            sections=sections_at_rest(chains, packing),
            law=SectionLaw.of(
                material, packing.section_blocks, time_unit, solid_joints=rig.frame.solid_joints
            ),
            neighbours=self._search.renewed(bodies, None),
            dampers=Dampers(DamperState.array(packing.body_blocks)),
            platens=rig.platens(chains, packing),
            driver=rig.driver(chains),
            extremes=Extremes.array(MOST_THREADS),
        )
        self.time_step = masses.time_step

    @property
    def time_step(self) -> float:
        return self.system.time_step

    @time_step.setter
    def time_step(self, time_step: float) -> None:
        needed = self.system.law.instant_modulus * time_step**2 / STABLE_FREQUENCY_SQUARED
        self.system = self.system._replace(time_step=float(time_step), mass_per_stiffness=float(needed))

    @property
    def shortening(self) -> float:
        heights = self.system.platens.states["displacement"][:, 2]
        return float(heights[BOTTOM] - heights[TOP])

    @property
    def mass(self) -> float:
        """Of all the bodies, with what has been added."""
        return float(field_of(self.system.bodies, "mass")[self.packing.body_items].sum())

    @property
    def overlap(self) -> float:
        """The deepest so far, in radii."""
        return float(self.system.extremes["overlap"].max())

    @property
    def touched(self) -> bool:
        """Struts that lie in a platen from the start do not count."""
        return bool(self.system.extremes["touched"].any())

    @property
    def is_finite(self) -> bool:
        return all(abs(each) < _OVERFLOW for each in self.totals[1:])

    @property
    def broken_struts(self) -> int:
        if self._diameter_means is None:
            return 0
        areas = field_of(self.system.sections, "area")[self.packing.section_items]
        return len(np.unique(self.chains.owners[areas == 0]))

    def set_platen_velocities(self, bottom: float, top: float) -> None:
        """Along z."""
        self.system.platens.states["velocity"][:, 2] = bottom, top

    def launch(self, velocities: Floats) -> None:
        """Set the bodies moving at once, as by a blow whose work the platens have done."""
        system = self.system
        linear, angular = np.hsplit(self.packing.for_bodies(velocities), 2)
        set_field(system.bodies, "velocity", linear)
        set_field(system.bodies, "angular_velocity", angular)
        set_field(system.dampers.states, "mean_velocity", linear)
        set_field(system.dampers.states, "mean_angular_velocity", angular)
        if system.driver.sways and len(self._top_joints):
            top = system.platens.states[TOP]
            held = velocities[self._top_joints]
            x, y = (self.chains.centres[self._top_joints, :2] - top["apex"][:2]).T
            spread = x @ x + y @ y
            top["velocity"][:2] = held[:, :2].mean(axis=0)
            top["twist_rate"] = (x @ held[:, 1] - y @ held[:, 0]) / spread if spread else held[0, 5]
        kinetic = take_tallies(system)[2]
        self.totals = self.totals._replace(work=self.totals.work + kinetic, kinetic=kinetic)

    def damp(self, frequency: float, top_speed: float) -> None:
        """Quiet the vibrations from this angular frequency up."""
        self.system = self.system._replace(dampers=Dampers(self.system.dampers.states, frequency, top_speed))

    def run(self, steps: int) -> Floats:
        """Gives the top platen's velocity along z after each step. Stops early if the motion overflows."""
        most = _STEPS_BETWEEN_FRACTURES if self._fracture_strain else MOST_STEPS
        speeds = []
        for start in range(0, steps, most):
            count = min(most, steps - start)
            self._take_steps(count)
            work, dissipated, kinetic = take_tallies(self.system)
            totals = self.totals
            time = totals.time + count * self.time_step
            self.totals = Totals(time, totals.work + work, totals.dissipated + dissipated, kinetic)
            speeds.append(self.system.driver.speeds[:count].copy())
            if not self.is_finite:
                break
            self._break_struts()
        return np.concatenate(speeds)

    def _take_steps(self, count: int) -> None:
        step = self._threads.advance(self.system, 0, count)
        while step < count and np.abs(self.system.bodies["centre"]).max() < _OVERFLOW**0.5:
            self.system = self.system._replace(
                neighbours=self._search.renewed(self.system.bodies, self.system.neighbours)
            )
            step = self._threads.advance(self.system, step, count)
        if step < count:
            self.totals = self.totals._replace(work=math.inf)

    def saved(self) -> Checkpoint:
        """It holds until the next one is saved, which uses its memory."""
        self._spare = _copied(self.system, self._spare)
        return Checkpoint(self._spare, self.totals)

    def restart_with_shorter_steps(self, checkpoint: Checkpoint) -> None:
        """The masses stay, so each is now twice what it needs to be."""
        self.system = _copied(checkpoint.system, self.system)
        self.totals = checkpoint.totals
        self.time_step /= math.sqrt(2)

    def energies(self) -> Energies:
        stored = section_energy(self.system.law, self.system.sections) + contact_energy(self.system)
        return Energies(stored, self.totals.kinetic, self.totals.dissipated)

    def outer_strains(self) -> Floats:
        """The largest tensile strain in each section, in the order of `Chains`. A broken one has none."""
        sections = self.system.sections
        curvature = sections["curvature"]
        strains = sections["strain"][:, 2] + np.sqrt(curvature[:, 0] ** 2 + curvature[:, 1] ** 2)
        strains[sections["area"] == 0] = 0
        return strains.ravel()[self.packing.section_items].astype(np.float64)

    def _break_struts(self) -> None:
        """Where a strut's mean strain over one diameter is past the limit, its most strained section goes."""
        if self._diameter_means is None:
            return
        strains = self.outer_strains()
        over = np.flatnonzero((self._diameter_means @ strains >= self._fracture_strain) & (strains != 0))
        if len(over):
            worst = over[np.argsort(-strains[over], kind="stable")]
            worst = worst[np.unique(self.chains.owners[worst], return_index=True)[1]]
            law = self.system.law
            sections = self.system.sections
            whole = section_energy(law, sections)
            sections["area"][np.unravel_index(self.packing.section_items[worst], sections["area"].shape)] = 0
            released = whole - section_energy(law, sections)
            self.totals = self.totals._replace(dissipated=self.totals.dissipated + released)


def _copied(value: Any, spare: Any) -> Any:
    """A system, or any part of one, in the arrays of a `spare` one where they fit."""
    if isinstance(value, tuple):
        return type(value)(*map(_copied, value, spare or repeat(None)))
    return copied_into(spare, value) if isinstance(value, np.ndarray) else value
