"""First yield, against Perry's formula and against the geometrically exact compression."""

import numpy as np
import pytest
from scipy.optimize import brentq

from fem import Frame, FrameError, LoadCase, Material, buckle, compress, strength

RESIN = Material(2e9, 0.35, yield_stress=45e6)
ELASTIC = Material(2e9, 0.35)


def test_a_pinned_column_follows_perrys_formula():
    radius = 0.03
    bow = 0.005
    rod = Frame([[0, 0, 0], [0, 0, 1]], [[0, 1]], [radius])
    area = np.pi * radius**2
    euler = np.pi**2 * 2e9 * area * radius**2 / 4
    perry = brentq(
        lambda load: load / area * (1 + 4 * bow / radius / (1 - load / euler)) - 45e6, 0, euler * 0.999
    )
    result = strength(rod, RESIN, load_case=LoadCase(platens="rough"), imperfection=bow)
    assert result.failure_load == pytest.approx(perry, rel=0.015)
    assert result.yield_load == pytest.approx(45e6 * area)
    assert result.stress_ratios.max() == pytest.approx(1, abs=0.05)
    assert result.stress_ratios[0].argmax() == result.stress_ratios.shape[1] // 2


@pytest.mark.parametrize(
    ("design", "cell", "layers", "radius", "solid", "case"),
    [
        ("face:XX", "", 2, 0.5, False, LoadCase()),
        ("face:XX-XX", "", 1, 0.5, True, LoadCase(platens="smooth")),
        ("face:K", "kelvin", 1, 0.2, False, LoadCase()),
        ("face:K", "kelvin", 1, 0.15, True, LoadCase(sway=True)),
        ("face:D", "", 1, 0.3, False, LoadCase()),
        ("face:U", "", 1, 0.3, True, LoadCase(platens="rough", sway=True)),
    ],
)
def test_the_failure_load_is_that_of_a_nonlinear_compression(
    design, cell, layers, radius, solid, case, build
):
    # A compression follows the tensile strain alone, so these are slender enough for bending to dominate.
    frame, _ = build(design, layers, radius, cell, solid)
    pc = buckle(frame, RESIN, load_case=case).load
    steps = compress(frame, ELASTIC, 0.3 * frame.height, failure_strain=45e6 / 2e9, load_case=case)
    end = next(step for step in steps if step.largest_strain >= 45e6 / 2e9 or step.load >= pc)
    assert strength(frame, RESIN, load_case=case).failure_load == pytest.approx(min(end.load, pc), rel=0.1)


@pytest.mark.parametrize(("radius", "mode"), [(0.1, "buckling"), (0.9, "yield")])
def test_slender_struts_buckle_and_stocky_ones_yield_in_compression(radius, mode, build):
    frame, _ = build("face:U", 1, radius)
    result = strength(frame, RESIN)
    squash = 4 * 45 * np.pi * radius**2
    assert result.failure_mode == mode
    assert result.yield_load == pytest.approx(squash)
    assert 0.9 < result.failure_load / min(squash, buckle(frame, RESIN).load) <= 1


def test_a_yield_stress_must_be_given_and_be_plausible():
    with pytest.raises(FrameError, match="needs a yield stress"):
        strength(Frame([[0, 0, 0], [0, 0, 1]], [[0, 1]], [0.01]), Material(2e9, 0.3))
    with pytest.raises(FrameError, match="between zero and Young's modulus"):
        Material(2e9, 0.3, yield_stress=45e9)
