"""Which points may be proposed."""

import math
from collections.abc import Callable, Hashable, Sequence
from copy import copy
from itertools import compress
from numbers import Real

import numpy as np

from mixmobo_core.space.columns import Array
from mixmobo_core.space.search_space import Point, Space

CheapConstraint = Callable[[Point], float]
EXCLUDED = 1e-300  # a violation that ranks a known point behind the admitted ones, but before the infeasible


class AdmissibleSet:
    """Admits a point that meets the cheap constraints, unless one of the same identity is excluded."""

    def __init__(
        self,
        space: Space,
        excluded: set[bytes],
        constraints: Sequence[CheapConstraint],
        identity: Callable[[bytes], Hashable] | None = None,
        screen: Callable[[bytes], float] | None = None,
    ) -> None:
        self.space, self.constraints, self.screen = space, constraints, screen
        keys = list(excluded)
        rows = np.frombuffer(b"".join(keys)).reshape(-1, len(space))
        self.excluded = set(compress(keys, space.columns.inside(space.columns.at_top(rows))))
        self._excesses: dict[bytes, float] = {}
        self._identity_of = identity or (lambda key: key)
        self._identities = set(map(self._identity, self.excluded))

    def _level(self, key: bytes) -> int:
        columns = self.space.columns
        return int(columns.fidelities(np.frombuffer(key))) if columns.has_fidelity else 0

    def _identity(self, key: bytes) -> Hashable:
        return self._level(key), self._identity_of(key)

    @property
    def is_used_up(self) -> bool:
        """Whether every point is excluded at the top fidelity."""
        size = self.space.size
        return len(self.excluded) >= size and sum(not self._level(key) for key in self.excluded) >= size

    def excess(self, row: Array) -> float:
        """How far the point is from meeting the cheap constraints."""
        if not self.constraints:
            return 0.0
        key = row.tobytes()
        if key not in self._excesses:
            self._excesses[key] = sum(max(value, 0.0) for value in self._values(row))
        return self._excesses[key]

    def values(self, row: Array) -> Array:
        """Each cheap constraint's value, with infinity for NaN."""
        return np.array(self._values(row))

    def _values(self, row: Array) -> list[float]:
        point = self.space.decode(self.space.columns.reduced(row))
        return [_checked(constraint(dict(point))) for constraint in self.constraints]

    def allows(self, row: Array) -> bool:
        """Whether a told point could be the best: it lies in the space, and meets the cheap constraints."""
        return bool(self.space.columns.inside(row)) and not self.excess(row)

    def violations(self, codes: Array) -> Array:
        codes = self.space.columns.reduced(codes)
        return np.array([self.excess(row) + EXCLUDED * (row.tobytes() in self.excluded) for row in codes])

    def canonical(self, row: Array) -> Array:
        """The codes that the point will have when it is told, which rounding may change."""
        return self.space.reduced(self.space.decode(row)) if len(self.space.columns.continuous) else row

    def admits(self, row: Array) -> bool:
        row = self.space.columns.reduced(row)
        if row.tobytes() in self.excluded or self.excess(row):
            return False
        return self._identity(self.canonical(row).tobytes()) not in self._identities and not self.screened(
            row
        )

    def screened(self, row: Array) -> float:
        """How far the point is from passing the screen: a constraint that is too slow to search with."""
        row = self.space.columns.reduced(row)
        return max(_checked(self.screen(row.tobytes())), 0.0) if self.screen else 0.0

    def unscreened(self) -> "AdmissibleSet":
        """It shares what is excluded."""
        other = copy(self)
        other.screen = None
        return other

    def best(self, codes: Array, values: Array) -> int | None:
        """The index of the admitted row of highest value."""
        order = np.argsort(-values, kind="stable")
        position = self.first(codes[order])
        return None if position is None else int(order[position])

    def first(self, ranked: Array) -> int | None:
        """The position of the first admitted row.

        With continuous variables, the rows that follow a screened one are mostly near copies of it. The
        screen is slow, so each refusal doubles the number of rows that are passed over.
        """
        unscreened = self.unscreened()
        growth = 2 if len(self.space.columns.continuous) else 1
        step = 1
        position = 0
        while position < len(ranked):
            if not unscreened.admits(ranked[position]):
                position += 1
            elif self.screened(ranked[position]):
                position += step
                step *= growth
            else:
                return position
        return None

    def exclude(self, row: Array) -> Array:
        row = self.space.columns.reduced(row)
        self.excluded.add(row.tobytes())
        row = self.canonical(row)
        self.excluded.add(row.tobytes())
        self._identities.add(self._identity(row.tobytes()))
        return row


def _checked(value: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"a cheap constraint must return a number, at most 0 where it holds, not {value!r}")
    return math.inf if math.isnan(value) else float(value)
