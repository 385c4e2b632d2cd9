"""A crush by explicit dynamics, with the platens as fast as a quasi-static answer allows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fem.analyses.results import Buckling, CompressionStep
from fem.analyses.strength import largest_linear_stress
from fem.backend.arrays import Floats
from fem.elements.rods.shapes import STATIONS
from fem.elements.segments.chain import Chains
from fem.elements.segments.sections import BROKEN
from fem.model.errors import AnalysisError
from fem.model.frame import Frame
from fem.model.material import Material
from fem.solvers.explicit.dynamics import Dynamics

# The inertial force, mass × speed² / height, may be this share of the mean load so far.
_INERTIA = 0.01
# The platens slow down when the kinetic energy exceeds this share of the work done.
_MOST_KINETIC = 0.03
# The remembered peak of the kinetic energy decays by this factor in each window.
_KINETIC_DECAY = 0.99
# A change of speed may add this share of the mean load.
_ACCELERATION_LOAD = 0.01
# In one window the speed may always change by the first share, and never by more than the other two.
_LEAST_CHANGE = 0.002
_MOST_RISE = 0.15
_MOST_FALL = 0.4
# The load takes at least this many radians of the lowest axial vibration to grow by a factor of e.
_AXIAL_RADIANS = 6.0
# The same, for a vibration in the shape of the buckling mode.
_BUCKLING_RADIANS = 60.0
# The platens' largest travel in one time step, in radii.
_FASTEST = 0.02
# A window lasts this many radians of the lowest vibration. It has one speed, and gives one mean load.
_WINDOW = 0.5
# The reported steps are this share of the shortening so far apart, or this share of the height if less.
_RELATIVE_SPACING = 0.05
_SPACING = 0.004
# The solution is unstable if, between two steps, it gains this share of the work as energy.
_UNSTABLE = 0.01
# How often an unstable solution may go back to its last step with heavier bodies.
_RESTARTS = 8


@dataclass
class _SpeedControl:
    """What the control of the platens' speed remembers from one window to the next."""

    speed: float
    slope: float
    """The recent rise of the peak load for each unit of shortening."""
    peak: float = 0.0
    """The highest load so far."""
    fastest: float = 0.0
    kinetic: float = 0.0
    """The recent peak of the kinetic energy. A speed that followed each swing of it would cause resonance."""
    reported: float = 0.0
    """The shortening at the last step that was reported."""


