"""`fem.size` beside SciPy's SLSQP, and its cost on 10,000 struts.

Run `python -m benchmarks.sizing`, or name one part: `slsqp` or `large`. Times are those of the process's CPU.
"""

import multiprocessing
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from scipy.linalg import eigh
from scipy.optimize import minimize

from fem import Force, Frame, JointLoads, Limit, Material, Restraint, buckle, size, strength
from fem.backend.threads import one_blas_thread
from fem.elements.beams.stiffness import STRETCH, springs
from fem.elements.struts import Struts
from fem.sizing.smooth.sections import Sections
from fem.sizing.smooth.strains import STRETCH_ROW, Supported, products, resultants
from fem.sizing.smooth.stresses import ENDS, Stresses
from unitcells import CATALOGUE, tile

RESIN = Material(2e9, 0.35, yield_stress=45e6)
SMALLEST = 1.5e-4
LARGEST = 1.5e-3
STRESS = 15e6
BUCKLING_FACTOR = 3.0


def box(cell, columns, rows, layers):
    """Cells of 10 mm, with a radius of 0.7 mm."""
    lattice = tile([[CATALOGUE[cell]] * columns] * rows, layers=layers, cell_size=0.01, strut_radius=7e-4)
    return Frame(lattice.joints, lattice.struts, lattice.radii)


def end_loaded(frame, axis, force):
    """Held at the low end of an axis, and loaded at the high end."""
    along = frame.joints[:, axis]
    return JointLoads([Restraint(np.isclose(along, 0))], [Force(np.isclose(along, along.max()), force)])


class DenseModel:
    """Each strut's stress at both ends, its clamped load, and the lowest eigenvalues of K under the load."""

    _MODES = 70
    # The stiffness has a pole at the clamped load, so the forces stay below this share of it.
    _NEAR_CLAMPED = 0.995

    def __init__(self, frame, case):
        self._struts = Struts.of(frame, RESIN)
        supported = Supported(self._struts, case._resolve(frame))
        self._loads = supported.free_loads
        self._strains = np.array([supported.strains(each) for each in np.eye(len(self._loads))])
        self.constraints = lru_cache(1)(self._constraints)

    def _matrix(self, stiffness):
        held = np.array([resultants(stiffness, each) for each in self._strains])
        return np.tensordot(held, self._strains, ((1, 2), (1, 2)))

    def _constraints(self, packed):
        """Values that must not be negative, and their Jacobian by the logarithms of the radii."""
        radii = np.frombuffer(packed)
        sections = Sections(self._struts, radii)
        unloaded = sections.unloaded
        elastic = springs(sections.struts, unloaded)
        matrix = self._matrix(elastic)
        strains = np.tensordot(np.linalg.solve(matrix, self._loads), self._strains, 1)
        growth = (springs(Sections(self._struts, radii * (1 + 1e-7)).struts, unloaded) - elastic) / 1e-7
        unbalanced = np.einsum("nsm,sm->nm", self._strains, resultants(growth, strains))
        strain_slopes = -np.tensordot(self._strains, np.linalg.solve(matrix, unbalanced), (0, 0))

        stresses = Stresses(sections, unloaded, strains, np.zeros((2, len(radii))), ENDS)
        values = list(np.log(STRESS / RESIN.youngs_modulus / stresses.values))
        rows = []
        for end in np.eye(2):
            by_strains, by_radius, _ = stresses.derivatives(-end[:, None] / stresses.values, amplified=False)
            rows.append(np.einsum("sm,smj->mj", by_strains, strain_slopes) + np.diag(by_radius))

        forces = BUCKLING_FACTOR * elastic[STRETCH] * strains[STRETCH_ROW]
        force_slopes = BUCKLING_FACTOR * elastic[STRETCH, :, None] * strain_slopes[STRETCH_ROW]
        force_slopes += np.diag(2 * forces)
        clamped = self._NEAR_CLAMPED * sections.struts.clamped_loads
        power = 2 + 2 * (1 - sections.struts.clamped_loads / sections.struts.shear_rigidity)
        values.append(1 + forces / clamped)
        rows.append((force_slopes - np.diag(power * forces)) / clamped[:, None])

        forces = np.maximum(forces, -clamped)
        loaded = springs(sections.struts, forces)
        eigenvalues, vectors = eigh(self._matrix(loaded), matrix, subset_by_index=(0, self._MODES - 1))
        for value, mode in zip(eigenvalues, np.tensordot(vectors.T, self._strains, 1), strict=True):
            squares = products(mode, mode)
            row = sections.by_radius(springs, forces, loaded, squares) - value * (growth * squares).sum(
                axis=0
            )
            row += sections.by_force(springs, forces, loaded, squares) @ force_slopes
            # This function of the eigenvalue has its sign, and stays finite near a pole.
            values.append([value / (2 - value)])
            rows.append([2 * row / (2 - value) ** 2])
        return np.concatenate(values), np.vstack(rows)


