"""Crushes and drops of filled shapes, between flat and spherical platens."""

import csv
import json
import math

import numpy as np
import pytest
import trimesh

import fem
import lattice_opt
from lattice_opt import InputError
from lattice_opt.analyses.seated import Seated
from lattice_opt.api.targets import resolve
from lattice_opt.campaign.lab.curves.reduction import Sample, reduce_curve
from lattice_opt.config.loading import load_design_file
from lattice_opt.domain.units import GRAVITY
from lattice_opt.outputs.compression.animation import CompressionAnimation
from unitcells import Shape

USING = {
    "lattice": {
        "cells": "K",
        "connection": "face",
        "layers": 1,
        "cell_size": "10 mm",
        "strut_radius": "0.6 mm",
    },
    "cells": {"K": "octet"},
    "material": {"name": "PA12"},
    "model": {"joints": "points"},
}
BOX = {"box": ["20 mm", "20 mm", "10 mm"]}
MATCHING = {"striker": "90 mm", "anvil": "-100 mm"}
FALL = {"mass": "0.1 kg", "speed": "4 m/s"}


def pad(radius="90 mm", **sides):
    return {"curved_pad": {"radius": radius, "thickness": "10 mm", **(sides or {"width": "20 mm"})}}


def tables(shape, **others):
    return USING | {"part": {"shape": shape, "fit": "conform"}} | others


def specimen_of(shape, **options):
    return resolve("face:K", {"using": tables(shape), **options}).specimen


def crush(shape, strain=0.15, **options):
    return lattice_opt.compress("face:K", using=tables(shape), strain=strain, **options)


def loads_of(crushed):
    return np.interp([0.01, 0.05, 0.15], crushed.result.strain, crushed.result.load)


def kinds(result):
    return [each.kind for each in result.cautions]


@pytest.mark.parametrize("radius", [90, -115])
def test_a_round_pad_has_the_volume_between_two_caps(radius):
    shape = Shape.curved_pad(radius, 25, 80)
    caps = [2 * math.pi / 3 * (each**3 - (each**2 - 40**2) ** 1.5) for each in (115, 90)]
    assert shape.is_closed
    assert shape.volume == pytest.approx(caps[0] - caps[1], rel=1e-3)
    assert shape.footprint == pytest.approx(math.pi * 40**2, rel=1e-3)
    assert shape.contains([[0, 0, 0.5], [39, 0, 3]]).tolist() == [radius > 0, radius < 0]


@pytest.mark.parametrize(("radius", "striker", "anvil"), [("90 mm", 0.09, -0.1), ("-100 mm", -0.1, 0.09)])
@pytest.mark.parametrize("sides", [{"width": "50 mm"}, {"diameter": "45 mm"}])
def test_matching_platens_bear_on_both_faces_and_are_a_thickness_apart(radius, striker, anvil, sides):
    specimen = specimen_of(pad(radius, **sides))
    lattice = specimen.lattice
    seated = Seated(specimen, striker, anvil)
    assert seated.height == pytest.approx(0.01, rel=1e-3)
    # The struts fill the same share of every column, and the shortest column is the one on the axis.
    assert seated.solid_share == pytest.approx(lattice.volume / lattice.outer_volume, rel=0.01)
    for face, on_face in zip(seated.seating.faces, (lattice.on_lower, lattice.on_upper), strict=True):
        assert on_face.sum() > 30
        assert seated.seating.lying_in(face).tolist() == on_face.tolist()
    assert Seated(specimen).height == lattice.shape.height


def test_a_hollow_striker_meets_a_flat_anvil_at_the_corners_of_a_box():
    specimen = resolve("face:K", {"using": USING}).specimen
    seating = Seated(specimen, striker=-0.01).seating
    assert seating.apexes[1, 2] == pytest.approx(0.02 - math.sqrt(0.01**2 - 2 * 0.005**2))
    assert (seating.height, seating.gap) == pytest.approx((0.01, 0.01))


