"""New rows of codes from old ones, always within the space."""

import numpy as np

from mixmobo_core.space.columns import Array, Columns

MOST_MOVES = 200
STEPS_PER_RANGE, JOINT_MOVES = 10, 40


def distinct(codes: Array) -> Array:
    """The first of each set of equal rows, in their order."""
    first: dict[bytes, int] = {}
    for index, row in enumerate(codes):
        first.setdefault(row.tobytes(), index)
    return codes[list(first.values())]


def _steps(shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Normal steps with a size for each row, from a thousandth to half of the range."""
    return rng.normal(size=shape) * 10 ** rng.uniform(-3, -0.3, (shape[0], 1))


def _changed(columns: Columns, codes: Array, rng: np.random.Generator) -> Array:
    """Another value for every variable: half the time a nearby one, if the variable has an order."""
    counts, uniform = columns.counts, rng.random(codes.shape)
    anywhere = np.where(
        counts > 0, (codes + 1 + np.floor(uniform * (counts - 1))) % np.maximum(counts, 1), uniform
    )
    if len(columns.ordered):
        own, sizes = codes[:, columns.ordered], counts[columns.ordered]
        steps = _steps(own.shape, rng)
        steps = np.where(sizes > 0, np.sign(steps) * np.ceil(np.abs(steps) * sizes), steps)
        nearby = np.clip(own + steps, 0, np.maximum(sizes - 1, 1))
        far = (rng.random(own.shape) < 0.5) | (nearby == own)
        anywhere[:, columns.ordered] = np.where(far, anywhere[:, columns.ordered], nearby)
    return anywhere


def mutated(columns: Columns, codes: Array, rate: float, rng: np.random.Generator) -> Array:
    return np.where(rng.random(codes.shape) < rate, _changed(columns, codes, rng), codes)


def swapped(columns: Columns, codes: Array, rng: np.random.Generator) -> Array:
    """Each row with two variables of one group exchanged, which keeps the group's tallies."""
    codes, which = codes.copy(), rng.integers(len(columns.groups), size=len(codes))
    for index, group in enumerate(columns.groups):
        rows = np.flatnonzero(which == index)
        first, second = group[rng.integers(len(group), size=(2, len(rows)))]
        codes[rows, first], codes[rows, second] = codes[rows, second], codes[rows, first]
    return codes


def recombined(columns: Columns, parents: Array, rng: np.random.Generator) -> Array:
    """Uniform crossover of two arrays of parents. Every third child also gets an exchange within a group."""
    from pymoo.operators.crossover.ux import UniformCrossover

    # `_do` takes arrays. `do` would wrap each row in an object, and draw numbers that change `paper`'s path.
    children = UniformCrossover()._do(None, parents, random_state=rng)[1]
    if columns.groups:
        children[::3] = swapped(columns, children[::3], rng)
    return children


def offspring(columns: Columns, ranked: Array, count: int, rng: np.random.Generator) -> Array:
    """Binary tournaments among rows ranked best first, crossover, and mutation. It fixes `paper`'s path."""
    parents = ranked[rng.integers(len(ranked), size=(2, 2, count)).min(axis=0)]
    return mutated(columns, recombined(columns, parents, rng), columns.mutation_rate, rng)


def adjacent(columns: Columns, row: Array) -> Array:
    """The row with one ordinal variable a level up or down, in every way."""
    ordinals = np.intersect1d(columns.ordered, columns.discrete)
    steps = np.eye(len(row))[ordinals[columns.active(row)[ordinals]]]
    rows = row + np.vstack([steps, -steps])
    return rows[columns.inside(rows)]


def neighbours(columns: Columns, row: Array, rng: np.random.Generator) -> Array:
    """Changes of one variable, exchanges within a group, and joint steps of the finely ordered variables.

    A variable that does not matter in `row` is left alone.
    """
    active = columns.active(row)
    discrete = columns.discrete[active[columns.discrete]]
    continuous = columns.continuous[active[columns.continuous]]
    fine = columns.fine[active[columns.fine]]
    # Moves are numbered and not listed, since a variable may have a million levels.
    ends = np.cumsum(columns.counts[discrete] - 1)
    total = int(ends[-1]) if len(ends) else 0
    moves = rng.choice(total, MOST_MOVES, replace=False) if total > MOST_MOVES else np.arange(total)
    which = np.searchsorted(ends, moves, side="right")
    owners = discrete[which]
    states = moves - ends[which] + columns.counts[owners] - 1
    single = np.tile(row, (len(moves), 1))
    single[np.arange(len(moves)), owners] = states + (states >= row[owners])
    parts = [single]
    if len(continuous):
        varied = rng.permutation(np.repeat(continuous, STEPS_PER_RANGE))[:MOST_MOVES]
        copies = np.tile(row, (len(varied), 1))
        parts.append(np.where(varied[:, None] == np.arange(len(row)), _changed(columns, copies, rng), copies))
    if len(fine):
        joint, sizes = np.tile(row, (JOINT_MOVES, 1)), columns.counts[fine]
        steps = _steps((JOINT_MOVES, len(fine)), rng)
        # On a grid, the smallest steps still reach the next level now and then.
        steps = np.where(sizes > 0, np.round(steps * sizes + rng.uniform(-1, 1, steps.shape)), steps)
        joint[:, fine] = np.clip(joint[:, fine] + steps, 0, np.maximum(sizes - 1, 1))
        parts.append(joint)
    if columns.groups:
        exchanges = distinct(swapped(columns, np.tile(row, (MOST_MOVES, 1)), rng))
        parts.append(exchanges[(exchanges == row)[:, ~active].all(axis=1)])
    return np.vstack(parts)
