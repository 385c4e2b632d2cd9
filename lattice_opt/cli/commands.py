"""The commands. Each takes its flags and its help from the public function of the same name."""

import re
import sys
from collections.abc import Sequence
from importlib.metadata import version

from cyclopts import App, CycloptsError, Parameter

from lattice_opt.cli import printers
from lattice_opt.cli.command import Command
from lattice_opt.errors import InputError

app = App(
    name="lattice-opt",
    help="Find the best strut lattice in a few hundred buckling analyses, look at it, and print it.",
    version=lambda: version("lattice-opt"),
    default_parameter=Parameter(negative=(), show_default=False),
    result_action="return_value",
    suppress_keyboard_interrupt=False,
)
_COMMANDS = (
    Command(printers.init, renamed={"path": "file"}),
    Command(printers.run, as_flags=("out",), renamed={"design_file": "file"}, python_only=("evaluator",)),
    Command(printers.status),
    Command(printers.report),
    Command(printers.evaluate, many="design", renamed={"design": "designs"}),
    Command(printers.show, python_only=("window",)),
    Command(printers.export, as_flags=("out",)),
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
    Command(printers.cells),
    Command(printers.materials),
    Command(printers.ask, as_flags=("count",)),
    Command(printers.tell),
    Command(printers.cancel),
    Command(printers.calibrate, repeated=("curve", "weighed", "block", "slack", "scale")),
)
_SIGNED_LENGTHS = ("--striker", "--anvil", "--radius-offset", "--slack")
for position, command in enumerate(_COMMANDS):
    app.command(command.for_cyclopts(), sort_key=position)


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
