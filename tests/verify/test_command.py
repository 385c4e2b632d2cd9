import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
import tomli_w

import lattice_opt
from lattice_opt import InputError, JobError
from lattice_opt.outputs.verification import cost

pytestmark = pytest.mark.usefixtures("gmsh")

POST = [
    "face:K",
    "--cell",
    "K=column",
    "--layers",
    "2",
    "--cell-size",
    "10mm",
    "--strut-radius",
    "0.4mm",
    "--youngs-modulus",
    "2GPa",
]


def on_top(*force):
    return {"supports": [{"at": "z-"}], "forces": [{"at": "z+", "force": [f"{each} N" for each in force]}]}


def cautions(result, kind):
    return {each.quantities[0]: each.figures for each in result.cautions if each.kind == kind}


def test_json_has_the_solid_as_printed_under_the_usual_keys(cli, tables, tmp_path):
    cases = {"service": on_top(0, 0, -0.1), "side": on_top(0.01, 0, 0), "pull": on_top(0, 0, 1)}
    design_file = tables("column", 2, "0.45 mm", cases=cases, model={"radius_offset": "-0.05 mm"})
    (file := tmp_path / "post.toml").write_text(tomli_w.dumps(design_file))
    run = cli("verify", "face:K", "--using", file, "--json")
    found = json.loads(run.output)
    area = np.pi * 4e-4**2
    bending = 2e9 * np.pi * 4e-4**4 / 4
    expected = {
        "pc_N": 4 * np.pi**2 * bending / 0.02**2,
        "stiffness_Pa": 2e9 * area / 0.01**2,
        "yield_load_N": 45e6 * area,
        "mass_kg": 1000 * area * (0.02 + 4 / 3 * 4e-4),
        "service.buckling_factor": np.pi**2 * bending / 0.04**2 / 0.1,
        "buckling_factor": np.pi**2 * bending / 0.04**2 / 0.1,
        "pull.deflection_m": 0.02 / (2e9 * area),
        "deflection_m": 0.01 * 0.02**3 / (3 * bending),
        "strut_stress_Pa": 0.01 * 0.02 * 4 / (area * 4e-4),
    }
    for figures in (found, found["beams"]):
        assert {key: figures[key] for key in expected} == pytest.approx(expected, rel=0.015)
    assert found["beams_over_solid"]["pc"] == found["beams"]["pc_N"] / found["pc_N"]
    assert [key for key in found if "lower_bound" in key] == ["pull.buckling_factor_is_lower_bound"]
    assert {"safety_factor", "failure_load_N"} <= found["beams"].keys() - found.keys()
    assert "It should take about" in run.messages
    assert "in the case side, the solid buckles" in run.messages


def test_the_table_has_both_models(cli):
    rows = [line.split() for line in cli("verify", *POST).output.splitlines()]
    (row,) = [row for row in rows if row[:3] == ["buckling", "load", "Pc"]]
    assert [float(each) for each in row[3::2]] == pytest.approx([3.969, 3.969, 1], rel=0.02)


def test_a_plate_is_elastic(tables):
    """A punch sinks into a half-space by F(1 − ν²)/(2rE), and a tenth less into a plate ten radii thick."""
    plated = lattice_opt.verify("face:K", using=tables("column", lattice={"plates": "4 mm"}))
    post = 0.01 / (2e9 * np.pi * 4e-4**2)
    punch = 0.9 * (1 - 0.35**2) / (2 * 4e-4 * 2e9)
    assert plated.values["stiffness"] == pytest.approx(0.01 / 0.01**2 / (post + 2 * punch), rel=0.02)
    assert plated.values["mass"] == pytest.approx(plated.beams.values["mass"], rel=0.005)


def test_a_solid_region_is_elastic(tables):
    """Four posts sink into a solid slab: they are softer than on a rigid one, and stiffer than with none."""
    part = {"shape": {"box": ["10 mm"] * 3}, "solid": [{"at": "z-", "depth": "5 mm"}]}
    design_file = tables("cubic", radius="0.6 mm", part=part, model={"joints": "points"})
    del design_file["lattice"]["layers"]
    result = lattice_opt.verify("face:K", using=design_file, fineness=0.7)
    posts = 2e9 * 4 * np.pi * 0.6**2 / 100 * 10
    assert posts / 8.8 < result.values["stiffness"] < 0.95 * posts / 4.4
    assert cautions(result, "unlike_solid")["stiffness"]["is_unsafe"]


