"""The options of every function and command that takes a design. This module loads nothing heavy."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from lattice_opt.domain.conditions import KEYS
from lattice_opt.domain.parsers import true_or_false

_Function = TypeVar("_Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Option:
    help: str
    """Written like an entry under a docstring's "Args"."""
    kind: type = str
    """What the shell reads its value as."""
    group: str = "lattice"


LATTICE_OPTIONS = {
    "using": Option(
        "With a design code: take the lattice, its cells and its material from this design file. "
        "In Python, also a dict of its tables.",
        Path,
    ),
    "trial": Option(
        'With a campaign: this trial, by its number or name, or `"reference"`; not the best one.'
    ),
    "layers": Option("The number of layers (5).", int),
    "cell_size": Option("The side of a cell, with its unit (10um)."),
    "cell_aspect": Option("A cell's height over its side (1). It does not go with `part_size`."),
    "strut_radius": Option(
        'The radius of the struts, with its unit (0.4um). One for each layer is `"0.5mm/0.4mm/0.3mm"`. '
        'One for each family is `"flat:0.35mm,sloping:0.5mm,upright:0.4mm"`. '
        "In Python, also a list by layer, or a dict by letter or family."
    ),
    "part_size": Option(
        'In place of `cell_size`: the part\'s outer box, as in `"40x40x20mm"`. The cells stretch to fill it. '
        "In Python, also a list of the three lengths."
    ),
    "cell": Option(
        "Give a letter to a catalogue cell, or to a .3mf or .ltcx file. "
        'In Python, a dict such as `{"K": "kelvin"}`.'
    ),
    "shape": Option(
        "Fill this STL, OBJ, PLY, 3MF or STEP file with the design's pattern. "
        "In Python, also a dict of a box, a cylinder or a curved pad, as under `[part]`.",
        Path,
    ),
    "shape_unit": Option("The unit of a shape's file that stores none: um, mm (the default), cm, m or in."),
    "fit": Option(
        "How cells fit a shape: trim (the default), or conform, which stretches `layers` cells in z."
    ),
    "material": Option(
        'A preset, such as `"PA12"`, which the other options override. `lattice-opt materials` lists them.',
        group="material",
    ),
    **{
        name: Option(key.help, bool if key.parse is true_or_false else str, key.table)
        for name, key in KEYS.items()
    },
}


def lists_lattice_options(function: _Function) -> _Function:
    """Adds the options to the function's docstring, before its "Returns"."""
    entries = "".join(f"    {name}: {option.help}\n" for name, option in LATTICE_OPTIONS.items())
    docstring = inspect.getdoc(function) or ""
    function.__doc__ = docstring.replace("\nReturns:", f"\nKeyword Args:\n{entries}\nReturns:")
    return function
