import csv
import json
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import lattice_opt
from lattice_opt.config.loading import parse_design_file
from lattice_opt.outputs.summary import summary_text

DESIGNS = Path(__file__).parents[2] / "designs"
ONE_SITE = "lattice = { sites = [1, 1], layers = 1 }\n"


@pytest.mark.slow
def test_the_papers_campaign_beats_every_uniform_and_every_random_design(cli, tmp_path, may_lack_opengl):
    # The reference loads are those of point joints.
    text = (DESIGNS / "min_buckling.toml").read_text().replace('joints = "solid"', 'joints = "points"')
    (path := tmp_path / "paper.toml").write_text(text)
    done = cli("run", path, "--out", tmp_path)
    assert done.status == 0
    assert all((tmp_path / name).stat().st_size for name in ("campaign.sqlite", "best.stl", "report.html"))
    assert (tmp_path / "best.png").exists() or (may_lack_opengl and "libosmesa6" in done.messages)

    with (tmp_path / "results.csv").open() as file:
        rows = list(csv.DictReader(file))
    loads = [float(row["pc_N"]) for row in rows]
    assert [(row["trial"], row["status"]) for row in rows] == [(str(n), "ok") for n in range(1, 251)]
    assert len({row["design"] for row in rows}) == 250
    assert min(loads) < min(loads[:50])
    # The lowest of the reference lattices. The uniform ones start at 304 µN.
    assert min(loads) < 188.781e-6 * 1.01

    for line in (f"{min(loads) * 1e6:.4g} µN", f"{min(loads[:50]) * 1e6:.4g} µN", "790.8 µN", "unblemished"):
        assert line in done.output
    assert json.loads(cli("evaluate", tmp_path, "--json").output)["pc_N"] == min(loads)
    assert json.loads(cli("evaluate", tmp_path, "--trial", 7, "--json").output)["design"] == rows[6]["design"]
    assert cli("evaluate", tmp_path, "--trial", 251).status == 2


def test_searched_layers_and_radius_stay_with_their_trial(search, tmp_path):
    text = (
        (DESIGNS.parent / "tests/input/searched_dimensions.toml")
        .read_text()
        .replace("initial = 30", "initial = 8")
    )
    campaign = search(tmp_path, text, budget=12)
    assert {trial.candidate.layers for trial in campaign.trials} == {3, 4}
    assert all(3e-4 <= trial.candidate.strut_radius <= 6e-4 for trial in campaign.trials)
    allowed = [trial.values["pc"] for trial in campaign.trials if trial.values["relative_density"] <= 0.08]
    assert lattice_opt.evaluate(tmp_path, trial=campaign.best_trial.number).values["pc"] == max(allowed)


def test_a_space_that_is_used_up_ends_the_campaign(search, tmp_path):
    campaign = search(tmp_path, ONE_SITE + "search = { initial = 3, budget = 50 }")
    assert sorted(trial.design for trial in campaign.trials) == [
        f"{connection}:{letter}" for connection, letter in product(("edge", "face"), "ABCD")
    ]
    assert "Every one of the 8 possible designs" in summary_text(campaign)


def test_a_loose_lattice_is_a_failed_trial_and_never_the_best(search, tmp_path):
    text = """
        lattice = { sites = [1, 1], layers = 1, cells = ["A", "X"], connection = "face" }
        cells.X = { base = "A", add = [[[0.4, 0.5, 0.5], [0.6, 0.5, 0.5]]] }
    """
    campaign = search(tmp_path, text)
    (failed,) = campaign.with_status("failed")
    assert (failed.design, failed.values, campaign.best.design) == ("face:X", {}, "face:A")
    assert "floats" in failed.reason


def test_with_nothing_feasible_there_is_no_part_and_the_miss_is_given(cli, tmp_path):
    (path := tmp_path / "stiff.toml").write_text("""
        lattice = { sites = [1, 1], layers = 1, cells = ["A", "B"], connection = "face" }
        goal = { minimize = "pc", require.stiffness.min = "100 MPa" }
    """)
    done = cli("run", path, "--out", tmp_path, "--workers", 0)
    assert "stiffness ≥ 100 MPa 24.62 MPa, missed by 75.4%" in " ".join(done.output.split())
    assert "give strut_radius a range" in done.output
    assert "trials that are left" not in done.output
    assert (tmp_path / "report.html").exists()
    assert not (tmp_path / "best.stl").exists()
    assert "no trial meets every requirement" in cli("evaluate", tmp_path).messages


def test_the_best_of_a_front_is_nearest_the_ideal_in_the_fronts_own_scale():
    goal = parse_design_file("goal = { minimize = 'pc', maximize = 'stiffness' }").goal
    # Scaled to the front, the first four lie 1, 0.57, 0.71 and 1 from the ideal. The fifth is dominated.
    pairs = [(1, 10), (1.4, 70), (1.7, 100), (2, 110), (50, 5)]
    results = [{"pc": pc, "stiffness": stiffness} for pc, stiffness in pairs]
    assert sorted(goal.front(results)) == [0, 1, 2, 3]
    assert goal.ranking(results) == [1, 2, 0, 3, 4]


def test_a_users_function_can_be_the_evaluator(tmp_path):
    (path := tmp_path / "own.toml").write_text("""
        lattice = { sites = [2, 1], layers = 1, connection = "face" }
        measured.score = "J"
        goal = { maximize = "score", require.stiffness.min = "1 MPa" }
        search = { initial = 5, budget = 16 }
    """)
    weights = {"A": 1, "B": 2, "C": 5, "D": 3}
    campaign = lattice_opt.run(
        path, tmp_path, evaluator=lambda specimen: sum(weights[x] for x in specimen.design.letters)
    )
    assert (campaign.best.design, campaign.best.values["score"]) == ("face:CC", 10)
    assert campaign.best.values["stiffness"] > 1e6
    assert campaign.reference_values["score"] == pytest.approx(2)


def test_a_lattice_too_large_to_analyse_is_refused_before_any_work(cli, tmp_path):
    (path := tmp_path / "huge.toml").write_text("lattice = { sites = [20, 20], layers = [1, 50] }")
    done = cli("run", path, "--out", tmp_path / "out")
    assert done.status == 2
    assert "at least 480,000 struts" in done.messages
    assert not (tmp_path / "out").exists()


def test_failed_trials_can_be_retried_once_their_cause_is_mended(tmp_path):
    (path := tmp_path / "own.toml").write_text(ONE_SITE + "search.budget = 2")
    with pytest.raises(lattice_opt.JobError, match="every trial failed, the first with: ZeroDivisionError"):
        lattice_opt.run(path, tmp_path, evaluator=lambda _: 1 / 0, workers=0)
    mended = lattice_opt.run(path, tmp_path, evaluator=lambda _: np.array(2.0), workers=0, retry_failed=True)
    assert [trial.values for trial in mended.trials] == [{"pc": 2}] * 2


def test_a_new_campaign_replaces_no_file_of_the_users(cli, small_file, tmp_path):
    (tmp_path / "best.stl").write_text("days of work")
    done = cli("run", small_file, "--out", tmp_path)
    assert (done.status, (tmp_path / "best.stl").read_text()) == (2, "days of work")
    assert "would replace" in done.messages