@pytest.mark.parametrize("platens", ["bonded", "rough"])
def test_a_pad_between_matching_platens_is_like_the_flat_one(platens):
    flat = crush(BOX, platens=platens)
    flat_drop = lattice_opt.drop(flat, **FALL).result
    for radius, tolerance in ((100.0, 0.005), (0.09, 0.06)):
        faces = {"striker": f"{radius} m", "anvil": f"{-radius - 0.01} m"}
        curved = crush(pad(f"{radius} m"), platens=platens, **faces)
        dropped = lattice_opt.drop(curved, **FALL, **faces)
        assert loads_of(curved) == pytest.approx(loads_of(flat), rel=tolerance)
        assert dropped.result.peak_acceleration == pytest.approx(flat_drop.peak_acceleration, rel=tolerance)
        assert dropped.result.solid_travel == pytest.approx(flat_drop.solid_travel, rel=0.01)
        assert "little_bonded" not in kinds(curved) + kinds(dropped)


@pytest.mark.parametrize("faces", [MATCHING, {}])
def test_a_drop_on_a_pad_keeps_its_momentum_and_its_energy(faces):
    drop = lattice_opt.drop("face:K", using=tables(pad()), platens="rough", **FALL, **faces).result
    net_force = np.array(drop.force) - 0.1 * GRAVITY
    assert np.trapezoid(net_force, drop.time) == pytest.approx(0.1 * (4 + drop.rebound_speed), rel=0.01)
    lost = 0.1 * (4**2 - drop.rebound_speed**2) / 2
    assert np.trapezoid(net_force, drop.displacement) == pytest.approx(lost, rel=0.01)
    assert abs(drop.energy_error) < 0.005


def test_posts_in_a_shape_are_springs_of_their_own_length_under_the_shapes_strain():
    """Nine posts stand a radius inside each face. Those at the rim are longer, by the slope there."""
    using = tables(pad("1 m"), cells={"K": "cubic"}, material={"youngs_modulus": "2 GPa"})
    result = lattice_opt.compress("face:K", using=using, strain=0.002, striker="1 m", anvil="-1.01 m").result
    spring = 9 * 2e9 * math.pi * 0.6e-3**2 / 0.0088
    assert result.load[-1] == pytest.approx(spring * 0.002 * 0.01, rel=0.02)
    assert (result.pc, result.u_b, result.buckling_strain) == (None, None, None)


def test_the_origin_of_a_shape_changes_no_figure_and_no_picture(tmp_path):
    shape = Shape.curved_pad(90, 10, 20, 20)
    found = []
    for name, shift in (("here", [0, 0, 0]), ("there", [300, -70, 45])):
        trimesh.Trimesh(shape.vertices + shift, shape.triangles).export(path := tmp_path / f"{name}.obj")
        crushed = crush(str(path), **MATCHING)
        seated = Seated(crushed.specimen, 0.09, -0.1)
        animation = CompressionAnimation(seated, 0.15)
        lines = np.linspace(*seated.specimen.lattice.joints[seated.specimen.lattice.struts.T], 13, axis=1)
        animation.watch(fem.CompressionStep(0, 0, 0, 0, 0, False, False, lines, np.zeros(lines.shape[:2])))
        (scene,) = animation.scenes(crushed.result)
        assert scene.anvil.apex == pytest.approx([0.01, 0.01, 0], abs=2e-5)
        assert scene.striker.apex == pytest.approx([0.01, 0.01, 0.01], abs=2e-5)
        drawn = np.concatenate([each.lines.reshape(-1, 3) for each in scene.tubes])
        assert drawn.min(axis=0) == pytest.approx([6e-4] * 3, abs=2e-5)
        found.append([*loads_of(crushed), lattice_opt.drop(crushed, **FALL, **MATCHING).result.travel])
    assert found[1] == pytest.approx(found[0], rel=0.005)


