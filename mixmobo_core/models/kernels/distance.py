"""Weighted squared distances between points, as matrix products."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mixmobo_core.space import Array, Columns, Indices

MOST_STATES = 64  # a variable with more is compared directly, since its indicators would be too many


class Distance:
    """A sum of terms, each with a weight: in order, one for each of `hamming`, `euclidean` and the tallies,
    and then those of the `described`.

    A tally is how many variables of a group hold one choice. Each of `described` is one variable or a group,
    and has a term for each descriptor. A group has a second one, for the descriptor's sum over its variables.
    """

    def __init__(
        self,
        columns: Columns,
        hamming: Indices,
        euclidean: Indices,
        tallied: Sequence[Indices] = (),
        described: Sequence[Indices] = (),
    ) -> None:
        self._columns, self._euclidean = columns, euclidean
        self._groups = tallied
        self._described = described
        narrow = columns.counts[hamming] <= MOST_STATES
        self._wide = list(zip(np.flatnonzero(~narrow), hamming[~narrow], strict=True))
        self._owners, self._states = columns.states(hamming[narrow])
        self.n_tallies = sum(int(columns.counts[group[0]]) for group in self._groups)
        self.n_terms = len(hamming) + len(euclidean) + self.n_tallies
        indicators = np.repeat(np.flatnonzero(narrow), columns.n_states[hamming[narrow]])
        self._terms = np.concatenate([indicators, np.arange(len(hamming), self.n_terms)])
        # For each term of a descriptor, how many descriptors its variable has.
        self.table_widths: list[int] = []
        for members in described:
            width = columns.descriptors[members[0]].shape[1]
            for repeats in [len(members), 1] if len(members) > 1 else [1]:
                self._terms = np.append(self._terms, np.tile(self.n_terms + np.arange(width), repeats))
                self.n_terms += width
                self.table_widths += [width] * width
        self._known: tuple[Array, Array] | None = None

    def _features(self, codes: Array) -> Array:
        levels = self._columns.levels(codes)
        parts = [(levels[:, self._owners] == self._states) * np.sqrt(0.5)]
        if len(self._euclidean):
            parts.append(self._columns.placed(codes)[:, self._euclidean] - 0.5)
        for group in self._groups:
            choices = np.arange(self._columns.counts[group[0]])
            # Scaled so that a group's tallies differ about as much between random points as one variable.
            parts.append((levels[:, group, None] == choices).sum(axis=1) / np.sqrt(2 * len(group)))
        for members in self._described:
            # The added last row is that of a variable that does not matter: the mean of all choices.
            table = np.pad(self._columns.descriptors[members[0]], ((0, 1), (0, 0)))
            rows = table[levels[:, members].astype(int)] / np.sqrt(2 * len(members))
            parts.append(rows.reshape(len(codes), len(members) * table.shape[1]))
            if len(members) > 1:
                parts.append(rows.sum(axis=1))
        return np.hstack(parts)

    def _differs(self, column: int, a: Array, b: Array) -> NDArray[np.bool_]:
        if self._columns.is_conditional[column]:
            a = self._columns.levels(a)
            b = self._columns.levels(b)
        return a[:, column, None] != b[:, column]

    def _known_features(self, codes: Array) -> Array:
        """A search compares every candidate with the same results, so their features are kept."""
        if self._known is None or self._known[0] is not codes:
            self._known = codes, self._features(codes)
        return self._known[1]

    def squared(self, weights: Array, a: Array, b: Array) -> Array:
        scale = np.sqrt(weights[self._terms])
        left = self._features(a) * scale
        right = left if b is a else self._known_features(b) * scale
        total = (-2 * left) @ right.T
        total += np.einsum("ij,ij->i", left, left)[:, None]
        total += np.einsum("ij,ij->i", right, right)
        for term, column in self._wide:
            total += weights[term] * self._differs(column, a, b)
        return np.maximum(total, 0, out=total)

    def pullback(self, outer: Array, a: Array) -> Array:
        """The derivative of Σ outer∘squared(a, a) by each weight, for a symmetric `outer`."""
        features = self._features(a)
        each = 2 * (outer.sum(axis=1) @ features**2 - np.einsum("ij,ij->j", features, outer @ features))
        slopes = np.bincount(self._terms, each, self.n_terms).astype(float)
        for term, column in self._wide:
            slopes[term] = outer[self._differs(column, a, a)].sum()
        return slopes
