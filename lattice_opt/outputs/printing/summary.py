"""What is reported of a part once it is written."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lattice_opt.analyses.registry import COMPUTED
from lattice_opt.domain.part_size import Box, box_text
from lattice_opt.domain.units import format_quantity, readable_unit
from lattice_opt.outputs.notebook import Displayed
from lattice_opt.outputs.printing.bare_load import NOT_OF_THIS_FILE, BareLoad
from lattice_opt.outputs.printing.scaling import four_digits, load_changes
from lattice_opt.system.console import table_text


@dataclass(frozen=True)
class Part(Displayed):
    """A solid in a file, checked as it was read back. Figures are at the printed size, in SI."""

    path: Path
    design: str
    scale: float
    unit: str
    """The unit of the file's coordinates."""
    size: tuple[float, ...]
    volume: float
    mass: float | None
    """None unless the material has a density."""
    bodies: int
    thinnest_strut: float
    """A diameter, or what is left of it where a strut is cut along its length."""
    longest_span: float
    triangles: int
    unscaled_loads: Mapping[str, float] = field(default_factory=dict, hash=False)
    """The design's loads at scale 1 by name, such as "pc"."""
    loads: Mapping[str, float] = field(default_factory=dict, hash=False)
    """The same loads as printed."""
    shows_loads: bool = True
    """False where its text leaves out those and the bare load, since the goal does not rest on them."""
    answer: tuple[tuple[str, str], ...] = ()
    """The rows with which its text begins: the goal, or with none the figures of the cases."""
    goal_values: Mapping[str, float] = field(default_factory=dict, hash=False)
    """Those of the goal's quantities that are known for the part as printed, by their keys in JSON."""
    radius_offset: float = 0.0
    """The mass and the loads have it. The size, the volume and the thinnest strut are as drawn."""
    assumptions: tuple[str, ...] = ()
    """The supports and the material behind the loads, in words."""
    bare: BareLoad | None = field(default=None, hash=False)
    contents: str | None = None
    """What a file that is no mesh holds, in words. Its figures are those of round struts."""
    fused: bool = True
    """False where the file holds overlapping beams or solids."""
    loads_hold: bool = True
    """False where a foot or a plate changes what was analysed. The loads are then only the design's."""
    is_thinnest_cut: bool = False
    designed_size: Box | None = None
    """The design file's `lattice.size`."""

    @property
    def load_factor(self) -> float:
        """What the design's loads are multiplied by at the printed size."""
        return self.scale**2

    def to_dict(self) -> dict[str, Any]:
        """What `export --json` prints."""
        return {
            "path": str(self.path),
            "design": self.design,
            "scale": self.scale,
            "load_factor": self.load_factor,
            **{COMPUTED[name].column: load for name, load in self.loads.items()},
            **{f"unscaled_{COMPUTED[name].column}": load for name, load in self.unscaled_loads.items()},
            **(self.bare.to_dict() if self.bare else {}),
            **({"goal_values": dict(self.goal_values)} if self.goal_values else {}),
            "loads_hold": self.loads_hold,
            "assumptions": list(self.assumptions),
            "unit": self.unit,
            "size_m": list(self.size),
            "volume_m3": self.volume,
            **({} if self.mass is None else {"mass_kg": self.mass}),
            "bodies": self.bodies,
            "thinnest_strut_m": self.thinnest_strut,
            "longest_span_m": self.longest_span,
            "triangles": self.triangles,
            "fused": self.fused,
            "warnings": list(self.warnings),
        }

    def __str__(self) -> str:
        metres, name = readable_unit(max(self.size), "m")
        span = format_quantity(self.longest_span, "m") if self.longest_span else "none"
        contents = self.contents or f"{self.triangles:,} triangles"
        across = "thick, where it is cut" if self.is_thinnest_cut else "in diameter"
        designed = self.designed_size if self.scale != 1 else None
        offset = f"{format_quantity(self.radius_offset, 'm')}, in the mass and the loads but not in the file"
        rows = [
            *self.answer,
            ("size", f"{' × '.join(four_digits(side / metres) for side in self.size)} {name}"),
            *([("lattice.size", f"{box_text(designed)}, before scaling")] if designed else []),
            ("volume", f"{four_digits(self.volume / metres**3)} {name}³"),
            *([] if self.mass is None else [("mass", format_quantity(self.mass, "kg"))]),
            ("bodies", str(self.bodies)),
            (
                "thinnest strut",
                f"{format_quantity(self.thinnest_strut, 'm')} {across}",
            ),
            ("longest unsupported span", span),
            *([("radius offset", offset)] if self.radius_offset else []),
            *(self._load_rows() if self.shows_loads else ()),
            ("file", f"{contents} in {self.unit.replace('um', 'µm')}, sound as read back"),
        ]
        heading = f"{self.path}: {self.design} at scale {self.scale:.6g}"
        return "\n".join([heading, table_text(["", ""], rows), *self.assumptions])

    def _load_rows(self) -> Iterator[tuple[str, str]]:
        if self.scale != 1 and not self.radius_offset:
            yield "loads", f"{four_digits(self.load_factor)} times the design's, as the square of the scale"
        doubt = "" if self.loads_hold else f" ({NOT_OF_THIS_FILE})"
        for label, load in load_changes(self.loads, self.unscaled_loads, self.scale):
            yield label, load + doubt
        if self.bare:
            yield "bare load", str(self.bare)
