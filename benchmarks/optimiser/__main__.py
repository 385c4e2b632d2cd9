"""python -m benchmarks.optimiser --help"""

import os
from pathlib import Path

from cyclopts import App, Parameter

from benchmarks.optimiser import fidelities as two_fidelities
from benchmarks.optimiser import operators as genetic_operators
from benchmarks.optimiser import scores, timing
from benchmarks.optimiser.experiments import EXPERIMENTS, FOLDER_VARIABLE
from benchmarks.optimiser.plot import save_plot
from benchmarks.optimiser.runner import METHODS, PROBLEMS, run_missing
from benchmarks.optimiser.tables import all_tables

app = App(
    name="python -m benchmarks.optimiser", default_parameter=Parameter(consume_multiple=True, negative=())
)


@app.command
def run(
    *,
    methods: tuple[str, ...] = ("default",),
    problems: tuple[str, ...] = PROBLEMS,
    seeds: int = 10,
    folder: Path = scores.FOLDER,
    experiments: Path | None = None,
) -> None:
    """Add the runs that have no score yet. It can be stopped at any time.

    Parameters
    ----------
    experiments
        The folder with arylation.csv, suzuki.csv, barrel.csv and redoxmers.csv, which are otherwise left out.
    """
    if experiments:
        os.environ[FOLDER_VARIABLE] = str(experiments)
    elif problems == PROBLEMS:
        problems = tuple(name for name in PROBLEMS if name not in EXPERIMENTS)
    for given, known in ((methods, METHODS), (problems, PROBLEMS)):
        if unknown := [name for name in given if name not in known]:
            raise SystemExit(f"unknown: {', '.join(unknown)}; choose from {', '.join(known)}")
    run_missing(folder, methods, problems, range(seeds))


@app.command
def tables(*, folder: Path = scores.FOLDER) -> None:
    """Print the scores as Markdown tables."""
    print("\n\n".join(f"## {title}\n\n{table}" for title, table in all_tables(folder).items()))


@app.command
def plot(out: Path, *, folder: Path = scores.FOLDER) -> None:
    """Draw each method's progress."""
    save_plot(folder, out)


@app.command
def speed() -> None:
    """Time a proposal at 250 points, beside GPSampler's."""
    print(timing.side_by_side())


@app.command
def scale() -> None:
    """Time a proposal at 2,500 points, and measure its memory."""
    print(timing.at_scale())


@app.command
def wide() -> None:
    """Time proposals with 100 categorical variables, at 400 points."""
    print(timing.wide())


@app.command
def operators(*, seeds: int = 3) -> None:
    """Compare the genetic search's operators with pymoo's."""
    print(genetic_operators.table(seeds))


@app.command
def fidelities(*, seeds: int = 10) -> None:
    """Compare searches with a good cheap fidelity, a useless one and none."""
    print(two_fidelities.table(range(seeds)))


if __name__ == "__main__":
    app()
