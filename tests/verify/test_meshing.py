import numpy as np
import pytest

from lattice_opt import JobError
from lattice_opt.outputs.printing.mesh import Mesh
from lattice_opt.outputs.verification import meshing
from lattice_opt.outputs.verification.half_edges import HalfEdges
from lattice_opt.outputs.verification.meshing import meshed
from lattice_opt.outputs.verification.remeshing import remeshed
from unitcells import CATALOGUE, Shape, tile

NO_WALLS = np.empty((0, 4))


def cell(name, radius):
    return tile([[CATALOGUE[name]]], layers=1, cell_size=0.01, strut_radius=radius / 100)


def test_remeshing_keeps_a_long_box_and_shortens_its_edges():
    box = Shape.box(40, 1, 1)
    mesh = remeshed(
        Mesh(box.vertices, box.triangles),
        lambda points: np.ones(len(points)),
        lambda points: np.full(len(points), 0.01),
        NO_WALLS,
    )
    edges = HalfEdges(mesh.triangles, len(mesh.vertices))
    assert np.array_equal(edges.tails[edges.twins], edges.heads)
    assert mesh.volume == pytest.approx(40)
    assert 0.4 < mesh.side_lengths.min() < mesh.side_lengths.max() < 1.5


@pytest.mark.parametrize(("name", "radius"), [("octet", 0.04), ("diamond", 0.12), ("kelvin", 0.17)])
def test_a_cell_with_every_radius_different_keeps_its_volume(child, name, radius):
    lattice = cell(name, radius)
    lattice = lattice.with_radii(
        lattice.radii * np.random.default_rng(0).uniform(0.35, 1, len(lattice.radii))
    )
    solid, volume = meshed(lattice, NO_WALLS, child)
    assert volume == pytest.approx(lattice.volume, rel=0.01)
    # The faceted balls lie inside the struts' flats, so what shows of them is a little small.
    assert 0.97 < solid.volumes.sum() / lattice.volume < 1.005


def test_a_sealed_cavity_stays_empty(child):
    lattice = cell("octahedron", 0.3)
    solid, _ = meshed(lattice, NO_WALLS, child)
    # The struts' axes are 3.54 mm from the centre, and their corners 3.16 mm from those.
    assert np.linalg.norm(solid.vertices - 0.005, axis=1).min() > 3.7e-4
    assert solid.volumes.sum() == pytest.approx(lattice.volume, rel=0.03)


def test_a_wall_halves_the_struts_that_lie_in_it(child):
    lattice = cell("cubic", 0.05)
    solid, volume = meshed(lattice, np.array([[0, 0, 1, 0], [0, 0, -1, -0.01]]), child)
    assert solid.vertices[:, 2].min() == pytest.approx(0, abs=1e-12)
    assert solid.volumes.sum() == pytest.approx(volume - sum(lattice.volumes_beyond_platens), rel=0.005)


def test_a_mesh_that_lacks_material_is_refused(child, monkeypatch):
    fill = meshing.tetrahedra_in
    monkeypatch.setattr(
        meshing,
        "tetrahedra_in",
        lambda surface, *rest: fill(Mesh(surface.vertices * [0.97, 1, 1], surface.triangles), *rest),
    )
    with pytest.raises(JobError, match=r"could not be meshed in 4 attempts.*-3\.\d% off the part's"):
        meshed(cell("column", 0.1), NO_WALLS, child)
