"""What the loads rest on, in words: the supports, the material, and whether yield was checked."""

from collections.abc import Iterator

from lattice_opt.domain.conditions import KEYS, Conditions
from lattice_opt.domain.materials import has_own_hardening
from lattice_opt.domain.specimen import Specimen
from lattice_opt.domain.units import format_quantity

_PLATENS = {
    "bonded": "bonded platens, as with printed plates",
    "rough": "rough platens, on which the joints may turn",
    "smooth": "smooth platens, on which the joints may slide and turn",
}
_LABELS = {"youngs_modulus": "Young's modulus", "poisson_ratio": "Poisson's ratio"}


def is_bonded_by_base_plate(conditions: Conditions, base_plate: float | None) -> bool:
    """A specimen knows its own plate. For a design file's conditions, give its `base_plate`."""
    if isinstance(conditions, Specimen):
        base_plate = conditions.layout.base_plate
    return bool(base_plate) and conditions.platens != "bonded"


def supports_line(conditions: Conditions, base_plate: float | None = None) -> str:
    top = "free to sway, as under a weight" if conditions.sway else "guided, with no sway"
    if is_bonded_by_base_plate(conditions, base_plate):
        platen = _PLATENS[conditions.platens].replace("platens", "top platen")
        motion = "" if conditions.platens == "smooth" else f"; it is {top}"
        return f"Loads assume that the base plate bonds the bottom joints, and a {platen}{motion}."
    top = "" if conditions.platens == "smooth" else f", with the top one {top}"
    return f"Loads assume {_PLATENS[conditions.platens]}{top}."


def material_lines(conditions: Conditions) -> Iterator[str]:
    if preset := conditions.origin:
        own = [key for key, value in preset.values.items() if getattr(conditions, key) != value]
        own = [key for key in own if key != "hardening" or has_own_hardening(conditions)]
        changed = f", with your own {_listed([key_label(key) for key in own])}" if own else ""
        assumed = [
            f"{key_label(key)} {value_text(key, preset.values[key])}".rstrip()
            for key in preset.assumed
            if key not in own
        ]
        chosen = f" Assumed: {_listed(assumed)}." if assumed else ""
        origin = f"{preset.name}, from {preset.source}{changed}"
        yield f"The material is {origin}.{chosen} Prints vary, so test yours."
    if conditions.yield_stress is None:
        yield "Yield was not checked, since the material has no yield stress."


def assumption_lines(conditions: Conditions, base_plate: float | None = None) -> tuple[str, ...]:
    return supports_line(conditions, base_plate), *material_lines(conditions)


def key_label(key: str) -> str:
    return _LABELS.get(key, key.replace("_", " "))


def value_text(key: str, value: object) -> str:
    """Empty for a table of values."""
    return format_quantity(value, KEYS[key].unit) if isinstance(value, float) else ""


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
