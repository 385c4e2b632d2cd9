"""Regions of a part, as a design file writes them and as messages name them."""

from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from lattice_opt.domain.fields import Length, Table, validated
from lattice_opt.domain.parsers import within
from lattice_opt.domain.units import format_quantity, parse_quantity, readable_unit
from lattice_opt.errors import InputError, shortened, suggest
from unitcells import BoxRegion, CylinderRegion, FaceRegion, Intersection, Region, Side, SolidRegion

Vector = tuple[float, float, float]
SIDES = ("x-", "x+", "y-", "y+", "z-", "z+")
_FORMS = 'a side such as "x-", { box = … }, { cylinder = … }, { face = … } or a list of those'


def vector_parser(unit: str, example: str) -> Callable[[object], Vector]:
    """A zero needs no unit.

    >>> vector_parser("N", "")([0, "0", "-1 kN"])
    (0.0, 0.0, -1000.0)
    """

    def parse(given: object) -> Vector:
        if not isinstance(given, list | tuple) or len(given) != 3:
            raise InputError(f"give its parts along x, y and z, as in {example}, not {shortened(str(given))}")
        x, y, z = (0.0 if str(each).strip() in ("0", "0.0") else parse_quantity(each, unit) for each in given)
        return x, y, z

    return parse


parse_point = vector_parser("m", '["10 mm", "5 mm", "0 mm"]')


def vector_text(vector: Iterable[float], unit: str, scale: float = 0.0) -> str:
    """In one unit. A part that is only rounding noise, beside the others or beside `scale`, is zero.

    >>> vector_text([0.01, 1e-19, -0.0025], "m")
    '(10, 0, -2.5) mm'
    """
    largest = max(scale, *map(abs, vector))
    size, name = readable_unit(largest, unit)
    parts = (each / size if abs(each) > 1e-7 * largest else 0 for each in vector)
    return f"({', '.join(f'{each:.4g}' for each in parts)}) {name.replace('*', ' ')}"


def _side(given: str) -> Side:
    """The sign may come first, and may be any kind of dash."""
    name = "".join(given.lower().split()).translate(str.maketrans("−–—", "---"))
    if name[::-1] in SIDES:
        name = name[::-1]
    if name not in SIDES:
        raise InputError(f"{shortened(given)} is no side; the sides are {', '.join(SIDES)}")
    return Side(name)


def _box(given: object) -> BoxRegion:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError("a box is two opposite corners, as in [[x, y, z], [x, y, z]]")
    first, second = map(parse_point, given)
    low: Any = tuple(map(min, first, second))
    high: Any = tuple(map(max, first, second))
    return BoxRegion(low, high)


def _cylinder(given: object) -> CylinderRegion:
    if not isinstance(given, Mapping) or set(given) != {"from", "to", "diameter"}:
        raise InputError('a cylinder is { from = [x, y, z], to = [x, y, z], diameter = "5 mm" }')
    start = parse_point(given["from"])
    end = parse_point(given["to"])
    if start == end:
        raise InputError("a cylinder's `from` and `to` are one point, so it has no axis")
    return CylinderRegion(start, end, within("m")(given["diameter"]))


_KINDS: dict[str, Callable[[Any], Region]] = {
    "box": _box,
    "cylinder": _cylinder,
    "face": lambda given: _side(given) if isinstance(given, str) else FaceRegion(parse_point(given)),
}


def parse_region(given: object) -> Region:
    """
    >>> region_text(parse_region(["-X", {"face": ["1 mm", 0, "2 mm"]}]))
    'the side x- and the face nearest (1, 0, 2) mm'
    """
    if isinstance(given, str):
        return _side(given)
    if isinstance(given, list | tuple) and given:
        first, *others = map(parse_region, given)
        return Intersection((first, *others)) if others else first
    if not isinstance(given, Mapping) or len(given) != 1:
        raise InputError(f"a region is {_FORMS}, not {shortened(str(given))}")
    ((kind, content),) = given.items()
    if kind not in _KINDS:
        raise InputError(f"{shortened(kind)} is no kind of region; {suggest(kind, _KINDS)}")
    return _KINDS[kind](content)


def region_text(region: Region) -> str:
    match region:
        case Side(name):
            return f"the side {name}"
        case BoxRegion(low, high):
            return f"the box from {vector_text(low, 'm')} to {vector_text(high, 'm')}"
        case CylinderRegion(start, end, diameter):
            ends = f"from {vector_text(start, 'm')} to {vector_text(end, 'm')}"
            return f"the cylinder {ends}, {format_quantity(diameter, 'm')} across"
        case FaceRegion(point):
            return f"the face nearest {vector_text(point, 'm')}"
        case Intersection(regions):
            return " and ".join(map(region_text, regions))
    raise TypeError(f"{region!r} is no region")


def has_surface(region: Region) -> bool:
    """Whether it lies on a side or a face, so that a pressure can act on it."""
    if isinstance(region, Intersection):
        return any(map(has_surface, region.regions))
    return isinstance(region, Side | FaceRegion)


class _Depth(Table):
    depth: Length | None = None


def parse_solid(given: object) -> SolidRegion:
    """A region as in a support, or under `at`. A side or a face also needs a `depth`."""
    rest = dict(given) if isinstance(given, Mapping) else {"at": given}
    depth = validated(_Depth, {"depth": rest.pop("depth", None)}).depth
    region = parse_region(rest["at"] if set(rest) == {"at"} else rest)
    if has_surface(region) and depth is None:
        raise InputError(f'say how deep {region_text(region)} is solid, as in depth = "2 mm"')
    if depth and not has_surface(region):
        raise InputError("a depth goes with a side or a face; a box or a cylinder is solid throughout")
    return SolidRegion(region, depth)


RegionField = Annotated[Any, PlainValidator(parse_region)]
