"""A frame's chains in motion between the platens: set up, stepped on one or two threads, and measured."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from fem.backend.arrays import Floats, Integers
from fem.backend.barrier import ABANDONED
from fem.elements.segments import chain
from fem.elements.segments.chain import Chains
from fem.elements.segments.contact import DISSIPATED, OVERLAP, STORED, TOUCHED, Contacts
from fem.elements.segments.sections import BROKEN, LOAD_WIDTH, ROTATION, SectionState
from fem.model.frame import Frame
from fem.model.load_case import LoadCase
from fem.model.material import Material
from fem.solvers.explicit import platens as platen
from fem.solvers.explicit import stepping
from fem.solvers.explicit.stepping import LANES, Motion, Rates, System

# Fewer sections than this are not worth a second thread.
_FEWEST_FOR_TWO = 300
_OVERFLOW = 1e9


class Energies(NamedTuple):
    stored: float
    kinetic: float
    dissipated: float


class Checkpoint(NamedTuple):
    system: System
    time: int
    fracture_energy: float


def _copied(arrays: Any) -> Any:
    return arrays._make(each.copy() if isinstance(each, np.ndarray) else each for each in arrays)


class Dynamics:
    def __init__(self, chains: Chains, frame: Frame, material: Material, load_case: LoadCase) -> None:
        self.chains, bodies, count = chains, chains.bodies, len(chains.bodies.radii)
        poses = np.column_stack([bodies.centres, np.tile([1.0, 0, 0, 0], (count, 1)), bodies.halves])
        motion = Motion(
            poses,
            np.zeros((count, 18)),
            _masses(chains),
            poses.copy(),
            np.zeros((LANES, count, LOAD_WIDTH)),
            np.zeros((LANES, stepping.TALLY_WIDTH)),
        )
        skin = max(float(bodies.radii.mean()), float(np.linalg.norm(bodies.halves, axis=1).mean()))
        self.system = System(
            bodies,
            chains.sections,
            SectionState.at_rest(len(chains.owners), material),
            Contacts.none().renewed(bodies, poses, skin),
            _platens(chains, frame, load_case),
            motion,
            Rates(float(load_case.friction), skin, 0.0, 0.0, 0.0),
        )
        self.time, self._top_joints = 0, chains.joint_bodies[frame.on_top]
        self._fracture_strain, self._fracture_energy = material.fracture_strain, 0.0
        self._means = chains.diameter_means() if material.fracture_strain else None
        self._threads = _Threads(len(chains.owners) >= _FEWEST_FOR_TWO)

    @property
    def shortening(self) -> float:
        return float(self.system.platens.state[platen.SHORTENING])

    @property
    def work(self) -> float:
        return float(self.system.motion.tallies[:, platen.WORK].sum())

    @property
    def mass(self) -> float:
        return float(self.system.motion.masses[:, stepping.MASS].sum())

    @property
    def kinetic_energy(self) -> float:
        motion, platens = self.system.motion, self.system.platens
        velocities = motion.velocities[:, :6].reshape(-1, 2, 3)
        sway = platens.state[platen.SWAY_SPEED :][:3] ** 2 @ [1, 1, platens.gyration_squared]
        moving = np.einsum("ijk,ijk,ij->", velocities, velocities, motion.masses[:, :2])
        return float(moving + platens.state[platen.MASS] * sway) / 2

    @property
    def overlap(self) -> float:
        """The deepest so far, in radii."""
        return float(self.system.motion.tallies[:, OVERLAP].max())

    @property
    def touched(self) -> bool:
        """Struts that lie in a platen from the start do not count."""
        return bool(self.system.motion.tallies[:, TOUCHED].any())

    @property
    def is_finite(self) -> bool:
        return bool(np.abs(self.system.motion.tallies).max() < _OVERFLOW)

    @property
    def broken_struts(self) -> int:
        return len(np.unique(self.chains.owners[self.system.state.status == BROKEN]))

    @property
    def _needs_new_contacts(self) -> bool:
        return bool(self.system.motion.tallies[:, stepping.MOVED].max() > self.system.rates.skin**2 / 4)

    def launch(self, velocities: Floats) -> None:
        """Set the bodies moving at once, as by a blow whose work the platens have done."""
        motion = self.system.motion
        motion.velocities[:, :6] = motion.velocities[:, stepping.MEAN : stepping.MEAN + 6] = velocities
        if self.system.platens.sways:
            top, arms = velocities[self._top_joints], motion.poses[self._top_joints, :2]
            x, y = (arms - arms.mean(axis=0)).T
            spread = x @ x + y @ y
            spin = (x @ top[:, 1] - y @ top[:, 0]) / spread if spread else top[0, 5]
            self.system.platens.state[platen.SWAY_SPEED :][:3] = *top[:, :2].mean(axis=0), spin
        motion.tallies[0, platen.WORK] += self.kinetic_energy

    def damp(self, frequency: float, top_speed: float) -> None:
        """Quiet the vibrations from this angular frequency up."""
        rates = self.system.rates._replace(damping=frequency, forgetting=frequency, top_speed=top_speed)
        self.system = self.system._replace(rates=rates)

    def run(self, steps: int, speed: float) -> None:
        """Stops early if the motion overflows."""
        self.system.platens.state[platen.SPEED], stop = speed, self.time + steps
        while self.time < stop:
            system, pause = self.system, min(stop, self.time + (50 if self._fracture_strain else 2000))
            self.time = self._threads.advance(system, self.time, pause)
            # A trial of the other thread count ends early. When struts break must not depend on that.
            while self.time < pause and not self._needs_new_contacts:
                self.time = self._threads.advance(system, self.time, pause)
            if not self.is_finite:
                return
            if self._needs_new_contacts:
                system.motion.anchors[:] = system.motion.poses
                contacts = system.contacts.renewed(system.bodies, system.motion.poses, system.rates.skin)
                self.system = system._replace(contacts=contacts)
            self._break_struts()

    def saved(self) -> Checkpoint:
        system = self.system
        changing = {
            name: _copied(getattr(system, name)) for name in ("state", "contacts", "platens", "motion")
        }
        return Checkpoint(system._replace(**changing), self.time, self._fracture_energy)

    def restart_heavier(self, checkpoint: Checkpoint) -> None:
        """Go back, and double every mass, which is as good as a shorter time step."""
        self.system, self.time, self._fracture_energy = checkpoint
        motion = self.system.motion
        motion.masses[:, : stepping.SIZE_SQUARED] *= 2
        motion.velocities[:, : stepping.MEAN + 6] /= np.sqrt(2)

    def energies(self) -> Energies:
        system, motion = self.system, self.system.motion
        stored = system.state.stored_energies(system.sections) @ (system.state.status != BROKEN)
        lost = system.state.plastic_work(system.sections) + self._fracture_energy
        tally = motion.tallies.sum(axis=0)
        return Energies(float(stored + tally[STORED]), self.kinetic_energy, float(lost + tally[DISSIPATED]))

    def positions(self) -> tuple[Floats, Floats]:
        """Of the sections and of the joints, as seen from the bottom platen."""
        poses, sections = self.system.motion.poses, self.system.sections
        first, lift = poses[sections.bodies[:, 0]], [0, 0, self.shortening / 2]
        axis, levers = first[:, ROTATION + 1 : ROTATION + 4], sections.constants[:, : chain.SECOND_LEVER]
        swing = 2 * np.cross(axis, levers)
        levers = levers + first[:, ROTATION, None] * swing + np.cross(axis, swing)
        return first[:, :3] + levers - lift, poses[self.chains.joint_bodies, :3] - lift

    def _break_struts(self) -> None:
        """Where a strut's mean strain over one diameter is past the limit, its most strained section goes."""
        if self._means is None:
            return
        state, owners = self.system.state, self.chains.owners
        strains = np.where(state.status == BROKEN, 0, state.outer_strains())
        if len(over := np.flatnonzero(self._means @ strains >= self._fracture_strain)):
            worst = over[np.argsort(-strains[over], kind="stable")]
            worst = worst[np.unique(owners[worst], return_index=True)[1]]
            worst = worst[state.status[worst] != BROKEN]
            self._fracture_energy += float(state.stored_energies(self.system.sections)[worst].sum())
            state.status[worst] = BROKEN


