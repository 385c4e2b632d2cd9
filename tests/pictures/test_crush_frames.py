"""The frames of a compression."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import fem
from lattice_opt.analyses.seated import Seated
from lattice_opt.api.targets import resolve
from lattice_opt.outputs.compression.animation import CompressionAnimation

RESULT = SimpleNamespace(
    limits=None,
    strut_strain=[0.1],
    failure_strain=0.1,
    shown_strain=0.5,
    footprint=1e-4,
    densification_strain=None,
)


def test_the_platen_follows_the_top_and_a_break_is_left_open():
    options = {
        "cell": {"K": "column"},
        "layers": 1,
        "cell_size": "12mm",
        "strut_radius": "0.5mm",
        "sway": True,
    }
    specimen = resolve("face:K", options | {"fracture_strain": 0.3}).specimen
    start, end = specimen.lattice.joints[specimen.lattice.struts[0]]
    lines = np.linspace(start, end, 13)[None]
    rest = fem.CompressionStep(0, 0, 0, 0, 0, False, False, lines, np.zeros((1, 13)))
    # The upper half has snapped off, and has gone 3 mm down and 4 mm aside with the platen.
    snapped = lines + (lines[..., 2:] > 0.0065) * [0.004, 0, -0.003]
    animation = CompressionAnimation(Seated(specimen), 0.5)
    animation.watch(rest)
    animation.watch(replace(rest, shortening=0.003, lines=snapped, broken_struts=1))
    before, after = animation.scenes(RESULT)
    assert after.top_platen - before.top_platen == pytest.approx(np.tile([0.004, 0, -0.003], (4, 1)))
    drawn = [
        sum(np.linalg.norm(np.diff(each.lines, axis=1), axis=2).sum() for each in scene.tubes)
        for scene in (before, after)
    ]
    assert drawn == pytest.approx([0.012, 0.011])
