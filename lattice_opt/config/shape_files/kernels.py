"""OBJ and PLY through VTK, and STEP through Gmsh. Each runs in a child, since a damaged file can crash it."""

import re
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from lattice_opt.config.shape_files.surface import MAX_MEGABYTES, Surface, check_triangle_count
from lattice_opt.domain.units import METRES_PER_UNIT
from lattice_opt.errors import InputError
from lattice_opt.system.files import likely_encodings, read_bytes
from lattice_opt.system.gmsh_kernel import KernelError, gmsh_kernel
from lattice_opt.system.isolation import Child, CrashError

_SECONDS = 120
# A circle of so many sides has 0.3% less area than the true one.
_SIDES_OF_A_CIRCLE = 48
_TRIANGLE = 2  # Gmsh's number for that kind of element.


def read_obj(path: Path) -> Surface:
    """Only its vertices and faces reach VTK, so that no file of materials is looked for."""
    data = read_bytes(path, limit_megabytes=MAX_MEGABYTES)
    text = data.decode(likely_encodings(data)[0], "replace").lstrip("\ufeff").replace("\r\n", "\n")
    text = text.replace("\r", "\n").replace("\\\n", " ")
    lines = re.findall(r"^[ \t]*([vf][ \t][^#\n]*)", text, re.M)
    check_triangle_count(sum(line[0] == "f" for line in lines))
    with TemporaryDirectory() as folder:
        plain = Path(folder, "shape.obj")
        plain.write_text(re.sub(r"/\S*", "", "\n".join(lines)).replace(",", ".") + "\n", "ascii", "replace")
        surface = _in_child(_polygons, plain)
    noted = re.match(r"# lattice-opt, unit: (\w+)", text)
    return surface._replace(noted_unit=noted[1] if noted and noted[1] in METRES_PER_UNIT else "")


def read_ply(path: Path) -> Surface:
    with path.open("rb") as file:
        header = file.read(10_000).partition(b"end_header")[0]
    if not header.startswith(b"ply"):
        raise InputError("it does not begin with `ply`, as a PLY file must")
    counts = {name: int(count) for name, count in re.findall(rb"element\s+(\w+)\s+(\d{1,30})", header)}
    check_triangle_count(counts.get(b"face", 0))
    if sum(counts.values()) * 4 > path.stat().st_size:
        raise InputError("it is cut short: its header lists more than it holds")
    return _in_child(_polygons, path)


def read_step(path: Path) -> Surface:
    return _in_child(_meshed_solids, path)


def _in_child(read: Callable[[Path], Surface], path: Path) -> Surface:
    try:
        with Child(quiet=True) as child:
            return child.call(read, path.absolute(), timeout=_SECONDS)
    except (CrashError, KernelError, TimeoutError) as error:
        raise InputError(f"it cannot be read, and may be damaged ({error})") from None


def _polygons(path: Path) -> Surface:
    """The filter also divides polygons that are not convex."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersCore import vtkTriangleFilter
    from vtkmodules.vtkIOGeometry import vtkOBJReader
    from vtkmodules.vtkIOPLY import vtkPLYReader

    errors = []
    reader = vtkOBJReader() if path.suffix.lower() == ".obj" else vtkPLYReader()
    reader.AddObserver("ErrorEvent", lambda *event: errors.append(event))
    reader.SetFileName(str(path))
    reader.Update()
    polygons = reader.GetOutput()
    if errors:
        raise InputError("it is damaged or cut short")
    if not polygons.GetNumberOfPolys():
        raise InputError("it has no faces")
    corners = vtk_to_numpy(polygons.GetPolys().GetConnectivityArray())
    if corners.min() < 0 or corners.max() >= polygons.GetNumberOfPoints():
        raise InputError("a face has a corner that is not among the vertices")
    divider = vtkTriangleFilter()
    divider.SetInputData(polygons)
    divider.Update()
    mesh = divider.GetOutput()
    triangles = vtk_to_numpy(mesh.GetPolys().GetConnectivityArray()).astype(np.int64).reshape(-1, 3)
    return Surface(vtk_to_numpy(mesh.GetPoints().GetData()).astype(np.float64), triangles)


def _meshed_solids(path: Path) -> Surface:
    """The kernel converts any unit to millimetres."""
    with gmsh_kernel("STEP") as gmsh:
        gmsh.model.occ.importShapes(str(path), highestDimOnly=False, format="step")
        gmsh.model.occ.synchronize()
        if not gmsh.model.getEntities(2):
            raise InputError("it has no faces")
        diagonal = float(
            np.linalg.norm(np.ptp(np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3)), axis=0))
        )
        options: dict[str, Any] = {
            "MeshSizeFromCurvature": _SIDES_OF_A_CIRCLE,
            "MeshSizeMin": diagonal / 300,
            "MeshSizeMax": diagonal / 20,
            "MeshSizeExtendFromBoundary": 0,
            "MinimumCirclePoints": _SIDES_OF_A_CIRCLE // 2,
        }
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(2)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        corners = gmsh.model.mesh.getElementsByType(_TRIANGLE)[1]
    order = np.argsort(tags)
    triangles = order[np.searchsorted(tags[order], corners)].reshape(-1, 3)
    return Surface(coordinates.reshape(-1, 3), triangles.astype(np.int64), unit="mm")
