"""The sentence for each kind of doubt. A sentence takes the doubt's figures as its arguments."""

import math
from collections.abc import Callable, Iterable

Point = tuple[float, float, float]

_UNCHECKED = ", which is outside the range in which solid joints were checked against a solid"


def place(point: Iterable[float]) -> str:
    return "(" + ", ".join(f"{x:.6g}" for x in point) + ") m"


def _loose_on_platen(count: int, platen: str, point: Point) -> str:
    subject = "1 strut reaches" if count == 1 else f"{count} struts reach"
    return (
        f"{subject} the {platen} platen without a joint in its plane, first at {place(point)}: "
        "the analysis leaves that loose, so Pc may be far too low; put a joint exactly in the platen"
    )


def _unjoined_struts(count: int, all_counted: bool, struts: tuple[int, int], point: Point) -> str:
    subject = "1 pair of struts touches" if count == 1 else f"{count} pairs of struts touch"
    subject = subject if all_counted else f"at least {subject}"
    return (
        f"{subject} where no joint ties them, such as struts {struts[0]} and {struts[1]} "
        f"at {place(point)}: a print fuses them, but the analysis does not, so Pc may be far off"
    )


def _thick_period(thickness: float, limit: float) -> str:
    return (
        f"the struts are thick for a beam model (radius/length {thickness:.3f}, above {limit}): "
        "solid joints make a print stiffer"
    )


def _thick_struts(thickness: float, limit: float) -> str:
    return f"{_thick_period(thickness, limit)}, and can raise its Pc by a quarter or much more"


def _large_turn(turn: float, strain: float | None = None, factor: float | None = None) -> str:
    """Between platens the load is named by its strain, and otherwise by its factor on the case."""
    if factor is not None:
        loads = "the case's loads" if factor == 1 else f"the buckling load, {factor:.3g} times the case's"
        return (
            f"under {loads}, struts have turned {math.degrees(turn):.0f}°: a linear analysis ignores that "
            "change of shape, so its figures at such loads may be far off"
        )
    return (
        f"Pc is reached only at {strain:.0%} strain, when struts have turned {math.degrees(turn):.0f}°: "
        "a linear analysis ignores that change of shape, so Pc may be wrong by a factor of two or more"
    )


def _slipping(count: int, joints: int, friction: float) -> str:
    return (
        f"{count} of the {joints} joints on the rough platens need more friction than {friction:g}, "
        "so they would slip or lift: the true loads lie nearer those with smooth platens"
    )


SENTENCES: dict[str, Callable[..., str]] = {
    "loose_on_platen": _loose_on_platen,
    "unjoined_struts": _unjoined_struts,
    "thick_struts": _thick_struts,
    "thick_period": _thick_period,
    "large_turn": _large_turn,
    "slipping": _slipping,
    "crowded_joints": lambda share: f"{share:.0%} of a strut lies inside its joints{_UNCHECKED}",
    "narrow_angle": lambda angle: f"struts meet at a narrow angle of {math.degrees(angle):.0f}°{_UNCHECKED}",
    "unequal_radii": lambda ratio: f"struts of very unequal radii meet{_UNCHECKED}",
    "joint_correction": lambda share: f"the joints' own deformation changes Pc by {share:.0%}{_UNCHECKED}",
}


def in_one_text(doubts: Iterable[object]) -> str | None:
    """The doubts' sentences one after another, or None if there are none."""
    return "; also, ".join(map(str, doubts)) or None
