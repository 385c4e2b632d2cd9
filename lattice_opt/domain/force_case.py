"""A case with supports and forces, and the loads that it puts on the joints of one lattice."""

from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, PlainValidator, model_validator

import fem
from lattice_opt.domain.fields import Table, as_list
from lattice_opt.domain.regions import (
    SIDES,
    RegionField,
    Vector,
    has_surface,
    region_text,
    vector_parser,
    vector_text,
)
from lattice_opt.domain.units import format_quantity, parse_quantity
from lattice_opt.errors import InputError, shortened
from unitcells import GeometryError, Lattice, Region, Side
from unitcells.segments import Floats, Integers

_NONE: Vector = (0.0, 0.0, 0.0)
_MOST_ENTRIES = 100


def _axes(given: object) -> str:
    """
    >>> _axes("Z, y")
    'yz'
    """
    letters = "".join(map(str, as_list(given))).lower().replace(",", "").replace(" ", "")
    if not letters or not set(letters) <= set("xyz"):
        raise InputError(
            f'{shortened(str(given))} is not a set of axes such as "xyz" or "yz". '
            "Leave `hold` out to hold the joints in every way"
        )
    return "".join(sorted(set(letters)))


def _joints_in(region: Region, lattice: Lattice) -> Integers:
    if len(joints := np.flatnonzero(region.joints_of(lattice))):
        return joints
    nearest, distance = region.nearest_joint(lattice)
    low = lattice.joints.min(axis=0)
    high = lattice.joints.max(axis=0)
    raise InputError(
        f"no joint lies in {region_text(region)}. The nearest is at "
        f"{vector_text(lattice.joints[nearest], 'm')}, {format_quantity(distance, 'm')} away, and the joints "
        f"reach from {vector_text(low, 'm')} to {vector_text(high, 'm')}"
    )


class Support(Table):
    at: RegionField
    hold: Annotated[str | None, PlainValidator(_axes)] = None
    """The axes along which its joints are held, free to turn. With None, they are held in every way."""

    def __str__(self) -> str:
        return f"{region_text(self.at)}, held {f'along {self.hold}' if self.hold else 'in every way'}"

    def restraint(self, lattice: Lattice) -> fem.Restraint:
        joints = _joints_in(self.at, lattice)
        if self.hold:
            return fem.Restraint(joints, along=self.hold, about="")
        return fem.Restraint(joints, wall=self._wall(lattice))

    def _wall(self, lattice: Lattice) -> Floats | None:
        """The side of a box of cells runs through its joints, which are bonded there as to a platen."""
        if lattice.shape is not None or not isinstance(self.at, Side):
            return None
        axis, is_upper = divmod(SIDES.index(self.at.name), 2)
        return np.eye(3)[axis] * (-1 if is_upper else 1)


class Load(Table):
    at: RegionField
    force: Annotated[Vector, PlainValidator(vector_parser("N", '["0 N", "0 N", "-10 N"]'))] = _NONE
    moment: Annotated[Vector, PlainValidator(vector_parser("N*m", '["0 N m", "2 N m", "0 N m"]'))] = _NONE
    pressure: Annotated[float, BeforeValidator(lambda given: parse_quantity(given, "Pa"))] = 0.0

    @model_validator(mode="after")
    def _acts(self) -> "Load":
        if not (any(self.force) or any(self.moment) or self.pressure):
            raise InputError("give a force, a moment or a pressure that is not zero")
        if self.pressure and not has_surface(self.at):
            raise InputError(
                "a pressure acts on a side or a face. For a part of one, list it with the box or the "
                'cylinder, as in at = ["z+", { box = … }]'
            )
        return self

    def __str__(self) -> str:
        parts = (
            vector_text(self.force, "N") * any(self.force),
            vector_text(self.moment, "N*m") * any(self.moment),
            format_quantity(self.pressure, "Pa") * bool(self.pressure),
        )
        return f"{' and '.join(filter(None, parts))} on {region_text(self.at)}"

    def on_joints(self, lattice: Lattice) -> fem.Force:
        """It has a row of forces for each of its joints."""
        joints = _joints_in(self.at, lattice)
        forces = np.tile(np.divide(self.force, len(joints)), (len(joints), 1))
        if any(self.moment):
            forces += self._couple(lattice.joints[joints])
        if self.pressure:
            forces += self.pressure * self.at.pressure_areas(lattice)[joints]
        return fem.Force(joints, forces)

    def _couple(self, positions: Floats) -> Floats:
        """Forces with no sum, which grow with the distance from the centroid as a rigid turn's motions do."""
        arms = positions - positions.mean(axis=0)
        inertia = np.sum(arms**2) * np.eye(3) - arms.T @ arms
        turn = np.linalg.pinv(inertia, rcond=1e-9, hermitian=True) @ self.moment
        if np.linalg.norm(inertia @ turn - self.moment) > 1e-6 * np.linalg.norm(self.moment):
            lying = "it has one joint" if len(arms) == 1 else "its joints lie in one line"
            raise InputError(
                f"no couple of forces on {region_text(self.at)} gives this moment, since {lying}; widen it"
            )
        return np.cross(turn, arms)


def _entries(given: object) -> list[Any]:
    if len(entries := as_list(given)) > _MOST_ENTRIES:
        raise InputError(f"there are {len(entries)} entries, and the limit is {_MOST_ENTRIES}")
    return entries


Supports = Annotated[tuple[Support, ...], BeforeValidator(_entries)]
Loads = Annotated[tuple[Load, ...], BeforeValidator(_entries)]


class ForceCase(Table):
    supports: Supports
    forces: Loads

    def on_joints(self, lattice: Lattice) -> fem.JointLoads:
        """Its supports and its forces are in the same order there."""
        restraints = []
        forces = []
        try:
            for number, support in enumerate(self.supports, 1):
                entry = f"support {number}"
                restraints.append(support.restraint(lattice))
            for number, load in enumerate(self.forces, 1):
                entry = f"force {number}"
                forces.append(load.on_joints(lattice))
        except (InputError, GeometryError) as error:
            raise InputError(f"{entry}: {error}") from None
        return fem.JointLoads(restraints, forces)

    def scaled(self, factor: float) -> "ForceCase":
        """For a part at another scale: the regions follow it, and the loads stay as they are."""
        moved = {
            name: tuple(each.model_copy(update={"at": each.at.scaled(factor)}) for each in entries)
            for name, entries in self
        }
        return self.model_copy(update=moved)
