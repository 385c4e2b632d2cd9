"""Cells from .ltcx and beam-lattice 3MF files. The 3MF files come from lib3mf, or are written out by hand."""

import json
from itertools import product
from pathlib import Path
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

import pytest

import lattice_opt
from lattice_opt.config.loading import load_design_file, parse_design_file
from lattice_opt.errors import InputError

CORNERS = list(product((0, 1), repeat=3))
CENTRE = (0.5, 0.5, 0.5)
BCC = {(frozenset((corner, CENTRE)), 1) for corner in CORNERS}
DESIGN = """
lattice = { cells = ["A", "K"], sites = [2, 1], layers = 1, connection = "face" }
goal = { maximize = ["pc"] }
search = { initial = 2, budget = 2 }
export = { sides = 6 }
[cells]
K = { file = "%s" }"""
SUPPORT = (
    '<object id="2" type="solidsupport"><mesh><vertices>'
    '<vertex x="0" y="0" z="0"/><vertex x="0" y="0" z="-3"/>'
    '</vertices><b:beamlattice radius="0.1" minlength="0.01"><b:beams><b:beam v1="0" v2="1"/></b:beams>'
    "</b:beamlattice></mesh></object>"
)
VOLUMETRIC = 'xmlns:v="http://schemas.3mf.io/3dmanufacturing/volumetric/2022/01" requiredextensions="b v"'
LAUGHS = '<!DOCTYPE a [<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;">]><graph name="&b;"/>'


def graph(
    head='units="mm"', side=10, origin=0, radius='r="0.5"', centre=None, first_id=0, first_end=0, more=""
):
    nodes = [
        f'<node id="{first_id + number}" {centre if centre and number == 8 else radius} '
        + " ".join(f'{axis} ="{origin + side * value}"' for axis, value in zip("xyz", point, strict=True))
        + "/>"
        for number, point in enumerate([*CORNERS, CENTRE])
    ]
    beams = [f'<beam id="{n}" n1="{first_end + n}" n2="{first_end + 8}"/>' for n in range(8)]
    groups = f"<nodegroup>{''.join(nodes)}</nodegroup><beamgroup>{''.join(beams)}</beamgroup>"
    return f"<graph {head}>{groups}{more}</graph>"


def model(lattice="", beam="", inside="", mesh="", objects="", build='<item objectid="1"/>'):
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in [*CORNERS, CENTRE])
    beams = "".join(f'<b:beam v1="{n}" v2="8" {beam if n == 0 else ""}/>' for n in range(8))
    home = "http://schemas.microsoft.com/3dmanufacturing"
    return (
        f'<model xmlns="{home}/core/2015/02" xmlns:b="{home}/beamlattice/2017/02" '
        f'xmlns:b2="{home}/beamlattice/balls/2020/07"><resources><object id="1"><mesh>'
        f'<vertices>{vertices}</vertices>{mesh}<b:beamlattice radius="0.1" minlength="0.01" {lattice}>'
        f"<b:beams>{beams}</b:beams>{inside}</b:beamlattice></mesh></object>{objects}</resources>"
        f"<build>{build}</build></model>"
    )


def package(path, text, compression=ZIP_DEFLATED):
    with ZipFile(path, "w", compression) as archive:
        link = '<Relationship Target="/3D/My%20cell.model" Type="http://a/3dmodel"/>'
        archive.writestr("_rels/.rels", f"<Relationships>{link}</Relationships>")
        archive.writestr("3D/my cell.model", text)


@pytest.fixture
def load(tmp_path, capsys):
    """The struts of the cell in a file, and the warnings."""

    def read(name, text=None):
        if text is not None:
            (package if name.endswith("3mf") else Path.write_text)(tmp_path / name, text)
        (tmp_path / "design.toml").write_text(DESIGN % name)
        struts = load_design_file(tmp_path / "design.toml").cells["K"].struts
        found = {(frozenset((strut.start, strut.end)), strut.thickness) for strut in struts}
        return found, " ".join(capsys.readouterr().err.split())

    return read


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (graph(), ""),
        ('<?xml version="1.0" encoding="UTF-8"?>\n<!---->' + graph('units="in" xmlns="a:b"', 0.3, -7), ""),
        (graph("", radius='rad="1."'), ""),
        (graph(radius=""), ""),
        (graph(radius='r="0"'), ""),
        (graph(first_id=1, first_end=1), ""),
        (graph(first_id=1), "counted from 0"),
        (graph(centre='r="0.75"'), "tapered beams (8)"),
        (graph() + graph('units="m"', 0.01, radius='r="5e-4"'), "2 graphs"),
        (graph(more='<facegroup><face n1="0" n2="1" n3="2"/></facegroup>'), "faces were left out"),
        (graph(more='<beamgroup><beam n1="0" n2="0"/></beamgroup>'), "no length"),
        (graph().replace('z ="10"', 'z ="20"').replace('z ="5.0"', 'z ="10"'), "10 mm × 10 mm × 20 mm"),
    ],
    ids=range(12),
)
def test_ltcx_as_programs_write_it(load, text, note):
    struts, warnings = load("cell.ltcx", text)
    assert struts == BCC
    assert note in warnings if note else not warnings


