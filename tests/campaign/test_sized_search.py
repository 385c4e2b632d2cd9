"""Proportions whose overall radius is solved for. Crushes and drops are formulas, so the optimum is known."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from lattice_opt.analyses.compression.limits import Limits, LoadCurve
from lattice_opt.analyses.compression.target import parse_target
from lattice_opt.campaign.cell_descriptors import descriptors
from lattice_opt.campaign.drop_scaling import scaled_drops
from lattice_opt.campaign.load_limit import LoadLimit
from lattice_opt.campaign.proportions import Proportions
from lattice_opt.campaign.running import spend_budget, start_or_resume
from lattice_opt.campaign.scaling import best_scaling, scaled
from lattice_opt.campaign.sized_proposer import SizedProposer
from lattice_opt.config.loading import parse_design_file
from lattice_opt.domain.radii import radius_at, radius_values
from lattice_opt.storage.record import open_record
from lattice_opt.storage.trial import OK, REFERENCE, Outcome, Trial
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
    assert {"resized", "varied"} < {each.source for each in whole.trials}
    assert whole.best_trial.design == "face:O"
    # The ideal absorber bears the limit over 69% of its 10 mm, and a late load must keep well below that.
    assert 0.75 * 0.69 < whole.best_trial.values["usable_energy"] < 0.69
    assert len({each.candidate for each in whole.trials}) == len(whole.trials)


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


def test_the_load_is_scaled_to_just_inside_its_limit_or_to_the_end_of_its_range(whole):
    design_file = parse_design_file(PEAK)
    scaling = partial(best_scaling, design_file.goal, LoadLimit(design_file), whole.trials[0].candidate)
    values = {"peak_stress": 5e5, "specific_energy": 3000.0}
    estimate = scaling(values, (0.1, 10))
    assert 1.9 < estimate.load_factor < 2
    # Per mass, the energy grows at least as the radius does, and less than as its square.
    assert 1 / 3 < math.log(math.exp(-estimate.cost) / 3000, estimate.load_factor) < 2 / 3
    assert scaling(values, (0.1, 1.5)).load_factor == pytest.approx(1.5, rel=0.01)


def test_radii_keep_their_ratios_until_they_meet_a_bound():
    proportions = Proportions(parse_design_file(PEAK).encoder)
    point = {"connection": "face", "cell": "K", "ratio_flat": 0.5}
    assert proportions.space.conditions["ratio_flat"].keys() == {"cell"}
    assert radius_values(proportions.candidate(point, 8e-4).strut_radius) == (4e-4, 8e-4)
    assert radius_values(proportions.candidate(point, 4e-4).strut_radius) == (3e-4, 4e-4)
    assert proportions.radius_range(point) == pytest.approx((3e-4, 2.4e-3))
    assert proportions.radius_range(point | {"cell": "M"}) == pytest.approx((3e-4, 1.2e-3))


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


def test_a_late_peak_near_the_limit_costs_a_design_its_rank_but_a_first_peak_does_not(whole):
    def peaked(level, at):
        curve = plateau(level, 0.7)
        loads = np.maximum(curve.loads, np.interp(STRAINS, [at - 0.01, at, at + 0.01], [0, 93, 0]))
        return curve._replace(loads=loads)

    limits = Limits(force_limit=100)
    curves = {"late": peaked(62, 0.4), "first": peaked(60, 0.03), "weak": plateau(50, 0.7)}
    trials = tuple(
        replace(trial, source=name, computed=limits.values(curve, None) | limits.guide_figures(curve))
        for trial, (name, curve) in zip(whole.trials, curves.items(), strict=False)
    )
    assert [each.source for each in replace(whole, trials=trials).ranked_trials] == ["first", "late", "weak"]


def test_a_record_with_only_the_most_efficient_point_of_each_curve_resumes(tmp_path):
    def earlier(jobs):
        for position, outcome in by_formula(jobs):
            yield (
                position,
                Outcome({key: value for key, value in outcome.values.items() if "most_" not in key}),
            )

    searched(tmp_path, USABLE, 5, earlier)
    assert len(searched(tmp_path, USABLE, 8).with_status(OK)) == 8


def test_the_search_learns_from_a_size_of_the_reference(whole):
    """The reference is told to be far the best, so the first change is to it and not to the octahedron."""
    proposer = SizedProposer(whole.settings)
    _, candidates = proposer.ask(proposer.initial, 0)
    for position, outcome in by_formula(candidates):
        proposer.tell(Trial(position + 1, candidates[position], "plain", OK, computed=outcome.values))
    limits = Limits(force_limit=100)
    curve = plateau(75, 0.85)
    values = limits.values(curve, None) | limits.guide_figures(curve)
    proposer.tell(Trial(0, replace(candidates[0], strut_radius=6.123e-4), REFERENCE, OK, computed=values))
    assert str(proposer.ask(1, len(candidates))[1][0].design) == "face:K"


DROPPED = (
    'cases.fall.drop = { mass = "50 g", speed = "3 m/s" }\nsearch.budget = 14\n'
    'goal = { minimize = "mass", require.peak_acceleration.max = "150 g" }' + LATTICE
)
KNEE_RADII = {"K": 5.5e-4, "O": 4.5e-4, "M": 7e-4}


def dropped_by_formula(jobs):
    """Each cell's peak is lowest, at 100 g, for its own radius. A weaker pad's goes as the load to the -4."""
    for position, candidate in enumerate(jobs):
        letter = candidate.design.letters
        radius = radius_at(candidate.strut_radius, "sloping", 0, letter)
        load = (radius / KNEE_RADII[letter]) ** 3
        peak = 100 * 9.80665 * max(load, load**-4)
        stroke = 0.8 / load if load > 1 else 1 - 0.2 * load
        yield position, Outcome({"mass": radius**2, "peak_acceleration": peak, "stroke_used": stroke})


def test_a_drop_is_sized_to_the_weak_side_of_its_valley_in_a_few_steps(tmp_path):
    campaign = searched(tmp_path, DROPPED, evaluate_all=dropped_by_formula)
    lightest = (KNEE_RADII["O"] * 1.5 ** (-1 / 12)) ** 2
    assert campaign.best_trial.values["mass"] == pytest.approx(lightest, rel=0.04)


@pytest.mark.parametrize(("peak", "stroke"), [(900, 0.4), (900, 0.85), (5000, 0.9)])
def test_a_drop_that_stops_its_mass_is_unchanged_by_a_factor_of_one(peak, stroke):
    values = {"fall.peak_acceleration": peak, "fall.stroke_used": stroke, "fall.hic": 80.0}
    assert scaled_drops(values, 1.0, {"fall": 1000}) == pytest.approx(values)


def test_a_tolerance_makes_a_pad_aim_stronger_and_an_absorber_weaker(whole):
    """A plastic hinge bears σr³."""
    candidate = whole.trials[0].candidate

    def change(text):
        loose = 'tolerance = { strut_radius = "2%", strength = "5%" }\n' + text
        plain, tolerant = (LoadLimit(parse_design_file(each)).share(candidate) for each in (text, loose))
        return plain / tolerant

    assert change(DROPPED) == pytest.approx(1 / (0.95 * 0.98**3))
    assert change(USABLE) == pytest.approx(1 / (1.05 * 1.02**3))
