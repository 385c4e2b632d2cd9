import json
import math

import pytest
import tomli_w
import trimesh

import lattice_opt
from lattice_opt import InputError
from lattice_opt.cli import main

USING = {
    "lattice": {"cells": "K", "connection": "face", "cell_size": "10 mm", "strut_radius": "0.5 mm"},
    "cells": {"K": "cubic"},
    "material": {"youngs_modulus": "2 GPa", "density": "1 g/cm^3"},
}
BOX = {"box": ["20 mm", "10 mm", "20 mm"]}
PRESS = {"a": {"supports": [{"at": "z-"}], "forces": [{"at": "z+", "force": [0, 0, "-60 N"]}]}}
AREA = math.pi * 0.5e-3**2


def block(path, sides=(20, 10, 20)):
    trimesh.creation.box(sides).apply_translation([200, 0, -30]).export(path)
    return path


def test_a_box_of_whole_cells_has_the_stiffness_of_its_posts():
    """Its six posts stand a radius inside each end, and the modulus refers to the shape's own box."""
    values = lattice_opt.evaluate("face:K", using=USING | {"part": {"shape": BOX}}).values
    assert values["stiffness"] == pytest.approx(6 * 2e9 * AREA / 0.019 * 0.02 / 2e-4, rel=1e-3)
    assert values["mass"] == pytest.approx(1000 * values["relative_density"] * 4e-6)


def test_a_file_away_from_the_origin_gives_the_figures_of_its_box(tmp_path, capsys):
    expected = lattice_opt.evaluate("face:K", using=USING, shape=BOX).to_dict()
    flags = [
        "--cell",
        "K=cubic",
        "--cell-size",
        "10mm",
        "--strut-radius",
        "0.5mm",
        "--youngs-modulus",
        "2GPa",
    ]
    path = block(tmp_path / "a.stl", (2, 1, 2))
    main(["evaluate", "face:K", "--shape", str(path), "--shape-unit", "cm", *flags, "--json"])
    found = json.loads(capsys.readouterr().out)
    assert found["pc_N"] == pytest.approx(expected["pc_N"], rel=1e-4)
    assert found["modes"][0]["buckling_struts"][0]["ends_m"][0][0] > 1.9


def test_a_ball_has_no_figures_between_platens(tmp_path):
    trimesh.creation.icosphere(2, 12).export(path := tmp_path / "ball.stl")
    result = lattice_opt.evaluate("face:K", using=USING, shape=path)
    assert {"relative_density", "mass"} <= result.values.keys()
    assert not {"pc", "stiffness", "critical_stress"} & result.values.keys()
    assert "no flat ends" in str(result)
    with pytest.raises(InputError, match="pc is found between flat platens"):
        lattice_opt.run(USING | {"part": {"shape": path}, "goal": {"maximize": "pc"}}, tmp_path / "out")


def test_a_solid_region_is_rigid_and_counts_in_the_mass():
    """With the upper half solid, only the lower half of each post shortens."""
    part = {"shape": BOX, "solid": [{"box": [[0, 0, "10 mm"], ["20 mm", "10 mm", "20 mm"]]}]}
    result = lattice_opt.evaluate("face:K", using=USING | {"part": part, "cases": PRESS})
    (caution,) = (each for each in result.cautions if each.kind == "stressed_at_solid")
    assert caution.figures == {"count": 6}
    values = result.values
    assert values["deflection"] == pytest.approx(10 * 0.0095 / (2e9 * AREA), rel=0.06)
    assert 2e-3 < values["mass"] < 2e-3 + 1000 * AREA * 0.2


@pytest.mark.parametrize(
    ("sides", "advice"),
    [((0.02, 0.01, 0.02), 'smaller than one cell.*"m"'), ((2e4, 1e4, 2e4), 'limit is 20,000.*"um"')],
)
def test_a_unit_that_is_plainly_wrong_is_named(tmp_path, sides, advice):
    trimesh.creation.box(sides).export(path := tmp_path / "a.stl")
    with pytest.raises(InputError, match=advice):
        lattice_opt.evaluate("face:K", using=USING, shape=path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"part": {"shape": {"sphere": "1 mm"}}}, "part.shape: a shape is"),
        ({"part": {"shape": "gone.stl"}}, "part.shape: gone.stl: there is no such file"),
        ({"part": {"shape": BOX, "fit": "snug"}}, "part.fit"),
        ({"part": {"shape": BOX, "unit": "in"}}, "goes with a file"),
        ({"part": {"shape": BOX, "solid": [{"face": [0, 0, 0]}]}}, "how deep"),
        (
            {"part": {"shape": BOX}, "lattice": USING["lattice"] | {"plates": "1 mm"}},
            "plates does not go with a shape",
        ),
        ({"embedded_shape": {}}, "unknown key"),
    ],
)
def test_a_faulty_part_is_named(change, message):
    with pytest.raises(InputError, match=message):
        lattice_opt.evaluate("face:K", using=USING | change)


@pytest.mark.slow
def test_the_record_holds_the_shape(tmp_path, capsys):
    shape = block(tmp_path / "a.stl")
    tables = USING | {"part": {"shape": "a.stl"}, "cases": PRESS, "search": {"initial": 2, "budget": 2}}
    tables["lattice"] = USING["lattice"] | {"cell_size": {"min": "6 mm", "max": "10 mm"}}
    tables["goal"] = {"minimize": "deflection"}
    (file := tmp_path / "design.toml").write_text(tomli_w.dumps(tables))
    first = lattice_opt.run(file, tmp_path / "out", workers=0, progress=False).trial(1)

    block(shape, (40, 40, 40))
    lattice_opt.run(file, tmp_path / "out", workers=0, progress=False)
    assert "keeps the shape" in capsys.readouterr().err
    shape.unlink()
    resumed = lattice_opt.run(file, tmp_path / "out", budget=3, workers=0, progress=False)
    assert resumed.specimen(resumed.trial(3)).lattice.height == pytest.approx(0.02)
    again = lattice_opt.evaluate(tmp_path / "out", trial=1)
    assert again.values["deflection"] == pytest.approx(first.values["deflection"], rel=1e-9)

    block(tmp_path / "b.stl", (30, 10, 20))
    file.write_text(tomli_w.dumps(tables | {"part": {"shape": "b.stl"}}))
    with pytest.raises(InputError, match=r"part\.shape was"):
        lattice_opt.run(file, tmp_path / "out", workers=0, progress=False)


def test_a_solid_wall_from_platen_to_platen_leaves_no_figures_between_them():
    """It counts as rigid, so any stiffness would be that of the stand-in for it."""
    part = {"shape": BOX, "solid": [{"at": "x-", "depth": "2 mm"}]}
    assert "stiffness" not in lattice_opt.evaluate("face:K", using=USING | {"part": part}).values


def test_the_loose_corners_of_a_cube_of_cells_are_tied_symmetrically():
    using = USING | {"cells": {"K": "bcc"}, "part": {"shape": {"box": ["20 mm"] * 3}}}
    lattice = lattice_opt.evaluate("face:K", using=using).specimen.lattice
    middles = lattice.joints[lattice.struts].mean(axis=1)
    spots = {tuple(each) for each in middles.round(8).tolist()}
    for image in (middles[:, [1, 0, 2]], [0.02, 0, 0] + middles * [-1, 1, 1]):
        assert {tuple(each) for each in image.round(8).tolist()} == spots
