"""`python -m benchmarks.compression PART` prints the figures behind docs/accuracy.md and docs/speed.md."""

import argparse
from importlib import import_module

from lattice_opt.system.console import table_text

_PARTS = {
    "speed": ("speed.table", "time and memory of the whole command"),
    "release": ("release.table", "a crush and two drops beside the crush of commit 255751e (needs git)"),
    "opensees": ("opensees.beside_opensees", "loads and time beside OpenSees (needs openseespy)"),
    "bcc": ("opensees.bcc_branches", "where OpenSees follows an unstable branch (needs openseespy)"),
    "calculix": ("calculix.table", "elastic energy and time beside CalculiX's beams (needs ccx)"),
    "solid": ("solid.table", "a cell past contact beside CalculiX's solids (needs ccx and Gmsh)"),
    "joints": ("joints.table", "yielding cells beside solids (needs ccx and Gmsh); resumes from runs/"),
    "convergence": ("convergence.table", "the figures with finer struts and slower platens"),
    "imperfection": ("imperfection.table", "u_f against the size and the seed of the bows"),
    "seeds": ("seeds.table", "the crush quantities against the seed of the bows"),
    "failure": ("seeds.first_failure", "u_f of small elastic lattices against the seed of the bows"),
    "experiment": ("experiment.table", "bcc and bccz beside measured ones; resumes from runs/"),
    "study": ("study.table", "how well Pc predicts the energy; resumes from runs/"),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compression")
    parser.add_argument(
        "part", choices=_PARTS, help="; ".join(f"{n}: {text}" for n, (_, text) in _PARTS.items())
    )
    parser.add_argument(
        "sizes",
        nargs="*",
        type=int,
        help="the cells along a side, for experiment (10) and seeds (1 2); for solid and joints, the "
        "elements across a strut (2)",
    )
    given = parser.parse_args()
    module, function = _PARTS[given.part][0].split(".")
    rows = list(getattr(import_module(f"benchmarks.compression.{module}"), function)(*given.sizes))
    print(table_text(list(rows[0]), [list(row.values()) for row in rows]))


if __name__ == "__main__":
    main()
