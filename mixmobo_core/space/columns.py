"""A space's variables as arrays, for code that works on many rows of codes at once."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from mixmobo_core.space.conditions import Conditions, switches
from mixmobo_core.space.descriptors import standardised_descriptors
from mixmobo_core.space.variables import Categorical, Fidelity, Ordinal, Variable

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

FEW_LEVELS = 8
# With fewer categorical variables, a model soon learns the weight of each. With more, a sweep helps it out.
COMBINATORIAL = range(6, 30)
ABSENT = -1  # the level that kernels see for a discrete variable that does not matter


class Columns:
    """Which columns are of which kind. A variable with a single value is of no kind: it is never varied.

    A fidelity counts as such a variable, so the search stays at the top level, whose code is 0.
    """

    def __init__(
        self, variables: Mapping[str, Variable], groups: Sequence[Sequence[str]], conditions: Conditions
    ) -> None:
        names, kinds = list(variables), list(variables.values())
        self.counts = np.array([variable.count for variable in kinds])
        self._is_fidelity = np.array([isinstance(variable, Fidelity) for variable in kinds])
        self.counts[self._is_fidelity] = 1
        # By a fidelity's code.
        self.costs = np.array(next((kind.costs[::-1] for kind in kinds if isinstance(kind, Fidelity)), [1.0]))
        self.has_fidelity = len(self.costs) > 1
        self.highest = np.where(self.counts > 0, self.counts - 1, 1)
        self.free = np.flatnonzero(self.counts != 1)
        self.discrete = np.flatnonzero(self.counts > 1)
        self.continuous = np.flatnonzero(self.counts == 0)
        self.categorical = np.array([c for c in self.discrete if isinstance(kinds[c], Categorical)], np.intp)
        self.ordered = np.setdiff1d(self.free, self.categorical)
        # Each of a few levels can have an effect of its own, as a choice does.
        self.nominal = np.union1d(self.categorical, self.discrete[self.counts[self.discrete] <= FEW_LEVELS])
        self.fine = np.setdiff1d(self.ordered, self.nominal)
        self.mutation_rate = 1 / max(len(self.free), 2)
        self.groups = [
            np.array([names.index(name) for name in group])
            for group in groups
            if len(group) > 1 and variables[group[0]].count > 1
        ]
        self.is_combinatorial = len(self.categorical) in COMBINATORIAL and not (
            len(self.ordered) or self.groups
        )
        self._positions = {
            column: np.array(variable.positions)
            for column, variable in enumerate(kinds)
            if isinstance(variable, Ordinal)
        }
        tables = {
            column: standardised_descriptors(variable.descriptors)
            for column, variable in enumerate(kinds)
            if isinstance(variable, Categorical) and variable.descriptors
        }
        self.descriptors = {column: table for column, table in tables.items() if table.size}
        self._switches = switches(conditions, variables)
        self.is_conditional = np.isin(np.arange(len(kinds)), list(self._switches))
        self.n_states = self.counts + self.is_conditional  # not to matter is one more state

    def fidelities(self, codes: Array) -> Indices:
        """How many levels below the top each row is."""
        return np.asarray(codes[..., self._is_fidelity].sum(axis=-1), dtype=np.intp)

    def at_fidelity(self, codes: Array, level: int) -> Array:
        return np.where(self._is_fidelity, float(level), codes) if self.has_fidelity else codes

    def at_top(self, codes: Array) -> Array:
        return self.at_fidelity(codes, 0)

    def active(self, codes: Array) -> NDArray[np.bool_]:
        """Which variables matter, in one row or in several."""
        active = np.ones(codes.shape, dtype=bool)
        for column, parents in self._switches.items():
            active[..., column] = False
            for parent, switch in parents.items():
                level = np.clip(codes[..., parent], 0, len(switch) - 1).astype(int)
                active[..., column] |= switch[level] & active[..., parent]
        return active

    def reduced(self, codes: Array) -> Array:
        """The codes, with a variable that does not matter at its first value, or amid its range."""
        if not self._switches:
            return codes
        return np.where(self.active(codes), codes, np.where(self.counts, 0.0, 0.5))

    def levels(self, codes: Array) -> Array:
        """The codes as categories. A number outside the levels is the nearest one."""
        levels = np.clip(codes, 0, self.highest)
        return np.where(self.active(codes), levels, ABSENT) if self._switches else levels

    def placed(self, codes: Array) -> Array:
        """The codes, with each ordinal's index replaced by its position from 0 to 1.

        An ordered variable that does not matter is placed in the middle.
        """
        placed = codes.copy()
        for column, positions in self._positions.items():
            level = np.clip(codes[:, column], 0, len(positions) - 1)
            placed[:, column] = positions[level.astype(int)] + (codes[:, column] - level)
        if self._switches:
            absent = np.full(len(self.counts), 0.5)
            absent[self.categorical] = ABSENT
            placed = np.where(self.active(codes), placed, absent)
        return placed

    def inside(self, codes: Array) -> NDArray[np.bool_]:
        """Which rows lie within every variable's range, at the top fidelity. Told points may not."""
        return np.asarray(((codes >= 0) & (codes <= self.highest)).all(axis=-1))

    def states(self, columns: Indices) -> tuple[Indices, Indices]:
        """Every pair of one of these discrete columns and one of its `levels`."""
        counts = self.n_states[columns]
        firsts = np.repeat(counts.cumsum() - self.counts[columns], counts)
        return np.repeat(columns, counts), np.arange(counts.sum()) - firsts
