"""A printed specimen's compression test."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from operator import itemgetter
from typing import Any

from lattice_opt.analyses.compression.limits import LIMIT_QUANTITIES, NO_LIMITS, Limits
from lattice_opt.analyses.compression.target import TargetCurve
from lattice_opt.domain.caution import Caution

_KEYS = ("strain", "stress_Pa", "slack_m", "values")
_READING_KEYS = ("travel_m", "load_N", "load_offset_N")


@dataclass(frozen=True)
class Readings:
    """What the machine recorded, positive in compression. A long test is thinned."""

    travel: tuple[float, ...]
    """From the first point, in m."""
    load: tuple[float, ...]
    offset: float
    """The reading that was taken as no load, in N."""


@dataclass(frozen=True)
class MeasuredCurve:
    strains: tuple[float, ...] = field(repr=False)
    stresses: tuple[float, ...] = field(repr=False)
    """The load over the footprint, in Pa. A long curve is thinned."""
    slack: float
    """The platen's travel before zero strain, in m. It is negative after a preload."""
    values: Mapping[str, float]
    """The crush quantities that it is long enough for, in SI, from all of its points."""
    cautions: tuple[Caution, ...] = field(default=(), compare=False)
    readings: Readings | None = field(default=None, repr=False, compare=False)
    """Older records have neither these nor the cautions, so two curves are equal without them."""
    limits: Limits = NO_LIMITS
    """The force limit and the target that it was held to when it was told."""

    def values_under(self, limits: Limits) -> dict[str, float]:
        """Its values, less those that rest on another force limit or target."""
        stale = {
            each.name
            for each in LIMIT_QUANTITIES
            if getattr(limits, each.setting) != getattr(self.limits, each.setting)
        }
        return {name: value for name, value in self.values.items() if name not in stale}

    def is_same_test(self, other: "MeasuredCurve") -> bool:
        """Whether the two differ in nothing but the limits that they were held to."""
        ours = replace(self, values=self.values_under(other.limits), limits=NO_LIMITS)
        return ours == replace(other, values=other.values_under(self.limits), limits=NO_LIMITS)

    def to_json(self) -> str:
        stored: dict[str, object] = dict(
            zip(_KEYS, (self.strains, self.stresses, self.slack, self.values), strict=True)
        )
        if self.cautions:
            stored["cautions"] = [asdict(each) for each in self.cautions]
        if self.limits:
            stored["limits"] = asdict(self.limits)
        if self.readings:
            stored |= zip(_READING_KEYS, vars(self.readings).values(), strict=True)
        return json.dumps(stored, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "MeasuredCurve":
        stored = json.loads(text)
        strains, stresses, slack, values = itemgetter(*_KEYS)(stored)
        cautions = tuple(
            Caution(**each | {"quantities": tuple(each["quantities"])}) for each in stored.get("cautions", ())
        )
        readings = None
        if _READING_KEYS[0] in stored:
            travel, load, offset = itemgetter(*_READING_KEYS)(stored)
            readings = Readings(tuple(travel), tuple(load), offset)
        limits = _limits_from(**stored.get("limits", {}))
        return cls(tuple(strains), tuple(stresses), slack, values, cautions, readings, limits)


def _limits_from(force_limit: float | None = None, target: Mapping[str, Any] | None = None) -> Limits:
    if target is None:
        return Limits(force_limit)
    return Limits(force_limit, TargetCurve(tuple(target["strains"]), tuple(target["levels"]), target["unit"]))