@pytest.mark.parametrize("platens", ["bonded", "rough", pytest.param("smooth", marks=pytest.mark.slow)])
def test_a_ball_is_crushed_with_any_grip(tmp_path, platens):
    trimesh.creation.icosphere(2, 10).export(path := tmp_path / "ball.stl")
    options = {"cell": {"K": "bcc"}, "cell_size": "8 mm", "platens": platens}
    crushed = lattice_opt.compress("face:K", using=USING, shape=path, strain=0.2, **options)
    assert crushed.result.height == pytest.approx(0.02)
    assert crushed.result.kinetic_share < 0.05
    assert abs(crushed.result.energy_error) < 0.005
    assert kinds(crushed).count("little_bonded") == 2 * (platens == "bonded")
    assert "buckling load" not in str(crushed)
    assert crushed.to_dict()["pc_N"] is None


def test_a_crush_ends_when_the_platens_are_one_strut_apart():
    result = crush({"box": ["10 mm"] * 3}, strain=0.95, cell={"K": "bcc"}).result
    assert (result.ending, result.strain[-1]) == ("closed", pytest.approx(0.98 * 0.88))


def test_a_trimmed_skin_keeps_the_time_step_of_whole_cells():
    cells = USING | {"cells": {"K": "kelvin"}}
    whole = lattice_opt.drop("face:K", using=cells, mass="2 g", speed="4 m/s").result
    shape = {"cylinder": {"diameter": "17 mm", "height": "13 mm"}}
    trimmed = lattice_opt.drop("face:K", using=cells, shape=shape, mass="2 g", speed="4 m/s").result
    assert trimmed.time_step > 0.6 * whole.time_step


def test_forces_and_joules_stand_beside_the_stresses():
    crushed = crush(pad(diameter="20 mm"), strain=0.8, cell={"K": "bcc"}, **MATCHING)
    printed = json.loads(json.dumps(crushed.to_dict()))
    assert printed["footprint_m2"] == printed["outer_footprint_m2"] == pytest.approx(math.pi * 1e-4, rel=1e-3)
    assert printed["travel_m"][-1] == pytest.approx(0.008, rel=1e-3)
    dense = printed["strain"].index(printed["densification_strain"]) + 1
    work = np.trapezoid(printed["load_N"][:dense], printed["travel_m"][:dense])
    assert printed["absorbed_energy_J"] == pytest.approx(work, rel=0.02)
    assert printed["peak_force_N"] == pytest.approx(max(printed["load_N"][:dense]))
    assert f"({printed['peak_force_N']:.4g} N)" in str(crushed)
    assert "314.1 mm²" in str(crushed)


