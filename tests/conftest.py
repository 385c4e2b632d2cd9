import importlib
import locale
import os
import shutil
from types import SimpleNamespace

import pytest


def pytest_runtest_setup(item):
    for marker in item.iter_markers("needs"):
        missing = [program for program in marker.args if shutil.which(program) is None]
        if missing:
            # CI installs every program, so a missing one there is a fault of .ci/run.
            stop = pytest.fail if os.environ.get("LATTICE_OPT_SKIP_NOTHING") else pytest.skip
            stop(f"needs the system program {', '.join(missing)}")


def optional_module(name):
    """Skips the test where a module has no wheel. CI has every one, so a missing one there is a fault."""
    return (
        importlib.import_module(name)
        if os.environ.get("LATTICE_OPT_SKIP_NOTHING")
        else pytest.importorskip(name)
    )


@pytest.fixture(scope="session")
def gmsh():
    return optional_module("gmsh")


@pytest.fixture(scope="session")
def lib3mf():
    return optional_module("lib3mf")


@pytest.fixture(autouse=True)
def kept_locale():
    """lib3mf changes the process's locale, and with it the default encoding of later tests."""
    before = locale.setlocale(locale.LC_ALL)
    yield
    locale.setlocale(locale.LC_ALL, before)


@pytest.fixture(scope="session")
def browser():
    """A process can run only one Playwright at a time."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-gpu"], timeout=0
        )


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process, and gives its status, output and messages."""
    from lattice_opt.cli import main

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        output, messages = capsys.readouterr()
        return SimpleNamespace(status=status, output=output, messages=messages)

    return run


@pytest.fixture
def may_lack_opengl():
    """On a user's machine a picture may be missing, with a message. In CI it may not."""
    return not os.environ.get("LATTICE_OPT_SKIP_NOTHING")
