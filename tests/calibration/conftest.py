"""A simulated print has constants and bows that the fit does not know, so the right answer is known."""

from dataclasses import replace

import numpy as np
import pytest

from lattice_opt.analyses.compression.settings import CompressionSettings
from lattice_opt.analyses.compression.simulation import compress_specimen
from lattice_opt.api.targets import resolve

DESIGN_FILE = """# My pad
[lattice]
sites = [1, 1]
layers = 1
cells = ["K", "X"]
cell_size = "10 mm"
strut_radius = "0.6 mm"

[cells]
K = "kelvin"
X = "bcc"

[material]
youngs_modulus = "2 GPa"   # from the maker's sheet
yield_stress = "40 MPa"
hardening = "100 MPa"
density = "1000 kg/m^3"
"""


@pytest.fixture
def design(tmp_path):
    (path := tmp_path / "pad.toml").write_text(DESIGN_FILE)
    return path


@pytest.fixture
def drawn(design):
    return resolve("face:K", {"using": design}).specimen


@pytest.fixture
def printed():
    """The modulus is 1.6 GPa and the yield stress 28 MPa, with struts 50 µm thin."""
    constants = {"youngs_modulus": 1.6e9, "yield_stress": 28e6, "hardening": 70e6, "radius_offset": -50e-6}
    return lambda specimen, **others: replace(specimen, **constants | others)


@pytest.fixture
def tested(tmp_path):
    """Writes what a machine would record of a specimen, with a slack start and noise."""

    def record(specimen, name="test.csv", *, strain=0.3, stiffness=np.inf, gain=1.0):
        result = compress_specimen(specimen, CompressionSettings(strain=strain, seed=77))
        loads = np.array(result.load)
        travel = np.maximum.accumulate(np.array(result.strain) * specimen.drawn.height + loads / stiffness)
        even = np.linspace(-0.02 * specimen.drawn.height, travel[-1], 1500)
        noise = np.random.default_rng(0).normal(0, 0.005 * loads.mean(), len(even))
        rows = np.column_stack([1e3 * (even - even[0]), gain * (np.interp(even, travel, loads) + noise)])
        np.savetxt(tmp_path / name, rows, "%.6f", ",", header="Displacement (mm),Load (N)", comments="")
        return tmp_path / name

    return record
