"""Layers that differ, radii for each layer or cell, and a part's size."""

import csv
import json
import math

import numpy as np
import pytest
import trimesh

import fem
import lattice_opt
from lattice_opt import InputError

MILLIMETRES = {
    "cell_size": "10mm",
    "cell": {"X": "bcc", "Z": "bccz", "K": "kelvin", "P": "column", "Q": "column"},
}


def test_the_command_meets_the_reference_for_three_layers_with_their_own_radii(cli):
    flags = (
        "--cell",
        "X=bcc",
        "--cell",
        "Z=bccz",
        "--cell-size",
        "10mm",
        "--youngs-modulus",
        "2GPa",
        "--json",
    )
    run = cli("evaluate", "face:ZZ-ZZ/XX-XX/ZZ-ZZ", "--strut-radius", "0.5mm/0.4mm/0.3mm", *flags)
    got = json.loads(run.output)
    assert (got["pc_N"], got["stiffness_Pa"]) == pytest.approx((22.008, 5.4212e6), rel=2e-3)
    assert (got["layers"], got["strut_radius_m"]) == (3, [5e-4, 4e-4, 3e-4])


def test_posts_of_their_own_radii_are_springs_in_series_and_side_by_side():
    def stiffness(design, radius, **options):
        return lattice_opt.evaluate(design, strut_radius=radius, **MILLIMETRES, **options).values["stiffness"]

    thick, thin = (1280e6 * math.pi * radius**2 for radius in (0.05, 0.03))
    assert stiffness("face:P", ["0.5mm", "0.3mm"]) == pytest.approx(2 / (1 / thick + 1 / thin))
    assert stiffness("face:PQ", "P=0.5mm/Q=0.3mm", layers=1) == pytest.approx((thick + thin) / 2)


def test_a_shared_strut_takes_the_larger_radius():
    lattice = lattice_opt.evaluate("face:A", strut_radius="0.3/0.5mm", cell_size="10mm").specimen.lattice
    between = np.isclose(lattice.joints[lattice.struts, 2], 0.01).all(axis=1)
    assert lattice.radii[between].tolist() == [5e-4] * 4


@pytest.mark.parametrize(
    ("design", "options", "cause"),
    [
        ("face:XX/XX/KK", {}, "layers 2 and 3 do not join: in row 1, site 1"),
        ("face:AA/A", {}, "layer 2 has 1×1 sites, but layer 1 has 2×1"),
        ("face:A//A", {}, "in layer 2, row 1 is empty"),
        ("face:A/A", {"layers": 3}, "has 2 layers, not 3"),
        ("face:A/A", {"strut_radius": "1/1/1mm"}, "3 strut radii for 2 layers"),
        ("face:AB", {"strut_radius": "A=1mm"}, "no strut radius is given for the cell B"),
        ("face:A", {"strut_radius": "1/2"}, "has no unit"),
        ("face:A", {"part_size": "40x40x20mm"}, "not both"),
        ("face:A", {"part_size": "40x40mm", "cell_size": None}, "a width, a depth and a height"),
        ("face:A", {"part_size": "40x40x0.7mm", "cell_size": None}, "no room"),
    ],
)
def test_bad_input_is_named(design, options, cause):
    with pytest.raises(InputError, match=cause):
        lattice_opt.evaluate(design, **{**MILLIMETRES, "strut_radius": "0.4mm", **options})


@pytest.mark.parametrize("plates", ["", 'plates = "0.5 mm"'])
@pytest.mark.parametrize("design", ["face:AZ/DX", "edge:AA/AA"])
def test_the_printed_part_has_the_size_and_the_mass_that_were_analysed(tmp_path, design, plates):
    using = tmp_path / "pad.toml"
    using.write_text(
        f'material.density = "1 g/cm^3"\n[lattice]\nsize = ["30 mm", "12 mm", "18 mm"]\n{plates}'
    )
    options = {"using": using, "cell": MILLIMETRES["cell"], "strut_radius": "0.75/0.5mm"}
    lattice_opt.export(design, tmp_path / "pad.stl", sides=32, **options)
    mesh = trimesh.load(tmp_path / "pad.stl")
    assert mesh.extents == pytest.approx([30, 12, 18], abs=0.02)
    assert lattice_opt.evaluate(design, **options).values["mass"] == pytest.approx(
        1e-6 * mesh.volume, rel=5e-3
    )


def test_the_size_may_be_three_words(cli):
    run = cli(
        "evaluate",
        "face:A",
        "--layers",
        1,
        "--part-size",
        "11um",
        "21um",
        "31um",
        "--strut-radius",
        "0.5um",
        "--json",
    )
    struts = json.loads(run.output)["modes"][0]["buckling_struts"]
    assert np.max([strut["ends_m"] for strut in struts], axis=(0, 1)) == pytest.approx([1e-5, 2e-5, 3e-5])


