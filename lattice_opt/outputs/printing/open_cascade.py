"""Making and reading STEP files with the OpenCASCADE kernel in Gmsh.

These run in a child process: the kernel can crash or hang, prints as it writes, and keeps global settings.
"""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from lattice_opt.outputs.printing.round_solids import RoundSolids
from lattice_opt.system.gmsh_kernel import gmsh_kernel

_Solids = list[tuple[int, int]]
_TILT = 0.3, 0.5, 0.81  # No strut is likely to run along it.
_MILLIMETRE = re.compile(r"\(\s*LENGTH_UNIT\(\)\s*NAMED_UNIT\(\*\)\s*SI_UNIT\(\.MILLI\.,\.METRE\.\)\s*\)")
_HEADER_ORDER = "FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA"
_ENTITY = re.compile(r"(\w+)\s*\((?:'[^']*'|[^';])*;")  # A semicolon in a string ends nothing.
_PREFIXES = {"um": ".MICRO.", "mm": ".MILLI.", "cm": ".CENTI.", "m": "$"}


@dataclass(frozen=True)
class Contents:
    volumes: list[float]
    """Of each solid, in mm³."""
    open_edges: int


def write_solids(path: Path, solids: RoundSolids, unit: str, fuse: bool, turn: float) -> list[float]:
    """Gives the volume of each solid before it was written, in the file's unit.

    Each body is turned by `turn` radians, since a seam that lies in an intersection can lose faces.
    """
    with gmsh_kernel("STEP") as gmsh, TemporaryDirectory() as folder:
        shapes = gmsh.model.occ
        made = _struts(shapes, solids, turn)
        made = _fused(shapes, made) if fuse else made
        if solids.kept is not None:
            made = [piece for solid in made for piece in _cut(shapes, solid, solids)]
        made += [(3, shapes.addBox(*low, *high - low)) for low, high in solids.plates]
        made = _fused(shapes, made) if fuse and len(solids.plates) else made
        volumes = [shapes.getMass(*solid) * solids.unit**3 for solid in made]
        # Scaling on import keeps cylinders and spheres, which `dilate` would turn into splines.
        shapes.synchronize()
        gmsh.write(f"{folder}/part.brep")
        gmsh.clear()
        gmsh.option.setNumber("Geometry.OCCScaling", solids.unit)
        shapes.importShapes(f"{folder}/part.brep")
        shapes.synchronize()
        gmsh.write(f"{folder}/part.step")
        text = with_ordered_header(Path(folder, "part.step").read_text("latin-1"))
        path.write_text(_labelled(text, unit), "latin-1")
    return volumes


def _struts(shapes: Any, solids: RoundSolids, turn: float) -> _Solids:
    made = []
    for row in solids.balls.tolist():
        made.append((3, shapes.addSphere(*row)))
        if turn:
            shapes.rotate(made[-1:], *row[:3], *_TILT, 3 * turn)
    for row in solids.cylinders.tolist():
        made.append((3, shapes.addCylinder(*row)))
        if turn:
            shapes.rotate(made[-1:], *row[:6], turn)
    return made


def _fused(shapes: Any, solids: _Solids) -> _Solids:
    return shapes.fuse(solids[:1], solids[1:])[0] if len(solids) > 1 else solids


def _cut(shapes: Any, solid: tuple[int, int], solids: RoundSolids) -> _Solids:
    assert solids.kept is not None
    (low, high), bounds = solids.kept, shapes.getBoundingBox(*solid)
    if low[2] < bounds[2] and bounds[5] < high[2]:
        return [solid]
    return shapes.intersect([solid], [(3, shapes.addBox(*low, *high - low))])[0]


def with_ordered_header(text: str) -> str:
    """ISO 10303-21 fixes the order of a header's first three entities, and Gmsh does not keep to it."""
    start, _, rest = text.partition("HEADER;")
    header, _, data = rest.partition("\nENDSEC;")
    entities = list(_ENTITY.finditer(header))
    required = [each[0] for name in _HEADER_ORDER for each in entities if each[1] == name]
    others = [each[0] for each in entities if each[1] not in _HEADER_ORDER]
    return "\n".join([f"{start}HEADER;", *required, *others, f"ENDSEC;{data}"])


def _labelled(text: str, unit: str) -> str:
    """The writer calls every number a millimetre, and its own setting for the unit differs by version."""
    if unit in _PREFIXES:
        return _MILLIMETRE.sub(f"( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT({_PREFIXES[unit]},.METRE.) )", text)
    free = max(map(int, re.findall(r"^#(\d+)", text, re.M))) + 1
    text = _MILLIMETRE.sub(
        f"( CONVERSION_BASED_UNIT('INCH',#{free}) LENGTH_UNIT() NAMED_UNIT(#{free + 2}) )", text
    )
    data, _, ending = text.rpartition("ENDSEC;")
    return (
        f"{data}#{free} = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#{free + 1});\n"
        f"#{free + 1} = ( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );\n"
        f"#{free + 2} = DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);\nENDSEC;{ending}"
    )


def read_solids(path: Path) -> Contents:
    with gmsh_kernel("STEP") as gmsh:
        shapes = gmsh.model.occ
        shapes.importShapes(str(path), format="step")
        shapes.synchronize()
        # A closed surface runs along each edge twice, a seam included. A pole is an edge of no length.
        uses = Counter(
            abs(int(edge))
            for _, face in shapes.getEntities(2)
            for edge in gmsh.model.getAdjacencies(2, face)[1]
        )
        volumes = [shapes.getMass(*solid) for solid in shapes.getEntities(3)]
        point = 1e-6 * abs(sum(volumes)) ** (1 / 3)
        return Contents(
            volumes, sum(count != 2 and shapes.getMass(1, edge) > point for edge, count in uses.items())
        )
