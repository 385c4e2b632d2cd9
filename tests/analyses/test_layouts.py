"""A lattice that comes from no grid of letters goes through every command."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest

import lattice_opt
from lattice_opt.domain.layout import Layout
from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.pictures.structure import structure_scene
from unitcells import Lattice


@dataclass(frozen=True)
class Post(Layout):
    cell_size: float = 0.1

    def __str__(self):
        return "a post"

    def build(self):
        side = self.cell_size
        joints = side * np.array([[0.5, 0.5, 0], [0.5, 0.5, 1]])
        one = np.zeros((1, 3), int)
        return Lattice(joints, np.array([[0, 1]]), np.array([side / 200]), one, np.zeros(2, int), (side,) * 3)

    def scaled(self, factor):
        return replace(self, cell_size=self.cell_size * factor)


POST = Specimen(Post(), youngs_modulus=1e9)
EULER = 4 * math.pi**2 * 1e9 * (math.pi * 5e-4**4 / 4) / 0.1**2


def test_it_is_evaluated_compressed_and_drawn():
    result = lattice_opt.evaluate(POST)
    assert result.values["pc"] == pytest.approx(EULER, rel=2e-3)
    assert "1 strut buckles, in the strut at (50, 50, 50) mm" in str(result)
    assert result.to_dict()["design"] == "a post"
    assert lattice_opt.compress(POST, strain=0.01).result.load[-1] == pytest.approx(EULER, rel=0.02)
    (tubes,) = structure_scene(POST, "").tubes
    assert tubes.radii.tolist() == [5e-4]


def test_it_is_exported(tmp_path):
    (part,) = lattice_opt.export(POST, tmp_path / "post.stl", scale=2)
    assert part.volume == pytest.approx(math.pi * 1e-3**2 * 0.2, rel=0.02)
    assert lattice_opt.export(POST, tmp_path / "post.vtu", scale=2)[0].pc == pytest.approx(
        4 * EULER, rel=2e-3
    )


def test_what_needs_a_grid_says_so():
    with pytest.raises(lattice_opt.InputError, match="a post does not repeat"):
        lattice_opt.homogenize(POST)
    with pytest.raises(lattice_opt.InputError, match="`layers` goes with a grid of cells"):
        lattice_opt.evaluate(POST, layers=2)
