import pytest


@pytest.fixture(scope="session")
def pad():
    """The tables of one nylon cell, with two light drops."""
    return {
        "lattice": {
            "sites": [1, 1],
            "layers": 1,
            "cells": ["X"],
            "connection": "face",
            "cell_size": "10 mm",
            "strut_radius": "0.6 mm",
        },
        "cells": {"X": "bcc"},
        "material": {"name": "PA12"},
        "cases": {
            "fall": {"drop": {"mass": "20 g", "speed": "3 m/s"}},
            "tap": {"drop": {"mass": "20 g", "height": "5 cm"}},
        },
    }
