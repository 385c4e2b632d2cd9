"""The commands. Each takes its flags and its help from the public function of the same name."""

import re
import sys
from collections.abc import Sequence
from importlib.metadata import version

from cyclopts import App, CycloptsError, Group, Parameter

from lattice_opt.cli import printers
from lattice_opt.cli.command import Command
from lattice_opt.errors import InputError

app = App(
    name="lattice-opt",
    help="Design strut lattices that bear loads, absorb energy or cushion a drop, ready to print.",
    version=lambda: version("lattice-opt"),
    default_parameter=Parameter(negative=(), show_default=False),
    result_action="return_value",
    suppress_keyboard_interrupt=False,
)
_JOBS = {
    "Start": (
        Command(printers.init, renamed={"path": "file"}),
        Command(printers.cells),
        Command(printers.materials),
    ),
    "Look and analyse": (
        Command(printers.show, python_only=("window",)),
        Command(printers.evaluate, many="design", renamed={"design": "designs"}),
        Command(printers.compress),
        Command(printers.drop),
        Command(printers.homogenize),
        Command(printers.verify),
        Command(
            printers.sweep,
            many="designs",
            borrowed={
                "compress": ("strain", "imperfection", "seed", "force_limit", "target"),
                "drop": ("mass", "speed", "height", "striker", "anvil"),
            },
        ),
    ),
    "Search": (
        Command(printers.run, as_flags=("out",), renamed={"design_file": "file"}, python_only=("evaluator",)),
        Command(printers.status),
        Command(printers.report),
    ),
    "Print": (Command(printers.export, as_flags=("out",)),),
    "Test and calibrate": (
        Command(printers.ask, as_flags=("count",)),
        Command(printers.tell),
        Command(printers.cancel),
        Command(printers.calibrate, repeated=("curve", "weighed", "block", "slack", "scale")),
    ),
}
_SIGNED_LENGTHS = ("--striker", "--anvil", "--radius-offset", "--slack")
for rank, (job, commands) in enumerate(_JOBS.items()):
    group = Group(job, sort_key=rank)
    for position, command in enumerate(commands):
        app.command(command.for_cyclopts(), group=group, sort_key=position)
app["--help"].group = app["--version"].group = Group("About", sort_key=len(_JOBS))


def _with_joined_box(arguments: Sequence[str]) -> list[str]:
    """`--part-size 40mm 40mm 20mm` is one value."""
    words = list(arguments)
    at = words.index("--part-size") + 1 if "--part-size" in words else len(words)
    if len(sides := words[at : at + 3]) == 3 and all(side[:1].isdigit() for side in sides):
        words[at : at + 3] = [" ".join(sides)]
    return words


def _with_joined_lengths(arguments: Sequence[str]) -> list[str]:
    """In `--anvil -115mm`, the negative length would be taken for a flag."""
    words: list[str] = []
    for word in arguments:
        if words and words[-1] in _SIGNED_LENGTHS and re.match(r"-[\d.]", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def dispatch(arguments: Sequence[str] | None) -> None:
    try:
        app(
            _with_joined_lengths(_with_joined_box(sys.argv[1:] if arguments is None else arguments)),
            exit_on_error=False,
            print_error=False,
        )
    except CycloptsError as error:
        raise InputError(str(error)) from None
