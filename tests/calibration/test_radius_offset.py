"""Struts of 0.6 mm that print 0.1 mm thin are struts of 0.5 mm."""

import math

import numpy as np
import pytest

import lattice_opt
from lattice_opt import InputError

THIN = {"radius_offset": "-0.1 mm"}
SAME = {"strut_radius": "0.5 mm"}


def test_the_linear_figures_and_the_mass(drawn):
    offset, same = (lattice_opt.evaluate(drawn, **each).values for each in (THIN, SAME))
    assert {"pc", "stiffness", "mass", "failure_load", "relative_density"} <= offset.keys()
    assert offset == pytest.approx(same)


def test_a_crush(drawn):
    offset, same = (lattice_opt.compress(drawn, merit=False, **each).result for each in (THIN, SAME))
    assert offset.load[-1] == pytest.approx(same.load[-1], rel=1e-3)


def test_the_periodic_material(drawn):
    offset, same = (lattice_opt.homogenize(drawn, **each).values for each in (THIN, SAME))
    assert np.array(offset["stiffness_matrix"]) == pytest.approx(np.array(same["stiffness_matrix"]), abs=1)
    assert offset["relative_density"] == pytest.approx(same["relative_density"])
    # One post in each square of 10 mm.
    posts = lattice_opt.homogenize(drawn, cell={"K": "cubic"}, **THIN).values
    assert posts["youngs_moduli"]["z"] == pytest.approx(2e9 * math.pi * 0.05**2)


@pytest.mark.parametrize("command", ["evaluate", "homogenize"])
def test_an_offset_that_leaves_nothing_is_refused(drawn, command):
    with pytest.raises(InputError, match="leaves nothing"):
        getattr(lattice_opt, command)(drawn, radius_offset="-0.6 mm")
