"""Numbers that describe the choices of a categorical variable."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Table = tuple[tuple[float, ...], ...]
WIDE_RATIO = 100.0


def checked_descriptors(descriptors: ArrayLike, n_choices: int) -> Table:
    try:
        table = np.array(descriptors, dtype=float)
    except (TypeError, ValueError):
        raise ValueError("the descriptors must be rows of numbers, all of one length") from None
    if table.ndim != 2 or len(table) != n_choices or not table.size:
        raise ValueError(
            f"the descriptors must be a row of numbers for each of the {n_choices} choices, "
            f"but their shape is {table.shape}"
        )
    if not np.isfinite(table).all():
        raise ValueError("the descriptors must be finite numbers")
    return tuple(map(tuple, table.tolist()))


def standardised_descriptors(descriptors: Sequence[Sequence[float]]) -> NDArray[np.float64]:
    """Columns of mean 0 and deviation 1. One that is the same for every choice is left out.

    A positive column that spans decades is taken by its logarithm, or its small values would all look alike.
    """
    table = np.array(descriptors)
    wide = (table.min(axis=0) > 0) & (table.max(axis=0) > WIDE_RATIO * table.min(axis=0))
    table[:, wide] = np.log(table[:, wide])
    table = table[:, np.ptp(table, axis=0) > 1e-9 * np.abs(table).max(axis=0)]
    table /= np.abs(table).max(axis=0)  # so that squares neither overflow nor vanish
    return (table - table.mean(axis=0)) / table.std(axis=0)
