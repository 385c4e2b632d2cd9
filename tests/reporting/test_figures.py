"""The numbers behind the charts."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from lattice_opt.analyses.compression.result import CompressionResult
from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.outputs.report.additive import fit_additive
from lattice_opt.outputs.report.comparison import Entry, relative_change
from lattice_opt.outputs.report.convergence import advances, convergence_section
from lattice_opt.outputs.report.finalists import finalists_section
from lattice_opt.outputs.report.influence import influence_on, influence_section
from lattice_opt.outputs.report.page import write_report
from lattice_opt.storage.trial import Outcome

FACES = 'lattice = { sites = [3, 2], layers = 1, connection = "face" }\n'


def listed(*rows):
    return lambda trial: dict(zip(("pc", "stiffness"), rows[trial.number - 1], strict=False))


def named(chart, name):
    return next(trace for trace in chart.traces if trace.get("name") == name)


def test_the_best_so_far_skips_what_misses_a_requirement(made_up):
    text = FACES + 'goal = { minimize = ["pc"], require = { stiffness = { min = "2 Pa" } } }'
    campaign = made_up(text, listed((5, 3), (1, 1), (6, 3), (4, 2)), count=4)
    record = named(convergence_section(campaign).charts[0], "lowest so far")
    assert (record["x"], record["y"]) == ([1, 3, 4, 4], [5, 5, 4, 4])
    assert [trial.number for trial in advances(campaign)] == [1, 4]


def test_the_hypervolume_by_hand(made_up):
    text = FACES + 'goal = { minimize = ["pc"], maximize = ["stiffness"] }'
    campaign = made_up(text, listed((1, 1), (5, 1), (2, 2)), count=3)
    (curve,) = convergence_section(campaign).charts[0].traces
    # Scaled, the front is (0, 1) and (1, 0), and the corner (1.1, 1.1): 0.11 each, and 0.01 shared.
    assert curve["x"] == [1, 3, 3]
    assert curve["y"] == pytest.approx([100 * 0.11 / 0.21, 100, 100])


def test_planted_effects_are_found_at_their_site(made_up):
    def planted(trial):
        candidate = trial.candidate
        load = 1.2 ** (candidate.design.rows[1][0] == "C") * 0.9 ** candidate.design.letters.count("B")
        return {"pc": load * candidate.strut_radius**4 / 2**candidate.layers * 1e24}

    text = FACES.replace("layers = 1", 'layers = [1, 2], strut_radius = { min = "0.3 um", max = "0.6 um" }')
    campaign = made_up(text, planted, count=80)
    effects, maps = influence_section(campaign).charts[-2:]
    shown = dict(zip(effects.traces[0]["y"], effects.traces[0]["x"], strict=True))
    assert shown["A → B, octet-vacancy"] == pytest.approx(-10, abs=0.1)
    assert shown["one more layer"] == pytest.approx(-50, abs=0.1)
    assert shown["struts 10% thicker"] == pytest.approx(100 * (1.1**4 - 1), abs=0.1)
    assert np.array(maps.traces[1]["z"]) == pytest.approx(np.array([[0, 0, 0], [20, 0, 0]]), abs=0.1)


def test_a_weakest_link_gets_a_term_of_its_own(made_up):
    campaign = made_up(FACES, lambda trial: {"pc": 0.4 if "C" in trial.design else 1.0}, count=80)
    influence = influence_on(campaign, COMPUTED["pc"], campaign.trials)
    assert influence.slope_names == ("any C at all",)
    assert influence.changes(influence.fit.slopes.means) == pytest.approx([-60], abs=0.1)


def test_noise_is_not_taken_for_an_effect(made_up):
    noise = np.random.default_rng(1).lognormal(size=81)
    campaign = made_up(FACES, lambda trial: {"pc": noise[trial.number]}, count=80)
    effects, maps = influence_section(campaign).charts[-2:]
    assert "too little to rely on" in effects.caption
    assert "<b>" not in json.dumps(maps.traces)


def test_the_intervals_hold_the_truth_about_as_often_as_they_claim():
    generator, held = np.random.default_rng(2), []
    for _ in range(30):
        truth, patterns = generator.normal(size=(6, 3)), generator.integers(3, size=(60, 6))
        results = truth[np.arange(6), patterns].sum(axis=1) + generator.normal(size=60)
        sites = fit_additive(patterns, 3, np.empty((60, 0)), results).sites
        held.append((np.abs(sites.means - (truth - truth[:, :1])) <= sites.margins)[:, 1:])
    assert 0.9 < np.mean(held) < 0.99


def test_a_bound_is_not_compared():
    energy = COMPUTED["u_f"]
    best, other = Entry("1", "best", None, {"u_f": 3.0}), Entry("2", "other", None, {"u_f": 4.0})
    assert relative_change(energy, best, other) == "25.0% lower"
    assert (
        relative_change(energy, best, replace(other, values={"u_f": 4.0, energy.lower_bound_flag: 1})) == ""
    )


def test_a_chart_says_that_it_holds_bounds(made_up):
    text = FACES + 'material.failure_strain = 0.05\ngoal = { maximize = ["u_f"] }'
    campaign = made_up(text, lambda trial: {"u_f": trial.number, "u_f_is_lower_bound": trial.number % 2}, 5)
    caption = convergence_section(campaign).charts[0].caption
    assert "The highest, ≥ 5 J/m³, came at trial 5. For 3 of the trials" in caption


def compression(**changes):
    nothing = dict.fromkeys(("energy_density", "stored_energy_density", "strut_strain"), (0, 0, 0))
    fields = {
        **nothing,
        "strain": (0, 0.02, 0.04),
        "load": (0, 2, 3),
        "pc": 1.0,
        "u_b": 10.0,
        "u_f": 40.0,
        "u_b_is_linear_estimate": False,
        "u_f_is_lower_bound": False,
        "buckling_strain": 0.01,
        "first_failure_strain": 0.03,
        "first_contact_strain": None,
        "snap_strains": (),
        "ending": "strain",
        "failure_strain": 0.05,
        "imperfection": 0.001,
        "seed": 0,
    }
    return Outcome(curve=CompressionResult(**fields | changes))


def test_finalists_carry_their_qualifiers(made_up):
    campaign = made_up(FACES + "material.failure_strain = 0.05\ncompress.best = 3", listed([1], [2], [3]), 3)
    first, second, third = (trial.candidate for trial in campaign.trials)
    compressions = {
        first: compression(first_failure_strain=None, first_contact_strain=0.03, u_f_is_lower_bound=True),
        second: compression(first_failure_strain=0.005, u_f=5.0, u_b_is_linear_estimate=True),
        third: Outcome(failure="no step converged"),
        campaign.reference_candidate: compression(u_f=20.0),
    }
    section = finalists_section(replace(campaign, simulations={"compression": compressions}))
    assert [row.cells for row in section.rows] == [
        ("trial 1", "1 N", "10 J/m³", "≥ 40 J/m³", "≥ 2", "first contact, at 3%"),
        ("trial 2", "1 N", "10 J/m³ (linear estimate)", "5 J/m³", "0.25", "first failure, at 0.5%"),
        ("unblemished", "1 N", "10 J/m³", "20 J/m³", "1", "first failure, at 3%"),
    ]
    assert section.paragraphs == ["Trial 3 could not be compressed: no step converged"]
    valid, meaningless = section.charts[0].traces[:2]
    assert (valid["x"], valid["y"]) == ([0, 2, 3], [0, 2, 2.5])
    assert (meaningless["x"], meaningless["line"]["dash"]) == ([3, 4], "dot")


def test_250_trials_make_one_file_under_10_megabytes(made_up, tmp_path):
    title = 'title = "</title><script>alert(1)</script>"'
    campaign = made_up(title, lambda trial: {"pc": 1e-4 * trial.number, "stiffness": 1e7}, count=250)
    write_report(campaign, tmp_path / "report.html")
    (path,) = tmp_path.iterdir()
    assert path.stat().st_size < 10e6
    assert "<script>alert(1)" not in path.read_text(encoding="utf-8")
    markup = re.sub(r"<script.*?</script>", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
    assert len(re.findall("<tr data-design", markup)) == 250
    assert not re.search(r'(src|href)="(?!#|data:)', markup)
