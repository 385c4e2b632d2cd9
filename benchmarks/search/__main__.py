"""`python -m benchmarks.search PART [SEEDS]` prints a table. Each part resumes from runs/."""

import argparse

from benchmarks.search import beside_optuna, winners
from lattice_opt.system.console import table_text


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.search")
    parser.add_argument("part", choices=[*winners.JOBS, "optuna"], help="optuna needs the `peers` extra")
    parser.add_argument("seeds", nargs="*", type=int, default=[1, 2, 3])
    parser.add_argument("--workers", type=int, default=2, help="for whole campaigns")
    given = parser.parse_args()
    if given.part == "optuna":
        rows = [beside_optuna.row(seed) for seed in given.seeds]
    else:
        rows = [winners.row(given.part, seed, given.workers) for seed in given.seeds]
    print(table_text(list(rows[0]), [list(row.values()) for row in rows]))


if __name__ == "__main__":
    main()
