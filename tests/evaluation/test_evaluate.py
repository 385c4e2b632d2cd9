import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest

import lattice_opt

# From an independent, mesh-free implementation of the model in docs/mechanics.md.
with (Path(__file__).parent / "reference.csv").open() as file:
    REFERENCE = list(csv.DictReader(file))


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["design"])
def test_the_reference_lattices_are_matched(cli, row):
    done = cli(
        *("evaluate", row["design"], "--json", "--layers", row["layers"]),
        *("--cell-size", f"{row['cell_size_um']}um", "--strut-radius", f"{row['strut_radius_um']}um"),
        *("--youngs-modulus", f"{row['youngs_modulus_mpa']}MPa", "--poisson-ratio", row["poisson_ratio"]),
    )
    result = json.loads(done.output)
    assert (result["joints"], result["struts"]) == (int(row["joints"]), int(row["struts"]))
    assert result["pc_N"] * 1e6 == pytest.approx(float(row["pc_un"]), rel=1e-4)
    assert result["stiffness_Pa"] / 1e6 == pytest.approx(float(row["stiffness_mpa"]), rel=1e-5)


def test_every_quantity_of_four_columns_follows_from_theory():
    modulus, radius, size, height = 2e9, 2e-4, 1e-2, 2e-2
    area, inertia = math.pi * radius**2, math.pi * radius**4 / 4
    euler = 4 * math.pi**2 * modulus * inertia / height**2
    shear = 6 * 1.3 / (7 + 6 * 0.3) * modulus / 2.6 * area
    load, footprint = 4 * euler / (1 + euler / shear), 4 * size**2
    volume = 4 * (area * height + 4 / 3 * math.pi * radius**3)

    evaluation = lattice_opt.evaluate(
        "face:KK-KK",
        cell={"K": "column"},
        layers=2,
        cell_size="1 cm",
        strut_radius="0.2 mm",
        youngs_modulus="2 GPa",
        poisson_ratio=0.3,
        density="1.2 g/cm³",
    )
    assert evaluation.values == pytest.approx(
        {
            "pc": load,
            "critical_stress": load / footprint,
            "stiffness": 4 * modulus * area / footprint,
            "buckling_strain": load / (4 * modulus * area),
            "relative_density": volume / (footprint * height),
            "mass": 1200 * volume,
        },
        rel=1e-4,
    )
    assert "4 separate towers" in evaluation.warnings[0]


@pytest.mark.parametrize("name", lattice_opt.cells())
@pytest.mark.parametrize("connection", ["face", "edge"])
def test_every_catalogue_cell_is_softer_than_its_material_allows(name, connection):
    values = lattice_opt.evaluate(
        f"{connection}:KK", cell={"K": name}, layers=2, strut_radius="0.2 um"
    ).values
    assert values["pc"] > 0
    assert 0 < values["stiffness"] < 1280e6 * values["relative_density"]  # Voigt's bound


def test_people_get_readable_units_and_the_strut_that_buckles(cli):
    output = cli("evaluate", " FACE: bbbb-BBBB - bbbb-bcbb ").output
    assert "188.8 µN" in output
    assert "row 4, site 2 (C)" in output


def test_thick_struts_are_warned_of(cli):
    assert "warning" in cli("evaluate", "face:A", "--strut-radius", "1.5um").messages
    assert not cli("evaluate", "face:A", "--strut-radius", "0.1um").messages


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        (["face:ABXD"], "row 1 has 'X'"),
        (["face:AB-C"], "row 2 has 1 sites, but row 1 has 2"),
        (["face:AB-"], "row 2 is empty"),
        (["fase:AB"], "did you mean 'face'"),
        (["ABCD"], "does not begin with face: or edge:"),
        (["runs/missing"], "neither a campaign's folder nor a design"),
        (["--cell-size", "10"], "--cell-size: 10 has no unit"),
        (["--cell-size", "10 MPa"], "not the unit of a length"),
        (["--strut-radius", "0.4mm"], "check the units"),
        (["--layers", "0"], "--layers"),
        (["--layers", "many"], "--layers"),
        (["--layers", "1000000"], "the limit is"),
        # An octet has 12 struts of its own and shares 24 with one neighbour each.
        (["--layers", "20000"], "at least 480,000 struts"),
        (["--poisson-ratio", "0.7"], "--poisson-ratio"),
        (["--cell", "K=kelvn"], "did you mean 'kelvin'"),
        (["--trial", "3"], "--trial goes with a campaign's folder"),
        (["--using", "missing.toml"], "cannot read missing.toml"),
        (["--lyers", "3"], "--lyers"),
    ],
)
def test_bad_input_is_named_before_any_work(cli, arguments, fault):
    done = cli("evaluate", "face:A", *arguments)
    assert (done.status, done.output) == (2, "")
    assert fault in done.messages


def test_cells_lists_the_catalogue(cli):
    names = {line.split()[0] for line in cli("cells").output.splitlines() if line}
    assert names >= {"cubic", "bcc", "bccz", "fcc", "fccz", "octet", "kelvin", "diamond", "re-entrant"}


def test_figures_that_the_model_cannot_vouch_for_come_with_a_warning():
    def warnings(**options):
        return " ".join(lattice_opt.evaluate("face:AA-AA", layers=2, **options).warnings)

    assert warnings() == ""
    assert "thick for a beam model" in warnings(strut_radius="1.3 um")
    assert "a linear analysis ignores" in warnings(cell={"A": "kelvin"}, strut_radius="0.2 um")


def test_a_letter_given_to_a_letter_takes_the_design_files_cell(tmp_path):
    (path := tmp_path / "own.toml").write_text("cells.A = 'bcc'")
    assert (
        len(lattice_opt.evaluate("face:K", using=path, cell={"K": "A"}, layers=1).specimen.lattice.struts)
        == 8
    )


def test_numpy_numbers_are_numbers_and_other_objects_are_bad_input():
    given = lattice_opt.evaluate("face:A", layers=np.int64(1), poisson_ratio=np.float32(0.25), modes=2.0)
    assert (given.specimen.layers, given.specimen.poisson_ratio, len(given.buckling.modes)) == (1, 0.25, 2)
    with pytest.raises(
        lattice_opt.InputError, match="must be text or a path or a trial or a result or a specimen, not list"
    ):
        lattice_opt.evaluate(["face:A"])