@pytest.mark.parametrize("unit", ["MicroMeter", "Inch", "Meter"])
def test_3mf_from_lib3mf(lib3mf, load, tmp_path, unit):
    wrapper = lib3mf.get_wrapper()
    document = wrapper.CreateModel()
    document.SetUnit(getattr(lib3mf.ModelUnit, unit))
    mesh = document.AddMeshObject()
    for point in [*CORNERS, CENTRE]:
        mesh.AddVertex(lib3mf.Position(tuple(0.7 * value - 3.3 for value in point)))
    for number in range(8):
        radius = 0.06 if number == 1 else 0.04
        mesh.BeamLattice().AddBeam(lib3mf.Beam((number, 8), (radius, radius), (0, 0)))
    mesh.BeamLattice().SetBallOptions(lib3mf.BeamLatticeBallMode.All, 0.1)
    assembly = document.AddComponentsObject()
    assembly.AddComponent(mesh, lib3mf.Transform(((0, 2, 0), (-2, 0, 0), (0, 0, 2), (5, 6, 7))))  # x to y
    document.AddBuildItem(assembly, lib3mf.Transform(((1, 0, 0), (0, 0, 1), (0, -1, 0), (1, 1, 1))))  # y to z
    document.QueryWriter("3mf").WriteToFile(str(tmp_path / "cell.3mf"))
    struts, warnings = load("cell.3mf")
    # The thick beam's corner goes from (0, 0, 1) to (1, 0, 1), and then to (1, 0, 0).
    thick = frozenset(((1, 0, 0), CENTRE))
    assert struts == BCC - {(thick, 1)} | {(thick, 1.5)}
    assert "balls were left out" in warnings


@pytest.mark.parametrize(
    ("beam", "thickness"), [('r1="0.2"', 2), ('r1="0.1" r2="0.2"', round((7 / 3) ** 0.5, 5))]
)
def test_a_beam_keeps_its_volume(load, beam, thickness):
    assert {each for _, each in load("cell.3mf", model(beam=beam))[0]} == {1, thickness}


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (model('clipping="none" cap="hemisphere" b2:ballmode="all" b2:ballradius="0.1"'), ""),
        (
            model('ballmode="mixed" ballradius="0.2"', inside='<b:balls><b:ball vindex="8"/></b:balls>'),
            "balls",
        ),
        (model('cap="butt"'), "flat ends"),
        (model(mesh='<triangles><triangle v1="0" v2="1" v3="2"/></triangles>'), "triangles were left out"),
        (model(inside='<b:beams><b:beam v1="0" v2="0"/></b:beams>'), "minlength"),
        (model(build='<item objectid="1" transform="2 0 0 0 1 0 0 0 1 0 0 0"/>'), "oval"),
        (model(build='<item objectid="1"/>' * 2), "2 build items"),
        (model(objects=SUPPORT, build='<item objectid="1"/><item objectid="2"/>'), "supports for printing"),
        (model().replace("<model ", '<model requiredextensions="b b2" '), ""),
    ],
    ids=range(9),
)
def test_what_a_3mf_loses_is_said(load, text, note):
    struts, warnings = load("cell.3mf", text)
    assert struts == BCC
    assert note in warnings if note else not warnings


