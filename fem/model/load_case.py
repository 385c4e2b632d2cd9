"""The load case of a compression test: two rigid platens, at a frame's lowest and highest joints."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from fem.backend.arrays import Flags
from fem.model.errors import FrameError
from fem.model.frame import Frame
from fem.model.loading import ALL_COMPONENTS, PINNED, RZ, UX, UY, UZ, Loading, Seat, Support, unit_shortening
from fem.model.mechanism import free_motion
from fem.model.spin import Spin, spin_of
from fem.model.wording import place

# The components that each kind of platen holds of a joint that lies in it.
HELD = {"bonded": ALL_COMPONENTS, "rough": (UX, UY, UZ), "smooth": (UZ,)}


@dataclass(frozen=True, kw_only=True)
class LoadCase:
    """Compression along z between rigid platens. `JointLoads` states any other load case.

    Args:
        platens: A joint can neither move nor turn in a "bonded" platen, may turn in a "rough" one, and may
            slide as well on a "smooth" one.
        sway: Whether the top platen, which stays level, may slide and twist, as under a weight.
        friction: The coefficient between struts, and on a rough platen.
        bonded_base: Whether the bottom joints are bonded, as by a printed base plate. Then `platens`
            describes only the top platen.

    Examples:
        A rod whose ends may turn buckles at a quarter of the load.

        >>> from fem import Material, buckle
        >>> rod, steel = Frame([[0, 0, 0], [0, 0, 1]], [[0, 1]], [0.005]), Material(210e9, 0.3)
        >>> round(buckle(rod, steel, load_case=LoadCase(platens="rough")).load / buckle(rod, steel).load, 2)
        0.25
    """

    platens: Literal["bonded", "rough", "smooth"] = "bonded"
    sway: bool = False
    friction: float = 0.3
    bonded_base: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        if self.platens not in HELD:
            raise FrameError(f"the platens must be 'bonded', 'rough' or 'smooth', not {self.platens!r}")
        for name in ("sway", "bonded_base"):
            if getattr(self, name) not in (True, False):
                raise FrameError(f"{name} must be True or False, not {getattr(self, name)!r}")
        if not 0 <= self.friction < math.inf:
            raise FrameError(f"the friction must be zero or more, not {self.friction}")

    @property
    def _base(self) -> str:
        """The kind of the bottom platen."""
        return "bonded" if self.bonded_base else self.platens

    def supports(self, frame: Frame) -> tuple[Support, ...]:
        """Which components of which joints are held, and which are driven. Refuses a mechanism."""
        check_between_platens(frame)
        bottom = np.flatnonzero(frame.on_bottom)
        top = np.flatnonzero(frame.on_top)
        held_on_top = tuple(each for each in HELD[self.platens] if each != UZ)
        sways = self.sway and self.platens != "smooth"
        supports = [
            Support("bottom", bottom, held=HELD[self._base]),
            Support("top", top, held=held_on_top, driven=(UZ,), sways=sways),
        ]
        if self._base == "smooth":
            supports += _centred_parts(frame)
        elif self._base == "rough" and sways and len(bottom) == 1:
            supports.append(Support("feet1", bottom, held=(RZ,), spin=_whole_spin(frame)))
        else:
            if sways or self.platens == "smooth":
                supports[0] = supports[0]._replace(spin=_whole_spin(frame))
            if self._base == "rough":
                supports += _parts_on_two_pins(frame)
        if self.platens == "bonded":
            return tuple(supports)
        if motion := free_motion(frame, supports):
            raise FrameError(
                f"between {self.platens} platens{' that sway' * sways}, this frame is a mechanism: "
                f"it can fall over without bending a strut, since {motion}. Widen it, or bond the platens"
            )
        return tuple(supports)

    def _resolve(self, frame: Frame) -> Loading:
        supports = self.supports(frame)
        drive = unit_shortening(supports, len(frame.joints)) * frame.lengths.mean()
        seats = tuple(
            (Seat(wall=(0.0, 0.0, normal)) if kind == "bonded" else PINNED, np.flatnonzero(joints))
            for kind, normal, joints in (
                (self._base, 1.0, frame.on_bottom),
                (self.platens, -1.0, frame.on_top),
            )
        )
        return Loading(supports, drive, np.zeros_like(drive), seats, per_newton=True)

    def _ties(self, frame: Frame) -> list[Flags]:
        """For each platen, a mask of the joints that it keeps together."""
        check_between_platens(frame)
        return [frame.on_bottom, frame.on_top]


BONDED = LoadCase()


def _whole_spin(frame: Frame) -> Spin:
    return spin_of(frame, np.ones(len(frame.joints), dtype=bool))


def _centred_parts(frame: Frame) -> Iterator[Support]:
    """On smooth platens each part may slide and spin. That takes no load, so it is no mode."""
    for part in np.unique(frame.parts):
        members = frame.parts == part
        feet = np.flatnonzero(members & frame.on_bottom)
        joints = feet if len(feet) else np.flatnonzero(members & frame.on_top)
        yield Support(f"feet{part + 1}", joints, held=(), centred=True, spin=spin_of(frame, members))


def _parts_on_two_pins(frame: Frame) -> Iterator[Support]:
    """A part with one joint in each rough platen may spin about the line through them, which is no mode."""
    feet, heads = (np.bincount(frame.parts, joints) for joints in (frame.on_bottom, frame.on_top))
    for part in np.flatnonzero((feet == 1) & (heads == 1)):
        members = frame.parts == part
        foot = np.flatnonzero(members & frame.on_bottom)
        axis = (frame.joints[members & frame.on_top] - frame.joints[foot])[0]
        yield Support(f"feet{part + 1}", foot, held=(RZ,), spin=spin_of(frame, members, axis))


def check_between_platens(frame: Frame) -> None:
    """Refuses a frame that is flat, has a part that touches no platen, or does not link the two."""
    if frame.height == 0:
        raise FrameError("all joints are at one height, so there is nothing between the platens")
    if not frame.parts.any():
        return
    standing = np.bincount(frame.parts, frame.on_bottom) > 0
    hanging = np.bincount(frame.parts, frame.on_top) > 0
    for joint in np.flatnonzero(~(standing | hanging)[frame.parts])[:1]:
        raise FrameError(
            f"the part with joint {joint}, at {place(frame.joints[joint])}, floats: it touches no platen"
        )
    if not (standing & hanging).any():
        raise FrameError("no chain of struts leads from the bottom platen to the top one")
