"""The viewer's stresses and platens."""

from dataclasses import replace

import numpy as np
import pytest

from lattice_opt.outputs.pictures.stress import strut_stresses
from lattice_opt.outputs.report import built_views

pytestmark = pytest.mark.needs("chromium")

PAD = """
lattice = { sites = [2, 2], layers = 2 }
load = { platens = "rough", sway = true }
goal = { maximize = ["failure_load"] }
material = { yield_stress = "20 MPa" }
"""
# The colours in which struts are painted, and the pixel at the middle of the ring.
PAINTED = """(azimuth) => {
    const strokes = new Set();
    lattice.view.azimuth = azimuth;
    lattice.paint();
    const camera = lattice.camera();
    const copy = new OffscreenCanvas(lattice.canvas.width, lattice.canvas.height).getContext("2d");
    copy.drawImage(lattice.canvas, 0, 0);
    const pixel = [...copy.getImageData(...camera.place(lattice.scene.mark.point), 1, 1).data];
    lattice.stroke = (from, to, thickness, colour) => strokes.add(colour);
    lattice.paintStruts(camera);
    delete lattice.stroke;
    return { strokes: [...strokes].filter((colour) => colour !== lattice.colours.paper), pixel };
}"""


@pytest.fixture(scope="module")
def campaign(evaluated):
    return evaluated(PAD, 4)


def test_the_worst_strut_is_named_and_has_the_keys_last_colour_from_every_side(
    campaign, open_report, monkeypatch
):
    # The stress is planted in a strut of the far corner's bottom cell.
    specimen = campaign.specimen(campaign.best)
    real = strut_stresses(specimen, campaign.design_file.setup)
    worst = np.flatnonzero((specimen.lattice.strut_sites == [0, 1, 0]).all(axis=1))[-1]
    percentages = np.random.default_rng(0).uniform(0, 80, real.percentages.shape)
    percentages[::2] /= 2
    percentages[worst, 2] = 100
    monkeypatch.setattr(built_views, "known_stresses", lambda *_: replace(real, percentages=percentages))
    page = open_report(campaign, charts=False)
    page.get_by_role("button", name="Stress", exact=True).click()
    letter = campaign.best.candidate.design.rows[1][0]
    assert page.inner_text("#design-mark") == (
        f"Worst strut, ringed: row 2, site 1 ({letter}), layer 1, at 100% of the yield stress."
    )
    ringed = np.multiply(page.evaluate("lattice.scene.mark.point"), specimen.cell_size)
    assert ringed == pytest.approx(real.lines[worst, 2], abs=1e-8)
    ends = page.evaluate("lattice.scene.struts.filter((each) => each.marked).map((each) => each.b)")
    assert np.multiply(ends, specimen.cell_size) == pytest.approx(real.lines[worst, 1:], abs=1e-8)
    assert page.locator("#design-map circle").count() > 0

    for last in ([0x5C, 0x11, 0x58], [0xFD, 0xF3, 0x8A]):
        key = page.evaluate("getComputedStyle(document.querySelector('#mode-key i')).backgroundImage")
        key = key.replace(" ", "")
        assert key.endswith("rgb({},{},{}))".format(*last))
        for azimuth in (20, 110, 200, 290):
            painted = page.evaluate(PAINTED, azimuth)
            assert painted["pixel"] == [*last, 255]
            assert len(painted["strokes"]) > 5
            assert [colour for colour in painted["strokes"] if colour not in key] == []
        page.click("#theme-switch")


def test_the_best_design_is_coloured_up_to_yield(campaign, open_report):
    page = open_report(campaign, charts=False)
    page.get_by_role("button", name="Stress", exact=True).click()
    note = page.inner_text("#design-note")
    assert f"by yield at {campaign.winner_values['failure_load'] * 1e6:.4g} µN" in note
    assert "rough platens, the top one free to sway" in note
    assert "yield stress, 20 MPa" in page.inner_text("#mode-key")
    assert [0x5C, 0x11, 0x58] in page.evaluate("lattice.scene.struts.map((strut) => strut.colour)")

    page.click(f".trials [data-design='{campaign.ranked[-1].number}']")
    assert page.is_hidden("[data-display='stress']")
    assert page.is_hidden("#mode-key")
    assert page.is_hidden("#design-mark")