def _masses(chains: Chains) -> Floats:
    """Gershgorin's bound on each body's frequency, made equal to the highest stable one."""
    bodies, (ends, constants) = chains.bodies, chains.sections
    per_gauge, radius, area, axial, bending, shear, twist = constants[:, chain.PER_GAUGE :].T
    moving = np.maximum(2 * np.maximum(axial, 1) * area * per_gauge, 4 * shear)
    turning = 2 * np.maximum(np.maximum(bending, 1) * area * radius**2 / 4 * per_gauge, twist)
    levers = np.sum(constants[:, : chain.AXES].reshape(-1, 2, 3) ** 2, axis=2)
    # A joint's sections point many ways, but in a crush they may all come to point the same way.
    mass = np.bincount(ends.ravel(), np.repeat(moving, 2)) / stepping.STABLE_FREQUENCY_SQUARED
    turning = (turning[:, None] + 4 * shear[:, None] * levers).ravel()
    inertia = np.bincount(ends.ravel(), turning) / stepping.STABLE_FREQUENCY_SQUARED
    return np.column_stack([mass, inertia, mass, inertia, np.sum(bodies.halves**2, axis=1) + bodies.radii**2])


def _platens(chains: Chains, frame: Frame, load_case: LoadCase) -> platen.Platens:
    joints, count = chains.struts.joints, len(chains.bodies.radii)
    bonded, state = np.zeros(count, dtype=np.int64), np.zeros(9)
    bonded[chains.joint_bodies[frame.on_bottom]] = load_case._base == "bonded"
    if load_case.platens == "bonded":
        bonded[chains.joint_bodies[frame.on_top]] = -1
    state[platen.PLACE : platen.PLACE + 2] = middle = joints[frame.on_top, :2].mean(axis=0)
    gyration_squared = np.max(np.sum((joints[:, :2] - middle) ** 2, axis=1)) + chains.bodies.radii.max() ** 2
    friction = 0.0 if load_case.platens == "smooth" else float(load_case.friction)
    height = float(joints[:, 2].max())
    return platen.Platens(
        height,
        friction,
        bool(load_case.sway),
        float(gyration_squared),
        state,
        bonded,
        np.zeros((count, 6)),
        0 * bonded,
    )


