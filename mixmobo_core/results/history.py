"""What has been asked and told. No proposal depends on the order of telling."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mixmobo_core.space import Array


@dataclass(frozen=True)
class Observations:
    """Rows of codes. Each row of `results` holds objectives to maximise, then constraints."""

    codes: Array
    results: Array
    failed: Array
    pending: Array
    # The known standard deviation of each column of `results`, if the user gave any.
    noise: tuple[float, ...] = ()


class History:
    """Points are known by the bytes of their codes."""

    def __init__(self, n_variables: int) -> None:
        self._n_variables = n_variables
        self.results: dict[bytes, list[tuple[float, ...]]] = {}
        self.told: list[tuple[bytes, tuple[float, ...]]] = []
        self.failed: set[bytes] = set()
        self.withdrawn: set[bytes] = set()
        # How many results each point had when it was last proposed: it is pending until it has more.
        self.asked: dict[bytes, int] = {}

    def add(self, key: bytes, result: tuple[float, ...]) -> None:
        """An empty result is a failure."""
        self.told.append((key, result))
        if result:
            self.results.setdefault(key, []).append(result)
        else:
            self.failed.add(key)

    def count(self, key: bytes) -> int:
        return len(self.results.get(key, ()))

    def pending(self) -> set[bytes]:
        waiting = {key for key, before in self.asked.items() if self.count(key) <= before}
        return waiting - self.failed - self.withdrawn

    def n_started(self) -> int:
        return len(self.results.keys() | self.failed | self.pending())

    def excluded(self, replicates: bool) -> set[bytes]:
        """The points that must not be proposed."""
        excluded = self.failed | self.withdrawn | self.pending()
        return excluded if replicates else excluded | self.results.keys()

    def rows(self, keys: Iterable[bytes]) -> Array:
        return np.frombuffer(b"".join(keys)).reshape(-1, self._n_variables).copy()

    def data(self) -> Observations:
        told = sorted((key, result) for key, results in self.results.items() for result in results)
        return Observations(
            codes=self.rows(key for key, _ in told),
            results=np.array([result for _, result in told]),
            failed=self.rows(sorted(self.failed - self.results.keys())),
            pending=self.rows(sorted(self.pending())),
        )
