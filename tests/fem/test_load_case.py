"""Every analysis reads its supports from the load case."""

import re

import numpy as np
import pytest

from fem import Frame, FrameError, LoadCase, Material, buckle, compress, write_deck
from fem.model.loading import ALL_COMPONENTS, Support

UNIT = Material(1.0, 0.3)
RADIUS = 1e-3
COLUMN = Frame([[0, 0, 0], [0, 0, 1], [0, 0, 1.5]], [[0, 1], [1, 2]], [RADIUS] * 2)


class HeldAtTheMiddle(LoadCase):
    """Only the column's upper strut, of length 0.5, is loaded."""

    components = ALL_COMPONENTS

    def supports(self, frame):
        return *super().supports(frame), Support("middle", np.array([1]), self.components)


def boundaries(path):
    return [rows.splitlines() for rows in re.findall(r"\*BOUNDARY\n([^*]*)", path.read_text())]


def test_buckling_follows_the_load_case():
    euler = 4 * np.pi**2 * (np.pi * RADIUS**4 / 4) / 0.5**2
    result = buckle(COLUMN, UNIT, 2, load_case=HeldAtTheMiddle())
    assert [mode.load / euler for mode in result.modes] == pytest.approx([1, 1], rel=1e-3)


def test_compression_follows_the_load_case():
    *_, last = compress(COLUMN, UNIT, 1e-6, imperfection=1e-7, load_case=HeldAtTheMiddle())
    assert last.load / last.shortening == pytest.approx(np.pi * RADIUS**2 / 0.5, rel=1e-5)


@pytest.mark.parametrize(("load_case", "more"), [(LoadCase(), []), (HeldAtTheMiddle(), ["MIDDLE, 1, 6"])])
def test_the_deck_follows_the_load_case(tmp_path, load_case, more):
    write_deck(COLUMN, UNIT, tmp_path / "column.inp", load_case=load_case)
    held, (static,), (buckling,) = boundaries(tmp_path / "column.inp")
    assert held == ["BOTTOM, 1, 6", "TOP, 1, 2", "TOP, 4, 6", *more]
    assert static == buckling
    assert static.startswith("TOP, 3, 3, -")


def test_unknown_platens_are_refused():
    with pytest.raises(FrameError, match="must be 'bonded', 'rough' or 'smooth', not 'glued'"):
        LoadCase(platens="glued")
