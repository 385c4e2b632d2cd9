import subprocess
import sys
from pathlib import Path

import pytest

from lattice_opt.analyses.registry import ANALYSES
from tests.analyses import contract


@pytest.mark.parametrize("name", ANALYSES)
@pytest.mark.slow
def test_an_analysis_keeps_the_contract(name, tmp_path):
    contract.check_as_goal(ANALYSES[name], tmp_path / "campaign")


@pytest.mark.slow
def test_a_new_analysis_keeps_it_and_leaves_old_records_working(tmp_path):
    """It runs in a process of its own, since design files get their tables as the package is imported."""
    command = [sys.executable, "-m", "tests.analyses.contract", tmp_path]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
