"""Pictures of shapes, and of cases with forces."""

import math
import tomllib
from dataclasses import replace

import manifold3d
import numpy as np
import pytest

import lattice_opt
from lattice_opt.api.shown_files import reference_in
from lattice_opt.api.targets import resolve
from lattice_opt.domain.regions import parse_region
from lattice_opt.outputs.pictures.display import DisplayOptions, SceneBuilder
from lattice_opt.outputs.pictures.face_views import FaceViews
from lattice_opt.outputs.pictures.faces import area_vectors
from lattice_opt.outputs.pictures.keyboard import after_key
from lattice_opt.outputs.pictures.palette import ALARM, GREY, LOAD, SERIES, SOLID, SUPPORT, hex_colour
from lattice_opt.outputs.pictures.ruler import ruler
from lattice_opt.outputs.pictures.scene import View
from unitcells import Shape

POST = """
cells.K = "column"
lattice = { cells = ["K"], sites = [1, 1], layers = 1, cell_size = "100 mm", strut_radius = "1 mm" }
material = { youngs_modulus = "2 GPa" }
model.joints = "points"
cases.pull = { supports = [{ at = "z-" }], forces = [{ at = "z+", force = [0, 0, "1 N"] }] }
cases.side = { supports = [{ at = "z-" }], forces = [{ at = "z+", force = ["0.01 N", 0, 0] }] }
cases.push = { supports = [{ at = "z-" }], forces = [{ at = "z+", force = [0, 0, "-0.1 N"] }] }
"""
BENDING_STIFFNESS = 2e9 * math.pi * 1e-12 / 4
BEAM = """
part.shape = { box = ["20 mm", "10 mm", "10 mm"] }
lattice = { cells = ["A", "K"], cell_size = "10 mm", strut_radius = "0.5 mm" }
cells.K = "cubic"
model.joints = "points"
"""


def builder_of(tmp_path, text, code):
    (path := tmp_path / "part.toml").write_text(text)
    return SceneBuilder(resolve(code, {"using": path}).specimen)


def points_of(scene, colour):
    return np.vstack([body.corners.reshape(-1, 3) for body in scene.setting.bodies if body.colour == colour])


@pytest.fixture(scope="module")
def plate():
    """40 × 20 × 5 mm from (100, -30, 7) mm, with a hole of 6 mm, and a void."""
    solid = manifold3d.Manifold.cube((40, 20, 5))
    solid -= manifold3d.Manifold.cylinder(5, 3, 3, 48).translate((10, 10, 0))
    solid -= manifold3d.Manifold.sphere(1.5, 24).translate((30, 10, 2.5))
    mesh = solid.translate((100, -30, 7)).to_mesh64()
    return FaceViews(Shape.of(1e-3 * np.array(mesh.vert_properties), mesh.tri_verts), "plate")


def test_each_face_is_described_and_its_line_names_it(plate):
    rows = plate.table(plate.scenes(plate.usual_view)).rows
    areas = {kind: float(area.split()[0]) for _, kind, area, _ in rows}
    assert areas == pytest.approx(
        {
            **dict.fromkeys(("flat, facing z-", "flat, facing z+"), 800 - 9 * math.pi),
            **dict.fromkeys(("flat, facing y-", "flat, facing y+"), 200),
            **dict.fromkeys(("flat, facing x-", "flat, facing x+"), 100),
            "hole, 6 mm across, along z": 30 * math.pi,
            "curved (hidden)": 9 * math.pi,
        },
        rel=0.04,
    )
    for face in plate.faces:
        region = parse_region(tomllib.loads(f"at = {face.region}")["at"])
        assert plate.shape.face_near(region.point) == face.index


def test_a_number_stands_on_its_face_and_only_where_that_is_seen(plate):
    for scene in plate.scenes(View(32, 22)):
        for label in scene.labels:
            assert plate.shape.face_near(label.point) == plate.faces[int(label.text) - 1].index
            sight = label.point + np.outer(np.linspace(0, 0.05, 200), scene.view.towards_eye)
            assert not plate.shape.contains(sight).any()


