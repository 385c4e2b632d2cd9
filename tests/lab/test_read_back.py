"""A simulated curve, recorded as a machine would, reads back or gets a warning that names the doubt."""

from collections import Counter

import numpy as np
import pytest

import lattice_opt
from lattice_opt.campaign.lab.curves.reduction import Sample, reduce_curve

LATTICES = [
    ("bcc", "0.5 mm"),
    ("bccz", "0.5 mm"),
    ("bcc", "0.3/0.8 mm"),
    ("bccz", "0.3/0.7 mm"),
    ("bcc", "0.25/0.5/0.9 mm"),
    ("bcc", "0.2/1.0 mm"),
]
RECORDINGS = 50
# The doubts that slack, noise and an offset can raise. An offset is subtracted, so it excuses no error.
DOUBTS = {"zero_in_doubt", "long_slack", "noisy_load", "starts_under_load", "preload_or_offset"}


@pytest.mark.parametrize(("cell", "radii"), LATTICES)
def test_a_simulated_curve_reads_back_or_is_doubted(cell, radii):
    layers = radii.count("/") + 1
    result = lattice_opt.compress(
        "face:X",
        cell={"X": cell},
        layers=layers,
        strut_radius=radii,
        cell_size="10 mm",
        material="PA12",
        strain=0.85,
        merit=False,
    ).result
    sample = Sample(height=0.01 * layers, footprint=1e-4, relative_density=0.1, mass=None, layers=layers)
    expected = {name: value for name, value in result.crush_values.items() if name != "specific_energy"}
    plateau = result.plateau_stress * sample.footprint
    random = np.random.default_rng(0)
    counts = Counter()
    for _ in range(RECORDINGS):
        slack = random.uniform(0.02, 0.2)
        strains = np.arange(-slack, result.strain[-1], 1 / random.choice([1000, 4000]))
        offset = plateau * random.uniform(-0.1, 0.1)
        noise = random.normal(0, plateau * 10 ** random.uniform(-4, -2), len(strains))
        load = np.interp(strains, result.strain, result.load, left=0) + offset + noise
        sign = random.choice([1, -1])
        curve = reduce_curve(sign * strains * sample.height, sign * load, sample)
        reads_back = curve.values == pytest.approx(expected, rel=0.03)
        is_doubted = any(each.kind in DOUBTS for each in curve.cautions)
        assert reads_back or is_doubted
        counts["read back"] += reads_back
        counts["doubted"] += is_doubted
    print(dict(counts))
    assert counts["read back"] >= 0.9 * RECORDINGS
    assert counts["doubted"] <= 0.2 * RECORDINGS
