"""A filled shape is exported in its own coordinates, with its solid regions and without its rigid struts."""

import math
import re
import subprocess
from dataclasses import replace
from zipfile import ZipFile

import meshio
import numpy as np
import pytest
import trimesh
from defusedxml.ElementTree import fromstring

import lattice_opt
from lattice_opt.api.targets import resolve
from lattice_opt.config.export_table import ExportSettings
from lattice_opt.domain.layout import Layout
from lattice_opt.outputs.printing import assembly
from lattice_opt.outputs.printing.facets import Facets
from lattice_opt.outputs.printing.fusing import fused
from lattice_opt.outputs.printing.part import write_part
from lattice_opt.outputs.printing.pieces import pieces_of
from lattice_opt.outputs.printing.shape import printed_shape
from lattice_opt.outputs.printing.star import star_mesh
from tests.fem.test_deck import INERTIA_RATIO
from unitcells import Shape

CENTRE = np.array([100.0, -50.0, 20.0])
CELL = 6
RADIUS = 0.4
SOLE = {"at": "z-", "depth": "2 mm"}
PULL = {"supports": [{"at": "x-"}], "forces": [{"at": "x+", "force": ["1 N", "0 N", "0 N"]}]}


def mm(*lengths):
    return [f"{length} mm" for length in lengths]


def design_file(shape, *solid, **tables):
    return {
        "part": {"shape": shape, "solid": list(solid)},
        "lattice": {"cells": ["K"], "cell_size": f"{CELL} mm", "strut_radius": f"{RADIUS} mm"},
        "cells": {"K": "cubic"},
        "material": {"youngs_modulus": "2 GPa", "density": "1 g/cm^3"},
        "model": {"joints": "points"},
        **tables,
    }


def saved(mesh, folder, centre=CENTRE):
    mesh.apply_translation(centre).export(folder / "shape.obj")
    return str(folder / "shape.obj")


def bush(folder):
    """Its hole has a radius of 2 mm and 48 facets, and a boss 1.5 mm thick."""
    shape = saved(trimesh.creation.annulus(2, 9, 6, sections=48), folder)
    return design_file(shape, {"face": mm(102, -50, 20), "depth": "1.5 mm"})


def box(*solid, **tables):
    return design_file({"box": mm(12, 6, 6)}, *solid, **tables)


def mass_of(using):
    return resolve("face:K", {"using": using}).specimen.mass


def test_a_boss_is_solid_and_its_hole_keeps_its_own_wall(printed, tmp_path):
    using = bush(tmp_path)
    result = printed("face:K", using=using)
    offsets = result.mesh.vertices - CENTRE
    distances = np.hypot(offsets[:, 0], offsets[:, 1])
    assert result.mesh.body_count == 1
    assert distances.min() >= 2 * math.cos(math.pi / 48) - 1e-5
    assert max(distances.max() - 9, np.abs(offsets[:, 2]).max() - 3) < CELL / 50
    in_wall = (distances < 2 + 1e-5)[result.mesh.faces].all(axis=1)
    assert result.mesh.area_faces[in_wall].sum() == pytest.approx(
        48 * 4 * math.sin(math.pi / 48) * 6, rel=1e-3
    )
    turns = np.linspace(0, 2 * np.pi, 50)
    in_boss = CENTRE + np.column_stack([3.4 * np.cos(turns), 3.4 * np.sin(turns), np.linspace(-2.9, 2.9, 50)])
    assert Shape(result.mesh.vertices, result.mesh.faces).contains(in_boss).all()
    assert result.mesh.volume * 1e-6 == pytest.approx(mass_of(using), rel=0.01)


@pytest.mark.parametrize(
    ("solid", "volume"),
    [
        ([SOLE], 12 * 6 * 2),
        ([{"face": mm(12, 3, 3), "depth": "2 mm"}], 6 * 6 * 2),
        ([{"box": [mm(0, 0, 0), mm(3, 6, 6)]}, SOLE], 3 * 6 * 6 + 9 * 6 * 2),
        ([{"cylinder": {"from": mm(6, 0, 0), "to": mm(6, 6, 0), "diameter": "6 mm"}}], math.pi * 9 * 6 / 2),
        ([{"at": ["z+", {"box": [mm(-1, -1, -1), mm(7, 7, 7)]}], "depth": "1 mm"}], 7 * 6 * 1),
    ],
)
def test_each_kind_of_region_is_fused_and_is_a_mesh_beside_the_beams(printed, tmp_path, solid, volume):
    using = box(*solid)
    result = printed("face:K", using=using)
    assert result.mesh.body_count == 1
    assert result.mesh.volume * 1e-6 == pytest.approx(mass_of(using), rel=0.01)

    (part,) = lattice_opt.export("face:K", tmp_path / "a.3mf", using=using, beams=True)
    with ZipFile(part.path) as archive:
        mesh = fromstring(archive.read("3D/3dmodel.model")).findall(".//{*}mesh")[-1]
    vertices, triangles = (
        np.array([list(each.attrib.values()) for each in mesh.iterfind(f".//{{*}}{tag}")], float)
        for tag in ("vertex", "triangle")
    )
    lattice = resolve("face:K", {"using": using}).specimen.lattice
    assert trimesh.Trimesh(vertices, triangles.astype(int)).volume == pytest.approx(volume, rel=2e-3)
    assert len(mesh.findall(".//{*}beam")) == len(lattice.struts) - len(lattice.rigid) < len(lattice.struts)