def test_the_ticks_are_in_the_shapes_own_coordinates(plate):
    texts = [label.text for label in ruler(plate.turning_scene(View(0, 0))).labels]
    assert texts[:6] == ["x (mm)", "100", "110", "120", "130", "140"]


def test_the_governing_case_bends_as_a_cantilever_does(tmp_path):
    builder = builder_of(tmp_path, POST, "face:K")
    stressed = builder.scene(DisplayOptions(stress=True))
    assert stressed.notes[0] == f"case side: strut stress {4 * 0.01 * 0.1 / math.pi / 1e-9 / 1e6:.4g} MPa"
    assert "row 1, site 1 (K), layer 1" in stressed.mark.text

    scene = builder.scene(DisplayOptions(deflected=True))
    assert "displacements drawn 2 times as large" in scene.notes
    (line,) = scene.tubes[0].lines
    z = line[:, 2]
    assert line[:, 0] - 0.05 == pytest.approx(2 * 0.01 * z**2 * (0.3 - z) / (6 * BENDING_STIFFNESS), abs=4e-6)
    assert not scene.platen


def test_a_cases_mode_is_that_of_a_flagpole_and_the_platens_keep_theirs(tmp_path):
    builder = builder_of(tmp_path, POST, "face:K")
    heading = builder.scene(DisplayOptions(mode=1, case="push")).notes[0]
    euler = math.pi**2 * BENDING_STIFFNESS / (4 * 0.1**2)
    assert float(heading.split()[4]) == pytest.approx(euler / 0.1, rel=2e-3)
    assert builder.scene(DisplayOptions(mode=1, case="platens")).notes[0].startswith("buckles at Pc")
    with pytest.raises(lattice_opt.InputError, match="nothing buckles in the case pull"):
        builder.scene(DisplayOptions(mode=1, case="pull"))


def test_arrows_and_supports_stand_outside_the_part(tmp_path):
    builder = builder_of(tmp_path, POST, "face:K")
    for case, widest in (("pull", 0.117 - 0.0036), ("push", 0.1 + 0.0036)):
        scene = builder.scene(DisplayOptions(case=case))
        arrow = next(body for body in scene.setting.bodies if body.colour == LOAD).corners.reshape(-1, 3)
        assert (arrow[:, 2].min(), arrow[:, 2].max()) == pytest.approx((0.1, 0.117))
        assert arrow[np.abs(arrow[:, 0] - 0.05).argmax(), 2] == pytest.approx(widest)  # The head's rim.
        assert np.abs(points_of(scene, SUPPORT)[:, 2]).max() < 0.005


def test_a_case_that_cannot_be_solved_is_drawn_with_its_fault(tmp_path):
    cases = """
    cases.loose = { supports = [{ at = "x-", hold = "x" }], forces = [{ at = "x+", force = [0, 0, "1 N"] }] }
    [cases.empty]
    supports = [{ at = "x-" }]
    forces = [{ at = { box = [["25 mm", 0, 0], ["26 mm", "1 mm", "1 mm"]] }, force = [0, 0, "1 N"] }]
    """
    _, loose, empty = builder_of(tmp_path, BEAM + cases, "face:K").overview(DisplayOptions(), View())
    assert any("free to move" in line.text for line in loose.legend if line.colour == ALARM)
    assert "S1 holds x" in [label.text for label in loose.labels]
    (ring,) = (label for label in empty.labels if label.kind == "ring")
    assert ring.point == pytest.approx([0.0195, 0.0005, 0.0005])
    (box,) = (wires for wires in empty.setting.wires if wires.colour == ALARM)
    assert set(box.ends[..., 0].ravel().round(6)) == {0.025, 0.026}


