"""Which layers matter, from results whose true effects are known; and the viewer on graded parts."""

from dataclasses import replace

import numpy as np
import pytest

from lattice_opt.domain.cell_pattern import site_radii
from lattice_opt.outputs.report.additive import fit_additive
from lattice_opt.outputs.report.influence import influence_section
from lattice_opt.outputs.report.viewer import viewer_data

RADII = 'strut_radius = {{ min = "0.3 um", max = "0.6 um", per = "{}" }}'
BY_LAYER, BY_CELL = RADII.format("layer"), RADII.format("cell")


def lattice(*lines):
    return "\n".join(["[lattice]", 'connection = "face"', *lines])


def section_of(made_up, text, load, count=80):
    return influence_section(made_up(text, lambda trial: {"pc": load(trial.candidate)}, count))


def radii(candidate):
    """(layers, sites), over 0.4 µm."""
    each = site_radii(candidate.design, candidate.strut_radius, candidate.layers)
    return each.reshape(candidate.layers, -1) / 0.4e-6


def rows(chart):
    return dict(zip(chart.traces[0]["y"], chart.traces[0]["x"], strict=True))


def series(chart):
    return {trace["name"].split(",")[0]: trace["x"] for trace in chart.traces}


def close(expected):
    return pytest.approx(expected, abs=0.2)


def test_each_layers_cell_and_radius_are_found_among_grids_and_layer_counts(made_up):
    def load(each):
        cells = [each.design.letter_at(0, 0, z) for z in range(each.layers)]
        shape = each.design.sites[0] ** 2 / each.layers**2
        top = 0.7 ** (cells[3:] == ["C"])
        return shape * 1.5 ** (cells[1] == "B") * top * radii(each)[0, 0] ** 4 / radii(each)[1, 0]

    text = lattice('arrangement = "layers"', "sites = [[2, 2], [3, 3]]", "layers = [2, 3, 4]", BY_LAYER)
    section = section_of(made_up, text, load, 120)
    _, whole, layers = section.charts
    assert section.title == "Which layers and states matter"
    assert series(layers) == {
        "A → B": close([0, 50, 0, 0]),
        "A → C": close([0, 0, 0, -30]),
        "A → D": close([0, 0, 0, 0]),
        "struts 10% thicker": close([46.41, -9.09, 0, 0]),
    }
    shown = [rows(whole)[name] for name in ("2×2 → 3×3 sites", "2 → 3 layers", "2 → 4 layers")]
    assert shown == close([125, -55.56, -75])


def test_the_leaders_shares_are_of_those_that_have_the_layer(made_up):
    text = lattice('arrangement = "layers"', "sites = [1, 1]", "layers = [1, 2]", 'cells = ["A", "B"]')
    campaign = made_up(text, lambda trial: {"pc": 2 - (trial.design in ("face:B", "face:B/A"))}, 100)
    assert {trial.design for trial in campaign.ranked[:10]} == {"face:B", "face:B/A"}
    assert series(influence_section(campaign).charts[0]) == {"A": [0, 100], "B": [100, 0]}


def test_a_free_mirrored_design_has_a_map_for_each_layer(made_up):
    def load(each):
        bottom = each.design.rows[0][:2].count("B") + each.design.rows[1][:2].count("B")
        return 1.2 ** (each.design.letter_at(2, 1, 1) == "B") * 0.9**bottom

    text = lattice(
        'arrangement = "free"', 'symmetry = "mirror"', "sites = [3, 3]", "layers = 2", 'cells = ["A", "B"]'
    )
    *_, layers, maps = section_of(made_up, text, load).charts
    assert np.array(maps.traces[0]["z"]) == close(np.full((3, 3), -10))
    assert np.array(maps.traces[1]["z"]) == close(np.array([[0, 0, 0], [20, 0, 20], [0, 0, 0]]))
    assert series(layers) == {"A → B": close([-10, 100 * (1.2**0.25 - 1)])}
    assert "mirror images" in maps.caption


def test_one_cell_throughout_with_its_own_radius(made_up):
    def load(each):
        return radii(each)[0, 0] ** 2 if "A" in each.design.letters else 3

    section = section_of(made_up, lattice('arrangement = "uniform"', 'cells = ["A", "B"]', BY_CELL), load)
    (chart,) = section.charts
    assert [rows(chart)[f"struts 10% thicker in {letter}"] for letter in "AB"] == close([21, 0])
    assert "in the whole lattice" in chart.caption


def test_one_letter_with_graded_radii(made_up):
    text = lattice('cells = "A"', "layers = 3", BY_LAYER)
    section = section_of(made_up, text, lambda each: radii(each)[2, 0] ** 2)
    (chart,) = section.charts
    assert section.title == "Which layers matter"
    assert series(chart) == {"struts 10% thicker": close([0, 0, 21])}
    assert "variance" in chart.caption


def test_the_layers_intervals_hold_the_truth_about_as_often_as_they_claim():
    generator, held = np.random.default_rng(3), []
    for _ in range(25):
        truth = generator.normal(size=(3, 1, 3)) + 0.3 * generator.normal(size=(3, 4, 3))
        patterns = generator.integers(3, size=(40, 12))
        results = truth.reshape(12, 3)[np.arange(12), patterns].sum(axis=1) + generator.normal(size=40)
        layers = fit_additive(patterns, 3, np.empty((40, 0)), results, 3).layers
        held.append((np.abs(layers.means - (truth - truth[..., :1]).mean(axis=1)) <= layers.margins)[:, 1:])
    assert 0.88 < np.mean(held) < 0.995


def test_a_trial_that_does_not_fit_its_size_is_still_listed(made_up):
    campaign = made_up(lattice('size = ["40 um", "40 um", "8 um"]', "layers = 2"), lambda trial: "no room", 2)
    first, second = campaign.trials
    crowded = replace(second, candidate=replace(second.candidate, strut_radius=3e-6))
    designs = viewer_data(replace(campaign, trials=(first, crowded)), None)["designs"]
    assert ["does not fit" in designs[key]["dimensions"] for key in "12"] == [False, True]


@pytest.mark.needs("chromium")
@pytest.mark.parametrize("radius", [BY_LAYER, BY_CELL])
def test_the_viewer_draws_the_graded_part_that_is_analysed(made_up, open_report, radius):
    sizes = 'size = ["30 um", "20 um", "25 um"]', 'plates = "1 um"', "sites = [2, 2]", "layers = [2, 3]"
    text = "\n".join(["[lattice]", 'arrangement = "free"', *sizes, radius])
    campaign = made_up(text, lambda trial: {"pc": trial.number}, 6)
    page = open_report(campaign)
    assert page.locator("#design-map svg").all_text_contents() == list(
        map("".join, campaign.best.candidate.design.stack)
    )
    assert "Part 30 × 20 × 25 µm with its plates of 1 µm" in page.inner_text("#design-note")
    for trial in campaign.trials:
        scene = page.evaluate("(key) => structureScene(data.designs[key], true)", str(trial.number))
        cell, made = scene["cellSize"], campaign.specimen(trial).lattice
        ends = cell * np.array([[strut["a"], strut["b"]] for strut in scene["struts"]])
        sections = np.square([cell * strut["radius"] for strut in scene["struts"]])
        drawn = (sections * np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)) @ ends.mean(axis=1)
        moment = (made.radii**2 * made.lengths) @ made.joints[made.struts].mean(axis=1)
        assert drawn == pytest.approx(moment, rel=1e-6, abs=0)
        assert cell * np.ptp(scene["plates"], axis=(0, 1, 2)) == pytest.approx(
            [30e-6, 20e-6, 25e-6], rel=1e-3
        )
