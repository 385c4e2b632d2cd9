"""A search space, and its points as rows of codes."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np

from mixmobo_core.space.columns import Array, Columns
from mixmobo_core.space.conditions import Conditions, checked_conditions
from mixmobo_core.space.variables import Categorical, Continuous, Fidelity, Variable

Point = dict[str, Any]


class Space:
    """The variables of a problem. A point is a dict with a value for each.

    Args:
        variables: A `Categorical`, an `Ordinal` or a `Continuous` for each name. One may be a `Fidelity`.
        groups: Lists of names of categorical variables that have the same choices and are nearly
            interchangeable, such as the sites of a lattice. The default preset then also learns from how
            many hold each choice.
        conditions: For a variable that does not always matter, its parents and their values for which it
            does, as in `{"twist": {"cell": ["A", "B"]}}`. One such parent is enough, if it matters itself.
            Points that differ only in variables that do not matter are the same point.

    Examples:
        >>> from mixmobo_core import Continuous
        >>> space = Space({"cell": Categorical(["A", "B"]), "r": Continuous(0.0, 4.0)})
        >>> space.encode({"cell": "B", "r": 1.0}).tolist()
        [1.0, 0.25]
    """

    def __init__(
        self,
        variables: Mapping[str, Variable],
        groups: Iterable[Sequence[str]] = (),
        conditions: Conditions | None = None,
    ) -> None:
        if not isinstance(variables, Mapping) or not variables:
            raise ValueError("a space needs a dict with at least one variable")
        for name, variable in variables.items():
            if not isinstance(name, str) or not isinstance(variable, Variable):
                raise TypeError(
                    f"{name!r}: {variable!r} is not a name with a Categorical, an Ordinal, a Continuous "
                    "or a Fidelity"
                )
        if sum(isinstance(variable, Fidelity) for variable in variables.values()) > 1:
            raise ValueError("a space can have only one Fidelity")
        self.variables = dict(variables)
        self.groups = tuple(self._checked_group(group) for group in groups)
        grouped = [name for group in self.groups for name in group]
        if len(set(grouped)) < len(grouped):
            raise ValueError(f"{max(grouped, key=grouped.count)!r} is listed twice in the groups")
        self.conditions = checked_conditions({} if conditions is None else conditions, self.variables)
        self.columns = Columns(self.variables, self.groups, self.conditions)

    def _checked_group(self, group: Sequence[str]) -> tuple[str, ...]:
        if isinstance(group, str):
            raise TypeError(f"groups is a list of lists of names, but holds the string {group!r}")
        names = tuple(group)
        for name in names:
            if not isinstance(self.variables.get(name), Categorical):
                raise ValueError(f"{name!r} is in a group, but is not a categorical variable of the space")
            if self.variables[name] != self.variables[names[0]]:
                raise ValueError(
                    f"{name!r} and {names[0]!r} are in one group, but their descriptors or choices differ"
                )
        return names

    def __len__(self) -> int:
        return len(self.variables)

    def __repr__(self) -> str:
        conditions = f", conditions={self.conditions!r}" if self.conditions else ""
        return f"Space({self.variables!r}, groups={self.groups!r}{conditions})"

    @property
    def size(self) -> float:
        """How many combinations of values the top fidelity has: infinity, if a variable is continuous."""
        return math.prod(self.columns.counts.tolist()) or math.inf

    def encode(self, point: Mapping[str, Any], *, outside: bool = False) -> Array:
        """A point's codes: the index of a choice or level, and 0 to 1 for a continuous variable.

        With `outside`, a number somewhat outside its variable's range gets a code outside those.
        """
        if not isinstance(point, Mapping):
            raise TypeError(f"a point is a dict of the variables' values, not {point!r}")
        for name in point:
            if name not in self.variables:
                raise ValueError(f"the point has {name!r}, which is not a variable of the space")
        codes = []
        for name, variable in self.variables.items():
            if name not in point:
                raise ValueError(f"the point has no value for {name!r}")
            try:
                codes.append(_code(variable, point[name], outside))
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
        return np.array(codes) + 0.0  # no negative zero, since rows are compared as bytes

    def reduced(self, point: Mapping[str, Any], *, outside: bool = False) -> Array:
        """As `encode`, but equal for points that differ only in variables that do not matter."""
        return self.columns.reduced(self.encode(point, outside=outside))

    def decode(self, codes: Array) -> Point:
        pairs = zip(self.variables.items(), codes.tolist(), strict=True)
        return {name: variable.decode(code) for (name, variable), code in pairs}

    def is_rounding(self, told: Mapping[str, Any], exact: Mapping[str, Any]) -> bool:
        """Whether each continuous value of `told` that matters is that of `exact`, or a rounding of it."""
        active = self.columns.active(self.encode(exact, outside=True))
        return all(
            variable.is_rounding(told[name], exact[name])
            for name, variable in compress(self.variables.items(), active)
            if isinstance(variable, Continuous) and not variable.count
        )

    def own(self, point: Mapping[str, Any], codes: Array) -> Point:
        """The point with the space's own choices and levels, in place of copies or roundings of them."""
        return {
            name: variable.decode(code) if 0 <= code <= variable.count - 1 else point[name]
            for (name, variable), code in zip(self.variables.items(), codes.tolist(), strict=True)
        }

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """Rows of codes, drawn uniformly."""
        uniform = rng.random((count, len(self)))
        return np.where(self.columns.counts > 0, np.floor(uniform * self.columns.counts), uniform)

    def differences(self, a: Array, b: Array) -> Array:
        """Distances from 0 to 1, of shape (rows of a, rows of b, variables): Hamming for categories."""
        gaps = np.abs(self.columns.placed(a)[:, None] - self.columns.placed(b)[None])
        return np.minimum(gaps, 1.0)


def _code(variable: Variable, value: Any, outside: bool) -> float:
    try:
        return variable.encode(value)
    except ValueError:
        if not outside or (code := variable.beyond(value)) is None:
            raise
        return code
