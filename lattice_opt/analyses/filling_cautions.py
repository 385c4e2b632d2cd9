"""Where a lattice falls short of the shape that it fills."""

from collections.abc import Iterator

from lattice_opt.domain.caution import Caution
from lattice_opt.domain.specimen import Specimen
from unitcells import FilledLattice


def filling_cautions(specimen: Specimen) -> Iterator[Caution]:
    """These are about the part itself, so they bear on any goal."""
    lattice = specimen.lattice
    if not isinstance(lattice, FilledLattice):
        return
    if lattice.missed:
        largest = max(lattice.missed, key=lambda feature: feature.volume)
        figures = {
            "count": len(lattice.missed),
            "centre": tuple(map(float, largest.centre)),
            "share": sum(feature.volume for feature in lattice.missed) / lattice.outer_volume,
        }
        yield Caution("missed_features", figures, specimen.name)
    if lattice.parts > 1:
        yield Caution("separate_bodies_in_shape", {"count": lattice.parts}, specimen.name)
