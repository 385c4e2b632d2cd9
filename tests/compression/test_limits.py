"""The force limit and the target. Expected values are areas and integrals of straight lines, by hand."""

import json
import math
import shutil

import numpy as np
import pytest

import lattice_opt
from lattice_opt import InputError
from lattice_opt.analyses.compression.limits import (
    GUIDE_FIGURES,
    Limits,
    LoadCurve,
    expected_work,
    outer_footprint,
)
from lattice_opt.analyses.compression.target import parse_target
from lattice_opt.campaign.evaluator import Evaluator
from lattice_opt.campaign.running import start_or_resume
from lattice_opt.config.loading import load_design_file
from lattice_opt.outputs.report.finalists import finalists_section
from lattice_opt.outputs.report.measured import measured_section
from lattice_opt.outputs.summary import summary_dict

# One metre high: up to 100 N, flat to 50%, and then up to 300 N at 70%.
CURVE = LoadCurve([0, 0.1, 0.5, 0.7], [0, 100, 100, 300], [0, 5, 45, 85], outer_footprint=2.0)
CELL = {
    "lattice": {
        "sites": [1, 1],
        "layers": 1,
        "cells": ["K"],
        "connection": "face",
        "size": ["12 mm", "12 mm", "12 mm"],
        "strut_radius": "0.6 mm",
    },
    "cells": {"K": "kelvin"},
    "material": {"name": "PA12", "elongation": "2000%"},
    "search": {"initial": 1, "budget": 1},
}
FLAT = [["10%", "0.5 MPa"], ["30%", "0.5 MPa"]]


@pytest.mark.parametrize(("limit", "energy"), [(50, 1.25), (100, 45), (200, 60), (300, None)])
def test_usable_energy_is_the_area_until_the_load_first_passes_the_limit(limit, energy):
    expected = {"usable_energy": energy, "specific_usable_energy": energy / 4} if energy else {}
    assert Limits(limit).values(CURVE, mass=4) == pytest.approx(expected)


def test_a_first_peak_over_the_limit_ends_the_usable_energy():
    peaked = LoadCurve([0, 0.1, 0.2, 0.7], [0, 200, 50, 50], [0, 10, 22.5, 47.5], 1.0)
    assert Limits(100).values(peaked, None) == pytest.approx({"usable_energy": 2.5})
    for curve, most_efficient in ((peaked, (200, 47.5)), (CURVE, (100, 45))):
        figures = Limits(100).guide_figures(curve)
        assert (figures["sizing_load"], figures["sizing_work"]) == most_efficient


@pytest.mark.parametrize(("strain", "deviation"), [(0.04, 0.015), (0.4, 0.1)])
@pytest.mark.parametrize(("deviations", "chance"), [(0, 0.5), (1, 0.8413), (2, 0.9772)])
def test_the_work_after_a_peak_counts_with_the_chance_that_the_peak_stays_under(
    strain, deviation, deviations, chance
):
    """The chances are the normal distribution's. The spike is too narrow to do any work."""
    peak = 100 * math.exp(-deviations * deviation)
    strains = [0, strain, strain, strain, 0.8]
    curve = LoadCurve(strains, [10, 10, peak, 10, 10], [10 * each for each in strains], 1.0)
    assert expected_work(curve, [100]) == pytest.approx([10 * (strain + chance * (0.8 - strain))], rel=1e-4)


@pytest.mark.parametrize(
    ("target", "error", "ratio"),
    [
        ("10%:50Pa,50%:50Pa", 0, 1),
        ("10%:80N,50%:80N", 0.25, 1.25),
        # The last third rises from 0 to 2 above the target, so its mean square is 4/3.
        ("10%:100N,70%:100N", 2 / 3, 4 / 3),
        # The mean of 1/x from 1 to 2 is ln 2, and that of 1/x² is a half.
        ("10%:100N,50%:200N", math.sqrt(1.5 - 2 * math.log(2)), math.log(2)),
    ],
)
def test_curve_error_is_a_root_mean_square_over_strain(target, error, ratio):
    limits = Limits(target=parse_target(target))
    assert limits.values(CURVE, None) == pytest.approx({"curve_error": error}, abs=1e-9)
    assert limits.guide_figures(CURVE) == pytest.approx({"sizing_ratio": ratio})


def test_a_curve_that_ends_before_the_target_has_no_error():
    assert not Limits(target=parse_target("10%:1N,71%:1N")).values(CURVE, None)


def test_the_outer_footprint_takes_in_the_struts_on_the_faces():
    options = {"cell": {"K": "cubic"}, "layers": 1, "strut_radius": "0.5 mm"}
    for size in ({"cell_size": "10 mm"}, {"part_size": "21x11x11mm"}):
        specimen = lattice_opt.evaluate("face:KK", **options, **size).specimen
        assert outer_footprint(specimen) == pytest.approx(0.021 * 0.011)


