"""Which maximum of the efficiency is densification, and what is said of a crush's figures."""

from dataclasses import replace

import numpy as np
import pytest

import lattice_opt
from lattice_opt.analyses.compression.analyses import COMPRESSION
from lattice_opt.analyses.compression.crush import crush_values, densification_doubt, is_past_densification
from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.analyses.compression.settings import CompressionSettings
from lattice_opt.analyses.compression.simulation import compress_specimen
from lattice_opt.domain.conditions import Conditions

CELL = {"layers": 1, "cell_size": "10mm", "joints": "solid", "merit": False}
BRITTLE = {"youngs_modulus": "2.8GPa", "yield_stress": "65MPa", "fracture_strain": "2%"}


def curve(strains, stresses, noise=0.0, seed=0):
    places = np.linspace(0, strains[-1], round(1000 * strains[-1]) + 1)
    heights = np.interp(places, strains, stresses)
    heights *= 1 + noise * np.random.default_rng(seed).standard_normal(len(places))
    return places, heights, np.concatenate([[0], np.cumsum((heights[1:] + heights[:-1]) / 2000)])


def two_plateaus(second, **options):
    """The efficiency is 0.395 at 40%. At 70% it is 0.29 + (0.4 + second / 200) / second."""
    return curve([0, 0.01, 0.4, 0.41, 0.7, 0.71, 0.9], [0, 1, 1, second, second, 500, 900], **options)


def doubt(points):
    return densification_doubt(*points, crush_values(*points, None)["densification_strain"])


def pressed(cell="kelvin", radius="0.6mm", **options):
    return lattice_opt.compress("face:K", cell={"K": cell}, strut_radius=radius, **CELL, **options)


@pytest.mark.parametrize("second", [3.5, 4, 4.5, 6])
@pytest.mark.parametrize("noise", [0, 0.01])
def test_it_does_not_matter_which_of_two_near_equal_maxima_is_higher(second, noise):
    points = two_plateaus(second, noise=noise)  # The two are equal for a second plateau of 4.
    values = crush_values(*points, None)
    assert values["densification_strain"] == pytest.approx(0.7, abs=0.002)
    assert values["absorbed_energy"] == pytest.approx(0.4 + 0.295 * second, rel=0.01)
    assert doubt(points) is None


@pytest.mark.parametrize("seed", range(5))
def test_noise_and_a_stumble_in_the_dense_end_do_not_move_a_clear_maximum(seed):
    points = curve([0, 0.02, 0.6, 0.62, 0.65, 0.7], [0, 1, 1, 10, 5, 80], noise=0.02, seed=seed)
    assert crush_values(*points, None)["densification_strain"] == pytest.approx(0.6, abs=0.002)
    assert doubt(points) is None


def test_a_straight_climb_is_no_recovery_though_the_efficiency_rises_along_it():
    points = curve([0, 0.01, 0.4, 0.95], [0, 1, 1, 1000])
    assert crush_values(*points, None)["densification_strain"] == pytest.approx(0.4)


@pytest.mark.parametrize(("end", "taken", "other"), [(0.62, 0.4, 0.62), (0.66, 0.66, 0.4)])
def test_a_close_choice_names_the_other_from_either_side(end, taken, other):
    # The efficiency falls from 0.395 to 0.086, and wins back 68% or 81% of that.
    found = doubt(curve([0, 0.01, 0.4, 0.41, end, end + 0.01], [0, 1, 1, 5, 5, 500]))
    assert (found["strain"], found["other_strain"]) == pytest.approx((taken, other))


@pytest.mark.parametrize(("end", "taken", "other"), [(0.522, 0.5, 0.522), (0.53, 0.53, 0.5)])
def test_two_level_maxima_with_a_shallow_dip_between_are_a_close_choice(end, taken, other):
    # The efficiency dips by 4%, too little to count as a collapse, and comes back to within 1%.
    strains = np.linspace(0, 0.8, 801)
    efficiency = np.interp(strains, [0, 0.5, 0.505, end, 0.8], [0, 0.5, 0.48, end - 0.025, 0.1])
    stresses = np.interp(strains, [0, 0.5, 0.505, 0.53, 0.8], [1, 1, 1.2, 1.2, 50])
    found = doubt((strains, stresses, efficiency * stresses))
    assert (found["strain"], found["other_strain"]) == pytest.approx((taken, other))


