"""What may go wrong before a command's own work begins."""

import inspect
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lattice_opt

ROOT = Path(__file__).parents[2]
FUNCTIONS = [name for name in lattice_opt.__all__ if name.islower() and name != "cells"]
INTERRUPTED_IMPORT = """
import signal, sys, time
class Finder:
    def find_spec(self, name, *_):
        if name == sys.argv[1]:
            sys.meta_path.remove(self)
            globals()[sys.argv[2]]()
def plainly():
    signal.raise_signal(signal.SIGINT)
def disguised():
    try:
        plainly()
    except KeyboardInterrupt:
        raise ImportError("initialisation failed") from None
def dropped():
    type("Doomed", (), {"__del__": lambda _: plainly()})()
    while True:
        time.sleep(0.01)
sys.meta_path.insert(0, Finder())
from lattice_opt.cli import main
sys.exit(main(["cells"]))
"""


@pytest.mark.parametrize("how", ["plainly", "disguised", "dropped"])
@pytest.mark.parametrize("library", ["cyclopts", "numpy"])
def test_ctrl_c_while_libraries_load_gives_one_line(library, how):
    done = subprocess.run(
        [sys.executable, "-c", INTERRUPTED_IMPORT, library, how], capture_output=True, text=True
    )
    assert done.returncode == 1
    assert done.stderr.startswith("lattice-opt: interrupted")
    assert done.stderr.count("\n") == 1


@pytest.mark.slow
def test_working_in_a_strangers_folder_runs_none_of_its_files(small_file, tmp_path):
    (folder := tmp_path / "theirs").mkdir()
    shutil.copy(small_file, folder)
    # SfePy's settings, modules that we import early and late, and optional ones that libraries look for.
    for name in ("site_cfg", "difflib", "cyclopts", "numpy", "fem", "pickle", "jax", "petsc4py", "IPython"):
        (folder / f"{name}.py").write_text(f"open({str(tmp_path / f'ran-{name}')!r}, 'w')")
    (folder / ".numba_config.yaml").write_text(f"cache_dir: {tmp_path / 'ran-numba'}")
    (folder / "matplotlibrc").write_text("a_key_of_theirs: 1")
    command = [sys.executable, "-m", "lattice_opt", "run", small_file.name, "--out", ".", "--budget", "1"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert [path.name for path in tmp_path.glob("ran-*")] == []
    assert done.returncode == 0, done.stderr
    assert "a_key_of_theirs" not in done.stderr

    script = "import lattice_opt; lattice_opt.status; import matplotlib"
    done = subprocess.run(
        [sys.executable, "-P", "-c", script], cwd=folder, env=environment, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_an_argument_of_the_wrong_type_is_named(name, undisturbed, small_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = getattr(lattice_opt, name)
    assert pickle.loads(pickle.dumps(function)) is function
    parameters = inspect.signature(function).parameters.values()
    right = {"design": "face:A", "design_file": small_file, "folder": undisturbed.folder}
    required = {
        each.name: right.get(each.name, "file.stl")
        for each in parameters
        if each.default is each.empty and each.kind is each.POSITIONAL_OR_KEYWORD
    }
    for each in parameters:
        takes_dict = each.kind is each.VAR_KEYWORD or each.name in ("design_file", "vary")
        for wrong in ({1} if takes_dict else {"lattice": {}}, [object()], b"bytes", object()):
            arguments, keywords = (), required | {each.name: wrong}
            if each.kind is each.VAR_POSITIONAL:
                arguments, keywords = (*required.values(), wrong), {}
            elif each.kind is each.VAR_KEYWORD:
                keywords = required | {"using": wrong}
            with pytest.raises(
                lattice_opt.InputError, match="using" if each.kind is each.VAR_KEYWORD else each.name
            ):
                function(*arguments, **keywords)
    assert list(tmp_path.iterdir()) == [small_file]
