"""A warning as a value. `outputs/warnings` has the sentence for each kind."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any


@dataclass(frozen=True)
class Caution:
    kind: str
    figures: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """What its sentence states, by name, in SI."""
    design: str = ""
    """The design that it is about. It is empty for one about a whole campaign or design file."""
    quantities: tuple[str, ...] = ()
    """The names of the quantities that it puts in doubt. With none, it is about the part or the search."""

    def bears_on(self, names: Collection[str]) -> bool:
        """Whether it matters to someone who asked for these quantities."""
        return not self.quantities or any(name in names for name in self.quantities)


def merged(cautions: Iterable[Caution]) -> tuple[Caution, ...]:
    """Those that differ only in their quantities become one, as when two analyses share a doubt."""
    distinct: list[Caution] = []
    for caution in cautions:
        for position, earlier in enumerate(distinct):
            if replace(earlier, quantities=caution.quantities) == caution:
                names = dict.fromkeys(earlier.quantities + caution.quantities)
                distinct[position] = replace(earlier, quantities=tuple(names))
                break
        else:
            distinct.append(caution)
    return tuple(distinct)
