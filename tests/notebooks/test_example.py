from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

EXAMPLE = Path(__file__).parents[2] / "examples/light_pad.ipynb"


def test_the_example_is_stored_without_outputs():
    assert [cell for cell in nbformat.read(EXAMPLE, 4).cells if cell.get("outputs")] == []


@pytest.mark.slow
def test_the_example_runs_and_displays_its_results(tmp_path):
    notebook = nbformat.read(EXAMPLE, 4)
    NotebookClient(notebook, timeout=None, startup_timeout=1800).execute(cwd=tmp_path)

    def shown(code, kind="text/html"):
        (cell,) = (each for each in notebook.cells if each.cell_type == "code" and code in each.source)
        return "".join(output.get("data", {}).get(kind, "") for output in cell.outputs)

    assert "failure load" in shown("evaluate(")
    assert shown("show(").count("<iframe") == 2
    assert "<table" in shown("sweep(")
    assert "12 of 12 trials done" in shown("run(")
    assert "100% 12/12" in shown("run(", "text/plain")
    assert shown("plot(", "image/png")
    assert "<img" in shown("compress(")
    assert "pad.3mf" in shown("export(")
    assert (tmp_path / "light-pad/pad.3mf").is_file()