@pytest.mark.parametrize(
    ("compress", "goal", "message"),
    [
        ({}, "usable_energy", r"needs force_limit under \[compress\]"),
        ({"target": FLAT}, "specific_usable_energy", "needs force_limit"),
        ({"force_limit": "9 N"}, "curve_error", "needs target"),
        ({"force_limit": "9 MPa"}, "pc", "force_limit: 'MPa' is not the unit of a force"),
        ({"force_limit": "0 N"}, "pc", "above zero"),
        ({"target": FLAT[:1]}, "pc", "at least two points"),
        ({"target": FLAT[::-1]}, "pc", "10% follows 30%"),
        ({"target": "0.5 MPa"}, "pc", "each point"),
        ({"target": [FLAT[0], ["60%", "9 N"]]}, "pc", "not both"),
        ({"target": [FLAT[0], ["60%", "0 MPa"]]}, "pc", "above zero"),
        ({"target": [FLAT[0], ["60%", 0.5]]}, "pc", "has no unit"),
        ({"target": [FLAT[0], ["60%", "5 mm"]]}, "pc", "neither a stress nor a force"),
        ({"target": [FLAT[0], [60, "1 MPa"]]}, "pc", "at most 98%"),
    ],
)
def test_a_bad_or_missing_setting_is_named(compress, goal, message):
    with pytest.raises(InputError, match=message):
        load_design_file(CELL | {"compress": compress, "goal": {"maximize": goal}})


def test_compress_gives_the_figures_of_its_own_curve(cli):
    lattice = ("face:K", "--cell", "K=kelvin", "--layers", 1, "--part-size", "12x12x12mm")
    lattice += ("--strut-radius", "0.6mm", "--material", "PA12", "--no-merit", "--json")
    limits = ("--force-limit", "150N", "--target", "10%:0.5MPa,30%:0.5MPa")
    printed = json.loads(cli("compress", *lattice, *limits).output)
    strains = np.linspace(0, printed["strain"][-1], 100_001)
    loads = np.interp(strains, printed["strain"], printed["load_N"])
    usable = slice((loads > 150).argmax())
    area = np.trapezoid(loads[usable], strains[usable]) * printed["cell_size_m"]
    assert printed["usable_energy_J"] == pytest.approx(area, rel=0.01)
    ratios = loads[(strains > 0.1) & (strains < 0.3)] / (0.5e6 * 0.012**2)
    assert printed["curve_error"] == pytest.approx(np.sqrt(np.mean((ratios - 1) ** 2)), rel=1e-3)
    assert not set(GUIDE_FIGURES) & printed.keys()


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    tables = CELL | {
        "compress": {"target": FLAT, "force_limit": "150 N"},
        "goal": {"minimize": "curve_error"},
    }
    return lattice_opt.run(tables, tmp_path_factory.mktemp("target"), workers=0, progress=False)


def test_a_campaign_stops_at_the_targets_end_and_hides_its_guide_figures(campaign):
    assert 0.3 <= campaign.finalists[0].result.strain[-1] < 0.31
    assert {"curve_error", *GUIDE_FIGURES} <= campaign.best.values.keys()
    assert not {"plateau_stress", "usable_energy"} & campaign.best.values.keys()
    table = campaign.to_dataframe()
    assert {"usable_energy_J", "specific_usable_energy_J_per_kg", "curve_error"} <= set(table)
    shown = json.dumps(summary_dict(campaign)) + (campaign.folder / "report.html").read_text("utf-8")
    assert not any(name in shown or name in table for name in GUIDE_FIGURES)
    lines = {trace["name"]: trace["y"] for trace in finalists_section(campaign).charts[0].traces}
    assert lines["force limit 150 N"][0] / lines["target"][0] == pytest.approx(150 / 72)


def test_a_crush_for_usable_energy_stops_a_quarter_past_the_limit(campaign):
    tables = CELL | {"compress": {"force_limit": "30 N"}, "goal": {"maximize": "usable_energy"}}
    values = Evaluator(load_design_file(tables).text)(campaign.best.candidate).values
    assert 1.25 * 30 < values["sizing_load"] < 1.35 * 30
    assert "peak_stress" not in values


def test_the_limits_of_measured_quantities_cannot_change(tmp_path):
    def resume(**compress):
        tables = {"measured": {"usable_energy": "J"}, "goal": {"maximize": "usable_energy"}}
        start_or_resume(tmp_path, load_design_file(CELL | tables | {"compress": compress}), None, None, False)

    resume()
    resume(force_limit="100 N")
    resume(force_limit="0.1 kN", target=FLAT)
    with pytest.raises(InputError, match="force_limit was 100 N and is now 90 N"):
        resume(force_limit="90 N")


@pytest.mark.parametrize("scale", [1, 2])
def test_a_measured_curve_is_held_to_the_limits_at_its_designs_size(campaign, tmp_path, scale):
    shutil.copy(campaign.folder / "campaign.sqlite", tmp_path)
    specimen = campaign.specimen(campaign.best)
    height = specimen.lattice.height
    strains = np.linspace(0, 0.7, 701)
    loads = np.interp(strains, CURVE.strains, CURVE.loads)
    rows = (f"{1e3 * scale * height * x:.6f},{scale**2 * y:.6f}" for x, y in zip(strains, loads, strict=True))
    (file := tmp_path / "test.csv").write_text("\n".join(["Displacement (mm),Load (N)", *rows]))
    told = lattice_opt.tell(tmp_path, specimen="T0001", curve=file, scale=scale, skip_simulation=True)
    values = told.campaign.curves[1]["T0001"].values
    assert values["usable_energy"] == pytest.approx(51.25 * height, rel=1e-3)
    assert values["specific_usable_energy"] == pytest.approx(51.25 * height / specimen.mass, rel=1e-3)
    assert values["curve_error"] == pytest.approx(100 / 72 - 1, rel=1e-3)
    assert "usable energy" in measured_section(told.campaign).header
