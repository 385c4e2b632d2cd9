"""Scenes of the linear solution of a case with forces: its deflection, its stresses and its axial forces."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

import fem
from lattice_opt.analyses.bows import Bows
from lattice_opt.analyses.forces import case_values
from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.domain.units import readable_unit
from lattice_opt.outputs.pictures.loads import PlacedCase
from lattice_opt.outputs.pictures.palette import ColourScale
from lattice_opt.outputs.pictures.response import force_colouring
from lattice_opt.outputs.pictures.ruler import round_below
from lattice_opt.outputs.pictures.scene import Scene
from lattice_opt.outputs.pictures.stage import staged, strut_tubes, worst_strut
from unitcells import Lattice
from unitcells.segments import Floats, point_at

_LARGEST_DRAWN = 0.1
"""The most that a displacement is magnified to, as a share of the part's longest side."""
_LOADED = 0.25
"""A strut under this share of the largest stress or force would only hide the others."""
_MOST_CURVED = 4000
"""In a lattice of more struts, each is too small in the picture for its own curve to show."""


@dataclass(frozen=True, eq=False)
class SolvedCase:
    placed: PlacedCase
    bows: Bows

    @cached_property
    def values(self) -> dict[str, float]:
        return case_values(self.placed.specimen.under(self.placed.name), self.bows)

    @property
    def severity(self) -> float:
        """The governing case has the lowest safety factor, or with no yield stress the largest stress."""
        return (
            -self.values["safety_factor"] if "safety_factor" in self.values else self.values["strut_stress"]
        )

    @property
    def _response(self) -> fem.Response:
        return self.placed.specimen.under(self.placed.name).buckling.response

    @cached_property
    def _displacements(self) -> Floats:
        lattice = self.placed.specimen.lattice
        points = 5 if len(lattice.struts) <= _MOST_CURVED else 2
        return strut_displacements(lattice, self._response.displacements, points)

    @cached_property
    def magnification(self) -> float:
        """A round number. A displacement is never drawn smaller than it is."""
        largest = np.linalg.norm(self._displacements, axis=2).max()
        room = _LARGEST_DRAWN * max(self.placed.specimen.lattice.size)
        return round_below(room / largest) if 0 < largest < room else 1.0

    def scene(
        self,
        title: str,
        *,
        deflected: bool,
        stress: bool,
        forces: bool,
        to_scale: bool,
        amplitude: float = 1.0,
    ) -> Scene:
        """The colours are those of the `stress` or the `forces`, or else of the displacement."""
        specimen = self.placed.specimen
        lattice = specimen.lattice
        if stress:
            values, scale, heading = self._stresses()
        elif forces:
            values, scale = force_colouring(lattice, self._response.axial_forces)
            heading = "axial forces under its loads"
        else:
            values, scale, heading = self._deflection()
        bold = np.full(len(values), True)
        if (stress or forces) and not to_scale:
            bold = np.abs(values) >= _LOADED * scale.high
        remarks = [f"struts under {_LOADED:.0%} of the largest {'stress' if stress else 'force'} thinned"]
        remarks *= not bold.all()

        points = self._displacements.shape[1] if deflected else 2
        lines = point_at(lattice.joints[lattice.struts][:, None], np.linspace(0, 1, points))
        loads = self.placed.symbols()
        motions = None
        if deflected:
            lines = lines + amplitude * self.magnification * self._displacements
            full = self.magnification * self._response.displacements
            motions = amplitude * full
            in_view = *loads.in_view, *self.placed.symbols(full[:, :3]).in_view, lattice.joints + full[:, :3]
            loads = replace(self.placed.symbols(motions[:, :3]), in_view=in_view)
            times = "to scale" if self.magnification == 1 else f"{self.magnification:,.0f} times as large"
            remarks.insert(0, f"displacements drawn {times}")

        tubes = strut_tubes(lattice, lines, values, scale, bold, points - 1)
        notes = f"case {self.placed.name}: {heading}", *remarks
        scene = staged(specimen, tubes, title, notes, scale, loads=loads, motions=motions)
        if not stress:
            return scene
        stresses = self._response.stresses
        middle = lines[stresses.argmax()].mean(axis=0)
        at = COMPUTED["strut_stress"].format(stresses.max())
        if specimen.yield_stress:
            at += f", which is {100 * stresses.max() / specimen.yield_stress:.3g}% of the yield stress"
        return replace(scene, mark=worst_strut(specimen, stresses, bold, middle, at))

    def _stresses(self) -> tuple[Floats, ColourScale, str]:
        largest = self.values["strut_stress"]
        heading = f"strut stress {COMPUTED['strut_stress'].format(largest)}"
        if "safety_factor" in self.values:
            heading += f", safety factor {self.values['safety_factor']:.4g}"
        size, unit = readable_unit(largest, "Pa")
        scale = ColourScale(f"largest stress in each strut ({unit})", 0, largest / size or 1)
        return self._response.stresses / size, scale, heading

    def _deflection(self) -> tuple[Floats, ColourScale, str]:
        sizes = np.linalg.norm(self._displacements, axis=2)
        largest = float(sizes.max())
        size, unit = readable_unit(largest, "m")
        heading = f"deflection {COMPUTED['deflection'].format(self.values['deflection'])} at the loads"
        heading += f", {COMPUTED['deflection'].format(largest)} at most"
        return sizes / size, ColourScale(f"displacement ({unit})", 0, largest / size or 1), heading


def strut_displacements(lattice: Lattice, motions: Floats, points: int) -> Floats:
    """(m, points, 3): the cubics through the joints' displacements and slopes, as in a slender beam."""
    moves = motions[lattice.struts, :3]
    chords = np.diff(lattice.joints[lattice.struts], axis=1)
    change = np.diff(moves, axis=1)
    sway = (
        change - chords * np.sum(change * chords, axis=2, keepdims=True) / lattice.lengths[:, None, None] ** 2
    )
    tilts = np.cross(motions[lattice.struts, 3:], chords) - sway
    along = np.linspace(0, 1, points)[:, None]
    bow = along * (1 - along) * ((1 - along) * tilts[:, :1] - along * tilts[:, 1:])
    return moves[:, :1] + along * change + bow
