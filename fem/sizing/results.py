"""What a sizing returns."""

from dataclasses import dataclass, field

from fem.backend.arrays import Floats


@dataclass(frozen=True)
class SizingStep:
    """One iteration of `size`, as the ordinary analyses find it.

    Attributes:
        volume: In cubic metres.
        objective: The objective's worst value over its cases.
        ratios: For each limit, the value over a "max", or a "min" over the value. Above 1, it is missed.
        struts: How many struts there are.
        progress: An estimate of the share of the work that is done. It never falls, and ends at 1.

    Examples:
        >>> from fem import Frame, Limit, Material, size
        >>> rod = Frame([[0, 0, 0], [0, 0, 1]], [[0, 1]], [0.005])
        >>> limits = [Limit("buckling_load", "min", 1000)]
        >>> last = size(rod, Material(210e9, 0.3), smallest=0.001, largest=0.01, limits=limits).history[-1]
        >>> round(last.ratios[0], 2), last.progress
        (1.0, 1.0)
    """

    volume: float
    objective: float
    ratios: tuple[float, ...]
    struts: int
    progress: float


@dataclass(frozen=True, eq=False)
class Sizing:
    """The best design that `size` found. Every figure comes from the ordinary analyses.

    Attributes:
        radii: (m,): in metres. A pruned strut has 0, and a rigid one keeps the radius that it had.
        volume: In cubic metres.
        objective: The objective's worst value over its cases.
        values: For each limit, its quantity's worst value over its cases.
        missed: For the index of each limit that is not met, how far its value is from it, as a share of the
            limit. It is empty if all are met.
        history: The iterations. The first has one radius, and the last is this design.

    Examples:
        >>> from fem import Frame, Limit, Material, size
        >>> rod = Frame([[0, 0, 0], [0, 0, 1]], [[0, 1]], [0.005])
        >>> limits = [Limit("buckling_load", "min", 8134)]
        >>> result = size(rod, Material(210e9, 0.3), smallest=0.001, largest=0.005, limits=limits)
        >>> round(result.values[0]), round(result.missed[0], 2)
        (4067, 0.5)
    """

    radii: Floats = field(repr=False)
    volume: float
    objective: float
    values: tuple[float, ...]
    missed: dict[int, float]
    history: tuple[SizingStep, ...] = field(repr=False)
