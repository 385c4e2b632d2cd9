"""The viewer of a campaign that fills a shape and is judged on a case."""

import numpy as np
import pytest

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