@pytest.mark.slow
def test_a_measured_curve_refers_to_the_pads_thickness_and_shadow(tmp_path):
    lab = {
        "lattice": USING["lattice"] | {"cells": ["K", "X"]},
        "cells": {"K": "bcc", "X": "octet"},
        "compress": {name: {"sphere": radius} for name, radius in MATCHING.items()},
        "measured": {"plateau_stress": "MPa"},
        "goal": {"maximize": "plateau_stress"},
        "search": {"initial": 2, "budget": 2},
    }
    lattice_opt.run(tables(pad(), **lab), folder := tmp_path / "lab")
    lattice_opt.ask(folder, 1)
    travel = np.linspace(0, 8, 401)
    load = np.interp(travel, [0, 0.2, 6, 8], [0, 400, 400, 4000])
    with (tmp_path / "curve.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("travel (mm)", "load (N)"), *zip(travel, load, strict=True)])
    receipt = lattice_opt.tell(folder, specimen="T0001", curve=tmp_path / "curve.csv")
    values = receipt.campaign.curves[1]["T0001"].values
    assert (values["plateau_stress"], values["densification_strain"]) == pytest.approx((1e6, 0.6), rel=0.01)
    assert "1 MPa (400 N)" in receipt.reading
    simulated = receipt.campaign.simulated_crush(receipt.campaign.trial(1)).curve
    assert (simulated.striker_radius, simulated.height) == pytest.approx((0.09, 0.01), rel=1e-3)


def test_a_sweep_varies_the_platens_of_a_crush():
    table = lattice_opt.sweep(
        "face:K",
        {"striker": ["flat", "90 mm"]},
        analysis="compress",
        using=tables(pad()),
        anvil="-100 mm",
        progress=False,
    )
    # A flat striker touches the corners, where the pad is thicker along z.
    corner = math.sqrt(0.1**2 - 2e-4) - math.sqrt(0.09**2 - 2e-4)
    assert table.height_m.tolist() == pytest.approx([corner, 0.01], rel=1e-3)


@pytest.mark.parametrize(("fit", "cell_height"), [("trim", 0.01), ("conform", 0.005)])
def test_the_material_of_a_shape_has_cells_as_high_as_they_are_in_it(fit, cell_height):
    """A cubic cell has one strut along each axis, and that along x serves a face of its height."""
    using = tables(BOX, cells={"K": "cubic"}, material={"youngs_modulus": "2 GPa"})
    values = lattice_opt.homogenize("face:K", using=using, fit=fit, layers=2).values
    rigidity = 2e9 * math.pi * 0.6e-3**2
    assert values["youngs_moduli"]["z"] == pytest.approx(rigidity / 0.01**2)
    assert values["youngs_moduli"]["x"] == pytest.approx(rigidity / (0.01 * cell_height))


def test_the_first_guess_at_a_pads_strength_counts_every_post():
    material = {"youngs_modulus": "2 GPa", "yield_stress": "20 MPa"}
    specimen = resolve(
        "face:K", {"using": tables(pad("1 m"), cells={"K": "cubic"}, material=material)}
    ).specimen
    yield_load = Seated(specimen, 1.0, -1.01).rough_loads()[1]
    assert yield_load == pytest.approx(9 * 20e6 * math.pi * 0.6e-3**2, rel=0.05)


def test_zero_strain_of_a_measured_ball_is_its_first_touch():
    travel = np.linspace(0, 0.011, 1101)
    load = 4e7 * np.maximum(travel - 0.001, 0) ** 2
    ball = Sample(0.02, 3e-4, 0.1, None, layers=2, starts_softly=True)
    assert reduce_curve(travel, load, ball).slack == pytest.approx(0.001, abs=1e-4)


CAP = {"shape": BOX, "solid": [{"face": ["10 mm", "10 mm", "10 mm"], "depth": "2 mm"}]}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"part": CAP, "goal": {"maximize": "absorbed_energy"}}, "goal: .*solid regions"),
        ({"part": CAP, "cases": {"a": {"drop": FALL}}, "goal": {"minimize": "hic"}}, "goal: .*solid regions"),
        ({"part": CAP, "compress": {"best": 2}}, "compress.best: .*solid regions"),
        ({"part": {"shape": BOX}, "compress": {"anvil": "-12 mm"}}, "compress: the hollow anvil.*14.14 mm"),
        (
            {"lattice": USING["lattice"] | {"plates": "1 mm"}, "compress": {"anvil": "1 m"}},
            "compress: .*bend",
        ),
        ({"part": {"shape": pad("12 mm")}}, "must fit on its sphere"),
        ({"part": {"shape": pad("0 mm")}}, "must fit on its sphere"),
        ({"part": {"shape": pad(width="9 mm", diameter="9 mm")}}, "either a diameter"),
    ],
)
def test_what_cannot_be_pressed_is_refused_when_the_file_is_read(changes, cause):
    with pytest.raises(InputError, match=cause):
        load_design_file(USING | changes)


def test_a_command_refuses_solid_regions_too():
    for command, options in ((lattice_opt.compress, {}), (lattice_opt.drop, FALL)):
        with pytest.raises(InputError, match="solid regions"):
            command("face:K", using=USING | {"part": CAP}, **options)
