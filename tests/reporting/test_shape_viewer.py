"""The viewer of campaigns that fill a shape, are judged on a case, or have a tolerance."""

from itertools import product

import numpy as np
import pytest

from lattice_opt.config.loading import load_design_file
from lattice_opt.errors import InputError
from lattice_opt.outputs.pictures.display import DisplayOptions, SceneBuilder
from lattice_opt.outputs.pictures.response import first_mode
from lattice_opt.outputs.report.points import charted_quantities, missing_points
from lattice_opt.outputs.report.viewer import filter_words, verdict, viewer_data

BEAM = """
part.shape = { cylinder = { diameter = "12 mm", height = "20 mm" } }
cells.K = "bcc"
lattice = { cells = ["K"], cell_size = "10 mm", strut_radius = { min = "0.3 mm", max = "0.5 mm" } }
model.joints = "points"
cases.side = { supports = [{ at = "z-" }], forces = [{ at = "z+", force = ["1 N", 0, 0] }] }
goal.minimize = ["deflection"]
"""


@pytest.mark.needs("chromium")
def test_the_best_is_seen_under_its_case_and_the_page_holds_few_lattices(evaluated, open_report):
    campaign = evaluated(BEAM, 7)
    page = open_report(campaign, charts=False)
    assert page.get_attribute("#displays [aria-pressed='true']", "data-display") == "deflected"
    page.click("[data-display='loads']")
    specimen = campaign.specimen(campaign.best)
    lattice = specimen.lattice
    ends = page.evaluate("lattice.scene.struts.map(({ a, b }) => [a, b])")
    drawn = np.multiply(ends, 0.01) + lattice.corner
    assert drawn == pytest.approx(lattice.joints[lattice.struts], abs=1e-6)
    assert "F1: (1, 0, 0) N on the side z+" in page.inner_text("#design-symbols")

    for button, words in (("Stress", "strut stress"), ("Deflected", "drawn"), ("Buckled", "times its loads")):
        page.get_by_role("button", name=button, exact=True).click()
        page.evaluate("lattice.paint()")
        note = page.inner_text("#design-note")
        assert words in note
        assert "platens" not in note

    held = page.evaluate("Object.keys(data.lattices)")
    other = next(trial for trial in campaign.trials if str(trial.number) not in held)
    page.click(f".trials [data-design='{other.number}']")
    page.evaluate("lattice.paint()")
    assert page.evaluate("lattice.scene.struts") == []
    assert f"lattice-opt show made-up --trial {other.number}" in page.inner_text("#design-note")


def test_a_shape_with_no_flat_ends_is_never_put_between_platens(evaluated, tmp_path):
    corners = "v 15 0 0\nv -15 0 0\nv 0 15 0\nv 0 -15 0\nv 0 0 15\nv 0 0 -15\n"
    facets = "".join(f"f {x} {y} {z}\n" for x, y, z in product((1, 2), (3, 4), (5, 6)))
    (tmp_path / "gem.obj").write_text(corners + facets)
    (path := tmp_path / "gem.toml").write_text(
        'part.shape = "gem.obj"\nlattice = { cells = ["A"], cell_size = "10 mm", strut_radius = "0.5 mm" }'
    )
    campaign = evaluated(load_design_file(path).text, 1)
    assert first_mode(campaign.specimen(campaign.best)) is None
    data = viewer_data(campaign, None)
    assert (data["responses"], data["supports"]) == ({}, "")
    assert data["lattices"]["1"]["box"]["bare"]
    assert [each.name for each in charted_quantities(campaign)] == ["relative_density"]
    with pytest.raises(InputError, match="no flat ends"):
        SceneBuilder(campaign.specimen(campaign.best)).scene(DisplayOptions(mode=1))


def test_a_trial_whose_prints_were_not_run_is_unchecked(made_up):
    text = """
    lattice = { sites = [2, 2], layers = 1 }
    material.name = "PA12"
    goal = { minimize = ["pc"], require = { plateau_stress = { max = "100 Pa" } } }
    tolerance.strut_radius = "5%"
    """
    campaign = made_up(text, lambda trial: {"pc": 1e-4, "plateau_stress": 70 * trial.number}, 2)
    assert [verdict(campaign, trial) for trial in campaign.trials] == ["unchecked", "infeasible"]
    assert "infeasible" not in filter_words(campaign, campaign.trials[0])
    traces = missing_points(campaign, campaign.trials, lambda trial: trial.number, lambda _: 0)
    assert {each["name"]: each["x"] for each in traces} == {
        "misses a requirement": [2],
        "prints unchecked": [1],
    }
