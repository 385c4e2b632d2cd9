import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
import trimesh

from lattice_opt import InputError
from lattice_opt.api.targets import resolve
from lattice_opt.config.loading import load_design_file
from lattice_opt.domain.encoder import Candidate
from lattice_opt.outputs.calibration.design_file import FittedFile
from lattice_opt.outputs.calibration.saving import check_destination, save_fitted

STARTERS = sorted((Path(__file__).parents[2] / "designs").glob("*.toml"))
CELL = """<graph id="0" name="cross" units="mm" type="rnd">
<nodegroup><node id="0" x="0" y="0" z="0" r="0.5"/><node id="1" x="10" y="10" z="10" r="0.5"/>
<node id="2" x="10" y="0" z="0" r="0.5"/><node id="3" x="0" y="10" z="10" r="0.5"/></nodegroup>
<beamgroup><beam id="0" n1="0" n2="1"/><beam id="1" n1="2" n2="3"/></beamgroup></graph>"""


def written(target, specimen, path, folder):
    return save_fitted(path, FittedFile(target.design_file, specimen, folder).text(path.parent))


@pytest.mark.parametrize("starter", STARTERS, ids=lambda path: path.stem)
def test_a_starter_keeps_its_comments_and_all_but_the_fit(starter, tmp_path):
    original = load_design_file(starter)
    encoder = original.encoder
    specimen = original.specimen(Candidate(encoder.unblemished, encoder.layers[0], encoder.thinnest))
    fitted = replace(specimen, youngs_modulus=1.25 * specimen.youngs_modulus, radius_offset=-1e-8)
    text = FittedFile(original, fitted, starter.parent).text(tmp_path)
    again = load_design_file(save_fitted(tmp_path / "fitted.toml", text))
    assert replace(fitted, **vars(again.conditions)) == fitted
    assert (again.encoder, again.goal) == (encoder, original.goal)
    assert "recorded_preset" not in text
    assert all(line.partition("#")[2] in text for line in starter.read_text("utf-8").splitlines())


@pytest.mark.parametrize(
    "options",
    [
        {"material": "PLA", "sway": True, "joints": "solid", "cell": {"K": "fcc"}},
        {"material": "PA12", "yield_stress": "30 MPa", "hardening": 0},
        {"material": "TPU", "relaxation": "0.5:2ms", "density": "1.1 g/cm^3"},
    ],
)
def test_options_go_into_the_file(design, options, tmp_path):
    target = resolve("face:K", {"using": design, **options})
    path = written(target, target.specimen, tmp_path / "fitted.toml", tmp_path)
    assert resolve("face:K", {"using": path}).specimen == target.specimen


@pytest.mark.parametrize(
    "options",
    [
        {"layers": 2, "part_size": "20x10x20mm", "strut_radius": "0.5mm/0.4mm"},
        {"layers": 1, "cell_size": "0.3 in", "cell_aspect": 1.5, "strut_radius": "flat:0.3mm,sloping:0.5mm"},
    ],
)
def test_without_a_file_the_dimensions_go_into_it_too(options, tmp_path):
    target = resolve("face:KK", {"cell": {"K": "kelvin"}, **options})
    path = written(target, target.specimen, tmp_path / "fitted.toml", tmp_path)
    assert resolve("face:KK", {"using": path}).specimen == target.specimen


@pytest.mark.parametrize("way", ["named", "table", "folder unknown", "option"])
def test_the_cell_of_a_file_is_found_from_another_folder(design, tmp_path, way):
    (tmp_path / "cross.ltcx").write_text(CELL)
    entries = {"table": '{ file = "cross.ltcx" }', "option": '"bcc"'}
    design.write_text(design.read_text().replace('"bcc"', entries.get(way, '"cross.ltcx"')))
    cell = {"X": tmp_path / "cross.ltcx"} if way == "option" else None
    target = resolve("face:X", {"using": design, "cell": cell})
    folder = None if way == "folder unknown" else tmp_path
    path = written(target, target.specimen, tmp_path / "fits/fitted.toml", folder)
    assert resolve("face:X", {"using": path}).specimen == target.specimen
    assert ("../cross.ltcx" in path.read_text()) == (way in ("named", "table"))


@pytest.mark.parametrize("way", ["named", "folder unknown", "option"])
def test_a_shape_is_found_from_another_folder(design, tmp_path, way):
    trimesh.creation.box((20, 10, 10)).export(tmp_path / "block.stl")
    design.write_text(design.read_text() + '[part]\nshape = "block.stl"\n')
    flags = {
        "shape": tmp_path / "block.stl",
        "cell": {"K": "bcc"},
        "cell_size": "5mm",
        "strut_radius": "0.3mm",
    }
    target = resolve("face:K", flags if way == "option" else {"using": design})
    path = written(
        target, target.specimen, tmp_path / "fits/fitted.toml", tmp_path if way == "named" else None
    )
    again = resolve("face:K", {"using": path}).specimen
    assert again.lattice.joints == pytest.approx(target.specimen.lattice.joints)
    assert ("../block.stl" in path.read_text()) == (way == "named")


def test_only_an_unedited_fit_is_overwritten(tmp_path):
    path = save_fitted(tmp_path / "fitted.toml", 'title = "first"\n')
    check_destination(path)
    assert save_fitted(path, path.read_text().replace("first", "second")) == path
    assert tomllib.loads(path.read_text()) == {"title": "second"}
    assert path.read_text().count("# Fitted") == 1
    path.write_text(edited := path.read_text() + "# mine\n")
    with pytest.raises(InputError, match="exists"):
        check_destination(path)
    assert save_fitted(path, 'title = "third"\n').name == "fitted-2.toml"
    assert path.read_text() == edited
