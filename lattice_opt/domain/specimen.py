"""A lattice with its material and supports: all that an analysis needs, with nothing left to choose."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import fem
import unitcells
from lattice_opt.domain.conditions import KEYS, Conditions
from lattice_opt.domain.force_case import ForceCase
from lattice_opt.domain.layout import Layout
from lattice_opt.domain.loaded import Loaded
from lattice_opt.domain.quantities import with_unit
from lattice_opt.domain.units import format_quantity
from lattice_opt.errors import InputError, JobError
from unitcells.graph import connected_labels


@dataclass(frozen=True)
class Specimen(Conditions):
    """Everything is in SI."""

    layout: Layout
    design_text: str = field(default="", kw_only=True, repr=False, compare=False)
    """The design file that it was made with, whose settings hold when it is given to a command."""
    cases: Mapping[str, ForceCase] = field(default_factory=dict, kw_only=True, repr=False)
    """Its cases with forces, by name."""

    def __post_init__(self) -> None:
        super().__post_init__()
        material_of(self)

    if not TYPE_CHECKING:  # Hidden from mypy, so that our own code asks the layout by name.

        def __getattr__(self, name: str) -> Any:
            """Users' programs read `design`, `layers`, `strut_radius` and the like from a specimen."""
            if name.startswith("_") or name == "layout":
                raise AttributeError(f"a specimen has no attribute {name!r}")
            return getattr(self.layout, name)

    @property
    def name(self) -> str:
        return str(self.layout)

    @cached_property
    def drawn(self) -> unitcells.Lattice:
        """The lattice as it is sent to the printer."""
        with self.explaining_faults():
            return self.layout.build()

    @cached_property
    def lattice(self) -> unitcells.Lattice:
        """The lattice as it comes out of the printer, which the analyses describe."""
        if not self.radius_offset:
            return self.drawn
        if (thinnest := self.drawn.radii.min()) <= -self.radius_offset:
            raise InputError(
                f"{self.name}: a radius offset of {format_quantity(self.radius_offset, 'm')} leaves nothing "
                f"of a strut whose radius is {format_quantity(thinnest, 'm')}"
            )
        return replace(self.drawn, radii=self.drawn.radii + self.radius_offset)

    def scaled(self, factor: float) -> "Specimen":
        """The radius offset belongs to the printer, and so stays as it is."""
        cases = {name: case.scaled(factor) for name, case in self.cases.items()}
        return replace(self, layout=self.layout.scaled(factor), cases=cases)

    @cached_property
    def frame(self) -> fem.Frame:
        with self.explaining_faults():
            self.layout.check_size()
            lattice = self.lattice
            return fem.Frame(
                lattice.joints,
                lattice.struts,
                lattice.radii,
                solid_joints=self.joints == "solid",
                stretch=lattice.stretch,
                rigid=lattice.rigid,
                fitted_joints=self.layout.is_irregular,
            )

    @property
    def material(self) -> fem.Material:
        return material_of(self)

    @property
    def mass(self) -> float | None:
        return self.density and self.density * float(self.lattice.part_volume)

    @property
    def load_case(self) -> fem.LoadCase:
        """A base plate bonds the bottom joints, whatever the platens are."""
        return fem.LoadCase(
            platens=self.platens,  # type: ignore[arg-type]
            sway=self.sway,
            friction=self.friction,
            bonded_base=bool(self.layout.base_plate) and self.platens != "bonded",
        )

    @cached_property
    def fits_platens(self) -> bool:
        """Whether it has linear figures between platens. A shape needs flat ends, which its struts link.

        A solid region that reaches both ends counts as rigid, so the platens could not press it.
        """
        if self.lattice.shape is None:
            return self.layout.has_flat_ends
        try:
            fem.LoadCase().supports(self.frame)
        except fem.FrameError:
            return False
        frame = self.frame
        bodies = connected_labels(len(frame.joints), frame.struts[frame.is_rigid])
        return self.layout.has_flat_ends and set(bodies[frame.on_bottom]).isdisjoint(bodies[frame.on_top])

    def under(self, case: str) -> Loaded:
        return self._loaded[case]

    @cached_property
    def _loaded(self) -> dict[str, Loaded]:
        return {
            name: Loaded(self.name, name, case, self.lattice, self.frame, self.material)
            for name, case in self.cases.items()
        }

    def buckle(self, modes: int = 1) -> fem.Buckling:
        """Each result is kept, since several analyses and outputs start from it."""
        if modes not in self._bucklings:
            with self.explaining_faults():
                self._bucklings[modes] = fem.buckle(
                    self.frame, self.material, modes, load_case=self.load_case
                )
        return self._bucklings[modes]

    @property
    def buckling(self) -> fem.Buckling:
        """Pc and the linear solution, with however many modes were first asked for."""
        return self.buckle(next(iter(self._bucklings), 1))

    @cached_property
    def _bucklings(self) -> dict[int, fem.Buckling]:
        return {}

    @cached_property
    def doubts(self) -> tuple[fem.Doubt, ...]:
        """Why the beam model may not describe a print of it."""
        return fem.doubts(self.frame, self.buckling)

    @contextmanager
    def explaining_faults(self) -> Iterator[None]:
        """Turns the lower packages' errors into those that users are shown."""
        try:
            yield
        except (unitcells.GeometryError, fem.FrameError) as error:
            raise InputError(f"{self.name}: {error}") from error
        except fem.AnalysisError as error:
            raise JobError(f"{self.name}: {error}") from error

    def to_dict(self) -> dict[str, Any]:
        """What figures were computed with, for JSON."""
        given = self.layout.to_dict()
        given |= {with_unit(name, key.unit): getattr(self, name) for name, key in KEYS.items()}
        given["joint_model"] = given.pop("joints")  # In JSON, "joints" is their number.
        given["material"] = self.preset
        return {name: value for name, value in given.items() if value is not None}

    def is_mechanism(self) -> bool:
        """Whether its supports let it fall over."""
        frame = self.frame
        try:
            self.load_case.supports(frame)
        except fem.FrameError:
            return self.fits_platens
        return False

    def check(self) -> None:
        """Raise InputError now if this lattice cannot be analysed."""
        frame = self.frame
        if self.fits_platens:
            with self.explaining_faults():
                self.load_case.supports(frame)
        for loaded in self._loaded.values():
            loaded.check()


def material_of(conditions: Conditions) -> fem.Material:
    try:
        return fem.Material(**{each.name: getattr(conditions, each.name) for each in fields(fem.Material)})
    except fem.FrameError as error:
        raise InputError(str(error)) from None
