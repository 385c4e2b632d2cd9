"""Variables that matter only when another variable has certain values."""

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mixmobo_core.space.variables import Continuous, Fidelity, Variable

Conditions = Mapping[str, Mapping[str, Iterable[Any]]]
Switches = dict[int, dict[int, NDArray[np.bool_]]]
"""By column, parents first: for each of a variable's parents, which of its codes make the variable matter."""


def checked_conditions(conditions: Conditions, variables: Mapping[str, Variable]) -> Conditions:
    """A copy in which every parent comes before the variables that depend on it."""
    if not isinstance(conditions, Mapping) or not all(isinstance(c, Mapping) for c in conditions.values()):
        raise TypeError(f'conditions must be like {{"name": {{"parent": [values]}}}}, not {conditions!r}')
    checked = {}
    for name, parents in conditions.items():
        for each in (name, *parents):
            if each not in variables:
                raise ValueError(f"{each!r} is in the conditions, but is not a variable of the space")
            if isinstance(variables[each], Fidelity):
                raise ValueError(f"{each!r} is a fidelity, so it cannot be in the conditions")
        checked[name] = {parent: _values(parent, variables[parent], parents[parent]) for parent in parents}
        if not any(checked[name].values()):
            raise ValueError(f"the conditions of {name!r} list no value, so it would never matter")
    try:
        order = list(TopologicalSorter(checked).static_order())
    except CycleError as error:
        raise ValueError(f"the conditions go round in a circle: {', '.join(error.args[1])}") from None
    return {name: checked[name] for name in order if name in checked}


def _values(name: str, parent: Variable, values: Iterable[Any]) -> tuple[Any, ...]:
    if isinstance(parent, Continuous):
        raise ValueError(f"{name!r} is continuous, so it cannot be the parent in a condition")
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise TypeError(f"a condition needs a list of values of {name!r}, not {values!r}")
    try:
        return tuple(parent.decode(parent.encode(value)) for value in values)
    except ValueError as error:
        raise ValueError(f"in a condition on {name!r}, {error}") from None


def switches(conditions: Conditions, variables: Mapping[str, Variable]) -> Switches:
    names = list(variables)

    def switch(parent: Variable, values: Iterable[Any]) -> NDArray[np.bool_]:
        return np.isin(np.arange(parent.count), [parent.encode(value) for value in values])

    return {
        names.index(name): {names.index(each): switch(variables[each], parents[each]) for each in parents}
        for name, parents in conditions.items()
    }
