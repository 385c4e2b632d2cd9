"""Confirming the leaders, and sizing the reference. The crushes are made up, but the record is real."""

import json
from dataclasses import replace

import pytest

import lattice_opt
from lattice_opt.campaign.evaluator import Simulate
from lattice_opt.campaign.running import evaluate_reference, simulate_finalists, start_or_resume
from lattice_opt.config.loading import load_design_file
from lattice_opt.domain.design import Design
from lattice_opt.outputs.report.page import write_report
from lattice_opt.outputs.reruns import rerun_cautions
from lattice_opt.outputs.summary import summary_dict, summary_text
from lattice_opt.storage.record import open_record
from lattice_opt.storage.trial import LAB, Outcome, Trial

LETTERS = "KLMNOPQ"
TABLES = {
    "lattice": {
        "sites": [1, 1],
        "layers": 1,
        "cells": list(LETTERS),
        "connection": "face",
        "cell_size": "10 mm",
        "strut_radius": "0.6 mm",
    },
    "cells": dict.fromkeys(LETTERS, "kelvin"),
    "material": {"name": "PA12", "elongation": "2000%"},
    "compress": {"force_limit": "30 N", "best": 1},
    "goal": {"maximize": "usable_energy"},
    "search": {"initial": 1, "budget": 1},
}
AT_LEAST_FIVE = {"goal": {"maximize": "usable_energy", "require": {"usable_energy": {"min": "5 J"}}}}


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    tables = TABLES | {"lattice": TABLES["lattice"] | {"cells": ["K"]}}
    return lattice_opt.run(tables, tmp_path_factory.mktemp("real"), workers=0, progress=False)


@pytest.fixture
def finish(real, tmp_path):
    """Ends a campaign whose designs have these energies, by letter and then by seed. K is the reference."""

    def finished(energies, tables=(), stop_after=None):
        design_file = load_design_file(TABLES | dict(tables))
        start_or_resume(tmp_path, design_file, None, None, False)
        jobs_done = []

        def outcome(job):
            if len(jobs_done) == stop_after:
                raise KeyboardInterrupt
            if not isinstance(job, Simulate):
                return Outcome({"usable_energy": energies[job.design.letters][0]})
            jobs_done.append((job.candidate.design.letters, job.seed))
            energy = energies[job.candidate.design.letters][job.seed or 0]
            curve = replace(real.finalists[0].result, usable_energy=energy)
            return Outcome(curve=curve) if energy else Outcome(failure="it ran past the time limit")

        def evaluate_all(jobs):
            return enumerate(map(outcome, jobs))

        with open_record(tmp_path) as record:
            for number, letter in enumerate(sorted(energies.keys() - {"K"}), start=1):
                candidate = replace(real.best.candidate, design=Design.uniform("face", letter, (1, 1)))
                with record.transaction():
                    record.put_trial(
                        Trial(number, candidate, LAB).evaluated(outcome(candidate), design_file.goal)
                    )
            evaluate_reference(record, evaluate_all)
            simulate_finalists(record, evaluate_all, progress=False)
        return lattice_opt.status(tmp_path), [job for job in jobs_done if job[1]]

    return finished


def test_the_runs_are_the_crushes_of_the_next_three_seeds(real):
    (printed,) = summary_dict(real)["repeats"]
    direct = [lattice_opt.compress(real, seed=seed, merit=False).result.usable_energy for seed in (1, 2, 3)]
    assert printed["usable_energy_J"]["runs"] == direct
    assert len({real.best.values["usable_energy"], *direct}) == 4


def test_a_collapse_on_one_seed_pulls_the_leader_down(finish):
    campaign, jobs = finish({"K": [1] * 4, "L": [10, 10, 1, 10], "M": [9, 8, 9, 10], "N": [8] * 4})
    assert [trial.design for trial in campaign.ranked] == ["face:M", "face:L", "face:N"]
    assert [trial.design for trial in campaign.pareto_set] == ["face:M"]
    assert campaign.trial(1).values["usable_energy"] == 10
    assert {letter for letter, _ in jobs} == set("KLM")
    write_report(campaign, path := campaign.folder / "report.html")
    assert "1 J to 10 J" in summary_text(campaign)
    assert "8 J to 10 J" in path.read_text("utf-8")


@pytest.mark.parametrize("bad_run", [4, None])
def test_a_winner_meets_its_limits_in_every_run(finish, bad_run):
    campaign, _ = finish({"K": [1] * 4, "L": [20, 20, bad_run, 20], "M": [6] * 4}, AT_LEAST_FIVE)
    assert campaign.best.design == "face:M"
    assert campaign.to_dataframe().feasible.tolist() == [False, True]
    assert not list(rerun_cautions(campaign))


