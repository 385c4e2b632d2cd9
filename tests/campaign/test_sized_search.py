"""Shapes whose overall radius is solved for. The crush is a formula here, so that the optimum is known."""

import math
from dataclasses import replace

import numpy as np
import pytest

from lattice_opt.analyses.compression.limits import Limits, LoadCurve
from lattice_opt.analyses.compression.target import parse_target
from lattice_opt.campaign.cell_descriptors import descriptors
from lattice_opt.campaign.running import spend_budget, start_or_resume
from lattice_opt.campaign.scaling import best_scaling, scaled
from lattice_opt.campaign.shapes import Shapes
from lattice_opt.config.loading import parse_design_file
from lattice_opt.domain.radii import radius_at, radius_values
from lattice_opt.storage.record import open_record
from lattice_opt.storage.trial import Outcome
from unitcells import CATALOGUE

LATTICE = """
cells = { K = "kelvin", O = "octahedron", M = "diamond" }
material.name = "PA12"
[lattice]
sites = [1, 1]
layers = 1
cell_size = "10 mm"
cells = ["K", "O", "M"]
arrangement = "uniform"
connection = "face"
strut_radius = { min = "0.3 mm", max = "1.2 mm", per = "family" }
"""
USABLE = 'compress.force_limit = "100 N"\ngoal.maximize = "usable_energy"\nsearch.budget = 22' + LATTICE
PEAK = 'goal = { maximize = "specific_energy", require.peak_stress.max = "1 MPa" }' + LATTICE
STRAINS = np.linspace(0, 0.9, 181)


def plateau(load, end):
    """Elastic to 2%, flat to `end`, and then steep."""
    loads = load * np.interp(STRAINS, [0, 0.02, end, 0.9], [0, 1, 1, 50])
    works = np.concatenate([[0], np.cumsum((loads[1:] + loads[:-1]) / 2 * np.diff(STRAINS) * 0.01)])
    return LoadCurve(STRAINS, loads, works, 1e-4)


def by_formula(jobs):
    """The octahedron's plateau is the longest, most of all with flat struts at 0.7 of the sloping ones."""
    limits = Limits(force_limit=100)
    for position, candidate in enumerate(jobs):
        letter = candidate.design.letters
        sloping = radius_at(candidate.strut_radius, "sloping", 0, letter)
        flat = radius_at(candidate.strut_radius, "flat", 0, letter) or sloping
        end = 0.7 / (1 + math.log(flat / sloping / 0.7) ** 2) if letter == "O" else 0.45
        curve = plateau(100 * (sloping / {"K": 7e-4, "O": 6e-4, "M": 9e-4}[letter]) ** 3, end)
        yield position, Outcome(limits.values(curve, None) | limits.guide_figures(curve))


def searched(folder, text, budget=None, evaluate_all=by_formula):
    folder.mkdir(exist_ok=True)
    start_or_resume(folder, parse_design_file(text), None, budget, False)
    with open_record(folder) as record:
        spend_budget(record, evaluate_all, progress=False)
        return record.read()


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return searched(tmp_path_factory.mktemp("whole"), USABLE)


def test_it_starts_with_plain_lattices_and_ends_near_the_optimum(whole):
    first = whole.trials[:3]
    assert [(each.source, each.design) for each in first] == [("plain", f"face:{each}") for each in "KOM"]
    assert all(len(radius_values(each.candidate.strut_radius)) == 1 for each in first)
    assert "resized" in {each.source for each in whole.trials}
    assert whole.best_trial.design == "face:O"
    # The ideal absorber bears 92% of the limit over 69% of its 10 mm.
    assert whole.best_trial.values["usable_energy"] == pytest.approx(0.92 * 0.69, rel=0.06)


