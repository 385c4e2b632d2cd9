"""What a printer would have to make in mid-air, in a part as it is exported."""

import unitcells
from lattice_opt.outputs.printing.shape import Shape


def longest_span(shape: Shape) -> float:
    return unitcells.longest_span(shape.design, shape.plates[1, :, :2] if len(shape.plates) == 2 else None)


def islands(shape: Shape) -> int:
    return unitcells.islands(shape.design)