def test_the_way_down_the_ranking_is_bounded_and_says_when_it_finds_nothing(finish):
    lucky = {letter: [20 - place, 4, 9, 9] for place, letter in enumerate("LMNOPQ")}
    campaign, jobs = finish({"K": [1] * 4} | lucky, AT_LEAST_FIVE)
    assert {letter for letter, _ in jobs} == set("LMNO")
    assert [each.figures for each in rerun_cautions(campaign)] == [{"count": 4, "best": "trial 5"}]
    assert "No design is confirmed" in summary_text(campaign)


def test_a_confirmed_reference_is_the_best_design_and_goes_by_its_name(finish, cli):
    campaign, _ = finish({"K": [6] * 4, "L": [9, 4, 9, 9]}, AT_LEAST_FIVE)
    assert (campaign.best.design, campaign.best_trial, len(campaign.trials)) == ("face:K", None, 1)
    assert campaign.reference_wins
    assert json.loads(cli("status", campaign.folder, "--json").output)["best"]["trial"] == "reference"
    assert "with other bows, with 4 J" in summary_text(campaign)
    assert (
        json.loads(cli("evaluate", campaign.folder, "--trial", "reference", "--json").output)["design"]
        == "face:K"
    )
    assert lattice_opt.evaluate(campaign.best).specimen.name == "face:K"
    assert lattice_opt.evaluate(campaign, trial=campaign.best.number).specimen.name == "face:K"
    with pytest.raises(lattice_opt.InputError, match="cannot be cancelled"):
        lattice_opt.cancel(campaign, "reference")


def test_the_runs_can_be_turned_off_and_resume_where_they_stopped(finish):
    energies = {"K": [1] * 4, "L": [9] * 4}
    assert finish(energies, {"compress": TABLES["compress"] | {"repeats": 0}})[1] == []
    with pytest.raises(KeyboardInterrupt):
        finish(energies, stop_after=2)
    assert finish(energies)[1] == [("L", 3), ("K", 1), ("K", 2), ("K", 3)]
    assert finish(energies)[1] == []


def test_the_reference_is_told_a_curve_without_becoming_a_trial(finish, tmp_path):
    measured = {"measured": {"plateau_stress": "MPa"}}
    finish({"K": [1] * 4, "L": [9] * 4}, measured)
    rows = (f"{step / 100},{min(step, 20)}" for step in range(600))
    (file := tmp_path / "test.csv").write_text("\n".join(["Displacement (mm),Load (N)", *rows]))
    campaign = lattice_opt.tell(tmp_path, specimen="reference", curve=file, skip_simulation=True).campaign
    assert len(campaign.trials) == 1
    assert campaign.reference_values["plateau_stress"] == pytest.approx(20 / 0.01**2)
    assert "Reference, face:K" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("power", [2, 3.5])
@pytest.mark.parametrize("start", [0.3e-3, 0.9e-3])
@pytest.mark.parametrize("goal", [{"maximize": "usable_energy"}, {"minimize": "curve_error"}])
def test_the_reference_is_sized_to_a_limit_in_a_few_crushes(real, tmp_path, power, start, goal):
    """The made-up curve is flat, and is at the limit and the target for a radius of 0.5 mm."""
    lattice = TABLES["lattice"] | {"strut_radius": {"min": "0.2 mm", "max": "1 mm"}}
    compress = {"force_limit": "100 N", "target": [["10%", "100 N"], ["50%", "100 N"]]}
    design_file = load_design_file(TABLES | {"lattice": lattice, "compress": compress, "goal": goal})

    def crush(candidate):
        ratio = (candidate.strut_radius / 0.5e-3) ** power
        guides = {"sizing_load": min(100 * ratio, 126), "sizing_ratio": ratio, "failure_load": 70 * ratio}
        guides["sizing_work"] = ratio if ratio < 1.25 else 0.01
        return Outcome(
            guides | {"usable_energy": ratio if ratio < 1 else 0.01, "curve_error": abs(ratio - 1)}
        )

    start_or_resume(tmp_path, design_file, None, None, False)
    candidate = replace(real.best.candidate, design=Design.uniform("face", "L", (1, 1)), strut_radius=start)
    with open_record(tmp_path) as record:
        with record.transaction():
            record.put_trial(Trial(1, candidate, LAB).evaluated(crush(candidate), design_file.goal))
        evaluate_reference(record, lambda jobs: enumerate(map(crush, jobs)))
        campaign = record.read()
    assert len(campaign.baselines) <= 4
    assert 0.9 < campaign.reference_values["sizing_ratio"] < (1 if "maximize" in goal else 1.05)
    assert campaign.best.is_reference
    assert "sized to the same limits" in summary_text(campaign)
