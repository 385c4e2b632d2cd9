"""Time and memory of `lattice-opt export`: python -m benchmarks.export [formats] [scaling] [thick] [shapes]

Every figure is the median over whole processes, start-up and the read-back check included. Those of `shapes`
are the processor time of one run in this process, with the check.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import trimesh
from manifold3d import Manifold, OpType
from scipy.spatial.transform import Rotation

from lattice_opt.api.targets import resolve
from lattice_opt.config.export_table import ExportSettings
from lattice_opt.outputs.printing.part import write_part

FACE, EDGE = "face:ABCD-DCBA-BBDA-CADB", "edge:ABCD-DCBA-BBDA-CADB"
SIDES, REPEATS = 16, 3


def plain_union(design, strut_radius=None):
    return union_of(resolve(design, {"strut_radius": strut_radius}).specimen.lattice.scaled(1e6))


def union_of(lattice):
    """The usual way, which here writes and checks nothing: one union of all the cylinders and spheres."""
    radius = float(lattice.radii.max())
    ball = Manifold.sphere(radius, SIDES)
    solids = [ball.translate(joint) for joint in lattice.joints]
    for (start, end), length in zip(lattice.joints[lattice.struts], lattice.lengths, strict=True):
        turn = Rotation.align_vectors(end - start, [0, 0, 1])[0].as_matrix()
        cylinder = Manifold.cylinder(length, radius, quality=SIDES)
        solids.append(cylinder.transform(np.column_stack([turn, start])))
    return Manifold.batch_boolean(solids, OpType.Add).to_mesh()


def measured(*arguments):
    """Seconds, and peak memory in GB."""
    runs = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(output.decode())
        runs.append((time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9))
    return tuple(map(statistics.median, zip(*runs, strict=True)))


def exported(design, *options, suffix="stl"):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"part.{suffix}")
        return measured("-m", "lattice_opt", "export", design, "--scale", "1000", "--out", path, *options)


def united(*arguments):
    return measured("-c", f"from benchmarks.export import plain_union; plain_union(*{arguments!r})")


def show(name, figures, baseline=None):
    seconds, gigabytes = figures
    ratio = f"  {seconds / baseline[0]:5.2f} times the time" if baseline else ""
    print(f"{name:42} {seconds:6.2f} s {gigabytes:5.2f} GB{ratio}", flush=True)
    return figures


def formats():
    for design in (FACE, EDGE):
        baseline = show(f"{design}, plain union", united(design))
        for suffix in ("stl", "3mf", "obj", "ply"):
            show(f"  {suffix}", exported(design, suffix=suffix), baseline)
        show("  stl with plates", exported(design, "--plates"), baseline)


def scaling():
    rows = np.random.default_rng(0).choice(list("ABCD"), (9, 9))
    large = "face:" + "-".join(map("".join, rows))
    few = len(resolve(FACE, {}).specimen.lattice.struts)
    many = len(resolve(large, {"layers": 11}).specimen.lattice.struts)
    baseline = show(f"4×4×5, {few:,} struts, stl", exported(FACE))
    show(
        f"9×9×11, {many:,} struts ({many / few:.1f} times), stl", exported(large, "--layers", "11"), baseline
    )
    show("  3mf", exported(large, "--layers", "11", suffix="3mf"), baseline)


def thick():
    for radius in ("1um", "1.5um"):
        baseline = show(f"strut radius {radius}, plain union", united(FACE, radius))
        show("  stl", exported(FACE, "--strut-radius", radius), baseline)


def processor_seconds(job):
    start = time.process_time()
    job()
    return time.process_time() - start


def filled_and_exported(folder, struts):
    """An egg of about so many struts. It is turned askew, so that no two joints of its skin are alike."""
    egg = trimesh.creation.icosphere(4).apply_scale([1, 1.3, 1.7])
    egg.apply_transform(trimesh.transformations.rotation_matrix(0.7, [1, 2, 3]))
    egg.apply_scale(10 * (struts / 290) ** 0.35).export(folder / "egg.stl")
    options = {"shape": str(folder / "egg.stl"), "cell_size": "10 mm", "strut_radius": "0.5 mm"}
    specimen = resolve("face:A", options).specimen
    filling = processor_seconds(lambda: specimen.drawn)
    export = processor_seconds(lambda: write_part(specimen, folder / "part.stl", ExportSettings()))
    print(
        f"{len(specimen.drawn.struts):7,} struts: filling {filling:5.2f} s, STL {export:5.2f} s", flush=True
    )
    return specimen.drawn, filling, export


def shapes():
    with tempfile.TemporaryDirectory() as name:
        filled_and_exported(Path(name), 200)  # This loads the libraries.
        _, *few = filled_and_exported(Path(name), 2_000)
        lattice, *many = filled_and_exported(Path(name), 20_000)
    print(f"filling and exporting take {sum(many) / sum(few):.1f} times as long (target: at most 15)")
    union = processor_seconds(lambda: union_of(lattice.scaled(1e3)))
    print(f"plain union {union:.2f} s; the STL takes {many[1] / union:.2f} of that (target: at most 0.5)")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (formats, scaling, thick, shapes)}
    for name in sys.argv[1:] or parts:
        parts[name]()
