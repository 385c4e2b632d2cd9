"""Between lattices and the optimiser's variables."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from lattice_opt.domain.choices import ROUNDING, allowed_near, count_of, variable_of
from lattice_opt.domain.choices import Interval as Interval
from lattice_opt.domain.design import Design
from lattice_opt.domain.part_size import Box, box_text
from lattice_opt.domain.radii import Radii, Radius, radius_at, radius_gap, radius_text, radius_values
from lattice_opt.domain.sizes import SizeFields, Sizes
from lattice_opt.domain.strut_radii import PerStrut, SizedStruts
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError
from mixmobo_core import Categorical, Continuous, Ordinal, Space
from unitcells import FAMILIES

ARRANGEMENTS = ("columns", "uniform", "layers", "free")
Sites = tuple[int, int]


@dataclass(frozen=True)
class Candidate:
    """All that a campaign chooses for one lattice. A size that it does not search is None."""

    design: Design
    layers: int
    strut_radius: Radius
    cell_size: float | None = None
    cell_aspect: float | None = None
    part_size: Box | None = None

    @property
    def sizes(self) -> SizeFields:
        """Those that are searched."""
        given = {"cell_size": self.cell_size, "cell_aspect": self.cell_aspect, "part_size": self.part_size}
        return {name: value for name, value in given.items() if value is not None}

    @property
    def size_keys(self) -> dict[str, Any]:
        """The same, by their keys in JSON."""
        return {name + "_m" * (name != "cell_aspect"): value for name, value in self.sizes.items()}

    @property
    def sized_struts(self) -> SizedStruts | None:
        return self.strut_radius.sized if isinstance(self.strut_radius, PerStrut) else None

    @property
    def awaits_sizing(self) -> bool:
        return isinstance(self.strut_radius, PerStrut) and self.strut_radius.sized is None

    @property
    def unsized(self) -> "Candidate":
        """As the search proposed it, before each strut got its own radius."""
        return self.with_struts(None) if self.sized_struts else self

    def with_struts(self, sized: SizedStruts | None) -> "Candidate":
        assert isinstance(self.strut_radius, PerStrut)
        return replace(self, strut_radius=replace(self.strut_radius, sized=sized))


class RadiusOwner(NamedTuple):
    """The struts that one variable gives a radius. A field that is empty or None stands for all."""

    family: str = ""
    layer: int | None = None
    letter: str = ""


@dataclass(frozen=True)
class Encoder:
    """The designs that a campaign may try: a categorical variable for the connection and for each choice of a
    cell, and more for the grid, the layers, the radii and the sizes where those are searched."""

    grids: tuple[Sites, ...]
    letters: tuple[str, ...]
    connections: tuple[str, ...]
    layers: tuple[int, ...]
    strut_radius: tuple[Radius, ...] | Interval
    sizes: Sizes
    families: tuple[tuple[str, ...], ...]
    """The families of struts that each letter's cell has."""
    arrangement: str = "columns"
    mirrored: bool = False

    @property
    def sites(self) -> Sites:
        """The smallest grid."""
        return self.grids[0]

    @property
    def layers_differ(self) -> bool:
        return self.arrangement in ("layers", "free")

    @property
    def by_layer(self) -> bool:
        """Whether some variables belong to one layer."""
        return self.layers_differ or "layer" in self._per

    @property
    def by_family(self) -> bool:
        """Whether the families of struts have variables of their own."""
        return "family" in self._per

    @property
    def by_strut(self) -> bool:
        """Whether each trial sizes its struts, so that no variable is a radius."""
        return self._per == "strut"

    @property
    def searches_layers(self) -> bool:
        return len(self.layers) > 1

    @property
    def searches_radius(self) -> bool:
        return isinstance(self.strut_radius, Interval) or len(self.strut_radius) > 1

    @property
    def radius_bounds(self) -> tuple[float, float]:
        if isinstance(radius := self.strut_radius, Interval):
            return radius.low, radius.high
        values = [value for each in radius for value in radius_values(each)]
        return min(values), max(values)

    @property
    def thinnest(self) -> Radius:
        return self.strut_radius.low if isinstance(self.strut_radius, Interval) else self.strut_radius[0]

    def site_name(self, x: int, y: int, z: int) -> str:
        """The variable that picks the cell at a site."""
        if self.mirrored:
            x, y = min(x, self.sites[0] - 1 - x), min(y, self.sites[1] - 1 - y)
        names = {"uniform": "cell", "layers": f"layer_{z}", "free": f"site_{x}_{y}_{z}"}
        return names.get(self.arrangement, f"site_{x}_{y}")

    @cached_property
    def site_names(self) -> list[str]:
        """The variables that pick cells, in the order of a design code's letters."""
        return list(dict.fromkeys(self._names(self.sites, self.layers[-1])))

    @cached_property
    def radius_owners(self) -> dict[str, RadiusOwner]:
        """The variables of the radii, each with its struts. A family that no cell has gets none."""
        if self.by_strut:
            return {}
        if not self._per:
            return {"strut_radius": RadiusOwner()} if self.searches_radius else {}
        layers = range(self.layers[-1]) if "layer" in self._per else [None]
        families = self.families_among(self.letters) if self.by_family else [""]
        letters = self.letters if self._per == "cell" else [""]
        owners = (
            RadiusOwner(family, layer, letter) for layer, family, letter in product(layers, families, letters)
        )
        return {
            "_".join(["radius", *(str(part) for part in owner if part not in ("", None))]): owner
            for owner in owners
        }

    @cached_property
    def radius_names(self) -> list[str]:
        return list(self.radius_owners)

    def families_among(self, letters: Iterable[str]) -> list[str]:
        """The families of struts that these searched cells have between them."""
        found = {name for letter in set(letters) for name in self.families[self.letters.index(letter)]}
        return [name for name in FAMILIES if name in found]

    @property
    def size(self) -> float:
        """How many candidates there are."""
        radii = (self.thinnest,) if self.by_strut else self.strut_radius
        if isinstance(radii, Interval):
            return math.inf
        patterns = sum(len(self.letters) ** len(set(self._names(self.sites, count))) for count in self.layers)
        sizes = math.prod(map(count_of, self.sizes.searched.values()))
        return patterns * len(self.connections) * len(self.grids) * len(radii) * sizes

    @property
    def unblemished(self) -> Design:
        return Design.uniform(self.connections[0], self.letters[0], self.sites)

    def space(self, logarithmic: bool = False) -> Space:
        variables: dict[str, Any] = {"connection": Categorical(list(self.connections))}
        variables |= {name: Categorical(list(self.letters)) for name in self.site_names}
        if len(self.grids) > 1:
            variables["grid"] = Ordinal(list(range(len(self.grids))))
        if self.searches_layers:
            variables["layers"] = Ordinal(list(self.layers))
        if isinstance(self.strut_radius, Interval):
            variables |= {name: Continuous(*self.radius_bounds, logarithmic) for name in self.radius_names}
        elif self.searches_radius:
            variables["strut_radius"] = Ordinal([radius_values(each)[0] for each in self.strut_radius])
        variables |= {name: variable_of(each, logarithmic) for name, each in self.sizes.searched.items()}
        return Space(variables, groups=[self.site_names] if len(self.site_names) > 1 else [])

    def decode(self, point: Mapping[str, Any]) -> Candidate:
        """The variables of layers, cells or families that the lattice does not have are left out."""
        sites, layers = self.grids[int(point.get("grid", 0))], int(point.get("layers", self.layers[0]))
        letters = "".join([point[name] for name in self._names(sites, layers)])
        radius = point.get("strut_radius", self.thinnest)
        design = Design.of_letters(point["connection"], letters, sites)
        if self.by_strut:
            radius = PerStrut(*self.radius_bounds)
        elif self.by_family:
            radius = self._family_radii(point, design, layers)
        elif self._per == "layer":
            radius = Radii(tuple(float(point[name]) for name in self.radius_names[:layers]))
        elif self._per == "cell":
            used = "".join(sorted(set(letters)))
            radius = Radii(tuple(float(point[f"radius_{letter}"]) for letter in used), used)
        if len(set(values := radius_values(radius))) == 1 and self._per and not self.by_strut:
            radius = values[0]
        return Candidate(design, layers, radius, **self.sizes.fields(point))

    def _family_radii(self, point: Mapping[str, Any], design: Design, layers: int) -> Radii:
        """They are given once for all layers, unless some family's radius differs between two."""
        if "layer" not in self._per:
            names = self.families_among(design.letters)
            return Radii.of_families([{name: float(point[f"radius_{name}"]) for name in names}])
        present = [self.families_among("".join(rows)) for rows in design.stack]
        groups = [
            {name: float(point[f"radius_{name}_{layer}"]) for name in names}
            for layer, names in enumerate(present * (layers // len(present)))
        ]
        merged = {name: value for group in groups for name, value in group.items()}
        alike = all(group.items() <= merged.items() for group in groups)
        return Radii.of_families([merged] if alike else groups)

    def encode(self, candidate: Candidate) -> dict[str, Any]:
        design, radius = self.spelt_out(candidate.design, candidate.layers), candidate.strut_radius
        point: dict[str, Any] = {"connection": design.connection} | dict.fromkeys(
            self.site_names, self.letters[0]
        )
        point |= zip(self._names(design.sites, candidate.layers), design.letters, strict=True)
        if len(self.grids) > 1:
            point["grid"] = self.grids.index(design.sites)
        if self.searches_layers:
            point["layers"] = candidate.layers
        for name, (family, layer, letter) in self.radius_owners.items():
            own = radius_at(radius, family, layer or 0, letter) if self._per else None
            point[name] = own or radius_values(radius)[-1]
        return point | self.sizes.values(candidate.sizes)

    def spelt_out(self, design: Design, layers: int) -> Design:
        """Where layers may differ, a code names every one."""
        return (
            Design(design.connection, design.rows, (design.rows,) * (layers - 1))
            if self.layers_differ and not design.upper
            else design
        )

    def covers(self, candidate: Candidate) -> bool:
        """Whether the campaign could have chosen these dimensions."""
        radii, radius = self.strut_radius, candidate.strut_radius
        if isinstance(radii, Interval):
            low, high = radii.low * (1 - ROUNDING), radii.high * (1 + ROUNDING)
            within = all(low <= value <= high for value in radius_values(radius))
        else:
            within = any(radius_gap(radius, each) <= ROUNDING for each in radii)
        sizes = self.sizes.values(candidate.sizes)
        sized = all(allowed_near(choice, sizes[name]) for name, choice in self.sizes.searched.items())
        return within and sized and candidate.layers in self.layers

    def searched_design(self, code: str) -> Design:
        """Read a design code, which must be one that this campaign could have chosen."""
        design = Design.parse(code, self.letters)
        if design.sites not in self.grids:
            found, *wanted = ("×".join(map(str, sites)) for sites in (design.sites, *self.grids))
            raise InputError(f"{design} has {found} sites, but the campaign has {' or '.join(wanted)}")
        if design.connection not in self.connections:
            raise InputError(f"the campaign does not search the connection '{design.connection}'")
        if design.upper and (not self.layers_differ or len(design.stack) not in self.layers):
            raise InputError(f"{design} names {len(design.stack)} layers, which the campaign does not search")
        chosen = set(zip(self._names(design.sites, len(design.stack)), design.letters, strict=True))
        if len(chosen) > len(dict(chosen)):
            kind = f"arrangement '{self.arrangement}'" + " with mirror symmetry" * self.mirrored
            raise InputError(f"{design} does not fit the campaign's {kind}")
        return design

    def dimensions(self, candidate: Candidate) -> list[str]:
        """A candidate's searched dimensions in words: what its design code does not say."""
        words = [f"{candidate.layers} layer{'s' * (candidate.layers > 1)}"] if self.searches_layers else []
        if candidate.cell_size:
            words.append(f"cell size {format_quantity(candidate.cell_size, 'm')}")
        if candidate.cell_aspect:
            words.append(f"cell aspect {format_quantity(candidate.cell_aspect, '')}")
        if candidate.part_size:
            words.append(f"size {box_text(candidate.part_size)}")
        if self.searches_radius:
            words.append(f"radius {radius_text(candidate.strut_radius)}")
        return words

    @property
    def _per(self) -> str:
        return self.strut_radius.per if isinstance(self.strut_radius, Interval) else ""

    def _names(self, sites: Sites, layers: int) -> list[str]:
        """The variable of each letter in a design code."""
        key = (layers if self.layers_differ else 1, *sites[::-1])
        if key not in self._known_names:
            self._known_names[key] = [self.site_name(x, y, z) for z, y, x in product(*map(range, key))]
        return self._known_names[key]

    @cached_property
    def _known_names(self) -> dict[tuple[int, ...], list[str]]:
        return {}
