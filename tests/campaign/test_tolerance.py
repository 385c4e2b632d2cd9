"""Designing for the weakest and the strongest print. Where the collapses are made up, the record is real."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import lattice_opt
from lattice_opt import InputError
from lattice_opt.campaign.evaluator import Evaluator, Simulate
from lattice_opt.campaign.running import check_prints, evaluate_reference, spend_budget, start_or_resume
from lattice_opt.config.loading import load_design_file
from lattice_opt.domain.design import Design
from lattice_opt.domain.encoder import Candidate
from lattice_opt.domain.printed_specimen import print_of
from lattice_opt.outputs.prints import print_cautions
from lattice_opt.outputs.report.reruns import reruns_section
from lattice_opt.outputs.summary import summary_dict, summary_text
from lattice_opt.storage.record import open_record
from lattice_opt.storage.trial import LAB, Outcome, Trial

LATTICE = {"sites": [1, 1], "layers": 1, "cells": ["K"], "connection": "face", "cell_size": "10 mm"}
RANGE = {"strut_radius": {"min": "0.3 mm", "max": "1 mm"}}
TABLES = {
    "lattice": LATTICE | {"strut_radius": "0.6 mm"},
    "cells": {"K": "bcc"},
    "material": {"name": "PA12"},
    "tolerance": {"strut_radius": "5%", "strength": "15%"},
    "search": {"initial": 1, "budget": 1},
}
# A plastic hinge bears σr³.
LOAD_FACTORS = {"": 1.0, "weakest": 0.85 * 0.95**3, "strongest": 1.15 * 1.05**3}


def uniform(letter, radius=0.6e-3):
    return Candidate(Design.uniform("face", letter, (1, 1)), 1, radius)


def spent(folder, tables, outcome, slots=0):
    """Runs a search and sizes its reference. Gives the campaign, and the jobs that were done."""
    start_or_resume(folder, load_design_file(tables), None, None, False)
    done = []

    def evaluate_all(jobs):
        for position, job in enumerate(jobs):
            candidate, which = (job.candidate, job.which_print) if isinstance(job, Simulate) else (job, "")
            yield position, outcome(candidate, which)
            done.append((candidate, which))

    with open_record(folder) as record:
        spend_budget(record, evaluate_all, progress=False, slots=slots)
        check_prints(record, evaluate_all)
        evaluate_reference(record, evaluate_all)
    return lattice_opt.status(folder), done


@pytest.mark.parametrize(
    ("hardening", "scaled"),
    [("100 MPa", 85e6), ([[0, "40 MPa"], [0.1, "50 MPa"]], ((0, 34e6), (0.1, 42.5e6)))],
)
def test_a_print_scales_the_printed_radii_and_the_flow_curve_and_moves_no_joint(hardening, scaled):
    lattice = {"sites": [1, 1], "layers": 1, "cells": ["K"], "size": ["10 mm"] * 3, "strut_radius": "0.6 mm"}
    material = {"yield_stress": "40 MPa", "hardening": hardening}
    changes = {"lattice": lattice, "material": material, "model": {"radius_offset": "-0.1 mm"}}
    design_file = load_design_file(TABLES | changes)
    specimen = design_file.specimen(uniform("K"))
    weakest = print_of(specimen, design_file.tables.tolerance, "weakest")
    assert weakest.frame.radii == pytest.approx(0.95 * 0.5e-3)
    assert weakest.drawn.radii == pytest.approx(0.6e-3)
    assert np.array_equal(weakest.lattice.joints, specimen.lattice.joints)
    assert weakest.material.yield_stress == pytest.approx(34e6)
    assert np.array(weakest.material.hardening) == pytest.approx(np.array(scaled))
    assert weakest.material.youngs_modulus == specimen.youngs_modulus


def test_a_quick_goal_and_its_reference_are_sized_for_the_weakest_print(tmp_path):
    goal = {"minimize": "mass", "require": {"yield_load": {"min": "20 N"}}}
    tables = TABLES | {"lattice": LATTICE | RANGE, "goal": goal, "search": {"initial": 2, "budget": 4}}
    evaluate = Evaluator(load_design_file(tables).text)
    campaign, _ = spent(tmp_path, tables, lambda candidate, _: evaluate(candidate))
    for trial in (campaign.best_trial, campaign.reference_trial):
        radius = f"{0.95 * trial.candidate.strut_radius} m"
        by_hand = lattice_opt.evaluate(trial, strut_radius=radius).values["yield_load"]
        assert 20 <= 0.85 * by_hand < 20.5
    printed = summary_dict(campaign)["best"]
    low, high = printed["tolerance"]["ranges"]["yield_load_N"]
    assert 20 <= low < printed["yield_load_N"] < high
    assert not [key for key in printed if "print" in key]
    rows = campaign.to_dataframe()
    assert rows.feasible.tolist() == (rows["weakest_print.yield_load_N"] >= 20).tolist()
    assert f"({low:.4g} N to {high:.4g} N)" in summary_text(campaign)
    assert f"{low:.4g} N" in reruns_section(campaign).rows[1].cells


def plateau(candidate, which):
    """Cell L is the stronger for its mass. A radius of 0.5 mm gives K a plateau of 1 MPa."""
    size = candidate.strut_radius / 0.5e-3
    stress = 1e6 * size**3 * LOAD_FACTORS[which] * (1.2 if candidate.design.letters == "L" else 1)
    return Outcome({"plateau_stress": stress, "mass": size**2})


CRUSHED = TABLES | {
    "lattice": LATTICE | RANGE | {"cells": ["K", "L"]},
    "cells": {"K": "bcc", "L": "bccz"},
    "goal": {"minimize": "mass", "require": {"plateau_stress": {"min": "1 MPa"}}},
    "compress": {"best": 0},
    "search": {"initial": 3, "budget": 10},
}


@pytest.mark.parametrize("slots", [0, 2])
def test_a_costly_search_learns_the_limit_that_its_prints_set(tmp_path, slots):
    campaign, done = spent(tmp_path, CRUSHED, plateau, slots)
    needed = 1e6 / LOAD_FACTORS["weakest"]
    assert needed <= campaign.best_trial.values["plateau_stress"] < 1.1 * needed
    assert needed <= campaign.reference_values["plateau_stress"] < 1.05 * needed
    assert campaign.reference_is_feasible
    checked = {candidate for candidate, which in done if which}
    lightest = math.inf
    # The initial designs come together, and so do all that are evaluated side by side.
    for trial in () if slots else campaign.trials:
        if trial.number > 3 and trial.candidate in checked:
            assert trial.values["mass"] < lightest
            assert trial.values["plateau_stress"] > 0.95 * needed
        if campaign.is_feasible(trial):
            lightest = min(lightest, trial.values["mass"])
    assert any(map(campaign.awaits_prints, campaign.trials))


def test_a_search_that_is_stopped_between_two_prints_goes_on_as_if_it_had_not_been(tmp_path):
    tables = CRUSHED | {"search": {"initial": 3, "budget": 5}}
    (whole := tmp_path / "whole").mkdir()
    undisturbed, all_jobs = spent(whole, tables, plateau)

    def stopping(candidate, which):
        if which == "strongest":
            raise KeyboardInterrupt
        return plateau(candidate, which)

    with pytest.raises(KeyboardInterrupt):
        spent(tmp_path, tables, stopping)
    resumed, later_jobs = spent(tmp_path, tables, plateau)
    assert resumed.trials == undisturbed.trials
    assert later_jobs == all_jobs[[which for _, which in all_jobs].index("strongest") :]
    with pytest.raises(InputError, match=r"tolerance.strength was 0.15 and is now 0.1\b"):
        spent(tmp_path, tables | {"tolerance": {"strut_radius": "5%", "strength": "10%"}}, plateau)


def ended(folder, goal, figures, **tables):
    """Ends a campaign whose designs have these values, by letter and then by print. K is the reference."""
    lattice = TABLES["lattice"] | {"cells": list(figures)}
    tables |= {"lattice": lattice, "cells": dict.fromkeys(figures, "bcc"), "goal": goal}
    design_file = load_design_file(TABLES | tables)
    start_or_resume(folder, design_file, None, None, False)

    def outcome(candidate, which):
        values = figures[candidate.design.letters][list(LOAD_FACTORS).index(which)]
        return Outcome(values) if values else Outcome(failure="it ran past the time limit")

    with open_record(folder) as record, record.transaction():
        for number, letter in enumerate(list(figures)[1:], start=1):
            trial = Trial(number, uniform(letter), LAB)
            record.put_trial(trial.evaluated(outcome(trial.candidate, ""), design_file.goal))
    return spent(folder, TABLES | tables, outcome)


def test_leaders_that_fail_as_printed_do_not_hide_a_design_that_holds(tmp_path):
    def design(mass, *stresses):
        return [stress and {"mass": mass, "plateau_stress": 1e6 * stress} for stress in stresses]

    figures = {"K": design(1, 0.5, 0.4, 0.6)}
    figures |= {letter: design(mass, 1.1, 0.5, 1.5) for mass, letter in enumerate("LMNOPQ", start=1)}
    figures |= {"R": design(7, 1.1, None, 1.5), "S": design(8, 1.1, 1.05, 1.5)}
    figures["T"] = design(9, 1.1, 1.05, 1.5)
    campaign, done = ended(tmp_path, CRUSHED["goal"], figures, compress={"best": 1})
    assert [trial.design for trial in campaign.ranked] == ["face:S"]
    assert {candidate.design.letters for candidate, which in done if which} == set("LMNOPQRS")
    feasible = campaign.to_dataframe().feasible
    assert feasible[:-1].tolist() == [False] * 7 + [True]
    assert feasible.isna().tolist()[-1]
    assert "its weakest print failed: it ran past the time limit" in summary_text(campaign)


def pad(load, *energies):
    loads = (load * factor for factor in LOAD_FACTORS.values())
    return [
        {"usable_energy": energy, "sizing_load": each, "sizing_work": energy}
        for energy, each in zip(energies, loads, strict=True)
    ]


def test_a_design_that_loses_less_to_the_force_limit_than_was_guessed_still_wins(tmp_path):
    figures = {"K": pad(10, 1, 0.7, 1.3), "L": pad(90, 9, 7, 8), "M": pad(60, 6, 4, 8)}
    compress = {"force_limit": "100 N", "best": 1}
    campaign, _ = ended(tmp_path, {"maximize": "usable_energy"}, figures, compress=compress)
    assert (campaign.best.design, campaign.merit(campaign.best)["usable_energy"]) == ("face:L", 8)


def test_a_design_whose_strongest_print_passes_the_force_limit_loses_its_lead(tmp_path):
    figures = {"K": pad(10, 1, 0.7, 1.3), "L": pad(65, 9, 7, 0.5), "M": pad(60, 6, 4, 8)}
    goal = {"maximize": "usable_energy"}
    campaign, _ = ended(tmp_path, goal, figures, compress={"force_limit": "100 N"})
    assert [trial.design for trial in campaign.ranked] == ["face:M", "face:L"]
    assert campaign.merit(campaign.best)["usable_energy"] == 6
    assert not list(print_cautions(campaign))
    alone = replace(campaign, trials=campaign.trials[:1], baselines={})
    assert [each.kind for each in print_cautions(alone)] == ["print_passes_force_limit"]


def test_compress_gives_the_figures_of_the_prints_that_a_user_would_set_up_by_hand():
    material = {"yield_stress": "40 MPa"}
    goal = {"minimize": "relative_density", "require": {"pc": {"max": "1 N"}}}
    pressed = lattice_opt.compress("face:K", using=TABLES | {"material": material, "goal": goal}, merit=False)
    plain = {key: TABLES[key] for key in ("lattice", "cells")}
    by_hand = lattice_opt.compress(
        "face:K", using=plain, strut_radius="0.57 mm", yield_stress="34 MPa", merit=False
    )
    assert "tolerance" not in by_hand.to_dict()
    weakest = json.loads(json.dumps(pressed.to_dict()))["tolerance"]["weakest_print"]
    assert weakest["u_f_J_per_m3"] == pytest.approx(by_hand.result.u_f, rel=1e-4)
    assert by_hand.headlines()["Pc"] in str(pressed)
    assert [each.figures["which"] for each in pressed.cautions if each.kind == "print_misses"] == [
        "strongest"
    ]


@pytest.mark.slow
def test_a_drop_campaign_and_the_drop_command_agree_on_the_prints(tmp_path):
    tables = TABLES | {
        "lattice": LATTICE | {"strut_radius": "0.9 mm"},
        "material": {"name": "PA12", "elongation": "2000%"},
        "cases": {"fall": {"drop": {"mass": "20 g", "speed": "3 m/s"}}},
        "goal": {"minimize": "mass", "require": {"peak_acceleration": {"max": "5000 g"}}},
        "compress": {"repeats": 1},
    }
    campaign = lattice_opt.run(tables, tmp_path, workers=0, progress=False)
    assert campaign.is_confirmed(campaign.best)
    dropped = lattice_opt.drop(campaign)
    recorded = summary_dict(campaign)["best"]["tolerance"]
    printed = dropped.to_dict()
    assert printed["tolerance"]["ranges"]["fall.travel_m"] == recorded["ranges"]["fall.travel_m"]
    own = printed["drops"][0]["tolerance"]
    assert own["strongest_print"]["travel_m"] < printed["travel_m"] < own["weakest_print"]["travel_m"]
    assert "weakest print" in str(dropped)
    assert "The weakest and the strongest print" in (tmp_path / "report.html").read_text("utf-8")


def test_a_tolerance_that_could_have_no_effect_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"tolerance.strength needs material.yield_stress"):
        lattice_opt.run(TABLES | {"material": {}}, tmp_path)
    with pytest.raises(InputError, match="built-in analyses only"):
        lattice_opt.run(TABLES, tmp_path, evaluator=lambda specimen: 1.0)
