"""What filling a shape costs: python -m benchmarks.filling

The shape is a ring of 100,000 triangles with flat ends. Filling it with 20,000 struts should take less time
than one buckling analysis of them with point joints, and at most fifteen times as long as with 2,000. The
larger filling comes first, so its time includes building the shape's trees.
"""

import time

import numpy as np
from manifold3d import Manifold

import fem
from unitcells import CATALOGUE, Shape, fill

TRIANGLES = 100_000
CELL_SIZES = (5.6e-3, 12.8e-3)  # These give about 20,000 struts and 2,000.
RADIUS = 0.05  # In cell sizes.


def ring():
    solid = Manifold.cylinder(0.04, 0.035, quality=200) - Manifold.cylinder(0.04, 0.012, quality=112)
    mesh = solid.refine(round((TRIANGLES / solid.num_tri()) ** 0.5 + 0.5)).to_mesh64()
    return Shape(mesh.vert_properties, mesh.tri_verts)


def timed(function, *arguments, **options):
    start = time.process_time()
    result = function(*arguments, **options)
    return result, time.process_time() - start


def filled(shape, cell_size):
    return fill(shape, [[CATALOGUE["octet"]]], cell_size=cell_size, strut_radius=RADIUS * cell_size)


def buckle(lattice):
    frame = fem.Frame(lattice.joints - lattice.joint_bounds[0], lattice.struts, lattice.radii)
    return fem.buckle(frame, fem.Material(2e9, 0.35))


def show(name, ratio, target):
    print(f"{name:52} {ratio:5.2f}   target {target}   {'met' if ratio <= target else 'MISSED'}")


def main():
    buckle(filled(Shape.cylinder(0.02, 0.02), 0.01))  # This loads the libraries and the compiled code.
    shape = ring()
    (large, large_time), (small, small_time) = (timed(filled, shape, size) for size in CELL_SIZES)
    again = timed(filled, shape, CELL_SIZES[0])[1]
    resized = large.with_radii(large.radii * np.random.default_rng(0).uniform(0.5, 1, len(large.radii)))
    weighing = timed(lambda: resized.volume)[1]
    analysis = timed(buckle, large)[1]
    print(f"{len(shape.triangles):,} triangles; {len(large.struts):,} and {len(small.struts):,} struts")
    print(
        f"the first filling takes {large_time:.2f} s, the next {again:.2f} s, and its volume {weighing:.2f} s"
    )
    show("first filling over one analysis", large_time / analysis, 1)
    show("large filling over small, both with the trees built", again / small_time, 15)


if __name__ == "__main__":
    main()