class Given(Layout):
    cell_size = CELL * 1e-3

    def __init__(self, lattice):
        self.lattice = lattice

    def build(self):
        return self.lattice

    def scaled(self, factor):
        return Given(self.lattice.scaled(factor))


def written(lattice, path):
    specimen = resolve("face:K", {"using": box()}).specimen
    return write_part(replace(specimen, layout=Given(lattice)), path, ExportSettings())


def test_every_strut_may_have_its_own_radius(tmp_path):
    lattice = resolve("face:K", {"using": box(SOLE)}).specimen.lattice
    sized = lattice.with_radii(lattice.radii * np.random.default_rng(0).uniform(0.5, 1, len(lattice.radii)))
    part = written(sized, tmp_path / "a.stl")
    assert part.bodies == 1
    assert part.volume == pytest.approx(sized.volume, rel=0.01)
    assert part.thinnest_strut == pytest.approx(2 * np.delete(sized.radii, sized.rigid).min())


@pytest.mark.parametrize("thinnest", [1, 0.3])
def test_a_star_is_the_solid_that_a_union_makes(tmp_path, thinnest):
    using = design_file(saved(trimesh.creation.icosphere(2, 8), tmp_path), cells={"K": "octet"})
    lattice = resolve("face:K", {"using": using}).specimen.lattice
    shares = np.random.default_rng(0).uniform(thinnest, 1, len(lattice.radii))
    shape = printed_shape(lattice.with_radii(lattice.radii * shares), ExportSettings())
    facets = Facets(shape, 0)
    pieces = [piece for piece in pieces_of(shape) if not np.ptp(piece.hubs)][::6]
    assert len(pieces) > 3
    for piece in pieces:
        star = star_mesh(piece, facets, 1e-3).as_manifold()
        union = fused(piece, facets, lambda share: None)
        assert star.volume() == pytest.approx(union.volume(), rel=5e-3)
        assert (star - union).volume() + (union - star).volume() < 0.02 * union.volume()


def test_stars_and_unions_are_sewn_into_one_body(printed, tmp_path, monkeypatch):
    monkeypatch.setattr(assembly, "_MANY_KINDS", 0)
    using = box(SOLE, cells={"K": "octet"})
    result = printed("face:K", using=using)
    assert result.mesh.body_count == 1
    assert result.mesh.volume * 1e-6 == pytest.approx(mass_of(using), rel=0.01)


def test_a_shape_that_is_not_closed_still_gives_its_solid_regions(tmp_path):
    lattice = resolve("face:K", {"using": box(SOLE)}).specimen.lattice
    shape = lattice.shape
    soup = Shape(
        shape.vertices[shape.triangles].reshape(-1, 3), np.arange(shape.triangles.size).reshape(-1, 3)
    )
    closed = written(lattice, tmp_path / "a.stl")
    assert written(replace(lattice, shape=soup), tmp_path / "b.stl").volume == pytest.approx(
        closed.volume, rel=0.01
    )


@pytest.mark.parametrize(
    ("suffix", "options", "factor"),
    [("stl", {}, 1), ("obj", {"scale": 2}, 2), ("ply", {"unit": "cm"}, 0.1), ("stl", {"size": "36 mm"}, 3)],
)
def test_a_part_keeps_its_shapes_coordinates(printed, tmp_path, suffix, options, factor):
    using = design_file(saved(trimesh.creation.box([12, 6, 6]), tmp_path))
    result = printed("face:K", suffix, using=using, **options)
    assert result.mesh.bounds / factor == pytest.approx(CENTRE + np.outer([-1, 1], [6, 3, 3]), abs=0.02)
    # The struts on the bed bridge nothing, and no joint hangs.
    assert result.part.longest_span == pytest.approx((CELL - RADIUS) * 1e-3 * result.part.scale)
    assert "islands" not in [each.kind for each in result.part.cautions]


