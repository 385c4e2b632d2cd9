"""Points from the user, which are proposed before any other."""

from collections.abc import Iterable, Mapping
from typing import Any

from mixmobo_core.space.admissible import AdmissibleSet
from mixmobo_core.space.search_space import Point, Space


class FirstPoints:
    """It keeps no count of what was proposed: the history says that, so a replayed search agrees."""

    def __init__(self, space: Space, points: Iterable[Mapping[str, Any]]) -> None:
        if isinstance(points, Mapping | str) or not isinstance(points, Iterable):
            raise TypeError(f"first_points must be a list of points, not {points!r}")
        self._space = space
        self._points: list[Point] = []
        for index, point in enumerate(points):
            try:
                self._points.append(space.own(point, space.encode(point)))
            except (TypeError, ValueError) as error:
                raise type(error)(f"first_points[{index}]: {error}") from None

    def next(self, count: int, untried: AdmissibleSet) -> list[Point]:
        """The first `count` that are admitted, or fewer. They are then excluded from `untried`."""
        found: list[Point] = []
        for point in self._points:
            if len(found) < count and untried.admits(row := self._space.reduced(point)):
                untried.exclude(row)
                found.append(point)
        return found
