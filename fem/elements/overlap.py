"""The rule for struts that touch already, and what each analysis does about them.

Two parts of a frame *touch already* if, at rest, the gap between their axes is no more than their width, the
sum of their radii. For a strut and a platen, the width is the strut's radius. Struts do this around every
joint. The overlap is solid material in a print, so it is no contact, and nor is its creeping as struts bend.

Each analysis must say how far that exemption reaches, and the margins differ because the questions do:

- The linear analyses ask whether a joint accounts for the overlap, and warn if none does: `longest_tie`.
- The static path asks when the first new contact comes, and stops there: `is_new_contact`.
- The crush asks at what distance two segments start to push on each other: `contact_distance`.
"""

from typing import TypeVar

from fem.backend.arrays import Floats
from fem.backend.compiled import compiled, formula

_Length = TypeVar("_Length", float, Floats)

# A tie is at most this many gaps long, plus the width. That covers struts which part at 20° or more.
_DETOUR = 5.0
# Parts that start more than this many widths apart are beyond the creeping of any overlap.
_WELL_APART = 1.5
# The crush takes segments that overlap by less than a thousandth of their width as just clear.
_JUST_CLEAR = 0.999
# Segments that touch already with no common joint push once their gap has shrunk to this share.
_SHRUNK_GAP = 0.7
# Segments whose contact distance is below this share of their width never push on each other.
_LEAST_DISTANCE = 0.2


@compiled
def touch_already(rest_gap: float, width: float) -> bool:
    return rest_gap <= width


@formula
def longest_tie(rest_gap: _Length, width: _Length) -> _Length:
    """The longest way along the struts, between two points that touch already, that counts as tying them."""
    return _DETOUR * rest_gap + width


@compiled
def is_new_contact(rest_gap: float, width: float, least_rest_gap: float) -> bool:
    """Whether it counts when two parts come to touch. `least_rest_gap` is that of their whole struts."""
    return not touch_already(least_rest_gap, width) or rest_gap > _WELL_APART * width


@compiled
def contact_distance(rest_gap: float, width: float, share_joint: bool) -> float:
    """The gap between two segments' axes at which they start to push, or zero if they never do."""
    if share_joint:
        # Struts of one joint are one body where they overlap, and the gap beyond may close by one width.
        distance = min(rest_gap - width, width)
    elif touch_already(rest_gap, _JUST_CLEAR * width):
        distance = _SHRUNK_GAP * rest_gap
    else:
        distance = width
    return distance if distance > _LEAST_DISTANCE * width else 0.0
