"""Writing a part: a file takes its name only once it has been read back and found sound."""

from pathlib import Path

from lattice_opt.config.export_table import METRES_PER_UNIT, ExportSettings
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import JobError
from lattice_opt.outputs.printing.advice import shape_cautions, size_cautions, unit_cautions
from lattice_opt.outputs.printing.assembly import assembled
from lattice_opt.outputs.printing.expectations import check_fused_volume, expected_bodies, printed_mass
from lattice_opt.outputs.printing.facets import Facets
from lattice_opt.outputs.printing.formats import SOLID_FORMATS
from lattice_opt.outputs.printing.mesh import InvalidMeshError, Mesh
from lattice_opt.outputs.printing.mesh_check import check_mesh
from lattice_opt.outputs.printing.overhangs import longest_span
from lattice_opt.outputs.printing.pieces import pieces_of
from lattice_opt.outputs.printing.shape import Shape, drawn_shape
from lattice_opt.outputs.printing.summary import Part
from lattice_opt.system.console import Advance, progress_bar
from lattice_opt.system.files import replacing

_TURNS = 4
_FUSED, _WRITTEN = 0.5, 0.7  # Shares of the work, for the progress bar.


def write_part(specimen: Specimen, path: Path, settings: ExportSettings, *, progress: bool = False) -> Part:
    """Raises JobError, and leaves `path` as it was, if no sound file can be made."""
    shape = drawn_shape(specimen, settings)
    with progress_bar("exporting", 1, shown=progress) as advance:
        mesh, stretch = _write_checked(shape, path, settings, advance)
        advance(1, path.name)

    metres, scale = METRES_PER_UNIT[settings.unit], shape.scale * stretch
    thinnest = float(shape.strut_thicknesses.min()) * stretch * metres
    volume = mesh.volume * metres**3
    return Part(
        path=path,
        design=specimen.name,
        scale=scale,
        unit=settings.unit,
        size=tuple((mesh.size * metres).tolist()),
        volume=volume,
        mass=printed_mass(specimen, shape, mesh.volume, settings.unit),
        bodies=mesh.bodies,
        thinnest_strut=thinnest,
        longest_span=longest_span(shape) * stretch * metres,
        triangles=len(mesh.triangles),
        cautions=(
            *size_cautions(specimen, thinnest, scale, settings.unit),
            *unit_cautions(specimen, path.suffix.lower(), settings.unit),
            *shape_cautions(specimen, shape, settings.unit, mesh.bodies, mesh.cavities),
        ),
    )


def _write_checked(
    shape: Shape, path: Path, settings: ExportSettings, advance: Advance
) -> tuple[Mesh, float]:
    """The mesh as read back, and the slight stretch that brought its facets to the size asked for."""
    pieces, bodies = pieces_of(shape), expected_bodies(shape)
    file_format = SOLID_FORMATS[path.suffix.lower()]
    # Facets that meet awkwardly are a matter of chance, so each attempt turns them all by other angles.
    for turn in range(_TURNS):
        try:
            solid = assembled(pieces, Facets(shape, turn), lambda share: advance(share * _FUSED, "fusing"))
            check_fused_volume(shape, pieces, solid.volume)
            longest = float(solid.mesh.size.max()) * METRES_PER_UNIT[settings.unit]
            stretch = settings.size / longest if settings.size and not shape.lattice.shape else 1.0
            solid = solid.scaled(stretch)
            with replacing(path) as draft:
                advance(_FUSED, "writing")
                file_format.write(draft, solid.mesh.rounded(), settings.unit)
                advance(_WRITTEN, "reading back")
                mesh = file_format.read(draft)
                check_mesh(mesh, solid.volume, bodies)
            return mesh, stretch
        except InvalidMeshError as error:
            fault = error
    kept = ", and the file of that name is the earlier one" if path.exists() else ""
    raise JobError(
        f"{path} was not written{kept}. The mesh failed its check: {fault}. "
        "Another number of --sides may succeed"
    )
