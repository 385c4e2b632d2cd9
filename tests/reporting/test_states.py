"""The page in every state that a campaign can be in, each opened in a browser."""

from dataclasses import replace

import pytest

from lattice_opt.storage.trial import Measurement

pytestmark = pytest.mark.needs("chromium")

SMALL = "lattice = { sites = [3, 2], layers = 2 }\n"
HOSTILE = "</script><img src=x onerror=alert(1)><b>&amp; {{ 7*7 }} <!-- $x^$ %{y}"


def counted(trial):
    letters = trial.candidate.design.letters
    return {
        "pc": 1e-4 * (7 - letters.count("B")) + 1e-7 * trial.number,
        "stiffness": 1e6 * (7 - letters.count("B") + letters.count("C")),
        "relative_density": 0.05 + 0.01 * letters.count("D"),
    }


def sections(page):
    return page.eval_on_selector_all("section", "(nodes) => nodes.map((node) => node.id)")


def test_no_trials(made_up, open_report):
    page = open_report(made_up(SMALL, counted, count=0))
    assert "No trial has a result yet" in page.inner_text("#result")
    assert sections(page) == ["result", "setup"]


def test_every_trial_failed(made_up, open_report):
    page = open_report(made_up(SMALL, lambda _: "a part floats", count=2))
    assert "every one failed" in page.inner_text("#result")
    assert page.inner_text("#design-problem") == "a part floats"


def test_none_feasible_and_some_pending(made_up, open_report):
    text = SMALL + 'goal = { minimize = ["pc"], require = { stiffness = { min = "1 GPa" } } }'
    campaign = made_up(text, lambda trial: counted(trial) if trial.number < 6 else None, count=8)
    stiffest = max(campaign.trials[:5], key=lambda trial: trial.values["stiffness"])
    page = open_report(campaign)
    assert f"No design meets every requirement. Trial {stiffest.number}, " in page.inner_text("#result")
    assert "5 of 8 trials done, 3 pending" in page.inner_text("header")
    assert page.inner_text("#design-problem") == "misses stiffness ≥ 1 GPa"
    assert page.locator(".tag.best").count() == 0


def test_three_objectives_with_searched_layers_and_radius(made_up, open_report):
    text = """
    lattice = { sites = [3, 2], layers = [1, 2, 3], strut_radius = { min = "0.3 um", max = "0.6 um" } }
    goal = { minimize = ["pc", "relative_density"], maximize = ["stiffness"] }
    """
    campaign = made_up(text, counted)
    page = open_report(campaign)
    assert page.locator("#front .chart").count() == 3
    assert page.locator("#convergence .chart").count() == 4
    assert page.locator(".trials .tag.Pareto, .trials .tag.best").count() == len(campaign.pareto_set)
    assert {"layers", "strut radius"} <= set(page.locator(".trials th").all_inner_texts())


def test_a_measured_quantity_keeps_the_unit_of_the_lab(made_up, open_report):
    campaign = made_up(SMALL + 'measured = { drift = "mm" }\ngoal = { minimize = ["drift"] }', counted, 30)
    tested = [
        trial.measured(
            tuple(
                Measurement(f"{trial.number}{side}", {"drift": 1e-3 * (trial.number - 9 + side)})
                for side in (-1, 1)
            ),
            campaign.goal,
        )
        for trial in campaign.trials
    ]
    settings = replace(campaign.settings, own_evaluator=False)
    page = open_report(replace(campaign, trials=tuple(tested), settings=settings))
    assert page.inner_text("#design-figures") == "drift -8 mm"
    plotted = page.evaluate("document.getElementById('convergence-1').data[0].y")
    assert plotted == pytest.approx(range(-8, 7))
    assert "drift (mm)" in page.text_content("#convergence-1")


def test_a_large_grid_is_drawn_with_fewer_layers(made_up, open_report):
    page = open_report(made_up("lattice = { sites = [20, 14], layers = 30 }", counted, count=30))
    assert "Only the lowest 1 of its 30 layers is drawn" in page.inner_text("#design-note")
    assert page.evaluate("document.documentElement.scrollWidth") <= 1440


def test_hostile_text_stays_text(made_up, open_report):
    name = "<a href=x>y</a><b>&amp;"
    text = f"""
    title = '{HOSTILE}'
    lattice = {{ sites = [2, 2], layers = 1, cells = ["A", "K"], connection = "face" }}
    cells.K = {{ name = '{HOSTILE}', struts = [["BOTTOM", "TOP"], ["W", "E"]] }}
    measured = {{ '{name}' = "N" }}
    goal = {{ maximize = ['{name}'] }}
    """

    def evaluated(trial):
        return HOSTILE if trial.number == 2 else {name: trial.design.count("K") + trial.number / 99}

    page = open_report(made_up(text, evaluated))
    assert page.title() == page.inner_text("h1") == HOSTILE
    assert HOSTILE in page.text_content("#design-legend")
    assert page.text_content("#convergence-1 .ytitle") == f"{name} (N)"
    page.click(".trials [data-design='2']")
    assert page.inner_text("#design-problem") == HOSTILE
    assert page.locator("img, a:not(nav a, .modebar a)").count() == 0