def test_a_lattice_that_packs_before_the_plateau_ends_has_no_peak_below_it_and_is_doubted():
    points = curve([0, 0.01, 0.3, 0.5], [0, 1, 1, 41])
    values = crush_values(*points, None)
    assert values["plateau_stress"] == pytest.approx(6)
    assert 6 <= values["peak_stress"] <= 6.21
    assert doubt(points)["other_strain"] == pytest.approx(0.3)


@pytest.mark.parametrize("seed", range(30))
def test_on_any_curve_the_peak_tops_the_plateau_and_a_stop_changes_nothing(seed):
    random = np.random.default_rng(seed)
    strains = [0, *np.sort(random.uniform(0.01, 0.85, 8)), 0.89, 0.9]
    points = curve(strains, [0, *np.exp(np.cumsum(random.normal(0.3, 0.7, 9))), 1e6])
    whole = crush_values(*points, None)
    assert whole["peak_stress"] >= whole["plateau_stress"]
    parts = [[each[:end] for each in points] for end in range(11, 902, 10)]
    stops = [part for part in parts if is_past_densification(*part, 0.1)]
    assert stops
    assert all(crush_values(*part, None) == whole for part in stops)


def test_the_seed_does_not_move_densification_to_the_first_collapse():
    first, second = (
        pressed("rhombic-dodecahedron", "0.4mm", material="PA12", strain=0.9, seed=seed).result
        for seed in (0, 1)
    )
    assert first.absorbed_energy == pytest.approx(second.absorbed_energy, rel=0.1)
    assert min(first.densification_strain, second.densification_strain) > 0.75


@pytest.fixture(scope="module")
def flattened():
    return pressed(material="PA12", strain=0.99)


def test_further_pressing_is_advised_only_where_it_can_help(flattened):
    assert "press further" not in str(flattened)
    assert "press further" not in str(pressed(material="PA12", strain=0.88))
    # Here the efficiency is falling from its first maximum, which is not the last.
    early = pressed("rhombic-dodecahedron", "0.4mm", material="PA12", strain=0.41)
    assert "press further" in str(early)
    assert "press further" not in str(replace(early, result=replace(early.result, ending="no_convergence")))


def test_the_checks_do_not_depend_on_the_stroke_past_densification(flattened):
    far = flattened.result
    near = pressed(material="PA12", strain=0.85).result
    assert (far.energy_error, far.deepest_overlap) == (near.energy_error, near.deepest_overlap)
    assert far.deepest_overlap < 0.25
    assert far.deep_overlap_strain > far.used_strain == far.densification_strain
    assert not {"deep_overlap", "energy_error"} & {each.kind for each in flattened.cautions}


def test_a_close_choice_is_a_warning():
    close = pressed("fcc", "0.4mm", material="PA12", strain=0.9)
    (caution,) = (each for each in close.cautions if each.kind == "close_densification")
    assert caution.figures["strain"] == close.result.densification_strain != caution.figures["other_strain"]
    assert "plateau_stress" not in caution.quantities
    assert any("densification" in text for text in close.warnings)


def test_a_broken_strut_has_failed():
    brittle = pressed(**BRITTLE)
    result = brittle.result
    assert result.broken_struts > 0
    assert max(result.strut_strain) < result.failure_strain
    assert not result.u_f_is_lower_bound
    # The load rises until the first strut breaks.
    assert result.first_failure_strain == pytest.approx(result.strain[np.argmax(result.load)], rel=0.06)
    early = compress_specimen(brittle.specimen, CompressionSettings(), until="failure")
    assert (early.ending, early.u_f) == ("failure", result.u_f)
    assert early.strain[-1] < 0.05

    stored = result.to_dict() | {"first_failure_strain": None, "u_f_is_lower_bound": True}
    del stored["solid_strain"]
    assert "No strut has failed" not in str(replace(brittle, result=CompressionResult.from_dict(stored)))


def test_u_f_has_changed_only_where_struts_can_break():
    assert COMPRESSION.has_changed_since(1, Conditions(fracture_strain=0.02))
    assert not COMPRESSION.has_changed_since(1, Conditions())
