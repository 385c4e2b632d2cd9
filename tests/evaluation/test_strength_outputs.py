import csv
import json
import math

import pytest

import lattice_opt
from lattice_opt.config.loading import parse_design_file
from lattice_opt.outputs.summary import summary_dict

POSTS = """
    lattice.sites = [1, 1]
    lattice.layers = 1
    lattice.cells = "U"
    lattice.connection = "face"
    lattice.cell_size = "10 mm"
    lattice.strut_radius = "0.2 mm"
    cells.U = "cubic"
    material.name = "pla"
"""
SQUASH_LOAD = 4 * math.pi * 0.2e-3**2 * 33.1e6


def run(folder, text):
    (path := folder / "posts.toml").write_text(POSTS + text)
    return lattice_opt.run(path, folder / "run", workers=0, progress=False)


def test_a_campaign_gives_strength_supports_and_the_bare_load(tmp_path):
    campaign = run(tmp_path, "goal.maximize = 'failure_load'")
    summary = summary_dict(campaign)
    (row,) = csv.DictReader((campaign.folder / "results.csv").read_text().splitlines())
    assert summary["best"]["yield_load_N"] == pytest.approx(SQUASH_LOAD)
    assert summary["best"]["failure_mode"] == row["failure_mode"] == "buckling"
    assert lattice_opt.evaluate(campaign.folder).values["failure_mode"] == "buckling"
    assert "sway would cut the failure load" in summary["warnings"][0]
    assert "Loads assume bonded" in (campaign.folder / "report.html").read_text("utf-8")
    # A swaying post is at best clamped at both ends, which is a quarter of the guided load.
    assert 0 < summary["bare_load_N"] < summary["best"]["pc_N"] / 4
    (part,) = lattice_opt.export(campaign.folder, tmp_path / "part.stl", scale=2)
    assert part.to_dict()["bare_load_N"] == pytest.approx(4 * summary["bare_load_N"])
    assert lattice_opt.export(campaign.folder, tmp_path / "part.stl", plates=True)[0].bare is None
    with pytest.raises(lattice_opt.InputError, match="now hides it"):
        run(tmp_path, "goal.maximize = 'failure_load'\nmeasured.yield_load = 'N'")


def test_the_sway_warning_gives_the_loads_of_the_part_as_printed(tmp_path):
    (path := tmp_path / "posts.toml").write_text(POSTS + "goal.maximize = 'pc'")
    (part,) = lattice_opt.export("face:U", tmp_path / "part.stl", using=path, scale=2)
    printed = {"using": path, "cell_size": "20 mm", "strut_radius": "0.4 mm"}
    guided, free = (
        lattice_opt.evaluate("face:U", sway=sway, **printed).values["pc"] for sway in (False, True)
    )
    assert any(f"from {guided:.4g} N to {free:.4g} N" in warning for warning in part.warnings)


@pytest.mark.parametrize(("design", "slips"), [("face:AB", True), ("face:UU", False)])
def test_a_bare_load_says_when_the_feet_would_slip(tmp_path, design, slips):
    # Leaning struts thrust their feet outwards, and upright posts do not.
    options = {"cell": {"U": "cubic"}, "layers": 1, "material": "PA12"}
    (part,) = lattice_opt.export(design, tmp_path / "part.stl", **options)
    smooth = lattice_opt.evaluate(design, platens="smooth", **options).values["failure_load"]
    assert ("would slip" in str(part)) == slips
    assert part.to_dict().get("bare_sliding_load_N") == (pytest.approx(smooth) if slips else None)


@pytest.mark.parametrize("name", ["failure_load", "Failure Load", "failure_load_N"])
def test_a_measured_name_hides_the_computed_one(name):
    design_file = parse_design_file(POSTS + f"measured.'{name}' = 'N'")
    assert [each.measured for each in design_file.quantities.values() if "load" in each.name.lower()] == [
        False,
        True,
    ]
    assert design_file.unhidden({"failure_load": 1.0, "pc": 2.0}) == {"pc": 2.0}


def test_keys_override_a_preset_and_a_flag_replaces_the_file(tmp_path):
    (path := tmp_path / "own.toml").write_text("material = { name = 'Nylon 12', density = '900 kg/m^3' }")
    own = lattice_opt.evaluate("face:A", using=path, layers=1)
    assert (own.specimen.youngs_modulus, own.specimen.density) == (1.7e9, 900)
    assert "Assumed: Poisson's ratio 0.35, yield stress 25 MPa and hardening" in str(own)
    steel = lattice_opt.evaluate(
        "face:A", using=path, layers=1, material="316l", yield_stress="1 GPa"
    ).specimen
    assert (steel.density, steel.yield_stress) == (7970, 1e9)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("goal = { minimize = 'pc', require.max_stress.max = '4 MPa' }", "use failure_load"),
        ("goal = { minimize = 'pc', require.max_strain.max = 0.02 }", "yield_stress under"),
        ("material.preset = 'PA12'", 'name = "PA12"'),
        ("goal.maximize = 'safety_factor'", "into the required load"),
        ("goal.maximize = 'failure_load'", "needs material.yield_stress"),
        ("goal.maximize = 'failure_mode'", "is a word"),
        ("material.tensile_strength = '4 MPa'", "no yield stress"),
        ("material.sway = true", r"belongs under \[load\]"),
        ("material.yield_stress = '2 GPa'", "below Young's modulus"),
        ("material.name = 'PA21'", "lists PA12"),
        ("measured.PC = 'N'", "taken"),
    ],
)
def test_bad_input_is_told_what_to_do(text, fault):
    with pytest.raises(lattice_opt.InputError, match=fault):
        parse_design_file(text)


def test_evaluate_shows_people_both_joints_and_machines_the_points(cli):
    text = cli("evaluate", "face:A", "--layers", 1).output
    assert "solid joints, as printed" in text
    assert "Yield was not checked" in text
    assert "as printed" not in cli("evaluate", "face:A", "--layers", 1, "--joints", "points").output
    values = json.loads(cli("evaluate", "face:A", "--layers", 1, "--json").output)
    assert values["stiffness_Pa"] == pytest.approx(24.62e6, rel=1e-3)


@pytest.mark.parametrize(("radius", "warned"), [("0.8 um", False), ("0.95 um", True)])
def test_solid_joints_warn_by_the_periodic_density(radius, warned):
    # The periodic octet has 53.3 (r/a)² - 155 (r/a)³: 26% and 35%.
    warnings = lattice_opt.evaluate("face:A", layers=1, joints="solid", strut_radius=radius).warnings
    assert any("periodic" in warning for warning in warnings) == warned


def test_the_stiffness_starter_keeps_four_fifths(tmp_path):
    path = lattice_opt.init(tmp_path / "keep_stiffness.toml")
    (need,) = parse_design_file(path.read_text()).goal.requirements
    whole = lattice_opt.evaluate("face:AAAA-AAAA-AAAA-AAAA", using=path).values["stiffness"]
    assert need.limit == pytest.approx(0.8 * whole, rel=1e-3)


def test_the_pad_keeps_its_earlier_name(tmp_path):
    assert "400 N" in lattice_opt.init(tmp_path, starter="desktop_print").read_text("utf-8")
