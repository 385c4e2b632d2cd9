"""A drop by explicit dynamics, with the frame's true inertia."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fem.analyses.pace import Pace
from fem.analyses.results import Buckling, CompressionStep
from fem.analyses.snapshots import Snapshots
from fem.backend.arrays import Floats
from fem.elements.segments.chain import Chains
from fem.model.errors import AnalysisError
from fem.model.frame import Frame
from fem.model.impact import GRAVITY, Impact
from fem.model.load_case import LoadCase
from fem.model.material import Material
from fem.model.seating import Seating
from fem.solvers.explicit.driver import MOST_STEPS
from fem.solvers.explicit.dynamics import Dynamics
from fem.solvers.explicit.masses import nearly_true_masses, true_masses
from fem.solvers.explicit.platens import TOP
from fem.solvers.explicit.rig import Rig

# The stiffest bodies may always get this share of the frame's mass, which cannot move a result by more.
_LITTLE_MASS = 0.02
# A slow drop may have more, while the frame's inertia stays out of the result. The added mass must be below
# this share of the falling mass, and the wave that the blow sends through it below this share of the knee.
_OF_FALLING_MASS = 5e-4
_WAVE = 0.02
# The load must also rise this many times more slowly than a crush allows for buckling.
_BUCKLING_MARGIN = 4.0
# Contact adds mass on the way. Past these shares of the frame's mass and the falling one, the step shortens.
_LATER_OF_FRAME = 0.25
_LATER_OF_FALLING = 2e-3
# Between two looks at the solution, the mass moves at most this share of the height.
_LOOK_TRAVEL = 0.01
_LOOKS_FOR_A_PICTURE = 3
# The solution is unstable if it gains this share of the falling mass's energy between two looks.
_UNSTABLE = 0.01
_MOST_SHORTENINGS = 10
# Round struts lie flat on one another at about this share of the travel that would leave no room at all.
_PACKED = 0.95
_MOST_LOOKS = 5000
# The results are sampled at least this often, in seconds, and at least so many times.
_LONGEST_SAMPLE = 1e-5
_FEWEST_SAMPLES = 500

Watch = Callable[[float, CompressionStep], None]


@dataclass
class _Course:
    """What has happened so far, in the solver's units. Speeds are downwards."""

    times: list[Floats] = field(default_factory=list)
    speeds: list[Floats] = field(default_factory=list)
    deepest: float = 0.0
    time_of_deepest: float = 0.0
    fastest_rise: float = 0.0
    time_of_fastest_rise: float = 0.0
    largest_strain: float = 0.0
    first_contact: float | None = None
    added_mass: float = 0.0
    energy_error: float = 0.0


