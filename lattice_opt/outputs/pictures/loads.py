"""The supports and loads of a case, as symbols on the joints. Nothing is solved, and a fault is drawn too."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lattice_opt.domain.caution import Caution
from lattice_opt.domain.force_case import Load, Support
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError
from lattice_opt.outputs.pictures import symbols
from lattice_opt.outputs.pictures.palette import ALARM, LOAD, SUPPORT
from lattice_opt.outputs.pictures.regions import region_setting
from lattice_opt.outputs.pictures.setting import Body, Label, LegendLine, Setting
from lattice_opt.outputs.pictures.surfaces import outer_shape
from unitcells import GeometryError
from unitcells.segments import Floats, Integers

# These are shares of the part's longest side.
_SUPPORT_SIZES = (0.016, 0.03)
_FORCE_LENGTH = 0.17
_PRESSURE_LENGTH = 0.085
_SHAFT = 0.004
_ARROW_GAP = 0.05
_MOMENT_REACH = 0.09

_ROUND_A_JOINT = 3.0  # In radii: a smaller support would be lost inside its struts.
_MOST_SUPPORTS = 40
_MOST_FORCES = 9
_MOST_PRESSURES = 40
_MOST_DOTS = 400
_MOST_IN_LEGEND = 8


class _Entry(NamedTuple):
    name: str
    """S1, F1 and so on, in the order of the design file."""
    given: Support | Load
    joints: Integers
    fault: str


@dataclass(frozen=True, eq=False)
class PlacedCase:
    specimen: Specimen
    name: str

    @cached_property
    def _entries(self) -> list[_Entry]:
        case = self.specimen.cases[self.name]
        supports = [self._entry("support", number, each) for number, each in enumerate(case.supports, 1)]
        return supports + [self._entry("force", number, each) for number, each in enumerate(case.forces, 1)]

    def _entry(self, kind: str, number: int, given: Support | Load) -> _Entry:
        lattice = self.specimen.lattice
        fault = ""
        try:
            (given.restraint if isinstance(given, Support) else given.on_joints)(lattice)
        except (InputError, GeometryError) as error:
            fault = f"{kind} {number}: {error}"
        return _Entry(f"{kind[0].upper()}{number}", given, np.flatnonzero(given.at.joints_of(lattice)), fault)

    @cached_property
    def faults(self) -> list[str]:
        """Why it cannot be solved: that of each support and force, or else that of the whole case."""
        if faults := [entry.fault for entry in self._entries if entry.fault]:
            return faults
        try:
            self.specimen.under(self.name).check()
        except InputError as error:
            return [str(error).removeprefix(f"{self.specimen.name}: ").removeprefix(f"cases.{self.name}: ")]
        return []

    @property
    def cautions(self) -> list[Caution]:
        figures = ({"case": self.name, "fault": fault} for fault in self.faults)
        return [Caution("unsolvable_case", each, self.specimen.name) for each in figures]

    def with_regions(self) -> Setting:
        """For checking a case: its symbols, each region with all its joints, and what is wrong."""
        lattice = self.specimen.lattice
        setting = self.symbols()
        radius = max(1.9 * float(np.median(lattice.radii)), 0.006 * self._longest)
        for entry in self._entries:
            colour = _colour(entry)
            region = region_setting(entry.given.at, outer_shape(lattice), colour)
            setting += region
            if len(entry.joints):
                points = lattice.joints[entry.joints[:: math.ceil(len(entry.joints) / _MOST_DOTS)]]
                setting += Setting(bodies=(Body(symbols.dots(points, radius), colour, is_symbol=True),))
            else:
                nearest = lattice.joints[entry.given.at.nearest_joint(lattice)[0]]
                labels = [Label(nearest, f"nearest to {entry.name}", ALARM, "ring")]
                labels += [
                    Label(each[0], f"{entry.name} has no joints", ALARM)
                    for each in region.in_view[-1:]
                    if len(each)
                ]
                setting += Setting(labels=tuple(labels))
        faults = (LegendLine(ALARM, f"Cannot be solved: {fault}") for fault in self.faults[:_MOST_IN_LEGEND])
        return setting + Setting(legend=tuple(faults))

    def symbols(self, moves: Floats | float = 0.0) -> Setting:
        """They follow the joints, if those are drawn with these `moves`."""
        positions = self.specimen.lattice.joints + moves
        setting = Setting()
        for entry in self._entries:
            if not len(entry.joints):
                continue
            if isinstance(entry.given, Support):
                pieces, anchor = self._support(entry.given, entry.joints, positions)
            else:
                pieces, anchor = self._load(entry, entry.given, positions)
            corners = np.concatenate([np.empty((0, 3, 3)), *pieces])
            setting += Setting(
                bodies=(Body(corners, _colour(entry), is_symbol=True),),
                labels=(Label(anchor, f"{entry.name} {_in_short(entry.given)}", _colour(entry)),),
                in_view=(corners.reshape(-1, 3),),
            )
        lines = [LegendLine(_colour(entry), _in_full(entry)) for entry in self._entries]
        if len(lines) > _MOST_IN_LEGEND:
            lines[_MOST_IN_LEGEND - 1 :] = [LegendLine(LOAD, f"and {len(lines) - _MOST_IN_LEGEND + 1} more")]
        return replace(setting, legend=tuple(lines))

    @property
    def _longest(self) -> float:
        return max(self.specimen.lattice.size)

    def _some(self, joints: Integers, most: int, gap: float) -> Integers:
        return joints[symbols.spread_out(self.specimen.lattice.joints[joints], most, gap)]

    def _is_clearer(self, joints: Integers, offset: Floats) -> bool:
        """Whether a symbol stands more outside the part on this side of its joints than on the other."""
        lattice = self.specimen.lattice
        shape = outer_shape(lattice)
        points = lattice.joints[joints]
        gain = np.mean(shape.depths(points - offset) - shape.depths(points + offset))
        return bool(gain > 0.05 * np.linalg.norm(offset))

    def _support(self, support: Support, joints: Integers, positions: Floats) -> tuple[list[Floats], Floats]:
        """A cube holds in every way. A cone holds along its own axis."""
        size = float(
            np.clip(0.3 * self.specimen.layout.cell_size, *np.multiply(_SUPPORT_SIZES, self._longest))
        )
        size = max(size, _ROUND_A_JOINT * float(np.median(self.specimen.lattice.radii)))
        chosen = self._some(
            joints, _MOST_SUPPORTS // len(support.hold or "x"), (2.5 if support.hold else 1.4) * size
        )
        points = positions[chosen]
        if not support.hold:
            return [symbols.cube(point, size) for point in points], points[0]
        pieces = []
        for axis in np.eye(3)[["xyz".index(letter) for letter in support.hold]]:
            outwards = axis if self._is_clearer(chosen, size * axis) else -axis
            pieces += [symbols.cone(point, outwards, 1.7 * size, 0.6 * size) for point in points]
        return pieces, points[0]

    def _load(self, entry: _Entry, load: Load, positions: Floats) -> tuple[list[Floats], Floats]:
        longest = self._longest
        points = positions[entry.joints]
        anchor = points.mean(axis=0)
        pieces = []
        if any(load.moment):
            axis = np.divide(load.moment, math.hypot(*load.moment))
            width = np.linalg.norm(np.cross(points - anchor, axis), axis=1).max()
            reach = float(np.clip(1.15 * width, _MOMENT_REACH * longest, 2 * _MOMENT_REACH * longest))
            pieces.append(symbols.moment_arrow(anchor, axis, reach, 1.3 * _SHAFT * longest))
        if load.pressure and not entry.fault:
            forces = load.pressure * load.at.pressure_areas(self.specimen.lattice)
            length = _PRESSURE_LENGTH * longest
            for joint in self._some(
                np.flatnonzero(forces.any(axis=1)), _MOST_PRESSURES, _ARROW_GAP * longest
            )[::-1]:
                direction = forces[joint] / np.linalg.norm(forces[joint])
                anchor = positions[joint] - length * direction * (load.pressure > 0)
                pieces.append(symbols.arrow(anchor, direction, length, 0.75 * _SHAFT * longest))
        if any(load.force):
            direction = np.divide(load.force, math.hypot(*load.force))
            length = _FORCE_LENGTH * longest
            chosen = self._some(entry.joints, _MOST_FORCES, _ARROW_GAP * longest)
            pulls = self._is_clearer(chosen, length * direction)
            tails = positions[chosen] - length * direction * (not pulls)
            pieces += [symbols.arrow(tail, direction, length, _SHAFT * longest) for tail in tails]
            anchor = tails[0] + length * direction * pulls
        return pieces, anchor


def _colour(entry: _Entry) -> str:
    if entry.fault:
        return ALARM
    return SUPPORT if isinstance(entry.given, Support) else LOAD


def _in_short(given: Support | Load) -> str:
    if isinstance(given, Support):
        return f"holds {', '.join(given.hold)}" if given.hold else "fixed"
    sizes = {"N": math.hypot(*given.force), "N*m": math.hypot(*given.moment), "Pa": given.pressure}
    return ", ".join(format_quantity(size, unit).replace("*", " ") for unit, size in sizes.items() if size)


def _in_full(entry: _Entry) -> str:
    count = len(entry.joints)
    return f"{entry.name}: {entry.given} ({count or 'no'} joint{'s' * (count != 1)})"
