"""The whole `compress` and `drop` calls beside the crush of an earlier commit, on one core."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

_EARLIER = "255751e"
_CHECKOUT = Path(__file__).parents[2]
_LATTICES = (("kelvin", "0.6mm"), ("octet", "0.4mm"))
# It runs in either commit, so it uses only what both export. The first call compiles or loads the solver.
_TIMED = """
import json, sys, time
import lattice_opt

call, cell, radius, options = json.loads(sys.argv[1])
run = getattr(lattice_opt, call)
options |= dict(cell={"K": cell}, cell_size="10mm", strut_radius=radius, material="PA12", joints="solid")
run("face:K", layers=1, **options)
start = time.perf_counter()
run("face:KKK-KKK-KKK", layers=3, **options)
print(time.perf_counter() - start)
"""
_CRUSH = "compress", {"strain": 0.75}
_DROPS = {
    "0.5 kg at 4 m/s": ("drop", {"mass": "0.5kg", "speed": "4m/s"}),
    "5 kg at 1 m/s": ("drop", {"mass": "5kg", "speed": "1m/s"}),
}


def table(repeats: int = 2) -> Iterator[dict[str, str]]:
    """Each time is the best of so many."""
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.run(["git", "archive", _EARLIER], cwd=_CHECKOUT, capture_output=True, check=True)
        subprocess.run(["tar", "x"], input=archive.stdout, cwd=earlier, check=True)
        for cell, radius in _LATTICES:
            before = min(_seconds(Path(earlier), _CRUSH, cell, radius) for _ in range(repeats))
            for name, job in {"crush to 75%": _CRUSH, **_DROPS}.items():
                now = min(_seconds(_CHECKOUT, job, cell, radius) for _ in range(repeats))
                yield {
                    "3×3×3 lattice": f"{cell}, r = {radius}",
                    "job": name,
                    "time": f"{now:.2f} s",
                    f"the crush of {_EARLIER}": f"{before:.2f} s",
                    "times as fast": f"{before / now:.1f}",
                }


def _seconds(checkout: Path, job: tuple[str, dict[str, object]], cell: str, radius: str) -> float:
    call, options = job
    environment = os.environ | {"OMP_NUM_THREADS": "1", "PYTHONPATH": str(checkout)}
    command = [sys.executable, "-c", _TIMED, json.dumps([call, cell, radius, options])]
    return float(
        subprocess.run(command, cwd=checkout, env=environment, stdout=subprocess.PIPE, check=True).stdout
    )
