"""The `[tolerance]` table: how far one print may differ from the next."""

from typing import Annotated

from pydantic import BeforeValidator

from lattice_opt.domain.conditions import Conditions
from lattice_opt.domain.fields import Table
from lattice_opt.domain.parsers import within
from lattice_opt.domain.units import percent
from lattice_opt.errors import InputError

WEAKEST = "weakest"
STRONGEST = "strongest"
PRINTS = (WEAKEST, STRONGEST)

_Share = Annotated[float, BeforeValidator(within("", at_least=0, below=1))]


class Tolerance(Table):
    strut_radius: _Share = 0.0
    strength: _Share = 0.0
    """Of the whole flow curve, hardening included."""

    def __bool__(self) -> bool:
        return bool(self.strut_radius or self.strength)

    def __str__(self) -> str:
        """
        >>> print(Tolerance(strut_radius="5%", strength="15%"))
        strut radius ±5% and strength ±15%
        """
        shares = (f"{name.replace('_', ' ')} ±{percent(share)}" for name, share in self if share)
        return " and ".join(shares)

    def radius_factor(self, which: str) -> float:
        return 1 + (self.strut_radius if which == STRONGEST else -self.strut_radius)

    def strength_factor(self, which: str) -> float:
        return 1 + (self.strength if which == STRONGEST else -self.strength)

    def load_factor(self, which: str) -> float:
        """A guess at a print's collapse load over the nominal one. A plastic hinge bears σr³."""
        return self.strength_factor(which) * self.radius_factor(which) ** 3

    def check(self, conditions: Conditions) -> None:
        if self.strength and conditions.yield_stress is None:
            raise InputError(
                'tolerance.strength needs material.yield_stress, or a preset, as in name = "PA12"'
            )
