import json

import numpy as np
import pytest

from benchmarks.buckling.designs import RESIN, frame_of
from fem import Doubt, Frame, PeriodicFrame, beam_model_warning, buckle, doubts, homogenize


def warning(design, layers, radius):
    frame = frame_of(design, layers, radius)
    return beam_model_warning(frame, buckle(frame, RESIN))


@pytest.mark.parametrize("design", ["face:A", "face:BB-BB", "edge:AA-AA", "edge:AD-CB", "bccz"])
def test_lattices_of_the_default_radius_that_work_by_stretching_get_no_warning(design):
    assert warning(design, 3, 0.04) is None


def test_thick_struts_get_a_warning_with_their_ratio():
    # The octet's struts are 1/√2 long.
    assert beam_model_warning(frame_of("face:A", 1, 0.049)) is None
    assert "radius/length 0.071" in beam_model_warning(frame_of("face:A", 1, 0.05))


def test_joints_along_a_straight_strut_do_not_make_it_thick():
    assert warning("column", 10, 0.2) is None
    assert "radius/length 0.100" in warning("column", 2, 0.2)


@pytest.mark.parametrize("cell", ["bcc", "diamond", "kelvin"])
def test_lattices_that_work_by_bending_get_a_warning_however_thin(cell):
    message = warning(cell, 2, 0.005)
    assert "% strain" in message
    assert "thick" not in message


def test_a_doubt_holds_its_figures_as_plain_values():
    crossed = Frame([[0, 0, 0], [2, 0, 2], [2, 0, 0], [0, 0, 2]], [[0, 1], [2, 3]], [0.01, 0.01])
    (doubt,) = doubts(crossed)
    figures = json.loads(json.dumps(doubt.figures))
    assert doubt.kind == "unjoined_struts"
    assert figures["count"] == 1
    assert figures["point"] == pytest.approx([1, 0, 1], abs=0.02)
    assert str(Doubt(doubt.kind, figures)) == beam_model_warning(crossed)


def test_a_thick_period_has_a_doubt_and_its_text():
    cubic = PeriodicFrame([[0, 0, 0]], [[0, 0]] * 3, np.eye(3), [0.1] * 3, size=(1, 1, 1))
    elasticity = homogenize(cubic, RESIN)
    assert elasticity.doubts == (Doubt("thick_period", {"thickness": pytest.approx(0.1), "limit": 0.07}),)
    assert elasticity.warning.endswith("solid joints make a print stiffer")
