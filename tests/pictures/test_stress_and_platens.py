"""Struts coloured by their stress, and the platens that hold them."""

import json

import numpy as np
import pytest

from lattice_opt.api.targets import resolve
from lattice_opt.outputs.pictures.display import DisplayOptions, SceneBuilder
from lattice_opt.outputs.pictures.figure import half_widths
from lattice_opt.outputs.pictures.palette import SEQUENTIAL, rgb
from lattice_opt.outputs.pictures.platens import carried_corners, top_corners
from lattice_opt.outputs.pictures.structure import structure_scene
from lattice_opt.outputs.report.packing import box_data

STEEL = {"youngs_modulus": "200 GPa", "yield_stress": "250 MPa", "cell_size": "10 mm", "layers": 1}


def builder(cell, radius="0.5 mm", code="face:K", **options):
    return SceneBuilder(
        resolve(code, STEEL | {"cell": {"K": cell}, "strut_radius": radius} | options).specimen
    )


def test_a_stocky_column_is_at_yield_all_along_at_its_squash_load():
    column = builder("column", "2 mm")
    scene = column.scene(DisplayOptions(stress=True))
    load = float(scene.key.label.removeprefix("stress at ").split(" kN")[0])
    # Its bow adds up to 4 × (2/3 × 0.01 mm) / 2 mm, or 1.3%, to the stress.
    assert 1e3 * load == pytest.approx(250 * np.pi * 2**2, rel=0.015)
    assert "250 MPa" in scene.key.label
    assert scene.notes[0] == f"fails by yield at {load} kN"
    assert np.abs(scene.tubes[0].colours - rgb(SEQUENTIAL[-1])).max() < 0.03


def test_struts_that_bend_are_most_stressed_at_the_ends_of_their_free_length():
    stresses = builder("bcc", "0.3 mm", platens="smooth", joints="solid").stresses
    from_centre = np.linalg.norm(stresses.lines - 0.005, axis=2)
    # Each is a cantilever from the middle joint, whose moment falls straight to nothing at its foot.
    for distances, percentages in zip(from_centre, stresses.percentages, strict=True):
        outwards = percentages[np.argsort(distances)]
        assert outwards[0] == outwards[1] == pytest.approx(100, abs=3)
        assert outwards[5] == pytest.approx(50, abs=8)
        assert outwards[-1] < 3
        assert 1e-5 < np.sort(distances)[1] < 1e-3


@pytest.mark.parametrize("display", [{}, {"mode": 1}, {"forces": True}, {"stress": True}])
@pytest.mark.parametrize(
    ("supports", "caption"),
    [
        ({}, "bonded platens, the top one guided"),
        ({"platens": "rough", "sway": True}, "rough platens, the top one free to sway"),
        ({"platens": "smooth", "sway": True}, "smooth platens"),
    ],
)
def test_every_scene_has_its_platens_and_names_them(display, supports, caption):
    scene = builder("cubic", **supports).scene(DisplayOptions(**display))
    assert caption in scene.notes
    assert scene.top_platen[:, 2] == pytest.approx(0.01)


def test_a_swaying_platen_moves_with_the_top_of_a_column_and_stays_in_view():
    rest = top_corners((0.01, 0.01, 0.01))
    assert builder("column").scene(DisplayOptions(mode=1)).top_platen == pytest.approx(rest)
    for amplitude in (1, -0.5):
        scene = builder("column", sway=True).scene(DisplayOptions(mode=1), amplitude=amplitude)
        points = scene.tubes[0].lines.reshape(-1, 3)
        shift = points[points[:, 2].argmax()] - [0.005, 0.005, 0.01]
        assert np.linalg.norm(shift) == pytest.approx(abs(amplitude) * 0.0025, rel=1e-3)
        assert scene.top_platen == pytest.approx(rest + shift, abs=1e-9)
        assert np.abs(scene.view.projected(scene.top_platen - 0.005)).max() < half_widths([scene])[0]


@pytest.mark.parametrize("amplitude", [1, -1])
@pytest.mark.parametrize("code", ["face:K", "face:KK-KK"])
def test_outer_posts_that_bow_outwards_stay_in_view(code, amplitude):
    scene = builder("bccz", "0.3 mm", code).scene(DisplayOptions(mode=1), amplitude=amplitude)
    seen = scene.view.projected(scene.tubes[0].lines - np.divide(scene.size, 2))
    assert np.abs(seen).max() + 0.0003 < half_widths([scene])[0]


def test_a_swaying_platen_twists_with_its_joints():
    specimen = builder("cubic", sway=True).specimen
    rest = top_corners(specimen.lattice.size)
    moved = carried_corners(specimen, np.cross([0, 0, 0.1], specimen.frame.joints))
    assert moved - rest == pytest.approx(np.cross([0, 0, 0.1], rest))


def test_the_picture_states_the_failure_load_that_evaluate_does(column_picture, cli, tmp_path):
    (using := tmp_path / "a.toml").write_text(
        'compress.imperfection = 0.02\nmaterial.yield_stress = "20 MPa"'
    )
    design = "face:B", "--layers", 1, "--using", using
    assert cli("show", *design, "--stress", "--out", tmp_path / "a.svg", "--dpi", 50).status == 0
    load = json.loads(cli("evaluate", *design, "--json").output)["failure_load_N"]
    assert f"stress at {load * 1e6:.4g} µN, in % of" in (tmp_path / "a.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--out", "a.png"), "--yield-stress"),
        (("--out", "a.gif", "--material", "PA12"), "goes with none of"),
        (("--out", "a.png", "--material", "PA12", "--forces"), "goes with none of"),
    ],
)
def test_stress_that_cannot_be_shown_is_refused(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    refused = cli("show", "face:A", "--layers", 1, "--stress", *arguments)
    assert refused.status == 2
    assert cause in refused.messages
    assert not list(tmp_path.iterdir())


def test_a_base_plate_is_drawn_below_alone():
    lattice = {"layers": 1, "cell_size": "10 mm", "strut_radius": "0.5 mm", "base_plate": "2 mm"}
    specimen = resolve("face:A", {"using": {"lattice": lattice}, "platens": "rough"}).specimen
    scene = structure_scene(specimen, "")
    assert scene.notes[0] == "part 11.5 × 11.5 × 12.5 mm with its base plate of 2 mm"
    assert scene.notes[2] == "bonded base, rough top platen, guided"
    (plate,) = box_data(scene.size, 0.01, scene.plates, scene.top_platen)["plates"]
    assert np.array(plate)[:, 0, 2].tolist() == [-0.2, 0]
