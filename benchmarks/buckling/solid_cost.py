"""What `verify` takes, beside what it forecasts. Each lattice is solved in a process of its own."""

import resource
import time
from collections.abc import Iterator
from typing import Any

import lattice_opt
from lattice_opt.outputs.verification.cost import Cost
from lattice_opt.system.isolation import Child

# The cell, the sites along a side, the radius in mm of 10, and the other options.
_LATTICES = (
    ("cubic", 1, 0.5, {"platens": "rough", "sway": True}),
    ("octet-vacancy", 1, 0.4, {}),
    ("octet-vacancy", 1, 0.4, {"fineness": 2}),
    ("kelvin", 2, 0.5, {}),
    ("octet", 2, 0.6, {}),
)


def forecasts() -> Iterator[dict[str, str]]:
    """In brackets is each forecast."""
    for case in _LATTICES:
        with Child() as child:
            yield child.call(_measured, *case)


def _measured(cell: str, side: int, radius: float, options: dict[str, Any]) -> dict[str, str]:
    code = "face:" + "-".join(["K" * side] * side)
    lattice = {"cell": {"K": cell}, "layers": side, "cell_size": "10 mm", "strut_radius": f"{radius} mm"}
    start = time.perf_counter()
    result = lattice_opt.verify(code, youngs_modulus="2 GPa", **lattice, **options)
    seconds = time.perf_counter() - start
    cost = Cost.expected(result.specimen.lattice, options.get("fineness", 1))
    return {
        "lattice": f"{side}×{side}×{side} `{cell}`, fineness {cost.fineness}",
        "Pc (N)": f"{result.values['pc']:.5g}",
        "stiffness (MPa)": f"{result.values['stiffness'] / 1e6:.5g}",
        "tetrahedra": f"{result.to_dict()['tetrahedra']:,} ({cost.tetrahedra:,.0f})",
        "seconds": f"{seconds:.0f} ({cost.seconds:.0f})",
        "GB": f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} ({cost.bytes / 1e9:.2f})",
    }
