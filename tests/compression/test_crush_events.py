"""When a crush finds its first contact and its broken struts."""

import numpy as np
import pytest

import fem
from fem.solvers.explicit import dynamics
from unitcells import CATALOGUE, tile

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


def test_struts_break_alike_however_the_threads_divide_the_time(monkeypatch):
    lattice = tile([[CATALOGUE["kelvin"]]], cell_size=0.01, strut_radius=6e-4)
    frame = fem.Frame(lattice.joints, lattice.struts, lattice.radii)
    brittle = fem.Material(1.7e9, 0.35, 25e6, 150e6, 0.1)

    def crushed():
        return [(step.work, step.broken_struts) for step in fem.compress(frame, brittle, 0.004)]

    alone = crushed()
    random = np.random.default_rng(0)
    with dynamics.ThreadPoolExecutor(1) as second:

        def advance(_, system, now, stop):
            stop = min(stop, now + int(random.integers(1, 60)))
            if random.random() < 0.1:
                return dynamics._together(second, system, now, stop, np.zeros(1, np.int64))
            return dynamics.stepping.advance(system, now, stop, 0, 1, np.zeros(1, np.int64))

        monkeypatch.setattr(dynamics._Threads, "advance", advance)
        assert crushed() == alone
    assert alone[-1][1] > 0
