"""A reason to distrust a result, as a value."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from fem.model.wording import SENTENCES


@dataclass(frozen=True)
class Doubt:
    """A reason why the beam model may not describe a print. `str` gives it as a sentence.

    Attributes:
        kind: For a frame, "loose_on_platen", "unjoined_struts", "thick_struts", "large_turn" or "slipping".
            For a period, "thick_period". With solid joints, also "crowded_joints", "narrow_angle",
            "unequal_radii" or "joint_correction".
        figures: What was measured, by name, as plain Python values. Lengths are in metres, and angles in
            radians.

    Examples:
        >>> print(Doubt("thick_period", {"thickness": 0.1, "limit": 0.07}))  # doctest: +ELLIPSIS
        the struts are thick for a beam model (radius/length 0.100, above 0.07): ...
    """

    KINDS: ClassVar[tuple[str, ...]] = tuple(SENTENCES)

    kind: str
    figures: Mapping[str, Any] = field(hash=False)

    def __str__(self) -> str:
        return SENTENCES[self.kind](**self.figures)
