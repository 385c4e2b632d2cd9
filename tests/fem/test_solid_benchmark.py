"""The solid model that users check their cells with, against theory."""

import numpy as np
import pytest

from benchmarks.buckling.solid_design import app
from benchmarks.buckling.solid_model import buckle_solid
from benchmarks.buckling.solid_stress import largest_nominal_stress
from fem import Frame, LoadCase, Material
from lattice_opt.errors import InputError

pytestmark = pytest.mark.usefixtures("gmsh")

MATERIAL = Material(2e9, 0.0)
RADIUS = 4e-4
HEIGHT = 0.02
AREA = np.pi * RADIUS**2
SECOND_MOMENT = np.pi * RADIUS**4 / 4


@pytest.mark.parametrize(
    ("case", "effective_length"),
    [
        (LoadCase(), 0.5),
        (LoadCase(sway=True), 1),
        (LoadCase(platens="rough"), 1),
        (LoadCase(platens="rough", bonded_base=True), 0.6992),
    ],
)
def test_a_column_has_eulers_load(case, effective_length):
    column = Frame([[0, 0, 0], [0, 0, HEIGHT]], [[0, 1]], [RADIUS])
    solid = buckle_solid(column, MATERIAL, case, 1.3)
    euler = np.pi**2 * 2e9 * SECOND_MOMENT / (effective_length * HEIGHT) ** 2
    assert solid.load == pytest.approx(euler, rel=0.02)
    assert solid.spring_constant == pytest.approx(2e9 * AREA / HEIGHT, rel=0.02)
    assert largest_nominal_stress(column, solid.field, np.zeros((1, 2))) == pytest.approx(1 / AREA, rel=0.01)


def test_a_leaning_strut_has_the_stress_of_statics():
    lean = np.array([HEIGHT / 2, 0, HEIGHT])
    strut = Frame([[0, 0, 0], lean, [0, 0, 2 * HEIGHT]], [[0, 1], [1, 2]], [RADIUS] * 2)
    solid = buckle_solid(strut, MATERIAL, LoadCase(platens="rough"), 1.3)
    # Between two pins, the moment is the load times the offset, here 3/4 of the way to the knee.
    length = np.linalg.norm(lean)
    expected = HEIGHT / length / AREA + 0.75 * lean[0] * RADIUS / SECOND_MOMENT
    zones = np.array([[0, 0.25], [0.25, 0]]) * length
    assert largest_nominal_stress(strut, solid.field, zones) == pytest.approx(expected, rel=0.02)


def test_a_design_files_own_cell_is_checked_with_the_usual_flags(tmp_path, capsys):
    file = tmp_path / "own.toml"
    file.write_text('[lattice]\ncells = ["P"]\n[cells]\nP = "column"\n[goal]\nminimize = ["pc"]\n')
    flags = (
        "--layers 2 --cell-size 10mm --strut-radius 0.4mm --youngs-modulus 20GPa --yield-stress 40MPa --sway"
    )
    app(["face:P", "--using", str(file), *flags.split()], result_action="return_value")
    rows = [line.split("|")[1:-1] for line in capsys.readouterr().out.splitlines() if "(" in line]
    assert [row[0].strip() for row in rows] == ["fused solid", "point joints", "solid joints"]
    expected = [np.pi**2 * 20e9 * SECOND_MOMENT / HEIGHT**2, 20e3 * AREA / 0.01**2, 40e6 * AREA]
    for row in rows:
        assert [float(cell.split()[0]) for cell in row[1:]] == pytest.approx(expected, rel=0.02)


def test_a_mechanism_is_refused():
    with pytest.raises(InputError, match="mechanism"):
        app(["face:P", "--cell", "P=column", "--platens", "rough", "--sway"])
