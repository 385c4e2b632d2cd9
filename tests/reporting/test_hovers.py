"""What a chart says under the pointer."""

import pytest

from lattice_opt.analyses.compression.limits import Limits
from lattice_opt.outputs.report import page as report_page
from lattice_opt.outputs.report.charts import Section
from lattice_opt.outputs.report.crush import StressCurve, crush_chart

pytestmark = pytest.mark.needs("chromium")

HOVER = """([id, name, point]) => {
    const node = document.getElementById(id);
    const curveNumber = node.data.findIndex((trace) => (trace.name ?? "") === name);
    Plotly.Fx.hover(node, [{ curveNumber, pointNumber: point }]);
    const text = node.querySelector(".hovertext text.nums");
    const lines = [...text.querySelectorAll(".line")];
    return (lines.length ? lines : [text]).map((line) => line.textContent);
}"""


def test_every_figure_has_its_unit(limited, open_report, monkeypatch):
    name = "<b>%{y}"
    curve = StressCurve(name, "#0072b2", "1", [0, 0.125, 0.5], [0, 2500, 3000], None, 1.0, 1.0)
    crushed = Section("crushed", "Crushed", charts=[crush_chart([curve], Limits())])
    monkeypatch.setattr(report_page, "_SECTIONS", (*report_page._SECTIONS, lambda _: crushed))
    page = open_report(limited)

    def hover(*where):
        return page.evaluate(HOVER, where)

    assert hover("crushed-1", "&lt;b&gt;%{y}", 1) == [name, "strain: 12.5%", "platen stress: 2.5 kPa"]
    assert hover("convergence-1", "", 2) == ["trial: 7", "hypervolume: 100% of final"]
    figures = ["buckling load Pc: 123.4 µN", "stiffness: 11 MPa"]
    assert hover("front-1", "unblemished", 0) == ["unblemished", *figures]

    # The first map is the share of the Pareto set that has an A at each site.
    site_map = page.locator("#influence-1 .hm image").first
    box = site_map.bounding_box()
    site_map.hover(position={"x": 5 / 6 * box["width"], "y": box["height"] / 4}, force=True)
    share = sum(limited.trial(number).candidate.design.rows[1][2] == "A" for number in (1, 5, 7)) / 3
    assert page.text_content("#influence-1 .hovertext").endswith(f"row 2, site 3: {share:.0%}")