def test_the_joints_of_stretched_cells_are_interpolated_closely():
    options = {"part_size": "13.3x11.9x11.4mm", "strut_radius": "0.7mm", "joints": "solid", "layers": 1}
    evaluation = lattice_opt.evaluate("face:A", **options)
    frame, ours = evaluation.specimen.frame, evaluation.buckling
    exact = fem.buckle(fem.Frame(frame.joints, frame.struts, frame.radii, True), evaluation.specimen.material)
    assert (ours.load, ours.spring_constant) == pytest.approx((exact.load, exact.spring_constant), rel=5e-3)


def campaign(folder, lattice, rest="", budget=100):
    (folder / "d.toml").write_text(
        f'cells = {{ X = "bcc", Z = "bccz", K = "kelvin" }}\n'
        f"search = {{ initial = 5, budget = {budget}, batch = 2 }}\n"
        f'{rest}\n[lattice]\nconnection = "face"\n{lattice}'
    )
    return lattice_opt.run(folder / "d.toml", folder, workers=0, progress=False)


def test_a_search_skips_mirror_images_and_layers_that_do_not_join(tmp_path):
    done = campaign(tmp_path, 'sites = [1, 1]\nlayers = 3\ncells = ["X", "Z", "K"]\narrangement = "layers"')
    stacks = [trial.design[5::2] for trial in done.with_status("ok")]
    assert len(stacks) == len(done.trials)
    assert sorted(min(each, each[::-1]) for each in stacks) == [
        "KKK",
        "XXX",
        "XXZ",
        "XZX",
        "XZZ",
        "ZXZ",
        "ZZZ",
    ]


def test_mirrored_letters_are_no_mirror_image_where_a_cell_is_lopsided(tmp_path):
    # The post stands at the outer corner of LX, and between the two cells of XL.
    lean = 'cells.L = { base = "X", add = [[[0, 0, 0], [0, 0, 1]]] }\n'
    (tmp_path / "d.toml").write_text(
        f'cells.X = "bcc"\n{lean}'
        '[lattice]\nsites = [2, 1]\nlayers = 1\ncells = ["X", "L"]\nconnection = "face"'
    )
    done = lattice_opt.run(tmp_path / "d.toml", tmp_path, workers=0, progress=False)
    assert sorted(trial.design for trial in done.trials) == ["face:LL", "face:LX", "face:XL", "face:XX"]


@pytest.mark.parametrize(
    "lattice",
    [
        'sites = [[1, 1], [2, 1]]\nlayers = [1, 2]\narrangement = "layers"\n'
        'size = ["20 um", "10 um", "20 um"]\n'
        'strut_radius = { min = "0.3 um", max = "0.6 um", per = "layer" }',
        'sites = [3, 1]\nlayers = 2\narrangement = "free"\nsymmetry = "mirror"\n'
        'strut_radius = { min = "0.3 um", max = "0.6 um", per = "cell" }',
        'sites = [2, 1]\nlayers = 2\narrangement = "uniform"\nstrut_radius = "0.5/0.3 um"',
    ],
)
@pytest.mark.slow
def test_each_row_of_a_resumed_campaign_can_be_evaluated_again(tmp_path, lattice):
    goal = 'goal = { minimize = "relative_density", require.pc.min = "20 uN" }'
    campaign(tmp_path, lattice, goal, budget=7)
    done = campaign(tmp_path, lattice, goal, budget=13)
    assert not done.with_status("pending") + done.with_status("failed")
    assert done.reference_values
    with (tmp_path / "results.csv").open() as file:
        for row in csv.DictReader(file):
            radius, layers = row["strut_radius_m"] + " m", row["layers"]
            again = lattice_opt.evaluate(
                row["design"], using=tmp_path / "d.toml", strut_radius=radius, layers=layers
            )
            assert again.values["pc"] == pytest.approx(float(row["pc_N"]))
            assert "mirror" not in lattice or all(each == each[::-1] for each in row["design"][5:].split("/"))


@pytest.mark.slow
def test_a_graded_sheet_comes_back_from_the_lab(tmp_path):
    lattice = 'sites = [1, 1]\nlayers = 2\narrangement = "layers"\n'
    lattice += 'strut_radius = { min = "0.3 um", max = "0.6 um", per = "layer" }'
    campaign(tmp_path, lattice, 'measured.energy = "mJ"\ngoal.maximize = "energy"')
    lattice_opt.ask(tmp_path, 2)
    (sheet,) = (tmp_path / "sheets").iterdir()
    sheet.write_text(sheet.read_text().replace(",,,", ",3,,") + "old,face:A/B,400/500,5,,\n")
    lattice_opt.tell(tmp_path, sheet)
    done = lattice_opt.status(tmp_path)
    assert [trial.values["energy"] for trial in done.trials] == pytest.approx([3e-3, 3e-3, 5e-3])
    assert done.best.candidate.strut_radius.values == pytest.approx((4e-7, 5e-7))
