"""What a compression may be asked for."""

from typing import Annotated

from pydantic import Field, PlainSerializer, PlainValidator

from lattice_opt.analyses.bows import Bows
from lattice_opt.analyses.compression.limits import Limits
from lattice_opt.analyses.compression.target import TargetCurve, parse_target
from lattice_opt.domain.cases import Platens
from lattice_opt.domain.fields import Strain, Unit
from lattice_opt.domain.parsers import within

ASSUMED_FAILURE_STRAIN = 0.05
"""For a material that states none."""


class CompressionSettings(Platens, Bows):
    strain: Strain = 0.05
    """How far the platen moves, over the lattice's height."""


class CrushSettings(Platens, Bows):
    force_limit: Annotated[float | None, PlainValidator(within("N")), Unit("N")] = None
    target: Annotated[TargetCurve | None, PlainValidator(parse_target), PlainSerializer(str)] = None
    wanted: frozenset[str] = Field(default=frozenset(), exclude=True)
    """The names of the quantities that are needed. They decide only where the curve ends."""

    @property
    def limits(self) -> Limits:
        return Limits(self.force_limit, self.target)