def test_step_keeps_them_too_and_refuses_solid_regions(tmp_path):
    pytest.importorskip("gmsh")
    using = design_file(saved(trimesh.creation.box([6, 6, 6]), tmp_path))
    (part,) = lattice_opt.export("face:K", tmp_path / "a.step", using=using)
    points = re.findall(r"CARTESIAN_POINT\('',\(([^,)]+),([^,)]+),([^,)]+)\)", part.path.read_text())
    assert np.abs(np.median(np.array(points, float), axis=0) - CENTRE).max() < 3
    with pytest.raises(lattice_opt.InputError, match="cannot hold solid regions"):
        lattice_opt.export("face:K", tmp_path / "b.step", using=box(SOLE))


def test_a_shape_too_far_away_for_32_bits_is_moved_with_a_warning(printed, tmp_path):
    using = design_file(saved(trimesh.creation.box([12, 6, 6]), tmp_path, [50_006, 3, 3]))
    result = printed("face:K", using=using)
    (caution,) = [each for each in result.part.cautions if each.kind == "moved_to_origin"]
    assert caution.figures["corner"] == pytest.approx((50, 0, 0))
    assert result.mesh.bounds == pytest.approx(np.array([[0, 0, 0], [12, 6, 6]]), abs=0.02)


def test_a_solid_skin_all_round_traps_powder(printed):
    skin = [{"at": f"{axis}{end}", "depth": "1 mm"} for axis in "xyz" for end in "-+"]
    part = printed("face:K", using=design_file({"box": mm(12, 12, 12)}, *skin)).part
    assert [each.figures for each in part.cautions if each.kind == "sealed_by_solids"] == [{"count": 1}]


@pytest.mark.parametrize("option", ["flat_foot", "base_plate", "plates"])
def test_a_foot_or_a_plate_is_refused_for_a_solid_side(tmp_path, option):
    with pytest.raises(lattice_opt.InputError, match=r'does not go with a shape.*at = "z-"'):
        lattice_opt.export("face:K", tmp_path / "a.stl", using=box(), **{option: True})


def test_a_beam_model_holds_the_case_that_is_named_or_needed(tmp_path):
    def model(using, **options):
        return lattice_opt.export("face:K", tmp_path / "a.vtu", using=using, **options)[0]

    cases = {"first": PULL, "second": PULL}
    assert model(box(cases=cases)).case is None
    named = box(cases=cases, goal={"minimize": ["second.deflection"]})
    assert model(named).case == "second"
    assert model(named, case="platens").pc > 0
    ball = saved(trimesh.creation.icosphere(2, 6), tmp_path)
    halves = [{"box": [mm(x, -60, 0), mm(x + 7, -40, 40)]} for x in (91, 102)]
    pull = {"supports": [{"at": halves[0]}], "forces": [{"at": halves[1], "force": ["1 N", 0, 0]}]}
    assert model(design_file(ball, cases={"only": pull})).case == "only"
    with pytest.raises(lattice_opt.InputError, match="needs a case with forces"):
        model(design_file(ball))
    with pytest.raises(lattice_opt.InputError, match="did you mean 'second'"):
        model(named, case="secnd")

    # Four bars share the newton.
    written = model(box(cases=cases), case="first").to_dict()
    assert written["deflection_m"] == pytest.approx(11.2e-3 / (2e9 * 4 * math.pi * 0.4e-3**2), rel=1e-6)
    assert meshio.read(tmp_path / "a.vtu").cell_data["axial_force_N"][0].max() == pytest.approx(0.25)


@pytest.mark.needs("ccx")
def test_calculix_bends_a_shape_with_a_solid_region_as_we_do(tmp_path):
    bend = {"supports": [{"at": "x-"}], "forces": [{"at": "x+", "force": [0, 0, "-1 N"]}]}
    using = design_file({"box": mm(18, 6, 6)}, {"box": [mm(5.9, 0, 0), mm(12.1, 6, 6)]}, cases={"bend": bend})
    using["lattice"]["strut_radius"] = "0.1 mm"
    using["material"]["poisson_ratio"] = 0
    (deck,) = lattice_opt.export("face:K", tmp_path / "a.inp", using=using, case="bend")
    subprocess.run(["ccx", "a"], cwd=tmp_path, check=True, capture_output=True)
    factor = float(re.search(r"loads times (\S+)\.\n", deck.path.read_text())[1])
    energy = float(re.search(r"total internal energy.*\s+(\S+)", (tmp_path / "a.dat").read_text())[1])
    deflection = 2e-3 * energy / factor**2
    assert deck.case_values["deflection"] / deflection == pytest.approx(INERTIA_RATIO, rel=0.015)
