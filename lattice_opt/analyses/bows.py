"""The bows that struts start with, on which their strength and their collapse depend."""

from typing import Annotated

from pydantic import Field

from lattice_opt.domain.fields import Number, Seed, Table


class Bows(Table):
    imperfection: Annotated[Number, Field(ge=1e-6, le=0.05)] = 0.001
    """Each strut's initial bow, over its length."""
    seed: Seed = 0
    """Picks the direction of each bow."""
