"""A part's pores, and how hard it is to print. These follow from its geometry alone."""

import numpy as np

import unitcells
from lattice_opt.analyses.analysis import Analysis, NoSettings
from lattice_opt.domain.quantities import Quantity
from lattice_opt.domain.specimen import Specimen


def _values(specimen: Specimen, _: NoSettings) -> dict[str, float]:
    """The pores are those of the print, and the rest is of the drawing that the printer gets."""
    printed = specimen.lattice
    drawn = specimen.drawn
    outer_volume = printed.outer_volume if printed.shape else np.ptp(printed.outer_bounds, axis=0).prod()
    return {
        "porosity": float(1 - printed.part_volume / outer_volume),
        "pore_size": unitcells.pore_size(printed),
        "thinnest_strut": 2 * float(np.delete(drawn.radii, drawn.rigid).min()),
        "longest_span": unitcells.longest_span(drawn, drawn.outer_bounds[:, :2] if drawn.plates else None),
    }


PORES = Analysis(
    name="pores",
    version=1,
    seconds=0.05,
    is_geometric=True,
    settings=NoSettings,
    quantities=(
        Quantity("porosity", "porosity", ""),
        Quantity("pore_size", "pore size", "m", may_be_zero=True),
        Quantity("thinnest_strut", "thinnest strut", "m"),
        Quantity("longest_span", "longest span", "m", may_be_zero=True),
    ),
    run=_values,
)
