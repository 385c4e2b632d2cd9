"""Binary STL. meshio cannot name the unit in the header, and drops the stored normals on reading."""

from pathlib import Path

import numpy as np

from lattice_opt.config.shape_files.stl import FACET, HEADER_BYTES
from lattice_opt.outputs.printing.mesh import InvalidMeshError, Mesh

SUFFIX = ".stl"


def write(path: Path, mesh: Mesh, unit: str) -> None:
    facets = np.zeros(len(mesh.triangles), FACET)
    lengths = np.linalg.norm(mesh.normals, axis=1, keepdims=True)
    facets["normal"] = mesh.normals / np.where(lengths > 0, lengths, 1)
    facets["corners"] = mesh.vertices.astype(np.float32)[mesh.triangles]
    with path.open("wb") as file:
        # Readers in C print the header as a string, up to its first NUL.
        file.write(f"lattice-opt, UNITS={unit}".encode().ljust(HEADER_BYTES, b"\0"))
        file.write(len(facets).to_bytes(4, "little"))
        file.write(facets.data)


def read(path: Path) -> Mesh:
    data = path.read_bytes()
    start = HEADER_BYTES + 4
    count = int.from_bytes(data[HEADER_BYTES:start], "little")
    if len(data) != start + count * FACET.itemsize:
        raise InvalidMeshError(f"its length is not that of {count} triangles")
    facets = np.frombuffer(data, FACET, offset=start)
    mesh = Mesh(facets["corners"].reshape(-1, 3), np.arange(3 * count).reshape(-1, 3)).as_sliced()
    if wrong := np.count_nonzero(np.einsum("ij,ij->i", facets["normal"], mesh.normals) < 0):
        raise InvalidMeshError(f"{wrong} stored normals contradict the order of their corners")
    return mesh
