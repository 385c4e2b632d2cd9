"""A part as a STEP file of true cylinders and spheres: fused, if that can be done and checked."""

from dataclasses import replace
from pathlib import Path

from lattice_opt.config.export_table import METRES_PER_UNIT, ExportSettings
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError, JobError
from lattice_opt.outputs.printing.expectations import round_bodies, round_volume
from lattice_opt.outputs.printing.open_cascade import read_solids, write_solids
from lattice_opt.outputs.printing.round_part import round_part
from lattice_opt.outputs.printing.round_solids import RoundSolids, round_solids
from lattice_opt.outputs.printing.shape import Shape, drawn_shape
from lattice_opt.outputs.printing.summary import Part
from lattice_opt.system.console import progress_bar
from lattice_opt.system.files import replacing
from lattice_opt.system.gmsh_kernel import KernelError
from lattice_opt.system.isolation import Child, CrashError

STEP_SUFFIXES = ".step", ".stp"
MOST_FUSED_STRUTS = 300
_MOST_STRUTS = 30_000
_VOLUME_TOLERANCE = 0.005
_FUSING_SECONDS = 300
_TURNS = 0.37, 0.83


def write_step(specimen: Specimen, path: Path, settings: ExportSettings, *, progress: bool = False) -> Part:
    """Raises JobError, and leaves `path` as it was, if no sound file can be made."""
    shape = drawn_shape(specimen, settings)
    unit = settings.unit
    if shape.solids:
        raise InputError(
            "STEP cannot hold solid regions, since the shape's surface is kept only as triangles: "
            "write an .stl or a .3mf"
        )
    if (struts := len(shape.segments)) > _MOST_STRUTS:
        raise InputError(f"{struts:,} struts are too many for STEP, whose limit is {_MOST_STRUTS:,}")
    unfused: list[Caution] = []
    with (
        replacing(path) as draft,
        Child(quiet=True) as child,
        progress_bar("exporting", 1, shown=progress) as advance,
    ):
        try:
            advance(0, "fusing")
            volumes = _write_fused(child, draft, shape, unit)
        except KernelError as reason:
            advance(0.5, "writing separate solids")
            try:
                volumes = _write(child, draft, round_solids(shape, to_fuse=False), unit)
            except KernelError as error:
                raise JobError(f"{path} was not written: {error}") from None
            unfused.append(
                Caution("not_fused", {"cause": str(reason), "solids": len(volumes)}, specimen.name)
            )
        advance(1, path.name)
    part = round_part(specimen, shape, path, unit, round_volume(shape) if unfused else sum(volumes))
    contents = f"{len(volumes):,} {'unfused' if unfused else 'fused'} solid{'s' * (len(volumes) > 1)}"
    return replace(part, contents=contents, fused=not unfused, cautions=(*unfused, *part.cautions))


def _write_fused(child: Child, path: Path, shape: Shape, unit: str) -> list[float]:
    if (struts := len(shape.segments)) > MOST_FUSED_STRUTS:
        raise KernelError(f"it has {struts:,} struts, and the limit for that is {MOST_FUSED_STRUTS}")
    # The kernel can lose faces with no error. Balls at all joints are slower, but hide tangent points.
    for attempt, turn in enumerate(_TURNS):
        try:
            volumes = _write(
                child, path, round_solids(shape, to_fuse=True, every_ball=attempt > 0), unit, turn
            )
            _check(volumes, round_bodies(shape), round_volume(shape))
            return volumes
        except KernelError as error:
            fault = error
    raise KernelError(f"the union failed its check ({fault})")


def _write(child: Child, path: Path, solids: RoundSolids, unit: str, turn: float = 0) -> list[float]:
    """The volumes as read back, in the file's unit. With a `turn`, the solids are fused."""
    try:
        limit = _FUSING_SECONDS if turn else None
        made = child.call(write_solids, path, solids, unit, bool(turn), turn, timeout=limit)
        found = child.call(read_solids, path, timeout=limit)
    except (CrashError, TimeoutError) as error:
        raise KernelError(str(error)) from None
    if found.open_edges:
        raise KernelError(f"{found.open_edges} edges are not between two faces")
    volumes = [volume * (METRES_PER_UNIT["mm"] / METRES_PER_UNIT[unit]) ** 3 for volume in found.volumes]
    _check(volumes, len(made), sum(made))
    return volumes


def _check(volumes: list[float], count: int, volume: float) -> None:
    if len(volumes) != count:
        raise KernelError(f"it has {len(volumes)} solids, not {count}")
    if min(volumes, default=0) <= 0:
        raise KernelError("a solid is missing or inside out")
    if abs(error := sum(volumes) / volume - 1) > _VOLUME_TOLERANCE:
        raise KernelError(f"its volume is {error:+.1%} off")
