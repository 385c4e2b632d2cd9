"""Where a printed part departs from the design that was analysed: in its loads, its size and its mass."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from lattice_opt.analyses.beam_cautions import thin_plate
from lattice_opt.analyses.quick import quick_figures
from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.analyses.setup import Setup
from lattice_opt.config.export_table import METRES_PER_UNIT, ExportSettings
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.goal import Goal
from lattice_opt.domain.specimen import Specimen
from lattice_opt.outputs.printing.advice import shape_cautions, size_cautions
from lattice_opt.outputs.printing.bare_load import BareLoad, bare_load
from lattice_opt.outputs.printing.expectations import printed_mass, round_bodies, round_volume
from lattice_opt.outputs.printing.scaling import at_scale, follows_scale, similar_specimen
from lattice_opt.outputs.printing.shape import Shape, drawn_shape
from lattice_opt.outputs.printing.summary import Part
from lattice_opt.outputs.relevance import is_geometric, rests_on_platens

_ROUNDING = 1e-6
_LOADS = tuple(name for name, quantity in COMPUTED.items() if quantity.is_load)


@dataclass(frozen=True)
class Departures:
    """Its figures are in SI, as printed. Raises InputError if no file could hold the part."""

    specimen: Specimen
    settings: ExportSettings
    goal: Goal
    values: Mapping[str, float]
    """The design's own figures, at scale 1."""
    written: Part | None = None
    """The file as read back. Without it, the figures are those of truly round struts."""
    setup: Setup = field(kw_only=True)
    in_campaign: bool = field(default=True, kw_only=True)
    """If not, the figures that the summary prints say what matters, and not the goal."""

    @property
    def rests_on_platens(self) -> bool:
        return rests_on_platens(self.goal) if self.in_campaign else not self.specimen.cases

    @cached_property
    def _shape(self) -> Shape:
        return drawn_shape(self.specimen, self.settings)

    @property
    def _metres(self) -> float:
        return METRES_PER_UNIT[self.settings.unit]

    @property
    def scale(self) -> float:
        return self.written.scale if self.written else self._shape.scale

    @property
    def _round_size(self) -> tuple[float, ...]:
        return tuple((np.ptp(self._shape.bounds, axis=0) * self._metres).tolist())

    @property
    def size(self) -> tuple[float, ...]:
        return self.written.size if self.written else self._round_size

    @property
    def thinnest_strut(self) -> float:
        return float(self._shape.strut_thicknesses.min()) * self._metres

    @property
    def mass(self) -> float | None:
        if self.written:
            return self.written.mass
        return printed_mass(self.specimen, self._shape, round_volume(self._shape), self.settings.unit)

    @cached_property
    def printed_values(self) -> dict[str, float]:
        """Those of the design's computed quantities that are known at the printed scale, by name."""
        similar = similar_specimen(self.specimen, self.scale)
        known = self.values if similar is self.specimen else quick_figures(similar, self.setup).values
        # The goal comes last, since a measured quantity hides a computed one of its name.
        quantities = COMPUTED | {each.name: each for each in self.goal.quantities}
        values = {
            name: at_scale(each, known[name], self.scale)
            for name, each in quantities.items()
            if name in known and name in self.values and not each.measured
            if self.scale == 1 or follows_scale(each)
        }
        of_file = {"mass": self.mass, "thinnest_strut": self.thinnest_strut}
        if self.written:
            of_file["longest_span"] = self.written.longest_span
        return values | {
            name: each for name, each in of_file.items() if each and not quantities[name].measured
        }

    @property
    def is_reshaped(self) -> bool:
        """Whether a foot or a plate makes the part more than the design at another scale."""
        shape = self._shape
        own = shape.lattice.plate_thicknesses
        return shape.floor == 0 or not np.allclose(shape.plate_thicknesses, own, rtol=_ROUNDING, atol=0)

    @cached_property
    def load_cautions(self) -> tuple[Caution, ...]:
        """Why the design's loads, scaled, do not hold for the part. There is none if they do."""
        return *self._cut_cautions(), *self._support_cautions()

    def _cut_cautions(self) -> Iterator[Caution]:
        shape = self._shape
        about = self.specimen.name, _LOADS
        if thin := thin_plate(shape.lattice, shape.plate_thicknesses):
            yield Caution(
                "plate_too_thin", {name: each * self._metres for name, each in thin.items()}, *about
            )
        elif shape.cut_struts:
            yield Caution("foot_cuts_struts", {"count": shape.cut_struts}, *about)

    def _support_cautions(self) -> Iterator[Caution]:
        below, above = self._shape.plate_thicknesses
        supports = self.specimen.load_case
        if supports.platens != "bonded" and (above or (below and not supports.bonded_base)):
            figures = {"platens": supports.platens, "on_top": bool(above)}
            yield Caution("plates_change_supports", figures, self.specimen.name, _LOADS)

    @property
    def cautions(self) -> tuple[Caution, ...]:
        supports = self._support_cautions() if self.rests_on_platens else ()
        return *self._cut_cautions(), *supports, *self._size_cautions(), *self._missed_requirements()

    def printing_cautions(self) -> Iterator[Caution]:
        """For a part that is not meshed yet. Only its mesh can show a sealed cavity."""
        unit = self.settings.unit
        yield from size_cautions(self.specimen, self.thinnest_strut, self.scale, unit)
        yield from shape_cautions(self.specimen, self._shape, unit, round_bodies(self._shape))

    def mass_cautions(self) -> Iterator[Caution]:
        """For where the design's mass is shown, and not the file's."""
        if self.is_reshaped and (designed := self.specimen.mass):
            figures = {"mass": self.mass, "designed": designed * self.scale**3}
            yield Caution("mass_differs", figures, self.specimen.name, ("mass",))

    def bare_load(self) -> BareLoad | None:
        bare = bare_load(self.specimen, self.settings, self.scale, self.setup)
        return bare and replace(bare, holds=not self.load_cautions)

    def summary(self) -> Part:
        """That of the written file, with all that this has to say of it."""
        assert self.written
        diameter = 2 * float(self._shape.lattice.radii.min()) * self._metres
        return replace(
            self.written,
            loads_hold=not self.load_cautions,
            is_thinnest_cut=self.thinnest_strut < diameter * (1 - _ROUNDING),
            radius_offset=self.specimen.radius_offset,
            designed_size=self.specimen.layout.part_size,
            cautions=(*self.cautions, *self.written.cautions),
        )

    def _size_cautions(self) -> Iterator[Caution]:
        """Round struts decide this, since facets always change the size by a little."""
        if box := self.specimen.layout.part_size:
            scale = self._shape.scale
            if not np.allclose(self._round_size, np.multiply(box, scale), rtol=_ROUNDING, atol=0):
                figures = {"size": self.size, "designed": box, "scale": scale}
                yield Caution("size_differs", figures, self.specimen.name)

    def _missed_requirements(self) -> Iterator[Caution]:
        """Each computed requirement that the design meets, and that its part does not, or may not."""
        designed = {"mass": self.specimen.mass, **self.values}
        for need in self.goal.requirements:
            quantity = need.quantity
            value = designed.get(quantity.name)
            if quantity.measured or value is None or need.shortfall({quantity.name: value}) > 0:
                continue
            about = self.specimen.name, (quantity.name,)
            if (printed := self.printed_values.get(quantity.name)) is None:
                yield Caution("unchecked_as_printed", {"requirement": need}, *about)
            elif need.shortfall({quantity.name: printed}) > 0:
                figures = {"scale": self.scale, "requirement": need, "value": printed}
                yield Caution("missed_as_printed", figures, *about)
            elif self.load_cautions and not is_geometric(quantity):
                yield Caution("unchecked_as_printed", {"requirement": need}, *about)
