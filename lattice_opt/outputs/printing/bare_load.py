"""What a part bears without the plates that a bonded analysis assumes: on rough platens, with sway."""

from dataclasses import dataclass, replace
from typing import Any

import unitcells
from lattice_opt.analyses.quick import NOTABLE_CUT, Figures, quick_figures
from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.analyses.setup import Setup
from lattice_opt.config.export_table import ExportSettings
from lattice_opt.domain.layout import Layout
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity
from lattice_opt.outputs.printing.scaling import loads_among, similar_specimen

NOT_OF_THIS_FILE = "does not hold for this file"


@dataclass(frozen=True)
class BareLoad:
    figures: Figures
    """At scale 1."""
    scale: float
    sliding: "BareLoad | None" = None
    """That on smooth platens, where friction cannot hold the feet and the part then bears less."""
    on_base_plate: bool = False
    holds: bool = True
    """False where the file's struts are cut, so that the load is only that of the whole ones."""

    @property
    def loads(self) -> dict[str, float]:
        return {name: load * self.scale**2 for name, load in loads_among(self.figures.values).items()}

    @property
    def load(self) -> float | None:
        """As printed: the failure load, or Pc where there is no yield stress. None if it is not known."""
        return 0.0 if self.figures.is_mechanism else self.loads.get("failure_load", self.loads.get("pc"))

    def to_dict(self) -> dict[str, Any]:
        loads = {f"bare_{COMPUTED[name].column}": load for name, load in self.loads.items()}
        sliding = {"bare_sliding_load_N": self.sliding.load} if self.sliding else {}
        return {"bare_load_N": self.load, **loads, **sliding, "bare_is_mechanism": self.figures.is_mechanism}

    def __str__(self) -> str:
        return self._text() + ("" if self.holds else f" ({NOT_OF_THIS_FILE})")

    def _text(self) -> str:
        case = "without plates, under a weight (rough platens, with sway)"
        if self.on_base_plate:
            case = "on its base plate, under a weight (a rough top platen, with sway)"
        if self.figures.is_mechanism:
            return f"none: {case}, it is a mechanism and falls over"
        if self.load is None:
            return f"not known, and may be far lower than with plates: {self.figures.lack}"
        mode = COMPUTED["failure_mode"].value(self.figures.values) or "buckling"
        text = f"{format_quantity(self.load, 'N')} {case}, by {mode}"
        if self.sliding:
            least = format_quantity(self.sliding.load, "N") if self.sliding.load else "nothing"
            joints = "top joints" if self.on_base_plate else "feet"
            text += f"; but its {joints} would slip, and on smooth platens it bears {least}"
        return text


@dataclass(frozen=True)
class _OnBasePlate(Layout):
    """A layout with a plate added at export, which leaves its cells as they are, even inside a `size`."""

    bare: Layout

    def __post_init__(self) -> None:
        object.__setattr__(self, "cell_size", self.bare.cell_size)
        object.__setattr__(self, "is_irregular", self.bare.is_irregular)
        object.__setattr__(self, "base_plate", 2 * self.bare.thickest_radius)

    def __str__(self) -> str:
        return str(self.bare)

    def build(self) -> unitcells.Lattice:
        return replace(self.bare.build(), base_plate=self.plate_thicknesses[0])

    def scaled(self, factor: float) -> Layout:
        return _OnBasePlate(self.bare.scaled(factor))


def bare_load(specimen: Specimen, export: ExportSettings, scale: float, setup: Setup) -> BareLoad | None:
    """None where the part has both plates, or the analysis assumed none, or platens cannot grip it."""
    if specimen.platens != "bonded" or export.plates or specimen.layout.plates or not specimen.fits_platens:
        return None
    specimen = replace(similar_specimen(specimen, scale), cases={})
    if export.base_plate and not specimen.layout.base_plate:
        specimen = replace(specimen, layout=_OnBasePlate(specimen.layout))
    rough = replace(specimen, platens="rough", sway=True)
    held = BareLoad(quick_figures(rough, setup), scale, on_base_plate=bool(specimen.layout.base_plate))
    if not held.load:
        return held
    sliding = BareLoad(quick_figures(specimen, setup, platens="smooth"), scale)
    weaker = sliding.load is not None and sliding.load < (1 - NOTABLE_CUT) * held.load
    slips = weaker and any(doubt.kind == "slipping" for doubt in rough.doubts)
    return replace(held, sliding=sliding) if slips else held
