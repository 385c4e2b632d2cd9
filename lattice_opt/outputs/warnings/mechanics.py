"""Warnings that a model may not describe the print."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import fem
from lattice_opt.domain.quantities import Quantity
from lattice_opt.outputs.warnings.table import Sentences

_UNCHECKED = "which is outside the range in which solid joints were checked"
_ALLOW_SWAY = "unless the top platen is guided, search with sway = true under [load]"


def _from_fem(kind: str, **figures: Any) -> str:
    """`fem` has its own sentences, since its released functions give text."""
    return str(fem.Doubt(kind, figures))


SENTENCES = Sentences({kind: partial(_from_fem, kind) for kind in fem.Doubt.KINDS})


@SENTENCES.add
def thick_struts(**figures: Any) -> str:
    advice = 'analyse it with them (--joints solid, or joints = "solid" under [model])'
    return f"{_from_fem('thick_struts', **figures)}; {advice}"


@SENTENCES.add
def thick_period(**figures: Any) -> str:
    return f"{_from_fem('thick_period', **figures)}; analyse it with them (--joints solid)"


@SENTENCES.add
def large_turn(yield_share: float | None = None, **figures: Any) -> str:
    text = _from_fem("large_turn", **figures)
    if yield_share is None:
        return text
    return f"{text} (the failure load does not rest on Pc: the struts yield at {yield_share:.0%} of it)"


@SENTENCES.add
def separate_towers(count: int) -> str:
    return (
        f"this lattice is {count} separate towers, which only the platens hold together; print it with plates"
    )


@SENTENCES.add
def plates_not_bonded(platens: str) -> str:
    return f"the part has plates, which bond its joints, but its loads assume {platens} platens"


@SENTENCES.add
def too_thick_for_solid_joints(thickness: float, limit: float) -> str:
    return f"the strut radius is {thickness:.3g} times the cell size (above {limit}), {_UNCHECKED}"


@SENTENCES.add
def too_dense_for_solid_joints(density: float, limit: float) -> str:
    return f"the periodic lattice's relative density is {density:.1%} (above {limit:.0%}), {_UNCHECKED}"


@SENTENCES.add
def period_falls_apart(axes: Sequence[str], planes: Sequence[str]) -> str:
    ways = [*(f"along {axis}" for axis in axes), *(f"in {plane} shear" for plane in planes)]
    return f"the repeated pattern falls into separate parts, so it has no stiffness {', '.join(ways)}"


@SENTENCES.add
def unjoined_in_period(count: int) -> str:
    return (
        f"struts touch at {count:,} place{'s' * (count != 1)} where no joint ties them: "
        "a print fuses them, but the analysis does not, so the stiffness may be far too low"
    )


@SENTENCES.add
def sway_topples() -> str:
    return f"under a weight, which can sway, this lattice is a mechanism and bears nothing; {_ALLOW_SWAY}"


@SENTENCES.add
def sway_cuts_load(quantity: Quantity, guided: float, swaying: float) -> str:
    return (
        f"under a weight, sway would cut the {quantity.label} by {1 - swaying / guided:.0%}, "
        f"from {quantity.format(guided)} to {quantity.format(swaying)}; {_ALLOW_SWAY}"
    )
