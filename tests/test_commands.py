"""A command takes its flags and its help from its Python function."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lattice_opt
from lattice_opt.api.targets import OPTION_NAMES
from lattice_opt.cli import app, main
from lattice_opt.cli.declarations import Declared

COMMANDS = [name for name in app if not name.startswith("-")]
OLD_SIGNATURE = "starter: str | None = None) -> Path:"
NEW_SIGNATURE = "starter: str | None = None, wall_count: int = 1 + 2, lid: bool = True) -> Path:"
NEW_HELP = """
        wall_count: So many walls of `"2 mm"`, under the `lid`. In Python, anything goes.
        lid: Close the box.
        starter:"""


def arguments(command):
    listed = app[command].assemble_argument_collection(default_parameter=app.default_parameter)
    return [argument for argument in listed if not argument.children]


def test_a_new_parameter_becomes_a_flag_with_its_help(tmp_path, monkeypatch):
    package = tmp_path / "lattice_opt"
    shutil.copytree(Path(lattice_opt.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    module = package / "api/starting.py"
    source = module.read_text(encoding="utf-8").replace(OLD_SIGNATURE, NEW_SIGNATURE)
    source = source.replace("\n        starter:", NEW_HELP)
    source = source.replace(
        "    folder = next(", "    return Path(f'{wall_count!r}-{lid}')\n    folder = next("
    )
    module.write_text(source, encoding="utf-8")
    script = (
        "from lattice_opt.cli import main\n"
        "for flags in ('--help', '', '--wall-count 7 --no-lid'): main(['init', *flags.split()])"
    )
    monkeypatch.setenv("COLUMNS", "200")
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, encoding="utf-8")
    assert re.search(r"--wall-count INT +So many walls of 2mm, under the --lid\. +\W\n", printed)
    assert re.findall(r"Wrote (\S+)\.", printed) == ["3-True", "7-False"]


def test_every_public_function_is_a_command():
    assert set(COMMANDS) == {name for name in lattice_opt.__all__ if name.islower()}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_has_help_in_the_words_of_the_shell(command, capsys):
    texts = {argument.name: argument.parameter.help for argument in arguments(command)}
    assert main([command, "--help"]) == 0
    assert texts.keys() <= set(capsys.readouterr().out.split())
    for name, text in (texts | {command: app[command].help}).items():
        assert text, name
        assert not re.search(r'Python|None|False|Whether|"|`\w+_\w+`|\bdict\b', text), name
        assert set(re.findall(r"--[a-z-]+", text)) <= texts.keys(), name


def test_each_lattice_option_is_described_in_python_and_in_the_shell():
    keyword_section = lattice_opt.evaluate.__doc__.partition("Keyword Args:")[2].partition("Returns:")[0]
    assert set(re.findall(r"^    (\w+): \w", keyword_section, re.MULTILINE)) == set(OPTION_NAMES)
    flags = {argument.name for argument in arguments("homogenize")} - {"DESIGN", "--out", "--json"}
    assert flags == {f"--{name.replace('_', '-')}" for name in OPTION_NAMES}


def test_a_parameter_that_the_shell_cannot_read_is_not_silently_dropped():
    with pytest.raises(TypeError, match=r"`loads: Mapping.*python_only"):
        _ = Declared("loads", None, "Mapping[str, float] | None", "None", "").shell_type


def test_the_help_of_a_command_loads_nothing_heavy():
    script = (
        "import sys; from lattice_opt.cli import main\n"
        f"for command in {COMMANDS}: main([command, '--help'])\n"
        "print(*sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], encoding="utf-8")
    assert printed.count("Usage: lattice-opt") == len(COMMANDS)
    assert not {"numpy", "pint", "pydantic"} & set(printed.split())
