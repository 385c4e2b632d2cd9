"""A linear load case that stands in for platens which do not meet flat ends, as in setting a pace."""

from dataclasses import dataclass, fields

import numpy as np

from fem.backend.arrays import Flags
from fem.model.frame import Frame
from fem.model.load_case import HELD, LoadCase
from fem.model.loading import ALL_COMPONENTS, PINNED, UZ, Loading, Support, unit_shortening
from fem.model.platen_face import PlatenFace
from fem.model.seating import Seating

# A platen that first touches few joints is taken to hold those that it meets within this share of the gap.
_EARLY = 0.1


@dataclass(frozen=True, kw_only=True)
class _Bearing(LoadCase):
    seating: Seating

    def supports(self, frame: Frame) -> tuple[Support, ...]:
        """One joint of each part is clamped, so that no grip leaves a mechanism."""
        anvil, striker = self.seating.faces
        clamped = _nearest_of_each_part(frame, anvil)
        bottom = self._held_by(frame, anvil)
        top = self._held_by(frame, striker) & ~bottom
        sideways = () if self.sway else tuple(each for each in HELD[self.platens] if each != UZ)
        return (
            Support("bottom", np.flatnonzero(bottom & ~clamped), held=HELD[self._base]),
            Support("feet", np.flatnonzero(clamped), held=ALL_COMPONENTS),
            Support("top", np.flatnonzero(top), held=sideways, driven=(UZ,)),
        )

    def _held_by(self, frame: Frame, face: PlatenFace) -> Flags:
        seating = self.seating
        held = seating.lying_in(face, frame) | _nearest_of_each_part(frame, face)
        if seating.bears_broadly(face):
            return held
        return held | (face.gaps(frame.joints) <= _EARLY * seating.gap)

    def _resolve(self, frame: Frame) -> Loading:
        supports = tuple(each for each in self.supports(frame) if len(each.joints))
        drive = unit_shortening(supports, len(frame.joints)) * frame.lengths.mean()
        seats = tuple((PINNED, each.joints) for each in supports)
        return Loading(supports, drive, np.zeros_like(drive), seats, per_newton=True)


def bearing_case(load_case: LoadCase, seating: Seating) -> LoadCase:
    """The linear case that is nearest to seated platens. Between flat ones on flat ends it is `load_case`.

    Otherwise each platen holds the joints that it meets early, and the loads are only a rough guide.

    Args:
        load_case: How the platens grip.
        seating: Where they touch the frame.

    Examples:
        >>> rod = Frame([[0, 0, 0], [0, 0, 1]], [[0, 1]], [0.005])
        >>> bearing_case(LoadCase(), Seating.of(rod)) == LoadCase()
        True
    """
    if seating.is_level:
        return load_case
    return _Bearing(
        **{each.name: getattr(load_case, each.name) for each in fields(LoadCase)}, seating=seating
    )


def _nearest_of_each_part(frame: Frame, face: PlatenFace) -> Flags:
    order = np.argsort(face.gaps(frame.joints), kind="stable")
    nearest = order[np.unique(frame.parts[order], return_index=True)[1]]
    return np.isin(np.arange(len(frame.joints)), nearest)
