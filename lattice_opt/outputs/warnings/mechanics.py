"""Warnings that a model may not describe the print."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import fem
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.regions import vector_text
from lattice_opt.outputs.warnings.table import Sentences

_UNCHECKED = "which is outside the range in which solid joints were checked"
_ALLOW_SWAY = "unless the top platen is guided, search with sway = true under [load]"


def _from_fem(kind: str, **figures: Any) -> str:
    """`fem` has its own sentences, since its released functions give text."""
    return str(fem.Doubt(kind, figures))


SENTENCES = Sentences({kind: partial(_from_fem, kind) for kind in fem.Doubt.KINDS})


NAMING_PC = ("thick_struts", "unjoined_struts", "loose_on_platen", "joint_correction")
"""These put every figure in doubt, and name Pc as an example unless their `names_pc` is false."""


@SENTENCES.add
def thick_struts(names_pc: bool = True, **figures: Any) -> str:
    advice = 'analyse it with them (--joints solid, or joints = "solid" under [model])'
    return f"{_from_fem('thick_struts' if names_pc else 'thick_period', **figures)}; {advice}"


@SENTENCES.add
def unjoined_struts(names_pc: bool = True, **figures: Any) -> str:
    if names_pc:
        return _from_fem("unjoined_struts", **figures)
    count = figures["count"]
    pairs = "1 pair of struts touches" if count == 1 else f"{count} pairs of struts touch"
    return (
        f"{'at least ' * (not figures['all_counted'])}{pairs} where no joint ties them, first at "
        f"{vector_text(figures['point'], 'm')}: a print fuses them, but the analysis does not, so the "
        "figures may be far off"
    )


@SENTENCES.add
def loose_on_platen(names_pc: bool = True, **figures: Any) -> str:
    if names_pc:
        return _from_fem("loose_on_platen", **figures)
    count = figures["count"]
    return (
        f"{'1 strut reaches' if count == 1 else f'{count} struts reach'} the {figures['platen']} platen "
        f"without a joint in its plane, first at {vector_text(figures['point'], 'm')}, so the platen does "
        "not hold it there; put a joint exactly in the platen"
    )


@SENTENCES.add
def joint_correction(share: float, names_pc: bool = True) -> str:
    if names_pc:
        return _from_fem("joint_correction", share=share)
    return f"the joints' own deformation changes what the lattice bears by {share:.0%}, {_UNCHECKED}"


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