@pytest.mark.parametrize("pause", [5, 13])
def test_a_resumed_search_has_the_same_trials(whole, tmp_path, pause):
    searched(tmp_path, USABLE, budget=pause)
    resumed = searched(tmp_path, USABLE, budget=22)
    assert [each.candidate for each in resumed.trials] == [each.candidate for each in whole.trials]


def test_crushes_that_all_fail_spend_the_budget_and_no_more(tmp_path):
    campaign = searched(
        tmp_path, USABLE, 8, lambda jobs: ((place, Outcome(failure="no")) for place in range(len(jobs)))
    )
    assert len(campaign.with_status("failed")) == 8


@pytest.mark.parametrize("factor", [0.6, 1.3])
def test_a_scaled_curve_error_is_that_of_the_scaled_curve(factor):
    limits = Limits(target=parse_target("10%:80N, 60%:120N"))
    curve = plateau(90, 0.55)
    values = limits.values(curve, None) | limits.guide_figures(curve)
    expected = limits.values(plateau(90 * factor, 0.55), None)["curve_error"]
    assert scaled(values, factor, None)["curve_error"] == pytest.approx(expected)


def test_the_load_is_scaled_to_just_inside_its_limit_or_to_the_end_of_its_range():
    goal = parse_design_file(PEAK).goal
    values = {"peak_stress": 5e5, "specific_energy": 3000.0}
    estimate = best_scaling(goal, values, None, (0.1, 10))
    assert 1.9 < estimate.load_factor < 2
    assert math.exp(-estimate.cost) == pytest.approx(3000 * estimate.load_factor ** (1 / 3), rel=0.01)
    assert best_scaling(goal, values, None, (0.1, 1.5)).load_factor == pytest.approx(1.5, rel=0.01)


def test_a_shapes_radii_keep_their_ratios_until_they_meet_a_bound():
    shapes = Shapes(parse_design_file(PEAK).encoder)
    point = {"connection": "face", "cell": "K", "ratio_flat": 0.5}
    assert shapes.space.conditions["ratio_flat"].keys() == {"cell"}
    assert radius_values(shapes.candidate(point, 8e-4).strut_radius) == (4e-4, 8e-4)
    assert radius_values(shapes.candidate(point, 4e-4).strut_radius) == (3e-4, 4e-4)
    assert shapes.radius_range(point) == pytest.approx((3e-4, 2.4e-3))
    assert shapes.radius_range(point | {"cell": "M"}) == pytest.approx((3e-4, 1.2e-3))


def test_the_descriptors_tell_bending_from_stretching_and_count_a_joints_struts():
    conditions = parse_design_file(PEAK).conditions
    (*_, stretches, twelve, _), (*_, bends, four, _) = (
        descriptors(CATALOGUE[name], conditions) for name in ("octet", "kelvin")
    )
    assert (twelve, four) == (12, 4)
    assert stretches == pytest.approx(0, abs=0.1)
    assert bends == pytest.approx(1, abs=0.15)


def test_with_quick_requirements_each_plain_lattice_just_meets_them(search, tmp_path):
    goal = 'goal = { minimize = "mass", require.failure_load.min = "20 N" }'
    goal += "\nsearch = { initial = 3, budget = 3 }"
    trials = search(tmp_path, goal + LATTICE).trials
    assert [each.source for each in trials] == ["plain"] * 3
    assert all(20 <= each.values["failure_load"] < 20.3 for each in trials)


def test_a_design_that_grazes_the_limit_ranks_as_if_it_were_thinned(whole):
    limits = Limits(force_limit=100)
    curves = {"grazing": plateau(99, 0.7), "clear": plateau(91.8, 0.7), "weak": plateau(80, 0.7)}
    trials = tuple(
        replace(trial, source=name, computed=limits.values(curve, None) | limits.guide_figures(curve))
        for trial, (name, curve) in zip(whole.trials, curves.items(), strict=False)
    )
    assert [each.source for each in replace(whole, trials=trials).ranked_trials] == [
        "clear",
        "grazing",
        "weak",
    ]
