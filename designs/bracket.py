"""Makes bracket.stl, in millimetres: a rounded triangle with two bolt holes, and an eye for the load."""

from pathlib import Path

import numpy as np
from manifold3d import CrossSection

WIDTH = 20
SEGMENTS = 32
# The x and z of each hole, its radius, and that of the corner around it.
CORNERS = [((11, 11), 3.2, 11), ((11, 55), 3.2, 11), ((86, 56), 3.2, 10)]
TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])


def main() -> None:
    outline = CrossSection.batch_hull(
        [CrossSection.circle(corner, SEGMENTS).translate(centre) for centre, _, corner in CORNERS]
    )
    for centre, hole, _ in CORNERS:
        outline -= CrossSection.circle(hole, SEGMENTS).translate(centre)
    mesh = outline.extrude(WIDTH).rotate((90, 0, 0)).translate((0, WIDTH, 0)).to_mesh()
    corners = mesh.vert_properties[mesh.tri_verts]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    triangles = np.zeros(len(corners), TRIANGLE)
    triangles["corners"] = corners
    triangles["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    header = b"The bracket of lattice-opt, in mm".ljust(80) + len(triangles).to_bytes(4, "little")
    Path(__file__).with_suffix(".stl").write_bytes(header + triangles.tobytes())


if __name__ == "__main__":
    main()