REFUSED = [
    ("a.ltcx", graph('type="rib"'), "type 'rib'"),
    ("a.ltcx", graph('units="yd"'), "unit, 'yd'"),
    ("a.ltcx", graph(first_end=3), "node 9, which is not there"),
    ("a.ltcx", graph(centre='r="0"'), "only one has a radius"),
    ("a.ltcx", graph(radius='r="-1"'), "negative"),
    ("a.ltcx", graph(radius='r="nan"'), "is not a number"),
    ("a.ltcx", graph(radius='r="0,5"'), "decimal point"),
    ("a.ltcx", graph() * 126, "one cell, not a whole lattice"),
    ("a.ltcx", "<graph><facegroup><face/></facegroup></graph>", "no beams to use; its faces"),
    ("a.ltcx", graph()[:-20], "not valid XML"),
    ("a.ltcx", LAUGHS, "DOCTYPE"),
    ("a.ltcx", None, "no such file"),
    ("a.stl", "solid", "must end in .3mf or .ltcx"),
    ("a.3mf", LAUGHS, "DOCTYPE"),
    ("a.3mf", model() + " " * 17_000_000, "limit of 16 MB"),
    ("a.3mf", model(objects="<a/>" * 200_000), "XML elements"),
    ("a.3mf", model('clippingmode="inside" clippingmesh="2"'), "clipped"),
    ("a.3mf", model('clipping="outside" clippingmesh="2"'), "clipped"),
    ("a.3mf", model(beam='r2="0.2"'), "r2 but no r1"),
    ("a.3mf", model().replace('v1="0"', 'v1="-1"'), "vertex -1"),
    ("a.3mf", model(build=""), "no item"),
    ("a.3mf", model().replace("<model ", f"<model {VOLUMETRIC} "), "requires the extension .*volumetric"),
    ("a.3mf", model(build='<item objectid="1" transform="1 0 0"/>'), "not 12 numbers"),
    (
        "a.3mf",
        model(
            objects='<object id="2"><components><component objectid="2"/></components></object>',
            build='<item objectid="2"/>',
        ),
        "hold themselves",
    ),
]


@pytest.mark.parametrize(("name", "text", "message"), REFUSED, ids=[each[2] for each in REFUSED])
def test_what_cannot_be_used_is_named(load, name, text, message):
    with pytest.raises(InputError, match=f"cells.K: .*{name}.*{message}"):
        load(name, text)


def test_an_object_may_be_in_another_part(load, tmp_path):
    package(
        tmp_path / "a.3mf",
        '<model xmlns:p="p"><build><item objectid="1" p:path="/3D/b.model"/></build></model>',
    )
    with ZipFile(tmp_path / "a.3mf", "a") as archive:
        archive.writestr("3D/b.model", model())
    assert load("a.3mf") == (BCC, "")


def test_archives_that_3mf_does_not_allow_are_refused(load, tmp_path):
    package(tmp_path / "a.3mf", model(), ZIP_BZIP2)
    with pytest.raises(InputError, match="compressed in a way"):
        load("a.3mf")
    (tmp_path / "a.3mf").write_text(model())
    with pytest.raises(InputError, match="not a sound zip"):
        load("a.3mf")


def test_a_flag_and_a_keyword_read_a_file(cli, tmp_path):
    (path := tmp_path / "cell.ltcx").write_text(graph())
    expected = lattice_opt.evaluate("face:K", layers=1, cell={"K": "bcc"}).to_dict()["pc_N"]
    flag = json.loads(cli("evaluate", "face:K", "--layers", 1, "--cell", f"K={path}", "--json").output)
    assert flag["pc_N"] == pytest.approx(expected)
    for given in (path, {"file": str(path)}):
        found = lattice_opt.evaluate("face:K", layers=1, cell={"K": given})
        assert found.to_dict()["pc_N"] == pytest.approx(expected)


def test_a_text_alone_never_opens_a_file(tmp_path):
    (path := tmp_path / "cell.ltcx").write_text(graph())
    with pytest.raises(InputError, match="not kept with this text"):
        parse_design_file(DESIGN % path.as_posix())


@pytest.mark.slow
def test_a_campaign_outlives_its_cell_file_and_notices_a_change(tmp_path, capsys):
    (cell := tmp_path / "cell.ltcx").write_text(graph())
    (design := tmp_path / "design.toml").write_text(DESIGN % cell.name)
    lattice_opt.run(design, tmp_path / "run", workers=1)
    cell.write_text(graph().replace('r="0.5"', 'r="0.9"', 1))
    with pytest.raises(InputError, match=r"cells\.K has other struts"):
        lattice_opt.run(design, tmp_path / "run", workers=1)
    cell.unlink()
    campaign = lattice_opt.run(design, tmp_path / "run", workers=1, budget=3)
    assert "is gone" in " ".join(capsys.readouterr().err.split())
    assert [trial.values["pc"] > 0 for trial in campaign.trials] == [True] * 3
    assert lattice_opt.export(tmp_path / "run", tmp_path / "part.stl")[0].bodies == 1
