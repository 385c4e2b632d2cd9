"""Using the page: clicks, drags and keys."""

from dataclasses import replace

import numpy as np
import pytest

from lattice_opt.campaign.evaluator import Evaluator

pytestmark = pytest.mark.needs("chromium")

TRADE_OFF = """
lattice = { sites = [3, 2], layers = 2, cells = ["A", "B", "C", "D", "K"] }
cells = { K = { base = "octet", remove = [["W", "TOP"], [[0, 0, 0], [0, 0.5, 0.5]]] } }
goal = { minimize = ["pc"], maximize = ["stiffness"] }
"""
PAINTED = "new Promise((done) => requestAnimationFrame(() => done(lattice.canvas.toDataURL())))"


@pytest.fixture(scope="module")
def campaign(made_up):
    evaluator = Evaluator(TRADE_OFF)
    made = made_up(
        TRADE_OFF, lambda trial: "lost" if trial.number == 3 else evaluator(trial.candidate).values, 16
    )
    return replace(made, settings=replace(made.settings, own_evaluator=False))


def test_rows_and_points_show_their_design(campaign, open_report):
    page = open_report(campaign)
    assert page.inner_text("#design-code") == campaign.best.design
    best_picture = page.evaluate(PAINTED)

    trial = next(each for each in campaign.ranked if each.candidate.design.connection == "edge")
    page.click(f".trials [data-design='{trial.number}']")
    assert page.inner_text("#design-code") == trial.design
    assert page.text_content("#design-map") == trial.candidate.design.letters
    assert page.evaluate(PAINTED) != best_picture
    ring = page.evaluate("document.getElementById('front-1').data.at(-1)")
    assert ring["x"] == [pytest.approx(trial.values["pc"] * 1e6)]

    page.locator("#convergence-2").scroll_into_view_if_needed()
    point = page.locator("#convergence-2 .scatterlayer .trace").first.locator(".point").nth(3).bounding_box()
    page.mouse.click(point["x"] + point["width"] / 2, point["y"] + point["height"] / 2)
    page.wait_for_function("() => viewer.key === '5'")  # The fourth point, since trial 3 failed.
    assert page.inner_text("#design-code") == campaign.trial(5).design

    page.click("th[data-design='reference']")
    assert page.inner_text("#design-code") == "face:AAA-AAA"
    page.click("#show-first")
    assert page.evaluate(PAINTED) == best_picture


def test_the_design_turns_and_buckles(campaign, open_report):
    page = open_report(campaign)
    pictures = [page.evaluate(PAINTED)]
    page.hover("#lattice")
    page.mouse.down()
    page.mouse.move(330, 400, steps=2)
    page.mouse.up()
    pictures.append(page.evaluate(PAINTED))
    for display in ("scale", "defects"):
        page.click(f"[data-display='{display}']")
        pictures.append(page.evaluate(PAINTED))
    assert len(set(pictures)) == 4
    page.get_by_role("button", name="Buckled").click()
    assert page.is_hidden("[data-display='stress']")
    assert f"{campaign.best.values['pc'] * 1e6:.4g} µN" in page.inner_text("#design-note")

    for trial in campaign.trials:
        drawn = page.evaluate("(key) => structureScene(data.designs[key], true).struts", str(trial.number))
        ends = 10e-6 * np.array([[strut["a"], strut["b"]] for strut in drawn])
        lengths, lattice = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1), campaign.specimen(trial).lattice
        moment = lattice.lengths @ lattice.joints[lattice.struts].mean(axis=1)
        assert lengths.sum() == pytest.approx(lattice.lengths.sum(), rel=1e-6)
        assert lengths @ ends.mean(axis=1) == pytest.approx(moment, rel=1e-6)


def test_the_table_sorts_by_value_and_filters(campaign, open_report):
    page = open_report(campaign)

    def order():
        return list(map(int, page.locator(".trials tbody tr:visible td:first-child").all_inner_texts()))

    by_load = [each.number for each in sorted(campaign.ranked, key=lambda each: each.values["pc"])]
    for expected in (by_load, by_load[::-1]):
        page.get_by_role("button", name="buckling load Pc").click()
        assert order() == [*expected, 3]
    page.fill("#trial-filter", "FAILED")
    assert order() == [3]


def test_the_page_draws_each_family_with_its_radius(made_up, open_report):
    text = """
cells.Y = "cubic-bcc"
[lattice]
sites = [1, 1]
layers = 2
cells = ["Y"]
cell_size = "10 mm"
cell_aspect = 1.5
strut_radius = { min = "0.3 mm", max = "0.6 mm", per = ["family", "layer"] }
"""
    campaign = made_up(text, lambda trial: {"pc": float(trial.number)}, 20)
    page = open_report(campaign)
    for trial in campaign.trials[:3]:
        specimen = campaign.specimen(trial)
        script = f"placedPieces(data.designs[{trial.number}]).map((piece) => piece.radius)"
        drawn = np.sort(page.evaluate(script)) * specimen.cell_size
        assert drawn == pytest.approx(np.sort(specimen.lattice.radii))
    assert "Which layers and families of struts matter" in page.content()


def test_the_filter_knows_every_status_of_a_trial(limited, open_report):
    page = open_report(limited, charts=False)
    feasible = [1, *range(5, 21, 2)]
    for words, expected in {
        "feasible": feasible,
        "infeasible": list(range(2, 21, 2)),
        "infeas": list(range(2, 21, 2)),
        "Pareto": [1, 5, 7],
        " best  pareto ": [5],
        "mesh": [3],
        "feasible random": [1, 5, 7, 9],
        "pending": [],
    }.items():
        page.fill("#trial-filter", words)
        shown = page.locator(".trials tbody tr:visible td:first-child").all_inner_texts()
        assert list(map(int, shown)) == expected, words
        assert page.inner_text("#trial-count") == f"{len(expected)} of 20"
