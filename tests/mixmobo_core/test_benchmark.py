import numpy as np
import pytest

from benchmarks.optimiser import scores
from benchmarks.optimiser.measures import measures
from benchmarks.optimiser.rewards import curves
from benchmarks.optimiser.runner import instance, run_missing
from benchmarks.optimiser.tables import effort_table, lead_table, verdict


@pytest.mark.parametrize(
    ("name", "row", "optimum"),
    [
        ("hartmann", [0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573], 3.32237),
        ("pressure-vessel", [0.8125, 0.4375, 42.098446, 176.636596], -6059.714),
        ("rastrigin", [0] * 9, 0),
    ],
)
def test_known_optima(name, row, optimum):
    problem = instance(name, 0)
    assert problem.function(np.array([row], dtype=float))[0, 0] == pytest.approx(optimum, rel=1e-5)
    assert problem.front()[0, 0] == optimum


def test_p_optimum_with_one_of_five_pareto_points():
    problem = instance("zdt6", 0)
    rows = problem.pareto_points[:1]  # each of the others differs from it in one variable
    assert measures(problem, 0)["p-optimum"](rows, problem.function(rows)) == pytest.approx(
        (1 + 4 / np.e) / 5
    )


def test_only_missing_runs_are_added_and_chance_scores_about_zero(tmp_path):
    run_missing(tmp_path, ["random"], ["styblinski-tang"], range(3))
    before = (tmp_path / "random.jsonl").read_text()
    run_missing(tmp_path, ["random"], ["styblinski-tang"], range(8))
    after = (tmp_path / "random.jsonl").read_text()
    assert after.startswith(before)
    assert after.count("\n") == 8
    finals = [run[-1] for run in curves(tmp_path, "random", "styblinski-tang").values()]
    assert abs(np.mean(finals)) < 0.25


@pytest.mark.parametrize(("sign", "result"), [(1, "win"), (-1, "loss")])
def test_a_lead_counts_only_beyond_the_critical_rank_sum(sign, result):
    # For ten pairs, Wilcoxon's table gives 8 as the largest opposing rank sum that is significant at 5%.
    ranks = np.arange(1.0, 11.0)
    assert verdict(sign * np.where(ranks == 8, -ranks, ranks)) == result
    assert verdict(sign * np.where(ranks == 9, -ranks, ranks)) == "tie"
    assert verdict(sign * np.full(10, 1e-12)) == "tie"


def test_one_bad_seed_does_not_turn_a_steady_loss_into_a_tie():
    assert verdict(np.array([-1, -1, -1, -1, -1, -100])) == "loss"
    assert verdict(np.array([-1, -1, -1, -1, 1, -100])) == "tie"


def test_the_tables_of_a_method_that_starts_behind_and_ends_ahead(tmp_path):
    for seed in range(6):
        runs = {"default": [[1, -300], [120 + seed % 3, -183]], "tpe": [[1, -200]], "random": [[1, -350]]}
        for method, steps in runs.items():
            score = {"problem": "min_buckling", "seed": seed, "traces": {"best": steps}}
            scores.append(tmp_path, method, score)
    assert lead_table(tmp_path).splitlines()[2:] == [
        "| min_buckling, µN | 6 | 183.0 | TPE 200.0 | loss | win |",
        "| wins–ties–losses |  |  |  | 0–0–1 | 1–0–0 |",
    ]
    efforts = [line.split(" | ")[2:] for line in effort_table(tmp_path).splitlines()[2:4]]
    assert efforts == [["default", "6 of 6", "121 (120–122) |"], ["TPE", "0 of 6", "never |"]]