class DropPath:
    def __init__(
        self,
        frame: Frame,
        material: Material,
        impact: Impact,
        seating: Seating,
        buckling: Buckling,
        chains: Chains,
        volume: float | None,
        shorter_steps: float,
    ) -> None:
        assert material.density is not None
        assert isinstance(buckling.load_case, LoadCase)
        self._impact = impact
        self._metre = metre = chains.struts.length_unit
        self._second = second = metre * math.sqrt(material.density / material.youngs_modulus)
        self._kilogram = material.density * metre**3
        self._height = seating.gap / metre
        self._gravity = GRAVITY * second**2 / metre
        self._mass = (impact.mass + impact.plate_mass) / self._kilogram
        self._speed = impact.speed * second / metre * impact.mass / (impact.mass + impact.plate_mass)

        true = true_masses(chains, volume and volume / metre**3)
        self._true_mass = float(true[0].sum())
        pace = Pace.of(frame, material, buckling)
        modulus = 1 + sum(share for share, _ in material.relaxation)
        masses = nearly_true_masses(chains, true, modulus, self._allowed_mass(pace), shorter_steps)
        rig = Rig(frame, buckling.load_case, seating, self._mass, self._gravity)
        self._dynamics = dynamics = Dynamics(chains, material, rig, masses, second)
        self._snapshots = Snapshots(frame, dynamics)
        self._most_mass = dynamics.mass + _LATER_OF_FRAME * self._true_mass + _LATER_OF_FALLING * self._mass
        self._period = 2 * math.pi / pace.axial_frequency(dynamics.mass)
        self._elastic_time = math.sqrt(self._mass / (modulus * pace.stiffness))

        # The frame is solid once the platens are as close as its own volume, spread over its plan, allows.
        self._solid_travel = _PACKED * seating.solid_travel(self._true_mass * metre**3) / metre

    def _allowed_mass(self, pace: Pace) -> float:
        """How much mass may be added at the start."""
        weight = self._mass * self._gravity
        # A mass that the frame cannot bear goes on gaining speed.
        fall = self._height if weight > pace.knee / 2 else weight / pace.stiffness
        speed = math.sqrt(self._speed**2 + 2 * self._gravity * fall)
        load = min(pace.knee, speed * math.sqrt(pace.stiffness * self._mass))
        by_wave = (_WAVE * load / speed) ** 2 / pace.stiffness
        rise_time = pace.knee / (pace.stiffness * speed)
        by_buckling = (rise_time / (_BUCKLING_MARGIN * max(pace.buckling_time(1.0), 1e-300))) ** 2
        unfelt = min(min(by_wave, by_buckling) - self._true_mass, _OF_FALLING_MASS * self._mass)
        return max(_LITTLE_MASS * self._true_mass, unfelt)

    def follow(self, watch: Watch | None) -> dict[str, Any]:
        """The fields of a `Drop`."""
        dynamics = self._dynamics
        dynamics.set_platen_velocities(0.0, -self._speed)
        course = _Course()
        shortenings = 0
        surplus = 0.0
        if watch:
            watch(0.0, self._snapshots.take())
        for look in range(1, _MOST_LOOKS):
            checkpoint = dynamics.saved()
            with np.errstate(all="ignore"):
                speeds = -dynamics.run(self._steps_to_look())
                gain = self._surplus() - surplus if dynamics.is_finite else math.inf
            is_unstable = not gain < _UNSTABLE * self._energy_given()
            if (is_unstable or dynamics.mass > self._most_mass) and shortenings < _MOST_SHORTENINGS:
                dynamics.restart_with_shorter_steps(checkpoint)
                shortenings += 1
                continue
            if is_unstable:
                raise AnalysisError("the explicit solution became unstable")
            surplus += gain
            self._note(course, speeds, surplus)
            is_solid = course.deepest >= self._solid_travel
            is_over = is_solid or self._has_settled(course)
            if watch and (is_over or look % _LOOKS_FOR_A_PICTURE == 0):
                watch(dynamics.totals.time * self._second, self._picture(speeds))
            if is_over:
                return self._result(course, stopped=not is_solid)
        raise AnalysisError("the mass was still sinking after millions of time steps")

    @property
    def _present_speed(self) -> float:
        return -float(self._dynamics.system.platens.states[TOP]["velocity"][2])

    def _steps_to_look(self) -> int:
        dynamics = self._dynamics
        time = _LOOK_TRAVEL * self._height / max(self._speed, self._present_speed)
        # A blow that the frame takes elastically is over in a few of these times.
        time = min(time, max(self._elastic_time, dynamics.totals.time) / 20)
        return min(max(round(time / dynamics.time_step), 10), MOST_STEPS)

    def _energy_given(self) -> float:
        """What the mass would have by now if nothing had slowed it."""
        fall = min(max(self._dynamics.shortening, 0), self._height)
        return self._mass * (self._speed**2 / 2 + self._gravity * fall)

    def _surplus(self) -> float:
        """The energy that there is, beyond that which the mass has brought."""
        dynamics = self._dynamics
        of_mass = (self._present_speed**2 - self._speed**2) / 2 - self._gravity * dynamics.shortening
        return sum(dynamics.energies()) + self._mass * of_mass

    def _note(self, course: _Course, speeds: Floats, surplus: float) -> None:
        dynamics = self._dynamics
        times = dynamics.totals.time - dynamics.time_step * np.arange(len(speeds))[::-1]
        travels = dynamics.time_step * np.cumsum(speeds)
        travels += dynamics.shortening - travels[-1]
        course.times.append(times)
        course.speeds.append(speeds)
        if travels.max() > course.deepest:
            course.deepest = float(travels.max())
            course.time_of_deepest = float(times[travels.argmax()])
            course.fastest_rise = 0.0
            course.added_mass = max(dynamics.mass - self._true_mass, 0.0)
            course.energy_error = -surplus / self._energy_given()
        if -speeds.min() > course.fastest_rise:
            course.fastest_rise = -float(speeds.min())
            course.time_of_fastest_rise = float(times[speeds.argmin()])
        course.largest_strain = max(course.largest_strain, float(dynamics.outer_strains().max()))
        if course.first_contact is None and dynamics.touched:
            course.first_contact = dynamics.shortening

    def _has_settled(self, course: _Course) -> bool:
        """Whether the mass has left, or begun to fall back. The frame's ringing must not pass for that."""
        if not course.fastest_rise:
            return False
        rising_time = course.time_of_fastest_rise - course.time_of_deepest
        if self._dynamics.totals.time < course.time_of_fastest_rise + max(self._period, 0.2 * rising_time):
            return False
        forces = _forces(course.times[-1], course.speeds[-1], self._gravity)
        return self._present_speed > 0 or forces.min() <= 0

    def _picture(self, speeds: Floats) -> CompressionStep:
        dynamics = self._dynamics
        slowing = (speeds[0] - speeds[-1]) / ((len(speeds) - 1) * dynamics.time_step)
        load = self._impact.mass * (slowing + self._gravity) * self._metre / self._second**2
        return replace(self._snapshots.take(), load=float(load))

    def _result(self, course: _Course, *, stopped: bool) -> dict[str, Any]:
        dynamics = self._dynamics
        impact = self._impact
        step_times = np.concatenate([[0], *course.times]) * self._second
        step_speeds = np.concatenate(course.speeds) * self._metre / self._second
        step_travels = np.concatenate([[0], np.cumsum(step_speeds * np.diff(step_times))])
        middles = (step_times[1:] + step_times[:-1]) / 2
        sample = min(_LONGEST_SAMPLE, step_times[-1] / _FEWEST_SAMPLES)
        time = np.arange(int(step_times[-1] / sample), dtype=np.float64) * float(sample)

        def speed_at(times: Floats) -> Floats:
            """A step's speed is that of its middle. Until first touch, the mass has its given speed."""
            return np.asarray(np.interp(times, middles, step_speeds, left=impact.speed))

        speed = speed_at(time)
        force = impact.mass * (GRAVITY + (speed_at(time - sample / 2) - speed_at(time + sample / 2)) / sample)
        free = (time >= course.time_of_fastest_rise * self._second - sample) & (force <= 1e-6 * force.max())
        leaves = stopped and bool(free.any())
        count = int(free.argmax()) + 1 if leaves else len(time)
        if leaves:
            force[count - 1] = 0.0
        return {
            "time": time[:count],
            "force": force[:count],
            "travel": np.interp(time[:count], step_times, step_travels),
            "speed": speed[:count],
            "stopped": stopped,
            "stopping_time": course.time_of_deepest * self._second,
            "largest_travel": course.deepest * self._metre,
            "solid_travel": self._solid_travel * self._metre,
            "rebound_speed": max(-float(speed[count - 1]), 0.0) if leaves else 0.0,
            "lattice_mass": self._true_mass * self._kilogram,
            "added_mass": course.added_mass * self._kilogram,
            "time_step": dynamics.time_step * self._second,
            "energy_error": course.energy_error,
            "deepest_overlap": dynamics.overlap,
            "largest_strain": course.largest_strain,
            "broken_struts": dynamics.broken_struts,
            "first_contact_travel": course.first_contact and course.first_contact * self._metre,
        }


def _forces(times: Floats, speeds: Floats, gravity: float) -> Floats:
    """On a unit of falling mass in each step, less a little for rounding."""
    return gravity * (1 - 1e-3) - np.diff(speeds) / np.diff(times)
