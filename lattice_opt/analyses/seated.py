"""A specimen between the platens of a crush or a drop, and the sizes that its figures refer to."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import fem
from lattice_opt.analyses.beam_cautions import beam_cautions, solid_joint_cautions
from lattice_opt.analyses.gauge import Gauge
from lattice_opt.domain.cases import Platens
from lattice_opt.domain.caution import Caution
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen
from lattice_opt.errors import InputError

SOLID_REFUSAL = (
    "a part with solid regions cannot be crushed or dropped, since only the linear analyses take them. "
    "Leave out part.solid. For a solid cap on a platen, leave the cap out of the shape, and bond the platens"
)
# A crush ends at this share of the travel at which the platens would have only one strut between them.
_CLOSEST = 0.98


@dataclass(frozen=True)
class Seated:
    """All is in SI. The radii are those of `Platens`."""

    specimen: Specimen
    striker: float | None = None
    anvil: float | None = None

    @classmethod
    def of(cls, specimen: Specimen, platens: Platens) -> "Seated":
        platens.check_plates(specimen.layout)
        return cls(specimen, platens.striker, platens.anvil)

    def check(self) -> None:
        """Raise InputError now for what is sure to stop a crush or a drop."""
        if len(self.specimen.lattice.rigid):
            raise InputError(SOLID_REFUSAL)
        self.specimen.check()
        _ = self.seating

    @cached_property
    def outline(self) -> fem.Outline | None:
        """None for a box of cells."""
        lattice = self.specimen.lattice
        if (shape := lattice.shape) is None:
            return None
        return fem.Outline(
            shape.vertices, shape.columns, shape.footprint, lattice.inset, self.specimen.fits_platens
        )

    @cached_property
    def seating(self) -> fem.Seating:
        with self.specimen.explaining_faults():
            return fem.Seating.of(self.specimen.frame, self.striker, self.anvil, self.outline)

    @property
    def footprint(self) -> float:
        """What a stress refers to."""
        return float(self.specimen.lattice.footprint)

    @property
    def height(self) -> float:
        """What a strain refers to: the least distance between the platens, as they touch the part."""
        return self.seating.height if self.striker or self.anvil else float(self.specimen.lattice.height)

    @property
    def gauge(self) -> Gauge:
        return Gauge(self.footprint, self.height)

    @cached_property
    def solid_share(self) -> float:
        """The share of the height that is left when the struts are pressed solid."""
        volume = float(self.specimen.lattice.volume)
        if self.outline is None:
            return volume / (self.footprint * self.height)
        return 1 - self.seating.solid_travel(volume) / self.height

    @property
    def furthest_strain(self) -> float:
        """That a crush can reach. Between flat platens, a box of cells has no limit of its own."""
        is_plain = self.outline is None and self.seating.is_level
        return 1.0 if is_plain else _CLOSEST * self.seating.gap / self.height

    @property
    def starts_softly(self) -> bool:
        """Whether a platen first touches only a small part of the specimen."""
        return not all(map(self.seating.bears_broadly, self.seating.faces))

    def rough_loads(self) -> tuple[float, float | None]:
        """Those of buckling and of first yield, for a first guess. Without flat ends they are not results."""
        specimen = self.specimen
        case = fem.bearing_case(specimen.load_case, self.seating)
        with specimen.explaining_faults():
            buckling = fem.buckle(specimen.frame, specimen.material, load_case=case)
            if not specimen.yield_stress:
                return buckling.load, None
            strength = fem.strength(specimen.frame, specimen.material, load_case=case, buckling=buckling)
        return buckling.load, strength.yield_load

    def cautions(self, quantities: tuple[str, ...]) -> Iterator[Caution]:
        """For each bonded platen that does not match a shape's face, and so holds little of it."""
        if self.specimen.platens != "bonded" or self.outline is None:
            return
        seating = self.seating
        for name, face in zip(("anvil", "striker"), seating.faces, strict=True):
            if not seating.bears_broadly(face):
                count = int(seating.lying_in(face).sum())
                figures = {"platen": name, "count": count, "friction": self.specimen.friction}
                yield Caution("little_bonded", figures, self.specimen.name, quantities)


def pressed_cautions(specimen: Specimen, quantities: Iterable[Quantity]) -> Iterator[Caution]:
    """The beam model's own. A shape with no flat ends has none of those that rest on Pc.

    That joints would slip is no doubt here, since a crush and a drop let them.
    """
    if specimen.fits_platens:
        yield from (each for each in beam_cautions(specimen, quantities) if each.kind != "slipping")
        return
    names = tuple(each.name for each in quantities)
    for doubt in fem.doubts(specimen.frame, load_case=fem.JointLoads([])):
        yield Caution(doubt.kind, doubt.figures, specimen.name, names)
    yield from solid_joint_cautions(specimen, names)
