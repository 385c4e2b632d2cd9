"""Beam-lattice 3MF, as lib3mf reads it, and STEP, as Gmsh reads it."""

import json
import math
import sys
from dataclasses import replace

import numpy as np
import pytest
import trimesh

import lattice_opt
from lattice_opt.api.targets import resolve
from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.printing import step

SMALL = {"layers": 1, "cell_size": "10 mm", "strut_radius": "0.5 mm"}
COLUMN = {**SMALL, "cell": {"K": "column"}}
BCC = {**SMALL, "cell": {"K": "bcc"}}
ROD, BALL = math.pi * 0.5**2 * 10, 4 / 3 * math.pi * 0.5**3


def read_strictly(lib3mf, path):
    model = lib3mf.get_wrapper().CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(True)
    reader.ReadFromFile(str(path))
    assert reader.GetWarningCount() == 0
    items = model.GetBuildItems()
    assert items.Count() == 1
    items.MoveNext()
    return model, model.GetMeshObjectByID(items.GetCurrent().GetObjectResourceID())


def triangles_of(mesh):
    vertices = [list(vertex.Coordinates) for vertex in mesh.GetVertices()]
    return trimesh.Trimesh(vertices, [list(triangle.Indices) for triangle in mesh.GetTriangleIndices()])


def read_step(gmsh, path):
    """The volume of each solid in mm³, and the kinds of surface."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        solids = gmsh.model.occ.importShapes(str(path))
        gmsh.model.occ.synchronize()
        kinds = {gmsh.model.getType(*face) for face in gmsh.model.getEntities(2)}
        return [gmsh.model.occ.getMass(*solid) for solid in solids], kinds
    finally:
        gmsh.finalize()


def test_lib3mf_reads_every_strut(lib3mf, tmp_path, own_cells):
    (part,) = lattice_opt.export(
        "face:WA", tmp_path / "a.3mf", using=own_cells, beams=True, scale=2, unit="cm"
    )
    lattice = resolve("face:WA", {"using": own_cells}).specimen.lattice.scaled(200)
    model, mesh = read_strictly(lib3mf, part.path)
    vertices = np.array([list(vertex.Coordinates) for vertex in mesh.GetVertices()])
    beams = mesh.BeamLattice().GetBeams()
    found = [[*vertices[list(beam.Indices)].ravel(), *beam.Radii] for beam in beams]
    ends = lattice.joints[lattice.struts].reshape(-1, 6) + 0.1
    expected = np.column_stack([ends, lattice.radii, lattice.radii])
    assert model.GetUnit() == lib3mf.ModelUnit.CentiMeter
    assert sorted(np.round(found, 5).tolist()) == sorted(expected.round(5).tolist())
    assert {cap for beam in beams for cap in beam.CapModes} == {lib3mf.BeamLatticeCapMode.Sphere}
    assert mesh.BeamLattice().GetMinLength() < lattice.lengths.min()
    assert "most slicers cannot read" in part.warnings[0]
    assert part.bare is not None


def test_plates_are_triangles(lib3mf, tmp_path):
    (part,) = lattice_opt.export("face:K", tmp_path / "a.3mf", beams=True, plates=True, **COLUMN)
    _, mesh = read_strictly(lib3mf, part.path)
    plates = triangles_of(mesh)
    assert plates.is_volume
    assert plates.volume == pytest.approx(2 * 11.5**2)
    assert mesh.BeamLattice().GetClipping()[0] == lib3mf.BeamLatticeClipMode.NoClipMode
    assert part.volume * 1e9 == pytest.approx(2 * 11.5**2 + ROD, rel=1e-4)


def test_a_flat_foot_clips_the_beams(lib3mf, tmp_path):
    (part,) = lattice_opt.export(
        "face:K", tmp_path / "a.3mf", beams=True, flat_foot=True, size="21mm", **COLUMN
    )
    model, mesh = read_strictly(lib3mf, part.path)
    mode, clipping = mesh.BeamLattice().GetClipping()
    box = triangles_of(model.GetMeshObjectByID(clipping))
    assert mode == lib3mf.BeamLatticeClipMode.Inside
    assert box.is_volume
    assert box.bounds[0, 2] == 0
    assert (box.bounds[0, :2] <= 0).all()
    assert (box.bounds[1] >= [2, 2, 21]).all()
    assert part.size == pytest.approx((2e-3, 2e-3, 21e-3))
    assert part.volume * 1e9 == pytest.approx(8 * (ROD + BALL / 2), rel=1e-3)


def test_an_exported_cell_comes_back(tmp_path, own_cells):
    (part,) = lattice_opt.export("face:W", tmp_path / "a.3mf", using=own_cells, beams=True, unit="in")
    again = lattice_opt.evaluate("face:K", cell={"K": part.path}, **SMALL).to_dict()
    assert again["pc_N"] == pytest.approx(lattice_opt.evaluate("face:W", using=own_cells).to_dict()["pc_N"])


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.stl", {"beams": True}, "`beams` goes with .3mf"),
        ("a.3mf", {"beams": True, "sides": 8}, "truly round"),
        ("a.step", {"sides": 8}, "`sides` goes with .stl"),
    ],
)
def test_options_that_mean_nothing_are_refused(tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        lattice_opt.export("face:A", tmp_path / name, **options)


@pytest.mark.parametrize(
    ("options", "volume"),
    [
        ({"unit": "in"}, ROD + BALL),
        ({"unit": "um", "scale": 1e-3, "flat_foot": True}, (ROD + BALL / 2) * 1e-9),
        ({"unit": "m", "plates": True, "plate_thickness": "0.1mm"}, ROD + 0.2 * 11.5**2),
    ],
)
def test_a_column_in_step_has_its_volume_in_any_unit(gmsh, tmp_path, options, volume):
    (part,) = lattice_opt.export("face:K", tmp_path / "a.step", **COLUMN, **options)
    assert part.fused
    assert read_step(gmsh, part.path)[0] == pytest.approx([volume], rel=2e-3, abs=0)
    assert part.volume * 1e9 == pytest.approx(volume, rel=2e-3, abs=0)


def test_a_lattice_is_one_solid_of_cylinders_and_spheres(gmsh, cli, tmp_path):
    result = cli("export", "face:K", "--cell", "K=bcc", "--layers", 2, "--out", tmp_path / "a.STP", "--json")
    volumes, kinds = read_step(gmsh, tmp_path / "a.STP")
    lattice = resolve("face:K", {"cell": {"K": "bcc"}, "layers": 2}).specimen.lattice
    assert json.loads(result.output)["fused"]
    assert volumes == pytest.approx([lattice.volume * 1e9], rel=5e-3, abs=0)
    assert kinds == {"Cylinder", "Sphere"}


def test_a_large_lattice_is_left_unfused(gmsh, tmp_path, monkeypatch):
    monkeypatch.setattr(step, "MOST_FUSED_STRUTS", 7)
    (part,) = lattice_opt.export("face:K", tmp_path / "a.step", **BCC)
    assert sorted(read_step(gmsh, part.path)[0]) == pytest.approx([BALL] * 8 + [ROD * math.sqrt(3)] * 4)
    assert not part.fused
    assert "not fused, since it has 8 struts" in part.warnings[0]


def test_a_union_that_lost_a_piece_is_not_kept(gmsh, tmp_path, monkeypatch):
    whole = step.round_solids

    def lossy(shape, **options):
        solids = whole(shape, **options)
        return replace(solids, balls=solids.balls[1:]) if options["to_fuse"] else solids

    monkeypatch.setattr(step, "round_solids", lossy)
    (part,) = lattice_opt.export("face:K", tmp_path / "a.step", **COLUMN)
    assert "failed its check (its volume is -3" in part.warnings[0]
    assert sorted(read_step(gmsh, part.path)[0]) == pytest.approx([BALL, BALL, ROD])


@pytest.mark.parametrize(
    ("fault", "advice"), [("ImportError()", "`solid` extra"), ("OSError('libGLU.so.1')", "libglu1-mesa")]
)
def test_a_missing_kernel_is_explained(tmp_path, monkeypatch, fault, advice):
    (tmp_path / "gmsh.py").write_text(f"raise {fault}")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    (path := tmp_path / "a.step").write_text("earlier")
    with pytest.raises(JobError, match=advice):
        lattice_opt.export("face:K", path, **COLUMN)
    assert path.read_text() == "earlier"


def test_a_step_header_is_in_the_order_of_the_standard(gmsh, tmp_path):
    (part,) = lattice_opt.export("face:K", tmp_path / "a.step", **COLUMN)
    header = part.path.read_text().partition("ENDSEC;")[0]
    names = [line.partition("(")[0] for line in header.splitlines() if line.startswith("FILE_")]
    assert names == ["FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA"]
