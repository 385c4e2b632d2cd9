"""A radius for each family of struts, and cells that are taller than wide."""

import math
from collections import Counter

import numpy as np
import pytest

import lattice_opt
from lattice_opt.api.targets import resolve
from lattice_opt.cli.options import varied_options
from lattice_opt.domain.radii import parse_radius, radius_column, radius_json, radius_text
from unitcells import CATALOGUE, GeometryError, families_of, tile

THREE = "flat:0.2mm,sloping:0.3mm,upright:0.4mm"
CELLS = {"C": "cubic", "X": "bcc", "Y": "cubic-bcc", "K": "kelvin"}


def specimen_of(code, **options):
    size = {} if "part_size" in options else {"cell_size": "10 mm"}
    return resolve(code, {"cell": CELLS, "layers": 1, "strut_radius": THREE} | size | options).specimen


def radii_by_direction(lattice):
    """How many struts there are of each direction and radius in mm, found from the joints."""
    rises = np.abs(np.diff(lattice.joints[lattice.struts], axis=1)[:, 0, 2]) / lattice.lengths
    names = np.where(rises < 1e-9, "flat", np.where(rises > 1 - 1e-9, "upright", "sloping"))
    return Counter(zip(names.tolist(), (1e3 * lattice.radii).round(9).tolist(), strict=True))


def test_the_families_of_some_cells():
    found = [families_of(CATALOGUE[name]) for name in ("bcc", "cubic", "kelvin", "isotruss")]
    assert found == [("sloping",), ("flat", "upright"), ("flat", "sloping"), ("flat", "sloping", "upright")]


@pytest.mark.parametrize(("connection", "flat", "upright"), [("face", 14, 6), ("edge", 16, 7)])
def test_each_strut_has_the_radius_of_its_direction(connection, flat, upright):
    lattice = specimen_of(f"{connection}:YY", cell_aspect=2).lattice
    expected = {("flat", 0.2): flat, ("sloping", 0.3): 16, ("upright", 0.4): upright}
    assert radii_by_direction(lattice) == expected
    assert lattice.height == pytest.approx(0.02)


def test_layers_have_their_own_radii_and_share_the_thicker_strut():
    radii = "flat:0.2mm,upright:0.4mm/flat:0.3mm,upright:0.1mm"
    lattice = specimen_of("face:C", layers=None, strut_radius=radii).lattice
    expected = {("flat", 0.2): 4, ("flat", 0.3): 8, ("upright", 0.4): 4, ("upright", 0.1): 4}
    assert radii_by_direction(lattice) == expected


def test_a_struts_own_thickness_multiplies_its_familys_radius():
    cubic = CATALOGUE["cubic"]
    post = next(strut for strut in cubic.struts if strut.start[2] != strut.end[2])
    cell = cubic.with_thickness([type(post)(post.start, post.end, 2.0)])
    lattice = tile([[cell]], cell_size=0.01, strut_radius={"flat": 2e-4, "upright": 3e-4})
    assert radii_by_direction(lattice) == {("flat", 0.2): 8, ("upright", 0.3): 3, ("upright", 0.6): 1}
    with pytest.raises(GeometryError, match="upright struts of cubic"):
        tile([[cell]], strut_radius={"flat": 0.02})


@pytest.mark.parametrize("code", ["face:KK", "edge:KK", "edge:CY", "face:X"])
@pytest.mark.parametrize("radii", [THREE, "flat:0.9mm,sloping:0.3mm,upright:0.5mm/0.2mm"])
def test_the_part_has_exactly_its_size(code, radii):
    specimen = specimen_of(code, part_size="30x20x25mm", layers=2, strut_radius=radii)
    lattice = specimen.lattice
    ends = lattice.joints[lattice.struts]
    reach = lattice.radii[:, None, None]
    box = (ends + reach).max(axis=(0, 1)) - (ends - reach).min(axis=(0, 1))
    # Cells that are turned by 45° may stop short of their grid's sides.
    short = code == "edge:KK"
    assert box[2 * short :] == pytest.approx([0.03, 0.02, 0.025][2 * short :], rel=1e-9)
    assert (box <= np.array([0.03, 0.02, 0.025]) + 1e-12).all()
    assert specimen.thickest_radius == lattice.radii.max()


