"""Random points from the admissible set."""

import numpy as np

from mixmobo_core.space.admissible import AdmissibleSet
from mixmobo_core.space.columns import Array
from mixmobo_core.space.projection import projected
from mixmobo_core.space.variation import distinct, offspring

BLOCK = 256
MOST_DRAWS = 2000
MOST_LISTED = 200_000
MOST_PROJECTED = 40
# With a screen, every point that is looked at takes time.
SCREENED_DRAWS, SCREENED_LISTED, SCREENED_GENERATIONS, SCREENED_POPULATION = 60, 1000, 30, 12


class RandomStream:
    """A seeded, endless list of points, read from position `draws` on: the same however it is split up."""

    def __init__(self, admissible: AdmissibleSet, seed: int, draws: int) -> None:
        self.admissible, self._seed, self.draws = admissible, seed, draws
        self._block: tuple[int, Array] | None = None

    def _draw(self) -> Array:
        number, position = divmod(self.draws, BLOCK)
        if self._block is None or self._block[0] != number:
            rng = np.random.default_rng([self._seed, 0, number])
            self._block = number, self.admissible.space.sample(BLOCK, rng)
        self.draws += 1
        return self._block[1][position]

    @property
    def is_exhaustive(self) -> bool:
        """Whether the space is small enough to list, so that finding no point means that none is left."""
        most = SCREENED_LISTED if self.admissible.screen else MOST_LISTED
        return self.admissible.space.size <= max(most, 2 * len(self.admissible.excluded))

    def next(self) -> Array | None:
        """None if no point is left, or none can be found."""
        space = self.admissible.space
        if self.admissible.is_used_up:
            return None
        unscreened, refused = self.admissible.unscreened(), []
        for _ in range(MOST_DRAWS):
            if unscreened.admits(row := self._draw()):
                if not self.admissible.screened(row):
                    return row
                refused.append(row)
                if len(refused) == SCREENED_DRAWS:
                    break
        rng = np.random.default_rng([self._seed, 1, self.draws])
        if self.is_exhaustive:
            rows = np.column_stack(np.unravel_index(rng.permutation(int(space.size)), space.columns.counts))
            return next(filter(self.admissible.admits, rows.astype(float)), None)
        return self._through_screen(np.array(refused), rng) if refused else self._repaired(rng)

    def _through_screen(self, rows: Array, rng: np.random.Generator) -> Array | None:
        admissible, is_new = self.admissible, self.admissible.unscreened().admits
        for _ in range(SCREENED_GENERATIONS):
            rows = rows[
                np.argsort([admissible.screened(row) for row in rows], kind="stable")[:SCREENED_POPULATION]
            ]
            if not admissible.screened(rows[0]):
                return rows[0]
            children = offspring(admissible.space.columns, rows, SCREENED_POPULATION, rng)
            rows = distinct(np.vstack([rows, *filter(is_new, children)]))
        return None

    def _repaired(self, rng: np.random.Generator) -> Array | None:
        """Cheap constraints leave too little for chance to hit, so breed towards them."""
        admissible, size = self.admissible, 64
        rows = admissible.space.sample(size, rng)
        for _ in range(200):
            rows = distinct(np.vstack([offspring(admissible.space.columns, rows, size, rng), rows]))
            rows = rows[np.argsort(admissible.violations(rows), kind="stable")[:size]]
            if admissible.admits(rows[0]):
                return rows[0]
        # Breeding may have found the right choices, but its rows lie together, perhaps at a known point.
        starts = admissible.space.sample(MOST_PROJECTED, rng)
        discrete = admissible.space.columns.discrete
        starts[::2, discrete] = rows[0, discrete]
        found = (projected(admissible, start) for start in (*starts, rows[0]))
        return next((row for row in found if row is not None), None)
