"""Which drops the options of `drop` ask for."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from lattice_opt.domain.cases import DropCase, DropOptions
from lattice_opt.domain.fields import validated
from lattice_opt.domain.parsers import within
from lattice_opt.errors import InputError, shortened, suggest

_MOST_CUSHION_DROPS = 200

NamedCases = list[tuple[str, DropCase]]
"""The name is empty for a drop that is no case of the design file."""


def chosen_cases(in_file: Mapping[str, DropCase], case: str | None, given: Mapping[str, Any]) -> NamedCases:
    """A mass makes a drop of its own, unless a case is named. Any other option changes the file's cases."""
    options = _read(given)
    if options.mass and case is None:
        if not (options.speed or options.height):
            raise InputError("--mass needs a --speed such as 6.2m/s, or a --height such as 0.76m")
        return [("", DropCase.model_construct(**dict(options)))]
    return [(name, each.changed_by(options)) for name, each in _picked(in_file, case).items()]


def cushion_cases(
    in_file: Mapping[str, DropCase],
    case: str | None,
    given: Mapping[str, Any],
    heights: object,
    masses: object,
) -> NamedCases:
    """Every height with every mass. Where the options give only one of the two, a case gives the other."""
    options = _read(given)
    if heights is not None and (options.speed or options.height):
        raise InputError("--heights takes the place of --speed and --height, so give only one of them")
    if masses is not None and options.mass:
        raise InputError("give --mass or --masses, not both")
    by_height = [{"height": each} for each in _listed("heights", heights, "m")] or [{}]
    by_mass = [{"mass": each} for each in _listed("masses", masses, "kg")] or [{}]
    if (count := len(by_height) * len(by_mass)) > _MOST_CUSHION_DROPS:
        raise InputError(f"this cushion curve has {count:,} drops, and the limit is {_MOST_CUSHION_DROPS}")
    points = [options.model_copy(update=height | mass) for height in by_height for mass in by_mass]
    if points[0].mass and (points[0].speed or points[0].height) and case is None:
        return [("", DropCase.model_construct(**dict(point))) for point in points]
    if not in_file and case is None:
        raise InputError("a cushion curve needs --heights or --height, and --masses or --mass")
    first, *others = _picked(in_file, case).values()
    if others:
        raise InputError(f"a cushion curve starts from one drop: pick {' or '.join(in_file)} with --case")
    return [("", first.changed_by(point)) for point in points]


def _read(given: Mapping[str, Any]) -> DropOptions:
    stated = {name: value for name, value in given.items() if value is not None}
    return validated(DropOptions, stated, as_options=True)


def _picked(in_file: Mapping[str, DropCase], case: str | None) -> Mapping[str, DropCase]:
    if not in_file:
        raise InputError(
            "there is no drop to run: give --mass with --speed or --height, "
            "or a design file that has one under [cases]"
        )
    if case is not None and case not in in_file:
        raise InputError(f"--case: no drop is named {shortened(case)}; {suggest(case, in_file)}")
    return in_file if case is None else {case: in_file[case]}


def _listed(name: str, given: object, unit: str) -> list[float]:
    """Each value has its unit, so a comma between digits can only be a decimal mark.

    >>> _listed("heights", "0,76m, 30 cm;1m", "m")
    [0.3, 0.76, 1.0]
    """
    if given is None:
        return []
    values = re.split(r"(?<=[^\d\s])\s*,|,\s+|;", given) if isinstance(given, str) else given
    try:
        if not isinstance(values, Sequence) or not values:
            raise InputError("this list is empty")
        return sorted(set(map(within(unit), values)))
    except InputError as error:
        raise InputError(f"--{name}: {error}. Give each value its unit, with commas between them") from None