def repaired_volume(frame, case, radii):
    """The radii are scaled until the ordinary analysis finds that they just meet both limits."""
    for _ in range(30):
        result = buckle(replace(frame, radii=radii), RESIN, load_case=case)
        ratio = max(result.response.stresses.max() / STRESS, BUCKLING_FACTOR / result.load)
        if 0.999 < ratio <= 1:
            return np.pi * radii**2 @ frame.lengths
        radii = np.clip(radii * (1.0005 * ratio) ** 0.3, SMALLEST, LARGEST)
    return np.inf


def slsqp(frame, case, start):
    model = DenseModel(frame, case)
    shares = frame.lengths / frame.lengths.sum()

    def constraints(millimetres):
        return model.constraints((1e-3 * millimetres).tobytes())

    found = minimize(
        lambda x: (len(x) * shares @ x**2, 2 * len(x) * shares * x),
        1e3 * start,
        jac=True,
        method="SLSQP",
        bounds=[(1e3 * SMALLEST, 1e3 * LARGEST)] * len(start),
        constraints={
            "type": "ineq",
            "fun": lambda x: constraints(x)[0],
            "jac": lambda x: constraints(x)[1] / x,
        },
        options={"maxiter": 150, "ftol": 1e-4},
    )
    return 1e-3 * found.x, found.nit


def beside_slsqp():
    frame = box("bccz", 3, 3, 2)
    case = end_loaded(frame, 2, (12, 6, -80))
    limits = [Limit("stress", "max", STRESS), Limit("buckling_load", "min", BUCKLING_FACTOR)]
    buckle(frame, RESIN, load_case=case)
    began = time.process_time()
    ours = size(frame, RESIN, [case], smallest=SMALLEST, largest=LARGEST, limits=limits)
    print(f"{len(frame.struts)} struts: {1e9 * ours.volume:.1f} mm³ in {time.process_time() - began:.1f} s")
    starts = {
        "one radius": frame.radii,
        "random radii": np.random.default_rng(0).uniform(4e-4, 9e-4, len(frame.radii)),
        "our result": ours.radii,
    }
    for name, start in starts.items():
        began = time.process_time()
        with one_blas_thread():
            radii, iterations = slsqp(frame, case, start)
        volume = repaired_volume(frame, case, radii)
        print(
            f"SLSQP from {name}: {1e9 * volume:.1f} mm³ in {time.process_time() - began:.0f} s and "
            f"{iterations} iterations, so ours is {ours.volume / volume - 1:+.1%}",
            flush=True,
        )


def _peak_megabytes():
    """Linux only."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def _analyse(frame, cases):
    for case in cases:
        strength(frame, RESIN, load_case=case, buckling=buckle(frame, RESIN, load_case=case))


def _large():
    small = box("octet", 1, 1, 1)
    _analyse(small, [end_loaded(small, 2, (0, 0, -1))])
    idle = _peak_megabytes()
    frame = box("octet", 16, 5, 5)
    cases = [end_loaded(frame, 0, (0, 0, -250)), end_loaded(frame, 0, (-1200, 100, 0))]
    began = time.process_time()
    _analyse(frame, cases)
    once = time.process_time() - began
    memory = _peak_megabytes()
    print(f"{len(frame.struts):,} struts, two cases: one analysis takes {once:.2f} s and {memory:.0f} MB")
    began = time.process_time()
    limits = [Limit("safety_factor", "min", 2)]

    def show(step):
        seconds = time.process_time() - began
        print(f"{seconds:5.0f} s: {1e9 * step.volume:6.0f} mm³, ratio {step.ratios[0]:.4f}", flush=True)

    result = size(frame, RESIN, cases, smallest=SMALLEST, largest=LARGEST, limits=limits, on_iteration=show)
    seconds = time.process_time() - began
    print(
        f"sizing takes {seconds:.0f} s ({seconds / once:.0f} analyses) and {_peak_megabytes():.0f} MB "
        f"({_peak_megabytes() / memory:.2f} times; the libraries alone take {idle:.0f} MB). It leaves "
        f"{result.volume / result.history[0].volume:.1%} of the volume, "
        f"at a safety factor of {result.values[0]:.4f}"
    )


def large():
    """In a new process, whose peak memory is then its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        process.submit(_large).result()


if __name__ == "__main__":
    parts = {"slsqp": beside_slsqp, "large": large}
    for part in sys.argv[1:] or parts:
        parts[part]()
