"""Design files as benchmark problems. Ours runs them as a campaign does, and peers get the bare variables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from benchmarks.optimiser import small_lattices
from benchmarks.optimiser.problem import Array, Problem, Run, options
from lattice_opt.campaign.evaluator import Evaluator
from lattice_opt.campaign.proposer import Proposer
from lattice_opt.campaign.repeats import lattice_identity
from lattice_opt.config.loading import DesignFile, parse_design_file
from lattice_opt.domain.encoder import Candidate
from lattice_opt.storage.settings import first_settings
from lattice_opt.storage.trial import LAB, OK, Trial
from mixmobo_core import Categorical, Continuous

_PAD = """
cells = { F = "fccz", Z = "bccz", U = "cubic" }
material = { youngs_modulus = "2 GPa", density = "1180 kg/m^3" }
goal = { minimize = "mass", require.pc.min = "400 N" }
search = { initial = 10, budget = 30 }
[lattice]
sites = [2, 2]
layers = 1
cell_size = "20 mm"
connection = "face"
cells = ["A", "F", "Z", "U"]
strut_radius = { min = "0.3 mm", max = "1.5 mm" }
"""
# Each with the factor from SI to the unit of its scores. All but u_f have point joints.
_DESIGN_FILES = {
    "min_buckling": ('goal = { minimize = "pc" }', 1e6),
    "keep_stiffness": ('goal = { minimize = "pc", require.stiffness.min = "12 MPa" }', 1e6),
    "free": ('lattice.arrangement = "free"\nsearch.budget = 400', 1e6),
    "pad": (_PAD, 1e3),
    "u_f": (small_lattices.DESIGN_FILE, 1e-3),
}
LATTICES = tuple(_DESIGN_FILES)


@cache
def _design_file(name: str) -> DesignFile:
    return parse_design_file(_DESIGN_FILES[name][0])


@cache
def _values(name: str, candidate: Candidate) -> Mapping[str, float]:
    if name == "u_f":
        return small_lattices.stored()[lattice_identity(_design_file(name), candidate)]
    outcome = Evaluator(_DESIGN_FILES[name][0])(candidate)
    if outcome.failure:
        raise RuntimeError(outcome.failure)
    return outcome.values


def _candidate(name: str, row: Array) -> Candidate:
    """A row holds the index of each choice, and a continuous variable's own value."""
    encoder = _design_file(name).encoder
    pairs = zip(encoder.space().variables.items(), row.tolist(), strict=True)
    return encoder.decode(
        {key: value if isinstance(kind, Continuous) else kind.decode(value) for (key, kind), value in pairs}
    )


@cache
def lattice(name: str) -> Problem:
    design_file, unit = _design_file(name), _DESIGN_FILES[name][1]
    space, goal, search = design_file.encoder.space(), design_file.goal, design_file.tables.search

    def function(rows: Array) -> Array:
        results = (_values(name, _candidate(name, row)) for row in rows)
        return np.array([[-unit * goal.objectives[0].cost(each), *goal.shortfalls(each)] for each in results])

    variables = {
        key: kind if isinstance(kind, Continuous) else Categorical(range(len(options(kind))))
        for key, kind in space.variables.items()
    }
    constraints = len(goal.requirements)
    return Problem(variables, function, 1, constraints, 0.0, search.initial, search.budget, lattice=name)


def as_campaign(run: Run) -> None:
    name = run.problem.lattice
    design_file = _design_file(name)
    space = design_file.encoder.space()
    # Every method has the same initial designs, so ours does not start with plain lattices.
    proposer = Proposer(first_settings(design_file, run.seed, None, False), design_file.tables.search.initial)

    def evaluate(candidate: Candidate) -> None:
        point = design_file.encoder.encode(candidate)
        run.evaluate(
            {
                key: point[key] if isinstance(kind, Continuous) else kind.encode(point[key])
                for key, kind in space.variables.items()
            }
        )
        proposer.tell(Trial(0, candidate, LAB, OK, computed=_values(name, candidate)))

    # A free search draws its own first designs, among those whose layers are alike.
    for row in run.problem.initial_rows(run.seed) if name != "free" else ():
        evaluate(_candidate(name, row))
    while run.left and (asked := proposer.ask(1, len(run.rows))):
        evaluate(asked[1][0])


@cache
def best_known(name: str) -> float | None:
    """The score of the optimum, where the space is small enough to go through."""
    if name == "u_f":
        return max(values["u_f"] for values in small_lattices.stored().values()) * _DESIGN_FILES[name][1]
    if name != "pad":
        return None
    from scipy.optimize import brentq

    def mass(candidate: Candidate) -> float:
        def at(radius: float) -> Mapping[str, float]:
            return _values(name, replace(candidate, strut_radius=radius))

        if at(1.5e-3)["pc"] < 400:
            return np.inf
        return at(brentq(lambda radius: np.log(at(radius)["pc"] / 400), 3e-4, 1.5e-3, xtol=1e-8))["mass"]

    candidates = (_candidate(name, np.array([0, *pattern, 1e-3])) for pattern in np.ndindex(4, 4, 4, 4))
    distinct = {lattice_identity(_design_file(name), each): each for each in candidates}
    return -min(map(mass, distinct.values())) * _DESIGN_FILES[name][1]