def test_a_solid_is_drawn_in_place_of_its_rigid_struts(tmp_path):
    builder = builder_of(tmp_path, BEAM + 'part.solid = [{ at = "x-", depth = "3 mm" }]', "face:A")
    lattice = builder.specimen.lattice
    scene = builder.scene(DisplayOptions())
    assert len(lattice.rigid) > 0
    assert sum(len(tubes.lines) for tubes in scene.tubes) == len(lattice.struts) - len(lattice.rigid)
    corners = points_of(scene, SOLID).reshape(-1, 3, 3)
    assert abs(np.vdot(corners[:, 0], area_vectors(corners))) / 3 == pytest.approx(3e-7, rel=0.02)


def test_letters_keep_their_colours_and_otherwise_radii_have_a_key(tmp_path):
    (tubes,) = builder_of(tmp_path, BEAM, "face:AK").scene(DisplayOptions()).tubes
    x = tubes.lines[..., 0].mean(axis=1)
    assert {hex_colour(each) for each in tubes.colours[x < 0.006, 0]} == {GREY}
    assert {hex_colour(each) for each in tubes.colours[x > 0.014, 0]} == {SERIES[0]}

    specimen = builder_of(tmp_path, BEAM, "face:K").specimen
    radii = np.linspace(2e-4, 5e-4, len(specimen.drawn.struts))
    sized = replace(specimen)
    vars(sized)["drawn"] = specimen.drawn.with_radii(radii)
    scene = SceneBuilder(sized).scene(DisplayOptions())
    assert (scene.key.label, scene.key.low, scene.key.high) == pytest.approx(("strut radius (µm)", 200, 500))
    assert scene.tubes[0].radii == pytest.approx(radii)


def test_a_design_file_stands_for_its_reference_at_a_middling_size(tmp_path):
    (path := tmp_path / "part.toml").write_text(
        BEAM.replace('"0.5 mm"', '{ min = "0.2 mm", max = "0.8 mm" }')
    )
    target, is_searched = reference_in(path, {})
    assert (target.specimen.name, target.specimen.strut_radius, is_searched) == ("face:A", 4e-4, True)


def test_the_keys_step_through_the_cases_and_then_the_platens(tmp_path):
    builder = builder_of(tmp_path, POST, "face:K")
    display = DisplayOptions()
    shown = [str(display := after_key(key, display, builder, 1)) for key in "ndsnnan"]
    assert shown == [
        "cells, side",
        "deflected, side",
        "deflected, stress, side",
        "deflected, stress, push",
        *["stress, platens"] * 2,
        "stress, pull",
    ]


def test_a_design_file_is_drawn_and_listed_although_its_case_is_loose(column_picture, cli, tmp_path):
    case = (
        'cases.a = { supports = [{ at = "x-", hold = "x" }], forces = [{ at = "x+", pressure = "1 kPa" }] }'
    )
    (path := tmp_path / "part.toml").write_text(BEAM + case)
    shown = cli("show", path, "--out", tmp_path / "part.svg", "--dpi", 50)
    assert shown.status == 0
    assert '{ face = ["20 mm", "5 mm", "5 mm"] }' in shown.output
    assert "the case a cannot be solved" in shown.messages
    words = (tmp_path / "part.svg").read_text(encoding="utf-8")
    assert all(text in words for text in ("flat, facing x+", "F1 1 kPa", "x (mm)"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--case", "sied"), "did you mean 'side'"),
        (("--case", "platens", "--deflected"), "needs a case with forces"),
        (("--deflected", "--mode"), "either --deflected or a mode"),
        (("missing.stl",), "nothing of that name"),
    ],
)
def test_bad_input_is_named(cli, tmp_path, arguments, cause):
    (path := tmp_path / "post.toml").write_text(POST)
    refused = cli("show", path, *arguments, "--out", tmp_path / "post.png")
    assert refused.status == 2
    assert cause in refused.messages
