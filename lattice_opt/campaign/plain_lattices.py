"""Where an engineer starts: one cell and one radius throughout, sized to the limits."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product

from scipy.optimize import brentq

from lattice_opt.campaign.load_limit import LoadLimit
from lattice_opt.campaign.proportions import Point, Proportions
from lattice_opt.campaign.scaling import LOAD_POWER
from lattice_opt.campaign.screening import Screen
from lattice_opt.config.loading import DesignFile
from lattice_opt.domain.encoder import Candidate
from lattice_opt.storage.settings import Settings

# The search for a load's radius ends with a step of less than this share.
_NEAR = 0.04
_MOST_STEPS = 4
# A radius is sized to quick requirements within this share, and this far inside them.
_TOLERANCE = 5e-4
_MARGIN = 4e-3


def is_guided(settings: Settings) -> bool:
    """Whether the quick analyses may steer the search. A user's own function may overrule any of them."""
    search = settings.design_file.tables.search
    return not (search.preset == "paper" or settings.own_evaluator or search.screening is False)


def plain_proportions(
    design_file: DesignFile, proportions: Proportions, fits: Callable[[Point], bool]
) -> list[Point]:
    """The reference's cell comes first. Each has a middling grid, or else the first other one that `fits`."""
    encoder = design_file.encoder
    reference = design_file.reference
    kinds = sorted(
        product(encoder.connections, encoder.letters),
        key=lambda kind: (kind[0] != reference.connection, kind[1] != reference.letters[0]),
    )
    found: list[Point] = []
    for connection, letter in kinds:
        grids = (proportions.plain(connection, letter, fineness) for fineness in (0.5, 1.0, 0.0))
        if point := next(filter(fits, grids), None):
            found.append(point)
    return found


def radius_for_load(
    proportions: Proportions, limit: LoadLimit, point: Point, share: float, start: float | None = None
) -> float:
    """The overall radius at which the quick guess is this share of the aim, or the nearest in range.

    It takes secant steps on logarithms. Radii that have met a bound stay there, which lowers the power.
    """
    low, high = proportions.radius_range(point)
    radius = start or math.sqrt(low * high)
    power = LOAD_POWER
    earlier = None
    for _ in range(_MOST_STEPS):
        miss = math.log(limit.share(proportions.candidate(point, radius)) / share)
        if math.isnan(miss):
            break
        if earlier:
            power = min(max((miss - earlier[1]) / math.log(radius / earlier[0]), 1.0), 4.0)
        earlier = radius, miss
        radius = min(max(radius * math.exp(-miss / power), low), high)
        if abs(math.log(radius / earlier[0])) < _NEAR:
            break
    return radius


def plain_lattices(design_file: DesignFile) -> Iterator[Candidate]:
    """For a search over a range of radii. A goal with no limit has none."""
    proportions = Proportions(design_file.encoder)
    limit = LoadLimit.of(design_file)
    screen = Screen(design_file)
    if not (limit or screen.requirements):
        return
    for point in plain_proportions(design_file, proportions, lambda _: True):
        if limit:
            yield proportions.candidate(point, radius_for_load(proportions, limit, point, 1.0))
        elif radius := _radius_for_requirements(design_file, proportions, screen, point):
            yield proportions.candidate(point, radius)


def _radius_for_requirements(
    design_file: DesignFile, proportions: Proportions, screen: Screen, point: Point
) -> float | None:
    """A goal that is wanted low is held up by a least value, and one that is wanted high by a most."""
    side = design_file.goal.objectives[0].direction
    needs = [need for need in screen.requirements if need.side == side] or screen.requirements

    @cache
    def miss(log_radius: float) -> float:
        values = screen.values(proportions.candidate(point, math.exp(log_radius)))
        return math.asinh(max(need.shortfall(values) for need in needs) + _MARGIN) if values else math.nan

    low, high = map(math.log, proportions.radius_range(point))
    try:
        return math.exp(brentq(miss, low, high, xtol=_TOLERANCE))
    except ValueError:  # The requirements are met at both ends, or at neither, or an analysis has failed.
        return math.exp(low if side == "min" else high) if max(miss(low), miss(high)) <= 0 else None
