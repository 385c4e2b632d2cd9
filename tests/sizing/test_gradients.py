"""The smooth model: its adjoint gradients against finite differences, and its values against the analyses."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.buckling.designs import irregular_frame
from fem import Force, Frame, JointLoads, Limit, LoadCase, Material, Restraint
from fem.sizing.limits import SIDES
from fem.sizing.problem import Problem
from fem.sizing.smooth.lagrangian import Lagrangian
from fem.sizing.smooth.penalty import Round

MATERIAL = Material(2e9, 0.35, yield_stress=4e6)
FRAME = irregular_frame(1, struts=18)
FORCES = [Force([6, 7], (1, 2, -9), (0.1, 0, 0)), Force([4], (0, -3, 0))]
CASES = {
    "bonded": LoadCase(),
    "swaying": LoadCase(sway=True),
    "forces": JointLoads([Restraint([0]), Restraint([1], about="")], FORCES),
    "driven": JointLoads([Restraint([0, 1]), Restraint([5], along="z", displacement=(0, 0, -1e-4))], FORCES),
}
SETTINGS = Round(penalty=4, softness=0.4, noise=0.2, reach=2, evaluations=0)


def model(frame, case, quantity, side, excess):
    """With a limit that the frame misses by the factor `excess`."""
    count = len(frame.struts)
    limits = (Limit(quantity, side, 1),)
    problem = Problem(
        frame, MATERIAL, (case,), 0.03, 1, limits, "volume", (0,), None, 0.01, 3, np.arange(count), count
    )
    (value,) = problem.check(frame.radii).values
    limit = Limit(quantity, side, value / excess if side == "max" else value * excess)
    checked = replace(problem, limits=(limit,)).check(frame.radii)
    return Lagrangian(checked), checked


def assert_gradients(lagrangian, radii, rigid):
    """A rigid strut adds rounding errors, which a longer step keeps out of the differences."""
    slacks = np.zeros(1)
    _, by_radii, by_slacks = lagrangian(radii, slacks)
    step = 1e-3 if rigid.any() else 1e-5
    differences = [
        (lagrangian(radii * np.exp(move), slacks)[0] - lagrangian(radii * np.exp(-move), slacks)[0])
        / 2
        / step
        for move in step * np.eye(len(radii))[~rigid]
    ]
    # The volume alone has a gradient that sums to two, so this shows that the limit is at work.
    assert abs(by_radii[~rigid].sum() - 2) > 0.005
    assert by_radii[~rigid] == pytest.approx(differences, abs=max(step, 2e-5) * np.abs(differences).max())
    eased = (lagrangian(radii, slacks + step)[0] - lagrangian(radii, slacks - step)[0]) / 2 / step
    assert by_slacks[0] - 50 == pytest.approx(eased - 50, rel=max(step, 1e-4))


@pytest.mark.parametrize(
    ("case", "quantity", "side"),
    [
        (case, quantity, side)
        for case in CASES
        for quantity, sides in SIDES.items()
        for side in sides
        if quantity != ("deflection" if isinstance(CASES[case], LoadCase) else "spring_constant")
    ],
)
def test_gradients_match_finite_differences(case, quantity, side):
    lagrangian, checked = model(FRAME, CASES[case], quantity, side, 1.1)
    lagrangian.begin(FRAME.radii, SETTINGS, checked)
    assert_gradients(lagrangian, FRAME.radii, FRAME.is_rigid)


@pytest.mark.parametrize("quantity", ["volume", "deflection", "buckling_load", "safety_factor"])
def test_gradients_with_rigid_and_fading_struts(quantity):
    frame = replace(FRAME, rigid=[3])
    lagrangian, checked = model(frame, CASES["forces"], quantity, SIDES[quantity][0], 1.3)
    lagrangian.fading = (frame.radii > 0.015) & ~frame.is_rigid
    assert lagrangian.fading.any()
    lagrangian.begin(frame.radii, SETTINGS, checked)
    assert_gradients(lagrangian, frame.radii, frame.is_rigid)


KNEE = Frame([[0, 0, 0], [0, 0, 1], [0, 0.5, 1.5], [0, 1, 0]], [[0, 1], [1, 2], [2, 3]], [0.03] * 3, True)


@pytest.mark.parametrize("quantity", ["spring_constant", "buckling_load", "safety_factor"])
def test_gradients_with_the_end_zones_of_solid_joints(quantity):
    lagrangian, checked = model(KNEE, LoadCase(), quantity, "min", 1.1)
    lagrangian.begin(KNEE.radii, SETTINGS, checked)
    assert_gradients(lagrangian, KNEE.radii * [1.02, 1, 0.99], KNEE.is_rigid)


@pytest.mark.parametrize("quantity", ["yield_load", "failure_load"])
@pytest.mark.parametrize(("frame", "case"), [*((FRAME, each) for each in CASES.values()), (KNEE, LoadCase())])
def test_a_penalty_begins_where_the_ordinary_analysis_puts_the_limit(frame, case, quantity):
    def slope(excess):
        lagrangian, checked = model(frame, case, quantity, "min", excess)
        lagrangian.begin(frame.radii, SETTINGS._replace(noise=0), checked)
        return 50 - lagrangian(frame.radii, np.zeros(1))[2][0]

    assert slope(0.996) == 0
    assert slope(1.004) > 0
