import math

import numpy as np
import pytest

import lattice_opt
from unitcells import CATALOGUE, Shape, fill, pore_size, tile
from unitcells.segments import distance_to

RADIUS = 0.06


# The distance of the emptiest point from the nearest axis, in a cell of side 1.
@pytest.mark.parametrize(
    ("cell", "clearance"),
    [
        ("cubic", math.sqrt(2) / 2),  # The cell's centre, from its edges.
        ("octet", math.sqrt(2) / 4),  # The centre of an octahedron, from its edges.
        ("kelvin", 3 * math.sqrt(2) / 8),  # The centre of a truncated octahedron, from its edges.
    ],
)
def test_a_pore_has_its_closed_form(cell, clearance):
    lattice = tile([[CATALOGUE[cell]] * 3] * 3, layers=3, strut_radius=RADIUS)
    assert pore_size(lattice) == pytest.approx(2 * (clearance - RADIUS), rel=1e-3)


def test_a_pore_lies_wholly_inside_the_part():
    lattice = tile([[CATALOGUE["cubic"]] * 3] * 3, strut_radius=RADIUS, plates=0.3)
    assert pore_size(lattice) == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_no_random_point_has_more_room(seed):
    random = np.random.default_rng(seed)
    shape = Shape.cylinder(3.3, 2.6)
    lattice = fill(shape, [[CATALOGUE[("bcc", "octet", "kelvin")[seed]]]], cell_size=1, strut_radius=0.1)
    lattice = lattice.with_radii(random.uniform(0.03, 0.1, len(lattice.radii)))
    points = random.uniform(*shape.bounds, (1500, 3))
    gaps = distance_to(lattice.joints[lattice.struts], points[:, None]) - lattice.radii
    sampled = 2 * np.minimum(gaps.min(axis=1), shape.depths(points)).max()
    assert sampled <= pore_size(lattice) <= 1.35 * sampled


def test_the_pores_are_as_printed_and_the_rest_as_drawn(tmp_path):
    options = {"cell": {"U": "cubic"}, "layers": 3, "cell_size": "10 mm", "strut_radius": "1 mm"}
    result = lattice_opt.evaluate("face:UUU-UUU-UUU", radius_offset="-0.2 mm", density="1 g/cm^3", **options)
    found = result.to_dict()
    assert found["pore_size_m"] == pytest.approx(0.01 * math.sqrt(2) - 0.0016, rel=1e-3)
    assert found["porosity"] == pytest.approx(1 - found["mass_kg"] / 1000 / 0.0316**3)
    assert (found["thinnest_strut_m"], found["longest_span_m"]) == pytest.approx((0.002, 0.01))


@pytest.mark.slow
def test_no_trial_is_spent_on_a_design_whose_pores_are_wrong(tmp_path):
    lattice = {"sites": [1, 1], "layers": 1, "cells": "A", "connection": "face", "cell_size": "1 mm"}
    tables = {
        "lattice": lattice | {"strut_radius": {"min": "0.02 mm", "max": "0.2 mm"}},
        "goal": {
            "maximize": "pc",
            "require": {"pore_size": {"min": "0.5 mm"}, "thinnest_strut": {"min": "0.15 mm"}},
        },
        "search": {"initial": 3, "budget": 5},
    }
    campaign = lattice_opt.run(tables, tmp_path, workers=0, progress=False)
    assert len(campaign.trials) == 5
    assert all(map(campaign.is_feasible, campaign.trials))
    assert campaign.best.candidate.strut_radius == pytest.approx((math.sqrt(2) / 2 - 0.5) / 2e3, rel=0.02)


def test_one_pore_that_is_a_little_larger_than_hundreds_of_others_is_found():
    """The 36 struts around one Kelvin cell are thinner than the rest."""
    lattice = tile([[CATALOGUE["kelvin"]] * 6] * 6, layers=6, strut_radius=RADIUS)
    around = np.linalg.norm(lattice.joints[lattice.struts].mean(axis=1) - [1.5, 3.5, 2.5], axis=1) < 0.54
    thinned = lattice.with_radii(np.where(around, 0.045, RADIUS))
    assert pore_size(thinned) == pytest.approx(2 * (3 * math.sqrt(2) / 8 - 0.045), rel=1e-3)


@pytest.mark.parametrize(("cell", "aspect"), [("bccz", 1.3), ("bcc", 0.8)])
def test_a_pore_on_the_mirror_planes_of_a_few_cells_is_found(cell, aspect):
    lattice = tile([[CATALOGUE[cell]] * 2] * 2, layers=3, strut_radius=1e-3, stretch=(1, 1, aspect))
    # The middles of a cell's side and of its floor.
    middles = np.array([[1, 0.5, 1.5 * aspect], [0.5, 0.5, aspect]])
    clearance = distance_to(lattice.joints[lattice.struts], middles[:, None]).min(axis=1).max()
    assert pore_size(lattice) >= 0.999 * 2 * (clearance - 1e-3)


def test_a_stout_filling_gets_one_warning_about_its_joints():
    shape = {"box": ["2 mm", "2 mm", "2 mm"]}
    options = {"cell_size": "2 mm", "strut_radius": "0.25 mm", "joints": "solid"}
    warnings = lattice_opt.evaluate("face:A", shape=shape, **options).warnings
    (warning,) = (each for each in warnings if "solid joints were checked" in each)
    assert "0.125 times the cell size" in warning
    assert "coupon" in warning
