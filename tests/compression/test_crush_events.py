"""When a crush finds its first contact."""

import numpy as np
import pytest

import fem

PLASTIC = fem.Material(1.7e9, 0.35, 25e6, 150e6)


@pytest.mark.parametrize("platens", ["bonded", "rough"])
@pytest.mark.parametrize("way_up", [1, -1])
def test_the_tip_of_a_stop_meets_a_platen_when_its_gap_has_closed(way_up, platens):
    # The stop stands on a cross between four stout posts, and is 3% shorter than they are.
    corners = [(1, 0), (0, 1), (-1, 0), (0, -1), (0, 0)]
    joints = np.array([(x, y, z) for z in (0.0, 1.0) for x, y in corners])
    joints[-1, 2] = 0.97
    struts = [*((foot, foot + 5) for foot in range(5)), *((foot, 4) for foot in range(4))]
    frame = fem.Frame(joints * [0.01, 0.01, 0.01 * way_up], struts, [1e-3] * 9)
    steps = fem.compress(frame, PLASTIC, 5e-4, load_case=fem.LoadCase(platens=platens))
    first = next(step for step in steps if step.touched)
    platen = 0.01 - first.shortening if way_up == 1 else -0.01
    assert first.lines[4, -1, 2] == pytest.approx(platen, abs=1e-5)
    # On a rough platen the cross may lift the stop, which then meets the platen sooner.
    if platens == "bonded":
        assert first.shortening == pytest.approx(3e-4, rel=0.07)