def test_the_beams_are_unsafe_for_a_cell_that_bends_on_smooth_platens(tables):
    result = lattice_opt.verify("face:K", using=tables("bcc"), platens="smooth", fineness=0.7)
    assert result.ratios["stiffness"] == pytest.approx(1, abs=0.04)
    ((name, figures),) = cautions(result, "unlike_solid").items()
    assert name == "pc"
    assert figures["is_unsafe"]
    assert figures["ratio"] > 1.5


def test_point_joints_err_on_the_safe_side(tables):
    result = lattice_opt.verify("face:K", using=tables("bcc", radius="0.8 mm"), joints="points")
    figures = cautions(result, "unlike_solid")["pc"]
    assert figures["ratio"] < 0.9
    assert not figures["is_unsafe"]


# From an independent mesh of quadratic tetrahedra.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("cell", "radius", "newtons", "megapascals"),
    [("octet-vacancy", "0.4 mm", 80.295, 30.882), ("octet", "0.6 mm", 866.98, 103.59)],
)
def test_a_cell_agrees_with_another_mesh(tables, cell, radius, newtons, megapascals):
    values = lattice_opt.verify("face:K", using=tables(cell, radius=radius)).values
    assert values["pc"] == pytest.approx(newtons, rel=0.02)
    assert values["stiffness"] == pytest.approx(megapascals * 1e6, rel=0.01)


@pytest.mark.slow
def test_a_dense_cell_has_only_a_bound_on_pc_and_no_strut_stress(tables):
    result = lattice_opt.verify("face:K", using=tables("octet", radius="2 mm"))
    found = result.to_dict()
    assert found["pc_is_lower_bound"]
    assert "pc" not in result.ratios
    assert "yield_load_N" not in found
    # By Voigt's bound, with no strain across it.
    assert found["stiffness_Pa"] < found["relative_density"] * 2e9 * 0.65 / (1.35 * 0.3)


@pytest.mark.slow
def test_a_bolted_lug_is_meshed_where_remeshing_first_crosses_the_surface(tables, tmp_path):
    trimesh = pytest.importorskip("trimesh")
    from manifold3d import Manifold

    lug = (
        Manifold.cube((36, 20, 10)) - Manifold.cylinder(12, 3, quality=48).translate((9, 10, -1))
    ).to_mesh64()
    trimesh.Trimesh(np.array(lug.vert_properties), np.array(lug.tri_verts)).export(tmp_path / "lug.stl")
    hole = {"face": ["12 mm", "10 mm", "5 mm"]}
    design_file = tables(
        "bcc",
        radius="0.7 mm",
        part={"shape": str(tmp_path / "lug.stl"), "solid": [hole | {"depth": "2 mm"}]},
        cases={"service": {"supports": [{"at": hole}], "forces": [{"at": "x+", "force": [0, 0, "-10 N"]}]}},
    )
    del design_file["lattice"]["layers"], design_file["lattice"]["sites"]
    ratios = lattice_opt.verify("face:K", using=design_file).ratios
    assert ratios["mass"] == pytest.approx(1, abs=0.01)
    assert ratios["deflection"] == pytest.approx(1, abs=0.1)


def test_a_large_lattice_is_refused_with_a_size_that_would_fit(monkeypatch):
    monkeypatch.setattr(cost, "free_bytes", lambda: 2e9)
    with pytest.raises(
        JobError, match=r"too large.*room for 1\.7 GB.*coupon.*up to about \d+ .* or \d cells"
    ):
        lattice_opt.verify("face:AAA-AAA-AAA")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fineness": 0}, "from 0.5 to 4"),
        ({"fineness": float("nan")}, "from 0.5 to 4"),
        ({"platens": "rough", "sway": True}, "mechanism"),
    ],
)
def test_bad_input_is_named(tables, options, cause):
    with pytest.raises(InputError, match=cause):
        lattice_opt.verify("face:K", using=tables("column"), **options)


def test_a_missing_gmsh_is_explained(cli, tmp_path, monkeypatch):
    (tmp_path / "gmsh.py").write_text("raise ImportError")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    run = cli("verify", *POST)
    assert run.status == 1
    assert "verify needs Gmsh, which is in the `solid` extra" in run.messages


@pytest.mark.slow
def test_ctrl_c_leaves_no_file_and_no_process(tmp_path):
    psutil = pytest.importorskip("psutil")
    command = [sys.executable, "-m", "lattice_opt", "verify", "face:AA", "--layers", "1"]
    environment = os.environ | {"TMPDIR": str(tmp_path), "PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, text=True
    ) as process:
        assert "It should take about" in process.stderr.readline()
        (mesher,) = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        assert "lattice-opt: interrupted" in process.stderr.read()
    assert process.returncode == 1
    assert not mesher.is_running()
    assert not list(tmp_path.iterdir())
