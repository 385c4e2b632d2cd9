import pytest

from lattice_opt.system.isolation import Child


@pytest.fixture(scope="session")
def child(gmsh):
    with Child(quiet=True) as process:
        yield process


@pytest.fixture
def tables():
    """Gives a design file, for the code face:K. Its cells are 10 mm wide."""

    def design_file(cell, layers=1, radius="0.4 mm", lattice=(), **more):
        sizes = {"sites": [1, 1], "layers": layers, "cell_size": "10 mm", "strut_radius": radius}
        return {
            "lattice": {"cells": "K", "connection": "face", **sizes, **dict(lattice)},
            "cells": {"K": cell},
            "material": {
                "youngs_modulus": "2 GPa",
                "poisson_ratio": 0.35,
                "yield_stress": "45 MPa",
                "density": "1 g/cm^3",
            },
            "model": {"joints": "solid"},
            **more,
        }

    return design_file
