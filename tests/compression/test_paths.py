"""Whole curves, against theory and CalculiX."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq
from scipy.special import ellipe, ellipk

from benchmarks.buckling.designs import RESIN, frame_of, irregular_frame
from benchmarks.compression.calculix import beside_calculix
from fem import Frame, Material, buckle, compress
from fem.elements.rods.geometry import bowed_rods, random_bows
from fem.elements.rods.term import CondensedRods
from fem.elements.struts import Struts
from fem.model.load_case import ALL_COMPONENTS, Support
from fem.solvers.stepping.load_steps import LoadStepper
from fem.solvers.stepping.newton import NewtonSolver

UNIT = Material(1.0, 0.3)
RADIUS = 1e-3
AREA, RIGIDITY = np.pi * RADIUS**2, np.pi * RADIUS**4 / 4
COLUMN = Frame([[0, 0, 0], [0, 0, 1]], [[0, 1]], [RADIUS])


def values(steps, name):
    return np.array([getattr(step, name) for step in steps])


def elastica(shortening):
    """Load, deflection and largest curvature of a clamped column of unit length, by Euler."""
    m = brentq(lambda m: 2 * (1 - ellipe(m) / ellipk(m)) - shortening, 0, 0.8)
    wave_number = 4 * ellipk(m)
    return RIGIDITY * wave_number**2, 4 * np.sqrt(m) / wave_number, 2 * np.sqrt(m) * wave_number


def toggle_force(drop, rise):
    """What one clamped leg of unit length carries in Williams's (1964) shallow toggle."""

    def sway_stiffness(thrust):
        u = np.sqrt(complex(thrust / RIGIDITY)) / 2
        return (4 * RIGIDITY * u**2 / (1 - u / np.tan(u))).real - thrust

    def misfit(thrust):
        step = 1e-3 * RIGIDITY
        bowing = -(drop**2) * (sway_stiffness(thrust + step) - sway_stiffness(thrust - step)) / (4 * step)
        return thrust / AREA - rise * drop + bowing

    thrust = brentq(misfit, -300 * RIGIDITY, 39 * RIGIDITY, xtol=1e-9 * RIGIDITY)
    return sway_stiffness(thrust) * drop + thrust * rise


@pytest.mark.parametrize(("imperfection", "nodes", "error"), [(1e-6, 9, 5e-3), (1e-10, 19, 1e-4)])
def test_a_column_follows_eulers_elastica(imperfection, nodes, error):
    steps = list(compress(COLUMN, UNIT, 0.4, imperfection=imperfection, failure_strain=0.005, nodes=nodes))
    bent = [step for step in steps if step.shortening > 0.01]
    loads, deflections, curvatures = np.transpose([elastica(s.shortening - s.load / AREA) for s in bent])
    assert values(bent, "load") / loads == pytest.approx(1, abs=error)
    assert np.hypot(*values(bent, "lines")[:, 0, 6, :2].T) == pytest.approx(deflections, rel=error)
    assert values(bent, "largest_strain") == pytest.approx(RADIUS * curvatures - loads / AREA, rel=error)
    assert not any(step.snapped or step.touched for step in steps)


def test_a_stout_column_buckles_at_reissners_load():
    radius = 0.05
    area, euler = np.pi * radius**2, np.pi**3 * radius**4
    softening = (1 / (UNIT.shear_coefficient * UNIT.shear_modulus) - 1) / area
    expected = brentq(lambda load: load * (1 + softening * load) - euler, 0, euler)
    column = Frame(COLUMN.joints, COLUMN.struts, [radius])
    *_, last = compress(column, UNIT, 1.02 * expected / area, imperfection=1e-7)
    assert last.load == pytest.approx(expected, rel=5e-4)


def test_a_shallow_arch_snaps_through_as_williams_found():
    rise = 4 * RADIUS
    arch = Frame([[-1, 0, 0], [0, 0, rise], [1, 0, 0]], [[0, 1], [1, 2]], [RADIUS] * 2)
    steps = list(compress(arch, UNIT, 2.2 * rise, imperfection=1e-8))[1:]
    expected = np.array([2 * toggle_force(step.shortening, rise) for step in steps])
    peak = np.maximum.accumulate(expected)
    assert np.min(expected / peak) < 0.5
    assert values(steps, "load") / peak == pytest.approx(expected / peak, abs=1e-3)


