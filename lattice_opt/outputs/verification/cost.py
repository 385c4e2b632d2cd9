"""The time and the memory that a solid takes. `python -m benchmarks.buckling solid-cost` checks these fits.

Most of both go with the number of tetrahedra. The rest is spent where nested dissection cuts through many
struts at once, and grows with the number of closed loops that the struts form.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from lattice_opt.errors import JobError
from lattice_opt.outputs.verification.sizes import Sizes
from lattice_opt.system.memory import free_bytes
from unitcells import Lattice

STEP_SHARES = {"fusing": 0.02, "meshing": 0.13, "assembling": 0.25, "statics": 0.25, "buckling": 0.35}
"""Of the time, in order."""
COUPON = "Verify a coupon of fewer cells"
# fem's solver for solids takes no larger factor.
_LARGEST_FACTOR = 16e9
# The fits have been this much too low.
_MARGIN = 1.2


@dataclass(frozen=True)
class Cost:
    """That of one load case, on one core."""

    lattice: Lattice
    fineness: float
    tetrahedra: float
    share: float = 1.0
    """How much of the lattice is solved."""

    @classmethod
    def expected(cls, lattice: Lattice, fineness: float) -> "Cost":
        # A finer mesh has more tetrahedra across a strut too, and a coarser one keeps its eight sides.
        per_ring = 22 * max(fineness, 1)
        return cls(lattice, fineness, per_ring * Sizes(lattice, fineness).rings + 130 * len(lattice.joints))

    @property
    def _loops(self) -> float:
        return self.share * (len(self.lattice.struts) - len(self.lattice.joints) + self.lattice.parts)

    @property
    def _section(self) -> float:
        """The unknowns across a strut, over those at the usual fineness."""
        return max(self.fineness, 1)

    @property
    def _factor_bytes(self) -> float:
        along = 15e3 * self.share * self.tetrahedra * self._section
        return along + 0.8e6 * self._loops ** (4 / 3) * self._section**2

    @property
    def bytes(self) -> float:
        return 0.3e9 + 12e3 * self.share * self.tetrahedra + self._factor_bytes

    @property
    def seconds(self) -> float:
        return 1 + 3e-4 * self.tetrahedra * self._section + 1e-3 * self._loops**2 * self._section**3

    def forecast(self, load_cases: int) -> str:
        seconds = load_cases * self.seconds
        time = f"{seconds / 60:.0f} minutes" if seconds >= 90 else f"{5 * np.ceil(seconds / 5):.0f} s"
        return (
            f"The solid has some {float(f'{self.tetrahedra:.2g}'):,.0f} tetrahedra. It should take about "
            f"{time} on an idle core, and {self.bytes / 1e9:.1f} GB of memory."
        )

    def check(self) -> None:
        """Raises JobError if it will not fit, and says what would."""
        free = free_bytes()

        def excess(share: float) -> float:
            part = replace(self, share=share)
            return max(_MARGIN * part.bytes / free, part._factor_bytes / _LARGEST_FACTOR) - 1

        if excess(1) <= 0:
            return
        lattice = self.lattice
        share = brentq(excess, 0, 1) if excess(0) < 0 else 0.0
        room = min(free / _MARGIN, replace(self, share=share).bytes)
        struts = int(share * (len(lattice.struts) - len(lattice.rigid)))
        cells = int(share * len(np.unique(lattice.strut_sites, axis=0)))
        advice = f"{COUPON}: up to about {struts:,} of these struts, or {cells:,} cell{'s' * (cells > 1)}"
        if not cells:
            advice = "Not even one of its cells would fit"
        if self.fineness > 1:
            advice += ". Or lower --fineness"
        raise JobError(
            f"the solid is too large: it would take about {self.bytes / 1e9:,.1f} GB of memory, and the "
            f"solver has room for {room / 1e9:.1f} GB. {advice}"
        )