class CrushPath:
    """Lengths are in the units of the struts, but the steps come out in SI. `slowness` divides the speed."""

    def __init__(
        self, frame: Frame, material: Material, buckling: Buckling, chains: Chains, slowness: float
    ) -> None:
        self._dynamics = dynamics = Dynamics(chains, frame, material, buckling.load_case)
        self._struts = struts = chains.struts
        self._origin = frame.joints.min(axis=0)
        self._slowness = slowness
        self._sampling = chains.sampling(len(STATIONS))
        linear = buckling.linear
        self._height = frame.height / struts.length_unit
        self._stiffness = linear.load
        # The knee of the curve is the load at which the frame first buckles or yields.
        self._knee = buckling.load / struts.force_unit
        if material.yield_stress:
            yielding = material.yield_stress / material.youngs_modulus / largest_linear_stress(linear)
            self._knee = min(self._knee, yielding * linear.load)
        motions = buckling.displacements * buckling.spring_constant / buckling.load
        motions[:, 2] += 0.5
        motions[:, 3:] *= struts.length_unit
        self._linear_motions = chains.body_motions(motions)
        self._frequency = math.pi * math.sqrt(linear.load / dynamics.mass)
        # Inertia delays buckling, which matters as far as the struts carry the load by stretching.
        stretching = np.sum(linear.forces**2 * struts.free_lengths / struts.axial_rigidity) / linear.load
        mode_frequency = _mode_frequency(buckling, chains, dynamics.mass)
        self._buckling_time = stretching**2 * _BUCKLING_RADIANS / mode_frequency
        # A slender strut that has buckled vibrates far more slowly than the frame does along its height.
        self._damped_frequency = min(self._frequency, math.sqrt(self._frequency * mode_frequency))

    def follow(self, shortening: float) -> Iterator[CompressionStep]:
        dynamics = self._dynamics
        half_window = max(math.ceil(_WINDOW / 2 / self._frequency), 10)
        # Every crush to 5% strain or beyond runs at the same speeds. A shorter one does less work, so it runs
        # more slowly to keep its kinetic energy a small share of that work.
        travel_share = min(shortening / (0.05 * self._height), 1)
        knee = min(self._knee, self._stiffness * travel_share * 0.05 * self._height)
        yield self._snapshot()
        control = _SpeedControl(self._speed(0.0, knee, self._stiffness, travel_share), self._stiffness)
        # Initial velocities in the shape of the linear solution excite no vibration.
        dynamics.launch(control.speed * self._linear_motions)
        checkpoint = dynamics.saved()
        saved_control = replace(control)
        energy_error = 0.0
        restarts = 0
        while True:
            self._change_speed(
                control, self._speed(control.peak, knee, control.slope, travel_share), half_window, knee
            )
            with np.errstate(all="ignore"):
                step, is_last = self._window(control, half_window, knee, shortening)
                if step is None and dynamics.is_finite:
                    continue
                gain = (
                    sum(dynamics.energies()) - dynamics.work - energy_error
                    if dynamics.is_finite
                    else math.inf
                )
            # More energy than the platens put in means that some body was too light for the time step.
            if not gain < _UNSTABLE * max(dynamics.work, 0.01 * knee * self._height) and restarts < _RESTARTS:
                dynamics.restart_heavier(checkpoint)
                control = replace(saved_control)
                restarts = restarts + 1
            elif step is None or not gain < dynamics.work:
                raise AnalysisError("the explicit solution became unstable")
            else:
                yield step
                if is_last:
                    return
                energy_error += gain
            checkpoint = dynamics.saved()
            saved_control = replace(control)

    def _window(
        self, control: _SpeedControl, half_window: int, knee: float, shortening: float
    ) -> tuple[CompressionStep | None, bool]:
        """Run one window. Give the step at its middle if one is due, and whether that is the last."""
        dynamics = self._dynamics
        speed = control.speed
        control.fastest = max(control.fastest, speed)
        dynamics.damp(
            self._damped_frequency, max(30 * control.fastest, _FASTEST / 4 * float(self._struts.radii.min()))
        )
        start = dynamics.shortening
        work = dynamics.work
        left = shortening - dynamics.shortening
        if is_last := left <= 2.5 * half_window * speed:
            half_window = max(round(left / speed), 1)
        dynamics.run(half_window, speed)
        spacing = min(_RELATIVE_SPACING * start, _SPACING * self._height)
        is_due = start - control.reported >= spacing and self._stiffness * start >= 0.05 * knee
        middle = self._snapshot() if (is_due or is_last) and dynamics.is_finite else None
        dynamics.run(half_window, speed)
        travel = 2 * half_window * speed
        load = (dynamics.work - work) / travel
        # Only a rise above the peak counts, and no steeper than the elastic slope. Otherwise vibrations would
        # look like a rising load, and slow the platens.
        control.slope = (control.slope + min(max(load - control.peak, 0) / travel, self._stiffness)) / 2
        control.peak = max(control.peak, load)
        if middle is None:
            return None, False
        control.reported = start
        middle = replace(middle, load=load * self._struts.force_unit)
        return _extrapolated(middle, shortening * self._struts.length_unit) if is_last else middle, is_last

    def _mean_load(self, knee: float) -> float:
        dynamics = self._dynamics
        return max(dynamics.work / dynamics.shortening if dynamics.time else 0.0, knee / 2)

    def _change_speed(self, control: _SpeedControl, wanted: float, half_window: int, knee: float) -> None:
        """Move the speed a little towards the wanted one.

        A change by a share s changes the kinetic energy by 2s. That shows in the load, and excites vibration.
        """
        kinetic = self._dynamics.kinetic_energy
        control.kinetic = max(kinetic, _KINETIC_DECAY * control.kinetic)
        spare_work = _ACCELERATION_LOAD * self._mean_load(knee) * 2 * half_window * control.speed
        change = max(spare_work / (2 * control.kinetic), _LEAST_CHANGE)
        factor = min(max(wanted / control.speed, 1 - min(change, _MOST_FALL)), 1 + min(change, _MOST_RISE))
        # Struts that buckle or snap move far faster than the platens, which then wait for them.
        allowed = _MOST_KINETIC * max(self._dynamics.work, knee**2 / self._stiffness)
        if kinetic > allowed:
            factor = min(factor, max(0.8, (allowed / kinetic) ** 0.25, wanted / control.speed / 100))
        control.speed *= factor

    def _speed(self, peak: float, knee: float, slope: float, travel_share: float) -> float:
        dynamics = self._dynamics
        mean_load = self._mean_load(knee)
        load_rate = max(peak, knee) * self._frequency / _AXIAL_RADIANS
        load_rate = min(load_rate, max(peak, self._knee) / max(self._buckling_time, 1))
        steady = math.sqrt(_INERTIA * travel_share * mean_load * self._height / dynamics.mass)
        speed = min(steady, load_rate / max(slope, 1e-300), _FASTEST * float(self._struts.radii.min()))
        return speed / self._slowness

    def _snapshot(self) -> CompressionStep:
        dynamics = self._dynamics
        state = self._dynamics.system.state
        length = self._struts.length_unit
        force = self._struts.force_unit
        from_sections, from_joints = self._sampling
        at_sections, at_joints = dynamics.positions()
        lines = from_sections @ at_sections + from_joints @ at_joints
        strains: Floats = np.where(state.status == BROKEN, 0, state.outer_strains())
        energies = dynamics.energies()
        shape = (-1, len(STATIONS))
        return CompressionStep(
            shortening=dynamics.shortening * length,
            load=0.0,
            work=dynamics.work * force * length,
            energy=energies.stored * force * length,
            largest_strain=float(strains.max()),
            snapped=False,
            touched=dynamics.touched,
            lines=lines.reshape(*shape, 3) * length + self._origin,
            strains=(from_sections @ strains).reshape(shape),
            kinetic_energy=energies.kinetic * force * length,
            dissipated_energy=energies.dissipated * force * length,
            deepest_overlap=dynamics.overlap,
            broken_struts=dynamics.broken_struts,
        )


def _extrapolated(step: CompressionStep, shortening: float) -> CompressionStep:
    """Extend the last step to the exact shortening. Changing speed to land there would jolt the load."""
    work = step.load * (shortening - step.shortening)
    return replace(step, shortening=shortening, work=step.work + work, energy=step.energy + work)


def _mode_frequency(buckling: Buckling, chains: Chains, mass: float) -> float:
    """Rayleigh's quotient for the unloaded frame, vibrating in the shape of its first buckling mode."""
    mode = buckling.modes[0]
    struts = chains.struts
    shapes = mode.strut_shapes(len(STATIONS))
    slopes = np.sum(np.diff(shapes, axis=1) ** 2, axis=(1, 2)) * (len(STATIONS) - 1) / struts.lengths
    # At the bifurcation, the strain energy equals the work of the axial forces.
    stiffness = abs(float(buckling.axial_forces @ slopes)) / struts.force_unit
    return math.sqrt(stiffness / (mass * np.mean(np.sum(shapes**2, axis=2))))