def test_the_moduli_of_a_tall_cubic_cell_are_those_of_its_bars():
    options = {"cell": CELLS, "cell_size": "10 mm", "cell_aspect": 2, "youngs_modulus": "1 GPa"}
    values = lattice_opt.homogenize("face:C", strut_radius=THREE, **options).values
    # One bar along each axis carries the load on that side of the cell.
    across = 1e9 * math.pi * 0.2**2 / (10 * 20)
    along = 1e9 * math.pi * 0.4**2 / (10 * 10)
    assert values["youngs_moduli"] == pytest.approx({"x": across, "y": across, "z": along})
    assert values["period_layers"] == 1


def test_an_aspect_gives_the_lattice_of_the_same_box():
    options = {"cell": CELLS, "layers": 1, "strut_radius": "0.5 mm"}
    tall = lattice_opt.evaluate("face:C", cell_size="10 mm", cell_aspect="1.5", **options)
    boxed = lattice_opt.evaluate("face:C", part_size="11x11x16mm", **options)
    assert tall.values == pytest.approx(boxed.values, rel=1e-6)
    assert (tall.to_dict()["cell_size_m"], tall.to_dict()["cell_aspect"]) == (0.01, 1.5)


def test_scaling_keeps_the_families_and_the_aspect():
    lattice = specimen_of("face:C", cell_aspect=1.5).scaled(2).lattice
    assert radii_by_direction(lattice) == {("flat", 0.4): 8, ("upright", 0.8): 4}
    assert lattice.size == pytest.approx((0.02, 0.02, 0.03))


def test_the_exported_part_has_its_size(tmp_path):
    (part,) = lattice_opt.export(specimen_of("face:C", part_size="12x12x20mm"), tmp_path / "part.stl")
    assert part.size == pytest.approx((0.012, 0.012, 0.02), rel=5e-3)


@pytest.mark.parametrize(
    "given",
    [
        "flat:0.35mm,sloping:0.5mm",
        " Sloping : 500 um ; FLAT : 0,35 mm ",
        "flat:0,35,sloping:0,5 mm",
        "flat=0.35mm sloping=0.5mm",
        {"flat": "0.35 mm", "sloping": "0.5 mm"},
    ],
)
def test_spellings_of_radii_by_family(given):
    radius = parse_radius(given)
    assert radius_json(radius) == pytest.approx({"flat": 3.5e-4, "sloping": 5e-4})
    assert parse_radius(radius_column(radius), float) == radius
    assert radius_text(radius) == "flat:350µm,sloping:500µm"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"strut_radius": "flat:0.3mm"}, "upright struts of the cell C"),
        ({"strut_radius": "0.3mm/upright:0.3mm", "layers": 2}, "flat struts .* in layer 2"),
        ({"strut_radius": "flat:0.3mm/flat:0.2mm"}, "2 sets of strut radii for 1 layer"),
        ({"strut_radius": "flat:0.3mm,uprigt:1mm"}, "upright"),
        ({"strut_radius": "flat:0.3mm,flat:1mm"}, "two radii"),
        ({"strut_radius": "0.3mm,flat:1mm"}, "not radii by family"),
        ({"strut_radius": "flat:0.3,upright:1"}, "no unit"),
        ({"cell_aspect": 0.06}, "times the cell size"),
        ({"cell_aspect": 0}, "at least"),
        ({"cell_aspect": 2, "part_size": "20x20x20mm"}, "not both"),
    ],
)
def test_faults_are_named(options, words):
    with pytest.raises(lattice_opt.InputError, match=words):
        specimen_of("face:C", **options)


def test_a_sweep_keeps_the_families_of_one_value_together():
    assert varied_options((f"strut-radius={THREE}",)) == {"strut_radius": [THREE]}
    assert varied_options((f"strut-radius={THREE};0.3mm",)) == {"strut_radius": [THREE, "0.3mm"]}