class _Threads:
    """Takes one thread or two, whichever has lately been faster: on a busy machine that is one."""

    def __init__(self, worthwhile: bool) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        allowed = worthwhile and cores > 1 and os.environ.get("OMP_NUM_THREADS") != "1"
        self._second = ThreadPoolExecutor(1) if allowed else None
        self._seconds, self._calls = {1: 0.0, 2: 0.0}, 0

    def advance(self, system: System, now: int, stop: int) -> int:
        arrivals, self._calls = np.zeros(1, dtype=np.int64), self._calls + 1
        if self._second is None or self._calls == 1:  # The first call may have to compile.
            return stepping.advance(system, now, stop, 0, 1, arrivals)
        threads = min(self._seconds, key=self._seconds.__getitem__)
        if self._calls % 20 == 0:
            threads, stop = 3 - threads, min(stop, now + 20)
        start = time.perf_counter()
        if threads == 2:
            reached = _together(self._second, system, now, stop, arrivals)
        else:
            reached = stepping.advance(system, now, stop, 0, 1, arrivals)
        self._seconds[threads] = (time.perf_counter() - start) / (reached - now)
        return reached


def _together(second: ThreadPoolExecutor, system: System, now: int, stop: int, arrivals: Integers) -> int:
    try:
        other = second.submit(stepping.advance, system, now, stop, 1, 2, arrivals)
        reached = stepping.advance(system, now, stop, 0, 2, arrivals)
    except BaseException:  # After Ctrl-C, the second thread must not wait for ever.
        arrivals[0] = ABANDONED
        raise
    other.result()
    return reached
