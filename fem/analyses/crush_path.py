"""A crush by explicit dynamics, with the platens as fast as a quasi-static answer allows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fem.analyses.pace import Pace
from fem.analyses.results import Buckling, CompressionStep
from fem.analyses.snapshots import Snapshots
from fem.elements.segments.chain import Chains
from fem.model.errors import AnalysisError
from fem.model.frame import Frame
from fem.model.load_case import LoadCase
from fem.model.material import Material
from fem.model.seating import Seating
from fem.solvers.explicit.dynamics import Dynamics
from fem.solvers.explicit.masses import scaled_masses
from fem.solvers.explicit.rig import Rig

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
# The platens' largest travel in one time step, in typical radii.
_FASTEST = 0.02
# A window lasts this many radians of the lowest vibration. It has one speed, and gives one mean load.
_WINDOW = 0.5
# The reported steps are this share of the shortening so far apart, or this share of the height if less.
_RELATIVE_SPACING = 0.05
_SPACING = 0.004
# The solution is unstable if, between two steps, it gains this share of the work as energy.
_UNSTABLE = 0.01
# How often an unstable solution may go back to its last step with a shorter time step.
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
        self,
        frame: Frame,
        material: Material,
        seating: Seating,
        buckling: Buckling,
        chains: Chains,
        slowness: float,
    ) -> None:
        assert isinstance(buckling.load_case, LoadCase)
        rig = Rig(frame, buckling.load_case, seating)
        self._dynamics = Dynamics(chains, material, rig, scaled_masses(chains))
        self._snapshots = Snapshots(frame, self._dynamics)
        self._struts = struts = chains.struts
        self._slowness = slowness
        self._height = seating.gap / struts.length_unit
        self._fastest = _FASTEST * chains.typical_radius
        # Both platens move, each at half the speed. That quarters the kinetic energy.
        motions = buckling.displacements * buckling.spring_constant / buckling.load
        motions[:, 2] += 0.5
        motions[:, 3:] *= struts.length_unit
        self._linear_motions = chains.body_motions(motions)
        pace = Pace.of(frame, material, buckling)
        mass = self._dynamics.mass
        self._stiffness = pace.stiffness
        self._knee = pace.knee
        self._frequency = pace.axial_frequency(mass)
        self._buckling_time = pace.buckling_time(mass)
        # A slender strut that has buckled vibrates far more slowly than the frame does along its height.
        mode_frequency = pace.mode_frequency / math.sqrt(mass)
        self._damped_frequency = min(self._frequency, math.sqrt(self._frequency * mode_frequency))

    def follow(self, shortening: float) -> Iterator[CompressionStep]:
        dynamics = self._dynamics
        half_window = max(_WINDOW / 2 / self._frequency, 10 * dynamics.time_step)
        # Every crush to 5% strain or beyond runs at the same speeds. A shorter one does less work, so it runs
        # more slowly to keep its kinetic energy a small share of that work.
        travel_share = min(shortening / (0.05 * self._height), 1)
        knee = min(self._knee, self._stiffness * travel_share * 0.05 * self._height)
        yield self._snapshots.take()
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
                    sum(dynamics.energies()) - dynamics.totals.work - energy_error
                    if dynamics.is_finite
                    else math.inf
                )
            # More energy than the platens put in means that some body was too light for the time step.
            if (
                not gain < _UNSTABLE * max(dynamics.totals.work, 0.01 * knee * self._height)
                and restarts < _RESTARTS
            ):
                dynamics.restart_with_shorter_steps(checkpoint)
                control = replace(saved_control)
                restarts += 1
            elif step is None or not gain < dynamics.totals.work:
                raise AnalysisError("the explicit solution became unstable")
            else:
                yield step
                if is_last:
                    return
                energy_error += gain
            checkpoint = dynamics.saved()
            saved_control = replace(control)

    def _window(
        self, control: _SpeedControl, half_window: float, knee: float, shortening: float
    ) -> tuple[CompressionStep | None, bool]:
        """Run one window. Give the step at its middle if one is due, and whether that is the last."""
        dynamics = self._dynamics
        speed = control.speed
        control.fastest = max(control.fastest, speed)
        dynamics.damp(self._damped_frequency, max(30 * control.fastest, self._fastest / 4))
        start = dynamics.shortening
        work = dynamics.totals.work
        left = shortening - dynamics.shortening
        if is_last := left <= 2.5 * half_window * speed:
            half_window = left / speed
        steps = max(round(half_window / dynamics.time_step), 1)
        dynamics.set_platen_velocities(speed / 2, -speed / 2)
        dynamics.run(steps)
        spacing = min(_RELATIVE_SPACING * start, _SPACING * self._height)
        is_due = start - control.reported >= spacing and self._stiffness * start >= 0.05 * knee
        middle = self._snapshots.take() if (is_due or is_last) and dynamics.is_finite else None
        dynamics.run(steps)
        travel = 2 * steps * dynamics.time_step * speed
        load = (dynamics.totals.work - work) / travel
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
        return max(dynamics.totals.work / dynamics.shortening if dynamics.totals.time else 0.0, knee / 2)

    def _change_speed(self, control: _SpeedControl, wanted: float, half_window: float, knee: float) -> None:
        """Move the speed a little towards the wanted one.

        A change by a share s changes the kinetic energy by 2s. That shows in the load, and excites vibration.
        """
        kinetic = self._dynamics.totals.kinetic
        control.kinetic = max(kinetic, _KINETIC_DECAY * control.kinetic)
        spare_work = _ACCELERATION_LOAD * self._mean_load(knee) * 2 * half_window * control.speed
        change = max(spare_work / (2 * control.kinetic), _LEAST_CHANGE)
        factor = min(max(wanted / control.speed, 1 - min(change, _MOST_FALL)), 1 + min(change, _MOST_RISE))
        # Struts that buckle or snap move far faster than the platens, which then wait for them.
        allowed = _MOST_KINETIC * max(self._dynamics.totals.work, knee**2 / self._stiffness)
        if kinetic > allowed:
            factor = min(factor, max(0.8, (allowed / kinetic) ** 0.25, wanted / control.speed / 100))
        control.speed *= factor

    def _speed(self, peak: float, knee: float, slope: float, travel_share: float) -> float:
        dynamics = self._dynamics
        mean_load = self._mean_load(knee)
        load_rate = max(peak, knee) * self._frequency / _AXIAL_RADIANS
        load_rate = min(load_rate, max(peak, self._knee) / max(self._buckling_time, 1))
        steady = math.sqrt(_INERTIA * travel_share * mean_load * self._height / dynamics.mass)
        speed = min(steady, load_rate / max(slope, 1e-300), self._fastest)
        return speed / self._slowness


def _extrapolated(step: CompressionStep, shortening: float) -> CompressionStep:
    """Extend the last step to the exact shortening. Changing speed to land there would jolt the load."""
    work = step.load * (shortening - step.shortening)
    return replace(step, shortening=shortening, work=step.work + work, energy=step.energy + work)
