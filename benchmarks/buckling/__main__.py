"""`python -m benchmarks.buckling PART` prints the figures behind docs/accuracy.md and docs/speed.md."""

import argparse
from collections.abc import Iterable
from importlib import import_module

from threadpoolctl import threadpool_limits

# Each is imported on demand, since some need a program or a library that the others do not.
_PARTS = {
    "speed": ("speed.beside_baseline", "random 4×4×5 designs, beside SciPy and one bare factorisation"),
    "calculix-speed": ("speed.beside_calculix", "a face and an edge design, beside CalculiX (needs ccx)"),
    "size": ("size.large_lattices", "time and memory of 8×8×12 lattices"),
    "limit": ("size.largest_lattices", "time and memory near the size limit (needs 6 GB)"),
    "crosscheck": ("crosscheck.agreement", "seeded lattices of all cells, against an independent model"),
    "calculix": ("calculix.convergence", "loads from the exported deck (needs ccx)"),
    "solid": ("solid_range.limits", "solid joints at the limits of their range (needs gmsh)"),
    "solid-cost": ("solid_cost.forecasts", "the time and memory of `verify`, and its forecasts (needs gmsh)"),
}


def _print_table(rows: Iterable[dict[str, str]]) -> None:
    for index, row in enumerate(rows):
        if index == 0:
            print("|", " | ".join(row), "|\n" + "|---" * len(row) + "|")
        print("|", " | ".join(row.values()), "|", flush=True)
    print()


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.buckling",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="\n".join(f"{name:16}{text}" for name, (_, text) in _PARTS.items()),
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="by default speed, size and calculix-speed")
    parts = parser.parse_args().parts or ["speed", "size", "calculix-speed"]
    if unknown := set(parts) - set(_PARTS):
        parser.error(f"there is no part {unknown.pop()!r}: choose from {', '.join(_PARTS)}")
    for part in parts:
        module, function = _PARTS[part][0].split(".")
        table = getattr(import_module(f"benchmarks.buckling.{module}"), function)
        with threadpool_limits(1):
            _print_table(table())


if __name__ == "__main__":
    main()
