"""The `[tolerance]` table: how far one print may differ from the next."""

from typing import Annotated

from pydantic import BeforeValidator

from lattice_opt.domain.fields import Table
from lattice_opt.domain.parsers import within

_Share = Annotated[float, BeforeValidator(within("", at_least=0, below=1))]


class Tolerance(Table):
    strut_radius: _Share = 0.0
    strength: _Share = 0.0
    """Of the whole flow curve, hardening included."""
