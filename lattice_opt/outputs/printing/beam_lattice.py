"""A part in 3MF's beam-lattice extension: joints and radii in place of triangles."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from zipfile import ZipFile

import numpy as np
from defusedxml.ElementTree import fromstring
from manifold3d import Manifold

from lattice_opt.config.export_table import ExportSettings
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import JobError
from lattice_opt.outputs.printing.advice import size_cautions, unit_cautions
from lattice_opt.outputs.printing.expectations import kept_box, round_volume
from lattice_opt.outputs.printing.formats.rows import COORDINATE
from lattice_opt.outputs.printing.formats.three_mf import MODEL, mesh_object, write_package
from lattice_opt.outputs.printing.mesh import Mesh
from lattice_opt.outputs.printing.round_part import round_part
from lattice_opt.outputs.printing.shape import Shape, drawn_shape
from lattice_opt.outputs.printing.slivers import without_slivers
from lattice_opt.outputs.printing.summary import Part
from lattice_opt.system.files import replacing
from unitcells.segments import Floats

_NAMESPACE = "http://schemas.microsoft.com/3dmanufacturing/beamlattice/2017/02"
_CLIPPING_OBJECT = 2
# A box's corners are numbered 4x + 2y + z. Each side runs anticlockwise, seen from outside.
_SIDES = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])


def write_beam_lattice(specimen: Specimen, path: Path, settings: ExportSettings) -> Part:
    shape = drawn_shape(specimen, settings)
    solid = _solid(shape)
    with replacing(path) as draft:
        extension = f' xmlns:b="{_NAMESPACE}" requiredextensions="b"'
        write_package(draft, _objects(shape, solid), settings.unit, extension, level=9)
        if not _reads_back(draft, shape):
            raise JobError(f"{path} was not written: read back, its beams are not the lattice's struts")
    part = round_part(specimen, shape, path, settings.unit, round_volume(shape))
    triangles = len(solid.triangles)
    return replace(
        part,
        triangles=triangles,
        contents=f"{len(shape.segments):,} beams" + (f" and {triangles:,} triangles" if triangles else ""),
        fused=False,
        cautions=(
            Caution("few_read_beams", design=specimen.name),
            *size_cautions(specimen, part.thinnest_strut, part.scale, settings.unit),
            *unit_cautions(specimen, ".3mf", settings.unit),
            *part.cautions,
        ),
    )


def _solid(shape: Shape) -> Mesh:
    """The triangles beside the beams: the plates, or the solid regions."""
    return _tidy_mesh(shape.solids.body, shape) if shape.solids else _boxes(shape.plates)


def _tidy_mesh(solid: Manifold, shape: Shape) -> Mesh:
    return without_slivers(Mesh.of(solid), 2 * shape.rounding_step, np.empty(0, np.int64)).compacted()


def _objects(shape: Shape, solid: Mesh) -> Iterator[bytes]:
    joints = shape.lattice.joints
    kept_side, clipping = _clipping(shape)
    if clipping:
        yield from mesh_object(_CLIPPING_OBJECT, Mesh(clipping.vertices - shape.origin, clipping.triangles))
    mesh = Mesh(np.concatenate([joints, solid.vertices]) - shape.origin, solid.triangles + len(joints))
    yield from mesh_object(1, mesh, _beams(shape, kept_side))


def _clipping(shape: Shape) -> tuple[str, Mesh | None]:
    """A mesh that cuts the beams, with the side of it on which they are kept."""
    if shape.solids and not shape.solids.void.is_empty():
        return "outside", _tidy_mesh(shape.solids.void, shape)
    if (kept := kept_box(shape)) is not None:
        return "inside", _boxes(kept[None])
    return "", None


def _boxes(corners: Floats) -> Mesh:
    vertices = np.reshape([list(product(*box.T)) for box in corners], (-1, 3))
    triangles = _SIDES[:, [0, 1, 2, 0, 2, 3]] + 8 * np.arange(len(corners))[:, None, None]
    return Mesh(vertices, triangles.reshape(-1, 3))


def _beams(shape: Shape, kept_side: str) -> Iterator[bytes]:
    """Spherical caps make the ball at each joint, so that a reader needs no further extension for balls."""
    lattice = shape.lattice
    radii, counts = np.unique(lattice.radii, return_counts=True)
    usual = radii[counts.argmax()]
    clipping = f' clippingmode="{kept_side}" clippingmesh="{_CLIPPING_OBJECT}"' if kept_side else ""
    yield (
        f'<b:beamlattice radius="{usual:.9g}" minlength="{lattice.lengths.min() / 100:.3g}" cap="sphere"'
        f"{clipping}><b:beams>\n"
    ).encode()
    order = np.argsort(lattice.radii, kind="stable")
    for (first, second), radius in zip(lattice.struts[order].tolist(), lattice.radii[order], strict=True):
        own = b"" if radius == usual else b' r1="%s"' % (COORDINATE % radius)
        yield b'<b:beam v1="%d" v2="%d"%s/>\n' % (first, second, own)
    yield b"</b:beams></b:beamlattice>"


def _reads_back(path: Path, shape: Shape) -> bool:
    with ZipFile(path) as archive:
        mesh = fromstring(archive.read(MODEL)).findall(".//{*}mesh")[-1]
    vertices = np.array([[each.get(axis) for axis in "xyz"] for each in mesh.iterfind("*/{*}vertex")], float)
    usual = mesh.findall("{*}beamlattice")[0].get("radius")
    beams = np.array(
        [[b.get("v1"), b.get("v2"), b.get("r1", usual)] for b in mesh.iterfind(".//{*}beam")], float
    )
    order = np.argsort(shape.lattice.radii, kind="stable")
    return (
        len(beams) == len(order)
        and np.allclose(beams[:, 2], shape.lattice.radii[order], atol=0)
        and np.allclose(
            vertices[beams[:, :2].astype(int)],
            shape.segments[order] - shape.origin,
            atol=shape.rounding_step,
        )
    )
