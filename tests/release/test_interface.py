"""A program written against a release keeps working. Each JSON file here was printed by that release."""

import json
from pathlib import Path

import pytest

import lattice_opt
from tests.release import surface

RELEASES = [json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("*.json"))]
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def released(part):
    assert RELEASES
    return [item for release in RELEASES for item in release.get(part, {}).items()]


def test_every_public_name_takes_the_same_calls():
    present = surface.public_names()
    for name, parameters in released("names"):
        assert name in present
        if parameters is not None:
            # A parameter that was required may gain a default: every earlier call still gives it.
            required = {each[0] for each in parameters if each[2] is None}
            now = [[key, kind, None if key in required else default] for key, kind, default in present[name]]
            by_position = [each for each in parameters if each[1] in POSITIONAL]
            assert now[: len(by_position)] == by_position, name
            assert [each for each in parameters if each not in now] == [], name
            added = [each for each in now if each not in parameters]
            assert [each for each in added if each[2] is None and not each[1].startswith("VAR")] == [], name


def test_every_command_keeps_its_flags():
    present = surface.flags()
    for command, flags in released("flags"):
        assert set(flags) <= set(present[command]), command


def test_every_table_of_a_design_file_keeps_its_keys():
    present = surface.design_keys()
    assert released("keys")
    for table, keys in released("keys"):
        assert set(keys) <= set(present[table]), table


def test_every_output_keeps_its_keys_and_columns(tmp_path):
    present = surface.outputs(tmp_path)
    for name, keys in released("json"):
        assert set(keys) <= set(present["json"][name]), name
    for name, columns in released("columns"):
        assert present["columns"][name][: len(columns)] == columns, name


def test_the_keywords_of_a_design_and_the_attributes_of_its_result_stay(tmp_path):
    (file := tmp_path / "empty.toml").write_text("title = 'nothing'")
    result = lattice_opt.evaluate(
        "face:K",
        using=file,
        trial=None,
        layers=1,
        cell_size="10 mm",
        strut_radius="0.1 mm",
        youngs_modulus="2 GPa",
        poisson_ratio=0.3,
        density="1 g/cm^3",
        failure_strain=0.1,
        cell={"K": "cubic"},
    )
    specimen = result.specimen
    assert (str(specimen.design), specimen.layers, specimen.cell_size) == ("face:K", 1, 0.01)
    assert (specimen.strut_radius, specimen.youngs_modulus, specimen.poisson_ratio) == (1e-4, 2e9, 0.3)
    assert (len(specimen.lattice.joints), len(specimen.lattice.struts)) == (8, 12)
    # Four clamped posts: 4 × 4π²EI/L², less 0.3% for shear.
    assert result.values["pc"] == result.buckling.load == pytest.approx(0.24805 * 0.997, rel=1e-3)
    assert result.warnings == ()


def test_a_specimen_keeps_the_attributes_that_an_evaluator_may_read():
    specimen = lattice_opt.evaluate(
        "face:K", cell={"K": "cubic"}, layers=2, part_size="11x11x21mm", strut_radius="0.5mm", material="PA12"
    ).specimen
    assert (specimen.part_size, specimen.plates, specimen.preset) == ((0.011, 0.011, 0.021), None, "PA12")
    assert (specimen.cells["K"].name, specimen.grid.layers) == ("cubic", 2)
    assert specimen.cell_size == pytest.approx(0.01)
    assert specimen.site_radii.tolist() == [5e-4, 5e-4]
    assert specimen.scaled(2).lattice.lengths == pytest.approx(0.02)