def test_a_path_that_turns_back_snaps_at_its_fold_and_loses_the_right_energy():
    """A soft tie pulls down the crown of a four-legged arch."""
    rise, spring = 3.2 * RADIUS, 8 * RIGIDITY
    joints = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, -1 + rise], [0, 0, rise]]
    frame = Frame(joints, [[joint, 5] for joint in range(5)], [RADIUS] * 4 + [np.sqrt(spring / np.pi)])
    drops = np.linspace(1e-4, 2.2, 500) * rise
    loads = np.array([4 * toggle_force(drop, rise) for drop in drops])
    travels = drops + loads / spring
    energies = cumulative_trapezoid(loads, drops, initial=0) + loads**2 / (2 * spring)
    fold = np.argmax(np.diff(travels) < 0)
    rising = slice(fold + np.argmin(travels[fold:]), None)
    lost = energies[fold] - np.interp(travels[fold], travels[rising], energies[rising])

    struts = Struts.of(frame, UNIT)
    feet = Support("feet", np.arange(4), held=ALL_COMPONENTS)
    tie = Support("tie", np.array([4]), held=(0, 1, 3, 4, 5), driven=(2,))
    solver = NewtonSolver(struts, (feet, tie))
    rods = bowed_rods(struts, random_bows(struts, 1e-8, 0), 9)
    state = solver.solve(CondensedRods.near(rods, np.zeros((6, 6))), 5)
    stepper, steps, end = LoadStepper(state, rise, 2), [], 1.1 * travels[fold]
    while state.shortening < end:
        steps.append(stepper.advance(state, end, lambda _: False))
        state = steps[-1].state
    snaps = [step.state.shortening for step in steps if step.snapped]
    assert snaps == pytest.approx([travels[fold]], rel=2e-3)
    assert (sum(step.work for step in steps) - state.condensed.energy) / lost == pytest.approx(1, abs=0.01)


def test_the_work_is_the_area_under_the_curve_and_tends_to_the_stored_energy():
    frame, errors = frame_of("face:D", 1, radius=0.02), []
    for fineness in (1, 4):
        steps = list(compress(frame, RESIN, 0.05 * frame.height, fineness=fineness))
        area = cumulative_trapezoid(values(steps, "load"), values(steps, "shortening"))
        assert values(steps[1:], "work") / area == pytest.approx(1, rel=1e-9)
        errors.append(np.abs(values(steps[1:], "energy") / area - 1).max())
    assert errors[0] < 1e-3
    assert errors[1] < errors[0] / 3


@pytest.mark.parametrize("frame", [frame_of("edge:AD-CB", 2), frame_of("bcc", 2), irregular_frame(0)])
def test_the_first_slope_is_the_linear_stiffness(frame):
    linear = buckle(frame, RESIN)
    *_, last = compress(frame, RESIN, 1e-4 * linear.load / linear.spring_constant, imperfection=1e-6)
    assert last.load / last.shortening == pytest.approx(linear.spring_constant, rel=1e-4)


@pytest.mark.parametrize(("design", "layers"), [("face:A", 1), ("face:C", 2)])
def test_the_knee_tends_to_pc_as_the_imperfection_shrinks(design, layers):
    # Pc leaves out the shortening before buckling, which slender struts make negligible.
    frame = frame_of(design, layers, radius=0.004)
    linear, misses = buckle(frame, RESIN), []
    for imperfection in (1e-3, 1e-4, 1e-5, 1e-7):
        shortening = 1.2 * linear.load / linear.spring_constant
        steps = list(compress(frame, RESIN, shortening, imperfection=imperfection, fineness=4))
        loads = values(steps, "load")
        slopes = np.diff(loads) / np.diff(values(steps, "shortening"))
        knee = loads[np.argmax(slopes < 0.9 * linear.spring_constant)]
        misses.append(abs(knee / linear.load - 1))
    assert misses == sorted(misses, reverse=True)
    assert misses[-1] < 0.005


def test_the_steps_close_in_on_failure_and_contact():
    """The column bows towards a post that stands beside it."""
    gap, failure = 0.1, 1.5e-3
    bow = next(compress(COLUMN, UNIT, 0.1, imperfection=1e-6)).lines[0, 6, :2]
    foot = (gap + 2 * RADIUS) * bow / np.linalg.norm(bow)
    frame = Frame([*COLUMN.joints, [*foot, 0], [*foot, 0.7]], [[0, 1], [2, 3]], [RADIUS] * 2)
    steps = list(compress(frame, UNIT, 0.04, imperfection=1e-6, failure_strain=failure, nodes=13))
    touching = brentq(lambda shortening: elastica(shortening)[1] - gap, 1e-3, 0.1)
    assert next(step.shortening for step in steps if step.touched) == pytest.approx(touching, rel=3e-3)
    assert steps[-1].touched
    assert next(s.largest_strain for s in steps if s.largest_strain >= failure) < 1.001 * failure


def test_too_few_nodes_are_increased():
    *_, last = compress(COLUMN, UNIT, 0.3, imperfection=1e-6, nodes=4)
    assert last.load / elastica(0.3)[0] == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize(
    "wrong",
    [{"shortening": 0}, {"imperfection": 0}, {"failure_strain": np.nan}, {"nodes": 3}, {"fineness": -1}],
)
def test_a_wrong_argument_is_named_at_once(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        compress(COLUMN, UNIT, **{"shortening": 0.1} | wrong)


@pytest.mark.needs("ccx")
@pytest.mark.slow
def test_a_cell_takes_the_energy_that_calculix_finds():
    # CalculiX's round section has 1.2% too little area, and 2.3% too little second moment.
    comparison = beside_calculix(frame_of("face:D", 1, radius=0.02), Material(1e9, 0), 0.03, elements=4)
    assert comparison.energy_ratios == pytest.approx(1, abs=0.025)
    assert comparison.their_last_strain == pytest.approx(0.03)
    assert comparison.share_of_linear_energy < 0.75
