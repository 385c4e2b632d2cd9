"""The short cuts give what SfePy's own routines give."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks.buckling.designs import RESIN, frame_of, irregular_frame
from fem import LoadCase, buckle
from fem.backend import quiet_sfepy as sfepy
from fem.elements.beams.stiffness import springs
from fem.elements.beams.term import BeamColumnTerm, LoadedStruts
from fem.elements.struts import Struts
from fem.solvers.structure import Structure


@pytest.fixture(params=["irregular", "face:AD-CB", "edge:DB"])
def assembled(request):
    """A structure, its springs under mixed forces, and the matrix that SfePy assembles from them."""
    frame = irregular_frame(1) if request.param == "irregular" else frame_of(request.param, layers=2)
    struts = Struts.of(frame, RESIN)
    structure = Structure(struts, LoadCase().supports(frame))
    loaded = springs(
        struts, struts.clamped_loads * np.random.default_rng(0).uniform(-0.9, 3, len(frame.struts))
    )
    equations = structure.discretisation.equations
    term = structure.discretisation.term
    matrix = equations.create_matrix_graph()
    values, cells = term.evaluate(
        mode="weak", diff_var="u", standalone=False, struts=LoadedStruts(struts, loaded)
    )
    term.assemble_to(matrix, values, cells, mode="matrix", diff_var=structure.discretisation.unknown)
    return structure, loaded, matrix.toarray()


def test_the_fast_scatter_equals_sfepys_matrix_assembly(assembled):
    structure, loaded, matrix = assembled
    values = structure.assembly.assemble(
        structure.discretisation.element_matrices(LoadedStruts(structure.struts, loaded))
    )
    pattern = structure.assembly.pattern
    order = (6 * np.argsort(pattern.rank)[:, None] + np.arange(6)).ravel()
    scattered = np.zeros_like(matrix)
    for panel in range(len(pattern.column_starts) - 1):
        blocks = pattern.rows[slice(*pattern.row_starts[panel : panel + 2])]
        rows = (6 * blocks[:, None] + np.arange(6)).ravel()
        entries = values[slice(*pattern.value_starts[panel : panel + 2])].reshape(-1, len(rows)).T
        scattered[rows, slice(*6 * pattern.column_starts[panel : panel + 2])] = entries
    assert np.abs(matrix).max() > 0
    np.testing.assert_array_equal(np.tril(scattered), np.tril(matrix[np.ix_(order, order)]))


def test_the_matrix_free_product_equals_sfepys_matrix(assembled):
    structure, loaded, matrix = assembled
    columns = [structure.apply(loaded, unit) for unit in np.eye(len(matrix))]
    np.testing.assert_allclose(columns, matrix, rtol=0, atol=1e-13 * np.abs(matrix).max())


def test_an_analysis_uses_the_matrices_that_sfepy_evaluates(monkeypatch):
    frame = irregular_frame(0)
    usual = buckle(frame, RESIN)
    evaluate = sfepy.Term.evaluate
    matrices = []

    def watched(term, **options):
        matrices.append(options.get("diff_var") == "u")
        return evaluate(term, **options)

    monkeypatch.setattr(sfepy.Term, "evaluate", watched)
    assert buckle(frame, RESIN).load == usual.load
    assert sum(matrices) >= 2
    assert issubclass(BeamColumnTerm, sfepy.Term)


def test_sfepys_serendipity_elements_still_work_for_other_code():
    from sfepy.discrete import PolySpace
    from sfepy.discrete.fem.geometry_element import GeometryElement

    space = PolySpace.any_from_args(None, GeometryElement("2_4"), 2, basis="serendipity")
    assert space.eval_basis(space.node_coors)[:, 0] == pytest.approx(np.eye(8))


def test_sfepy_loads_silently_for_a_user_whose_home_cannot_be_written(tmp_path):
    home = tmp_path / "a file"
    home.touch()
    run = subprocess.run(
        [sys.executable, "-c", "import fem.backend.quiet_sfepy, os; print(os.environ['HOME'])"],
        cwd=Path(sfepy.__file__).parents[2],
        env=os.environ | {"HOME": str(home)},
        capture_output=True,
        text=True,
    )
    assert (run.returncode, run.stdout, run.stderr) == (0, f"{home}\n", "")
